//! The interpreter's loop.
//!
//! Invariant: its whole state is `fp`, `pc` and the frames, so it can stop before any instruction
//! and compiled code can hand it any state. It never collects: it returns a step that does.

use std::hint::cold_path;
use std::sync::atomic::Ordering::Relaxed;

use kont_abi::bytecode::Slot;
use kont_abi::context::CellId;
use kont_abi::instruction::{Instr, Reg, Window};
use kont_abi::object::{Kind, WORD_BYTES};
use kont_abi::op::Arithmetic;
use kont_abi::profile::seen;
use kont_abi::word::{self, Word};

use super::clause::{Clause, Place};
use super::control::Next;
use super::operate::{self, are_fixnums, field};
use super::stack::Link;
use super::{Vm, Work, arguments, native};
use crate::library;
use crate::runtime::primitive::Action;
use crate::runtime::{Arity, Global, Raise, Runtime, Value};

impl Vm {
    /// Runs from `pc` until something is needed that the loop does not do. The profiler runs a
    /// copy of its own, which is `SAMPLED`.
    ///
    /// # Safety
    /// `fp` is the top frame, `pc` is one of its slots, and the registers live there are values.
    #[inline(never)]
    pub(super) unsafe fn interpret<const SAMPLED: bool>(
        &mut self,
        rt: &Runtime,
        mut fp: Link,
        mut pc: *const Slot,
    ) -> Next {
        // SAFETY: what the loop allocates, it fills before the next instruction.
        let context = unsafe { rt.raw_context() };
        let cell =
            |cell: CellId| (std::ptr::from_ref(context) as usize + cell.offset()) as *mut Word;
        let wants_poll = || context.heap_top.get() > context.heap_limit.load(Relaxed);
        // The nursery has room for all that is allocated between two polls.
        let allocate = |words: usize| {
            context.heap_top.replace(context.heap_top.get() + words * WORD_BYTES) as *mut Word
        };

        // SAFETY: by the compiler's invariant, registers lie in the frame and are written before
        // they are read, jumps stay in the clause, and links are what their instructions expect.
        // A pointer is followed only after its tag has been tested, or where the compiler made it.
        unsafe {
            macro_rules! get {
                ($reg:expr) => {
                    Value::from_bits(*fp.register($reg))
                };
            }
            macro_rules! set {
                ($reg:expr, $value:expr) => {{
                    let bits: Word = $value.bits();
                    *fp.register($reg) = bits;
                }};
            }
            macro_rules! or_raise {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(raise) => return self.raise_in_frame(rt, raise, fp, pc),
                    }
                };
            }
            // A way to get the place of the current instruction, for a cold path.
            macro_rules! span {
                () => {
                    move || Place::of_slot(*fp.clause(), pc).span()
                };
            }
            macro_rules! sample {
                ($work:expr) => {
                    if SAMPLED && wants_poll() {
                        self.sample($work, Some(Place::of_slot(*fp.clause(), pc)), fp);
                    }
                };
            }
            macro_rules! fall_back {
                ($($arg:expr),*) => {{
                    cold_path();
                    let value = or_raise!(operate::fall_back(rt, &*pc, &[$($arg),*]));
                    sample!(Work::Primitive(operate::primitive_of(&*pc).name));
                    value
                }};
            }
            // Sets `dst` by a fast path that gives an `Option`, or else by the primitive.
            macro_rules! attempt {
                ($dst:expr, $fast:expr, $($arg:expr),*) => {
                    set!($dst, match $fast {
                        Some(value) => value,
                        None => fall_back!($($arg),*),
                    })
                };
            }
            macro_rules! arithmetic {
                ($operation:ident, $dst:expr, $a:expr, $b:expr) => {{
                    let (a, b) = ($a, $b);
                    attempt!(
                        $dst,
                        operate::arithmetic(Arithmetic::$operation, a, b, &(*pc).profile),
                        a,
                        b
                    )
                }};
            }
            macro_rules! branch {
                ($taken:expr, $to:expr) => {{
                    let counts = &(*pc).profile.counts;
                    if $taken {
                        counts[1].set(counts[1].get().wrapping_add(1));
                        pc = pc.offset($to.0 as isize);
                        continue;
                    }
                    counts[0].set(counts[0].get().wrapping_add(1));
                }};
            }
            macro_rules! compare {
                ($order:expr, $a:expr, $b:expr) => {{
                    let (a, b) = ($a, $b);
                    if are_fixnums(a, b) {
                        (*pc).profile.note_all(seen::FIXNUM);
                        $order.holds(a.bits() as i64, b.bits() as i64)
                    } else if let Some((a, b)) = operate::flonums(a, b) {
                        (*pc).profile.note_all(seen::FLONUM);
                        $order.holds(a, b)
                    } else {
                        fall_back!(a, b).is_true()
                    }
                }};
            }
            // Starts the clause in the frame at `fp`, which holds the parameters.
            macro_rules! enter {
                ($clause:expr, $closure:expr) => {{
                    let clause: &Clause = $clause;
                    *fp.clause() = clause;
                    set!(Reg::CLOSURE, $closure);
                    if !clause.admits_call(context, fp) {
                        cold_path();
                        return Next::Enter { fp };
                    }
                    pc = clause.bytecode.slots.as_ptr();
                    continue;
                }};
            }
            // Makes the registers just before the arguments the head of the callee's frame.
            macro_rules! push {
                ($args:expr) => {{
                    *fp.pc() = pc.add(1);
                    let link = Link(fp.register($args.first).offset(-Reg::new(1).offset()));
                    link.set(fp, native::interpreted_return());
                    link
                }};
            }
            macro_rules! shift_down {
                ($args:expr) => {
                    for at in 0..usize::from($args.count) {
                        *fp.register(Reg::new(1)).sub(at) =
                            fp.register($args.first).sub(at).read_volatile();
                    }
                };
            }

