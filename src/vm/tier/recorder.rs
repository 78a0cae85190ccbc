//! Making a [`Recording`].
//!
//! Invariant: the recorder changes no decision of the tiers, and its memory is bounded however long
//! the run is. It keeps the unit of each compilation that it records, so no clause that it knows
//! dies, and no address of one is used again.

use std::rc::Rc;
use std::time::{Duration, Instant};

use kont_abi::context::CellId;
use kont_jit::{Entry, Guard, Speculation};
use rustc_hash::FxHashMap;

use super::{VersionId, explain};
use crate::runtime::heap::{self, Unit};
use crate::runtime::{Global, Runtime, Span, Value};
use crate::vm::clause::{Clause, Live, Place};
use crate::vm::recording::{Code, Collections, Compilation, Event, EventKind};
use crate::vm::recording::{RecordedClause, Recording};

/// The recording is full when its compilations have so many instructions of machine code.
const MAX_INSTRUCTIONS: usize = 1_000_000;
const MAX_COMPILATIONS: usize = 5000;
/// At most so many occurrences of an event keep their times.
const MAX_TIMES: u64 = 256;
/// Beyond so many, neighbouring collections are merged.
const MAX_COLLECTIONS: usize = 4000;

/// Why code must not run again.
#[derive(Clone, Copy)]
pub(super) enum Invalidation {
    /// The interpreter assigns or defines a global at this place.
    Assignment(CellId, Span),
    /// Code that assigns a global is being compiled.
    CompiledAssignment(CellId),
    CustomPorts,
    FlatVectors,
    Stress,
    /// A listing wants new code, or the profiler none.
    Request,
}

/// A compilation that has ended, with or without code.
pub(super) struct Attempt<'a> {
    pub start: Place,
    pub entry: Entry,
    pub speculation: Speculation,
    pub ended: Instant,
    pub live: &'a Live,
}

pub struct Recorder {
    recording: Recording,
    created: Instant,
    /// What recording has taken so far.
    overhead: Duration,
    kept: Vec<Rc<Unit>>,
    compilations: FxHashMap<VersionId, usize>,
    events: FxHashMap<(usize, EventKind, Option<u32>), usize>,
    instructions: usize,
    global_names: FxHashMap<CellId, Rc<str>>,
    /// When the compilation in hand has started, and the globals that it relies on. A recorded run
    /// compiles on the spot, so there is only one.
    in_hand: (f64, Vec<CellId>),
    heap: heap::Statistics,
    /// How many collections an entry of the recording takes.
    collections_per_entry: u64,
}

impl Recorder {
    pub fn new(rt: &Runtime) -> Recorder {
        Recorder {
            recording: Recording::default(),
            created: Instant::now(),
            overhead: Duration::ZERO,
            kept: Vec::new(),
            compilations: FxHashMap::default(),
            events: FxHashMap::default(),
            instructions: 0,
            global_names: FxHashMap::default(),
            in_hand: (0.0, Vec::new()),
            heap: rt.statistics(),
            collections_per_entry: 1,
        }
    }

    pub fn finish(self) -> Recording {
        Recording { seconds: self.now(), ..self.recording }
    }

    fn now(&self) -> f64 {
        self.created.elapsed().saturating_sub(self.overhead).as_secs_f64()
    }

    /// Takes the time since `start` off the clock.
    pub fn discount_since(&mut self, start: Instant) {
        self.overhead += start.elapsed();
    }

    pub(super) fn is_full(&self) -> bool {
        self.instructions >= MAX_INSTRUCTIONS
            || self.recording.compilations.len() >= MAX_COMPILATIONS
    }

    pub(super) fn start_compiling(&mut self) {
        self.in_hand = (self.now(), Vec::new());
    }

    pub(super) fn rely_on(&mut self, rt: &Runtime, cell: CellId) {
        if !self.is_full() {
            self.global_names.insert(cell, rt.global_name(Global(cell)));
            self.in_hand.1.push(cell);
        }
    }

    pub(super) fn note_omission(&mut self) {
        self.recording.omitted += 1;
    }

    pub(super) fn note_refusal(&mut self, rt: &Runtime, attempt: Attempt, why: &'static str) {
        if self.is_full() {
            return self.note_omission();
        }
        self.kept.extend(attempt.start.clause().unit.upgrade());
        self.add_compilation(rt, attempt, Err(why));
    }

    pub(super) fn note_code(
        &mut self,
        rt: &Runtime,
        attempt: Attempt,
        id: VersionId,
        unit: Rc<Unit>,
        code: Code,
    ) {
        self.kept.push(unit);
        self.compilations.insert(id, self.recording.compilations.len());
        self.instructions += code.asm.len();
        self.overhead += code.dump.time;
        self.add_compilation(rt, attempt, Ok(code));
    }

    fn add_compilation(
        &mut self,
        rt: &Runtime,
        attempt: Attempt,
        code: Result<Code, &'static str>,
    ) {
        let Attempt { start, entry, speculation, ended, live } = attempt;
        let origins = code.iter().flat_map(|code| &code.dump.origins).map(|it| it.place.clause);
        let mut profiles: Vec<(usize, Vec<String>)> = Vec::new();
        for clause in
            [start.clause().reference()].into_iter().chain(origins).map(|it| live.clause(rt, it))
        {
            let index = self.clause(clause);
            if profiles.iter().all(|&(known, _)| known != index) {
                let slots = clause.bytecode.slots.iter();
                let profile = slots.map(|slot| explain::profile(rt, live, clause, slot));
                profiles.push((index, profile.collect()));
            }
        }
        let (started, cells) = std::mem::take(&mut self.in_hand);
        let mut constants: Vec<_> = cells.iter().map(|it| self.global_names[it].clone()).collect();
        constants.sort_unstable();
        constants.dedup();
        let start = (self.clause(start.clause()), start.pc);
        self.discount_since(ended);
        let seconds = self.now() - started;
        let compilation =
            Compilation { start, entry, speculation, started, seconds, profiles, constants, code };
        self.recording.compilations.push(compilation);
    }

