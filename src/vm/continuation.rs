//! First-class continuations.
//!
//! A capture moves the frames above the last capture to the heap, once, and leaves the underflow
//! handler in their place. A return into the handler, or a throw, copies one frame back, unless
//! that frame still stands where it was. While interpreted frames return one after another, twice as
//! many come back each time, so that they return to each other without leaving the interpreter.
//!
//! Invariant: captured frames never change but by the collector, so any number of continuations
//! may share them. Only a prompt cuts off what follows a piece, which that piece never returns to.
//! Their frame pointers still hold stack addresses, and are read relative to
//! where the frames stood.
//!
//! The stubs in `native` repeat the common paths of `capture` and `underflow` for compiled code.

use kont_abi::object::{self, Kind, WORD_BYTES};
use kont_abi::word::{self, Word};

use super::native;
use super::stack::{Link, Stack};
use crate::runtime::heap::Exhausted;
use crate::runtime::{Runtime, Stop};

/// Each capture above a partly used piece pays for so many bytes of [`Piece::trimmed`]. It is odd,
/// so that the trimming does not keep missing the same capture of a loop.
pub const TRIM_CREDIT: usize = 7;

/// An underflow brings back at most so many bytes of frames, or else a single frame.
const MAX_BATCH_BYTES: usize = 16 << 10;

/// A link among captured frames.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct Position {
    /// An object of kind `Frames`, or `#f` at the end of the run.
    pub frames: Word,
    /// In bytes from its first frame.
    pub offset: usize,
}

impl Position {
    pub const END: Position = Position { frames: word::FALSE, offset: 0 };
}

/// The payload of an object of kind `Frames`. A piece of the stack follows, from one link up to
/// another. As a value, the object means the continuation from its first link.
#[repr(C)]
pub struct Frames {
    /// Where the continuation goes on. It is never the end of another object. It comes first, where
    /// the runtime's `Continuation` expects it.
    pub next: Position,
    /// The bytes of all frames from here to the end of the run.
    pub depth: usize,
    /// The address that the piece had on the stack.
    pub origin: usize,
}

/// A piece of the stack on the heap.
#[derive(Clone, Copy)]
pub struct Piece {
    pub head: *mut Frames,
    pub bytes: usize,
}

impl Piece {
    /// # Safety
    /// `frames` is a live object of kind `Frames`.
    #[inline]
    pub unsafe fn of(frames: Word) -> Piece {
        let header = (frames - word::OBJECT) as *mut Word;
        // SAFETY: the caller vouches for the object.
        let bytes = object::length(unsafe { *header }) - size_of::<Frames>();
        Piece { head: header.wrapping_add(1).cast(), bytes }
    }

    #[inline]
    pub fn link(self, offset: usize) -> Link {
        Link(self.head.wrapping_add(1).wrapping_byte_add(offset).cast())
    }

    /// A copy without the frames before `offset`. They have returned, but the collector traces a
    /// whole piece, and through them old continuations could hold each other without end.
    ///
    /// # Safety
    /// There is a link at `offset`.
    #[cold]
    unsafe fn trimmed(self, rt: &Runtime, offset: usize) -> Result<Position, Stop> {
        // SAFETY: the caller vouches for the link.
        unsafe {
            let Frames { next, depth, origin } = self.head.read();
            let head = Frames { next, depth: depth - offset, origin: origin + offset };
            save(rt, head, self.link(offset), self.bytes - offset)
        }
    }

    /// The offset of the link that follows the one at `offset`.
    ///
    /// # Safety
    /// There is a link at `offset`, before the end.
    #[inline]
    pub unsafe fn after(self, offset: usize) -> usize {
        // SAFETY: the caller vouches for the link.
        unsafe { self.link(offset).caller().0 as usize - (*self.head).origin }
    }
}

impl Stack {
    /// The continuation to which `link` returns.
    ///
    /// # Safety
    /// `link` is that of the running frame.
    #[inline(always)]
    pub unsafe fn capture(&mut self, rt: &Runtime, link: Link) -> Result<Word, Stop> {
        let run = self.run();
        let bytes = run.base.0 as usize - link.0 as usize;
        let mut next = run.below;
        if bytes == 0 && next.offset == 0 && next.frames != word::FALSE {
            return Ok(next.frames);
        }
        // SAFETY: `below` is a live position, and the frames from `link` to the base are whole.
        // The watermarks lie among those.
        unsafe {
            run.remove_watermarks();
            let mut depth = bytes;
            if next.frames != word::FALSE {
                let piece = Piece::of(next.frames);
                depth += (*piece.head).depth - next.offset;
                run.trim_credit += if next.offset == 0 { 0 } else { TRIM_CREDIT };
                if next.offset != 0 && run.trim_credit >= piece.bytes - next.offset {
                    run.trim_credit -= piece.bytes - next.offset;
                    next = piece.trimmed(rt, next.offset)?;
                }
            }
            if depth > run.max_depth {
                return Err(Stop::StackLimit);
            }
            let head = Frames { next, depth, origin: link.0 as usize };
            run.below = save(rt, head, link, bytes)?;
            link.set_return_address(native::underflow());
            run.base = link;
            Ok(run.below.frames)
        }
    }

