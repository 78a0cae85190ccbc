//! `kont compare`.

use std::path::{Path, PathBuf};

use super::engines::AnyEngine;
use super::files::{self, ProgramFile};
use super::options::{Options, fitted};
use super::{Failure, Result, ladder, print, usage};
use crate::machine::{EngineKind, Observation, Settings};

/// How hot is hot in the profiled run, unless the user says: low enough for a small test.
const THRESHOLD: u32 = 100;

/// Run each program on every engine that can, and report the first difference
#[derive(clap::Args)]
#[command(after_help = "\
Output, the last value, and an error's kind, message and place must all agree. The JIT runs twice:
with everything compiled at once, and with what gets hot compiled from its profile. --engine NAME
compares only that engine with cek. The status is 3 if engines disagree.
A program of the ladder gets a table, with the steps and the result of each engine. The two
that are wrong on purpose, dynamic and naive-stack, run only if --engine names them.

Examples:
  kont compare examples/generators.scm
  kont compare --stress gc,deopt --input puzzle.txt solver.scm")]
#[command(mut_args = fitted("The engines to compare, as `kont help run` names them [default: all]", &["load", "stats", "stats-json"]))]
pub struct Arguments {
    #[command(flatten)]
    options: Options,

    /// What every run gets on its standard input, or - for this command's own [default: nothing]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// The programs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    ladder: ladder::Options,
}

impl Arguments {
    pub fn execute(self) -> Result {
        if !self.options.load.is_empty() || self.options.stats || self.options.stats_json.is_some()
        {
            return usage(
                "compare makes many runs, so it takes no --load, --stats or --stats-json",
            );
        }
        let input = self.input.as_deref().map(files::read).transpose()?.unwrap_or_default();
        let mut worst = 0;
        for path in &self.files {
            worst = worst.max(self.compare(path, &input).err().map_or(0, Failure::announce));
        }
        if worst == 0 { Ok(()) } else { Err(Failure::Status(worst)) }
    }

    /// The ways to run a program, each with its name, the oracle first.
    fn modes(&self, path: &Path) -> Vec<(String, Settings)> {
        let base = self.options.settings(vec![path.display().to_string()]);
        let mut modes = Vec::new();
        for &engine in EngineKind::ALL {
            let settings = Settings { engine, ..base.clone() };
            let named = &self.options.engines;
            if engine != EngineKind::Cek
                && !named.is_empty()
                && !named.contains(&AnyEngine::Vm(engine))
            {
                continue;
            } else if engine != EngineKind::Jit {
                modes.push((engine.name().to_owned(), settings));
                continue;
            }
            for threshold in base.jit_threshold.map_or(vec![0, THRESHOLD], |given| vec![given]) {
                let settings = Settings { jit_threshold: Some(threshold), ..settings.clone() };
                modes.push((format!("jit at threshold {threshold}"), settings));
            }
        }
        modes
    }

    fn compare(&self, path: &Path, input: &[u8]) -> Result {
        let (file, name) = (ProgramFile::open(path, self.options.timeout)?, path.display());
        if let Some(program) = self.ladder.open(file.input())? {
            return program.compare(&self.options, self.modes(path));
        }
        self.options.require_scheme_engines()?;
        let mut runs: Vec<(String, Observation)> = Vec::new();
        for (mode, settings) in self.modes(path) {
            let run = Observation::of(settings, file.input(), input)?;
            // The engines share the front end, so a program that it refuses compares nothing.
            if let Err(report) = &run.ending
                && report.is_refusal
            {
                return Err(report.clone().into());
            }
            for (earlier, reference) in &runs {
                if let Some(found) = reference.difference(&run) {
                    let (width, [theirs, ours]) = (earlier.len().max(mode.len()), found.sides);
                    print(&format!("{name}: {earlier} and {mode} differ in {}\n", found.what))?;
                    print(&format!("  {earlier:width$}  {theirs}\n  {mode:width$}  {ours}\n"))?;
                    return Err(Failure::DISAGREEMENT);
                }
            }
            runs.push((mode, run));
        }
        let (finished, cut): (Vec<_>, Vec<_>) = runs.iter().partition(|it| it.1.limit().is_none());
        for (mode, run) in &cut {
            let reason = run.limit().map(|limit| &limit.message[..]).unwrap_or_default();
            print(&format!("{name}: {mode} did not finish: {reason}\n"))?;
        }
        if finished.len() < 2 {
            print(&format!("{name}: too few engines finished to compare\n"))?;
            return Err(Failure::Status(1));
        }
        let modes: Vec<&str> = finished.iter().map(|(mode, _)| &mode[..]).collect();
        let error = finished[0].1.ending.as_ref().err();
        let error = error.map(|it| format!(", and end with: {}", it.message)).unwrap_or_default();
        print(&format!("{name}: {} agree{error}\n", modes.join(", ")))
    }
}
