//! Real numbers, and the rules for mixing exact with inexact ones.
//!
//! Invariant: arithmetic with an inexact operand is inexact, and converts the other operand first.
//! A comparison converts the opposite way, which loses nothing, so that it is transitive.

use std::cmp::Ordering;

use super::{Integer, Rational, Rounding, flonum};
use crate::runtime::primitive::IntoValue;
use crate::runtime::{Result, Runtime, Value};

#[derive(Clone, Copy)]
pub enum Real<'h> {
    Exact(Rational<'h>),
    Inexact(f64),
}

use Real::{Exact, Inexact};

impl<'h> Real<'h> {
    pub const ZERO: Self = Exact(Rational::whole(Integer::ZERO));
    pub const ONE: Self = Exact(Rational::whole(Integer::ONE));

    #[inline(always)]
    pub fn of(value: Value<'h>) -> Option<Self> {
        match value.as_flonum() {
            Some(x) => Some(Inexact(x)),
            None => Rational::of(value).map(Exact),
        }
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Exact(q) => q.to_f64(),
            Inexact(x) => x,
        }
    }

    /// `None` for an infinity or a NaN.
    #[inline]
    pub fn to_exact(self, rt: &'h Runtime) -> Option<Rational<'h>> {
        match self {
            Exact(q) => Some(q),
            Inexact(x) => Rational::from_f64(rt, x),
        }
    }

    #[inline]
    pub fn as_exact_integer(self) -> Option<Integer<'h>> {
        if let Exact(q) = self { q.to_integer() } else { None }
    }

    /// The same number, made inexact unless `exact`.
    #[inline]
    pub fn exact_if(self, exact: bool) -> Self {
        if exact { self } else { Inexact(self.to_f64()) }
    }

    #[inline]
    pub fn is_exact(self) -> bool {
        matches!(self, Exact(_))
    }

    #[inline]
    pub fn is_exact_zero(self) -> bool {
        matches!(self, Exact(q) if q.is_zero())
    }

    pub fn is_integer(self) -> bool {
        match self {
            Exact(q) => q.to_integer().is_some(),
            Inexact(x) => flonum::is_integer(x),
        }
    }

    pub fn is_nan(self) -> bool {
        matches!(self, Inexact(x) if x.is_nan())
    }

    pub fn is_infinite(self) -> bool {
        matches!(self, Inexact(x) if x.is_infinite())
    }

    pub fn is_finite(self) -> bool {
        !self.is_nan() && !self.is_infinite()
    }

    /// How the number compares with zero.
    #[inline]
    pub fn sign(self) -> Option<Ordering> {
        match self {
            Exact(q) => Some(q.numerator.compare(Integer::ZERO)),
            Inexact(x) => x.partial_cmp(&0.0),
        }
    }

    pub fn is_zero(self) -> bool {
        self.sign() == Some(Ordering::Equal)
    }

    pub fn is_negative(self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// `None` if either is a NaN.
    pub fn compare(self, rt: &'h Runtime, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Exact(a), Exact(b)) => Some(a.compare(rt, b)),
            (Inexact(a), Inexact(b)) => a.partial_cmp(&b),
            (Inexact(_), Exact(_)) => other.compare(rt, self).map(Ordering::reverse),
            (Exact(a), Inexact(b)) => match Rational::from_f64(rt, b) {
                Some(b) => Some(a.compare(rt, b)),
                None => 0.0.partial_cmp(&b),
            },
        }
    }

    pub fn negate(self, rt: &'h Runtime) -> Self {
        match self {
            Exact(q) => Exact(q.negate(rt)),
            Inexact(x) => Inexact(-x),
        }
    }

    pub fn abs(self, rt: &'h Runtime) -> Self {
        match self {
            Exact(q) => Exact(if q.is_negative() { q.negate(rt) } else { q }),
            Inexact(x) => Inexact(x.abs()),
        }
    }

    pub fn add(self, rt: &'h Runtime, other: Self) -> Self {
        self.combine(rt, other, |a, b| Some(a.add(rt, b)), |a, b| a + b)
    }

    pub fn subtract(self, rt: &'h Runtime, other: Self) -> Self {
        self.combine(rt, other, |a, b| Some(a.add(rt, b.negate(rt))), |a, b| a - b)
    }

    pub fn multiply(self, rt: &'h Runtime, other: Self) -> Self {
        let is_zero = |a: Rational, b: Rational| (a.is_zero() || b.is_zero()) && !self.both(other);
        self.combine(rt, other, |a, b| (!is_zero(a, b)).then(|| a.multiply(rt, b)), |a, b| a * b)
    }

    /// If both are exact, the divisor is not zero.
    pub fn divide(self, rt: &'h Runtime, other: Self) -> Self {
        let is_zero = |a: Rational, b: Rational| (a.is_zero() || b.is_zero()) && !self.both(other);
        let exact = |a: Rational<'h>, b: Rational<'h>| a.multiply(rt, b.reciprocal(rt));
        self.combine(rt, other, |a, b| (!is_zero(a, b)).then(|| exact(a, b)), |a, b| a / b)
    }

    /// Whether both are exact.
    #[inline]
    pub fn both(self, other: Self) -> bool {
        self.is_exact() && other.is_exact()
    }

    /// `exact` declines where an inexact zero decides the result, whose sign it would lose.
    #[inline]
    fn combine(
        self,
        rt: &'h Runtime,
        other: Self,
        exact: impl Fn(Rational<'h>, Rational<'h>) -> Option<Rational<'h>>,
        inexact: impl Fn(f64, f64) -> f64,
    ) -> Self {
        if !self.both(other)
            && let (Some(a), Some(b)) = (self.to_f64_in_range(), other.to_f64_in_range())
        {
            return Inexact(inexact(a, b));
        }
        // An exact operand beyond the range of doubles may still give a result within it.
        let result = self.to_exact(rt).zip(other.to_exact(rt)).and_then(|(a, b)| exact(a, b));
        let stand_in = |x: Self| x.to_f64_in_range().unwrap_or(1.0_f64.copysign(x.to_f64()));
        match result {
            Some(q) => Exact(q).exact_if(self.both(other)),
            None => Inexact(inexact(stand_in(self), stand_in(other))),
        }
    }

    /// The nearest double, unless the conversion overflows or underflows.
    pub(super) fn to_f64_in_range(self) -> Option<f64> {
        let x = self.to_f64();
        (x.is_normal() || !self.is_exact() || self.is_exact_zero()).then_some(x)
    }

    #[inline]
    pub fn round(self, rt: &'h Runtime, rounding: Rounding) -> Self {
        match self {
            Exact(q) => q.round(rt, rounding).into(),
            Inexact(x) => Inexact(flonum::round(x, rounding)),
        }
    }

    pub fn rationalize(self, rt: &'h Runtime, tolerance: Self) -> Result<'h, Self> {
        Ok(match (self.to_exact(rt), tolerance.abs(rt).to_exact(rt)) {
            (Some(q), Some(by)) => Exact(q.simplest_within(rt, by)?).exact_if(self.both(tolerance)),
            (Some(_), None) if tolerance.is_infinite() => Inexact(0.0),
            (None, Some(_)) => self,
            _ => Inexact(f64::NAN),
        })
    }
}

impl<'h> From<Integer<'h>> for Real<'h> {
    #[inline]
    fn from(integer: Integer<'h>) -> Self {
        Exact(Rational::whole(integer))
    }
}

impl<'h> IntoValue<'h> for Real<'h> {
    #[inline(always)]
    fn into_value(self, rt: &'h Runtime) -> Value<'h> {
        match self {
            Exact(q) => q.to_value(rt),
            Inexact(x) => rt.flonum(x),
        }
    }
}
