//! Notes which variables are in scope at each instruction, and where each one lives.
//!
//! Only a program that is compiled for the debugger has these notes, and only of the variables that
//! stand in its text, not those that macros have made up.

use std::ops::Range;

use kont_abi::locals::{Local, Storage};
use rustc_hash::FxHashSet;

use super::bind::{Closure, Home};
use super::generate::{Constant, Destination, Generator};
use super::variables::VarId;
use crate::syntax::core::{NodeId, Program};

pub struct Visible {
    /// Of this procedure and of those around it, the outermost first.
    in_scope: Vec<VarId>,
    made_up: FxHashSet<(NodeId, u32)>,
}

impl Visible {
    pub fn new(program: &Program) -> Visible {
        Visible { in_scope: Vec::new(), made_up: program.made_up.iter().copied().collect() }
    }
}

impl Generator<'_> {
    fn storage_of(&self, var: VarId) -> Option<Storage> {
        match (self.homes[var], self.homes[var].constant()) {
            (_, Some(Constant::Bits(bits))) => return Some(Storage::Bits(bits)),
            (_, Some(Constant::Cell(cell))) => return Some(Storage::Cell(cell)),
            (Home::Known { closure: Closure::Of(leader), .. }, _) if leader != var => return None,
            _ => {}
        }
        let register = self.frame.registers.get(&var).copied().map(Storage::Register);
        register.or_else(|| self.frame.captured.get(&var).copied().map(Storage::Captured))
    }

    fn note_local(&mut self, var: VarId) {
        let (name, storage) = (self.variables.all[var].name.clone(), self.storage_of(var));
        let local = Local { name, storage, is_boxed: self.is_boxed(var), outer: self.frame.scope };
        self.frame.scope = Some(self.frame.locals.len() as u32);
        self.frame.locals.push(local);
    }

    /// Starts a clause with the variables of the procedures around it.
    pub fn inherit_scope(&mut self) {
        let outer = self.visible.as_ref().map(|visible| visible.in_scope.clone());
        outer.into_iter().flatten().for_each(|var| self.note_local(var));
    }

    /// Runs `generate` with the variables of a rib in scope. `body` is the form that they are bound in.
    /// Unless they `have_values`, they are in scope only for the procedures that it generates.
    pub fn in_scope(
        &mut self,
        (rib, body): (Range<VarId>, NodeId),
        have_values: bool,
        generate: impl FnOnce(&mut Self),
    ) {
        let Some(visible) = &mut self.visible else { return generate(self) };
        let (scope, count) = (self.frame.scope, visible.in_scope.len());
        let written = rib.zip(0..).filter(|&(_, index)| !visible.made_up.contains(&(body, index)));
        let written: Vec<VarId> = written.map(|(var, _)| var).collect();
        visible.in_scope.extend(&written);
        written.into_iter().filter(|_| have_values).for_each(|var| self.note_local(var));
        generate(self);
        self.frame.scope = scope;
        self.visible.iter_mut().for_each(|visible| visible.in_scope.truncate(count));
    }

    /// Generates the body of a form that has bound the variables of a rib.
    pub fn body(&mut self, rib: Range<VarId>, body: NodeId, destination: Destination) {
        self.in_scope((rib, body), true, |this| this.expression(body, destination));
    }
}
