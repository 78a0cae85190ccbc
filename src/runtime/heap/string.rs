//! Strings: one byte a character until a wider one is stored, then four.
//!
//! Invariant: a wide string holds only Unicode scalar values, and keeps its identity and length
//! from when it was narrow.

mod bulk;

use std::fmt;
use std::marker::PhantomData;

use kont_abi::object::{self, Kind};

use super::{Fields, Heap, Raw, Value};
use crate::runtime::Stop;

#[derive(Clone, Copy)]
pub struct Str<'h>(Value<'h>);

/// The characters of a string. It never leaves the heap module: the bytes of a narrow string must
/// not be touched once it has been widened.
#[derive(Clone, Copy)]
enum Text<'h> {
    Narrow(Raw<'h, u8>),
    Wide(Raw<'h, u32>),
}

impl<'h> Str<'h> {
    #[inline(always)]
    fn text(self) -> Text<'h> {
        if self.0.is(Kind::NarrowString) {
            Text::Narrow(Raw(self.0, PhantomData))
        } else {
            Text::Wide(Raw(Fields(self.0).get(0), PhantomData))
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        match self.text() {
            Text::Narrow(bytes) => bytes.len(),
            Text::Wide(points) => points.len(),
        }
    }

    /// An index out of range is a panic.
    #[inline]
    pub fn get(self, at: usize) -> char {
        match self.text() {
            Text::Narrow(bytes) => bytes.cells()[at].get().into(),
            Text::Wide(points) => char::from_u32(points.cells()[at].get()).expect("a scalar value"),
        }
    }

    /// An index out of range is a panic.
    #[inline]
    pub fn set(self, heap: &'h Heap, at: usize, c: char) -> Result<(), Stop> {
        match (self.text(), u8::try_from(c)) {
            (Text::Narrow(bytes), Ok(byte)) => bytes.cells()[at].set(byte),
            (Text::Narrow(bytes), Err(_)) => self.widen(heap, bytes)?.cells()[at].set(c.into()),
            (Text::Wide(points), _) => points.cells()[at].set(c.into()),
        }
        Ok(())
    }

    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |at| self.get(at))
    }

    #[cold]
    fn widen(self, heap: &'h Heap, bytes: Raw<'h, u8>) -> Result<Raw<'h, u32>, Stop> {
        assert!(bytes.len() > 0, "an empty string has no room for a pointer");
        let points = heap.raw::<u32>(Kind::U32Vector, bytes.len())?;
        for (point, byte) in points.cells().iter().zip(bytes.cells()) {
            point.set(byte.get().into());
        }
        let header = self.0.address();
        // SAFETY: the payload has at least one word. It all becomes fixnums, so that a scan of the
        // space still parses once the header covers only the first.
        unsafe {
            header.add(1).write_bytes(0, object::payload_words(*header));
            header.write(Kind::WideString.header(1));
        }
        Fields(self.0).set(heap, 0, points.into());
        Ok(points)
    }
}

impl fmt::Display for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.utf8(0..self.len()))
    }
}

impl<'h> From<Str<'h>> for Value<'h> {
    #[inline(always)]
    fn from(string: Str<'h>) -> Self {
        string.0
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_string(self) -> Option<Str<'h>> {
        matches!(self.kind(), Some(Kind::NarrowString | Kind::WideString)).then_some(Str(self))
    }
}

/// One to eight bytes as a word, the first lowest. Overlapping reads save a loop.
#[inline(always)]
fn pack(bytes: &[u8]) -> Option<u64> {
    let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
    let four = |chunk: &[u8; 4]| u64::from(u32::from_le_bytes(*chunk));
    match bytes.len() {
        len @ 1..4 => Some(byte(0) | byte(len / 2) | byte(len - 1)),
        len @ 4..=8 => {
            Some(four(bytes.first_chunk()?) | four(bytes.last_chunk()?) << (8 * (len - 4)))
        }
        _ => None,
    }
}

impl Heap {
    #[inline]
    pub fn string(&self, text: &str) -> Str<'_> {
        // A symbol's name is mostly too short for two passes to pay.
        match pack(text.as_bytes()).filter(|word| word & 0x8080_8080_8080_8080 == 0) {
            // SAFETY: the payload is one word, which is written at once.
            Some(word) => unsafe {
                let string =
                    self.object(Kind::NarrowString.header(text.len()), kont_abi::word::OBJECT);
                string.address().add(1).write(word.to_le());
                Str(string)
            },
            None => self.long_string(text),
        }
    }

    #[inline(never)]
    fn long_string(&self, text: &str) -> Str<'_> {
        if text.is_ascii() {
            return Str(self.copied(Kind::NarrowString, text.as_bytes()).0);
        }
        if let Ok(bytes) = text.chars().map(u8::try_from).collect::<Result<Vec<u8>, _>>() {
            return Str(self.copied(Kind::NarrowString, &bytes).0);
        }
        let points: Vec<u32> = text.chars().map(u32::from).collect();
        Str(self.fields(Kind::WideString, &[self.raw_from(Kind::U32Vector, &points).into()]).into())
    }
}
