//! The heap, and the safe views of what lives on it. All `unsafe` code of the runtime is here.
//!
//! Invariant: a [`Value`] with a pointer tag points to a whole, initialised object, and every old
//! slot that points into the nursery is remembered. Checked by `verify` under `--stress gc`.
//!
//! Objects are born in the nursery, and move to the old space when they survive a collection. A
//! major collection copies the old space into a spare part of it. Large objects have mappings of their own,
//! count as old from birth, and never move.
//!
//! A value's type does not say which heap it is from. So a handle or a cell always tests that it is
//! given one of its own heap's. A store into an object does so only in a debug build, for speed.

#![allow(unsafe_code)]

mod allocate;
mod cap;
mod cells;
mod code;
mod collect;
mod commit;
mod continuation;
mod convention;
mod copy;
mod cycles;
mod fixed;
mod frozen;
mod handle;
mod interrupt;
mod large;
mod mapping;
mod object;
mod parcel;
mod policy;
mod raw;
mod string;
mod symbol;
mod system_calls;
#[cfg(test)]
mod tests;
mod trace;
mod value;
mod vector;
mod verify;
mod weak;

use std::cell::{Cell, Ref, RefCell};
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use kont_abi::Word;
use kont_abi::context::{CELLS_OFFSET, Context, NURSERY_OFFSET};
use kont_abi::object::WORD_BYTES;

pub use allocate::Exhausted;
pub use cap::{Cap, MAX_SHARE, memory_share, physical_memory};
pub use cells::Lease;
pub use code::{Body, Code, DefaultEntries, Procedure, Unit};
pub use continuation::Continuation;
pub use convention::{Arguments, Definition, Function, Returned};
pub use cycles::{Census, Holder};
pub use frozen::{Fault, Guard};
pub use handle::Handle;
pub use interrupt::Interrupter;
pub use mapping::Mapping;
pub use object::{Fields, Pair, Tuple};
pub use raw::{Plain, Raw};
pub use string::Str;
pub use symbol::Symbol;
pub use system_calls::{read_cells, write_cells};
pub use trace::{NoRoots, Roots, Tracer};
pub use value::Value;
pub use vector::Vector;
use verify::FOREIGN;

/// Room for what the engines allocate between two polls, since they do not test each allocation.
/// It is always committed, so it is smaller where that counts.
fn poll_slack() -> usize {
    (memory_share() / 4).min(if Cap::on_writable().is_some() { 16 << 20 } else { 256 << 20 })
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The most live data that a collection may leave.
    pub max_bytes: usize,
    /// Collect very often, at moments drawn from this seed, and verify the heap each time.
    pub stress: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub minor_collections: u64,
    pub major_collections: u64,
    pub time: Duration,
    pub longest_pause: Duration,
    pub allocated_bytes: u64,
}

pub struct Heap {
    context: *const Context,
    nursery: usize,
    /// An allocation from Rust that would pass this address must first commit more, or is refused.
    nursery_end: Cell<usize>,
    /// So many bytes of the nursery are committed, and as many of `remembered`.
    committed: Cell<usize>,
    /// So many bytes of the nursery had pages after the last collection, at most.
    touched: usize,
    /// Whether the system has refused memory that the limit would have allowed.
    was_refused: Cell<bool>,
    slack: usize,
    /// What the last major collection has left, and what minor ones have added since.
    survivors: Range<usize>,
    promoted: Range<usize>,
    settings: Settings,
    policy: policy::Policy,
    statistics: Statistics,
    /// Bytes that were taken outside the nursery since the last major collection.
    outside_bytes: Cell<usize>,
    /// The part of those that `allocated_bytes` has counted.
    outside_counted: usize,
    /// What lived outside the spaces after the last major collection.
    outside_live: usize,
    /// Runs of old slots that were written in bulk.
    remembered_runs: RefCell<Vec<(*mut Word, usize)>>,
    /// The old vectors that have been made flat since the last collection.
    flattened: RefCell<Vec<Word>>,
    cells: cells::Cells,
    handles: handle::Table,
    suspects: cycles::Suspects,
    symbols: RefCell<symbol::Table>,
    code: RefCell<code::Registry>,
    weak: RefCell<weak::Tables>,
    large: RefCell<large::Space>,
    fixed: fixed::Space,
    displays: RefCell<Vec<Word>>,
    /// Whether a VM runs on this heap. Only that can then tell a collection all the roots.
    has_vm: Cell<bool>,
    /// In a worker, what existed before it.
    frozen: Option<Box<frozen::Frozen>>,
    /// The context has a mapping of its own, which an [`Interrupter`] may keep after the heap.
    context_page: Arc<Mapping>,
    young: Mapping,
    remembered: Mapping,
    /// Three equal parts. The middle one takes what is promoted, and the outer ones take turns with
    /// the survivors, so that a steady program touches no fresh page.
    old: Mapping,
}

