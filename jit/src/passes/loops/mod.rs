//! Counted loops: a copy of the loop that tests little runs most of its turns.
//!
//! ```text
//! strip:     count the turns to come, and take up to 1,024 of them
//!            test, for the first and the last of those, what the loop tests each turn
//!            ── too few turns, or a test fails ──▶ original
//! copy:      run those turns, several at a time, with no poll
//!            poll, and go to strip
//! original:  the loop as it was built
//! ```
//!
//! The original runs the last turns and leaves the loop, so nothing after it changes. A test that
//! stays in the copy exits as it would from the original.
//!
//! Invariant: the copy goes over to the original only between two turns, or before its turn has had
//! an effect. It holds no safepoint, so it may keep the addresses of elements.

mod analysis;
mod cursor;
mod scalar;
mod strip;
mod vectorise;

use bumpalo::Bump;

use self::analysis::Counted;
use self::strip::Strip;
use crate::ir::{Function, Loop};
use crate::{Obstacle, Pass};

/// A function stops getting copies of its loops at so many instructions.
const MAX_INSTRUCTIONS: usize = 12_000;

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    if !function.order.iter().any(|&block| function[block].loops_long) {
        return false;
    }
    super::dead::run(function, scratch);
    let (loops, mut counted) = (function.loops(scratch), Vec::new());
    let (predecessors, ranks) = (function.predecessors(scratch), function.ranks(scratch));
    let is_innermost = |outer: &Loop| {
        loops.iter().all(|inner| inner.head == outer.head || !outer.blocks.contains(&inner.head))
    };
    for found in &loops {
        if function[found.head].loops_long && is_innermost(found) {
            match Counted::of(function, found, predecessors, ranks) {
                Ok(it) => counted.push(it),
                Err(obstacle) => function.note_obstacle(&found.blocks, obstacle),
            }
        }
    }
    for it in &counted {
        match function.insts.len() < MAX_INSTRUCTIONS {
            true => copy(function, it),
            false => function.note_obstacle(&it.blocks, Obstacle::Size),
        }
    }
    !counted.is_empty()
}

fn copy(function: &mut Function, counted: &Counted) {
    let is_on = |pass: Pass| !function.options.disabled.contains(pass);
    let at_once = if is_on(Pass::Unroll) { scalar::turns_at_once(counted) } else { 1 };
    let packed = is_on(Pass::Vectorise).then(|| vectorise::Plan::of(function, counted));
    let multiple = if matches!(packed, Some(Ok(_))) { vectorise::TURNS } else { at_once };
    let mut strip = Strip::begin(function, counted, multiple);
    let needs_scalar = match packed.map(|plan| vectorise::emit(&mut strip, &plan?)) {
        Some(Ok(may_decline)) => {
            strip.cursor.function.applied.insert(Pass::Vectorise);
            may_decline
        }
        Some(Err(obstacle)) => {
            strip.cursor.function.note_obstacle(&counted.blocks, obstacle);
            true
        }
        None => true,
    };
    if needs_scalar {
        scalar::emit(&mut strip, at_once);
        if at_once > 1 {
            function.applied.insert(Pass::Unroll);
        }
    }
}
