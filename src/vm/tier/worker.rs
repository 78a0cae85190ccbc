//! The compiler's thread.
//!
//! Invariant: it is handed finished ir, which is plain data, and never reads the heap.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use kont_jit::{Backend, Function, MachineCode};

use super::VersionId;

/// While so many functions wait, no more are built: a program that makes hot code faster than it
/// can be compiled would fill the memory with them.
const MAX_WAITING: usize = 128;

pub(super) struct Finished {
    pub version: VersionId,
    /// `None` if the compiler has given up.
    pub code: Option<MachineCode>,
    pub time: Duration,
}

fn compile(backend: &mut Option<Backend>, version: VersionId, function: Function) -> Finished {
    let started = Instant::now();
    if backend.is_none() {
        *backend = Backend::new();
    }
    let code = backend.as_mut().and_then(|backend| backend.compile(function));
    Finished { version, code, time: started.elapsed() }
}

struct Worker {
    jobs: Sender<(VersionId, Function)>,
    results: Receiver<Finished>,
    cancelled: Arc<AtomicBool>,
}

impl Worker {
    fn spawn() -> Option<Worker> {
        let (jobs, inbox) = mpsc::channel();
        let (outbox, results) = mpsc::channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        let stop = cancelled.clone();
        let work = move || {
            let mut backend = None;
            for (version, function) in inbox.iter().take_while(|_| !stop.load(Relaxed)) {
                let _ = outbox.send(compile(&mut backend, version, function));
            }
        };
        thread::Builder::new().name("kont compiler".into()).spawn(work).ok()?;
        Some(Worker { jobs, results, cancelled })
    }
}

#[derive(Default)]
pub(super) struct Compiler {
    worker: Option<Worker>,
    backend: Option<Backend>,
    finished: Vec<Finished>,
    waiting: usize,
}

impl Compiler {
    /// Where no thread can be had, it compiles on the spot in any case.
    pub fn submit(&mut self, version: VersionId, function: Function, on_the_spot: bool) {
        self.waiting += 1;
        if self.worker.is_none() && !on_the_spot {
            self.worker = Worker::spawn();
        }
        match self.worker.as_ref().filter(|_| !on_the_spot) {
            // If the thread has died, the version stays pending and the interpreter carries on.
            Some(worker) => _ = worker.jobs.send((version, function)),
            None => self.finished.push(compile(&mut self.backend, version, function)),
        }
    }

    pub fn next_finished(&mut self) -> Option<Finished> {
        let finished =
            self.finished.pop().or_else(|| self.worker.as_ref()?.results.try_recv().ok());
        self.waiting -= usize::from(finished.is_some());
        finished
    }

    pub fn is_swamped(&self) -> bool {
        self.waiting >= MAX_WAITING
    }
}

/// Nothing waits for the thread: it ends as soon as the function in hand is done.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancelled.store(true, Relaxed);
    }
}
