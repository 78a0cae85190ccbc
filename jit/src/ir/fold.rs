//! What an instruction or a test comes to, from its operands alone.
//!
//! Invariant: a rule holds for every value, NaNs and signed zeros among them. So there is no
//! algebra on floats at all.

use kont_abi::object::{Kind, MIN_FLAT_LENGTH};
use kont_abi::{record, word};

use super::{Bits, Function, Inst, IntOp, Op, Shape, Test, Type, Value, element_layout};

impl IntOp {
    /// The wrapped result, and whether it has overflowed.
    pub fn apply(self, a: i64, b: i64) -> Option<(i64, bool)> {
        Some(match self {
            IntOp::Add => a.overflowing_add(b),
            IntOp::Subtract => a.overflowing_sub(b),
            IntOp::Multiply => a.overflowing_mul(b),
            IntOp::MultiplyHigh => (((i128::from(a) * i128::from(b)) >> 64) as i64, false),
            IntOp::MultiplyHighUnsigned => ((a as u64).carrying_mul(b as u64, 0).1 as i64, false),
            IntOp::Divide => (a.checked_div(b)?, false),
            IntOp::Remainder => (a.checked_rem(b)?, false),
            IntOp::RemainderUnsigned => ((a as u64).checked_rem(b as u64)? as i64, false),
            IntOp::And => (a & b, false),
            IntOp::Or => (a | b, false),
            IntOp::Xor => (a ^ b, false),
            IntOp::ShiftLeft => (a.wrapping_shl(b as u32), false),
            IntOp::ShiftRight => (a.wrapping_shr(b as u32), false),
            IntOp::ShiftRightUnsigned => ((a as u64).wrapping_shr(b as u32) as i64, false),
        })
    }

    fn commutes(self) -> bool {
        use IntOp::{Add, And, Multiply, MultiplyHigh, MultiplyHighUnsigned, Or, Xor};
        matches!(self, Add | Multiply | MultiplyHigh | MultiplyHighUnsigned | And | Or | Xor)
    }

    pub(crate) fn shifts(self) -> bool {
        matches!(self, IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightUnsigned)
    }
}

impl Function {
    /// A value that exists already and that the instruction would equal, without exiting.
    pub(crate) fn simplify(&mut self, inst: &Inst) -> Option<Value> {
        let first = inst.args.first().map(|&arg| &self[arg]);
        match (inst.op, first.map(|first| first.op)) {
            (Op::Int(op) | Op::Checked(op), _) => {
                let (Some(a), Some(b)) = (self.bits(inst.args[0]), self.bits(inst.args[1])) else {
                    return self.identity(op, inst).or_else(|| self.untagged(inst));
                };
                let (result, overflowed) = op.apply(a, b)?;
                let is_exact = !overflowed || matches!(inst.op, Op::Int(_));
                is_exact.then(|| self.intern(Op::Constant(result as u64), inst.ty))
            }
            (Op::Count(Bits::LeadingZeros), Some(Op::Constant(bits))) => {
                Some(self.integer(bits.leading_zeros().into()))
            }
            (Op::Limb { index, of, .. }, Some(Op::BoxInteger(_))) => {
                let words = &first?.args;
                words.get(usize::from(index)).filter(|_| index < of).or(words.last()).copied()
            }
            (Op::Limb { index, .. }, Some(Op::Constant(bits))) => {
                Some(self.integer(word::fixnum_value(bits) >> if index == 0 { 0 } else { 63 }))
            }
            (Op::IntToFloat, Some(Op::Constant(bits))) => Some(self.double(bits as i64 as f64)),
            (Op::Box, Some(Op::Constant(bits))) => {
                Some(self.immediate(word::flonum(f64::from_bits(bits))?))
            }
            (Op::Unbox { .. }, Some(Op::Box | Op::Tag)) => Some(first?.args[0]),
            (Op::Unbox { .. }, Some(Op::Constant(bits))) if word::is_flonum(bits) => {
                Some(self.double(word::flonum_value(bits)))
            }
            (Op::Select(test), _) => {
                let arms = &inst.args[test.operands()..];
                let is_moot = (arms[0] == arms[1] && test.is_timeless()).then_some(true);
                Some(arms[usize::from(!self.decide(test, &inst.args).or(is_moot)?)])
            }
            (Op::Load(field), Some(Op::Allocate(shape))) if !field.is_mutable() => first?
                .args
                .get(field.index())
                .copied()
                .filter(|_| shape.field(field.index()) == field),
            (Op::Length(Kind::Vector), Some(Op::Allocate(Shape::Object(Kind::Vector)))) => {
                Some(self.fixnum(first?.args.len() as i64))
            }
            (Op::Length(kind), Some(Op::Pooled { length: Some(length), .. })) => {
                let shift = if kind == Kind::Vector { 0 } else { element_layout(kind).0 };
                Some(self.fixnum((length >> shift) as i64))
            }
            _ => None,
        }
    }

