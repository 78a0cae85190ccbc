//! Tiering: when code is compiled, entered, left and compiled again.
//!
//! Invariant: the interpreter can always run a clause, so compiled code may be late, refused or
//! thrown away. Each recompilation speculates less than the last, and there is a last.

mod budget;
mod deopt;
mod explain;
mod findings;
mod globals;
mod install;
mod recorder;
mod sites;
mod version;
mod worker;
mod world;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::{Rc, Weak};
use std::time::Instant;

use kont_abi::bytecode::Slot;
use kont_jit::{Boldness, ClauseRef, Entry, Options};
use rustc_hash::{FxHashMap, FxHashSet};

pub use deopt::DEOPT_KINDS;
pub(super) use deopt::read_registers;
pub use findings::{Finding, Reason, Surprise};
pub use sites::Sites;

use recorder::{Attempt, Cause, Recorder};
use version::{State, Version, VersionId, Versions};

use super::clause::{Clause, Place};
use super::control::Next;
use super::stack::Link;
use super::{PerfMap, Settings, Stage, Vm, Work, arguments};
use crate::runtime::heap::Unit;
use crate::runtime::{Procedure, Runtime};

/// Compiling a procedure costs about as much as interpreting it this often.
const DEFAULT_THRESHOLD: u32 = 2000;
/// By default a loop must be so many times hotter before it gets code of its own, since the next
/// call of its procedure often comes first.
const LOOP_PATIENCE: u32 = 4;
/// So many calls or turns pass between two looks at the compiler's thread.
const WAIT: u32 = 256;
/// A clause that has been compiled this often stays in the interpreter.
const MAX_VERSIONS: u32 = 64;
/// The count of versions of a clause that the backend has refused.
const GIVEN_UP: u32 = u32::MAX / 2;

/// Why a clause stays in the interpreter.
const TOO_LARGE: &str = "It is too large to compile.";
const TOO_OFTEN: &str = "It has been compiled too often.";
const NO_ROOM: &str = "There is no room for more machine code.";

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub compiled_functions: u64,
    pub osr_entries: u64,
    pub deopts: u64,
    /// How often code was thrown away because a global that it relied on was assigned.
    pub invalidations: u64,
    /// How often code was thrown away because its guards kept failing.
    pub recompilations: u64,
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
    Ready(usize),
    Coming,
    Never,
}

/// What is known about a clause that has been compiled, inlined or called by compiled code.
#[derive(Default)]
struct History {
    unit: Weak<Unit>,
    recompilations: u32,
    versions: u32,
    /// How many of them have been dropped since a procedure that they named had died.
    outlived: u32,
    latest: FxHashMap<Entry, VersionId>,
    /// The distance fields of direct calls of it, each with the version that holds it.
    callers: Vec<(usize, VersionId)>,
    /// The code that hands such a call to the runtime.
    gate: Option<Range<usize>>,
}

pub struct Tiers {
    /// `None` without a JIT.
    threshold: Option<u32>,
    /// Whether to compile at once and on this thread, so that the run does not depend on the clock.
    on_the_spot: bool,
    is_sampled: bool,
    /// The unit of every version, where the profiler reads its findings from them at the end, or
    /// a perf map needs each address to have one name.
    kept: Vec<Rc<Unit>>,
    stress: Option<deopt::Stress>,
    globals: globals::Globals,
    histories: FxHashMap<ClauseRef, History>,
    versions: Versions,
    linker: Option<install::Linker>,
    /// Whether the system has refused executable memory.
    is_refused: bool,
    /// Whether there may be custom ports or record writers, for which a primitive diverts to Scheme code.
    expects_diversions: bool,
    compiler: worker::Compiler,
    pub sites: Sites,
    pub perf_map: Option<PerfMap>,
    pub recorder: Option<Box<Recorder>>,
    pub statistics: Statistics,
    budget: budget::Budget,
}

fn reference(clause: &Clause) -> ClauseRef {
    ClauseRef(std::ptr::from_ref(clause) as usize)
}

/// The clause behind a reference that has been given to the compiler.
fn clause_of<'a>(reference: ClauseRef) -> &'a Clause {
    // SAFETY: a reference is followed only for a version that is alive, which needs the clause's
    // unit, or from a history, which goes when that unit has died.
    unsafe { &*(reference.0 as *const Clause) }
}

impl Tiers {
    pub fn new(rt: &Runtime, settings: &Settings) -> Tiers {
        Tiers {
            threshold: settings.jit.then(|| settings.threshold.unwrap_or(DEFAULT_THRESHOLD)),
            on_the_spot: settings.threshold.is_some()
                || settings.stress_deopt.is_some()
                || settings.record
                || settings.listing.is_some_and(|stage| stage != Stage::Bytecode),
            is_sampled: settings.profile,
            kept: Vec::new(),
            stress: settings.stress_deopt.map(|seed| deopt::Stress::new(rt, seed)),
            globals: globals::Globals::default(),
            histories: FxHashMap::default(),
            versions: Versions::default(),
            linker: None,
            is_refused: false,
            expects_diversions: false,
            compiler: worker::Compiler::default(),
            sites: Sites::default(),
            perf_map: None,
            recorder: settings.record.then(|| Box::new(Recorder::new(rt))),
            statistics: Statistics::default(),
            budget: budget::Budget::new(),
        }
    }

