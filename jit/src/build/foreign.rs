//! The fast paths that call C, and that read and write its memory.
//!
//! Invariant: each first requires that the gate is ready, which only the runtime makes it. A call
//! misses only before C has run, since an exit would run it again.

use kont_abi::foreign::{self, Class, LOWEST_ADDRESS};
use kont_abi::instruction::Instr;
use kont_abi::object::Kind;
use kont_abi::op::Foreign;
use kont_abi::profile::seen;
use kont_abi::word::{self, Word};

use super::containers::may_hold_bignums;
use super::emit::MISS_SHARE;
use super::{Builder, Outcome};
use crate::Speculation;
use crate::ir::{ForeignCall, Inst, IntOp, Op, Test, Type, Value, element_layout};

/// So many arguments of each sort travel in registers on every processor.
const INTEGER_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

/// The kind of vector whose elements are laid out as this type is, if it has a fast path.
fn layout(ty: foreign::Type) -> Option<Kind> {
    use foreign::Type::*;
    Some(match ty {
        Integer { bytes: 1, is_signed: true } => Kind::S8Vector,
        Integer { bytes: 2, is_signed: true } => Kind::S16Vector,
        Integer { bytes: 4, is_signed: true } | Boolean => Kind::S32Vector,
        Integer { bytes: 8, is_signed: true } | Fixnum | Void => Kind::S64Vector,
        Integer { bytes: 1, .. } | Char { bytes: 1 } => Kind::U8Vector,
        Integer { bytes: 2, .. } => Kind::U16Vector,
        Integer { bytes: 4, .. } => Kind::U32Vector,
        Integer { bytes: 8, .. } => Kind::U64Vector,
        Float => Kind::F32Vector,
        Double => Kind::F64Vector,
        Integer { .. } | Char { .. } | Vector { .. } | Text { .. } => return None,
    })
}

/// The ir's type for a bare number of this type.
fn bare(ty: foreign::Type) -> Type {
    if ty.class() == Class::Integer { Type::INTEGER } else { Type::DOUBLE }
}

impl Builder<'_, '_> {
    pub(super) fn foreign(&mut self, op: Foreign, args: &[Value]) -> Vec<Outcome> {
        // No profile says whether a bignum will come, so only code that has kept leaving expects one.
        if op != Foreign::IsFinished && self.frame().speculation != Speculation::Full {
            self.expect_misses();
        }
        let result = match op {
            Foreign::Call => self.call_c(args),
            Foreign::IsFinished => {
                // The test that follows then exits to here, and needs no boolean for its state.
                self.checkpoint();
                let operands = self.gate_and_zero();
                Some(self.truth(Test::Same, &operands, false))
            }
            Foreign::Ref => self.place_in_c(args).map(|(ty, kind, place)| {
                let number = self.emit(Op::LoadForeign(kind), &[place], bare(ty));
                self.value_from_c(ty, kind, number)
            }),
            Foreign::Set => self.place_in_c(args).map(|(ty, kind, place)| {
                let number = self.number_for_c(ty, kind, args[3]);
                self.store(Op::StoreForeign(kind), &[place, number]);
                self.function.immediate(word::UNSPECIFIED)
            }),
        };
        if result.is_none() {
            self.expect_misses();
            self.miss();
        }
        result.map_or_else(Vec::new, |result| self.outcome(result))
    }

    fn gate_and_zero(&mut self) -> [Value; 2] {
        [self.emit(Op::GateIsReady, &[], Type::INTEGER), self.function.integer(0)]
    }

    fn require_ready_gate(&mut self) {
        let operands = self.gate_and_zero();
        self.require(Test::Same, &operands, false);
    }

    /// The word of a constant, on a path that is reached.
    fn constant_word(&self, value: Value) -> Option<Word> {
        self.path.and(self.function.bits(value)).map(|bits| bits as Word)
    }

    /// For the operands `(type, address, offset, …)`: the type, its layout and the bare address.
    fn place_in_c(&mut self, args: &[Value]) -> Option<(foreign::Type, Kind, Value)> {
        let ty = self.world.foreign_type(self.constant_word(args[0])?)?;
        let kind = ty.size().and(layout(ty))?;
        self.require_ready_gate();
        let [address, offset] = [args[1], args[2]].map(|fixnum| {
            self.require_type(fixnum, Type::FIXNUM);
            self.untag(fixnum)
        });
        let place = self.int(IntOp::Add, address, offset, Type::INTEGER);
        let lowest = self.function.integer(LOWEST_ADDRESS as i64);
        self.require(Test::Less, &[place, lowest], false);
        Some((ty, kind, place))
    }

