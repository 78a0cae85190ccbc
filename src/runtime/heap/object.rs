//! Views of the objects that hold values: pairs, and those with a header.
//!
//! Invariant: a view is made only from a value whose tag and kind have been tested, and it
//! borrows the heap as the value does.

use std::cell::Cell;
use std::ops::Range;

use kont_abi::object::{self, Kind, format};
use kont_abi::word::{self, Word};

use super::copy::copy;
use super::{Heap, Value};

/// Whether an object of this kind holds values, and `unsafe` code and machine code test each before
/// they follow it. They do not test the text of a wide string.
#[inline(always)]
pub(super) const fn takes_any_values(kind: Kind) -> bool {
    matches!(kind.format(), format::TRACED | format::RECORD) && !matches!(kind, Kind::WideString)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pair<'h>(pub(super) Value<'h>);

impl<'h> Pair<'h> {
    #[inline(always)]
    fn slot(self, at: usize) -> *mut Word {
        ((self.0.bits() - word::PAIR) as *mut Word).wrapping_add(at)
    }

    #[inline(always)]
    pub fn car(self) -> Value<'h> {
        // SAFETY: a pair is two values.
        unsafe { Value::from_bits(*self.slot(0)) }
    }

    #[inline(always)]
    pub fn cdr(self) -> Value<'h> {
        // SAFETY: a pair is two values.
        unsafe { Value::from_bits(*self.slot(1)) }
    }

    /// The pairs after this one, for as long as each lies as far from the last as this one does from
    /// `previous`. Each address is a sum, which the load of a cdr only confirms. So a processor that
    /// predicts the comparison need not wait for one load before it starts the next.
    #[inline(always)]
    pub fn evenly_spaced(self, previous: Pair<'h>) -> impl Iterator<Item = Pair<'h>> {
        let (stride, mut last) = (self.0.bits().wrapping_sub(previous.0.bits()), self);
        std::iter::from_fn(move || {
            let guess = last.0.bits().wrapping_add(stride);
            // If the compiler saw that the two are equal, it might go on with the loaded one.
            if stride == 0 || std::hint::black_box(guess) != last.cdr().bits() {
                return None;
            }
            // SAFETY: it is the cdr. Two pairs differ by whole words, so it has a pair's tag.
            last = Pair(unsafe { Value::from_bits(guess) });
            Some(last)
        })
    }

    #[inline(always)]
    pub fn set_car(self, heap: &Heap, value: Value<'h>) {
        // SAFETY: a pair is two traced slots.
        unsafe { heap.store(self.slot(0), value.bits()) }
    }

    #[inline(always)]
    pub fn set_cdr(self, heap: &Heap, value: Value<'h>) {
        // SAFETY: a pair is two traced slots.
        unsafe { heap.store(self.slot(1), value.bits()) }
    }
}

/// An object whose header is followed by values. An index out of range is a panic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fields<'h>(pub(super) Value<'h>);

impl<'h> Fields<'h> {
    #[inline(always)]
    pub fn header(self) -> Word {
        // SAFETY: the object starts with its header.
        unsafe { *self.0.address() }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        let (header, length) = (self.header(), object::length(self.header()));
        if header as u8 == format::RECORD { length & object::MAX_RECORD_FIELDS } else { length }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Private, because a write through it skips the barrier.
    #[inline(always)]
    fn slots(self) -> &'h [Cell<Value<'h>>] {
        // SAFETY: `len` values follow the header, and a `Cell<Value>` is laid out as a word.
        unsafe { std::slice::from_raw_parts(self.0.address().add(1).cast(), self.len()) }
    }

