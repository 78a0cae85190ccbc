//! The driver's part in the parallel forms: whether there can be workers, and the request for them.

use super::{Counter, EngineKind, Machine, Settings};
use crate::runtime::schedule::Schedule;
use crate::runtime::{Handle, Value};
use crate::syntax;

const HAS_WORKERS: bool = cfg!(all(feature = "cli", target_os = "linux"));

/// The oracle runs every task in order, and so does a run that lists or records what the JIT does.
pub(super) fn schedule(settings: &Settings) -> Schedule {
    let may_fork = HAS_WORKERS && settings.may_fork;
    let is_watched = settings.listing.is_some() || settings.record || settings.perf_map;
    let can_fork = may_fork && settings.engine != EngineKind::Cek && !is_watched;
    Schedule::new(can_fork, if may_fork { settings.jobs } else { Some(1) }, settings.stress_workers)
}

impl Machine {
    /// A list of the results of the first of the job's next `count` tasks.
    #[cfg_attr(not(all(feature = "cli", target_os = "linux")), allow(unused_variables))]
    pub(super) fn run_round(&mut self, job: &Handle, count: &Handle) -> syntax::Result<Handle> {
        #[cfg(all(feature = "cli", target_os = "linux"))]
        if let super::Backend::Vm(vm) = &mut self.backend
            && let Some(count) = count.get(&self.rt).as_fixnum()
        {
            use crate::parallel::{Failure, run_round};
            use crate::runtime::{ErrorKind, Raise};

            let tasks = (job, count as usize);
            let results = run_round(vm, &mut self.rt, &mut self.rounds, tasks, self.form);
            return results.map_err(|failure| match failure {
                Failure::Stop(stop) => super::stopped(stop),
                Failure::Death(how) => {
                    let message = format!("a worker of a parallel form {how}");
                    self.raised(Raise::error(ErrorKind::Other, message, []))
                }
            });
        }
        Ok(self.rt.handle(Value::NIL))
    }

    /// A run that has had no workers has none of these.
    pub(super) fn parallel_counters(&self) -> impl Iterator<Item = (&'static str, Counter)> {
        let counts = [
            ("worker_rounds", self.rounds.count),
            ("worker_tasks", self.rounds.tasks),
            ("worker_fallbacks", self.rounds.conflicts),
        ];
        let counters = counts.map(|(name, count)| (name, Counter::Count(count)));
        counters.into_iter().filter(|_| self.rounds.count > 0)
    }
}
