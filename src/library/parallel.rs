//! What the parallel forms ask of the [schedule](crate::runtime::schedule).

use std::any::Any;

use crate::runtime::primitive::primitives;
use crate::runtime::schedule::{Job, Plan};
use crate::runtime::{Procedure, Runtime, Value};

primitives! { rt;
    "%new-job" (procedure: Procedure, most_workers: usize) [Io, Confined]
        => Job::create(rt, std::ptr::from_ref(procedure.code()).addr(), most_workers);
    // How many tasks to run in place, or negated, how many to offer to workers. `left` is the count
    // of the remaining tasks, or a list of the lists that give their arguments.
    "%plan" (job: Job, left: Value) [Io, Confined] => match plan(rt, job, left) {
        Plan::InPlace(tasks) => Value::from(tasks),
        Plan::Round(tasks) => Value::small(-(tasks as i32)),
    };
    "%jobs" () [Pure] => rt.schedule.jobs();
}

fn plan(rt: &Runtime, job: Job, left: Value) -> Plan {
    const ALL_IN_PLACE: Plan = Plan::InPlace(kont_abi::word::FIXNUM_MAX as usize);
    if rt.has_frozen_part() || !rt.schedule.is_open_to(job) {
        return ALL_IN_PLACE;
    } else if !rt.can_be_frozen() {
        rt.schedule.has_met_fixed_vectors.set(true);
        return ALL_IN_PLACE;
    }
    let count = |bound: usize| match left.as_fixnum() {
        Some(count) => bound.min(count as usize),
        None => left.cars().fold(bound, |bound, list| list.cars().take(bound).count()),
    };
    rt.schedule.plan(job, rt.schedule.age(), count)
}

/// Whether a resource has no state that a program can see, so that tasks may share it.
#[cfg_attr(not(feature = "regex"), allow(unused_variables))]
pub fn is_stateless(resource: &dyn Any) -> bool {
    #[cfg(feature = "regex")]
    return resource.is::<super::regexp::Regexp>();
    #[cfg(not(feature = "regex"))]
    false
}
