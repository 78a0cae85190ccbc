//! Calls of primitives: in line where there is a fast path, and otherwise through the runtime.
//!
//! Invariant: a fast path gives exactly what its primitive would. Whatever it is not sure of, it
//! misses, before it has changed anything.

use kont_abi::object::Kind;
use kont_abi::op::{Op as Primitive, Predicate};
use kont_abi::profile::{Profile, seen};
use kont_abi::{Effect, word};

use super::instruction::BOX;
use super::{Builder, Outcome};
use crate::ir::{Field, Inst, IntOp, Op, Shape, Test, Type, Value};
use crate::{Constant, PrimitiveRef, Speculation};

/// What the first operand, the later ones and the result are expected to be, as bits of [`seen`].
pub type Sorts = [u8; 3];

/// With no profile to trust, a fast path for fixnums and a slow path for the rest.
const UNKNOWN: Sorts =
    [seen::FIXNUM | seen::OBJECT | seen::EXACT_NUMBER | seen::WIDE_STRING | seen::OTHER; 3];

impl Builder<'_, '_> {
    /// The primitive accepts this many arguments.
    pub(super) fn primitive(
        &mut self,
        primitive: PrimitiveRef,
        args: &[Value],
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        let op = self.world.op(primitive, args.len());
        if let Some(result) = self.evaluate(primitive, args) {
            return self.outcome(result);
        }
        let Some(op) = op else {
            if args.len() > 2 && self.world.op(primitive, 2).is_some_and(Primitive::folds_left) {
                return self.fold_left(primitive, args, profile);
            }
            if let Some(outcomes) = self.call_as_procedure(primitive, args) {
                return outcomes;
            }
            let result = self.call_primitive(primitive, args);
            // It may be slow, so an exit should not repeat it even if it could.
            self.drop_checkpoint();
            return self.outcome(result);
        };
        let trusted = profile.filter(|_| self.frame().speculation != Speculation::None);
        let sorts = trusted.map(Profile::sorts).filter(|sorts| sorts[0] != 0);
        let wide = trusted.and_then(|profile| self.on_wide(op, args, profile));
        let mut outcomes =
            wide.unwrap_or_else(|| self.fast_path(op, args, sorts.unwrap_or(UNKNOWN), trusted));
        if let Some(misses) = self.misses.take() {
            self.join_paths(misses);
            if let Some(more) = self.call_as_procedure(primitive, args) {
                return [outcomes, more].concat();
            }
            let result = self.call_primitive(primitive, args);
            outcomes.extend(self.outcome(result));
        }
        outcomes
    }

    /// Applies a primitive to many operands, two at a time.
    fn fold_left(
        &mut self,
        primitive: PrimitiveRef,
        args: &[Value],
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        let first = self.primitive(primitive, &args[..2], profile);
        // Nothing notes a partial result, so it may be of any sort that the site has seen.
        let later = profile.cloned().inspect(|profile| {
            profile.sorts().into_iter().for_each(|sorts| profile.note(0, sorts));
        });
        args[2..].iter().fold(first, |outcomes, &next| {
            let partial = self.join_outcomes(outcomes, Type::ANY);
            self.primitive(primitive, &[partial, next], later.as_ref())
        })
    }

    fn evaluate(&mut self, primitive: PrimitiveRef, args: &[Value]) -> Option<Value> {
        // Where no path leads, a value is a mere placeholder.
        self.path?;
        let known = |&arg: &Value| match self.function[arg] {
            Inst { op: Op::Constant(bits), .. } => Some(Constant::Immediate(bits)),
            Inst { op: Op::Pooled { cell, code, length }, ty, .. } => {
                Some(Constant::Object { cell, ty, code, length })
            }
            _ => None,
        };
        let args: Vec<Constant> = args.iter().map(known).collect::<Option<_>>()?;
        let result = self.world.evaluate(primitive, &args)?;
        Some(self.constant(result))
    }

    fn call_primitive(&mut self, primitive: PrimitiveRef, args: &[Value]) -> Value {
        let info = self.world.primitive(primitive);
        let result = self.emit_placed(
            Op::Primitive { primitive, name: info.name, effect: info.effect },
            args,
            Type::ANY,
        );
        if matches!(info.effect, Effect::Writes | Effect::Io) {
            self.drop_checkpoint();
        }
        result
    }

