//! From characters to tokens.
//!
//! Invariant: it looks one character ahead and no further, so `read` leaves a port just after its
//! datum, and never waits for input that it does not need.
//!
//! Syntax that only one dialect has is taken in all. The dialect settles what has two readings.
//!
//! It is the only lexer of Scheme text. The reader gives it a heap for the atoms. The REPL and the
//! hints give it none, and go on after a fault: see [`outline`](super::outline).

use std::marker::PhantomData;

use super::counted::Prefix;
use crate::runtime::{Dialect, ErrorKind, Kind, Runtime, Span, Value, array, number, unicode};
use crate::syntax::SyntaxError;

pub type Result<T> = std::result::Result<T, SyntaxError>;

/// Where characters come from.
pub trait Input {
    /// Whether this is a program's text, which gets more advice and fewer liberties than data.
    const IS_SOURCE: bool;

    fn peek(&mut self) -> Option<char>;

    /// Moves past the character that `peek` gave.
    fn advance(&mut self, c: char);

    /// Moves past ASCII characters for as long as `takes` accepts them. It may stop early: it is
    /// only a faster way to do what `peek` and `advance` do.
    fn take_ascii(&mut self, takes: impl FnMut(u8) -> bool);

    fn offset(&self) -> usize;

    /// From `start` to here.
    fn span_from(&self, start: usize) -> Span;
}

/// What makes the values of atoms.
pub trait Atoms<'h>: Copy {
    /// Whether only the extent of each token matters. Then a bad escape does not end a string, and a
    /// directive is a token.
    const IS_TOLERANT: bool;

    fn make_string(self, text: &str) -> Value<'h>;
    fn make_number(self, text: &str) -> Option<Value<'h>>;
    fn make_bit_vector(self, digits: &str) -> Value<'h>;
    /// Without a unique name, it is a new symbol.
    fn make_gensym(self, name: &str, unique: Option<&str>) -> Value<'h>;
}

impl<'h> Atoms<'h> for &'h Runtime {
    const IS_TOLERANT: bool = false;

    #[inline(always)]
    fn make_string(self, text: &str) -> Value<'h> {
        self.string(text).into()
    }

    #[inline(always)]
    fn make_number(self, text: &str) -> Option<Value<'h>> {
        number::parse(self, text, 10)
    }

    fn make_bit_vector(self, digits: &str) -> Value<'h> {
        array::bit_vector(self, digits.bytes().map(|digit| digit == b'1'))
    }

    fn make_gensym(self, name: &str, unique: Option<&str>) -> Value<'h> {
        unique.map_or_else(|| self.uninterned(name.into()), |it| self.gensym(name, it)).into()
    }
}

/// A token or a comment inside which the input has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unclosed {
    /// A string or a symbol, which this character ends.
    Quotes(char),
    Braces,
    /// So many nested `#|` comments.
    Comments(usize),
    /// Guile's `#! … !#`.
    GuileComment,
}

