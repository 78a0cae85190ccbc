//! Keeps a variable that a loop assigns in a register from turn to turn.
//!
//! The variable is a global, a box or a field. Its loads become a parameter of the loop, which the
//! later passes can then type and unbox. The stores stay, so that an exit finds it up to date.

use kont_abi::object::Kind;

use crate::ir::{Field, Function, Inst, Memory, Op, Operands, Type, Value};

/// The load that reads what a store has written, with its operands.
pub fn load_of(store: &Inst) -> Option<(Op, &[Value])> {
    match store.op {
        Op::StoreCell(cell) => Some((Op::LoadCell(cell), &[])),
        // A vector may have become flat by the end of a turn.
        Op::Store {
            field: Field::Object(Kind::Vector, _) | Field::Cursor(_) | Field::Byte,
            ..
        } => None,
        Op::Store { field, .. } => Some((Op::Load(field), &store.args[..1])),
        _ => None,
    }
}

/// The loads that are worth carrying round a loop with these instructions.
pub fn candidates<'a>(insts: impl Iterator<Item = &'a Inst> + Clone) -> Vec<(Op, Operands)> {
    let mut loads = Vec::new();
    if insts.clone().all(|inst| inst.op.row().writes != Memory::Everything) {
        for (op, args) in insts.filter_map(load_of) {
            let load = (op, args.into());
            loads.extend((loads.len() < MAX_CARRIED && !loads.contains(&load)).then_some(load));
        }
    }
    loads
}

/// More would only crowd other values out of their registers.
const MAX_CARRIED: usize = 6;

/// A fresh load, before the jump that ends a turn which has lost track of the variable.
pub fn reload(
    function: &mut Function,
    body: &mut Vec<Value>,
    (op, args): &(Op, Operands),
) -> Value {
    let load = function.add(Inst::new(*op, args, Type::ANY));
    body.insert(body.len() - 1, load);
    load
}
