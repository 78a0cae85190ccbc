//! Allocation from Rust.
//!
//! Invariant: allocating never collects. The nursery just grows past its limit, and the engine's
//! next poll collects.

use kont_abi::object::{self, Kind, WORD_BYTES, format};
use kont_abi::word::{self, Word};

use super::object::takes_any_values;
use super::{FOREIGN, Fields, Heap, Pair, Raw, Value, large};
use crate::runtime::{RecordType, Stop};

/// The unwinding that ends a primitive which has filled the whole heap, or has met another limit
/// deep inside. It spares every `cons` a `Result`; [`Exhausted::catch`] turns it into its [`Stop`].
pub struct Exhausted(Stop);

/// However small the heap's limit, there is so much scratch memory, since any program needs some.
const MIN_SCRATCH: usize = 32 << 20;

impl Stop {
    /// Unwinds to the nearest [`Exhausted::catch`].
    #[cold]
    pub fn unwind(self) -> ! {
        std::panic::resume_unwind(Box::new(Exhausted(self)))
    }
}

impl Exhausted {
    /// Does `work`, and turns that unwinding into an error.
    #[inline]
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Stop> {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(Exhausted::caught)
    }

    #[cold]
    #[inline(never)]
    fn caught(payload: Box<dyn std::any::Any + Send>) -> Stop {
        payload.downcast::<Exhausted>().unwrap_or_else(|other| std::panic::resume_unwind(other)).0
    }
}

impl Heap {
    /// Refuses `count` things of `bytes` each if the limit could never hold them. A primitive asks
    /// before it takes memory by a number that the program chose.
    #[inline]
    pub fn check_room(&self, count: usize, bytes: usize) -> Result<(), Stop> {
        match count.checked_mul(bytes) {
            Some(total) if total <= self.settings.max_bytes => Ok(()),
            _ => Err(Stop::HeapLimit),
        }
    }

    /// The most memory that one operation may take outside the heap.
    #[inline]
    pub fn max_scratch(&self) -> usize {
        self.settings.max_bytes.max(MIN_SCRATCH)
    }

    /// Refuses more than [`Heap::max_scratch`].
    #[inline]
    pub fn check_scratch(&self, bytes: usize) -> Result<(), Stop> {
        if bytes <= self.max_scratch() { Ok(()) } else { Err(Stop::HeapLimit) }
    }

    /// The same for a collection that has this capacity. It counts twice, since it is copied when
    /// it grows.
    #[inline]
    pub fn check_growing<T>(&self, capacity: usize) -> Result<(), Stop> {
        self.check_scratch(capacity.saturating_mul(2 * size_of::<T>()))
    }

    #[cold]
    #[inline(never)]
    fn extend_nursery(&self, end: usize) {
        let bytes = end - self.nursery;
        if bytes > self.nursery_room() || self.commit_nursery(bytes).is_err() {
            Stop::HeapLimit.unwind();
        }
    }

    /// Takes words from the nursery.
    #[inline(always)]
    pub(super) fn bump(&self, words: usize) -> *mut Word {
        let start = self.context().heap_top.get();
        let end = start + words * WORD_BYTES;
        if end > self.nursery_end.get() {
            self.extend_nursery(end);
        }
        self.context().heap_top.set(end);
        start as *mut Word
    }

    /// An object with this header.
    ///
    /// # Safety
    /// The caller writes the whole payload before it is read or collected. A large object is old
    /// from birth, so the slots that are given young values must be remembered.
    #[inline(always)]
    pub unsafe fn object(&self, header: Word, tag: Word) -> Value<'_> {
        let words = 1 + object::payload_words(header);
        let address = if words < large::WORDS {
            self.bump(words)
        } else {
            self.allocate_large(words, header).unwrap_or_else(|stop| stop.unwind())
        };
        // SAFETY: the words are fresh, and the caller completes the object.
        unsafe {
            address.write(header);
            Value::from_bits(address as Word + tag)
        }
    }

    #[inline(always)]
    pub fn pair<'h>(&'h self, car: Value<'h>, cdr: Value<'h>) -> Pair<'h> {
        debug_assert!(self.owns(car) && self.owns(cdr), "{FOREIGN}");
        let address = self.bump(2);
        // SAFETY: both words are fresh, and both are written.
        unsafe {
            address.cast::<[Value; 2]>().write([car, cdr]);
            Pair(Value::from_bits(address as Word + word::PAIR))
        }
    }

    #[inline(always)]
    pub fn cons<'h>(&'h self, car: Value<'h>, cdr: Value<'h>) -> Value<'h> {
        self.pair(car, cdr).into()
    }

    #[inline]
    pub fn list<'h>(&'h self, items: impl IntoIterator<Item = Value<'h>>) -> Value<'h> {
        self.list_onto(items, Value::NIL)
    }

    /// The items, in order, in front of `tail`.
    #[inline]
    pub fn list_onto<'h>(
        &'h self,
        items: impl IntoIterator<Item = Value<'h>>,
        tail: Value<'h>,
    ) -> Value<'h> {
        let mut list = tail;
        let mut link = (&raw mut list).cast::<Word>();
        for item in items {
            let pair = self.cons(item, tail);
            // SAFETY: `link` is `list` or the cdr of a young pair, which needs no barrier.
            unsafe { link.write(pair.bits()) };
            link = pair.address().wrapping_add(1);
        }
        list
    }

    /// An object of a kind that [takes](takes_any_values) any values, and so many of them.
    #[inline(always)]
    pub fn fields<'h>(&'h self, kind: Kind, values: &[Value<'h>]) -> Fields<'h> {
        assert!(kind.format() == format::TRACED && takes_any_values(kind));
        assert!(kind.field_count().is_none_or(|count| count == values.len()));
        // SAFETY: both come from the kind, which has been tested.
        unsafe { self.copy_values(kind.header(values.len()), kind.tag(), values) }
    }

    pub(super) fn wide_string<'h>(&'h self, points: Raw<'h, u32>) -> Value<'h> {
        // SAFETY: that is what a wide string holds.
        unsafe { self.copy_values(Kind::WideString.header(1), word::OBJECT, &[points.into()]) }
            .into()
    }

    #[inline]
    pub fn record<'h>(&'h self, of: RecordType, values: &[Value<'h>]) -> Fields<'h> {
        assert_eq!(of.field_count(), values.len());
        // SAFETY: the count has been tested, and a record takes any values.
        unsafe { self.copy_values(of.header(), word::OBJECT, values) }
    }

    /// # Safety
    /// The header counts `values`, and goes with the tag and with them.
    #[inline(always)]
    unsafe fn copy_values<'h>(
        &'h self,
        header: Word,
        tag: Word,
        values: &[Value<'h>],
    ) -> Fields<'h> {
        debug_assert!(values.iter().all(|&value| self.owns(value)), "{FOREIGN}");
        // SAFETY: the header counts `values`, which are written and remembered at once.
        unsafe {
            let value = self.object(header, tag);
            let slots = value.address().add(1);
            slots.copy_from_nonoverlapping(values.as_ptr().cast(), values.len());
            self.remember_run(slots, values.len());
            Fields(value)
        }
    }

    /// What `(values …)` returns: one value stands for itself.
    #[inline]
    pub fn values<'h>(&'h self, values: &[Value<'h>]) -> Value<'h> {
        if let [one] = values { *one } else { self.fields(Kind::Values, values).into() }
    }

    #[inline(always)]
    pub fn flonum(&self, x: f64) -> Value<'_> {
        match word::flonum(x) {
            Some(word) => Value::immediate(word),
            None => self.raw_from(Kind::Flonum, &[x]).into(),
        }
    }
}
