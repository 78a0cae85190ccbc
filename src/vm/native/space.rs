//! The memory that holds machine code, and its allocator.
//!
//! Invariant: all code here can reach all other code here by a direct call. Nothing is written
//! until [`CodeSpace::commit`], which must come before any of the new code runs. While the space
//! [is behind](CodeSpace::is_behind) with its writes, none of its code may run.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::ops::Range;

use kont_jit::{Isa, Routine};
use rustc_hash::FxHashMap;

use super::link::{Batch, Definition};
use super::pages::Pages;

/// Past this much code, the interpreter carries on alone.
const CAPACITY: usize = 64 << 20;
/// Space is given out in whole lines of the cache.
const LINE: usize = 64;

pub struct CodeSpace {
    pub isa: &'static Isa,
    pages: Pages,
    /// All from here on is free.
    top: usize,
    /// From the start to the end of each free range below the top. No two touch.
    holes: BTreeMap<usize, usize>,
    /// For each address outside that is beyond a direct call, the jump that leads to it.
    far_jumps: FxHashMap<usize, usize>,
    batch: Batch,
    /// The batches that have been committed and could not be written, the oldest first.
    overdue: VecDeque<Batch>,
}

impl CodeSpace {
    /// It lies below the stubs and within a direct call of them, if there is room.
    pub fn new() -> io::Result<CodeSpace> {
        let unsupported = || io::Error::other("kont cannot compile for this system");
        let isa = Isa::host().filter(|_| super::HAS_STUBS).ok_or_else(unsupported)?;
        let hint = super::underflow().saturating_sub((isa.processor.reach() + CAPACITY) / 2);
        let pages = Pages::new(hint.next_multiple_of(1 << 20), CAPACITY)?;
        let (top, holes) = (pages.range().start, BTreeMap::new());
        Ok(CodeSpace {
            isa,
            pages,
            top,
            holes,
            far_jumps: FxHashMap::default(),
            batch: Batch::default(),
            overdue: VecDeque::new(),
        })
    }

    /// Whether so much can be had in one piece.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes <= self.pages.range().end - self.top
            || self.holes.iter().any(|(start, end)| bytes <= end - start)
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
                assert!(self.top + size <= self.pages.range().end, "the caller has asked for room");
                self.top += size;
                self.top - size
            }
        };
        start + padding..start + padding + bytes
    }

    /// Takes back what [`CodeSpace::allocate`] or [`CodeSpace::add`] has given.
    ///
    /// # Safety
    /// No frame is in that code, and nothing leads to it.
    pub unsafe fn release(&mut self, code: Range<usize>) {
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
        let Range { start, end } = self.pages.range();
        if start.abs_diff(target).max(end.abs_diff(target)) < self.isa.processor.reach() {
            return target;
        }
        if let Some(&jump) = self.far_jumps.get(&target) {
            return jump;
        }
        let jump = self.add(self.isa.processor.far_jump(target), "<jump>".into()).start;
        self.far_jumps.insert(target, jump);
        jump
    }

    /// Adds a few instructions.
    pub fn add(&mut self, routine: Routine<usize>, name: String) -> Range<usize> {
        let code = self.allocate(routine.bytes.len(), 0, 0);
        // SAFETY: the room has just been allocated for it.
        unsafe { self.define(code.start, routine, name) };
        code
    }

    /// Fills room that has been allocated. The targets of the relocations are addresses.
    ///
    /// # Safety
    /// The room at `at` has been allocated for this routine.
    pub unsafe fn define(&mut self, at: usize, routine: Routine<usize>, name: String) {
        assert!(at + routine.bytes.len() <= self.top);
        self.batch.definitions.push(Definition { at, routine, name });
    }

    /// Changes code that has been committed.
    ///
    /// # Safety
    /// The code is still right afterwards, for all that leads to it and for each frame in it.
    pub unsafe fn patch(&mut self, at: usize, bytes: Vec<u8>) {
        assert!(at + bytes.len() <= self.top);
        self.batch.patches.push((at, bytes));
    }

    /// Makes the writes, and any that are overdue, as far as the system allows.
    pub fn commit(&mut self) {
        self.overdue.extend(Some(std::mem::take(&mut self.batch)).filter(|it| !it.is_empty()));
        while let Some(batch) = self.overdue.pop_front() {
            if let Err(batch) = batch.write(self.isa, &self.pages) {
                return self.overdue.push_front(batch);
            }
        }
    }

    /// Whether the system has refused a write that has been committed.
    #[inline(always)]
    pub fn is_behind(&self) -> bool {
        !self.overdue.is_empty()
    }
}

#[cfg(all(test, has_stubs))]
mod tests {
    use proptest::prelude::*;

    use super::*;

    extern "C" fn first() -> usize {
        1
    }

    extern "C" fn second() -> usize {
        2
    }

    fn run(code: usize) -> usize {
        // SAFETY: the tests' code only jumps to one of the two functions above.
        unsafe { std::mem::transmute::<usize, extern "C" fn() -> usize>(code)() }
    }

    #[test]
    fn code_runs_as_it_was_linked_and_then_as_it_was_patched() {
        // Only one of them can lie near this program's own code.
        for mut space in [(); 2].map(|()| CodeSpace::new().unwrap()) {
            let [to_first, to_second] = [first, second].map(|it| space.way_to(it as usize));
            let jump = space.isa.processor.far_jump(to_first);
            let field = jump.relocations[0].offset;
            let code = space.add(jump, "jump".into()).start;
            space.commit();
            assert_eq!(run(code), 1);
            // SAFETY: it is the jump's target, and the new one is of the same type.
            unsafe { space.patch(code + field, to_second.to_le_bytes().to_vec()) };
            space.commit();
            assert_eq!(run(code), 2);
        }
    }

    /// A shared mapping of a file that is open for reading cannot be made writable.
    #[cfg(target_os = "linux")]
    #[test]
    fn writes_that_the_system_refuses_are_made_later_and_in_order() {
        use rustix::mm::{MapFlags, ProtFlags, mmap, mmap_anonymous};

        let mut space = CodeSpace::new().unwrap();
        let (page, size) = (space.pages.range().start as *mut _, rustix::param::page_size());
        let file = std::fs::File::open(std::env::current_exe().unwrap()).unwrap();
        let [shared, private] =
            [MapFlags::SHARED, MapFlags::PRIVATE].map(|it| it | MapFlags::FIXED);
        // SAFETY: the page is the space's, and holds nothing yet.
        unsafe { mmap(page, size, ProtFlags::READ, shared, file, 0) }.unwrap();
        let jump = space.isa.processor.far_jump(first as *const () as usize);
        let field = jump.relocations[0].offset;
        let code = space.add(jump, "jump".into()).start;
        space.commit();
        // SAFETY: it is the jump's target, and the new one is of the same type.
        unsafe { space.patch(code + field, (second as *const () as usize).to_le_bytes().to_vec()) };
        space.commit();
        assert!(space.is_behind());
        // SAFETY: as before.
        unsafe { mmap_anonymous(page, size, ProtFlags::READ, private) }.unwrap();
        space.commit();
        assert!(!space.is_behind());
        assert_eq!(run(code), 2);
    }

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
                    // SAFETY: nothing here is code.
                    unsafe { space.release(live.swap_remove(usize::from(victim) % live.len())) };
                }
            }
            // SAFETY: nothing here is code.
            live.into_iter().for_each(|code| unsafe { space.release(code) });
            prop_assert!(space.has_room_for(CAPACITY));
        }
    }
}
