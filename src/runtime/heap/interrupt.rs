//! Polls: the one test that serves the collector, Ctrl-C, the timeout and the profiler.
//!
//! Invariant: an interrupt stores its reason before it trips the limits, and whoever resets a
//! limit reads the reason afterwards. So no interrupt is lost.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use kont_abi::context::Context;

use super::{Heap, Mapping, Roots};
use crate::runtime::Stop;

const REASONS: [Stop; 2] = [Stop::Interrupt, Stop::Timeout];
/// The reason that stops nothing.
const ONLY_POLL: usize = REASONS.len() + 1;

/// Stops a run from another thread or from a signal handler. It may outlive its heap.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<Mapping>);

impl Interrupter {
    pub fn interrupt(&self) {
        self.trip(1);
    }

    pub fn time_out(&self) {
        self.trip(2);
    }

    /// Whether the next poll will stop the run.
    pub fn is_pending(&self) -> bool {
        // SAFETY: the mapping holds a context, and only an atomic field is read.
        let reason = unsafe { (*(self.0.start() as *const Context)).interrupt.load(SeqCst) };
        reason != 0 && reason != ONLY_POLL
    }

    /// Makes the engine poll soon, and go on.
    pub fn ask_for_poll(&self) {
        self.trip(ONLY_POLL);
    }

    /// `reason` counts from 1.
    fn trip(&self, reason: usize) {
        let context = self.0.start() as *const Context;
        // SAFETY: the mapping holds a context, and only its atomic fields are touched.
        unsafe {
            if reason == ONLY_POLL {
                // It must not hide a reason to stop.
                let _ = (*context).interrupt.compare_exchange(0, reason, SeqCst, SeqCst);
            } else {
                (*context).interrupt.store(reason, SeqCst);
            }
            (*context).heap_limit.store(0, SeqCst);
            (*context).stack_limit.store(usize::MAX, SeqCst);
        }
    }
}

impl Heap {
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.context_page.clone())
    }

    /// Whether the engine should call [`Heap::poll`].
    #[inline(always)]
    pub fn wants_poll(&self) -> bool {
        self.context().heap_top.get() > self.context().heap_limit.load(Relaxed)
    }

    /// Takes a pending interrupt. A long primitive asks between its steps.
    #[inline]
    pub fn check_interrupt(&self) -> Result<(), Stop> {
        let interrupt = &self.context().interrupt;
        match interrupt.load(SeqCst) {
            0 => Ok(()),
            _ => REASONS.get(interrupt.swap(0, SeqCst) - 1).map_or(Ok(()), |&stop| Err(stop)),
        }
    }

    /// Collects if it is time, and takes a pending interrupt.
    pub fn poll(&mut self, roots: &mut dyn Roots) -> Result<(), Stop> {
        if self.context().heap_top.get() > self.collection_point() {
            assert_eq!(roots.is_vm(), self.has_vm.get(), "the roots of another engine");
            self.collect(roots)?;
        }
        self.context().heap_limit.store(self.collection_point(), SeqCst);
        self.check_interrupt()
    }
}