    /// For the operands `(signature, function, name, argument…)`.
    fn call_c(&mut self, args: &[Value]) -> Option<Value> {
        let number = word::fixnum_value(self.constant_word(args[0])?).try_into().ok()?;
        let (signature, stub) = self.world.foreign_signature(number)?;
        let (types, values, result) =
            (&signature.parameters, &args[3..], layout(signature.result)?);
        let is_vector = |ty| matches!(ty, foreign::Type::Vector { .. });
        if types.len() != values.len()
            || types.len() > u32::BITS as usize
            || !types.iter().all(|&ty| layout(ty).is_some() || is_vector(ty))
        {
            return None;
        }
        let integers = types.iter().filter(|ty| ty.class() == Class::Integer).count();
        let trampoline = match (integers, types.len() - integers) {
            (..=INTEGER_REGISTERS, ..=FLOAT_REGISTERS) => None,
            _ => Some(self.world.foreign_trampoline(number)?),
        };

        self.require_ready_gate();
        self.require_type(args[1], Type::FIXNUM);
        let (mut operands, mut singles) = (vec![self.untag(args[1])], 0);
        for (at, (&ty, &value)) in types.iter().zip(values).enumerate() {
            singles |= u32::from(ty == foreign::Type::Float) << at;
            operands.push(match layout(ty) {
                Some(kind) => self.number_for_c(ty, kind, value),
                None => self.vector_for_c(value),
            });
        }
        let call = Op::CallForeign(ForeignCall { stub, trampoline, singles, result });
        let number = self.emit_effect(Inst::new(call, &operands, bare(signature.result)));
        Some(self.value_from_c(signature.result, result, number))
    }

    /// Requires a value of this type, and gives it as a bare number. An integer that is in the
    /// range of the other signedness is left to the primitive.
    fn number_for_c(&mut self, ty: foreign::Type, kind: Kind, value: Value) -> Value {
        match ty {
            foreign::Type::Boolean => {
                let no = self.boolean(false);
                let numbers = [0, 1].map(|number| self.function.integer(number));
                self.select(Test::Same, &[value, no], numbers, Type::INTEGER)
            }
            foreign::Type::Char { .. } => {
                let code = self.char_to_fixnum(value);
                self.as_element(kind, code, seen::FIXNUM)
            }
            _ => self.as_element(kind, value, seen::BOXED_FLONUM),
        }
    }

    /// Requires `#f` or a vector that C may be given. It stays tagged, since an address that was
    /// computed from it here might be reused after a collection.
    fn vector_for_c(&mut self, value: Value) -> Value {
        let no = self.boolean(false);
        let null = self.fork(Test::Same, &[value, no], true, MISS_SHARE);
        self.require_type(value, Type::NUMERIC_VECTOR);
        self.require(Test::Is(Type::of_kind(Kind::FixnumVector)), &[value], false);
        self.join_paths(self.path.into_iter().chain(null).collect());
        value
    }

    /// The value for a bare number of this type. It never misses.
    fn value_from_c(&mut self, ty: foreign::Type, kind: Kind, number: Value) -> Value {
        match ty {
            foreign::Type::Void => self.function.immediate(word::UNSPECIFIED),
            foreign::Type::Float | foreign::Type::Double => self.boxed(number),
            foreign::Type::Char { .. } => self.make_char(number, word::PAYLOAD_SHIFT),
            foreign::Type::Boolean => {
                let zero = self.function.integer(0);
                self.truth(Test::Same, &[number, zero], false)
            }
            foreign::Type::Fixnum => {
                let (least, mask) = (word::FIXNUM_MIN, word::FIXNUM_MAX - word::FIXNUM_MIN);
                let raised = self.int_by(IntOp::Subtract, number, least, Type::INTEGER);
                let kept = self.int_by(IntOp::And, raised, mask, Type::INTEGER);
                let number = self.int_by(IntOp::Add, kept, least, Type::INTEGER);
                self.tag(number)
            }
            _ if may_hold_bignums(kind) => self.integer_of_word(number, element_layout(kind).1),
            _ => self.tag(number),
        }
    }

    /// A word as an exact integer. Code that speculates takes it for a fixnum, and otherwise leaves *after* the
    /// instruction, with the bignum as its result.
    fn integer_of_word(&mut self, number: Value, is_signed: bool) -> Value {
        let (pc, speculates) = (self.frame().pc, self.frame().speculation == Speculation::Full);
        let dst = match self.frame().code.slots[pc].instr {
            Instr::Primitive { dst, .. } | Instr::Ternary { dst, .. } if speculates => dst,
            _ => return self.box_word(number, is_signed),
        };
        let least = if is_signed { word::FIXNUM_MIN } else { 0 };
        let raised = self.int_by(IntOp::Subtract, number, least, Type::INTEGER);
        let size = self.function.integer(word::FIXNUM_MAX - least + 1);
        let fits = self.fork(Test::Below, &[raised, size], true, 1.0 - MISS_SHARE);
        let (bignum, old) = (self.box_word(number, is_signed), self.frame().registers[dst.index()]);
        self.set(dst, bignum);
        self.frame().pc = pc + 1;
        self.drop_checkpoint();
        self.finish(Op::Exit, &[]);
        self.set(dst, old);
        (self.frame().pc, self.path) = (pc, fits);
        self.tag(number)
    }

    fn box_word(&mut self, number: Value, is_signed: bool) -> Value {
        let (width, sign) = match is_signed {
            true => (63, self.int_by(IntOp::ShiftRight, number, 63, Type::INTEGER)),
            false => (64, self.function.integer(0)),
        };
        self.emit(Op::BoxInteger(width), &[number, sign], Type::EXACT_INTEGER)
    }
}
