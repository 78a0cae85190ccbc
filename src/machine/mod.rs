//! The driver: it owns a runtime, an expander and an engine, and takes text to a value or a report.
//!
//! Invariant: however an evaluation ends, the machine is fit for the next one. Its definitions stay,
//! its handlers and parameters are as they were, and what it wrote has been flushed.

#![forbid(unsafe_code)]

mod backend;
mod backtrace;
mod debug;
mod define;
mod escapes;
mod hints;
mod memory;
mod observe;
mod parallel;
mod report;
mod requests;
mod settings;
mod variables;
mod watchdog;

use std::path::Path;
use std::rc::Rc;

pub use backend::{Backend, Counter};
pub use backtrace::Line;
pub use debug::Pause;
pub use observe::{Difference, Observation, Terminal};
pub use report::{Fault, Location, Report};
pub use settings::{EngineKind, Settings};
use watchdog::Watchdog;

use crate::engine::{Answer, Cause, Failure, Outcome};
use crate::library::BUNDLE;
use crate::runtime::heap::{self, Exhausted};
use crate::runtime::port::{Streams, describe_failure};
use crate::runtime::schedule::Rounds;
use crate::runtime::{ErrorKind, Handle, Register, Runtime, Span, Stop, Value};
use crate::syntax::core::{Program, deeper};
use crate::syntax::source::Source;
use crate::syntax::{self, Expander, Host, Script, SyntaxError};

/// How many runs may be in progress, each started by a macro or a callback of the one before.
const MAX_NESTING: usize = 200;

pub type Result<T> = std::result::Result<T, Box<Report>>;

/// Where a program's text comes from.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    File(&'a Path),
    Text { name: &'a str, text: &'a [u8] },
}

pub struct Machine {
    /// Before the runtime, so that it is dropped while the heap is still there.
    pub backend: Backend,
    pub expander: Expander,
    watchdog: Option<Watchdog>,
    settings: Settings,
    nesting: usize,
    /// The top-level form that is running: the place of last resort for an error.
    form: Span,
    requests: requests::State,
    setters: variables::Setters,
    escapes: escapes::State,
    pub debug: debug::State,
    pub rounds: Rounds,
    pub rt: Runtime,
}

