//! The ways to run a program on the VM.
//!
//! Invariant: a mode is exactly what its options say on the command line, so `kont compare` with
//! those options repeats the run.

use kont_jit::Pass;
use serde::{Deserialize, Serialize};

use crate::machine::{EngineKind, Settings};
use crate::random::Random;

/// Generated programs turn about thirty times, and change their ways after the tenth.
const THRESHOLDS: [u32; 8] = [1, 2, 3, 4, 5, 7, 9, 14];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    /// `None` is the interpreter alone.
    pub threshold: Option<u32>,
    pub stress_gc: bool,
    pub stress_deopt: bool,
    pub stress_seed: u64,
    pub disabled: Vec<String>,
}

impl Mode {
    /// The interpreter, and so many runs of the JIT. Most of those are compiled from a profile.
    pub fn for_seed(seed: u64, jit_runs: usize) -> Vec<Mode> {
        let mut random = Random::new(!seed);
        let stress_seed = 1 + random.below(999) as u64;
        let mut modes =
            vec![Mode { stress_gc: random.percent(15), stress_seed, ..Mode::default() }];
        for _ in 0..jit_runs {
            let is_general = random.percent(8);
            // A pass can hide another's fault, and code must be right without any one of them.
            let disabled = random.percent(10).then(|| random.pick(Pass::ALL).name().to_owned());
            modes.push(Mode {
                threshold: Some(if is_general { 0 } else { *random.pick(&THRESHOLDS) }),
                stress_gc: random.percent(35),
                stress_deopt: random.percent(20),
                stress_seed,
                disabled: disabled.into_iter().collect(),
            });
        }
        modes
    }

    pub fn engine(&self) -> EngineKind {
        if self.threshold.is_some() { EngineKind::Jit } else { EngineKind::Interp }
    }

    pub fn settings(&self, base: &Settings) -> Settings {
        let is_disabled = |pass: &Pass| self.disabled.iter().any(|name| name == pass.name());
        Settings {
            engine: self.engine(),
            verify: true,
            jit_threshold: self.threshold,
            stress_gc: self.stress_gc.then_some(self.stress_seed),
            stress_deopt: self.stress_deopt.then_some(self.stress_seed),
            disabled: Pass::ALL.iter().copied().filter(is_disabled).collect(),
            ..base.clone()
        }
    }

    /// As `kont run` and `kont compare` take them.
    pub fn options(&self) -> String {
        let mut text = match self.threshold {
            Some(threshold) => format!("--jit-threshold {threshold}"),
            None => "--engine interp".to_owned(),
        };
        let stresses = [("gc", self.stress_gc), ("deopt", self.stress_deopt)];
        let stresses: Vec<_> = stresses.iter().filter(|it| it.1).map(|it| it.0).collect();
        if !stresses.is_empty() {
            text += &format!(" --stress {} --stress-seed {}", stresses.join(","), self.stress_seed);
        }
        if !self.disabled.is_empty() {
            text += &format!(" --disable {}", self.disabled.join(","));
        }
        text
    }

    /// The modes that ask for one thing less.
    pub fn simpler(&self) -> Vec<Mode> {
        let mut modes = vec![
            Mode { threshold: None, stress_deopt: false, disabled: Vec::new(), ..self.clone() },
            Mode { stress_gc: false, ..self.clone() },
            Mode { stress_deopt: false, ..self.clone() },
            Mode { disabled: Vec::new(), ..self.clone() },
            // A lower threshold takes fewer turns to reach. Without a profile, all is different.
            Mode { threshold: self.threshold.map(|it| it.div_ceil(2)), ..self.clone() },
        ];
        modes.retain(|mode| mode != self);
        modes
    }
}
