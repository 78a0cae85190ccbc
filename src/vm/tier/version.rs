//! The record of each compilation, from its start until its code is freed.
//!
//! Invariant: an id is never used twice, so one that is kept too long finds nothing.

use std::ops::{Index, IndexMut, Range};
use std::rc::{Rc, Weak};

use kont_jit::{Entry, Obstacle};
use rustc_hash::FxHashMap;

use crate::runtime::heap::Unit;
use crate::vm::clause::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct VersionId(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Compiling,
    Installed,
    /// Replaced, but still right for the frames that are in it.
    Retired,
    /// An assumption has failed, so it must not run again.
    Invalid,
    /// The builder or the back end has found it too large, so it has no code.
    Refused,
}

impl State {
    /// Whether the version has no code that may run, and will get none.
    pub fn is_over(self) -> bool {
        matches!(self, State::Invalid | State::Refused)
    }
}

/// One compilation of a clause.
pub(super) struct Version {
    /// It may be used only while `unit` or `owner` lives.
    pub start: Place,
    pub kind: Entry,
    pub state: State,
    /// It holds the constants that the code has pinned, and needs the units that the code names.
    /// It lives while it is being compiled, while a frame is in it, and while its clause leads to it
    /// and all those units live.
    pub unit: Weak<Unit>,
    /// The unit of its clause.
    pub owner: Weak<Unit>,
    pub while_compiling: Option<Rc<Unit>>,
    /// Its share of the code space, of the sites and of the numbered calls.
    pub code: Option<Range<usize>>,
    pub return_addresses: Vec<usize>,
    pub calls: Vec<u32>,
    /// How many more guards may fail before it is compiled again.
    pub exits_left: u32,
    /// Under the profiler, what has kept its loops from being faster.
    pub obstacles: Vec<(kont_jit::Place, Obstacle)>,
}

#[derive(Default)]
pub(super) struct Versions {
    by_id: FxHashMap<VersionId, Version>,
    started: u64,
}

impl Versions {
    pub fn start(&mut self, start: Place, kind: Entry, unit: &Rc<Unit>) -> VersionId {
        let version = Version {
            start,
            kind,
            state: State::Compiling,
            unit: Rc::downgrade(unit),
            owner: start.clause().unit.clone(),
            while_compiling: None,
            code: None,
            return_addresses: Vec::new(),
            calls: Vec::new(),
            exits_left: 0,
            obstacles: Vec::new(),
        };
        self.started += 1;
        self.by_id.insert(VersionId(self.started), version);
        VersionId(self.started)
    }

    /// A version that has been freed counts as invalid.
    pub fn state(&self, id: VersionId) -> State {
        self.by_id.get(&id).map_or(State::Invalid, |version| version.state)
    }

    pub fn ids(&self) -> Vec<VersionId> {
        self.by_id.keys().copied().collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Version> {
        self.by_id.values()
    }

    /// Those whose units a major collection has freed, while their clauses live on.
    pub fn outlived(&self) -> Vec<VersionId> {
        let is_outlived = |it: &Version| it.unit.strong_count() == 0 && it.owner.strong_count() > 0;
        self.by_id.iter().filter(|(_, version)| is_outlived(version)).map(|(&id, _)| id).collect()
    }

    /// Removes those whose units a major collection has freed. Their clauses may be gone too.
    pub fn take_dead(&mut self) -> impl Iterator<Item = Version> {
        self.by_id.extract_if(|_, version| version.unit.strong_count() == 0).map(|(_, dead)| dead)
    }
}

impl Index<VersionId> for Versions {
    type Output = Version;

    fn index(&self, id: VersionId) -> &Version {
        &self.by_id[&id]
    }
}

impl IndexMut<VersionId> for Versions {
    fn index_mut(&mut self, id: VersionId) -> &mut Version {
        self.by_id.get_mut(&id).expect("a version that has not been freed")
    }
}
