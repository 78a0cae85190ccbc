//! A report, drawn with its source lines.

use std::io::{self, IsTerminal};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::say;
use crate::machine::{Fault, Line, Location, Machine, Report};
use crate::runtime::{ErrorKind, Stop};

/// Whether a terminal may be given colour.
pub fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Where both streams share a terminal, moves on from a line that the program has left unfinished.
pub fn leave_open_line(machine: &Machine) {
    let is_open = machine.rt.standard_output().is_some_and(|port| !port.is_at_line_start());
    if is_open && io::stdout().is_terminal() && io::stderr().is_terminal() {
        say("");
    }
}

/// Writes the report to standard error.
pub fn emit(report: &Report) {
    let is_terminal = io::stderr().is_terminal();
    if is_terminal && report.fault == Fault::Stop(Stop::Interrupt) {
        // The terminal has echoed ^C.
        say("");
    }
    let styled = is_terminal && wants_colour();
    let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
    say(&renderer.render(&groups(report)));
}

fn groups(report: &Report) -> Vec<Group<'_>> {
    let mut title = Level::ERROR.primary_title(&report.message);
    if report.location.is_some() || report.fault != Fault::Error(ErrorKind::Other) {
        title = title.id(report.fault.name());
    }
    let mut main = Group::with_title(title);
    if let Some(location) = &report.location {
        let label = match report.fault {
            Fault::Stop(_) => Some("stopped here"),
            _ if report.is_exact => None,
            _ => Some("while evaluating this"),
        };
        main = main.element(snippet(location, label));
    }
    main = main.elements(report.help.iter().map(|help| Level::HELP.message(help)));
    // A single call is the one that is marked already.
    if !matches!(report.backtrace[..], [] | [Line::Call { procedure: None, times: 1, .. }]) {
        let lines: Vec<String> = report.backtrace.iter().map(Line::to_string).collect();
        main = main.element(Level::NOTE.with_name("calls").message(lines.join("\n")));
    }
    let notes = report
        .notes
        .iter()
        .map(|(location, note)| Level::NOTE.secondary_title(note).element(snippet(location, None)));
    [main].into_iter().chain(notes).collect()
}

fn snippet<'a>(location: &'a Location, label: Option<&'a str>) -> Snippet<'a, Annotation<'a>> {
    Snippet::source(&location.line)
        .path(&location.file)
        .line_start(location.position.line)
        .annotation(AnnotationKind::Primary.span(location.marked.clone()).label(label))
}
