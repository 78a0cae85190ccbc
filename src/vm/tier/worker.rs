//! The compiler's thread.
//!
//! Invariant: it is handed finished ir, which is plain data, and never reads the heap.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use kont_jit::{Backend, Function, MachineCode};

use super::VersionId;
use super::delay::Delay;

/// While so many functions wait, no more are built: a program that makes hot code faster than it
/// can be compiled would fill the memory with them.
const MAX_WAITING: usize = 128;

type Job = (VersionId, Function);

pub(super) struct Finished {
    pub version: VersionId,
    /// `None` if the compiler has given up.
    pub code: Option<MachineCode>,
    pub time: Duration,
}

fn compile((version, function): Job) -> Finished {
    thread_local! {
        /// It keeps nothing of one function for the next but its buffers, so all VMs can share it.
        static BACKEND: Cell<Option<Backend>> = const { Cell::new(None) };
    }
    let started = Instant::now();
    let mut backend = BACKEND.take().or_else(Backend::new);
    let code = backend.as_mut().and_then(|backend| backend.compile(function));
    BACKEND.set(backend);
    Finished { version, code, time: started.elapsed() }
}

struct Worker {
    jobs: Sender<Job>,
    results: Receiver<Finished>,
    cancelled: Arc<AtomicBool>,
    thread: Option<thread::JoinHandle<()>>,
}

impl Worker {
    fn spawn() -> Option<Worker> {
        let (jobs, inbox) = mpsc::channel();
        let (outbox, results) = mpsc::channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        let stop = cancelled.clone();
        let work = move || {
            for job in inbox.iter().take_while(|_| !stop.load(Relaxed)) {
                let _ = outbox.send(compile(job));
            }
        };
        let thread = thread::Builder::new().name("kont compiler".into()).spawn(work).ok()?;
        Some(Worker { jobs, results, cancelled, thread: Some(thread) })
    }
}

pub(super) struct Compiler {
    worker: Option<Worker>,
    finished: Vec<Finished>,
    waiting: usize,
    delay: Option<Delay<Job>>,
}

impl Compiler {
    /// `delay` is the seed of `--stress delay`.
    pub fn new(delay: Option<u64>) -> Compiler {
        let delay = delay.map(Delay::new);
        Compiler { worker: None, finished: Vec::new(), waiting: 0, delay }
    }

    /// Where no thread can be had, it compiles on the spot in any case.
    pub fn submit(&mut self, version: VersionId, function: Function, on_the_spot: bool) {
        self.waiting += 1;
        let wants_thread = !on_the_spot && self.delay.as_ref().is_none_or(|it| it.uses_thread);
        if self.worker.is_none() && wants_thread {
            self.worker = Worker::spawn();
        }
        let job = match self.worker.as_ref().filter(|_| wants_thread) {
            Some(worker) => {
                // If the thread has died, the version stays pending and the interpreter carries on.
                let _ = worker.jobs.send((version, function));
                None
            }
            None => Some((version, function)),
        };
        match self.delay.as_mut().filter(|_| !on_the_spot) {
            Some(delay) => delay.add(job),
            None => self.finished.extend(job.map(compile)),
        }
    }

    pub fn next_finished(&mut self) -> Option<Finished> {
        let finished = self.finished.pop().or_else(|| match &mut self.delay {
            None => self.worker.as_ref()?.results.try_recv().ok(),
            Some(delay) => match delay.take_due()? {
                Some(job) => Some(compile(job)),
                None => self.worker.as_ref()?.results.recv().ok(),
            },
        });
        self.waiting -= usize::from(finished.is_some());
        if let (Some(delay), Some(Finished { code: Some(code), .. })) = (&mut self.delay, &finished)
        {
            delay.spent_bytes += code.routine.bytes.len();
        }
        finished
    }

    /// Waits for all that has been submitted, and for the end of the thread.
    pub fn finish_all(&mut self) {
        if let Some(mut worker) = self.worker.take() {
            worker.jobs = mpsc::channel().0;
            self.finished.extend(worker.results.iter());
            let _ = worker.thread.take().map(thread::JoinHandle::join);
            self.delay.iter_mut().for_each(Delay::forget_thread);
        }
    }

    pub fn is_swamped(&self) -> bool {
        self.waiting >= MAX_WAITING || self.delay.as_ref().is_some_and(Delay::is_swamped)
    }
}

/// A run with delays ends only when its thread has, so that a panic there is part of that run.
impl Drop for Compiler {
    fn drop(&mut self) {
        if self.delay.is_some() {
            self.finish_all();
        }
    }
}

/// Nothing waits for the thread: it ends as soon as the function in hand is done.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancelled.store(true, Relaxed);
    }
}
