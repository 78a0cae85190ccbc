//! Runs one program on CEK and in several modes of the VM, in this process, and compares.
//!
//! Invariant: a difference is one between machines that have run nothing else, so a verdict does not
//! depend on what ran before.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use super::mode::{Mode, Occasion};
use super::screen::Screen;
use crate::ladder::check::{self, check_seed};
use crate::ladder::language::Language;
use crate::machine::{self, EngineKind, Input, Machine, Observation, Settings};
use crate::runtime::Permissions;
use crate::runtime::port::Streams;
use crate::vm::Statistics;

/// The steps that CEK may take for a generated program, unless its grammar allows more.
pub const FUEL: u64 = 150_000;
pub const MAX_FUEL: u64 = 5_000_000;
/// A program with that much fuel needs far less heap and stack than this on any engine.
const MEMORY: usize = 128 << 20;

const WRONG_ANSWER: &str = "answers wrongly";
pub const WRONG_BACKTRACE: &str = "gives a wrong backtrace";

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub subject: Subject,
    pub modes: Vec<(Occasion, Mode)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Subject {
    Scheme(String, Surroundings),
    /// One of many programs that most likely agree, with its fuel. It gets no files and no input.
    Generated(String, u64),
    /// The name of a language of the ladder, and a seed.
    Ladder(String, u64),
}

/// What a Scheme program is run with.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Surroundings {
    pub fuel: Option<u64>,
    pub allow_files: bool,
    pub search_folders: Vec<PathBuf>,
    pub input: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    Agreed,
    /// Why the oracle has no answer.
    Discarded(String),
    Differed(Box<Difference>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    /// `None` where the VM plays no part.
    pub mode: Option<Mode>,
    /// A few words that stay the same while the program shrinks.
    pub symptom: String,
    pub details: String,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub verdict: Verdict,
    /// What the oracle wrote. It may be left out for a [`Subject::Generated`].
    pub output: String,
    /// The oracle's last value, or the message of its error.
    pub ending: Result<String, String>,
    pub steps: Option<u64>,
    pub reached_jit: bool,
    pub coverage: Coverage,
}

impl Verdict {
    pub fn differed(mode: Option<&Mode>, symptom: &str, details: String) -> Verdict {
        let (mode, symptom) = (mode.cloned(), symptom.to_owned());
        Verdict::Differed(Box::new(Difference { mode, symptom, details }))
    }
}

impl Outcome {
    fn note(&mut self, mode: &Mode, statistics: &Statistics) {
        self.reached_jit |= mode.threshold != Some(0) && statistics.compiled_functions > 0;
        self.coverage.note(statistics);
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        let (output, coverage) = Default::default();
        Outcome {
            verdict,
            output,
            ending: Ok(String::new()),
            steps: None,
            reached_jit: false,
            coverage,
        }
    }
}

impl Surroundings {
    pub fn with_fuel(fuel: u64) -> Surroundings {
        Surroundings { fuel: Some(fuel), ..Surroundings::default() }
    }

    /// For the oracle.
    fn settings(&self) -> Settings {
        let memory = self.fuel.is_some_and(|fuel| fuel <= MAX_FUEL).then_some(MEMORY);
        Settings {
            engine: EngineKind::Cek,
            fuel: self.fuel,
            max_heap: memory,
            max_stack: memory,
            permissions: Permissions {
                files: self.allow_files,
                exit: true,
                foreign: crate::runtime::foreign::Access::Harmless,
                ..Permissions::default()
            },
            search_folders: self.search_folders.clone(),
            ..Settings::default()
        }
    }

    fn observe(&self, settings: Settings, text: &str) -> Result<Observation, String> {
        Observation::of(settings, program(text), &self.input).map_err(|it| it.message)
    }
}

fn program(text: &str) -> Input<'_> {
    Input::Text { name: "program.scm", text: text.as_bytes() }
}

/// What a finding says of two runs with these names.
pub fn details(found: machine::Difference, [first, second]: [&str; 2]) -> String {
    let machine::Difference { what, sides: [theirs, ours] } = found;
    format!("the runs differ in {what}\n{first:8}{theirs}\n{second:8}{ours}")
}

/// Hears the index of each mode before it runs, and `None` before a further run of the oracle.
type Starting<'a> = &'a mut dyn FnMut(Option<usize>);

impl Job {
    /// The `screen` is kept from one job to the next.
    pub fn run(&self, screen: &mut Option<Screen>, starting: Starting) -> Result<Outcome, String> {
        match &self.subject {
            Subject::Scheme(text, surroundings) => self.run_scheme(text, surroundings, starting),
            Subject::Generated(text, fuel) => self.run_screened(text, *fuel, screen, starting),
            Subject::Ladder(language, seed) => self.run_ladder(language, *seed),
        }
    }

