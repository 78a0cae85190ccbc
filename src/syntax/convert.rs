//! From syntax to heap values, for `quote`, and back, for `eval` and procedural macros.
//!
//! Invariant: what is shared is converted once, so both ways take time in line with the memory
//! that their input holds, cycles included.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::core::deeper;
use super::datum::{Datum, Deferred, Original, Syntax, has_parts};
use super::identifier::Identifier;
use super::objects::{Object, Unwrapper, strip};
use crate::runtime::{Kind, Runtime, Span, Value};

/// A literal with more parts than this is deferred, so that `eval` does not pay for its size.
const MAX_EAGER_PARTS: usize = 32;
/// About what a pair or a vector's element takes outside the heap while it becomes syntax.
const PART_BYTES: usize = 256;

/// What `(quote syntax)` gives.
pub fn to_value<'h>(rt: &'h Runtime, syntax: &Syntax) -> Value<'h> {
    ToValue::new(rt).convert(syntax)
}

pub fn vector_or_box<'h>(rt: &'h Runtime, elements: &[Value<'h>], is_box: bool) -> Value<'h> {
    if is_box { rt.fields(Kind::Box, elements).into() } else { rt.vector_from(elements).into() }
}

pub struct ToValue<'h> {
    rt: &'h Runtime,
    /// Symbols to give in place of these identifiers' own.
    pub stand_ins: FxHashMap<Identifier, Value<'h>>,
    /// The value and the place of each list and vector converted, by its address.
    pub converted: FxHashMap<*const Original, (Value<'h>, Span)>,
}

impl<'h> ToValue<'h> {
    pub fn new(rt: &'h Runtime) -> Self {
        ToValue { rt, stand_ins: FxHashMap::default(), converted: FxHashMap::default() }
    }

    pub fn convert(&mut self, syntax: &Syntax) -> Value<'h> {
        let rt = self.rt;
        match &syntax.datum {
            Datum::Identifier(name) => {
                self.stand_ins.get(name).copied().unwrap_or_else(|| name.symbol(rt))
            }
            Datum::Nil => Value::NIL,
            Datum::Boolean(truth) => (*truth).into(),
            Datum::Fixnum(number) => Value::fixnum(*number).expect("it came from a fixnum"),
            Datum::Char(c) => (*c).into(),
            Datum::Object(object) => object.get(rt),
            Datum::Deferred(deferred) => deferred.value.get(rt),
            Datum::Pair(pair) => self.once(&pair.original, syntax.span, |this| this.chain(syntax)),
            Datum::Vector(vector) => self.once(&vector.original, syntax.span, |this| {
                let elements = vector.elements.items().map(|element| this.convert(element));
                vector_or_box(rt, &elements.collect::<Vec<_>>(), vector.is_box)
            }),
        }
    }

    fn once(
        &mut self,
        original: &Original,
        span: Span,
        make: impl FnOnce(&mut Self) -> Value<'h>,
    ) -> Value<'h> {
        if let Some(value) = original.get() {
            return value.get(self.rt);
        }
        if let Some(&(value, _)) = self.converted.get(&std::ptr::from_ref(original)) {
            return value;
        }
        let value = deeper(|| make(self));
        self.converted.insert(original, (value, span));
        value
    }

    fn chain(&mut self, mut rest: &Syntax) -> Value<'h> {
        let mut items = Vec::with_capacity(rest.pair_count());
        while let Some(pair) = rest.as_pair().filter(|pair| pair.original.get().is_none()) {
            items.push(self.convert(&pair.car));
            rest = &pair.cdr;
        }
        self.rt.list_onto(items, self.convert(rest))
    }
}

pub struct ToSyntax<'h> {
    rt: &'h Runtime,
    /// The place of everything that is not in `places`.
    place: Span,
    pub places: FxHashMap<Value<'h>, Span>,
    /// Identifiers to give for these symbols.
    pub stand_ins: FxHashMap<Value<'h>, Identifier>,
    /// Each symbol is renamed as this identifier has been.
    pub marks_of: Option<&'h Identifier>,
    /// What becomes of syntax objects. Without it, they are taken as they are.
    pub unwrapper: Option<Unwrapper<'h>>,
    /// It counts stand-ins too.
    pub objects_seen: usize,
    /// Whether large literals are left whole.
    pub defers: bool,
    seen: FxHashMap<Value<'h>, Visit>,
}

