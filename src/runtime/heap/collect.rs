//! When to collect, and the steps of a collection.
//!
//! Invariant: a collection leaves the nursery empty, and the old space can always take all that
//! the nursery holds.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use kont_abi::Word;
use kont_abi::context::CellId;
use kont_abi::object::WORD_BYTES;
use kont_abi::random::Random;

use super::{Census, Heap, Roots, Settings, Tracer};
use crate::runtime::Stop;

/// Small enough to stay in the last-level cache.
const MIN_NURSERY: usize = 4 << 20;
const MAX_NURSERY: usize = 32 << 20;
/// The old generation grows by at least this much between major collections.
const MIN_GROWTH: usize = 24 << 20;
/// It may grow by this much even when it is over its limit.
const GRACE: usize = 64 << 10;

pub(super) struct Policy {
    nursery_size: usize,
    /// The size of the old space, with what lies outside, that calls for a major collection.
    major_at: usize,
    /// What the last collection has promoted, if it was minor, and what all of them have.
    last_promoted: usize,
    total_promoted: usize,
    /// So many bytes of the emptied parts of the old space have kept their pages: of a part for
    /// survivors, and of the one for promotion.
    kept: [usize; 2],
    major_requested: Cell<bool>,
    minor_requested: Cell<bool>,
    /// What lived outside the spaces after the last major collection.
    outside_live: usize,
    /// The part of `outside_bytes` that `allocated_bytes` has counted.
    outside_counted: usize,
    random: Random,
    /// Under stress, the bytes that the nursery has held in all.
    stressed_bytes: usize,
}

impl Policy {
    pub fn new(settings: Settings) -> Policy {
        Policy {
            nursery_size: if settings.stress.is_some() { 0 } else { MIN_NURSERY },
            major_at: MIN_GROWTH.min(settings.max_bytes),
            last_promoted: 0,
            total_promoted: 0,
            kept: [0; 2],
            major_requested: Cell::new(false),
            minor_requested: Cell::new(false),
            outside_live: 0,
            outside_counted: 0,
            random: Random(settings.stress.unwrap_or(0)),
            stressed_bytes: 0,
        }
    }
}

impl Heap {
    /// Counts memory that was taken outside the nursery towards the next collection.
    pub fn charge(&self, bytes: usize) {
        self.outside_bytes.set(self.outside_bytes.get() + bytes);
        if self.wants_major() {
            self.context().heap_limit.store(0, SeqCst);
        }
    }

    /// Makes the next poll collect everything, for the sake of a resource other than memory.
    pub fn request_major(&self) {
        self.policy.major_requested.set(true);
        self.charge(0);
    }

    /// The same for the nursery alone.
    pub fn request_minor(&self) {
        self.policy.minor_requested.set(true);
        self.context().heap_limit.store(0, SeqCst);
    }

    fn tenured_bytes(&self) -> usize {
        self.old_bytes() + self.policy.outside_live + self.outside_bytes.get()
    }

    fn wants_major(&self) -> bool {
        self.tenured_bytes() > self.policy.major_at || self.policy.major_requested.get()
    }

    /// A poll collects once allocation has passed this address.
    pub(super) fn collection_point(&self) -> usize {
        let is_due = self.wants_major() || self.policy.minor_requested.get();
        if is_due { 0 } else { self.nursery + self.policy.nursery_size }
    }

    pub(super) fn open_nursery(&mut self) {
        self.policy.minor_requested.set(false);
        if self.commit_nursery(self.policy.nursery_size).is_err() {
            self.take_refusal();
            self.policy.nursery_size = self.committed_room();
            self.commit_nursery(0).expect("so much stays committed");
        }
        let context = self.context();
        context.heap_top.set(self.nursery);
        context.remembered_top.set(self.remembered.start());
        context.heap_limit.store(self.collection_point(), SeqCst);
        if context.interrupt.load(SeqCst) != 0 {
            context.heap_limit.store(0, SeqCst);
        }
    }

