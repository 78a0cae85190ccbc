//! What a text says of its own dialect.
//!
//! The dialect must be known before the text can be read, so this is a rough scan of its own that
//! never fails. It knows only enough to pass over comments, strings and characters.

use crate::runtime::Dialect;

/// How far down a script's header may reach for a line that ends in Guile's `!#` to close it.
const MAX_HEADER_LINES: usize = 20;

/// The dialect that a text declares: by its `#!` line, a directive, or a form at its top level.
pub fn declared_dialect(text: &str) -> Option<Dialect> {
    let (header, body) = text.split_at(header_length(text));
    named_in_header(header).or_else(|| declared_in_body(body))
}

/// The length of a script's `#!` line, or of the lines up to Guile's `!#`.
pub(super) fn header_length(text: &str) -> usize {
    if !text.strip_prefix("#!").is_some_and(|rest| rest.starts_with(['/', ' ', '\t'])) {
        return 0;
    }
    let lines = || text.split_inclusive('\n');
    let closes = |&(number, line): &(usize, &str)| match number {
        ..MAX_HEADER_LINES => line.split_whitespace().next_back() == Some("!#"),
        _ => line.trim_end() == "!#",
    };
    let before_another = |&(number, line): &(usize, &str)| number == 0 || !line.starts_with("#!");
    let last = lines().enumerate().take_while(before_another).find(closes);
    lines().take(last.map_or(0, |(number, _)| number) + 1).map(str::len).sum()
}

/// Whether a `#lang` line names Racket's language for SICP.
pub(super) fn is_sicp(language: &str) -> bool {
    language.split_whitespace().any(|word| word == "sicp" || word == "neil/sicp")
}

fn named_in_header(header: &str) -> Option<Dialect> {
    let mut words = header.split(|c: char| !(c.is_alphanumeric() || matches!(c, '-' | '.')));
    let named = words.find_map(|word| {
        match word.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '-' | '.')) {
            "guile" => Some(Dialect::Guile),
            "chez" | "chezscheme" | "chez-scheme" | "petite" | "scheme-script" => {
                Some(Dialect::Chez)
            }
            "mit-scheme" => Some(Dialect::Mit),
            _ => None,
        }
    });
    // Chez and MIT are both installed as `scheme`, and only Chez has these options.
    let runs_chez = || header.contains("scheme --script") || header.contains("scheme --program");
    named.or_else(|| runs_chez().then_some(Dialect::Chez))
}

fn declared_in_body(text: &str) -> Option<Dialect> {
    let mut words = Words { rest: text };
    let (mut imported, mut is_quoted) = (None, false);
    while let Some(word) = words.next() {
        match word {
            "#!r6rs" | "#!chezscheme" => return Some(Dialect::Chez),
            "#lang" => return is_sicp(words.rest.lines().next()?).then_some(Dialect::Sicp),
            "(" if is_quoted => words.inside_list().for_each(drop),
            "(" => {
                let mut form = words.inside_list();
                match form.next() {
                    Some("use-modules" | "define-module") => return Some(Dialect::Guile),
                    Some("declare") if form.any(|word| word == "usual-integrations") => {
                        return Some(Dialect::Mit);
                    }
                    Some("import") => imported = imported.or(of_imports(&mut form)),
                    Some("library") => {
                        let mut imports = form.by_ref().skip_while(|&word| word != "import");
                        imported = imported.or(of_imports(&mut imports)).or(Some(Dialect::Chez));
                    }
                    _ => {}
                }
                form.for_each(drop);
            }
            _ => {}
        }
        is_quoted = matches!(word, "#;" | "'" | "`" | "#");
    }
    // Guile runs R6RS's forms too, so they count only if nothing else is declared.
    imported
}

/// The dialect that the rest of an `import` form shows. An R7RS program may import R6RS's libraries.
fn of_imports<'t>(words: &mut impl Iterator<Item = &'t str>) -> Option<Dialect> {
    let (mut latest, mut depth) = (["", ""], 1);
    let (mut dialect, mut is_r7rs) = (None, false);
    for word in words {
        match (latest, word) {
            ([_, "("], "guile" | "ice-9") => dialect = Some(Dialect::Guile),
            ([_, "("], "rnrs" | "chezscheme") | (["(", "scheme"], ")") => {
                dialect = dialect.or(Some(Dialect::Chez));
            }
            (["(", "mit"], ")") => dialect = dialect.or(Some(Dialect::Mit)),
            (["(", "scheme"], "base") => is_r7rs = true,
            _ => {}
        }
        depth += nesting(word);
        if depth == 0 {
            break;
        }
        latest = [latest[1], word];
    }
    dialect.filter(|_| !is_r7rs)
}

