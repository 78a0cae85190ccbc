//! Which calls to inline.
//!
//! A call costs a few instructions, but its real price is what the compiler forgets across it, and
//! inlining's is time in Cranelift. So small callees go in wherever they run, and larger ones
//! where they are hot or take a procedure that is known here, until the budget is spent.

use kont_abi::instruction::Reg;

use super::Builder;
use crate::ir::{Op, Value};
use crate::{ClauseRef, Pass};

/// The ir instructions after which a function takes only tiny callees, and after which none.
const BUDGET: usize = 900;
const HARD_BUDGET: usize = 3000;
/// About how many ir instructions one of the bytecode makes.
const GROWTH: usize = 2;
const MAX_DEPTH: usize = 12;
const MAX_NESTED_COPIES: usize = 3;

/// Sizes, in instructions of bytecode that have run.
const TINY: usize = 12;
const MEDIUM: usize = 60;
const LARGE: usize = 200;
const MAX_BASE_CASE: usize = 12;
/// The instructions that the copies of a procedure within itself may add up to.
const RECURSION_BUDGET: usize = 360;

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

    /// `leaves` says that the call is a tail call of the whole function.
    pub(super) fn inlining(
        &mut self,
        clause: ClauseRef,
        registers: &[(Reg, Value)],
        leaves: bool,
    ) -> Inlining {
        let (plan, spent) = (self.plan(clause), self.function.insts.len());
        let frequency = self.path.map_or(0.0, |path| path.frequency);
        if self.activations.len() > MAX_DEPTH || spent > HARD_BUDGET || frequency < 0.002 {
            return Inlining::Not;
        }
        let copies =
            self.activations.iter().filter(|activation| activation.clause == clause).count();
        let is_made_here = matches!(self.function[registers[0].1].op, Op::Allocate(_));
        let takes_procedure =
            registers[1..].iter().any(|&(_, value)| self.function.code_of(value).is_some());

        // One `for-each` within another is no recursion.
        let is_nested = takes_procedure
            && !plan.is_recursive
            && copies < MAX_NESTED_COPIES
            && self.activations[0].clause != clause;
        let (pass, pays) = if copies > 0 && !is_nested {
            let is_own = self.activations[0].clause == clause && !self.function.entry.resumes();
            let fits = spent + plan.size * GROWTH <= RECURSION_BUDGET;
            (
                Pass::Recursion,
                is_own && fits && copies <= 2 && plan.size <= MEDIUM && frequency >= 0.1,
            )
        } else {
            let limit = match () {
                () if plan.is_recursive => 0,
                () if is_made_here || takes_procedure => LARGE,
                () if frequency >= 2.0 && !plan.has_loop => LARGE,
                () if frequency >= 0.2 => MEDIUM,
                () => TINY,
            };
            (Pass::Inline, plan.size <= limit && (plan.size <= TINY || self.has_budget(plan.size)))
        };
        let (size, share) = plan.base_case;
        let (pass, choice) = if pays && self.is_on(pass) && (leaves || !plan.captures_continuation)
        {
            (pass, Inlining::Whole)
        } else if size <= MAX_BASE_CASE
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
