//! Operations on many characters at once, at the speed of `memcpy` and `memcmp` on narrow strings.
//! A range out of bounds is a panic.
//!
//! Invariant: a plain slice of a string's text lives only within one function here, during which
//! nothing writes to that string.

use std::array::from_fn;
use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use kont_abi::object::{Kind, WORD_BYTES};

use super::{Str, Text};
use crate::runtime::Stop;
use crate::runtime::heap::raw::as_plain;
use crate::runtime::heap::{Heap, Plain, Raw, Symbol};
use crate::runtime::unicode::Properties;

fn is_narrow(point: u32) -> bool {
    point <= u8::MAX.into()
}

/// So many characters of a wide string are tested and converted at once.
const WIDE_BLOCK: usize = 16;

/// The block at the start of `points` as bytes, if it is whole and all ASCII.
#[inline(always)]
fn ascii_block(points: &[Cell<u32>]) -> Option<[u8; WIDE_BLOCK]> {
    let block = points.first_chunk::<WIDE_BLOCK>().filter(|block| block[0].get() < 0x80)?;
    let is_ascii = block.iter().fold(0, |all, point| all | point.get()) < 0x80;
    is_ascii.then(|| from_fn(|at| block[at].get() as u8))
}

/// Copies from the start of `points` for as long as they are ASCII, and gives their number. `room` is
/// as long, and what follows them there may change too.
#[inline(always)]
fn copy_ascii_points(points: &[Cell<u32>], room: &[Cell<u8>]) -> usize {
    let Some(last) = points.len().checked_sub(WIDE_BLOCK) else {
        let ascii = points.iter().map(Cell::get).take_while(|&point| point < 0x80);
        return room.iter().zip(ascii).map(|(cell, point)| cell.set(point as u8)).count();
    };
    // The last block overlaps the one before it.
    for start in (0..points.len()).step_by(WIDE_BLOCK).map(|start| start.min(last)) {
        let block = &points[start..start + WIDE_BLOCK];
        let bytes: [u8; WIDE_BLOCK] = from_fn(|at| block[at].get() as u8);
        let is_ascii = block.iter().fold(0, |all, point| all | point.get()) < 0x80;
        room[start..start + WIDE_BLOCK].iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte));
        if !is_ascii {
            return start + block.iter().take_while(|point| point.get() < 0x80).count();
        }
    }
    points.len()
}

/// The same for a narrow string.
#[inline(always)]
fn copy_ascii_bytes(bytes: &[u8], room: &[Cell<u8>]) -> usize {
    const BLOCK: usize = size_of::<u128>();
    let mut copied = 0;
    // The last block overlaps the one before it.
    while copied < bytes.len()
        && let Some(start) = bytes.len().checked_sub(BLOCK).map(|last| last.min(copied))
        && let Some(&block) = bytes[start..].first_chunk::<BLOCK>()
        && u128::from_ne_bytes(block) & u128::from_ne_bytes([0x80; _]) == 0
    {
        let to = room[start..start + BLOCK].as_ptr().cast_mut();
        // SAFETY: indexing has checked the range, and cells may be written through `&`.
        unsafe { to.cast::<[u8; BLOCK]>().write(block) };
        copied = start + BLOCK;
    }
    let ascii = bytes[copied..].iter().take_while(|byte| byte.is_ascii());
    copied + room[copied..].iter().zip(ascii).map(|(cell, &byte)| cell.set(byte)).count()
}

/// Fills `to` with each character of `from`, changed. Fails where `other` gives nothing, or nothing
/// that fits.
#[inline(always)]
fn map_into<T: Plain + Into<u32> + From<u8> + TryFrom<char>>(
    to: &[Cell<T>],
    from: &[Cell<T>],
    ascii: fn(&u8) -> u8,
    other: impl Fn(char) -> Option<char>,
) -> Option<()> {
    const BLOCK: usize = 8;
    let map_one = |(to, from): (&Cell<T>, &Cell<T>)| {
        to.set(match char::from_u32(from.get().into())? {
            c if c.is_ascii() => ascii(&(c as u8)).into(),
            c => other(c)?.try_into().ok()?,
        });
        Some(())
    };
    let ((to_blocks, to_rest), (blocks, rest)) =
        (to.as_chunks::<BLOCK>(), from.as_chunks::<BLOCK>());
    for (to, from) in to_blocks.iter().zip(blocks) {
        let points: [u32; BLOCK] = from_fn(|at| from[at].get().into());
        match points.iter().fold(0, |all, point| all | point) < 0x80 {
            true => to.iter().zip(points).for_each(|(to, it)| to.set(ascii(&(it as u8)).into())),
            false => to.iter().zip(from).try_for_each(map_one)?,
        }
    }
    to_rest.iter().zip(rest).try_for_each(map_one)
}

