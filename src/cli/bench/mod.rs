//! `kont bench`: engines and other implementations, timed side by side.

mod chart;
mod contender;
mod curves;
mod measure;
mod pen;
mod report;
mod statistics;
mod sweep;
mod table;
mod turns;

use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::engines::scheme_engine;
use super::files::{self, cannot};
use super::interrupt::is_interrupted;
use super::options::seconds;
use super::{Failure, Result, print, usage};
use crate::machine::EngineKind;
use contender::Contender;
use measure::{Fault, Runner};
use report::{Clock, Program, Report};
use sweep::{Setting, Sweep};
use table::Section;
use turns::take_turns;

/// Time engines, and other implementations, side by side
#[derive(clap::Args)]
#[command(after_help = "\
Each run is a whole process, from source. All must print the same, or the status is 3.

Columns, each a median over the runs. The time that --clock compares comes first.
  spread   half the range of the times
  memory   the most that was resident
  collect  time in the garbage collector
  compile  time in the JIT compiler
  warm-up  wall time until the last machine code was installed
  steady   wall time after that

Examples:
  kont bench examples/sudoku.scm
  kont bench a.scm b.scm --against 'guile=guile --r7rs {}' --svg chart.svg
  kont bench examples/pi.scm --engines jit -- 100000
  kont bench examples/pi.scm --sweep n=10,1000,100000 --svg warm-up.svg -- {n}")]
pub struct Arguments {
    /// The programs to time
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The engines to run them on
    #[arg(long, default_value = "interp,jit", value_delimiter = ',', value_name = "NAME", value_parser = scheme_engine())]
    engines: Vec<EngineKind>,

    /// Another implementation. COMMAND is split as a shell would, and {} stands for the file
    #[arg(long, value_name = "NAME=COMMAND {}", value_parser = Contender::parse)]
    against: Vec<Contender>,

    /// What the ratios divide by [default: the first --against, else the first engine]
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,

    /// Timed runs of each program on each contender
    #[arg(long, default_value_t = 5, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,

    /// Untimed runs before those, which fill caches
    #[arg(long, default_value_t = 1, value_name = "N")]
    warmup: u32,

    /// The time to compare
    #[arg(long, value_enum, default_value_t = Clock::Cpu)]
    clock: Clock,

    /// Give up on a contender when one run takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// More options for the engines, as for `kont run`
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    options: Option<String>,

    /// Give each run this file as its standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Time the program at each value. {NAME} stands for it in ARG, --options and --against
    #[arg(long, value_name = "NAME=VALUE,…", value_parser = Sweep::parse)]
    sweep: Option<Sweep>,

    /// Write the tables as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Write the results, with every sample, as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// Draw the ratios as a chart, or the times of a sweep
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Arguments for the programs
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<String>,
}

impl Arguments {
    pub fn execute(self) -> Result {
        let report = bench(&self)?;
        if report.any_fault(|fault| matches!(fault, Fault::Differs(_))) {
            Err(Failure::DISAGREEMENT)
        } else if report.any_fault(|fault| matches!(fault, Fault::Failed(_))) {
            Err(Failure::Status(1))
        } else {
            Ok(())
        }
    }
}

/// What is timed: each file, or one file at each value of the sweep.
fn cases<'a>(
    args: &'a Arguments,
    contenders: &[Contender],
) -> Result<Vec<(&'a PathBuf, Option<Setting>)>> {
    let Some(sweep) = &args.sweep else {
        return Ok(args.files.iter().map(|file| (file, None)).collect());
    };
    let [file] = &args.files[..] else { return usage("--sweep takes one program") };
    let placeholder: String = sweep.settings().take(1).map(|it| it.placeholder()).collect();
    if !args.arguments.iter().any(|word| word.contains(&placeholder))
        && !contenders.iter().any(|contender| contender.mentions(&placeholder))
    {
        return usage(format!(
            "--sweep changes nothing; to pass the value, add `-- {placeholder}`"
        ));
    }
    Ok(sweep.settings().map(|setting| (file, Some(setting))).collect())
}

fn bench(args: &Arguments) -> Result<Report> {
    let kont = std::env::current_exe().map_err(|error| Failure::io("find kont itself", &error))?;
    let contenders = contender::line_up(&kont, args).map_err(Failure::Usage)?;
    // A mistake in a path should show now, and not after minutes of measuring.
    for path in args.files.iter().chain(&args.input) {
        if files::is_pipe(path) {
            return usage(format!("{} is a pipe, and every run must read it", path.display()));
        }
        File::open(path).map_err(cannot("read", path))?;
    }
    let cases = cases(args, &contenders)?;
    let mut outputs = [&args.json, &args.svg, &args.markdown].into_iter().flatten();
    outputs.try_for_each(|path| files::check_output(path, args.files.iter().chain(&args.input)))?;
    let runner = Runner::new(args).map_err(cannot("write in", &std::env::temp_dir()))?;

    let rounds = u64::from(args.warmup) + u64::from(args.runs);
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
    let progress = ProgressBar::new(rounds * (cases.len() * contenders.len()) as u64)
        .with_style(style.expect("the template is well formed"))
        .with_finish(ProgressFinish::AndClear);
    let mut markdown = Vec::new();
    let mut show = |section: Section| {
        let gap = if markdown.is_empty() { "" } else { "\n" };
        markdown.push(section.markdown());
        progress.suspend(|| print(&format!("{gap}{}", section.text())))
    };

    let mut programs = Vec::new();
    for (file, setting) in cases {
        let outcomes = take_turns(&contenders, rounds, args.warmup.into(), |contender| {
            progress.set_message(format!("{} on {}", file.display(), contender.name));
            progress.inc(1);
            runner.run(contender, file, setting.as_ref())
        });
        if is_interrupted() {
            return Err(Failure::INTERRUPTED);
        }
        let program = Program::new(file, setting, outcomes, args.clock);
        show(table::program(&program, args.clock))?;
        programs.push(program);
    }

    let report = Report::new(programs, args.clock, args.runs);
    table::summary(&report).map(show).transpose()?;
    if let Some(path) = &args.markdown {
        files::write(path, &markdown.join("\n"))?;
    }
    if let Some(path) = &args.json {
        let json = serde_json::to_string_pretty(&report).expect("a report is plain data");
        files::write(path, &(json + "\n"))?;
    }
    if let Some(path) = &args.svg {
        files::write(path, &chart::draw(&report).map_err(cannot("draw", path))?)?;
    }
    Ok(report)
}

#[cfg(test)]
mod tests;
