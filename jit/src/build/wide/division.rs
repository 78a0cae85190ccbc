//! Division of a wide integer by a power of two, or by a positive number of one limb.
//!
//! Cranelift divides only one word by another. So a limb's division is a multiplication by the
//! divisor's reciprocal, after Möller and Granlund, *Improved division by invariant integers*. The
//! reciprocal of a constant folds, and that of a loop's invariant leaves the loop.

use kont_abi::word::TAG_BITS;

use super::Wide;
use crate::build::Builder;
use crate::ir::IntOp::{
    Add, And, Divide, Multiply, MultiplyHighUnsigned, ShiftLeft, ShiftRightUnsigned, Subtract,
};
use crate::ir::{Bits, IntOp, Op, Test, Type, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    Floor,
    Truncate,
}

pub struct Division {
    pub quotient: Wide,
    pub remainder: Wide,
}

impl Builder<'_, '_> {
    pub(super) fn wide_divide(&mut self, a: &Wide, b: &Wide, way: Rounding) -> Option<Division> {
        let ones = |limb: &Value| self.function.bits(*limb).map(i64::count_ones);
        if self.is_natural(b) && b.limbs.iter().map(ones).sum::<Option<u32>>() == Some(1) {
            return Some(self.divide_by_power(a, b, way));
        }
        let ([divisor], zero) = (b.limbs[..].try_into().ok()?, self.function.integer(0));
        // This stands before the paths part, so that later divisions can reuse it.
        let prepared = self.prepare_divisor(divisor);
        if !self.is_natural(b) {
            self.expect_misses();
        }
        self.require(Test::Same, &[b.sign, zero], true);
        self.require(Test::Same, &[divisor, zero], false);

        let magnitude = self.wide_magnitude(a);
        let (limbs, rest) = self.divide_limbs(&magnitude, prepared);
        let quotient = self.wide(limbs, magnitude.width, true);
        let quotient = self.wide_negate_if(&quotient, a.sign);
        if way == Rounding::Truncate || self.is_natural(a) {
            let remainder = self.wide(vec![rest], b.width, true);
            return Some(Division { quotient, remainder: self.wide_negate_if(&remainder, a.sign) });
        }
        // A negative dividend that leaves a remainder is one divisor further down.
        let is_off = self.select(Test::Same, &[rest, zero], [zero, a.sign], Type::INTEGER);
        let (step, other) = (self.wide(vec![is_off], 0, false), self.bare(Subtract, divisor, rest));
        let rest = self.select(Test::Same, &[is_off, zero], [rest, other], Type::INTEGER);
        let quotient = self.wide_sum(Add, &quotient, &step);
        Some(Division { quotient, remainder: self.wide(vec![rest], b.width, true) })
    }

    /// To truncate, a negative dividend is first raised by one less than the divisor.
    fn divide_by_power(&mut self, a: &Wide, power: &Wide, way: Rounding) -> Division {
        let (one, log) = (self.wide_constant(1), self.function.integer((power.width - 1).into()));
        let mask = self.wide_sum(Subtract, power, &one);
        if way == Rounding::Floor || self.is_natural(a) {
            let quotient = self.wide_shift_right(a, log);
            return Division { quotient, remainder: self.wide_bits(And, a, &mask) };
        }
        let bias = mask.limbs.iter().map(|&limb| self.bare(And, limb, a.sign)).collect();
        let bias = self.wide(bias, mask.width, true);
        let raised = self.wide_sum(Add, a, &bias);
        let Division { quotient, remainder } =
            self.divide_by_power(&raised, power, Rounding::Floor);
        let words = [remainder, bias].map(|it| it.words(mask.width));
        let remainder = self.add_words(Subtract, &words[0], &words[1]);
        Division { quotient, remainder: self.wide(remainder, mask.width, false) }
    }

    /// How far the divisor is shifted so that its top bit is set, the result, and its reciprocal.
    /// For zero they are harmless.
    fn prepare_divisor(&mut self, divisor: Value) -> [Value; 3] {
        let shift = self.emit(Op::Count(Bits::LeadingZeros), &[divisor], Type::INTEGER);
        let divisor = self.bare(ShiftLeft, divisor, shift);
        [shift, divisor, self.reciprocal(divisor)]
    }