enum Visit {
    Begun { is_in_cycle: bool },
    Done(Syntax),
}

impl<'h> ToSyntax<'h> {
    pub fn new(rt: &'h Runtime, place: Span) -> Self {
        let (places, stand_ins, marks_of, unwrapper, objects_seen, defers, seen) =
            Default::default();
        ToSyntax { rt, place, places, stand_ins, marks_of, unwrapper, objects_seen, defers, seen }
    }

    /// How many pairs and vectors have been made.
    pub fn size(&self) -> usize {
        self.seen.len() + self.unwrapper.as_ref().map_or(0, |unwrapper| unwrapper.size)
    }

    pub fn convert(&mut self, value: Value<'h>) -> Syntax {
        if let Some(symbol) = value.as_symbol() {
            let stand_in = self.stand_ins.get(&value).cloned();
            self.objects_seen += usize::from(stand_in.is_some());
            let mut name = stand_in.unwrap_or_else(|| Identifier::from_symbol(self.rt, symbol));
            if let Some(other) = self.marks_of {
                name = other.lend_marks(name);
            }
            return Syntax::identifier(name, self.place);
        }
        if let Some(object) = value.as_external::<Object>() {
            self.objects_seen += 1;
            let unwrapped = self.unwrapper.as_mut().map(|unwrapper| unwrapper.unwrap(object));
            return unwrapped.unwrap_or_else(|| object.syntax.clone());
        }
        if (value.as_vector().is_some() || value.is(Kind::Box))
            && let Some(deferred) = self.deferred(value)
        {
            return deferred;
        }
        match self.seen.get_mut(&value) {
            Some(Visit::Done(syntax)) => {
                let syntax = syntax.clone();
                self.keep_identity(&syntax, value);
                syntax
            }
            Some(Visit::Begun { is_in_cycle }) => {
                *is_in_cycle = true;
                Syntax::atom(self.rt, value, self.place)
            }
            None if has_parts(value) => {
                let outer = self.place;
                self.place = self.places.get(&value).copied().unwrap_or(outer);
                let syntax = deeper(|| self.compound(value));
                self.place = outer;
                syntax
            }
            None => Syntax::atom(self.rt, value, self.place),
        }
    }

    fn compound(&mut self, value: Value<'h>) -> Syntax {
        if let Some(boxed) = value.as_fields(Kind::Box) {
            self.check_limits(1);
            self.seen.insert(value, Visit::Begun { is_in_cycle: false });
            let before = self.objects_seen;
            let syntax = Syntax::boxed(self.convert(boxed.get(0)), self.place);
            if self.objects_seen == before {
                syntax.pin(self.rt, value);
            }
            return self.finish(value, syntax);
        }
        if let Some(vector) = value.as_vector() {
            self.check_limits(vector.len());
            self.seen.insert(value, Visit::Begun { is_in_cycle: false });
            let elements: Vec<_> =
                vector.iter(self.rt).map(|element| self.convert(element)).collect();
            let syntax = Syntax::vector(Syntax::list(elements.into_iter(), self.place), self.place);
            self.keep_identity(&syntax, value);
            return self.finish(value, syntax);
        }
        let (mut chain, mut rest) = (Vec::<(Value, Syntax)>::new(), value);
        while let Some(pair) = rest.as_pair().filter(|_| !self.seen.contains_key(&rest)) {
            self.check_limits(1);
            self.seen.insert(rest, Visit::Begun { is_in_cycle: false });
            let is_quoted = matches!(&chain[..], [(_, head)] if head.is("quote"));
            let deferred = (is_quoted && pair.cdr().is_nil()).then(|| self.deferred(pair.car()));
            let car = deferred.flatten().unwrap_or_else(|| self.convert(pair.car()));
            if is_quoted {
                self.keep_identity(&car, pair.car());
            }
            chain.push((rest, car));
            rest = pair.cdr();
        }
        let tail = self.convert(rest);
        chain.into_iter().rfold(tail, |cdr, (value, car)| {
            let pair = Syntax::cons(car, cdr, self.place);
            self.finish(value, pair)
        })
    }

