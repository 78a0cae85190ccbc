//! Division of integers, and what follows from it.
//!
//! Invariant: an inexact integer is made exact for the work, so the result is rounded only once.

use crate::runtime::number::{Integer, Rational, Real, Rounding, divide_by_zero};
use crate::runtime::primitive::{FromValue, IntoValue, Rest, from_value, primitives};
use crate::runtime::{Raise, Result, Runtime, Value};

primitives! { rt;
    /// Whether the integer `n` is odd.
    "odd?" (n: Whole) [Pure, Inline(Op::Arithmetic(Number, IsOdd))] => n.exact(rt).is_odd();
    /// Whether the integer `n` is even.
    "even?" (n: Whole) [Pure, Inline(Op::Arithmetic(Number, IsEven))] => !n.exact(rt).is_odd();

    /// Two values: the quotient, rounded down, and the remainder.
    "floor/" (n: Whole, divisor: Whole) [Pure] => both(rt, n, divisor, Rounding::Floor)?;
    /// The quotient, rounded down.
    "floor-quotient" (n: Whole, divisor: Whole)
        [Pure, Inline(Op::Arithmetic(Number, FloorQuotient))]
        => quotient(rt, n, divisor, Rounding::Floor)?;
    /// The remainder that has the sign of `divisor`.
    "floor-remainder" (n: Whole, divisor: Whole) [Pure, Inline(Op::Arithmetic(Number, Modulo))]
        => rest(rt, n, divisor, Rounding::Floor)?;
    /// The same as `floor-remainder`.
    "modulo" (n: Whole, divisor: Whole) [Pure, Inline(Op::Arithmetic(Number, Modulo))]
        => rest(rt, n, divisor, Rounding::Floor)?;
    /// Two values: the quotient, rounded towards zero, and the remainder.
    "truncate/" (n: Whole, divisor: Whole) [Pure] => both(rt, n, divisor, Rounding::Truncate)?;
    /// The quotient, rounded towards zero.
    "truncate-quotient" (n: Whole, divisor: Whole) [Pure, Inline(Op::Arithmetic(Number, Quotient))]
        => quotient(rt, n, divisor, Rounding::Truncate)?;
    /// The remainder that has the sign of `n`.
    "truncate-remainder" (n: Whole, divisor: Whole)
        [Pure, Inline(Op::Arithmetic(Number, Remainder))]
        => rest(rt, n, divisor, Rounding::Truncate)?;
    /// The same as `truncate-quotient`.
    "quotient" (n: Whole, divisor: Whole) [Pure, Inline(Op::Arithmetic(Number, Quotient))]
        => quotient(rt, n, divisor, Rounding::Truncate)?;
    /// The same as `truncate-remainder`.
    "remainder" (n: Whole, divisor: Whole) [Pure, Inline(Op::Arithmetic(Number, Remainder))]
        => rest(rt, n, divisor, Rounding::Truncate)?;

    /// The greatest common divisor of the integers.
    "gcd" (integers: Rest) [Pure] => common(rt, integers, Integer::ZERO, Integer::gcd)?;
    /// The least common multiple of the integers.
    "lcm" (integers: Rest) [Pure] => common(rt, integers, Integer::ONE, Integer::lcm)?;
    /// The numerator of the rational number `q`, in lowest terms.
    "numerator" (q: Value) [Pure] => term(rt, q, Rational::numerator)?;
    /// The denominator of the rational number `q`, in lowest terms.
    "denominator" (q: Value) [Pure] => term(rt, q, Rational::denominator)?;
    /// Two values: the greatest integer whose square is not above `n`, and what is left of `n`.
    "exact-integer-sqrt" (n: Integer) [Pure] => integer_sqrt(rt, n)?;
}

/// An integer, exact or inexact.
#[derive(Clone, Copy)]
struct Whole<'h>(Value<'h>);

from_value! { 'h;
    Whole<'h>, "an integer" => |value| {
        (Integer::of(value).is_some() || Real::of(value)?.is_integer()).then_some(Whole(value))
    };
}