pub enum Token<'h> {
    /// With the character that closes it.
    Open(Shape, char),
    Close(char),
    Dot,
    /// With the symbol that it stands for.
    Abbreviation(&'static str),
    /// Chez's `#&`.
    Box,
    /// Chez's `#%`, with the level of optimisation that `#3%` gives.
    Primitive(Option<u8>),
    DatumComment,
    Label(u64),
    LabelReference(u64),
    /// The name is in the lexer's `text`.
    Symbol,
    Atom(Value<'h>),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    List,
    Vector,
    Numeric(Kind),
    /// As `#2(`. Its prefix is the last of the lexer's `prefixes`.
    Counted,
}

pub struct Lexer<'h, I, A = &'h Runtime> {
    pub rt: A,
    pub input: I,
    pub(super) dialect: Option<Dialect>,
    pub folds_case: bool,
    /// Whether `#!r6rs` is in force, under which Chez takes none of its own syntax.
    pub(super) is_r6rs: bool,
    /// Where the latest token starts.
    pub start: usize,
    pub text: String,
    /// Those of the counted literals that are open.
    pub(super) prefixes: Vec<Prefix>,
    /// How many tokens the reader has taken.
    pub taken: usize,
    pub(super) unclosed: Option<Unclosed>,
    heap: PhantomData<Value<'h>>,
}

const ASCII_DELIMITERS: [bool; 256] = super::byte_set(b"()[]\";| \t\n\x0b\x0c\r");
/// The characters that end a word in one dialect, and belong to it in another.
const DISPUTED: [bool; 256] = super::byte_set(b"'`,#|\\{}");
/// A longer word is not searched again at each bar in it.
const MAX_MANTISSA_BYTES: usize = 2_000;

#[inline(always)]
pub(super) fn is_delimiter(c: char) -> bool {
    if c.is_ascii() { ASCII_DELIMITERS[c as usize] } else { c.is_whitespace() }
}

#[inline(always)]
fn is_disputed(c: char) -> bool {
    c.is_ascii() && DISPUTED[c as usize]
}

#[inline(always)]
fn is_plain(c: char) -> bool {
    !(is_delimiter(c) | is_disputed(c))
}

#[inline(always)]
fn starts_number(c: char) -> bool {
    matches!(c, '0'..='9' | '+' | '-' | '.')
}

impl<'h, I: Input> Lexer<'h, I> {
    pub fn new(rt: &'h Runtime, input: I, dialect: Option<Dialect>) -> Self {
        Lexer::with_atoms(rt, input, dialect)
    }
}

impl<'h, I: Input, A: Atoms<'h>> Lexer<'h, I, A> {
    pub(super) fn with_atoms(rt: A, input: I, dialect: Option<Dialect>) -> Self {
        let folds_case = dialect == Some(Dialect::Mit);
        Lexer {
            rt,
            input,
            dialect,
            folds_case,
            is_r6rs: false,
            start: 0,
            taken: 0,
            text: String::with_capacity(32),
            prefixes: vec![],
            unclosed: None,
            heap: PhantomData,
        }
    }

    /// The place of the latest token.
    pub fn span(&self) -> Span {
        self.input.span_from(self.start)
    }

    #[cold]
    pub fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(ErrorKind::Read, self.span(), message)
    }

    #[cold]
    pub(super) fn ended_in(&mut self, unclosed: Unclosed) -> SyntaxError {
        self.unclosed = Some(unclosed);
        let what = match unclosed {
            Unclosed::Quotes('"') => "a string",
            Unclosed::Quotes(_) => "a symbol in bars",
            Unclosed::Braces => "a symbol in braces",
            Unclosed::Comments(_) => "a #| comment",
            Unclosed::GuileComment => "a #! comment",
        };
        let span = self.span();
        let opening = Span { end: span.end.min(span.start.saturating_add(1)), ..span };
        SyntaxError::new(ErrorKind::Read, opening, format!("{what} is never closed")).incomplete()
    }

    #[inline]
    pub(super) fn next_char(&mut self) -> Option<char> {
        let c = self.input.peek()?;
        self.input.advance(c);
        Some(c)
    }

    #[inline]
    pub(super) fn eat(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.input.peek().filter(|&c| wanted(c))?;
        self.input.advance(c);
        Some(c)
    }

    #[inline]
    pub fn token(&mut self) -> Result<Token<'h>> {
        loop {
            self.input.take_ascii(|byte| byte == b' ' || byte == b'\n');
            self.start = self.input.offset();
            let Some(c) = self.next_char() else { return Ok(Token::End) };
            return Ok(match c {
                '(' => Token::Open(Shape::List, ')'),
                '[' => Token::Open(Shape::List, ']'),
                ')' | ']' => Token::Close(c),
                '\'' => Token::Abbreviation("quote"),
                '`' => Token::Abbreviation("quasiquote"),
                ',' if self.eat(|c| c == '@').is_some() => Token::Abbreviation("unquote-splicing"),
                ',' => Token::Abbreviation("unquote"),
                '"' => {
                    self.text.clear();
                    self.quoted('"')?;
                    Token::Atom(self.rt.make_string(&self.text))
                }
                '|' if !matches!(self.dialect, Some(Dialect::Chez | Dialect::Guile)) => {
                    self.text.clear();
                    self.quoted('|').map(|()| Token::Symbol)?
                }
                ';' => {
                    self.skip_line();
                    continue;
                }
                '#' => match self.hash()? {
                    Some(token) => token,
                    None => continue,
                },
                '“' | '”' | '„' | '‘' | '’' if I::IS_SOURCE => {
                    return Err(self.curly_quote(c));
                }
                '{' | '}' => self.brace(c)?,
                _ if c.is_whitespace() || c == '\u{feff}' => continue,
                _ => self.number_or_symbol(c)?,
            });
        }
    }

    #[cold]
    fn curly_quote(&self, c: char) -> SyntaxError {
        let straight = if matches!(c, '‘' | '’') { '\'' } else { '"' };
        self.error(format!("{c} is a curly quotation mark"))
            .with_help(format!("write a straight quote, {straight}, in its place"))
    }

    /// Adds ASCII characters that `belongs` accepts to `text`, but maybe not all of them.
    #[inline(always)]
    pub(super) fn gather(&mut self, belongs: impl Fn(u8) -> bool) {
        self.input.take_ascii(|byte| {
            let takes = belongs(byte);
            if takes {
                self.text.push(byte.into());
            }
            takes
        });
    }

    pub(super) fn skip_line(&mut self) {
        self.input.take_ascii(|byte| byte != b'\n' && byte != b'\r');
        while self.eat(|c| c != '\n' && c != '\r').is_some() {}
    }

    /// Puts `first` in `text`, and what follows as long as all dialects take it for a letter.
    #[inline]
    pub(super) fn plain_word(&mut self, first: Option<char>) {
        self.text.clear();
        if let Some(first) = first {
            self.text.push(first);
        }
        self.rest_of_plain_word();
    }

    #[inline]
    pub(super) fn rest_of_plain_word(&mut self) {
        self.gather(|byte| is_plain(byte.into()));
        while let Some(c) = self.eat(is_plain) {
            self.text.push(c);
        }
    }

    /// Adds the rest of a symbol or number to `text`, and tells whether any of it is quoted.
    #[inline]
    pub(super) fn rest_of_word(&mut self) -> Result<bool> {
        let mut is_quoted = false;
        loop {
            let from = self.text.len();
            self.rest_of_plain_word();
            self.fold_text(from);
            match self.input.peek() {
                Some(c) if is_disputed(c) && self.continues_word(c) => {
                    self.input.advance(c);
                    is_quoted |= self.disputed_character(c)?;
                }
                _ => return Ok(is_quoted),
            }
        }
    }

    /// Whether a disputed character belongs to the word that has begun in `text`.
    #[cold]
    fn continues_word(&self, c: char) -> bool {
        match (self.dialect, c) {
            (Some(Dialect::Guile), _) | (_, '\\') => true,
            (Some(Dialect::Chez), '#') => self.text.starts_with(|c| c == '#' || starts_number(c)),
            (Some(Dialect::Chez | Dialect::Mit), _) => matches!(c, '|' | '#'),
            (_, '|') => self.ends_in_mantissa(),
            _ => true,
        }
    }

    /// Whether a bar would start R6RS's width of a mantissa, as in `1.1|53`.
    fn ends_in_mantissa(&self) -> bool {
        self.text.len() <= MAX_MANTISSA_BYTES
            && self.text.starts_with(|c| c == '#' || starts_number(c))
            && self.text.ends_with(|c: char| c.is_ascii_digit() || c == '.')
            && self.text.bytes().all(|byte| b"0123456789+-.@|#eEsSfFdDlLiI".contains(&byte))
    }

    /// Adds what a disputed character stands for to `text`, and tells whether it quotes.
    #[cold]
    fn disputed_character(&mut self, c: char) -> Result<bool> {
        match (self.dialect, c) {
            (Some(Dialect::Guile | Dialect::Mit), _) => {}
            (_, '\\') => return self.symbol_escape(),
            (_, '|') if !self.ends_in_mantissa() => return self.quoted('|').map(|()| true),
            _ => {}
        }
        self.text.push(c);
        Ok(false)
    }

    #[inline]
    fn number_or_symbol(&mut self, first: char) -> Result<Token<'h>> {
        self.text.clear();
        let is_quoted = if is_disputed(first) {
            self.disputed_character(first)? | self.rest_of_word()?
        } else {
            self.text.push(first);
            self.gather(|byte| is_plain(byte.into()));
            if self.folds_case {
                self.fold_text(0);
            }
            // Most words have ended by now.
            let has_ended = self.input.peek().is_none_or(|c| is_delimiter(c) && !is_disputed(c));
            !has_ended && self.rest_of_word()?
        };
        if starts_number(first) && !is_quoted {
            if self.text == "." {
                return Ok(Token::Dot);
            }
            // Guile reads one NaN, whatever its sign.
            let is_nan = self.dialect == Some(Dialect::Guile) && self.text == "-nan.0";
            let text = if is_nan { "+nan.0" } else { &self.text };
            if let Some(number) = self.rt.make_number(text) {
                return Ok(Token::Atom(number));
            }
        }
        Ok(Token::Symbol)
    }

    /// To Chez a brace is a symbol, and to Guile a letter. They agree on one that stands alone.
    #[cold]
    fn brace(&mut self, brace: char) -> Result<Token<'h>> {
        if self.dialect == Some(Dialect::Chez) || self.input.peek().is_none_or(is_delimiter) {
            self.text.clear();
            self.text.push(brace);
            return Ok(Token::Symbol);
        }
        if I::IS_SOURCE && self.dialect != Some(Dialect::Guile) {
            return Err(self.error("braces mean nothing here").with_help("write ( and )"));
        }
        self.number_or_symbol(brace)
    }

    #[inline]
    fn fold_text(&mut self, from: usize) {
        if self.folds_case {
            let folded = unicode::foldcase_text(&self.text[from..]).into_owned();
            self.text.replace_range(from.., &folded);
        }
    }
}
