//! The policy of tiering: when a clause is compiled, with how much effort, how far its profile is
//! trusted, and when the JIT gives up on it.
//!
//! Invariant: each recompilation speculates no more than the last, and there is a last. The policy
//! only counts and decides, and touches no machine code.

use std::rc::Weak;

use kont_jit::{ClauseRef, Speculation};
use rustc_hash::FxHashMap;

use super::Statistics;
use super::budget::Budget;
use crate::runtime::heap::Unit;
use crate::vm::clause::Clause;
use crate::vm::{Settings, Stage};

/// Compiling a procedure costs about as much as interpreting it this often.
const DEFAULT_THRESHOLD: u32 = 2000;
/// By default a loop must be so many times hotter before it gets code of its own, since the next
/// call of its procedure often comes first.
const LOOP_PATIENCE: u32 = 4;
/// So many calls or turns pass between two looks at the compiler's thread.
const WAIT: u32 = 256;
/// Lean code is reviewed each time that it has taken so many calls. After so many reviews it has run
/// about as long as its full code takes to compile.
const REVIEW_CALLS: isize = 1000;
const HOT_REVIEWS: u32 = 100;
/// A clause that has been compiled this often stays in the interpreter.
const MAX_VERSIONS: u32 = 64;
/// Machine code dies with each procedure that it names. A clause that has lost so many versions
/// that way stops naming a call's many targets, which `eval` may replace without end.
const MAX_OUTLIVED: u32 = 4;

/// Why a clause stays in the interpreter.
pub(super) const TOO_LARGE: &str = "It is too large to compile.";
pub(super) const TOO_OFTEN: &str = "It has been compiled too often.";
pub(super) const NO_ROOM: &str = "There is no room for more machine code.";

/// What has become of the compilations of one clause.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub versions: u32,
    /// How many of them have been replaced because their guards kept failing.
    pub recompilations: u32,
    /// How many of them have been dropped because a procedure that they named had died.
    pub outlived: u32,
    /// How often its lean code has been reviewed.
    pub reviews: u32,
    /// Whether the back end has refused the clause. The refused version cannot say so for long,
    /// since a major collection may free it.
    pub is_too_large: bool,
}

pub(super) struct Policy {
    /// `None` without a JIT.
    pub threshold: Option<u32>,
    /// Whether to compile at once and on this thread, so that the run does not depend on the clock.
    pub is_synchronous: bool,
    /// Whether a threshold was given, which is for a short run that is to see the JIT at work.
    is_hasty: bool,
    /// Whether `--stress delay` stands in for the clock.
    is_delayed: bool,
    pub budget: Budget,
    /// Each with the unit of its clause.
    histories: FxHashMap<ClauseRef, (History, Weak<Unit>)>,
}

impl Policy {
    pub fn new(settings: &Settings) -> Policy {
        let (is_hasty, is_delayed) =
            (settings.threshold.is_some(), settings.stress_delay.is_some());
        Policy {
            is_hasty,
            is_delayed,
            threshold: settings.jit.then(|| settings.threshold.unwrap_or(DEFAULT_THRESHOLD)),
            is_synchronous: (is_hasty || settings.stress_deopt.is_some()) && !is_delayed
                || settings.record
                || settings.listing.is_some_and(|stage| stage != Stage::Bytecode),
            budget: Budget::new(),
            histories: FxHashMap::default(),
        }
    }

    /// How many calls the interpreter takes before a clause is first compiled.
    pub fn initial_hotcount(&self) -> u32 {
        self.threshold.unwrap_or(u32::MAX)
    }

    /// How many it takes after the clause has lost its machine code.
    pub fn hotcount_after_loss(&self) -> u32 {
        self.initial_hotcount() / 8
    }

    /// How many calls with a rest list pass between two requests for code that takes them.
    pub fn rest_hotcount(&self) -> u32 {
        self.initial_hotcount() / 4
    }

    /// Whether a loop that has made so many turns has its procedure compiled at the next call. That
    /// is so when the loop has just got hot, unless the JIT has given up on the procedure.
    pub fn loop_makes_hot(&self, clause: &Clause, turns: u32) -> bool {
        self.threshold.is_some_and(|threshold| {
            matches!(turns.checked_sub(threshold), Some(0 | 1))
                && clause.hotcount.get() <= threshold
        })
    }

    /// The number of turns at which to look at a loop again, or `None` if it is to have code of its
    /// own by now.
    pub fn next_look_at_loop(&self, turns: u32) -> Option<u32> {
        let Some(threshold) = self.threshold else { return Some(u32::MAX) };
        let patience = if self.is_synchronous { 1 } else { LOOP_PATIENCE };
        [threshold, threshold.saturating_mul(patience)].into_iter().find(|&due| turns < due)
    }

    /// How many calls or turns it takes before it looks again for code that is coming.
    pub fn wait(&self) -> u32 {
        if self.is_hasty { 0 } else { WAIT }
    }

    pub fn is_over_budget(&self) -> bool {
        !self.is_delayed && self.budget.is_spent()
    }

    /// Whether the clause is to have lean code for now. That is so while the compiler is costly, until
    /// the clause has shown that it is hot. Under `--stress delay`, counts stand in for both.
    pub fn wants_lean(&self, clause: &Clause, statistics: &Statistics) -> bool {
        let reviews = self.history(clause).reviews;
        match () {
            () if self.is_synchronous => false,
            () if self.is_delayed => reviews < 2 && statistics.compiled_functions % 3 == 1,
            () => {
                reviews < HOT_REVIEWS && self.budget.is_compiling_costly(statistics.compile_seconds)
            }
        }
    }

    pub fn calls_between_reviews(&self) -> isize {
        if self.is_delayed { 2 } else { REVIEW_CALLS }
    }

    /// How many guards may fail in code of this size before it is compiled again. They cost about
    /// as much as that would.
    pub fn exits_allowed(&self, code_bytes: usize) -> u32 {
        if self.is_synchronous || self.is_hasty { 4 } else { 100 + code_bytes as u32 / 4 }
    }

    pub fn history(&self, clause: &Clause) -> History {
        self.histories.get(&clause.reference()).map(|it| it.0).unwrap_or_default()
    }

    pub fn history_mut(&mut self, clause: &Clause) -> &mut History {
        let fresh = || (History::default(), clause.unit.clone());
        &mut self.histories.entry(clause.reference()).or_insert_with(fresh).0
    }

    pub fn speculation(&self, clause: &Clause) -> Speculation {
        match self.history(clause).recompilations {
            _ if self.threshold == Some(0) => Speculation::None,
            0..=2 => Speculation::Full,
            3..=4 => Speculation::TypesOnly,
            _ => Speculation::None,
        }
    }

    /// Why the clause is not to be compiled again.
    pub fn refusal(&self, clause: &Clause) -> Option<&'static str> {
        let history = self.history(clause);
        let most = MAX_VERSIONS + clause.bytecode.slots.len() as u32 / 16;
        if history.is_too_large {
            Some(TOO_LARGE)
        } else {
            (history.versions >= most).then_some(TOO_OFTEN)
        }
    }

    /// Whether the clause's code may test for each of the many procedures that a call has reached.
    pub fn may_name_targets(&self, clause: &Clause) -> bool {
        self.history(clause).outlived < MAX_OUTLIVED
    }

    /// Forgets the clauses that a major collection has freed.
    pub fn forget_dead(&mut self) {
        self.histories.retain(|_, (_, unit)| unit.strong_count() > 0);
    }
}