            loop {
                sample!(Work::Interpreted);
                if SAMPLED && let Some(witness) = self.witness() {
                    witness(rt, span!()());
                }
                let slot = &*pc;
                match slot.instr {
                    Instr::Move { dst, src } => set!(dst, get!(src)),
                    Instr::Immediate { dst, bits } => *fp.register(dst) = bits as Word,
                    Instr::Constant { dst, cell: at } | Instr::Dynamic { dst, cell: at } => {
                        *fp.register(dst) = *cell(at);
                    }
                    Instr::Global { dst, cell: at } => {
                        let value = *cell(at);
                        if value == word::UNBOUND {
                            return self.raise_in_frame(rt, Raise::unbound(rt, Global(at)), fp, pc);
                        }
                        *fp.register(dst) = value;
                    }
                    Instr::SetGlobal { src, cell: at } => {
                        if *cell(at) == word::UNBOUND {
                            return self.raise_in_frame(rt, Raise::unbound(rt, Global(at)), fp, pc);
                        }
                        self.tiers.note_assignment(at, span!());
                        *cell(at) = get!(src).bits();
                    }
                    Instr::Define { src, cell: at } => {
                        self.tiers.note_definition(at, span!());
                        *cell(at) = get!(src).bits();
                    }
                    Instr::SetDynamic { src, cell: at } => *cell(at) = get!(src).bits(),

                    Instr::Captured { dst, closure, index } => {
                        *fp.register(dst) =
                            *field(get!(closure).bits() - word::PROCEDURE, index.into());
                    }
                    Instr::Closure { dst, captured } => {
                        let closure = allocate(1 + usize::from(captured.count));
                        *closure = slot.link.get() as Word;
                        for at in 0..usize::from(captured.count) {
                            *closure.add(1 + at) =
                                fp.register(captured.first).sub(at).read_volatile();
                        }
                        *fp.register(dst) = closure as Word + word::PROCEDURE;
                    }
                    Instr::MakeBox { dst, src } => {
                        let boxed = allocate(2);
                        boxed.cast::<[Word; 2]>().write([Kind::Box.header(1), get!(src).bits()]);
                        *fp.register(dst) = boxed as Word + word::OBJECT;
                    }
                    Instr::Unbox { dst, boxed } => {
                        *fp.register(dst) = *field(get!(boxed).bits() - word::OBJECT, 0);
                    }
                    Instr::SetBox { boxed, src } => {
                        rt.store(field(get!(boxed).bits() - word::OBJECT, 0), get!(src).bits());
                    }

                    Instr::Add { dst, a, b } => arithmetic!(Add, dst, get!(a), get!(b)),
                    Instr::AddSmall { dst, a, small } => {
                        arithmetic!(Add, dst, get!(a), Value::small(small.into()));
                    }
                    Instr::Subtract { dst, a, b } => arithmetic!(Subtract, dst, get!(a), get!(b)),
                    Instr::SubtractSmall { dst, a, small } => {
                        arithmetic!(Subtract, dst, get!(a), Value::small(small.into()));
                    }
                    Instr::Multiply { dst, a, b } => arithmetic!(Multiply, dst, get!(a), get!(b)),
                    Instr::Divide { dst, a, b } => arithmetic!(Divide, dst, get!(a), get!(b)),
                    Instr::Car { dst, pair } => {
                        attempt!(dst, get!(pair).as_pair().map(|pair| pair.car()), get!(pair));
                    }
                    Instr::Cdr { dst, pair } => {
                        let list = get!(pair);
                        attempt!(dst, list.as_pair().map(|pair| pair.cdr()), list);
                        slot.profile.note_step(list.bits(), get!(dst).bits());
                    }
                    Instr::Cons { dst, car, cdr } => {
                        let pair = allocate(2);
                        pair.cast::<[Value; 2]>().write([get!(car), get!(cdr)]);
                        *fp.register(dst) = pair as Word + word::PAIR;
                    }
                    Instr::VectorRef { dst, vector, index } => {
                        let (vector, index) = (get!(vector), get!(index));
                        let element = operate::vector_ref(rt, [vector, index], &slot.profile);
                        attempt!(dst, element, vector, index);
                    }
                    Instr::VectorSet { vector, index, src } => {
                        let args = [get!(vector), get!(index), get!(src)];
                        if operate::vector_set(rt, args, &slot.profile).is_none() {
                            _ = fall_back!(get!(vector), get!(index), get!(src));
                        }
                    }
                    Instr::RecordRef { dst, record, of, index } => {
                        let (record, of) = (get!(record), get!(of));
                        let value = operate::record_field(rt, [record, of], index, &slot.profile)
                            .map(|at| Value::from_bits(*at));
                        attempt!(dst, value, record, of, Value::small(index.into()));
                    }
                    Instr::RecordSet { record, of, index, src } => {
                        let (record, of, value) = (get!(record), get!(of), get!(src));
                        match operate::record_field(rt, [record, of], index, &slot.profile) {
                            Some(field) => rt.store(field, value.bits()),
                            None => _ = fall_back!(record, of, Value::small(index.into()), value),
                        }
                    }
                    Instr::Unary { op, dst, a } => {
                        attempt!(dst, operate::unary(op, get!(a), &slot.profile), get!(a));
                    }
                    Instr::Binary { op, dst, a, b } => {
                        let (a, b) = (get!(a), get!(b));
                        attempt!(dst, operate::binary(rt, op, a, b, &slot.profile), a, b);
                    }
                    Instr::Ternary { op, dst, a, b, c } => {
                        let (a, b, c) = (get!(a), get!(b), get!(c));
                        attempt!(dst, operate::ternary(op, a, b, c), a, b, c);
                    }
                    Instr::Primitive { dst, args } => {
                        let args = gather(rt, fp, args);
                        set!(dst, or_raise!(operate::call(rt, operate::primitive_of(slot), args)));
                        sample!(Work::Primitive(operate::primitive_of(slot).name));
                    }

                    Instr::Jump { to } => {
                        pc = pc.offset(to.0 as isize);
                        continue;
                    }
                    Instr::Repeat { to } => {
                        let [turns, due] = &slot.profile.counts;
                        turns.set(turns.get().wrapping_add(1));
                        if turns.get() > due.get() || wants_poll() {
                            cold_path();
                            return self.repeat(rt, fp, pc, pc.offset(to.0 as isize));
                        }
                        pc = pc.offset(to.0 as isize);
                        continue;
                    }
                    Instr::If { when, test, to } => branch!(get!(test).is_true() == when, to),
                    Instr::IfEq { when, a, b, to } => {
                        branch!(operate::eqv(get!(a), get!(b), &slot.profile) == when, to);
                    }
                    Instr::IfImmediate { when, a, bits, to } => {
                        slot.profile.note_mismatch(get!(a).bits(), bits as Word);
                        branch!((get!(a).bits() == bits as Word) == when, to);
                    }
                    Instr::IfPair { when, a, to } => {
                        branch!(get!(a).as_pair().is_some() == when, to)
                    }
                    Instr::IfCompare { when, order, a, b, to } => {
                        branch!(compare!(order, get!(a), get!(b)) == when, to);
                    }
                    Instr::IfCompareSmall { when, order, a, small, to } => {
                        branch!(compare!(order, get!(a), Value::small(small.into())) == when, to);
                    }

                    Instr::Call { callee, args } => {
                        let (callee, link) = (get!(callee), push!(args));
                        let Some(clause) = plain_clause(fp, slot, callee, args) else {
                            // At an open top level, every primitive is called this way.
                            match (
                                self.call_slowly(rt, callee, args, fp, pc, link),
                                (*pc.add(1)).instr,
                            ) {
                                (Next::Return { value, .. }, Instr::Result { dst })
                                    if !wants_poll() =>
                                {
                                    *fp.register(dst) = value
                                }
                                (next, _) => return next,
                            }
                            pc = pc.add(2);
                            continue;
                        };
                        fp = link;
                        enter!(clause, callee)
                    }
                    Instr::CallKnown { closure, args } => {
                        let closure = get!(closure);
                        fp = push!(args);
                        enter!(&*(slot.link.get() as *const Clause), closure)
                    }
                    Instr::TailCall { callee, args } => {
                        let callee = get!(callee);
                        let Some(clause) = plain_clause(fp, slot, callee, args) else {
                            return self.call_slowly(rt, callee, args, fp, pc, fp);
                        };
                        shift_down!(args);
                        enter!(clause, callee)
                    }
                    Instr::TailCallKnown { closure, args } => {
                        let closure = get!(closure);
                        shift_down!(args);
                        enter!(&*(slot.link.get() as *const Clause), closure)
                    }
                    Instr::Result { .. } => unreachable!("a return steps over its `Result`"),
                    Instr::Return { src } => {
                        // A recursion may allocate all the way back up.
                        if wants_poll() {
                            cold_path();
                            return Next::Poll { fp, pc };
                        }
                        let value = get!(src).bits();
                        let Some(caller) = fp.return_to_result(value) else {
                            cold_path();
                            return Next::Return { link: fp, value };
                        };
                        (fp, pc) = caller;
                    }
                    Instr::Receive { dst, src } => or_raise!(receive(fp, dst, get!(src))),
                    Instr::Capture { dst } => {
                        *fp.register(dst) =
                            or_raise!(self.stack.capture(rt, fp).map_err(Raise::from));
                    }
                    Instr::Throw { frames, src } => {
                        return self.throw(rt, get!(frames).bits(), get!(src).bits());
                    }
                }
                pc = pc.add(1);
            }
        }
    }

    #[cold]
    unsafe fn raise_in_frame(
        &mut self,
        rt: &Runtime,
        raise: Raise,
        fp: Link,
        pc: *const Slot,
    ) -> Next {
        // SAFETY: `fp` is the top frame, and the instruction at `pc` has written nothing.
        unsafe {
            let (link, place) = (fp.suspend(pc), fp.place());
            self.raise(rt, raise, link, Some(place))
        }
    }

    /// A call of anything but a clause that takes its arguments as they are. It returns to `link`.
    #[inline(never)]
    unsafe fn call_slowly(
        &mut self,
        rt: &Runtime,
        callee: Value,
        args: Window,
        fp: Link,
        pc: *const Slot,
        link: Link,
    ) -> Next {
        // SAFETY: `fp` is the top frame, `pc` its call, and the window holds values.
        let (slot, place, args) =
            unsafe { (&*pc, Place::of_slot(*fp.clause(), pc), gather(rt, fp, args)) };
        let primitive = callee.as_procedure().and_then(|procedure| procedure.primitive());
        let left = Some(fp).filter(|_| self.settings.debug && link == fp);
        if let Some(primitive) = primitive.filter(|it| it.is_plain_call(args.len())) {
            return match operate::call(rt, primitive, args) {
                Ok(result) => {
                    operate::note(slot, args, result);
                    // SAFETY: as above.
                    unsafe { self.sample(Work::Primitive(primitive.name), Some(place), fp) };
                    Next::Return { link, value: result.bits() }
                }
                Err(raise) => {
                    self.left_frame = left;
                    // SAFETY: the link is the top one.
                    unsafe { self.raise(rt, raise, link, Some(place)) }
                }
            };
        }
        if let Some(Action::Control(request)) = primitive.map(|it| it.action) {
            place.clause().targets.note_request(slot, request, args);
        }
        self.left_frame = left.filter(|_| !accepts(callee, args.len()));
        // SAFETY: the callee is a value, and the next step takes it.
        unsafe { rt.raw_context() }.switch.closure.set(callee.bits());
        Next::Call { link, count: args.len(), place: Some(place) }
    }
}

