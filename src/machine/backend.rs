//! The choice of engine. This is the only module that knows them all.

use std::io;

use super::{EngineKind, Settings};
use crate::cek::{Cek, Observer};
use crate::engine::Engine;
use crate::runtime::{Procedure, Runtime};
use crate::syntax::Expander;
use crate::vm::{self, PerfMap, Vm};

pub enum Backend {
    Cek(Cek),
    Vm(Box<Vm>),
}

/// A figure of `--stats`.
#[derive(Clone, Copy, Debug)]
pub enum Counter {
    Count(u64),
    Seconds(f64),
}

impl Backend {
    pub fn new(rt: &Runtime, expander: &Expander, settings: &Settings) -> io::Result<Backend> {
        match settings.engine {
            EngineKind::Cek => {
                let mut cek = Cek::new(settings.stack_limit(), settings.fuel);
                if settings.debug {
                    cek.debug();
                }
                Ok(Backend::Cek(cek))
            }
            EngineKind::Interp | EngineKind::Jit => {
                let own = vm::Settings {
                    jit: settings.engine == EngineKind::Jit,
                    threshold: settings.jit_threshold,
                    stress_deopt: settings.stress_deopt,
                    stress_delay: settings.stress_delay,
                    checks_facts: settings.checks_facts,
                    disabled: settings.disabled,
                    max_stack: settings.stack_limit(),
                    listing: settings.listing,
                    profile: settings.profile,
                    record: settings.record,
                    debug: settings.debug,
                    verify: settings.verify
                        || cfg!(debug_assertions)
                        || settings.stress_gc.or(settings.stress_deopt).is_some(),
                };
                let mut vm = Box::new(Vm::new(rt, own)?);
                if settings.perf_map {
                    let expander = expander.clone();
                    vm.write_to(PerfMap::open(move |span| expander.sources().describe(span))?);
                }
                Ok(Backend::Vm(vm))
            }
        }
    }

    pub fn engine(&mut self) -> &mut dyn Engine {
        match self {
            Backend::Cek(cek) => cek,
            Backend::Vm(vm) => &mut **vm,
        }
    }

    /// Has CEK show each step to `observer`. The VM takes no steps that could be shown.
    pub fn observe(&mut self, observer: Option<Observer>) {
        match self {
            Backend::Cek(cek) => cek.observe(observer),
            Backend::Vm(_) => {}
        }
    }

    /// What [`Settings::listing`] has gathered since the last call.
    pub fn take_listings(&mut self) -> Vec<String> {
        match self {
            Backend::Cek(_) => Vec::new(),
            Backend::Vm(vm) => vm.take_listings(),
        }
    }

    /// Nothing but on the JIT, and for a procedure of the user's.
    pub fn list_machine_code(&mut self, rt: &Runtime, procedure: Procedure) -> Vec<String> {
        match self {
            Backend::Cek(_) => Vec::new(),
            Backend::Vm(vm) => vm.list_machine_code(rt, procedure),
        }
    }

    /// Ends what [`Settings::profile`] has begun.
    pub fn take_profile(&mut self, rt: &Runtime) -> Option<vm::Profile> {
        match self {
            Backend::Cek(_) => None,
            Backend::Vm(vm) => vm.take_profile(rt),
        }
    }

    /// Ends what [`Settings::record`] has begun.
    pub fn take_recording(&mut self) -> Option<vm::recording::Recording> {
        match self {
            Backend::Cek(_) => None,
            Backend::Vm(vm) => vm.take_recording(),
        }
    }

    /// What the JIT has done, which on the other engines is nothing.
    pub fn statistics(&self) -> vm::Statistics {
        match self {
            Backend::Cek(_) => vm::Statistics::default(),
            Backend::Vm(vm) => vm.statistics(),
        }
    }

    /// Only CEK counts them.
    pub fn steps(&self) -> Option<u64> {
        if let Backend::Cek(cek) = self { Some(cek.steps()) } else { None }
    }

    pub fn counters(&self) -> Vec<(&'static str, Counter)> {
        let jit = self.statistics();
        let counts = [
            ("compiled_functions", jit.compiled_functions),
            ("osr_entries", jit.osr_entries),
            ("deopts", jit.deopts),
            ("invalidations", jit.invalidations),
            ("recompilations", jit.recompilations),
            ("promotions", jit.promotions),
            ("code_bytes", jit.code_bytes),
        ];
        let counts = self.steps().map(|steps| ("steps", steps)).into_iter().chain(counts);
        let counters = counts.map(|(name, count)| (name, Counter::Count(count)));
        let times =
            [("compile_seconds", jit.compile_seconds), ("warm_up_seconds", jit.warm_up_seconds)];
        counters.chain(times.map(|(name, time)| (name, Counter::Seconds(time)))).collect()
    }
}
