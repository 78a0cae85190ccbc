//! Ctrl-C, SIGTERM and SIGHUP. Only the command line installs handlers: the library leaves signals
//! to its host.
//!
//! Invariant: a signal never goes unheeded. It stops the run, which flushes its ports. If there is
//! no run, or the run does not stop, it ends the process.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use rustix::event::PollFlags;
use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGTERM};
use signal_hook::{SigId, low_level};

use crate::runtime::heap::Interrupter;
use crate::runtime::port::wait::{self, GRACE, PIPE_CHUNK_BYTES};

/// The exit status after Ctrl-C.
pub const STATUS: u8 = status_after(SIGINT);

/// `timeout` and its kin signal a process and then its group. So a Ctrl-C that follows another
/// within so many milliseconds is the same one.
const ECHO_MILLISECONDS: u64 = 20;
/// How long a run may take to stop after SIGTERM or SIGHUP, which nobody is there to send again.
const SECONDS_TO_STOP: u32 = 5;

/// When the first signal came that is not yet dealt with, in milliseconds, or zero.
static SIGNALLED_AT: AtomicU64 = AtomicU64::new(0);
/// The SIGTERM or SIGHUP that has come, or zero.
static FINAL_SIGNAL: AtomicI32 = AtomicI32::new(0);
/// How many [`CtrlC`]s there are.
static RUNS: AtomicUsize = AtomicUsize::new(0);
/// Whether work without a machine looks at [`STOP`] for Ctrl-C, and whether for the other signals.
static HEEDS_CTRL_C: AtomicBool = AtomicBool::new(false);
static HEEDS_ALL: AtomicBool = AtomicBool::new(false);
static STOP: AtomicBool = AtomicBool::new(false);
/// When `--timeout` runs out for the command's own waits.
static DEADLINE: OnceLock<Instant> = OnceLock::new();

const fn status_after(signal: c_int) -> u8 {
    128 + signal as u8
}

/// The signals that stop a run, with the handler that they share installed. SIGTERM and SIGHUP stay
/// ignored if they were, as under `nohup`.
fn signals() -> impl Iterator<Item = c_int> {
    static INSTALL: Once = Once::new();
    let all =
        || [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&it| it == SIGINT || !is_ignored(it));
    INSTALL.call_once(|| {
        for signal in all() {
            // SAFETY: the action uses only atomics and calls that a signal handler may make. If
            // the system refuses it, the signal keeps its usual meaning.
            let _ = unsafe { low_level::register(signal, move || on_signal(signal)) };
        }
        let give_up = || low_level::exit(final_status().unwrap_or(status_after(SIGALRM)).into());
        // SAFETY: as above.
        let _ = unsafe { low_level::register(SIGALRM, give_up) };
    });
    all()
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

fn on_signal(signal: c_int) {
    let is_heeded = HEEDS_ALL.load(SeqCst) || signal == SIGINT && HEEDS_CTRL_C.load(SeqCst);
    if !is_heeded && RUNS.load(SeqCst) == 0 && SIGNALLED_AT.load(SeqCst) == 0 {
        let _ = low_level::emulate_default_handler(signal);
    }
    STOP.store(true, SeqCst);
    let time = clock_gettime(ClockId::Monotonic);
    let now = time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000 + 1;
    let earlier = SIGNALLED_AT.compare_exchange(0, now, SeqCst, SeqCst).unwrap_or_else(|at| at);
    if (signal == SIGINT || is_heeded) && earlier != 0 && now > earlier + ECHO_MILLISECONDS {
        low_level::exit(status_after(signal).into());
    }
    if signal != SIGINT && !is_heeded && FINAL_SIGNAL.swap(signal, SeqCst) == 0 {
        // SAFETY: it only sets a timer.
        unsafe { libc::alarm(SECONDS_TO_STOP) };
    }
}

/// While this lives, a signal stops the run at its next poll instead of killing the process.
pub struct CtrlC(Vec<SigId>);

impl CtrlC {
    pub fn stops(interrupter: Interrupter) -> CtrlC {
        let register = |signal| {
            let interrupter = interrupter.clone();
            // SAFETY: the action only stores to atomics, which a signal handler may do.
            unsafe { low_level::register(signal, move || interrupter.interrupt()) }.ok()
        };
        let actions = signals().filter_map(register).collect();
        RUNS.fetch_add(1, SeqCst);
        CtrlC(actions)
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        RUNS.fetch_sub(1, SeqCst);
        self.0.drain(..).for_each(|action| _ = low_level::unregister(action));
    }
}

/// The exit status, if a signal has come after which not even a REPL goes on.
pub fn final_status() -> Option<u8> {
    Some(FINAL_SIGNAL.load(SeqCst)).filter(|&signal| signal != 0).map(status_after)
}

/// The last Ctrl-C has been dealt with, so the next is a first one again.
pub fn acknowledge() {
    SIGNALLED_AT.store(0, SeqCst);
}

/// Does `work`, which leaves nothing to flush and cannot be stopped, so a signal ends the process.
pub fn without_a_run<T>(work: impl FnOnce() -> T) -> T {
    let runs = RUNS.swap(0, SeqCst);
    let result = work();
    RUNS.store(runs, SeqCst);
    result
}

/// For work that has no machine to stop and must end tidily, also on the signal with which a batch
/// system ends a job. From the first call on, a signal sets the flag, and a second ends the process.
pub fn stop_flag() -> &'static AtomicBool {
    if !HEEDS_ALL.swap(true, SeqCst) {
        signals().for_each(drop);
    }
    &STOP
}

/// Unless [`stop_flag`] has come first, only Ctrl-C is waited for.
pub fn is_interrupted() -> bool {
    if !HEEDS_CTRL_C.load(SeqCst) {
        HEEDS_CTRL_C.store(true, SeqCst);
        signals().for_each(drop);
    }
    STOP.load(SeqCst)
}

/// Starts the time of `--timeout` for the waits that are no part of a run.
pub fn limit_waits(timeout: Option<Duration>) {
    if let Some(deadline) = timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
        let _ = DEADLINE.set(deadline);
    }
}

/// Writes to standard error. After a signal or the timeout, it gives up on a reader that has stalled.
pub fn write_error(mut bytes: &[u8]) {
    let (stream, started) = (io::stderr(), Instant::now());
    let go_on = || {
        let is_late = DEADLINE.get().is_some_and(|&deadline| Instant::now() > deadline);
        let is_hurried = is_late || SIGNALLED_AT.load(SeqCst) != 0;
        if is_hurried && started.elapsed() > GRACE { Err(()) } else { Ok(()) }
    };
    while !bytes.is_empty() && wait::until_ready(stream.as_fd(), PollFlags::OUT, go_on).is_ok() {
        match rustix::io::write(&stream, &bytes[..bytes.len().min(PIPE_CHUNK_BYTES)]) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Err(Errno::INTR | Errno::AGAIN) => {}
            _ => return,
        }
    }
}
