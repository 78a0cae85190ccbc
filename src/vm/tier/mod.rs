//! Tiering: how code is compiled, entered, left and compiled again.
//!
//! The [`Policy`] decides what to compile and when. The [`CodeCache`] holds the machine code and
//! the ways into it. The [`Dependencies`] say which code a change makes wrong. None of the three
//! knows the others, and this module ties them together.
//!
//! Invariant: the interpreter can always run a clause, so compiled code may be late, refused or
//! thrown away.

mod budget;
mod cache;
mod delay;
mod deopt;
mod dependencies;
mod explain;
mod findings;
mod flat;
mod install;
mod listings;
mod policy;
mod recorder;
mod sites;
mod version;
mod worker;
mod world;

use std::collections::BTreeMap;
use std::time::Instant;

use kont_abi::bytecode::Slot;
use kont_abi::context::CellId;
use kont_jit::{Entry, Options};
use rustc_hash::FxHashSet;

pub use deopt::DEOPT_KINDS;
pub(super) use deopt::read_registers;
pub use findings::{ExitKind, Finding, Reason};
pub use sites::Sites;

use cache::CodeCache;
use dependencies::Dependencies;
use policy::{NO_ROOM, Policy, TOO_LARGE};
use recorder::{Attempt, Invalidation, Recorder};
use version::{State, Version, VersionId};

use super::clause::{Clause, Place};
use super::control::Next;
use super::stack::Link;
use super::{Settings, Stage, Vm, Work, arguments};
use crate::runtime::{Runtime, Span};

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub compiled_functions: u64,
    pub osr_entries: u64,
    pub deopts: u64,
    /// How often code was thrown away because a global that it relied on was assigned.
    pub invalidations: u64,
    /// How often code was thrown away because its guards kept failing.
    pub recompilations: u64,
    /// How often lean code was compiled again in full.
    pub promotions: u64,
    pub code_bytes: u64,
    pub compile_seconds: f64,
    /// The VM's age when it last installed code.
    pub warm_up_seconds: f64,
    /// How often each pass changed something.
    pub passes: BTreeMap<&'static str, u64>,
    /// The instructions and the primitives that have been compiled.
    pub instructions: FxHashSet<&'static str>,
    pub primitives: FxHashSet<&'static str>,
    /// Whether there has been a deoptimisation of each of the [`DEOPT_KINDS`].
    pub deopt_kinds: [bool; DEOPT_KINDS.len()],
}

/// What has come of asking for machine code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Ready,
    Coming,
    Never,
}

pub struct Tiers {
    policy: Policy,
    pub cache: CodeCache,
    dependencies: Dependencies,
    compiler: worker::Compiler,
    stress: Option<deopt::Stress>,
    pub recorder: Option<Box<Recorder>>,
    pub statistics: Statistics,
}

impl Tiers {
    pub fn new(rt: &Runtime, settings: &Settings) -> Tiers {
        let policy = Policy::new(settings);
        Tiers {
            cache: CodeCache::new(policy.hotcount_after_loss(), settings.profile),
            policy,
            dependencies: Dependencies::default(),
            compiler: worker::Compiler::new(settings.stress_delay),
            stress: settings.stress_deopt.map(|seed| deopt::Stress::new(rt, seed)),
            recorder: settings.record.then(|| Box::new(Recorder::new(rt))),
            statistics: Statistics::default(),
        }
    }

    pub fn has_jit(&self) -> bool {
        self.policy.threshold.is_some()
    }

    pub fn initial_hotcount(&self) -> u32 {
        self.policy.initial_hotcount()
    }

    fn must_wait(&self) -> bool {
        !self.policy.is_synchronous && (self.compiler.is_swamped() || self.policy.is_over_budget())
    }

    /// From now on compiled code calls a primitive that may divert as it calls a procedure. The
    /// code that there is could not be returned to from such a call, and so is thrown away.
    pub fn expect_diversions(&mut self) {
        if !std::mem::replace(&mut self.dependencies.expects_diversions, true) {
            self.invalidate_all(self.cache.versions.ids(), Invalidation::CustomPorts);
        }
    }

    /// Throws all machine code away, and makes no more.
    pub fn interpret_only(&mut self) {
        self.policy.threshold = None;
        self.invalidate_all(self.cache.versions.ids(), Invalidation::Request);
    }

    #[inline(always)]
    pub fn note_assignment(&mut self, global: CellId, place: impl FnOnce() -> Span) {
        if !self.dependencies.is_variable(global) {
            self.assign(global, place());
        }
    }

    /// A definition counts only if it breaks an assumption.
    pub fn note_definition(&mut self, global: CellId, place: impl FnOnce() -> Span) {
        if self.dependencies.is_relied_on(global) {
            self.assign(global, place());
        }
    }

    #[cold]
    fn assign(&mut self, global: CellId, place: Span) {
        let broken = self.dependencies.assign(global);
        self.invalidate_all(broken, Invalidation::Assignment(global, place));
    }