fn nesting(word: &str) -> isize {
    isize::from(word == "(") - isize::from(word == ")")
}

/// The tokens of a text, roughly. Brackets come as parentheses.
struct Words<'t> {
    rest: &'t str,
}

impl<'t> Words<'t> {
    /// The words up to and with the parenthesis that closes a list which has just been opened.
    fn inside_list(&mut self) -> impl Iterator<Item = &'t str> {
        let mut depth = 1;
        std::iter::from_fn(move || {
            let word = if depth > 0 { self.next()? } else { return None };
            depth += nesting(word);
            Some(word)
        })
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(self.rest.ceil_char_boundary(length));
        self.rest = rest;
        taken
    }
}

const ENDS_WORD: [bool; 256] = super::byte_set(b"()[]\"; \t\n\x0b\x0c\r");

impl<'t> Iterator for Words<'t> {
    type Item = &'t str;

    fn next(&mut self) -> Option<&'t str> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            let (text, bytes) = (self.rest, self.rest.as_bytes());
            let past = |end: &str| text.find(end).map_or(text.len(), |at| at + end.len());
            let comment = match bytes {
                [] => return None,
                [b';', ..] => past("\n"),
                [b'#', b'|', ..] => block_comment_length(bytes),
                [b'#', b'!', b' ' | b'\t' | b'\n', ..] => past("!#"),
                [bracket @ (b'(' | b'[' | b')' | b']'), ..] => {
                    self.rest = &text[1..];
                    return Some(if matches!(bracket, b'(' | b'[') { "(" } else { ")" });
                }
                _ => return Some(self.take(word_length(bytes))),
            };
            self.take(comment);
        }
    }
}

fn word_length(bytes: &[u8]) -> usize {
    let word_from = |from: usize| {
        from + bytes.iter().skip(from).take_while(|&&byte| !ENDS_WORD[usize::from(byte)]).count()
    };
    match bytes {
        [b'"', ..] => {
            let mut at = 1;
            while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'"') {
                at += if byte == b'\\' { 2 } else { 1 };
            }
            at + 1
        }
        [b'\'' | b'`' | b',', ..] => 1,
        [b'#', b';', ..] => 2,
        [b'#', b'\\', ..] => word_from(3),
        // A bar is a letter to Guile, so one that has no partner on its line quotes nothing.
        [b'|', rest @ ..] => match rest.iter().position(|byte| b"|\n".contains(byte)) {
            Some(at) if rest[at] == b'|' => at + 2,
            _ => word_from(1),
        },
        _ => word_from(1),
    }
}

fn block_comment_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match bytes[at..] {
            [b'|', b'#', ..] => (at + 2, depth - 1),
            [b'#', b'|', ..] => (at + 2, depth + 1),
            _ => (at + 1, depth),
        };
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;
    use Dialect::{Chez, Guile, Mit};

    #[test]
    fn each_declaration_is_found() {
        let cases = [
            ("; (use-modules)\n#!r6rs (a)", Chez),
            ("#!chezscheme", Chez),
            ("#! /usr/bin/env scheme-script\n", Chez),
            ("#!/usr/bin/scheme --script\n", Chez),
            ("(import (only (rnrs base (6)) car))", Chez),
            ("(import (scheme))", Chez),
            ("(library (a) (export) (import (b)) (guile))", Chez),
            ("#!/usr/bin/env guile-3.0\n!#", Guile),
            ("#!/bin/sh\nexec guile -s \"$0\"\n!#\n", Guile),
            ("(display #\\() (f \"\\\"(\") #| ( |# [use-modules (a)]", Guile),
            ("(import (rnrs)) (define-module (a))", Guile),
            ("(library (a) (export) (import (rnrs) (ice-9 match)))", Guile),
            ("#lang sicp\n", Dialect::Sicp),
            ("(declare (usual-integrations))", Mit),
        ];
        for (text, dialect) in cases {
            assert_eq!(declared_dialect(text), Some(dialect), "{text}");
        }
    }

    #[test]
    fn a_mention_declares_nothing() {
        let texts = [
            "\"#!r6rs\" '(use-modules) #;(use-modules) #| #| |# (use-modules) |#",
            "(cond-expand (guile (use-modules (a))))",
            "(import (scheme base) (rnrs sorting))",
            "#!/usr/bin/env kont\n; guile",
            "(declare (fixnum)) (a \"λ\\",
            "#\\λ #\\",
        ];
        for text in texts {
            assert_eq!(declared_dialect(text), None, "{text}");
        }
    }
}
