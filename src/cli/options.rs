//! The options of everything that runs a program, and the session that they describe.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, ValueEnum};
use kont_jit::Pass;

use super::engines::AnyEngine;
use super::interrupt::{self, CtrlC};
use super::{Failure, Result, diagnostic, files, repl, say, usage};
use crate::machine::{Counter, EngineKind, Input, Machine, Settings};
use crate::runtime::port::Streams;
use crate::runtime::{Dialect, Permissions};

#[derive(Args, Clone)]
pub struct Options {
    /// What runs the program [default: jit]
    #[arg(long = "engine", value_name = "NAME", value_delimiter = ',')]
    pub engines: Vec<AnyEngine>,

    /// Search DIR for libraries, after the program's own folder and before those of KONT_PATH: (a b)
    /// is a/b.sld, a/b.sls or the like
    #[arg(short = 'I', value_name = "DIR")]
    pub search: Vec<PathBuf>,

    /// Give names the meanings that they have in this Scheme [default: what the file declares]
    #[arg(long, value_name = "NAME", value_parser = dialect())]
    pub dialect: Option<Dialect>,

    /// Load FILE before the program
    #[arg(long, value_name = "FILE")]
    pub load: Vec<PathBuf>,

    /// The most workers for (kont parallel) [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Limits")]
    pub jobs: Option<u16>,

    /// The most live data, as 512M or 2G [default: a third of the memory]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_heap: Option<usize>,

    /// The most stack, as 512M or 2G [default: a quarter of the memory, at most 2G]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_stack: Option<usize>,

    /// Stop after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,

    /// Stop cek, or a machine of the ladder, after so many steps
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    pub fuel: Option<u64>,

    /// Compile a procedure once it is this hot, on the spot; 0 compiles it before its first call
    #[arg(long, value_name = "N", help_heading = "Looking inside")]
    pub jit_threshold: Option<u32>,

    /// Make a rare event common
    #[arg(long, value_name = "WHAT", value_delimiter = ',', help_heading = "Looking inside")]
    pub stress: Vec<Stress>,

    /// The seed of the moments that --stress picks
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Looking inside")]
    pub stress_seed: u64,

    /// Have compiled code check what the JIT's passes have concluded
    #[arg(long, help_heading = "Looking inside")]
    pub check_facts: bool,

    /// Switch off optimisations by name
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pass(), help_heading = "Looking inside")]
    pub disable: Vec<Pass>,

    /// Name the machine code for Linux's perf, in /tmp/perf-PID.map
    #[arg(long, help_heading = "Looking inside")]
    pub perf_map: bool,

    /// Print counters on standard error
    #[arg(long, help_heading = "Looking inside")]
    pub stats: bool,

    /// Write the counters to FILE, as one JSON object
    #[arg(long, value_name = "FILE", help_heading = "Looking inside")]
    pub stats_json: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Stress {
    /// Collect, and verify the heap
    Gc,
    /// Leave compiled code
    Deopt,
    /// Let machine code arrive late, as it does from the compiler's thread
    Delay,
    /// Send every task of a parallel form to a worker first
    Workers,
}

impl Options {
    /// The engine that was named, for a command that takes one.
    pub fn engine(&self) -> Result<Option<AnyEngine>> {
        match self.engines[..] {
            [_, _, ..] => usage("only compare and trace take several engines"),
            _ => Ok(self.engines.first().copied()),
        }
    }

    /// Fails if a named engine does not run Scheme.
    pub fn require_scheme_engines(&self) -> Result {
        self.engines.iter().try_for_each(|engine| engine.for_scheme().map(drop))
    }

    /// `command_line` is what the program sees: its own name, then its arguments.
    pub fn settings(&self, command_line: Vec<String>) -> Settings {
        let seed_for = |stress| self.stress.contains(&stress).then_some(self.stress_seed);
        Settings {
            engine: match self.engines[..] {
                [AnyEngine::Vm(engine)] => engine,
                _ => EngineKind::default(),
            },
            jit_threshold: self.jit_threshold,
            stress_gc: seed_for(Stress::Gc),
            stress_deopt: seed_for(Stress::Deopt),
            stress_delay: seed_for(Stress::Delay),
            checks_facts: self.check_facts,
            may_fork: true,
            jobs: self.jobs.map(usize::from),
            stress_workers: seed_for(Stress::Workers),
            disabled: self.disable.iter().copied().collect(),
            perf_map: self.perf_map,
            max_heap: self.max_heap,
            max_stack: self.max_stack,
            timeout: self.timeout,
            fuel: self.fuel,
            dialect: self.dialect,
            search_folders: self.search.iter().cloned().chain(kont_path()).collect(),
            permissions: Permissions::ALL,
            command_line,
            ..Settings::default()
        }
    }

    /// Checks a command's own `outputs`, and `--stats-json`, against `program` and each `--load`.
    pub fn check_outputs<'a>(
        &'a self,
        program: &Path,
        outputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result {
        let inputs = || self.load.iter().map(PathBuf::as_path).chain([program]);
        let mut outputs = outputs.into_iter().chain(&self.stats_json);
        outputs.try_for_each(|output| files::check_output(output, inputs()))
    }

