//! Exact integers of any size.
//!
//! Invariant: work that is linear in the limbs is done where they lie, on our heap. Only work that
//! outweighs a copy crosses over to `dashu`, which has the subquadratic algorithms.

use std::cmp::Ordering;
use std::ops::Deref;

use dashu_base::{DivRem, SquareRootRem};
use dashu_int::UBig;

use super::long::{self, Cost};
use super::{flonum, half_gcd, limbs};
use crate::runtime::{Runtime, Value};

/// Up to so many limbs in the shorter factor, the schoolbook method is the quickest.
const SCHOOLBOOK_FACTOR: usize = 24;
/// The same for a divisor or its quotient.
const SCHOOLBOOK_DIVISOR: usize = 40;

/// A fixnum or a bignum.
#[derive(Clone, Copy)]
pub struct Integer<'h>(Value<'h>);

/// The integer that a quotient is rounded to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// Halves go to the even neighbour.
    Nearest,
}

/// The sign and the limbs of any integer. Zero has no limbs.
pub(super) struct Magnitude<'h> {
    pub negative: bool,
    small: [u64; 1],
    big: Option<&'h [u64]>,
}

impl Deref for Magnitude<'_> {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        self.big.unwrap_or(&self.small[..usize::from(self.small[0] != 0)])
    }
}

impl<'h> Integer<'h> {
    pub const ZERO: Self = Self::small(0);
    pub const ONE: Self = Self::small(1);

    pub const fn small(n: i32) -> Self {
        Integer(Value::small(n))
    }

    #[inline(always)]
    pub fn of(value: Value<'h>) -> Option<Self> {
        (value.as_fixnum().is_some() || value.as_bignum().is_some()).then_some(Integer(value))
    }

    #[inline(always)]
    pub fn from_i64(rt: &'h Runtime, n: i64) -> Self {
        Value::fixnum(n)
            .map_or_else(|| Self::from_u128(rt, n < 0, n.unsigned_abs().into()), Integer)
    }

    #[inline(always)]
    pub fn from_i128(rt: &'h Runtime, n: i128) -> Self {
        match i64::try_from(n) {
            Ok(n) => Self::from_i64(rt, n),
            Err(_) => Self::from_u128(rt, n < 0, n.unsigned_abs()),
        }
    }

    #[inline(never)]
    fn from_u128(rt: &'h Runtime, negative: bool, n: u128) -> Self {
        Self::from_limbs(rt, negative, &[n as u64, (n >> limbs::BITS) as u64])
    }

    #[inline(always)]
    pub fn from_limbs(rt: &'h Runtime, negative: bool, limbs: &[u64]) -> Self {
        Self::build(rt, negative, limbs.len(), |out| out.copy_from_slice(limbs))
    }

    /// `fill` must write each of the `len` limbs.
    #[inline(always)]
    pub fn build(
        rt: &'h Runtime,
        negative: bool,
        len: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Self {
        Integer(rt.integer(negative, len, fill))
    }

    #[inline(always)]
    pub(super) fn magnitude(self) -> Magnitude<'h> {
        match (self.to_fixnum(), self.0.as_bignum()) {
            (Some(n), _) => Magnitude { negative: n < 0, small: [n.unsigned_abs()], big: None },
            (_, Some((negative, limbs))) => Magnitude { negative, small: [0], big: Some(limbs) },
            _ => unreachable!("an integer is a fixnum or a bignum"),
        }
    }

    #[inline(always)]
    pub fn to_fixnum(self) -> Option<i64> {
        self.0.as_fixnum()
    }

    #[inline]
    pub fn to_i128(self) -> Option<i128> {
        let magnitude = self.magnitude();
        let n = i128::try_from(to_u128(&magnitude)?).ok()?;
        Some(if magnitude.negative { -n } else { n })
    }

    /// The nearest double.
    #[inline]
    pub fn to_f64(self) -> f64 {
        if let Some(n) = self.to_fixnum() {
            return n as f64;
        }
        let magnitude = self.magnitude();
        flonum::nearest(magnitude.negative, &magnitude, 0, false)
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0 == Self::ZERO.0
    }

    #[inline(always)]
    pub fn is_one(self) -> bool {
        self.0 == Self::ONE.0
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.magnitude().negative
    }

    #[inline]
    pub fn is_odd(self) -> bool {
        self.magnitude().first().is_some_and(|limb| limb & 1 == 1)
    }