    pub fn has_jit(&self) -> bool {
        self.threshold.is_some()
    }

    /// From now on compiled code calls a primitive that may divert as it calls a procedure. The
    /// code that there is could not be returned to from such a call, and so is thrown away.
    pub fn expect_diversions(&mut self) {
        if !std::mem::replace(&mut self.expects_diversions, true) {
            self.versions.ids().into_iter().for_each(|id| self.invalidate(id, Cause::CustomPorts));
        }
    }

    pub fn initial_heat(&self) -> u32 {
        self.threshold.unwrap_or(u32::MAX)
    }

    fn must_wait(&self) -> bool {
        !self.on_the_spot && (self.compiler.is_swamped() || self.budget.is_spent())
    }

    fn history(&mut self, clause: &Clause) -> &mut History {
        let fresh = || History { unit: clause.unit.clone(), ..History::default() };
        self.histories.entry(reference(clause)).or_insert_with(fresh)
    }

    fn boldness(&self, clause: &Clause) -> Boldness {
        match self.histories.get(&reference(clause)).map_or(0, |history| history.recompilations) {
            _ if self.threshold == Some(0) => Boldness::General,
            0..=2 => Boldness::Bold,
            3..=4 => Boldness::AllBranches,
            _ => Boldness::General,
        }
    }
}

impl Vm {
    /// Where the machine code for one way into a clause stands. It is started if need be.
    fn version(&mut self, rt: &Runtime, clause: &Clause, kind: Entry) -> Progress {
        let latest = self.tiers.history(clause).latest.get(&kind).copied();
        if let Some(id) = latest.filter(|&id| self.tiers.versions.state(id) == State::Installed) {
            return Progress::Ready(self.tiers.versions[id].entry);
        }
        self.install_finished(rt);
        let is_usable = |&id: &VersionId| {
            matches!(self.tiers.versions.state(id), State::Compiling | State::Installed)
        };
        let id = match latest.filter(is_usable) {
            Some(id) => Some(id),
            None if self.tiers.must_wait() => return Progress::Coming,
            None => self.start_compiling(rt, clause, kind),
        };
        self.sample_aside(Work::Compiler);
        match id.map(|id| &self.tiers.versions[id]) {
            Some(version) if version.state == State::Installed => Progress::Ready(version.entry),
            Some(_) => Progress::Coming,
            None => Progress::Never,
        }
    }

    fn start_compiling(&mut self, rt: &Runtime, clause: &Clause, kind: Entry) -> Option<VersionId> {
        let started = Instant::now();
        let listing = self.settings.listing.filter(|_| clause.span.is_users());
        let is_recorded = self.tiers.recorder.as_ref().is_some_and(|it| !it.is_full());
        let options = Options {
            disabled: self.settings.disabled,
            stress: self.tiers.stress.as_mut().map(deopt::Stress::seed),
            validate: cfg!(debug_assertions) || self.tiers.stress.is_some(),
            is_sampled: self.tiers.is_sampled,
            keep_ir: listing == Some(Stage::Ir),
            keep_clif: listing == Some(Stage::Clif),
            keep_origins: listing == Some(Stage::Asm) || is_recorded,
            keep_stages: is_recorded,
        };
        // Building may itself end the constancy of a global that it has already read.
        let (id, function) = loop {
            self.tiers.recorder.iter_mut().for_each(|recorder| recorder.start_compiling());
            let start = Place::new(clause, kind.pc());
            let most = MAX_VERSIONS + clause.bytecode.slots.len() as u32 / 16;
            let versions = self.tiers.history(clause).versions;
            match versions {
                GIVEN_UP => return self.refuse(rt, start, kind, TOO_LARGE),
                _ if versions >= most => return self.refuse(rt, start, kind, TOO_OFTEN),
                _ if !self.tiers.has_room() => return self.refuse(rt, start, kind, NO_ROOM),
                _ => {}
            }
            let unit = rt.new_unit();
            let id = self.tiers.versions.start(start, kind, &unit);
            let is_kept = self.tiers.is_sampled || self.tiers.perf_map.is_some();
            self.tiers.kept.extend(is_kept.then(|| unit.clone()));
            let mut world = world::View::new(rt, &self.codes, &mut self.tiers, id, &unit);
            let function = kont_jit::build(&mut world, reference(clause), kind, options);
            if self.tiers.versions[id].state == State::Compiling {
                let Some(function) = function else {
                    return self.refuse(rt, start, kind, TOO_LARGE);
                };
                self.tiers.versions[id].while_compiling = Some(unit);
                break (id, function);
            }
        };
        let history = self.tiers.history(clause);
        history.versions += 1;
        history.latest.insert(kind, id);
        self.tiers.statistics.compile_seconds += started.elapsed().as_secs_f64();
        self.tiers.compiler.submit(id, function, self.tiers.on_the_spot);
        self.tiers.budget.charge_since(started);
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
        let (boldness, ended) = (self.tiers.boldness(start.clause()), Instant::now());
        let attempt = Attempt { start, entry, boldness, ended, codes: &self.codes };
        self.tiers.recorder.as_mut()?.note_refusal(rt, attempt, why);
        None
    }