    /// The laws by which an operation gives zero, or one of its operands.
    fn identity(&mut self, op: IntOp, inst: &Inst) -> Option<Value> {
        let swaps = op.commutes() && self.bits(inst.args[0]).is_some();
        let (a, b) = (inst.args[usize::from(swaps)], inst.args[usize::from(!swaps)]);
        let is_zero = match (op, self.bits(b)) {
            (IntOp::Multiply | IntOp::MultiplyHigh | IntOp::And, Some(0)) => true,
            (IntOp::MultiplyHighUnsigned, Some(0 | 1)) => true,
            (IntOp::Xor | IntOp::Subtract, None) => a == b,
            _ => op.shifts() && self.bits(a) == Some(0),
        };
        if is_zero {
            return Some(self.intern(Op::Constant(0), inst.ty));
        }
        let is_neutral = match (op, self.bits(b)?) {
            (IntOp::Add | IntOp::Subtract | IntOp::Or | IntOp::Xor, 0) => true,
            (IntOp::Multiply, 1) | (IntOp::And, -1) => true,
            (_, count) => op.shifts() && count == 0,
        };
        (is_neutral && self[a].ty == inst.ty).then_some(a)
    }

    /// `(x << n) >> n` is `x` where the shift has made a value of it, since that loses no bit.
    fn untagged(&self, inst: &Inst) -> Option<Value> {
        let tagged = &self[inst.args[0]];
        let is_inverse = inst.op == Op::Int(IntOp::ShiftRight)
            && tagged.op == Op::Int(IntOp::ShiftLeft)
            && tagged.ty == Type::FIXNUM
            && tagged.args[1] == inst.args[1];
        is_inverse.then(|| tagged.args[0]).filter(|&bare| self[bare].ty == inst.ty)
    }

    pub(crate) fn decide(&self, test: Test, args: &[Value]) -> Option<bool> {
        self.decide_with(test, args, |value| self[value].ty)
    }

