//! Runs one program on CEK and in several modes of the VM, in this process, and compares.
//!
//! Invariant: each run has a machine of its own, and only CEK's steps decide that a program runs
//! too long. So a verdict does not depend on the computer, or on what ran before.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use super::mode::Mode;
use crate::ladder::check::{self, check_seed};
use crate::ladder::language::Language;
use crate::machine::{self, EngineKind, Input, Machine, Observation, Settings};
use crate::runtime::Permissions;
use crate::runtime::port::Streams;

/// The steps that CEK may take for a generated program.
pub const FUEL: u64 = 150_000;
/// A program with that much fuel needs far less heap and stack than this on any engine.
const MEMORY: usize = 64 << 20;

const WRONG_ANSWER: &str = "answers wrongly";
pub const WRONG_BACKTRACE: &str = "gives a wrong backtrace";

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub subject: Subject,
    pub modes: Vec<Mode>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Subject {
    Scheme(String, Surroundings),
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
    /// What the oracle wrote, and the message of its error.
    pub output: String,
    pub error: Option<String>,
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

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        let (output, coverage) = Default::default();
        Outcome { verdict, output, error: None, steps: None, reached_jit: false, coverage }
    }
}

impl Job {
    /// `starting` hears the index of each mode before it runs.
    pub fn run(&self, starting: impl FnMut(usize)) -> Result<Outcome, String> {
        match &self.subject {
            Subject::Scheme(text, surroundings) => self.run_scheme(text, surroundings, starting),
            Subject::Ladder(language, seed) => self.run_ladder(language, *seed),
        }
    }

    fn run_scheme(
        &self,
        text: &str,
        surroundings: &Surroundings,
        mut starting: impl FnMut(usize),
    ) -> Result<Outcome, String> {
        let memory = surroundings.fuel.filter(|&fuel| fuel <= FUEL).and(Some(MEMORY));
        let base = Settings {
            engine: EngineKind::Cek,
            fuel: surroundings.fuel,
            max_heap: memory,
            max_stack: memory,
            permissions: Permissions {
                files: surroundings.allow_files,
                exit: true,
                ..Permissions::default()
            },
            search_folders: surroundings.search_folders.clone(),
            ..Settings::default()
        };
        let observe = |settings| {
            let program = Input::Text { name: "program.scm", text: text.as_bytes() };
            Observation::of(settings, program, &surroundings.input).map_err(|it| it.message)
        };
        let mut runs = vec![observe(base.clone())?];
        let error = runs[0].ending.as_ref().err();
        if let Some(report) = runs[0].limit().or(error.map(|it| &**it).filter(|it| it.is_refusal)) {
            return Ok(Verdict::Discarded(report.message.clone()).into());
        }
        let mut outcome = Outcome {
            output: String::from_utf8_lossy(&runs[0].output).into_owned(),
            error: error.map(|report| report.message.clone()),
            steps: runs[0].steps,
            ..Verdict::Agreed.into()
        };
        for (at, mode) in self.modes.iter().enumerate() {
            starting(at);
            let run = observe(mode.settings(&base))?;
            outcome.reached_jit |=
                mode.threshold > Some(0) && run.statistics.compiled_functions > 0;
            outcome.coverage.note(&run.statistics);
            if let Some(limit) = run.limit() {
                outcome.verdict = Verdict::differed(Some(mode), "runs away", limit.message.clone());
                break;
            }
            let against = |earlier: &Observation| Some((earlier.engine, earlier.difference(&run)?));
            if let Some((engine, found)) = runs.iter().find_map(against) {
                let ([theirs, ours], names) = (found.sides, [engine.name(), run.engine.name()]);
                let is_backtrace = found.what == machine::Difference::BACKTRACE;
                let symptom = if is_backtrace { WRONG_BACKTRACE } else { WRONG_ANSWER };
                let details = format!(
                    "the runs differ in {}\n{:8}{theirs}\n{:8}{ours}",
                    found.what, names[0], names[1]
                );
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
        let others = self.modes.iter().map(|mode| (mode.options(), mode.settings(&oracle)));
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
        for (mode, (_, machine)) in self.modes.iter().zip(&machines[1..]) {
            let statistics = machine.backend.statistics();
            outcome.reached_jit |= mode.threshold > Some(0) && statistics.compiled_functions > 0;
            outcome.coverage.note(&statistics);
        }
        Ok(outcome)
    }
}
