//! Operators on flonums alone: those of SRFI 144 and R6RS.
//!
//! Invariant: where the tower has the same function, both give the same double.

use super::{chain, fold, reduce};
use crate::runtime::number::flonum::{copy_sign, is_integer, scale, sign_bit};
use crate::runtime::number::{self, Number, Rational};
use crate::runtime::primitive::{Rest, primitives};
use crate::runtime::{Raise, Result, Runtime, Value};

/// The work of a Bessel function grows with its order, and cannot be interrupted.
const MAX_BESSEL_ORDER: i64 = 10_000_000;

primitives! { rt;
    /// Whether `object` is an inexact real number.
    "flonum?" (object: Value) [Pure, Inline(Op::Is(Predicate::Flonum))]
        => object.as_flonum().is_some();
    /// The flonum nearest to `z`, or a NaN if that is not real.
    "flonum" (z: Number) [Pure] => z.to_real().map_or(f64::NAN, |x| x.to_f64());
    /// The flonum next to `x` in the direction of `y`.
    "fladjacent" (x: f64, y: f64) [Pure] => if x == y { x } else { libm::nextafter(x, y) };
    /// The magnitude of `x` with the sign of `y`.
    "flcopysign" (x: f64, y: f64) [Pure] => copy_sign(x, y);
    /// `x` times two to the power `n`.
    "make-flonum" (x: f64, n: i64) [Pure] => scale(x, n);
    /// Two values: the integral and the fractional part of `x`.
    "flinteger-fraction" (x: f64) [Pure] => two(rt, x.trunc(), rt.flonum(libm::modf(x).0));
    /// The binary exponent of `x`, as a flonum.
    "flexponent" (x: f64) [Pure]
        => if x == 0.0 || !x.is_finite() { x.abs().ln() } else { libm::ilogb(x).into() };
    /// The binary exponent of `x`, as an exact integer.
    "flinteger-exponent" (x: f64) [Pure] => Value::small(libm::ilogb(x));
    /// Two values: a fraction of a magnitude from ½ to below 1, and the power of two that makes
    /// it `x`.
    "flnormalized-fraction-exponent" (x: f64) [Pure] => {
        let (fraction, exponent) = libm::frexp(x);
        two(rt, fraction, Value::small(exponent))
    };
    /// 1 if the sign of `x` is negative, and otherwise 0. Every NaN is positive.
    "flsign-bit" (x: f64) [Pure] => u8::from(sign_bit(x));

    /// Whether the flonums are equal.
    "fl=?" (x: f64, others: Rest) [Pure, Inline(Op::Compare(Flonum, Equal))]
        => chain(x, others, |a, b| Ok(a == b))?;
    /// Whether the flonums are increasing.
    "fl<?" (x: f64, others: Rest) [Pure, Inline(Op::Compare(Flonum, Less))]
        => chain(x, others, |a, b| Ok(a < b))?;
    /// Whether the flonums are decreasing.
    "fl>?" (x: f64, others: Rest) [Pure, Inline(Op::Compare(Flonum, Greater))]
        => chain(x, others, |a, b| Ok(a > b))?;
    /// Whether the flonums never decrease.
    "fl<=?" (x: f64, others: Rest) [Pure, Inline(Op::Compare(Flonum, AtMost))]
        => chain(x, others, |a, b| Ok(a <= b))?;
    /// Whether the flonums never increase.
    "fl>=?" (x: f64, others: Rest) [Pure, Inline(Op::Compare(Flonum, AtLeast))]
        => chain(x, others, |a, b| Ok(a >= b))?;
    /// Whether either is a NaN.
    "flunordered?" (x: f64, y: f64) [Pure] => x.is_nan() || y.is_nan();
    /// Whether `x` is an integer.
    "flinteger?" (x: f64) [Pure] => is_integer(x);
    /// Whether `x` is a zero.
    "flzero?" (x: f64) [Pure, Inline(Op::Sign(Flonum, Equal))] => x == 0.0;
    /// Whether `x` is above zero.
    "flpositive?" (x: f64) [Pure, Inline(Op::Sign(Flonum, Greater))] => x > 0.0;
    /// Whether `x` is below zero.
    "flnegative?" (x: f64) [Pure, Inline(Op::Sign(Flonum, Less))] => x < 0.0;
    /// Whether the integer `x` is odd.
    "flodd?" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, IsOdd))] => is_odd(rt, x)?;
    /// Whether the integer `x` is even.
    "fleven?" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, IsEven))] => !is_odd(rt, x)?;
    /// Whether `x` is neither infinite nor a NaN.
    "flfinite?" (x: f64) [Pure] => x.is_finite();
    /// Whether `x` is infinite.
    "flinfinite?" (x: f64) [Pure] => x.is_infinite();
    /// Whether `x` is a NaN.
    "flnan?" (x: f64) [Pure] => x.is_nan();
    /// Whether `x` is finite, not zero, and has its full precision.
    "flnormalized?" (x: f64) [Pure] => x.is_normal();
    /// Whether `x` is not zero, but too small for the full precision.
    "fldenormalized?" (x: f64) [Pure] => x.is_subnormal();
    /// The same as `fldenormalized?`.
    "flsubnormal?" (x: f64) [Pure] => x.is_subnormal();

    /// The greatest of the flonums, passing over NaNs.
    "flmax" (flonums: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Max))]
        => reduce(flonums, f64::NEG_INFINITY, |a, b| Ok(if b > a || a.is_nan() { b } else { a }))?;
    /// The least of the flonums, passing over NaNs.
    "flmin" (flonums: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Min))]
        => reduce(flonums, f64::INFINITY, |a, b| Ok(if b < a || a.is_nan() { b } else { a }))?;
    /// The greatest of the flonums, or a NaN if one of them is.
    "%flmax" (x: f64, others: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Max))]
        => fold(x, others, |a, b| Ok(if b > a || b.is_nan() { b } else { a }))?;
    /// The least of the flonums, or a NaN if one of them is.
    "%flmin" (x: f64, others: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Min))]
        => fold(x, others, |a, b| Ok(if b < a || b.is_nan() { b } else { a }))?;
    /// The sum of the flonums.
    "fl+" (flonums: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Add))]
        => reduce(flonums, 0.0, |a, b| Ok(a + b))?;
    /// The product of the flonums.
    "fl*" (flonums: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Multiply))]
        => reduce(flonums, 1.0, |a, b| Ok(a * b))?;
    /// `x` less each of the others, or its negation if there are none.
    "fl-" (x: f64, others: Rest)
        [Pure, Inline(Op::Arithmetic(Flonum, Negate)), Inline(Op::Arithmetic(Flonum, Subtract))]
        => if others.is_empty() { -x } else { fold(x, others, |a, b| Ok(a - b))? };
    /// `x` divided by each of the others, or its reciprocal if there are none.
    "fl/" (x: f64, others: Rest) [Pure, Inline(Op::Arithmetic(Flonum, Divide))]
        => if others.is_empty() { 1.0 / x } else { fold(x, others, |a, b| Ok(a / b))? };
    /// `x × y + z`, rounded once.
    "fl+*" (x: f64, y: f64, z: f64) [Pure] => x.mul_add(y, z);
    /// The absolute value.
    "flabs" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Abs))] => x.abs();
    /// The absolute value of the difference.
    "flabsdiff" (x: f64, y: f64) [Pure] => (x - y).abs();
    /// The difference, or zero if that is negative.
    "flposdiff" (x: f64, y: f64) [Pure] => libm::fdim(x, y);
    /// 1.0 with the sign of `x`.
    "flsgn" (x: f64) [Pure] => copy_sign(1.0, x);
    /// The numerator of `x`, in lowest terms.
    "flnumerator" (x: f64) [Pure]
        => Rational::from_f64(rt, x).map_or(x, |q| copy_sign(q.numerator().to_f64(), x));
    /// The denominator of `x`, in lowest terms.
    "fldenominator" (x: f64) [Pure] => match Rational::from_f64(rt, x) {
        Some(q) => q.denominator().to_f64(),
        None => x.signum().abs(),
    };
    /// The greatest integer that is not above `x`.
    "flfloor" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Floor))] => x.floor();
    /// The least integer that is not below `x`.
    "flceiling" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Ceiling))] => x.ceil();
    /// The integer nearest to `x`, or the even one of two.
    "flround" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Round))] => x.round_ties_even();
    /// `x` without its fraction.
    "fltruncate" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Truncate))] => x.trunc();
    /// The quotient, rounded towards zero.
    "flquotient" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Quotient))]
        => quotient(rt, x, y);
    /// The remainder that has the sign of `x`.
    "flremainder" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Remainder))] => x % y;
    /// Two values: the remainder of the nearest quotient, and the low bits of that quotient.
    "flremquo" (x: f64, y: f64) [Pure] => {
        let (rest, quotient) = libm::remquo(x, y);
        two(rt, rest, Value::small(quotient))
    };

    /// e raised to `x`.
    "flexp" (x: f64) [Pure] => x.exp();
    /// Two raised to `x`.
    "flexp2" (x: f64) [Pure] => x.exp2();
    /// e raised to `x`, less one, accurately near zero.
    "flexp-1" (x: f64) [Pure] => x.exp_m1();
    /// `x` times itself.
    "flsquare" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Square))] => x * x;
    /// The square root, or a NaN if `x` is negative.
    "flsqrt" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, Sqrt))] => x.sqrt();
    /// The cube root.
    "flcbrt" (x: f64) [Pure] => libm::cbrt(x);
    /// The distance of the point (`x`, `y`) from the origin.
    "flhypot" (x: f64, y: f64) [Pure] => x.hypot(y);
    /// `x` raised to `y`.
    "flexpt" (x: f64, y: f64) [Pure] => number::flonum::power(x, y);
    /// The logarithm, natural or to `base`.
    "fllog" (x: f64, base: Option<f64>) [Pure] => base.map_or_else(|| x.ln(), |base| x.log(base));
    /// The natural logarithm of `x + 1`, accurately near zero.
    "fllog1+" (x: f64) [Pure] => x.ln_1p();
    /// The logarithm to the base two.
    "fllog2" (x: f64) [Pure] => x.log2();
    /// The logarithm to the base ten.
    "fllog10" (x: f64) [Pure] => x.log10();
    /// The sine.
    "flsin" (x: f64) [Pure] => x.sin();
    /// The cosine.
    "flcos" (x: f64) [Pure] => x.cos();
    /// The tangent.
    "fltan" (x: f64) [Pure] => x.tan();
    /// The inverse sine.
    "flasin" (x: f64) [Pure] => x.asin();
    /// The inverse cosine.
    "flacos" (x: f64) [Pure] => x.acos();
    /// The inverse tangent of `y`, or the angle of the point (`x`, `y`).
    "flatan" (y: f64, x: Option<f64>) [Pure] => x.map_or_else(|| y.atan(), |x| y.atan2(x));
    /// The hyperbolic sine.
    "flsinh" (x: f64) [Pure] => x.sinh();
    /// The hyperbolic cosine.
    "flcosh" (x: f64) [Pure] => x.cosh();
    /// The hyperbolic tangent.
    "fltanh" (x: f64) [Pure] => x.tanh();
    /// The inverse hyperbolic sine.
    "flasinh" (x: f64) [Pure] => libm::asinh(x);
    /// The inverse hyperbolic cosine.
    "flacosh" (x: f64) [Pure] => if x < 1.0 { f64::NAN } else { libm::acosh(x) };
    /// The inverse hyperbolic tangent.
    "flatanh" (x: f64) [Pure] => libm::atanh(x);

    /// The gamma function.
    "flgamma" (x: f64) [Pure] => libm::tgamma(x);
    /// Two values: the logarithm of the magnitude of the gamma function, and its sign as ±1.0.
    "flloggamma" (x: f64) [Pure] => {
        let (log, sign) = libm::lgamma_r(number::flonum::canonical(x));
        two(rt, log, rt.flonum(sign.into()))
    };
    /// The Bessel function of the first kind and of order `n`.
    "flfirst-bessel" (n: i64, x: f64) [Pure] => libm::jn(bessel_order(rt, n)?, x);
    /// The Bessel function of the second kind and of order `n`.
    "flsecond-bessel" (n: i64, x: f64) [Pure] => libm::yn(bessel_order(rt, n)?, x);
    /// The error function.
    "flerf" (x: f64) [Pure] => libm::erf(x);
    /// One less the error function, accurately for large `x`.
    "flerfc" (x: f64) [Pure] => libm::erfc(x);
}

