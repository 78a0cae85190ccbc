//! The order in which the blocks of a clause are built, and the building of loops.
//!
//! Invariant: a block is built after every path into it has arrived, but for the paths that go
//! round a loop. A turn that is built while its loop is not open is a *peeled* one: the paths that
//! go round then arrive as the loop's entries. Code that starts inside a loop gets out to the
//! loops around it in the same way.

use kont_abi::instruction::Reg;

use super::{Builder, Edge, MAX_INSTRUCTIONS, MAX_LOOP_DEPTH, Path};
use crate::ir::{Inst, Op, Test, Type, Value};
use crate::{Pass, Speculation};

/// How many turns a loop is expected to take.
const TURNS: f32 = 8.0;
/// The largest loop, in instructions and with so many for each call, that is peeled.
const MAX_PEELED: usize = 160;
const CALL_WEIGHT: usize = 40;
/// A long loop along a list is unrolled to at most so many instructions and turns.
const MAX_UNROLLED: usize = 48;
const MAX_UNROLLED_TURNS: usize = 4;

impl Builder<'_, '_> {
    /// Builds the blocks of the loop with this head, or those outside all loops.
    pub(super) fn walk(&mut self, head: Option<usize>, depth: usize) {
        let plan = self.frame().plan.clone();
        let own = head.and_then(|head| plan.blocks[head].as_head.as_ref());
        for at in head.unwrap_or(0)..=own.map_or(plan.blocks.len() - 1, |own| own.last) {
            self.is_too_large |=
                self.function.insts.len() > MAX_INSTRUCTIONS || depth > MAX_LOOP_DEPTH;
            match &plan.blocks[at].as_head {
                _ if self.is_too_large => return,
                Some(inner) if Some(at) != head && inner.within == head => {
                    self.build_loop(at, depth + 1)
                }
                _ if plan.blocks[at].within == head => self.build_block(at),
                _ => {}
            }
        }
    }

    /// Joins the paths that wait at a block.
    fn arrive(&mut self, at: usize) -> Option<Vec<Reg>> {
        let frame = self.frame();
        let edges = std::mem::take(&mut frame.pending[at]);
        frame.pc = frame.plan.blocks[at].start;
        frame.registers.clone_from(&edges.first()?.registers);
        let live: Vec<Reg> = frame.code.live_at(frame.pc).iter().collect();
        let values = |edge: &Edge| live.iter().map(|reg| edge.registers[reg.index()]).collect();
        let joined = self.join(edges.iter().map(|edge| (edge.path, values(edge))).collect())?;
        live.iter().zip(joined).for_each(|(&reg, value)| self.set(reg, value));
        Some(live)
    }

    /// Where a block only tests a register, a path on which that is a constant goes straight on, and
    /// does not join the others first. This is *jump threading*.
    fn thread(&mut self, at: usize) {
        let frame = self.frame();
        let (pc, edges) = (frame.plan.blocks[at].start, &mut frame.pending[at]);
        let Some(tested) = frame.code.slots[pc].instr.tested().filter(|_| edges.len() > 1) else {
            return;
        };
        for edge in std::mem::take(edges) {
            if self.function.bits(edge.registers[tested.index()]).is_none() {
                self.frame().pending[at].push(edge);
                continue;
            }
            (self.path, self.frame().pc, self.frame().registers) =
                (Some(edge.path), pc, edge.registers);
            self.instruction();
        }
    }

    fn build_block(&mut self, at: usize) {
        self.thread(at);
        if self.arrive(at).is_none() {
            return;
        }
        let end = self.frame().plan.blocks[at].end;
        while self.path.is_some() {
            if self.frame().pc == end {
                return self.go_to(end);
            }
            if self.function.options.is_sampled {
                self.drop_checkpoint();
            }
            self.stress();
            self.instruction();
        }
    }

    /// Under `--stress deopt`, adds an exit before some instructions.
    fn stress(&mut self) {
        match self.stress.as_mut().map(|random| random.below(8)) {
            Some(0) => self.drop_checkpoint(),
            Some(1) => {}
            _ => return,
        }
        self.guard(Test::Countdown, &[], true);
    }

