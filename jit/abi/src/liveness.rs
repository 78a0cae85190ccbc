//! Which registers are live where.
//!
//! Invariant: a live register has been written on every path. The collector visits only those,
//! and deoptimisation restores only those, so a dead one may hold anything.

use crate::bytecode::Bytecode;
use crate::instruction::Reg;
use crate::locals::Locals;

/// A bit for each register. Few frames have more than 64, so those take no allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegSet {
    first: u64,
    more: Vec<u64>,
}

impl RegSet {
    pub fn new(registers: usize) -> RegSet {
        RegSet { first: 0, more: vec![0; registers.saturating_sub(1) / 64] }
    }

    pub fn contains(&self, reg: Reg) -> bool {
        let word = (reg.index() / 64).checked_sub(1).map_or(self.first, |at| self.more[at]);
        word >> (reg.index() % 64) & 1 != 0
    }

    pub fn insert(&mut self, reg: Reg) {
        *self.word_mut(reg) |= 1 << (reg.index() % 64);
    }

    fn remove(&mut self, reg: Reg) {
        *self.word_mut(reg) &= !(1 << (reg.index() % 64));
    }

    fn word_mut(&mut self, reg: Reg) -> &mut u64 {
        (reg.index() / 64).checked_sub(1).map_or(&mut self.first, |at| &mut self.more[at])
    }

    fn clear(&mut self) {
        self.first = 0;
        self.more.fill(0);
    }

    fn insert_all(&mut self, other: &RegSet) {
        self.first |= other.first;
        self.more.iter_mut().zip(&other.more).for_each(|(word, others)| *word |= others);
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Reg> {
        std::iter::once(&self.first).chain(&self.more).enumerate().flat_map(|(at, &word)| {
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
            live.clear();
        }
        if let Some(target) = instr.label().and_then(|to| self.kept[to.from(pc)].as_ref()) {
            live.insert_all(target);
        }
        instr.each_def(|reg| live.remove(reg));
        instr.each_use(|reg| live.insert(reg));
        locals.inspect(|locals| locals.registers_at(pc).for_each(|reg| live.insert(reg)));
    }
}
