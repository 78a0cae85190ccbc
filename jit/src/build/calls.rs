//! Calls: finding the callee, and then jumping to it, inlining it or calling it.

use kont_abi::bytecode::Slot;
use kont_abi::instruction::{Instr, Reg, Window};
use kont_abi::op::Op as Primitive;
use kont_abi::profile::Profile;

use super::emit::MISS_SHARE;
use super::inlining::Inlining;
use super::{Builder, Outcome, Path, plan};
use crate::ir::{self, Inst, Op, StateId, Test, Type, Value};
use crate::{Callee, ClauseRef, CodeRef, Pass, Place, PrimitiveInfo, PrimitiveRef, Speculation};

/// Where a long loop's callee was there before the loop, and the call has met at most so many
/// targets, any other target exits.
const MAX_GUARDED_TARGETS: usize = 3;

/// A code, and the path on which the callee has it.
type Arm = (CodeRef, Option<Path>);

impl Builder<'_, '_> {
    /// Builds the call in `slot`. A tail call that leaves the function has no outcome.
    pub(super) fn call(&mut self, slot: &Slot, callee: Reg, args: Window) -> Vec<Outcome> {
        let (callee, args) = (self.get(callee), self.window(args));
        if let Instr::CallKnown { .. } | Instr::TailCallKnown { .. } = slot.instr {
            return self.call_clause(slot, ClauseRef(slot.link.get()), callee, &args);
        }
        self.guard(Test::Is(Type::PROCEDURE), &[callee], true);
        let (seen, clause) = (CodeRef(slot.link.get()), self.frame().clause);
        let is_trusted =
            self.frame().speculation != Speculation::None && self.world.callee(seen).is_some();
        let profile = Some(&slot.profile).filter(|_| is_trusted);
        match self.function.code_of(callee) {
            Some(code) => {
                self.call_code(slot, code, callee, &args, profile.filter(|_| code == seen))
            }
            // A bundled procedure will meet other callees than those it has seen so far.
            None if is_trusted && self.world.is_bundled(clause) => {
                self.call_among(slot, &[(seen, 0.7)], callee, &args, profile)
            }
            None if is_trusted => {
                self.guard(Test::Code(seen), &[callee], true);
                self.call_code(slot, seen, callee, &args, profile)
            }
            None => self.call_any(slot, callee, &args),
        }
    }

    /// The call that a request in `slot` makes, once its arguments are in plain sight.
    pub(super) fn call_spread(
        &mut self,
        slot: &Slot,
        callee: Value,
        args: &[Value],
        may_dispatch: bool,
    ) -> Vec<Outcome> {
        self.guard(Test::Is(Type::PROCEDURE), &[callee], true);
        match self.function.code_of(callee) {
            Some(code) if self.takes(code, args.len()) => {
                self.call_code(slot, code, callee, args, None)
            }
            None if may_dispatch => self.call_any(slot, callee, args),
            _ => self.call_unknown(slot, callee, args),
        }
    }

    /// Calls a procedure that may be any of those which the call has reached.
    fn call_any(&mut self, slot: &Slot, callee: Value, args: &[Value]) -> Vec<Outcome> {
        let place = self.place();
        let mut targets = plan::likely_targets(self.world, place);
        let frequency = self.path.map_or(0.0, |path| path.frequency);
        targets.retain(|&(code, share)| {
            self.is_on(Pass::Dispatch)
                && self.may_grow(share * frequency)
                && self.takes(code, args.len())
        });
        if !targets.is_empty() {
            self.function.applied.insert(Pass::Dispatch);
        }
        // With no unknown call left, a loop can keep its values in registers and be counted.
        let is_settled = self.long_loop.is_some_and(|start| callee < start)
            && targets.len() <= MAX_GUARDED_TARGETS
            && targets.iter().map(|(_, share)| share).sum::<f32>() > 0.9999
            && self.frame().speculation == Speculation::Full
            && !self.world.is_bundled(place.clause);
        let Some((&(last, _), others)) = targets.split_last().filter(|_| is_settled) else {
            return self.call_among(slot, &targets, callee, args, None);
        };
        let arms = self.fork_among(others, callee);
        self.guard(Test::Code(last), &[callee], true);
        let outcomes = self.call_code(slot, last, callee, args, None);
        [outcomes, self.call_arms(slot, arms, callee, args, None)].concat()
    }

    /// Whether the code is alive, and can be called directly with so many arguments.
    fn takes(&mut self, code: CodeRef, count: usize) -> bool {
        match self.world.callee(code) {
            Some(Callee::Closure { clauses, .. }) => {
                plan::choose_clause(self.world, &clauses, count).is_some()
            }
            Some(Callee::Primitive(primitive)) => {
                let info = self.world.primitive(primitive);
                info.counts.contains(&count) && info.request.is_none()
            }
            None => false,
        }
    }

    /// Tests for each target in turn, and makes an indirect call of any other procedure. A
    /// processor predicts those tests far better than it does the target of that call.
    fn call_among(
        &mut self,
        slot: &Slot,
        targets: &[(CodeRef, f32)],
        callee: Value,
        args: &[Value],
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        let arms = self.fork_among(targets, callee);
        let outcomes = self.call_unknown(slot, callee, args);
        [outcomes, self.call_arms(slot, arms, callee, args, profile)].concat()
    }

