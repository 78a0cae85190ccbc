//! How a record's header names its type, and how the type's ancestors are found from it.
//!
//! ```text
//! header   [ depth : 4 | row : 20 | serial : 12 | fields : 12 | kind : 8 | format : 8 ]
//! ```
//!
//! The depth counts the type's ancestors. The row is where its *display* starts in one table of
//! words: the headers of its ancestors, the root first, and then its own. So a record belongs to a
//! type if its display has the type's header at the type's depth, however large the hierarchy is.
//!
//! Types that one definition makes again and again share a row, and differ in their serial number.
//! An entry whose serial bits are all set stands for the serial number of the record at hand.
//!
//! Invariant: a read beyond the end of a display finds padding, or an entry of a later display that
//! has a smaller depth than the one sought. So it needs no check of bounds.

use crate::object::{LENGTH_SHIFT, RECORD_FIELD_BITS};
use crate::word::Word;

pub const SERIAL_SHIFT: u32 = LENGTH_SHIFT + RECORD_FIELD_BITS;
pub const ROW_SHIFT: u32 = SERIAL_SHIFT + 12;
pub const DEPTH_SHIFT: u32 = ROW_SHIFT + 20;

pub const SERIAL_MASK: Word = (1 << ROW_SHIFT) - (1 << SERIAL_SHIFT);
pub const ROWS: usize = 1 << (DEPTH_SHIFT - ROW_SHIFT);

/// A type with at least so many ancestors has this as its depth, and is in no display.
pub const DEEP: usize = (Word::MAX >> DEPTH_SHIFT) as usize;

/// It is zero for the header of any other object, since none is that long.
#[inline]
pub const fn depth(header: Word) -> usize {
    (header >> DEPTH_SHIFT) as usize
}

#[inline]
pub const fn row(header: Word) -> usize {
    (header >> ROW_SHIFT) as usize % ROWS
}

/// The header that an entry stands for in the display of a record with this `header`.
#[inline]
pub const fn ancestor(entry: Word, header: Word) -> Word {
    entry & (header | !SERIAL_MASK)
}
