//! Which calls to inline.
//!
//! A call costs a few instructions, but its real price is what the compiler forgets across it, and
//! inlining's is time in Cranelift. So small callees go in wherever they run, and larger ones
//! where they are hot or take a procedure that is known here, until the budget is spent.

use kont_abi::instruction::Reg;

use super::Builder;
use super::plan::Size;
use crate::ir::{Op, Value};
use crate::{ClauseRef, Pass, Speculation};

/// The ir instructions after which a function takes only tiny callees, and after which none.
const BUDGET: usize = 600;
const HARD_BUDGET: usize = 3000;
/// About how many ir instructions one of the bytecode makes.
const GROWTH: usize = 2;
const MIN_FREQUENCY: f32 = 0.002;
const MAX_DEPTH: usize = 12;
const MAX_NESTED_COPIES: usize = 3;

/// Sizes, in instructions of bytecode that have run.
const TINY: usize = 12;
const SMALL: usize = 35;
const MEDIUM: usize = 60;
const LARGE: usize = 80;
const HUGE: usize = 200;
const MAX_BASE_CASE: usize = 12;
/// The same for a call in a long loop that mostly ends in the base case.
const MAX_HOT_BASE_CASE: usize = 40;

/// How many copies of a procedure may lie within itself, and the instructions that they may add up to.
const RECURSION: (usize, usize) = (2, 360);
/// The same for a small procedure that calls no other, since calls are most of its time.
const BARE_RECURSION: (usize, usize) = (3, 1000);
const MAX_BARE: usize = 20;

pub enum Inlining {
    Whole,
    /// Only the ways that return at once. The others make the call.
    BaseCase,
    Not,
}

impl Builder<'_, '_> {
    pub(super) fn has_budget(&self, size: usize) -> bool {
        self.function.insts.len() + size * GROWTH <= BUDGET
    }

    /// Whether a way that is taken so often, for each call of the function, is worth more code.
    pub(super) fn may_grow(&self, frequency: f32) -> bool {
        self.function.insts.len() <= HARD_BUDGET && frequency >= MIN_FREQUENCY
    }

    /// In instructions of bytecode. Code that is given a known procedure tests for no targets.
    pub(super) fn weigh(&self, size: Size, takes_procedure: bool) -> usize {
        size.total(self.is_on(Pass::Dispatch) && !takes_procedure)
    }

    /// `registers` are the callee's closure and parameters.
    pub(super) fn takes_procedure(&self, registers: &[(Reg, Value)]) -> bool {
        registers.iter().skip(1).any(|&(_, value)| self.function.code_of(value).is_some())
    }

    /// Inlined code speculates no more than the function that holds it, and its exits count against that
    /// function. So one that keeps leaving stops taking in the tallied targets of a call, and a general
    /// one leaves all real work to its callees' own code.
    fn would_spoil(&mut self, callee: ClauseRef, closure: Value, is_real_work: bool) -> bool {
        let (place, speculates) =
            (self.place(), self.world.speculation(callee) != Speculation::None);
        match self.activations[0].speculation {
            Speculation::Full => false,
            Speculation::None if is_real_work && speculates => true,
            _ => self.function.code_of(closure).is_none() && !self.world.targets(place).is_empty(),
        }
    }

    /// `leaves` says that the call is a tail call of the whole function.
    pub(super) fn inlining(
        &mut self,
        clause: ClauseRef,
        registers: &[(Reg, Value)],
        leaves: bool,
    ) -> Inlining {
        let (plan, spent) = (self.plan(clause), self.function.insts.len());
        let frequency = self.path.map_or(0.0, |path| path.frequency);
        if self.activations.len() > MAX_DEPTH || !self.may_grow(frequency) {
            return Inlining::Not;
        }
        let copies =
            self.activations.iter().filter(|activation| activation.clause == clause).count();
        let is_made_here = matches!(self.function[registers[0].1].op, Op::Allocate(_));
        let takes_procedure = self.takes_procedure(registers);
        let size = self.weigh(plan.size, takes_procedure);
        if self.would_spoil(clause, registers[0].1, size > TINY || plan.has_loop) {
            return Inlining::Not;
        }

        // One `for-each` within another is no recursion.
        let is_nested = takes_procedure
            && !plan.is_recursive
            && copies < MAX_NESTED_COPIES
            && self.activations[0].clause != clause;
        let (pass, pays) = if copies > 0 && !is_nested {
            let is_own = self.activations[0].clause == clause && !self.function.entry.resumes();
            let is_bare = size <= MAX_BARE && !plan.calls_others;
            let (most, budget) = if is_bare { BARE_RECURSION } else { RECURSION };
            let fits = copies <= most && spent + size * GROWTH <= budget;
            (Pass::Recursion, is_own && fits && size <= MEDIUM && frequency >= 0.1)
        } else {
            let limit = match () {
                () if plan.is_recursive => 0,
                () if is_made_here || takes_procedure => HUGE,
                // A call is nothing beside such a loop, which would be compiled again.
                () if plan.has_long_loop => 0,
                () if frequency >= 2.0 => LARGE,
                () if frequency >= 0.2 && plan.has_loop => MEDIUM,
                () if frequency >= 0.2 => SMALL,
                () => TINY,
            };
            (Pass::Inline, size <= limit && (size <= TINY || self.has_budget(size)))
        };
        let (base_size, share) = plan.base_case;
        let is_hot = self.long_loop.is_some() && share >= 0.5 && self.has_budget(base_size);
        let (pass, choice) = if pays && self.is_on(pass) && (leaves || !plan.captures_continuation)
        {
            (pass, Inlining::Whole)
        } else if base_size <= if is_hot { MAX_HOT_BASE_CASE } else { MAX_BASE_CASE }
            && share * frequency >= 0.02
            && share >= 0.15
            && self.is_on(Pass::BaseCase)
        {
            (Pass::BaseCase, Inlining::BaseCase)
        } else {
            return Inlining::Not;
        };
        self.function.applied.insert(pass);
        choice
    }
}
