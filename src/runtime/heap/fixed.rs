//! Numeric vectors that never move, for a program in which C may hold one across a collection.
//!
//! A bump allocator cannot step around one pinned object, and moving one object out of its way takes
//! a whole collection. So such a program has all its numeric vectors moved out once, each to a block
//! of its own, and makes its later ones there. Other programs pay one test for each vector.
//!
//! Invariant: a block is laid out as a large object is, with a mark before the header, so the
//! collector cannot tell the two apart.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};

use kont_abi::object::{self, KIND_SHIFT, Kind};
use kont_abi::word::{self, Word};
use rustc_hash::FxHashMap;

use super::Heap;
use crate::runtime::Stop;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Moving,
    /// New vectors are fixed, but the nursery may hold others. Only the old space can be walked.
    EmptyingNursery,
    /// The next major collection moves the others out of the old space.
    EmptyingOldSpace,
    Fixed,
}

#[derive(Default)]
pub(super) struct Space {
    stage: Cell<Stage>,
    /// By the address of the vector's header.
    blocks: RefCell<FxHashMap<*mut Word, Block>>,
    bytes: Cell<usize>,
}

struct Block {
    mark: *mut Word,
    layout: Layout,
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `Heap::block` has allocated it so.
        unsafe { alloc::dealloc(self.mark.cast(), self.layout) };
    }
}

impl Space {
    /// The address of each vector's header.
    pub fn objects(&self) -> Vec<*mut Word> {
        self.blocks.borrow().keys().copied().collect()
    }

    /// Whether the address, with or without a tag, is that of one of the vectors.
    #[cold]
    pub fn holds(&self, address: usize) -> bool {
        self.blocks.borrow().contains_key(&((address & !(word::TAG_MASK as usize)) as *mut Word))
    }

    /// Frees the unmarked vectors, and unmarks the others. Gives the bytes that those take.
    pub fn sweep(&mut self) -> usize {
        let blocks = self.blocks.get_mut();
        // SAFETY: each block starts with its mark.
        blocks.retain(|_, block| unsafe { block.mark.replace(0) } != 0);
        self.bytes.set(blocks.values().map(|block| cost(block.layout)).sum());
        self.bytes.get()
    }
}

fn cost(layout: Layout) -> usize {
    layout.size() + size_of::<Block>()
}

impl Heap {
    /// Asks that no numeric vector move any more, and says whether that is so by now. It takes two
    /// polls, each after such a request.
    pub fn fix_vectors(&self) -> bool {
        match self.fixed.stage.get() {
            Stage::Moving | Stage::EmptyingNursery => {
                self.fixed.stage.set(Stage::EmptyingNursery);
                self.request_minor();
            }
            Stage::EmptyingOldSpace => self.request_major(),
            Stage::Fixed => {}
        }
        self.has_fixed_vectors()
    }

    pub fn has_fixed_vectors(&self) -> bool {
        self.fixed.stage.get() == Stage::Fixed
    }

    /// Whether a new object of this kind belongs in a block.
    #[inline(always)]
    pub(super) fn is_born_fixed(&self, kind: Kind) -> bool {
        kind >= Kind::U8Vector && self.fixed.stage.get() != Stage::Moving
    }

    /// Room for a new vector, with its header written.
    #[inline(never)]
    pub(super) fn allocate_fixed(&self, header: Word) -> *mut Word {
        // Some of what is counted may be garbage, so only a collection can hold the true limit.
        if self.fixed.bytes.get() > 3 * self.settings.max_bytes {
            Stop::HeapLimit.unwind();
        }
        self.block(header).unwrap_or_else(|stop| stop.unwind())
    }

    fn block(&self, header: Word) -> Result<*mut Word, Stop> {
        let layout = Layout::array::<Word>(2 + object::payload_words(header));
        let layout = layout.map_err(|_| Stop::HeapLimit)?;
        // SAFETY: the layout has at least two words, and they are written only if they were given.
        let mark = unsafe {
            let mark = alloc::alloc(layout).cast::<Word>();
            if mark.is_null() {
                return Err(self.refused());
            }
            mark.cast::<[Word; 2]>().write([0, header]);
            mark
        };
        self.fixed.blocks.borrow_mut().insert(mark.wrapping_add(1), Block { mark, layout });
        self.fixed.bytes.set(self.fixed.bytes.get() + cost(layout));
        self.charge(cost(layout));
        Ok(mark.wrapping_add(1))
    }

    /// Takes the next step of [`Heap::fix_vectors`], if any. Unless it fails, a collection must
    /// follow at once, to update what points to the vectors that have moved.
    pub(super) fn advance_fixing(&self, is_major: bool) -> Result<(), Stop> {
        match self.fixed.stage.get() {
            Stage::EmptyingNursery => self.fixed.stage.set(Stage::EmptyingOldSpace),
            Stage::EmptyingOldSpace if is_major => {
                let vectors = self.old_vectors();
                // SAFETY: each is the header of a whole object, as large as its block. Nothing is
                // changed before all blocks are there, and then each vector looks to the collector
                // like one that it has moved and marked.
                unsafe {
                    let blocks = vectors.iter().map(|&vector| self.block(*vector));
                    for (&from, to) in vectors.iter().zip(blocks.collect::<Result<Vec<_>, _>>()?) {
                        to.add(1).copy_from(from.add(1), object::payload_words(*from));
                        *to.sub(1) = 1;
                        *from = to as Word + word::OBJECT;
                    }
                }
                self.fixed.stage.set(Stage::Fixed);
            }
            _ => {}
        }
        Ok(())
    }

    fn old_vectors(&self) -> Vec<*mut Word> {
        let mut vectors = Vec::new();
        for part in [&self.survivors, &self.promoted] {
            let mut at = part.start as *mut Word;
            while at < part.end as *mut Word {
                // SAFETY: the part holds whole objects, and no value looks like a header.
                let word = unsafe { *at };
                if object::is_raw(word) {
                    vectors
                        .extend(((word >> KIND_SHIFT) as u8 >= Kind::U8Vector as u8).then_some(at));
                    at = at.wrapping_add(object::payload_words(word));
                }
                at = at.wrapping_add(1);
            }
        }
        vectors
    }
}