    fn run_scheme(
        &self,
        text: &str,
        surroundings: &Surroundings,
        starting: Starting,
    ) -> Result<Outcome, String> {
        let base = surroundings.settings();
        let oracle = surroundings.observe(base.clone(), text)?;
        let observe = |mode: &Mode| surroundings.observe(mode.settings(&base), text);
        let outcome = self.compare(&oracle, observe, starting)?;
        Ok(Outcome { output: String::from_utf8_lossy(&oracle.output).into_owned(), ..outcome })
    }

    /// Takes the oracle's answer from the screen, and confirms it before a difference is reported.
    fn run_screened(
        &self,
        text: &str,
        fuel: u64,
        kept: &mut Option<Screen>,
        starting: Starting,
    ) -> Result<Outcome, String> {
        let surroundings = Surroundings::with_fuel(fuel);
        let base = surroundings.settings();
        let screen =
            kept.take().filter(Screen::is_fit).map_or_else(|| Screen::new(base.clone()), Ok);
        let screen = kept.insert(screen.map_err(|it| it.message)?);
        let Some((oracle, recording)) = screen.observe(program(text), fuel) else {
            return self.run_scheme(text, &surroundings, starting);
        };
        let observe = |mode: &Mode| {
            let played =
                recording.as_ref().and_then(|it| it.play(mode.settings(&base), program(text)));
            played.map_or_else(|| surroundings.observe(mode.settings(&base), text), Ok)
        };
        let outcome = self.compare(&oracle, observe, starting)?;
        if let Verdict::Differed(_) = outcome.verdict {
            starting(None);
            if surroundings.observe(base, text)?.difference(&oracle).is_some() {
                *kept = None;
                return self.run_scheme(text, &surroundings, starting);
            }
        }
        Ok(outcome)
    }

    /// Holds each mode's run against the oracle's and the earlier ones, up to the first that differs.
    fn compare(
        &self,
        oracle: &Observation,
        observe: impl Fn(&Mode) -> Result<Observation, String>,
        starting: Starting,
    ) -> Result<Outcome, String> {
        let refusal = oracle.ending.as_ref().err().filter(|report| report.is_refusal);
        if let Some(report) = oracle.limit().or(refusal.map(Box::as_ref)) {
            return Ok(Verdict::Discarded(report.message.clone()).into());
        }
        let mut outcome = Outcome {
            ending: oracle.ending.clone().map_err(|report| report.message),
            steps: oracle.steps,
            ..Verdict::Agreed.into()
        };
        let mut runs = Vec::new();
        for (at, (occasion, mode)) in self.modes.iter().enumerate() {
            if !occasion.applies_after(oracle) {
                continue;
            }
            starting(Some(at));
            let run = observe(mode)?;
            outcome.note(mode, &run.statistics);
            if let Some(limit) = run.limit() {
                outcome.verdict = Verdict::differed(Some(mode), "runs away", limit.message.clone());
                break;
            }
            let against = |earlier: &Observation| Some((earlier.engine, earlier.difference(&run)?));
            if let Some((engine, found)) = [oracle].into_iter().chain(&runs).find_map(against) {
                let is_backtrace = found.what == machine::Difference::BACKTRACE;
                let symptom = if is_backtrace { WRONG_BACKTRACE } else { WRONG_ANSWER };
                let details = details(found, [engine.name(), run.engine.name()]);
                outcome.verdict = Verdict::differed(Some(mode), symptom, details);
                break;
            }
            runs.push(run);
        }
        Ok(outcome)
    }

    fn run_ladder(&self, language: &str, seed: u64) -> Result<Outcome, String> {
        let language = Language::named(language).ok_or("no such language")?;
        let oracle = Settings { engine: EngineKind::Cek, ..Settings::default() };
        let others = self.modes.iter().map(|(_, mode)| (mode.options(), mode.settings(&oracle)));
        let mut machines = Vec::new();
        for (name, settings) in [("cek".to_owned(), oracle.clone())].into_iter().chain(others) {
            let machine = Machine::new(settings, Streams::default()).map_err(|it| it.message)?;
            machines.push((name, machine));
        }
        let mut outcome = Outcome::from(match check_seed(language, seed, &mut machines).1 {
            check::Verdict::Agreed => Verdict::Agreed,
            check::Verdict::Discarded => Verdict::Discarded("it runs too long".to_owned()),
            check::Verdict::Disagreed(how) => Verdict::differed(None, WRONG_ANSWER, how),
        });
        for ((_, mode), (_, machine)) in self.modes.iter().zip(&machines[1..]) {
            outcome.note(mode, &machine.backend.statistics());
        }
        Ok(outcome)
    }
}