    /// The number of bits in the magnitude.
    pub fn bit_length(self) -> usize {
        limbs::bit_length(&self.magnitude())
    }

    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        let (a, b) = (self.magnitude(), other.magnitude());
        match (a.negative, b.negative) {
            (false, false) => limbs::compare(&a, &b),
            (true, true) => limbs::compare(&b, &a),
            (a, b) => b.cmp(&a),
        }
    }

    pub fn negate(self, rt: &'h Runtime) -> Self {
        Self::ZERO.subtract(rt, self)
    }

    pub fn abs(self, rt: &'h Runtime) -> Self {
        if self.is_negative() { self.negate(rt) } else { self }
    }

    #[inline]
    pub fn add(self, rt: &'h Runtime, other: Self) -> Self {
        match (self.to_fixnum(), other.to_fixnum()) {
            (Some(a), Some(b)) => Self::from_i64(rt, a + b),
            _ => self.add_limbs(rt, other, false),
        }
    }

    #[inline]
    pub fn subtract(self, rt: &'h Runtime, other: Self) -> Self {
        match (self.to_fixnum(), other.to_fixnum()) {
            (Some(a), Some(b)) => Self::from_i64(rt, a - b),
            _ => self.add_limbs(rt, other, true),
        }
    }

    fn add_limbs(self, rt: &'h Runtime, other: Self, subtract: bool) -> Self {
        let (a, b) = (self.magnitude(), other.magnitude());
        let (negative, b_negative) = (a.negative, b.negative != subtract);
        let (a, b) = (&*a, &*b);
        if b.is_empty() {
            self
        } else if negative == b_negative {
            let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
            Self::build(rt, negative, a.len() + 1, |out| limbs::add(out, a, b))
        } else {
            let (negative, a, b) =
                if limbs::compare(a, b).is_lt() { (b_negative, b, a) } else { (negative, a, b) };
            Self::build(rt, negative, a.len(), |out| limbs::subtract(out, a, b))
        }
    }

    #[inline]
    pub fn multiply(self, rt: &'h Runtime, other: Self) -> Self {
        match (self.to_fixnum(), other.to_fixnum()) {
            (Some(a), Some(b)) => Self::from_i128(rt, i128::from(a) * i128::from(b)),
            (Some(1), _) => other,
            (_, Some(1)) => self,
            (Some(0), _) | (_, Some(0)) => Self::ZERO,
            _ => self.multiply_limbs(rt, other),
        }
    }

    fn multiply_limbs(self, rt: &'h Runtime, other: Self) -> Self {
        let (a, b) = (self.magnitude(), other.magnitude());
        let (negative, len) = (a.negative != b.negative, a.len() + b.len());
        let (long, short) = if a.len() < b.len() { (&*b, &*a) } else { (&*a, &*b) };
        if short.len() <= SCHOOLBOOK_FACTOR {
            return Self::build(rt, negative, len, |out| limbs::multiply(out, long, short));
        }
        let (a, b) = (UBig::from_words(long), (self.0 != other.0).then(|| UBig::from_words(short)));
        let product = long::run(rt, Cost::PRODUCT, len, move |_| match b {
            Some(b) => a * b,
            None => a.sqr(),
        });
        Self::from_limbs(rt, negative, product.as_words())
    }

    /// The quotient and the remainder. The divisor is not zero.
    #[inline]
    pub fn divide(self, rt: &'h Runtime, divisor: Self, rounding: Rounding) -> (Self, Self) {
        let (quotient, rest) = self.divide_truncating(rt, divisor);
        if rounding == Rounding::Truncate || rest.is_zero() {
            return (quotient, rest);
        }
        let negative = rest.is_negative() != divisor.is_negative();
        let away_from_zero = match rounding {
            Rounding::Truncate => false,
            Rounding::Floor => negative,
            Rounding::Ceiling => !negative,
            Rounding::Nearest => {
                let order = limbs::compare(&rest.add(rt, rest).magnitude(), &divisor.magnitude());
                order.is_gt() || order.is_eq() && quotient.is_odd()
            }
        };
        match (away_from_zero, negative) {
            (false, _) => (quotient, rest),
            (true, true) => (quotient.subtract(rt, Self::ONE), rest.add(rt, divisor)),
            (true, false) => (quotient.add(rt, Self::ONE), rest.subtract(rt, divisor)),
        }
    }

    /// The quotient by a divisor that is known to leave no remainder.
    #[inline]
    pub fn divide_exactly(self, rt: &'h Runtime, divisor: Self) -> Self {
        if divisor.is_one() { self } else { self.divide_truncating(rt, divisor).0 }
    }

    /// The remainder alone, which spares a small divisor the long quotient.
    #[inline]
    pub fn remainder(self, rt: &'h Runtime, divisor: Self, rounding: Rounding) -> Self {
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let (&[limb], Rounding::Truncate | Rounding::Floor) = (&*b, rounding) else {
            return self.divide(rt, divisor, rounding).1;
        };
        let rest = if limb.is_power_of_two() {
            limbs::window(&a, 0) & (limb - 1)
        } else {
            limbs::divide(&a, limb, |_, _| ())
        };
        if rounding == Rounding::Floor && a.negative != b.negative && rest != 0 {
            Self::from_limb(rt, b.negative, limb - rest)
        } else {
            Self::from_limb(rt, a.negative, rest)
        }
    }

    #[inline]
    fn from_limb(rt: &'h Runtime, negative: bool, limb: u64) -> Self {
        Self::from_i128(rt, if negative { -i128::from(limb) } else { limb.into() })
    }

    #[inline]
    fn divide_truncating(self, rt: &'h Runtime, divisor: Self) -> (Self, Self) {
        match (self.to_fixnum(), divisor.to_fixnum()) {
            (Some(a), Some(b)) => (Self::from_i64(rt, a / b), Self::from_i64(rt, a % b)),
            _ => self.divide_limbs(rt, divisor),
        }
    }

    fn divide_limbs(self, rt: &'h Runtime, divisor: Self) -> (Self, Self) {
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let negative = a.negative != b.negative;
        if limbs::compare(&a, &b).is_lt() {
            (Self::ZERO, self)
        } else if let [limb] = *b {
            let mut rest = 0;
            let quotient = Self::build(rt, negative, a.len(), |out| {
                rest = limbs::divide(&a, limb, |at, quotient| out[at] = quotient);
            });
            (quotient, Self::from_limb(rt, a.negative, rest))
        } else if b.len().min(a.len() - b.len()) <= SCHOOLBOOK_DIVISOR {
            let mut quotient = Self::ZERO;
            let rest = Self::build(rt, a.negative, a.len() + 1, |rest| {
                let len = a.len() - b.len() + 1;
                quotient =
                    Self::build(rt, negative, len, |out| limbs::divide_long(out, rest, &a, &b));
            });
            (quotient, rest)
        } else {
            let (quotient, rest) = div_rem(rt, UBig::from_words(&a), UBig::from_words(&b));
            let quotient = Self::from_limbs(rt, negative, quotient.as_words());
            (quotient, Self::from_limbs(rt, a.negative, rest.as_words()))
        }
    }

    pub fn gcd(self, rt: &'h Runtime, other: Self) -> Self {
        match (&*self.magnitude(), &*other.magnitude()) {
            ([], _) => other.abs(rt),
            (_, []) => self.abs(rt),
            ([1], _) | (_, [1]) => Self::ONE,
            (&[a], &[b]) => Self::from_limb(rt, false, limbs::gcd(a, b)),
            (long, &[limb]) | (&[limb], long) => {
                Self::from_limb(rt, false, limbs::gcd(limb, limbs::divide(long, limb, |_, _| ())))
            }
            (a, b) => {
                let (len, a, b) = (a.len().max(b.len()), UBig::from_words(a), UBig::from_words(b));
                let gcd =
                    long::run(rt, Cost::GCD, len, |is_abandoned| half_gcd::gcd(a, b, is_abandoned));
                Self::from_limbs(rt, false, gcd.as_words())
            }
        }
    }

    pub fn lcm(self, rt: &'h Runtime, other: Self) -> Self {
        if self.is_zero() {
            return self;
        }
        self.divide_exactly(rt, self.gcd(rt, other)).multiply(rt, other).abs(rt)
    }

    /// The floor of the square root of the magnitude, and what is left over.
    pub fn sqrt_rest(self, rt: &'h Runtime) -> (Self, Self) {
        if let Some(n) = self.to_fixnum().map(i64::abs) {
            let root = n.isqrt();
            return (Self::from_i64(rt, root), Self::from_i64(rt, n - root * root));
        }
        let n = UBig::from_words(&self.magnitude());
        let (root, rest) = long::run(rt, Cost::ROOT, n.as_words().len(), move |_| n.sqrt_rem());
        (Self::from_limbs(rt, false, root.as_words()), Self::from_limbs(rt, false, rest.as_words()))
    }
}

pub(super) fn div_rem(rt: &Runtime, a: UBig, b: UBig) -> (UBig, UBig) {
    long::run(rt, Cost::QUOTIENT, a.as_words().len(), move |_| a.div_rem(b))
}

#[inline]
fn to_u128(limbs: &[u64]) -> Option<u128> {
    match *limbs {
        [] => Some(0),
        [low] => Some(low.into()),
        [low, high] => Some(limbs::join(high, low)),
        _ => None,
    }
}

impl<'h> From<Integer<'h>> for Value<'h> {
    #[inline(always)]
    fn from(integer: Integer<'h>) -> Self {
        integer.0
    }
}