    /// Collects the nursery, and everything else too if it is time. Fails
    /// when what survives is beyond the limit; the heap is sound even then.
    pub(super) fn collect(&mut self, roots: &mut dyn Roots) -> Result<(), Stop> {
        let started = Instant::now();
        let (used, before) = (self.nursery_bytes(), self.old_bytes());
        let stress = self.settings.stress.is_some();
        // If this collection is likely to call for a major one, that would copy its survivors again.
        let expected = std::mem::take(&mut self.policy.last_promoted).min(used);
        let is_near = self.tenured_bytes() + expected > self.policy.major_at;
        let major = self.wants_major() || is_near || stress && self.policy.random.below(8) == 0;
        if major {
            self.check_before_major()?;
        }
        let destination = match major {
            true => self.spare()..self.spare() + before + used,
            false => self.promoted.end..self.promoted.end + used,
        };
        if self.old.is_rationed() {
            self.large.get_mut().free_idle();
        }
        self.commit(&self.old, destination)?;
        self.advance_fixing(major)?;
        let outside = self.outside_bytes.get() - self.policy.outside_counted;
        self.statistics.allocated_bytes += (used + outside) as u64;

        if major {
            self.collect_all(roots);
        } else {
            self.collect_nursery(roots);
            self.resize_nursery(used, self.old_bytes() - before);
        }
        self.policy.outside_counted = self.outside_bytes.get();
        if stress {
            self.verify(used);
            self.choose_stress_point(used);
        }
        let keep = match self.young.is_rationed() {
            true => self.policy.nursery_size,
            false => self.policy.nursery_size.max(MAX_NURSERY) * 2,
        };
        // SAFETY: everything that lived in the nursery has moved out.
        unsafe { self.shrink_nursery(keep, used) };
        self.open_nursery();

        let pause = started.elapsed();
        self.statistics.time += pause;
        self.statistics.longest_pause = self.statistics.longest_pause.max(pause);
        // With less than this to spare, the program would do nothing but collect.
        let limit = self.settings.max_bytes - self.settings.max_bytes / 16;
        if major && self.tenured_bytes() > limit { Err(Stop::HeapLimit) } else { Ok(()) }
    }

    fn collect_nursery(&mut self, roots: &mut dyn Roots) {
        let mut tracer = Tracer::new(self, false);
        let notes = (self.context().remembered_top.get() - self.remembered.start()) / WORD_BYTES;
        let flattened = self.take_flattened();
        // SAFETY: cells and remembered slots hold values. Old objects other than those keep their
        // layout between major collections, so a slot is still a slot even if its object has died.
        unsafe {
            let notes =
                std::slice::from_raw_parts(self.remembered.start() as *const *mut Word, notes);
            match flattened.is_empty() {
                true => tracer.visit_notes(notes),
                false => {
                    notes.split(|&slot| flattened.holds(slot)).for_each(|it| tracer.visit_notes(it))
                }
            }
            for (first, count) in self.remembered_runs.take() {
                if !flattened.holds(first) {
                    tracer.visit_run(first, Some(count), roots);
                }
            }
            for header in std::mem::take(&mut self.large.borrow_mut().fresh_frames) {
                tracer.visit_object(header, roots);
            }
            if let count @ 1.. = self.cells.count.get() as usize {
                tracer.visit_run(self.cell_slot(CellId(0)), Some(count), roots);
            }
        }
        self.trace_from_roots(&mut tracer, roots, &mut Census::default());
        self.promoted.end = tracer.top();
        self.statistics.minor_collections += 1;
    }

    fn collect_all(&mut self, roots: &mut dyn Roots) {
        self.remembered_runs.get_mut().clear();
        self.flattened.get_mut().clear();
        self.large.get_mut().fresh_frames.clear();
        // So much was committed for the survivors.
        let destination_bytes =
            if self.old.is_rationed() { self.old_bytes() + self.nursery_bytes() } else { 0 };
        let (mut census, mut tracer) = (self.take_census(), Tracer::new(self, true));
        // SAFETY: a cell holds a value.
        let visit = |cell| unsafe { tracer.visit(self.cell_slot(cell)) };
        self.cells.each_root(&census.doubtful_cells, visit);
        for unit in self.code.borrow().units.iter().filter(|unit| Rc::strong_count(unit) > 1) {
            // SAFETY: it comes from the registry.
            unsafe { tracer.keep_unit(unit) };
        }
        self.trace_from_roots(&mut tracer, roots, &mut census);
        // A deep stack is scanned again each time, and more slowly than live data is copied. So it
        // earns more time until the next collection.
        let for_stack = 3 * tracer.stack_bytes;
        let (top, symbol_bytes) =
            (tracer.top(), self.symbols.borrow_mut().sweep(&tracer.symbol_marks));
        let turnover = (for_stack + (top - self.spare())).min(self.settings.max_bytes);
        self.large.get_mut().sweep(turnover);
        self.policy.outside_live = symbol_bytes + self.sweep_units() + self.large.get_mut().bytes;
        self.policy.outside_live += self.weak.get_mut().live_bytes() + self.fixed.sweep();
        self.sweep_leases(&census.release_dead());
        self.outside_bytes.set(0);
        let was_requested = self.policy.major_requested.replace(false);

        let survivors = self.spare()..top;
        let emptied = [std::mem::replace(&mut self.survivors, survivors), self.promoted.clone()];
        self.promoted.end = self.promoted.start;
        let live = self.tenured_bytes();
        // A program that is still building up its data gets longer before all is copied again.
        let is_growing =
            self.survivors.len() > emptied.iter().map(Range::len).sum::<usize>() / 4 * 3;
        let growth = (for_stack + if is_growing { live * 2 } else { live }).max(MIN_GROWTH);
        // Beyond the limit, a later run must get far enough to let go of the data.
        self.policy.major_at = (live + growth).min(self.settings.max_bytes.max(live + GRACE));
        let part_bytes = self.part_bytes();
        let wanted = [2 * self.survivors.len(), growth + MAX_NURSERY];
        for ((part, wanted), kept) in emptied.into_iter().zip(wanted).zip(&mut self.policy.kept) {
            // Live data often rises and falls, and a fresh page is slow to come by. So
            // pages go back a part at a time, unless the program has asked for this collection.
            *kept = wanted.max(MIN_GROWTH).max(if was_requested { 0 } else { *kept / 4 * 3 });
            let start = if self.old.is_rationed() { part.start } else { part.start + *kept };
            let unwanted = start..part.start + part_bytes;
            // SAFETY: nothing points into the emptied parts.
            unsafe { self.old.discard(unwanted.start, unwanted.end) };
        }
        // SAFETY: nothing lies beyond the survivors in their part.
        unsafe { self.old.discard(top, self.survivors.start + destination_bytes) };
        self.statistics.major_collections += 1;
    }

