//! The tokens that start with `#`.

use super::counted::Prefix;
use super::declaration::is_sicp;
use super::lexer::{Atoms, Input, Lexer, Result, Shape, Token, Unclosed, is_delimiter};
use super::quoted::scalar;
use crate::runtime::{Dialect, Value, numeric_vector, unicode};

/// The names that other Schemes have beside those of R7RS and ASCII.
const OTHER_CHARACTER_NAMES: [(&str, char); 11] = [
    ("altmode", '\x1b'),
    ("del", '\x7f'),
    ("linefeed", '\n'),
    ("ls", '\u{2028}'),
    ("nbsp", '\u{a0}'),
    ("nel", '\u{85}'),
    ("nl", '\n'),
    ("np", '\x0c'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("vtab", '\x0b'),
];

impl<'h, I: Input, A: Atoms<'h>> Lexer<'h, I, A> {
    /// What follows a `#`, or `None` if that is a comment or a directive.
    pub(super) fn hash(&mut self) -> Result<Option<Token<'h>>> {
        let Some(c) = self.next_char() else {
            return Err(self.error("the text ends after #").incomplete());
        };
        Ok(Some(match c {
            '(' => Token::Open(Shape::Vector, ')'),
            ';' => Token::DatumComment,
            '|' => return self.block_comment(1).map(|()| None),
            '!' => return self.directive(),
            '\\' => Token::Atom(self.character()?.into()),
            '0'..='9' | '@' => self.after_digits(c)?,
            '\'' => Token::Abbreviation("syntax"),
            '`' => Token::Abbreviation("quasisyntax"),
            ',' if self.eat(|c| c == '@').is_some() => Token::Abbreviation("unsyntax-splicing"),
            ',' => Token::Abbreviation("unsyntax"),
            '&' => Token::Box,
            '*' => Token::Atom(self.bit_vector()?),
            '%' => Token::Primitive(None),
            '{' => self.braced_symbol()?,
            ':' if self.dialect == Some(Dialect::Chez) && !self.is_r6rs => {
                self.text.clear();
                self.rest_of_word()?;
                Token::Atom(self.rt.make_gensym(&self.text, None))
            }
            // Guile's keywords, which are symbols here.
            ':' => {
                self.text.replace_range(.., "#:");
                self.rest_of_word()?;
                Token::Symbol
            }
            'b' | 'o' | 'd' | 'x' | 'e' | 'i' | 'B' | 'O' | 'D' | 'X' | 'E' | 'I' => {
                self.text.replace_range(.., "#");
                self.text.push(c);
                self.prefixed_number()?
            }
            _ if is_delimiter(c) => {
                return Err(self.error("a # stands alone").with_help("a comment starts with ;"));
            }
            _ => return self.hash_word(c),
        }))
    }

    /// The number whose prefix is in `text`.
    fn prefixed_number(&mut self) -> Result<Token<'h>> {
        self.rest_of_word()?;
        let number = self.rt.make_number(&self.text);
        number.map(Token::Atom).ok_or_else(|| self.error(format!("{} is not a number", self.text)))
    }

    fn hash_word(&mut self, first: char) -> Result<Option<Token<'h>>> {
        self.plain_word(Some(first));
        let is = |name: &str| self.text.eq_ignore_ascii_case(name);
        let truth = is("t") || is("true");
        if truth || is("f") || is("false") {
            return Ok(Some(Token::Atom(truth.into())));
        }
        if let Some(kind) = numeric_vector::tagged(&self.text) {
            return self.open(Shape::Numeric(kind)).map(Some);
        }
        match self.text.as_str() {
            "lang" => self.language().map(|()| None),
            "nil" => Err(self
                .error("#nil is Guile's value that is both false and an empty list; kont lacks it")
                .with_help("write #f or '(), whichever is meant")),
            other => Err(self.error(format!("unknown syntax #{other}"))),
        }
    }

    fn bit_vector(&mut self) -> Result<Value<'h>> {
        self.plain_word(None);
        if !self.text.bytes().all(|digit| digit == b'0' || digit == b'1') {
            return Err(self.error("expected only 0 and 1 after #*"));
        }
        Ok(self.rt.make_bit_vector(&self.text))
    }

    /// The parenthesis after the prefix that is in `text`.
    fn open(&mut self, shape: Shape) -> Result<Token<'h>> {
        match self.eat(|c| c == '(') {
            Some(_) => Ok(Token::Open(shape, ')')),
            None => Err(self.error(format!("expected ( after #{}", self.text))),
        }
    }

    /// The rest of Racket's `#lang` line.
    fn language(&mut self) -> Result<()> {
        let refusal = self
            .error("#lang starts a Racket program, and of Racket's languages kont has only sicp")
            .with_help("remove this line; the rest will run if it is plain Scheme");
        let language: String = std::iter::from_fn(|| self.eat(|c| c != '\n')).collect();
        // Racket tells capitals apart, unlike MIT Scheme.
        self.folds_case = false;
        if is_sicp(&language) { Ok(()) } else { Err(refusal) }
    }

    /// The rest of so many nested `#|` comments.
    pub(super) fn block_comment(&mut self, mut depth: usize) -> Result<()> {
        while depth > 0 {
            match self.next_char().ok_or_else(|| self.ended_in(Unclosed::Comments(depth)))? {
                '|' if self.eat(|c| c == '#').is_some() => depth -= 1,
                '#' if self.eat(|c| c == '|').is_some() => depth += 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn directive(&mut self) -> Result<Option<Token<'h>>> {
        self.plain_word(None);
        match self.text.to_ascii_lowercase().as_str() {
            "fold-case" => self.folds_case = true,
            "no-fold-case" => self.folds_case = false,
            name @ ("r6rs" | "chezscheme") => {
                (self.dialect, self.is_r6rs) = (Some(Dialect::Chez), name == "r6rs");
            }
            "r7rs" => {}
            "eof" => return Ok(Some(Token::Atom(Value::EOF))),
            "void" | "unspecific" => return Ok(Some(Token::Atom(Value::UNSPECIFIED))),
            // The markers of MIT's parameter lists, and Chez's broken weak pointer.
            name @ ("default" | "optional" | "rest" | "key" | "aux" | "bwp") => {
                self.text = format!("#!{name}");
                return Ok(Some(Token::Symbol));
            }
            name if name.starts_with("curly-infix") => {
                return Err(self.error("kont lacks SRFI 105's infix expressions in braces"));
            }
            name if name.is_empty() || self.dialect == Some(Dialect::Guile) => {
                return self.guile_comment().map(|()| None);
            }
            path if path.starts_with('/') => self.skip_line(),
            other => return Err(self.error(format!("unknown directive #!{other}"))),
        }
        Ok(A::IS_TOLERANT.then_some(Token::Symbol))
    }

    /// The rest of `#! … !#`, whose first word is in `text`.
    pub(super) fn guile_comment(&mut self) -> Result<()> {
        let mut last = self.text.pop();
        while !(last == Some('!') && self.eat(|c| c == '#').is_some()) {
            last = Some(self.next_char().ok_or_else(|| self.ended_in(Unclosed::GuileComment))?);
        }
        Ok(())
    }

    /// A datum label, a radix, the length of a vector, or the rank of an array.
    fn after_digits(&mut self, first: char) -> Result<Token<'h>> {
        self.text.clear();
        self.text.push(first);
        while let Some(digit) = self.eat(|c| c.is_ascii_digit()) {
            self.text.push(digit);
        }
        let label =
            |this: &Self| this.text.parse().map_err(|_| this.error("a datum label is too large"));
        match self.eat(|c| first != '@' && matches!(c, '=' | '#' | '%' | 'r' | 'R')) {
            Some('=') => Ok(Token::Label(label(self)?)),
            Some('#') => Ok(Token::LabelReference(label(self)?)),
            Some('%') => match self.text.parse() {
                Ok(level @ (2 | 3)) => Ok(Token::Primitive(Some(level))),
                _ => Err(self.error("expected #2% or #3%")),
            },
            Some(_) => {
                self.text = format!("#{}r", self.text);
                self.prefixed_number()
            }
            None => {
                self.rest_of_plain_word();
                let prefix = Prefix::parse(&self.text).filter(|_| self.input.peek() == Some('('));
                let Some(prefix) = prefix else {
                    let text = &self.text;
                    return Err(
                        self.error(format!("expected = or # after the datum label #{text}"))
                    );
                };
                self.prefixes.push(prefix);
                self.open(Shape::Counted)
            }
        }
    }

    fn character(&mut self) -> Result<char> {
        let Some(first) = self.next_char() else {
            return Err(self.error("the text ends after #\\").incomplete());
        };
        if is_delimiter(first) {
            return Ok(first);
        }
        self.plain_word(Some(first));
        if self.text.len() == first.len_utf8() {
            return Ok(first);
        }
        named_character(&self.text).ok_or_else(|| {
            self.error(format!("unknown character #\\{}", self.text))
                .with_help("#\\ goes before one character; a string stands in double quotes")
        })
    }
}

/// No two dialects give one name to different characters.
fn named_character(name: &str) -> Option<char> {
    let names = unicode::CHARACTER_NAMES.into_iter().chain(OTHER_CHARACTER_NAMES);
    let mut names = names.chain(unicode::ASCII_NAMES.into_iter().zip('\0'..));
    let named = names.find(|(known, _)| name.eq_ignore_ascii_case(known));
    named.map(|(_, c)| c).or_else(|| {
        match name.strip_prefix(['x', 'X']).or_else(|| name.strip_prefix("U+")) {
            Some(digits) => scalar(digits, 16),
            None => scalar(name, 8),
        }
    })
}
