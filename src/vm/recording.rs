//! What the JIT has done in one run, as `kont explore` shows it.
//!
//! Invariant: it is plain data, whose parts refer to each other by index. Times are seconds since
//! the VM's start, without what recording has taken.

use std::rc::Rc;

use kont_jit::{ClauseRef, Dump, Passes, Speculation};
use rustc_hash::FxHashMap;

use super::listing::{AsmLine, BytecodeText};
use crate::runtime::Span;

#[derive(Default)]
pub struct Recording {
    pub seconds: f64,
    /// Those that have been compiled or inlined.
    pub clauses: Vec<RecordedClause>,
    /// For the origins of a dump. The references are only keys here.
    pub clause_indices: FxHashMap<ClauseRef, usize>,
    pub compilations: Vec<Compilation>,
    /// How many more there were after the recording was full.
    pub omitted: u64,
    /// In the order of their first occurrences.
    pub events: Vec<Event>,
    pub collections: Vec<Collections>,
}

pub struct RecordedClause {
    pub name: Rc<str>,
    pub span: Span,
    pub text: BytecodeText,
    /// The place of each instruction.
    pub spans: Vec<Span>,
}

pub struct Compilation {
    /// The clause, and the pc at which the code starts.
    pub start: (usize, usize),
    pub entry: kont_jit::Entry,
    pub speculation: Speculation,
    pub started: f64,
    pub seconds: f64,
    /// The clause and those inlined into it, each with the profile of its instructions at the time.
    pub profiles: Vec<(usize, Vec<String>)>,
    /// The globals that it treats as constants.
    pub constants: Vec<Rc<str>>,
    /// Or else why there is none.
    pub code: Result<Code, &'static str>,
}

pub struct Code {
    pub dump: Box<Dump>,
    pub applied: Passes,
    pub asm: Vec<AsmLine>,
    pub bytes: usize,
}

/// All the times that one thing has happened to one compilation.
pub struct Event {
    pub compilation: usize,
    pub kind: EventKind,
    /// A sentence on the first of them.
    pub reason: String,
    /// The instruction of the ir at which it happened.
    pub instruction: Option<u32>,
    /// The place in the source that has caused it, if that is not the instruction's.
    pub cause: Option<Span>,
    pub count: u64,
    /// Of every occurrence, or of every second, fourth and so on, starting with the first.
    pub times: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum EventKind {
    /// An interpreted frame has gone on in the code, at the head of a loop.
    Entry,
    Deoptimisation,
    /// The code was taken out of use, since its guards kept failing.
    Retirement,
    Invalidation,
}

/// One collection, or several that came in a row.
#[derive(Clone, Copy)]
pub struct Collections {
    pub started: f64,
    pub ended: f64,
    pub seconds: f64,
    pub minor: u64,
    pub major: u64,
    /// What was allocated since the collection before.
    pub bytes: u64,
}