impl<'h> Whole<'h> {
    #[inline(always)]
    fn exact(self, rt: &'h Runtime) -> Integer<'h> {
        let convert = || Some(Real::of(self.0)?.to_exact(rt)?.numerator());
        // A cast that saturates gives no fixnum, so one that does give a fixnum was exact.
        let small = || Integer::of(Value::fixnum(self.0.as_flonum()? as i64)?);
        Integer::of(self.0).or_else(small).or_else(convert).expect("an integer is finite")
    }

    #[inline(always)]
    fn is_exact(self) -> bool {
        self.0.as_flonum().is_none()
    }
}

#[inline(always)]
fn with_exactness<'h>(rt: &'h Runtime, n: Integer<'h>, exact: bool) -> Value<'h> {
    if exact { n.into() } else { rt.flonum(n.to_f64()) }
}

/// The operands of a division as exact integers, and whether they were so already.
#[inline(always)]
fn operands<'h>(
    rt: &'h Runtime,
    n: Whole<'h>,
    divisor: Whole<'h>,
) -> Result<'h, (Integer<'h>, Integer<'h>, bool)> {
    match divisor.exact(rt) {
        zero if zero.is_zero() => Err(divide_by_zero(n.0)),
        exact => Ok((n.exact(rt), exact, n.is_exact() && divisor.is_exact())),
    }
}

#[inline(always)]
fn both<'h>(rt: &'h Runtime, n: Whole<'h>, divisor: Whole<'h>, rounding: Rounding) -> Result<'h> {
    let (n, divisor, exact) = operands(rt, n, divisor)?;
    let (quotient, rest) = n.divide(rt, divisor, rounding);
    Ok(rt.values(&[quotient, rest].map(|n| with_exactness(rt, n, exact))))
}

#[inline(always)]
fn quotient<'h>(rt: &'h Runtime, n: Whole<'h>, by: Whole<'h>, rounding: Rounding) -> Result<'h> {
    let (n, divisor, exact) = operands(rt, n, by)?;
    Ok(with_exactness(rt, n.divide(rt, divisor, rounding).0, exact))
}

#[inline(always)]
fn rest<'h>(rt: &'h Runtime, n: Whole<'h>, divisor: Whole<'h>, rounding: Rounding) -> Result<'h> {
    let (n, divisor, exact) = operands(rt, n, divisor)?;
    Ok(with_exactness(rt, n.remainder(rt, divisor, rounding), exact))
}

#[inline(always)]
fn common<'h>(
    rt: &'h Runtime,
    integers: Rest<'_, 'h>,
    identity: Integer<'h>,
    operator: impl Fn(Integer<'h>, &'h Runtime, Integer<'h>) -> Integer<'h>,
) -> Result<'h> {
    let (mut result, mut exact) = (identity, true);
    for &n in integers {
        rt.check_interrupt()?;
        let n = Whole::check(n)?;
        (result, exact) = (operator(result, rt, n.exact(rt)), exact && n.is_exact());
    }
    Ok(with_exactness(rt, result, exact))
}

#[inline(always)]
fn term<'h>(
    rt: &'h Runtime,
    q: Value<'h>,
    select: impl Fn(Rational<'h>) -> Integer<'h>,
) -> Result<'h> {
    let exact = Real::of(q).and_then(|x| x.to_exact(rt));
    let exact = exact.ok_or_else(|| Raise::wrong_type("a rational number", q))?;
    Ok(with_exactness(rt, select(exact), q.as_flonum().is_none()))
}

pub(super) fn integer_sqrt<'h>(rt: &'h Runtime, n: Integer<'h>) -> Result<'h> {
    if n.is_negative() {
        return Err(Raise::out_of_range("an exact nonnegative integer", n.into_value(rt)));
    }
    let (root, rest) = n.sqrt_rest(rt);
    Ok(rt.values(&[root.into(), rest.into()]))
}
