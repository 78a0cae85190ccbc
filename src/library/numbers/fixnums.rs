//! SRFI 143: operators on fixnums alone.
//!
//! Invariant: a result that is no fixnum is an error. It neither wraps nor becomes a bignum.

use kont_abi::word::TAG_BITS;

use super::bitwise::{Field, copy_bit};
use super::integers::integer_sqrt;
use super::{chain, fold, reduce};
use crate::runtime::number::{self, Integer, divide_by_zero};
use crate::runtime::primitive::{Rest, primitives};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Value};

const WIDTH: u32 = i64::BITS - TAG_BITS;

primitives! { rt;
    "%fx-width" () [Pure] => WIDTH as usize;
    /// Whether `object` is an exact integer from `fx-least` to `fx-greatest`.
    "fixnum?" (object: Value) [Pure] => object.as_fixnum().is_some();

    /// Whether the fixnums are equal.
    "fx=?" (i: i64, others: Rest) [Pure] => chain(i, others, |a, b| Ok(a == b))?;
    /// Whether the fixnums are increasing.
    "fx<?" (i: i64, others: Rest) [Pure] => chain(i, others, |a, b| Ok(a < b))?;
    /// Whether the fixnums are decreasing.
    "fx>?" (i: i64, others: Rest) [Pure] => chain(i, others, |a, b| Ok(a > b))?;
    /// Whether the fixnums never decrease.
    "fx<=?" (i: i64, others: Rest) [Pure] => chain(i, others, |a, b| Ok(a <= b))?;
    /// Whether the fixnums never increase.
    "fx>=?" (i: i64, others: Rest) [Pure] => chain(i, others, |a, b| Ok(a >= b))?;
    /// Whether `i` is zero.
    "fxzero?" (i: i64) [Pure] => i == 0;
    /// Whether `i` is above zero.
    "fxpositive?" (i: i64) [Pure] => i > 0;
    /// Whether `i` is below zero.
    "fxnegative?" (i: i64) [Pure] => i < 0;
    /// Whether `i` is odd.
    "fxodd?" (i: i64) [Pure] => i & 1 == 1;
    /// Whether `i` is even.
    "fxeven?" (i: i64) [Pure] => i & 1 == 0;
    /// The greatest of the fixnums.
    "fxmax" (i: i64, others: Rest) [Pure] => fit(rt, fold(i, others, |a, b| Ok(a.max(b)))?)?;
    /// The least of the fixnums.
    "fxmin" (i: i64, others: Rest) [Pure] => fit(rt, fold(i, others, |a, b| Ok(a.min(b)))?)?;

    /// The sum.
    "fx+" (i: i64, j: i64) [Pure] => fit(rt, i + j)?;
    /// The difference.
    "fx-" (i: i64, j: i64) [Pure] => fit(rt, i - j)?;
    /// The product.
    "fx*" (i: i64, j: i64) [Pure] => fit(rt, product(i, j))?;
    /// The negation.
    "fxneg" (i: i64) [Pure] => fit(rt, -i)?;
    /// The absolute value.
    "fxabs" (i: i64) [Pure] => fit(rt, i.abs())?;
    /// `i` times itself.
    "fxsquare" (i: i64) [Pure] => fit(rt, product(i, i))?;
    /// The quotient, rounded towards zero.
    "fxquotient" (i: i64, j: i64) [Pure] => divided(rt, i, i.checked_div(j))?;
    /// The remainder that has the sign of `i`.
    "fxremainder" (i: i64, j: i64) [Pure] => divided(rt, i, i.checked_rem(j))?;
    /// Two values: the greatest fixnum whose square is not above `i`, and what is left of `i`.
    "fxsqrt" (i: i64) [Pure] => integer_sqrt(rt, Integer::from_i64(rt, i))?;
    /// Two values: the low and the high fixnum of `i + j + k`.
    "fx+/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, (i + j + k).into())?;
    /// Two values: the low and the high fixnum of `i − j − k`.
    "fx-/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, (i - j - k).into())?;
    /// Two values: the low and the high fixnum of `i × j + k`.
    "fx*/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, product(i, j) + i128::from(k))?;

    /// `i` with each bit flipped.
    "fxnot" (i: i64) [Pure] => fit(rt, !i)?;
    /// The bits that are set in all of the fixnums.
    "fxand" (fixnums: Rest) [Pure] => fit(rt, reduce(fixnums, -1_i64, |a, b| Ok(a & b))?)?;
    /// The bits that are set in any of the fixnums.
    "fxior" (fixnums: Rest) [Pure] => fit(rt, reduce(fixnums, 0_i64, |a, b| Ok(a | b))?)?;
    /// The bits that are set in an odd number of the fixnums.
    "fxxor" (fixnums: Rest) [Pure] => fit(rt, reduce(fixnums, 0_i64, |a, b| Ok(a ^ b))?)?;
    /// The bits of `i` where `mask` is set, and those of `j` elsewhere.
    "fxif" (mask: i64, i: i64, j: i64) [Pure] => fit(rt, mask & i | !mask & j)?;
    /// `i` shifted left by `count` bits, or right if that is negative.
    "fxarithmetic-shift" (i: i64, count: i64) [Pure] => shift(rt, i, count)?;
    /// `i` shifted left by `count` bits.
    "fxarithmetic-shift-left" (i: i64, count: usize) [Pure] => shift(rt, i, count as i64)?;
    /// `i` shifted right by `count` bits.
    "fxarithmetic-shift-right" (i: i64, count: usize) [Pure] => shift(rt, i, -(count as i64))?;
    /// How many bits of `i` differ from its sign.
    "fxbit-count" (i: i64) [Pure] => i.max(!i).count_ones() as usize;
    /// How many bits `i` needs, apart from its sign.
    "fxlength" (i: i64) [Pure] => (i64::BITS - i.max(!i).leading_zeros()) as usize;
    /// The index of the lowest bit that is set in `i`, or −1.
    "fxfirst-set-bit" (i: i64) [Pure] => Value::small(if i == 0 { -1 } else { i.trailing_zeros() as i32 });
    /// Whether the bit of `i` at `index` is set.
    "fxbit-set?" (index: usize, i: i64) [Pure] => i >> index.min(WIDTH as usize) & 1 == 1;
    /// `i` with the bit at `index` set or cleared.
    "fxcopy-bit" (index: usize, i: i64, set: bool) [Pure]
        => fixnum(copy_bit(rt, position(index)?, Integer::from_i64(rt, i), set)?)?;
    /// The bits of `i` from `start` to before `end`, shifted down to index 0.
    "fxbit-field" (i: i64, start: usize, end: usize) [Pure]
        => fixnum(Field::new(start, position(end)?)?.get(rt, Integer::from_i64(rt, i))?)?;
    /// `i` with the field rotated left by `count` bits.
    "fxbit-field-rotate" (i: i64, count: i64, start: usize, end: usize) [Pure]
        => fixnum(Field::new(start, position(end)?)?.rotate(rt, Integer::from_i64(rt, i), count)?)?;
    /// `i` with the bits of the field in reverse order.
    "fxbit-field-reverse" (i: i64, start: usize, end: usize) [Pure]
        => fixnum(Field::new(start, position(end)?)?.reverse(rt, Integer::from_i64(rt, i))?)?;
}

