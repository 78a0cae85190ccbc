//! The command line: a file for each command, and here what they share.
//!
//! Invariant: standard output belongs to the program, or to the listing that was asked for.
//! Everything else goes to standard error, and every way out has one of the documented statuses.

mod bench;
mod build;
mod columns;
mod compare;
mod diagnostic;
mod engines;
mod eval;
mod explore;
mod files;
mod fuzz;
mod interrupt;
mod ladder;
mod manual;
mod options;
mod profile;
mod reduce;
mod repl;
mod run;
mod show;
mod trace;

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::machine::{Fault, Report};
use crate::runtime::heap::Exhausted;
use crate::runtime::port::describe_failure;
use crate::runtime::{ErrorKind, Stop};

/// A Scheme virtual machine: R7RS and R6RS on a bytecode interpreter and a JIT.
#[derive(Parser)]
#[command(name = "kont", version)]
#[command(override_usage = "kont [OPTIONS] [FILE [ARG]...]\n       kont <COMMAND> ...")]
#[command(after_help = "\
`kont FILE` is short for `kont run FILE`, and `kont` alone starts the REPL.
`kont help COMMAND` gives a command's options, with examples.")]
enum Command {
    Run(run::Arguments),
    Eval(eval::Arguments),
    Repl(repl::Arguments),
    Build(build::Arguments),
    Compare(compare::Arguments),
    Bench(bench::Arguments),
    Fuzz(fuzz::Arguments),
    Reduce(reduce::Arguments),
    Profile(profile::Arguments),
    Explore(explore::Arguments),
    Trace(trace::Arguments),
    Show(show::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn execute(self) -> Result {
        match self {
            Command::Run(arguments) => arguments.execute(),
            Command::Eval(arguments) => arguments.execute(),
            Command::Repl(arguments) => arguments.execute(),
            Command::Build(arguments) => arguments.execute(),
            Command::Compare(arguments) => arguments.execute(),
            Command::Bench(arguments) => arguments.execute(),
            Command::Fuzz(arguments) => arguments.execute(),
            Command::Reduce(arguments) => arguments.execute(),
            Command::Profile(arguments) => arguments.execute(),
            Command::Explore(arguments) => arguments.execute(),
            Command::Trace(arguments) => arguments.execute(),
            Command::Show(arguments) => arguments.execute(),
            Command::Completions(arguments) => arguments.execute(),
            Command::Man(arguments) => arguments.execute(),
        }
    }
}

type Result<T = ()> = std::result::Result<T, Failure>;

/// Why a command ends early, or with a status other than zero.
enum Failure {
    /// An error, a limit or an `exit` of the program.
    Report(Box<Report>),
    Usage(String),
    /// The command has said all there is to say.
    Status(u8),
}

impl Failure {
    const DISAGREEMENT: Failure = Failure::Status(3);
    const INTERRUPTED: Failure = Failure::Status(interrupt::STATUS);

    /// `action` reads as "write stats.json" does.
    fn io(action: &str, error: &io::Error) -> Failure {
        let message = format!("cannot {action}: {}", describe_failure(error));
        Report::plain(ErrorKind::File, message).into()
    }

    /// Whether its message would start right where the program's output has stopped.
    fn follows_output(&self) -> bool {
        let Failure::Report(report) = self else { return false };
        !matches!(report.fault, Fault::Stop(Stop::Exit(_) | Stop::BrokenPipe | Stop::Interrupt))
    }

    /// Tells the user, and gives the exit status.
    fn announce(self) -> u8 {
        match self {
            Failure::Status(status) => status,
            Failure::Usage(message) => {
                diagnostic::emit(&Report::plain(ErrorKind::Other, message));
                2
            }
            Failure::Report(report) => match report.fault {
                // The system keeps the low byte.
                Fault::Stop(Stop::Exit(status)) => status as u8,
                Fault::Stop(Stop::BrokenPipe) => 0,
                fault => {
                    diagnostic::emit(&report);
                    if fault == Fault::Stop(Stop::Interrupt) { interrupt::STATUS } else { 1 }
                }
            },
        }
    }
}

fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(message.into()))
}

impl From<Box<Report>> for Failure {
    fn from(report: Box<Report>) -> Failure {
        Failure::Report(report)
    }
}

/// Runs the `kont` command with the arguments of the process.
pub fn main() -> ExitCode {
    let execute = || match build::Payload::own() {
        Some(payload) => build::run_built(payload?),
        None => parse(std::env::args_os().collect()).unwrap_or_else(|error| error.exit()).execute(),
    };
    // A limit may also be met outside any evaluation, as a listing is made.
    let stopped = |stop| Err(Report::of(Fault::Stop(stop), "stopped by a limit".to_owned()).into());
    let ending = Exhausted::catch(execute).unwrap_or_else(stopped);
    let status = ending.map_or_else(Failure::announce, |()| 0);
    interrupt::final_status().unwrap_or(status).into()
}

/// Arguments that name no command are those of `run`, or of `repl` if they name no file either.
fn parse(arguments: Vec<OsString>) -> std::result::Result<Command, clap::Error> {
    let first = arguments.get(1).map(|first| first.to_string_lossy()).unwrap_or_default();
    let is_command = ["help", "-h", "--help", "-V", "--version"].contains(&&*first)
        || names_command(OsStr::new(&*first));
    // A bare word that names no file is more likely a slip in a command, which clap can correct.
    let is_word = !first.is_empty() && first.chars().all(|c| c.is_ascii_alphabetic());
    if is_command || is_word && !Path::new(&*first).exists() {
        return Command::try_parse_from(arguments);
    }
    let with = |command: &str| {
        let rest = arguments.iter().skip(1).cloned();
        Command::try_parse_from(["kont".into(), command.into()].into_iter().chain(rest))
    };
    // Each attempt builds the whole grammar, and a file in first place can only be for `run`.
    let may_be_repl = first.is_empty() || first.starts_with('-');
    match may_be_repl.then(|| with("repl").ok()).flatten().map_or_else(|| with("run"), Ok)? {
        Command::Run(run) if !run.file().exists() && names_command(run.file().as_os_str()) => {
            let message =
                format!("options go after the command: kont {} [OPTIONS]", run.file().display());
            Err(Command::command().error(clap::error::ErrorKind::InvalidSubcommand, message))
        }
        command => Ok(command),
    }
}

fn names_command(word: &OsStr) -> bool {
    word.to_str().is_some_and(<Command as clap::Subcommand>::has_subcommand)
}

/// Writes to standard output. Unlike `print!`, it does not panic when that fails.
fn print(text: &str) -> Result {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Status(0),
        _ => Failure::io("write to standard output", &error),
    })
}

/// Writes a line to standard error. If that fails, there is nobody left to tell.
fn say(line: &str) {
    interrupt::write_error(format!("{line}\n").as_bytes());
}
