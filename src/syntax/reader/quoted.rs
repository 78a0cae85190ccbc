//! Strings and quoted symbols, with the escapes in them.
//!
//! An escape that only one dialect has is taken in all. The dialect matters for these:
//!
//! | Text | Guile | The others |
//! |---|---|---|
//! | `"\x41;"` | `A;`, since `\x` takes two digits | `A` |
//! | `"\033"` | a null character and `33` | the escape character |
//! | `\` at the end of a line | keeps the next line's indentation | drops it |

use super::lexer::{Atoms, Input, Lexer, Result, Token, Unclosed};
use crate::runtime::{Dialect, ErrorKind};
use crate::syntax::SyntaxError;

/// The error is a message.
type Escape<T> = std::result::Result<T, String>;

impl<'h, I: Input, A: Atoms<'h>> Lexer<'h, I, A> {
    /// Adds what stands before the next `close` to `text`.
    pub(super) fn quoted(&mut self, close: char) -> Result<()> {
        let is_chez = self.dialect == Some(Dialect::Chez);
        loop {
            self.gather(|byte| byte != close as u8 && byte != b'\\' && byte != b'\r');
            let at = self.input.offset();
            match self.next_char().ok_or_else(|| self.ended_in(Unclosed::Quotes(close)))? {
                // Between Chez's bars, every character stands for itself.
                '\\' if !(is_chez && close == '|') => {
                    let c =
                        self.next_char().ok_or_else(|| self.ended_in(Unclosed::Quotes(close)))?;
                    if let Err(message) = self.escape(c)
                        && !A::IS_TOLERANT
                    {
                        return Err(SyntaxError::new(
                            ErrorKind::Read,
                            self.input.span_from(at),
                            message,
                        ));
                    }
                }
                c if c == close => return Ok(()),
                // R6RS makes a line feed of each way to end a line.
                c @ ('\r' | '\u{85}' | '\u{2028}') if is_chez => {
                    self.eat(|next| c == '\r' && matches!(next, '\n' | '\u{85}'));
                    self.text.push('\n');
                }
                c => self.text.push(c),
            }
        }
    }

    fn escape(&mut self, c: char) -> Escape<()> {
        let is_guile = self.dialect == Some(Dialect::Guile);
        let meaning = match c {
            'a' => '\x07',
            'b' => '\x08',
            't' => '\t',
            'n' => '\n',
            'v' => '\x0b',
            'f' => '\x0c',
            'r' => '\r',
            '"' | '\\' | '|' | '\'' | '(' => c,
            'x' if is_guile => self.fixed_digits(c, 2)?,
            'x' | 'X' => self.hexadecimal()?,
            '0' if is_guile => '\0',
            '0'..='3' => self.octal(c)?,
            '\n' if is_guile => return Ok(()),
            ' ' | '\t' | '\n' | '\r' => return self.line_continuation(c),
            _ if self.dialect == Some(Dialect::Mit) => c,
            'u' => self.fixed_digits(c, 4)?,
            'U' => self.fixed_digits(c, 6)?,
            _ => return Err(format!("unknown escape \\{c}; a backslash is written \\\\")),
        };
        self.text.push(meaning);
        Ok(())
    }

    pub(super) fn digits(&mut self, radix: u32, most: usize) -> String {
        std::iter::from_fn(|| self.eat(|c| c.is_digit(radix))).take(most).collect()
    }

    fn fixed_digits(&mut self, letter: char, count: usize) -> Escape<char> {
        let digits = self.digits(16, count);
        scalar(&digits, 16).filter(|_| digits.len() == count).ok_or_else(|| {
            format!(
                "expected {count} hexadecimal digits after \\{letter}; a backslash is written \\\\"
            )
        })
    }

    /// Two digits without a semicolon can only be Guile's.
    fn hexadecimal(&mut self) -> Escape<char> {
        let digits = self.digits(16, usize::MAX);
        let is_whole =
            self.eat(|c| c == ';').is_some() || self.dialect.is_none() && digits.len() == 2;
        scalar(&digits, 16).filter(|_| is_whole).ok_or_else(|| {
            "expected a character's hexadecimal number and a semicolon after \\x, as in \\x1b;"
                .into()
        })
    }

    fn octal(&mut self, first: char) -> Escape<char> {
        let digits = format!("{first}{}", self.digits(8, 2));
        let is_whole = digits.len() == 3 || digits == "0";
        (scalar(&digits, 8).filter(|_| is_whole))
            .ok_or_else(|| "expected three octal digits after \\, as in \\033".into())
    }

    fn line_continuation(&mut self, first: char) -> Escape<()> {
        let is_blank = |c| c == ' ' || c == '\t';
        let mut last = Some(first);
        while last.is_some_and(is_blank) {
            last = self.next_char();
        }
        match last {
            Some('\r') => _ = self.eat(|c| c == '\n'),
            Some('\n') | None => {}
            Some(_) => return Err("expected the line to end after \\ and blanks".into()),
        }
        while self.eat(is_blank).is_some() {}
        Ok(())
    }

    /// What follows a backslash in a symbol: R6RS's `\x41;`, or in Chez any character. Otherwise
    /// the backslash stands for itself, and the result is false.
    pub(super) fn symbol_escape(&mut self) -> Result<bool> {
        let is_chez = self.dialect == Some(Dialect::Chez);
        if self.eat(|c| c == 'x').is_none() {
            let escaped = self.eat(|_| is_chez);
            self.text.push(escaped.unwrap_or('\\'));
            return Ok(escaped.is_some());
        }
        let digits = self.digits(16, usize::MAX);
        let is_ended = !digits.is_empty() && self.eat(|c| c == ';').is_some();
        match scalar(&digits, 16).filter(|_| is_ended) {
            Some(c) => self.text.push(c),
            None if (is_ended || is_chez) && !A::IS_TOLERANT => {
                return Err(self.error("expected a character's number and a semicolon after \\x"));
            }
            None => self.text.extend(["\\x", &digits]),
        }
        Ok(is_ended)
    }

    /// The rest of Guile's `#{a b}#`, or of Chez's `#{name unique}`. That is a generated symbol,
    /// which is the same wherever it is written so. With no dialect, any other text in braces is
    /// a symbol, whose name includes them.
    pub(super) fn braced_symbol(&mut self) -> Result<Token<'h>> {
        self.text.clear();
        // Where in `text` each run of blanks lies.
        let mut gaps = Vec::new();
        loop {
            match self.next_char().ok_or_else(|| self.ended_in(Unclosed::Braces))? {
                '\\' => _ = self.symbol_escape()?,
                '|' if self.dialect == Some(Dialect::Chez) => self.quoted('|')?,
                '}' if self.dialect != Some(Dialect::Chez) && self.eat(|c| c == '#').is_some() => {
                    return Ok(Token::Symbol);
                }
                '}' if self.dialect != Some(Dialect::Guile) => break,
                c if c.is_whitespace() => {
                    let start = self.text.len();
                    self.text.push(c);
                    while let Some(c) = self.eat(char::is_whitespace) {
                        self.text.push(c);
                    }
                    gaps.push(start..self.text.len());
                }
                c => self.text.push(c),
            }
        }
        let [gap] = &gaps[..] else {
            if self.dialect.is_none() {
                self.text = format!("#{{{}}}", self.text);
                return Ok(Token::Symbol);
            }
            return Err(self.error("expected two names, as in #{name unique}"));
        };
        Ok(Token::Atom(self.rt.make_gensym(&self.text[..gap.start], Some(&self.text[gap.end..]))))
    }
}

/// The character with this number.
pub(super) fn scalar(digits: &str, radix: u32) -> Option<char> {
    let is_plain = digits.chars().all(|c| c.is_digit(radix));
    char::from_u32(u32::from_str_radix(digits, radix).ok().filter(|_| is_plain)?)
}