    /// The machine code of each clause of a procedure, compiled now from its profile. A clause that
    /// has never run is listed in its general form, which is then thrown away.
    pub fn list_machine_code(&mut self, rt: &Runtime, procedure: Procedure) -> Vec<String> {
        let (settings, threshold) = (self.settings, self.tiers.threshold);
        self.install_finished(rt);
        let earlier = self.take_listings();
        let on_the_spot = std::mem::replace(&mut self.tiers.on_the_spot, true);
        self.settings.listing = Some(Stage::Asm);
        for clause in Clause::all_of(procedure.code()).filter(|_| settings.jit) {
            let latest = self.tiers.history(clause).latest.get(&Entry::Call).copied();
            let is_cold = latest.is_none() && clause.heat.get() == self.tiers.initial_heat();
            match latest.map(|id| (id, self.tiers.versions.state(id))) {
                Some((id, State::Compiling)) => self.tiers.invalidate(id, Cause::Request),
                Some((id, _)) => self.tiers.retire(id),
                None => {}
            }
            self.tiers.threshold = if is_cold { Some(0) } else { threshold };
            let id = self.start_compiling(rt, clause, Entry::Call);
            self.tiers.threshold = threshold;
            if let Some(id) = id.filter(|_| is_cold) {
                self.tiers.retire(id);
                self.tiers.history(clause).latest.remove(&Entry::Call);
                clause.heat.set(self.tiers.initial_heat());
            }
        }
        (self.settings, self.tiers.on_the_spot) = (settings, on_the_spot);
        std::mem::replace(&mut self.listings, earlier)
    }

    /// The clause has no machine code, and its heat has run out.
    #[cold]
    pub(super) fn clause_is_hot(&mut self, rt: &Runtime, clause: &Clause) {
        match self
            .tiers
            .threshold
            .map_or(Progress::Never, |_| self.version(rt, clause, Entry::Call))
        {
            Progress::Ready(_) => {}
            Progress::Coming => clause.heat.set(WAIT),
            Progress::Never => clause.heat.set(u32::MAX),
        }
    }

    /// Compiled code has called a clause with a rest list through the runtime.
    #[inline]
    pub(super) fn note_rest_call(&mut self, rt: &Runtime, clause: &Clause, count: usize) {
        match clause.rest_heat.get() {
            0 => clause.rest_heat.set(match self.version(rt, clause, Entry::Rest(count)) {
                Progress::Ready(_) | Progress::Coming => self.tiers.initial_heat() / 4,
                Progress::Never => u32::MAX,
            }),
            heat => clause.rest_heat.set(heat - 1),
        }
    }

    /// The slow path of the `Repeat` at `pc`: a poll, or a look at whether to enter machine code.
    /// A `Result` that a continuation enters again and again is a loop too.
    ///
    /// # Safety
    /// `fp` is the top frame, and `head` is where the instruction leads.
    #[cold]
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
        let threshold = self.tiers.initial_heat();
        let own_threshold =
            threshold.saturating_mul(if self.tiers.on_the_spot { 1 } else { LOOP_PATIENCE });
        if self.tiers.threshold.is_none() || turns.get() < threshold {
            due.set(threshold);
            return keep_going;
        }
        if clause.heat.get() <= threshold && turns.get() <= threshold + 1 {
            clause.heat.set(0);
        }
        if turns.get() < own_threshold {
            due.set(own_threshold);
            return keep_going;
        }
        let target = match self.version(rt, clause, Entry::Resume(place.pc)) {
            Progress::Ready(entry) => entry,
            progress => {
                let wait = if progress == Progress::Coming { WAIT } else { u32::MAX };
                due.set(turns.get().saturating_add(wait));
                return keep_going;
            }
        };
        self.tiers.statistics.osr_entries += 1;
        if let Some(recorder) = &mut self.tiers.recorder {
            let versions = &self.tiers.histories[&reference(clause)].latest;
            recorder.note_entry(versions[&Entry::Resume(place.pc)]);
        }
        clause.with_live(place.pc, |live| {
            for (at, reg) in live.iter().enumerate() {
                // SAFETY: the area is larger than any frame, and live registers hold values.
                unsafe { *arguments(rt).add(at) = *fp.register(reg) };
            }
        });
        Next::Native { link: fp, target }
    }
}