#[inline(always)]
fn fixnum(n: Integer) -> Result {
    match n.to_fixnum() {
        Some(_) => Ok(n.into()),
        None => Err(Raise::error(ErrorKind::OutOfRange, "the result is not a fixnum:", [n.into()])),
    }
}

#[inline(always)]
fn fit(rt: &Runtime, n: impl Into<i128>) -> Result<'_> {
    fixnum(Integer::from_i128(rt, n.into()))
}

fn product(i: i64, j: i64) -> i128 {
    i128::from(i) * i128::from(j)
}

#[inline(always)]
fn divided(rt: &Runtime, dividend: i64, result: Option<i64>) -> Result<'_> {
    fit(rt, result.ok_or_else(|| divide_by_zero(number::from_i64(rt, dividend)))?)
}

fn with_carry(rt: &Runtime, n: i128) -> Result<'_> {
    let high = (n + (1 << (WIDTH - 1))) >> WIDTH;
    Ok(rt.values(&[fit(rt, n - (high << WIDTH))?, fit(rt, high)?]))
}

#[inline(always)]
fn position<'h>(index: usize) -> Result<'h, usize> {
    if index > WIDTH as usize {
        return Err(Raise::out_of_range(&format!("at most {WIDTH} bits"), index.into()));
    }
    Ok(index)
}

#[inline(always)]
fn shift(rt: &Runtime, i: i64, count: i64) -> Result<'_> {
    match count {
        ..0 => fit(rt, i >> (-count).min(WIDTH.into())),
        _ => fit(rt, i128::from(i) << position(count as usize)?),
    }
}