    /// The body is walked for the rest of a turn, for code that starts inside the loop; for a peeled
    /// turn; and for each turn of the loop itself, which is open only during the last.
    fn build_loop(&mut self, head: usize, depth: usize) {
        let plan = self.frame().plan.clone();
        let shape = plan.blocks[head].as_head.as_ref().expect("the head of a loop");
        let takes_procedure = self.frame().takes_procedure;
        let size = self.weigh(shape.size, takes_procedure);
        let frame = self.frame();
        let inside = |at: &usize| plan.is_in_loop(*at, head);
        let entering: f32 = (head..=shape.last)
            .filter(inside)
            .flat_map(|at| &frame.pending[at])
            .map(|edge| edge.path.frequency)
            .sum();
        let waiting: Vec<usize> = frame.pending.iter().map(Vec::len).collect();
        if !(head..=shape.last).filter(inside).any(|at| waiting[at] > 0) {
            return;
        }
        let pays = shape.is_innermost
            && size + shape.calls * CALL_WEIGHT <= MAX_PEELED
            && entering >= 0.05
            && frame.speculation != Speculation::None;
        let is_long =
            frame.speculation != Speculation::None && entering >= 0.01 && plan.is_long(head);
        let first = Value(self.function.insts.len() as u32);
        let outer = std::mem::replace(&mut self.long_loop, is_long.then_some(first));
        if waiting[head] == 0 {
            self.walk(Some(head), depth);
        }
        if pays && self.is_on(Pass::Peel) && self.has_budget(size) {
            self.function.applied.insert(Pass::Peel);
            self.walk(Some(head), depth);
        }
        if let Some(live) = self.arrive(head) {
            let entry = self.path.take().expect("a path has arrived");
            let changing: Vec<Reg> =
                live.into_iter().filter(|&reg| shape.written.contains(reg)).collect();
            let frequency = entry.frequency * TURNS;
            let block = self.function.add_block(frequency);
            let initial: Vec<Value> = changing.iter().map(|&reg| self.get(reg)).collect();
            self.jump(entry, block, &initial);
            for &reg in &changing {
                let parameter = self.function.add_parameter(block, Type::ANY);
                self.set(reg, parameter);
            }
            let frame = self.frame();
            let path = Path { block, checkpoint: None, frequency };
            frame.pending[head].push(Edge { path, registers: frame.registers.clone() });
            self.function[block].loops_long = is_long;
            // A counted loop is unrolled later, once its tests have gone.
            let unrolls = is_long && pays && shape.calls == 0 && !shape.compares;
            let turns =
                if unrolls { (MAX_UNROLLED / size.max(1)).min(MAX_UNROLLED_TURNS) } else { 1 };
            for _ in 1..turns {
                if self.is_on(Pass::Unroll) && self.has_budget(size) {
                    self.function.applied.insert(Pass::Unroll);
                    self.walk(Some(head), depth);
                }
            }
            self.frame().open_loops.push((head, block, changing));
            self.walk(Some(head), depth);
            self.frame().open_loops.pop();
        }
        self.long_loop = outer;

        // As many runs leave a loop as enter it, however rare its exits are among its turns.
        let pending = &mut self.activations.last_mut().expect("a clause").pending;
        let mut exits: Vec<&mut Edge> = pending
            .iter_mut()
            .zip(waiting)
            .flat_map(|(edges, old)| edges.iter_mut().skip(old))
            .collect();
        let leaving: f32 = exits.iter().map(|edge| edge.path.frequency).sum();
        for edge in exits.iter_mut().filter(|_| leaving > 0.0) {
            edge.path.frequency *= entering / leaving;
            let block = self.function.add_block(edge.path.frequency);
            let from = std::mem::replace(&mut edge.path.block, block);
            self.function.append(from, Inst::new(Op::Jump, &[], Type::NONE));
            self.function[from].targets.push(block);
        }
    }

    /// Sends the current path to the block at `pc`.
    pub(super) fn go_to(&mut self, pc: usize) {
        let frame = self.frame();
        let at = frame.plan.block_of(pc);
        if let Some((_, block, changing)) = frame.open_loops.iter().find(|open| open.0 == at) {
            let (block, args) = (
                *block,
                changing.iter().map(|reg| frame.registers[reg.index()]).collect::<Vec<_>>(),
            );
            self.emit_placed(Op::Poll { heap: true }, &[], Type::NONE);
            self.path.take().inspect(|&path| self.jump(path, block, &args));
        } else if let Some(path) = self.path.take() {
            let frame = self.frame();
            match &mut frame.declined {
                Some(declined) if !frame.plan.blocks[at].is_base_case => declined.push(path),
                _ => frame.pending[at].push(Edge { path, registers: frame.registers.clone() }),
            }
        }
    }
}
