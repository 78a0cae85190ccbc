//! The memory that holds machine code.
//!
//! Invariant: no page is writable and executable at once.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::io;
use std::ops::Range;

use rustix::mm::{self, MprotectFlags};

use crate::runtime::heap::Mapping;

/// Past this much code, the interpreter carries on alone.
const CAPACITY: usize = 64 << 20;
/// How far a direct call can go.
const REACH: usize = 1 << 31;
/// Space is given out in whole lines of the cache.
const LINE: usize = 64;

pub struct CodeSpace {
    mapping: Mapping,
    /// All from here on is free.
    top: usize,
    /// From the start to the end of each free range below the top. No two touch.
    holes: BTreeMap<usize, usize>,
    /// The writes that [`CodeSpace::commit`] is to make.
    edits: Vec<(usize, Vec<u8>)>,
}

impl CodeSpace {
    /// It lies within a direct call of the stubs, if there is room.
    pub fn new() -> io::Result<CodeSpace> {
        let hint = super::underflow().saturating_sub(REACH / 2).next_multiple_of(CAPACITY);
        let mapping = Mapping::reserve_at(hint, CAPACITY)?;
        let space =
            CodeSpace { top: mapping.start(), mapping, holes: BTreeMap::new(), edits: Vec::new() };
        // Some systems forbid generated code altogether, and the first try tells.
        space.protect(space.top, space.top + 1, MprotectFlags::EXEC)?;
        Ok(space)
    }

    /// So much can be had in one piece.
    pub fn free_bytes(&self) -> usize {
        let holes = self.holes.iter().map(|(start, end)| end - start);
        holes.fold(self.mapping.end() - self.top, usize::max)
    }

    /// Room for `bytes`, of which the one at `offset` lies `phase` bytes into a cache line.
    pub fn allocate(&mut self, bytes: usize, offset: usize, phase: usize) -> Range<usize> {
        let padding = phase.wrapping_sub(offset) % LINE;
        let size = (padding + bytes).next_multiple_of(LINE);
        let start = match self.holes.iter().find(|&(start, end)| end - start >= size) {
            Some((&start, &end)) => {
                self.holes.remove(&start);
                self.holes.extend((start + size < end).then_some((start + size, end)));
                start
            }
            None => {
                assert!(self.top + size <= self.mapping.end(), "the caller has asked for room");
                self.top += size;
                self.top - size
            }
        };
        start + padding..start + padding + bytes
    }

    /// Takes back what [`CodeSpace::allocate`] or [`CodeSpace::add`] has given.
    pub fn release(&mut self, code: Range<usize>) {
        let (mut start, end) = (code.start - code.start % LINE, code.end.next_multiple_of(LINE));
        let end = self.holes.remove(&end).unwrap_or(end);
        if let Some((&before, _)) =
            self.holes.range(..start).next_back().filter(|it| *it.1 == start)
        {
            self.holes.remove(&before);
            start = before;
        }
        if end == self.top {
            self.top = start;
        } else {
            self.holes.insert(start, end);
        }
    }

    /// An address that leads to `target`, and that all code here can call directly.
    pub fn way_to(&mut self, target: usize) -> usize {
        let is_near = self.mapping.start().abs_diff(target) < REACH - CAPACITY;
        if is_near { target } else { self.add(super::far_jump(target)).start }
    }

    /// Adds a few instructions.
    pub fn add(&mut self, bytes: Vec<u8>) -> Range<usize> {
        let code = self.allocate(bytes.len(), 0, 0);
        self.write(code.start, bytes);
        code
    }

    pub fn write(&mut self, at: usize, bytes: Vec<u8>) {
        assert!(self.mapping.start() <= at && at + bytes.len() <= self.top);
        self.edits.push((at, bytes));
    }

    /// Makes the writes. No machine code of this space is running.
    pub fn commit(&mut self) {
        let Some(from) = self.edits.iter().map(|(at, _)| *at).min() else { return };
        let to = self.edits.iter().map(|(at, bytes)| at + bytes.len()).max().unwrap_or(from);
        self.protect(from, to, MprotectFlags::WRITE).expect("code pages can be made writable");
        for (at, bytes) in self.edits.drain(..) {
            // SAFETY: `write` has checked the range, which is writable now.
            unsafe { (at as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        self.protect(from, to, MprotectFlags::EXEC).expect("`new` has made pages executable");
    }

    fn protect(&self, from: usize, to: usize, access: MprotectFlags) -> io::Result<()> {
        let from = from - from % rustix::param::page_size();
        // SAFETY: the pages belong to this space, and no Rust reference points into them.
        Ok(unsafe { mm::mprotect(from as *mut c_void, to - from, access | MprotectFlags::READ) }?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn pieces_never_overlap_and_all_come_back(
            steps in prop::collection::vec((1..900_usize, 0..200_usize, any::<Option<u8>>()), 0..200),
        ) {
            let mut space = CodeSpace::new().unwrap();
            let mut live: Vec<Range<usize>> = Vec::new();
            for (bytes, offset, victim) in steps {
                let code = space.allocate(bytes, offset, 16);
                prop_assert_eq!((code.len(), (code.start + offset) % LINE), (bytes, 16));
                prop_assert!(live.iter().all(|it| it.end <= code.start || code.end <= it.start));
                live.push(code);
                if let Some(victim) = victim {
                    space.release(live.swap_remove(usize::from(victim) % live.len()));
                }
            }
            live.into_iter().for_each(|code| space.release(code));
            prop_assert_eq!(space.free_bytes(), CAPACITY);
        }
    }
}
