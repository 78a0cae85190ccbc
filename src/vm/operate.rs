//! The interpreter's fast paths, and its way to a primitive when they do not apply.
//!
//! Invariant: a fast path gives what the primitive would, or gives up with `None` before it has
//! changed anything. A fast path on numbers notes their sort, and the fallback notes every operand
//! and the result.

use kont_abi::bytecode::Slot;
use kont_abi::object::{Kind, MIN_FLAT_LENGTH};
use kont_abi::op::{Arithmetic, Domain, Op, Predicate};
use kont_abi::profile::{Profile, seen};
use kont_abi::word::{self, Word};

use crate::runtime::primitive::{Action, Function, Primitive};
use crate::runtime::{Result, Runtime, Value, Vector, equal, number};

fn sort_of(value: Value) -> u8 {
    match value.bits() {
        bits if word::is_fixnum(bits) => seen::FIXNUM,
        bits if word::is_flonum(bits) => seen::FLONUM,
        _ => match value.kind() {
            _ if value.as_vector().is_some_and(Vector::is_flat) => seen::OTHER | seen::FLAT,
            None | Some(Kind::Vector) => seen::OTHER,
            Some(Kind::Flonum) => seen::BOXED_FLONUM,
            Some(Kind::WideString) => seen::WIDE_STRING,
            Some(_) => match value.as_fields(Kind::Complex) {
                Some(parts) if parts.iter().all(|part| part.as_flonum().is_some()) => seen::COMPLEX,
                _ if number::is_number(value) => {
                    let size = match value.as_bignum() {
                        Some((_, [_])) => 0,
                        Some((_, [_, _])) => seen::TWO_LIMBS,
                        _ => seen::LONG_NUMBER,
                    };
                    seen::OBJECT | seen::EXACT_NUMBER | size
                }
                _ => seen::OBJECT,
            },
        },
    }
}

pub fn note(slot: &Slot, args: &[Value], result: Value) {
    let mut all = 0;
    for (at, value) in (0..).map(|at| at.min(1)).zip(args).chain([(2, &result)]) {
        let sort = sort_of(*value);
        slot.profile.note(at, sort);
        all |= sort;
    }
    // A branch keeps its own counts where the rest would go.
    if slot.instr.label().is_some() {
        return;
    }
    if all == seen::FIXNUM {
        slot.profile.note_small();
    } else if all & seen::EXACT_NUMBER != 0 {
        slot.profile.note_big();
    }
    if all & (seen::FIXNUM | seen::EXACT_NUMBER) != 0 {
        for (at, arg) in args.iter().enumerate() {
            if arg.as_fixnum().map_or(arg.is(Kind::NegativeBignum), |n| n < 0) {
                slot.profile.note_negative(at.min(1));
            }
        }
    }
}

/// The primitive that a slot links to.
///
/// # Safety
/// The slot's instruction stands for a primitive.
#[inline(always)]
pub unsafe fn primitive_of(slot: &Slot) -> &'static Primitive {
    // SAFETY: the linker has put a primitive's address there.
    unsafe { &*(slot.link.get() as *const Primitive) }
}

/// Calls a primitive that accepts this many arguments, and is no request to the engine.
#[inline(always)]
pub fn call<'h>(rt: &'h Runtime, primitive: &Primitive, args: &[Value<'h>]) -> Result<'h> {
    primitive.call(function_of(primitive), rt, args)
}

#[inline(always)]
pub fn function_of(primitive: &Primitive) -> Function {
    let Action::Call(function) = primitive.action else { unreachable!("compiled as a call") };
    function
}

/// What an instruction does when its fast path does not apply. An instruction may pass more than
/// its primitive takes: `zero?` is a comparison with a literal.
///
/// # Safety
/// The slot's instruction stands for a primitive.
#[inline(never)]
pub unsafe fn fall_back<'h>(rt: &'h Runtime, slot: &Slot, args: &[Value<'h>]) -> Result<'h> {
    // SAFETY: the caller vouches for the slot.
    let primitive = unsafe { primitive_of(slot) };
    let args = &args[..primitive.arity.max.map_or(args.len(), |max| max.min(args.len()))];
    let result = call(rt, primitive, args)?;
    note(slot, args, result);
    Ok(result)
}

#[inline(always)]
pub fn are_fixnums(a: Value, b: Value) -> bool {
    word::is_fixnum(a.bits() | b.bits())
}

/// `eqv?`. It notes the operands only if one of them may be equivalent to another word.
#[inline(always)]
pub fn eqv<'h>(a: Value<'h>, b: Value<'h>, profile: &Profile) -> bool {
    #[inline(never)]
    fn noted<'h>(a: Value<'h>, b: Value<'h>, profile: &Profile) -> bool {
        profile.note(0, sort_of(a));
        profile.note(1, sort_of(b));
        equal::eqv(a, b)
    }
    match word::is_object_or_flonum(a.bits()) || word::is_object_or_flonum(b.bits()) {
        true => noted(a, b, profile),
        false => a == b,
    }
}

