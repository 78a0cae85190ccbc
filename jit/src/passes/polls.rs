//! Decides what the function must check, and where.
//!
//! Invariant: allocation tests nothing, so every way to allocate without bound must pass a check
//! of the heap. There are three: a loop, which polls; a chain of calls, each of which is checked
//! at its entry, or by the runtime if it reaches a primitive; and a chain of returns, so code
//! that allocates after a call polls before it leaves.

use bumpalo::Bump;

use crate::ir::{BlockId, Function, Inst, Op, State, Type};

/// The worse of what the paths to a point have done since the heap was last checked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Debt {
    None,
    Called,
    AllocatedAfterCall,
}

pub fn run(function: &mut Function, scratch: &Bump) {
    let ops = || function.all_insts().map(|value| function[value].op);
    let calls = ops().any(|op| op.calls_scheme() || op.leaves() && op != Op::Return);
    let allocates = ops().any(Op::allocates);
    function.checks = crate::Checks { stack: calls, heap: allocates };

    // A poll belongs to the loop whose head it jumps to.
    for found in function.loops(scratch) {
        let body = |block: BlockId| function[block].body.clone();
        let allocates = found
            .blocks
            .iter()
            .flat_map(|&block| body(block))
            .any(|value| function[value].op.allocates());
        let turns =
            found.blocks.iter().filter(|&&block| function[block].targets[..] == [found.head]);
        for value in turns.flat_map(|&block| body(block)).collect::<Vec<_>>() {
            if let Op::Poll { heap } = &mut function[value].op {
                *heap = allocates;
            }
        }
    }

    let debts = scratch.alloc_slice_fill_copy(function.blocks.len(), Debt::None);
    // The second round brings what a loop's end owes to its exits.
    for is_last_round in [false, true] {
        for &block in function.snapshot(scratch) {
            let debt = function[block].body.iter().fold(debts[block.0 as usize], |debt, &value| {
                match function[value].op {
                    op if op.calls_scheme() => debt.max(Debt::Called),
                    Op::Poll { heap: true } => Debt::None,
                    op if op.allocates() && debt != Debt::None => Debt::AllocatedAfterCall,
                    _ => debt,
                }
            });
            function[block]
                .targets
                .iter()
                .for_each(|to| debts[to.0 as usize] = debts[to.0 as usize].max(debt));
            let end = function.end(block);
            let leaves = function[end].op.leaves();
            // A throw may enter that call's continuation again, and so close a loop.
            let may_loop = function[end].op == Op::Throw && debt == Debt::Called;
            if is_last_round && (may_loop || leaves && debt == Debt::AllocatedAfterCall) {
                let state = Some(function.add_state(State::bare(None, function.start)));
                let poll = function
                    .add(Inst { state, ..Inst::new(Op::Poll { heap: true }, &[], Type::NONE) });
                let body = &mut function[block].body;
                body.insert(body.len() - 1, poll);
            }
        }
    }
}