/// The order of two narrow strings. Short ones go a word at a time, since `memcmp` takes longer to
/// get started.
#[inline(always)]
fn compare_narrow<'h>(a: Raw<'h, u8>, b: Raw<'h, u8>) -> Ordering {
    const SHORT: usize = 32;
    let (shared, by_length) = (a.len().min(b.len()), a.len().cmp(&b.len()));
    if shared > SHORT {
        // SAFETY: this function writes nothing.
        return unsafe { as_plain(a.cells()).cmp(as_plain(b.cells())) };
    }
    for at in 0..shared.div_ceil(WORD_BYTES) {
        // SAFETY: a payload is padded to whole words, and mapped memory is never uninitialised.
        let [x, y] = [a, b].map(|bytes| u64::from_be(unsafe { *bytes.0.address().add(1 + at) }));
        if x != y {
            let differs_at = at * WORD_BYTES + (x ^ y).leading_zeros() as usize / 8;
            return if differs_at < shared { x.cmp(&y) } else { by_length };
        }
    }
    by_length
}

/// The order of two texts of any widths.
fn compare_points<A: Plain + Into<u32>, B: Plain + Into<u32>>(
    a: &[Cell<A>],
    b: &[Cell<B>],
) -> Ordering {
    let blocks = a.as_chunks::<WIDE_BLOCK>().0.iter().zip(b.as_chunks::<WIDE_BLOCK>().0);
    // With no early exit inside a block, its test becomes a few vector instructions.
    let same = blocks.take_while(|(a, b)| {
        a.iter().zip(*b).fold(0, |bits, (x, y)| bits | (x.get().into() ^ y.get().into())) == 0
    });
    let start = WIDE_BLOCK * same.count();
    a[start..].iter().map(|x| x.get().into()).cmp(b[start..].iter().map(|y| y.get().into()))
}

/// See [`Str::compare_folding`].
#[inline(always)]
fn compare_folding<A: Plain + Into<u32>, B: Plain + Into<u32>>(
    a: &[Cell<A>],
    b: &[Cell<B>],
) -> Option<Ordering> {
    let fold = |point: u32| match char::from_u32(point)? {
        c if c.is_ascii() => Some(c.to_ascii_lowercase()),
        c => Some(Properties::of(c).folded).filter(|it| it.holds_in_text).map(|it| it.simple),
    };
    for (x, y) in a.iter().zip(b) {
        let (x, y) = (x.get().into(), y.get().into());
        if x != y
            && let order @ (Ordering::Less | Ordering::Greater) = fold(x)?.cmp(&fold(y)?)
        {
            return Some(order);
        }
    }
    Some(a.len().cmp(&b.len()))
}

impl<'h> Str<'h> {
    /// Whether some character in `range` needs more than a byte.
    #[inline]
    pub fn needs_width(self, range: Range<usize>) -> bool {
        match self.text() {
            Text::Narrow(_) => false,
            Text::Wide(points) => points.cells()[range]
                .chunks(WIDE_BLOCK)
                .any(|block| !is_narrow(block.iter().fold(0, |all, point| all | point.get()))),
        }
    }

