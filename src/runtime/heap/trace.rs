//! The copying loop, after Cheney.
//!
//! Invariant: everything below `scanned` in the destination points only to objects that stay. A
//! moved pair has [`word::FORWARDED`] in its car and its new value in its cdr; any other moved
//! object has its new value in its first word, where no header or code pointer has a pointer tag.

use std::rc::Weak;

use kont_abi::object::{self, format};
use kont_abi::word::{self, Word};

use super::{Code, Heap, Unit};

/// How many words ahead of itself a scan prefetches.
const LOOKAHEAD: usize = 64;

/// The values that an engine holds outside handles.
///
/// # Safety
/// `trace` visits every one that the engine will use again, and `is_vm` is true only for the VM that
/// is attached to the heap.
pub unsafe trait Roots {
    fn is_vm(&self) -> bool;

    /// Visits each of them.
    fn trace(&mut self, tracer: &mut Tracer);

    /// Visits the values in the payload of an object of kind `Frames`.
    ///
    /// # Safety
    /// It is the payload of such an object, which this engine has made.
    unsafe fn trace_frames(&self, payload: &mut [Word], tracer: &mut Tracer);
}

/// For an engine that keeps everything in handles.
pub struct NoRoots;

// SAFETY: without a VM, only handles and cells hold values across a collection.
unsafe impl Roots for NoRoots {
    fn is_vm(&self) -> bool {
        false
    }

    fn trace(&mut self, _: &mut Tracer) {}

    unsafe fn trace_frames(&self, _: &mut [Word], _: &mut Tracer) {
        unreachable!("only the VM makes frames, and it traces them itself");
    }
}

#[derive(Clone, Copy)]
struct Region {
    start: usize,
    size: usize,
}

impl Region {
    #[inline(always)]
    fn holds(self, word: Word) -> bool {
        (word as usize).wrapping_sub(self.start) < self.size
    }
}

/// The part of a collection's state that the inner loop keeps in registers.
#[derive(Clone, Copy)]
struct Copier {
    nursery: Region,
    /// The old space that a major collection empties.
    old: Region,
    top: *mut Word,
}

/// One collection in progress.
pub struct Tracer<'a> {
    heap: &'a Heap,
    major: bool,
    copier: Copier,
    destination: Region,
    /// In a worker, the old space that it has inherited, which is neither moved nor scanned.
    frozen: Region,
    scanned: *mut Word,
    /// Large objects and units that are marked but not scanned yet.
    large: Vec<*mut Word>,
    units: Vec<&'a Unit>,
    /// The slots to clear at the end, unless something else has kept their objects.
    weak_slots: Vec<*mut Word>,
    pub(super) symbol_marks: Vec<bool>,
    /// The size of the engine's stack, which it adds here.
    pub stack_bytes: usize,
}

impl Copier {
    #[inline(always)]
    fn moves<const MAJOR: bool>(&self, word: Word) -> bool {
        self.nursery.holds(word) || MAJOR && self.old.holds(word)
    }

