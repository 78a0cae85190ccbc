//! The passes over the ir, a file each.
//!
//! Invariant: each takes a tidy function and may leave it untidy. None moves an instruction above
//! a guard, so none needs to know which guard an instruction relies on.

mod barriers;
mod dead;
mod escape;
mod flow;
mod polls;
mod ranges;
mod redundancy;
mod types;
mod unbox;

use crate::Pass;
use crate::ir::Function;

/// Says whether it has found something to do. If not, the function is still tidy.
type Step = fn(&mut Function) -> bool;

const PIPELINE: &[(Pass, Step)] = &[
    (Pass::Unbox, unbox::complexes),
    (Pass::Redundancy, redundancy::run),
    (Pass::Escape, escape::run),
    (Pass::Types, types::run),
    (Pass::Unbox, unbox::flonums),
    (Pass::Wide, unbox::integers),
    (Pass::Ranges, ranges::run),
    (Pass::Barriers, barriers::run),
];

pub fn optimise(function: &mut Function) {
    let settle = |function: &mut Function, after: &str| {
        function.tidy();
        if function.options.validate {
            function.validate(after);
        }
    };
    settle(function, "building");
    for &(pass, step) in PIPELINE {
        if !function.options.disabled.contains(pass) && step(function) {
            function.applied.insert(pass);
            settle(function, pass.name());
        }
    }
    dead::run(function);
    polls::run(function);
    settle(function, "the last pass");
}