fn two<'h>(rt: &'h Runtime, first: f64, second: Value<'h>) -> Value<'h> {
    rt.values(&[rt.flonum(first), second])
}

fn is_odd(rt: &Runtime, x: f64) -> Result<'_, bool> {
    if !is_integer(x) {
        return Err(Raise::wrong_type("an integral flonum", rt.flonum(x)));
    }
    Ok(!is_integer(x / 2.0))
}

/// The machine's quotient is a whole one too large if it was rounded up to an integer.
fn quotient(rt: &Runtime, x: f64, y: f64) -> f64 {
    let rough = x / y;
    if rough != 0.0
        && is_integer(rough)
        && let (Some(x), Some(y)) = (Rational::from_f64(rt, x), Rational::from_f64(rt, y))
    {
        let exact = x.multiply(rt, y.reciprocal(rt)).round(rt, number::Rounding::Truncate);
        return copy_sign(exact.to_f64(), rough);
    }
    rough.trunc()
}

fn bessel_order(rt: &Runtime, n: i64) -> Result<'_, i32> {
    if n.abs() > MAX_BESSEL_ORDER {
        let expected = format!("an order within ±{MAX_BESSEL_ORDER}");
        return Err(Raise::out_of_range(&expected, number::from_i64(rt, n)));
    }
    Ok(n as i32)
}
