//! Operators on fixnums alone: those of SRFI 143, R6RS and Chez Scheme.
//!
//! Invariant: a result that is no fixnum is an error. It never becomes a bignum, and wraps only
//! where the operator's name says so.

use kont_abi::word::TAG_BITS;

use super::bit_fields::{Field, Position, copy_bit};
use super::bitwise::Bit;
use super::integers::integer_sqrt;
use super::{chain, fold, reduce};
use crate::runtime::number::{self, Integer, divide_by_zero};
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Value};

const WIDTH: u32 = i64::BITS - TAG_BITS;

primitives! { rt;
    "%fx-width" () [Pure] => WIDTH as usize;
    /// Whether `object` is an exact integer from `fx-least` to `fx-greatest`.
    "fixnum?" (object: Value) [Pure, Inline(Op::Is(Predicate::Fixnum))]
        => object.as_fixnum().is_some();

    /// Whether the fixnums are equal.
    "fx=?" (i: i64, others: Rest) [Pure, Inline(Op::Compare(Fixnum, Equal))]
        => chain(i, others, |a, b| Ok(a == b))?;
    /// Whether the fixnums are increasing.
    "fx<?" (i: i64, others: Rest) [Pure, Inline(Op::Compare(Fixnum, Less))]
        => chain(i, others, |a, b| Ok(a < b))?;
    /// Whether the fixnums are decreasing.
    "fx>?" (i: i64, others: Rest) [Pure, Inline(Op::Compare(Fixnum, Greater))]
        => chain(i, others, |a, b| Ok(a > b))?;
    /// Whether the fixnums never decrease.
    "fx<=?" (i: i64, others: Rest) [Pure, Inline(Op::Compare(Fixnum, AtMost))]
        => chain(i, others, |a, b| Ok(a <= b))?;
    /// Whether the fixnums never increase.
    "fx>=?" (i: i64, others: Rest) [Pure, Inline(Op::Compare(Fixnum, AtLeast))]
        => chain(i, others, |a, b| Ok(a >= b))?;
    /// Whether `i` is zero.
    "fxzero?" (i: i64) [Pure, Inline(Op::Sign(Fixnum, Equal))] => i == 0;
    /// Whether `i` is above zero.
    "fxpositive?" (i: i64) [Pure, Inline(Op::Sign(Fixnum, Greater))] => i > 0;
    /// Whether `i` is below zero.
    "fxnegative?" (i: i64) [Pure, Inline(Op::Sign(Fixnum, Less))] => i < 0;
    /// Whether `i` is odd.
    "fxodd?" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, IsOdd))] => i & 1 == 1;
    /// Whether `i` is even.
    "fxeven?" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, IsEven))] => i & 1 == 0;
    /// The greatest of the fixnums.
    "fxmax" (i: i64, others: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Max))]
        => fit(rt, fold(i, others, |a, b| Ok(a.max(b)))?)?;
    /// The least of the fixnums.
    "fxmin" (i: i64, others: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Min))]
        => fit(rt, fold(i, others, |a, b| Ok(a.min(b)))?)?;

    /// The sum of the fixnums.
    "fx+" (fixnums: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Add))]
        => fit(rt, reduce(fixnums, 0_i64, |a, b| narrow(rt, a + b))?)?;
    /// `i` less each of the others, or its negation if there are none.
    "fx-" (i: i64, others: Rest)
        [Pure, Inline(Op::Arithmetic(Fixnum, Negate)), Inline(Op::Arithmetic(Fixnum, Subtract))] => match others {
        [] => fit(rt, -i)?,
        _ => fit(rt, fold(i, others, |a, b| narrow(rt, a - b))?)?,
    };
    /// The product of the fixnums.
    "fx*" (fixnums: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Multiply))]
        => fit(rt, reduce(fixnums, 1_i64, |a, b| narrow(rt, product(a, b)))?)?;
    /// One more than `i`.
    "fx1+" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Increment))] => fit(rt, i + 1)?;
    /// One less than `i`.
    "fx1-" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Decrement))] => fit(rt, i - 1)?;
    /// The low bits of the sum, as a fixnum.
    "fx+/wraparound" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, WrappingAdd))]
        => fit(rt, wrap(i + j))?;
    /// The low bits of the difference, as a fixnum.
    "fx-/wraparound" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, WrappingSubtract))]
        => fit(rt, wrap(i - j))?;
    /// The low bits of the product, as a fixnum.
    "fx*/wraparound" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, WrappingMultiply))]
        => fit(rt, wrap(i.wrapping_mul(j)))?;
    /// The low bits of `i` shifted left by `count` bits, as a fixnum.
    "fxsll/wraparound" (i: i64, count: usize)
        [Pure, Inline(Op::Arithmetic(Fixnum, WrappingShiftLeft))]
        => fit(rt, wrap(i << position(count)?))?;
    /// The flonum nearest to `i`.
    "fixnum->flonum" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Inexact))] => i as f64;
    /// The fixnum that is left of `x` without its fraction.
    "flonum->fixnum" (x: f64) [Pure, Inline(Op::Arithmetic(Flonum, TruncateToExact))]
        => Value::fixnum(x as i64)
        .filter(|_| !x.is_nan())
        .ok_or_else(|| Raise::out_of_range("a flonum within the range of fixnums", rt.flonum(x)))?;
    /// The negation.
    "fxneg" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Negate))] => fit(rt, -i)?;
    /// The absolute value.
    "fxabs" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Abs))] => fit(rt, i.abs())?;
    /// `i` times itself.
    "fxsquare" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Square))] => fit(rt, product(i, i))?;
    /// `i`, or 1 if there are no others, divided by each in turn and rounded towards zero.
    "fxquotient" (i: i64, others: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Quotient))] => {
        let quotient = |a: i64, b| divided(rt, a, a.checked_div(b));
        fit(rt, if others.is_empty() { quotient(1, i)? } else { fold(i, others, quotient)? })?
    };
    /// The remainder that has the sign of `i`.
    "fxremainder" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Remainder))]
        => fit(rt, divided(rt, i, i.checked_rem(j))?)?;
    /// The remainder that has the sign of `j`.
    "fxmodulo" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Modulo))] => {
        let rest = divided(rt, i, i.checked_rem(j))?;
        fit(rt, if rest != 0 && rest ^ j < 0 { rest + j } else { rest })?
    };
    /// Two values: the greatest fixnum whose square is not above `i`, and what is left of `i`.
    "fxsqrt" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Sqrt))]
        => integer_sqrt(rt, Integer::from_i64(rt, i))?;
    /// Two values: the low and the high fixnum of `i + j + k`.
    "fx+/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, (i + j + k).into())?;
    /// Two values: the low and the high fixnum of `i − j − k`.
    "fx-/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, (i - j - k).into())?;
    /// Two values: the low and the high fixnum of `i × j + k`.
    "fx*/carry" (i: i64, j: i64, k: i64) [Pure] => with_carry(rt, product(i, j) + i128::from(k))?;

    /// `i` with each bit flipped.
    "fxnot" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Not))] => fit(rt, !i)?;
    /// The bits that are set in all of the fixnums.
    "fxand" (fixnums: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, And))]
        => fit(rt, reduce(fixnums, -1_i64, |a, b| Ok(a & b))?)?;
    /// The bits that are set in any of the fixnums.
    "fxior" (fixnums: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Or))]
        => fit(rt, reduce(fixnums, 0_i64, |a, b| Ok(a | b))?)?;
    /// The bits that are set in an odd number of the fixnums.
    "fxxor" (fixnums: Rest) [Pure, Inline(Op::Arithmetic(Fixnum, Xor))]
        => fit(rt, reduce(fixnums, 0_i64, |a, b| Ok(a ^ b))?)?;
    /// The bits of `i` where `mask` is set, and those of `j` elsewhere.
    "fxif" (mask: i64, i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, BitwiseIf))]
        => fit(rt, mask & i | !mask & j)?;
    /// `i` shifted left by `count` bits, or right if that is negative.
    "fxarithmetic-shift" (i: i64, count: i64) [Pure, Inline(Op::Arithmetic(Fixnum, Shift))]
        => shift(rt, i, count)?;
    /// `i` shifted left by `count` bits.
    "fxarithmetic-shift-left" (i: i64, count: usize)
        [Pure, Inline(Op::Arithmetic(Fixnum, ShiftLeft))]
        => shift(rt, i, count as i64)?;
    /// `i` shifted right by `count` bits.
    "fxarithmetic-shift-right" (i: i64, count: usize)
        [Pure, Inline(Op::Arithmetic(Fixnum, ShiftRight))]
        => shift(rt, i, -(count as i64))?;
    /// `i` shifted right by `count` bits, with zeros coming in from the left.
    "fxsrl" (i: i64, count: usize) [Pure, Inline(Op::Arithmetic(Fixnum, LogicalShiftRight))]
        => fit(rt, wrap(((i << TAG_BITS) as u64 >> TAG_BITS >> position(count)?) as i64))?;
    /// How many bits of `i` are set. For a negative `i`, it is the complement of how many are clear.
    "%fxbit-count" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, SignedBitCount))]
        => fit(rt, i64::from(i.max(!i).count_ones()) ^ (i >> WIDTH))?;
    /// How many bits of `i` differ from its sign.
    "fxbit-count" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, BitCount))]
        => i.max(!i).count_ones() as usize;
    /// How many bits `i` needs, apart from its sign.
    "fxlength" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, BitLength))]
        => (i64::BITS - i.max(!i).leading_zeros()) as usize;
    /// The index of the lowest bit that is set in `i`, or −1.
    "fxfirst-set-bit" (i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, FirstSetBit))]
        => Value::small(if i == 0 { -1 } else { i.trailing_zeros() as i32 });
    /// Whether the bit of `i` at `index` is set.
    "fxbit-set?" (index: usize, i: i64) [Pure, Inline(Op::Arithmetic(Fixnum, IsBitSet))]
        => is_set(i, index);
    /// Whether the bit of `i` at `index` is set.
    "%fxbit-set?" (i: i64, index: usize) [Pure, Inline(Op::Arithmetic(Fixnum, HasBit))]
        => is_set(i, index);
    /// Whether any bit is set in both.
    "fxlogtest" (i: i64, j: i64) [Pure, Inline(Op::Arithmetic(Fixnum, HaveCommonBit))]
        => i & j != 0;
    /// `i` with the bit at `index` set or cleared by a boolean. R6RS writes `(fxcopy-bit i index
    /// bit)`, with a bit that is 0 or 1, and that is accepted too.
    "fxcopy-bit" (index: Value, i: Value, set: Value)
        [Pure, Inline(Op::Arithmetic(Fixnum, CopyBit))] => {
        let (index, i, set) = match set.as_boolean() {
            Some(set) => (index, i, set),
            None => (i, index, Bit::check(set)?.0),
        };
        let index = Position::new(rt, position(usize::check(index)?)?);
        fixnum(copy_bit(rt, index, Integer::from_i64(rt, i64::check(i)?), set)?)?
    };
    /// The bits of `i` from `start` to before `end`, shifted down to index 0.
    "fxbit-field" (i: i64, start: usize, end: usize)
        [Pure, Inline(Op::Arithmetic(Fixnum, BitField))]
        => fixnum(field(rt, start, end)?.get(rt, Integer::from_i64(rt, i))?)?;
    /// `i` with the lowest bits of `source` in the field from `start` to before `end`.
    "fxcopy-bit-field" (i: i64, start: usize, end: usize, source: i64) [Pure] => {
        let [i, source] = [i, source].map(|n| Integer::from_i64(rt, n));
        fixnum(field(rt, start, end)?.replace(rt, i, source)?)?
    };
    /// `i` with the field rotated left by `count` bits.
    "fxbit-field-rotate" (i: i64, count: i64, start: usize, end: usize) [Pure]
        => rotate(rt, i, field(rt, start, end)?, count)?;
    /// `i` with the field from `start` to before `end` rotated left by `count` bits.
    "fxrotate-bit-field" (i: i64, start: usize, end: usize, count: usize) [Pure]
        => rotate(rt, i, field(rt, start, end)?, count as i64)?;
    /// `i` with the bits of the field in reverse order.
    "fxbit-field-reverse" (i: i64, start: usize, end: usize) [Pure]
        => fixnum(field(rt, start, end)?.reverse(rt, Integer::from_i64(rt, i))?)?;
}

