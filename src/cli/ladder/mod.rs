//! The ladder's languages on the command line: their options, and a program opened with them.
//!
//! Each command asks [`Options::open`] whether its input is in such a language, and if it is, hands
//! over to the [`Opened`] program.

mod compare;

use std::rc::Rc;
use std::sync::LazyLock;
use std::time::Instant;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::engines::AnyEngine;
use super::interrupt::is_interrupted;
use super::{Failure, Result, files, options, print, usage};
use crate::ladder::engine::{Engine, Outcome};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::program::Program;
use crate::ladder::run::{Limits, Observer, Stop};
use crate::ladder::{Place, Problem, Strategy, lower};
use crate::machine::{self, Counter, EngineKind, Input, Location, Machine, Report};
use crate::runtime::ErrorKind;
use crate::runtime::port::Streams;
use crate::syntax::source::{Source, SourceMap};

#[derive(clap::Args)]
#[group(id = "ladder")]
#[command(next_help_heading = "The ladder's languages")]
pub struct Options {
    /// The program's language [default: by the extension, else scheme]
    #[arg(long, value_name = "NAME")]
    lang: Option<AnyLanguage>,

    /// For imp: a variable of the first memory
    #[arg(long, value_name = "X=N", value_delimiter = ',')]
    set: Vec<String>,

    /// Which redex small-step reduces [default: value]
    #[arg(long, value_name = "NAME")]
    strategy: Option<Strategy>,

    /// Read the result, a Church numeral, back as a number
    #[arg(long)]
    church: bool,

    /// Print a function in the result as its term
    #[arg(long)]
    term: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnyLanguage {
    Scheme,
    Ladder(Language),
}

impl ValueEnum for AnyLanguage {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<AnyLanguage>> = LazyLock::new(|| {
            [AnyLanguage::Scheme]
                .into_iter()
                .chain(Language::ALL.map(AnyLanguage::Ladder))
                .collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            AnyLanguage::Scheme => "scheme",
            AnyLanguage::Ladder(language) => language.name(),
        }))
    }
}

/// A program of the ladder, parsed.
pub struct Opened {
    pub source: Rc<Source>,
    pub program: Program,
    strategy: Strategy,
}

impl Options {
    /// `None` if the input is Scheme.
    pub fn open(&self, input: Input) -> Result<Option<Opened>> {
        let language = match (self.lang, input) {
            (Some(AnyLanguage::Ladder(language)), _) => language,
            (None, Input::File(path)) if let Some(language) = Language::of_file(path) => language,
            _ if self.church || self.term || self.strategy.is_some() || !self.set.is_empty() => {
                return usage(
                    "--set, --strategy, --church and --term do not apply to Scheme; see --lang",
                );
            }
            _ => return Ok(None),
        };
        let source = read(input)?;
        let mut program = Program::parse(&source.text, language)
            .map_err(|problem| refused(ErrorKind::Read, problem, &source))?;
        program.prints_terms = self.term;
        for setting in &self.set {
            program.set(setting).or_else(|why| usage(format!("--set: {why}")))?;
        }
        if self.church {
            program.read_numeral_back().or_else(|why| usage(format!("--church: {why}")))?;
        }
        Ok(Some(Opened { source, program, strategy: self.strategy.unwrap_or(Strategy::Value) }))
    }
}

/// Reads a text without starting a machine.
pub fn read(input: Input) -> Result<Rc<Source>> {
    let source = match input {
        Input::File(path) => {
            let text = files::read_program(path, None)?;
            SourceMap::default().add_text(&path.to_string_lossy(), &text)
        }
        Input::Text { name, text } => SourceMap::default().add_text(name, text),
    };
    source.map_err(|error| {
        let mut report = Report::plain(error.kind, error.message.clone());
        report.help.clone_from(&error.help);
        report.into()
    })
}

fn located(mut report: Box<Report>, source: &Source, place: Place) -> Failure {
    report.location = Some(Location::of(source, source.span(place.start, place.end)));
    report.into()
}

fn refused(kind: ErrorKind, problem: Problem, source: &Source) -> Failure {
    let mut report = Report::plain(kind, problem.message);
    report.help = problem.help;
    located(report, source, problem.place)
}

/// The limits of a run that starts now.
pub fn limits(options: &options::Options) -> Limits<'static> {
    Limits {
        fuel: options.fuel,
        max_stack: options.max_stack,
        max_heap: options.max_heap,
        deadline: options.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        interrupted: Some(&is_interrupted),
    }
}

