//! Another Scheme as a second oracle, for what our engines share: reader, expander and primitives.
//!
//! Invariant: a run that takes too long is ended with all that it started, as a peer's command is
//! often a script around the real one.

use std::fs;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::oracle::{Outcome, Verdict, details};
use crate::machine::Difference;

#[derive(Clone)]
pub struct Peer {
    pub command: String,
    words: Vec<String>,
}

impl Peer {
    pub fn parse(command: &str) -> Result<Peer, &'static str> {
        let words = shlex::split(command).ok_or("a quotation is not closed")?;
        if !words.iter().skip(1).any(|word| word.contains("{}")) {
            return Err("expected a command with {} for the file, as in 'guile --r7rs {}'");
        }
        Ok(Peer { command: command.to_owned(), words })
    }

    /// Holds the peer's run of `text` against ours. An error is not compared, since the standards leave
    /// most of them open.
    pub fn judge(&self, text: &str, ours: &Outcome, patience: Duration) -> Result<Verdict, String> {
        let run = self.run(text, patience);
        let theirs = run.map_err(|error| format!("cannot run {}: {error}", self.words[0]))?;
        let differed = |symptom, text| Verdict::differed(None, symptom, text);
        Ok(match (theirs, ours.ending.as_ref().err()) {
            (Err(_), Some(message)) => Verdict::Discarded(message.clone()),
            (Ok(_), Some(message)) => differed("fails, unlike the peer", message.clone()),
            (Err(complaint), None) => differed("succeeds, unlike the peer", complaint),
            (Ok(output), None) if output == ours.output => Verdict::Agreed,
            (Ok(output), None) => {
                let found = Difference::in_stream(
                    "standard output",
                    output.as_bytes(),
                    ours.output.as_bytes(),
                );
                differed("answers unlike the peer", details(found, ["peer", "cek"]))
            }
        })
    }

    /// Its output, or its complaint.
    fn run(&self, text: &str, patience: Duration) -> io::Result<Result<String, String>> {
        let folder = tempfile::tempdir()?;
        let [program, output, errors] =
            ["program.scm", "output", "errors"].map(|name| folder.path().join(name));
        fs::write(&program, text)?;
        let fill = |word: &String| word.replace("{}", &program.to_string_lossy());
        let mut child = Command::new(&self.words[0])
            .args(self.words[1..].iter().map(fill))
            .process_group(0)
            .stdin(Stdio::null())
            .stdout(fs::File::create(&output)?)
            .stderr(fs::File::create(&errors)?)
            .spawn()?;
        let started = Instant::now();
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if started.elapsed() > patience => {
                    // It may have ended just now, or have left its group.
                    let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
                    child.kill().and_then(|()| child.wait())?;
                    return Ok(Err(format!("no answer within {patience:?}")));
                }
                None => std::thread::sleep(Duration::from_millis(2)),
            }
        };
        let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(if status.success() {
            Ok(read(output)?)
        } else {
            Err(format!(
                "{status}: {}",
                read(errors)?.trim_end().lines().last().unwrap_or_default()
            ))
        })
    }
}
