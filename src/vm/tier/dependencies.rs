//! What compiled code takes for granted, and which versions must go when that stops being true.
//!
//! Invariant: compiled code assigns only *variable* globals, and relies only on the others. So
//! the interpreter sees each assignment that matters, and invalidates the code that relied on it.

use kont_abi::context::CellId;
use rustc_hash::FxHashMap;

use super::VersionId;

/// A global stays a constant for fewer assignments than this: many programs define one as `#f`
/// and set it once.
const VARIABLE: u8 = 3;

#[derive(Default)]
pub(super) struct Dependencies {
    assignments: Vec<u8>,
    dependents: FxHashMap<CellId, Vec<VersionId>>,
    /// Whether there may be custom ports or record writers, for which a primitive diverts to Scheme
    /// code. Until then, every version relies on there being none.
    pub expects_diversions: bool,
    /// Whether there may be flat vectors. Until then, these versions rely on there being none.
    expects_flat_vectors: bool,
    plain_dependents: Vec<VersionId>,
}

impl Dependencies {
    #[inline(always)]
    pub fn is_variable(&self, global: CellId) -> bool {
        self.assignments.get(global.0 as usize) == Some(&VARIABLE)
    }

    pub fn rely_on(&mut self, global: CellId, version: VersionId) {
        let dependents = self.dependents.entry(global).or_default();
        if dependents.last() != Some(&version) {
            dependents.push(version);
        }
    }

    pub fn is_relied_on(&self, global: CellId) -> bool {
        self.dependents.contains_key(&global)
    }

    /// Counts an assignment, and gives the versions that have relied on the old value.
    #[must_use]
    pub fn assign(&mut self, global: CellId) -> Vec<VersionId> {
        self.count(global, 1)
    }

    /// Makes a global variable for good, and gives the versions that have relied on its value.
    #[must_use]
    pub fn make_variable(&mut self, global: CellId) -> Vec<VersionId> {
        self.count(global, VARIABLE)
    }

    fn count(&mut self, global: CellId, weight: u8) -> Vec<VersionId> {
        let (at, assignments) = (global.0 as usize, &mut self.assignments);
        assignments.resize(assignments.len().max(at + 1), 0);
        assignments[at] = (assignments[at] + weight).min(VARIABLE);
        self.dependents.remove(&global).unwrap_or_default()
    }

    /// The cell has been freed, and its next global starts as a constant.
    pub fn forget_assignments(&mut self, cell: CellId) {
        self.assignments.get_mut(cell.0 as usize).into_iter().for_each(|count| *count = 0);
    }

    /// Whether no vector is flat. If so, the version relies on that.
    pub fn rely_on_plain_vectors(&mut self, version: VersionId) -> bool {
        if !self.expects_flat_vectors && self.plain_dependents.last() != Some(&version) {
            self.plain_dependents.push(version);
        }
        !self.expects_flat_vectors
    }

    /// Gives the versions that have relied on there being none.
    #[must_use]
    pub fn expect_flat_vectors(&mut self) -> Vec<VersionId> {
        self.expects_flat_vectors = true;
        std::mem::take(&mut self.plain_dependents)
    }

    pub fn retain(&mut self, is_kept: impl Fn(VersionId) -> bool) {
        self.plain_dependents.retain(|&id| is_kept(id));
        self.dependents.retain(|_, dependents| {
            dependents.retain(|&id| is_kept(id));
            !dependents.is_empty()
        });
    }
}
