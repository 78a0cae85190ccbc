//! Finding where a match lies: the leftmost, and of those that start there the longest.
//!
//! A search first tries each character that can start a match, which finds most matches in one
//! pass. Failed tries could read the same text again and again, so once they have read more than
//! they have passed, it changes to three passes that are linear whatever the pattern is: forward
//! to the end of some leftmost match, backward to its start, and forward to the longest end.

use std::cell::OnceCell;
use std::ops::Range;

use regex_automata::MatchKind;
use regex_syntax::hir::{Hir, Look};

use super::automaton::Automaton;
use super::encoding::Encoding;
use super::starters::Starters;
use super::submatches::Submatcher;
use super::{Pattern, class, classes};
use crate::runtime::{Result, Runtime, Str};

/// What starting a try costs, counted in characters read.
const COST_OF_TRY: usize = 3;
/// What failed tries may cost beyond the text that they have passed.
const ALLOWANCE: usize = 48;

/// The text that is searched. An assertion sees nothing outside the range.
pub struct Subject<'h> {
    pub string: Str<'h>,
    pub range: Range<usize>,
    pub starts_line: bool,
    pub ends_line: bool,
}

impl Subject<'_> {
    /// What an assertion at `at` sees before it. `None` is the start of the text.
    #[inline]
    pub fn byte_before(&self, at: usize, encoding: Encoding) -> Option<u8> {
        match at > self.range.start {
            true => Some(encoding.edge(self.string.get(at - 1))),
            false => (!self.starts_line).then_some(b' '),
        }
    }

    /// What an assertion at `at` sees after it. `None` is the end of the text.
    #[inline]
    pub fn byte_after(&self, at: usize, encoding: Encoding) -> Option<u8> {
        match at < self.range.end {
            true => Some(encoding.edge(self.string.get(at))),
            false => (!self.ends_line).then_some(b' '),
        }
    }
}

/// A compiled pattern. The automata that many patterns never need are made when first used.
pub struct Regexp {
    pub pattern: Pattern,
    encoding: Encoding,
    starters: Option<Starters>,
    longest: Automaton,
    ordered: OnceCell<Automaton>,
    unanchored: OnceCell<Automaton>,
    backward: OnceCell<Automaton>,
    submatcher: OnceCell<Submatcher>,
}

fn made_once<'a, 'h, T>(
    cell: &'a OnceCell<T>,
    make: impl FnOnce() -> Result<'h, T>,
) -> Result<'h, &'a T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

impl Regexp {
    pub fn new<'h>(mut pattern: Pattern) -> Result<'h, Regexp> {
        let starters = Starters::of(&pattern.tree);
        let encoding =
            if pattern.has_unicode_boundary { Encoding::Marked } else { Encoding::Plain };
        pattern.tree = encoding.translate(&pattern.tree);
        Ok(Regexp {
            longest: Automaton::new(&pattern.tree, encoding, MatchKind::All, false)?,
            pattern,
            encoding,
            starters,
            ordered: OnceCell::new(),
            unanchored: OnceCell::new(),
            backward: OnceCell::new(),
            submatcher: OnceCell::new(),
        })
    }

    /// With the automata and the states that use will add.
    pub fn estimated_bytes(&self) -> usize {
        4 * self.longest.bytes()
    }

    pub fn submatcher<'h>(&self) -> Result<'h, &Submatcher> {
        made_once(&self.submatcher, || Submatcher::new(&self.pattern.tree, self.encoding))
    }

    pub fn matches_whole<'h>(&self, rt: &Runtime, subject: &Subject<'h>) -> Result<'h, bool> {
        Ok(self.longest.forward(rt, subject, subject.range.start)?.end == Some(subject.range.end))
    }

    /// The first match that starts at `from` or later.
    pub fn find<'h>(
        &self,
        rt: &Runtime,
        subject: &Subject<'h>,
        from: usize,
    ) -> Result<'h, Option<Range<usize>>> {
        let tree = &self.pattern.tree;
        let anchored = match self.pattern.is_ordered {
            true => {
                self.automaton(&self.ordered, || tree.clone(), MatchKind::LeftmostFirst, false)?
            }
            false => &self.longest,
        };
        if tree.properties().look_set_prefix().contains(Look::Start) {
            return Ok(anchored.forward(rt, subject, from)?.end.map(|end| from..end));
        }
        let (mut at, mut wasted) = (from, 0);
        while wasted <= at - from + ALLOWANCE {
            let next = match &self.starters {
                Some(starters) => starters.next(rt, subject, at)?,
                None => (at <= subject.range.end).then_some(at),
            };
            let Some(start) = next else { return Ok(None) };
            let run = anchored.forward(rt, subject, start)?;
            if let Some(end) = run.end {
                return Ok(Some(start..end));
            }
            rt.check_interrupt()?;
            (at, wasted) = (start + 1, wasted + COST_OF_TRY + run.stop - start);
        }
        let Some(start) = self.leftmost_start(rt, subject, at)? else { return Ok(None) };
        Ok(anchored.forward(rt, subject, start)?.end.map(|end| start..end))
    }

    fn leftmost_start<'h>(
        &self,
        rt: &Runtime,
        subject: &Subject<'h>,
        from: usize,
    ) -> Result<'h, Option<usize>> {
        if from > subject.range.end {
            return Ok(None);
        }
        let tree = &self.pattern.tree;
        let after_anything = || {
            let any = self.encoding.translate(&class(classes::everything()));
            Hir::concat(vec![classes::repeated(any, 0, None, false), tree.clone()])
        };
        let unanchored =
            self.automaton(&self.unanchored, after_anything, MatchKind::LeftmostFirst, false)?;
        let Some(end) = unanchored.forward(rt, subject, from)?.end else { return Ok(None) };
        let backward = self.automaton(&self.backward, || tree.clone(), MatchKind::All, true)?;
        backward.backward(rt, subject, from..end)
    }

    fn automaton<'a, 'h>(
        &self,
        cell: &'a OnceCell<Automaton>,
        tree: impl FnOnce() -> Hir,
        kind: MatchKind,
        is_backward: bool,
    ) -> Result<'h, &'a Automaton> {
        made_once(cell, || Automaton::new(&tree(), self.encoding, kind, is_backward))
    }
}
