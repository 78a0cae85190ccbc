//! The bytes that the automata read for a character.
//!
//! They read UTF-8, and tell a word boundary only by the byte on each side of it. So where a
//! pattern has a boundary that must know all scripts, each word character other than an ASCII
//! letter or digit is *marked*: it is read with an underscore on both sides.
//!
//! Invariant: no character's bytes begin or end those of another, and a pattern only ever takes
//! whole characters. So a match starts and ends between characters.

use regex_syntax::hir::{Capture, Class, ClassUnicode, Hir, HirKind, Repetition};

use super::{class, classes};
use crate::runtime::unicode;

const MARK: u8 = b'_';

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Plain,
    Marked,
}

impl Encoding {
    /// The bytes of `c`, if it is its own single byte.
    #[inline(always)]
    pub fn single_byte(self, c: char) -> Option<u8> {
        (c.is_ascii() && (self == Encoding::Plain || c != char::from(MARK))).then_some(c as u8)
    }

    #[inline]
    pub fn bytes(self, c: char, buffer: &mut [u8; 6]) -> &[u8] {
        *buffer = [MARK; 6];
        let length = c.encode_utf8(&mut buffer[1..]).len();
        let is_word = || {
            c == char::from(MARK) || unicode::is_alphabetic(c) || unicode::digit_value(c).is_some()
        };
        match self == Encoding::Marked && !c.is_ascii_alphanumeric() && is_word() {
            true => &buffer[..length + 2],
            false => &buffer[1..=length],
        }
    }

    /// A byte that counts as `c` does, beside an assertion.
    #[inline]
    pub fn edge(self, c: char) -> u8 {
        self.single_byte(c).unwrap_or_else(|| self.bytes(c, &mut [0; 6])[0])
    }

    /// The tree that matches the bytes of whatever `tree` matches.
    pub fn translate(self, tree: &Hir) -> Hir {
        let all = |trees: &[Hir]| trees.iter().map(|tree| self.translate(tree)).collect();
        match tree.kind() {
            _ if self == Encoding::Plain => tree.clone(),
            HirKind::Empty | HirKind::Look(_) => tree.clone(),
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                let bytes = text.chars().flat_map(|c| self.bytes(c, &mut [0; 6]).to_vec());
                Hir::literal(bytes.collect::<Vec<u8>>())
            }
            HirKind::Class(Class::Unicode(members)) => marked_class(members),
            // The crate writes the class that has no members so.
            HirKind::Class(Class::Bytes(_)) => tree.clone(),
            HirKind::Repetition(repetition) => {
                let sub = Box::new(self.translate(&repetition.sub));
                Hir::repetition(Repetition { sub, ..*repetition })
            }
            HirKind::Capture(capture) => {
                let sub = Box::new(self.translate(&capture.sub));
                Hir::capture(Capture { index: capture.index, name: None, sub })
            }
            HirKind::Concat(parts) => Hir::concat(all(parts)),
            HirKind::Alternation(choices) => Hir::alternation(all(choices)),
        }
    }
}

/// A text has each character in only one form, so it does no harm to allow both for those beyond
/// ASCII.
fn marked_class(members: &ClassUnicode) -> Hir {
    let (mut bare, mut marked) = (members.clone(), classes::ranges("\0^`\x7f"));
    bare.difference(&classes::ranges("__"));
    marked.negate();
    marked.intersect(members);
    if marked.ranges().is_empty() {
        return class(bare);
    }
    let marked = Hir::concat(vec![Hir::literal([MARK]), class(marked), Hir::literal([MARK])]);
    Hir::alternation(vec![class(bare), marked])
}
