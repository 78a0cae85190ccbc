//! Skipping quickly over text at which no match can start.

use std::ops::RangeInclusive;

use regex_syntax::hir::{Class, ClassUnicodeRange, Hir, HirKind};

use super::search::Subject;
use crate::runtime::{Result, Runtime};

/// How many characters are skipped between two checks for an interrupt.
const POLL_INTERVAL: usize = 1 << 20;

/// A test that the start of every match passes.
pub enum Starters {
    /// Every match starts with one text: its first and last characters, and their distance.
    Ends([char; 2], usize),
    /// A table for Latin-1, and a range that has all others.
    Set(Box<[bool; 256]>, RangeInclusive<char>),
}

impl Starters {
    /// `None` if a match can be empty.
    pub fn of(tree: &Hir) -> Option<Starters> {
        let text = prefix(tree).chars();
        if let (Some(first), Some(last)) = (text.clone().next(), text.clone().next_back()) {
            return Some(Starters::Ends([first, last], text.count() - 1));
        }
        let mut first = Vec::new();
        if add_first(tree, &mut first) {
            return None;
        }
        let (mut latin1, mut low, mut high) = ([false; 256], char::MAX, '\0');
        for range in first {
            let points = range.start() as usize..=range.end() as usize;
            points.take_while(|&point| point < 256).for_each(|point| latin1[point] = true);
            if range.end() > '\u{ff}' {
                (low, high) = (low.min(range.start()), high.max(range.end()));
            }
        }
        Some(Starters::Set(Box::new(latin1), low..=high))
    }

    /// The first index from `at` on that passes.
    #[inline]
    pub fn next<'h>(
        &self,
        rt: &Runtime,
        subject: &Subject<'h>,
        mut at: usize,
    ) -> Result<'h, Option<usize>> {
        while at < subject.range.end {
            let end = subject.range.end.min(at + POLL_INTERVAL);
            let found = match self {
                &Starters::Ends(pair, distance) => {
                    subject.string.position_of_pair(at..end, pair, distance)
                }
                Starters::Set(latin1, others) => subject.string.position(at..end, |_, c| {
                    latin1.get(c as usize).copied().unwrap_or_else(|| others.contains(&c))
                }),
            };
            if found.is_some() {
                return Ok(found);
            }
            rt.check_interrupt()?;
            at = end;
        }
        Ok(None)
    }
}

/// A text with which every match of `tree` starts.
fn prefix(tree: &Hir) -> &str {
    match tree.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).unwrap_or_default(),
        HirKind::Capture(capture) => prefix(&capture.sub),
        HirKind::Concat(parts) => {
            parts.iter().find(|part| !matches!(part.kind(), HirKind::Look(_))).map_or("", prefix)
        }
        _ => "",
    }
}

/// Adds the characters that a match of `tree` can start with, and says whether it can be empty.
fn add_first(tree: &Hir, first: &mut Vec<ClassUnicodeRange>) -> bool {
    match tree.kind() {
        HirKind::Empty | HirKind::Look(_) => true,
        HirKind::Literal(_) => {
            let c = prefix(tree).chars().next();
            first.extend(c.map(|c| ClassUnicodeRange::new(c, c)));
            false
        }
        HirKind::Class(Class::Unicode(class)) => {
            first.extend(class.iter());
            false
        }
        HirKind::Class(Class::Bytes(_)) => false,
        HirKind::Repetition(repetition) => add_first(&repetition.sub, first) || repetition.min == 0,
        HirKind::Capture(capture) => add_first(&capture.sub, first),
        HirKind::Concat(parts) => parts.iter().all(|part| add_first(part, first)),
        HirKind::Alternation(choices) => {
            choices.iter().filter(|choice| add_first(choice, first)).count() > 0
        }
    }
}
