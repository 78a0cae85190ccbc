//! Views of the objects that hold bytes: numeric vectors, the text of strings, and bignums.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use kont_abi::object::{self, Kind, format};

use super::copy::copy;
use super::{Heap, Value};
use crate::runtime::Stop;
use crate::runtime::numeric_vector::Fixnum;

/// An element of a raw object.
///
/// # Safety
/// Every bit pattern is a valid value of the type, and its alignment is at most a word's.
pub unsafe trait Plain: Copy + 'static {}

/// # Safety
/// Nothing writes to `cells` while the result is in use.
#[inline(always)]
pub(super) unsafe fn as_plain<T: Plain>(cells: &[Cell<T>]) -> &[T] {
    // SAFETY: a cell is laid out as its content, and the caller rules out writes.
    unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
}

macro_rules! plain {
    ($($type:ty),*) => {$(
        // SAFETY: a machine number has no invalid bits.
        unsafe impl Plain for $type {}
    )*};
}
plain!(u8, i8, u16, i16, u32, i32, u64, i64, Fixnum, f32, f64);

/// A raw object seen as elements of type `T`. An index out of range is a panic.
#[derive(Clone, Copy)]
pub struct Raw<'h, T>(pub(super) Value<'h>, pub(super) PhantomData<T>);

impl<'h, T: Plain> Raw<'h, T> {
    #[inline(always)]
    pub fn len(self) -> usize {
        // SAFETY: the object starts with its header.
        object::length(unsafe { *self.0.address() }) / size_of::<T>()
    }

    #[inline(always)]
    pub fn cells(self) -> &'h [Cell<T>] {
        // SAFETY: the header counts that many bytes, which `Plain` lets us read as `T`.
        unsafe { std::slice::from_raw_parts(self.0.address().add(1).cast(), self.len()) }
    }

    /// Copies a range of `source` to index `at`. The two may overlap.
    #[inline]
    pub fn copy_from(self, at: usize, source: Raw<'h, T>, range: Range<usize>) {
        let from = &source.cells()[range];
        let to = &self.cells()[at..at + from.len()];
        // SAFETY: indexing has checked both ranges, and cells may be written through `&`.
        unsafe { copy(from.as_ptr(), to.as_ptr().cast_mut(), from.len()) };
    }

    /// Copies `elements` to index `at`.
    #[inline]
    pub fn write(self, at: usize, elements: &[T]) {
        let to = &self.cells()[at..at + elements.len()];
        // SAFETY: indexing has checked the range, and cells may be written through `&`.
        unsafe { copy(elements.as_ptr(), to.as_ptr().cast_mut().cast(), to.len()) };
    }
}

impl<'h, T> From<Raw<'h, T>> for Value<'h> {
    #[inline(always)]
    fn from(raw: Raw<'h, T>) -> Self {
        raw.0
    }
}

#[inline(always)]
const fn is_plain(kind: Kind) -> bool {
    use Kind::{External, NarrowString, NegativeBignum, PositiveBignum};
    kind.format() == format::RAW
        && !matches!(kind, External | NarrowString | PositiveBignum | NegativeBignum)
}

impl<'h> Value<'h> {
    /// The object, if it is of this kind, which must be a flonum or a numeric vector.
    #[inline(always)]
    pub fn as_raw<T: Plain>(self, kind: Kind) -> Option<Raw<'h, T>> {
        assert!(is_plain(kind));
        self.is(kind).then_some(Raw(self, PhantomData))
    }

    /// Whether a bignum is negative, and its limbs.
    #[inline(always)]
    pub fn as_bignum(self) -> Option<(bool, &'h [u64])> {
        let negative = match self.kind()? {
            Kind::PositiveBignum => false,
            Kind::NegativeBignum => true,
            _ => return None,
        };
        let len = Raw::<u64>(self, PhantomData).len();
        // SAFETY: the header counts the limbs, and no view can write them: see `is_plain`.
        Some((negative, unsafe { std::slice::from_raw_parts(self.address().add(1), len) }))
    }
}

impl Heap {
    /// The integer whose limbs `fill` writes over `capacity` stale ones. Leading zeros are dropped,
    /// and what fits a fixnum becomes one.
    #[inline(always)]
    pub fn integer(
        &self,
        negative: bool,
        capacity: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Value<'_> {
        let kind = if negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
        // SAFETY: mapped memory always holds valid limbs, and nothing else points to these yet.
        let (value, limbs) = unsafe {
            let value = self.object(kind.header(capacity * size_of::<u64>()), kind.tag());
            (value, std::slice::from_raw_parts_mut(value.address().add(1), capacity))
        };
        fill(limbs);
        let len = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        if len <= 1
            && let Ok(n) = i64::try_from(limbs.first().copied().unwrap_or(0))
            && let Some(fixnum) = Value::fixnum(if negative { -n } else { n })
        {
            return fixnum;
        }
        // SAFETY: the object only shrinks, and the zeros that it leaves behind scan as fixnums.
        unsafe { value.address().write(kind.header(len * size_of::<u64>())) };
        value
    }

    /// A numeric vector of `len` zeros.
    #[inline]
    pub fn raw<T: Plain>(&self, kind: Kind, len: usize) -> Result<Raw<'_, T>, Stop> {
        assert!(is_plain(kind) && kind != Kind::Flonum);
        self.zeroed(kind, len)
    }

    /// A raw object that holds a copy of `elements`.
    #[inline]
    pub fn raw_from<T: Plain>(&self, kind: Kind, elements: &[T]) -> Raw<'_, T> {
        assert!(
            is_plain(kind) && (kind != Kind::Flonum || size_of_val(elements) == size_of::<f64>())
        );
        self.copied(kind, elements)
    }

    /// # Safety
    /// As for [`Heap::object`].
    #[inline(always)]
    unsafe fn raw_object(&self, kind: Kind, bytes: usize) -> Value<'_> {
        // SAFETY: either way the header is written, and the caller completes the object.
        unsafe {
            match self.is_born_fixed(kind) {
                true => {
                    Value::from_bits(self.allocate_fixed(kind.header(bytes)) as u64 + kind.tag())
                }
                false => self.object(kind.header(bytes), kind.tag()),
            }
        }
    }

    #[inline]
    pub(super) fn zeroed<T: Plain>(&self, kind: Kind, len: usize) -> Result<Raw<'_, T>, Stop> {
        self.check_room(len, size_of::<T>())?;
        // SAFETY: the payload is written at once.
        unsafe {
            let value = self.raw_object(kind, len * size_of::<T>());
            value.address().add(1).cast::<T>().write_bytes(0, len);
            Ok(Raw(value, PhantomData))
        }
    }

    #[inline]
    pub(super) fn copied<T: Plain>(&self, kind: Kind, elements: &[T]) -> Raw<'_, T> {
        // SAFETY: the payload is written at once.
        unsafe {
            let value = self.raw_object(kind, size_of_val(elements));
            copy(elements.as_ptr(), value.address().add(1).cast(), elements.len());
            Raw(value, PhantomData)
        }
    }
}
