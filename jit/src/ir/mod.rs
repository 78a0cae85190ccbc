//! The ir: typed SSA with block parameters.
//!
//! Invariant: a definition dominates its uses, those in states too, and a block with several
//! predecessors is entered only by jumps. Checked by `validate` after each pass.

mod fold;
#[cfg(test)]
pub(crate) mod fold_tests;
mod graph;
mod op;
mod print;
mod table;
mod types;
mod validate;

use std::ops::{Index, IndexMut};

use kont_abi::instruction::Reg;
use kont_abi::word::{self, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use graph::{Dominators, Loop, Predecessors};
pub use op::{
    Bits, Callee, Field, FloatOp, ForeignCall, IntOp, Op, Packing, Shape, Test, element_layout,
};
pub(crate) use print::Names;
pub use print::{Item, Line};
pub use table::{Class, Control, Memory, Takes};
pub use types::{Rep, Type};

use crate::passes::facts::{Assertions, Fact};
use crate::{Checks, ClauseRef, Dump, Entry, Obstacle, Options, Passes, Place, PrimitiveRef};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StateId(pub u32);

pub type Operands = SmallVec<[Value; 4]>;

/// An instruction, which is also the value that it defines.
#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub args: Operands,
    pub ty: Type,
    /// Where the interpreter goes on if it exits, or which frames wait while it runs.
    pub state: Option<StateId>,
    /// For the load of a cdr that has walked along evenly spaced pairs: its stride in the context.
    pub stride: Option<u8>,
}

#[derive(Default)]
pub struct Block {
    pub parameters: Vec<Value>,
    /// The last instruction ends the block.
    pub body: Vec<Value>,
    pub targets: SmallVec<[BlockId; 2]>,
    /// About how often it runs for each entry to the function.
    pub frequency: f32,
    /// Whether it is the head of a loop that has mostly taken many turns.
    pub loops_long: bool,
}

/// One interpreted frame, below which its callers wait.
#[derive(Clone)]
pub struct State {
    pub caller: Option<StateId>,
    pub place: Place,
    pub registers: Vec<(Reg, Value)>,
    /// So many of the last registers are there only for the debugger.
    pub weak: usize,
    /// Whether the clause only ever reads from its closure, so that a copy of it would do.
    pub hides_closure: bool,
    /// For the state of an assertion: what has been proved wrong if it is reached.
    pub refutes: Option<Fact>,
}

impl State {
    /// A frame that is never resumed, and so needs no registers.
    pub fn bare(caller: Option<StateId>, place: Place) -> State {
        State { caller, place, registers: Vec::new(), weak: 0, hides_closure: false, refutes: None }
    }
}

/// One procedure, or the rest of one from the head of a loop.
pub struct Function {
    pub(crate) start: Place,
    pub(crate) entry: Entry,
    pub(crate) options: Options,
    pub(crate) applied: Passes,
    pub(crate) checks: Checks,
    pub(crate) insts: Vec<Inst>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) states: Vec<State>,
    /// After `tidy`: the reachable blocks, each before its successors but for the heads of loops.
    pub(crate) order: Vec<BlockId>,
    /// For listings.
    pub(crate) names: FxHashMap<ClauseRef, String>,
    /// The primitive that makes a vector flat, if it reaches vectors and some may be.
    pub(crate) flatten: Option<PrimitiveRef>,
    pub(crate) obstacles: Vec<(Place, Obstacle)>,
    pub(crate) dump: Option<Box<Dump>>,
    pub(crate) assertions: Assertions,
    /// What each value has been replaced by, or itself.
    replacements: Vec<Value>,
    constants: FxHashMap<(Op, Type), Value>,
}

