//! `expt`.
//!
//! Invariant: the size of an exact power is estimated, and refused if need be, before any of it is
//! computed; and an interrupt is taken between two squarings.

use std::f64::consts::PI;

use dashu_int::UBig;

use super::Real::Exact;
use super::elementary::{self, scaled_doubles};
use super::inexact_complex::InexactComplex;
use super::long::{self, Cost};
use super::parse::limbs_for;
use super::{Integer, Number, Rational, Real, Rounding, check_bits, flonum};
use crate::runtime::primitive::{FromValue, IntoValue};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Value};

#[inline(always)]
pub fn expt<'h>(rt: &'h Runtime, base: Value<'h>, power: Value<'h>) -> Result<'h> {
    let fixnum =
        || Value::fixnum(base.as_fixnum()?.checked_pow(power.as_fixnum()?.try_into().ok()?)?);
    fixnum().map_or_else(|| beyond_fixnums(rt, base, power), Ok)
}

#[inline(never)]
fn beyond_fixnums<'h>(rt: &'h Runtime, base: Value<'h>, power: Value<'h>) -> Result<'h> {
    if let Some(small) = small_power(base, power) {
        return Ok(Integer::from_i128(rt, small).into());
    }
    match (base.as_flonum(), Integer::of(power), power.as_flonum()) {
        (Some(x), Some(n), _) => Ok(rt.flonum(flonum_power(x, n))),
        (Some(x), _, Some(y)) if x > 0.0 => Ok(rt.flonum(flonum::power(x, y))),
        _ => Ok(general(rt, Number::check(base)?, Number::check(power)?)?.into_value(rt)),
    }
}

/// A power too long for a fixnum may still need no bignum on its way. `expt` tries 64 bits first,
/// since their products are cheaper.
#[inline]
fn small_power(base: Value, power: Value) -> Option<i128> {
    i128::from(base.as_fixnum()?).checked_pow(power.as_fixnum()?.try_into().ok()?)
}

/// The parity is taken first, since rounding a long exponent makes it even.
#[inline]
fn flonum_power(x: f64, n: Integer) -> f64 {
    if n.to_f64() == 2.0 {
        return x * x;
    }
    let magnitude = flonum::power(x.abs(), n.to_f64());
    if n.is_odd() { flonum::copy_sign(magnitude, x) } else { magnitude }
}

/// Every case but that of a flonum to an exact integer.
fn general<'h>(rt: &'h Runtime, base: Number<'h>, power: Number<'h>) -> Result<'h, Number<'h>> {
    let exact = base.re.both(power.re);
    if let Some(n) = power.to_real().and_then(Real::as_exact_integer) {
        return integer_power(rt, base, n);
    }
    if base.is_zero() && (exact || base.to_real().and(power.to_real()).is_none()) {
        return match power.re.sign() {
            Some(sign) if sign.is_gt() => Ok(Real::ZERO.exact_if(exact).into()),
            _ if power.is_zero() => Ok(1.0.into()),
            _ => Err(zero_to(rt, power)),
        };
    }
    if let Some(Exact(q)) = power.to_real()
        && let Some(root) = exact_root(rt, base, q.denominator)
    {
        return integer_power(rt, root, q.numerator);
    }
    Ok(match (base.to_real(), power.to_real()) {
        (Some(x), Some(y)) if x.is_negative() && y.is_finite() && !y.is_integer() => {
            InexactComplex::polar(real_power(x.abs(rt), y), PI * half_turns(rt, y)).into()
        }
        (Some(x), Some(y)) => real_power(x, y).into(),
        _ => elementary::exp(power.multiply(rt, elementary::log(base))),
    })
}

fn zero_to<'h>(rt: &'h Runtime, power: Number<'h>) -> Raise<'h> {
    // R6RS counts this as a restriction of the implementation.
    Raise::error(ErrorKind::DivideByZero, "zero cannot be raised to", [power.into_value(rt)])
        .with_detail(rt.list([rt.intern(ErrorKind::Limit.name()).into()]))
}

/// An angle of `y` half turns without its whole turns, which rounding would blur.
fn half_turns<'h>(rt: &'h Runtime, y: Real<'h>) -> f64 {
    let Exact(q) = y else { return y.to_f64() % 2.0 };
    let turn = q.denominator.add(rt, q.denominator);
    Rational { numerator: q.numerator.remainder(rt, turn, Rounding::Truncate), ..q }.to_f64()
}

fn real_power(base: Real, power: Real) -> f64 {
    let power = match power.to_f64() {
        // Zero and infinity tell the least power from none.
        x if x == 0.0 && !power.is_zero() => 0.0_f64.next_up().copysign(x),
        x => x,
    };
    match scaled_doubles(base, Real::ZERO) {
        (scaled, 0) => flonum::power(scaled.re, power),
        // The base is beyond the range of doubles, and so is its square.
        _ if power.abs() >= 2.0 => base.to_f64().powf(power),
        (scaled, exponent) => {
            let twos = exponent as f64 * power;
            let fraction = (exponent as f64).mul_add(power, -twos.trunc());
            flonum::scale(scaled.re.powf(power) * fraction.exp2(), twos as i64)
        }
    }
}

