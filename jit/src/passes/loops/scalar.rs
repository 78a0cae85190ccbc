//! The copy of a loop that runs its turns one after the other.

use kont_abi::object::Kind;
use rustc_hash::FxHashMap;

use super::analysis::{Counted, Role};
use super::strip::{MAX_TURNS, Stream, Strip};
use crate::ir::{BlockId, Inst, IntOp, Op, Operands, StateId, Test, Type, Value};
use crate::passes::facts::Fact;

/// A loop is unrolled to at most so many instructions, and so many turns.
const MAX_UNROLLED: usize = 64;
const MAX_AT_ONCE: usize = 4;

/// A power of two.
pub fn turns_at_once(counted: &Counted) -> usize {
    1 << (MAX_UNROLLED / counted.rest.len().max(1)).clamp(1, MAX_AT_ONCE).ilog2()
}

/// What stays the same in each turn of the copy.
#[derive(Default)]
struct Prepared {
    streams: FxHashMap<Value, Stream>,
    /// The strides of those. The loop carries an offset for each.
    strides: Vec<Value>,
    /// The one of them whose offset also counts the turns.
    counter: usize,
    /// The constant doubles, in registers.
    held: FxHashMap<Value, Value>,
    /// What each turn adds to each linear parameter.
    slopes: FxHashMap<Value, Value>,
}

pub fn emit(strip: &mut Strip, at_once: usize) {
    let (prepared, counted) = (prepare(strip), strip.counted);
    let (own, frequency) = (strip.initial(), strip.cursor.function[counted.head].frequency);
    let zero = strip.cursor.function.integer(0);
    let initial = [own.clone(), vec![zero; prepared.strides.len()]].concat();
    let end = strip.cursor.int(IntOp::Multiply, strip.turns, prepared.strides[prepared.counter]);
    let (head, mut carried) = strip.cursor.new_block(frequency, &strip.cursor.types_of(&initial));
    strip.cursor.jump(head, &initial);
    strip.cursor.block = head;

    let mut offsets = carried.split_off(own.len());
    for _ in 0..at_once {
        let turn = Turn {
            strip,
            prepared: &prepared,
            offsets: &offsets,
            copies: Default::default(),
            states: Default::default(),
        };
        carried = turn.emit(&carried);
        for (offset, &stride) in offsets.iter_mut().zip(&prepared.strides) {
            *offset = strip.cursor.add(*offset, stride, Type::INTEGER);
        }
    }
    strip.repeat(head, &[&carried[..], &offsets].concat(), [offsets[prepared.counter], end]);
    strip.finish(&carried);
}

fn prepare(strip: &mut Strip) -> Prepared {
    let (mut prepared, counted) = (Prepared::default(), strip.counted);
    for &(value, _) in &counted.rest {
        let inst = strip.cursor.function[value].clone();
        if let Some(stream) = strip.stream(&inst) {
            prepared.streams.insert(value, stream);
            if !prepared.strides.contains(&stream.stride) {
                prepared.strides.push(stream.stride);
            }
        }
        for arg in inst.args {
            // Cranelift would make the constant afresh at each use.
            if strip.cursor.function[arg].ty == Type::DOUBLE
                && strip.cursor.function[arg].op.floats()
            {
                prepared.held.insert(arg, strip.cursor.emit(Op::Copy, &[arg], Type::DOUBLE));
            }
        }
    }
    for parameter in strip.cursor.function[counted.head].parameters.clone() {
        if counted.steps.contains_key(&parameter) {
            prepared.slopes.insert(parameter, strip.slope(parameter));
        }
    }
    let function = &mut *strip.cursor.function;
    let counts = |stride: i64| stride != 0 && stride.checked_mul(MAX_TURNS).is_some();
    let counter = prepared.strides.iter().position(|&it| function.bits(it).is_some_and(counts));
    prepared.counter = counter.unwrap_or(prepared.strides.len());
    prepared.strides.extend(counter.is_none().then(|| function.integer(1)));
    prepared
}

struct Turn<'a, 'f> {
    strip: &'a mut Strip<'f>,
    prepared: &'a Prepared,
    offsets: &'a [Value],
    copies: FxHashMap<Value, Value>,
    states: FxHashMap<StateId, StateId>,
}

impl Turn<'_, '_> {
    /// Gives the parameters of the next turn.
    fn emit(mut self, current: &[Value]) -> Vec<Value> {
        let counted = self.strip.counted;
        let mut blocks = FxHashMap::default();
        // The copy of the head is where the next turn starts.
        for &block in &counted.blocks {
            let cursor = &mut self.strip.cursor;
            let (parameters, frequency) =
                (cursor.function[block].parameters.clone(), cursor.function[block].frequency);
            let (copy, copies) = cursor.new_block(frequency, &cursor.types_of(&parameters));
            self.copies.extend(parameters.into_iter().zip(copies));
            blocks.insert(block, copy);
        }
        let parameters = self.strip.cursor.function[counted.head].parameters.clone();
        let mut next: Vec<Value> =
            parameters.iter().map(|parameter| self.copies[parameter]).collect();
        self.copies.extend(parameters.iter().copied().zip(current.iter().copied()));
        for &block in &counted.blocks {
            if block != counted.head {
                self.strip.cursor.block = blocks[&block];
            }
            let body = self.strip.cursor.function[block].body.clone();
            body[..body.len() - 1].iter().for_each(|&value| self.instruction(value));
            self.end(block, &blocks, current);
        }
        self.strip.cursor.block = blocks[&counted.head];
        for (at, parameter) in parameters.iter().enumerate() {
            if let Some(&slope) = self.prepared.slopes.get(parameter) {
                next[at] = self.strip.cursor.add(current[at], slope, Type::FIXNUM);
            }
        }
        next
    }

