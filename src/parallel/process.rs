//! The processes of a round: starting them, listening to them, and ending them.
//!
//! Invariant: no worker outlives its [`Pool`], nor its parent. A worker never returns or unwinds
//! into the frames that it has inherited, so it runs none of the parent's destructors, and flushes
//! none of the parent's output.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::pipe::{self, PipeFlags};
use rustix::process::{self, Pid, Signal, WaitOptions, WaitStatus};

use super::message::{Inbox, Message};
use crate::runtime::{Runtime, Stop};

/// How long an interrupt from another thread may go unnoticed.
const TURN: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };
/// With so much room in its pipe, a worker seldom waits for its parent.
const PIPE_BYTES: usize = 1 << 20;
/// The status of a worker that has panicked, as of any Rust program.
const PANICKED: i32 = 101;

struct Child {
    id: Pid,
    pipe: OwnedFd,
    inbox: Inbox,
    /// Whether its last message has come.
    is_done: bool,
}

#[derive(Default)]
pub struct Pool(Vec<Child>);

pub enum Event {
    Message(Message),
    /// A worker has ended before its last message. The text says how.
    Death(String),
    /// Every worker has sent its last message, or the deadline has passed.
    Silence,
}

impl Pool {
    /// Starts a process that does `work`, which gets the pipe to its parent. No other thread may be
    /// in the middle of anything that the work needs, such as an allocation.
    pub fn fork(&mut self, work: impl FnOnce(OwnedFd)) -> io::Result<()> {
        let (pipe, outbox) = pipe::pipe_with(PipeFlags::CLOEXEC)?;
        let _ = pipe::fcntl_setpipe_size(&pipe, PIPE_BYTES);
        let parent = process::getpid();
        // SAFETY: the child has only this thread. The caller has put those to rest that could hold
        // a lock of the allocator, and the child touches nothing of the others.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                let _fence = ExitOnUnwinding;
                depend_on(parent);
                work(outbox);
                exit(0)
            }
            id => {
                let id = Pid::from_raw(id).expect("a child's id is positive");
                self.0.push(Child { id, pipe, inbox: Inbox::default(), is_done: false });
                Ok(())
            }
        }
    }

    /// Waits for what happens next, unless the run is interrupted.
    pub fn next_event(&mut self, rt: &Runtime, deadline: Option<Instant>) -> Result<Event, Stop> {
        loop {
            let active: Vec<usize> = (0..self.0.len()).filter(|&at| !self.0[at].is_done).collect();
            if active.is_empty() || deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Ok(Event::Silence);
            }
            let mut waits: Vec<PollFd> =
                active.iter().map(|&at| PollFd::new(&self.0[at].pipe, PollFlags::IN)).collect();
            let _ = poll(&mut waits, Some(&TURN));
            let ready = waits.iter().position(|wait| !wait.revents().is_empty());
            rt.check_interrupt()?;
            let Some(at) = ready.map(|ready| active[ready]) else { continue };
            let child = &mut self.0[at];
            match child.inbox.receive(&child.pipe) {
                Ok(None) => {}
                Ok(Some(message)) => {
                    child.is_done = matches!(message, Message::Conflict { .. } | Message::Goodbye);
                    // The others are heard first next time.
                    self.0[at..].rotate_left(1);
                    return Ok(Event::Message(message));
                }
                Err(_) => {
                    let status = wait_for(self.0.remove(at).id);
                    // A signal for the whole group has reached this process too.
                    rt.check_interrupt()?;
                    return Ok(Event::Death(describe(status)));
                }
            }
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.iter().for_each(|child| _ = process::kill_process(child.id, Signal::KILL));
        self.0.iter().for_each(|child| _ = wait_for(child.id));
    }
}

fn wait_for(id: Pid) -> Option<WaitStatus> {
    Some(retry_on_intr(|| process::waitpid(Some(id), WaitOptions::empty())).ok()??.1)
}

fn describe(status: Option<WaitStatus>) -> String {
    match status.map(|status| (status.terminating_signal(), status.exit_status())) {
        Some((Some(libc::SIGKILL), _)) => "was killed, perhaps for want of memory".to_owned(),
        Some((Some(signal), _)) => format!("was ended by signal {signal}"),
        Some((_, Some(status))) => format!("has failed with the status {status}"),
        _ => "has died".to_owned(),
    }
}

/// Makes this process end with its parent, and leave Ctrl-C to it.
fn depend_on(parent: Pid) {
    let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
    if process::getppid() != Some(parent) {
        exit(0);
    }
    // SAFETY: neither disposition runs any code.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        for signal in [libc::SIGTERM, libc::SIGHUP] {
            if libc::signal(signal, libc::SIG_DFL) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

/// Ends a worker. A signal handler may call it.
pub fn exit(status: i32) -> ! {
    // SAFETY: it runs nothing of the program's.
    unsafe { libc::_exit(status) }
}

struct ExitOnUnwinding;

impl Drop for ExitOnUnwinding {
    fn drop(&mut self) {
        exit(PANICKED);
    }
}
