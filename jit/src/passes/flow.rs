//! Facts that flow forwards through the blocks.
//!
//! A block gets what holds on all the edges that come from earlier blocks. A pass whose facts can
//! go stale must itself forget, at the head of a loop, what the loop may change.

use std::hash::Hash;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::facts::Fact;
use crate::ir::{BlockId, Function, Op, Test, Value};

/// Facts are copied at each branch, so a function with more blocks than this carries few of them.
const MAX_BLOCKS: usize = 600;

pub fn is_huge(function: &Function) -> bool {
    function.blocks.len() > MAX_BLOCKS
}

pub trait Facts: Clone {
    /// Keeps what also holds in `other`.
    fn meet(&mut self, other: &Self);
}

impl<K: Eq + Hash + Clone, V: PartialEq + Clone> Facts for FxHashMap<K, V> {
    fn meet(&mut self, other: &Self) {
        self.retain(|key, value| other.get(key) == Some(value));
    }
}

pub struct Flow<'s, F> {
    incoming: bumpalo::collections::Vec<'s, Option<F>>,
}

impl<'s, F: Facts> Flow<'s, F> {
    pub fn new(function: &Function, scratch: &'s Bump, entry: F) -> Self {
        let mut incoming = bumpalo::vec![in scratch; None; function.blocks.len()];
        incoming[Function::ENTRY.0 as usize] = Some(entry);
        Flow { incoming }
    }

    /// `None` for a block that nothing has been sent to.
    pub fn take(&mut self, block: BlockId) -> Option<F> {
        self.incoming[block.0 as usize].take()
    }

    pub fn send(&mut self, to: BlockId, facts: F) {
        match &mut self.incoming[to.0 as usize] {
            Some(known) => known.meet(&facts),
            empty => *empty = Some(facts),
        }
    }

    pub fn send_to_all(&mut self, targets: &[BlockId], facts: F) {
        if let Some((&last, others)) = targets.split_last() {
            others.iter().for_each(|&to| self.send(to, facts.clone()));
            self.send(last, facts);
        }
    }
}

/// Makes a test that has been decided do what it must, and says whether its instruction stays. An
/// exit ends the block: the caller drops what follows.
pub fn settle_test(function: &mut Function, block: BlockId, value: Value, truth: bool) -> bool {
    if let Some(test) = test_of(function[value].op) {
        function.assert(Fact::Answer, test, &function[value].args.clone(), truth);
    }
    match function[value].op {
        Op::Guard(_, wanted) if wanted == truth => return false,
        Op::Guard(..) => {
            function[value].op = Op::Exit;
            function[value].args.clear();
            function[block].targets.clear();
        }
        Op::Select(test) => {
            function.replace(value, function[value].args[test.operands() + usize::from(!truth)]);
            return false;
        }
        _ => {
            function[value].op = Op::Jump;
            function[value].args.clear();
            function[block].targets.remove(usize::from(truth));
        }
    }
    true
}

pub fn test_of(op: Op) -> Option<Test> {
    if let Op::Guard(test, _) | Op::Select(test) | Op::Branch(test) = op {
        Some(test)
    } else {
        None
    }
}

/// Runs `keep` on each instruction of a block, with its operands resolved, up to the first exit.
pub fn rewrite(
    function: &mut Function,
    block: BlockId,
    mut keep: impl FnMut(&mut Function, Value) -> bool,
) {
    let old = std::mem::take(&mut function[block].body);
    let mut body = Vec::with_capacity(old.len());
    for value in old {
        function.resolve_args(value);
        let stays = keep(function, value);
        body.append(&mut function.assertions.pending);
        body.extend(stays.then_some(value));
        if function[value].op == Op::Exit {
            break;
        }
    }
    function[block].body = body;
}