impl Heap {
    /// Reserves address space for the largest heap that `settings` allows. Where the system
    /// refuses that much, the limit is lowered until it fits.
    pub fn new(mut settings: Settings) -> io::Result<Heap> {
        settings.max_bytes = settings.max_bytes.min(memory_share());
        loop {
            match Heap::reserve(settings) {
                Err(_) if settings.max_bytes > poll_slack() / 4 => settings.max_bytes /= 2,
                result => return result,
            }
        }
    }

    /// The size of a part of the old space. Everything in the old space and in the nursery may
    /// survive one collection.
    fn part_for(max_bytes: usize, slack: usize) -> usize {
        (max_bytes / 2 * 3 + 2 * slack).next_multiple_of(mapping::HUGE_PAGE)
    }

    fn reserve(settings: Settings) -> io::Result<Heap> {
        let slack = poll_slack();
        let space = Heap::part_for(settings.max_bytes, slack);
        let young = Mapping::reserve_space(NURSERY_OFFSET + space, NURSERY_OFFSET)?;
        let (context_page, young) = young.split(CELLS_OFFSET);
        let remembered = Mapping::reserve_space(space, 0)?;
        let old = Mapping::reserve_space(3 * space, 0)?;
        let mut heap = Heap {
            context: context_page.start() as *const Context,
            nursery: context_page.start() + NURSERY_OFFSET,
            nursery_end: Cell::new(0),
            committed: Cell::new(0),
            touched: 0,
            was_refused: Cell::new(false),
            slack,
            survivors: old.start()..old.start(),
            promoted: old.start() + space..old.start() + space,
            settings,
            policy: policy::Policy::new(settings),
            statistics: Statistics::default(),
            outside_bytes: Cell::new(0),
            outside_counted: 0,
            outside_live: 0,
            remembered_runs: RefCell::default(),
            flattened: RefCell::default(),
            cells: cells::Cells::default(),
            handles: handle::Table::default(),
            suspects: cycles::Suspects::default(),
            symbols: RefCell::default(),
            code: RefCell::default(),
            weak: RefCell::default(),
            large: RefCell::default(),
            fixed: fixed::Space::default(),
            displays: RefCell::default(),
            has_vm: Cell::new(false),
            frozen: None,
            context_page: Arc::new(context_page),
            young,
            remembered,
            old,
        };
        heap.commit_for_start()?;
        heap.context().young_span.set(NURSERY_OFFSET + space);
        heap.young.prefer_huge_pages(heap.nursery..heap.young.end());
        heap.remembered.prefer_huge_pages(heap.remembered.start()..heap.remembered.end());
        heap.prefer_huge_pages_for_old();
        heap.open_nursery();
        Ok(heap)
    }

    fn prefer_huge_pages_for_old(&self) {
        for start in (self.old.start()..self.old.end()).step_by(self.part_bytes()) {
            self.old.prefer_huge_pages(start..start + self.part_bytes());
        }
    }

    /// The state that the heap shares with an engine, which allocates and calls through it.
    ///
    /// # Safety
    /// Whatever is written keeps true what the [`Context`] says of that field. Above all, the
    /// nursery holds whole objects up to `heap_top`.
    #[inline(always)]
    pub unsafe fn raw_context(&self) -> &Context {
        self.context()
    }