#[inline(always)]
fn fixnum(n: Integer) -> Result {
    match n.to_fixnum() {
        Some(_) => Ok(n.into()),
        None => Err(Raise::error(ErrorKind::Limit, "the result is not a fixnum:", [n.into()])),
    }
}

#[inline(always)]
pub(super) fn fit(rt: &Runtime, n: impl Into<i128>) -> Result<'_> {
    fixnum(Integer::from_i128(rt, n.into()))
}

/// Checks a partial result, as the operator would if it stopped there.
#[inline(always)]
fn narrow(rt: &Runtime, n: impl Into<i128>) -> Result<'_, i64> {
    i64::check(fit(rt, n)?)
}

fn wrap(n: i64) -> i64 {
    n << TAG_BITS >> TAG_BITS
}

fn is_set(i: i64, index: usize) -> bool {
    i >> index.min(WIDTH as usize) & 1 == 1
}

fn field(rt: &Runtime, start: usize, end: usize) -> Result<'_, Field<'_>> {
    Field::new(rt, Position::new(rt, start), Position::new(rt, position(end)?))
}

fn rotate<'h>(rt: &'h Runtime, i: i64, field: Field<'h>, count: i64) -> Result<'h> {
    fixnum(field.rotate(rt, Integer::from_i64(rt, i), Integer::from_i64(rt, count))?)
}

fn product(i: i64, j: i64) -> i128 {
    i128::from(i) * i128::from(j)
}

#[inline(always)]
fn divided(rt: &Runtime, dividend: i64, result: Option<i64>) -> Result<'_, i64> {
    narrow(rt, result.ok_or_else(|| divide_by_zero(number::from_i64(rt, dividend)))?)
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