    /// `type_of` may know more about a value than its definition says.
    pub(crate) fn decide_with(
        &self,
        test: Test,
        args: &[Value],
        type_of: impl Fn(Value) -> Type,
    ) -> Option<bool> {
        let both = || Some((self.bits(args[0])?, self.bits(args[1])?));
        let doubles = || both().map(|(a, b)| (f64::from_bits(a as u64), f64::from_bits(b as u64)));
        match test {
            Test::Is(ty) if type_of(args[0]).is(ty) => Some(true),
            Test::Is(ty) => (!type_of(args[0]).may_be(ty)).then_some(false),
            Test::Same => {
                let (a, b) = (type_of(args[0]), type_of(args[1]));
                if args[0] == args[1] || a == b && a.is_singleton() {
                    Some(true)
                } else if a.is(Type::ANY) && b.is(Type::ANY) && !a.may_be(b) {
                    Some(false)
                } else {
                    both().map(|(a, b)| a == b)
                }
            }
            Test::Less => both().map(|(a, b)| a < b),
            Test::Below if args[0] == args[1] || self.bits(args[1]) == Some(0) => Some(false),
            Test::Below => both().map(|(a, b)| (a as u64) < b as u64),
            Test::Disjoint => both().map(|(a, b)| a & b == 0),
            Test::Overflows(op) => both().and_then(|(a, b)| Some(op.apply(a, b)?.1)),
            Test::Fits { limbs, is_natural } => {
                let (inst, ty) = (&self[args[0]], type_of(args[0]));
                let fits = ty.is(Type::FIXNUM)
                    || self.width(args[0]).is_some_and(|width| width <= 64 * usize::from(limbs));
                let sign = match inst.op {
                    Op::BoxInteger(_) => inst.args.last().and_then(|&sign| self.bits(sign)),
                    _ => None,
                };
                let is_sure = fits && (!is_natural || sign == Some(0));
                is_sure.then_some(true).or((!ty.may_be(Type::EXACT_INTEGER)).then_some(false))
            }
            Test::FloatLess => doubles().map(|(a, b)| a < b),
            Test::FloatAtMost => doubles().map(|(a, b)| a <= b),
            Test::FloatEqual => doubles().map(|(a, b)| a == b),
            Test::Code(code) => self.code_of(args[0]).map(|actual| actual == code),
            Test::Header => {
                let Op::Allocate(shape) = self[args[0]].op else { return None };
                if shape == Shape::Instance {
                    return (self[args[0]].args.last() == Some(&args[1])).then_some(true);
                }
                Some(shape.head(self[args[0]].args.len()) == Some(self.bits(args[1])? as u64))
            }
            Test::Subtype => match self[args[0]].op {
                Op::Allocate(Shape::Record(header)) => Some(record::depth(header) > 0),
                _ => (!type_of(args[0]).may_be(Type::of_kind(Kind::Record))).then_some(false),
            },
            Test::Descends => self.decide(Test::Header, args).filter(|&is_same| is_same),
            Test::Narrow => (!type_of(args[0]).may_be(Type::STRING)).then_some(false),
            Test::Flat => {
                let length = match self[args[0]].op {
                    Op::Allocate(_) => self[args[0]].args.len(),
                    Op::Pooled { length, .. } => length?,
                    _ => return None,
                };
                (length < MIN_FLAT_LENGTH).then_some(false)
            }
            // No pass asks about `Follows`, which the last one makes.
            Test::Young | Test::Countdown | Test::Follows(_) => None,
        }
    }

    /// The most bits, beside the sign, of an integer that is boxed here or is a constant bignum.
    pub(crate) fn width(&self, value: Value) -> Option<usize> {
        match self[value].op {
            Op::BoxInteger(width) => Some(width.into()),
            Op::Pooled { length, .. } if self[value].ty.is(Type::BIGNUM) => Some(8 * length?),
            _ => None,
        }
    }

    /// The code of a procedure that is a constant, or is made here.
    pub(crate) fn code_of(&self, value: Value) -> Option<crate::CodeRef> {
        match self[value].op {
            Op::Pooled { code, .. } => code,
            Op::Allocate(Shape::Closure { code, .. }) => Some(code),
            _ => None,
        }
    }

    /// If the test asks whether a selected boolean is `#f`: the test that selects it, its operands,
    /// and whether the two tests agree or are opposites.
    pub(crate) fn underlying(&self, test: Test, args: &[Value]) -> Option<(Test, &[Value], bool)> {
        let (Test::Same, &[selected, other, ..]) = (test, args) else { return None };
        let Op::Select(inner) = self[selected].op else { return None };
        let (operands, arms) = self[selected].args.split_at(inner.operands());
        let [yes, no] = [arms[0], arms[1]].map(|arm| self.decide(Test::Same, &[arm, other]));
        (inner.is_timeless() && yes? != no?).then_some((inner, operands, yes?))
    }
}
