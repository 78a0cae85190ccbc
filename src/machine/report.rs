//! A failure as the user is told of it.
//!
//! Invariant: a report is plain text and numbers, and needs its machine no longer. Its kind and
//! message are the same on every engine, and so is its location wherever `is_exact` holds.

use std::ops::Range;

use super::backtrace::{self, Line};
use super::{Backend, Machine, hints};
use crate::engine::{Cause, Failure};
use crate::runtime::heap::Cap;
use crate::runtime::{Condition, ErrorKind, Span, Stop, Value, print};
use crate::syntax::reader::outline::Outline;
use crate::syntax::source::{Position, Source};
use crate::syntax::{self, SyntaxError, Topic};

#[derive(Clone, Debug)]
pub struct Report {
    pub fault: Fault,
    pub message: String,
    /// The procedure at fault. The message then starts with this name.
    pub who: Option<String>,
    pub topic: Option<Topic>,
    /// Always in the user's own text.
    pub location: Option<Location>,
    /// Whether the location is that of the failing operation, not of something that led to it.
    pub is_exact: bool,
    /// Whether the front end refused the text, rather than a run failing.
    pub is_refusal: bool,
    pub notes: Vec<(Location, String)>,
    pub help: Option<String>,
    /// The failing operation, then the pending calls from the innermost out.
    pub backtrace: Vec<Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Error(ErrorKind),
    /// Something that is no error object was raised.
    Raised,
    Stop(Stop),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub position: Position,
    /// The text of the line, and the bytes in it that are meant.
    pub line: String,
    pub marked: Range<usize>,
}

impl Fault {
    pub fn name(self) -> &'static str {
        match self {
            Fault::Error(kind) => kind.name(),
            Fault::Raised => "raise",
            Fault::Stop(Stop::Exit(_)) => "exit",
            Fault::Stop(Stop::Interrupt) => "interrupt",
            Fault::Stop(Stop::Timeout) => "timeout",
            Fault::Stop(Stop::HeapLimit) => "heap-limit",
            Fault::Stop(Stop::StackLimit) => "stack-limit",
            Fault::Stop(Stop::Fuel) => "fuel",
            Fault::Stop(Stop::BrokenPipe) => "broken-pipe",
        }
    }
}

impl Location {
    /// Only the first line of the span is marked.
    pub fn of(source: &Source, span: Span) -> Location {
        let (text, start) = (&source.text, span.start as usize);
        let first = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let last = text[start..].find('\n').map_or(text.len(), |at| start + at);
        Location {
            file: source.name.clone(),
            position: source.position(span.start),
            line: text[first..last].to_owned(),
            marked: start - first..last.min(span.end as usize) - first,
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.position.line, self.position.column)
    }
}

impl Report {
    /// An error that has no place.
    pub fn plain(kind: ErrorKind, message: String) -> Box<Report> {
        Report::of(Fault::Error(kind), message)
    }

    pub fn of(fault: Fault, message: String) -> Box<Report> {
        Box::new(Report {
            fault,
            message,
            who: None,
            topic: None,
            location: None,
            is_exact: true,
            is_refusal: false,
            notes: Vec::new(),
            help: None,
            backtrace: Vec::new(),
        })
    }
}

impl Machine {
    pub fn report(&self, error: syntax::Error) -> Box<Report> {
        match error {
            syntax::Error::Syntax(error) => {
                let mut report = self.report_syntax(&error);
                (report.location, report.is_refusal) = (self.locate(error.span), true);
                report
            }
            syntax::Error::Failed(failure) => self.report_failure(*failure),
        }
    }

    fn report_syntax(&self, error: &SyntaxError) -> Box<Report> {
        let mut report = Report::plain(error.kind, error.message.clone());
        let note = |(span, note): &(Span, String)| Some((self.locate(*span)?, note.clone()));
        report.notes = error.notes.iter().filter_map(note).collect();
        report.topic.clone_from(&error.topic);
        report.help = error.help.clone().or_else(|| self.help_for_unbound(&report, error.span));
        report
    }

    fn report_failure(&self, Failure { cause, mut place, backtrace }: Failure) -> Box<Report> {
        let mut report = match cause {
            Cause::Stop(stop) => self.report_stop(stop),
            Cause::Uncaught(payload) => {
                let payload = payload.get(&self.rt);
                // A `guard` that declines raises the object again, far from where it arose.
                let first = payload.as_condition().map(Condition::place);
                place = first.filter(|&first| self.locate(first).is_some()).unwrap_or(place);
                self.report_uncaught(payload, place)
            }
        };
        let calls = backtrace.iter().map(|call| call.place);
        let mut places = [place].into_iter().chain(calls).chain([self.form]);
        report.location = places.find_map(|place| self.locate(place));
        report.is_exact = place.is_users();
        report.backtrace = backtrace::fold(backtrace, self.expander.sources());
        report
    }

