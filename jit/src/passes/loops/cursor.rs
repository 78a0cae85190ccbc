//! Writing new blocks into a function whose other blocks are finished.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Function, Inst, IntOp, Op, Operands, Test, Type, Value};
use crate::passes::facts::Fact;

/// The share of the runs that take a side which is expected never to be taken.
pub const UNLIKELY: f32 = 0.001;

pub struct Cursor<'a> {
    pub function: &'a mut Function,
    pub block: BlockId,
    /// What has been computed on every path to here.
    pub computed: FxHashMap<(Op, Operands, Type), Value>,
    /// The instruction that the new ones stand for in a listing.
    pub origin: Value,
}

impl Cursor<'_> {
    pub fn append(&mut self, inst: Inst) -> Value {
        let value = self.function.append(self.block, inst);
        if let Some(dump) = &mut self.function.dump {
            dump.note_copy(value, self.origin);
        }
        value
    }

    /// Emits an operation whose result cannot have changed since it was last emitted.
    pub fn emit(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let (inst, key) = (Inst::new(op, args, ty), (op, args.into(), ty));
        let simpler = if ty.is_packed() { None } else { self.function.simplify(&inst) };
        simpler.or_else(|| self.computed.get(&key).copied()).unwrap_or_else(|| {
            let value = self.append(inst);
            self.computed.insert(key, value);
            value
        })
    }

    pub fn assert(&mut self, fact: Fact, test: Test, args: &[Value], truth: bool) {
        self.function.assert(fact, test, args, truth);
        let mut assertions = std::mem::take(&mut self.function.assertions.pending);
        self.function[self.block].body.append(&mut assertions);
    }

    pub fn int(&mut self, op: IntOp, a: Value, b: Value) -> Value {
        self.emit(Op::Int(op), &[a, b], Type::INTEGER)
    }

    pub fn int_by(&mut self, op: IntOp, a: Value, b: i64) -> Value {
        let b = self.function.integer(b);
        self.int(op, a, b)
    }

    /// A word as the sum of another and a constant.
    pub fn split(&self, value: Value) -> (Value, i64) {
        let inst = &self.function[value];
        match (inst.op, inst.args.get(1).and_then(|&it| self.function.bits(it))) {
            (Op::Int(IntOp::Add), Some(constant)) => (inst.args[0], constant),
            (Op::Int(IntOp::Subtract), Some(constant)) => (inst.args[0], constant.wrapping_neg()),
            _ => (value, 0),
        }
    }

    /// `a + b`, which does not wait for a constant that was added to make `a`.
    pub fn add(&mut self, a: Value, b: Value, ty: Type) -> Value {
        let ((base, first), second) = (self.split(a), self.function.bits(b));
        let args =
            second.map_or([a, b], |it| [base, self.function.integer(first.wrapping_add(it))]);
        self.emit(Op::Int(IntOp::Add), &args, ty)
    }

    /// A block with parameters of these types, and those parameters.
    pub fn new_block(&mut self, frequency: f32, types: &[Type]) -> (BlockId, Vec<Value>) {
        let block = self.function.add_block(frequency);
        (block, types.iter().map(|&ty| self.function.add_parameter(block, ty)).collect())
    }

    pub fn types_of(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.function[value].ty).collect()
    }

    pub fn jump(&mut self, to: BlockId, args: &[Value]) {
        self.function.append(self.block, Inst::new(Op::Jump, args, Type::NONE));
        self.function[self.block].targets.push(to);
    }

    /// Goes on where the test gives `wanted`, and gives the block for the `share` of the runs where
    /// it does not.
    pub fn fork(&mut self, test: Test, args: &[Value], wanted: bool, share: f32) -> BlockId {
        let frequency = self.function[self.block].frequency;
        let [own, other] = [1.0 - share, share].map(|it| self.function.add_block(frequency * it));
        self.append(Inst::new(Op::Branch(test), args, Type::NONE));
        self.function[self.block].targets = if wanted { [own, other] } else { [other, own] }.into();
        self.block = own;
        other
    }

    /// Writes another block, and comes back. What it computes there is not at hand afterwards.
    pub fn aside<T>(&mut self, block: BlockId, write: impl FnOnce(&mut Self) -> T) -> T {
        let here = (std::mem::replace(&mut self.block, block), std::mem::take(&mut self.computed));
        let result = write(self);
        (self.block, self.computed) = here;
        result
    }

    /// Goes on where the test gives `wanted`, and otherwise to a block without parameters.
    pub fn require(&mut self, test: Test, args: &[Value], wanted: bool, otherwise: BlockId) {
        let key = (Op::Guard(test, wanted), args.into(), Type::NONE);
        let is_sure = self.function.decide(test, args) == Some(wanted);
        if !is_sure && self.computed.insert(key, self.origin).is_none() {
            let failed = self.fork(test, args, wanted, UNLIKELY);
            self.aside(failed, |this| this.jump(otherwise, &[]));
        }
    }
}
