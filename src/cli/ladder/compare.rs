//! `kont compare` on a program of the ladder: a row for each engine, with its steps and its result.

use super::{Opened, limits};
use crate::cli::engines::AnyEngine;
use crate::cli::interrupt::CtrlC;
use crate::cli::options::Options;
use crate::cli::{Failure, Result, print, usage};
use crate::ladder::Strategy;
use crate::ladder::ending::Ending;
use crate::ladder::engine::Engine;
use crate::ladder::language::Language;
use crate::ladder::parting::{Parting, parting};
use crate::ladder::run::Stop;
use crate::machine::{self, Machine, Settings};
use crate::runtime::{self, port::Streams};
use crate::syntax::source::Position;

/// Whether others may be judged by this engine. What the stack machine agrees with, they need not.
fn is_standard(engine: &str) -> bool {
    !Engine::goes_leftward(engine) && engine != Engine::Dynamic.name()
}

impl Opened {
    /// `modes` are the ways to run it on the VM and on CEK, each with its name.
    pub fn compare(&self, options: &Options, modes: Vec<(String, Settings)>) -> Result {
        if self.strategy != Strategy::Value {
            return usage(
                "the engines can agree only under call by value, so compare takes no --strategy",
            );
        }
        if self.program.prints_terms {
            return usage("not every engine keeps terms, so compare takes no --term");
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
        let is_named = |engine: &Engine| options.engines.contains(&AnyEngine::Ladder(*engine));
        let right = Engine::ALL.into_iter().filter(|it| options.engines.is_empty() || is_named(it));
        let rungs = right.chain(Engine::WRONG.into_iter().filter(is_named));
        for engine in rungs.filter(|engine| engine.runs(language)) {
            let outcome = self.run_rung(engine, options, None);
            match &outcome.result {
                Err(stop @ Stop::Interrupted) => return Err(self.failure(stop)),
                Err(Stop::Refused(_)) if engine.admit(&self.program).is_err() => {
                    row(engine.name(), "-", "skipped: it lacks call/cc")?;
                }
                Err(Stop::Refused(why)) => {
                    row(engine.name(), "-", &format!("skipped: {}", why.message))?
                }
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
            let mut counted = endings.iter().filter(|(name, _)| is_standard(name));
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
            let steps = machine.backend.steps().map(|steps| steps.to_string());
            let ending = Ending::from(&result);
            row(&name, steps.as_deref().unwrap_or("-"), &ending.to_string())?;
            endings.push((name, ending));
        }
        if is_named(&Engine::Dynamic) {
            self.show_parting(options)?;
        }
        self.judge(&endings)
    }

    /// Says at which step dynamic scope first finds another value than lexical scope.
    fn show_parting(&self, options: &Options) -> Result {
        match parting(&self.program, limits(options)) {
            Ok(Some(Parting { step, variable, place, state, dynamic, lexical })) => {
                let Position { line, column } = self.source.position(place.start as u32);
                let lookup = format!("which looks up {variable} at {line}:{column}");
                print(&format!("dynamic parts from cek at its step {step}, {lookup}\n"))?;
                print(&format!("  in       {state}\n  dynamic  {dynamic}\n  cek      {lexical}\n"))
            }
            Ok(None) => print("dynamic finds every variable where cek does\n"),
            Err(stop @ Stop::Interrupted) => Err(self.failure(&stop)),
            Err(_) => print("dynamic has not parted from cek when it reaches a limit\n"),
        }
    }

    fn judge(&self, endings: &[(String, Ending)]) -> Result {
        let name = &self.source.name;
        let mut finished: Vec<_> = endings.iter().filter(|(_, ending)| !ending.is_cut()).collect();
        finished.sort_by_key(|(engine, _)| !is_standard(engine));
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