    fn report_uncaught(&self, payload: Value, place: Span) -> Box<Report> {
        let rt = &self.rt;
        let Some(condition) = rt.error_object(payload) else {
            let message = format!("uncaught exception: {}", print::brief(rt, payload));
            return Report::of(Fault::Raised, message);
        };
        if let Some((held, error)) = &self.requests.syntax_error
            && held.get(rt) == payload
        {
            return self.report_syntax(error);
        }
        let mut report = Report::plain(condition.kind(), condition.describe(rt));
        report.who = condition.who().as_symbol().map(|who| who.name(rt).to_owned());
        if condition.kind() == ErrorKind::Unbound && condition.complaint().is_none() {
            let name = condition.irritants().cars().next().and_then(Value::as_symbol);
            report.topic = name.map(|name| Topic::Unbound(name.name(rt).to_owned()));
        }
        report.help = self.help(condition, &report, place);
        report
    }

    fn help_for_unbound(&self, report: &Report, place: Span) -> Option<String> {
        let Some(Topic::Unbound(name)) = &report.topic else { return None };
        crate::library::advice_on_foreign(name)
            .or_else(|| self.expander.help_for_unbound(&self.rt, name, place))
    }

    fn help(&self, condition: Condition, report: &Report, place: Span) -> Option<String> {
        let (rt, who) = (&self.rt, report.who.as_deref());
        let source = self.expander.sources().containing(place).filter(|_| place.is_users());
        let outline = || Some(Outline::of(&source.as_ref()?.text, rt.dialect.get()));
        let got = condition.irritants().cars().next();
        match (condition.kind(), condition.complaint()) {
            (_, Some(complaint)) => hints::on_complaint(&complaint, who, got?).map(str::to_owned),
            (ErrorKind::Unbound, _) => self.help_for_unbound(report, place),
            (ErrorKind::Arity, _) => hints::on_count(&outline()?, place, who?),
            (ErrorKind::NotProcedure, _) => {
                got.and_then(hints::on_operator).map(str::to_owned).or_else(|| {
                    let is_variable = |name: &str| self.expander.is_variable(rt, name, place);
                    hints::on_call(rt, outline()?.at(place)?, is_variable)
                })
            }
            _ => None,
        }
    }

    fn report_stop(&self, stop: Stop) -> Box<Report> {
        let settings = &self.settings;
        let (message, help) = match stop {
            Stop::Exit(status) => (format!("the program exited with status {status}"), None),
            Stop::Interrupt => ("interrupted".to_owned(), None),
            Stop::BrokenPipe => ("the reader of the output has gone".to_owned(), None),
            Stop::Timeout => (
                format!(
                    "out of time after {} s",
                    settings.timeout.unwrap_or_default().as_secs_f64()
                ),
                Some("--timeout sets the limit".to_owned()),
            ),
            Stop::Fuel => (
                format!("out of fuel after {} steps", settings.fuel.unwrap_or_default()),
                Some("--fuel sets the limit".to_owned()),
            ),
            Stop::HeapLimit => self.on_heap_limit(),
            Stop::StackLimit => self.on_stack_limit(),
        };
        let mut report = Report::of(Fault::Stop(stop), message);
        report.help = help;
        report
    }

    /// A message and its help.
    fn on_heap_limit(&self) -> (String, Option<String>) {
        if self.rt.take_refusal() {
            return ("out of memory: the system refuses more".to_owned(), help_for_cap());
        }
        let limit = self.rt.max_bytes();
        let remedy = remedy(limit, self.settings.heap_limit(), "--max-heap");
        (
            format!("out of memory: the live data is beyond {}", size(limit)),
            Some(format!("look for data that grows without end, or {remedy}")),
        )
    }

    fn on_stack_limit(&self) -> (String, Option<String>) {
        let limit = match &self.backend {
            Backend::Cek(_) => Some(self.settings.stack_limit()),
            Backend::Vm(vm) => vm.stack_limit(),
        };
        let Some(limit) = limit else {
            let message = "recursion too deep: the system refuses more stack";
            return (message.to_owned(), help_for_cap());
        };
        let remedy = remedy(limit, self.settings.stack_limit(), "--max-stack");
        (
            format!("recursion too deep: the stack is beyond {}", size(limit)),
            Some(format!("look for a missing base case, or {remedy}")),
        )
    }

    /// `None` unless the span lies in the user's text.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let source = self.expander.sources().containing(span).filter(|_| span.is_users())?;
        Some(Location::of(&source, span))
    }
}

/// What would raise a limit that `option` asks to be `wanted`.
fn remedy(limit: usize, wanted: usize, option: &str) -> String {
    match Cap::tightest() {
        Some(cap) if limit >= cap.share || limit < wanted => {
            format!(
                "raise the cap of {} that {} sets, which allows no more",
                size(cap.bytes),
                cap.name
            )
        }
        None if limit < wanted => "free some address space, which allows no more".to_owned(),
        _ => format!("raise the limit with {option}"),
    }
}

/// For memory that the system has refused.
pub(super) fn help_for_cap() -> Option<String> {
    Cap::tightest().map(|cap| format!("{} caps the memory at {}", cap.name, size(cap.bytes)))
}

/// As the options spell it, to one decimal.
fn size(bytes: usize) -> String {
    let units = [(30, "G"), (20, "M"), (10, "K")];
    let (shift, unit) = units.into_iter().find(|(shift, _)| bytes >> shift > 0).unwrap_or((0, ""));
    format!("{}{unit}", (bytes as f64 / (1_u64 << shift) as f64 * 10.0).round() / 10.0)
}
