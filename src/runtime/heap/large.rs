//! Large objects, each in a mapping of its own.
//!
//! Invariant: the word before a large object's header is its mark, and is zero between major
//! collections.

use std::mem::ManuallyDrop;
use std::ops::Range;

use kont_abi::Word;
use kont_abi::object::{WORD_BYTES, format};

use super::{Heap, Mapping};
use crate::runtime::Stop;

/// An object of so many words is large.
pub(super) const WORDS: usize = 1 << 17;
/// So many bytes of dead mappings may always wait for reuse, which saves their page faults.
const IDLE_BYTES: usize = 128 << 20;
/// A dead mapping waits through so many sweeps, since one cycle may need fewer than the next.
const IDLE_SWEEPS: u8 = 2;

#[derive(Default)]
pub(super) struct Space {
    live: Vec<Mapping>,
    /// Each with the number of sweeps that it has waited through, the latest first.
    idle: Vec<(Mapping, u8)>,
    pub bytes: usize,
    /// The size of the stack at the last collection.
    pub stack_bytes: usize,
    /// Objects of frames made since the last collection. They have no slots to remember.
    pub fresh_frames: Vec<*mut Word>,
}

impl Space {
    /// The address of each object's header.
    pub fn objects(&self) -> impl Iterator<Item = *mut Word> {
        self.live.iter().map(|mapping| (mapping.start() + WORD_BYTES) as *mut Word)
    }

    #[cold]
    pub fn holds(&self, address: usize) -> bool {
        self.live.iter().rev().any(|mapping| (mapping.start()..mapping.end()).contains(&address))
    }

    /// Marks each object for good, so that no collection scans it, and gives the ranges of their
    /// mappings, which are never freed.
    pub fn freeze(self) -> Vec<Range<usize>> {
        let keep = |mapping: Mapping| {
            let mapping = ManuallyDrop::new(mapping);
            // SAFETY: each mapping starts with its object's mark.
            unsafe { *(mapping.start() as *mut Word) = 1 };
            mapping.start()..mapping.end()
        };
        self.live.into_iter().map(keep).collect()
    }

    pub fn free_idle(&mut self) {
        self.idle.clear();
    }

    /// Frees the unmarked objects, and unmarks the others. About `turnover` bytes, if that is more
    /// than usual, will be allocated before the next sweep.
    pub fn sweep(&mut self, turnover: usize) {
        // SAFETY: each mapping starts with its object's mark.
        let is_dead =
            |mapping: &mut Mapping| unsafe { (mapping.start() as *mut Word).replace(0) == 0 };
        self.idle.iter_mut().for_each(|(_, sweeps)| *sweeps += 1);
        self.idle.splice(..0, self.live.extract_if(.., is_dead).map(|mapping| (mapping, 0)));
        let mut idle_bytes = 0;
        self.idle.retain(|(mapping, sweeps)| {
            idle_bytes += mapping.size();
            *sweeps <= IDLE_SWEEPS && idle_bytes <= IDLE_BYTES.max(turnover)
        });
        self.bytes = self.live.iter().map(Mapping::size).sum();
    }
}

impl Heap {
    #[inline(never)]
    pub(super) fn allocate_large(&self, words: usize, header: Word) -> Result<*mut Word, Stop> {
        let mut space = self.large.borrow_mut();
        let bytes = (words + 1) * WORD_BYTES;
        // Only a major collection frees a mapping, and it scans the whole stack. So an object that
        // is small beside the stack starts in the nursery, where a minor one can free it.
        if bytes < space.stack_bytes / 16 && self.nursery_bytes() + bytes < self.nursery_room() / 2
        {
            return Ok(self.bump(words));
        }
        // Some of what is counted may be garbage, so only a collection can hold the true limit.
        if space.bytes + bytes > 3 * self.settings.max_bytes {
            return Err(Stop::HeapLimit);
        }
        let fits =
            |(mapping, _): &(Mapping, _)| (bytes..bytes + bytes / 2).contains(&mapping.size());
        let mapping = match space.idle.iter().position(fits) {
            Some(at) => space.idle.remove(at).0,
            None => {
                let mapping = Mapping::for_filling(bytes).or_else(|_| {
                    space.free_idle();
                    Mapping::for_filling(bytes)
                });
                mapping.map_err(|_| self.refused())?
            }
        };
        let address = (mapping.start() + WORD_BYTES) as *mut Word;
        self.charge(mapping.size());
        space.bytes += mapping.size();
        space.live.push(mapping);
        if header as u8 == format::FRAMES {
            space.fresh_frames.push(address);
        }
        Ok(address)
    }
}
