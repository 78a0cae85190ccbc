//! Drops the write barrier of a store into an object that is sure to be young: one that this code
//! has allocated since the last safepoint.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Fact;
use super::flow::{self, Flow};
use crate::ir::{Function, Op, Test, Value};

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    // Every loop polls.
    let heads: FxHashSet<_> = function.loops(scratch).iter().map(|found| found.head).collect();
    let (mut flow, mut changed) =
        (Flow::new(function, scratch, FxHashMap::<Value, ()>::default()), false);
    for &block in function.snapshot(scratch) {
        let mut young = flow.take(block).filter(|_| !heads.contains(&block)).unwrap_or_default();
        flow::rewrite(function, block, |function, value| {
            let inst = &mut function[value];
            match &mut inst.op {
                Op::Allocate(_) => _ = young.insert(value, ()),
                Op::Store { barrier, .. } | Op::StoreElement { barrier, .. }
                    if young.contains_key(&inst.args[0]) =>
                {
                    changed |= std::mem::replace(barrier, false);
                    let object = inst.args[0];
                    function.assert(Fact::Youth, Test::Young, &[object], true);
                }
                op if op.is_safepoint() => young.clear(),
                _ => {}
            }
            true
        });
        flow.send_to_all(&function[block].targets, young);
    }
    changed
}
