//! Reuses values that have been computed, loaded or stored on every path before.
//!
//! With a peeled loop this also hoists: what the first turn has computed is there for the others,
//! unless the loop writes it. A variable that it does write may be [carried](super::carry) round.
//!
//! Invariant: a store forgets every load that may be of the same slot, and a call forgets all but
//! what a closure has captured. Even a pure value is forgotten there, since computing it again is
//! cheaper than saving it.

use bumpalo::Bump;
use kont_abi::object::Kind;
use rustc_hash::FxHashMap;

use super::carry;
use super::flow::{self, Flow};
use crate::ir::{Class, Field, Function, Inst, Memory, Op, Type, Value};

/// An operation, its first operands, and the type of its result.
type Key = (Op, [Option<Value>; 4], Type);
type Available = FxHashMap<Key, Value>;

/// The most that a huge function carries from block to block.
const FEW: usize = 32;

fn key(op: Op, args: &[Value], ty: Type) -> Key {
    (op, std::array::from_fn(|at| args.get(at).copied()), ty)
}

/// A guard of a test that reads no memory is left to the passes that know its consequences.
fn is_reusable(op: Op) -> bool {
    let row = op.row();
    op.is_repeatable() && (row.gives != Class::Void || row.reads != Memory::Nothing)
}

/// Whether a value that `read` has given is of no more use after `write`.
fn forgets(write: Op, read: Op) -> bool {
    match write {
        // What a closure has captured is mostly guarded, and the guard would be lost with it.
        _ if write.calls_scheme() => !matches!(read, Op::Load(Field::Captured(_))),
        _ => write.row().writes.overlaps(read.row().reads),
    }
}

/// Whether a later pass may make a vector flat before a loop that holds it.
fn may_flatten(op: Op) -> bool {
    matches!(op, Op::LoadFlonum { .. } | Op::StoreFlonum { .. })
}

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let (mut written, mut carried) = (FxHashMap::<_, Vec<Op>>::default(), FxHashMap::default());
    for found in function.loops(scratch) {
        let insts =
            found.blocks.iter().flat_map(|&block| &function[block].body).map(|&it| &function[it]);
        let ops = insts.clone().map(|inst| inst.op);
        written.insert(found.head, ops.filter(|&op| op.has_effect() || may_flatten(op)).collect());
        carried.insert(found.head, carry::candidates(insts));
    }
    let (predecessors, ranks) = (function.predecessors(scratch), function.ranks(scratch));
    let (mut flow, mut changed) = (Flow::new(function, scratch, Available::default()), false);
    for &block in function.snapshot(scratch) {
        let Some(mut available) = flow.take(block) else { continue };
        if let (Some(writes), Some(loads)) = (written.get(&block), carried.get_mut(&block)) {
            let mut entries = predecessors[block.0 as usize].to_vec();
            entries.retain(|from| !from.goes_back_to(block, ranks));
            loads.iter_mut().flat_map(|it| &mut it.1).for_each(|it| *it = function.resolve(*it));
            loads.retain(|(op, args)| {
                // The fields of an object that is made here are left to escape analysis.
                let is_fresh = args.iter().any(|&object| function[object].op.bumps());
                let first = available.get(&key(*op, args, Type::ANY)).filter(|_| !is_fresh);
                let jumps: Vec<Value> = entries.iter().map(|&from| function.end(from)).collect();
                jumps.into_iter().for_each(|jump| function[jump].args.extend(first.copied()));
                first.is_some()
            });
            let is_stale = |write: Op, read: Op| {
                forgets(write, read)
                    || may_flatten(write) && read.row().reads == Memory::Layout(Kind::Vector)
            };
            available.retain(|&(read, ..), _| !writes.iter().any(|&write| is_stale(write, read)));
            for (op, args) in loads {
                available
                    .insert(key(*op, args, Type::ANY), function.add_parameter(block, Type::ANY));
                changed = true;
            }
        }
        flow::rewrite(function, block, |function, value| {
            look_through_boolean(function, value);
            let inst = function[value].clone();
            if let Some(truth) =
                flow::test_of(inst.op).and_then(|test| function.decide(test, &inst.args))
            {
                changed = true;
                return flow::settle_test(function, block, value, truth);
            }
            let own = key(inst.op, &inst.args, inst.ty);
            let is_reusable = is_reusable(inst.op);
            let same = function
                .simplify(&inst)
                .or_else(|| is_reusable.then(|| available.get(&own).copied())?);
            match same {
                Some(same) => function.replace(value, same),
                None if is_reusable => _ = available.insert(own, value),
                None => learn(function, &mut available, value, &inst),
            }
            changed |= same.is_some();
            same.is_none()
        });
        let mut body = std::mem::take(&mut function[block].body);
        if let [head] = function[block].targets[..]
            && block.goes_back_to(head, ranks)
        {
            for load in &carried[&head] {
                let known = available.get(&key(load.0, &load.1, Type::ANY)).copied();
                let next = known.unwrap_or_else(|| carry::reload(function, &mut body, load));
                function[body[body.len() - 1]].args.push(next);
            }
        }
        function[block].body = body;
        if flow::is_huge(function) && available.len() > FEW {
            available = Available::default();
        }
        flow.send_to_all(&function[block].targets, available);
    }
    changed
}

