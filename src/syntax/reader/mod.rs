//! The reader: from tokens to data. It builds syntax objects for source text and heap values for
//! `read`, by the same rules.
//!
//! Invariant: unfinished data wait on a stack of the reader's own, never on the host's, so depth
//! costs only memory.

mod counted;
mod declaration;
mod hash;
mod labels;
mod lexer;
pub mod outline;
mod parentheses;
mod quoted;
mod skim;
mod text;

use smallvec::SmallVec;

pub use declaration::declared_dialect;
use labels::Labels;
pub use lexer::{Input, Lexer, Token};
use lexer::{Result, Shape};
pub(super) use skim::skim_lists;
pub use text::Text;
pub(super) use text::{read_folding, read_range, read_source};

use super::SyntaxError;
use crate::runtime::array::ElementType;
use crate::runtime::{ErrorKind, Kind, Runtime, Span, Value, print};

/// After so many, the reader heeds the limit on memory and takes an interrupt.
const TOKENS_BETWEEN_CHECKS: usize = 1 << 16;

/// What the reader makes of the data that it finds.
trait Build<'h>: Clone {
    /// What it remembers of the symbols so far.
    type Names;
    /// About what a token comes to take outside the heap, until its datum is dropped.
    const TOKEN_BYTES: usize = 0;

    fn atom(rt: &'h Runtime, value: Value<'h>, span: Span) -> Self;
    fn symbol(rt: &'h Runtime, names: &mut Self::Names, name: &str, span: Span) -> Self;
    fn list(rt: &'h Runtime, items: &[Self], tail: Option<&Self>, span: Span) -> Self;
    fn vector(rt: &'h Runtime, items: &[Self], span: Span) -> Self;
    fn boxed(rt: &'h Runtime, content: Self, span: Span) -> Self;
    /// The same object each time it is asked for.
    fn value(&self, rt: &'h Runtime) -> Value<'h>;
    /// Tells an atom that stood in for a labelled datum what that came to be.
    fn resolve(&self, rt: &'h Runtime, value: Value<'h>);
}

impl<'h> Build<'h> for Value<'h> {
    type Names = ();

    fn atom(_: &'h Runtime, value: Value<'h>, _: Span) -> Self {
        value
    }

    fn symbol(rt: &'h Runtime, (): &mut (), name: &str, _: Span) -> Self {
        rt.intern(name).into()
    }

    fn list(rt: &'h Runtime, items: &[Self], tail: Option<&Self>, _: Span) -> Self {
        rt.list_onto(items.iter().copied(), tail.copied().unwrap_or(Value::NIL))
    }

    fn vector(rt: &'h Runtime, items: &[Self], _: Span) -> Self {
        rt.vector_from(items).into()
    }

    fn boxed(rt: &'h Runtime, content: Self, _: Span) -> Self {
        rt.fields(Kind::Box, &[content]).into()
    }

    fn value(&self, _: &'h Runtime) -> Value<'h> {
        *self
    }

    fn resolve(&self, _: &'h Runtime, _: Value<'h>) {}
}

/// The next datum as a heap value, or `None` at the end of the input.
pub fn read_value<'h>(lexer: &mut Lexer<'h, impl Input>) -> Result<Option<Value<'h>>> {
    read(lexer, &mut ())
}

/// A datum that has begun, at offset `start`.
struct OpenDatum {
    start: usize,
    awaits: Awaits,
}

#[derive(Clone, Copy)]
enum Awaits {
    /// Its elements so far lie on the item stack from `first`, and those from `dot` follow a dot.
    Close {
        shape: Shape,
        close: char,
        first: usize,
        dot: Option<usize>,
    },
    Abbreviated(&'static str),
    Boxed,
    Primitive(Option<u8>),
    Commented,
    Labelled(u64),
}

fn read<'h, T: Build<'h>>(
    lexer: &mut Lexer<'h, impl Input>,
    names: &mut T::Names,
) -> Result<Option<T>> {
    let rt = lexer.rt;
    let mut frames = SmallVec::<[OpenDatum; 8]>::new();
    let mut items = SmallVec::<[T; 32]>::new();
    let mut labels = Labels::default();
    'tokens: loop {
        lexer.taken += 1;
        if lexer.taken.is_multiple_of(TOKENS_BETWEEN_CHECKS) {
            let unfinished = size_of_val(&frames[..]) + size_of_val(&items[..]);
            let room = rt.check_scratch(lexer.taken * T::TOKEN_BYTES + 2 * unfinished);
            room.and_then(|()| rt.check_interrupt()).unwrap_or_else(|stop| stop.unwind());
        }
        let token = lexer.token()?;
        let mut begin = |awaits| frames.push(OpenDatum { start: lexer.start, awaits });
        let mut datum = match token {
            Token::Atom(value) => T::atom(rt, value, lexer.span()),
            Token::Symbol => T::symbol(rt, names, &lexer.text, lexer.span()),
            Token::LabelReference(label) => labels
                .get(rt, label, lexer.span())
                .ok_or_else(|| lexer.error(format!("no #{label}= comes before #{label}#")))?,
            Token::Close(found) => {
                let Some(frame) = frames.pop() else {
                    return Err(lexer.error(format!("unexpected {found}: nothing is open")));
                };
                close(lexer, &frame, found, &mut items)?
            }
            Token::Open(shape, close) => {
                begin(Awaits::Close { shape, close, first: items.len(), dot: None });
                continue;
            }
            Token::Abbreviation(name) => {
                begin(Awaits::Abbreviated(name));
                continue;
            }
            Token::Box => {
                begin(Awaits::Boxed);
                continue;
            }
            Token::Primitive(level) => {
                begin(Awaits::Primitive(level));
                continue;
            }
            Token::DatumComment => {
                begin(Awaits::Commented);
                continue;
            }
            Token::Label(label) => {
                labels.begin(label);
                begin(Awaits::Labelled(label));
                continue;
            }
            Token::Dot => {
                match frames.last_mut().map(|frame| &mut frame.awaits) {
                    Some(Awaits::Close { shape: Shape::List, first, dot: dot @ None, .. })
                        if *first < items.len() =>
                    {
                        *dot = Some(items.len());
                    }
                    _ => return Err(lexer.error("a dot may only stand before a list's last datum")),
                }
                continue;
            }
            Token::End if frames.is_empty() => return Ok(None),
            Token::End => return Err(unfinished(lexer, &frames)),
        };
        while let Some(&OpenDatum { start, awaits }) = frames.last() {
            match awaits {
                Awaits::Close { .. } => {
                    items.push(datum);
                    continue 'tokens;
                }
                Awaits::Commented => {
                    frames.pop();
                    continue 'tokens;
                }
                Awaits::Abbreviated(name) => {
                    let span = lexer.input.span_from(start);
                    datum = T::list(rt, &[T::symbol(rt, names, name, span), datum], None, span);
                }
                Awaits::Boxed => datum = T::boxed(rt, datum, lexer.input.span_from(start)),
                Awaits::Primitive(level) => {
                    let span = lexer.input.span_from(start);
                    let mut form = vec![T::symbol(rt, names, "$primitive", span)];
                    form.extend(level.map(|level| T::atom(rt, level.into(), span)));
                    form.push(datum);
                    datum = T::list(rt, &form, None, span);
                }
                Awaits::Labelled(label) => {
                    if !labels.finish(rt, label, &datum) {
                        return Err(lexer.error(format!("#{label}= labels nothing but itself")));
                    }
                }
            }
            frames.pop();
        }
        labels.tie_cycles(rt, &datum);
        return Ok(Some(datum));
    }
}

#[inline]
fn close<'h, T: Build<'h>>(
    lexer: &mut Lexer<'h, impl Input>,
    frame: &OpenDatum,
    found: char,
    items: &mut SmallVec<[T; 32]>,
) -> Result<T> {
    let Awaits::Close { shape, close, first, dot } = frame.awaits else {
        return Err(lexer.error(format!("expected a datum, found {found}")));
    };
    if found != close {
        let error = lexer.error(format!("expected {close}, found {found}"));
        return Err(error.with_note(opening(lexer, frame), "this is still open"));
    }
    let (rt, span) = (lexer.rt, lexer.input.span_from(frame.start));
    let error = |message| SyntaxError::new(ErrorKind::Read, span, message);
    let datum = match (shape, dot) {
        (Shape::List, None) => T::list(rt, &items[first..], None, span),
        (Shape::List, Some(dot)) if dot + 1 == items.len() => {
            T::list(rt, &items[first..dot], items.last(), span)
        }
        (Shape::List, Some(_)) => return Err(error("expected one datum after the dot".to_owned())),
        (Shape::Vector, _) => T::vector(rt, &items[first..], span),
        (Shape::Numeric(kind), _) => numeric(rt, kind, &items[first..], span)?,
        (Shape::Counted, _) => {
            let prefix = lexer.prefixes.pop().expect("the opening token has left its prefix");
            prefix.build(lexer, &items[first..], span)?
        }
    };
    items.truncate(first);
    Ok(datum)
}

fn numeric<'h, T: Build<'h>>(rt: &'h Runtime, kind: Kind, items: &[T], span: Span) -> Result<T> {
    let elements: Vec<_> = items.iter().map(|item| item.value(rt)).collect();
    Ok(T::atom(rt, typed(rt, ElementType::Number(kind), &elements, span)?, span))
}

fn typed<'h>(
    rt: &'h Runtime,
    of: ElementType,
    items: &[Value<'h>],
    span: Span,
) -> Result<Value<'h>> {
    of.vector(rt, items).map_err(|(expected, item)| {
        let message = format!("expected {expected}, found {}", print::brief(rt, item));
        SyntaxError::new(ErrorKind::Read, span, message)
    })
}

fn opening(lexer: &Lexer<impl Input>, frame: &OpenDatum) -> Span {
    let span = lexer.input.span_from(frame.start);
    Span { end: span.end.min(span.start + 1), ..span }
}

#[cold]
fn unfinished(lexer: &Lexer<impl Input>, frames: &[OpenDatum]) -> SyntaxError {
    let list = frames.iter().rev().find_map(|frame| match frame.awaits {
        Awaits::Close { close, .. } => Some((frame, format!("a list lacks its closing {close}"))),
        _ => None,
    });
    let (frame, message) = list.unwrap_or((&frames[0], "the text ends before a datum".to_owned()));
    SyntaxError::new(ErrorKind::Read, opening(lexer, frame), message).incomplete()
}

/// A table that is true at just these bytes.
const fn byte_set(mut bytes: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize], bytes) = (true, rest);
    }
    table
}
