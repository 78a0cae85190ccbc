//! From characters to tokens.
//!
//! Invariant: it looks one character ahead and no further, so `read` leaves a port just after its
//! datum, and never waits for input that it does not need.

use crate::runtime::{ErrorKind, Kind, Runtime, Span, Value, number, numeric_vector, unicode};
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

pub enum Token<'h> {
    /// With the character that closes it.
    Open(Shape, char),
    Close(char),
    Dot,
    /// With the symbol that it stands for.
    Abbreviation(&'static str),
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
}

/// The names that other Schemes have beside those of R7RS.
const OTHER_CHARACTER_NAMES: [(&str, char); 8] = [
    ("altmode", '\x1b'),
    ("esc", '\x1b'),
    ("linefeed", '\n'),
    ("nl", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("vtab", '\x0b'),
];

pub struct Lexer<'h, I> {
    pub rt: &'h Runtime,
    pub input: I,
    pub folds_case: bool,
    /// Where the latest token starts.
    pub start: usize,
    pub text: String,
}

const ASCII_DELIMITERS: [bool; 256] = super::byte_set(b"()[]\";| \t\n\x0b\x0c\r");

#[inline(always)]
fn is_delimiter(c: char) -> bool {
    if c.is_ascii() { ASCII_DELIMITERS[c as usize] } else { c.is_whitespace() }
}

impl<'h, I: Input> Lexer<'h, I> {
    pub fn new(rt: &'h Runtime, input: I, folds_case: bool) -> Self {
        Lexer { rt, input, folds_case, start: 0, text: String::new() }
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
    fn unclosed(&self, what: &str) -> SyntaxError {
        let span = self.span();
        let opening = Span { end: span.end.min(span.start + 1), ..span };
        SyntaxError::new(ErrorKind::Read, opening, format!("{what} is never closed")).incomplete()
    }

    #[inline]
    fn next_char(&mut self) -> Option<char> {
        let c = self.input.peek()?;
        self.input.advance(c);
        Some(c)
    }

    #[inline]
    fn eat(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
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
                    self.quoted('"', "a string")?;
                    Token::Atom(self.rt.string(&self.text).into())
                }
                '|' => self.quoted('|', "a symbol in bars").map(|()| Token::Symbol)?,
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
                '{' | '}' if I::IS_SOURCE => {
                    return Err(self.error("braces mean nothing here").with_help("write ( and )"));
                }
                _ if c.is_whitespace() || c == '\u{feff}' => continue,
                _ => self.number_or_symbol(c),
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
    fn gather(&mut self, belongs: impl Fn(u8) -> bool) {
        self.input.take_ascii(|byte| {
            let takes = belongs(byte);
            if takes {
                self.text.push(byte.into());
            }
            takes
        });
    }

    fn skip_line(&mut self) {
        self.input.take_ascii(|byte| byte != b'\n' && byte != b'\r');
        while self.eat(|c| c != '\n' && c != '\r').is_some() {}
    }

    /// Puts `first`, and what follows up to a delimiter, in `text`.
    #[inline]
    fn word(&mut self, first: Option<char>) {
        self.text.clear();
        if let Some(first) = first {
            self.text.push(first);
        }
        self.gather(|byte| !is_delimiter(byte.into()));
        while let Some(c) = self.eat(|c| !is_delimiter(c)) {
            self.text.push(c);
        }
    }

    #[inline]
    fn number_or_symbol(&mut self, first: char) -> Token<'h> {
        self.word(Some(first));
        if matches!(first, '0'..='9' | '+' | '-' | '.') {
            if self.text == "." {
                return Token::Dot;
            }
            if let Some(number) = number::parse(self.rt, &self.text, 10) {
                return Token::Atom(number);
            }
        }
        self.fold_text();
        Token::Symbol
    }

    #[inline]
    fn fold_text(&mut self) {
        if self.folds_case {
            self.text = unicode::foldcase_text(&self.text).into_owned();
        }
    }

