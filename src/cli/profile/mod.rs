//! `kont profile`: where a program's time goes, and why it stays there.
//!
//! Invariant: the program runs as under `kont run`, with its own output and status. The report
//! comes however the run ends.

mod advice;
mod fallbacks;
mod flame;
mod stacks;
mod tables;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::files::{self, CommandLine, ProgramFile};
use super::options::{Options, fitted};
use super::{Result, say, usage};
use crate::ladder::language::Language;
use crate::machine::{EngineKind, Machine, Settings};
use crate::runtime::Span;
use crate::runtime::port::Streams;
use crate::syntax::source::SourceMap;
use crate::vm::Profile;

/// Run a program, and show where its time goes and why
#[derive(clap::Args)]
#[command(after_help = "\
The report goes to standard error. A sample is taken each millisecond, so a run should last a
good part of a second.

Examples:
  kont profile examples/sudoku.scm
  kont profile --svg flame.svg examples/pi.scm 100000
  kont profile --disable inline --top 30 main.scm")]
#[command(mut_args = fitted("What runs the program: jit or interp [default: jit]", &["fuel"]))]
pub struct Arguments {
    /// Show so many rows of each table, and so many reasons
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,

    /// Give every reason, even those that cost next to no time
    #[arg(long)]
    all: bool,

    /// Write the stacks, folded: one a line, with its microseconds
    #[arg(long, value_name = "FILE")]
    folded: Option<PathBuf>,

    /// Draw a flame graph
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    command_line: CommandLine,
}

impl Arguments {
    pub fn execute(self) -> Result {
        let settings =
            Settings { profile: true, ..self.options.settings(self.command_line.words()) };
        if settings.engine == EngineKind::Cek {
            return usage("only jit and interp can be profiled");
        }
        if Language::of_file(self.command_line.file()).is_some() {
            return usage("only Scheme can be profiled; `kont compare` counts a machine's steps");
        }
        self.options
            .check_outputs(self.command_line.file(), self.folded.iter().chain(&self.svg))?;
        let file = ProgramFile::open(self.command_line.file(), self.options.timeout)?;
        self.options.with_machine(settings, Streams::default(), |machine| {
            let ending = machine.run_program(file.input());
            let profile = machine.backend.take_profile(&machine.rt).expect("the VM has profiled");
            let has_run = profile.samples.keys().any(|sample| !sample.stack.is_empty());
            if ending.is_ok() || has_run || !profile.findings.is_empty() {
                self.report(machine, &profile)?;
            }
            self.explain_late_options();
            Ok(ending.map(drop)?)
        })
    }

    /// What follows FILE is the program's, even where it is spelt as one of this command's options.
    fn explain_late_options(&self) {
        let command = Arguments::augment_args(clap::Command::new("profile"));
        for word in &self.command_line.words()[1..] {
            let option = word.split('=').next().unwrap_or_default();
            let name = option.strip_prefix("--");
            if name.is_some() && command.get_arguments().any(|known| known.get_long() == name) {
                let file = self.command_line.file().display();
                say(&format!(
                    "note: {option} went to the program, since it follows {file}; to give it to kont, write `kont profile {option} … {file}`"
                ));
            }
        }
    }

    fn report(&self, machine: &Machine, profile: &Profile) -> Result {
        let total = profile.samples.values().sum();
        let view = View { profile, sources: machine.expander.sources(), total };
        let parts = [
            tables::overview(&view, machine),
            tables::procedures(&view, self.top),
            tables::primitives(&view, self.top),
            tables::lines(&view, self.top),
            fallbacks::reasons(&view, machine),
            advice::reasons(&view, (!self.all).then_some(self.top)),
        ];
        let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        say(&format!("\n{}", parts.join("\n").trim_end()));

        let stacks = stacks::gather(&view);
        if let Some(path) = &self.folded {
            files::write(path, &stacks::folded(&stacks))?;
        }
        if let Some(path) = &self.svg {
            let title = self.command_line.file().to_string_lossy();
            files::write(path, &flame::draw(&title, &stacks))?;
        }
        Ok(())
    }
}

/// A profile, with what it takes to put it in words.
struct View<'a> {
    profile: &'a Profile,
    sources: &'a SourceMap,
    total: Duration,
}

impl View<'_> {
    /// Nothing at all is left blank.
    fn percent(&self, time: Duration) -> String {
        match time.is_zero() {
            true => String::new(),
            false => format!("{:.1}%", 100.0 * time.div_duration_f64(self.total)),
        }
    }

    /// Where a span starts, as `file:line`.
    fn line(&self, span: Span) -> String {
        match self.sources.get(span.source).filter(|_| span.is_users()) {
            Some(source) => format!("{}:{}", source.name, source.position(span.start).line),
            None => "bundled".to_owned(),
        }
    }

    /// The line on which a span starts, without its indentation, and cut if it is long.
    fn text(&self, span: Span) -> String {
        const WIDTH: usize = 72;
        let source = self.sources.get(span.source);
        source.map(|source| source.line_at(span.start, WIDTH).1).unwrap_or_default()
    }
}
