//! Removes the instructions and parameters whose values nothing needs.

use bumpalo::Bump;

use crate::ir::{Function, Op, Value};

pub fn run(function: &mut Function, scratch: &Bump) {
    let predecessors = function.predecessors(scratch);
    let home = scratch.alloc_slice_fill_copy(function.insts.len(), None);
    for &block in &function.order {
        for (at, parameter) in function[block].parameters.iter().enumerate() {
            home[parameter.0 as usize] = Some((block, at));
        }
    }
    let is_root =
        |&value: &Value| !function[value].op.is_removable() || function[value].state.is_some();
    let mut work: Vec<Value> = function.all_insts().filter(is_root).collect();
    let [is_needed, is_state_seen] = [function.insts.len(), function.states.len()]
        .map(|len| scratch.alloc_slice_fill_copy(len, false));
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut is_needed[value.0 as usize], true) {
            continue;
        }
        let inst = &function[value];
        match home[value.0 as usize] {
            Some((block, at)) => work.extend(function.inputs(&predecessors[block.0 as usize], at)),
            // A jump's operand is needed only if its parameter is.
            None if inst.op == Op::Jump => {}
            None => work.extend(&inst.args),
        }
        let state = inst
            .state
            .filter(|state| !std::mem::replace(&mut is_state_seen[state.0 as usize], true));
        function.each_state_use(state, &mut |used| work.push(used));
    }
    for &block in function.snapshot(scratch) {
        function[block].body.retain(|value| is_needed[value.0 as usize]);
        for at in (0..function[block].parameters.len()).rev().filter(|_| block != Function::ENTRY) {
            if !is_needed[function[block].parameters[at].0 as usize] {
                function.remove_parameter(block, &predecessors[block.0 as usize], at);
            }
        }
    }
}