    /// What follows a `#`, or `None` if that is a comment or a directive.
    fn hash(&mut self) -> Result<Option<Token<'h>>> {
        let Some(c) = self.next_char() else {
            return Err(self.error("the text ends after #").incomplete());
        };
        Ok(Some(match c {
            '(' => Token::Open(Shape::Vector, ')'),
            ';' => Token::DatumComment,
            '|' => return self.block_comment().map(|()| None),
            '!' => return self.directive(),
            '\\' => Token::Atom(self.character()?.into()),
            '0'..='9' => self.label(c)?,
            '\'' | '`' => {
                let error = self.error(format!("#{c} belongs to syntax-case, which kont lacks"));
                return Err(error.with_help("write the macro with syntax-rules or define-macro"));
            }
            _ if is_delimiter(c) => {
                return Err(self.error("a # stands alone").with_help("a comment starts with ;"));
            }
            _ => self.hash_word(c)?,
        }))
    }

    fn hash_word(&mut self, first: char) -> Result<Token<'h>> {
        self.word(Some(first));
        let is = |name: &str| self.text.eq_ignore_ascii_case(name);
        let truth = is("t") || is("true");
        if truth || is("f") || is("false") {
            return Ok(Token::Atom(truth.into()));
        }
        // R6RS writes a bytevector as `#vu8(…)`.
        if let Some(kind) = numeric_vector::tagged(if is("vu8") { "u8" } else { &self.text }) {
            return match self.eat(|c| c == '(') {
                Some(_) => Ok(Token::Open(Shape::Numeric(kind), ')')),
                None => Err(self.error(format!("expected ( after #{}", self.text))),
            };
        }
        self.text.insert(0, '#');
        match first.to_ascii_lowercase() {
            // Guile's keywords, which are symbols here.
            ':' if I::IS_SOURCE => Ok(Token::Symbol),
            'b' | 'o' | 'd' | 'x' | 'e' | 'i' => number::parse(self.rt, &self.text, 10)
                .map(Token::Atom)
                .ok_or_else(|| self.error(format!("{} is not a number", self.text))),
            _ if self.text == "#lang" => Err(self
                .error("#lang starts a Racket program, and kont runs R7RS Scheme")
                .with_help("remove this line; the rest will run if it is plain Scheme")),
            _ => Err(self.error(format!("unknown syntax {}", self.text))),
        }
    }

    fn block_comment(&mut self) -> Result<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.next_char().ok_or_else(|| self.unclosed("a #| comment"))? {
                '|' if self.eat(|c| c == '#').is_some() => depth -= 1,
                '#' if self.eat(|c| c == '|').is_some() => depth += 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn directive(&mut self) -> Result<Option<Token<'h>>> {
        self.word(None);
        match self.text.to_ascii_lowercase().as_str() {
            "fold-case" => self.folds_case = true,
            "no-fold-case" => self.folds_case = false,
            "r6rs" | "r7rs" | "chezscheme" => {}
            "eof" => return Ok(Some(Token::Atom(Value::EOF))),
            // Guile's block comment.
            "" => loop {
                let c = self.next_char().ok_or_else(|| self.unclosed("a #! comment"))?;
                if c == '!' && self.eat(|c| c == '#').is_some() {
                    break;
                }
            },
            path if path.starts_with('/') => self.skip_line(),
            other => return Err(self.error(format!("unknown directive #!{other}"))),
        }
        Ok(None)
    }

    fn label(&mut self, first: char) -> Result<Token<'h>> {
        self.text.clear();
        self.text.push(first);
        while let Some(digit) = self.eat(|c| c.is_ascii_digit()) {
            self.text.push(digit);
        }
        let number = self.text.parse().map_err(|_| self.error("a datum label is too large"))?;
        match self.eat(|c| c == '=' || c == '#') {
            Some('=') => Ok(Token::Label(number)),
            Some(_) => Ok(Token::LabelReference(number)),
            None => Err(self.error(format!("expected = or # after the datum label #{number}"))),
        }
    }

    fn character(&mut self) -> Result<char> {
        let Some(first) = self.next_char() else {
            return Err(self.error("the text ends after #\\").incomplete());
        };
        if is_delimiter(first) {
            return Ok(first);
        }
        self.word(Some(first));
        if self.text.len() == first.len_utf8() {
            return Ok(first);
        }
        let mut names = unicode::CHARACTER_NAMES.iter().chain(&OTHER_CHARACTER_NAMES);
        let named = names.find(|(name, _)| self.text.eq_ignore_ascii_case(name));
        let numbered = || scalar(self.text.strip_prefix(['x', 'X'])?);
        (named.map(|&(_, c)| c).or_else(numbered)).ok_or_else(|| {
            self.error(format!("unknown character #\\{}", self.text))
                .with_help("#\\ goes before one character; a string stands in double quotes")
        })
    }

    /// Puts what stands before the next `close` in `text`.
    fn quoted(&mut self, close: char, what: &str) -> Result<()> {
        self.text.clear();
        loop {
            self.gather(|byte| byte != close as u8 && byte != b'\\');
            let at = self.input.offset();
            match self.next_char().ok_or_else(|| self.unclosed(what))? {
                '\\' => {
                    let c = self.next_char().ok_or_else(|| self.unclosed(what))?;
                    self.escape(c).map_err(|message| {
                        SyntaxError::new(ErrorKind::Read, self.input.span_from(at), message)
                    })?;
                }
                c if c == close => return Ok(()),
                c => self.text.push(c),
            }
        }
    }

    fn escape(&mut self, c: char) -> std::result::Result<(), String> {
        let is_blank = |c| c == ' ' || c == '\t';
        let meaning = match c {
            'a' => '\x07',
            'b' => '\x08',
            't' => '\t',
            'n' => '\n',
            'v' => '\x0b',
            'f' => '\x0c',
            'r' => '\r',
            '"' | '\\' | '|' | '\'' => c,
            'x' | 'X' => {
                let digits: String =
                    std::iter::from_fn(|| self.eat(|c| c.is_ascii_hexdigit())).collect();
                let ended = self.eat(|c| c == ';');
                ended.and(scalar(&digits)).ok_or(
                    "expected a character's hexadecimal number and a semicolon after \\x, as in \\x1b;",
                )?
            }
            ' ' | '\t' | '\n' | '\r' => {
                let mut last = Some(c);
                while last.is_some_and(is_blank) {
                    last = self.next_char();
                }
                match last {
                    Some('\r') => _ = self.eat(|c| c == '\n'),
                    Some('\n') | None => {}
                    Some(_) => return Err("expected the line to end after \\ and blanks".into()),
                }
                while self.eat(is_blank).is_some() {}
                return Ok(());
            }
            _ => return Err(format!("unknown escape \\{c}; a backslash is written \\\\")),
        };
        self.text.push(meaning);
        Ok(())
    }
}

fn scalar(hex: &str) -> Option<char> {
    let is_hex = hex.bytes().all(|byte| byte.is_ascii_hexdigit());
    char::from_u32(u32::from_str_radix(hex, 16).ok().filter(|_| is_hex)?)
}
