//! Literals with a number before their parenthesis.
//!
//! To Chez the number is a length, so `#3(a b)` is `#(a b b)`. To Guile it is a rank, so
//! `#2((a b) (c d))` is an array. Without a dialect a literal is what it can be, and an error if it
//! can be both.

use super::Build;
use super::lexer::{Input, Lexer, Result};
use crate::runtime::{ErrorKind, Kind, Span, Value, numeric_vector};
use crate::syntax::SyntaxError;

/// What stands between the `#` and the parenthesis.
pub(super) struct Prefix {
    count: usize,
    /// The type of the elements, as `u8`. It is empty if they may be anything.
    tag: String,
}

impl Prefix {
    pub fn parse(text: &str) -> Option<Prefix> {
        let (count, tag) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        Some(Prefix { count: count.parse().ok()?, tag: tag.into() })
    }

    pub fn build<'h, T: Build<'h>>(
        &self,
        lexer: &Lexer<'h, impl Input>,
        items: &[T],
        span: Span,
    ) -> Result<T> {
        let rt = lexer.rt;
        let error = |message: &str| SyntaxError::new(ErrorKind::Read, span, message);
        if items.len() > self.count {
            return Err(error("the vector has more elements than its length"));
        }
        if rt.check_room(self.count, 4 * size_of::<T>()).is_err() {
            return Err(error("the vector is too long for the heap"));
        }
        let mut items = items.to_vec();
        let fill = items.last().cloned().unwrap_or_else(|| T::atom(rt, Value::small(0), span));
        items.resize(self.count, fill);
        let kind = match self.tag.as_str() {
            "" => return Ok(T::vector(rt, &items, span)),
            "vu8" => Some(Kind::U8Vector),
            tag => numeric_vector::tagged(tag),
        };
        super::numeric(rt, kind.ok_or_else(|| error("unknown type of element"))?, &items, span)
    }
}
