//! Literals with a number before their parenthesis.
//!
//! To Chez the number is a length, so `#3(a b)` is `#(a b b)`. To Guile it is a rank, so
//! `#2((a b) (c d))` is an array. Without a dialect a literal is what it can be, and an error if it
//! can be both.

use super::Build;
use super::lexer::{Input, Lexer, Result};
use crate::runtime::array::{Array, ElementType};
use crate::runtime::{Dialect, ErrorKind, Runtime, Span, Value};
use crate::syntax::SyntaxError;

const MAX_RANK: usize = 64;

/// What stands between the `#` and the parenthesis, as in Guile's `#2u8@1:3@1:3(`.
pub(super) struct Prefix {
    count: usize,
    element_type: ElementType,
    /// Whether the type is spelt as Chez spells it, or not at all.
    may_be_length: bool,
    /// The start of each axis, and maybe its size. It is empty if they all go without saying.
    bounds: Vec<(i64, Option<usize>)>,
}

/// The first index along an axis, and its size.
type Axis = (i64, usize);

impl Prefix {
    pub fn parse(text: &str) -> Option<Prefix> {
        let (count, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (tag, mut rest) = rest.split_at(rest.find(['@', ':']).unwrap_or(rest.len()));
        let may_be_length = rest.is_empty() && (tag.is_empty() || tag.starts_with('v'));
        let mut bounds = Vec::new();
        while !rest.is_empty() {
            let mut number_after = |mark: char| {
                let after = rest.strip_prefix(mark)?;
                let digits;
                (digits, rest) = after.split_at(after.find(['@', ':']).unwrap_or(after.len()));
                Some(digits)
            };
            let (start, size) = (number_after('@').unwrap_or("0"), number_after(':'));
            bounds.push((start.parse().ok()?, size.map(str::parse).transpose().ok()?));
        }
        let count = if count.is_empty() { 1 } else { count.parse().ok()? };
        Some(Prefix { count, element_type: ElementType::tagged(tag)?, may_be_length, bounds })
    }

    pub fn build<'h, T: Build<'h>>(
        &self,
        lexer: &Lexer<'h, impl Input>,
        items: &[T],
        span: Span,
    ) -> Result<T> {
        let (rt, count) = (lexer.rt, self.count);
        let error = |message: &str| SyntaxError::new(ErrorKind::Read, span, message);
        let is_vector = self.may_be_length && items.len() <= count;
        if is_vector && (lexer.dialect == Some(Dialect::Chez) || (count, items.len()) == (1, 1)) {
            return self.vector(rt, items, span);
        }
        let nested = self.flatten(items.iter().map(|item| item.value(rt)).collect());
        match (lexer.dialect, nested) {
            (Some(Dialect::Chez), _) if self.may_be_length => {
                Err(error("the vector has more elements than its length"))
            }
            (Some(Dialect::Guile), None) => Err(error("the lists do not fit the array's shape")),
            (_, None) if is_vector => self.vector(rt, items, span),
            (_, None) => Err(error("the elements fit neither a vector's length nor an array's rank")),
            (dialect, Some(_)) if is_vector && dialect != Some(Dialect::Guile) => Err(error(&format!(
                "this is a vector of length {count} in Chez Scheme, and an array of rank {count} in Guile"
            ))
            .with_help("run with --dialect chez or --dialect guile")),
            (_, Some((bounds, elements))) => {
                let elements = super::typed(rt, self.element_type, &elements, span)?;
                let array = Array::around(rt, elements, &bounds);
                Ok(T::atom(rt, array.ok_or_else(|| error("the array's bounds are too large"))?, span))
            }
        }
    }

    /// Chez's vector, whose last element fills it.
    fn vector<'h, T: Build<'h>>(&self, rt: &'h Runtime, items: &[T], span: Span) -> Result<T> {
        if rt.check_scratch(self.count.saturating_mul(4 * size_of::<T>())).is_err() {
            return Err(SyntaxError::new(
                ErrorKind::Read,
                span,
                "the vector is too long for the heap",
            ));
        }
        let mut items = items.to_vec();
        let fill = items.last().cloned().unwrap_or_else(|| T::atom(rt, Value::small(0), span));
        items.resize(self.count, fill);
        match self.element_type {
            ElementType::Number(kind) => super::numeric(rt, kind, &items, span),
            _ => Ok(T::vector(rt, &items, span)),
        }
    }

    /// The axes of Guile's array, and its elements, if the rows make one.
    fn flatten<'h>(&self, mut rows: Vec<Value<'h>>) -> Option<(Vec<Axis>, Vec<Value<'h>>)> {
        let rank = self.count;
        if rank > MAX_RANK
            || rank == 0 && rows.len() != 1
            || ![0, rank].contains(&self.bounds.len())
        {
            return None;
        }
        let mut bounds = Vec::new();
        for axis in 0..rank {
            let (start, given) = self.bounds.get(axis).copied().unwrap_or((0, None));
            let mut size = Some(rows.len());
            if axis > 0 {
                size = rows.first().map_or(Some(given.unwrap_or(0)), |row| row.list_length());
                if rows.iter().any(|row| row.list_length() != size) {
                    return None;
                }
                rows = rows.iter().flat_map(|row| row.cars()).collect();
            }
            bounds.push((start, size.filter(|&size| given.is_none_or(|given| given == size))?));
        }
        Some((bounds, rows))
    }
}