/// The principal root of that degree, if it is exact and easily found.
fn exact_root<'h>(rt: &'h Runtime, z: Number<'h>, degree: Integer<'h>) -> Option<Number<'h>> {
    let degree = degree.to_fixnum()? as usize;
    if degree == 2 && z.is_exact() {
        return Some(elementary::sqrt(rt, z)).filter(|root| root.is_exact());
    }
    let Exact(q) = z.to_real().filter(|x| !x.is_negative())? else { return None };
    let root = |n: Integer<'h>| {
        if n.bit_length() <= degree {
            return n.is_one().then_some(n);
        }
        let n = UBig::from_words(&n.magnitude());
        let root = long::run(rt, Cost::GCD, n.as_words().len(), move |_| {
            Some(n.nth_root(degree)).filter(|root| root.pow(degree) == n)
        });
        root.map(|root| Integer::from_limbs(rt, false, root.as_words()))
    };
    Some(
        Exact(Rational { numerator: root(q.numerator)?, denominator: root(q.denominator)? }).into(),
    )
}

fn integer_power<'h>(rt: &'h Runtime, base: Number<'h>, n: Integer<'h>) -> Result<'h, Number<'h>> {
    let one = Number::from(Real::ONE);
    if n.is_zero() {
        return Ok(if base.is_exact() { one } else { one.to_inexact() });
    }
    if base.is_exact() {
        let bits = bits_per_factor(rt, base);
        if bits > 0.0 {
            let operands = [base.into_value(rt), n.into()];
            check_bits(rt, bits * n.to_f64().abs(), Cost::PRODUCT.scratch, &operands)?;
        } else if n.to_fixnum().is_none() && !base.is_zero() {
            // The powers of ±1 and ±i repeat.
            return integer_power(rt, base, n.remainder(rt, Integer::small(4), Rounding::Floor));
        }
    }
    let count = n.abs(rt);
    let power = match base.to_real() {
        Some(Exact(q)) => Number::from(Exact(Rational {
            numerator: q.numerator.power(rt, count)?,
            denominator: q.denominator.power(rt, count)?,
        })),
        _ => by_squaring(rt, base, count, |a, b| a.multiply(rt, b))?,
    };
    // Once a square has left the range of doubles, its parts make NaNs of each other.
    let magnitude = |z: Number| z.to_doubles().magnitude();
    if !base.is_exact() && magnitude(base).is_normal() && !magnitude(power).is_normal() {
        return Ok(elementary::exp(elementary::log(base).multiply(rt, Real::from(n).into())));
    }
    if n.is_negative() {
        return one.divide(rt, power).ok_or_else(|| zero_to(rt, Real::from(n).into()));
    }
    Ok(power)
}

/// About how many bits each further factor of an exact base adds to its power.
fn bits_per_factor<'h>(rt: &'h Runtime, base: Number<'h>) -> f64 {
    let log2 = |n: Integer| match n.to_fixnum() {
        Some(n) => (n.abs().max(1) as f64).log2(),
        None => n.bit_length() as f64,
    };
    let bits =
        |x: Real<'h>| x.to_exact(rt).map_or(0.0, |q| log2(q.numerator) + log2(q.denominator));
    base.to_real().map_or_else(|| bits(base.norm(rt)) + bits(base.re) + bits(base.im), bits)
}

impl<'h> Integer<'h> {
    /// The caller bounds the exponent.
    pub fn power_of_ten(rt: &'h Runtime, exponent: usize) -> Self {
        let power = move |_: &_| UBig::from_word(10).pow(exponent);
        Self::from_limbs(
            rt,
            false,
            long::run(rt, Cost::QUOTIENT, limbs_for(exponent, 10), power).as_words(),
        )
    }

    /// The count is positive, and the result is known to fit.
    pub(super) fn power(self, rt: &'h Runtime, count: Self) -> Result<'h, Self> {
        // Factors of two cost only a shift.
        let Some(twos) = self.lowest_bit() else { return Ok(self) };
        let odd = by_squaring(rt, self.shift_right(rt, twos), count, |a, b| a.multiply(rt, b))?;
        odd.shift(rt, count.multiply(rt, Self::from_i64(rt, twos as i64)))
    }
}

/// `base` to a positive power.
fn by_squaring<'h, T: Copy>(
    rt: &'h Runtime,
    base: T,
    count: Integer<'h>,
    multiply: impl Fn(T, T) -> T,
) -> Result<'h, T> {
    (0..count.bit_length() - 1).rev().try_fold(base, |power, at| {
        rt.check_interrupt()?;
        let square = multiply(power, power);
        Ok(if count.bit(at) { multiply(square, base) } else { square })
    })
}
