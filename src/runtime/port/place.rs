//! The line and the column that a textual port has reached.
//!
//! Invariant: `place` is that of the byte at index `counted` in the buffer. The bytes from there to
//! the cursor are counted only when someone asks, or in bulk when they leave the buffer, so reading
//! or writing a character pays nothing.

use std::cell::Cell;

use super::Port;

/// A line and a column, both from 0. A line ends with LF, CR or CRLF.
#[derive(Clone, Copy, Default)]
pub struct LineColumn {
    pub line: usize,
    pub column: usize,
    follows_return: bool,
}

fn ends_line(byte: u8) -> bool {
    (byte == b'\n') | (byte == b'\r')
}

/// Whether a line ends at `byte`. That of CRLF ends at its first.
fn breaks(before: u8, byte: u8) -> bool {
    (byte == b'\r') | (byte == b'\n') & (before != b'\r')
}

/// How many of the pairs pass `test`. A block's sum fits a byte, which lets it be vectorised.
#[inline(always)]
fn count<T>(a: &[T], b: &[T], test: impl Fn(&T, &T) -> bool) -> usize {
    let block = |(a, b): (&[T], &[T])| {
        usize::from(a.iter().zip(b).fold(0_u8, |sum, (a, b)| sum.wrapping_add(test(a, b).into())))
    };
    a.chunks(224).zip(b.chunks(224)).map(block).sum()
}

impl LineColumn {
    pub fn new(line: usize, column: usize) -> LineColumn {
        LineColumn { line, column, follows_return: false }
    }

    /// The place after `text`, which is UTF-8 and starts here.
    pub fn after(self, text: &[u8]) -> LineColumn {
        self.after_items(text, |&byte| byte)
    }

    #[inline(always)]
    fn after_items<T>(self, text: &[T], byte: impl Fn(&T) -> u8) -> LineColumn {
        let Some(last) = text.last().map(&byte) else { return self };
        let (before, first) = (if self.follows_return { b'\r' } else { 0 }, byte(&text[0]));
        let later_lines = count(text, &text[1..], |a, b| breaks(byte(a), byte(b)));
        let (column, last_line) = match later_lines > 0 || ends_line(first) {
            true => (0, text.rsplit(|item| ends_line(byte(item))).next().unwrap_or_default()),
            false => (self.column, text),
        };
        LineColumn {
            line: self.line + usize::from(breaks(before, first)) + later_lines,
            column: column + count(last_line, last_line, |item, _| byte(item) & 0xc0 != 0x80),
            follows_return: last == b'\r',
        }
    }

    /// The place before a text that has led here, and that would lead from the start to `span`. The
    /// length of an earlier line is not known.
    fn before(self, span: LineColumn) -> LineColumn {
        let column = if span.line == 0 { self.column.saturating_sub(span.column) } else { 0 };
        LineColumn::new(self.line.saturating_sub(span.line), column)
    }
}

impl Port {
    /// The place of the next character to be read or written.
    pub fn place(&self) -> LineColumn {
        let (place, at) = (self.place.get(), self.cursors.at.get());
        self.place.set(match self.counted.replace(at) {
            _ if !self.is_textual() => place,
            counted if counted <= at => place.after_items(&self.buffer[counted..at], Cell::get),
            counted => place
                .before(LineColumn::default().after_items(&self.buffer[at..counted], Cell::get)),
        });
        self.place.get()
    }

    pub fn set_place(&self, place: LineColumn) {
        self.place.set(place);
        self.counted.set(self.cursors.at.get());
    }

    /// Moves the cursor to the start of the buffer, whose bytes are about to be replaced.
    pub(super) fn rewind(&self) {
        self.place();
        self.counted.set(0);
        self.cursors.at.set(0);
    }

    /// Goes back over text that has left the buffer and will be read again.
    pub(super) fn retreat(&self, text: &[u8]) {
        self.place.set(self.place().before(LineColumn::default().after(text)));
    }
}