    /// From here on, a miss goes to the primitive instead of an exit.
    pub(super) fn expect_misses(&mut self) {
        self.misses.get_or_insert_default();
    }

    /// Where a miss can only be an error, there is no slow path. The interpreter's fast paths for
    /// most containers record nothing, so with a `profile`, silence means that all went well.
    fn fast_path(
        &mut self,
        op: Primitive,
        args: &[Value],
        sorts: Sorts,
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        let container_sorts = if profile.is_some() && sorts == UNKNOWN { [0; 3] } else { sorts };
        let value = match op {
            Primitive::Path(path) => self.path(args[0], path),
            Primitive::Cons => self.allocate(Shape::Pair, args),
            Primitive::SetPair(index) => {
                self.require_type(args[0], Type::PAIR);
                self.store_field(Field::Pair(index), args[0], args[1])
            }
            Primitive::List => self.list(args),
            Primitive::ListOnto => {
                let (&tail, items) = args.split_last().expect("it takes an argument");
                self.list_onto(items, tail)
            }
            Primitive::Vector => self.allocate(Shape::Object(Kind::Vector), args),
            Primitive::MakeVector => self.make_vector(args[0], args[1]),
            Primitive::Values if args.len() == 1 => args[0],
            Primitive::Values => self.allocate(Shape::Object(Kind::Values), args),
            Primitive::Eqv => return self.eqv([args[0], args[1]], container_sorts),
            Primitive::Equal => return self.equivalence([args[0], args[1]], Type::POINTER),
            Primitive::Is(predicate) => return self.predicate(predicate, args[0]),
            Primitive::Arithmetic(domain, operation) => {
                let are_natural = self.frame().speculation == Speculation::Full
                    && sorts[0] == seen::FIXNUM
                    && profile
                        .is_some_and(|it| !it.has_been_negative(0) && !it.has_been_negative(1));
                return self.arithmetic(domain, operation, args, sorts, are_natural);
            }
            Primitive::Compare(domain, order) => {
                return self.compare(domain, order, [args[0], args[1]], sorts);
            }
            Primitive::Sign(domain, order) => return self.sign(domain, order, args[0], sorts),
            Primitive::Length(Kind::NarrowString) => self.string_length(args[0], container_sorts),
            Primitive::Ref(Kind::NarrowString) => self.string_ref(args, container_sorts),
            Primitive::Set(Kind::NarrowString) => self.string_set(args, container_sorts),
            Primitive::Ref(Kind::Vector) => self.vector_ref(args, profile),
            Primitive::Set(Kind::Vector) => self.vector_set(args, profile),
            Primitive::Length(kind) => self.length(kind, args[0]),
            Primitive::Ref(kind) => self.element(kind, args, container_sorts),
            Primitive::Set(kind) => self.set_element(kind, args, container_sorts),
            Primitive::Unpack(kind) => self.unpack(kind, args, container_sorts),
            Primitive::Pack(kind) => self.pack(kind, args, container_sorts),
            Primitive::SymbolToString => self.symbol_to_string(args[0]),
            Primitive::CharToInteger => self.char_to_fixnum(args[0]),
            Primitive::IntegerToChar => self.fixnum_to_char(args[0]),
            Primitive::Char(op) => return self.class_or_case(op, args[0]),
            Primitive::Transfer(access) => self.transfer_byte(access, args, true),
            Primitive::Peek(access) => self.transfer_byte(access, args, false),
            Primitive::MakeRecord => self.make_record(args[0], &args[1..]),
            Primitive::IsRecord => return self.is_record(args[0], args[1], container_sorts),
            Primitive::RecordRef | Primitive::RecordSet => self.record_field(args, container_sorts),
            Primitive::Box => self.allocate(Shape::Object(Kind::Box), args),
            Primitive::Unbox | Primitive::SetBox => {
                self.require_type(args[0], Type::of_kind(Kind::Box));
                match args.get(1) {
                    Some(&value) => self.store_field(BOX, args[0], value),
                    None => self.emit(Op::Load(BOX), args, Type::ANY),
                }
            }
            Primitive::Foreign(op) => return self.foreign(op, args),
            Primitive::FirstValue => self.single_value(args[0], sorts[0]),
            Primitive::Initialised => {
                let unbound = self.function.immediate(word::UNBOUND);
                self.require(Test::Same, &[args[0], unbound], false);
                args[0]
            }
        };
        self.outcome(value)
    }

