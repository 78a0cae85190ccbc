//! Syntax: data that know their place in the source.
//!
//! Invariant: they are immutable and acyclic, and may share. A cycle in a literal lives in the heap
//! value that a pair or vector keeps as its `original`, and shows here as an opaque object.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::core::deeper;
use super::identifier::Identifier;
use crate::runtime::{Handle, Kind, Runtime, Span, Value};

#[derive(Clone)]
pub struct Syntax {
    pub datum: Datum,
    pub span: Span,
}

#[derive(Clone)]
pub enum Datum {
    Identifier(Identifier),
    Nil,
    Pair(Rc<Pair>),
    Vector(Rc<Vector>),
    Boolean(bool),
    Fixnum(i64),
    Char(char),
    /// Any other value. The three above could be here too, but every collection visits a handle.
    Object(Rc<Handle>),
    /// A large list or vector that `eval` was given as a literal. It is taken apart only if a macro
    /// looks inside it.
    Deferred(Rc<Deferred>),
}

pub struct Deferred {
    pub value: Handle,
    pub parts: OnceCell<Syntax>,
}

/// The value that quoting must give, where its identity matters.
pub type Original = OnceCell<Box<Handle>>;

pub struct Pair {
    pub car: Syntax,
    pub cdr: Syntax,
    /// The pairs in the chain from here on, so that a pattern need not count them.
    length: u32,
    is_list: bool,
    pub original: Original,
}

/// A vector, or a box, whose one element is its content.
pub struct Vector {
    /// A list.
    pub elements: Syntax,
    pub is_box: bool,
    pub original: Original,
}

/// Whether `value` is taken apart when it becomes syntax.
pub fn has_parts(value: Value) -> bool {
    value.as_pair().is_some() || value.as_vector().is_some() || value.is(Kind::Box)
}

impl Syntax {
    pub fn new(datum: Datum, span: Span) -> Syntax {
        Syntax { datum, span }
    }

    pub fn nil(span: Span) -> Syntax {
        Self::new(Datum::Nil, span)
    }

    pub fn identifier(identifier: Identifier, span: Span) -> Syntax {
        Self::new(Datum::Identifier(identifier), span)
    }

    /// A value whose parts, if it has any, are not to be looked at.
    pub fn atom(rt: &Runtime, value: Value, span: Span) -> Syntax {
        let datum = (value.as_fixnum().map(Datum::Fixnum))
            .or_else(|| value.as_boolean().map(Datum::Boolean))
            .or_else(|| value.as_char().map(Datum::Char))
            .or_else(|| value.is_nil().then_some(Datum::Nil))
            .unwrap_or_else(|| Datum::Object(Rc::new(rt.handle(value))));
        Self::new(datum, span)
    }

    pub fn cons(car: Syntax, cdr: Syntax, span: Span) -> Syntax {
        let (length, is_list) = (cdr.pair_count() as u32 + 1, cdr.is_list());
        let pair = Pair { car, cdr, length, is_list, original: OnceCell::new() };
        Self::new(Datum::Pair(Rc::new(pair)), span)
    }

    /// The items in front of `tail`.
    pub fn chain(items: impl DoubleEndedIterator<Item = Syntax>, tail: Syntax, span: Span) -> Self {
        items.rfold(tail, |rest, item| Self::cons(item, rest, span))
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Syntax>, span: Span) -> Syntax {
        Self::chain(items, Self::nil(span), span)
    }

    pub fn vector(elements: Syntax, span: Span) -> Syntax {
        Self::vector_or_box(elements, false, span)
    }

    pub fn boxed(content: Syntax, span: Span) -> Syntax {
        Self::vector_or_box(Self::list([content].into_iter(), span), true, span)
    }

    pub fn vector_or_box(elements: Syntax, is_box: bool, span: Span) -> Syntax {
        let vector = Vector { elements, is_box, original: OnceCell::new() };
        Self::new(Datum::Vector(Rc::new(vector)), span)
    }

    /// What it holds, if it is a box.
    pub fn content(&self) -> Option<&Syntax> {
        let Datum::Vector(vector) = &self.datum else { return None };
        vector.elements.items().next().filter(|_| vector.is_box)
    }

    /// Makes `value` what quoting this pair or vector gives.
    pub fn pin(&self, rt: &Runtime, value: Value) {
        if let Some(original) = self.original() {
            original.get_or_init(|| Box::new(rt.handle(value)));
        }
    }

    pub fn original(&self) -> Option<&Original> {
        match &self.datum {
            Datum::Pair(pair) => Some(&pair.original),
            Datum::Vector(vector) => Some(&vector.original),
            _ => None,
        }
    }

