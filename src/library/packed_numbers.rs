//! R6RS's access to the numbers that are packed in a bytevector, in either order of bytes.
//!
//! Invariant: an index counts bytes. A `native` procedure refuses one that is not a multiple of
//! the number's size, and the others take any.

use std::cell::Cell;

use super::bounds::{Index, destination, room};
use super::bytevectors::Bytes;
use super::lists::PAIR_BYTES;
use super::numeric_vectors::encode;
use crate::runtime::number::Integer;
use crate::runtime::numeric_vector::Element;
use crate::runtime::primitive::{FromValue, primitives};
use crate::runtime::walk::length;
use crate::runtime::{Kind, Raise, Result, Runtime, Symbol, Value};

const LIMB_BYTES: usize = size_of::<u64>();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Endianness {
    Little,
    Big,
}

impl Endianness {
    const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };

    pub fn named<'h>(rt: &'h Runtime, name: Symbol<'h>) -> Result<'h, Self> {
        match name.name(rt) {
            "little" => Ok(Self::Little),
            "big" => Ok(Self::Big),
            _ => Err(Raise::out_of_range("the endianness big or little", name.into())),
        }
    }

    /// Turns bytes in this order into bytes with the least significant first, or back.
    pub fn arrange<T>(self, bytes: &mut [T]) {
        if self == Self::Big {
            bytes.reverse();
        }
    }

    pub fn read<const N: usize>(self, cells: &[Cell<u8>]) -> [u8; N] {
        let mut bytes = std::array::from_fn(|at| cells[at].get());
        self.arrange(&mut bytes);
        bytes
    }

    fn write(self, cells: &[Cell<u8>], bytes: &mut [u8]) {
        self.arrange(bytes);
        cells.iter().zip(bytes).for_each(|(cell, byte)| cell.set(*byte));
    }
}

/// Defines a module with the primitives for each type of machine number.
macro_rules! sized {
    ($($type:ident: $get:literal $set:literal $native_get:literal $native_set:literal;)*) => {
        pub(super) mod sized {
            use super::*;

            primitives! { rt; $(
                /// The number whose bytes start at `index`, in the order `big` or `little`.
                $get (bytevector: Bytes, index: Index, endianness: Symbol)
                    [Reads, Inline(Op::Unpack($type::KIND))] => {
                    let cells = unaligned(bytevector, index, size_of::<$type>())?;
                    $type::from_le_bytes(Endianness::named(rt, endianness)?.read(cells)).decode(rt)
                };
                /// Stores the bytes of `number` from `index` on, in the order `big` or `little`.
                $set (bytevector: Bytes, index: Index, number: Value, endianness: Symbol)
                    [Writes, Inline(Op::Pack($type::KIND))] => {
                    let cells = unaligned(bytevector, index, size_of::<$type>())?;
                    let mut bytes = encode::<$type>(number)?.to_le_bytes();
                    Endianness::named(rt, endianness)?.write(cells, &mut bytes)
                };
                /// The number at `index`, a multiple of its size, in the machine's order.
                $native_get (bytevector: Bytes, index: Index)
                    [Reads, Inline(Op::Unpack($type::KIND))] => {
                    let cells = aligned(bytevector, index, size_of::<$type>())?;
                    $type::from_le_bytes(Endianness::NATIVE.read(cells)).decode(rt)
                };
                /// Stores `number` at `index`, a multiple of its size, in the machine's order.
                $native_set (bytevector: Bytes, index: Index, number: Value)
                    [Writes, Inline(Op::Pack($type::KIND))] => {
                    let cells = aligned(bytevector, index, size_of::<$type>())?;
                    Endianness::NATIVE.write(cells, &mut encode::<$type>(number)?.to_le_bytes())
                };
            )*}
        }
    };
}