    /// The quotient's limbs and the remainder.
    fn divide_limbs(&mut self, a: &Wide, prepared: [Value; 3]) -> (Vec<Value>, Value) {
        let [shift, divisor, reciprocal] = prepared;
        let most = self.function.bits(shift).map_or(63, |shift| shift as u32);
        let shifted = self.wide_shift_left(a, shift, most);
        // The words from this one up are less than the divisor, taken together.
        let top = shifted.width as usize / 64;
        let mut rest = shifted.words(shifted.width)[top];
        let mut limbs = vec![self.function.integer(0); top.max(a.limbs.len())];
        for at in (0..top).rev() {
            // A product of two remainders has a quotient of one limb, so its first step can be skipped.
            let may_skip = at == 1 && top == 2 && a.limbs.len() == 2;
            let skipped = may_skip.then(|| {
                let unshifted = self.bare(ShiftRightUnsigned, divisor, shift);
                self.fork(Test::Below, &[a.limbs[1], unshifted], true, 0.7)
            });
            let mut paths: Vec<_> = skipped
                .flatten()
                .map(|path| (path, vec![limbs[at], shifted.limbs[at]]))
                .into_iter()
                .collect();
            (limbs[at], rest) = self.divide_two([shifted.limbs[at], rest], divisor, reciprocal);
            paths.extend(self.path.map(|path| (path, vec![limbs[at], rest])));
            if let Some(joined) = self.join(paths) {
                (limbs[at], rest) = (joined[0], joined[1]);
            }
        }
        (limbs, self.bare(ShiftRightUnsigned, rest, shift))
    }

    /// The high word is less than the divisor. The quotient's estimate is at most one off.
    fn divide_two(&mut self, [low, high]: [Value; 2], divisor: Value, by: Value) -> (Value, Value) {
        let product = [Multiply, MultiplyHighUnsigned].map(|half| self.bare(half, by, high));
        let sum = self.add_words(Add, &product, &[low, high]);
        let (fraction, quotient) = (sum[0], self.bare_by(Add, sum[1], 1));
        let multiple = self.bare(Multiply, quotient, divisor);
        let rest = self.bare(Subtract, low, multiple);

        let (too_large, more) = (self.is_below(fraction, rest), self.bare(Add, rest, divisor));
        let rest = self.select(Test::Below, &[fraction, rest], [more, rest], Type::INTEGER);
        let (is_right, less) = (self.is_below(rest, divisor), self.bare(Subtract, rest, divisor));
        let rest = self.select(Test::Below, &[rest, divisor], [rest, less], Type::INTEGER);
        let excess = self.bare(Add, too_large, is_right);
        let quotient = self.bare(Subtract, quotient, excess);
        (self.bare_by(Add, quotient, 1), rest)
    }

    /// ⌊(2¹²⁸ − 1) / d⌋ − 2⁶⁴, by Newton's method from 11 bits through 21 and 34 to all.
    fn reciprocal(&mut self, d: Value) -> Value {
        let d9 = self.bare_by(ShiftRightUnsigned, d, 55);
        let d9 = self.bare_by(IntOp::Or, d9, 256);
        let (seed, d9) = (self.function.integer(((1 << 19) - 3 * 256) << TAG_BITS), self.tag(d9));
        let v0 = self.bare(Divide, seed, d9);

        let d40 = self.bare_by(ShiftRightUnsigned, d, 24);
        let (d40, square) = (self.bare_by(Add, d40, 1), self.bare(Multiply, v0, v0));
        let error = self.bare(Multiply, square, d40);
        let v1 = self.refine(Subtract, (v0, 11), (error, 40));
        let v1 = self.bare_by(Subtract, v1, 1);

        let (unit, product) = (self.function.integer(1 << 60), self.bare(Multiply, v1, d40));
        let error = self.bare(Subtract, unit, product);
        let error = self.bare(Multiply, v1, error);
        let v2 = self.refine(Add, (v1, 13), (error, 47));

        let (odd, half) = (self.bare_by(And, d, 1), self.bare_by(ShiftRightUnsigned, d, 1));
        let (d63, lost) = (self.bare(Add, half, odd), self.bare_by(ShiftRightUnsigned, v2, 1));
        let (lost, product) = (self.bare(Multiply, lost, odd), self.bare(Multiply, v2, d63));
        let error = self.bare(Subtract, lost, product);
        let error = self.bare(MultiplyHighUnsigned, v2, error);
        let v3 = self.refine(Add, (v2, 31), (error, 1));

        let product = [Multiply, MultiplyHighUnsigned].map(|half| self.bare(half, v3, d));
        let excess = self.add_words(Add, &product, &[d, d])[1];
        self.bare(Subtract, v3, excess)
    }

    /// `(estimate << left) op (error >> right)`.
    fn refine(
        &mut self,
        op: IntOp,
        (estimate, left): (Value, i64),
        (error, right): (Value, i64),
    ) -> Value {
        let estimate = self.bare_by(ShiftLeft, estimate, left);
        let error = self.bare_by(ShiftRightUnsigned, error, right);
        self.bare(op, estimate, error)
    }
}