/// The two doubles, if neither has a box.
#[inline(always)]
pub fn flonums(a: Value, b: Value) -> Option<(f64, f64)> {
    let doubles = || (word::flonum_value(a.bits()), word::flonum_value(b.bits()));
    word::is_flonum(a.bits() & b.bits()).then(doubles)
}

/// The fast path of a generic operator on two numbers.
#[inline(always)]
pub fn arithmetic<'h>(
    operation: Arithmetic,
    a: Value,
    b: Value,
    profile: &Profile,
) -> Option<Value<'h>> {
    if are_fixnums(a, b) {
        on_fixnums(operation, a, b, profile)
    } else {
        on_flonums(operation, a, b, profile)
    }
}

/// Works on the tagged words, which overflow exactly when the fixnums do.
#[inline(always)]
pub fn on_fixnums<'h>(
    operation: Arithmetic,
    a: Value,
    b: Value,
    profile: &Profile,
) -> Option<Value<'h>> {
    let (a, b) = (a.bits() as i64, b.bits() as i64);
    use Arithmetic::{Div, Mod, Modulo, Quotient, Remainder};
    if matches!(operation, Quotient | Remainder | Modulo | Div | Mod) && a | b < 0 {
        profile.note_negative(usize::from(b < 0));
    }
    let result = match operation {
        Arithmetic::Add => a.checked_add(b)?,
        Arithmetic::Subtract => a.checked_sub(b)?,
        Arithmetic::Multiply => a.checked_mul(b >> word::TAG_BITS)?,
        Arithmetic::Quotient => a.checked_div(b)?.checked_mul(1 << word::TAG_BITS)?,
        Arithmetic::Remainder => a.checked_rem(b)?,
        Arithmetic::Modulo => match a.checked_rem(b)? {
            remainder if remainder != 0 && remainder ^ b < 0 => remainder + b,
            remainder => remainder,
        },
        Arithmetic::Div => a.checked_div_euclid(b)?.checked_mul(1 << word::TAG_BITS)?,
        Arithmetic::Mod => a.checked_rem_euclid(b)?,
        Arithmetic::Min => a.min(b),
        Arithmetic::Max => a.max(b),
        Arithmetic::And => a & b,
        Arithmetic::Or => a | b,
        Arithmetic::Xor => a ^ b,
        _ => return None,
    };
    profile.note_small();
    // SAFETY: it is a fixnum, as the operands are.
    Some(unsafe { Value::from_bits(result as Word) })
}

#[inline(always)]
fn on_flonums<'h>(
    operation: Arithmetic,
    a: Value,
    b: Value,
    profile: &Profile,
) -> Option<Value<'h>> {
    let (a, b) = flonums(a, b)?;
    let result = match operation {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
        _ => return None,
    };
    let result = word::flonum(result)?;
    profile.note_all(seen::FLONUM);
    // SAFETY: a flonum without a box points nowhere.
    Some(unsafe { Value::from_bits(result) })
}

