//! The four operations, the comparisons and rounding.

use std::cmp::Ordering;

use super::{chain, fold};
use crate::runtime::number::arithmetic::{add, compare, divide, equals, extreme};
use crate::runtime::number::arithmetic::{multiply, subtract};
use crate::runtime::number::{Integer, Number, Real, Rounding};
use crate::runtime::primitive::{FromValue, IntoValue, Rest, primitives};
use crate::runtime::{Result, Runtime, Value};

const FEW_OPERANDS: usize = 16;

primitives! { rt;
    /// The sum of the numbers.
    "+" (numbers: Rest) [Pure, Inline(Op::Arithmetic(Number, Add))]
        => accumulate(rt, numbers, 0, add)?;
    /// The product of the numbers.
    "*" (numbers: Rest) [Pure, Inline(Op::Arithmetic(Number, Multiply))] => match *numbers {
        [a, b] => multiply(rt, a, b)?,
        _ => product(rt, numbers)?,
    };
    /// `z` less each of the others, or its negation if there are none.
    "-" (z: Value, others: Rest)
        [Pure, Inline(Op::Arithmetic(Number, Negate)), Inline(Op::Arithmetic(Number, Subtract))] => match others {
        [] => Number::check(z)?.negate(rt).into_value(rt),
        _ => operate(rt, z, others, subtract)?,
    };
    /// `z` divided by each of the others, or its reciprocal if there are none.
    "/" (z: Value, others: Rest) [Pure, Inline(Op::Arithmetic(Number, Divide))] => match others {
        [] => divide(rt, Value::small(1), z)?,
        _ => operate(rt, z, others, divide)?,
    };
    /// One more than `z`.
    "add1" (z: Value) [Pure, Inline(Op::Arithmetic(Number, Increment))]
        => add(rt, z, Value::small(1))?;
    /// One less than `z`.
    "sub1" (z: Value) [Pure, Inline(Op::Arithmetic(Number, Decrement))]
        => subtract(rt, z, Value::small(1))?;
    /// `z` times itself.
    "square" (z: Value) [Pure, Inline(Op::Arithmetic(Number, Square))] => multiply(rt, z, z)?;
    /// The absolute value of `x`.
    "abs" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Abs))] => x.abs(rt);

    /// Whether the numbers are all equal in value, whatever their exactness.
    "=" (z: Value, others: Rest) [Pure, Inline(Op::Compare(Number, Equal))] => match others {
        [] => Number::check(z).map(|_| true)?,
        _ => chain(z, others, |a, b| equals(rt, a, b))?,
    };
    /// Whether the real numbers are increasing.
    "<" (x: Value, others: Rest) [Pure, Inline(Op::Compare(Number, Less))]
        => ordered(rt, x, others, Ordering::is_lt)?;
    /// Whether the real numbers are decreasing.
    ">" (x: Value, others: Rest) [Pure, Inline(Op::Compare(Number, Greater))]
        => ordered(rt, x, others, Ordering::is_gt)?;
    /// Whether the real numbers never decrease.
    "<=" (x: Value, others: Rest) [Pure, Inline(Op::Compare(Number, AtMost))]
        => ordered(rt, x, others, Ordering::is_le)?;
    /// Whether the real numbers never increase.
    ">=" (x: Value, others: Rest) [Pure, Inline(Op::Compare(Number, AtLeast))]
        => ordered(rt, x, others, Ordering::is_ge)?;
    /// Whether `z` equals zero.
    "zero?" (z: Number) [Pure, Inline(Op::Sign(Number, Equal))] => z.is_zero();
    /// Whether `x` is above zero.
    "positive?" (x: Real) [Pure, Inline(Op::Sign(Number, Greater))]
        => x.sign() == Some(Ordering::Greater);
    /// Whether `x` is below zero.
    "negative?" (x: Real) [Pure, Inline(Op::Sign(Number, Less))] => x.is_negative();
    /// The greatest of the real numbers. It is inexact if any is, and a NaN if any is.
    "max" (x: Value, others: Rest) [Pure, Inline(Op::Arithmetic(Number, Max))]
        => furthest(rt, Ordering::Greater, x, others)?;
    /// The least of the real numbers. It is inexact if any is, and a NaN if any is.
    "min" (x: Value, others: Rest) [Pure, Inline(Op::Arithmetic(Number, Min))]
        => furthest(rt, Ordering::Less, x, others)?;

    /// The greatest integer that is not above `x`.
    "floor" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Floor))] => x.round(rt, Rounding::Floor);
    /// The least integer that is not below `x`.
    "ceiling" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Ceiling))]
        => x.round(rt, Rounding::Ceiling);
    /// `x` without its fraction.
    "truncate" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Truncate))]
        => x.round(rt, Rounding::Truncate);
    /// The integer nearest to `x`, or the even one of two.
    "round" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Round))]
        => x.round(rt, Rounding::Nearest);
    /// The simplest rational number within `tolerance` of `x`.
    "rationalize" (x: Real, tolerance: Real) [Pure] => x.rationalize(rt, tolerance)?;
}

#[inline(always)]
fn accumulate<'h>(
    rt: &'h Runtime,
    numbers: Rest<'_, 'h>,
    identity: i32,
    operator: impl Fn(&'h Runtime, Value<'h>, Value<'h>) -> Result<'h>,
) -> Result<'h> {
    match *numbers {
        [] => Ok(Value::small(identity)),
        [z] => Number::check(z).map(|_| z),
        [z, ref others @ ..] => operate(rt, z, others, operator),
    }
}

/// A fold that heeds interrupts, since many operands may make each step a long one.
#[inline(always)]
fn operate<'h>(
    rt: &'h Runtime,
    first: Value<'h>,
    others: Rest<'_, 'h>,
    operator: impl Fn(&'h Runtime, Value<'h>, Value<'h>) -> Result<'h>,
) -> Result<'h> {
    fold(first, others, |a, b| {
        if others.len() > FEW_OPERANDS {
            rt.check_interrupt()?;
        }
        operator(rt, a, b)
    })
}

/// Multiplies exact integers in a balanced tree, which gives the same product. From left to right,
/// the time and the garbage would grow as the square of their count.
fn product<'h>(rt: &'h Runtime, numbers: Rest<'_, 'h>) -> Result<'h> {
    if numbers.len() <= FEW_OPERANDS || numbers.iter().any(|&n| Integer::of(n).is_none()) {
        return accumulate(rt, numbers, 1, multiply);
    }
    rt.check_interrupt()?;
    let (left, right) = numbers.split_at(numbers.len() / 2);
    multiply(rt, product(rt, left)?, product(rt, right)?)
}

#[inline(always)]
fn ordered<'h>(
    rt: &'h Runtime,
    x: Value<'h>,
    others: Rest<'_, 'h>,
    accepts: impl Fn(Ordering) -> bool,
) -> Result<'h, bool> {
    if others.is_empty() {
        Real::check(x)?;
    }
    chain(x, others, |a, b| Ok(compare(rt, a, b)?.is_some_and(&accepts)))
}

#[inline(always)]
fn furthest<'h>(rt: &'h Runtime, side: Ordering, x: Value<'h>, others: Rest<'_, 'h>) -> Result<'h> {
    if others.is_empty() {
        Real::check(x)?;
    }
    fold(x, others, |a, b| extreme(rt, side, a, b))
}
