//! Carries flonums, and the parts of inexact complex numbers, through joins and loops as they are.
//!
//! A parameter is unboxed by making its box afresh at the start of its block. What unboxes that box
//! then folds, and the box itself moves down to whatever still needs it. No program can tell, since
//! even `eq?` compares numbers by value.

use kont_abi::object::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Function, Inst, Op, Operands, Shape, Type, Value};

const COMPLEX: Op = Op::Allocate(Shape::Object(Kind::Complex));

/// Each parameter of a join, with its block and its inputs.
fn parameters(function: &Function) -> Vec<(BlockId, Value, Vec<Value>)> {
    let predecessors = function.predecessors();
    let of_block = |&block: &BlockId| {
        let from = &predecessors[block.0 as usize];
        let parameters = function[block].parameters.iter().enumerate();
        parameters
            .map(move |(at, &parameter)| (block, parameter, function.inputs(from, at).collect()))
    };
    function.order[1..].iter().flat_map(of_block).collect()
}

/// Replaces each chosen parameter by `op` on new parameters of the types `parts`. `take_apart`
/// gives the parts of an input, and may append instructions to the block that passes it.
fn split(
    function: &mut Function,
    chosen: &[(BlockId, Value)],
    (op, ty, parts): (Op, Type, &[Type]),
    take_apart: impl Fn(&mut Function, Value, &mut Vec<Value>) -> Operands,
) {
    let predecessors = function.predecessors();
    for &(block, parameter) in chosen {
        let parts: Operands = parts.iter().map(|&ty| function.add_parameter(block, ty)).collect();
        let whole = function.add(Inst::new(op, &parts, ty));
        function[block].body.insert(0, whole);
        function.replace(parameter, whole);
    }
    for &(block, parameter) in chosen {
        let from = &predecessors[block.0 as usize];
        let at = function[block]
            .parameters
            .iter()
            .position(|&found| found == parameter)
            .expect("its own");
        for &predecessor in from {
            let mut body = std::mem::take(&mut function[predecessor].body);
            let jump = body.pop().expect("a jump");
            let parts = take_apart(function, function.resolve(function[jump].args[at]), &mut body);
            function[jump].args.extend(parts);
            body.push(jump);
            function[predecessor].body = body;
        }
        function.remove_parameter(block, from, at);
    }
}

/// Splits the parameters that only ever get complex numbers which are made here.
pub fn complexes(function: &mut Function) -> bool {
    if !function.all_insts().any(|value| function[value].op == COMPLEX) {
        return false;
    }
    let mut candidates = parameters(function);
    loop {
        let members: FxHashSet<Value> =
            candidates.iter().map(|&(_, parameter, _)| parameter).collect();
        candidates.retain(|(.., inputs)| {
            inputs.iter().all(|&input| function[input].op == COMPLEX || members.contains(&input))
        });
        if candidates.len() == members.len() {
            break;
        }
    }
    let chosen: Vec<_> =
        candidates.into_iter().map(|(block, parameter, _)| (block, parameter)).collect();
    let whole = (COMPLEX, Type::of_kind(Kind::Complex), &[Type::ANY; 2][..]);
    split(function, &chosen, whole, |function, input, _| function[input].args.clone());
    fold(function);
    sink(function, COMPLEX);
    true
}

/// Unboxes the parameters that are known to be flonums, and that get one which is computed here.
pub fn flonums(function: &mut Function) -> bool {
    if !function.all_insts().any(|value| function[value].op == Op::Box) {
        return false;
    }
    let mut candidates = parameters(function);
    candidates.retain(|&(_, parameter, _)| function[parameter].ty.is(Type::FLONUM));
    let (mut chosen, mut members) = (Vec::new(), FxHashSet::default());
    while let Some(at) = candidates.iter().position(|(.., inputs)| {
        inputs.iter().any(|&input| function[input].op == Op::Box || members.contains(&input))
    }) {
        let (block, parameter, _) = candidates.remove(at);
        members.insert(parameter);
        chosen.push((block, parameter));
    }
    split(function, &chosen, (Op::Box, Type::FLONUM, &[Type::DOUBLE]), |function, input, body| {
        let unbox = function.add(Inst::new(Op::Unbox { boxed: true }, &[input], Type::DOUBLE));
        body.push(unbox);
        [unbox].into_iter().collect()
    });
    fold(function);

    // Deoptimisation can box a double itself.
    let bare = |function: &Function, value: Value| {
        if function[value].op == Op::Box { function[value].args[0] } else { value }
    };
    for state in 0..function.states.len() {
        for at in 0..function.states[state].registers.len() {
            function.states[state].registers[at].1 =
                bare(function, function.states[state].registers[at].1);
        }
    }
    for value in (0..function.insts.len() as u32).map(Value) {
        if matches!(function[value].op, Op::Virtual(_)) {
            function[value].args =
                function[value].args.iter().map(|&field| bare(function, field)).collect();
        }
    }
    sink(function, Op::Box);
    true
}

fn fold(function: &mut Function) {
    for block in function.order.clone() {
        super::flow::rewrite(function, block, |function, value| {
            let same = function.simplify(&function[value].clone());
            same.inspect(|&same| function.replace(value, same)).is_none()
        });
    }
    function.resolve_all();
}

/// Repeats each `op` in the blocks that use it, where they run no more often than its own.
fn sink(function: &mut Function, op: Op) {
    let mut home = FxHashMap::default();
    for block in function.order.clone() {
        let (mut body, mut copies) = (Vec::new(), FxHashMap::default());
        for value in std::mem::take(&mut function[block].body) {
            for at in 0..function[value].args.len() {
                let arg = function[value].args[at];
                let is_colder = |&from: &BlockId| {
                    from != block && function[block].frequency <= function[from].frequency
                };
                if home.get(&arg).is_some_and(is_colder) {
                    function[value].args[at] = *copies.entry(arg).or_insert_with(|| {
                        body.push(function.add(function[arg].clone()));
                        body[body.len() - 1]
                    });
                }
            }
            home.extend((function[value].op == op).then_some((value, block)));
            body.push(value);
        }
        function[block].body = body;
    }
}