    /// What the offsets of cells and of the argument area count from. No other heap has the same
    /// while this one or its [`Interrupter`] lives.
    #[inline(always)]
    pub fn context_address(&self) -> usize {
        self.context as usize
    }

    /// Whether compiled code may call C without asking the runtime.
    pub fn is_foreign_gate_open(&self) -> bool {
        self.context().foreign.is_ready.load(Relaxed) != 0
    }

    /// The table that [`kont_abi::record`] describes.
    pub fn displays(&self) -> Ref<'_, [Word]> {
        Ref::map(self.displays.borrow(), Vec::as_slice)
    }

    /// Writes `entries` into that table from index `at` on. Compiled code reads it, so it only grows.
    pub fn write_displays(&self, at: usize, entries: &[Word]) {
        let mut displays = self.displays.borrow_mut();
        let len = displays.len().max(at + entries.len());
        displays.resize(len, 0);
        displays[at..][..entries.len()].copy_from_slice(entries);
        self.context().displays.set(displays.as_ptr().expose_provenance());
    }

    #[inline(always)]
    fn context(&self) -> &Context {
        // SAFETY: it points to `context_page`, which started as zeros, a valid context.
        unsafe { &*self.context }
    }

    pub fn max_bytes(&self) -> usize {
        self.settings.max_bytes
    }

    pub fn statistics(&self) -> Statistics {
        let allocated_bytes = self.statistics.allocated_bytes + self.nursery_bytes() as u64;
        Statistics { allocated_bytes, ..self.statistics }
    }

    /// How many collections there have been. A young object's address holds until this changes.
    #[inline]
    pub fn collections(&self) -> usize {
        (self.statistics.minor_collections + self.statistics.major_collections) as usize
    }

    /// How many of them were major. An old object's address holds until this changes.
    #[inline]
    pub fn major_collections(&self) -> usize {
        self.statistics.major_collections as usize
    }

    /// Whether the next collection, of either sort, will move this value.
    #[inline]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.in_nursery(value.bits() as usize)
    }

    #[inline(always)]
    fn in_nursery(&self, address: usize) -> bool {
        address.wrapping_sub(self.context as usize) < self.context().young_span.get()
    }

    fn nursery_bytes(&self) -> usize {
        self.context().heap_top.get() - self.nursery
    }

    fn old_bytes(&self) -> usize {
        self.survivors.len() + self.promoted.len()
    }

    /// The size of each part of the old space.
    fn part_bytes(&self) -> usize {
        self.old.size() / 3
    }

    /// Where the part starts that the next major collection will fill.
    fn spare(&self) -> usize {
        self.old.start()
            + if self.survivors.start == self.old.start() { 2 * self.part_bytes() } else { 0 }
    }

    /// Writes a slot of an object, with the write barrier.
    ///
    /// # Safety
    /// `slot` is a traced slot of a live object of this heap, and `word` is a live value.
    #[inline(always)]
    pub unsafe fn store(&self, slot: *mut Word, word: Word) {
        debug_assert!(self.owns_word(word) && self.owns_address(slot as usize), "{FOREIGN}");
        // SAFETY: the caller vouches for the slot.
        unsafe { slot.write(word) };
        // A number that looks like a young address is noted in vain, but does no harm.
        if self.in_nursery(word as usize) && !self.in_nursery(slot as usize) {
            let top = &self.context().remembered_top;
            // SAFETY: each note takes a word of the nursery, and `remembered` is as large.
            unsafe { (top.get() as *mut *mut Word).write(slot) };
            top.set(top.get() + WORD_BYTES);
            self.bump(1);
        }
    }

    /// The write barrier for `count` slots at once.
    #[inline(always)]
    fn remember_run(&self, first: *mut Word, count: usize) {
        if count > 0 && !self.in_nursery(first as usize) {
            self.note_run(first, count);
        }
    }

    fn note_run(&self, first: *mut Word, count: usize) {
        self.remembered_runs.borrow_mut().push((first, count));
        // Charged like an allocation, so that the work of the next collection is bounded.
        self.bump(count.clamp(2, 1 << 12));
    }
}