#[inline(always)]
pub fn unary<'h>(op: Op, a: Value<'h>, profile: &Profile) -> Option<Value<'h>> {
    Some(match op {
        Op::Path(path) => {
            let end = Op::steps(path).try_fold(a, |value, field| {
                value.as_pair().map(|pair| if field == 0 { pair.car() } else { pair.cdr() })
            })?;
            profile.note_step(a.bits(), end.bits());
            end
        }
        Op::Is(predicate) => match predicate {
            Predicate::False => !a.is_true(),
            Predicate::Null => a.is_nil(),
            Predicate::Eof => a == Value::EOF,
            Predicate::Pair => a.as_pair().is_some(),
            Predicate::Symbol => a.as_symbol().is_some(),
            Predicate::String => a.as_string().is_some(),
            Predicate::Char => a.as_char().is_some(),
            Predicate::Vector => a.as_vector().is_some(),
            Predicate::Box => a.is(Kind::Box),
            Predicate::Procedure => a.as_procedure().is_some(),
            _ => return None,
        }
        .into(),
        Op::Length(Kind::Vector) => a.as_vector()?.len().into(),
        Op::Unbox => a.as_fields(Kind::Box)?.get(0),
        Op::CharToInteger => Value::small(a.as_char()? as i32),
        Op::Arithmetic(_, step @ (Arithmetic::Increment | Arithmetic::Decrement)) => {
            let step = Value::small(if step == Arithmetic::Increment { 1 } else { -1 });
            on_fixnums(Arithmetic::Add, a.as_fixnum().and(Some(a))?, step, profile)?
        }
        Op::Arithmetic(
            Domain::Number | Domain::Fixnum,
            test @ (Arithmetic::IsEven | Arithmetic::IsOdd),
        ) => {
            let is_even = a.as_fixnum()? % 2 == 0;
            profile.note_all(seen::FIXNUM);
            (is_even == (test == Arithmetic::IsEven)).into()
        }
        _ => return None,
    })
}

#[inline(always)]
fn index_below(index: Value, len: usize) -> Option<usize> {
    usize::try_from(index.as_fixnum()?).ok().filter(|&index| index < len)
}

#[inline(always)]
pub fn binary<'h>(
    rt: &'h Runtime,
    op: Op,
    a: Value<'h>,
    b: Value<'h>,
    profile: &Profile,
) -> Option<Value<'h>> {
    Some(match op {
        Op::Arithmetic(Domain::Number | Domain::Fixnum, operation) if are_fixnums(a, b) => {
            on_fixnums(operation, a, b, profile)?
        }
        Op::Arithmetic(Domain::Flonum, operation) => on_flonums(operation, a, b, profile)?,
        Op::Compare(Domain::Number | Domain::Fixnum, order) if are_fixnums(a, b) => {
            profile.note_all(seen::FIXNUM);
            order.holds(a.bits() as i64, b.bits() as i64).into()
        }
        Op::Compare(Domain::Number | Domain::Flonum, order) => {
            let (a, b) = flonums(a, b)?;
            profile.note_all(seen::FLONUM);
            order.holds(a, b).into()
        }
        Op::Compare(Domain::Char, order) => order.holds(a.as_char()?, b.as_char()?).into(),
        Op::Eqv => eqv(a, b, profile).into(),
        Op::Equal if !a.is_pointer() && !word::is_flonum(a.bits()) => (a == b).into(),
        Op::SetPair(field) => {
            let pair = a.as_pair()?;
            if field == 0 {
                pair.set_car(rt, b)
            } else {
                pair.set_cdr(rt, b)
            }
            Value::UNSPECIFIED
        }
        Op::IsRecord => is_instance(rt, a, b, profile)?.into(),
        Op::SetBox => {
            a.as_fields(Kind::Box)?.set(rt, 0, b);
            Value::UNSPECIFIED
        }
        Op::Ref(Kind::NarrowString) => {
            let string = a.as_string()?;
            profile.note(0, if string.is_wide() { seen::WIDE_STRING } else { seen::OBJECT });
            string.get(index_below(b, string.len())?).into()
        }
        Op::Ref(Kind::U8Vector) => {
            let bytes = a.as_raw::<u8>(Kind::U8Vector)?.cells();
            bytes[index_below(b, bytes.len())?].get().into()
        }
        Op::Ref(Kind::F64Vector) => {
            let doubles = a.as_raw::<f64>(Kind::F64Vector)?.cells();
            rt.flonum(doubles[index_below(b, doubles.len())?].get())
        }
        _ => return None,
    })
}

