//! Taking apart a match whose place is known.
//!
//! The crate's engines for this prefer the first alternative, and might stop short of the longest
//! match. So they get a copy of the match alone, and a pattern that has to reach the copy's end.
//! A byte before the copy and up to two after it stand for what assertions would see there:
//!
//! ```text
//! after the match comes     the end   a word character   a line's end    anything else
//! the copy ends with        nothing   a FE               CR FE, LF FE    FF
//! ```
//!
//! Invariant: FE and FF are no part of any character, so the pattern itself cannot take them.

use std::cell::RefCell;
use std::ops::Range;

use regex_automata::dfa::onepass;
use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, NFA};
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Hir, Look};

use super::automaton::compile;
use super::encoding::Encoding;
use super::search::Subject;
use super::{class, classes};
use crate::runtime::{Result, Runtime, Stop};

/// The most that a one-pass automaton may take.
const ONE_PASS_BYTES: usize = 1 << 20;
/// From so many bytes times states on, a simulation may take long enough to need interrupting.
const LONG_SIMULATION: usize = 1 << 24;

type Slots = Vec<Option<NonMaxUsize>>;

pub struct Submatcher {
    nfa: NFA,
    encoding: Encoding,
    /// Whether an assertion tells one character after the match from another.
    looks_at_next: bool,
    state: RefCell<State>,
}

struct State {
    engine: Engine,
    copy: Vec<u8>,
    slots: Slots,
}

enum Engine {
    /// For a pattern in which each character leaves only one way to go on.
    OnePass(Box<(onepass::DFA, onepass::Cache)>),
    /// For short matches of any pattern. It tries no state twice at one place.
    Backtracker(BoundedBacktracker, backtrack::Cache),
}

impl Submatcher {
    /// `tree` is already encoded.
    pub fn new<'h>(tree: &Hir, encoding: Encoding) -> Result<'h, Submatcher> {
        let looks = tree.properties().look_set();
        let looks_at_next = looks.contains_word() || looks.contains_anchor_line();
        let mut endings = vec![Hir::empty(), Hir::literal([0xff])];
        if looks_at_next {
            let next = class(classes::of_chars(['a', '\r', '\n']));
            endings.push(Hir::concat(vec![next, Hir::literal([0xfe])]));
        }
        let whole = vec![tree.clone(), Hir::alternation(endings), Hir::look(Look::End)];
        let nfa = compile(&Hir::concat(whole), thompson::Config::new())?;
        let config = onepass::Config::new().size_limit(Some(ONE_PASS_BYTES));
        let engine = match onepass::Builder::new().configure(config).build_from_nfa(nfa.clone()) {
            Ok(dfa) => Engine::OnePass(Box::new((dfa.clone(), dfa.create_cache()))),
            Err(_) => {
                let backtracker = BoundedBacktracker::new_from_nfa(nfa.clone()).expect(ASCII_ONLY);
                Engine::Backtracker(backtracker.clone(), backtracker.create_cache())
            }
        };
        let slots = vec![None; nfa.group_info().slot_len()];
        let state = RefCell::new(State { engine, copy: Vec::new(), slots });
        Ok(Submatcher { nfa, encoding, looks_at_next, state })
    }

    /// Tells `found` the index in the string of each start and end of a submatch, with its slot.
    pub fn run<'h>(
        &self,
        rt: &Runtime,
        subject: &Subject<'h>,
        span: Range<usize>,
        mut found: impl FnMut(usize, usize),
    ) -> Result<'h, ()> {
        let State { engine, copy, slots } = &mut *self.state.borrow_mut();
        rt.check_scratch(span.len())?;
        let body = self.copy(subject, span.clone(), copy);
        let input = Input::new(copy).range(body.start..).anchored(Anchored::Yes);
        let is_done = match engine {
            Engine::OnePass(one_pass) => {
                one_pass.0.try_search_slots(&mut one_pass.1, &input, slots).is_ok()
            }
            Engine::Backtracker(engine, cache) => {
                engine.try_search_slots(cache, &input, slots).is_ok()
            }
        };
        if !is_done {
            *slots = self.simulate(rt, std::mem::take(copy), body.start)?;
        }
        copy.clear();
        copy.shrink_to(1 << 12);

        let offsets = slots.iter().enumerate().skip(2);
        let offsets =
            offsets.filter_map(|(slot, at)| Some((at.as_ref()?.get() - body.start, slot)));
        if body.len() == span.len() {
            offsets.for_each(|(offset, slot)| found(slot, span.start + offset));
            return Ok(());
        }
        let mut offsets: Vec<_> = offsets.collect();
        offsets.sort_unstable();
        let (mut at, mut passed) = (span.start, 0);
        for (offset, slot) in offsets {
            while passed < offset {
                passed += self.encoding.bytes(subject.string.get(at), &mut [0; 6]).len();
                at += 1;
            }
            found(slot, at);
        }
        Ok(())
    }

    /// Gives where the match itself lies in the copy.
    fn copy(&self, subject: &Subject, span: Range<usize>, copy: &mut Vec<u8>) -> Range<usize> {
        let encoding = self.encoding;
        copy.extend(subject.byte_before(span.start, encoding));
        let start = copy.len();
        subject.string.position(span.clone(), |_, c| {
            match encoding.single_byte(c) {
                Some(byte) => copy.push(byte),
                None => copy.extend_from_slice(encoding.bytes(c, &mut [0; 6])),
            }
            false
        });
        let body = start..copy.len();
        match subject.byte_after(span.end, encoding) {
            None => {}
            Some(next @ (b'\r' | b'\n')) if self.looks_at_next => copy.extend([next, 0xfe]),
            Some(next) if self.looks_at_next && regex_syntax::is_word_byte(next) => {
                copy.extend([b'a', 0xfe]);
            }
            Some(_) => copy.push(0xff),
        }
        body
    }

    /// Follows all ways through the pattern at once. The crate cannot be stopped, so a long run
    /// gets a thread.
    fn simulate(
        &self,
        rt: &Runtime,
        copy: Vec<u8>,
        start: usize,
    ) -> std::result::Result<Slots, Stop> {
        let (states, slot_count) = (self.nfa.states().len(), self.nfa.group_info().slot_len());
        rt.check_growing::<usize>(states.saturating_mul(slot_count))?;
        let is_long = copy.len().saturating_mul(states) >= LONG_SIMULATION;
        let engine = PikeVM::new_from_nfa(self.nfa.clone()).expect(ASCII_ONLY);
        let work = move || {
            let mut slots = vec![None; slot_count];
            let input = Input::new(&copy).range(start..).anchored(Anchored::Yes);
            engine.search_slots(&mut engine.create_cache(), &input, &mut slots);
            slots
        };
        if is_long { rt.on_a_thread(Box::new(move |_| work())) } else { Ok(work()) }
    }
}

const ASCII_ONLY: &str = "it has only ASCII word boundaries";
