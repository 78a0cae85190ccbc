//! The steps of a collection. The [policy](super::policy) says when.
//!
//! Invariant: a collection leaves the nursery empty, and the old space can always take all that
//! the nursery holds.

use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use kont_abi::Word;
use kont_abi::context::CellId;
use kont_abi::object::WORD_BYTES;

use super::mapping::HUGE_PAGE;
use super::policy::Findings;
use super::{Census, Heap, Roots, Tracer};
use crate::runtime::Stop;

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
        self.old_bytes() + self.outside_live + self.outside_bytes.get()
    }

    fn wants_major(&self) -> bool {
        self.policy.wants_major(self.tenured_bytes())
    }

    /// A poll collects once allocation has passed this address.
    pub(super) fn collection_point(&self) -> usize {
        let is_due = self.wants_major() || self.policy.minor_requested.get();
        if is_due { 0 } else { self.nursery + self.policy.nursery_size() }
    }

    pub(super) fn open_nursery(&mut self) {
        self.policy.minor_requested.set(false);
        if self.commit_nursery(self.policy.nursery_size()).is_err() {
            self.take_refusal();
            self.policy.limit_nursery(self.committed_room());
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
        let major = self.policy.chooses_major(used, self.tenured_bytes());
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
        let outside = self.outside_bytes.get() - self.outside_counted;
        self.statistics.allocated_bytes += (used + outside) as u64;

        if major {
            self.collect_all(roots);
        } else {
            self.collect_nursery(roots);
            self.policy.after_minor(used, self.old_bytes() - before);
            if !self.young.is_rationed() && self.policy.stretch(used, self.tenured_bytes()) {
                // The nursery takes the pages that would have been promoted to.
                let end = self.promoted.start + self.part_bytes();
                // SAFETY: nothing lies beyond what has been promoted, in its part.
                unsafe { self.old.discard(self.promoted.end + 2 * HUGE_PAGE, end) };
            }
        }
        self.outside_counted = self.outside_bytes.get();
        if self.settings.stress.is_some() {
            self.verify(used);
            self.policy.choose_stress_point(used, self.tenured_bytes());
        }
        let touched = self.touched.max(used);
        let keep = match self.young.is_rationed() {
            true => self.policy.nursery_size(),
            false => self.policy.nursery_pages(touched, self.tenured_bytes()),
        };
        // SAFETY: everything that lived in the nursery has moved out.
        unsafe { self.shrink_nursery(keep, touched) };
        self.touched = touched.min(keep);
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
        self.outside_live = symbol_bytes + self.sweep_units() + self.large.get_mut().bytes;
        self.outside_live += self.weak.get_mut().live_bytes() + self.fixed.sweep();
        self.sweep_leases(&census.release_dead());
        self.outside_bytes.set(0);

        let (old, young, survivors) = (self.old_bytes(), self.nursery_bytes(), self.spare()..top);
        let emptied =
            [std::mem::replace(&mut self.survivors, survivors).start, self.promoted.start];
        self.promoted.end = self.promoted.start;
        let (copied, live) = (self.survivors.len(), self.tenured_bytes());
        let kept = self.policy.after_major(Findings { old, young, copied, live, for_stack });
        for (part, kept) in emptied.into_iter().zip(kept) {
            let start = if self.old.is_rationed() { part } else { part + kept };
            // SAFETY: nothing points into the emptied parts.
            unsafe { self.old.discard(start, part + self.part_bytes()) };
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
}
