//! The ways to run a program on the VM.
//!
//! Invariant: a mode is exactly what its options say on the command line, so `kont compare` with
//! those options repeats the run. A test in `cli::options` checks that. Only the JIT with neither a
//! threshold nor `--stress delay` depends on the clock.

use kont_jit::Pass;
use serde::{Deserialize, Serialize};

use crate::machine::{EngineKind, Observation, Settings};
use crate::random::Random;

/// Generated programs turn about thirty times, and change their ways after the tenth.
const EARLY_THRESHOLDS: [u32; 7] = [1, 2, 3, 4, 5, 7, 14];
/// With one of these and a delay, `main` is compiled just before its arguments change, and the loop
/// that calls it is never compiled. That loop would inline `main`, and so double the cost of the run
/// while it tests little that is new.
const TIMELY_THRESHOLDS: [u32; 4] = [8, 8, 9, 10];
/// A program that takes CEK so many steps gets hot at the default threshold.
const LONG_RUN: u64 = 400_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    /// Without it the interpreter runs alone.
    pub has_jit: bool,
    pub threshold: Option<u32>,
    pub stress_gc: bool,
    pub stress_deopt: bool,
    pub stress_delay: bool,
    pub stress_workers: bool,
    pub stress_seed: u64,
    pub checks_facts: bool,
    pub disabled: Vec<String>,
}

/// What the oracle's run must be like for a mode to be worth its time.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Occasion {
    Any,
    /// It ends with an error, so there is a backtrace for the two tiers to agree on.
    Error,
    LongRun,
}

impl Occasion {
    pub fn applies_after(self, oracle: &Observation) -> bool {
        match self {
            Occasion::Any => true,
            Occasion::Error => oracle.ending.is_err(),
            Occasion::LongRun => oracle.steps >= Some(LONG_RUN),
        }
    }
}

impl Mode {
    /// The runs of one seed. The interpreter seldom needs one of its own, since it runs the first
    /// turns of each JIT run, and each turn that compiled code has not foreseen.
    pub fn for_seed(seed: u64, jit_runs: usize) -> Vec<(Occasion, Mode)> {
        let mut random = Random::new(!seed);
        let plain = Mode { stress_seed: 1 + random.below(999) as u64, ..Mode::default() };
        let occasion =
            if random.percent(10) || jit_runs == 0 { Occasion::Any } else { Occasion::Error };
        let mut modes = vec![(occasion, Mode { stress_gc: random.percent(40), ..plain.clone() })];
        let jit = Mode { has_jit: true, ..plain };
        for _ in 0..jit_runs {
            let (threshold, stress_delay) = match random.below(100) {
                0..3 => (0, false),
                3..8 => (*random.pick(&EARLY_THRESHOLDS), false),
                8..22 => (*random.pick(&EARLY_THRESHOLDS), true),
                _ => (*random.pick(&TIMELY_THRESHOLDS), true),
            };
            // A pass can hide another's fault, and code must be right without any one of them.
            let disabled = random.percent(10).then(|| random.pick(Pass::ALL).name().to_owned());
            let mode = Mode {
                threshold: Some(threshold),
                stress_gc: random.percent(40),
                stress_deopt: random.percent(18),
                stress_delay,
                // The checks keep values alive, so code must also be tried without them.
                checks_facts: random.percent(50),
                disabled: disabled.into_iter().collect(),
                ..jit.clone()
            };
            modes.push((Occasion::Any, mode));
        }
        if jit_runs > 0 {
            let delayed = Mode { stress_delay: true, checks_facts: true, ..jit.clone() };
            modes.extend([(Occasion::LongRun, delayed), (Occasion::LongRun, jit)]);
        }
        modes
    }

    /// The same for a program of Scheme. One whose text seems to have a parallel form gets workers.
    pub fn for_program(text: &str, seed: u64, jit_runs: usize) -> Vec<(Occasion, Mode)> {
        let mut modes = Mode::for_seed(seed, jit_runs);
        let is_parallel = text.contains("(par-") || text.contains("(parallel");
        modes.iter_mut().for_each(|(_, mode)| mode.stress_workers = is_parallel);
        modes
    }

    /// The same for a program of the ladder, which turns only a few times.
    pub fn for_ladder(seed: u64, jit_runs: usize) -> Vec<(Occasion, Mode)> {
        let mut modes = Mode::for_seed(seed, jit_runs);
        modes.truncate(1 + jit_runs);
        for (_, mode) in &mut modes {
            mode.threshold = mode.threshold.map(|threshold| threshold.div_ceil(5));
        }
        modes
    }

    pub fn engine(&self) -> EngineKind {
        if self.has_jit { EngineKind::Jit } else { EngineKind::Interp }
    }

    pub fn settings(&self, base: &Settings) -> Settings {
        let is_disabled = |pass: &Pass| self.disabled.iter().any(|name| name == pass.name());
        Settings {
            engine: self.engine(),
            verify: true,
            jit_threshold: self.threshold,
            stress_gc: self.stress_gc.then_some(self.stress_seed),
            stress_deopt: self.stress_deopt.then_some(self.stress_seed),
            stress_delay: self.stress_delay.then_some(self.stress_seed),
            stress_workers: self.stress_workers.then_some(self.stress_seed),
            may_fork: self.stress_workers,
            checks_facts: self.checks_facts,
            disabled: Pass::ALL.iter().copied().filter(is_disabled).collect(),
            ..base.clone()
        }
    }

    /// The names of its stresses.
    pub fn stresses(&self) -> Vec<&'static str> {
        let all = [
            ("gc", self.stress_gc),
            ("deopt", self.stress_deopt),
            ("delay", self.stress_delay),
            ("workers", self.stress_workers),
        ];
        all.iter().filter(|it| it.1).map(|it| it.0).collect()
    }

    /// As `kont run` and `kont compare` take them.
    pub fn options(&self) -> String {
        let mut text = match self.threshold {
            Some(threshold) => format!("--jit-threshold {threshold}"),
            None if self.has_jit => "--engine jit".to_owned(),
            None => "--engine interp".to_owned(),
        };
        if let stresses @ [_, ..] = &self.stresses()[..] {
            text += &format!(" --stress {} --stress-seed {}", stresses.join(","), self.stress_seed);
        }
        if self.checks_facts {
            text += " --check-facts";
        }
        if !self.disabled.is_empty() {
            text += &format!(" --disable {}", self.disabled.join(","));
        }
        text
    }

    /// The modes that ask for one thing less.
    pub fn simpler(&self) -> Vec<Mode> {
        let Mode { stress_gc, stress_workers, stress_seed, .. } = *self;
        let mut modes = vec![
            Mode { stress_gc, stress_workers, stress_seed, ..Mode::default() },
            Mode { stress_gc: false, ..self.clone() },
            Mode { stress_deopt: false, ..self.clone() },
            // Without a threshold or a delay, the clock would decide.
            Mode { stress_delay: self.stress_delay && self.threshold.is_none(), ..self.clone() },
            Mode { stress_workers: false, ..self.clone() },
            Mode { checks_facts: false, ..self.clone() },
            Mode { disabled: Vec::new(), ..self.clone() },
            // A lower threshold takes fewer turns to reach. It stays above zero, where there would
            // be no profile.
            Mode { threshold: self.threshold.map(|it| it.div_ceil(2)), ..self.clone() },
        ];
        if self.has_jit && self.threshold.is_none() {
            modes.push(Mode { threshold: Some(TIMELY_THRESHOLDS[0]), ..self.clone() });
        }
        modes.retain(|mode| mode != self);
        modes
    }
}
