//! Committing the heap's reserves as they are needed. See [`Mapping`](super::Mapping).
//!
//! Invariant: the nursery is committed for `slack` bytes beyond both the point of collection and
//! `nursery_end`, and `remembered` as far. A collection commits its destination before it starts.

use std::io;
use std::ops::Range;

use kont_abi::context::{ARGUMENTS_OFFSET, CellId};
use kont_abi::object::WORD_BYTES;

use super::{Heap, Mapping};
use crate::runtime::Stop;

/// The nursery is committed in steps of so many bytes.
const NURSERY_STEP: usize = 2 << 20;
/// And the cells in steps of so many.
const CELL_STEP: usize = 1 << 13;
/// There is always room for so many arguments, which is more than any frame has slots.
const USUAL_ARGUMENTS: usize = 1 << 17;

impl Heap {
    pub(super) fn commit_for_start(&self) -> io::Result<()> {
        self.context_page.commit(self.context_page.start()..self.context_page.end())?;
        self.young.commit(self.argument_area(USUAL_ARGUMENTS))?;
        self.commit_nursery(0).map_err(|_| io::ErrorKind::OutOfMemory.into())
    }

    /// Notes that the system has refused memory.
    pub fn refused(&self) -> Stop {
        self.was_refused.set(true);
        Stop::HeapLimit
    }

    /// Whether the system has refused memory since this was last asked.
    pub fn take_refusal(&self) -> bool {
        self.was_refused.take()
    }

    #[inline]
    pub(super) fn commit(&self, mapping: &Mapping, range: Range<usize>) -> Result<(), Stop> {
        mapping.commit(range).map_err(|_| self.refused())
    }

    /// Makes room for so many bytes of objects in the nursery.
    pub(super) fn commit_nursery(&self, bytes: usize) -> Result<(), Stop> {
        let had = self.committed.get();
        let wanted = match self.young.is_rationed() {
            true => (bytes + self.slack).next_multiple_of(NURSERY_STEP),
            false => self.part_bytes(),
        };
        if wanted > had {
            let notes = self.remembered.start();
            self.commit(&self.young, self.nursery + had..self.nursery + wanted)?;
            self.commit(&self.remembered, notes + had..notes + wanted)?;
            self.committed.set(wanted);
        }
        self.nursery_end.set(self.nursery + self.nursery_room().min(self.committed_room()));
        Ok(())
    }

    /// So much of the nursery could survive a collection.
    pub(super) fn nursery_room(&self) -> usize {
        self.part_bytes().saturating_sub(self.old_bytes() + self.slack)
    }

    pub(super) fn committed_room(&self) -> usize {
        self.committed.get() - self.slack
    }

    /// Gives back what lies beyond so many bytes of the nursery, of which `used` were in use.
    ///
    /// # Safety
    /// The nursery and its notes are dead.
    pub(super) unsafe fn shrink_nursery(&self, bytes: usize, used: usize) {
        let (mut keep, mut had, notes) = (bytes, used, self.remembered.start());
        if self.young.is_rationed() {
            had = self.committed.get();
            keep = (bytes + self.slack).next_multiple_of(NURSERY_STEP).min(had);
            self.committed.set(keep);
        }
        // SAFETY: the caller vouches for it.
        unsafe {
            self.young.discard(self.nursery + keep, self.nursery + had);
            self.remembered.discard(notes + keep, notes + had);
        }
    }

    /// For a cell that has never been used, where all those before it have.
    pub(super) fn commit_cell(&self, cell: CellId) -> Result<(), Stop> {
        let start = self.context as usize + cell.offset();
        match cell.0 as usize % CELL_STEP {
            0 => self.commit(&self.young, start..start + CELL_STEP * WORD_BYTES),
            _ => Ok(()),
        }
    }

    /// Makes room for a call with so many arguments.
    #[inline]
    pub fn commit_arguments(&self, count: usize) -> Result<(), Stop> {
        match count {
            ..=USUAL_ARGUMENTS => Ok(()),
            _ => self.commit(&self.young, self.argument_area(count)),
        }
    }

    fn argument_area(&self, count: usize) -> Range<usize> {
        let start = self.context as usize + ARGUMENTS_OFFSET;
        start..start + count * WORD_BYTES
    }
}
