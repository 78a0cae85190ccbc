//! Arithmetic on fixnums.
//!
//! A fixnum is its number times eight, so sums, differences and remainders work on the tagged
//! words, and a word overflows exactly when the fixnum does.

use kont_abi::op::{Arithmetic, Domain};
use kont_abi::word::TAG_BITS;

use super::Builder;
use crate::ir::{IntOp, Op, Test, Type, Value};

const FIXNUM: Type = Type::FIXNUM;

impl Builder<'_, '_> {
    /// The operands are fixnums.
    pub(super) fn on_fixnums(
        &mut self,
        domain: Domain,
        operation: Arithmetic,
        args: &[Value],
    ) -> Option<Value> {
        let (a, b, zero) = (args[0], args[args.len() - 1], self.function.fixnum(0));
        Some(match operation {
            Arithmetic::Add => self.checked(IntOp::Add, a, b),
            Arithmetic::Subtract => self.checked(IntOp::Subtract, a, b),
            Arithmetic::Negate => self.checked(IntOp::Subtract, zero, a),
            Arithmetic::Multiply | Arithmetic::Square => self.multiply(a, b),
            Arithmetic::Power => return self.power(a, b),
            Arithmetic::Quotient => self.quotient(a, b),
            Arithmetic::Remainder => self.remainder(a, b),
            Arithmetic::Modulo => self.modulo(a, b),
            Arithmetic::FloorQuotient => self.floor_quotient(a, b),
            Arithmetic::Div => self.euclid_quotient(a, b),
            Arithmetic::Mod => self.euclid_remainder(a, b),
            Arithmetic::Div0 => self.centred(a, b)[0],
            Arithmetic::Mod0 => self.centred(a, b)[1],
            Arithmetic::WrappingAdd => self.int(IntOp::Add, a, b, FIXNUM),
            Arithmetic::WrappingSubtract => self.int(IntOp::Subtract, a, b, FIXNUM),
            Arithmetic::WrappingMultiply => {
                let factor = self.untag(b);
                self.int(IntOp::Multiply, a, factor, FIXNUM)
            }
            Arithmetic::Divide => {
                let remainder = self.remainder(a, b);
                self.require(Test::Same, &[remainder, zero], true);
                self.quotient(a, b)
            }
            Arithmetic::Min => self.select(Test::Less, &[a, b], [a, b], FIXNUM),
            Arithmetic::Max => self.select(Test::Less, &[a, b], [b, a], FIXNUM),
            Arithmetic::Abs => {
                let negated = self.checked(IntOp::Subtract, zero, a);
                self.select(Test::Less, &[a, zero], [negated, a], FIXNUM)
            }
            Arithmetic::IsEven | Arithmetic::IsOdd => {
                let one = self.function.fixnum(1);
                self.truth(Test::Disjoint, &[a, one], operation == Arithmetic::IsEven)
            }
            Arithmetic::Exact | Arithmetic::RealPart => a,
            Arithmetic::Floor | Arithmetic::Ceiling | Arithmetic::Round | Arithmetic::Truncate => a,
            Arithmetic::ImagPart => zero,
            Arithmetic::Inexact => {
                let double = self.fixnum_to_double(a);
                self.boxed(double)
            }
            _ => return self.on_bits(domain, operation, args),
        })
    }

    /// Division of fixnums, guarded to be of a natural number by a positive one. There all ways of
    /// rounding agree, and nothing needs correcting.
    pub(super) fn on_naturals(&mut self, operation: Arithmetic, args: &[Value]) -> Option<Value> {
        let wants_quotient = match operation {
            Arithmetic::Quotient | Arithmetic::FloorQuotient | Arithmetic::Div => true,
            Arithmetic::Remainder | Arithmetic::Modulo | Arithmetic::Mod => false,
            _ => return None,
        };
        let (a, b, zero) = (args[0], args[1], self.function.fixnum(0));
        let constant = self.plain_divisor(b);
        let is_power = constant.is_some_and(|divisor| divisor.count_ones() == 1);
        // A mask needs no guard.
        if is_power && matches!(operation, Arithmetic::Modulo | Arithmetic::Mod) {
            return None;
        }
        self.guard(Test::Less, &[a, zero], false);
        self.guard(Test::Less, &[zero, b], true);
        let Some(divisor) = constant else {
            if !wants_quotient {
                return Some(self.int(IntOp::RemainderUnsigned, a, b, FIXNUM));
            }
            let bare = self.int(IntOp::Divide, a, b, Type::INTEGER);
            return Some(self.tag(bare));
        };
        let log = divisor.ilog2();
        if is_power && !wants_quotient {
            let mask = self.function.fixnum(divisor - 1);
            return Some(self.int(IntOp::And, a, mask, FIXNUM));
        }
        // The reciprocal is rounded up to 64 bits, which is exact for a word of 63. Dividing the
        // tagged word leaves the quotient above the tag.
        let reciprocal = ((1_u128 << (64 + log)) / divisor as u128 + 1) as i64;
        let high = if is_power {
            a
        } else {
            self.int_by(IntOp::MultiplyHighUnsigned, a, reciprocal, Type::INTEGER)
        };
        let word = self.int_by(IntOp::ShiftRightUnsigned, high, log.into(), Type::INTEGER);
        let quotient = self.int_by(IntOp::And, word, -1 << TAG_BITS, FIXNUM);
        Some(if wants_quotient {
            quotient
        } else {
            self.emit(Op::Rest(divisor), &[a, quotient], FIXNUM)
        })
    }