    /// Before so many more parts are made. A limit or an interrupt unwinds, as a full heap does.
    fn check_limits(&self, more: usize) {
        let room = self.rt.check_scratch((self.seen.len() + more) * PART_BYTES);
        room.and_then(|()| self.rt.check_interrupt()).unwrap_or_else(|stop| stop.unwind());
    }

    fn deferred(&self, value: Value) -> Option<Syntax> {
        (self.defers && !fits_in(value, &mut { MAX_EAGER_PARTS })).then(|| {
            let deferred = Deferred { value: self.rt.handle(value), parts: OnceCell::new() };
            Syntax::new(Datum::Deferred(Rc::new(deferred)), self.place)
        })
    }

    /// A value that may hold stand-ins or syntax objects must be built anew when it is quoted.
    fn keep_identity(&self, syntax: &Syntax, value: Value) {
        if self.stand_ins.is_empty() && (self.objects_seen == 0 || self.defers) {
            syntax.pin(self.rt, value);
        }
    }

    fn finish(&mut self, value: Value<'h>, syntax: Syntax) -> Syntax {
        let before = self.seen.insert(value, Visit::Done(syntax.clone()));
        if matches!(before, Some(Visit::Begun { is_in_cycle: true })) {
            syntax.pin(self.rt, if self.objects_seen == 0 { value } else { strip(self.rt, value) });
        }
        syntax
    }
}

/// A copy of the pairs, vectors and boxes of `value`, with their sharing and their cycles, that holds what
/// `leaf` makes of each other value.
pub(super) fn map_leaves<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    mut leaf: impl FnMut(Value<'h>) -> Value<'h>,
) -> Value<'h> {
    let (mut copies, mut unfilled) = (FxHashMap::default(), Vec::new());
    let mut copy_of = |part: Value<'h>, unfilled: &mut Vec<Value<'h>>| {
        if let Some(&copy) = copies.get(&part) {
            return copy;
        }
        let copy = match (part.as_pair(), part.as_vector()) {
            (Some(pair), _) => rt.cons(pair.car(), pair.cdr()),
            (_, Some(vector)) => rt.vector_from(&vector.iter(rt).collect::<Vec<_>>()).into(),
            _ if let Some(boxed) = part.as_fields(Kind::Box) => {
                vector_or_box(rt, &[boxed.get(0)], true)
            }
            _ => return leaf(part),
        };
        copies.insert(part, copy);
        unfilled.push(copy);
        copy
    };
    let whole = copy_of(value, &mut unfilled);
    while let Some(copy) = unfilled.pop() {
        if let Some(pair) = copy.as_pair() {
            pair.set_car(rt, copy_of(pair.car(), &mut unfilled));
            pair.set_cdr(rt, copy_of(pair.cdr(), &mut unfilled));
        } else if let Some(vector) = copy.as_vector() {
            for at in 0..vector.len() {
                vector.set(rt, at, copy_of(vector.get(rt, at), &mut unfilled));
            }
        } else if let Some(boxed) = copy.as_fields(Kind::Box) {
            boxed.set(rt, 0, copy_of(boxed.get(0), &mut unfilled));
        }
    }
    whole
}

/// Whether `value` has no more pairs and elements than `allowance`, which it uses up.
fn fits_in(value: Value, allowance: &mut usize) -> bool {
    let mut fits = |part| {
        allowance.checked_sub(1).is_some_and(|rest| {
            *allowance = rest;
            fits_in(part, allowance)
        })
    };
    match (value.as_pair(), value.as_vector()) {
        (Some(pair), _) => fits(pair.car()) && fits(pair.cdr()),
        (_, Some(vector)) => {
            (0..vector.len()).all(|at| fits(vector.peek(at).unwrap_or(Value::FALSE)))
        }
        _ => value.as_fields(Kind::Box).is_none_or(|boxed| fits(boxed.get(0))),
    }
}

impl Syntax {
    /// The same syntax, in a form whose parts can be seen.
    pub fn opened(&self, rt: &Runtime) -> &Syntax {
        let Datum::Deferred(deferred) = &self.datum else { return self };
        deferred.parts.get_or_init(|| {
            let value = deferred.value.get(rt);
            let parts = ToSyntax::new(rt, self.span).convert(value);
            parts.pin(rt, value);
            parts
        })
    }
}
