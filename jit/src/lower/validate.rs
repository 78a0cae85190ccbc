//! Checks the function that Cranelift is given.
//!
//! Cranelift believes that a Scheme callee preserves some registers, and would keep a value there.
//! No callee does, and the collector would not see the value. So none may be live across the call.

use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, Value, ValueDef};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn check(function: &Function, isa: &dyn TargetIsa) -> Result<(), String> {
    cranelift_codegen::verify_function(function, isa).map_err(|errors| errors.to_string())?;
    match live_across_call(function) {
        Some((value, call)) => {
            Err(format!("{value} is live across `{}`", function.dfg.display_inst(call)))
        }
        None => Ok(()),
    }
}

fn is_scheme_call(function: &Function, inst: Inst) -> bool {
    let signature = function.dfg.call_signature(inst);
    signature.is_some_and(|it| function.dfg.signatures[it].call_conv == CallConv::Tail)
}

/// Walks back from each use to the definition, and gives the first Scheme call on the way.
fn live_across_call(function: &Function) -> Option<(Value, Inst)> {
    let (layout, graph) = (&function.layout, ControlFlowGraph::with_function(function));
    let last_call = |block| layout.block_insts(block).rfind(|&it| is_scheme_call(function, it));
    let last_calls: FxHashMap<Block, Inst> =
        layout.blocks().filter_map(|block| Some((block, last_call(block)?))).collect();
    if last_calls.is_empty() {
        return None;
    }
    let mut live_at_entry: FxHashSet<(Block, Value)> = FxHashSet::default();
    // Each has a block in which a value is needed, and the last call before that point.
    let mut needs: Vec<(Value, Block, Option<Inst>)> = Vec::new();
    for block in layout.blocks() {
        let mut call = None;
        for inst in layout.block_insts(block) {
            needs.extend(function.dfg.inst_values(inst).map(|value| (value, block, call)));
            call = Some(inst).filter(|&inst| is_scheme_call(function, inst)).or(call);
        }
    }
    while let Some((value, block, call)) = needs.pop() {
        let (home, definition) = match function.dfg.value_def(value) {
            ValueDef::Result(inst, _) => (layout.inst_block(inst), Some(inst)),
            ValueDef::Param(block, _) => (Some(block), None),
            ValueDef::Union(..) => unreachable!("only Cranelift's optimiser makes unions"),
        };
        let is_home = home == Some(block);
        match call {
            Some(call)
                if is_home && definition.is_some_and(|it| layout.pp_cmp(call, it).is_le()) => {}
            Some(call) => return Some((value, call)),
            None if is_home || !live_at_entry.insert((block, value)) => {}
            None => needs.extend(
                graph
                    .pred_iter(block)
                    .map(|it| (value, it.block, last_calls.get(&it.block).copied())),
            ),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, types};
    use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

    use super::*;

    /// A loop that calls its parameter. `next` chooses what the next turn gets, from the function's
    /// parameter, the loop's own and the call's result. Says whether that is live across the call.
    fn is_refused(convention: CallConv, next: fn([Value; 3]) -> Value) -> bool {
        let (mut function, mut scratch) = (Function::new(), FunctionBuilderContext::new());
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let [entry, head, tail] = [(); 3].map(|()| builder.create_block());
        let [outer, own] = [entry, head].map(|it| builder.append_block_param(it, types::I64));
        let returns = vec![AbiParam::new(types::I64)];
        let signature =
            builder.import_signature(Signature { returns, ..Signature::new(convention) });
        builder.switch_to_block(entry);
        builder.ins().jump(head, &[outer.into()]);
        builder.switch_to_block(head);
        let call = builder.ins().call_indirect(signature, own, &[]);
        let next = next([outer, own, builder.inst_results(call)[0]]);
        builder.ins().jump(tail, &[]);
        builder.switch_to_block(tail);
        builder.ins().jump(head, &[next.into()]);
        live_across_call(&function).is_some_and(|found| found == (next, call))
    }

    #[test]
    fn only_its_result_outlives_a_scheme_call() {
        assert!(is_refused(CallConv::Tail, |[outer, _, _]| outer));
        assert!(is_refused(CallConv::Tail, |[_, own, _]| own));
        assert!(!is_refused(CallConv::Tail, |[_, _, result]| result));
    }

    #[test]
    fn anything_may_outlive_a_call_of_a_helper() {
        assert!(!is_refused(CallConv::SystemV, |[outer, _, _]| outer));
    }
}
