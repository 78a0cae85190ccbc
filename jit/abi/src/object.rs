//! The layout of objects on the heap.
//!
//! Invariant: no value looks like a header, so the collector can scan pairs, procedures and
//! objects alike as a run of words, and skip only what a header declares raw.
//!
//! ```text
//! header   [ length : 48 | kind : 8 | format : 8 ]
//! record   [ type : 36 | fields : 12 | kind : 8 | format : 8 ]
//! ```

use crate::word::{self, Word};

pub const WORD_BYTES: usize = size_of::<Word>();

/// How the collector treats what follows a header. Each is the low byte of an immediate.
pub mod format {
    /// The length counts values.
    pub const TRACED: u8 = 0xe5;
    /// The low bits of the length count values.
    pub const RECORD: u8 = 0xed;
    /// The length counts bytes.
    pub const RAW: u8 = 0xf5;
    /// The length counts bytes of stack frames, which only their engine can trace.
    pub const FRAMES: u8 = 0xfd;
    /// A vector whose length counts bare doubles.
    pub const FLAT: u8 = 0xdd;
    /// As [`TRACED`], for a vector that must not become [`FLAT`].
    pub const MIXED: u8 = 0xc5;
}

/// What an object is. There are at most 32 kinds, so that [`LENGTH_AS_FIXNUM_SHIFT`] works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
pub enum Kind {
    /// Raw: one Latin-1 byte a character. Storing a wider character turns the object into a
    /// [`Kind::WideString`] in place.
    NarrowString,
    /// One field: a [`Kind::U32Vector`] of code points.
    WideString,
    /// The only kind with the tag [`word::VECTOR`].
    Vector,
    Record,
    /// One field: an assigned variable, or what `box` was given.
    Box,
    /// Zero, two or more values on their way to `call-with-values`.
    Values,
    /// An error object.
    Condition,
    HashTable,
    /// A frame or an environment of the CEK machine.
    Oracle,
    /// Frames that `call/cc` has moved off the VM's stack.
    Frames,
    /// Raw: a pointer to a Rust value, which is dropped with the object.
    External,
    /// Two fields: numerator and denominator. The kinds of number are neighbours from here on.
    Ratio,
    /// Two fields: real and imaginary part.
    Complex,
    /// Raw: a double outside the range that tags itself.
    Flonum,
    /// Raw: 64-bit limbs, the least significant first.
    PositiveBignum,
    NegativeBignum,
    /// A bytevector.
    U8Vector,
    S8Vector,
    U16Vector,
    S16Vector,
    U32Vector,
    S32Vector,
    U64Vector,
    S64Vector,
    /// As [`Kind::S64Vector`], but each element is within the range of fixnums.
    FixnumVector,
    F32Vector,
    F64Vector,
}

impl Kind {
    pub const LAST: Kind = Kind::F64Vector;

    #[inline]
    pub const fn format(self) -> u8 {
        match self {
            Kind::WideString
            | Kind::Vector
            | Kind::Box
            | Kind::Values
            | Kind::Ratio
            | Kind::Complex
            | Kind::Condition
            | Kind::HashTable
            | Kind::Oracle => format::TRACED,
            Kind::Record => format::RECORD,
            Kind::Frames => format::FRAMES,
            _ => format::RAW,
        }
    }

    /// How many fields each object of this kind has, where code reads them without a test.
    #[inline]
    pub const fn field_count(self) -> Option<usize> {
        match self {
            Kind::WideString | Kind::Box => Some(1),
            Kind::Ratio | Kind::Complex => Some(2),
            _ => None,
        }
    }

    /// The tag of a value that points to an object of this kind.
    #[inline]
    pub const fn tag(self) -> Word {
        if matches!(self, Kind::Vector) { word::VECTOR } else { word::OBJECT }
    }

    #[inline]
    pub const fn header(self, length: usize) -> Word {
        (length as Word) << LENGTH_SHIFT | (self as Word) << KIND_SHIFT | self.format() as Word
    }
}

/// A shorter vector is never flat. Such vectors mostly serve as records.
pub const MIN_FLAT_LENGTH: usize = 17;

pub const KIND_SHIFT: u32 = 8;
pub const LENGTH_SHIFT: u32 = 16;
/// Shifting a header right by this much gives its length as a fixnum.
pub const LENGTH_AS_FIXNUM_SHIFT: u32 = LENGTH_SHIFT - word::TAG_BITS;
const _: () = assert!((Kind::LAST as u32) < 1 << (LENGTH_AS_FIXNUM_SHIFT - KIND_SHIFT));

pub const RECORD_FIELD_BITS: u32 = 12;
pub const MAX_RECORD_FIELDS: usize = (1 << RECORD_FIELD_BITS) - 1;
/// A record type and the header of its records differ in exactly these bits.
pub const RECORD_TYPE_TO_HEADER: Word = (word::RECORD_TYPE ^ format::RECORD) as Word;

#[inline]
pub const fn is_header(word: Word) -> bool {
    word as u8 & format::MIXED == format::MIXED && word & word::TAG_MASK == 5
}

/// Whether the word is a header whose payload is no run of values.
#[inline]
pub const fn is_raw(word: Word) -> bool {
    const DIFFERENCES: u8 = (format::RAW ^ format::FRAMES) | (format::FLAT ^ format::FRAMES);
    word as u8 | DIFFERENCES == format::FRAMES
}

#[inline]
pub const fn length(header: Word) -> usize {
    (header >> LENGTH_SHIFT) as usize
}

/// How many words follow this header.
#[inline]
pub const fn payload_words(header: Word) -> usize {
    match header as u8 {
        format::RECORD => length(header) & MAX_RECORD_FIELDS,
        format::RAW.. => length(header).div_ceil(WORD_BYTES),
        _ => length(header),
    }
}
