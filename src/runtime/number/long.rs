//! Long operations on bignums, kept within the limits.
//!
//! `dashu` takes scratch memory outside the heap, and cannot be stopped. So the memory is estimated
//! first, and an operation that may take over a tenth of a second runs on a thread of its own, on
//! copies of its operands. An interrupt abandons that thread, which ends in its own time.
//!
//! Invariant: a runtime has at most one such thread. The next operation waits for the last.

use std::cell::Cell;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::runtime::{Runtime, Stop};

/// The most work that is done on the spot, in limbs of a product.
const QUICK_WORK: usize = 1 << 20;
/// How long an interrupt may go unnoticed.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// What an operation takes for each limb of its longest number.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    /// Relative to a product's.
    time: usize,
    /// In limbs.
    pub scratch: usize,
}

impl Cost {
    pub const PRODUCT: Cost = Cost { time: 1, scratch: 4 };
    pub const QUOTIENT: Cost = Cost { time: 4, scratch: 6 };
    pub const ROOT: Cost = Cost { time: 16, scratch: 6 };
    pub const DIGITS: Cost = Cost { time: 16, scratch: 10 };
    pub const GCD: Cost = Cost { time: 128, scratch: 12 };
}

/// The thread that an interrupt has left running.
#[derive(Default)]
pub struct Abandoned(Cell<Option<JoinHandle<()>>>);

impl Runtime {
    /// Whether such a thread is still at work.
    pub fn has_abandoned_thread(&self) -> bool {
        let running = self.abandoned.0.take().filter(|thread| !thread.is_finished());
        let is_running = running.is_some();
        self.abandoned.0.set(running);
        is_running
    }
}

/// Does `work` on numbers of up to so many limbs. Work that has several steps should look at its
/// flag between them: once that is set, nobody reads the result.
///
/// A limit or an interrupt [unwinds](Stop::unwind), as a full heap does.
#[inline]
pub(super) fn run<T: Send + 'static>(
    rt: &Runtime,
    cost: Cost,
    limbs: usize,
    work: impl FnOnce(&AtomicBool) -> T + Send + 'static,
) -> T {
    if limbs * cost.time <= QUICK_WORK {
        return work(&AtomicBool::new(false));
    }
    let room = rt.check_scratch(limbs * cost.scratch * size_of::<u64>());
    room.and_then(|()| on_a_thread(rt, Box::new(work))).unwrap_or_else(|stop| stop.unwind())
}

type Job<T> = Box<dyn FnOnce(&AtomicBool) -> T + Send>;

#[cold]
fn on_a_thread<T: Send + 'static>(rt: &Runtime, work: Job<T>) -> Result<T, Stop> {
    wait_until(rt, || !rt.has_abandoned_thread())?;
    let shared = Arc::new((AtomicBool::new(false), Mutex::new(None)));
    let (theirs, waiter) = (shared.clone(), thread::current());
    let job = move || {
        let result = work(&theirs.0);
        *theirs.1.lock().expect("no holder panics") = Some(result);
        waiter.unpark();
    };
    // A thread is refused for want of memory for its stack.
    let builder = thread::Builder::new().name("kont bignums".into());
    let thread = builder.spawn(job).map_err(|_| Stop::HeapLimit)?;
    let result = || shared.1.lock().expect("no holder panics");
    if let Err(stop) = wait_until(rt, || result().is_some() || thread.is_finished()) {
        shared.0.store(true, Relaxed);
        rt.abandoned.0.set(Some(thread));
        return Err(stop);
    }
    thread.join().unwrap_or_else(|panic| resume_unwind(panic));
    Ok(result().take().expect("the thread has ended well"))
}

fn wait_until(rt: &Runtime, is_done: impl Fn() -> bool) -> Result<(), Stop> {
    while !is_done() {
        rt.check_interrupt()?;
        thread::park_timeout(POLL_INTERVAL);
    }
    Ok(())
}
