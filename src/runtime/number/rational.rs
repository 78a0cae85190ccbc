//! Exact rational numbers.
//!
//! Invariant: the parts have no common factor, and the denominator is positive. Where the parts are
//! large, sums and products cancel before they multiply (Knuth, volume 2, section 4.5.1), which
//! keeps each gcd small.

use std::cmp::Ordering;

use dashu_base::DivRem;
use dashu_int::UBig;

use super::integer::div_rem;
use super::{Integer, Rounding, flonum, limbs};
use crate::runtime::heap::Tuple;
use crate::runtime::{Kind, Result, Runtime, Value};

/// A ratio, or an integer over one.
#[derive(Clone, Copy)]
pub struct Rational<'h> {
    pub(super) numerator: Integer<'h>,
    pub(super) denominator: Integer<'h>,
}

/// A fraction whose parts are so small that a sum of two products fits a word. Its denominator is
/// positive.
#[derive(Clone, Copy)]
pub(super) struct SmallRatio(i64, i64);

impl SmallRatio {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        let small = |n: Value| n.as_fixnum().filter(|n| n.abs() < 1 << 31);
        match Tuple::<2>::of(value, Kind::Ratio) {
            Some(ratio) => Some(SmallRatio(small(ratio.get(0))?, small(ratio.get(1))?)),
            None => Some(SmallRatio(small(value)?, 1)),
        }
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        (self.0 * other.1).cmp(&(other.0 * self.1))
    }

    #[inline(always)]
    pub fn add(self, rt: &Runtime, other: Self) -> Rational<'_> {
        let (above, below) = (self.0 * other.1 + other.0 * self.1, self.1 * other.1);
        // To add an integer brings in no common factor.
        match self.1 == 1 || other.1 == 1 {
            true => Rational::from_words(rt, above, below),
            false => Rational::reduced(rt, above, below),
        }
    }

    #[inline(always)]
    pub fn subtract(self, rt: &Runtime, other: Self) -> Rational<'_> {
        self.add(rt, SmallRatio(-other.0, other.1))
    }

    #[inline(always)]
    pub fn multiply(self, rt: &Runtime, other: Self) -> Rational<'_> {
        Rational::reduced(rt, self.0 * other.0, self.1 * other.1)
    }

    /// `None` for a division by zero.
    #[inline(always)]
    pub fn divide(self, rt: &Runtime, other: Self) -> Option<Rational<'_>> {
        let reciprocal = SmallRatio(other.1 * other.0.signum(), other.0.abs());
        (other.0 != 0).then(|| self.multiply(rt, reciprocal))
    }
}

impl<'h> Rational<'h> {
    pub const fn whole(numerator: Integer<'h>) -> Self {
        Rational { numerator, denominator: Integer::ONE }
    }

    #[inline]
    pub fn of(value: Value<'h>) -> Option<Self> {
        let Some(ratio) = value.as_fields(Kind::Ratio) else {
            return Integer::of(value).map(Self::whole);
        };
        let (numerator, denominator) = (Integer::of(ratio.get(0))?, Integer::of(ratio.get(1))?);
        Some(Rational { numerator, denominator })
    }

    /// Reduces a fraction, whose denominator is not zero.
    #[inline]
    pub fn new(rt: &'h Runtime, numerator: Integer<'h>, denominator: Integer<'h>) -> Self {
        if let (Some(above), Some(below @ 1..)) = (numerator.to_fixnum(), denominator.to_fixnum()) {
            return Self::reduced(rt, above, below);
        }
        let gcd = numerator.gcd(rt, denominator);
        let gcd = if denominator.is_negative() { gcd.negate(rt) } else { gcd };
        Rational {
            numerator: numerator.divide_exactly(rt, gcd),
            denominator: denominator.divide_exactly(rt, gcd),
        }
    }

    /// The denominator is positive.
    #[inline(always)]
    fn reduced(rt: &'h Runtime, above: i64, below: i64) -> Self {
        let gcd = limbs::gcd(above.unsigned_abs(), below.unsigned_abs()) as i64;
        let (above, below) = if gcd == 1 { (above, below) } else { (above / gcd, below / gcd) };
        Self::from_words(rt, above, below)
    }

    #[inline(always)]
    fn from_words(rt: &'h Runtime, above: i64, below: i64) -> Self {
        Rational {
            numerator: Integer::from_i64(rt, above),
            denominator: Integer::from_i64(rt, below),
        }
    }

    /// `None` for an infinity or a NaN.
    pub fn from_f64(rt: &'h Runtime, x: f64) -> Option<Self> {
        let (mantissa, exponent) = flonum::decompose(x.is_finite().then_some(x)?);
        Some(Rational {
            numerator: Integer::from_i64(rt, mantissa).shift_left(rt, exponent.max(0) as usize),
            denominator: Integer::ONE.shift_left(rt, (-exponent).max(0) as usize),
        })
    }

