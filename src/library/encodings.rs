//! R6RS's conversions between strings and bytevectors in UTF-8, UTF-16 and UTF-32.
//!
//! Invariant: decoding never fails. What is malformed becomes U+FFFD, the replacement character.

use std::cell::Cell;
use std::char::REPLACEMENT_CHARACTER;

use super::bounds::room;
use super::bytevectors::Bytes;
use super::packed_numbers::Endianness;
use crate::runtime::primitive::primitives;
use crate::runtime::{Kind, Result, Runtime, Str, Symbol, Value};

const BYTE_ORDER_MARK: u32 = 0xfeff;

primitives! { rt;
    /// A new string of the UTF-8 text in `bytevector`. What is malformed becomes U+FFFD.
    "%utf8->string" (bytevector: Bytes) [Reads] => {
        let bytes: Vec<u8> = bytevector.cells().iter().map(Cell::get).collect();
        rt.string(&String::from_utf8_lossy(&bytes))
    };
    /// A new bytevector that encodes `string` as UTF-16, big-endian by default, with no mark.
    "string->utf16" (string: Str, endianness: Option<Symbol>) [Reads] => {
        let units = string.chars().flat_map(|c| {
            let mut units = [0; 2];
            let count = c.encode_utf16(&mut units).len();
            units.into_iter().take(count)
        });
        encode(rt, units.map(u16::to_le_bytes), endianness)?
    };
    /// A new bytevector that encodes `string` as UTF-32, big-endian by default, with no mark.
    "string->utf32" (string: Str, endianness: Option<Symbol>) [Reads]
        => encode(rt, string.chars().map(|c| u32::from(c).to_le_bytes()), endianness)?;
    /// A new string of the UTF-16 text in `bytevector`. A byte-order mark overrides `endianness`
    /// and is left out, unless that is `mandatory`. As in Guile, `endianness` is by default `big`.
    "utf16->string" (bytevector: Bytes, endianness: Option<Symbol>, mandatory: Option<Value>)
        [Reads] => {
        let units = units::<2>(rt, bytevector, endianness, mandatory)?.map(|unit| unit as u16);
        decode(rt, char::decode_utf16(units).map(|c| c.ok()), bytevector.len() % 2)?
    };
    /// As `utf16->string`, for UTF-32.
    "utf32->string" (bytevector: Bytes, endianness: Option<Symbol>, mandatory: Option<Value>)
        [Reads] => {
        let units = units::<4>(rt, bytevector, endianness, mandatory)?;
        decode(rt, units.map(char::from_u32), bytevector.len() % 4)?
    };
}

/// Each unit comes with its least significant byte first.
fn encode<'h, const N: usize>(
    rt: &'h Runtime,
    units: impl Iterator<Item = [u8; N]> + Clone,
    endianness: Option<Symbol<'h>>,
) -> Result<'h, Bytes<'h>> {
    let endianness = endianness.map_or(Ok(Endianness::Big), |name| Endianness::named(rt, name))?;
    let bytes = rt.raw(Kind::U8Vector, room(rt, units.clone().count(), N)? * N)?;
    for (at, mut unit) in units.enumerate() {
        endianness.arrange(&mut unit);
        bytes.write(at * N, &unit);
    }
    Ok(bytes)
}

/// The whole units of `N` bytes that follow any byte-order mark.
fn units<'h, const N: usize>(
    rt: &'h Runtime,
    bytes: Bytes<'h>,
    endianness: Option<Symbol<'h>>,
    mandatory: Option<Value<'h>>,
) -> Result<'h, impl Iterator<Item = u32> + Clone> {
    let unit = |order: Endianness, cells: &[Cell<u8>; N]| {
        order.read::<N>(cells).iter().rfold(0, |unit, &byte| unit << 8 | u32::from(byte))
    };
    let all = bytes.cells().as_chunks::<N>().0;
    let is_marked = |&order: &Endianness| {
        all.first().is_some_and(|first| unit(order, first) == BYTE_ORDER_MARK)
            && !mandatory.is_some_and(Value::is_true)
    };
    let marked = [Endianness::Big, Endianness::Little].into_iter().find(is_marked);
    let asked = endianness.map_or(Ok(Endianness::Big), |name| Endianness::named(rt, name))?;
    let order = marked.unwrap_or(asked);
    Ok(all[usize::from(marked.is_some())..].iter().map(move |cells| unit(order, cells)))
}

/// `left_over` bytes at the end, too few for a unit, are one more malformed character.
fn decode(
    rt: &Runtime,
    chars: impl Iterator<Item = Option<char>> + Clone,
    left_over: usize,
) -> Result<'_, Str<'_>> {
    let chars = chars.chain((left_over > 0).then_some(None));
    let chars = chars.map(|c| c.unwrap_or(REPLACEMENT_CHARACTER).into());
    super::strings::collect(rt, chars.clone().count(), chars)
}