    /// Whether it is a pair or vector that stands in other places too.
    pub fn is_shared(&self) -> bool {
        match &self.datum {
            Datum::Pair(pair) => Rc::strong_count(pair) > 1,
            Datum::Vector(vector) => Rc::strong_count(vector) > 1,
            _ => false,
        }
    }

    pub fn as_identifier(&self) -> Option<&Identifier> {
        if let Datum::Identifier(identifier) = &self.datum { Some(identifier) } else { None }
    }

    pub fn as_pair(&self) -> Option<&Pair> {
        if let Datum::Pair(pair) = &self.datum { Some(pair) } else { None }
    }

    pub fn as_string(&self, rt: &Runtime) -> Option<String> {
        let Datum::Object(object) = &self.datum else { return None };
        object.get(rt).as_string().map(|string| string.to_string())
    }

    /// The identifier that a list starts with.
    pub fn head(&self) -> Option<&Identifier> {
        self.as_pair()?.car.as_identifier()
    }

    /// Whether it is an identifier that is spelt so, whatever that means.
    pub fn is(&self, name: &str) -> bool {
        self.as_identifier().is_some_and(|identifier| identifier.is(name))
    }

    /// Whether it is a pair whose `car` is spelt so.
    pub fn starts_with(&self, name: &str) -> bool {
        self.as_pair().is_some_and(|pair| pair.car.is(name))
    }

    pub fn is_nil(&self) -> bool {
        matches!(self.datum, Datum::Nil)
    }

    pub fn is_list(&self) -> bool {
        self.as_pair().map_or(self.is_nil(), |pair| pair.is_list)
    }

    pub fn pair_count(&self) -> usize {
        self.as_pair().map_or(0, |pair| pair.length as usize)
    }

    /// The cars along a chain of pairs.
    pub fn items(&self) -> impl Iterator<Item = &Syntax> {
        std::iter::successors(self.as_pair(), |pair| pair.cdr.as_pair()).map(|pair| &pair.car)
    }

    /// What ends a chain of pairs.
    pub fn tail(&self) -> &Syntax {
        let mut rest = self;
        while let Some(pair) = rest.as_pair() {
            rest = &pair.cdr;
        }
        rest
    }

    /// The elements of a proper list.
    pub fn as_list(&self) -> Option<Vec<&Syntax>> {
        self.is_list().then(|| self.items().collect())
    }

    /// The elements of a proper list of just this length.
    pub fn as_array<const N: usize>(&self) -> Option<[&Syntax; N]> {
        let mut items = self.items();
        let fits = self.is_list() && self.pair_count() == N;
        fits.then(|| std::array::from_fn(|_| items.next().expect("the pairs were counted")))
    }

    /// Whether it is the opaque pair, vector or box by which a cycle closes.
    pub fn is_way_back(&self, rt: &Runtime) -> bool {
        let Datum::Object(object) = &self.datum else { return false };
        has_parts(object.get(rt))
    }

    /// Visits it and, as far as `visit` says so, its parts. What is shared is visited once.
    pub fn walk<'s>(&'s self, mut visit: impl FnMut(&'s Syntax) -> bool) {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let is_new = !part.is_shared() || seen.insert(part.original().map(std::ptr::from_ref));
            match (is_new && visit(part)).then_some(&part.datum) {
                Some(Datum::Pair(_)) => pending.extend(part.items().chain([part.tail()])),
                Some(Datum::Vector(vector)) => pending.extend(vector.elements.items()),
                _ => {}
            }
        }
    }

    /// What sort of thing it is, for messages.
    pub fn sort(&self) -> impl fmt::Display {
        match &self.datum {
            Datum::Identifier(identifier) => format!("`{identifier}`"),
            Datum::Nil => "()".to_owned(),
            Datum::Pair(_) => "a list".to_owned(),
            Datum::Vector(vector) if vector.is_box => "a box".to_owned(),
            Datum::Vector(_) => "a vector".to_owned(),
            Datum::Fixnum(number) => format!("the number {number}"),
            _ => "a literal".to_owned(),
        }
    }
}

/// Dropping a long or deep list must not overflow the stack.
impl Drop for Pair {
    fn drop(&mut self) {
        if matches!(self.car.datum, Datum::Pair(_) | Datum::Vector(_)) {
            let car = std::mem::replace(&mut self.car.datum, Datum::Nil);
            deeper(|| drop(car));
        }
        let mut rest = std::mem::replace(&mut self.cdr.datum, Datum::Nil);
        while let Datum::Pair(pair) = rest {
            let Some(mut pair) = Rc::into_inner(pair) else { return };
            rest = std::mem::replace(&mut pair.cdr.datum, Datum::Nil);
        }
        if matches!(rest, Datum::Vector(_)) {
            deeper(|| drop(rest));
        }
    }
}
