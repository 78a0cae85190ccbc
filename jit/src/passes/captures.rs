//! Captures a continuation only on the paths where it may outlive the frame.
//!
//! A capture gives the continuation of the frame that makes it, and that stays the same for as long
//! as the frame lives. So it can wait until something takes hold of it, and so can the closure that
//! `call/cc` wraps around it. Until then a throw to it is a return, and an exit describes both as
//! virtual objects. A continuation that only escapes from inlined code is never made.
//!
//! Invariant: once a closure has been made, no exit describes a copy of it.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Control, Dominators, Function, Inst, Op, Shape, StateId, Value};

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let is_capture = |value: &Value| function[*value].op == Op::Capture;
    let may_wait = |value: &Value| match function[*value].op {
        Op::Allocate(Shape::Closure { .. }) => function[*value].args.iter().any(is_capture),
        _ => is_capture(value),
    };
    let of_block = |&block: &BlockId| function[block].body.iter().map(move |&value| (value, block));
    let candidates: Vec<_> =
        function.order.iter().flat_map(of_block).filter(|(value, _)| may_wait(value)).collect();
    if candidates.is_empty() {
        return false;
    }
    let (dominators, mut changed) = (function.dominators(scratch), false);
    // A closure moves first, and so makes way for the capture that it holds.
    for &(value, home) in candidates.iter().rev() {
        let target = latest_block(function, &dominators, value, home);
        if target == Some(home) {
            continue;
        }
        function[home].body.retain(|&other| other != value);
        target.inspect(|&target| function[target].body.insert(0, value));
        let is_made = |block| target.is_some_and(|target| dominators.dominates(target, block));
        let without = function.snapshot(scratch).iter().copied().filter(|&block| !is_made(block));
        do_without(function, value, without);
        changed = true;
    }
    changed
}

/// Whether `user` cannot do with a description of `value`, or with a return in place of a throw.
fn needs(function: &Function, user: Value, value: Value) -> bool {
    let inst = &function[user];
    match inst.op {
        Op::Throw if function[value].op == Op::Capture => inst.args[1] == value,
        op if op.row().control == Control::Calls => mentions(function, user, value),
        _ => inst.args.contains(&value),
    }
}

fn mentions(function: &Function, user: Value, value: Value) -> bool {
    let mut is_found = false;
    function.each_use(user, |used| is_found |= used == value);
    is_found
}

/// The block at whose start `value` is best made, or `None` if nothing needs it.
fn latest_block(
    function: &Function,
    dominators: &Dominators,
    value: Value,
    home: BlockId,
) -> Option<BlockId> {
    let has = |block: BlockId, test: fn(&Function, Value, Value) -> bool| {
        function[block].body.iter().any(|&user| test(function, user, value))
    };
    let needy = function.order.iter().copied().filter(|&block| has(block, needs));
    let mut target = needy.reduce(|a, b| dominators.common(a, b))?;
    // It must not be made in each turn of a loop, nor be wanted where that path joins another.
    let would_repeat = |target: BlockId| {
        let is_unsure = |block| !dominators.dominates(target, block) && has(block, mentions);
        let later = reachable(function, target, home);
        later.contains(&target) || later.into_iter().any(is_unsure)
    };
    while target != home && would_repeat(target) {
        target = dominators.immediate(target);
    }
    Some(target)
}

/// The blocks that can follow `start` before control comes to `end`.
fn reachable(function: &Function, start: BlockId, end: BlockId) -> FxHashSet<BlockId> {
    let (mut seen, mut work) = (FxHashSet::default(), vec![start]);
    while let Some(block) = work.pop() {
        work.extend(
            function[block].targets.iter().filter(|&&next| next != end && seen.insert(next)),
        );
    }
    seen
}

/// Rewrites the blocks in which `value` has not been made.
fn do_without(function: &mut Function, value: Value, blocks: impl Iterator<Item = BlockId>) {
    let shape = if let Op::Allocate(shape) = function[value].op { shape } else { Shape::CALLERS };
    let description = Inst { op: Op::Virtual(shape), state: None, ..function[value].clone() };
    let values = FxHashMap::from_iter([(value, function.add(description))]);
    let mut substitution = Substitution { values, states: FxHashMap::default() };
    for block in blocks {
        for user in function[block].body.clone() {
            function[user].state = function[user].state.map(|id| substitution.state(function, id));
            if function[user].op == Op::Throw && function[user].args[0] == value {
                function[user].op = Op::Return;
                function[user].args.remove(0);
            }
        }
    }
}

/// Copies the states and the virtual objects that hold a value, since other blocks may share them.
struct Substitution {
    values: FxHashMap<Value, Value>,
    states: FxHashMap<StateId, StateId>,
}

impl Substitution {
    fn value(&mut self, function: &mut Function, value: Value) -> Value {
        if matches!(function[value].op, Op::Virtual(_)) && !self.values.contains_key(&value) {
            let mut inst = function[value].clone();
            inst.args.iter_mut().for_each(|field| *field = self.value(function, *field));
            let copy = if inst.args == function[value].args { value } else { function.add(inst) };
            self.values.insert(value, copy);
        }
        self.values.get(&value).copied().unwrap_or(value)
    }

    fn state(&mut self, function: &mut Function, id: StateId) -> StateId {
        if !self.states.contains_key(&id) {
            let mut state = function[id].clone();
            state.caller = state.caller.map(|caller| self.state(function, caller));
            state.registers.iter_mut().for_each(|(_, held)| *held = self.value(function, *held));
            let copy = function.revise_state(id, state);
            self.states.insert(id, copy);
        }
        self.states[&id]
    }
}