    /// Starts to load the object in a slot if it is to move, since it is seldom in the cache.
    ///
    /// # Safety
    /// The slot can be read. It need not hold a value.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    unsafe fn prefetch<const MAJOR: bool>(&self, slot: *const Word) {
        // SAFETY: the caller vouches for the slot, and a prefetch of any address is harmless.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let moves = self.nursery.holds(*slot) | (MAJOR & self.old.holds(*slot));
            let target = std::hint::select_unpredictable(
                moves,
                *slot as _,
                self.nursery.start as *const Word,
            );
            _mm_prefetch::<_MM_HINT_T0>(target.cast());
        }
    }

    /// The new value of a pointer that moves.
    ///
    /// # Safety
    /// `word` points to an object, or to the trace of a moved one.
    #[inline(always)]
    unsafe fn forward<const MAJOR: bool>(&mut self, word: Word) -> Word {
        let tag = word & word::TAG_MASK;
        let (mut from, to) = ((word - tag) as *mut Word, self.top);
        // SAFETY: the caller vouches for `from`, and the destination can hold every survivor.
        unsafe {
            let mut first = *from;
            if tag == word::PAIR {
                if first == word::FORWARDED {
                    return *from.add(1);
                }
                // The spine of a list is copied at once, so that it ends up in order.
                loop {
                    let (pair, cdr) = (self.top, *from.add(1));
                    self.top = pair.add(2);
                    pair.cast::<[Word; 2]>().write([first, cdr]);
                    from.cast::<[Word; 2]>().write([word::FORWARDED, pair as Word + word::PAIR]);
                    if cdr & word::TAG_MASK != word::PAIR || !self.moves::<MAJOR>(cdr) {
                        break;
                    }
                    from = (cdr - word::PAIR) as *mut Word;
                    first = *from;
                    if first == word::FORWARDED {
                        break;
                    }
                    *pair.add(1) = self.top as Word + word::PAIR;
                }
                return to as Word + word::PAIR;
            }
            if word::is_pointer(first) {
                return first;
            }
            let words = 1 + match tag {
                word::PROCEDURE => (*(first as *const Code)).captured_count(),
                _ => object::payload_words(first),
            };
            // Most objects are small, and a fixed copy beats a call. Both spaces have slack
            // beyond their last object.
            if words <= 6 {
                to.cast::<[Word; 6]>().write(from.cast::<[Word; 6]>().read());
            } else {
                to.copy_from_nonoverlapping(from, words);
            }
            self.top = to.add(words);
            *from = to as Word + tag;
            to as Word + tag
        }
    }
}

impl<'a> Tracer<'a> {
    pub(super) fn new(heap: &'a Heap, major: bool) -> Self {
        let region = |start: usize, size: usize| Region { start, size };
        let top = if major { heap.spare() } else { heap.promoted.end } as *mut Word;
        let old = heap.survivors.start.min(heap.promoted.start);
        let symbols = if major { heap.symbols.borrow().index_limit() } else { 0 };
        let mut symbol_marks = vec![false; symbols];
        let mut frozen = region(0, 0);
        if let Some(inherited) = heap.frozen.as_ref().filter(|_| major) {
            symbol_marks[..inherited.symbols].fill(true);
            frozen = region(inherited.old.start, inherited.old.len());
        }
        Tracer {
            heap,
            major,
            copier: Copier {
                nursery: region(heap.nursery, heap.nursery_bytes()),
                old: region(old, 2 * heap.part_bytes()),
                top,
            },
            destination: region(top as usize, heap.part_bytes()),
            frozen,
            scanned: top,
            large: Vec::new(),
            units: Vec::new(),
            weak_slots: Vec::new(),
            symbol_marks,
            stack_bytes: 0,
        }
    }

    /// Whether old objects move too, so that every root must be visited.
    pub fn is_major(&self) -> bool {
        self.major
    }

    pub(super) fn top(&self) -> usize {
        self.copier.top as usize
    }

    /// Keeps the value in `slot` alive, and updates the slot.
    ///
    /// # Safety
    /// The slot holds a value of this heap that was live when the collection began.
    #[inline]
    pub unsafe fn visit(&mut self, slot: *mut Word) {
        let mut copier = self.copier;
        // SAFETY: the caller vouches for the slot.
        unsafe {
            if self.major {
                self.update::<true>(&mut copier, slot, *slot);
            } else {
                self.update::<false>(&mut copier, slot, *slot);
            }
        }
        self.copier.top = copier.top;
    }

    /// Visits the slots that the write barrier has noted, in a minor collection.
    ///
    /// # Safety
    /// As for [`Tracer::visit`], for each of them.
    #[inline(never)]
    pub(super) unsafe fn visit_notes(&mut self, notes: &[*mut Word]) {
        let mut copier = self.copier;
        for &slot in notes {
            // SAFETY: the caller vouches for the slot.
            unsafe {
                // A slot is often noted many times, and then this one test is all that it takes.
                if copier.nursery.holds(*slot) {
                    self.update::<false>(&mut copier, slot, *slot);
                }
            }
        }
        self.copier.top = copier.top;
    }