sized! {
    u16: "bytevector-u16-ref" "bytevector-u16-set!"
        "bytevector-u16-native-ref" "bytevector-u16-native-set!";
    i16: "bytevector-s16-ref" "bytevector-s16-set!"
        "bytevector-s16-native-ref" "bytevector-s16-native-set!";
    u32: "bytevector-u32-ref" "bytevector-u32-set!"
        "bytevector-u32-native-ref" "bytevector-u32-native-set!";
    i32: "bytevector-s32-ref" "bytevector-s32-set!"
        "bytevector-s32-native-ref" "bytevector-s32-native-set!";
    u64: "bytevector-u64-ref" "bytevector-u64-set!"
        "bytevector-u64-native-ref" "bytevector-u64-native-set!";
    i64: "bytevector-s64-ref" "bytevector-s64-set!"
        "bytevector-s64-native-ref" "bytevector-s64-native-set!";
    f32: "bytevector-ieee-single-ref" "bytevector-ieee-single-set!"
        "bytevector-ieee-single-native-ref" "bytevector-ieee-single-native-set!";
    f64: "bytevector-ieee-double-ref" "bytevector-ieee-double-set!"
        "bytevector-ieee-double-native-ref" "bytevector-ieee-double-native-set!";
}

primitives! { rt;
    /// The byte of `bytevector` at `index`, from −128 to 127.
    "bytevector-s8-ref" (bytevector: Bytes, index: Index)
        [Reads, Inline(Op::Unpack(Kind::S8Vector))]
        => (bytevector.cells()[index.below(bytevector.len())?].get() as i8).decode(rt);
    /// Stores `byte`, from −128 to 127, in `bytevector` at `index`.
    "bytevector-s8-set!" (bytevector: Bytes, index: Index, byte: Value)
        [Writes, Inline(Op::Pack(Kind::S8Vector))]
        => bytevector.cells()[index.below(bytevector.len())?].set(encode::<i8>(byte)? as u8);
    /// The nonnegative integer of `size` bytes at `index`.
    "bytevector-uint-ref" (bytevector: Bytes, index: Index, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, false, endianness, size)?.get(rt, bytevector, index)?;
    /// The integer of `size` bytes at `index`, in two's complement.
    "bytevector-sint-ref" (bytevector: Bytes, index: Index, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, true, endianness, size)?.get(rt, bytevector, index)?;
    /// Stores the nonnegative integer `n` in `size` bytes at `index`.
    "bytevector-uint-set!"
        (bytevector: Bytes, index: Index, n: Integer, endianness: Symbol, size: Index) [Writes]
        => Layout::new(rt, false, endianness, size)?.set(rt, bytevector, index, n)?;
    /// Stores the integer `n` in `size` bytes at `index`, in two's complement.
    "bytevector-sint-set!"
        (bytevector: Bytes, index: Index, n: Integer, endianness: Symbol, size: Index) [Writes]
        => Layout::new(rt, true, endianness, size)?.set(rt, bytevector, index, n)?;
    /// A list of the nonnegative integers, of `size` bytes each, that fill `bytevector`.
    "bytevector->uint-list" (bytevector: Bytes, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, false, endianness, size)?.unpack_all(rt, bytevector)?;
    /// A list of the integers, of `size` bytes each, that fill `bytevector`.
    "bytevector->sint-list" (bytevector: Bytes, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, true, endianness, size)?.unpack_all(rt, bytevector)?;
    /// A new bytevector of the nonnegative integers in `list`, in `size` bytes each.
    "uint-list->bytevector" (list: Value, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, false, endianness, size)?.pack_all(rt, list)?;
    /// A new bytevector of the integers in `list`, in `size` bytes each.
    "sint-list->bytevector" (list: Value, endianness: Symbol, size: Index) [Reads]
        => Layout::new(rt, true, endianness, size)?.pack_all(rt, list)?;
}

#[inline]
fn unaligned<'h>(bytes: Bytes<'h>, index: Index<'h>, size: usize) -> Result<'h, &'h [Cell<u8>]> {
    Ok(&bytes.cells()[destination(bytes.len(), index, size)?..][..size])
}

#[inline]
fn aligned<'h>(bytes: Bytes<'h>, index: Index<'h>, size: usize) -> Result<'h, &'h [Cell<u8>]> {
    if index.count()? % size != 0 {
        return Err(index.out_of_range(&format!("an index that is a multiple of {size}")));
    }
    unaligned(bytes, index, size)
}

/// How an integer of any size is stored.
#[derive(Clone, Copy)]
struct Layout {
    is_signed: bool,
    endianness: Endianness,
    size: usize,
}

