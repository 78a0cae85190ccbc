//! The two ways into the debugger from a program: `(break)`, and an error under `--debug`.
//!
//! Each starts a REPL of its own on the program's machine, which ends when the debugger is left.

use std::rc::Rc;

use super::session::Session;
use super::{layout, serve};
use crate::cli::{Failure, Result, diagnostic, say};
use crate::machine::{Fault, Machine, Pause, stopped};
use crate::runtime::{Handle, Register, Stop};

#[derive(clap::Args)]
pub struct DebugOption {
    /// Keep the variables of all calls, and open the debugger after an error
    #[arg(long)]
    pub debug: bool,
}

/// Has `(break)` open the debugger. Gives the port from which that reads, which is the standard
/// input whatever the program makes its current port.
pub fn listen_for_breaks(machine: &mut Machine) -> Handle {
    let input = machine.rt.handle(machine.rt.register(Register::InputPort));
    let port = input.clone();
    machine.debug.on_break = Some(Rc::new(move |machine, pause| {
        let stop = match converse(machine, &port, pause, Some("; stopped at (break)")) {
            Ok(()) => return Ok(()),
            Err(Failure::Report(report)) if let Fault::Stop(stop) = report.fault => stop,
            Err(failure) => Stop::Exit(failure.announce().into()),
        };
        Err(stopped(stop))
    }));
    input
}

/// If a run has left its frames, reports the failure and opens the debugger on them.
pub fn examine(machine: &mut Machine, input: &Handle, failure: Failure) -> Failure {
    let Some(pause) = pause_of(machine, &failure) else { return failure };
    diagnostic::leave_open_line(machine);
    let status = failure.announce();
    match converse(machine, input, pause, None) {
        Ok(()) | Err(Failure::Status(0)) => Failure::Status(status),
        Err(failure) => failure,
    }
}

pub(super) fn pause_of(machine: &mut Machine, failure: &Failure) -> Option<Pause> {
    let Failure::Report(report) = failure else { return None };
    let is_of_a_run = !report.is_refusal
        && !matches!(report.fault, Fault::Stop(stop) if stop != Stop::StackLimit);
    machine.debug.post_mortem.take().filter(|_| is_of_a_run)
}

fn converse(machine: &mut Machine, input: &Handle, pause: Pause, title: Option<&str>) -> Result {
    let mut session = Session::new(machine, &[], layout());
    session.is_nested = true;
    session.fresh_line()?;
    title.map(say);
    session.open_debugger(pause)?;
    serve(&mut session, input)
}