    /// Updates the slot, but a major collection leaves [`word::UNBOUND`] there if nothing else keeps
    /// its object alive.
    ///
    /// # Safety
    /// As for [`Tracer::visit`]. The slot stays where it is until the collection ends.
    pub unsafe fn visit_weakly(&mut self, slot: *mut Word) {
        // SAFETY: the caller vouches for the slot.
        unsafe {
            if self.major && word::is_pointer(*slot) {
                self.weak_slots.push(slot);
            } else {
                self.visit(slot);
            }
        }
    }

    /// Once tracing has finished.
    pub(super) fn settle_weak_slots(&mut self) {
        for slot in std::mem::take(&mut self.weak_slots) {
            // SAFETY: `visit_weakly` was promised the slot, which holds a pointer.
            unsafe { *slot = self.survivor(*slot).unwrap_or(word::UNBOUND) };
        }
    }

    /// Keeps a unit of this heap alive, with its constants.
    ///
    /// # Safety
    /// The unit is in this heap's registry.
    #[inline]
    pub unsafe fn keep_unit(&mut self, unit: &Unit) {
        if self.major && !unit.marked.replace(true) {
            // SAFETY: the registry owns the unit until the sweep, which follows the tracing.
            self.units.push(unsafe { &*std::ptr::from_ref(unit) });
        }
    }

    /// # Safety
    /// As for [`Tracer::visit`], with `word` the slot's contents.
    #[inline(always)]
    unsafe fn update<const MAJOR: bool>(
        &mut self,
        copier: &mut Copier,
        slot: *mut Word,
        word: Word,
    ) {
        if !word::is_pointer(word) {
            if MAJOR && word as u8 == word::SYMBOL {
                self.symbol_marks[(word >> word::PAYLOAD_SHIFT) as usize] = true;
            }
            return;
        }
        // SAFETY: a live pointer leads to a space that moves, the destination, or a large object,
        // whose mark stands before its header.
        unsafe {
            if copier.moves::<MAJOR>(word) {
                let moved = copier.forward::<MAJOR>(word);
                *slot = moved;
                if MAJOR && word & word::TAG_MASK == word::PROCEDURE {
                    let code = *((moved - word::PROCEDURE) as *const &Code);
                    if let Some(unit) = code.unit.as_ref() {
                        self.keep_unit(unit);
                    }
                }
            } else if MAJOR && !self.destination.holds(word) && !self.frozen.holds(word) {
                let header = (word & !word::TAG_MASK) as *mut Word;
                if *header.sub(1) == 0 {
                    *header.sub(1) = 1;
                    self.large.push(header);
                }
            }
        }
    }

    /// Scans from `at` up to `end`, which is given the top of the destination. A code pointer looks
    /// like a fixnum, so pairs, procedures and traced objects are all just runs of values.
    ///
    /// # Safety
    /// The range holds whole objects, or slots of one.
    #[inline(never)]
    unsafe fn scan<const MAJOR: bool>(
        &mut self,
        mut at: *mut Word,
        end: impl Fn(*mut Word) -> *mut Word,
        roots: &dyn Roots,
    ) {
        let mut copier = self.copier;
        while at < end(copier.top) {
            // SAFETY: the caller vouches for the range, and a header counts its own payload.
            unsafe {
                let word = *at;
                let ahead = at.wrapping_add(LOOKAHEAD);
                if ahead < end(copier.top) {
                    copier.prefetch::<MAJOR>(ahead);
                }
                if word::is_pointer(word) || !object::is_raw(word) {
                    self.update::<MAJOR>(&mut copier, at, word);
                } else {
                    let words = object::payload_words(word);
                    if word as u8 == format::FRAMES {
                        self.copier.top = copier.top;
                        roots.trace_frames(std::slice::from_raw_parts_mut(at.add(1), words), self);
                        copier.top = self.copier.top;
                    }
                    at = at.add(words);
                }
                at = at.add(1);
            }
        }
        self.copier.top = copier.top;
    }