    /// Makes `frames` the rest of the continuation, for the underflow that follows.
    ///
    /// # Safety
    /// It is a live object of kind `Frames`.
    #[inline]
    pub unsafe fn replace_below(&mut self, frames: Word) {
        let (run, position) = (self.run(), Position { frames, offset: 0 });
        if std::mem::replace(&mut run.below, position) != position {
            run.intact_to = Link(std::ptr::null_mut());
        }
    }

    /// Abandons the frames on the stack, brings the next ones of the continuation back, and gives
    /// the link to the first. There is none when the run is over.
    ///
    /// # Safety
    /// No link into the abandoned frames is used again.
    #[inline]
    pub unsafe fn underflow(&mut self) -> Option<Link> {
        let run = self.run();
        run.watermarks.clear();
        run.has_watermarks = false;
        let mut from = run.below;
        // SAFETY: the position is live. A frame fits into the stack that it came from, or into the
        // reserve.
        unsafe {
            let (piece, offset) = loop {
                if from.frames == word::FALSE {
                    return None;
                }
                match Piece::of(from.frames) {
                    piece if piece.bytes == 0 => from = (*piece.head).next,
                    piece => break (piece, from.offset),
                }
            };
            let (saved, single) = (piece.link(offset), piece.after(offset) - offset);
            // A capture may have to copy them again, but no more than have returned before them.
            let returned = if run.streak.0 == run.below { run.streak.1 } else { 0 };
            let room = match saved.return_address() == native::interpreted_return() {
                true => returned.min(MAX_BATCH_BYTES).min(piece.bytes - offset).max(single),
                false => single,
            };
            let is_copied = room > single || run.base >= run.intact_to;
            if is_copied {
                run.base = Link(run.floor.0.byte_sub(room));
                copy_pairs(saved.0, run.base.0, room);
            }
            let (first, origin) = (run.base, (*piece.head).origin + offset);
            let (mut link, mut bytes) = (Link(first.0.byte_add(single)), single);
            first.set(link, saved.return_address());
            // The last frame in the room may be cut short, and then stays behind.
            while bytes < room
                && let next = link.caller().0 as usize - origin
                && next <= room
            {
                let caller = Link(first.0.byte_add(next));
                link.set(caller, link.return_address());
                (link, bytes) = (caller, next);
            }
            link.set_return_address(native::underflow());
            run.base = link;
            if is_copied {
                run.intact_to = link;
            }
            // A throw leads to the start of a piece, so a streak ends there.
            (run.below, run.streak.1) = match offset + bytes == piece.bytes {
                true => ((*piece.head).next, 0),
                false => (Position { offset: offset + bytes, ..from }, returned + bytes),
            };
            run.streak.0 = run.below;
            Some(first)
        }
    }
}

/// An object of the frames in the `bytes` from `link` on.
///
/// # Safety
/// They are whole frames, and `head` describes them.
#[inline(always)]
unsafe fn save(rt: &Runtime, head: Frames, link: Link, bytes: usize) -> Result<Position, Stop> {
    let header = Kind::Frames.header(size_of::<Frames>() + bytes);
    // SAFETY: the object is filled at once. The collector scans a large one when it is fresh.
    unsafe {
        let frames = Exhausted::catch(|| rt.object(header, word::OBJECT).bits())?;
        let piece = Piece::of(frames);
        piece.head.write(head);
        copy_pairs(link.0, piece.link(0).0, bytes);
        Ok(Position { frames, offset: 0 })
    }
}

/// Copies frames, which are mostly too short for `memcpy` to pay.
///
/// # Safety
/// Both ranges are valid, apart, and a multiple of two words long.
#[inline(always)]
unsafe fn copy_pairs(from: *const Word, to: *mut Word, bytes: usize) {
    // SAFETY: the caller vouches for the ranges.
    unsafe {
        if bytes > 256 {
            return to.copy_from_nonoverlapping(from, bytes / WORD_BYTES);
        }
        // Word by word, as they were written, so that recent stores are forwarded.
        for at in (0..bytes / WORD_BYTES).step_by(2) {
            to.add(at).write(from.add(at).read_volatile());
            to.add(at + 1).write(from.add(at + 1).read_volatile());
        }
    }
}
