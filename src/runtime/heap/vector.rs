//! Vectors, which hold either values or bare doubles.
//!
//! ```text
//! plain ──a hot loop asks──▶ flat ──something else is stored──▶ mixed
//! ```
//!
//! A vector starts plain. Compiled code has one that holds only flonums made *flat*, in place, and
//! then works on it with no tags. A mixed vector is a plain one that is never flattened again, so a
//! vector is converted twice at most. Only a worker's result is made plain again, as it is sent.
//!
//! Invariant: no program can tell the layouts apart, since even `eq?` compares numbers by value.

use std::cell::Cell;
use std::ops::Range;

use kont_abi::object::{self, Kind, MIN_FLAT_LENGTH, WORD_BYTES, format};
use kont_abi::word::{self, Word};

use super::copy::copy;
use super::{Fields, Heap, Value};
use crate::runtime::Stop;

/// An index out of range is a panic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Vector<'h>(Value<'h>);

impl<'h> Vector<'h> {
    #[inline(always)]
    fn header(self) -> &'h Cell<Word> {
        // SAFETY: the object starts with its header.
        unsafe { &*self.0.address().cast() }
    }

    #[inline(always)]
    fn words(self) -> &'h [Cell<Word>] {
        // SAFETY: so many words follow the header, in each layout.
        unsafe { std::slice::from_raw_parts(self.0.address().add(1).cast(), self.len()) }
    }

    fn set_format(self, format: u8) {
        self.header().set(self.header().get() & !0xff | Word::from(format));
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        object::length(self.header().get())
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn is_flat(self) -> bool {
        self.header().get() as u8 == format::FLAT
    }

    /// The elements, unless the vector is flat.
    #[inline(always)]
    pub fn fields(self) -> Option<Fields<'h>> {
        (!self.is_flat()).then_some(Fields(self.0))
    }

    /// An element, or the bare double that a flat vector holds for it.
    #[inline(always)]
    pub fn peek(self, at: usize) -> Result<Value<'h>, f64> {
        let word = self.words()[at].get();
        match self.is_flat() {
            true => Err(f64::from_bits(word)),
            // SAFETY: a vector that is not flat holds values.
            false => Ok(unsafe { Value::from_bits(word) }),
        }
    }

    #[inline(always)]
    pub fn get(self, heap: &'h Heap, at: usize) -> Value<'h> {
        self.peek(at).unwrap_or_else(|double| heap.flonum(double))
    }

    #[inline]
    pub fn iter(self, heap: &'h Heap) -> impl Iterator<Item = Value<'h>> + Clone {
        (0..self.len()).map(move |at| self.get(heap, at))
    }

    /// The bits that stand for `value` if the vector is flat and can stay so. With `None`, it is
    /// not flat now.
    #[inline(always)]
    fn admit(self, heap: &Heap, value: Value<'h>) -> Option<Word> {
        let double = self.is_flat().then(|| value.as_flonum())?;
        if double.is_none() {
            self.unflatten(heap, format::MIXED);
        }
        double.map(f64::to_bits)
    }

    #[inline(always)]
    pub fn set(self, heap: &Heap, at: usize, value: Value<'h>) {
        let slot = &self.words()[at];
        match self.admit(heap, value) {
            Some(bits) => slot.set(bits),
            // SAFETY: it is a slot of a vector that holds values.
            None => unsafe { heap.store(slot.as_ptr(), value.bits()) },
        }
    }

    #[inline]
    pub fn fill(self, heap: &Heap, range: Range<usize>, value: Value<'h>) {
        match self.admit(heap, value) {
            Some(bits) => self.words()[range].iter().for_each(|slot| slot.set(bits)),
            None => Fields(self.0).fill(heap, range, value),
        }
    }

    /// Copies a range of `source` to index `at`. The two may overlap.
    pub fn copy_from(self, heap: &'h Heap, at: usize, source: Vector<'h>, range: Range<usize>) {
        match (self.fields(), source.fields()) {
            (Some(to), Some(from)) => to.copy_from(heap, at, from, range),
            (None, None) => {
                let from = &source.words()[range];
                let to = self.words()[at..at + from.len()].as_ptr().cast_mut();
                // SAFETY: indexing has checked both ranges, and cells may be written through `&`.
                unsafe { copy(from.as_ptr(), to, from.len()) };
            }
            _ => (at..).zip(range).for_each(|(to, at)| self.set(heap, to, source.get(heap, at))),
        }
    }

    /// A new vector of a range of the elements. It is flat if this one is, and it is long enough.
    #[inline]
    pub fn copy(self, heap: &'h Heap, range: Range<usize>) -> Result<Vector<'h>, Stop> {
        let copy = heap.vector(range.len(), Value::small(0))?;
        if self.is_flat() && range.len() >= MIN_FLAT_LENGTH {
            copy.set_format(format::FLAT);
        }
        copy.copy_from(heap, 0, self, range);
        Ok(copy)
    }

    /// Makes the vector flat if it can be, and says whether it is. Where it is not, finding that out
    /// is quick, or happens only once.
    ///
    /// # Safety
    /// No [`Fields`] of it are in use, and no compiled code takes it to be plain.
    pub unsafe fn flatten(self, heap: &Heap) -> bool {
        let is_plain = self.header().get() as u8 == format::TRACED;
        if !is_plain || self.len() < MIN_FLAT_LENGTH || heap.is_frozen(self.0) {
            return self.is_flat();
        }
        // SAFETY: the vector is plain, and each word is read before it is converted.
        let double = |slot: &Cell<Word>| unsafe { Value::from_bits(slot.get()) }.as_flonum();
        let words = self.words();
        // A vector that is still being filled is asked about again later.
        if [0, words.len() / 2, words.len() - 1].iter().any(|&at| double(&words[at]).is_none()) {
            return false;
        }
        let are_tagged = word::is_flonum(words.iter().fold(!0, |all, slot| all & slot.get()));
        if are_tagged {
            words.iter().for_each(|slot| slot.set(word::flonum_value(slot.get()).to_bits()));
        } else if words.iter().all(|slot| double(slot).is_some()) {
            words.iter().for_each(|slot| slot.set(double(slot).expect("a flonum").to_bits()));
        } else {
            self.set_format(format::MIXED);
            return false;
        }
        self.set_format(format::FLAT);
        if !heap.in_nursery(self.0.address() as usize) {
            heap.flattened.borrow_mut().push(self.0.bits());
        }
        true
    }

    /// Turns the doubles of a flat vector back into values, under a format that says so.
    #[cold]
    #[inline(never)]
    pub(super) fn unflatten(self, heap: &Heap, format: u8) {
        // The heap's limit may end this, so nothing changes until all the boxes are there.
        let doubles = self.words().iter().map(|slot| f64::from_bits(slot.get()));
        let needs_box = |&double: &f64| word::flonum(double).is_none();
        let boxes: Vec<Value> = doubles.filter(needs_box).map(|it| heap.flonum(it)).collect();
        let mut unused = boxes.iter();
        for slot in self.words() {
            let tagged = word::flonum(f64::from_bits(slot.get()));
            slot.set(tagged.unwrap_or_else(|| unused.next().expect("a box for each").bits()));
        }
        self.set_format(format);
        if !boxes.is_empty() {
            heap.remember_run(self.0.address().wrapping_add(1), self.len());
        }
    }
}

/// The old vectors that have become flat since the last collection, by address. The write barrier
/// may have noted some of their slots before, and those hold no values now.
pub(super) struct Flattened(Vec<Range<*mut Word>>);

impl Flattened {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn holds(&self, slot: *mut Word) -> bool {
        let next = self.0.partition_point(|range| range.end <= slot);
        self.0.get(next).is_some_and(|range| range.start <= slot)
    }
}

impl Heap {
    pub(super) fn take_flattened(&self) -> Flattened {
        // SAFETY: they are old vectors, which stay where they are until a major collection.
        let vectors =
            self.flattened.take().into_iter().map(|it| Vector(unsafe { Value::from_bits(it) }));
        let slots = |vector: Vector| {
            let first = vector.0.address().wrapping_add(1);
            first..first.wrapping_add(vector.len())
        };
        let mut ranges: Vec<_> = vectors.filter(|vector| vector.is_flat()).map(slots).collect();
        ranges.sort_unstable_by_key(|range| range.start);
        Flattened(ranges)
    }

    pub fn vector_from<'h>(&'h self, values: &[Value<'h>]) -> Vector<'h> {
        Vector(self.fields(Kind::Vector, values).0)
    }

    #[inline]
    pub fn vector<'h>(&'h self, len: usize, fill: Value<'h>) -> Result<Vector<'h>, Stop> {
        // Most vectors are short, and a fixed fill beats a loop.
        const SHORT: usize = 7;
        if len <= SHORT {
            // SAFETY: the vector is young, so it needs no barrier, and the nursery has slack beyond
            // its last object.
            unsafe {
                let vector = self.object(Kind::Vector.header(len), word::VECTOR);
                vector.address().add(1).cast::<[Value; SHORT]>().write([fill; SHORT]);
                return Ok(Vector(vector));
            }
        }
        self.check_room(len, WORD_BYTES)?;
        // SAFETY: `fill` writes every slot, with the barrier.
        let fields = Fields(unsafe { self.object(Kind::Vector.header(len), word::VECTOR) });
        fields.fill(self, 0..len, fill);
        Ok(Vector(fields.0))
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_vector(self) -> Option<Vector<'h>> {
        (self.tag() == word::VECTOR).then_some(Vector(self))
    }
}

impl<'h> From<Vector<'h>> for Value<'h> {
    #[inline(always)]
    fn from(vector: Vector<'h>) -> Self {
        vector.0
    }
}
