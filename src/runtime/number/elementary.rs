//! Square roots and the transcendental functions, over the whole tower.
//!
//! Invariant: a flonum in a function's real domain gets just what Rust's method on `f64` gives.
//! An exact argument gets an exact result where there is one, and does not overflow on the way.

use std::f64::consts::{LN_2, PI};

use dashu_base::SquareRootRem;

use super::Real::{Exact, Inexact};
use super::inexact_complex::{InexactComplex, complex};
use super::{Integer, Number, Rational, Real, flonum};
use crate::runtime::Runtime;

#[inline]
pub fn sqrt<'h>(rt: &'h Runtime, z: Number<'h>) -> Number<'h> {
    match z.to_real() {
        Some(x) if x.is_negative() => Number::rectangular(Real::ZERO, real_sqrt(rt, x.abs(rt))),
        Some(x) => real_sqrt(rt, x).into(),
        None => complex_sqrt(rt, z),
    }
}

fn complex_sqrt<'h>(rt: &'h Runtime, z: Number<'h>) -> Number<'h> {
    if z.is_exact() {
        let two = Integer::small(2).into();
        let major = real_sqrt(rt, magnitude(rt, z).add(rt, z.re.abs(rt)).divide(rt, two));
        if major.is_exact() {
            let minor = z.im.abs(rt).divide(rt, major.multiply(rt, two));
            let (re, im) = if z.re.is_negative() { (minor, major) } else { (major, minor) };
            return Number::rectangular(re, if z.im.is_negative() { im.negate(rt) } else { im });
        }
    }
    let (scaled, exponent) = scaled_doubles(z.re, z.im);
    let InexactComplex { re, im } = scaled.sqrt();
    // R7RS wants the imaginary part positive on the cut, whatever the sign of the zero.
    let im = if z.im.is_zero() && re == 0.0 { im.abs() } else { im };
    complex(flonum::scale(re, exponent / 2), flonum::scale(im, exponent / 2)).into()
}

/// The number is not negative.
#[inline]
fn real_sqrt<'h>(rt: &'h Runtime, x: Real<'h>) -> Real<'h> {
    // A double holds these exactly, and so does its root if that is whole.
    let small = x.as_exact_integer().and_then(Integer::to_fixnum);
    if let Some(n) = small.filter(|n| n >> f64::MANTISSA_DIGITS == 0) {
        let root = (n as f64).sqrt();
        let whole = root as i64;
        return if whole * whole == n {
            Integer::from_i64(rt, whole).into()
        } else {
            Inexact(root)
        };
    }
    match x {
        Exact(q) => rational_sqrt(rt, q),
        Inexact(x) => Inexact(x.sqrt()),
    }
}

fn rational_sqrt<'h>(rt: &'h Runtime, q: Rational<'h>) -> Real<'h> {
    let root = |n: Integer<'h>| Some(n.sqrt_rest(rt)).filter(|(_, rest)| rest.is_zero());
    if let Some((numerator, _)) = root(q.numerator)
        && let Some((denominator, _)) = root(q.denominator)
    {
        return Exact(Rational { numerator, denominator });
    }
    // The root is irrational, so it lies above the root of the leading bits.
    let half = 62 - q.rough_exponent() / 2;
    let (root, _) = q.scaled(2 * half).0.sqrt_rem();
    Inexact(flonum::nearest(false, root.as_words(), -half, true))
}

/// Two parts as doubles, and the even power of two by which they were divided to fit.
pub(super) fn scaled_doubles(re: Real, im: Real) -> (InexactComplex, i64) {
    let exponent = |part: Real| match part {
        Exact(q) if !q.is_zero() => Some(q.rough_exponent()),
        Inexact(x) if x != 0.0 && x.is_finite() => Some(libm::ilogb(x).into()),
        _ => None,
    };
    let exponent = match (re.to_f64_in_range(), im.to_f64_in_range()) {
        (Some(re), Some(im)) => return (complex(re, im), 0),
        _ => exponent(re).max(exponent(im)).unwrap_or(0) & !1,
    };
    let scaled = |part: Real| match part {
        Exact(q) => q.scaled_to_f64(-exponent),
        Inexact(x) => flonum::scale(x, -exponent),
    };
    (complex(scaled(re), scaled(im)), exponent)
}

