//! What surrounds a running machine: its limits, its count of steps, and whoever watches it.

use std::ops::ControlFlow;
use std::time::Instant;

use super::language::Language;
use super::print::{definition, show, spell_out};
use super::problem::Problem;
use super::program::Program;
use super::shared::{OBJECT_BYTES, live_objects};
use super::term::{Place, Term};
use super::trace::{Entry, START, State};
use super::value::Fault;

/// The name of a rule, as a trace prints it.
pub type Rule = &'static str;

/// Why a run ended without a result.
#[derive(Clone)]
pub enum Stop {
    /// No rule applies. A machine whose state is made of terms gives the one that is stuck.
    Stuck {
        fault: Fault,
        place: Place,
        term: Option<Term>,
    },
    /// The engine cannot run this program at all.
    Refused(Problem),
    OutOfFuel(u64),
    TooDeep(usize),
    OutOfMemory,
    TimedOut,
    Interrupted,
    /// The observer has seen enough.
    Dismissed,
}

impl Fault {
    pub fn at(self, place: Place) -> Stop {
        Stop::Stuck { fault: self, place, term: None }
    }

    pub fn in_term(self, term: &Term) -> Stop {
        Stop::Stuck { fault: self, place: term.place(), term: Some(term.clone()) }
    }
}

impl Stop {
    pub fn message(&self) -> String {
        match self {
            Stop::Stuck { fault, .. } => fault.to_string(),
            Stop::Refused(problem) => problem.message.clone(),
            Stop::OutOfFuel(steps) => format!("out of fuel after {steps} steps"),
            Stop::TooDeep(limit) => {
                format!("recursion too deep: more than {limit} frames are pending")
            }
            Stop::OutOfMemory => "out of memory: the recursion or the data is too deep".to_string(),
            Stop::TimedOut => "time limit exceeded".to_string(),
            Stop::Interrupted => "interrupted".to_string(),
            Stop::Dismissed => "the trace was cut".to_string(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Limits<'a> {
    pub fuel: Option<u64>,
    /// In bytes, like `max_heap`. Both are held by counting, at a typical size for each thing.
    pub max_stack: Option<usize>,
    pub max_heap: Option<usize>,
    pub deadline: Option<Instant>,
    pub interrupted: Option<&'a dyn Fn() -> bool>,
}

const DEFAULT_MAX_STACK: usize = 256 << 20;
const DEFAULT_MAX_HEAP: usize = 2 << 30;

impl Limits<'_> {
    /// Fails if the user or the clock says to stop.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.interrupted.is_some_and(|interrupted| interrupted()) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            Err(Stop::TimedOut)
        } else {
            Ok(())
        }
    }
}

pub type Observer<'a> = &'a mut dyn FnMut(Entry) -> ControlFlow<()>;

pub struct Run<'a> {
    program: &'a Program,
    pub steps: u64,
    /// The most frames that were pending at once.
    pub deepest: usize,
    limits: Limits<'a>,
    max_objects: usize,
    observer: Option<Observer<'a>>,
    entries: u64,
    shows_definitions: bool,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, limits: Limits<'a>, observer: Option<Observer<'a>>) -> Self {
        let max_objects =
            live_objects() + limits.max_heap.unwrap_or(DEFAULT_MAX_HEAP) / OBJECT_BYTES;
        Run {
            program,
            steps: 0,
            deepest: 0,
            limits,
            max_objects,
            observer,
            entries: 0,
            shows_definitions: false,
        }
    }

    /// Pays for one step, after which `depth` frames of `frame_bytes` each are pending.
    pub fn charge(&mut self, depth: usize, frame_bytes: usize) -> Result<(), Stop> {
        let max_depth = self.limits.max_stack.unwrap_or(DEFAULT_MAX_STACK) / frame_bytes;
        if self.limits.fuel == Some(self.steps) {
            return Err(Stop::OutOfFuel(self.steps));
        }
        if depth > max_depth {
            return Err(Stop::TooDeep(max_depth));
        }
        if live_objects() > self.max_objects {
            return Err(Stop::OutOfMemory);
        }
        self.steps += 1;
        self.deepest = self.deepest.max(depth);
        self.limits.poll()
    }

    pub fn is_watched(&self) -> bool {
        self.observer.is_some()
    }

    pub fn language(&self) -> Language {
        self.program.language
    }

    /// A value as the result of the program.
    pub fn spell(&self, value: &Term) -> String {
        match self.program.prints_terms {
            true => spell_out(value, self.language()),
            false => value.to_value().to_string(),
        }
    }

    pub fn prints_terms(&self) -> bool {
        self.program.prints_terms
    }

    /// Has the trace show the program's definitions beside its first state.
    pub fn show_definitions(&mut self) {
        self.shows_definitions = true;
    }

    /// Shows the observer, if there is one, the first state.
    pub fn start(&mut self, describe: impl FnOnce(Language) -> State) -> Result<(), Stop> {
        let table = self.program.definitions().filter(|_| self.shows_definitions);
        let table = table.into_iter().flat_map(|(names, functions, _)| names.iter().zip(functions));
        self.report(|language| {
            let state = table.fold(describe(language), |state, (name, function)| {
                let text = definition(name, function, |body| show(body, language));
                state.beside(format!("Δ({name})"), text.into())
            });
            Entry::new(START, Place::default(), state)
        })
    }

    /// Shows the observer, if there is one, a further entry.
    pub fn report(&mut self, entry: impl FnOnce(Language) -> Entry) -> Result<(), Stop> {
        let Some(observer) = &mut self.observer else { return Ok(()) };
        let entry = Entry { step: self.entries, ..entry(self.program.language) };
        self.entries += 1;
        observer(entry).continue_value().ok_or(Stop::Dismissed)
    }
}
