//! Strings: one byte a character until a wider one is stored, then four.
//!
//! Invariant: a wide string holds only Unicode scalar values, and keeps its identity and length
//! from when it was narrow.

mod bulk;

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;

use kont_abi::object::{self, Kind};

use super::{Fields, Heap, Raw, Value};
use crate::runtime::Stop;
use crate::runtime::hash::scramble;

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

/// A text of one to eight ASCII characters, as the two words of its string.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub(super) struct Short {
    header: NonZeroU64,
    word: u64,
}

// Compiled code reads a table of these, in which `None` can then only be a header of zero.
const _: () = assert!(size_of::<Option<Short>>() == size_of::<[u64; 2]>());

impl Short {
    /// Overlapping reads save a loop.
    #[inline(always)]
    pub fn of(text: &str) -> Option<Short> {
        let bytes = text.as_bytes();
        let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
        let four = |chunk: &[u8; 4]| u64::from(u32::from_le_bytes(*chunk));
        let word = match bytes.len() {
            len @ 1..4 => byte(0) | byte(len / 2) | byte(len - 1),
            len @ 4..=8 => {
                four(bytes.first_chunk()?) | four(bytes.last_chunk()?) << (8 * (len - 4))
            }
            _ => return None,
        };
        let header = NonZeroU64::new(Kind::NarrowString.header(bytes.len()))?;
        (word & 0x8080_8080_8080_8080 == 0).then_some(Short { header, word: word.to_le() })
    }

    #[inline(always)]
    pub fn hash_byte(self) -> u8 {
        (scramble(self.word) >> 24) as u8
    }
}

impl Heap {
    #[inline]
    pub fn string(&self, text: &str) -> Str<'_> {
        Short::of(text).map_or_else(|| self.long_string(text), |short| self.short_string(short))
    }

    #[inline(always)]
    pub(super) fn short_string(&self, short: Short) -> Str<'_> {
        self.string_in_word(short.header.get(), short.word)
    }

    /// `header` is that of a narrow string of one to eight characters.
    #[inline(always)]
    fn string_in_word(&self, header: u64, word: u64) -> Str<'_> {
        let address = self.bump(2);
        // SAFETY: both words are fresh, and up to eight characters take one.
        unsafe {
            address.cast::<[u64; 2]>().write([header, word]);
            Str(Value::from_bits(address as u64 + Kind::NarrowString.tag()))
        }
    }

    /// A string of `len` characters, each of them this byte.
    #[inline(always)]
    pub fn repeated_byte(&self, len: usize, byte: u8) -> Str<'_> {
        match len {
            1..=8 => {
                self.string_in_word(Kind::NarrowString.header(len), u64::from_ne_bytes([byte; 8]))
            }
            _ => self.narrow_string(len, std::iter::repeat(byte)).expect("they never end"),
        }
    }

    /// A string with a character for each byte.
    #[inline(always)]
    fn narrow_copy(&self, bytes: &[u8]) -> Str<'_> {
        Str(self.copied(Kind::NarrowString, bytes).0)
    }

    #[inline(never)]
    pub(super) fn long_string(&self, text: &str) -> Str<'_> {
        if text.is_ascii() {
            return self.narrow_copy(text.as_bytes());
        }
        // Only a character beyond Latin-1 has such a byte.
        if text.bytes().fold(0, u8::max) < 0xc4 {
            return self.narrow_copy(&decoded(text, |c| c as u8));
        }
        let points = decoded(text, u32::from);
        Str(self.wide_string(self.raw_from(Kind::U32Vector, &points)))
    }
}

/// The code points of `text`. Runs of ASCII, which most text has, are copied a block at a time.
fn decoded<T: From<u8>>(mut text: &str, point: impl Fn(char) -> T) -> Vec<T> {
    const BLOCK: usize = 16;
    let mut points = Vec::with_capacity(text.chars().count());
    while !text.is_empty() {
        let blocks = text.as_bytes().as_chunks::<BLOCK>().0.iter();
        let (ascii, rest) = text.split_at(BLOCK * blocks.take_while(|it| it.is_ascii()).count());
        let (mixed, rest) = rest.split_at(rest.ceil_char_boundary(BLOCK));
        points.extend(ascii.bytes().map(T::from));
        mixed.chars().for_each(|c| points.push(point(c)));
        text = rest;
    }
    points
}
