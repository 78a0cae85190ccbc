//! The search through a hash table's index.
//!
//! ```text
//! slot     [ 1 | tag | entry number ]              or `EMPTY`, or `DELETED`
//! ```
//!
//! The first probe is at the hash itself, so that neighbouring integers, and objects made one
//! after another, touch neighbouring slots. Later probes go by a stride from the scrambled hash,
//! so that no pattern of keys forms a cluster. The tag, more bits of the scrambled hash, spares
//! most visits to the wrong entry.

use std::cell::Cell;

use crate::runtime::hash::scramble;

pub const EMPTY: u32 = 0;
pub const DELETED: u32 = 1;
const OCCUPIED: u32 = 1 << 31;

/// The slots that a hash visits, in order. The stride is odd, so in the end that is all of them.
pub struct Probes<'h> {
    slots: &'h [Cell<u32>],
    at: usize,
    stride: usize,
    tag: u32,
}

impl<'h> Probes<'h> {
    #[inline(always)]
    pub fn new(slots: &'h [Cell<u32>], hash: u32) -> Self {
        let (mask, scrambled) = (slots.len() - 1, scramble(hash.into()));
        let tag = (scrambled | OCCUPIED) & !(mask as u32);
        Probes { slots, at: hash as usize & mask, stride: scrambled as usize | 1, tag }
    }

    #[inline(always)]
    fn next_slot(&mut self) -> &'h Cell<u32> {
        let slot = &self.slots[self.at];
        self.at = (self.at + self.stride) & (self.slots.len() - 1);
        slot
    }

    /// The next slot that has the hash's tag, and its entry.
    #[inline(always)]
    pub fn next_candidate(&mut self) -> Option<(&'h Cell<u32>, usize)> {
        loop {
            let slot = self.next_slot();
            let entry = (slot.get() ^ self.tag) as usize;
            if entry < self.slots.len() {
                return Some((slot, entry));
            } else if slot.get() == EMPTY {
                return None;
            }
        }
    }

    /// Puts `entry` in the first slot that is free, and tells whether that had been empty.
    #[inline(always)]
    pub fn file(mut self, entry: usize) -> bool {
        loop {
            let slot = self.next_slot();
            if slot.get() <= DELETED {
                return slot.replace(self.tag | entry as u32) == EMPTY;
            }
        }
    }
}
