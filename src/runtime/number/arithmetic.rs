//! Generic arithmetic and comparison on plain values.
//!
//! Invariant: the short cuts for fixnums, flonums, integers, small ratios and inexact complex numbers
//! give just what the general case in [`Number`] would. A wrong operand is reported from left to right.

use std::cmp::Ordering;

use super::inexact_complex::{InexactComplex, complex};
use super::rational::SmallRatio;
use super::{Integer, Number, Rational, Real, divide_by_zero, elementary};
use crate::runtime::primitive::{FromValue, IntoValue};
use crate::runtime::{Kind, Result, Runtime, Value};

/// Two flonums, or a flonum and a fixnum.
#[inline(always)]
fn doubles(a: Value, b: Value) -> Option<(f64, f64)> {
    match (a.as_flonum(), b.as_flonum()) {
        (Some(x), Some(y)) => Some((x, y)),
        (Some(x), None) => Some((x, b.as_fixnum()? as f64)),
        (None, Some(y)) => Some((a.as_fixnum()? as f64, y)),
        (None, None) => None,
    }
}

/// An inexact complex number, and a flonum or a fixnum.
#[inline(always)]
fn complex_and_double(z: Value, x: Value) -> Option<(InexactComplex, f64)> {
    Some((InexactComplex::of(z)?, x.as_flonum().or_else(|| Some(x.as_fixnum()? as f64))?))
}

/// Each row ends with the imaginary part of `z ∘ x` and of `x ∘ z`, for a complex `z` and a real `x`.
macro_rules! ring_operations {
    (|$z:ident, $x:ident| $($name:ident $operator:tt $real_last:expr, $real_first:expr;)*) => {$(
        #[inline]
        pub fn $name<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h> {
            #[inline(never)]
            fn general<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h> {
                if let (Some(a), Some(b)) = (Real::of(a), Real::of(b)) {
                    return Ok(a.$name(rt, b).into_value(rt));
                }
                Ok(Number::check(a)?.$name(rt, Number::check(b)?).into_value(rt))
            }
            #[inline(never)]
            fn short_cuts<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h> {
                if let (Some(p), Some(q)) = (SmallRatio::of(a), SmallRatio::of(b)) {
                    Ok(p.$name(rt, q).to_value(rt))
                } else if let (Some(z), Some(w)) = (InexactComplex::of(a), InexactComplex::of(b)) {
                    Ok((z $operator w).into_value(rt))
                } else if let Some(($z, $x)) = complex_and_double(a, b) {
                    Ok(complex($z.re $operator $x, $real_last).into_value(rt))
                } else if let Some(($z, $x)) = complex_and_double(b, a) {
                    Ok(complex($x $operator $z.re, $real_first).into_value(rt))
                } else {
                    general(rt, a, b)
                }
            }
            if let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b)) {
                Ok(a.$name(rt, b).into())
            } else if let Some((x, y)) = doubles(a, b) {
                Ok(rt.flonum(x $operator y))
            } else {
                short_cuts(rt, a, b)
            }
        }
    )*};
}

ring_operations! { |z, x|
    add      + z.im,     z.im;
    subtract - z.im,     -z.im;
    multiply * z.im * x, x * z.im;
}

#[inline]
pub fn divide<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h> {
    if let Some((x, y)) = doubles(a, b) {
        Ok(rt.flonum(x / y))
    } else if let (Some(p), Some(q)) = (SmallRatio::of(a), SmallRatio::of(b))
        && let Some(quotient) = p.divide(rt, q)
    {
        Ok(quotient.to_value(rt))
    } else if let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b))
        && !b.is_zero()
    {
        Ok(Rational::new(rt, a, b).to_value(rt))
    } else if let (Some(z), Some(w)) = (InexactComplex::of(a), InexactComplex::of(b)) {
        Ok((z / w).into_value(rt))
    } else if let Some((z, x)) = complex_and_double(a, b) {
        Ok(complex(z.re / x, z.im / x).into_value(rt))
    } else {
        let quotient = Number::check(a)?.divide(rt, Number::check(b)?);
        Ok(quotient.ok_or_else(|| divide_by_zero(a))?.into_value(rt))
    }
}

/// The order of two real numbers, or `None` if either is a NaN.
#[inline]
pub fn compare<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h, Option<Ordering>> {
    if let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum()) {
        Ok(Some(a.cmp(&b)))
    } else if let Some((x, y)) = doubles(a, b)
        // Rounding a fixnum can make two numbers equal, but cannot reverse their order.
        && (x != y || x.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64)
    {
        Ok(x.partial_cmp(&y))
    } else {
        compare_exactly(rt, a, b)
    }
}

#[inline(never)]
fn compare_exactly<'h>(
    rt: &'h Runtime,
    a: Value<'h>,
    b: Value<'h>,
) -> Result<'h, Option<Ordering>> {
    if let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b)) {
        Ok(Some(a.compare(b)))
    } else if let (Some(p), Some(q)) = (SmallRatio::of(a), SmallRatio::of(b)) {
        Ok(Some(p.compare(q)))
    } else {
        Ok(Real::check(a)?.compare(rt, Real::check(b)?))
    }
}

#[inline]
pub fn equals<'h>(rt: &'h Runtime, a: Value<'h>, b: Value<'h>) -> Result<'h, bool> {
    if let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b)) {
        Ok(a.compare(b).is_eq())
    } else if doubles(a, b).is_some() {
        Ok(compare(rt, a, b)? == Some(Ordering::Equal))
    } else if let (Some(p), Some(q)) = (SmallRatio::of(a), SmallRatio::of(b)) {
        Ok(p.compare(q).is_eq())
    } else {
        Ok(Number::check(a)?.equals(rt, Number::check(b)?))
    }
}

/// `b` if it lies on that side of `a`, and otherwise `a`. Inexactness and NaNs are contagious.
#[inline]
pub fn extreme<'h>(rt: &'h Runtime, side: Ordering, a: Value<'h>, b: Value<'h>) -> Result<'h> {
    let Some(order) = compare(rt, a, b)? else { return Ok(rt.flonum(f64::NAN)) };
    let winner = if order.reverse() == side { b } else { a };
    if a.as_flonum().is_some() == b.as_flonum().is_some() {
        return Ok(winner);
    }
    Ok(rt.flonum(Real::check(winner)?.to_f64()))
}

/// The real and the imaginary part.
#[inline]
pub fn parts(z: Value) -> Result<[Value; 2]> {
    match z.as_fields(Kind::Complex) {
        Some(parts) => Ok([parts.get(0), parts.get(1)]),
        None => Number::check(z).map(|_| [z, Value::small(0)]),
    }
}

#[inline]
pub fn rectangular<'h>(rt: &'h Runtime, re: Value<'h>, im: Value<'h>) -> Result<'h> {
    if let (Some(re), Some(im)) = (re.as_flonum(), im.as_flonum()) {
        return Ok(complex(re, im).into_value(rt));
    }
    Ok(Number::rectangular(Real::check(re)?, Real::check(im)?).into_value(rt))
}

#[inline]
pub fn magnitude<'h>(rt: &'h Runtime, z: Value<'h>) -> Result<'h> {
    match InexactComplex::of(z) {
        Some(z) => Ok(rt.flonum(z.magnitude())),
        None => Ok(elementary::magnitude(rt, Number::check(z)?).into_value(rt)),
    }
}
