//! Adding instructions to the current path, splitting it and joining paths.
//!
//! Invariant: where no path leads, everything here does nothing, and gives a harmless value. So
//! the code that builds an operation need not stop at a guard that always fails.

use kont_abi::word;

use super::{Builder, Outcome, Path};
use crate::ir::{BlockId, Inst, IntOp, Op, State, StateId, Test, Type, Value};
use crate::{Constant, Place};

/// The share of the runs that a fast path is expected to miss.
pub const MISS_SHARE: f32 = 0.02;

impl Builder<'_, '_> {
    fn add(&mut self, inst: Inst) -> Value {
        let Some(path) = self.path else { return self.function.intern(Op::Constant(0), inst.ty) };
        let value = self.function.append(path.block, inst);
        if let Some(dump) = &mut self.function.dump {
            let places = self.activations.iter().map(|it| Place { clause: it.clause, pc: it.pc });
            dump.note_origin(value, places);
        }
        value
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.emit_inst(Inst::new(op, args, ty))
    }

    pub(super) fn emit_inst(&mut self, inst: Inst) -> Value {
        self.function.simplify(&inst).unwrap_or_else(|| self.add(inst))
    }

    /// Emits an instruction that may exit.
    pub(super) fn emit_guarded(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let inst = Inst::new(op, args, ty);
        self.function.simplify(&inst).unwrap_or_else(|| {
            let state = self.checkpoint();
            self.add(Inst { state, ..inst })
        })
    }

    /// Emits an instruction that calls a helper, so that its place must be known.
    pub(super) fn emit_placed(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let (here, caller) = (self.place(), self.frame().caller);
        // If a primitive fails, the debugger reads the variables from this frame.
        if matches!(op, Op::Primitive { .. })
            && self.path.is_some()
            && self.activations.iter().any(|activation| activation.code.locals().is_some())
        {
            let state = Some(self.state_at(here.pc));
            return self.add(Inst { state, ..Inst::new(op, args, ty) });
        }
        let places: Vec<Place> = self.function.frames(caller).map(|frame| frame.place).collect();
        let state =
            places.into_iter().rev().chain([here]).fold(None, |caller, place| {
                Some(self.function.add_state(State::bare(caller, place)))
            });
        self.add(Inst { state, ..Inst::new(op, args, ty) })
    }

    /// Lets the profiler see the time that was spent here, before control goes elsewhere.
    pub(super) fn sample_point(&mut self) {
        if self.function.options.is_sampled {
            self.emit_placed(Op::Poll { heap: false }, &[], Type::NONE);
        }
    }

    /// Emits an instruction that must not be repeated.
    pub(super) fn emit_effect(&mut self, inst: Inst) -> Value {
        let value = self.add(inst);
        self.drop_checkpoint();
        value
    }

    pub(super) fn drop_checkpoint(&mut self) {
        self.path = self.path.map(|path| Path { checkpoint: None, ..path });
    }

    pub(super) fn store(&mut self, op: Op, args: &[Value]) {
        self.emit_effect(Inst::new(op, args, Type::NONE));
    }

    /// Ends the path with an instruction that has no successor.
    pub(super) fn finish(&mut self, op: Op, args: &[Value]) {
        let state = if op == Op::Exit { self.checkpoint() } else { None };
        self.add(Inst { state, ..Inst::new(op, args, Type::NONE) });
        self.path = None;
    }

    /// The current clause's frame as it is before the instruction at `pc`.
    pub(super) fn state_at(&mut self, pc: usize) -> StateId {
        let frame = self.frame();
        let live = frame.code.live_at(pc);
        let mut registers: Vec<_> =
            live.iter().map(|reg| (reg, frame.registers[reg.index()])).collect();
        let weak = frame.code.needed_at(pc).map_or(0, |needed| {
            registers.sort_by_key(|&(reg, _)| !needed.contains(reg));
            registers.iter().filter(|&&(reg, _)| !needed.contains(reg)).count()
        });
        let (place, hides_closure) = (Place { clause: frame.clause, pc }, frame.plan.hides_closure);
        let state = State { registers, weak, hides_closure, ..State::bare(frame.caller, place) };
        self.function.add_state(state)
    }

