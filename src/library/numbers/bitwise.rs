//! SRFI 151 and R6RS: exact integers as strings of bits, in two's complement. Bit 0 is the lowest.

use super::bit_fields::{Field, Position, copy_bit};
use super::reduce;
use crate::library::bounds::room;
use crate::library::lists::PAIR_BYTES;
use crate::runtime::number::Integer;
use crate::runtime::primitive::{FromValue, Rest, from_value, primitives};
use crate::runtime::walk::length;
use crate::runtime::{Result, Runtime, Value, Vector};

pub(super) const ALL_ONES: Integer = Integer::small(-1);

primitives! { rt;
    /// `i` with each bit flipped.
    "bitwise-not" (i: Integer) [Pure, Inline(Op::Arithmetic(Number, Not))] => i.not(rt);
    /// The bits that are set in all of the integers.
    "bitwise-and" (integers: Rest) [Pure, Inline(Op::Arithmetic(Number, And))]
        => reduce(integers, ALL_ONES, |a, b| Ok(a.and(rt, b)))?;
    /// The bits that are set in any of the integers.
    "bitwise-ior" (integers: Rest) [Pure, Inline(Op::Arithmetic(Number, Or))]
        => reduce(integers, Integer::ZERO, |a, b| Ok(a.or(rt, b)))?;
    /// The bits that are set in an odd number of the integers.
    "bitwise-xor" (integers: Rest) [Pure, Inline(Op::Arithmetic(Number, Xor))]
        => reduce(integers, Integer::ZERO, |a, b| Ok(a.xor(rt, b)))?;
    /// The bits that are clear in an even number of the integers.
    "bitwise-eqv" (integers: Rest) [Pure]
        => reduce(integers, ALL_ONES, |a, b| Ok(a.xor(rt, b).not(rt)))?;
    /// The bits that are not set in both.
    "bitwise-nand" (i: Integer, j: Integer) [Pure] => i.and(rt, j).not(rt);
    /// The bits that are set in neither.
    "bitwise-nor" (i: Integer, j: Integer) [Pure] => i.or(rt, j).not(rt);
    /// The bits that are clear in `i` and set in `j`.
    "bitwise-andc1" (i: Integer, j: Integer) [Pure] => i.not(rt).and(rt, j);
    /// The bits that are set in `i` and clear in `j`.
    "bitwise-andc2" (i: Integer, j: Integer) [Pure] => i.and(rt, j.not(rt));
    /// The bits that are clear in `i` or set in `j`.
    "bitwise-orc1" (i: Integer, j: Integer) [Pure] => i.not(rt).or(rt, j);
    /// The bits that are set in `i` or clear in `j`.
    "bitwise-orc2" (i: Integer, j: Integer) [Pure] => i.or(rt, j.not(rt));
    /// The bits of `i` where `mask` is set, and those of `j` elsewhere.
    "bitwise-if" (mask: Integer, i: Integer, j: Integer)
        [Pure, Inline(Op::Arithmetic(Number, BitwiseIf))]
        => j.xor(rt, mask.and(rt, i.xor(rt, j)));

    /// `i` shifted left by `count` bits, or right if that is negative.
    "arithmetic-shift" (i: Integer, count: Integer) [Pure, Inline(Op::Arithmetic(Number, Shift))]
        => i.shift(rt, count)?;
    /// How many bits of `i` differ from its sign.
    "bit-count" (i: Integer) [Pure, Inline(Op::Arithmetic(Number, BitCount))] => i.bit_count(rt);
    /// How many bits `i` needs, apart from its sign.
    "integer-length" (i: Integer) [Pure, Inline(Op::Arithmetic(Number, BitLength))] => i.length(rt);
    /// The index of the lowest bit that is set in `i`, or −1.
    "first-set-bit" (i: Integer) [Pure, Inline(Op::Arithmetic(Number, FirstSetBit))]
        => i.lowest_bit().map_or(Value::small(-1), Value::from);

    /// Whether the bit of `i` at `index` is set.
    "bit-set?" (index: Position, i: Integer) [Pure, Inline(Op::Arithmetic(Number, IsBitSet))]
        => index.is_set(i);
    /// `i` with the bit at `index` set or cleared.
    "copy-bit" (index: Position, i: Integer, set: bool) [Pure] => copy_bit(rt, index, i, set)?;
    /// `i` with two bits exchanged.
    "bit-swap" (first: Position, second: Position, i: Integer) [Pure]
        => copy_bit(rt, first, copy_bit(rt, second, i, first.is_set(i))?, second.is_set(i))?;
    /// Whether any bit of `mask` is set in `i`.
    "any-bit-set?" (mask: Integer, i: Integer) [Pure, Inline(Op::Arithmetic(Number, HaveCommonBit))]
        => !mask.and(rt, i).is_zero();
    /// Whether every bit of `mask` is set in `i`.
    "every-bit-set?" (mask: Integer, i: Integer) [Pure] => mask.and(rt, i.not(rt)).is_zero();

    /// The bits of `i` from `start` to before `end`, shifted down to index 0.
    "bit-field" (i: Integer, start: Position, end: Position)
        [Pure, Inline(Op::Arithmetic(Number, BitField))]
        => Field::new(rt, start, end)?.get(rt, i)?;
    /// Whether any bit of the field is set.
    "bit-field-any?" (i: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.any(rt, i);
    /// Whether every bit of the field is set.
    "bit-field-every?" (i: Integer, start: Position, end: Position) [Pure]
        => !Field::new(rt, start, end)?.any(rt, i.not(rt));
    /// `i` with the field cleared.
    "bit-field-clear" (i: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.replace(rt, i, Integer::ZERO)?;
    /// `i` with the field set.
    "bit-field-set" (i: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.replace(rt, i, ALL_ONES)?;
    /// `i` with the lowest bits of `source` in the field.
    "bit-field-replace" (i: Integer, source: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.replace(rt, i, source)?;
    /// `i` with the same field of `source` in the field.
    "bit-field-replace-same" (i: Integer, source: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.replace(rt, i, start.shift_down(rt, source))?;
    /// `i` with the field rotated left by `count` bits.
    "bit-field-rotate" (i: Integer, count: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.rotate(rt, i, count)?;
    /// `i` with the bits of the field in reverse order.
    "bit-field-reverse" (i: Integer, start: Position, end: Position) [Pure]
        => Field::new(rt, start, end)?.reverse(rt, i)?;

    /// `i` shifted left by `count` bits.
    "bitwise-arithmetic-shift-left" (i: Integer, count: Position)
        [Pure, Inline(Op::Arithmetic(Number, ShiftLeft))]
        => count.shift_up(rt, i)?;
    /// `i` shifted right by `count` bits.
    "bitwise-arithmetic-shift-right" (i: Integer, count: Position)
        [Pure, Inline(Op::Arithmetic(Number, ShiftRight))]
        => count.shift_down(rt, i);
    /// How many bits of `i` are set. For a negative `i`, it is the complement of how many are clear.
    "bitwise-bit-count" (i: Integer) [Pure, Inline(Op::Arithmetic(Number, SignedBitCount))] => {
        let count = Integer::from_i64(rt, i.bit_count(rt) as i64);
        if i.is_negative() { count.not(rt) } else { count }
    };
    /// Whether the bit of `i` at `index` is set.
    "bitwise-bit-set?" (i: Integer, index: Position) [Pure, Inline(Op::Arithmetic(Number, HasBit))]
        => index.is_set(i);
    /// `i` with `bit`, which is 0 or 1, at `index`.
    "bitwise-copy-bit" (i: Integer, index: Position, bit: Bit)
        [Pure, Inline(Op::Arithmetic(Number, CopyBit))]
        => copy_bit(rt, index, i, bit.0)?;
    /// `i` with the lowest bits of `source` in the field from `start` to before `end`.
    "bitwise-copy-bit-field" (i: Integer, start: Position, end: Position, source: Integer) [Pure]
        => Field::new(rt, start, end)?.replace(rt, i, source)?;
    /// `i` with the field from `start` to before `end` rotated left by `count` bits.
    "bitwise-rotate-bit-field" (i: Integer, start: Position, end: Position, count: Position) [Pure]
        => Field::new(rt, start, end)?.rotate(rt, i, count.into())?;

    /// The bits of `i` as booleans, the lowest first: all of them, or `count`.
    "bits->list" (i: Integer, count: Option<usize>) [Pure] => rt.list(booleans(rt, i, count)?);
    /// The bits of `i` as booleans, the lowest first: all of them, or `count`.
    "bits->vector" (i: Integer, count: Option<usize>) [Pure]
        => rt.vector_from(&booleans(rt, i, count)?.collect::<Vec<_>>());
    /// The integer whose bits are the booleans of `list`, the lowest first.
    "list->bits" (list: Value) [Reads] => {
        length(list)?;
        from_booleans(rt, list.cars())?
    };
    /// The integer whose bits are the booleans of `vector`, the lowest first.
    "vector->bits" (vector: Vector) [Reads] => from_booleans(rt, vector.iter(rt))?;
    /// The integer whose bits are the booleans, the lowest first.
    "bits" (booleans: Rest) [Pure] => from_booleans(rt, booleans.iter().copied())?;
}

/// A bit as R6RS writes it.
pub(super) struct Bit(pub bool);

from_value! { 'h;
    Bit, "0 or 1" => |value| value.as_fixnum().filter(|n| n >> 1 == 0).map(|n| Bit(n == 1));
}

fn booleans<'h>(
    rt: &'h Runtime,
    i: Integer<'h>,
    count: Option<usize>,
) -> Result<'h, impl Iterator<Item = Value<'h>>> {
    let count = count.unwrap_or_else(|| i.length(rt));
    room(rt, count, PAIR_BYTES)?;
    Ok((0..count).map(move |index| i.bit(index).into()))
}

fn from_booleans<'h>(
    rt: &'h Runtime,
    booleans: impl Iterator<Item = Value<'h>>,
) -> Result<'h, Integer<'h>> {
    let mut limbs = Vec::new();
    for (index, boolean) in booleans.enumerate() {
        let (at, shift) = (index / u64::BITS as usize, index % u64::BITS as usize);
        limbs.resize(at + 1, 0);
        limbs[at] |= u64::from(bool::check(boolean)?) << shift;
    }
    Ok(Integer::from_limbs(rt, false, &limbs))
}
