//! `kont compare` on a program of the ladder: a row for each engine, with its steps and its result.

use super::Opened;
use crate::cli::engines::AnyEngine;
use crate::cli::interrupt::CtrlC;
use crate::cli::options::Options;
use crate::cli::{Failure, Result, print, usage};
use crate::ladder::Strategy;
use crate::ladder::ending::Ending;
use crate::ladder::engine::Engine;
use crate::ladder::language::Language;
use crate::ladder::run::Stop;
use crate::machine::{self, Counter, Machine, Settings};
use crate::runtime::{self, port::Streams};

impl Opened {
    /// `modes` are the ways to run it on the VM and on CEK, each with its name.
    pub fn compare(&self, options: &Options, modes: Vec<(String, Settings)>) -> Result {
        if self.strategy != Strategy::Value {
            return usage(
                "the engines can agree only under call by value, so compare takes no --strategy",
            );
        }
        for &engine in &options.engines {
            self.engine(Some(engine), engine)?;
        }
        let language = self.program.language;
        let width = modes.iter().map(|(name, _)| name.len()).fold("denotational".len(), usize::max);
        let row = |name: &str, steps: &str, result: &str| {
            print(&format!("{name:width$}  {steps:>9}  {result}\n"))
        };
        row("engine", "steps", "result")?;
        let mut endings = Vec::new();
        let is_wanted = |engine| {
            options.engines.is_empty() || options.engines.contains(&AnyEngine::Ladder(engine))
        };
        for engine in
            Engine::ALL.into_iter().filter(|&engine| engine.runs(language) && is_wanted(engine))
        {
            let outcome = self.run_rung(engine, options, None);
            match &outcome.result {
                Err(stop @ Stop::Interrupted) => return Err(self.failure(stop)),
                Err(Stop::Refused(_)) => row(engine.name(), "-", "skipped: it lacks call/cc")?,
                result => {
                    let ending = Ending::from(result);
                    row(engine.name(), &outcome.steps.to_string(), &ending.to_string())?;
                    endings.push((engine.name().to_string(), ending));
                }
            }
        }
        // The VM cannot count fuel, and would never come back from a loop that used it all up.
        let is_endless = options.fuel.is_some() && options.timeout.is_none();
        for (name, settings) in modes.into_iter().filter(|_| language != Language::Stack) {
            let has_fuel = settings.engine == machine::EngineKind::Cek;
            let mut counted = endings.iter().filter(|(name, _)| name != Engine::Stack.name());
            if is_endless && !has_fuel && counted.all(|(_, ending)| ending.is_cut()) {
                row(&name, "-", "skipped: it cannot count fuel")?;
                continue;
            }
            let mut machine = Machine::new(settings, Streams::default())?;
            let _ctrl_c = CtrlC::stops(machine.rt.interrupter());
            let result = match self.run_on(&mut machine) {
                Err(report) if report.fault == machine::Fault::Stop(runtime::Stop::Interrupt) => {
                    return Err(report.into());
                }
                result => result,
            };
            let steps = machine.counters().into_iter().find_map(|counter| match counter {
                ("steps", Counter::Count(steps)) if has_fuel => Some(steps.to_string()),
                _ => None,
            });
            let ending = Ending::from(&result);
            row(&name, steps.as_deref().unwrap_or("-"), &ending.to_string())?;
            endings.push((name, ending));
        }
        self.judge(&endings)
    }

    fn judge(&self, endings: &[(String, Ending)]) -> Result {
        let name = &self.source.name;
        let mut finished: Vec<_> = endings.iter().filter(|(_, ending)| !ending.is_cut()).collect();
        // What the stack machine agrees with, others need not: it must not set the standard.
        finished.sort_by_key(|(engine, _)| engine == Engine::Stack.name());
        let Some((first, expected)) =
            finished.first().filter(|_| finished.len() >= endings.len().min(2))
        else {
            print(&format!("{name}: too few engines finished to compare\n"))?;
            return Err(Failure::Status(1));
        };
        match finished.iter().find(|(engine, ending)| !ending.agrees(engine, expected)) {
            Some((engine, _)) => print(&format!("{name}: {first} and {engine} differ\n"))
                .and(Err(Failure::DISAGREEMENT)),
            None if finished.len() == 1 => print(&format!("{name}: only {first} runs it\n")),
            None => print(&format!("{name}: {} engines agree\n", finished.len())),
        }
    }
}
