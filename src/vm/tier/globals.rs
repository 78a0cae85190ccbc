//! Which globals compiled code may treat as constants.
//!
//! Invariant: compiled code assigns only *variable* globals, and relies only on the others. So
//! the interpreter sees each assignment that matters, and invalidates the code that relied on it.

use kont_abi::context::CellId;
use rustc_hash::FxHashMap;

use super::{Cause, Tiers, VersionId};
use crate::runtime::Span;

/// A global stays a constant for fewer assignments than this: many programs define one as `#f`
/// and set it once.
const VARIABLE: u8 = 3;

#[derive(Default)]
pub(super) struct Globals {
    assignments: Vec<u8>,
    dependents: FxHashMap<CellId, Vec<VersionId>>,
}

impl Globals {
    #[inline(always)]
    pub fn is_variable(&self, cell: CellId) -> bool {
        self.assignments.get(cell.0 as usize) == Some(&VARIABLE)
    }

    pub fn rely_on(&mut self, cell: CellId, version: VersionId) {
        let dependents = self.dependents.entry(cell).or_default();
        if dependents.last() != Some(&version) {
            dependents.push(version);
        }
    }

    pub fn keep_dependents(&mut self, is_kept: impl Fn(VersionId) -> bool) {
        self.dependents.retain(|_, dependents| {
            dependents.retain(|&id| is_kept(id));
            !dependents.is_empty()
        });
    }
}

impl Tiers {
    #[inline(always)]
    pub fn note_assignment(&mut self, cell: CellId, place: impl FnOnce() -> Span) {
        if !self.globals.is_variable(cell) {
            self.change(cell, 1, Cause::Assignment(cell, place()));
        }
    }

    /// A definition counts only if it breaks an assumption.
    pub fn note_definition(&mut self, cell: CellId, place: impl FnOnce() -> Span) {
        if self.globals.dependents.contains_key(&cell) {
            self.change(cell, 1, Cause::Assignment(cell, place()));
        }
    }

    pub(super) fn make_variable(&mut self, cell: CellId) {
        self.change(cell, VARIABLE, Cause::CompiledAssignment(cell));
    }

    #[cold]
    fn change(&mut self, cell: CellId, weight: u8, cause: Cause) {
        let (at, assignments) = (cell.0 as usize, &mut self.globals.assignments);
        assignments.resize(assignments.len().max(at + 1), 0);
        assignments[at] = (assignments[at] + weight).min(VARIABLE);
        for version in self.globals.dependents.remove(&cell).unwrap_or_default() {
            self.invalidate(version, cause);
        }
    }
}