impl<'h> Layout {
    fn new(
        rt: &'h Runtime,
        is_signed: bool,
        endianness: Symbol<'h>,
        size: Index<'h>,
    ) -> Result<'h, Layout> {
        let endianness = Endianness::named(rt, endianness)?;
        match size.length(rt, 1)? {
            0 => Err(size.out_of_range("a positive size")),
            size => Ok(Layout { is_signed, endianness, size }),
        }
    }

    fn get(self, rt: &'h Runtime, bytes: Bytes<'h>, index: Index<'h>) -> Result<'h, Integer<'h>> {
        Ok(self.unpack(rt, unaligned(bytes, index, self.size)?))
    }

    fn set(
        self,
        rt: &'h Runtime,
        bytes: Bytes<'h>,
        index: Index<'h>,
        n: Integer<'h>,
    ) -> Result<'h, ()> {
        self.pack(rt, unaligned(bytes, index, self.size)?, n)
    }

    /// The cell of the byte that has `rank` less significant ones.
    fn cell(self, cells: &[Cell<u8>], rank: usize) -> &Cell<u8> {
        &cells[if self.endianness == Endianness::Big { self.size - 1 - rank } else { rank }]
    }

    /// A negative number's bytes are the complement of those of its own complement.
    fn unpack(self, rt: &'h Runtime, cells: &[Cell<u8>]) -> Integer<'h> {
        let is_negative = self.is_signed && (self.cell(cells, self.size - 1).get() as i8) < 0;
        let flip = if is_negative { u8::MAX } else { 0 };
        let byte = |rank| if rank < self.size { self.cell(cells, rank).get() ^ flip } else { 0 };
        let unsigned = Integer::build(rt, false, self.size.div_ceil(LIMB_BYTES), |limbs| {
            for (at, limb) in limbs.iter_mut().enumerate() {
                *limb = u64::from_le_bytes(std::array::from_fn(|k| byte(at * LIMB_BYTES + k)));
            }
        });
        if is_negative { unsigned.not(rt) } else { unsigned }
    }

    fn pack(self, rt: &'h Runtime, cells: &[Cell<u8>], n: Integer<'h>) -> Result<'h, ()> {
        let (unsigned, flip) = if n.is_negative() { (n.not(rt), u8::MAX) } else { (n, 0) };
        let bits = unsigned.bit_length() + usize::from(self.is_signed);
        if bits > 8 * self.size || n.is_negative() && !self.is_signed {
            let sort = if self.is_signed { "an" } else { "a nonnegative" };
            let expected = format!("{sort} integer that fits {} bits", 8 * self.size);
            return Err(Raise::out_of_range(&expected, n.into()));
        }
        let small = [unsigned.to_fixnum().unwrap_or(0) as u64];
        let limbs = Value::from(unsigned).as_bignum().map_or(&small[..], |(_, limbs)| limbs);
        let bytes = limbs.iter().flat_map(|limb| limb.to_le_bytes()).chain(std::iter::repeat(0));
        (0..self.size).zip(bytes).for_each(|(rank, byte)| self.cell(cells, rank).set(byte ^ flip));
        Ok(())
    }

    fn unpack_all(self, rt: &'h Runtime, bytes: Bytes<'h>) -> Result<'h> {
        if !bytes.len().is_multiple_of(self.size) {
            let expected = format!("a length that is a multiple of {}", self.size);
            return Err(Raise::out_of_range(&expected, bytes.len().into()));
        }
        room(rt, bytes.len() / self.size, PAIR_BYTES)?;
        let integers = bytes.cells().rchunks(self.size).map(|cells| self.unpack(rt, cells));
        Ok(integers.fold(Value::NIL, |rest, n| rt.cons(n.into(), rest)))
    }

    fn pack_all(self, rt: &'h Runtime, list: Value<'h>) -> Result<'h, Bytes<'h>> {
        let bytes = rt.raw(Kind::U8Vector, room(rt, length(list)?, self.size)? * self.size)?;
        for (cells, n) in bytes.cells().chunks(self.size).zip(list.cars()) {
            self.pack(rt, cells, Integer::check(n)?)?;
        }
        Ok(bytes)
    }
}