impl Machine {
    pub fn new(settings: Settings, streams: Streams) -> Result<Machine> {
        let failed = |error: std::io::Error| {
            let message = format!("cannot start: {}", describe_failure(&error));
            let mut report = Report::plain(ErrorKind::Limit, message);
            if error.kind() == std::io::ErrorKind::OutOfMemory {
                report.help = report::help_for_cap();
            }
            report
        };
        let heap = heap::Settings { max_bytes: settings.heap_limit(), stress: settings.stress_gc };
        let mut rt = Runtime::new(heap).map_err(failed)?;
        rt.open_standard_ports(streams);
        rt.strip_syntax = syntax::objects::strip;
        rt.permissions = settings.permissions;
        rt.schedule = parallel::schedule(&settings);
        rt.command_line.clone_from(&settings.command_line);
        let expander = Expander::new(&BUNDLE);
        expander.sources().use_files(settings.files.clone());
        expander.choose_dialect(&rt, settings.dialect);
        expander.allow_files(settings.permissions.files);
        for folder in &settings.search_folders {
            expander.add_search_folder(folder.clone());
        }
        let watchdog = settings.timeout.map(|timeout| Watchdog::new(timeout, rt.interrupter()));
        Ok(Machine {
            backend: Backend::new(&rt, &expander, &settings).map_err(failed)?,
            watchdog: watchdog.transpose().map_err(failed)?,
            requests: requests::State::new(&rt, &expander),
            setters: variables::Setters::default(),
            escapes: escapes::State::default(),
            debug: debug::State::default(),
            rounds: Rounds::default(),
            expander,
            settings,
            nesting: 0,
            form: Span::NONE,
            rt,
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether a run is in progress, so that whoever asks was called by it.
    pub fn is_running(&self) -> bool {
        self.nesting > 0
    }

    /// Runs a whole program, and gives the value of its last form.
    pub fn run_program(&mut self, input: Input) -> Result<Handle> {
        self.evaluate(|machine| {
            let script = machine.open_program(input)?;
            machine.run_script(script)
        })
    }

    /// Runs forms in the interaction environment, where later ones will see their definitions.
    pub fn run_forms(&mut self, input: Input) -> Result<Handle> {
        self.evaluate(|machine| {
            let script = machine.open_forms(input)?;
            machine.run_script(script)
        })
    }

    /// Does `work` as one evaluation: under the timeout, and with all ports flushed at the end.
    pub fn evaluate<T>(&mut self, work: impl FnOnce(&mut Self) -> syntax::Result<T>) -> Result<T> {
        let (nesting, form) = (self.nesting, self.form);
        self.debug.post_mortem = None;
        if nesting == 0 {
            self.expander.sweep_sources();
        }
        let is_timed = nesting == self.debug.resting_runs;
        if is_timed {
            self.watchdog.as_ref().inspect(|watchdog| watchdog.arm());
        }
        let result = Exhausted::catch(|| work(self)).unwrap_or_else(|stop| Err(stopped(stop)));
        let result = result.map_err(|error| self.report(error));
        (self.nesting, self.form) = (nesting, form);
        let flushed = self.flush_after(result.as_ref().is_err_and(|report| is_cut_short(report)));
        if [result.as_ref().err(), flushed.as_ref().err()]
            .into_iter()
            .flatten()
            .any(|it| is_forced(it))
        {
            self.rt.children.end_all();
        }
        if is_timed && self.watchdog.as_ref().is_some_and(Watchdog::disarm) {
            // The work may have ended before it noticed.
            let _ = self.rt.check_interrupt();
        }
        // Lost output spoils a success, but does not hide an earlier failure. Any status that the
        // program chose counts as a success, unless it is only the reader that has gone. An outer
        // run could handle an error, and so must hear of an interrupt instead.
        let is_spoilt = |report: &Report, lost: &Report| match report.fault {
            Fault::Stop(Stop::Exit(status)) => {
                status == 0 || lost.fault != Fault::Stop(Stop::BrokenPipe)
            }
            Fault::Stop(_) => false,
            _ => nesting > 0 && is_cut_short(lost),
        };
        match (result, flushed) {
            (Ok(_), Err(lost)) => Err(lost),
            (Err(report), Err(lost)) if is_spoilt(&report, &lost) => Err(lost),
            (result, _) => result,
        }
    }

    pub fn flush(&self) -> Result<()> {
        self.flush_after(false)
    }

    fn flush_after(&self, is_stopped: bool) -> Result<()> {
        self.rt.flush_all(is_stopped).map_err(|raise| self.report(self.raised(raise.into())))
    }

    pub fn source(&self, input: Input) -> syntax::Result<Rc<Source>> {
        let sources = self.expander.sources();
        let source = match input {
            Input::File(path) => sources.add_file(&self.rt, path, Span::NONE)?,
            Input::Text { name, text } => sources.add_text(name, text)?,
        };
        // Only a collection can find that the code which holds it is dead.
        self.rt.charge(source.bytes());
        Ok(source)
    }

    pub fn open_program(&self, input: Input) -> syntax::Result<Script> {
        self.expander.open_program(&self.rt, &self.source(input)?)
    }

    pub fn open_forms(&self, input: Input) -> syntax::Result<Script> {
        let environment = self.expander.interaction_environment();
        self.expander.open_forms(&self.rt, &self.source(input)?, &environment)
    }

    pub fn next_program(&mut self, script: &mut Script) -> syntax::Result<Option<Program>> {
        self.expander.clone().next(self, script)
    }

    pub fn run_script(&mut self, mut script: Script) -> syntax::Result<Handle> {
        let mut last = None;
        while let Some(program) = self.next_program(&mut script)? {
            last = Some(self.run(program)?).filter(|_| script.is_finished());
        }
        Ok(last.unwrap_or_else(|| self.rt.handle(Value::UNSPECIFIED)))
    }

    /// A procedure of no arguments that evaluates the program.
    pub fn load(&mut self, mut program: Program) -> syntax::Result<Handle> {
        program.sources = self.expander.sources().behind(&program.nodes);
        program.keeps_locals = self.needs_locals(&program);
        let loaded = self.backend.engine().load(&self.rt, program);
        loaded.map_err(|(span, reason)| SyntaxError::new(ErrorKind::Limit, span, reason).into())
    }

    /// Every counter of the engine and the collector, by name.
    pub fn counters(&self) -> Vec<(&'static str, Counter)> {
        let (mut counters, heap) = (self.backend.counters(), self.rt.statistics());
        counters.extend([
            ("minor_collections", Counter::Count(heap.minor_collections)),
            ("major_collections", Counter::Count(heap.major_collections)),
            ("gc_seconds", Counter::Seconds(heap.time.as_secs_f64())),
            ("max_pause_seconds", Counter::Seconds(heap.longest_pause.as_secs_f64())),
            ("allocated_bytes", Counter::Count(heap.allocated_bytes)),
        ]);
        counters.extend(self.parallel_counters());
        counters
    }

    /// Makes a run, and serves its requests until it is over.
    fn drive(&mut self, procedure: &Handle, arguments: &[Handle]) -> syntax::Result<Handle> {
        let mut outcome = self.backend.engine().call(&mut self.rt, procedure, arguments);
        loop {
            let answer = match outcome {
                Outcome::Returned(value) => return Ok(value),
                Outcome::Failed(failure) => return Err(failure.into()),
                Outcome::Request { arguments, place } => self.serve(&arguments, place),
            };
            if let Some(value) = self.escapes.ending.take() {
                // Its frames are stale, and any stop drops them.
                self.backend.engine().resume(&mut self.rt, Answer::Stop(Stop::Exit(0)));
                return Ok(value);
            }
            outcome = self.backend.engine().resume(&mut self.rt, answer);
        }
    }

    /// Gives up the winds that a failed run was in. Only those of `parameterize` are undone, and
    /// the result lists them.
    fn abandon_winds(&mut self, start: Handle) -> Option<Handle> {
        let mut undone = None;
        let abandon = self.rt.register(Register::Abandon);
        let has_moved = self.rt.register(Register::Winds) != start.get(&self.rt)
            || !self.rt.register(Register::Prompts).is_nil();
        if !abandon.is_nil() && has_moved {
            let abandon = self.rt.handle(abandon);
            self.rt.set_register(Register::Handlers, Value::NIL);
            // Only a limit can stop it, and the first failure is the one to report.
            undone = self.drive(&abandon, std::slice::from_ref(&start)).ok();
        }
        self.rt.set_register(Register::Winds, start.get(&self.rt));
        undone
    }
}

impl Host for Machine {
    fn runtime(&self) -> &Runtime {
        &self.rt
    }

    fn run(&mut self, program: Program) -> syntax::Result<Handle> {
        let span = program[program.root].span;
        if self.nesting == 0 && span.is_users() {
            self.form = span;
        }
        let thunk = self.load(program)?;
        self.call(&thunk, &[])
    }

    fn call_macro(&mut self, procedure: &Handle, arguments: &[Handle]) -> syntax::Result<Handle> {
        self.call_escapably(procedure, arguments)
    }

    /// The run starts with no handlers and no prompts, so that an error comes back here before any outer run's
    /// handler sees it.
    fn call(&mut self, procedure: &Handle, arguments: &[Handle]) -> syntax::Result<Handle> {
        if self.nesting == MAX_NESTING {
            let message = format!("Scheme and its host call each other over {MAX_NESTING} deep");
            return Err(SyntaxError::new(ErrorKind::Limit, self.form, message).into());
        }
        let [handlers, winds, prompts] = [Register::Handlers, Register::Winds, Register::Prompts]
            .map(|it| self.rt.handle(self.rt.register(it)));
        self.rt.set_register(Register::Handlers, Value::NIL);
        self.rt.set_register(Register::Prompts, Value::NIL);
        self.nesting += 1;
        let result = deeper(|| self.drive(procedure, arguments));
        if let Err(error) = &result {
            let frames = self.backend.engine().take_post_mortem();
            let undone = self.abandon_winds(winds);
            let is_debuggable =
                matches!(error, syntax::Error::Failed(failure) if failure.cause.is_debuggable());
            if self.settings.debug && is_debuggable {
                self.keep_post_mortem(frames, undone);
            }
        }
        self.nesting -= 1;
        self.rt.set_register(Register::Handlers, handlers.get(&self.rt));
        self.rt.set_register(Register::Prompts, prompts.get(&self.rt));
        result
    }
}

/// Whether a limit or an interrupt has ended the run.
fn is_forced(report: &Report) -> bool {
    matches!(report.fault, Fault::Stop(stop) if !matches!(stop, Stop::Exit(_) | Stop::BrokenPipe))
}

fn is_cut_short(report: &Report) -> bool {
    matches!(report.fault, Fault::Stop(Stop::Interrupt | Stop::Timeout))
}

pub fn stopped(stop: Stop) -> syntax::Error {
    Failure::at(Span::NONE, Cause::Stop(stop)).into()
}