    #[inline(always)]
    pub fn to_value(self, rt: &'h Runtime) -> Value<'h> {
        match self.to_integer() {
            Some(integer) => integer.into(),
            None => {
                rt.fields(Kind::Ratio, &[self.numerator.into(), self.denominator.into()]).into()
            }
        }
    }

    #[inline]
    pub fn to_integer(self) -> Option<Integer<'h>> {
        self.denominator.is_one().then_some(self.numerator)
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        let is_double = |n: Integer| n.bit_length() <= f64::MANTISSA_DIGITS as usize;
        if self.denominator.is_one() || is_double(self.numerator) && is_double(self.denominator) {
            return self.numerator.to_f64() / self.denominator.to_f64();
        }
        self.scaled_to_f64(0)
    }

    /// The double nearest to `self × 2^exponent`.
    pub(super) fn scaled_to_f64(self, exponent: i64) -> f64 {
        let shift = 64 - self.rough_exponent();
        let (quotient, more) = self.scaled(shift);
        flonum::nearest(self.is_negative(), quotient.as_words(), exponent - shift, more)
    }

    /// The floor of `|self| × 2^shift`, and whether that leaves anything over.
    pub(super) fn scaled(self, shift: i64) -> (UBig, bool) {
        let above = UBig::from_words(&self.numerator.magnitude()) << shift.max(0) as usize;
        let below = UBig::from_words(&self.denominator.magnitude()) << (-shift).max(0) as usize;
        let (quotient, rest) = above.div_rem(below);
        (quotient, !rest.is_zero())
    }

    /// The binary logarithm of the magnitude, to within one.
    pub(super) fn rough_exponent(self) -> i64 {
        self.numerator.bit_length() as i64 - self.denominator.bit_length() as i64
    }

    pub fn numerator(self) -> Integer<'h> {
        self.numerator
    }

    pub fn denominator(self) -> Integer<'h> {
        self.denominator
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.numerator.is_zero()
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.numerator.is_negative()
    }

    pub fn compare(self, rt: &'h Runtime, other: Self) -> Ordering {
        if self.denominator.compare(other.denominator).is_eq() {
            return self.numerator.compare(other.numerator);
        }
        let left = self.numerator.multiply(rt, other.denominator);
        left.compare(other.numerator.multiply(rt, self.denominator))
    }

    pub fn negate(self, rt: &'h Runtime) -> Self {
        Rational { numerator: self.numerator.negate(rt), ..self }
    }

    pub fn add(self, rt: &'h Runtime, other: Self) -> Self {
        let common = self.denominator.gcd(rt, other.denominator);
        let [own, others] = [self, other].map(|q| q.denominator.divide_exactly(rt, common));
        let sum = self.numerator.multiply(rt, others).add(rt, other.numerator.multiply(rt, own));
        let cancelled = sum.gcd(rt, common);
        Rational {
            numerator: sum.divide_exactly(rt, cancelled),
            denominator: own.multiply(rt, other.denominator.divide_exactly(rt, cancelled)),
        }
    }

    pub fn multiply(self, rt: &'h Runtime, other: Self) -> Self {
        let left = Self::new(rt, self.numerator, other.denominator);
        let right = Self::new(rt, other.numerator, self.denominator);
        Rational {
            numerator: left.numerator.multiply(rt, right.numerator),
            denominator: left.denominator.multiply(rt, right.denominator),
        }
    }

    /// The number is not zero.
    pub fn reciprocal(self, rt: &'h Runtime) -> Self {
        let flipped = Rational { numerator: self.denominator, denominator: self.numerator.abs(rt) };
        if self.is_negative() { flipped.negate(rt) } else { flipped }
    }

    pub fn round(self, rt: &'h Runtime, rounding: Rounding) -> Integer<'h> {
        self.to_integer().unwrap_or_else(|| self.numerator.divide(rt, self.denominator, rounding).0)
    }

    /// The simplest rational that differs from this one by no more than `tolerance`, which is not
    /// negative. Its continued fraction is that of both ends, as far as they agree. The work is
    /// quadratic, so it takes interrupts, and keeps its steps off the heap.
    pub fn simplest_within(self, rt: &'h Runtime, tolerance: Self) -> Result<'h, Self> {
        let size = if self.is_negative() { self.negate(rt) } else { self };
        if size.compare(rt, tolerance).is_le() {
            return Ok(Self::whole(Integer::ZERO));
        }
        let [[mut a, mut b], [mut c, mut d]] = [tolerance.negate(rt), tolerance].map(|offset| {
            let end = size.add(rt, offset);
            [end.numerator, end.denominator].map(|n| UBig::from_words(&n.magnitude()))
        });
        let (mut latest, mut earlier) = ([UBig::ONE, UBig::ZERO], [UBig::ZERO, UBig::ONE]);
        let mut add_term = |term: &UBig| {
            let next = [0, 1].map(|at| term * &latest[at] + &earlier[at]);
            earlier = std::mem::replace(&mut latest, next);
        };
        // The interval goes from a/b to c/d.
        loop {
            rt.check_interrupt()?;
            let (whole, low_rest) = div_rem(rt, a, b.clone());
            let high_rest = c - &whole * &d;
            if low_rest.is_zero() || high_rest >= d {
                add_term(&(whole + u8::from(!low_rest.is_zero())));
                break;
            }
            add_term(&whole);
            (a, b, c, d) = (d, high_rest, b, low_rest);
        }
        Ok(Rational {
            numerator: Integer::from_limbs(rt, self.is_negative(), latest[0].as_words()),
            denominator: Integer::from_limbs(rt, false, latest[1].as_words()),
        })
    }
}
