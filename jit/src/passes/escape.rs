//! Escape analysis: an object that is only read, written and named in states is never allocated.
//! Its fields become values, and a state describes it so that deoptimisation can make it.
//!
//! Invariant: an object with identity is not virtual across a call. That call's continuation might
//! be entered twice, and each entry would make an object of its own.

use bumpalo::Bump;
use kont_abi::instruction::Reg;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Function, Inst, Op, Operands, Shape, StateId, Type, Value};

/// A virtual object unfolds into at most so many, since those who read a state walk it as a tree.
const MAX_UNFOLDED: usize = 256;

/// The fields of each virtual object at one point.
type Contents = FxHashMap<Value, Operands>;

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let virtuals = find_virtuals(function);
    if virtuals.is_empty() {
        return false;
    }
    let (predecessors, ranks) = (function.predecessors(scratch), function.ranks(scratch));
    let stored: FxHashMap<BlockId, FxHashSet<(Value, usize)>> = function
        .loops(scratch)
        .iter()
        .map(|found| {
            let insts = found
                .blocks
                .iter()
                .flat_map(|&block| &function[block].body)
                .map(|&value| &function[value]);
            let slot = |inst: &Inst| {
                if let Op::Store { field, .. } = inst.op {
                    Some((inst.args[0], field.index()))
                } else {
                    None
                }
            };
            (found.head, insts.filter_map(slot).collect())
        })
        .collect();

    let mut at_end: Vec<Contents> = vec![Contents::default(); function.blocks.len()];
    // Each new parameter's block, and the slot that it carries.
    let mut carried = Vec::new();
    let mut states = FxHashMap::default();
    for &block in function.snapshot(scratch) {
        let from =
            predecessors[block.0 as usize].iter().filter(|from| !from.goes_back_to(block, ranks));
        let earlier: Vec<&Contents> = from.map(|from| &at_end[from.0 as usize]).collect();
        let mut contents = earlier.first().copied().cloned().unwrap_or_default();
        contents.retain(|object, _| earlier.iter().all(|theirs| theirs.contains_key(object)));
        let mut objects: Vec<Value> = contents.keys().copied().collect();
        objects.sort_unstable();
        for object in objects.into_iter().filter(|_| predecessors[block.0 as usize].len() > 1) {
            for (index, field) in contents.get_mut(&object).expect("a key").iter_mut().enumerate() {
                if earlier.iter().any(|theirs| theirs[&object][index] != *field)
                    || stored.get(&block).is_some_and(|slots| slots.contains(&(object, index)))
                {
                    *field = function.add_parameter(block, Type::ANY);
                    carried.push((block, object, index));
                }
            }
        }
        super::flow::rewrite(function, block, |function, value| {
            let Inst { op, args, state, .. } = function[value].clone();
            match (op, args.first().and_then(|object| contents.get_mut(object))) {
                (Op::Allocate(_), _) if virtuals.contains(&value) => {
                    _ = contents.insert(value, args)
                }
                (Op::Load(field), Some(fields)) => function.replace(value, fields[field.index()]),
                (Op::Store { field, .. }, Some(fields)) => fields[field.index()] = args[1],
                _ => {
                    // Nothing is stored between two instructions that share a state.
                    let mut described =
                        |state| describe(function, state, &contents, &mut FxHashMap::default());
                    let state =
                        state.map(|state| *states.entry(state).or_insert_with(|| described(state)));
                    function[value].state = state;
                    return true;
                }
            }
            false
        });
        at_end[block.0 as usize] = contents;
    }
    for (block, object, index) in carried {
        for &from in &predecessors[block.0 as usize] {
            let jump = function.end(from);
            function[jump].args.push(at_end[from.0 as usize][&object][index]);
        }
    }
    true
}

fn find_virtuals(function: &Function) -> FxHashSet<Value> {
    let shape_of = |value: Value| match function[value].op {
        Op::Allocate(shape) if shape != Shape::Instance => Some(shape),
        _ => None,
    };
    let mut virtuals: FxHashSet<Value> =
        function.all_insts().filter(|&value| shape_of(value).is_some()).collect();
    let (mut escaping, mut accessed, mut across_calls) = (Vec::new(), Vec::new(), Vec::new());
    let mut unfolded = FxHashMap::default();
    for value in function.all_insts() {
        let inst = &function[value];
        match inst.op {
            Op::Allocate(shape) if shape != Shape::Instance => {
                let parts: usize = inst.args.iter().filter_map(|arg| unfolded.get(arg)).sum();
                unfolded.insert(value, 1 + parts.min(MAX_UNFOLDED));
                escaping.extend((parts >= MAX_UNFOLDED).then_some(value));
            }
            Op::Load(field) | Op::Store { field, .. } => {
                let object = inst.args[0];
                let fits = |shape: Shape| {
                    shape.field(field.index()) == field
                        && field.index() < function[object].args.len()
                };
                escaping
                    .extend(inst.args.iter().skip(usize::from(shape_of(object).is_some_and(fits))));
                accessed.push((object, field.index()));
            }
            _ => escaping.extend(&inst.args),
        }
        for frame in function.frames(inst.state.filter(|_| inst.op.calls_scheme())) {
            for &(reg, held) in &frame.registers {
                match reg == Reg::CLOSURE && frame.hides_closure && shape_of(held).is_some() {
                    true => across_calls.extend(&function[held].args),
                    false => across_calls.push(held),
                }
            }
        }
    }
    // What a slot starts with is lost from sight if the slot is used.
    let initial = |&(object, index): &(Value, usize)| {
        shape_of(object).and(function[object].args.get(index).copied())
    };
    escaping.extend(accessed.iter().filter_map(initial));
    let mut seen = FxHashSet::default();
    while let Some(object) = across_calls.pop() {
        match shape_of(object).filter(|_| seen.insert(object)) {
            Some(shape) if shape.has_identity() => escaping.push(object),
            Some(_) => across_calls.extend(&function[object].args),
            None => {}
        }
    }
    while let Some(object) = escaping.pop() {
        if virtuals.remove(&object) {
            escaping.extend(&function[object].args);
        }
    }
    virtuals
}

/// A state in which each virtual object is replaced by a description of what it holds now.
fn describe(
    function: &mut Function,
    id: StateId,
    contents: &Contents,
    made: &mut FxHashMap<Value, Value>,
) -> StateId {
    fn value(
        function: &mut Function,
        object: Value,
        contents: &Contents,
        made: &mut FxHashMap<Value, Value>,
    ) -> Value {
        let (Some(fields), Op::Allocate(shape)) = (contents.get(&object), function[object].op)
        else {
            return object;
        };
        if !made.contains_key(&object) {
            let fields: Operands =
                fields.iter().map(|&field| value(function, field, contents, made)).collect();
            made.insert(object, function.add(Inst::new(Op::Virtual(shape), &fields, shape.ty())));
        }
        made[&object]
    }
    let mut state = function[id].clone();
    state.caller = state.caller.map(|caller| describe(function, caller, contents, made));
    state.registers.iter_mut().for_each(|(_, held)| *held = value(function, *held, contents, made));
    function.revise_state(id, state)
}
