//! The sampling profiler.
//!
//! A thread advances a clock and trips the poll. The VM gives that time to the next *sample point*
//! that it passes, with the pending calls there. While it profiles, it runs a copy of the
//! interpreter's loop with a point before each instruction, and compiles code with one before each
//! call and return. Both have one after each primitive and each collection.
//!
//! Invariant: a sample only reads the stack, and what it keeps is plain data. Without a profiler,
//! neither the interpreter's loop nor compiled code holds a sample point.

mod clock;
#[cfg(test)]
mod tests;
mod workers;

use std::io;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::clause::{Clause, Place};
use super::stack::Link;
use super::tier::Finding;
use super::{Vm, native};
use crate::runtime::{Runtime, Span};
use clock::{Clock, Ticker};
pub use workers::Witness;

/// A sample looks at so many pending calls, so that it is cheap under a deep recursion too.
const MAX_DEPTH: usize = 256;

/// What time is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Interpreted,
    Compiled,
    Primitive(&'static str),
    Collector,
    /// The part of compiling that the program waits for.
    Compiler,
    /// All that happens between runs: reading, expanding and making bytecode.
    Expander,
}

/// One clause, by which each procedure that has it is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Procedure {
    pub name: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample {
    pub work: Work,
    /// Indices of procedures, the innermost first. One that calls itself stands once.
    pub stack: Vec<u32>,
    /// Whether more calls were pending than were looked at.
    pub is_cut: bool,
    /// The innermost place in the user's code.
    pub place: Option<Span>,
}

#[derive(Default)]
pub struct Profile {
    pub procedures: Vec<Procedure>,
    pub samples: FxHashMap<Sample, Duration>,
    pub findings: Vec<Finding>,
}

pub(super) struct Profiler {
    clock: Clock,
    _ticker: Option<Ticker>,
    profile: Profile,
    indices: FxHashMap<Procedure, u32>,
    /// How often compiled code has left, by the return address of the exit.
    exits: FxHashMap<usize, u64>,
    /// In a worker, the samples that its parent has yet to get.
    outbox: Option<Vec<kont_abi::Word>>,
    witness: Option<Witness>,
}

impl Profiler {
    pub fn start(rt: &Runtime) -> io::Result<Profiler> {
        let clock = Clock::new(rt.interrupter());
        Ok(Profiler::new(clock.clone(), Some(Ticker::start(clock)?)))
    }

    fn new(clock: Clock, ticker: Option<Ticker>) -> Profiler {
        let (profile, indices, exits) = Default::default();
        Profiler { clock, _ticker: ticker, profile, indices, exits, outbox: None, witness: None }
    }

    pub fn count_exit(&mut self, return_address: usize) {
        *self.exits.entry(return_address).or_default() += 1;
    }

    fn index(&mut self, clause: &Clause) -> u32 {
        let procedure = Procedure { name: clause.title(), span: clause.span };
        *self.indices.entry(procedure).or_insert_with_key(|procedure| {
            self.profile.procedures.push(procedure.clone());
            self.profile.procedures.len() as u32 - 1
        })
    }

    fn record(&mut self, work: Work, places: &[Place], is_cut: bool) {
        let time = self.clock.take();
        match &mut self.outbox {
            Some(outbox) => workers::encode(outbox, work, places, is_cut, time),
            None => self.add(work, places, is_cut, time),
        }
    }

    fn add(&mut self, work: Work, places: &[Place], is_cut: bool, time: Duration) {
        let calls = places.chunk_by(|a, b| std::ptr::eq(a.clause(), b.clause()));
        let stack = calls.map(|calls| self.index(calls[0].clause())).collect();
        let place = places.iter().map(|place| place.span()).find(|span| span.is_users());
        let sample = Sample { work, stack, is_cut, place };
        *self.profile.samples.entry(sample).or_default() += time;
    }
}

impl Vm {
    /// Ends the profile that the settings have asked for.
    pub fn take_profile(&mut self, rt: &Runtime) -> Option<Profile> {
        self.sample_aside(Work::Expander);
        let profiler = self.profiler.take()?;
        Some(Profile {
            findings: self.tiers.findings(rt, &self.live, &profiler.exits),
            ..profiler.profile
        })
    }

    #[inline(always)]
    fn sample_is_due(&self) -> bool {
        self.profiler.as_ref().is_some_and(|profiler| profiler.clock.is_due())
    }

    /// A sample point after work that belongs to no procedure.
    #[inline]
    pub(super) fn sample_aside(&mut self, work: Work) {
        if let Some(profiler) = self.profiler.as_mut().filter(|it| it.clock.is_due()) {
            profiler.record(work, &[], false);
        }
    }

    /// A sample point. `running` is the place of a frame that lies beyond the link.
    ///
    /// # Safety
    /// `link` leads to the top waiting frame of the active run.
    #[inline(always)]
    pub(super) unsafe fn sample(&mut self, work: Work, running: Option<Place>, link: Link) {
        if self.sample_is_due() {
            // SAFETY: the caller vouches for the link.
            unsafe { self.take_sample(work, running, link) }
        }
    }

    /// The sample point at the start of a poll.
    ///
    /// # Safety
    /// As for [`Vm::sample`].
    #[inline]
    pub(super) unsafe fn sample_poll(&mut self, link: Link) {
        if self.sample_is_due() {
            // A failed check at the entry of compiled code comes here with an interpreted frame.
            let is_entry = |place: Place| place.pc == 0 && place.clause().entry() != 0;
            // SAFETY: the caller vouches for the link, and its return address for the frame.
            unsafe {
                let is_compiled = link.return_address() != native::interpreted_return()
                    || is_entry(link.caller().place());
                let work = if is_compiled { Work::Compiled } else { Work::Interpreted };
                self.take_sample(work, None, link);
            }
        }
    }

    /// # Safety
    /// As for [`Vm::sample`].
    #[cold]
    unsafe fn take_sample(&mut self, work: Work, running: Option<Place>, link: Link) {
        let mut places = Vec::from_iter(running);
        let note = |place, _| {
            if places.len() == MAX_DEPTH {
                return ControlFlow::Break(());
            }
            places.push(place);
            ControlFlow::Continue(())
        };
        // SAFETY: the caller vouches for the link.
        let is_cut = unsafe { self.each_pending(link, note) }.is_break();
        self.profiler.as_mut().expect("a sample is due").record(work, &places, is_cut);
    }
}