    /// Does `work` on a new machine that Ctrl-C stops and that has read each `--load`. The
    /// counters are given however the work ends.
    pub fn with_machine(
        &self,
        settings: Settings,
        streams: Streams,
        work: impl FnOnce(&mut Machine) -> Result,
    ) -> Result {
        self.engine()?;
        self.require_scheme_engines()?;
        if settings.fuel.is_some() && settings.engine != EngineKind::Cek {
            return usage(
                "--fuel counts the steps of a machine: add --engine cek, or use --timeout",
            );
        }
        self.stats_json.iter().try_for_each(|path| files::check_output(path, &self.load))?;
        interrupt::limit_waits(settings.timeout);
        let mut machine = Machine::new(settings, streams)?;
        let _ctrl_c = CtrlC::stops(machine.rt.interrupter());
        let input = repl::listen_for_breaks(&mut machine);
        let loaded =
            self.load.iter().try_for_each(|it| machine.run_forms(Input::File(it)).map(drop));
        let result = loaded.map_err(Failure::from).and_then(|()| work(&mut machine));
        let result = result.map_err(|failure| repl::examine(&mut machine, &input, failure));
        if self.stats || result.as_ref().is_err_and(Failure::follows_output) {
            diagnostic::leave_open_line(&machine);
        }
        if interrupt::final_status().is_none() {
            machine.rt.children.release();
        }
        let counted = self.give_counters(machine.counters());
        result.and(counted)
    }

    pub fn give_counters(&self, counters: Vec<(&'static str, Counter)>) -> Result {
        for (name, counter) in counters.iter().filter(|_| self.stats) {
            say(&match counter {
                Counter::Count(count) => format!("{name:<20}{count:>14}"),
                Counter::Seconds(seconds) => format!("{name:<20}{seconds:>14.6}"),
            });
        }
        let Some(path) = &self.stats_json else { return Ok(()) };
        let object = serde_json::Value::from_iter(counters.into_iter().map(|entry| match entry {
            (name, Counter::Count(count)) => (name, serde_json::Value::from(count)),
            (name, Counter::Seconds(seconds)) => (name, seconds.into()),
        }));
        files::write(path, &format!("{object}\n"))
    }
}

/// Fits the help on [`Options`] to a command: `engines` describes those that it takes, and the
/// options named in `hidden` are of no use to it.
pub fn fitted(engines: &'static str, hidden: &'static [&str]) -> impl FnMut(Arg) -> Arg {
    move |option| match option.get_long() {
        Some(name) if hidden.contains(&name) => option.hide(true),
        Some("engine") => option.help(engines).hide_possible_values(true),
        _ => option,
    }
}

pub fn pass() -> impl TypedValueParser<Value = Pass> {
    let names =
        Pass::ALL.iter().map(|pass| PossibleValue::new(pass.name()).help(pass.description()));
    PossibleValuesParser::new(names)
        .map(|name| *Pass::ALL.iter().find(|pass| pass.name() == name).expect("one of the names"))
}

/// A number of bytes, with K, M, G or T for a power of 1024.
fn size(text: &str) -> std::result::Result<usize, &'static str> {
    let upper = text.to_ascii_uppercase();
    let bare = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let (digits, power) = (1..)
        .zip(['K', 'M', 'G', 'T'])
        .find_map(|(power, unit)| Some((bare.strip_suffix(unit)?, power)))
        .unwrap_or((bare, 0));
    match digits.parse::<f64>().map(|count| count * 1024_f64.powi(power)) {
        Ok(bytes) if (65536.0..=(1_u64 << 44) as f64).contains(&bytes) => Ok(bytes as usize),
        Ok(_) => Err("expected a size from 64K to 16T"),
        Err(_) => Err("expected a size such as 512M or 2G"),
    }
}

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.filter(|it| !it.is_zero()).ok_or("expected a positive number of seconds")
}

fn kont_path() -> Vec<PathBuf> {
    std::env::var_os("KONT_PATH").iter().flat_map(std::env::split_paths).collect()
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::name))
        .map(|name| Dialect::ALL.into_iter().find(|it| it.name() == name).expect("it is listed"))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::fuzz::Mode;

    #[test]
    fn a_mode_of_the_fuzzer_is_what_its_options_say() {
        #[derive(Parser)]
        struct Command {
            #[command(flatten)]
            options: Options,
        }
        let parse = |options: &str| {
            let words = ["kont"].into_iter().chain(options.split_whitespace());
            Command::parse_from(words).options.settings(Vec::new())
        };
        let text = |seed: u64| if seed.is_multiple_of(2) { "(par-map)" } else { "" };
        for (_, mode) in (0..200).flat_map(|seed| Mode::for_program(text(seed), seed, 1)) {
            // A worker of the fuzzer verifies all bytecode, and forks only where it is told to.
            let said =
                Settings { verify: true, may_fork: mode.stress_workers, ..parse(&mode.options()) };
            assert_eq!(format!("{:?}", mode.settings(&parse(""))), format!("{said:?}"));
        }
    }

    #[test]
    fn sizes_have_units() {
        let sizes = ["512M", "2g", "1.5GiB", "64KB", "100000"].map(size);
        assert_eq!(sizes, [512 << 20, 2 << 30, 3 << 29, 64 << 10, 100_000].map(Ok));
        for wrong in ["", "M", "-1G", "512", "nan", "inf", "1X", "17T"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }
}
