//! Jobs run in a process of their own, so that a crash or a hang of an engine is only a finding.
//!
//! The two sides exchange one JSON value a line. Invariant: a worker that has failed is ended and
//! waited for, and the next job starts a new one.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::oracle::{Job, Outcome, Subject, Verdict};

/// Each job takes much the same memory as the last. So the allocator takes it in huge pages, and
/// waits ten seconds before it gives any back.
const ALLOCATOR_OPTIONS: [(&str, &str); 2] =
    [("MIMALLOC_ALLOW_THP", "1"), ("MIMALLOC_PURGE_DELAY", "10000")];

#[derive(Serialize, Deserialize)]
enum Reply {
    Ready,
    Starting(Option<usize>),
    Panicked { place: String, message: String },
    Done(Result<Outcome, String>),
}

fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    pipe.write_all(&line)
}

/// The worker's side: runs the jobs on standard input, until that ends.
pub fn serve() -> io::Result<()> {
    // A worker that hangs would never see its input end.
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|it| format!("{}:{}", it.file(), it.line()));
        let message = panic.payload_as_str().unwrap_or_default().to_owned();
        let _ =
            send(&mut io::stdout(), &Reply::Panicked { place: place.unwrap_or_default(), message });
        std::process::exit(101);
    }));
    send(&mut io::stdout(), &Reply::Ready)?;
    let mut screen = None;
    for line in io::stdin().lines() {
        let job: Job = serde_json::from_str(&line?)?;
        // If the pipe is broken, the last reply will say so.
        let outcome =
            job.run(&mut screen, &mut |mode| drop(send(&mut io::stdout(), &Reply::Starting(mode))));
        send(&mut io::stdout(), &Reply::Done(outcome))?;
    }
    Ok(())
}

struct Process {
    child: Child,
    jobs: ChildStdin,
    /// It is a socket, since reading from a pipe cannot time out.
    replies: BufReader<UnixStream>,
}

/// Why a worker has given no reply.
enum Silence {
    Garbled,
    TimedOut,
    Ended,
}

impl Process {
    fn start() -> io::Result<Process> {
        // So the workers can be a build for another processor, under an emulator.
        let other = std::env::var_os("KONT_FUZZ_WORKER");
        let (ours, theirs) = UnixStream::pair()?;
        let mut child = Command::new(other.map_or_else(std::env::current_exe, |it| Ok(it.into()))?)
            .args(["fuzz", "--worker"])
            .envs(ALLOCATOR_OPTIONS)
            // In a group of its own, it does not take Ctrl-C for a crash.
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(OwnedFd::from(theirs))
            .stderr(Stdio::null())
            .spawn()?;
        let jobs = child.stdin.take().expect("it is piped");
        let mut process = Process { child, jobs, replies: BufReader::new(ours) };
        match process.receive() {
            Ok(Reply::Ready) => Ok(process),
            _ => Err(io::Error::other("it ended at once")),
        }
    }

    fn receive(&mut self) -> Result<Reply, Silence> {
        let mut line = Vec::new();
        match self.replies.read_until(b'\n', &mut line) {
            Ok(1..) => serde_json::from_slice(&line).map_err(|_| Silence::Garbled),
            Err(error) if error.kind() == ErrorKind::WouldBlock => Err(Silence::TimedOut),
            _ => Err(Silence::Ended),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may be dead already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[derive(Default)]
pub struct Worker(Option<Process>);

impl Worker {
    /// `patience` is for each run of the job.
    pub fn run(&mut self, job: &Job, patience: Duration) -> Result<Outcome, String> {
        let broken = |error| format!("cannot run a worker process: {error}");
        let is_used = self.0.is_some();
        let mut process = self.0.take().map_or_else(Process::start, Ok).map_err(broken)?;
        process.replies.get_ref().set_read_timeout(Some(patience)).map_err(broken)?;
        send(&mut process.jobs, job).map_err(broken)?;
        let mut mode = None;
        let (symptom, details) = loop {
            match process.receive() {
                Ok(Reply::Starting(at)) => mode = at.map(|at| &job.modes[at].1),
                // Under an emulator, earlier jobs may have left no room for another machine.
                Ok(Reply::Done(Err(_))) if is_used => return self.run(job, patience),
                Ok(Reply::Done(outcome)) => {
                    self.0 = Some(process);
                    return outcome;
                }
                Ok(Reply::Panicked { place, message }) => {
                    break (format!("panics at {place}"), message);
                }
                Ok(Reply::Ready) | Err(Silence::Garbled) => {
                    break ("crashes".to_owned(), "its reply was garbled".to_owned());
                }
                // A single step of the oracle, such as a product of bignums, may take any time.
                Err(Silence::TimedOut)
                    if mode.is_none() && !matches!(job.subject, Subject::Ladder(..)) =>
                {
                    return Ok(Verdict::Discarded("cek is out of time".to_owned()).into());
                }
                Err(Silence::TimedOut) => {
                    break ("hangs".to_owned(), format!("no answer within {patience:?}"));
                }
                Err(Silence::Ended) => {
                    let status = process.child.wait().map_err(broken)?;
                    break ("crashes".to_owned(), status.to_string());
                }
            }
        };
        Ok(Verdict::differed(mode, &symptom, details).into())
    }
}
