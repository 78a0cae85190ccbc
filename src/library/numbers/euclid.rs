//! R6RS's division of real numbers, which leaves a remainder from zero up to the divisor's
//! magnitude, or with a `0` in its name, one that is centred on zero.
//!
//! Invariant: the operators for fixnums and for flonums agree with the generic ones wherever those
//! give a number of their sort.

use super::fixnums::fit;
use crate::runtime::number::{self, Integer, Real, Rounding, divide_by_zero};
use crate::runtime::primitive::{FromValue, IntoValue, primitives};
use crate::runtime::{Result, Runtime, Value};
use kont_abi::op::ROUNDED_DIVISION_LIMIT;

primitives! { rt;
    /// The quotient of Euclid's division, which leaves a remainder that is never negative.
    "div" (x: Value, y: Value) [Pure, Inline(Op::Arithmetic(Number, Div))]
        => reals(rt, x, y, false)?[0];
    /// The remainder of Euclid's division, from zero up to the magnitude of `y`.
    "mod" (x: Value, y: Value) [Pure, Inline(Op::Arithmetic(Number, Mod))]
        => reals(rt, x, y, false)?[1];
    /// The quotient that leaves the remainder which `mod0` gives.
    "div0" (x: Value, y: Value) [Pure, Inline(Op::Arithmetic(Number, Div0))]
        => reals(rt, x, y, true)?[0];
    /// The remainder that lies within half the magnitude of `y` from zero. Of two, the negative one.
    "mod0" (x: Value, y: Value) [Pure, Inline(Op::Arithmetic(Number, Mod0))]
        => reals(rt, x, y, true)?[1];
    /// `div` of fixnums.
    "fxdiv" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Div))]
        => fit(rt, fixnums(rt, i, j, false)?[0])?;
    /// `mod` of fixnums.
    "fxmod" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Mod))]
        => fit(rt, fixnums(rt, i, j, false)?[1])?;
    /// `div0` of fixnums.
    "fxdiv0" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Div0))]
        => fit(rt, fixnums(rt, i, j, true)?[0])?;
    /// `mod0` of fixnums.
    "fxmod0" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Mod0))]
        => fit(rt, fixnums(rt, i, j, true)?[1])?;
    /// `div` of flonums.
    "fldiv" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Div))] => flonums(x, y, false)[0];
    /// `mod` of flonums.
    "flmod" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Mod))] => flonums(x, y, false)[1];
    /// `div0` of flonums.
    "fldiv0" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Div0))]
        => flonums(x, y, true)[0];
    /// `mod0` of flonums.
    "flmod0" (x: f64, y: f64) [Pure, Inline(Op::Arithmetic(Flonum, Mod0))]
        => flonums(x, y, true)[1];
}

/// The quotient and the remainder, as each function here gives them.
#[inline(always)]
fn fixnums(rt: &Runtime, i: i64, j: i64, is_centred: bool) -> Result<'_, [i64; 2]> {
    if j == 0 {
        return Err(divide_by_zero(number::from_i64(rt, i)));
    }
    let (quotient, rest) = (i.div_euclid(j), i.rem_euclid(j));
    let is_beyond = is_centred && 2 * rest >= j.abs();
    Ok(if is_beyond { [quotient + j.signum(), rest - j.abs()] } else { [quotient, rest] })
}

/// The remainder goes with the rounded quotient, so that 0.1 goes into 1.0 ten times and leaves
/// nothing. Where that rounding would put it far off, it is the exact one.
#[inline(always)]
fn flonums(x: f64, y: f64, is_centred: bool) -> [f64; 2] {
    let (sign, magnitude) = (if y < 0.0 { -1.0 } else { 1.0 }, y.abs());
    let times = (x / magnitude).floor();
    let rough = x - magnitude * times;
    let is_near = x.abs() < ROUNDED_DIVISION_LIMIT && (0.0..=magnitude).contains(&rough);
    let rest = if is_near || rough.is_nan() { rough } else { x.rem_euclid(y) + 0.0 };
    let is_beyond = is_centred && magnitude <= rest + rest;
    if is_beyond { [sign * (times + 1.0), rest - magnitude] } else { [sign * times, rest] }
}

#[inline(always)]
fn reals<'h>(
    rt: &'h Runtime,
    x: Value<'h>,
    y: Value<'h>,
    is_centred: bool,
) -> Result<'h, [Value<'h>; 2]> {
    match x.as_fixnum().zip(y.as_fixnum()) {
        Some((i, j)) => Ok(fixnums(rt, i, j, is_centred)?.map(|n| number::from_i64(rt, n))),
        None => any_reals(rt, x, y, is_centred),
    }
}

fn any_reals<'h>(
    rt: &'h Runtime,
    dividend: Value<'h>,
    divisor: Value<'h>,
    is_centred: bool,
) -> Result<'h, [Value<'h>; 2]> {
    let (x, y) = (Real::check(dividend)?, Real::check(divisor)?);
    if y.is_zero() {
        return Err(divide_by_zero(dividend));
    }
    let is_double = |x: Real| {
        !x.is_exact() || x.compare(rt, Real::Inexact(x.to_f64())).is_some_and(|order| order.is_eq())
    };
    let exact = x.to_exact(rt).zip(y.to_exact(rt));
    let Some((p, q)) = exact.filter(|_| x.both(y) || !is_double(x) || !is_double(y)) else {
        return Ok(flonums(x.to_f64(), y.to_f64(), is_centred).map(|x| rt.flonum(x)));
    };
    let (p, magnitude) = (Real::Exact(p), Real::Exact(q).abs(rt));
    let (mut times, mut rest): (Real, Real) =
        match p.as_exact_integer().zip(magnitude.as_exact_integer()) {
            Some((n, by)) => {
                let (times, rest) = n.divide(rt, by, Rounding::Floor);
                (times.into(), rest.into())
            }
            None => {
                let times = p.divide(rt, magnitude).round(rt, Rounding::Floor);
                (times, p.subtract(rt, times.multiply(rt, magnitude)))
            }
        };
    if is_centred && magnitude.compare(rt, rest.add(rt, rest)).is_some_and(|order| order.is_le()) {
        (times, rest) = (times.add(rt, Integer::ONE.into()), rest.subtract(rt, magnitude));
    }
    let quotient = if y.is_negative() { times.negate(rt) } else { times };
    Ok([quotient, rest].map(|n| n.exact_if(x.both(y)).into_value(rt)))
}
