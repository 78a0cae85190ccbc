//! Bytevectors.

use super::bounds::{Index, counted_range, destination, range, room};
use super::numeric_vectors::{collect, copy, encode, fill_with, get, make, set};
use crate::runtime::equal::equal;
use crate::runtime::numeric_vector::Element;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{Kind, Raw, Result, Runtime, Value};

pub(super) type Bytes<'h> = Raw<'h, u8>;

primitives! { rt;
    /// Whether `object` is a bytevector.
    "bytevector?" (object: Value) [Pure, Inline(Op::Is(Predicate::Bytevector))]
        => object.is(Kind::U8Vector);
    /// A new bytevector of the bytes.
    "bytevector" (bytes: Rest) [Pure] => collect::<u8>(rt, bytes.len(), bytes.iter().copied())?;
    /// A new bytevector of `count` bytes, each of them `fill`, or 0. A fill from −128 to −1 stands
    /// for its two's complement.
    "make-bytevector" (count: Index, fill: Option<Value>) [Pure]
        => make(rt, count, fill.map(octet).transpose()?)?;
    /// The number of bytes in `bytevector`.
    "bytevector-length" (bytevector: Bytes) [Pure, Inline(Op::Length(Kind::U8Vector))]
        => bytevector.len();
    /// The byte of `bytevector` at `index`, counting from 0.
    "bytevector-u8-ref" (bytevector: Bytes, index: Index) [Reads, Inline(Op::Ref(Kind::U8Vector))]
        => get(rt, bytevector, index)?;
    /// Stores `byte` in `bytevector` at `index`.
    "bytevector-u8-set!" (bytevector: Bytes, index: Index, byte: Value)
        [Writes, Inline(Op::Set(Kind::U8Vector))]
        => set(bytevector, index, byte)?;
    /// A new bytevector of the bytes of `bytevector` from `start` up to `end`.
    "bytevector-copy" (bytevector: Bytes, start: Option<Index>, end: Option<Index>) [Reads]
        => copy(rt, bytevector, range(bytevector.len(), start, end)?)?;
    /// Copies the bytes of `from` between `start` and `end` into `to` at `at`. They may overlap.
    "bytevector-copy!" (to: Bytes, at: Index, from: Bytes, start: Option<Index>, end: Option<Index>)
        [Writes] => {
        let range = range(from.len(), start, end)?;
        to.copy_from(destination(to.len(), at, range.len())?, from, range)
    };
    /// A new bytevector of the bytes of all the bytevectors, in order.
    "bytevector-append" (bytevectors: Rest) [Reads] => append(rt, bytevectors)?;
    /// Copies `count` bytes of `from` at `start` into `to` at `at`. They may overlap.
    "%bytevector-copy!" (from: Bytes, start: Index, to: Bytes, at: Index, count: Index) [Writes] => {
        let range = counted_range(from.len(), start, count)?;
        to.copy_from(destination(to.len(), at, range.len())?, from, range)
    };
    /// Stores `fill`, from −128 to 255, in `bytevector` from `start` up to `end`.
    "bytevector-fill!" (bytevector: Bytes, fill: Value, start: Option<Index>, end: Option<Index>)
        [Writes] => fill_with(&bytevector.cells()[range(bytevector.len(), start, end)?], octet(fill)?);
    /// Whether the two bytevectors hold the same bytes.
    "bytevector=?" (a: Bytes, b: Bytes) [Reads] => equal(a.into(), b.into());
}

/// A byte, which R6RS also lets be signed where it fills a bytevector.
fn octet(fill: Value<'_>) -> Result<'_, u8> {
    i8::encode(fill).map_or_else(|| encode(fill), |signed| Ok(signed as u8))
}

fn append<'h>(rt: &'h Runtime, bytevectors: &[Value<'h>]) -> Result<'h, Bytes<'h>> {
    let parts = bytevectors.iter().map(|&part| Bytes::check(part));
    let total = parts.clone().map(|part| Ok(part?.len())).sum::<Result<usize>>()?;
    let joined = rt.raw(Kind::U8Vector, room(rt, total, 1)?)?;
    let mut at = 0;
    for part in parts.flatten() {
        joined.copy_from(at, part, 0..part.len());
        at += part.len();
    }
    Ok(joined)
}
