//! The numeric tower: integers, rationals, flonums and complex numbers.
//!
//! Invariant: a number has one representation. An integer that fits a fixnum is one, a bignum has
//! no leading zero, a ratio is in lowest terms with a denominator above one, and a complex number
//! has either two flonums as its parts, or two exact ones of which the imaginary is not zero. So
//! [`eqv`] compares representations. Checked by `library::numbers::tests`.
//!
//! Each floor of the tower is a view of values, built on the floor below: [`Integer`],
//! [`Rational`], [`Real`], [`Number`]. The functions in [`arithmetic`] take plain values, and try
//! the common cases before they climb.

#![forbid(unsafe_code)]

pub mod arithmetic;
mod bits;
mod complex;
pub mod elementary;
pub mod flonum;
mod format;
mod half_gcd;
mod inexact_complex;
mod integer;
mod limbs;
mod long;
mod parse;
mod power;
mod rational;
mod real;

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

pub use complex::Number;
pub use format::format;
pub use integer::{Integer, Rounding};
pub use parse::parse;
pub use power::expt;
pub use rational::Rational;
pub use real::Real;

use super::primitive::from_value;
use super::{ErrorKind, Kind, Raise, Result, Runtime, Value};

/// The most bits that a power or a shift may be asked for, however large the heap: over a billion
/// digits. One multiplication of that size takes many seconds.
const MAX_BITS: u64 = 1 << 32;

from_value! { 'h;
    Integer<'h>, "an exact integer" => Integer::of;
    Real<'h>,    "a real number"    => Real::of;
    Number<'h>,  "a number"         => Number::of;
}

#[inline(always)]
pub fn is_number(value: Value) -> bool {
    use Kind::{Complex, NegativeBignum, PositiveBignum, Ratio};
    value.as_fixnum().is_some()
        || value.as_flonum().is_some()
        || matches!(value.kind(), Some(PositiveBignum | NegativeBignum | Ratio | Complex))
}

/// `eqv?`, for any two values of which one is a number. All NaNs are the same.
pub fn eqv<'h>(a: Value<'h>, b: Value<'h>) -> bool {
    if a == b {
        true
    } else if let (Some(x), Some(y)) = (a.as_flonum(), b.as_flonum()) {
        flonum::canonical(x).to_bits() == flonum::canonical(y).to_bits()
    } else if let (Some(x), Some(y)) = (a.as_bignum(), b.as_bignum()) {
        x == y
    } else if let (Some(x), Some(y)) = (parts(a), parts(b)) {
        a.kind() == b.kind() && eqv(x.0, y.0) && eqv(x.1, y.1)
    } else {
        false
    }
}

/// A hash that agrees with [`eqv`], and is the same on every run.
pub fn hash(number: Value) -> u64 {
    let mut hasher = FxHasher::default();
    if let Some(x) = number.as_flonum() {
        // The low bits of a round double are all zero, and a multiplication would keep them so.
        let bits = flonum::canonical(x).to_bits();
        (bits ^ bits >> 32).hash(&mut hasher);
    } else if let Some((first, second)) = parts(number) {
        (hash(first), hash(second)).hash(&mut hasher);
    } else {
        (number.as_fixnum(), number.as_bignum()).hash(&mut hasher);
    }
    hasher.finish()
}

/// The bits in all the integers that an exact number is made of. Any other value has none.
pub fn exact_bits(value: Value) -> usize {
    match parts(value) {
        Some((first, second)) => exact_bits(first) + exact_bits(second),
        None => Integer::of(value).map_or(0, Integer::bit_length),
    }
}

/// The two fields of a ratio or a complex number.
fn parts(value: Value) -> Option<(Value, Value)> {
    let fields = value.as_fields(Kind::Ratio).or_else(|| value.as_fields(Kind::Complex))?;
    Some((fields.get(0), fields.get(1)))
}

#[inline]
pub fn from_i64(rt: &Runtime, n: i64) -> Value<'_> {
    Integer::from_i64(rt, n).into()
}

#[inline]
pub fn from_u64(rt: &Runtime, n: u64) -> Value<'_> {
    Integer::from_i128(rt, n.into()).into()
}

/// An exact integer, if it is in range.
#[inline]
pub fn to_i64(value: Value) -> Option<i64> {
    Integer::of(value)?.to_i128()?.try_into().ok()
}

/// An exact integer, if it is in range.
#[inline]
pub fn to_u64(value: Value) -> Option<u64> {
    Integer::of(value)?.to_i128()?.try_into().ok()
}

/// The double nearest to any real number.
#[inline]
pub fn to_f64(value: Value) -> Option<f64> {
    value.as_flonum().or_else(|| Some(Real::of(value)?.to_f64()))
}

#[cold]
pub fn divide_by_zero(dividend: Value) -> Raise {
    Raise::error(ErrorKind::DivideByZero, "division by zero when dividing", [dividend])
}

/// Refuses an integer of about so many bits, if it is beyond the limit or if the heap could never
/// hold that many copies of it.
fn check_bits<'h>(
    rt: &'h Runtime,
    bits: f64,
    copies: usize,
    operands: &[Value<'h>],
) -> Result<'h, ()> {
    if bits > MAX_BITS as f64 {
        let message = format!("the result would have more than {MAX_BITS} bits, given");
        return Err(Raise::error(ErrorKind::Limit, message, operands.iter().copied()));
    }
    rt.check_room((bits / 8.0) as usize, copies).map_err(|_| {
        let message = "the result is too large for the heap (see --max-heap), given";
        Raise::error(ErrorKind::Limit, message, operands.iter().copied())
    })
}
