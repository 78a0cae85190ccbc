//! The ir of each instruction of the bytecode.

use kont_abi::bytecode::Slot;
use kont_abi::instruction::{Instr, Reg, Window};
use kont_abi::object::Kind;
use kont_abi::word::{self, Word};

use super::{Builder, Outcome};
use crate::ir::{Field, Op, Shape, Test, Type, Value};
use crate::{Callee, CodeRef, GlobalState, PrimitiveRef};

pub(super) const BOX: Field = Field::Object(Kind::Box, 0);

impl Builder<'_, '_> {
    pub(super) fn window(&mut self, window: Window) -> Vec<Value> {
        window.iter().map(|reg| self.get(reg)).collect()
    }

    /// Builds the instruction at the current pc. If the path goes on, so does the pc.
    pub(super) fn instruction(&mut self) {
        let (code, pc) = (self.frame().code, self.frame().pc);
        let slot = &code.slots[pc];
        self.world.note_instruction(slot.instr.name());
        match slot.instr {
            Instr::Move { dst, src } => {
                let value = self.get(src);
                self.set(dst, value);
            }
            Instr::Immediate { dst, bits } => {
                let value = self.function.immediate(bits as Word);
                self.set(dst, value);
            }
            Instr::Constant { dst, cell } => {
                let constant = self.world.constant(cell);
                let value = self.constant(constant);
                self.set(dst, value);
            }
            Instr::Global { dst, cell } => {
                let value = match self.world.global(cell) {
                    GlobalState::Constant(constant) => self.constant(constant),
                    GlobalState::Variable => self.emit(Op::LoadCell(cell), &[], Type::ANY),
                    GlobalState::Unbound => self.load_bound(cell),
                };
                self.set(dst, value);
            }
            Instr::SetGlobal { src, cell } => {
                if !self.world.will_assign(cell) {
                    self.load_bound(cell);
                }
                let value = self.get(src);
                self.store(Op::StoreCell(cell), &[value]);
            }
            // A first definition runs once, and leaves the global a constant. Any other is an assignment,
            // and at Chez's top level a hot `set!` may be one.
            Instr::Define { src, cell } => match self.world.global(cell) {
                GlobalState::Unbound => self.finish(Op::Exit, &[]),
                _ => {
                    self.world.will_assign(cell);
                    let value = self.get(src);
                    self.store(Op::StoreCell(cell), &[value]);
                }
            },
            Instr::Dynamic { dst, cell } => {
                let value = self.emit(Op::LoadCell(cell), &[], Type::ANY);
                self.set(dst, value);
            }
            Instr::SetDynamic { src, cell } => {
                let value = self.get(src);
                self.store(Op::StoreCell(cell), &[value]);
            }

            Instr::Captured { dst, closure, index } => {
                let closure = self.get(closure);
                let value = self.captured(closure, index);
                self.set(dst, value);
            }
            Instr::Closure { dst, captured } => {
                let code = CodeRef(slot.link.get());
                let escapes = !matches!(
                    self.world.callee(code),
                    Some(Callee::Closure { escapes: false, .. })
                );
                let fields = self.window(captured);
                let value = self.allocate(Shape::Closure { code, escapes }, &fields);
                self.set(dst, value);
            }
            Instr::MakeBox { dst, src } => {
                let contents = self.get(src);
                let value = self.allocate(Shape::Object(Kind::Box), &[contents]);
                self.set(dst, value);
            }
            Instr::Unbox { dst, boxed } => {
                let boxed = self.get(boxed);
                let value = self.emit(Op::Load(BOX), &[boxed], Type::ANY);
                self.set(dst, value);
            }
            Instr::SetBox { boxed, src } => {
                let (boxed, value) = (self.get(boxed), self.get(src));
                self.store_field(BOX, boxed, value);
            }

            Instr::Car { dst, pair: a }
            | Instr::Cdr { dst, pair: a }
            | Instr::Unary { dst, a, .. } => {
                return self.operate(slot, Some(dst), &[a], None);
            }
            Instr::Add { dst, a, b }
            | Instr::Subtract { dst, a, b }
            | Instr::Multiply { dst, a, b }
            | Instr::Divide { dst, a, b }
            | Instr::Cons { dst, car: a, cdr: b }
            | Instr::VectorRef { dst, vector: a, index: b }
            | Instr::Binary { dst, a, b, .. } => {
                return self.operate(slot, Some(dst), &[a, b], None);
            }
            Instr::Ternary { dst, a, b, c, .. } => {
                return self.operate(slot, Some(dst), &[a, b, c], None);
            }
            Instr::AddSmall { dst, a, small } | Instr::SubtractSmall { dst, a, small } => {
                return self.operate(slot, Some(dst), &[a], Some((1, small.into())));
            }
            Instr::VectorSet { vector, index, src } => {
                return self.operate(slot, None, &[vector, index, src], None);
            }
            Instr::RecordRef { dst, record, of, index } => {
                return self.operate(slot, Some(dst), &[record, of], Some((2, index.into())));
            }
            Instr::RecordSet { record, of, index, src } => {
                return self.operate(slot, None, &[record, of, src], Some((2, index.into())));
            }
            Instr::Primitive { dst, args } => {
                return self.operate(slot, Some(dst), &args.iter().collect::<Vec<_>>(), None);
            }

            Instr::Jump { to } | Instr::Repeat { to } => self.go_to(to.from(pc)),
            Instr::If { when, test, to } => self.branch_on_word(slot, test, word::FALSE, !when, to),
            Instr::IfImmediate { when, a, bits, to } => {
                self.branch_on_word(slot, a, bits as Word, when, to)
            }
            Instr::IfPair { when, a, to } => self.branch_on_pair(slot, a, when, to),
            Instr::IfEq { when, a, b, to } | Instr::IfCompare { when, a, b, to, .. } => {
                let args = vec![self.get(a), self.get(b)];
                self.branch_on_primitive(slot, args, when, to);
            }
            Instr::IfCompareSmall { when, a, small, to, .. } => {
                let args = vec![self.get(a), self.function.fixnum(small.into())];
                self.branch_on_primitive(slot, args, when, to);
            }

            Instr::Call { callee, args } | Instr::CallKnown { closure: callee, args } => {
                let outcomes = self.call(slot, callee, args);
                let Instr::Result { dst } = code.slots[pc + 1].instr else {
                    unreachable!("a call has a `Result`")
                };
                return self.proceed(outcomes, Some(dst), pc + 2);
            }
            Instr::Result { .. } => unreachable!("its call steps over it"),
            Instr::TailCall { callee, args } | Instr::TailCallKnown { closure: callee, args } => {
                for (path, value) in self.call(slot, callee, args) {
                    self.path = Some(path);
                    self.give_back(value);
                }
            }
            Instr::Return { src } => {
                let value = self.get(src);
                self.give_back(value);
            }
            Instr::Receive { dst, src } => {
                let result = self.get(src);
                let values = self.receive(result, dst.count.into());
                dst.iter().zip(values).for_each(|(reg, value)| self.set(reg, value));
            }
            Instr::Capture { dst } => {
                assert!(self.frame().caller.is_none(), "a capture is inlined only by a tail call");
                let value = self.emit_placed(Op::Capture, &[], Type::of_kind(Kind::Frames));
                self.set(dst, value);
            }
            Instr::Throw { frames, src } => {
                let args = [self.get(frames), self.get(src)];
                self.finish(Op::Throw, &args);
            }
        }
        self.frame().pc = pc + 1;
    }

