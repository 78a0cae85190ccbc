//! `kont repl`.
//!
//! Invariant: only `exit`, input that has ended or cannot be read, a closed output, SIGTERM and
//! SIGHUP end a session. Any other failure is reported, and leaves all definitions in place.

mod commands;
mod debugger;
mod editor;
mod lookup;
mod scan;
mod session;
mod stops;

use std::io::{self, IsTerminal};

use editor::Editor;
use rustyline::error::ReadlineError;
use scan::Scan;
use session::Session;
pub use stops::{DebugOption, examine, listen_for_breaks};

use super::eval::Layout;
use super::options::{Options, fitted};
use super::{Failure, Result, interrupt, say};
use crate::engine::TOP_LEVEL;
use crate::machine::{Fault, Machine, Pause, Settings};
use crate::runtime::port::Streams;
use crate::runtime::{Handle, Register, Stop};
use crate::vm::Stage;

/// Evaluate forms as they are typed
#[derive(clap::Args)]
#[command(after_help = "\
Type ,help for the commands. With a pipe for input there is no prompt, and only results are printed.

Examples:
  kont repl --load examples/generators.scm
  echo '(+ 1 2)' | kont repl")]
#[command(mut_args = fitted("What evaluates the forms: jit, interp or cek [default: jit]", &[]))]
pub struct Arguments {
    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    debug: DebugOption,
}

impl Arguments {
    pub fn execute(self) -> Result {
        let settings = self.options.settings(vec!["kont".to_owned()]);
        let debug = self.debug.debug || is_interactive();
        let settings = Settings { listing: Some(Stage::Bytecode), debug, ..settings };
        self.options.with_machine(settings, Streams::default(), |machine| {
            let input = machine.rt.handle(machine.rt.register(Register::InputPort));
            if is_interactive() {
                let version = env!("CARGO_PKG_VERSION");
                say(&format!("kont {version}. Type ,help for help, and Ctrl-D to leave."));
            }
            serve(&mut Session::new(machine, &self.options.load, layout()), &input)
        })
    }
}

fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

fn layout() -> Layout {
    if is_interactive() { Layout::Pretty } else { Layout::OneLine }
}

fn serve(session: &mut Session, input: &Handle) -> Result {
    if is_interactive() { converse(session) } else { serve_pipe(session, input) }
}

fn converse(session: &mut Session) -> Result {
    let failed = |error| Failure::io("use the terminal", &io::Error::other(error));
    let mut editor = Editor::new().map_err(failed)?;
    while !session.is_over() {
        let (prompt, names, dialect) = (session.prompt(), session.names(), session.dialect());
        match interrupt::without_a_run(|| editor.read(&prompt, names, dialect)) {
            Ok(entry) => enter(session, &entry)?,
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) if session.levels.pop().is_some() => {}
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(failed(error)),
        }
        // The editor would draw its prompt over an unfinished line.
        session.fresh_line()?;
    }
    Ok(())
}

/// Reads through the program's own port, so that `(read-line)` gets the line after its own.
fn serve_pipe(session: &mut Session, port: &Handle) -> Result {
    let (mut entry, mut scan) = (String::new(), Scan::default());
    while !session.is_over() {
        match read_line(session.first, port) {
            Ok(Some(line)) => entry.extend([&line, "\n"]),
            Ok(None) => return enter(session, &entry),
            Err(Failure::Report(report)) if report.fault == Fault::Stop(Stop::Interrupt) => {
                session.forget_interrupts()?;
                (entry, scan) = Default::default();
            }
            Err(failure) => return Err(failure),
        }
        scan.catch_up(&entry, session.dialect());
        if scan.is_complete() {
            enter(session, &entry)?;
            (entry, scan) = Default::default();
        }
    }
    Ok(())
}

/// The wait is no evaluation, so the timeout does not apply to it.
fn read_line(machine: &Machine, port: &Handle) -> Result<Option<String>> {
    let Some(port) = port.get(&machine.rt).as_port().filter(|it| it.is_open()) else {
        return Ok(None);
    };
    let line =
        port.read_line(&machine.rt).map_err(|raise| machine.report(machine.raised(raise)))?;
    Ok(line.map(|line| line.to_string()))
}

/// Obeys a command, or evaluates each form of an entry.
fn enter(session: &mut Session, entry: &str) -> Result {
    // A Ctrl-C that came after the last form had ended was not meant for this one.
    session.forget_interrupts()?;
    session.gather_bytecode();
    let result =
        match entry.trim().strip_prefix(',') {
            Some(command) => commands::obey(session, command),
            None => scan::forms(entry, session.dialect()).into_iter().try_for_each(|form| {
                match scan::is_end(form) {
                    true => Err(Failure::Status(0)),
                    false => session.evaluate(form),
                }
            }),
        };
    session.forget_interrupts()?;
    // The form has called a continuation of the program's, which has gone on from there.
    if session.machine().has_escaped() {
        session.levels.clear();
        return Ok(());
    }
    match result {
        Err(Failure::Report(report))
            if matches!(report.fault, Fault::Stop(Stop::Exit(_) | Stop::BrokenPipe)) =>
        {
            Err(report.into())
        }
        Err(failure @ (Failure::Report(_) | Failure::Usage(_))) => {
            let pause = stops::pause_of(session.machine(), &failure);
            session.fresh_line()?;
            failure.announce();
            // An error in the very form that was typed needs no debugger.
            let is_in_a_call = |it: &Pause| it.frames.iter().any(|it| &*it.procedure != TOP_LEVEL);
            pause.filter(is_in_a_call).map_or(Ok(()), |pause| session.open_debugger(pause))
        }
        other => other,
    }
}
