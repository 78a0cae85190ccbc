//! Removes each store that the same block overwrites before anything could see it.

use bumpalo::Bump;

use super::carry::load_of;
use crate::ir::{Function, Op, Value};

/// So many slots are tracked at once, which keeps the pass linear.
const MAX_TRACKED: usize = 6;

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let mut changed = false;
    for &block in function.snapshot(scratch) {
        let mut body = std::mem::take(&mut function[block].body);
        changed |= remove_overwritten(function, &mut body);
        function[block].body = body;
    }
    changed
}

fn remove_overwritten(function: &Function, body: &mut Vec<Value>) -> bool {
    let (mut overwritten, length) = (Vec::<(Op, &[Value])>::new(), body.len());
    body.reverse();
    body.retain(|&value| {
        let inst = &function[value];
        let Some(load) = load_of(inst) else {
            let reads = inst.op.row().reads;
            overwritten.retain(|it| inst.state.is_none() && !it.0.row().reads.overlaps(reads));
            return true;
        };
        let is_dead = overwritten.contains(&load);
        overwritten.extend((overwritten.len() < MAX_TRACKED).then_some(load));
        !is_dead
    });
    body.reverse();
    body.len() < length
}