    fn load_bound(&mut self, cell: kont_abi::context::CellId) -> Value {
        let (value, unbound) =
            (self.emit(Op::LoadCell(cell), &[], Type::ANY), self.function.immediate(word::UNBOUND));
        self.guard(Test::Same, &[value, unbound], false);
        value
    }

    fn captured(&mut self, closure: Value, index: u16) -> Value {
        if let Op::Pooled { cell, .. } = self.function[closure].op
            && let Some(constant) = self.world.captured(cell, index)
        {
            return self.constant(constant);
        }
        self.emit(Op::Load(Field::Captured(index)), &[closure], Type::ANY)
    }

    fn give_back(&mut self, value: Value) {
        if self.frame().caller.is_none() {
            self.sample_point();
            return self.finish(Op::Return, &[value]);
        }
        let outcome = self.outcome(value);
        self.frame().outcomes.extend(outcome);
    }

    /// Calls the slot's primitive with the registers, and with a literal at the given index.
    fn operate(
        &mut self,
        slot: &Slot,
        dst: Option<Reg>,
        regs: &[Reg],
        literal: Option<(usize, i64)>,
    ) {
        let mut args: Vec<Value> = regs.iter().map(|&reg| self.get(reg)).collect();
        literal.inspect(|&(at, n)| args.insert(at, self.function.fixnum(n)));
        let next = self.frame().pc + 1;
        let outcomes = self.primitive(PrimitiveRef(slot.link.get()), &args, Some(&slot.profile));
        self.proceed(outcomes, dst, next);
    }

    /// Goes on at `next` with the result in `dst`. If the next instruction takes the result apart,
    /// each outcome does that on its own, where what it has made is still known.
    fn proceed(&mut self, outcomes: Vec<Outcome>, dst: Option<Reg>, next: usize) {
        let (code, plan) = (self.frame().code, self.frame().plan.clone());
        self.frame().pc = next;
        let consumer =
            (outcomes.len() > 1 && !plan.starts_block(next)).then(|| code.slots[next].instr);
        match (dst, consumer) {
            (Some(dst), Some(test)) if test.tested() == Some(dst) => {
                for (path, value) in outcomes {
                    (self.path, self.frame().pc) = (Some(path), next);
                    self.set(dst, value);
                    self.instruction();
                }
            }
            (Some(dst), Some(Instr::Receive { dst: window, src }))
                if src == dst && !code.live_at(next + 1).contains(dst) =>
            {
                let mut paths = Vec::new();
                for (path, value) in outcomes {
                    self.path = Some(path);
                    self.set(dst, value);
                    let values = self.receive(value, window.count.into());
                    paths.extend(self.path.take().map(|path| (path, values)));
                }
                let values = self.join(paths).unwrap_or_default();
                window.iter().zip(values).for_each(|(reg, value)| self.set(reg, value));
                self.frame().pc = next + 1;
            }
            _ => {
                let value = self.join_outcomes(outcomes, Type::ANY);
                dst.inspect(|&dst| self.set(dst, value));
            }
        }
    }

    fn receive(&mut self, result: Value, count: usize) -> Vec<Value> {
        let values = Type::of_kind(Kind::Values);
        if count == 1 {
            let other = self.fork(Test::Is(Type::OBJECT), &[result], false, 0.5);
            self.guard(Test::Is(values), &[result], false);
            let paths = other.into_iter().chain(self.path).collect();
            self.join_paths(paths);
            return vec![result];
        }
        let header = self.function.integer(Kind::Values.header(count) as i64);
        self.guard(Test::Is(Type::OBJECT), &[result], true);
        self.guard(Test::Header, &[result, header], true);
        self.fields_of_values(result, count)
    }
}
