//! Long work of a crate that cannot be stopped, such as dividing huge numbers.
//!
//! It runs on a thread of its own, and the runtime waits. An interrupt abandons that thread, which
//! ends in its own time.
//!
//! Invariant: a runtime has at most one such thread. The next piece of work waits for the last.

use std::cell::Cell;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Runtime, Stop};

/// How long an interrupt may go unnoticed.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// The thread that an interrupt has left running.
#[derive(Default)]
pub(super) struct Abandoned(Cell<Option<JoinHandle<()>>>);

impl Runtime {
    /// Whether an abandoned thread is still at work.
    pub fn has_abandoned_thread(&self) -> bool {
        let running = self.abandoned.0.take().filter(|thread| !thread.is_finished());
        let is_running = running.is_some();
        self.abandoned.0.set(running);
        is_running
    }

    /// The result of `work`, unless the run is stopped first. Work that has several steps should look
    /// at its flag between them: once that is set, nobody reads the result.
    #[cold]
    pub fn on_a_thread<T: Send + 'static>(
        &self,
        work: Box<dyn FnOnce(&AtomicBool) -> T + Send>,
    ) -> Result<T, Stop> {
        self.wait_until(|| !self.has_abandoned_thread())?;
        let shared = Arc::new((AtomicBool::new(false), Mutex::new(None)));
        let (theirs, waiter) = (shared.clone(), thread::current());
        let job = move || {
            let result = work(&theirs.0);
            *theirs.1.lock().expect("no holder panics") = Some(result);
            waiter.unpark();
        };
        // A thread is refused for want of memory for its stack.
        let builder = thread::Builder::new().name("kont long work".into());
        let thread = builder.spawn(job).map_err(|_| Stop::HeapLimit)?;
        let result = || shared.1.lock().expect("no holder panics");
        if let Err(stop) = self.wait_until(|| result().is_some() || thread.is_finished()) {
            shared.0.store(true, Relaxed);
            self.abandoned.0.set(Some(thread));
            return Err(stop);
        }
        thread.join().unwrap_or_else(|panic| resume_unwind(panic));
        Ok(result().take().expect("the thread has ended well"))
    }

    fn wait_until(&self, is_done: impl Fn() -> bool) -> Result<(), Stop> {
        while !is_done() {
            self.check_interrupt()?;
            thread::park_timeout(POLL_INTERVAL);
        }
        Ok(())
    }
}
