//! The vectors of SRFI 4, whose elements are machine numbers of one type. A `u8vector` is a
//! bytevector. Chez Scheme's `fxvector` is one more, and its `flvector` is an `f64vector`.

use std::cell::Cell;
use std::ops::Range;

use super::bounds::{Index, range};
use crate::runtime::numeric_vector::{Element, Fixnum};
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::walk::length;
use crate::runtime::{Kind, Raise, Raw, Result, Runtime, Value};

#[inline]
pub(super) fn encode<T: Element>(value: Value<'_>) -> Result<'_, T> {
    T::encode(value).ok_or_else(|| misfit(T::KIND, &T::expected(), value))
}

#[cold]
fn misfit<'h>(kind: Kind, expected: &str, value: Value<'h>) -> Raise<'h> {
    match Index::check(value) {
        _ if matches!(kind, Kind::F32Vector | Kind::F64Vector) => {
            Raise::wrong_type(expected, value)
        }
        Ok(_) => Raise::out_of_range(expected, value),
        Err(raise) => raise,
    }
}

pub(super) fn make<'h, T: Element>(
    rt: &'h Runtime,
    count: Index<'h>,
    fill: Option<T>,
) -> Result<'h, Raw<'h, T>> {
    let vector = rt.raw(T::KIND, count.length(rt, size_of::<T>())?)?;
    if let Some(fill) = fill {
        fill_with(vector.cells(), fill);
    }
    Ok(vector)
}

pub(super) fn fill_with<T: Copy>(cells: &[Cell<T>], fill: T) {
    cells.iter().for_each(|cell| cell.set(fill));
}

pub(super) fn copy<'h, T: Element>(
    rt: &'h Runtime,
    vector: Raw<'h, T>,
    range: Range<usize>,
) -> Result<'h, Raw<'h, T>> {
    let copy = rt.raw(T::KIND, range.len())?;
    copy.copy_from(0, vector, range);
    Ok(copy)
}

pub(super) fn collect<'h, T: Element>(
    rt: &'h Runtime,
    count: usize,
    elements: impl Iterator<Item = Value<'h>>,
) -> Result<'h, Raw<'h, T>> {
    let vector = rt.raw(T::KIND, count)?;
    for (cell, element) in vector.cells().iter().zip(elements) {
        cell.set(encode(element)?);
    }
    Ok(vector)
}

#[inline]
pub(super) fn get<'h, T: Element>(rt: &'h Runtime, from: Raw<'h, T>, at: Index<'h>) -> Result<'h> {
    Ok(from.cells()[at.below(from.len())?].get().decode(rt))
}

#[inline]
pub(super) fn set<'h, T: Element>(to: Raw<'h, T>, at: Index<'h>, new: Value<'h>) -> Result<'h, ()> {
    to.cells()[at.below(to.len())?].set(encode(new)?);
    Ok(())
}

/// Defines a module with the primitives for one type of element.
macro_rules! numeric_vector {
    ($module:ident, $type:ty: $is:literal $([$is_inline:expr])? $new:literal $make:literal $length:literal
     $get:literal $set:literal $to_list:literal $from_list:literal) => {
        pub(super) mod $module {
            use super::*;

            primitives! { rt;
                /// Whether `object` is a vector of this type.
                $is (object: Value) [Pure $(, $is_inline)?] => object.is(<$type>::KIND);
                /// A new vector of the numbers.
                $new (numbers: Rest) [Pure]
                    => collect::<$type>(rt, numbers.len(), numbers.iter().copied())?;
                /// A new vector of `count` elements, each of them `fill`, or zero.
                $make (count: Index, fill: Option<Value>) [Pure]
                    => make(rt, count, fill.map(encode::<$type>).transpose()?)?;
                /// The number of elements of `vector`.
                $length (vector: Raw<$type>) [Pure, Inline(Op::Length(<$type>::KIND))]
                    => vector.len();
                /// The element of `vector` at `index`, counting from 0.
                $get (vector: Raw<$type>, index: Index) [Reads, Inline(Op::Ref(<$type>::KIND))]
                    => get(rt, vector, index)?;
                /// Stores `number` as the element of `vector` at `index`.
                $set (vector: Raw<$type>, index: Index, number: Value)
                    [Writes, Inline(Op::Set(<$type>::KIND))] => set(vector, index, number)?;
                /// A new list of the elements of `vector` from `start` up to `end`.
                $to_list (vector: Raw<$type>, start: Option<Index>, end: Option<Index>) [Reads] => {
                    let cells = &vector.cells()[range(vector.len(), start, end)?];
                    rt.list(cells.iter().map(|cell| cell.get().decode(rt)))
                };
                /// A new vector of the numbers in `list`.
                $from_list (list: Value) [Reads]
                    => collect::<$type>(rt, length(list)?, list.cars())?;
            }
        }
    };
}