    fn make_variable(&mut self, global: CellId) {
        let broken = self.dependencies.make_variable(global);
        self.invalidate_all(broken, Invalidation::CompiledAssignment(global));
    }

    fn invalidate_all(&mut self, versions: Vec<VersionId>, cause: Invalidation) {
        versions.into_iter().for_each(|id| self.invalidate(id, cause));
    }

    fn invalidate(&mut self, id: VersionId, cause: Invalidation) {
        let state = self.cache.versions.state(id);
        if !state.is_over() {
            self.recorder.iter_mut().for_each(|recorder| recorder.note_invalidation(id, cause));
            self.statistics.invalidations += u64::from(state != State::Compiling);
            self.cache.invalidate(id);
        }
    }

    /// Forgets the code, the clauses and the globals that a major collection has freed.
    pub fn forget_dead(&mut self, rt: &Runtime) {
        rt.each_free_cell(|cell| self.dependencies.forget_assignments(cell));
        for id in self.cache.versions.outlived() {
            let Version { start, state, .. } = self.cache.versions[id];
            self.policy.history_mut(start.clause()).outlived +=
                u32::from(state == State::Installed);
            self.cache.retire(id);
        }
        self.policy.forget_dead();
        self.cache.forget_dead();
        self.dependencies.retain(|id| !self.cache.versions.state(id).is_over());
    }
}

impl Vm {
    /// Installs all code that is being compiled. Then the compiler has no thread.
    pub(super) fn finish_compiling(&mut self, rt: &Runtime) {
        self.tiers.compiler.finish_all();
        self.install_finished(rt);
    }

    /// Where the machine code for one way into a clause stands. It is started if need be.
    fn version(&mut self, rt: &Runtime, clause: &Clause, kind: Entry) -> Progress {
        let latest = self.tiers.cache.latest(clause, kind);
        if latest.is_some_and(|id| self.tiers.cache.versions.state(id) == State::Installed) {
            return Progress::Ready;
        }
        self.install_finished(rt);
        let is_usable = |&id: &VersionId| {
            matches!(self.tiers.cache.versions.state(id), State::Compiling | State::Installed)
        };
        let id = match latest.filter(is_usable) {
            Some(id) => Some(id),
            None if self.tiers.must_wait() => return Progress::Coming,
            None => self.start_compiling(rt, clause, kind),
        };
        self.sample_aside(Work::Compiler);
        match id.map(|id| &self.tiers.cache.versions[id]) {
            Some(version) if version.state == State::Installed => Progress::Ready,
            Some(_) => Progress::Coming,
            None => Progress::Never,
        }
    }

    fn start_compiling(&mut self, rt: &Runtime, clause: &Clause, kind: Entry) -> Option<VersionId> {
        let started = Instant::now();
        let listing = self.settings.listing.filter(|_| clause.span.is_users());
        let is_recorded = self.tiers.recorder.as_ref().is_some_and(|it| !it.is_full());
        let is_lean = self.tiers.policy.wants_lean(clause, &self.tiers.statistics);
        let options = Options {
            disabled: self.settings.disabled,
            lean_counter: is_lean.then(|| clause.lean_calls.as_ptr().expose_provenance()),
            stress: self.tiers.stress.as_mut().map(deopt::Stress::seed),
            validate: cfg!(debug_assertions) || self.tiers.stress.is_some(),
            checks_facts: self.settings.checks_facts,
            is_sampled: self.tiers.cache.is_sampled,
            keep_ir: listing == Some(Stage::Ir),
            keep_clif: listing == Some(Stage::Clif),
            keep_origins: matches!(listing, Some(Stage::Asm(_))) || is_recorded,
            list_for: if let Some(Stage::Asm(target)) = listing { target } else { None },
            keep_stages: is_recorded,
        };
        // Building may itself end the constancy of a global that it has already read.
        let (id, function) = loop {
            self.tiers.recorder.iter_mut().for_each(|recorder| recorder.start_compiling());
            // SAFETY: a version needs the unit of its clause, and the recorder keeps no place.
            let start = unsafe { Place::new(clause, kind.pc()) };
            if let Some(why) = self.tiers.policy.refusal(clause) {
                return self.refuse(rt, start, kind, why);
            } else if !self.tiers.cache.has_room() {
                return self.refuse(rt, start, kind, NO_ROOM);
            }
            let unit = rt.new_unit();
            let id = self.tiers.cache.start(start, kind, &unit);
            let mut world = world::View::new(rt, &self.live, &mut self.tiers, id, &unit);
            let function = kont_jit::build(&mut world, clause.reference(), kind, options);
            if self.tiers.cache.versions[id].state == State::Compiling {
                let Some(function) = function else {
                    self.tiers.cache.versions[id].state = State::Refused;
                    return self.refuse(rt, start, kind, TOO_LARGE);
                };
                self.tiers.cache.versions[id].while_compiling = Some(unit);
                break (id, function);
            }
        };
        self.tiers.policy.history_mut(clause).versions += 1;
        self.tiers.cache.set_latest(clause, kind, Some(id));
        self.tiers.statistics.compile_seconds += started.elapsed().as_secs_f64();
        self.tiers.compiler.submit(id, function, self.tiers.policy.is_synchronous);
        self.tiers.policy.budget.charge_since(started);
        self.install_finished(rt);
        Some(id)
    }