    #[inline(always)]
    pub fn get(self, at: usize) -> Value<'h> {
        self.slots()[at].get()
    }

    /// All the values of an object that has exactly so many.
    #[inline(always)]
    pub fn to_array<const N: usize>(self) -> [Value<'h>; N] {
        assert_eq!(self.len(), N);
        // SAFETY: that many values follow the header.
        unsafe { *self.0.address().add(1).cast() }
    }

    #[inline(always)]
    pub fn set(self, heap: &Heap, at: usize, value: Value<'h>) {
        // SAFETY: indexing has checked that this is one of the object's slots.
        unsafe { heap.store(self.slots()[at].as_ptr().cast(), value.bits()) }
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value<'h>> + ExactSizeIterator + Clone {
        self.slots().iter().map(Cell::get)
    }

    #[inline]
    pub fn iter_from(self, start: usize) -> impl Iterator<Item = Value<'h>> {
        self.slots()[start..].iter().map(Cell::get)
    }

    #[inline]
    pub fn fill(self, heap: &Heap, range: Range<usize>, value: Value<'h>) {
        let slots = &self.slots()[range];
        slots.iter().for_each(|slot| slot.set(value));
        if heap.is_young(value) {
            heap.remember_run(slots.as_ptr().cast_mut().cast(), slots.len());
        }
    }

    /// Copies a range of `source` to index `at`. The two may overlap.
    pub fn copy_from(self, heap: &Heap, at: usize, source: Fields<'h>, range: Range<usize>) {
        let from = &source.slots()[range];
        let to = self.slots()[at..at + from.len()].as_ptr().cast_mut();
        // SAFETY: indexing has checked both ranges, and cells may be written through `&`.
        unsafe { copy(from.as_ptr(), to, from.len()) };
        heap.remember_run(to.cast(), from.len());
    }
}

/// An object with exactly `N` fields, so that a constant index needs no test.
#[derive(Clone, Copy)]
pub struct Tuple<'h, const N: usize>(Fields<'h>);

impl<'h, const N: usize> Tuple<'h, N> {
    /// The object, if it is of this kind and has so many fields.
    #[inline(always)]
    pub fn of(value: Value<'h>, kind: Kind) -> Option<Self> {
        assert!(kind.format() == format::TRACED && kind != Kind::Vector);
        value.as_fields(kind).filter(|fields| fields.header() == kind.header(N)).map(Tuple)
    }

    #[inline(always)]
    fn slots(self) -> &'h [Cell<Value<'h>>; N] {
        // SAFETY: `of` has tested that so many values follow the header, which never changes.
        unsafe { &*self.0.0.address().add(1).cast() }
    }

    #[inline(always)]
    pub fn fields(self) -> Fields<'h> {
        self.0
    }

    #[inline(always)]
    pub fn get(self, at: usize) -> Value<'h> {
        self.slots()[at].get()
    }

    /// The store of a fixnum compiles to no barrier.
    #[inline(always)]
    pub fn set(self, heap: &Heap, at: usize, value: Value<'h>) {
        match value.as_fixnum() {
            Some(_) => self.slots()[at].set(value),
            // SAFETY: indexing has checked that this is one of the object's slots.
            None => unsafe { heap.store(self.slots()[at].as_ptr().cast(), value.bits()) },
        }
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_pair(self) -> Option<Pair<'h>> {
        (self.tag() == word::PAIR).then_some(Pair(self))
    }

    /// The object, if it is of this kind, which must be one that [takes](takes_any_values) any values.
    /// A flat vector has no fields.
    #[inline(always)]
    pub fn as_fields(self, kind: Kind) -> Option<Fields<'h>> {
        assert!(takes_any_values(kind));
        match kind {
            Kind::Vector => self.as_vector()?.fields(),
            _ => self.is(kind).then_some(Fields(self)),
        }
    }

    /// The cars along a chain of pairs. It does not end on a cycle.
    #[inline]
    pub fn cars(self) -> impl Iterator<Item = Value<'h>> + Clone {
        std::iter::successors(self.as_pair(), |pair| pair.cdr().as_pair()).map(Pair::car)
    }
}

impl<'h> From<Pair<'h>> for Value<'h> {
    #[inline(always)]
    fn from(pair: Pair<'h>) -> Self {
        pair.0
    }
}

impl<'h> From<Fields<'h>> for Value<'h> {
    #[inline(always)]
    fn from(fields: Fields<'h>) -> Self {
        fields.0
    }
}
