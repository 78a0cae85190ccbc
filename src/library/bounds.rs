//! Indices, ranges and lengths as arguments, with the errors for those that do not fit.
//!
//! Invariant: an exact integer that does not fit is out of range, however large or negative it
//! is. Anything else is of the wrong type.

use std::ops::Range;

use crate::runtime::primitive::{FromValue, from_value};
use crate::runtime::{Complaint, ErrorKind, Kind, Raise, Result, Runtime, Value};

/// An exact integer that is meant as a position or a count, and has not been checked as one.
#[derive(Clone, Copy)]
pub struct Index<'h>(Value<'h>);

from_value! { 'h;
    Index<'h>, "an exact integer" => |value| {
        let is_big = || matches!(value.kind(), Some(Kind::PositiveBignum | Kind::NegativeBignum));
        (value.as_fixnum().is_some() || is_big()).then_some(Index(value))
    };
}

impl<'h> Index<'h> {
    /// Beyond every length, if it is negative or a bignum.
    #[inline(always)]
    fn unsigned(self) -> usize {
        self.0.as_fixnum().map_or(usize::MAX, |n| n as usize)
    }

    /// The position of one of `len` elements.
    #[inline(always)]
    pub fn below(self, len: usize) -> Result<'h, usize> {
        if self.unsigned() < len { Ok(self.unsigned()) } else { Err(self.no_such_element(len)) }
    }

    #[cold]
    pub fn no_such_element(self, len: usize) -> Raise<'h> {
        let message = format!("index out of range for length {len}:");
        Raise::error(ErrorKind::OutOfRange, message, [self.0])
            .with_complaint(Complaint::IndexBeyond(len))
    }

    /// A number from `low` to `high`, both included. `what` reads as "a start" does.
    #[inline]
    pub fn between(self, what: &str, low: usize, high: usize) -> Result<'h, usize> {
        let fits = (low..=high).contains(&self.unsigned());
        if fits { Ok(self.unsigned()) } else { Err(self.not_between(what, low, high)) }
    }

    #[cold]
    pub fn not_between(self, what: &str, low: usize, high: usize) -> Raise<'h> {
        self.out_of_range(&format!("{what} from {low} to {high}"))
    }

    #[cold]
    pub fn out_of_range(self, expected: &str) -> Raise<'h> {
        Raise::out_of_range(expected, self.0)
    }

    /// A number that is not negative. A bignum gives `usize::MAX`.
    #[inline]
    pub fn count(self) -> Result<'h, usize> {
        if self.0.as_fixnum().map_or(self.0.is(Kind::NegativeBignum), |n| n < 0) {
            return Err(self.out_of_range("an exact nonnegative integer"));
        }
        Ok(self.unsigned())
    }

    /// The length of a new object whose elements take `bytes` each.
    #[inline]
    pub fn length(self, rt: &Runtime, bytes: usize) -> Result<'h, usize> {
        let count = self.count()?;
        rt.check_room(count, bytes).map_err(|_| no_room(self.0))?;
        Ok(count)
    }
}

impl<'h> From<Index<'h>> for Value<'h> {
    fn from(index: Index<'h>) -> Self {
        index.0
    }
}

/// Refuses `count` elements of `bytes` each, if the heap could never hold them.
#[inline]
pub fn room<'h>(rt: &Runtime, count: usize, bytes: usize) -> Result<'h, usize> {
    Index(count.into()).length(rt, bytes)
}

#[cold]
fn no_room(count: Value<'_>) -> Raise<'_> {
    Raise::error(ErrorKind::Limit, "the heap (--max-heap) cannot hold so many elements:", [count])
}

/// The part of `len` elements that an optional start and end select.
#[inline]
pub fn range<'h>(
    len: usize,
    start: Option<Index<'h>>,
    end: Option<Index<'h>>,
) -> Result<'h, Range<usize>> {
    let start = start.map_or(Ok(0), |start| start.between("a start", 0, len))?;
    Ok(start..end.map_or(Ok(len), |end| end.between("an end", start, len))?)
}

/// The part of `len` elements that a start and a count select.
#[inline]
pub fn counted_range<'h>(
    len: usize,
    start: Index<'h>,
    count: Index<'h>,
) -> Result<'h, Range<usize>> {
    let start = start.between("a start", 0, len)?;
    Ok(start..start + count.between("a count", 0, len - start)?)
}

/// [`range`], for a procedure in Scheme that has its optional arguments in a list.
pub fn listed_range(len: usize, bounds: Value<'_>) -> Result<'_, Range<usize>> {
    let mut indices = bounds.cars().map(Index::check);
    let (start, end) = (indices.next().transpose()?, indices.next().transpose()?);
    if indices.next().is_some() {
        let message = "expected at most a start and an end, got";
        return Err(Raise::error(ErrorKind::Arity, message, [bounds]));
    }
    range(len, start, end)
}

/// Where `count` elements are to be put among `len`.
#[inline]
pub fn destination<'h>(len: usize, at: Index<'h>, count: usize) -> Result<'h, usize> {
    let position = at.between("a position", 0, len)?;
    if count > len - position {
        let message = format!("{count} elements do not fit in length {len} from position");
        return Err(Raise::error(ErrorKind::OutOfRange, message, [at.0]));
    }
    Ok(position)
}