/// Whether a call with so many arguments gets as far as the callee's body.
fn accepts(callee: Value, count: usize) -> bool {
    callee.as_procedure().is_some_and(|procedure| match procedure.primitive() {
        Some(primitive) => primitive.arity.accepts(count),
        None => Clause::taking(procedure.code(), count).is_some(),
    })
}

/// Notes the callee, and gives its clause if that takes the arguments without a rest list.
///
/// # Safety
/// `fp` is the frame that makes the call.
#[inline(always)]
unsafe fn plain_clause<'h>(
    fp: Link,
    slot: &Slot,
    callee: Value<'h>,
    args: Window,
) -> Option<&'h Clause> {
    let (code, count) = (callee.as_procedure()?.code(), usize::from(args.count));
    let address = std::ptr::from_ref(code) as usize;
    if slot.link.get() != address {
        // SAFETY: the caller vouches for the frame.
        unsafe { &**fp.clause() }.targets.note_other(slot, address);
    }
    Clause::taking_exactly(code, count)
}

/// Copies registers to the argument area, where they lie in rising order.
///
/// # Safety
/// The window of the frame at `fp` holds values.
#[inline(always)]
unsafe fn gather(rt: &Runtime, fp: Link, args: Window) -> &[Value<'_>] {
    let (area, count) = (arguments(rt), usize::from(args.count));
    // SAFETY: the area is larger than any frame.
    unsafe {
        (0..count).for_each(|at| *area.add(at) = fp.register(args.first).sub(at).read_volatile());
        std::slice::from_raw_parts(area.cast(), count)
    }
}

/// # Safety
/// The window lies in the frame at `fp`.
unsafe fn receive(fp: Link, dst: Window, result: Value<'_>) -> Result<(), Raise<'_>> {
    let (wanted, count) = (usize::from(dst.count), library::count_values(result));
    if count != wanted {
        return Err(Raise::arity(None, [Arity { min: wanted, max: Some(wanted) }], count));
    }
    for (reg, value) in dst.iter().zip(library::spread_values(result)) {
        // SAFETY: the caller vouches for the window.
        unsafe { *fp.register(reg) = value.bits() };
    }
    Ok(())
}
