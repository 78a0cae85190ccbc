//! What an instruction or a test comes to, from its operands alone.
//!
//! Invariant: a rule holds for every value, NaNs and signed zeros among them. So there is no
//! algebra on floats at all.

use kont_abi::object::Kind;
use kont_abi::{record, word};

use super::{Function, Inst, IntOp, Op, Shape, Test, Type, Value, element_layout};

impl IntOp {
    /// The wrapped result, and whether it has overflowed.
    pub fn apply(self, a: i64, b: i64) -> Option<(i64, bool)> {
        Some(match self {
            IntOp::Add => a.overflowing_add(b),
            IntOp::Subtract => a.overflowing_sub(b),
            IntOp::Multiply => a.overflowing_mul(b),
            IntOp::MultiplyHigh => (((i128::from(a) * i128::from(b)) >> 64) as i64, false),
            IntOp::Divide => (a.checked_div(b)?, false),
            IntOp::Remainder => (a.checked_rem(b)?, false),
            IntOp::And => (a & b, false),
            IntOp::Or => (a | b, false),
            IntOp::Xor => (a ^ b, false),
            IntOp::ShiftLeft => (a.wrapping_shl(b as u32), false),
            IntOp::ShiftRight => (a.wrapping_shr(b as u32), false),
        })
    }
}

impl Function {
    /// A value that exists already and that the instruction would equal, without exiting.
    pub(crate) fn simplify(&mut self, inst: &Inst) -> Option<Value> {
        let first = inst.args.first().map(|&arg| &self[arg]);
        match (inst.op, first.map(|first| first.op)) {
            (Op::Int(op) | Op::Checked(op), _) => {
                let (a, b) = (inst.args[0], self.bits(inst.args[1])?);
                let Some(known) = self.bits(a) else {
                    let is_neutral = match op {
                        IntOp::Add | IntOp::Subtract | IntOp::Or | IntOp::Xor => b == 0,
                        IntOp::ShiftLeft | IntOp::ShiftRight => b == 0,
                        IntOp::Multiply => b == 1,
                        _ => false,
                    };
                    return (is_neutral && self[a].ty == inst.ty)
                        .then_some(a)
                        .or_else(|| self.untagged(inst));
                };
                let (result, overflowed) = op.apply(known, b)?;
                let is_exact = !overflowed || matches!(inst.op, Op::Int(_));
                is_exact.then(|| self.intern(Op::Constant(result as u64), inst.ty))
            }
            (Op::IntToFloat, Some(Op::Constant(bits))) => Some(self.double(bits as i64 as f64)),
            (Op::Box, Some(Op::Constant(bits))) => {
                Some(self.immediate(word::flonum(f64::from_bits(bits))?))
            }
            (Op::Unbox { .. }, Some(Op::Box)) => Some(first?.args[0]),
            (Op::Unbox { .. }, Some(Op::Constant(bits))) if word::is_flonum(bits) => {
                Some(self.double(word::flonum_value(bits)))
            }
            (Op::Select(test), _) => {
                let truth = self.decide(test, &inst.args)?;
                Some(inst.args[test.operands() + usize::from(!truth)])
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
            Test::Below => both().map(|(a, b)| (a as u64) < b as u64),
            Test::Disjoint => both().map(|(a, b)| a & b == 0),
            Test::Overflows(op) => both().and_then(|(a, b)| Some(op.apply(a, b)?.1)),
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
            Test::Countdown => None,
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
