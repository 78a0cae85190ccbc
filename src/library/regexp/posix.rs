//! Reading POSIX's extended and basic syntax, as the GNU C library does for Guile under a UTF-8
//! locale.

use regex_syntax::hir::{Capture, ClassUnicode, ClassUnicodeRange, Hir, Look};

use super::classes::{self, named, ranges, union, without};
use super::{Pattern, check_size, class};
use crate::runtime::{ErrorKind, Raise, Result, Str};

/// The greatest count between braces.
const MAX_COUNT: u32 = 32_767;

#[derive(Clone, Copy)]
pub struct Syntax {
    pub is_extended: bool,
    pub folds_case: bool,
    /// Whether `^` and `$` hold at each linefeed, which `.` and `[^…]` then do not match.
    pub has_lines: bool,
}

pub fn parse(text: Str<'_>, syntax: Syntax) -> Result<'_, Pattern> {
    let mut parser = Parser { text, syntax, at: 0, groups: 0, open_groups: 0, parts: 0 };
    let (tree, _) = parser.alternatives()?;
    if parser.at < text.len() {
        return Err(parser.refusal("a parenthesis that closes nothing", parser.at));
    }
    let has_unicode_boundary = tree.properties().look_set().contains_word();
    Ok(Pattern { tree, submatch_count: parser.groups, has_unicode_boundary, is_ordered: false })
}

struct Parser<'h> {
    text: Str<'h>,
    syntax: Syntax,
    at: usize,
    groups: usize,
    open_groups: usize,
    parts: usize,
}

/// A part of the pattern, and how deep groups and repetitions nest in it.
type Nested = (Hir, usize);

