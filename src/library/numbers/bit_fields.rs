//! Single bits and runs of bits in an exact integer.
//!
//! Invariant: a position may be a bignum. An operation is refused only if its result is too large,
//! so no mask is built that reaches far beyond the operands.

use super::bitwise::ALL_ONES;
use crate::runtime::number::{Integer, Rounding};
use crate::runtime::primitive::from_value;
use crate::runtime::{Raise, Result, Runtime};

/// The index of a bit, or a number of bits.
#[derive(Clone, Copy)]
pub(super) struct Position<'h>(Integer<'h>);

from_value! { 'h;
    Position<'h>, "an exact nonnegative integer"
        => |value| Integer::of(value).filter(|n| !n.is_negative()).map(Position);
}

impl<'h> From<Position<'h>> for Integer<'h> {
    fn from(position: Position<'h>) -> Self {
        position.0
    }
}

impl<'h> Position<'h> {
    pub fn new(rt: &'h Runtime, index: usize) -> Self {
        Position(Integer::from_i128(rt, index as i128))
    }

    /// A bignum lies beyond the last limb of every integer, and so does `usize::MAX`.
    #[inline]
    fn saturated(self) -> usize {
        self.0.to_fixnum().map_or(usize::MAX, |n| n as usize)
    }

    #[inline]
    pub fn is_set(self, i: Integer) -> bool {
        i.bit(self.saturated())
    }

    #[inline]
    pub fn shift_up(self, rt: &'h Runtime, i: Integer<'h>) -> Result<'h, Integer<'h>> {
        i.shift(rt, self.0)
    }

    #[inline]
    pub fn shift_down(self, rt: &'h Runtime, i: Integer<'h>) -> Integer<'h> {
        i.shift_right(rt, self.saturated())
    }

    /// The bits of `i` below this position.
    fn keep_below(self, rt: &'h Runtime, i: Integer<'h>) -> Result<'h, Integer<'h>> {
        if !i.is_negative() && i.bit_length() <= self.saturated() {
            return Ok(i);
        }
        Ok(i.and(rt, self.shift_up(rt, ALL_ONES)?.not(rt)))
    }
}

pub(super) fn copy_bit<'h>(
    rt: &'h Runtime,
    index: Position<'h>,
    i: Integer<'h>,
    set: bool,
) -> Result<'h, Integer<'h>> {
    Ok(if index.is_set(i) == set { i } else { i.xor(rt, index.shift_up(rt, Integer::ONE)?) })
}

/// A run of bits.
#[derive(Clone, Copy)]
pub(super) struct Field<'h> {
    start: Position<'h>,
    width: Position<'h>,
}

impl<'h> Field<'h> {
    pub fn new(rt: &'h Runtime, start: Position<'h>, end: Position<'h>) -> Result<'h, Self> {
        let width = end.0.subtract(rt, start.0);
        if width.is_negative() {
            let expected = start.0.to_fixnum().map_or("the start".to_owned(), |n| n.to_string());
            return Err(Raise::out_of_range(
                &format!("an end of at least {expected}"),
                end.0.into(),
            ));
        }
        Ok(Field { start, width: Position(width) })
    }

    pub fn get(self, rt: &'h Runtime, i: Integer<'h>) -> Result<'h, Integer<'h>> {
        self.width.keep_below(rt, self.start.shift_down(rt, i))
    }

    pub fn any(self, rt: &'h Runtime, i: Integer<'h>) -> bool {
        let lowest = self.start.shift_down(rt, i).lowest_bit();
        lowest.is_some_and(|lowest| lowest < self.width.saturated())
    }

    pub fn replace(
        self,
        rt: &'h Runtime,
        i: Integer<'h>,
        bits: Integer<'h>,
    ) -> Result<'h, Integer<'h>> {
        let changes = self.width.keep_below(rt, self.start.shift_down(rt, i).xor(rt, bits))?;
        Ok(i.xor(rt, self.start.shift_up(rt, changes)?))
    }

    pub fn rotate(
        self,
        rt: &'h Runtime,
        i: Integer<'h>,
        count: Integer<'h>,
    ) -> Result<'h, Integer<'h>> {
        if self.width.0.is_zero() {
            return Ok(i);
        }
        // Hash functions rotate words, and do little else.
        if let [Some(i), Some(count), Some(start), Some(width)] =
            [i, count, self.start.0, self.width.0].map(Integer::to_fixnum)
            && start + width < 63
        {
            let (mask, count) = ((1 << width) - 1, count.rem_euclid(width));
            let bits = i >> start & mask;
            let rotated = (bits << count | bits >> (width - count)) & mask;
            return Ok(Integer::from_i64(rt, i ^ (bits ^ rotated) << start));
        }
        let count = Position(count.remainder(rt, self.width.0, Rounding::Floor));
        let staying = Position(self.width.0.subtract(rt, count.0));
        self.permute(rt, i, |bits| {
            let raised = count.shift_up(rt, staying.keep_below(rt, bits)?)?;
            Ok(raised.or(rt, staying.shift_down(rt, bits)))
        })
    }

    pub fn reverse(self, rt: &'h Runtime, i: Integer<'h>) -> Result<'h, Integer<'h>> {
        self.permute(rt, i, |bits| {
            let zeros = self.width.0.subtract(rt, Position::new(rt, bits.bit_length()).0);
            bits.reverse_bits(rt, bits.bit_length())?.shift(rt, zeros)
        })
    }

    /// Puts the bits of the field in another order. A negative number has ones without end, so
    /// its complement is permuted.
    fn permute(
        self,
        rt: &'h Runtime,
        i: Integer<'h>,
        permutation: impl FnOnce(Integer<'h>) -> Result<'h, Integer<'h>>,
    ) -> Result<'h, Integer<'h>> {
        let flip = |n: Integer<'h>| if i.is_negative() { n.not(rt) } else { n };
        let unsigned = flip(i);
        self.replace(rt, unsigned, permutation(self.get(rt, unsigned)?)?).map(flip)
    }
}
