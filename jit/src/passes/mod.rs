//! The passes over the ir, a file each.
//!
//! Invariant: each takes a tidy function and may leave it untidy. None moves an instruction above
//! a guard that it may rely on, so none needs to know which guard that is.

mod barriers;
mod captures;
mod carry;
mod dead;
mod dead_stores;
mod escape;
pub(crate) mod facts;
mod flow;
mod loops;
mod polls;
mod ranges;
mod redundancy;
mod strides;
mod switch;
#[cfg(test)]
mod tests;
mod types;
mod unbox;

use bumpalo::Bump;

use crate::ir::Function;
use crate::{Pass, Step};

/// Says whether it has found something to do. If not, the function is still tidy.
type Run = fn(&mut Function, &Bump) -> bool;

const PIPELINE: &[(Pass, Run)] = &[
    (Pass::Unbox, unbox::complexes),
    (Pass::Redundancy, redundancy::run),
    (Pass::Escape, escape::run),
    (Pass::Types, types::run),
    (Pass::Captures, captures::run),
    (Pass::Unbox, unbox::flonums),
    (Pass::Wide, unbox::integers),
    (Pass::Ranges, ranges::run),
    (Pass::Redundancy, dead_stores::run),
    (Pass::Barriers, barriers::run),
    (Pass::Trips, loops::run),
    (Pass::Switch, switch::run),
    (Pass::Strides, strides::run),
];

pub fn optimise(function: &mut Function, scratch: &mut Bump) {
    let settle = |function: &mut Function, scratch: &Bump, after: &str| {
        function.tidy(scratch);
        if function.options.validate {
            function.validate(after);
        }
    };
    settle(function, scratch, "building");
    function.note_stage(Step::Build);
    let disabled = function.options.disabled;
    for &(pass, run) in PIPELINE.iter().filter(|&&(pass, _)| !disabled.contains(pass)) {
        scratch.reset();
        if run(function, scratch) {
            function.applied.insert(pass);
            settle(function, scratch, pass.name());
        }
        function.note_stage(Step::Pass(pass));
    }
    dead::run(function, scratch);
    if function.options.checks_facts {
        facts::finish(function, scratch);
    }
    function.note_stage(Step::DeadCode);
    polls::run(function, scratch);
    settle(function, scratch, "the last pass");
    function.note_stage(Step::Polls);
}