impl<'h> Parser<'h> {
    fn refusal(&self, problem: &str, at: usize) -> Raise<'h> {
        let message = format!("{problem}, at index {at} of");
        Raise::error(ErrorKind::Other, message, [self.text.into()])
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        (self.at + ahead < self.text.len()).then(|| self.text.get(self.at + ahead))
    }

    fn next(&mut self) -> Option<char> {
        self.peek(0).inspect(|_| self.at += 1)
    }

    fn take(&mut self, c: char) -> bool {
        self.peek(0) == Some(c) && self.next().is_some()
    }

    /// Whether the operator `c` comes next. The basic syntax writes it after a backslash.
    fn sees(&self, c: char) -> bool {
        match self.syntax.is_extended {
            true => self.peek(0) == Some(c),
            false => self.peek(0) == Some('\\') && self.peek(1) == Some(c),
        }
    }

    fn take_operator(&mut self, c: char) -> bool {
        let is_there = self.sees(c);
        self.at += usize::from(is_there) * if self.syntax.is_extended { 1 } else { 2 };
        is_there
    }

    /// In the extended syntax, a parenthesis that closes nothing stands for itself.
    fn is_at_end_of_branch(&self) -> bool {
        let closes = self.sees(')') && (self.open_groups > 0 || !self.syntax.is_extended);
        closes || self.sees('|') || self.peek(0).is_none()
    }

    fn alternatives(&mut self) -> Result<'h, Nested> {
        let (mut branches, mut deepest) = (Vec::new(), 0);
        loop {
            let mut parts = Vec::new();
            while !self.is_at_end_of_branch() {
                let (part, nesting) = self.part(parts.is_empty())?;
                parts.push(part);
                deepest = deepest.max(nesting);
            }
            branches.push(Hir::concat(parts));
            if !self.take_operator('|') {
                // The C library tries an empty first branch after the second.
                if branches.len() > 1 && branches[0] == Hir::empty() {
                    branches.swap(0, 1);
                }
                return Ok((Hir::alternation(branches), deepest));
            }
            self.parts += 1;
            check_size(0, self.parts)?;
        }
    }

    /// An assertion, or an atom with its repetitions.
    fn part(&mut self, is_first: bool) -> Result<'h, Nested> {
        self.parts += 1;
        check_size(self.open_groups, self.parts)?;
        if let Some(look) = self.assertion(is_first) {
            return Ok((Hir::look(look), 0));
        }
        let (mut tree, mut nesting) = self.atom()?;
        while let Some((min, max)) = self.repetition()? {
            (tree, nesting) = (classes::repeated(tree, min, max, true), nesting + 1);
            check_size(nesting, self.parts)?;
        }
        Ok((tree, nesting))
    }

    fn assertion(&mut self, is_first: bool) -> Option<Look> {
        let Syntax { is_extended, has_lines, .. } = self.syntax;
        let start = self.at;
        let look = match self.next()? {
            '^' if is_extended || is_first => {
                Some(if has_lines { Look::StartLF } else { Look::Start })
            }
            '$' if is_extended || self.is_at_end_of_branch() => {
                Some(if has_lines { Look::EndLF } else { Look::End })
            }
            '\\' => match self.next() {
                Some('b') => Some(Look::WordAscii),
                Some('B') => Some(Look::WordAsciiNegate),
                Some('<') => Some(Look::WordStartAscii),
                Some('>') => Some(Look::WordEndAscii),
                Some('`') => Some(Look::Start),
                Some('\'') => Some(Look::End),
                _ => None,
            },
            _ => None,
        };
        if look.is_none() {
            self.at = start;
        }
        look
    }

    fn atom(&mut self) -> Result<'h, Nested> {
        let start = self.at;
        if self.take_operator('(') {
            (self.groups, self.open_groups) = (self.groups + 1, self.open_groups + 1);
            let index = self.groups as u32;
            let (tree, nesting) = self.alternatives()?;
            if !self.take_operator(')') {
                return Err(self.refusal("a parenthesis that is never closed", start));
            }
            self.open_groups -= 1;
            return Ok((
                Hir::capture(Capture { index, name: None, sub: Box::new(tree) }),
                nesting + 1,
            ));
        }
        if self.sees('{')
            || self.syntax.is_extended && matches!(self.peek(0), Some('*' | '+' | '?'))
        {
            return Err(self.refusal("a repetition of nothing", start));
        }
        let members = match self.next().expect("the branch has not ended") {
            '.' => self.all_but(ClassUnicode::empty()),
            '[' => self.brackets(start)?,
            '\\' => match self.next() {
                None => return Err(self.refusal("a backslash that escapes nothing", start)),
                Some('1'..='9') => {
                    let problem = "kont's regular expressions have no back references";
                    return Err(self.refusal(problem, start));
                }
                Some('w') => classes::word(),
                Some('W') => without(classes::everything(), &classes::word()),
                Some('s') => spaces(),
                Some('S') => without(classes::everything(), &spaces()),
                Some(c) => self.in_its_cases(classes::of_chars([c])),
            },
            c => self.in_its_cases(classes::of_chars([c])),
        };
        self.parts += members.ranges().len();
        Ok((class(members), 0))
    }

    fn in_its_cases(&self, members: ClassUnicode) -> ClassUnicode {
        if self.syntax.folds_case { classes::in_any_case(&members) } else { members }
    }

    fn all_but(&self, others: ClassUnicode) -> ClassUnicode {
        let linefeed = classes::of_chars(self.syntax.has_lines.then_some('\n'));
        without(classes::everything(), &union([others, linefeed]))
    }

    /// The least and the greatest count, if an operator of repetition comes next.
    fn repetition(&mut self) -> Result<'h, Option<(u32, Option<u32>)>> {
        let start = self.at;
        Ok(Some(if self.take('*') {
            (0, None)
        } else if self.take_operator('+') {
            (1, None)
        } else if self.take_operator('?') {
            (0, Some(1))
        } else if self.take_operator('{') {
            let (min, has_comma) = (self.count(), self.take(','));
            let max = if has_comma { self.count() } else { min };
            let is_sound = (min.is_some() || has_comma) && min <= max.or(min);
            if !self.take_operator('}') || !is_sound || min.max(max) > Some(MAX_COUNT) {
                let problem = format!("expected {{least,most}} with counts up to {MAX_COUNT}");
                return Err(self.refusal(&problem, start));
            }
            (min.unwrap_or(0), max)
        } else {
            return Ok(None);
        }))
    }

    fn count(&mut self) -> Option<u32> {
        let mut count = None;
        while let Some(digit) = self.peek(0).and_then(|c| c.to_digit(10)) {
            count = Some((count.unwrap_or(0) * 10 + digit).min(MAX_COUNT + 1));
            self.at += 1;
        }
        count
    }

    /// What follows the `[` at `start`.
    fn brackets(&mut self, start: usize) -> Result<'h, ClassUnicode> {
        let (is_negated, first) = (self.take('^'), self.at);
        let mut members: Vec<ClassUnicodeRange> = Vec::new();
        while self.at == first || !self.take(']') {
            check_size(0, self.parts + members.len())?;
            let item = self.at;
            let is_range = |it: &Self| it.peek(0) == Some('-') && it.peek(1) != Some(']');
            if let Some(name) = self.bracketed(':', start)? {
                let known = named_class(&name);
                members.extend(known.ok_or_else(|| self.refusal("an unknown class", item))?.iter());
            } else {
                let low = self.bracket_char(start)?;
                let high =
                    if is_range(self) && self.take('-') { self.bracket_char(start)? } else { low };
                if high < low {
                    return Err(self.refusal("a range that runs backwards", item));
                }
                members.push(ClassUnicodeRange::new(low, high));
            }
            if is_range(self) && self.peek(1).is_some() {
                return Err(self.refusal("a range that starts with no character", self.at));
            }
        }
        let members = self.in_its_cases(ClassUnicode::new(members));
        Ok(if is_negated { self.all_but(members) } else { members })
    }

    fn bracket_char(&mut self, start: usize) -> Result<'h, char> {
        let item = self.at;
        let delimiter = if self.peek(1) == Some('=') { '=' } else { '.' };
        let Some(name) = self.bracketed(delimiter, start)? else {
            return self.next().ok_or_else(|| self.unclosed_bracket(start));
        };
        name.parse().map_err(|_| self.refusal("expected one character", item))
    }

    /// The name in `[:name:]`, if that comes next with `delimiter` for the colons.
    fn bracketed(&mut self, delimiter: char, start: usize) -> Result<'h, Option<String>> {
        if self.peek(0) != Some('[') || self.peek(1) != Some(delimiter) {
            return Ok(None);
        }
        self.at += 2;
        let mut name = String::new();
        while self.peek(0) != Some(delimiter) || self.peek(1) != Some(']') {
            name.push(self.next().ok_or_else(|| self.unclosed_bracket(start))?);
        }
        self.at += 2;
        Ok(Some(name))
    }

    fn unclosed_bracket(&self, start: usize) -> Raise<'h> {
        self.refusal("a bracket that is never closed", start)
    }
}

/// White space, less what does not break a line.
fn spaces() -> ClassUnicode {
    without(named("whitespace"), &classes::of_chars(['\u{85}', '\u{a0}', '\u{2007}', '\u{202f}']))
}

fn named_class(name: &str) -> Option<ClassUnicode> {
    let printing = || named("graphic space");
    Some(match name {
        "alpha" => without(named("letter digit"), &ranges("09")),
        "digit" => ranges("09"),
        "alnum" => named("letter digit"),
        "upper" => named("upper-case title-case"),
        "lower" => named("lower-case"),
        "space" => spaces(),
        "blank" => without(spaces(), &ranges("\n\r\u{2028}\u{2029}")),
        "print" => printing(),
        "graph" => without(printing(), &spaces()),
        "punct" => without(printing(), &union([spaces(), named("letter digit")])),
        "cntrl" => union([named("control"), ranges("\u{2028}\u{2029}")]),
        "xdigit" => ranges("09AFaf"),
        _ => return None,
    })
}
