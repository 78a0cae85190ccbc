//! Arithmetic on flonums and on inexact complex numbers.
//!
//! Each operation unboxes its operands and boxes its result. A box that is unboxed at once is
//! never made, so an expression stays in registers.

use std::ops::Range;

use kont_abi::object::Kind;
use kont_abi::op::{Arithmetic, Domain, ROUNDED_DIVISION_LIMIT};
use kont_abi::profile::seen::{BOXED_FLONUM, FIXNUM, FLONUM};
use kont_abi::word;

use super::Builder;
use super::arithmetic::{EXACT, Operand};
use crate::ir::{Field, FloatOp, Inst, Op, Shape, Test, Type, Value};
use crate::{Pass, Speculation};

const TWO: i64 = word::fixnum(2) as i64;

impl Builder<'_, '_> {
    /// Requires a flonum, which is expected to have these sorts.
    pub(super) fn unbox(&mut self, value: Value, sorts: u8) -> Value {
        if self.function[value].ty.is(Type::FLONUM) {
            return self.emit(Op::Unbox { boxed: true }, &[value], Type::DOUBLE);
        }
        if self.misses.is_some() {
            self.require_type(value, Type::TAGGED_FLONUM);
            return self.emit(Op::Unbox { boxed: false }, &[value], Type::DOUBLE);
        }
        self.emit_guarded(Op::Unbox { boxed: sorts & BOXED_FLONUM != 0 }, &[value], Type::DOUBLE)
    }

    /// Guards that a flonum which has never needed a box still needs none. Storing it then takes no
    /// write barrier, and a loop that only does that allocates nothing.
    pub(super) fn without_box(&mut self, value: Value) -> Value {
        let Inst { op, ref args, .. } = self.function[value];
        let double =
            args.first().copied().filter(|_| op == Op::Box && self.self_tagging.contains(&value));
        match double
            .filter(|_| self.frame().speculation == Speculation::Full && self.is_on(Pass::Unbox))
        {
            Some(double) => self.emit_guarded(Op::Tag, &[double], Type::TAGGED_FLONUM),
            None => value,
        }
    }

    /// Converts a fixnum only if the operand is expected to be one, and then only within `range`.
    pub(super) fn convert(&mut self, operand: Operand, range: Option<Range<i64>>) -> Value {
        let Operand { value, sorts } = operand;
        if sorts & FIXNUM == 0 {
            return self.unbox(value, sorts);
        }
        let mut flonum = None;
        if sorts & (FLONUM | BOXED_FLONUM) == 0 {
            self.require_type(value, Type::FIXNUM);
        } else {
            flonum = self.fork(Test::Is(Type::FIXNUM), &[value], false, 0.7);
        }
        range.into_iter().for_each(|range| self.require_within(value, range, true));
        let converted = self.fixnum_to_double(value);
        let mut outcomes = self.outcome(converted);
        self.path = flonum;
        let unboxed = self.unbox(value, sorts);
        outcomes.extend(self.outcome(unboxed));
        self.join_outcomes(outcomes, Type::DOUBLE)
    }

    fn float(&mut self, op: FloatOp, args: &[Value]) -> Value {
        self.emit(Op::Float(op), args, Type::DOUBLE)
    }