/// Turns a test of a boolean into the test that has made the boolean.
fn look_through_boolean(function: &mut Function, value: Value) {
    let Op::Guard(test, wanted) = function[value].op else { return };
    if let Some((inner, operands, agrees)) = function.underlying(test, &function[value].args) {
        (function[value].args, function[value].op) =
            (operands.into(), Op::Guard(inner, wanted == agrees));
    }
}

/// Notes what an instruction does to memory.
fn learn(function: &Function, available: &mut Available, value: Value, inst: &Inst) {
    if inst.op.has_effect() {
        // Two objects that are both made here are different ones.
        let is_fresh = |object: Value| matches!(function[object].op, Op::Allocate(_));
        let target = inst
            .args
            .first()
            .copied()
            .filter(|&object| matches!(inst.op, Op::Store { .. }) && is_fresh(object));
        let is_apart =
            |object: Option<Value>| target.zip(object).is_some_and(|(a, b)| a != b && is_fresh(b));
        available.retain(|&(read, args, _), _| !forgets(inst.op, read) || is_apart(args[0]));
    }
    let mut holds = |op: Op, args: &[Value], ty: Type, contents: Value| {
        available.insert(key(op, args, ty), contents)
    };
    match (inst.op, &inst.args[..]) {
        (Op::Allocate(shape), operands) if shape.field(0).is_mutable() => {
            for (index, &contents) in shape.fields(operands).iter().enumerate() {
                holds(Op::Load(shape.field(index)), &[value], Type::ANY, contents);
            }
        }
        (Op::Store { field, .. }, &[object, contents]) => {
            _ = holds(Op::Load(field), &[object], Type::ANY, contents)
        }
        (Op::StoreCell(cell), &[contents]) => {
            _ = holds(Op::LoadCell(cell), &[], Type::ANY, contents)
        }
        // The other kinds may round or cut what is stored.
        (
            Op::StoreElement { kind: kind @ (Kind::Vector | Kind::F64Vector), .. },
            &[object, index, contents],
        ) => {
            let ty = if function[contents].ty == Type::DOUBLE { Type::DOUBLE } else { Type::ANY };
            holds(Op::LoadElement(kind), &[object, index], ty, contents);
        }
        (Op::StoreFlonum { .. }, &[vector, index, double]) => {
            for boxed in [false, true] {
                holds(Op::LoadFlonum { boxed }, &[vector, index], Type::DOUBLE, double);
            }
        }
        _ => {}
    }
}
