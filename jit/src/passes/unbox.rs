//! Carries flonums, the parts of inexact complex numbers and the limbs of wide integers through
//! joins and loops as they are.
//!
//! A parameter is unboxed by making its box afresh at the start of its block. What unboxes that box
//! then folds, and the box itself moves down to whatever still needs it. No program can tell, since
//! even `eq?` compares numbers by value.

use bumpalo::Bump;
use kont_abi::object::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Function, Inst, Op, Operands, Shape, Test, Type, Value};

const COMPLEX: Op = Op::Allocate(Shape::Object(Kind::Complex));

/// Each parameter of a join, with its block and its inputs.
fn parameters(function: &Function, scratch: &Bump) -> Vec<(BlockId, Value, Vec<Value>)> {
    let predecessors = function.predecessors(scratch);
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
    scratch: &Bump,
    chosen: &[(BlockId, Value)],
    (op, ty, parts): (Op, Type, &[Type]),
    take_apart: impl Fn(&mut Function, Value, &mut Vec<Value>) -> Operands,
) {
    let predecessors = function.predecessors(scratch);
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
pub fn complexes(function: &mut Function, scratch: &Bump) -> bool {
    if !function.all_insts().any(|value| function[value].op == COMPLEX) {
        return false;
    }
    let mut candidates = parameters(function, scratch);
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
    split(function, scratch, &chosen, whole, |function, input, _| function[input].args.clone());
    fold(function, scratch);
    sink(function, scratch, |op| op == COMPLEX);
    true
}

/// Unboxes the parameters that are known to be flonums, and that get one which is computed here.
pub fn flonums(function: &mut Function, scratch: &Bump) -> bool {
    if !function.all_insts().any(|value| function[value].op == Op::Box) {
        return false;
    }
    let mut candidates = parameters(function, scratch);
    candidates.retain(|&(_, parameter, _)| function[parameter].ty.is(Type::FLONUM));
    let (mut chosen, mut members) = (Vec::new(), FxHashSet::default());
    while let Some(at) = candidates.iter().position(|(.., inputs)| {
        let is_computed = |input: &Value| matches!(function[*input].op, Op::Box | Op::Tag);
        inputs.iter().any(|input| is_computed(input) || members.contains(input))
    }) {
        let (block, parameter, _) = candidates.remove(at);
        members.insert(parameter);
        chosen.push((block, parameter));
    }
    split(
        function,
        scratch,
        &chosen,
        (Op::Box, Type::FLONUM, &[Type::DOUBLE]),
        |function, input, body| {
            let unbox = function.add(Inst::new(Op::Unbox { boxed: true }, &[input], Type::DOUBLE));
            body.push(unbox);
            [unbox].into_iter().collect()
        },
    );
    fold(function, scratch);

    // Deoptimisation can box a double itself.
    replace_in_states(function, |function, value| {
        if function[value].op == Op::Box { function[value].args[0] } else { value }
    });
    sink(function, scratch, |op| op == Op::Box);
    true
}

/// Unboxes the parameters that only ever get integers of up to two limbs, some of them wide.
pub fn integers(function: &mut Function, scratch: &Bump) -> bool {
    let is_box = |op: Op| matches!(op, Op::BoxInteger(_));
    if !function.all_insts().any(|value| is_box(function[value].op)) {
        return false;
    }
    let mut candidates = parameters(function, scratch);
    candidates.retain(|&(_, parameter, _)| !function[parameter].ty.is(Type::FIXNUM));
    // The limbs that each parameter needs: none for a fixnum, and `MANY` if it may be anything.
    const MANY: u8 = 3;
    let mut limbs: FxHashMap<Value, u8> = candidates.iter().map(|it| (it.1, 0)).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (_, parameter, inputs) in &candidates {
            let of_input = |&input: &Value| match function.width(input) {
                Some(width) => width.div_ceil(64).min(MANY.into()) as u8,
                None if function[input].ty.is(Type::FIXNUM) => 0,
                None => limbs.get(&input).copied().unwrap_or(MANY),
            };
            let most = inputs.iter().map(of_input).max().unwrap_or(0);
            has_grown |= limbs.insert(*parameter, most) != Some(most);
        }
    }
    for of in 1..MANY {
        let chosen = candidates.iter().filter(|it| limbs[&it.1] == of).map(|it| (it.0, it.1));
        let parts = &[Type::INTEGER; MANY as usize][..=of.into()];
        let whole = (Op::BoxInteger(64 * u16::from(of)), Type::EXACT_INTEGER, parts);
        split(function, scratch, &chosen.collect::<Vec<_>>(), whole, |function, input, body| {
            let limb = |index| {
                Inst::new(Op::Limb { index, of, is_natural: false }, &[input], Type::INTEGER)
            };
            let words: Operands = (0..=of).map(|index| function.add(limb(index))).collect();
            body.extend(&words);
            words
        });
    }
    // A sign that is always zero is now a parameter with one input. Once that has gone, more folds.
    fold(function, scratch);
    function.tidy(scratch);
    fold(function, scratch);

    let mut virtuals = FxHashMap::default();
    replace_in_states(function, |function, value| match is_box(function[value].op) {
        true => *virtuals.entry(value).or_insert_with(|| {
            function.add(Inst { op: Op::Virtual(Shape::Integer), ..function[value].clone() })
        }),
        false => value,
    });
    sink(function, scratch, is_box);
    true
}

/// Changes the values that states hold, also those within virtual objects.
fn replace_in_states(function: &mut Function, mut by: impl FnMut(&mut Function, Value) -> Value) {
    for state in 0..function.states.len() {
        for at in 0..function.states[state].registers.len() {
            let held = function.states[state].registers[at].1;
            function.states[state].registers[at].1 = by(function, held);
        }
    }
    for value in (0..function.insts.len() as u32).map(Value) {
        if matches!(function[value].op, Op::Virtual(_)) {
            let fields = function[value].args.clone();
            function[value].args = fields.into_iter().map(|field| by(function, field)).collect();
        }
    }
}

fn fold(function: &mut Function, scratch: &Bump) {
    for &block in function.snapshot(scratch) {
        super::flow::rewrite(function, block, |function, value| {
            let inst = function[value].clone();
            if let Op::Guard(test @ Test::Fits { .. }, wanted) = inst.op {
                return function.decide(test, &inst.args) != Some(wanted);
            }
            let same = function.simplify(&inst);
            same.inspect(|&same| function.replace(value, same)).is_none()
        });
    }
    function.resolve_all();
}

/// Repeats each box in the blocks that use it, where they run no more often than its own.
fn sink(function: &mut Function, scratch: &Bump, is_box: impl Fn(Op) -> bool) {
    let mut home = FxHashMap::default();
    for &block in function.snapshot(scratch) {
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
            home.extend(is_box(function[value].op).then_some((value, block)));
            body.push(value);
        }
        function[block].body = body;
    }
}
