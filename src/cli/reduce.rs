//! `kont reduce`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use kont_jit::Pass;

use super::fuzz::{failed, read_text};
use super::interrupt::stop_flag;
use super::options::{Stress, pass, seconds};
use super::{Result, files, print, say, usage};
use crate::fuzz::{self, Judge, Mode, Peer, Surroundings, Tree, Verdict, Worker};
use crate::ladder::language::Language;

/// The thresholds that are tried unless one is given. They include those of `compare` and `run`.
const THRESHOLDS: [u32; 5] = [0, 2, 10, 100, 2000];

/// Shrink a program on which the engines differ, and name the optimisation at fault
#[derive(clap::Args)]
#[command(after_help = "\
The small program goes to standard output, with the command that shows the difference.
The status is 0 if there was a difference to shrink.

Examples:
  kont reduce big.scm > small.scm
  kont reduce --jit-threshold 10 --stress gc --out small.scm big.scm
  kont reduce --against 'guile --no-auto-compile --r7rs {}' big.scm")]
pub struct Arguments {
    /// The threshold at which the JIT differs [default: try several]
    #[arg(long, value_name = "N")]
    jit_threshold: Option<u32>,

    /// Make a rare event common
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    stress: Vec<Stress>,

    /// The seed of the moments that --stress picks
    #[arg(long, value_name = "N", default_value_t = 1)]
    stress_seed: u64,

    /// Have compiled code check what the JIT's passes have concluded
    #[arg(long)]
    check_facts: bool,

    /// Switch off optimisations by name
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pass())]
    disable: Vec<Pass>,

    /// Compare with another Scheme too
    #[arg(long, value_name = "COMMAND {}", value_parser = Peer::parse)]
    against: Option<Peer>,

    /// Let the program and its variants read, write and delete files, and load libraries
    #[arg(long)]
    allow_files: bool,

    /// Search DIR for libraries, after the program's own folder
    #[arg(short = 'I', value_name = "DIR", requires = "allow_files")]
    search: Vec<PathBuf>,

    /// What every run gets on its standard input [default: nothing]
    #[arg(long, value_name = "FILE", conflicts_with = "against")]
    input: Option<PathBuf>,

    /// A run that takes longer than this hangs
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,

    /// Settle for what there is after so many seconds, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    time: Duration,

    /// Write the small program to FILE
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// The program
    #[arg(value_name = "FILE")]
    file: PathBuf,
}

impl Arguments {
    pub fn execute(self) -> Result {
        if let Some(language) = Language::of_file(&self.file) {
            return usage(format!(
                "reduce takes only Scheme, and this is {}; `kont compare` runs it on each machine",
                language.name()
            ));
        }
        let (text, name) = (read_text(&self.file)?, self.file.display());
        self.out.as_deref().map_or(Ok(()), files::check_writable)?;
        let (stop, peer) = (stop_flag(), self.against.as_ref());
        let (worker, surroundings) = (Worker::default(), self.surroundings()?);
        let mut judge = Judge { worker, surroundings, peer, patience: self.timeout, stop };
        let outcome = judge.check(&text, self.modes()).map_err(failed)?;
        let difference = match outcome.verdict {
            Verdict::Differed(difference) => *difference,
            Verdict::Discarded(why) => {
                return Err(failed(format!("{name}: cek has no answer: {why}")));
            }
            Verdict::Agreed => {
                let error = outcome
                    .ending
                    .err()
                    .map(|it| format!(", and end with: {it}"))
                    .unwrap_or_default();
                return Err(failed(format!("{name}: nothing to reduce, as all runs agree{error}")));
            }
        };
        Tree::read(&text).map_err(|why| failed(format!("{name}: {why}")))?;
        // A variant that takes far longer than the program has lost the end of a loop.
        judge.surroundings.fuel = outcome.steps.map(|steps| 2 * steps + 1000);
        let lines = text.lines().count();
        let finding = judge.diagnose(text, difference);
        say(&format!("{name}: {}", finding.group()));
        let finding = judge.reduce(finding, self.time);
        say(&format!("{name}: from {lines} to {} lines", finding.text.lines().count()));
        let explanation =
            finding.explanation(self.out.as_deref().unwrap_or(Path::new("FILE")), peer);
        let text = finding.with_comments(&explanation);
        match &self.out {
            Some(path) => fuzz::save(path, &text).map_err(failed),
            None => print(&text),
        }
    }

    fn surroundings(&self) -> Result<Surroundings> {
        let read = |path: &PathBuf| files::read(path);
        let folder = self.file.parent().map(Path::to_owned);
        Ok(Surroundings {
            fuel: None,
            allow_files: self.allow_files,
            search_folders: folder.into_iter().chain(self.search.clone()).collect(),
            input: self.input.as_ref().map(read).transpose()?.unwrap_or_default(),
        })
    }

    fn modes(&self) -> Vec<Mode> {
        let interpreter = Mode {
            stress_gc: self.stress.contains(&Stress::Gc),
            stress_workers: self.stress.contains(&Stress::Workers),
            stress_seed: self.stress_seed,
            ..Mode::default()
        };
        let compiled = |threshold| Mode {
            has_jit: true,
            threshold: Some(threshold),
            stress_delay: self.stress.contains(&Stress::Delay),
            checks_facts: self.check_facts,
            stress_deopt: self.stress.contains(&Stress::Deopt),
            disabled: self.disable.iter().map(|pass| pass.name().to_owned()).collect(),
            ..interpreter.clone()
        };
        let thresholds = self.jit_threshold.map_or(THRESHOLDS.to_vec(), |given| vec![given]);
        [interpreter.clone()].into_iter().chain(thresholds.into_iter().map(compiled)).collect()
    }
}
