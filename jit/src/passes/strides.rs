//! Lets a walk along a list run ahead of its loads.
//!
//! Each `cdr` waits for the one before, which costs more than all else in a short loop. But the
//! pairs of a list often lie at one distance from each other, its *stride*. Where the profile has
//! seen that, the test for the next pair becomes a comparison with the address one stride on. The
//! processor predicts the answer and goes on with the sum, while the load only confirms it.
//!
//! Invariant: [`Test::Follows`] holds exactly where the test for a pair did, whatever the stride is.

use bumpalo::Bump;

use crate::ir::{Field, Function, Inst, Op, Test, Type, Value};

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let mut changed = false;
    for &block in function.snapshot(scratch) {
        for at in 0..function[block].body.len() {
            let test = function[block].body[at];
            let make: fn(Test) -> Op = match function[test].op {
                Op::Branch(Test::Is(Type::PAIR)) => Op::Branch,
                Op::Guard(Test::Is(Type::PAIR), true) => |test| Op::Guard(test, true),
                _ => continue,
            };
            let next = function[test].args[0];
            if let Inst { op: Op::Load(Field::Pair(1)), stride: Some(stride), .. } = function[next]
                && is_soon(function, next, test)
            {
                let previous = function[next].args[0];
                function[test].op = make(Test::Follows(stride));
                function[test].args.push(previous);
                changed = true;
            }
        }
    }
    changed
}

/// Whether the test comes so soon after the load that the pair before may as well stay alive.
fn is_soon(function: &Function, load: Value, test: Value) -> bool {
    const MAX_DISTANCE: u32 = 48;
    test.0.wrapping_sub(load.0) <= MAX_DISTANCE
        && !(load.0..test.0).any(|between| function[Value(between)].op.calls_scheme())
}
