//! A Scheme value, and the immediates.

use std::marker::PhantomData;

use kont_abi::object::{KIND_SHIFT, Kind};
use kont_abi::word::{self, Word};

use super::Heap;
use crate::runtime::RecordType;

/// A value that stays where it is while the heap is borrowed for `'h`. `==` compares the words,
/// which is `eq?` for all but numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value<'h>(Word, PhantomData<&'h Heap>);

impl<'h> Value<'h> {
    pub const FALSE: Self = Self::immediate(word::FALSE);
    pub const TRUE: Self = Self::immediate(word::TRUE);
    pub const NIL: Self = Self::immediate(word::NIL);
    pub const UNSPECIFIED: Self = Self::immediate(word::UNSPECIFIED);
    pub const EOF: Self = Self::immediate(word::EOF);
    /// What a variable holds before its definition has run.
    pub const UNBOUND: Self = Self::immediate(word::UNBOUND);

    #[inline(always)]
    pub(super) const fn immediate(word: Word) -> Self {
        Value(word, PhantomData)
    }

    /// # Safety
    /// `word` is a value that is live, and will not move, during `'h`.
    #[inline(always)]
    pub unsafe fn from_bits(word: Word) -> Self {
        Value(word, PhantomData)
    }

    #[inline(always)]
    pub fn bits(self) -> Word {
        self.0
    }

    #[inline(always)]
    pub(super) fn tag(self) -> Word {
        self.0 & word::TAG_MASK
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        word::is_pointer(self.0)
    }

    /// Everything but `#f` is true.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self != Self::FALSE
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self == Self::NIL
    }

    #[inline(always)]
    pub const fn small(n: i32) -> Self {
        Self::immediate(word::fixnum(n as i64))
    }

    /// `None` when `n` needs a bignum.
    #[inline(always)]
    pub fn fixnum(n: i64) -> Option<Self> {
        (word::FIXNUM_MIN..=word::FIXNUM_MAX).contains(&n).then(|| Self::immediate(word::fixnum(n)))
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        word::is_fixnum(self.0).then(|| word::fixnum_value(self.0))
    }

    #[inline(always)]
    pub fn as_flonum(self) -> Option<f64> {
        if word::is_flonum(self.0) {
            Some(word::flonum_value(self.0))
        } else {
            self.as_raw::<f64>(Kind::Flonum).map(|boxed| boxed.cells()[0].get())
        }
    }

    #[inline(always)]
    pub fn as_boolean(self) -> Option<bool> {
        (self.0 as u8 == word::BOOLEAN).then(|| self.is_true())
    }

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        let point = (self.0 >> word::PAYLOAD_SHIFT) as u32;
        if self.0 as u8 == word::CHAR { char::from_u32(point) } else { None }
    }

    /// The kind of an object that has a header.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        matches!(self.tag(), word::VECTOR | word::OBJECT).then(|| {
            // SAFETY: these tags point to a header, and only `Kind::header` makes one.
            unsafe { std::mem::transmute::<u8, Kind>((*self.address() >> KIND_SHIFT) as u8) }
        })
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.tag() == kind.tag() && self.kind() == Some(kind)
    }

    /// The first word of the object, if the value is a pointer.
    #[inline(always)]
    pub(super) fn address(self) -> *mut Word {
        (self.0 & !word::TAG_MASK) as *mut Word
    }
}

impl std::fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Value({:#x})", self.0)
    }
}

impl From<()> for Value<'_> {
    fn from((): ()) -> Self {
        Self::UNSPECIFIED
    }
}

impl From<bool> for Value<'_> {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::immediate(word::boolean(truth))
    }
}

impl From<char> for Value<'_> {
    #[inline(always)]
    fn from(c: char) -> Self {
        Self::immediate(word::immediate(word::CHAR, c.into()))
    }
}

impl From<u8> for Value<'_> {
    #[inline(always)]
    fn from(byte: u8) -> Self {
        Self::small(byte.into())
    }
}

/// For lengths and indices, which always fit a fixnum.
impl From<usize> for Value<'_> {
    #[inline(always)]
    fn from(count: usize) -> Self {
        debug_assert!(count <= word::FIXNUM_MAX as usize);
        Self::immediate(word::fixnum(count as i64))
    }
}

impl From<RecordType> for Value<'_> {
    fn from(record_type: RecordType) -> Self {
        Self::immediate(record_type.0)
    }
}

/// `None` is `#f`.
impl<'h, T: Into<Value<'h>>> From<Option<T>> for Value<'h> {
    #[inline(always)]
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::FALSE, Into::into)
    }
}
