//! Lets a walk along a list run ahead of its loads.
//!
//! Each `cdr` waits for the one before, which costs more than all else in a short loop. But the
//! pairs of a list often lie at one distance from each other, its *stride*. Where the profile has
//! seen that, the test for the next pair becomes a comparison with the address one stride on. The
//! processor predicts the answer and goes on with the sum, while the load only confirms it.
//!
//! Invariant: [`Test::Follows`] holds exactly where the test for a pair did, whatever the stride is.
//! It needs the pair before, so no safepoint lies between the load and the test: a collection there
//! would keep that pair, and all that it holds.

use bumpalo::Bump;
use smallvec::SmallVec;

use crate::ir::{Field, Function, Inst, Op, Test, Type, Value};

/// So many loads may wait for their tests at once.
const MAX_WAITING: usize = 4;

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    if function.insts.iter().all(|inst| inst.stride.is_none()) {
        return false;
    }
    let (predecessors, mut changed) = (function.predecessors(scratch), false);
    // The loads since the last safepoint or join, as each block ends.
    let mut waiting = vec![SmallVec::<[(Value, u8); MAX_WAITING]>::new(); function.blocks.len()];
    for &block in function.snapshot(scratch) {
        let mut loads = match predecessors[block.0 as usize][..] {
            [only] => waiting[only.0 as usize].clone(),
            _ => SmallVec::new(),
        };
        for at in 0..function[block].body.len() {
            let value = function[block].body[at];
            match function[value] {
                Inst { op: Op::Load(Field::Pair(1)), stride: Some(stride), .. } => {
                    loads.truncate(MAX_WAITING - 1);
                    loads.insert(0, (value, stride));
                }
                Inst { op, .. } if op.is_safepoint() => loads.clear(),
                _ => changed |= guess(function, value, &loads).is_some(),
            }
        }
        waiting[block.0 as usize] = loads;
    }
    changed
}

/// Rewrites `test`, if it asks whether one of the loads has given a pair.
fn guess(function: &mut Function, test: Value, loads: &[(Value, u8)]) -> Option<()> {
    let &(load, stride) = loads.iter().find(|(load, _)| function[test].args[..] == [*load])?;
    function[test].op = match function[test].op {
        Op::Branch(Test::Is(Type::PAIR)) => Op::Branch(Test::Follows(stride)),
        Op::Guard(Test::Is(Type::PAIR), true) => Op::Guard(Test::Follows(stride), true),
        _ => return None,
    };
    let previous = function[load].args[0];
    function[test].args.push(previous);
    Some(())
}