    /// Leaves a way into a clause to the interpreter.
    fn refuse(
        &mut self,
        rt: &Runtime,
        start: Place,
        entry: Entry,
        why: &'static str,
    ) -> Option<VersionId> {
        let (speculation, ended) = (self.tiers.policy.speculation(start.clause()), Instant::now());
        let attempt = Attempt { start, entry, speculation, ended, live: &self.live };
        self.tiers.recorder.as_mut()?.note_refusal(rt, attempt, why);
        None
    }

    /// The clause has no machine code, and its hotcount has run out.
    #[cold]
    pub(super) fn clause_is_hot(&mut self, rt: &Runtime, clause: &Clause) {
        match self
            .tiers
            .policy
            .threshold
            .map_or(Progress::Never, |_| self.version(rt, clause, Entry::Call))
        {
            Progress::Ready => {}
            Progress::Coming => clause.hotcount.set(self.tiers.policy.wait()),
            Progress::Never => clause.hotcount.set(u32::MAX),
        }
    }

    /// The clause's lean code has used up its calls. It goes on taking them while its full code is made.
    #[cold]
    pub(super) fn review_lean_code(&mut self, rt: &Runtime, clause: &Clause) {
        clause.lean_calls.set(self.tiers.policy.calls_between_reviews());
        self.install_finished(rt);
        let tiers = &mut self.tiers;
        let reviews = &mut tiers.policy.history_mut(clause).reviews;
        *reviews = reviews.saturating_add(1);
        let lean = tiers.cache.linkage(clause).lean;
        let has = |id: Option<VersionId>, state| {
            id.is_some_and(|id| tiers.cache.versions.state(id) == state)
        };
        if has(lean, State::Installed)
            && !has(tiers.cache.latest(clause, Entry::Call), State::Compiling)
            && !tiers.policy.wants_lean(clause, &tiers.statistics)
            && !tiers.must_wait()
        {
            match self.start_compiling(rt, clause, Entry::Call) {
                Some(_) => self.tiers.statistics.promotions += 1,
                None => clause.lean_calls.set(isize::MAX),
            }
        }
    }

    /// Compiled code has called a clause with a rest list through the runtime.
    #[inline]
    pub(super) fn note_rest_call(&mut self, rt: &Runtime, clause: &Clause, count: usize) {
        match clause.rest_hotcount.get() {
            0 => clause.rest_hotcount.set(match self.version(rt, clause, Entry::Rest(count)) {
                Progress::Ready | Progress::Coming => self.tiers.policy.rest_hotcount(),
                Progress::Never => u32::MAX,
            }),
            hotcount => clause.rest_hotcount.set(hotcount - 1),
        }
    }

    /// The slow path of the `Repeat` at `pc`: a poll, or a look at whether to enter machine code.
    /// A `Result` that a continuation enters again and again is a loop too.
    ///
    /// # Safety
    /// `fp` is the top frame, and `head` is where the instruction leads.
    #[inline(never)]
    pub(super) unsafe fn repeat(
        &mut self,
        rt: &Runtime,
        fp: Link,
        pc: *const Slot,
        head: *const Slot,
    ) -> Next {
        if rt.wants_poll() {
            return Next::Poll { fp, pc: head };
        }
        // SAFETY: the caller vouches for the frame and the slots.
        let (place, [turns, due]) =
            unsafe { (Place::of_slot(*fp.clause(), head), &(*pc).profile.counts) };
        let (clause, keep_going) = (place.clause(), Next::Interpret { fp, pc: head });
        if self.tiers.policy.loop_makes_hot(clause, turns.get()) {
            clause.hotcount.set(0);
        }
        if let Some(later) = self.tiers.policy.next_look_at_loop(turns.get()) {
            due.set(later);
            return keep_going;
        }
        let entry = clause.loop_entry(place.pc).or_else(|| {
            match self.version(rt, clause, Entry::Resume(place.pc)) {
                Progress::Ready => {}
                Progress::Coming => due.set(turns.get().saturating_add(self.tiers.policy.wait())),
                Progress::Never => due.set(u32::MAX),
            }
            clause.loop_entry(place.pc)
        });
        let Some(entry) = entry else { return keep_going };
        self.tiers.statistics.osr_entries += 1;
        if let Some(recorder) = &mut self.tiers.recorder {
            let id = self.tiers.cache.latest(clause, Entry::Resume(place.pc));
            recorder.note_entry(id.expect("it is ready"));
        }
        let area = arguments(rt);
        for (at, &reg) in entry.live.iter().enumerate() {
            // SAFETY: the area is larger than any frame, and live registers hold values.
            unsafe { *area.add(at) = *fp.register(reg) };
        }
        Next::Native { link: fp, target: entry.address }
    }
}
