//! Calls of procedures, and jumps to labels.

use kont_abi::instruction::{Instr, Operand, Reg, Window};
use rustc_hash::FxHashMap;

use super::LinkTarget;
use super::bind::{Closure, Home};
use super::form;
use super::generate::{Destination, Generator};
use crate::runtime::primitive::Control;
use crate::syntax::core::{Expr, NodeId};

impl Generator<'_> {
    pub fn call(&mut self, operator: NodeId, operands: &[NodeId], destination: Destination) {
        if let Some(binding) = form::binding(self.program, operator, operands) {
            return self.binding(binding, destination);
        }
        match (&self.program[operator].expr, form::control(self.program, operator), operands) {
            (_, Some(Control::Throw), &[frames, value]) => {
                let (frames, src) = (self.operand(frames), self.operand(value));
                self.emit(Instr::Throw { frames, src });
            }
            (&Expr::Primitive(primitive), None, _) if primitive.arity.accepts(operands.len()) => {
                self.primitive(primitive, operands, destination);
            }
            (Expr::Local(_), ..) => self.call_local(operator, operands, destination),
            _ => self.call_unknown(operator, operands, destination),
        }
    }

    fn call_local(&mut self, operator: NodeId, operands: &[NodeId], destination: Destination) {
        let var = self.variables.of(operator);
        let source = self.variables.known(var).and_then(|node| form::as_lambda(self.program, node));
        match (self.homes[var], source.and_then(|lambda| form::clause_for(lambda, operands.len())))
        {
            (Home::Label { label: to, parameters, is_open }, _) => {
                self.pass(operands, parameters);
                self.emit(if is_open { Instr::Repeat { to } } else { Instr::Jump { to } });
            }
            (Home::Known { lambda, closure }, Some(clause)) => {
                let closure = match closure {
                    Closure::Constant(_) => self.operand(operator),
                    Closure::Of(leader) => self.storage(leader),
                };
                self.transfer(
                    operands,
                    destination,
                    LinkTarget::Clause { lambda, clause },
                    |args, is_tail| match is_tail {
                        true => Instr::TailCallKnown { closure, args },
                        false => Instr::CallKnown { closure, args },
                    },
                );
            }
            _ => self.call_unknown(operator, operands, destination),
        }
    }

    fn call_unknown(&mut self, operator: NodeId, operands: &[NodeId], destination: Destination) {
        let callee = self.operand(operator);
        self.transfer(operands, destination, LinkTarget::None, |args, is_tail| match is_tail {
            true => Instr::TailCall { callee, args },
            false => Instr::Call { callee, args },
        });
    }

    fn transfer(
        &mut self,
        operands: &[NodeId],
        destination: Destination,
        link: LinkTarget,
        instr: impl FnOnce(Window, bool) -> Instr,
    ) {
        if let Destination::Return = destination {
            let args = self.window(operands);
            return self.emit_linked(instr(args, true), link);
        }
        // With the first argument in an odd register, the callee's frame is aligned to 16 bytes.
        let free = self.frame.free;
        self.take_window(Reg::BEFORE_ARGUMENTS + (free + Reg::BEFORE_ARGUMENTS + 1) % 2);
        let args = self.window(operands);
        self.emit_linked(instr(args, false), link);
        self.frame.free = free;
        self.produce(destination, |dst| Instr::Result { dst });
    }

    /// Gives a label's parameters their new values, all at once.
    fn pass(&mut self, operands: &[NodeId], parameters: Window) {
        let mut moves: Vec<(Reg, Reg)> = Vec::new();
        // For each operand that one straight run of code computes: its move and its last line.
        let mut computed = Vec::new();
        for (&operand, dst) in operands.iter().zip(parameters.iter()) {
            let start = self.frame.assembler.lines.len();
            moves.push((dst, self.operand(operand)));
            let assembler = &self.frame.assembler;
            if assembler.lines.len() > start && assembler.last_label <= start {
                computed.push((moves.len() - 1, assembler.lines.len() - 1));
            }
        }
        // The debugger must not see a variable's next value while a later operand is evaluated.
        for (at, line) in computed.into_iter().filter(|_| !self.program.keeps_locals) {
            let (dst, src) = moves[at];
            if moves.iter().all(|&(_, other)| other != dst) && self.retarget(line, src, dst) {
                moves[at].1 = dst;
            }
        }
        moves.retain(|(dst, src)| dst != src);
        self.move_at_once(&moves);
    }

    /// A register is written once nothing has yet to read it.
    fn move_at_once(&mut self, moves: &[(Reg, Reg)]) {
        let mut sources: FxHashMap<Reg, Reg> = moves.iter().copied().collect();
        let mut readers: FxHashMap<Reg, usize> = FxHashMap::default();
        moves.iter().for_each(|&(_, src)| *readers.entry(src).or_default() += 1);
        for &(mut dst, _) in moves {
            while readers.get(&dst).is_none_or(|&count| count == 0)
                && let Some(src) = sources.remove(&dst)
            {
                self.copy(dst, src);
                readers.entry(src).and_modify(|count| *count -= 1);
                dst = src;
            }
        }
        // Only cycles are left.
        let mut spare = None;
        for &(first, _) in moves {
            if sources.contains_key(&first) {
                let (spare, mut dst) = (*spare.get_or_insert_with(|| self.take_register()), first);
                self.copy(spare, first);
                while let Some(src) = sources.remove(&dst) {
                    self.copy(dst, if src == first { spare } else { src });
                    dst = src;
                }
            }
        }
    }

    /// Lets a line write `dst` instead of `temporary`, if no later line reads what `dst` holds now.
    fn retarget(&mut self, line: usize, temporary: Reg, dst: Reg) -> bool {
        let (instr, later) = self.frame.assembler.lines[line..].split_first_mut().expect("a line");
        let (mut is_touched, mut changed) = (false, false);
        for line in later {
            line.instr.each_use(|reg| is_touched |= reg == dst);
            line.instr.each_def(|reg| is_touched |= reg == dst);
        }
        instr.instr.operands(|operand| match operand {
            Operand::Def(reg) if *reg == temporary && !is_touched => (*reg, changed) = (dst, true),
            _ => {}
        });
        changed
    }
}
