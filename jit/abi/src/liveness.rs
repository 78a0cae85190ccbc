//! Which registers are live where.
//!
//! Invariant: a live register has been written on every path. The collector visits only those,
//! and deoptimisation restores only those, so a dead one may hold anything.

use crate::bytecode::Bytecode;
use crate::instruction::Reg;
use crate::locals::Locals;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegSet(Vec<u64>);

impl RegSet {
    pub fn new(registers: usize) -> RegSet {
        RegSet(vec![0; registers.div_ceil(64)])
    }

    pub fn contains(&self, reg: Reg) -> bool {
        self.0[reg.index() / 64] >> (reg.index() % 64) & 1 != 0
    }

    pub fn insert(&mut self, reg: Reg) {
        self.0[reg.index() / 64] |= 1 << (reg.index() % 64);
    }

    fn remove(&mut self, reg: Reg) {
        self.0[reg.index() / 64] &= !(1 << (reg.index() % 64));
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Reg> {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let rest = std::iter::successors(Some(word), |bits| Some(bits & bits.wrapping_sub(1)));
            rest.take_while(|&bits| bits != 0)
                .map(move |bits| Reg::new(at * 64 + bits.trailing_zeros() as usize))
        })
    }
}

/// Sets are kept at the targets of jumps and at this interval. The others are worked out on demand.
const INTERVAL: usize = 16;

pub(crate) struct Liveness {
    kept: Vec<Option<RegSet>>,
}

impl Liveness {
    pub fn new(code: &Bytecode, locals: Option<&Locals>) -> Liveness {
        let empty = RegSet::new(code.registers);
        let mut kept = vec![None; code.slots.len() + 1];
        kept[code.slots.len()] = Some(empty.clone());
        for (pc, slot) in code.slots.iter().enumerate() {
            let marks =
                [(pc % INTERVAL == 0).then_some(pc), slot.instr.label().map(|to| to.from(pc))];
            marks.into_iter().flatten().for_each(|at| kept[at] = Some(empty.clone()));
        }
        let mut liveness = Liveness { kept };
        loop {
            let (mut live, mut changed) = (empty.clone(), false);
            for pc in (0..code.slots.len()).rev() {
                liveness.step_back(code, locals, pc, &mut live);
                if let Some(kept) = liveness.kept[pc].as_mut().filter(|kept| **kept != live) {
                    kept.clone_from(&live);
                    changed = true;
                }
            }
            if !changed {
                return liveness;
            }
        }
    }

    pub fn at(&self, code: &Bytecode, locals: Option<&Locals>, pc: usize) -> RegSet {
        let mut kept = self.kept.iter().enumerate().skip(pc);
        let (end, mut live) =
            kept.find_map(|(at, set)| Some((at, set.clone()?))).expect("the last");
        (pc..end).rev().for_each(|at| self.step_back(code, locals, at, &mut live));
        live
    }

    /// Turns the set before the next slot into the set before this one.
    fn step_back(&self, code: &Bytecode, locals: Option<&Locals>, pc: usize, live: &mut RegSet) {
        let instr = code.slots[pc].instr;
        if !instr.falls_through() {
            live.0.fill(0);
        }
        if let Some(target) = instr.label().and_then(|to| self.kept[to.from(pc)].as_ref()) {
            live.0.iter_mut().zip(&target.0).for_each(|(word, more)| *word |= more);
        }
        instr.each_def(|reg| live.remove(reg));
        instr.each_use(|reg| live.insert(reg));
        locals.inspect(|locals| locals.registers_at(pc).for_each(|reg| live.insert(reg)));
    }
}
