//! The variables that are in scope at each instruction of a clause, for the debugger.
//!
//! Invariant: in a clause that has this table, the register of a variable is live for as long as the
//! variable is in scope, in both tiers. Where the program no longer needs it, the collector holds it
//! weakly, and may replace it by [`UNBOUND`](crate::word::UNBOUND).

use std::rc::Rc;

use crate::context::CellId;
use crate::instruction::Reg;

/// The index of the innermost variable in scope, which leads to the others.
pub type Scope = Option<u32>;

#[derive(Default)]
pub struct Locals {
    pub variables: Vec<Local>,
    /// For each slot.
    pub scopes: Vec<Scope>,
}

pub struct Local {
    pub name: Rc<str>,
    /// `None` for a variable of an enclosing procedure that was not captured, and for a procedure
    /// that has no closure of its own.
    pub storage: Option<Storage>,
    pub is_boxed: bool,
    pub outer: Scope,
}

#[derive(Clone, Copy)]
pub enum Storage {
    Register(Reg),
    /// An index into the frame's closure.
    Captured(u16),
    Cell(CellId),
    /// A whole value that needs no heap, sign-extended to a word.
    Bits(i32),
}

impl Locals {
    /// The innermost first.
    pub fn at(&self, pc: usize) -> impl Iterator<Item = &Local> {
        let follow = |scope: Scope| scope.map(|at| &self.variables[at as usize]);
        std::iter::successors(follow(self.scopes[pc]), move |local| follow(local.outer))
    }

    pub fn registers_at(&self, pc: usize) -> impl Iterator<Item = Reg> {
        self.at(pc).filter_map(|local| match local.storage? {
            Storage::Register(reg) => Some(reg),
            Storage::Captured(_) => Some(Reg::CLOSURE),
            Storage::Cell(_) | Storage::Bits(_) => None,
        })
    }
}