    pub(super) fn fixnum_to_double(&mut self, fixnum: Value) -> Value {
        let integer = self.untag(fixnum);
        self.emit(Op::IntToFloat, &[integer], Type::DOUBLE)
    }

    pub(super) fn checked(&mut self, op: IntOp, a: Value, b: Value) -> Value {
        // A constant goes on the right, where the machine wants it.
        let (a, b) =
            if op != IntOp::Subtract && self.function.bits(a).is_some() { (b, a) } else { (a, b) };
        if self.misses.is_none() {
            return self.emit_guarded(Op::Checked(op), &[a, b], FIXNUM);
        }
        self.require(Test::Overflows(op), &[a, b], false);
        self.int(op, a, b, FIXNUM)
    }

    fn multiply(&mut self, a: Value, b: Value) -> Value {
        let (a, b) = if self.function.bits(a).is_some() { (b, a) } else { (a, b) };
        let factor = self.untag(b);
        self.checked(IntOp::Multiply, a, factor)
    }

    /// Only a low constant power, or a power of two.
    fn power(&mut self, base: Value, exponent: Value) -> Option<Value> {
        match [base, exponent].map(|value| Some(self.function.bits(value)? >> TAG_BITS)) {
            [_, Some(n @ 1..=4)] => Some((1..n).fold(base, |power, _| self.multiply(power, base))),
            [Some(2), _] => {
                let one = self.function.fixnum(1);
                Some(self.shift_left(one, exponent))
            }
            _ => None,
        }
    }

    /// A constant divisor above one.
    fn plain_divisor(&self, divisor: Value) -> Option<i64> {
        self.function.bits(divisor).map(|bits| bits >> TAG_BITS).filter(|&divisor| divisor > 1)
    }

    fn require_nonzero(&mut self, divisor: Value) {
        let zero = self.function.fixnum(0);
        self.require(Test::Same, &[divisor, zero], false);
    }

    /// All ones for a negative word, and otherwise zero.
    pub(super) fn sign_mask(&mut self, word: Value) -> Value {
        self.int_by(IntOp::ShiftRight, word, 63, Type::INTEGER)
    }

    fn quotient(&mut self, a: Value, b: Value) -> Value {
        let Some(divisor) = self.plain_divisor(b) else {
            self.require_nonzero(b);
            let (bare, one) =
                (self.int(IntOp::Divide, a, b, Type::INTEGER), self.function.fixnum(1));
            return self.checked(IntOp::Multiply, bare, one);
        };
        let (n, sign, log) = (self.untag(a), self.sign_mask(a), divisor.ilog2());
        let bare = if divisor == 1 << log {
            let bias = self.int_by(IntOp::And, sign, divisor - 1, Type::INTEGER);
            let biased = self.int(IntOp::Add, n, bias, Type::INTEGER);
            self.int_by(IntOp::ShiftRight, biased, log.into(), Type::INTEGER)
        } else {
            // Multiplies by the reciprocal, rounded up to 63 bits. Its error times a number of 61
            // bits stays below 1/divisor, so the product floors to the quotient, or one less if
            // negative.
            let reciprocal = ((1_i128 << (63 + log)) / i128::from(divisor) + 1) as i64;
            let high = self.int_by(IntOp::MultiplyHigh, n, reciprocal, Type::INTEGER);
            let floored = self.int_by(IntOp::ShiftRight, high, (log - 1).into(), Type::INTEGER);
            self.int(IntOp::Subtract, floored, sign, Type::INTEGER)
        };
        self.tag(bare)
    }