numeric_vector! { u8vector, u8: "u8vector?" [Inline(Op::Is(Predicate::Bytevector))] "u8vector"
"make-u8vector" "u8vector-length" "u8vector-ref" "u8vector-set!" "u8vector->list" "list->u8vector" }
numeric_vector! { s8vector, i8: "s8vector?" "s8vector" "make-s8vector" "s8vector-length"
"s8vector-ref" "s8vector-set!" "s8vector->list" "list->s8vector" }
numeric_vector! { u16vector, u16: "u16vector?" "u16vector" "make-u16vector" "u16vector-length"
"u16vector-ref" "u16vector-set!" "u16vector->list" "list->u16vector" }
numeric_vector! { s16vector, i16: "s16vector?" "s16vector" "make-s16vector" "s16vector-length"
"s16vector-ref" "s16vector-set!" "s16vector->list" "list->s16vector" }
numeric_vector! { u32vector, u32: "u32vector?" "u32vector" "make-u32vector" "u32vector-length"
"u32vector-ref" "u32vector-set!" "u32vector->list" "list->u32vector" }
numeric_vector! { s32vector, i32: "s32vector?" "s32vector" "make-s32vector" "s32vector-length"
"s32vector-ref" "s32vector-set!" "s32vector->list" "list->s32vector" }
numeric_vector! { u64vector, u64: "u64vector?" "u64vector" "make-u64vector" "u64vector-length"
"u64vector-ref" "u64vector-set!" "u64vector->list" "list->u64vector" }
numeric_vector! { s64vector, i64: "s64vector?" "s64vector" "make-s64vector" "s64vector-length"
"s64vector-ref" "s64vector-set!" "s64vector->list" "list->s64vector" }
numeric_vector! { f32vector, f32: "f32vector?" "f32vector" "make-f32vector" "f32vector-length"
"f32vector-ref" "f32vector-set!" "f32vector->list" "list->f32vector" }
numeric_vector! { f64vector, f64: "f64vector?" "f64vector" "make-f64vector" "f64vector-length"
"f64vector-ref" "f64vector-set!" "f64vector->list" "list->f64vector" }
numeric_vector! { fxvector, self::Fixnum: "fxvector?" "fxvector" "make-fxvector" "fxvector-length"
"fxvector-ref" "fxvector-set!" "fxvector->list" "list->fxvector" }

primitives! { rt;
    /// A new fxvector of the same fixnums.
    "fxvector-copy" (vector: Raw<Fixnum>) [Reads] => copy(rt, vector, 0..vector.len())?;
    /// Stores `fill` as each element of `vector`.
    "fxvector-fill!" (vector: Raw<Fixnum>, fill: Value) [Writes] => fill_with(vector.cells(), encode(fill)?);
    /// A new flvector of the same flonums.
    "flvector-copy" (vector: Raw<f64>) [Reads] => copy(rt, vector, 0..vector.len())?;
    /// Stores `fill` as each element of `vector`.
    "flvector-fill!" (vector: Raw<f64>, fill: Value) [Writes] => fill_with(vector.cells(), encode(fill)?);
}