    /// Forks off the paths on which the test gives `wanted`, as outcomes with a fixed answer.
    pub(super) fn answer_if(
        &mut self,
        test: Test,
        args: &[Value],
        wanted: bool,
        answer: bool,
    ) -> Vec<Outcome> {
        let (path, answer) = (self.fork(test, args, wanted, 0.5), self.boolean(answer));
        path.map(|path| (path, answer)).into_iter().collect()
    }

    fn predicate(&mut self, predicate: Predicate, value: Value) -> Vec<Outcome> {
        let mut is_word = |bits| (Test::Same, vec![value, self.function.immediate(bits)]);
        let is = |ty| (Test::Is(ty), vec![value]);
        let (test, args) = match predicate {
            Predicate::False => is_word(word::FALSE),
            Predicate::Null => is_word(word::NIL),
            Predicate::Eof => is_word(word::EOF),
            Predicate::Pair => is(Type::PAIR),
            Predicate::Symbol => is(Type::SYMBOL),
            Predicate::Char => is(Type::CHAR),
            Predicate::Vector => is(Type::VECTOR),
            Predicate::Boolean => is(Type::BOOLEAN),
            Predicate::Procedure => is(Type::PROCEDURE),
            Predicate::Fixnum => is(Type::FIXNUM),
            Predicate::String => return self.is_among(value, &[], Type::STRING),
            Predicate::Box => return self.is_among(value, &[], Type::of_kind(Kind::Box)),
            Predicate::Bytevector => {
                return self.is_among(value, &[], Type::of_kind(Kind::U8Vector));
            }
            Predicate::Flonum => {
                return self.is_among(value, &[Type::TAGGED_FLONUM], Type::of_kind(Kind::Flonum));
            }
            Predicate::ExactInteger => return self.is_among(value, &[Type::FIXNUM], Type::BIGNUM),
            Predicate::Number => {
                let tags = [Type::FIXNUM, Type::TAGGED_FLONUM];
                return self.is_among(value, &tags, Type::BOXED_NUMBER);
            }
            Predicate::Integer => {
                let outcomes = self.answer_if(Test::Is(Type::FIXNUM), &[value], true, true);
                self.expect_misses();
                self.require(Test::Is(Type::TAGGED_FLONUM), &[value], false);
                self.require(Test::Is(Type::OBJECT), &[value], false);
                let no = self.boolean(false);
                return [outcomes, self.outcome(no)].concat();
            }
        };
        let truth = self.truth(test, &args, true);
        self.outcome(truth)
    }

    /// Whether the value has one of the tags, or is an object of one of the kinds.
    fn is_among(&mut self, value: Value, tags: &[Type], kinds: Type) -> Vec<Outcome> {
        let all = tags.iter().fold(kinds, |all, &ty| all | ty);
        if let Some(truth) = self.function.decide(Test::Is(all), &[value]) {
            let truth = self.boolean(truth);
            return self.outcome(truth);
        }
        let mut outcomes: Vec<Outcome> = tags
            .iter()
            .flat_map(|&ty| self.answer_if(Test::Is(ty), &[value], true, true))
            .collect();
        outcomes.extend(self.answer_if(Test::Is(Type::OBJECT), &[value], false, false));
        let truth = self.truth(Test::Is(kinds), &[value], true);
        outcomes.extend(self.outcome(truth));
        outcomes
    }

    /// Requires a fixnum to lie in the range, or outside it.
    pub(super) fn require_within(
        &mut self,
        fixnum: Value,
        range: std::ops::Range<i64>,
        wanted: bool,
    ) {
        let (start, size) = (
            self.function.fixnum(range.start),
            self.function.integer(word::fixnum(range.end - range.start) as i64),
        );
        let offset = if range.start == 0 {
            fixnum
        } else {
            self.int(IntOp::Subtract, fixnum, start, Type::INTEGER)
        };
        self.require(Test::Below, &[offset, size], wanted);
    }
}