    fn trace_from_roots(&self, tracer: &mut Tracer, roots: &mut dyn Roots, census: &mut Census) {
        // A custom port's driver may refer to the port, so it is traced only once the port has been.
        let mut drivers = Vec::new();
        if tracer.is_major() {
            let slots = &mut self.handles.borrow_mut().words;
            let set_aside = |(port, at): (Word, usize)| (port, at, std::mem::take(&mut slots[at]));
            drivers.extend(self.weak.borrow().drivers().map(set_aside));
        }
        for slot in &mut self.handles.borrow_mut().words {
            // SAFETY: a handle's slot holds a value, or zero when it is free.
            unsafe { tracer.visit(slot) };
        }
        roots.trace(tracer);
        self.large.borrow_mut().stack_bytes = tracer.stack_bytes;
        tracer.finish(roots);
        let mut waiting = usize::MAX;
        while std::mem::replace(&mut waiting, drivers.len()) > drivers.len() {
            while census.follow_externals(self, tracer) {
                tracer.finish(roots);
            }
            drivers.retain(|&(port, at, mut driver)| {
                // SAFETY: the port was taken from the heap's table before anything moved.
                let is_reached = unsafe { tracer.survivor(port) }.is_some();
                if is_reached {
                    // SAFETY: the word is a value, taken from a handle before anything moved.
                    unsafe { tracer.visit(&raw mut driver) };
                    self.handles.borrow_mut().words[at] = driver;
                    tracer.finish(roots);
                }
                !is_reached
            });
        }
        tracer.settle_weak_slots();
        let promoted = self.weak.borrow_mut().sweep(tracer);
        self.outside_bytes.set(self.outside_bytes.get() + promoted);
    }

    /// A larger nursery gives objects more time to die, and a smaller one stays in the cache.
    fn resize_nursery(&mut self, used: usize, survived: usize) {
        self.policy.last_promoted = survived;
        self.policy.total_promoted += survived;
        // Its fresh pages cost time too, so it grows only as far as the copying so far has paid for.
        let earned = MAX_NURSERY.min(MIN_NURSERY + self.policy.total_promoted / 2);
        let size = &mut self.policy.nursery_size;
        if survived > used / 32 {
            *size = (*size * 2).min(earned).min(self.settings.max_bytes / 4);
        } else if survived < used / 512 {
            *size /= 2;
        }
        *size = (*size).max(MIN_NURSERY);
    }

    /// Collections start a few words apart, and thin out as the run and its live data grow.
    /// The seed also decides how dense they are at first.
    fn choose_stress_point(&mut self, used: usize) {
        self.policy.stressed_bytes += used;
        let (least, by_age) =
            (256 << (self.settings.stress.unwrap_or(0) % 4), self.policy.stressed_bytes / 32);
        let by_size = 8 * self.tenured_bytes() + (64 << 10);
        self.policy.nursery_size = self.policy.random.below(least + by_age.min(by_size));
    }
}
