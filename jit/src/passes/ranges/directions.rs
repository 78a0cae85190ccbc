//! Which ways the parameters of loops may move from turn to turn.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Function, IntOp, Op, Value};

/// A parameter whose next value depends on more values than this may move either way.
const MAX_FOLLOWED: usize = 256;

/// For each parameter of a loop: whether it may move down, and up.
pub fn find_directions(function: &Function, scratch: &Bump) -> FxHashMap<Value, [bool; 2]> {
    let (predecessors, ranks) = (function.predecessors(scratch), function.ranks(scratch));
    let (mut inputs, mut turns) = (FxHashMap::default(), Vec::new());
    for &block in &function.order[1..] {
        let from = &predecessors[block.0 as usize];
        let back: Vec<BlockId> =
            from.iter().copied().filter(|from| from.goes_back_to(block, ranks)).collect();
        for (at, &parameter) in function[block].parameters.iter().enumerate() {
            match back.is_empty() {
                true => _ = inputs.insert(parameter, function.inputs(from, at).collect()),
                false => turns.extend(function.inputs(&back, at).map(|next| (parameter, next))),
            }
        }
    }
    let mut moves: FxHashMap<Value, [bool; 2]> = FxHashMap::default();
    for (parameter, next) in turns {
        let (ways, found) =
            (moves.entry(parameter).or_default(), directions(function, parameter, next, &inputs));
        *ways = [ways[0] || found[0], ways[1] || found[1]];
    }
    moves
}

/// Follows `next` back to `parameter`, through constant steps and the `inputs` of joins.
fn directions(
    function: &Function,
    parameter: Value,
    next: Value,
    inputs: &FxHashMap<Value, Vec<Value>>,
) -> [bool; 2] {
    let (mut ways, mut work, mut seen) =
        ([false; 2], vec![next], FxHashSet::from_iter([parameter]));
    while let Some(value) = work.pop() {
        if !seen.insert(value) {
            continue;
        }
        let inst = &function[value];
        let step = inst.args.get(1).and_then(|&step| function.bits(step));
        match (inst.op, step, inputs.get(&value)) {
            _ if seen.len() > MAX_FOLLOWED => return [true; 2],
            (Op::Checked(op @ (IntOp::Add | IntOp::Subtract)), Some(step), _) => {
                ways[usize::from((step > 0) == (op == IntOp::Add))] |= step != 0;
                work.push(inst.args[0]);
            }
            (.., Some(all)) => work.extend(all),
            _ => return [true; 2],
        }
    }
    ways
}
