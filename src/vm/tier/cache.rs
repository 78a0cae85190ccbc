//! The code cache: every version of machine code, from the start of its compilation until it is
//! freed. [`install`](super::install) writes the code, and opens and closes the ways into it.
//!
//! Invariant: what the cache knows of a clause or of a version goes at the major collection that
//! frees its unit.

use std::ops::Range;
use std::rc::{Rc, Weak};

use kont_jit::{ClauseRef, Entry, RelocationKind};
use rustc_hash::FxHashMap;

use super::Sites;
use super::install::Memory;
use super::version::{State, VersionId, Versions};
use crate::runtime::heap::Unit;
use crate::vm::PerfMap;
use crate::vm::clause::{Clause, Place};

/// The ways into a clause that has been compiled, or that compiled code calls directly.
#[derive(Default)]
pub(super) struct Linkage {
    unit: Weak<Unit>,
    latest: FxHashMap<Entry, VersionId>,
    /// The lean version that takes its calls until the next one is installed.
    pub lean: Option<VersionId>,
    /// The address and the kind of the relocation of each direct call of it, and its version.
    pub callers: Vec<(usize, RelocationKind, VersionId)>,
    /// The code that hands such a call to the runtime.
    pub entry_stub: Option<Range<usize>>,
}

#[derive(Default)]
pub struct CodeCache {
    pub(super) versions: Versions,
    pub sites: Sites,
    linkages: FxHashMap<ClauseRef, Linkage>,
    pub(super) memory: Option<Memory>,
    /// Whether there can be no machine code on this system.
    pub(super) is_refused: bool,
    /// The hotcount of a clause whose calls go back to the interpreter.
    pub(super) hotcount_after_loss: u32,
    pub(super) is_sampled: bool,
    pub perf_map: Option<PerfMap>,
    /// The unit of every version, where the profiler reads its findings from them at the end, or
    /// a perf map needs each address to have one name.
    kept: Vec<Rc<Unit>>,
}

impl CodeCache {
    pub(super) fn new(hotcount_after_loss: u32, is_sampled: bool) -> CodeCache {
        CodeCache { hotcount_after_loss, is_sampled, ..CodeCache::default() }
    }

    /// A new version, which lives as long as `unit`.
    pub(super) fn start(&mut self, start: Place, kind: Entry, unit: &Rc<Unit>) -> VersionId {
        self.kept.extend((self.is_sampled || self.perf_map.is_some()).then(|| unit.clone()));
        self.versions.start(start, kind, unit)
    }

    pub(super) fn linkage(&mut self, clause: &Clause) -> &mut Linkage {
        let fresh = || Linkage { unit: clause.unit.clone(), ..Linkage::default() };
        self.linkages.entry(clause.reference()).or_insert_with(fresh)
    }

    /// The last version that went to the compiler for this way into the clause, in whatever state.
    pub(super) fn latest(&self, clause: &Clause, kind: Entry) -> Option<VersionId> {
        self.linkages.get(&clause.reference())?.latest.get(&kind).copied()
    }

    pub(super) fn set_latest(&mut self, clause: &Clause, kind: Entry, version: Option<VersionId>) {
        let latest = &mut self.linkage(clause).latest;
        match version {
            Some(id) => latest.insert(kind, id),
            None => latest.remove(&kind),
        };
    }

    /// Frees the code of the versions and the clauses that a major collection has freed.
    pub(super) fn forget_dead(&mut self) {
        let dead = self.linkages.extract_if(|_, linkage| linkage.unit.strong_count() == 0);
        let mut free: Vec<_> = dead.filter_map(|(_, linkage)| linkage.entry_stub).collect();
        for version in self.versions.take_dead() {
            self.sites.forget(&version);
            free.extend(version.code);
        }
        // SAFETY: a frame in the code, or a way into it, would have kept its unit alive.
        free.into_iter().for_each(|code| unsafe { self.release(code) });
        for linkage in self.linkages.values_mut() {
            linkage.callers.retain(|&(_, _, caller)| self.versions.state(caller) != State::Invalid);
        }
    }
}
