//! Reading source text into syntax objects.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declaration::header_length;
use super::lexer::{Input, Lexer, Result};
use super::{Build, parentheses, read};
use crate::runtime::{Dialect, Runtime, Span, Value};
use crate::syntax::convert::to_value;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::identifier::Identifier;
use crate::syntax::source::Source;

pub struct Text<'s> {
    source: &'s Source,
    rest: &'s str,
    end: usize,
}

impl<'s> Text<'s> {
    pub fn new(source: &'s Source, range: Range<usize>) -> Self {
        Text { source, end: range.end, rest: &source.text[range] }
    }
}

impl Input for Text<'_> {
    const IS_SOURCE: bool = true;

    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.rest.chars().next()
    }

    #[inline]
    fn advance(&mut self, c: char) {
        self.rest = &self.rest[c.len_utf8()..];
    }

    #[inline]
    fn take_ascii(&mut self, mut takes: impl FnMut(u8) -> bool) {
        let length = self.rest.bytes().take_while(|&byte| byte.is_ascii() && takes(byte)).count();
        self.rest = &self.rest[length..];
    }

    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn span_from(&self, start: usize) -> Span {
        self.source.span(start, self.offset())
    }
}

impl<'h> Build<'h> for Syntax {
    /// All occurrences of a name in one text share an identifier, which is allocated once.
    type Names = FxHashMap<Rc<str>, Identifier>;
    const TOKEN_BYTES: usize = 128;

    fn atom(rt: &'h Runtime, value: Value<'h>, span: Span) -> Self {
        match value.as_symbol() {
            Some(generated) => Syntax::identifier(Identifier::from_symbol(rt, generated), span),
            None => Syntax::atom(rt, value, span),
        }
    }

    fn symbol(_: &'h Runtime, names: &mut Self::Names, name: &str, span: Span) -> Self {
        let identifier = names.get(name).cloned().unwrap_or_else(|| {
            let new = Identifier::new(name);
            names.insert(new.name().clone(), new.clone());
            new
        });
        Syntax::identifier(identifier, span)
    }

    fn list(_: &'h Runtime, items: &[Self], tail: Option<&Self>, span: Span) -> Self {
        Syntax::chain(items.iter().cloned(), tail.cloned().unwrap_or(Syntax::nil(span)), span)
    }

    fn vector(_: &'h Runtime, items: &[Self], span: Span) -> Self {
        Syntax::vector(Syntax::list(items.iter().cloned(), span), span)
    }

    fn boxed(_: &'h Runtime, content: Self, span: Span) -> Self {
        Syntax::boxed(content, span)
    }

    fn value(&self, rt: &'h Runtime) -> Value<'h> {
        let value = to_value(rt, self);
        self.pin(rt, value);
        value
    }

    fn resolve(&self, rt: &'h Runtime, value: Value<'h>) {
        if let Datum::Object(placeholder) = &self.datum {
            placeholder.set(rt, value);
        }
    }
}

/// All the forms of a text, up to any `#!eof` at its top level.
pub fn read_source(rt: &Runtime, source: &Source, dialect: Option<Dialect>) -> Result<Vec<Syntax>> {
    read_folding(rt, source, dialect, &Cell::new(None))
}

/// As [`read_source`], for a text that may start as if after `#!fold-case` or `#!no-fold-case`.
/// `folds_case` says so, and is left as the text's own directives leave it.
pub fn read_folding(
    rt: &Runtime,
    source: &Source,
    dialect: Option<Dialect>,
    folds_case: &Cell<Option<bool>>,
) -> Result<Vec<Syntax>> {
    let range = header_length(&source.text)..source.text.len();
    let mut lexer = Lexer::new(rt, Text::new(source, range.clone()), dialect);
    let at_first = folds_case.get().unwrap_or(lexer.folds_case);
    lexer.folds_case = at_first;
    let mut names = FxHashMap::default();
    let forms = std::iter::from_fn(|| read(&mut lexer, &mut names).transpose());
    let is_end =
        |form: &Syntax| matches!(&form.datum, Datum::Object(it) if it.get(rt) == Value::EOF);
    let forms = forms.take_while(|form| !form.as_ref().is_ok_and(is_end)).collect::<Result<_>>();
    if lexer.folds_case != at_first {
        folds_case.set(Some(lexer.folds_case));
    }
    forms.map_err(|error| parentheses::explain(rt, source, range, dialect, error))
}

/// The form that a part of a bundled text holds.
pub fn read_range(rt: &Runtime, source: &Source, range: Range<usize>) -> Result<Syntax> {
    let mut lexer = Lexer::new(rt, Text::new(source, range), None);
    read(&mut lexer, &mut FxHashMap::default())?.ok_or_else(|| lexer.error("expected a form"))
}