pub fn magnitude<'h>(rt: &'h Runtime, z: Number<'h>) -> Real<'h> {
    match z.to_real() {
        Some(x) => x.abs(rt),
        None if z.is_exact() => real_sqrt(rt, z.norm(rt)),
        None => Inexact(z.to_doubles().magnitude()),
    }
}

/// The angle of the point `(x, y)`.
#[inline(always)]
pub fn angle<'h>(x: Real<'h>, y: Real<'h>) -> Real<'h> {
    match x {
        Inexact(x) if let Inexact(y) = y => Inexact(complex(x, y).angle()),
        Exact(q) if y.is_exact_zero() => {
            if q.is_negative() {
                Inexact(PI)
            } else {
                Real::ZERO
            }
        }
        _ => Inexact(scaled_doubles(x, y).0.angle()),
    }
}

#[inline(always)]
pub fn log(z: Number) -> Number {
    match z.to_real() {
        Some(Inexact(x)) if x > 0.0 => x.ln().into(),
        _ => any_log(z),
    }
}

fn any_log(z: Number) -> Number {
    if is_exactly(z, 1) {
        return Real::ZERO.into();
    }
    let (scaled, exponent) = scaled_doubles(z.re, z.im);
    let log = match z.to_real() {
        // As R7RS has it, -0.0 lies on the negative axis.
        Some(_) if scaled.re.is_sign_negative() && !scaled.re.is_nan() => {
            complex((-scaled.re).ln(), PI)
        }
        Some(_) => complex(scaled.re.abs().ln(), 0.0),
        None => scaled.log(),
    };
    let re = log.re + exponent as f64 * LN_2;
    if z.to_real().is_some() && log.im == 0.0 { re.into() } else { complex(re, log.im).into() }
}

/// `None` for an exact logarithm to the base one.
pub fn log_to_base<'h>(rt: &'h Runtime, z: Number<'h>, base: Number<'h>) -> Option<Number<'h>> {
    // A quotient of two logarithms would miss the powers of the usual bases by a bit.
    let double = |z: Number| z.to_real()?.to_f64_in_range().filter(|&x| x > 0.0);
    match (double(z), double(base)) {
        (Some(x), Some(2.0)) if x != 1.0 => Some(x.log2().into()),
        (Some(x), Some(10.0)) if x != 1.0 => Some(x.log10().into()),
        _ => log(z).divide(rt, log(base)),
    }
}

#[inline(always)]
fn is_exactly(z: Number, n: i64) -> bool {
    z.to_real().and_then(Real::as_exact_integer).and_then(Integer::to_fixnum) == Some(n)
}

#[inline(always)]
pub fn atan(z: Number) -> Number {
    match z.to_real() {
        Some(x) if x.is_exact_zero() => z,
        Some(x) => x.to_f64().atan().into(),
        // R7RS's formula puts an exact number below −i on this side of the cut.
        None if z.re.is_exact_zero() && z.im.to_f64() < -1.0 => {
            complex(-0.0, z.im.to_f64()).atan().into()
        }
        None => z.to_doubles().atan().into(),
    }
}

/// Defines functions by the one point where they are exact, and by the bound of their real domain.
macro_rules! transcendental {
    ($($name:ident($at:literal) = $exact:literal, real within $bound:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(z: Number) -> Number {
            match z.to_real().map(Real::to_f64) {
                _ if is_exactly(z, $at) => Real::from(Integer::small($exact)).into(),
                // R7RS's formulas put a real number beyond ±1 on this side of the cut.
                Some(x) if x.abs() > $bound => complex(x, 0.0_f64.copysign(-x)).$name().into(),
                Some(x) => x.$name().into(),
                None => z.to_doubles().$name().into(),
            }
        }
    )*};
}

transcendental! {
    exp(0) = 1, real within f64::INFINITY;
    sin(0) = 0, real within f64::INFINITY;
    cos(0) = 1, real within f64::INFINITY;
    tan(0) = 0, real within f64::INFINITY;
    asin(0) = 0, real within 1.0;
    acos(1) = 0, real within 1.0;
}
