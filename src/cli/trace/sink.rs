//! Where the steps of a trace go.
//!
//! Invariant: text and JSON are written as they happen. The other formats are pages, written whole
//! at the end, however the runs have ended.

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::cli::diagnostic::wants_colour;
use crate::cli::{Failure, Result};
use crate::ladder::trace::text::TextTrace;
use crate::ladder::trace::{Entry, Recording, dot, html, json, latex};

/// Where a page is cut, unless the user says.
pub const PAGE_STEPS: u64 = 1_000;
/// Where text or JSON is cut, so that a loop without end fills no disk.
const STREAM_STEPS: u64 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each state, with the redex marked
    Text,
    /// An object a line, each with step, rule and state
    Json,
    /// The stepper: one page, with the machines side by side and the reduction graph
    Html,
    /// For Graphviz
    Dot,
    /// A document for pdflatex
    Latex,
}

pub struct Sink {
    format: Format,
    out: Box<dyn Write>,
    text: TextTrace,
    /// One for each engine so far. A format that streams leaves them empty.
    recordings: Vec<Recording>,
    /// The first write that failed, after which nothing is written.
    failure: Option<io::Error>,
}

impl Sink {
    pub fn new(format: Format, out: Box<dyn Write>, is_terminal: bool) -> Sink {
        let text = TextTrace::new(is_terminal && wants_colour());
        Sink { format, out, text, recordings: Vec::new(), failure: None }
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn write(&mut self, text: &str) {
        if !self.has_failed() {
            self.failure = self.out.write_all(text.as_bytes()).err();
        }
    }

    /// Starts an engine's run. As text, one of many stands under its engine's name.
    pub fn begin(&mut self, engine: &str, is_one_of_many: bool, max_steps: Option<u64>) {
        if is_one_of_many && self.format == Format::Text {
            let gap = if self.recordings.is_empty() { "" } else { "\n" };
            self.write(&format!("{gap}{engine}\n"));
        }
        let streams = matches!(self.format, Format::Text | Format::Json);
        let max_steps = max_steps.unwrap_or(if streams { STREAM_STEPS } else { PAGE_STEPS });
        self.recordings.push(Recording::new(engine, max_steps));
    }

    pub fn take(&mut self, entry: Entry) -> ControlFlow<()> {
        let recording = self.recordings.last_mut().expect("a run has begun");
        recording.make_room(&entry)?;
        let lines = match self.format {
            Format::Text => self.text.lines(&entry),
            Format::Json => json::entry(&entry, &recording.engine),
            _ => {
                recording.keep(entry);
                return ControlFlow::Continue(());
            }
        };
        self.write(&lines);
        if self.has_failed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Ends a run, which may have a value. Gives a notice if its trace was cut.
    pub fn end(&mut self, result: &Result<Option<String>>) -> Option<String> {
        let ending = match result {
            Ok(Some(value)) => format!("result: {value}"),
            Err(Failure::Report(report)) => format!("stopped: {}", report.message),
            _ => String::new(),
        };
        if self.format == Format::Text && matches!(result, Ok(Some(_))) {
            self.write(&format!("{ending}\n"));
        }
        let recording = self.recordings.last_mut().expect("a run has begun");
        recording.ending = ending;
        recording.notice()
    }

    /// Writes the runs so far, if the format is a page.
    pub fn write_page(&mut self, subject: &html::Subject) {
        let page = match self.format {
            Format::Html => html::page(subject, &self.recordings),
            Format::Dot => dot::page(&self.recordings),
            Format::Latex => latex::page(&self.recordings),
            Format::Text | Format::Json => return,
        };
        self.write(&page);
    }

    pub fn finish(&mut self) -> Result {
        match self.failure.take().or_else(|| self.out.flush().err()) {
            None => Ok(()),
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::Status(0)),
            Some(error) => Err(Failure::io("write the trace", &error)),
        }
    }
}