    pub(super) fn checkpoint(&mut self) -> Option<StateId> {
        let (path, pc) = (self.path?, self.frame().pc);
        let checkpoint = Some(path.checkpoint.unwrap_or_else(|| self.state_at(pc)));
        self.path = Some(Path { checkpoint, ..path });
        checkpoint
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Value {
        match constant {
            Constant::Immediate(bits) => self.function.immediate(bits),
            Constant::Flonum(x) => {
                let double = self.function.double(x);
                self.boxed(double)
            }
            Constant::Object { cell, ty, code, length } => {
                self.function.intern(Op::Pooled { cell, code, length }, ty)
            }
        }
    }

    pub(super) fn boxed(&mut self, double: Value) -> Value {
        self.emit(Op::Box, &[double], Type::FLONUM)
    }

    pub(super) fn int(&mut self, op: IntOp, a: Value, b: Value, ty: Type) -> Value {
        self.emit(Op::Int(op), &[a, b], ty)
    }

    /// `a op bits`.
    pub(super) fn int_by(&mut self, op: IntOp, a: Value, bits: i64, ty: Type) -> Value {
        let b = self.function.integer(bits);
        self.int(op, a, b, ty)
    }

    pub(super) fn untag(&mut self, fixnum: Value) -> Value {
        self.int_by(IntOp::ShiftRight, fixnum, word::TAG_BITS.into(), Type::INTEGER)
    }

    /// The integer is known to fit.
    pub(super) fn tag(&mut self, integer: Value) -> Value {
        self.int_by(IntOp::ShiftLeft, integer, word::TAG_BITS.into(), Type::FIXNUM)
    }

    pub(super) fn select(
        &mut self,
        test: Test,
        args: &[Value],
        [yes, no]: [Value; 2],
        ty: Type,
    ) -> Value {
        self.emit(Op::Select(test), &[args, &[yes, no]].concat(), ty)
    }

    pub(super) fn boolean(&mut self, truth: bool) -> Value {
        self.function.immediate(word::boolean(truth))
    }

    /// `#t` if the test gives `wanted`.
    pub(super) fn truth(&mut self, test: Test, args: &[Value], wanted: bool) -> Value {
        let (test, args, agrees) = self.canonical(test, args);
        let arms = [self.boolean(wanted == agrees), self.boolean(wanted != agrees)];
        self.select(test, &args, arms, Type::BOOLEAN)
    }

    /// Looks through a boolean to the test that made it.
    fn canonical(&self, test: Test, args: &[Value]) -> (Test, Vec<Value>, bool) {
        let (test, args, agrees) =
            self.function.underlying(test, args).unwrap_or((test, args, true));
        (test, args.to_vec(), agrees)
    }

    /// Exits unless the test gives `wanted`.
    pub(super) fn guard(&mut self, test: Test, args: &[Value], wanted: bool) {
        let (test, args, agrees) = self.canonical(test, args);
        match self.function.decide(test, &args) {
            Some(truth) if truth == (wanted == agrees) => {}
            Some(_) => self.finish(Op::Exit, &[]),
            None => _ = self.emit_guarded(Op::Guard(test, wanted == agrees), &args, Type::NONE),
        }
    }

    /// The same for the test of a branch that has always gone one way.
    pub(super) fn guard_branch(&mut self, test: Test, args: &[Value], wanted: bool) {
        let next = Value(self.function.insts.len() as u32);
        self.guard(test, args, wanted);
        let is_added = self.function.insts.len() > next.0 as usize;
        if let Some(dump) = self.function.dump.as_mut().filter(|_| is_added) {
            dump.note_branch_guard(next);
        }
    }

    /// Goes on only where the test gives `wanted`. Elsewhere the fast path is missed: the code
    /// takes the slow path if there is one, and otherwise exits.
    pub(super) fn require(&mut self, test: Test, args: &[Value], wanted: bool) {
        if self.misses.is_none() {
            return self.guard(test, args, wanted);
        }
        let missed = self.fork(test, args, !wanted, MISS_SHARE);
        self.misses.as_mut().expect("tested above").extend(missed);
    }

    /// Requires a type that a tag decides, or a run of kinds.
    pub(super) fn require_type(&mut self, value: Value, ty: Type) {
        if ty.is(Type::OBJECT) {
            self.require(Test::Is(Type::OBJECT), &[value], true);
        }
        self.require(Test::Is(ty), &[value], true);
    }

    /// Misses the fast path in any case.
    pub(super) fn miss(&mut self) {
        match &mut self.misses {
            Some(misses) => misses.extend(self.path.take()),
            None => self.finish(Op::Exit, &[]),
        }
    }

    /// Gives the path on which the test gives `wanted`, which takes `share` of the runs, and goes
    /// on along the other.
    pub(super) fn fork(
        &mut self,
        test: Test,
        args: &[Value],
        wanted: bool,
        share: f32,
    ) -> Option<Path> {
        let (test, args, agrees) = self.canonical(test, args);
        let wanted = wanted == agrees;
        if let Some(truth) = self.function.decide(test, &args) {
            return self.path.take_if(|_| truth == wanted);
        }
        let path = self.path?;
        let [taken, rest] = [share, 1.0 - share].map(|share| {
            let frequency = path.frequency * share;
            Path { block: self.function.add_block(frequency), frequency, ..path }
        });
        self.add(Inst::new(Op::Branch(test), &args, Type::NONE));
        let targets = if wanted { [taken.block, rest.block] } else { [rest.block, taken.block] };
        self.function[path.block].targets = targets.into();
        self.path = Some(rest);
        Some(taken)
    }

    pub(super) fn jump(&mut self, from: Path, to: BlockId, args: &[Value]) {
        self.function.append(from.block, Inst::new(Op::Jump, args, Type::NONE));
        self.function[from.block].targets.push(to);
    }

    /// Joins paths into the current one. Each brings the same number of values, and the result is
    /// what stands for those afterwards.
    pub(super) fn join(&mut self, mut paths: Vec<(Path, Vec<Value>)>) -> Option<Vec<Value>> {
        if paths.len() <= 1 {
            let only = paths.pop();
            self.path = only.as_ref().map(|&(path, _)| path);
            return only.map(|(_, values)| values);
        }
        let frequency = paths.iter().map(|(path, _)| path.frequency).sum();
        let block = self.function.add_block(frequency);
        let (first, mut values) = paths[0].clone();
        let differs = |&at: &usize| paths.iter().any(|(_, theirs)| theirs[at] != values[at]);
        let differing: Vec<usize> = (0..values.len()).filter(differs).collect();
        for &at in &differing {
            let ty =
                paths.iter().fold(Type::NONE, |ty, (_, theirs)| ty | self.function[theirs[at]].ty);
            values[at] = self.function.add_parameter(block, ty);
        }
        for (path, theirs) in &paths {
            self.jump(*path, block, &differing.iter().map(|&at| theirs[at]).collect::<Vec<_>>());
        }
        let checkpoint = first
            .checkpoint
            .filter(|_| paths.iter().all(|(path, _)| path.checkpoint == first.checkpoint));
        self.path = Some(Path { block, checkpoint, frequency });
        Some(values)
    }

    pub(super) fn join_paths(&mut self, paths: Vec<Path>) {
        self.join(paths.into_iter().map(|path| (path, Vec::new())).collect());
    }

    /// Joins outcomes whose values have the type `ty`.
    pub(super) fn join_outcomes(&mut self, outcomes: Vec<Outcome>, ty: Type) -> Value {
        let values =
            self.join(outcomes.into_iter().map(|(path, value)| (path, vec![value])).collect());
        values.map_or_else(|| self.function.intern(Op::Constant(0), ty), |values| values[0])
    }

    /// Takes the current path as an outcome.
    pub(super) fn outcome(&mut self, value: Value) -> Vec<Outcome> {
        self.path.take().map(|path| (path, value)).into_iter().collect()
    }
}