    /// Whether it is stored with four bytes a character, needed or not.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        matches!(self.text(), Text::Wide(_))
    }

    /// The order of the code points.
    #[inline(always)]
    pub fn compare(self, other: Str<'h>) -> Ordering {
        match (self.text(), other.text()) {
            (Text::Narrow(a), Text::Narrow(b)) => compare_narrow(a, b),
            _ => self.compare_wide(other),
        }
    }

    fn compare_wide(self, other: Str<'h>) -> Ordering {
        match (self.text(), other.text()) {
            (Text::Narrow(a), Text::Narrow(b)) => compare_narrow(a, b),
            (Text::Narrow(a), Text::Wide(b)) => compare_points(a.cells(), b.cells()),
            (Text::Wide(a), Text::Narrow(b)) => compare_points(a.cells(), b.cells()),
            (Text::Wide(a), Text::Wide(b)) => compare_points(a.cells(), b.cells()),
        }
    }

    /// The order without regard to case, unless it depends on a character that folds to several.
    #[inline]
    pub fn compare_folding(self, other: Str<'h>) -> Option<Ordering> {
        match (self.text(), other.text()) {
            (Text::Narrow(a), Text::Narrow(b)) => compare_folding(a.cells(), b.cells()),
            (Text::Narrow(a), Text::Wide(b)) => compare_folding(a.cells(), b.cells()),
            (Text::Wide(a), Text::Narrow(b)) => compare_folding(a.cells(), b.cells()),
            (Text::Wide(a), Text::Wide(b)) => compare_folding(a.cells(), b.cells()),
        }
    }

    /// A copy of `range` with each character changed, if they are all ASCII.
    #[inline(always)]
    pub fn map_ascii(
        self,
        heap: &'h Heap,
        range: Range<usize>,
        change: fn(&u8) -> u8,
    ) -> Option<Str<'h>> {
        // SAFETY: only the fresh string is written.
        let text = unsafe { self.ascii(range) }?;
        heap.narrow_string(text.len(), text.as_bytes().iter().map(change))
    }

    /// The same for any characters, if `other` has an answer for each that is not ASCII.
    #[inline(always)]
    pub fn map_chars(
        self,
        heap: &'h Heap,
        range: Range<usize>,
        ascii: fn(&u8) -> u8,
        other: impl Fn(char) -> Option<char>,
    ) -> Option<Str<'h>> {
        let copy = heap.blank_string(range.len(), self.is_wide()).ok()?;
        match (copy.text(), self.text()) {
            (Text::Narrow(to), Text::Narrow(from)) => {
                map_into(to.cells(), &from.cells()[range], ascii, other)?;
            }
            (Text::Wide(to), Text::Wide(from)) => {
                map_into(to.cells(), &from.cells()[range], ascii, other)?;
            }
            _ => unreachable!("the copy is as wide"),
        }
        Some(copy)
    }

    #[inline]
    pub fn same_text(self, other: Str<'h>) -> bool {
        self.len() == other.len() && self.compare(other).is_eq()
    }

    /// Feeds the text to `hasher`, in the same way however wide its storage is.
    #[inline]
    pub fn hash_into(self, hasher: &mut impl Hasher) {
        match self.text() {
            // SAFETY: a hasher has no access to the heap.
            Text::Narrow(bytes) => hasher.write(unsafe { as_plain(bytes.cells()) }),
            Text::Wide(points) if self.needs_width(0..self.len()) => {
                // SAFETY: as above.
                u32::hash_slice(unsafe { as_plain(points.cells()) }, hasher);
            }
            Text::Wide(_) => hasher.write(&self.chars().map(|c| c as u8).collect::<Vec<_>>()),
        }
    }

    /// The first index at which `pattern` lies wholly within `range`.
    pub fn find(self, range: Range<usize>, pattern: Str<'h>) -> Option<usize> {
        /// So many characters may be compared in vain, beside one for each that has been passed.
        const ALLOWANCE: usize = 64;
        let Some(last) = pattern.len().checked_sub(1) else { return Some(range.start) };
        let (ends, limit) = ([pattern.get(0), pattern.get(last)], range.end.checked_sub(last)?);
        let (mut start, mut wasted) = (range.start, 0);
        // Few places have both ends of the pattern. Where many do, this would be quadratic.
        while wasted <= ALLOWANCE + (start - range.start) {
            let at = self.position_of_pair(start..limit.max(start), ends, last)?;
            match (1..last).find(|&offset| self.get(at + offset) != pattern.get(offset)) {
                Some(offset) => (start, wasted) = (at + 1, wasted + offset + WIDE_BLOCK),
                None => return Some(at),
            }
        }
        self.find_in_linear_time(start..range.end, pattern)
    }

    fn find_in_linear_time(self, range: Range<usize>, pattern: Str<'h>) -> Option<usize> {
        /// What is searched at a time, at least.
        const STRIDE: usize = 256;
        // The standard search is linear, but takes UTF-8. Converting overlapping windows of growing
        // size keeps the cost in line with the distance to the match.
        let (needle, overlap) = (pattern.utf8(0..pattern.len()), pattern.len());
        let (mut start, mut stride) = (range.start, STRIDE.max(overlap));
        loop {
            let end = range.end.min(start + stride + overlap);
            let window = self.utf8(start..end);
            if let Some(offset) = window.find(&needle) {
                return Some(start + window[..offset].chars().count());
            }
            if end == range.end {
                return None;
            }
            (start, stride) = (start + stride, stride * 2);
        }
    }

    /// The first index in `range` at which `stops` holds. Being `Send`, it cannot reach the heap.
    #[inline(always)]
    pub fn position(
        self,
        range: Range<usize>,
        mut stops: impl FnMut(usize, char) -> bool + Send,
    ) -> Option<usize> {
        let scalar = |point: &Cell<u32>| char::from_u32(point.get()).unwrap_or_default();
        match self.text() {
            Text::Narrow(bytes) => (range.start..)
                .zip(&bytes.cells()[range])
                .find_map(|(at, byte)| stops(at, byte.get().into()).then_some(at)),
            Text::Wide(points) => (range.start..)
                .zip(&points.cells()[range])
                .find_map(|(at, point)| stops(at, scalar(point)).then_some(at)),
        }
    }

    /// The first index in `range` that has `first`, with `second` so many characters on.
    pub fn position_of_pair(
        self,
        range: Range<usize>,
        [first, second]: [char; 2],
        distance: usize,
    ) -> Option<usize> {
        fn search<T: Plain + Eq>(
            cells: &[Cell<T>],
            pair: [T; 2],
            distance: usize,
        ) -> Option<usize> {
            const BLOCK: usize = 32;
            let later = cells.get(distance..)?;
            let fits = |(a, b): (&Cell<T>, &Cell<T>)| (a.get() == pair[0]) & (b.get() == pair[1]);
            // With no early exit inside a block, its test becomes a few vector instructions.
            let blocks = cells.as_chunks::<BLOCK>().0.iter().zip(later.as_chunks::<BLOCK>().0);
            let misses =
                blocks.take_while(|(a, b)| !a.iter().zip(*b).fold(false, |any, it| any | fits(it)));
            let skipped = BLOCK * misses.count();
            Some(skipped + cells[skipped..].iter().zip(&later[skipped..]).position(fits)?)
        }
        let span = range.start..self.len().min(range.end + distance);
        let offset = match self.text() {
            Text::Narrow(bytes) => {
                let pair = [first.try_into().ok()?, second.try_into().ok()?];
                search(&bytes.cells()[span], pair, distance)
            }
            Text::Wide(points) => {
                search(&points.cells()[span], [first.into(), second.into()], distance)
            }
        };
        Some(range.start + offset?)
    }

    pub fn utf8(self, range: Range<usize>) -> String {
        let mut text = String::with_capacity(range.len());
        self.push_utf8(range, &mut text);
        text
    }

    pub fn push_utf8(self, range: Range<usize>, out: &mut String) {
        // SAFETY: only `out` is written.
        match unsafe { self.ascii(range.clone()) } {
            Some(text) => out.push_str(text),
            None => self.push_mixed(range, out),
        }
    }

    /// Most text that is not all ASCII has long runs that are.
    fn push_mixed(self, range: Range<usize>, out: &mut String) {
        for start in range.clone().step_by(WIDE_BLOCK) {
            let block = start..range.end.min(start + WIDE_BLOCK);
            let bytes = match self.text() {
                Text::Narrow(_) => None,
                Text::Wide(points) => ascii_block(&points.cells()[block.clone()]),
            };
            // SAFETY: only `out` is written, and ASCII is UTF-8.
            let text = unsafe {
                let wide = bytes.as_ref().map(|bytes| std::str::from_utf8_unchecked(bytes));
                wide.or_else(|| self.ascii(block.clone()))
            };
            match (text, self.text()) {
                (Some(text), _) => out.push_str(text),
                (None, Text::Narrow(bytes)) => {
                    bytes.cells()[block].iter().for_each(|byte| out.push(byte.get().into()));
                }
                (None, Text::Wide(points)) => {
                    let chars =
                        points.cells()[block].iter().filter_map(|it| char::from_u32(it.get()));
                    chars.for_each(|c| out.push(c));
                }
            }
        }
    }

    /// # Safety
    /// Nothing writes to the string while the result is in use.
    #[inline]
    unsafe fn ascii(self, range: Range<usize>) -> Option<&'h str> {
        let Text::Narrow(bytes) = self.text() else { return None };
        // SAFETY: the caller rules out writes, and ASCII is UTF-8.
        unsafe {
            let bytes = as_plain(&bytes.cells()[range]);
            bytes.is_ascii().then(|| std::str::from_utf8_unchecked(bytes))
        }
    }

    /// Copies from the start of `range` for as long as the characters are ASCII and fit in `room`,
    /// and gives their number. What follows them in `room` may change too.
    #[inline]
    pub fn copy_ascii(self, range: Range<usize>, room: &[Cell<u8>]) -> usize {
        let count = range.len().min(room.len());
        match self.text() {
            Text::Narrow(bytes) => {
                // SAFETY: `room` is no string's text, since that never leaves the heap module.
                copy_ascii_bytes(unsafe { as_plain(&bytes.cells()[range][..count]) }, room)
            }
            Text::Wide(points) => {
                copy_ascii_points(&points.cells()[range][..count], &room[..count])
            }
        }
    }

    /// A new bytevector of `range` in UTF-8.
    pub fn encode(self, heap: &'h Heap, range: Range<usize>) -> Raw<'h, u8> {
        // SAFETY: only the fresh bytevector is written.
        heap.raw_from(Kind::U8Vector, unsafe { self.as_utf8(range) }.as_bytes())
    }

    /// The text and then zeros, if it is ASCII and fits in two words.
    #[inline(always)]
    pub fn short_ascii(self) -> Option<[u8; 2 * WORD_BYTES]> {
        let Text::Narrow(bytes) = self.text() else { return None };
        let last = bytes.len().checked_sub(1).filter(|&last| last < 2 * WORD_BYTES)?;
        // SAFETY: a payload is padded to whole words, and mapped memory is never uninitialised.
        let word = |at: usize| u128::from(u64::from_le(unsafe { *bytes.0.address().add(1 + at) }));
        let text = (word(0) | word(last / WORD_BYTES) << 64) & u128::MAX >> (120 - 8 * last);
        (text & u128::from_le_bytes([0x80; _]) == 0).then_some(text.to_le_bytes())
    }

    /// The text, widened first if `wide` asks for it.
    #[inline]
    fn text_for_writing(self, heap: &'h Heap, wide: bool) -> Result<Text<'h>, Stop> {
        match self.text() {
            Text::Narrow(bytes) if wide => Ok(Text::Wide(self.widen(heap, bytes)?)),
            text => Ok(text),
        }
    }

    pub fn fill(self, heap: &'h Heap, range: Range<usize>, c: char) -> Result<(), Stop> {
        match self.text_for_writing(heap, !range.is_empty() && !is_narrow(c.into()))? {
            Text::Narrow(bytes) => bytes.cells()[range].iter().for_each(|cell| cell.set(c as u8)),
            Text::Wide(points) => points.cells()[range].iter().for_each(|cell| cell.set(c.into())),
        }
        Ok(())
    }

    /// Copies a range of `source` to index `at`. The two may overlap.
    #[inline]
    pub fn copy_from(
        self,
        heap: &'h Heap,
        at: usize,
        source: Str<'h>,
        range: Range<usize>,
    ) -> Result<(), Stop> {
        fn convert<A: Plain, B: Plain>(to: &[Cell<A>], from: &[Cell<B>], cast: fn(B) -> A) {
            to[..from.len()].iter().zip(from).for_each(|(to, from)| to.set(cast(from.get())));
        }
        let widens = matches!(self.text(), Text::Narrow(_)) && source.needs_width(range.clone());
        match (self.text_for_writing(heap, widens)?, source.text()) {
            (Text::Narrow(to), Text::Narrow(from)) => to.copy_from(at, from, range),
            (Text::Wide(to), Text::Wide(from)) => to.copy_from(at, from, range),
            (Text::Wide(to), Text::Narrow(from)) => {
                convert(&to.cells()[at..], &from.cells()[range], u32::from);
            }
            (Text::Narrow(to), Text::Wide(from)) => {
                convert(&to.cells()[at..], &from.cells()[range], |point| point as u8);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn substring(self, heap: &'h Heap, range: Range<usize>) -> Result<Str<'h>, Stop> {
        if let Text::Narrow(bytes) = self.text() {
            return Ok(heap.latin1_string(&bytes.cells()[range]));
        }
        let copy = heap.blank_string(range.len(), self.needs_width(range.clone()))?;
        copy.copy_from(heap, 0, self, range)?;
        Ok(copy)
    }

    pub fn to_symbol(self, heap: &'h Heap) -> Symbol<'h> {
        // SAFETY: interning writes to no string.
        heap.intern(&unsafe { self.as_utf8(0..self.len()) })
    }

    /// A new symbol that is `eq?` to no other. Its name is this text and then `suffix`.
    pub fn to_uninterned_symbol(self, heap: &'h Heap, suffix: &str) -> Symbol<'h> {
        // SAFETY: only the new name is written.
        let prefix = unsafe { self.as_utf8(0..self.len()) };
        // The length is known, so this allocates once, where a `String` would be copied again.
        let name: Rc<[u8]> = prefix.bytes().chain(suffix.bytes()).collect();
        // SAFETY: two texts of UTF-8 make one, and a `str` is laid out as its bytes.
        heap.uninterned(unsafe { Rc::from_raw(Rc::into_raw(name) as *const str) })
    }

    /// # Safety
    /// Nothing writes to the string while the result is in use.
    #[inline(always)]
    unsafe fn as_utf8(self, range: Range<usize>) -> Cow<'h, str> {
        // SAFETY: the caller rules out writes.
        unsafe { self.ascii(range.clone()) }.map_or_else(|| self.utf8(range).into(), Cow::from)
    }
}

impl Heap {
    /// A string of `len` null characters. `wide` spares it being widened later.
    #[inline]
    pub fn blank_string(&self, len: usize, wide: bool) -> Result<Str<'_>, Stop> {
        if wide {
            let points: Raw<u32> = self.raw(Kind::U32Vector, len)?;
            Ok(Str(self.wide_string(points)))
        } else {
            Ok(Str(self.zeroed::<u8>(Kind::NarrowString, len)?.0))
        }
    }

    /// A string of `len` characters, one for each byte, or `None` if the bytes end too soon.
    #[inline(always)]
    pub fn narrow_string(&self, len: usize, bytes: impl Iterator<Item = u8>) -> Option<Str<'_>> {
        let kind = Kind::NarrowString;
        // SAFETY: any bytes are a valid payload, and the string is given out only once all are set.
        let string = Raw::<u8>(unsafe { self.object(kind.header(len), kind.tag()) }, PhantomData);
        let written = string.cells().iter().zip(bytes).map(|(cell, byte)| cell.set(byte)).count();
        (written == len).then_some(Str(string.0))
    }

    /// The strings end to end, if they are all narrow and have `len` characters in all.
    #[inline(always)]
    pub fn join_narrow<'h>(
        &'h self,
        len: usize,
        mut strings: impl Iterator<Item = Str<'h>>,
    ) -> Option<Str<'h>> {
        let kind = Kind::NarrowString;
        // SAFETY: any bytes are a valid payload, and the string is given out only once all are set.
        let joined = Raw::<u8>(unsafe { self.object(kind.header(len), kind.tag()) }, PhantomData);
        let written = strings.try_fold(0, |at, string| {
            let Text::Narrow(bytes) = string.text() else { return None };
            joined.copy_from(at, bytes, 0..bytes.len());
            Some(at + bytes.len())
        })?;
        (written == len).then_some(Str(joined.0))
    }

    /// A string of UTF-8 text, with the replacement character for what is malformed.
    #[inline]
    pub fn utf8_string(&self, bytes: &[u8]) -> Str<'_> {
        match bytes.is_ascii() {
            true => self.narrow_copy(bytes),
            false => self.string(&String::from_utf8_lossy(bytes)),
        }
    }

    /// A string of UTF-8 text, or the index at which the bytes cease to be that.
    pub fn decode(&self, bytes: &[Cell<u8>]) -> Result<Str<'_>, usize> {
        // SAFETY: only the fresh string is written.
        let bytes = unsafe { as_plain(bytes) };
        if bytes.is_ascii() {
            return Ok(self.narrow_copy(bytes));
        }
        std::str::from_utf8(bytes).map(|text| self.string(text)).map_err(|it| it.valid_up_to())
    }

    /// A string with a character for each byte.
    #[inline]
    pub fn latin1_string(&self, bytes: &[Cell<u8>]) -> Str<'_> {
        // SAFETY: only the fresh string is written.
        self.narrow_copy(unsafe { as_plain(bytes) })
    }
}