    /// Visits `count` words from `first`, or with `None`, all that has been copied from there on.
    ///
    /// # Safety
    /// The words are whole live objects, or slots of one.
    pub(super) unsafe fn visit_run(
        &mut self,
        first: *mut Word,
        count: Option<usize>,
        roots: &dyn Roots,
    ) {
        // SAFETY: the caller vouches for the range.
        unsafe {
            match (count.map(|count| first.add(count)), self.major) {
                (Some(end), true) => self.scan::<true>(first, move |_| end, roots),
                (Some(end), false) => self.scan::<false>(first, move |_| end, roots),
                (None, true) => self.scan::<true>(first, |top| top, roots),
                (None, false) => self.scan::<false>(first, |top| top, roots),
            }
        }
    }

    /// Scans an old object.
    ///
    /// # Safety
    /// `header` starts a live object.
    pub(super) unsafe fn visit_object(&mut self, header: *mut Word, roots: &dyn Roots) {
        const BLOCK: usize = 1024;
        // SAFETY: the header counts its own payload, which is a run of values unless it is raw.
        unsafe {
            let words = object::payload_words(*header);
            if object::is_raw(*header) {
                return self.visit_run(header, Some(1 + words), roots);
            }
            // A large vector often holds only fixnums, and a block of those is passed over at once.
            for start in (0..words).step_by(BLOCK) {
                let (first, count) = (header.add(1 + start), BLOCK.min(words - start));
                let bits = std::slice::from_raw_parts(first, count).iter().fold(0, |a, b| a | b);
                if !word::is_fixnum(bits) {
                    self.visit_run(first, Some(count), roots);
                }
            }
        }
    }

    /// Traces everything that the visited roots reach.
    pub(super) fn finish(&mut self, roots: &dyn Roots) {
        let mut machine_code = Vec::new();
        loop {
            // SAFETY: the destination holds whole objects, and the queues hold only live ones.
            unsafe {
                self.visit_run(self.scanned, None, roots);
                self.scanned = self.copier.top;
                if let Some(header) = self.large.pop() {
                    self.visit_object(header, roots);
                } else if let Some(unit) = self.units.pop() {
                    for &cell in unit.cells.borrow().iter().chain(unit.globals.borrow().iter()) {
                        self.visit(self.heap.cell_slot(cell));
                    }
                    for needed in unit.needs.borrow().iter().filter_map(Weak::upgrade) {
                        self.keep_unit(&needed);
                    }
                    machine_code
                        .extend(unit.machine_code.borrow().iter().filter_map(Weak::upgrade));
                } else {
                    for unit in machine_code.extract_if(.., |unit| unit.has_all_needs_marked()) {
                        self.keep_unit(&unit);
                    }
                    if self.units.is_empty() {
                        return;
                    }
                }
            }
        }
    }

    /// Once tracing has finished: the new value of a pointer, or `None` if its object has died.
    ///
    /// # Safety
    /// It pointed to a live object of this heap when the collection began.
    pub(super) unsafe fn survivor(&self, word: Word) -> Option<Word> {
        let address = (word & !word::TAG_MASK) as *const Word;
        let moves = self.copier.nursery.holds(word) || self.major && self.copier.old.holds(word);
        // SAFETY: the emptied spaces and the dead large objects are still mapped and untouched.
        unsafe {
            if !moves {
                (!self.major || self.frozen.holds(word) || *address.sub(1) != 0).then_some(word)
            } else if word & word::TAG_MASK == word::PAIR {
                (*address == word::FORWARDED).then(|| *address.add(1))
            } else {
                word::is_pointer(*address).then(|| *address)
            }
        }
    }
}