#[inline(always)]
pub fn ternary<'h>(op: Op, a: Value<'h>, b: Value<'h>, c: Value<'h>) -> Option<Value<'h>> {
    match op {
        Op::Set(Kind::U8Vector) => {
            let bytes = a.as_raw::<u8>(Kind::U8Vector)?.cells();
            bytes[index_below(b, bytes.len())?].set(c.as_fixnum()?.try_into().ok()?);
        }
        Op::Set(Kind::F64Vector) => {
            let doubles = a.as_raw::<f64>(Kind::F64Vector)?.cells();
            doubles[index_below(b, doubles.len())?].set(flonums(c, c)?.0);
        }
        _ => return None,
    }
    Some(Value::UNSPECIFIED)
}

#[inline(always)]
pub fn vector_ref<'h>(
    rt: &'h Runtime,
    [vector, index]: [Value<'h>; 2],
    profile: &Profile,
) -> Option<Value<'h>> {
    #[inline(never)]
    fn noted<'h>(rt: &'h Runtime, vector: Vector<'h>, at: usize, profile: &Profile) -> Value<'h> {
        note_element(vector, vector.get(rt, at), profile)
    }
    let vector = vector.as_vector()?;
    let at = index_below(index, vector.len())?;
    Some(match vector.peek(at) {
        Ok(element) if is_noted(vector, element, profile) => element,
        _ => {
            std::hint::cold_path();
            noted(rt, vector, at, profile)
        }
    })
}

#[inline(always)]
pub fn vector_set<'h>(
    rt: &'h Runtime,
    [vector, index, element]: [Value<'h>; 3],
    profile: &Profile,
) -> Option<()> {
    #[inline(never)]
    fn noted<'h>(
        rt: &'h Runtime,
        vector: Vector<'h>,
        at: usize,
        element: Value<'h>,
        profile: &Profile,
    ) {
        vector.set(rt, at, note_element(vector, element, profile));
    }
    let vector = vector.as_vector()?;
    let at = index_below(index, vector.len())?;
    if is_noted(vector, element, profile) && !vector.is_flat() {
        vector.set(rt, at, element);
    } else {
        std::hint::cold_path();
        noted(rt, vector, at, element, profile);
    }
    Some(())
}

/// Whether the profile has nothing to learn from this element of a plain vector.
#[inline(always)]
fn is_noted(vector: Vector, element: Value, profile: &Profile) -> bool {
    let elements = profile.seen[2].get();
    elements & !seen::FLONUMS != 0
        || elements & seen::FLONUM != 0
            && word::is_flonum(element.bits())
            && (profile.seen[0].get() & seen::LONG_VECTOR != 0 || vector.len() < MIN_FLAT_LENGTH)
}

/// Notes an element that is read or written, but only until one has been no flonum.
fn note_element<'h>(vector: Vector, element: Value<'h>, profile: &Profile) -> Value<'h> {
    profile.note(0, if vector.is_flat() { seen::FLAT } else { 0 });
    if profile.seen[2].get() & !seen::FLONUMS == 0 {
        profile.note(0, if vector.len() < MIN_FLAT_LENGTH { 0 } else { seen::LONG_VECTOR });
        profile.note(2, sort_of(element));
    }
    element
}

/// The address of a field of a record of the type `of`, which has that field.
#[inline(always)]
pub fn record_field(
    rt: &Runtime,
    [record, of]: [Value; 2],
    index: u16,
    profile: &Profile,
) -> Option<*mut Word> {
    let is_exact = record.as_record()?.0 == of.as_record_type()?;
    (is_exact || is_instance(rt, record, of, profile)?)
        .then(|| field(record.bits() - word::OBJECT, index.into()))
}

/// It gives up where compiled code would, so that the profile tells of that.
#[inline(always)]
fn is_instance(rt: &Runtime, value: Value, of: Value, profile: &Profile) -> Option<bool> {
    let of = of.as_record_type()?;
    match value.as_record() {
        Some((actual, _)) if actual.has_parent() => {
            profile.note_all(seen::SUBTYPE);
            (!of.is_deep()).then(|| rt.is_subtype(actual, of))
        }
        record => Some(record.is_some_and(|(actual, _)| actual == of)),
    }
}

/// The address of a field of the object or procedure that starts at `address`.
#[inline(always)]
pub fn field(address: Word, index: usize) -> *mut Word {
    (address as *mut Word).wrapping_add(1 + index)
}
