//! Guessing from the indentation where a parenthesis is missing, or is one too many.
//!
//! The reader notices either only much later, often at the end of the file. This runs after it has
//! failed, and only changes the error.

use std::ops::Range;

use super::lexer::{Lexer, Token};
use super::text::Text;
use crate::runtime::{Dialect, ErrorKind, Runtime, Span};
use crate::syntax::SyntaxError;
use crate::syntax::source::Source;

const TAB_WIDTH: usize = 8;

struct Open {
    span: Span,
    close: char,
    /// `None` unless it is the first thing on its line.
    indentation: Option<usize>,
}

pub fn explain(
    rt: &Runtime,
    source: &Source,
    range: Range<usize>,
    dialect: Option<Dialect>,
    error: SyntaxError,
) -> SyntaxError {
    let mut lexer = Lexer::new(rt, Text::new(source, range), dialect);
    let mut open: Vec<Open> = Vec::new();
    let mut previous = source.span(0, 0);
    // The first suspect of each kind within the latest form that starts at the margin.
    let (mut unclosed, mut closed_early, mut long_string) = (None, None, None);
    loop {
        let Ok(token) = lexer.token() else {
            // A missing quotation mark turns all later strings inside out.
            return match long_string.filter(|_| error.is_incomplete) {
                Some(span) => {
                    error.with_note(span, "this string runs past its line: is a \" missing?")
                }
                None => error,
            };
        };
        let span = lexer.span();
        let indentation = indentation(&source.text[previous.end as usize..span.start as usize])
            .or((previous.end == 0).then_some(0));
        if let (Some(column), false) = (indentation, matches!(token, Token::Close(_) | Token::End))
        {
            match open.iter().rev().take(16).find(|list| list.indentation.is_some()) {
                Some(list) if list.indentation >= Some(column) => {
                    unclosed = unclosed.or(Some((list.span, list.close, previous)));
                }
                None if open.is_empty() && column > 0 => {
                    closed_early = closed_early.or(Some(previous))
                }
                None if open.is_empty() => (unclosed, closed_early) = (None, None),
                _ => {}
            }
        }
        match token {
            Token::Open(_, close) => open.push(Open { span, close, indentation }),
            Token::Close(_) if open.is_empty() => {
                return match closed_early.filter(|_| span == error.span) {
                    Some(span) => {
                        error.with_note(span, "by the indentation, the form ends too early here")
                    }
                    None => error,
                };
            }
            Token::Close(_) => _ = open.pop(),
            Token::Atom(_)
                if source.text[span.start as usize..span.end as usize].contains('\n') =>
            {
                long_string = long_string.or(Some(Span { end: span.start + 1, ..span }));
            }
            Token::End => {
                let Some((list, close, last)) = unclosed.filter(|_| error.is_incomplete) else {
                    return error;
                };
                return SyntaxError::new(
                    ErrorKind::Read,
                    list,
                    format!("a list lacks its closing {close}"),
                )
                .with_note(last, format!("by the indentation, a {close} is missing by here"))
                .incomplete();
            }
            _ => {}
        }
        previous = span;
    }
}

/// The column at which `gap`, the text between two tokens, ends, if it starts a new line.
fn indentation(gap: &str) -> Option<usize> {
    let (_, margin) = gap.rsplit_once('\n')?;
    let step =
        |column, c| if c == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 };
    Some(margin.chars().fold(0, step))
}