impl Opened {
    /// The engine to use, with the strategy in it: `chosen` if it can be, else `usual` if it can.
    pub fn engine(&self, chosen: Option<AnyEngine>, usual: AnyEngine) -> Result<AnyEngine> {
        let language = self.program.language;
        let small_step = AnyEngine::Ladder(Engine::SmallStep(self.strategy));
        let has_terms = |engine| matches!(engine, AnyEngine::Ladder(it) if Engine::has_terms(it));
        let usual = match self.program.prints_terms && !has_terms(usual) {
            true if language == Language::Imp => AnyEngine::Ladder(Engine::BigStep),
            true => AnyEngine::Ladder(Engine::Ck),
            false => usual,
        };
        let engine = match chosen {
            None if language == Language::Stack => AnyEngine::Ladder(Engine::Stack),
            None if self.strategy == Strategy::Value => usual,
            None | Some(AnyEngine::Ladder(Engine::SmallStep(_))) => small_step,
            Some(engine) => engine,
        };
        if self.strategy != Strategy::Value && (engine != small_step || !engine.runs(language)) {
            return usage("only small-step has a --strategy, and not for stack code");
        }
        if self.program.prints_terms && !has_terms(engine) {
            let able = Engine::ALL.into_iter().filter(|engine| engine.has_terms());
            let able = able.map(Engine::name).collect::<Vec<_>>().join(", ");
            return usage(format!("{} keeps no term for --term; these do: {able}", engine.name()));
        }
        if !engine.runs(language) {
            let able = AnyEngine::value_variants().iter().filter(|engine| engine.runs(language));
            let able = able.map(|engine| engine.name()).collect::<Vec<_>>().join(", ");
            return usage(format!(
                "{} does not run {}; these do: {able}",
                engine.name(),
                language.name()
            ));
        }
        Ok(engine)
    }

    /// Runs the program and prints its result.
    pub fn run(&self, options: &options::Options) -> Result {
        if !options.load.is_empty() {
            return usage("--load applies only to Scheme");
        }
        let usual = if options.fuel.is_some() { EngineKind::Cek } else { EngineKind::default() };
        match self.engine(options.engine()?, AnyEngine::Vm(usual))? {
            AnyEngine::Ladder(engine) => {
                let Outcome { result, steps, deepest } = self.run_rung(engine, options, None);
                let printed = result
                    .map_err(|stop| self.failure(&stop))
                    .and_then(|value| print(&(value + "\n")));
                let counters = vec![
                    ("steps", Counter::Count(steps)),
                    ("deepest", Counter::Count(deepest as u64)),
                ];
                let counted = options.give_counters(counters);
                printed.and(counted)
            }
            AnyEngine::Vm(engine) => {
                let settings = machine::Settings { engine, ..options.settings(Vec::new()) };
                options.with_machine(settings, Streams::default(), |machine| {
                    print(&(self.run_on(machine)? + "\n"))
                })
            }
        }
    }

    pub fn run_rung(
        &self,
        engine: Engine,
        options: &options::Options,
        observer: Option<Observer>,
    ) -> Outcome {
        engine.run(&self.program, limits(options), observer)
    }

    /// The text as `machine` knows it, which it must if its reports are to quote it.
    pub fn source_in(&self, machine: &Machine) -> crate::syntax::Result<Rc<Source>> {
        machine.source(Input::Text { name: &self.source.name, text: self.source.text.as_bytes() })
    }

    pub fn run_on(&self, machine: &mut Machine) -> machine::Result<String> {
        let source = self.source_in(machine).map_err(|error| machine.report(error))?;
        lower::run(machine, &self.program, &source)
    }

    /// A refusal to translate or to run the program.
    pub fn refusal(&self, problem: Problem) -> Failure {
        if problem.place.known().is_none() {
            return Failure::Usage(problem.message);
        }
        refused(ErrorKind::Other, problem, &self.source)
    }

    pub fn failure(&self, stop: &Stop) -> Failure {
        let mut report = Report::of(stop.fault(), stop.message());
        report.help = match stop {
            Stop::Refused(problem) => return self.refusal(problem.clone()),
            Stop::Stuck { term: Some(term), .. } => {
                report.message +=
                    &format!(", so this term is stuck: {}", show(term, self.program.language));
                None
            }
            Stop::OutOfFuel(_) => Some("--fuel sets the limit"),
            Stop::TimedOut => Some("--timeout sets the limit"),
            Stop::TooDeep(_) => {
                Some("look for a missing base case, or raise the limit with --max-stack")
            }
            Stop::OutOfMemory => {
                Some("look for a missing base case, or raise the limit with --max-heap")
            }
            _ => None,
        }
        .map(str::to_string);
        match stop {
            Stop::Stuck { place, .. } if let Some(place) = place.known() => {
                located(report, &self.source, place)
            }
            _ => report.into(),
        }
    }
}
