//! Where the brackets are in text that is still being typed, and where its forms end.
//!
//! The reader cannot say, since it stops at the first fault. This never fails, and judges nothing:
//! whatever it takes for a form goes to the reader.

use std::ops::Range;

use crate::runtime::Dialect;
use crate::syntax::reader::outline::{Lexeme, Lexemes, Outline, Unclosed};

/// Takes text in whole lines, and so needs no second look at a long form.
#[derive(Default)]
pub struct Scan {
    scanned: usize,
    unclosed: Option<Unclosed>,
    /// Whether a form has begun at top level, and has not ended.
    in_form: bool,
    /// How many data a `#;` inside that form, but outside all brackets, has yet to drop.
    dropped: usize,
    /// The offsets of the brackets that are open, the innermost last.
    pub open: Vec<usize>,
    /// The offsets of brackets that match.
    pub pairs: Vec<[usize; 2]>,
    /// Where each top-level form ends.
    pub ends: Vec<usize>,
}

impl Scan {
    pub fn of(text: &str, dialect: Option<Dialect>) -> Scan {
        let mut scan = Scan::default();
        scan.catch_up(text, dialect);
        scan
    }

    pub fn is_complete(&self) -> bool {
        self.is_in_code() && !self.in_form
    }

    pub fn is_in_code(&self) -> bool {
        self.unclosed.is_none()
    }

    /// Scans what has been added to `text` since the last call.
    pub fn catch_up(&mut self, text: &str, dialect: Option<Dialect>) {
        let mut lexemes = Lexemes::resume(text, self.scanned, self.unclosed, dialect);
        lexemes.by_ref().for_each(|(lexeme, range)| self.take(lexeme, range));
        (self.scanned, self.unclosed) = (text.len(), lexemes.unclosed());
    }

    fn take(&mut self, lexeme: Lexeme, range: Range<usize>) {
        match lexeme {
            Lexeme::Open => self.open.push(range.end - 1),
            Lexeme::Close => self.pairs.extend(self.open.pop().map(|at| [at, range.start])),
            Lexeme::DatumComment => {
                self.dropped += usize::from(self.in_form && self.open.is_empty())
            }
            Lexeme::Prefix | Lexeme::Word | Lexeme::Literal => {}
        }
        self.in_form = true;
        if matches!(lexeme, Lexeme::Close | Lexeme::Word | Lexeme::Literal) && self.open.is_empty()
        {
            if self.dropped > 0 {
                self.dropped -= 1;
            } else {
                self.in_form = false;
                self.ends.push(range.end);
            }
        }
    }
}

/// Where the word starts that `text` ends in. If it ends in none, that is its end.
pub fn start_of_last_word(text: &str, dialect: Option<Dialect>) -> usize {
    match Lexemes::new(text, dialect).last() {
        Some((Lexeme::Word, range)) if range.end == text.len() => range.start,
        _ => text.len(),
    }
}

/// The forms of a text. What is unfinished comes last, for the reader to complain of.
pub fn forms(text: &str, dialect: Option<Dialect>) -> Vec<&str> {
    let mut start = 0;
    let ends = Scan::of(text, dialect).ends.into_iter().chain([text.len()]);
    let forms = ends.map(|end| text[std::mem::replace(&mut start, end)..end].trim_start());
    forms.filter(|form| !form.is_empty()).collect()
}

/// Whether the form is `#!eof`, which ends a text.
pub fn is_end(form: &str) -> bool {
    Lexemes::new(form, None).next().is_some_and(|(_, range)| &form[range] == "#!eof")
}

/// The word that follows the opening bracket of a form, whatever comments stand before that.
pub fn keyword(form: &str) -> Option<&str> {
    let mut lexemes = Lexemes::new(form, None);
    match (lexemes.next()?, lexemes.next()?) {
        ((Lexeme::Open, open), (Lexeme::Word, word)) if open.len() == 1 => Some(&form[word]),
        _ => None,
    }
}

/// Whether the form is `(define name …)`, and so has no heading.
pub fn defines_a_variable(form: &str) -> bool {
    let mut lexemes = Lexemes::new(form, None).map(|(lexeme, _)| lexeme);
    keyword(form) == Some("define") && lexemes.nth(2) != Some(Lexeme::Open)
}

/// Whether a list anywhere in the form starts with a word that starts with `define`.
pub fn holds_a_definition(form: &str) -> bool {
    let outline = Outline::of(form, None);
    outline.forms().filter_map(|form| form.head()).any(|head| head.starts_with("define"))
}

/// The column at which a line should start, after `text`.
pub fn indentation(text: &str, dialect: Option<Dialect>) -> usize {
    const WITH_BODY: [&str; 9] = [
        "define",
        "let",
        "lambda",
        "case",
        "when",
        "unless",
        "guard",
        "parameterize",
        "syntax-rules",
    ];
    let scan = Scan::of(text, dialect);
    let Some(&opening) = scan.open.last().filter(|_| scan.is_in_code()) else { return 0 };
    let column = text[..opening].rsplit('\n').next().unwrap_or_default().chars().count();
    let line = text[opening + 1..].lines().next().unwrap_or_default();
    let mut lexemes = Lexemes::new(line, dialect);
    let Some((Lexeme::Word, head)) = lexemes.next() else { return column + 1 };
    let head = &line[head];
    let has_body = head == "do" || WITH_BODY.iter().any(|keyword| head.starts_with(keyword));
    match lexemes.next().filter(|_| !has_body) {
        Some((_, operand)) => column + 1 + line[..operand.start].chars().count(),
        None => column + 2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forms_end_where_the_reader_would_end_them() {
        let expected = [
            "(a \")\\\"\" #\\) |)|)",
            "'x",
            "#(1)",
            "#u8(1)",
            "#\\λ",
            "#; (a)",
            "#; #; a (#; b)",
            "' #; a b",
            "#0= (a)",
            "#| ( #| ) |# |# \"s\"",
            ",@ b",
            "#`(#,@ a)",
            "#' a",
            "#& 1",
            "#{a )}#",
            "#! ( !# a",
            ")",
            "(open ; )",
        ];
        assert_eq!(forms(&expected.join(" "), None), expected);
    }

    #[test]
    fn more_lines_are_awaited_inside_anything() {
        for text in ["(a", "\"a", "#| a", "'", "#;", "(a ; )", "\"\\"] {
            assert!(!Scan::of(text, None).is_complete(), "{text}");
        }
        for text in ["", "a", "(a))", "; (", "#\\(", "#\\", "#| ( |#"] {
            assert!(Scan::of(text, None).is_complete(), "{text}");
        }
    }

    #[test]
    fn the_dialect_decides_whether_a_bar_quotes() {
        assert!(Scan::of("'(a|b)", Some(Dialect::Guile)).is_complete());
        assert!(!Scan::of("'(a|b)", Some(Dialect::Chez)).is_complete());
    }

    #[test]
    fn a_body_is_indented_and_operands_line_up() {
        let cases = [("(define (f x)", 2), ("(define (f x)\n  (if x", 6), ("(let ((a 1)", 6)];
        for (text, column) in cases.into_iter().chain([("(λλ  1", 5), ("(f \"a", 0), ("(f)", 0)])
        {
            assert_eq!(indentation(text, None), column, "{text}");
        }
    }
}