    fn clause(&mut self, clause: &Clause) -> usize {
        *self.recording.clause_indices.entry(clause.reference()).or_insert_with(|| {
            let pcs = 0..clause.bytecode.slots.len();
            self.recording.clauses.push(RecordedClause {
                name: clause.title(),
                span: clause.span,
                text: *clause.text.clone().expect("a recorded run keeps it"),
                spans: pcs.map(|pc| clause.span_at(pc)).collect(),
            });
            self.recording.clauses.len() - 1
        })
    }

    /// `explain` gives the reason and the cause, and is asked only the first time.
    fn note(
        &mut self,
        (id, kind, instruction): (VersionId, EventKind, Option<u32>),
        explain: impl FnOnce() -> (String, Option<Span>),
    ) {
        let Some(&compilation) = self.compilations.get(&id) else { return };
        let (now, events) = (self.now(), &mut self.recording.events);
        let index = *self.events.entry((compilation, kind, instruction)).or_insert_with(|| {
            let ((reason, cause), times) = (explain(), Vec::new());
            events.push(Event { compilation, kind, reason, instruction, cause, count: 0, times });
            events.len() - 1
        });
        let Event { count, times, .. } = &mut events[index];
        let stride = (*count / MAX_TIMES + 1).next_power_of_two();
        if count.is_multiple_of(stride) {
            if times.len() as u64 == MAX_TIMES {
                *times = times.iter().copied().step_by(2).collect();
            }
            times.push(now);
        }
        *count += 1;
    }

    pub(super) fn note_entry(&mut self, id: VersionId) {
        let reason = "The interpreter handed its frame over at the head of the loop.";
        self.note((id, EventKind::Entry, None), || (reason.to_owned(), None));
    }

    pub(super) fn note_exit(
        &mut self,
        rt: &Runtime,
        id: VersionId,
        guard: &Guard,
        operand: Option<Value>,
    ) {
        let explain = || (explain::failure(rt, &guard.expects, operand), None);
        self.note((id, EventKind::Deoptimisation, Some(guard.instruction)), explain);
    }

    pub(super) fn note_return_into_invalid(&mut self, id: VersionId) {
        let reason = "A call returned into this code after it had been invalidated.";
        self.note((id, EventKind::Deoptimisation, None), || (reason.to_owned(), None));
    }

    pub(super) fn note_retirement(&mut self, id: VersionId) {
        let reason = "Its guards kept failing, so it is compiled anew if it gets hot again.";
        self.note((id, EventKind::Retirement, None), || (reason.to_owned(), None));
    }

    pub(super) fn note_invalidation(&mut self, id: VersionId, cause: Invalidation) {
        if !self.compilations.contains_key(&id) {
            return;
        }
        let relied = |cell| format!("It treats `{}` as a constant", self.global_names[&cell]);
        let explanation = match cause {
            Invalidation::Assignment(cell, span) => {
                (format!("{}, and the program has assigned it.", relied(cell)), Some(span))
            }
            Invalidation::CompiledAssignment(cell) => {
                (format!("{}, and code that assigns it has got hot.", relied(cell)), None)
            }
            Invalidation::CustomPorts => {
                ("It assumes that there are no custom ports or record writers, and now there may be.".into(), None)
            }
            Invalidation::FlatVectors => {
                ("It assumes that no vector is flat, and a loop now wants some to be.".into(), None)
            }
            Invalidation::Stress => ("`--stress deopt` has thrown it away.".into(), None),
            Invalidation::Request => ("A tool has asked for it to be thrown away.".into(), None),
        };
        self.note((id, EventKind::Invalidation, None), || explanation);
    }

    /// Notes the collection that has just ended, if there was one.
    pub fn note_collection(&mut self, heap: heap::Statistics) {
        let before = std::mem::replace(&mut self.heap, heap);
        let (ended, seconds) = (self.now(), (heap.time - before.time).as_secs_f64());
        let new = Collections {
            started: (ended - seconds).max(0.0),
            ended,
            seconds,
            minor: heap.minor_collections - before.minor_collections,
            major: heap.major_collections - before.major_collections,
            bytes: heap.allocated_bytes - before.allocated_bytes,
        };
        let all = &mut self.recording.collections;
        match all.last_mut() {
            _ if new.minor + new.major == 0 => {}
            Some(last) if last.minor + last.major < self.collections_per_entry => {
                *last = merge(*last, new);
            }
            _ => all.push(new),
        }
        if all.len() > MAX_COLLECTIONS {
            *all = all.chunks(2).filter_map(|two| two.iter().copied().reduce(merge)).collect();
            self.collections_per_entry *= 2;
        }
    }
}

fn merge(first: Collections, second: Collections) -> Collections {
    Collections {
        started: first.started,
        ended: second.ended,
        seconds: first.seconds + second.seconds,
        minor: first.minor + second.minor,
        major: first.major + second.major,
        bytes: first.bytes + second.bytes,
    }
}