    /// At least one operand is expected to be a flonum, and they are not all fixnums.
    pub(super) fn on_flonums(
        &mut self,
        domain: Domain,
        operation: Arithmetic,
        operands: &[Operand],
    ) -> Option<Value> {
        let op = match operation {
            Arithmetic::Add => FloatOp::Add,
            Arithmetic::Subtract => FloatOp::Subtract,
            Arithmetic::Multiply | Arithmetic::Square => FloatOp::Multiply,
            Arithmetic::Divide => FloatOp::Divide,
            Arithmetic::Negate => FloatOp::Negate,
            Arithmetic::Abs => FloatOp::Abs,
            Arithmetic::Sqrt => FloatOp::Sqrt,
            Arithmetic::Floor => FloatOp::Floor,
            Arithmetic::Ceiling => FloatOp::Ceiling,
            Arithmetic::Truncate => FloatOp::Truncate,
            Arithmetic::Round => FloatOp::Round,
            Arithmetic::Min | Arithmetic::Max => return self.extreme(operation, operands),
            Arithmetic::Inexact | Arithmetic::RealPart => {
                let double = self.unbox(operands[0].value, operands[0].sorts);
                return Some(self.boxed(double));
            }
            Arithmetic::Power if self.function.bits(operands[1].value) == Some(TWO) => {
                return self.on_flonums(domain, Arithmetic::Square, &operands[..1]);
            }
            Arithmetic::Exact => return Some(self.exact(operands[0])),
            Arithmetic::TruncateToExact => {
                let double = self.unbox(operands[0].value, operands[0].sorts);
                let integer = self.truncate(double);
                return Some(self.tag(integer));
            }
            Arithmetic::Div | Arithmetic::Mod | Arithmetic::Div0 | Arithmetic::Mod0 => {
                return Some(self.euclid(operation, operands));
            }
            _ => return None,
        };
        let mut doubles: Vec<Value> = match operands {
            [only] => vec![self.unbox(only.value, only.sorts)],
            _ => operands.iter().map(|&operand| self.convert(operand, None)).collect(),
        };
        if operation == Arithmetic::Square {
            doubles.push(doubles[0]);
        }
        if op == FloatOp::Sqrt && domain == Domain::Number {
            let zero = self.function.double(0.0);
            self.require(Test::FloatLess, &[doubles[0], zero], false);
        }
        // The reciprocal of a power of two is exact, so the product is the quotient.
        let divisor =
            self.function.bits(doubles[doubles.len() - 1]).filter(|_| op == FloatOp::Divide);
        let power = divisor.filter(|bits| bits.trailing_zeros() >= f64::MANTISSA_DIGITS - 1);
        let reciprocal = power.map(|bits| f64::from_bits(bits as u64).recip());
        let result = match reciprocal.filter(|reciprocal| reciprocal.is_normal()) {
            Some(reciprocal) => {
                let factor = self.function.double(reciprocal);
                self.float(FloatOp::Multiply, &[doubles[0], factor])
            }
            None => self.float(op, &doubles),
        };
        Some(self.boxed(result))
    }

    /// The operands must differ, or be the same: the primitive knows about NaNs and signed zeros.
    fn extreme(&mut self, operation: Arithmetic, operands: &[Operand]) -> Option<Value> {
        if operands.iter().any(|operand| operand.sorts & FIXNUM != 0) {
            return None;
        }
        let [a, b] = [0, 1].map(|at| self.unbox(operands[at].value, operands[at].sorts));
        let mut outcomes = Vec::new();
        for (less, greater) in [(a, b), (b, a)] {
            let winner = if operation == Arithmetic::Min { less } else { greater };
            outcomes.extend(
                self.fork(Test::FloatLess, &[less, greater], true, 0.5).map(|path| (path, winner)),
            );
        }
        let zero = self.function.double(0.0);
        self.expect_misses();
        self.require(Test::FloatEqual, &[a, b], true);
        self.require(Test::FloatEqual, &[a, zero], false);
        outcomes.extend(self.outcome(a));
        let winner = self.join_outcomes(outcomes, Type::DOUBLE);
        Some(self.boxed(winner))
    }