macro_rules! indexed {
    ($($id:ty => $field:ident: $item:ty;)*) => {$(
        impl Index<$id> for Function {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Function {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    )*};
}

indexed! {
    Value => insts: Inst;
    BlockId => blocks: Block;
    StateId => states: State;
}

impl Inst {
    pub fn new(op: Op, args: &[Value], ty: Type) -> Inst {
        Inst { op, args: args.into(), ty, state: None, stride: None }
    }
}

impl Function {
    pub(crate) const ENTRY: BlockId = BlockId(0);

    pub(crate) fn new(start: Place, entry: Entry, options: Options) -> Function {
        Function {
            start,
            entry,
            options,
            applied: Passes::default(),
            checks: Checks::default(),
            insts: Vec::new(),
            blocks: vec![Block { frequency: 1.0, ..Block::default() }],
            states: Vec::new(),
            order: Vec::new(),
            names: FxHashMap::default(),
            flatten: None,
            obstacles: Vec::new(),
            dump: options.keep_origins.then(Box::default),
            assertions: Assertions::default(),
            replacements: Vec::new(),
            constants: FxHashMap::default(),
        }
    }

    /// Makes an instruction that is in no block yet.
    pub(crate) fn add(&mut self, inst: Inst) -> Value {
        let value = Value(self.insts.len() as u32);
        self.insts.push(inst);
        self.replacements.push(value);
        value
    }

    pub(crate) fn append(&mut self, block: BlockId, inst: Inst) -> Value {
        let value = self.add(inst);
        self[block].body.push(value);
        value
    }

    pub(crate) fn add_block(&mut self, frequency: f32) -> BlockId {
        self.blocks.push(Block { frequency, ..Block::default() });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub(crate) fn add_parameter(&mut self, block: BlockId, ty: Type) -> Value {
        let value = self.add(Inst::new(Op::Parameter, &[], ty));
        self[block].parameters.push(value);
        value
    }

    pub(crate) fn add_state(&mut self, state: State) -> StateId {
        self.states.push(state);
        StateId(self.states.len() as u32 - 1)
    }

    /// Adds `state`, a copy of the state `id`, unless it has the same caller and registers.
    pub(crate) fn revise_state(&mut self, id: StateId, state: State) -> StateId {
        let is_same = state.caller == self[id].caller && state.registers == self[id].registers;
        if is_same { id } else { self.add_state(state) }
    }

    /// The one value for a floating operation.
    pub(crate) fn intern(&mut self, op: Op, ty: Type) -> Value {
        self.constants.get(&(op, ty)).copied().unwrap_or_else(|| {
            let value = self.add(Inst::new(op, &[], ty));
            self.constants.insert((op, ty), value);
            value
        })
    }

    pub(crate) fn immediate(&mut self, bits: Word) -> Value {
        self.intern(Op::Constant(bits), Type::of_immediate(bits))
    }

    pub(crate) fn fixnum(&mut self, n: i64) -> Value {
        self.immediate(word::fixnum(n))
    }

    pub(crate) fn integer(&mut self, n: i64) -> Value {
        self.intern(Op::Constant(n as Word), Type::INTEGER)
    }

    pub(crate) fn double(&mut self, x: f64) -> Value {
        self.intern(Op::Constant(x.to_bits()), Type::DOUBLE)
    }

    /// The bits of a constant.
    pub(crate) fn bits(&self, value: Value) -> Option<i64> {
        if let Op::Constant(bits) = self[value].op { Some(bits as i64) } else { None }
    }

    /// The instruction that ends a block.
    pub(crate) fn end(&self, block: BlockId) -> Value {
        *self[block].body.last().expect("a finished block")
    }

    /// Notes that `by` stands for `value`. Uses change when they are resolved.
    pub(crate) fn replace(&mut self, value: Value, by: Value) {
        self.replacements[value.0 as usize] = by;
    }

    pub(crate) fn resolve(&self, mut value: Value) -> Value {
        while self.replacements[value.0 as usize] != value {
            value = self.replacements[value.0 as usize];
        }
        value
    }

    pub(crate) fn resolve_args(&mut self, value: Value) {
        for at in 0..self[value].args.len() {
            self[value].args[at] = self.resolve(self[value].args[at]);
        }
    }

    /// Resolves every use.
    pub(crate) fn resolve_all(&mut self) {
        (0..self.insts.len() as u32).for_each(|value| self.resolve_args(Value(value)));
        for state in 0..self.states.len() {
            for at in 0..self.states[state].registers.len() {
                self.states[state].registers[at].1 =
                    self.resolve(self.states[state].registers[at].1);
            }
        }
    }

    /// The frames of a state, the innermost first.
    pub(crate) fn frames(&self, state: Option<StateId>) -> impl Iterator<Item = &State> {
        std::iter::successors(state.map(|id| &self[id]), |frame| frame.caller.map(|id| &self[id]))
    }

    /// Visits the values that a state needs, through virtual objects, and perhaps more than once.
    pub(crate) fn each_state_use(&self, state: Option<StateId>, visit: &mut impl FnMut(Value)) {
        self.each_held(state, true, visit);
    }

    /// The same, but `with_weak` says whether to visit those that only the debugger needs.
    pub(crate) fn each_held(
        &self,
        state: Option<StateId>,
        with_weak: bool,
        visit: &mut impl FnMut(Value),
    ) {
        fn through(function: &Function, value: Value, visit: &mut impl FnMut(Value)) {
            match function[value].op {
                Op::Virtual(_) => {
                    function[value].args.iter().for_each(|&f| through(function, f, visit))
                }
                _ => visit(value),
            }
        }
        for frame in self.frames(state) {
            let count = frame.registers.len() - if with_weak { 0 } else { frame.weak };
            frame.registers[..count].iter().for_each(|&(_, value)| through(self, value, visit));
        }
    }

    pub(crate) fn each_use(&self, value: Value, mut visit: impl FnMut(Value)) {
        self[value].args.iter().copied().for_each(&mut visit);
        self.each_state_use(self[value].state, &mut visit);
    }

    /// Each instruction of each reachable block, in order.
    pub(crate) fn all_insts(&self) -> impl Iterator<Item = Value> {
        self.order.iter().flat_map(|&block| self[block].body.iter().copied())
    }
}
