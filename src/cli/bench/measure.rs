//! One run of one contender, as a child process.
//!
//! Invariant: this process sleeps while the child runs. Output goes to files, so a slow reader
//! cannot hold the child up, and the kernel's accounts give its CPU time and peak memory.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use wait4::Wait4;

use super::Arguments;
use super::contender::Contender;
use super::sweep::Setting;
use crate::cli::interrupt::{is_interrupted, stop_flag};

/// How often a wait looks for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(100);

#[derive(Clone, Default, Serialize)]
pub struct Sample {
    pub wall_seconds: f64,
    /// User and system time, of all threads.
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    #[serde(flatten)]
    pub counters: Counters,
}

/// The part of `--stats-json` that is reported. Other implementations have none of it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Counters {
    pub compile_seconds: Option<f64>,
    pub gc_seconds: Option<f64>,
    /// The wall time from the start until the last machine code was installed.
    pub warm_up_seconds: Option<f64>,
}

/// Why a contender has no time.
#[derive(Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case", tag = "kind", content = "detail")]
pub enum Fault {
    Failed(String),
    Differs(String),
    TimedOut(f64),
}

pub struct Runner<'a> {
    args: &'a Arguments,
    scratch: TempDir,
}

impl<'a> Runner<'a> {
    pub fn new(args: &'a Arguments) -> io::Result<Self> {
        // From here on Ctrl-C must unwind, so that the folder is removed.
        stop_flag();
        Ok(Self { args, scratch: TempDir::with_prefix("kont-bench-")? })
    }

    /// Returns the run's measurements and its standard output.
    pub fn run(
        &self,
        contender: &Contender,
        file: &Path,
        setting: Option<&Setting>,
    ) -> Result<(Sample, Vec<u8>), Fault> {
        if is_interrupted() {
            return Err(Fault::Failed("interrupted".to_owned()));
        }
        let failed = |error: io::Error| Fault::Failed(error.to_string());
        let [output, errors, stats] =
            ["output", "errors", "stats.json"].map(|name| self.scratch.path().join(name));
        let mut command = contender.command(file, &stats, setting);
        let arguments = &self.args.arguments;
        command.args(setting.map_or_else(|| arguments.clone(), |it| it.fill(arguments)));
        command.stdin(match &self.args.input {
            Some(path) => File::open(path).map_err(failed)?.into(),
            None => Stdio::null(),
        });
        command.stdout(File::create(&output).map_err(failed)?);
        command.stderr(File::create(&errors).map_err(failed)?);
        fs::write(&stats, "").map_err(failed)?;

        let start = Instant::now();
        let child = command.spawn().map_err(|error| {
            Fault::Failed(format!("cannot start {}: {error}", command.get_program().display()))
        })?;
        let end = await_end(&child, start, self.args.timeout);
        let ended = child.wait4().map_err(failed)?;
        let Some(end) = end else {
            return Err(Fault::TimedOut(self.args.timeout.unwrap_or_default().as_secs_f64()));
        };
        if !ended.status.success() {
            let errors = fs::read(errors).map_err(failed)?;
            let errors = String::from_utf8_lossy(&errors);
            let opening = errors.lines().take(12).map(|line| format!("\n{line}"));
            return Err(Fault::Failed(format!("{}{}", ended.status, opening.collect::<String>())));
        }
        let sample = Sample {
            wall_seconds: (end - start).as_secs_f64(),
            cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            peak_bytes: ended.rusage.maxrss,
            counters: serde_json::from_slice(&fs::read(stats).map_err(failed)?).unwrap_or_default(),
        };
        Ok((sample, fs::read(output).map_err(failed)?))
    }
}

/// Waits until the child has ended, and gives the moment. It is killed at the limit, which gives
/// `None`, or after Ctrl-C. It is not reaped here, so its id cannot pass to another process before
/// the signal is sent.
fn await_end(child: &Child, start: Instant, limit: Option<Duration>) -> Option<Instant> {
    let pid = Pid::from_child(child);
    let (sender, ended) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || {
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            // An error here recurs when the child is reaped, and is reported then.
            let _ = rustix::io::retry_on_intr(|| waitid(WaitId::Pid(pid), options));
            let _ = sender.send(Instant::now());
        });
        loop {
            let left = limit.unwrap_or(Duration::MAX).saturating_sub(start.elapsed());
            if let Ok(end) = ended.recv_timeout(left.min(GLANCE)) {
                return Some(end);
            } else if left.is_zero() || is_interrupted() {
                // It can only fail if the child has just ended.
                let _ = kill_process(pid, Signal::KILL);
                return None;
            }
        }
    })
}