    fn remainder(&mut self, a: Value, b: Value) -> Value {
        let Some(divisor) = self.plain_divisor(b) else {
            self.require_nonzero(b);
            return self.int(IntOp::Remainder, a, b, FIXNUM);
        };
        let quotient = self.quotient(a, b);
        let multiple = self.int_by(IntOp::Multiply, quotient, divisor, FIXNUM);
        self.int(IntOp::Subtract, a, multiple, FIXNUM)
    }

    fn modulo(&mut self, a: Value, b: Value) -> Value {
        let divisor = self.plain_divisor(b);
        if let Some(divisor) = divisor.filter(|divisor| divisor.count_ones() == 1) {
            let mask = self.function.fixnum(divisor - 1);
            return self.int(IntOp::And, a, mask, FIXNUM);
        }
        // A remainder whose sign differs from the divisor's is one divisor off.
        let (remainder, zero) = (self.remainder(a, b), self.function.fixnum(0));
        let signs =
            if divisor.is_some() { remainder } else { self.int(IntOp::Xor, remainder, b, FIXNUM) };
        let differ = self.sign_mask(signs);
        let correction = self.int(IntOp::And, differ, b, FIXNUM);
        let corrected = self.int(IntOp::Add, remainder, correction, FIXNUM);
        if divisor.is_some() {
            corrected
        } else {
            self.select(Test::Same, &[remainder, zero], [zero, corrected], FIXNUM)
        }
    }

    fn floor_quotient(&mut self, a: Value, b: Value) -> Value {
        let (quotient, remainder, modulo) =
            (self.quotient(a, b), self.remainder(a, b), self.modulo(a, b));
        let one = self.function.fixnum(1);
        let less = self.int(IntOp::Subtract, quotient, one, FIXNUM);
        self.select(Test::Same, &[remainder, modulo], [quotient, less], FIXNUM)
    }

    /// The divisor's magnitude. That of the least fixnum wraps to itself, which is right for adding
    /// it and subtracting it, and as an unsigned word.
    fn magnitude(&mut self, b: Value) -> Value {
        let sign = self.sign_mask(b);
        let flipped = self.int(IntOp::Xor, b, sign, Type::INTEGER);
        self.int(IntOp::Subtract, flipped, sign, Type::INTEGER)
    }

    fn euclid_remainder(&mut self, a: Value, b: Value) -> Value {
        if self.plain_divisor(b).is_some() {
            return self.modulo(a, b);
        }
        let (remainder, magnitude) = (self.remainder(a, b), self.magnitude(b));
        let is_negative = self.sign_mask(remainder);
        let correction = self.int(IntOp::And, is_negative, magnitude, Type::INTEGER);
        self.int(IntOp::Add, remainder, correction, FIXNUM)
    }

    /// 1 or −1.
    fn direction(&mut self, b: Value) -> Value {
        let [zero, one, minus_one] = [0, 1, -1].map(|n| self.function.fixnum(n));
        self.select(Test::Less, &[b, zero], [minus_one, one], FIXNUM)
    }

    fn euclid_quotient(&mut self, a: Value, b: Value) -> Value {
        match self.plain_divisor(b).filter(|divisor| divisor.count_ones() == 1) {
            Some(divisor) => {
                let log = self.function.fixnum(divisor.ilog2().into());
                self.shift_right(a, log)
            }
            None => {
                let (truncated, remainder) = (self.quotient(a, b), self.remainder(a, b));
                let (is_negative, sign) = (self.sign_mask(remainder), self.direction(b));
                let correction = self.int(IntOp::And, is_negative, sign, FIXNUM);
                self.int(IntOp::Subtract, truncated, correction, FIXNUM)
            }
        }
    }

    /// What `div0` and `mod0` give.
    fn centred(&mut self, a: Value, b: Value) -> [Value; 2] {
        let (quotient, sign) = (self.euclid_quotient(a, b), self.direction(b));
        let (rest, magnitude) = (self.euclid_remainder(a, b), self.magnitude(b));
        let to_next = self.int(IntOp::Subtract, magnitude, rest, Type::INTEGER);
        let further = self.int(IntOp::Add, quotient, sign, FIXNUM);
        let negative = self.int(IntOp::Subtract, rest, magnitude, FIXNUM);
        [[quotient, further], [rest, negative]]
            .map(|arms| self.select(Test::Below, &[rest, to_next], arms, FIXNUM))
    }
}