    /// Only for a finite divisor that is not zero, and where the primitive takes the remainder
    /// from the rounded quotient.
    fn euclid(&mut self, operation: Arithmetic, operands: &[Operand]) -> Value {
        use Arithmetic::{Div, Div0, Mod0};
        self.expect_misses();
        let [x, y] = [0, 1].map(|at| self.convert(operands[at], Some(-EXACT..EXACT)));
        let [zero, one, minus_one, limit] =
            [0.0, 1.0, -1.0, ROUNDED_DIVISION_LIMIT].map(|double| self.function.double(double));
        let [size, magnitude] = [x, y].map(|double| self.float(FloatOp::Abs, &[double]));
        let ratio = self.float(FloatOp::Divide, &[x, magnitude]);
        let mut times = self.float(FloatOp::Floor, &[ratio]);
        let multiple = self.float(FloatOp::Multiply, &[magnitude, times]);
        let mut rest = self.float(FloatOp::Subtract, &[x, multiple]);
        self.require(Test::FloatLess, &[size, limit], true);
        self.require(Test::FloatAtMost, &[zero, rest], true);
        self.require(Test::FloatAtMost, &[rest, magnitude], true);
        if let Div0 | Mod0 = operation {
            let twice = self.float(FloatOp::Add, &[rest, rest]);
            let further = self.float(FloatOp::Add, &[times, one]);
            let negative = self.float(FloatOp::Subtract, &[rest, magnitude]);
            [times, rest] = [[further, times], [negative, rest]].map(|arms| {
                self.select(Test::FloatAtMost, &[magnitude, twice], arms, Type::DOUBLE)
            });
        }
        if let Div | Div0 = operation {
            let sign = self.select(Test::FloatLess, &[y, zero], [minus_one, one], Type::DOUBLE);
            rest = self.float(FloatOp::Multiply, &[sign, times]);
        }
        self.boxed(rest)
    }

    /// A double without its fraction, as a bare integer that is required to fit a fixnum.
    fn truncate(&mut self, double: Value) -> Value {
        let (magnitude, limit) =
            (self.float(FloatOp::Abs, &[double]), self.function.double(-(word::FIXNUM_MIN as f64)));
        self.require(Test::FloatLess, &[magnitude, limit], true);
        self.emit(Op::FloatToInt, &[double], Type::INTEGER)
    }

    /// The fixnum that equals a flonum.
    fn exact(&mut self, operand: Operand) -> Value {
        let double = self.unbox(operand.value, operand.sorts);
        let integer = self.truncate(double);
        let back = self.emit(Op::IntToFloat, &[integer], Type::DOUBLE);
        self.require(Test::FloatEqual, &[back, double], true);
        self.tag(integer)
    }

    /// The real and the imaginary part, both required to be flonums.
    fn parts(&mut self, complex: Value) -> [Value; 2] {
        self.require_type(complex, Type::of_kind(Kind::Complex));
        [0, 1].map(|at| {
            let part = self.emit(Op::Load(Field::Object(Kind::Complex, at)), &[complex], Type::ANY);
            self.unbox(part, FLONUM | BOXED_FLONUM)
        })
    }

    pub(super) fn on_complex(&mut self, operation: Arithmetic, args: &[Value]) -> Option<Value> {
        use Arithmetic::{Add, ImagPart, Multiply, RealPart, Subtract};
        if !matches!(operation, Add | Subtract | Multiply | RealPart | ImagPart) {
            return None;
        }
        let ([a, b], [c, d]) = (self.parts(args[0]), self.parts(args[args.len() - 1]));
        let parts = match operation {
            RealPart => return Some(self.boxed(a)),
            ImagPart => return Some(self.boxed(b)),
            Add => [[a, c], [b, d]].map(|pair| self.float(FloatOp::Add, &pair)),
            Subtract => [[a, c], [b, d]].map(|pair| self.float(FloatOp::Subtract, &pair)),
            _ => {
                let [ac, bd, ad, bc] = [[a, c], [b, d], [a, d], [b, c]]
                    .map(|pair| self.float(FloatOp::Multiply, &pair));
                [self.float(FloatOp::Subtract, &[ac, bd]), self.float(FloatOp::Add, &[ad, bc])]
            }
        };
        let parts = parts.map(|part| self.boxed(part));
        Some(self.allocate(Shape::Object(Kind::Complex), &parts))
    }
}
