//! What the VM does before a fork, and in the worker after it.
//!
//! Invariant: at a fork the last run is suspended, the nursery is empty, and the compiler has no
//! thread. So a worker inherits all machine code, and no lock that is held.

use super::Vm;
use crate::runtime::{Runtime, Span, Stop};

impl Vm {
    pub fn prepare_to_fork(&mut self, rt: &mut Runtime) -> Result<(), Stop> {
        self.finish_compiling(rt);
        rt.request_minor();
        // SAFETY: a suspended run waits at that link, and has put no value aside.
        unsafe { self.poll(rt, self.stack.suspended_link(), &mut [], 0) }
    }

    /// Takes one of so many `shares` of the room on the stack.
    pub fn become_worker(&mut self, rt: &Runtime, shares: usize) {
        self.stack.keep_share(shares);
        self.stack.arm(rt);
        self.profiler.iter_mut().for_each(|profiler| profiler.become_worker());
    }

    /// The innermost place of the user's at which the suspended run waits.
    pub fn waiting_place(&self) -> Option<Span> {
        // SAFETY: a suspended run waits at that link.
        let calls = unsafe { self.backtrace(self.stack.suspended_link(), None) };
        calls.first().map(|call| call.place)
    }
}
