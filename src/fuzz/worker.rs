//! Jobs run in a process of their own, so that a crash or a hang of an engine is only a finding.
//!
//! The two sides exchange one JSON value a line. Invariant: a worker that has failed is ended and
//! waited for, and the next job starts a new one.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::oracle::{Job, Outcome, Subject, Verdict};

const PURGE_MILLISECONDS: std::ffi::c_long = 10_000;
/// A machine whose callbacks C may still hold leaves mappings behind, which slow each later fork.
/// So a process is replaced after so many jobs.
const MAX_JOBS: usize = 10_000;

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
    // Each job takes much the same memory as the last, so none is given back in between.
    mimalloc::option_set(mimalloc::sys::mi_option_purge_delay, PURGE_MILLISECONDS);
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
    replies: Receiver<String>,
    jobs_done: usize,
}

impl Process {
    fn start() -> io::Result<Process> {
        // So the workers can be a build for another processor, under an emulator.
        let other = std::env::var_os("KONT_FUZZ_WORKER");
        let mut command =
            Command::new(other.map_or_else(std::env::current_exe, |it| Ok(it.into()))?);
        // In a group of its own, it does not take Ctrl-C for a crash.
        command.args(["fuzz", "--worker"]).process_group(0);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (jobs, pipe) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (sender, replies) = mpsc::channel();
        let lines = BufReader::new(pipe).lines().map_while(Result::ok);
        std::thread::spawn(move || lines.into_iter().try_for_each(|line| sender.send(line)));
        let process = Process { child, jobs, replies, jobs_done: 0 };
        process.replies.recv().map_err(|_| io::Error::other("it ended at once"))?;
        Ok(process)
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
        send(&mut process.jobs, job).map_err(broken)?;
        let mut mode = None;
        let (symptom, details) = loop {
            match process.replies.recv_timeout(patience).map(|line| serde_json::from_str(&line)) {
                Ok(Ok(Reply::Starting(at))) => mode = at.map(|at| &job.modes[at].1),
                // Under an emulator, earlier jobs may have left no room for another machine.
                Ok(Ok(Reply::Done(Err(_)))) if is_used => return self.run(job, patience),
                Ok(Ok(Reply::Done(outcome))) => {
                    process.jobs_done += 1;
                    self.0 = (process.jobs_done < MAX_JOBS).then_some(process);
                    return outcome;
                }
                Ok(Ok(Reply::Panicked { place, message })) => {
                    break (format!("panics at {place}"), message);
                }
                Ok(_) => break ("crashes".to_owned(), "its reply was garbled".to_owned()),
                // A single step of the oracle, such as a product of bignums, may take any time.
                Err(RecvTimeoutError::Timeout)
                    if mode.is_none() && !matches!(job.subject, Subject::Ladder(..)) =>
                {
                    return Ok(Verdict::Discarded("cek is out of time".to_owned()).into());
                }
                Err(RecvTimeoutError::Timeout) => {
                    break ("hangs".to_owned(), format!("no answer within {patience:?}"));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break (
                        "crashes".to_owned(),
                        process.child.wait().map_err(broken)?.to_string(),
                    );
                }
            }
        };
        Ok(Verdict::differed(mode, &symptom, details).into())
    }
}