    fn copy_of(&mut self, value: Value) -> Value {
        if let Some(&copy) = self.copies.get(&value) {
            return copy;
        }
        let inst = &self.strip.cursor.function[value];
        if !matches!(inst.op, Op::Virtual(_)) {
            return self.strip.first(value);
        }
        let inst = inst.clone();
        let args = inst.args.iter().map(|&field| self.copy_of(field)).collect();
        let copy = self.strip.cursor.function.add(Inst { args, ..inst });
        self.copies.insert(value, copy);
        copy
    }

    fn operands(&mut self, args: &[Value]) -> Operands {
        args.iter()
            .map(|arg| self.prepared.held.get(arg).copied().unwrap_or_else(|| self.copy_of(*arg)))
            .collect()
    }

    fn state(&mut self, id: StateId) -> StateId {
        if !self.states.contains_key(&id) {
            let mut state = self.strip.cursor.function[id].clone();
            state.caller = state.caller.map(|caller| self.state(caller));
            state.registers.iter_mut().for_each(|(_, held)| *held = self.copy_of(*held));
            self.states.insert(id, self.strip.cursor.function.add_state(state));
        }
        self.states[&id]
    }

    fn instruction(&mut self, value: Value) {
        let (inst, counted) = (self.strip.cursor.function[value].clone(), self.strip.counted);
        if matches!(counted.role(value), Role::Invariant | Role::Unused)
            || matches!(inst.op, Op::Poll { .. })
        {
            return;
        }
        self.strip.cursor.origin = value;
        let args = self.operands(&inst.args);
        let is_flat = inst.args.first().is_some_and(|object| counted.flat.contains(object));
        let copy = match (counted.role(value), inst.op) {
            (Role::Linear(_), Op::Guard(test, wanted)) => {
                return self.strip.cursor.assert(Fact::Answer, test, &args, wanted);
            }
            (Role::Linear(_), Op::Checked(op)) => {
                self.strip.cursor.assert(Fact::NoOverflow, Test::Overflows(op), &args, false);
                Inst::new(Op::Int(op), &args, inst.ty)
            }
            _ if let Some(&stream) = self.prepared.streams.get(&value) => {
                let at = self.prepared.strides.iter().position(|&stride| stride == stream.stride);
                let offset = self.strip.cursor.split(self.offsets[at.expect("it has an offset")]);
                stream.access(offset, args.get(2).copied(), inst.ty).unwrap_or_else(|| {
                    let whole = self.offsets[at.expect("it has an offset")];
                    stream.access((whole, 0), args.get(2).copied(), inst.ty).expect("its own fits")
                })
            }
            (_, Op::LoadFlonum { .. }) if is_flat => {
                Inst::new(Op::LoadElement(Kind::Vector), &args, inst.ty)
            }
            (_, Op::StoreFlonum { .. }) if is_flat => {
                Inst::new(Op::StoreElement { kind: Kind::Vector, barrier: false }, &args, inst.ty)
            }
            _ => Inst { args, state: inst.state.map(|state| self.state(state)), ..inst },
        };
        self.copies.insert(value, self.strip.cursor.append(copy));
    }

    /// Copies the instruction that ends a block. A way out of the copy runs the turn again.
    fn end(&mut self, block: BlockId, copies: &FxHashMap<BlockId, BlockId>, current: &[Value]) {
        let end = self.strip.cursor.function.end(block);
        let (inst, targets) = (
            self.strip.cursor.function[end].clone(),
            self.strip.cursor.function[block].targets.clone(),
        );
        let (args, original) = (self.operands(&inst.args), self.strip.original);
        let cursor = &mut self.strip.cursor;
        cursor.origin = end;
        if inst.op == Op::Jump {
            return cursor.jump(copies[&targets[0]], &args);
        }
        if let Op::Branch(test) = inst.op
            && self.strip.counted.role(end) != Role::Varying
        {
            cursor.assert(Fact::Answer, test, &args, copies.contains_key(&targets[0]));
            let onward = targets.iter().find_map(|target| copies.get(target));
            return cursor.jump(*onward.expect("one side stays"), &[]);
        }
        cursor.append(Inst { args, ..inst });
        for target in targets {
            let side = copies.get(&target).copied().unwrap_or_else(|| {
                let side = cursor.function.add_block(cursor.function[target].frequency);
                cursor.aside(side, |this| this.jump(original, current));
                side
            });
            cursor.function[cursor.block].targets.push(side);
        }
    }
}
