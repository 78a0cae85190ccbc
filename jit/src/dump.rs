//! What a compilation tells of itself, for `kont show asm` and `kont explore`.
//!
//! Invariant: an instruction of the ir keeps its number from the builder to the machine code, so
//! that number links all the stages. Nothing here is gathered unless the options ask for it.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Function, Line, Names, Op, Test, Type, Value};
use crate::{Pass, Place, Source};

#[derive(Default)]
pub struct Dump {
    pub origins: Vec<Origin>,
    /// The ir as it was built, and after each pass.
    pub stages: Vec<Stage>,
    /// What printing the stages has taken.
    pub time: Duration,
    indices: FxHashMap<Origin, usize>,
    by_instruction: FxHashMap<u32, usize>,
    /// The guards that stand for a branch which has always gone the same way.
    branch_guards: FxHashSet<Value>,
    names: Names,
}

/// The bytecode from which an instruction was built.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub place: Place,
    /// For inlined code, the index of the origin of its call.
    pub caller: Option<usize>,
}

pub struct Stage {
    pub step: Step,
    pub lines: Vec<Line>,
}

/// What has led to a stage.
#[derive(Clone, Copy)]
pub enum Step {
    Build,
    Pass(Pass),
    DeadCode,
    Polls,
}

/// The one instruction that leaves through an exit.
#[derive(Debug)]
pub struct Guard {
    pub instruction: u32,
    pub expects: Expectation,
    /// The value that it tests, where that explains a failure.
    pub operand: Option<Source>,
}

#[derive(Debug)]
pub enum Expectation {
    /// The operand is of this type, or with `false`, is not.
    Type(Type, bool),
    NoOverflow,
    /// The operand is an exact integer that a few registers can hold.
    ShortInteger,
    /// The resulting flonum needs no box.
    NoBox,
    /// The element of a vector is a flonum of the sorts that were seen.
    FlonumElement,
    PlainVector,
    SameCallee,
    SameBranch,
    /// The operand is an index, or a count, below a bound.
    InRange,
    /// The operand is an object of the kind, or a record of the type, that was seen.
    SameLayout,
    /// Control never comes here.
    Unreached,
    /// The countdown of `--stress deopt` has not run out.
    Countdown,
    Other,
}

impl Step {
    pub fn name(self) -> &'static str {
        match self {
            Step::Build => "build",
            Step::Pass(pass) => pass.name(),
            Step::DeadCode => "dead",
            Step::Polls => "polls",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Step::Build => "Runs the bytecode abstractly, and guards what the profile has seen.",
            Step::Pass(pass) => pass.description(),
            Step::DeadCode => "Removes the instructions and parameters whose values nothing needs.",
            Step::Polls => "Decides where the code must check the heap.",
        }
    }
}

impl Dump {
    /// The index of an instruction's origin. Jumps, and what a pass has added, have none.
    pub fn origin_of(&self, instruction: u32) -> Option<usize> {
        self.by_instruction.get(&instruction).copied()
    }

    /// The places of an instruction and of the inlined calls around it, the innermost first.
    pub fn places_of(&self, instruction: u32) -> impl Iterator<Item = Place> {
        std::iter::successors(self.origin_of(instruction), |&at| self.origins[at].caller)
            .map(|at| self.origins[at].place)
    }

    /// `places` has the outermost first.
    pub(crate) fn note_origin(&mut self, value: Value, places: impl Iterator<Item = Place>) {
        let innermost = places.fold(None, |caller, place| {
            Some(*self.indices.entry(Origin { place, caller }).or_insert_with_key(|&origin| {
                self.origins.push(origin);
                self.origins.len() - 1
            }))
        });
        self.by_instruction.extend(innermost.map(|origin| (value.0, origin)));
    }

    /// Gives a new instruction the origin of the one that it stands for.
    pub(crate) fn note_copy(&mut self, copy: Value, of: Value) {
        self.by_instruction.extend(self.origin_of(of.0).map(|origin| (copy.0, origin)));
        self.branch_guards.extend(self.branch_guards.contains(&of).then_some(copy));
    }

    pub(crate) fn note_branch_guard(&mut self, value: Value) {
        self.branch_guards.insert(value);
    }
}

impl Function {
    pub(crate) fn note_stage(&mut self, step: Step) {
        let Some(mut dump) = self.dump.take_if(|_| self.options.keep_stages) else { return };
        let started = Instant::now();
        dump.stages.push(Stage { step, lines: self.lines(&mut dump.names) });
        dump.time += started.elapsed();
        self.dump = Some(dump);
    }

    /// What an instruction that may exit relies on, and the operand that is worth showing if it does.
    pub(crate) fn expectation(&self, value: Value) -> (Expectation, Option<Value>) {
        let inst = &self[value];
        let operand = inst.args.first().copied().filter(|&arg| self[arg].ty.is(Type::ANY));
        let is_branch = self.dump.as_ref().is_some_and(|dump| dump.branch_guards.contains(&value));
        match inst.op {
            _ if is_branch => (Expectation::SameBranch, None),
            Op::Guard(Test::Is(ty), wanted) => (Expectation::Type(ty, wanted), operand),
            Op::Guard(Test::Follows(_), _) => (Expectation::Type(Type::PAIR, true), operand),
            Op::Unbox { boxed: true } => (Expectation::Type(Type::FLONUM, true), operand),
            Op::Unbox { boxed: false } => (Expectation::Type(Type::TAGGED_FLONUM, true), operand),
            Op::Checked(_) | Op::Guard(Test::Overflows(_), _) => (Expectation::NoOverflow, None),
            Op::Guard(Test::Fits { .. }, true) => (Expectation::ShortInteger, operand),
            Op::LoadFlonum { .. } => (Expectation::FlonumElement, None),
            Op::Guard(Test::Flat, _) => (Expectation::PlainVector, None),
            Op::Tag | Op::StoreFlonum { .. } => (Expectation::NoBox, None),
            Op::Guard(Test::Code(_), _) => (Expectation::SameCallee, operand),
            Op::Guard(Test::Below, true) => (Expectation::InRange, operand),
            Op::Guard(Test::Header | Test::Subtype | Test::Descends | Test::Narrow, _) => {
                (Expectation::SameLayout, operand)
            }
            Op::Guard(Test::Countdown, _) => (Expectation::Countdown, None),
            Op::Exit => (Expectation::Unreached, None),
            _ => (Expectation::Other, None),
        }
    }
}
