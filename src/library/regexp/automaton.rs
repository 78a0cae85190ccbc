//! One of the crate's lazy deterministic automata, run over the characters of a string.
//!
//! It is stepped from here, and not by the crate, because a string is not UTF-8, and because a run
//! must notice an interrupt. A state says that a match has ended *before* the last byte read, so a
//! run goes one character past its match.

use std::cell::RefCell;
use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

use super::encoding::Encoding;
use super::search::Subject;
use super::too_large;
use crate::runtime::{Result, Runtime};

/// The most that a nondeterministic automaton may take.
const MAX_BYTES: usize = 16 << 20;
/// What the states of a small automaton may take before they are thrown away.
const CACHE_BYTES: usize = 512 << 10;
/// How many characters are read between two checks for an interrupt.
const POLL_INTERVAL: usize = 512;

const NEVER_GIVES_UP: &str = "the automaton is not set to give up";

pub fn compile<'h>(tree: &Hir, config: thompson::Config) -> Result<'h, NFA> {
    let config = config.utf8(false).nfa_size_limit(Some(MAX_BYTES));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(tree);
    nfa.map_err(|_| too_large(&format!("its automaton takes more than {} MiB", MAX_BYTES >> 20)))
}

pub struct Automaton {
    dfa: DFA,
    cache: RefCell<Cache>,
    encoding: Encoding,
}

/// What a run has found.
pub struct Run {
    /// Where the last match that it met ends.
    pub end: Option<usize>,
    /// Where it has stopped.
    pub stop: usize,
}

impl Automaton {
    /// With [`MatchKind::All`], a run goes on to the longest match. `tree` is already encoded.
    pub fn new<'h>(
        tree: &Hir,
        encoding: Encoding,
        kind: MatchKind,
        is_backward: bool,
    ) -> Result<'h, Automaton> {
        let config = thompson::Config::new().reverse(is_backward);
        let nfa = compile(tree, config.which_captures(WhichCaptures::None))?;
        let config = DFA::config().match_kind(kind).skip_cache_capacity_check(true);
        let config = config.cache_capacity(CACHE_BYTES + 8 * nfa.memory_usage());
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa);
        let dfa = dfa.expect("it has only ASCII word boundaries");
        Ok(Automaton { cache: RefCell::new(dfa.create_cache()), dfa, encoding })
    }

    pub fn bytes(&self) -> usize {
        self.dfa.get_nfa().memory_usage() + self.cache.borrow().memory_usage()
    }

    /// Looks for matches that start at `from`.
    #[inline]
    pub fn forward<'h>(&self, rt: &Runtime, subject: &Subject<'h>, from: usize) -> Result<'h, Run> {
        let (dfa, encoding, cache) = (&self.dfa, self.encoding, &mut *self.cache.borrow_mut());
        let mut state = self.start(cache, subject.byte_before(from, encoding));
        let (mut at, mut end) = (from, None);
        while at < subject.range.end {
            let stretch = at..subject.range.end.min(at + POLL_INTERVAL);
            let stop = subject.string.position(
                stretch.clone(),
                #[inline(always)]
                |at, c| {
                    let follows_match;
                    (state, follows_match) = step(dfa, cache, state, encoding, c, false);
                    if follows_match {
                        end = Some(at);
                    }
                    state.is_dead()
                },
            );
            if let Some(stop) = stop {
                return Ok(Run { end, stop });
            }
            rt.check_interrupt()?;
            at = stretch.end;
        }
        if self.ends_match(cache, state, subject.byte_after(at, encoding)) {
            end = Some(at);
        }
        Ok(Run { end, stop: at })
    }

    /// The first start within `range` of a match that ends with the range.
    pub fn backward<'h>(
        &self,
        rt: &Runtime,
        subject: &Subject<'h>,
        range: Range<usize>,
    ) -> Result<'h, Option<usize>> {
        let (encoding, cache) = (self.encoding, &mut *self.cache.borrow_mut());
        let mut state = self.start(cache, subject.byte_after(range.end, encoding));
        let mut start = None;
        for at in range.clone().rev() {
            rt.check_interrupt()?;
            let follows_match;
            (state, follows_match) =
                step(&self.dfa, cache, state, encoding, subject.string.get(at), true);
            if follows_match {
                start = Some(at + 1);
            }
            if state.is_dead() {
                return Ok(start);
            }
        }
        let beyond = subject.byte_before(range.start, encoding);
        Ok(if self.ends_match(cache, state, beyond) { Some(range.start) } else { start })
    }

    #[inline]
    fn start(&self, cache: &mut Cache, behind: Option<u8>) -> LazyStateID {
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(behind);
        self.dfa.start_state(cache, &config).expect(NEVER_GIVES_UP)
    }

    fn ends_match(&self, cache: &mut Cache, state: LazyStateID, beyond: Option<u8>) -> bool {
        let last = match beyond {
            Some(byte) => self.dfa.next_state(cache, state, byte),
            None => self.dfa.next_eoi_state(cache, state),
        };
        last.expect(NEVER_GIVES_UP).is_match()
    }
}

/// The state after `c`, and whether a match has ended before it.
#[inline(always)]
fn step(
    dfa: &DFA,
    cache: &mut Cache,
    state: LazyStateID,
    encoding: Encoding,
    c: char,
    is_backward: bool,
) -> (LazyStateID, bool) {
    if let Some(byte) = encoding.single_byte(c) {
        let next = dfa.next_state(cache, state, byte).expect(NEVER_GIVES_UP);
        return (next, next.is_match());
    }
    step_through_bytes(dfa, cache, state, encoding, c, is_backward)
}

#[inline(never)]
fn step_through_bytes(
    dfa: &DFA,
    cache: &mut Cache,
    mut state: LazyStateID,
    encoding: Encoding,
    c: char,
    is_backward: bool,
) -> (LazyStateID, bool) {
    let (mut buffer, mut follows_match) = ([0; 6], false);
    let bytes = encoding.bytes(c, &mut buffer);
    for at in 0..bytes.len() {
        let byte = bytes[if is_backward { bytes.len() - 1 - at } else { at }];
        state = dfa.next_state(cache, state, byte).expect(NEVER_GIVES_UP);
        follows_match |= state.is_match();
    }
    (state, follows_match)
}
