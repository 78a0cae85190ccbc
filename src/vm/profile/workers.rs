//! Profiling the workers of parallel forms.
//!
//! Invariant: a worker loads no bytecode, so the clauses and the names of primitives that its
//! samples point to lie at the same addresses in its parent.

use std::time::Duration;

use kont_abi::Word;

use super::clock::Ticker;
use super::{Profiler, Work};
use crate::runtime::{Runtime, Span};
use crate::vm::Vm;
use crate::vm::clause::{Clause, Place};

/// Is told the place of each instruction, before it is interpreted.
pub type Witness = Box<dyn FnMut(&Runtime, Span)>;

/// The kinds of work that have no name.
const PLAIN: [Work; 5] =
    [Work::Interpreted, Work::Compiled, Work::Collector, Work::Compiler, Work::Expander];

/// Adds a sample. Its work is the address and the length of a name, or zero and an index.
pub(super) fn encode(
    outbox: &mut Vec<Word>,
    work: Work,
    places: &[Place],
    is_cut: bool,
    time: Duration,
) {
    let (name, length) = match work {
        Work::Primitive(name) => (name.as_ptr() as usize, name.len()),
        _ => (0, PLAIN.iter().position(|&it| it == work).expect("it is listed")),
    };
    let head = [name, length, is_cut.into(), time.as_nanos() as usize, places.len()];
    let places = places.iter().flat_map(|at| [std::ptr::from_ref(at.clause()) as usize, at.pc]);
    outbox.extend(head.into_iter().chain(places).map(|word| word as Word));
}

impl Profiler {
    pub(in crate::vm) fn become_worker(&mut self) {
        // The ticker's thread has stayed behind in the parent, and cannot be joined.
        std::mem::forget(self._ticker.take());
        self.clock.take();
        (self._ticker, self.outbox) = (Ticker::start(self.clock.clone()).ok(), Some(Vec::new()));
    }
}

impl Vm {
    pub fn is_profiled(&self) -> bool {
        self.profiler.is_some()
    }

    /// In a worker, the samples since this was last asked, if there are any.
    pub fn take_samples(&mut self) -> Option<Vec<Word>> {
        Some(std::mem::take(self.profiler.as_mut()?.outbox.as_mut()?)).filter(|it| !it.is_empty())
    }

    /// # Safety
    /// A worker that was forked from this process has taken the samples, and the heap has not
    /// collected since that fork.
    pub unsafe fn add_samples(&mut self, mut samples: &[Word]) {
        while let Some(profiler) = &mut self.profiler
            && let Some((&[name, length, is_cut, time, count], rest)) = samples.split_first_chunk()
        {
            let (places, rest) = rest.split_at(2 * count as usize);
            // SAFETY: by the module's invariant, the addresses mean here what they meant there.
            unsafe {
                let name = || std::slice::from_raw_parts(name as *const u8, length as usize);
                let work = match samples[0] {
                    0 => PLAIN[length as usize],
                    _ => Work::Primitive(str::from_utf8_unchecked(name())),
                };
                let place = |at: &[Word]| Place::new(&*(at[0] as *const Clause), at[1] as usize);
                let places: Vec<Place> = places.chunks(2).map(place).collect();
                profiler.add(work, &places, is_cut != 0, Duration::from_nanos(time));
            }
            samples = rest;
        }
    }

    /// Forgets the time that the run has waited for workers, whose samples stand for it.
    pub fn discount_wait(&mut self) {
        self.profiler.iter().for_each(|profiler| _ = profiler.clock.take());
    }

    /// Has a profiled VM call `witness` from now on.
    pub fn follow(&mut self, uses_jit: bool, witness: Witness) {
        if !uses_jit {
            self.tiers.interpret_only();
        }
        self.profiler.as_mut().expect("the run is profiled").witness = Some(witness);
    }

    #[inline(always)]
    pub(in crate::vm) fn witness(&mut self) -> Option<&mut Witness> {
        self.profiler.as_mut()?.witness.as_mut()
    }
}