    fn fork_among(&mut self, targets: &[(CodeRef, f32)], callee: Value) -> Vec<Arm> {
        let mut left = 1.0 + MISS_SHARE;
        let mut arms = Vec::new();
        for &(code, share) in targets {
            arms.push((code, self.fork(Test::Code(code), &[callee], true, share / left)));
            left -= share;
        }
        arms
    }

    fn call_arms(
        &mut self,
        slot: &Slot,
        arms: Vec<Arm>,
        callee: Value,
        args: &[Value],
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        for (code, path) in arms {
            self.path = path;
            outcomes.extend(self.call_code(slot, code, callee, args, profile));
        }
        outcomes
    }

    /// The callee is known to have this code. `profile` is that of its calls, if it is a primitive.
    fn call_code(
        &mut self,
        slot: &Slot,
        code: CodeRef,
        callee: Value,
        args: &[Value],
        profile: Option<&Profile>,
    ) -> Vec<Outcome> {
        match self.world.callee(code) {
            Some(Callee::Closure { clauses, .. }) => {
                match plan::choose_clause(self.world, &clauses, args.len()) {
                    Some(clause) => self.call_clause(slot, clause, callee, args),
                    None => self.call_unknown(slot, callee, args),
                }
            }
            Some(Callee::Primitive(primitive)) => match self.world.primitive(primitive) {
                info if !info.counts.contains(&args.len()) => self.call_unknown(slot, callee, args),
                PrimitiveInfo { request: Some(request), .. } => {
                    [self.spread(slot, request, args), self.call_unknown(slot, callee, args)]
                        .concat()
                }
                _ => self.primitive(primitive, args, profile),
            },
            None => self.call_unknown(slot, callee, args),
        }
    }

    /// The frames that wait for the result of the call in `slot`.
    fn waiting(&mut self, slot: &Slot) -> Option<StateId> {
        let pc = self.frame().pc;
        match slot.instr {
            Instr::Call { .. } | Instr::CallKnown { .. } => Some(self.state_at(pc + 1)),
            Instr::TailCall { .. } | Instr::TailCallKnown { .. } => self.frame().caller,
            // The instruction of a primitive takes the result itself.
            _ => Some(self.state_at(pc)),
        }
    }

    /// Calls the primitive of the current instruction as a procedure, if it must be called so.
    pub(super) fn call_as_procedure(
        &mut self,
        primitive: PrimitiveRef,
        args: &[Value],
    ) -> Option<Vec<Outcome>> {
        let procedure = self.world.as_procedure(primitive)?;
        let (callee, code, pc) = (self.constant(procedure), self.frame().code, self.frame().pc);
        Some(self.call_unknown(&code.slots[pc], callee, args))
    }

    fn call_unknown(&mut self, slot: &Slot, callee: Value, args: &[Value]) -> Vec<Outcome> {
        if self.path.is_none() {
            return Vec::new();
        }
        let place = self.place();
        let (site, waiting) = (self.world.call_site(place), self.waiting(slot));
        self.transfer(ir::Callee::Unknown(site), callee, args, waiting)
    }

    fn transfer(
        &mut self,
        target: ir::Callee,
        closure: Value,
        args: &[Value],
        waiting: Option<StateId>,
    ) -> Vec<Outcome> {
        self.sample_point();
        let operands = [&[closure], args].concat();
        if waiting.is_none() {
            self.finish(Op::TailCall(target), &operands);
            return Vec::new();
        }
        let result = self.emit_effect(Inst {
            state: waiting,
            ..Inst::new(Op::Call(target), &operands, Type::ANY)
        });
        self.outcome(result)
    }

    /// The clause accepts this many arguments.
    fn call_clause(
        &mut self,
        slot: &Slot,
        clause: ClauseRef,
        closure: Value,
        args: &[Value],
    ) -> Vec<Outcome> {
        if self.path.is_none() {
            return Vec::new();
        }
        let code = self.world.bytecode(clause);
        if args.len() > code.required() + Primitive::MAX_FIELDS {
            return self.call_unknown(slot, closure, args);
        }
        let (required, rest) = args.split_at(code.required());
        let mut parameters = required.to_vec();
        parameters.extend(code.has_rest.then(|| self.list(rest)));
        let registers: Vec<(Reg, Value)> = (0..)
            .map(Reg::new)
            .zip([closure].into_iter().chain(parameters.iter().copied()))
            .collect();

        let frame = self.frame();
        if frame.clause == clause && frame.plan.self_calls.contains(&frame.pc) {
            // This slot has reached only its own clause, so it has no other target and has spread
            // nothing: these are its own arguments, and no arm is built after this one.
            registers.into_iter().for_each(|(reg, value)| self.set(reg, value));
            self.go_to(0);
            return Vec::new();
        }
        let (waiting, start) = (self.waiting(slot), Place { clause, pc: 0 });
        let mut outcomes = Vec::new();
        match self.inlining(clause, &registers, waiting.is_none()) {
            Inlining::Whole => return self.activate(start, &registers, waiting, false).outcomes,
            Inlining::BaseCase => {
                let activation = self.activate(start, &registers, waiting, true);
                outcomes = activation.outcomes;
                self.join_paths(activation.declined.unwrap_or_default());
            }
            Inlining::Not => {}
        }
        self.remember_name(clause);
        outcomes.extend(self.transfer(ir::Callee::Clause(clause), closure, &parameters, waiting));
        outcomes
    }
}
