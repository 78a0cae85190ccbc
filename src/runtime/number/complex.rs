//! The top of the tower: any number, as a real and an imaginary part.
//!
//! Invariant: a real number has an exact zero as its imaginary part, and that zero takes no part
//! in arithmetic, where it could turn an infinity into a NaN or change the sign of a zero.

use super::inexact_complex::InexactComplex;
use super::{Real, parts};
use crate::runtime::primitive::IntoValue;
use crate::runtime::{Kind, Runtime, Value};

#[derive(Clone, Copy)]
pub struct Number<'h> {
    pub(super) re: Real<'h>,
    pub(super) im: Real<'h>,
}

impl<'h> Number<'h> {
    #[inline(always)]
    pub fn of(value: Value<'h>) -> Option<Self> {
        match Real::of(value) {
            Some(real) => Some(real.into()),
            None => Self::of_complex(value),
        }
    }

    fn of_complex(value: Value<'h>) -> Option<Self> {
        let (re, im) = parts(value)?;
        Some(Number { re: Real::of(re)?, im: Real::of(im)? })
    }

    #[inline]
    pub fn rectangular(re: Real<'h>, im: Real<'h>) -> Self {
        let keep = im.is_exact_zero() || re.both(im);
        Number { re: re.exact_if(keep), im: im.exact_if(keep) }
    }

    pub fn polar(magnitude: Real<'h>, angle: Real<'h>) -> Self {
        if angle.is_exact_zero() || magnitude.is_exact_zero() {
            return magnitude.into();
        }
        InexactComplex::polar(magnitude.to_f64(), angle.to_f64()).into()
    }

    #[inline]
    pub fn parts(self) -> [Real<'h>; 2] {
        [self.re, self.im]
    }

    #[inline]
    pub fn to_real(self) -> Option<Real<'h>> {
        self.im.is_exact_zero().then_some(self.re)
    }

    #[inline]
    pub fn is_exact(self) -> bool {
        self.re.is_exact()
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    /// `None` if a part is an infinity or a NaN.
    pub fn to_exact(self, rt: &'h Runtime) -> Option<Self> {
        let (re, im) = (self.re.to_exact(rt)?, self.im.to_exact(rt)?);
        Some(Number { re: Real::Exact(re), im: Real::Exact(im) })
    }

    #[inline]
    pub fn to_inexact(self) -> Self {
        Self::rectangular(self.re.exact_if(false), self.im)
    }

    pub(super) fn to_doubles(self) -> InexactComplex {
        InexactComplex { re: self.re.to_f64(), im: self.im.to_f64() }
    }

    pub fn equals(self, rt: &'h Runtime, other: Self) -> bool {
        let same = |a: Real<'h>, b| a.compare(rt, b).is_some_and(|order| order.is_eq());
        same(self.re, other.re) && same(self.im, other.im)
    }

    pub fn negate(self, rt: &'h Runtime) -> Self {
        self.map(|part| part.negate(rt))
    }

    pub fn add(self, rt: &'h Runtime, other: Self) -> Self {
        let im = match (self.to_real(), other.to_real()) {
            (_, Some(_)) => self.im,
            (Some(_), _) => other.im,
            _ => self.im.add(rt, other.im),
        };
        Self::rectangular(self.re.add(rt, other.re), im)
    }

    pub fn subtract(self, rt: &'h Runtime, other: Self) -> Self {
        let im = match (self.to_real(), other.to_real()) {
            (_, Some(_)) => self.im,
            (Some(_), _) => other.im.negate(rt),
            _ => self.im.subtract(rt, other.im),
        };
        Self::rectangular(self.re.subtract(rt, other.re), im)
    }

    pub fn multiply(self, rt: &'h Runtime, other: Self) -> Self {
        match (self.to_real(), other.to_real()) {
            (_, Some(factor)) => self.map(|part| part.multiply(rt, factor)),
            (Some(factor), _) => other.map(|part| factor.multiply(rt, part)),
            _ if self.re.both(other.re) => Number {
                re: self.re.multiply(rt, other.re).subtract(rt, self.im.multiply(rt, other.im)),
                im: self.re.multiply(rt, other.im).add(rt, self.im.multiply(rt, other.re)),
            },
            _ => match self.exact_if_far(rt, other) {
                Some((a, b)) => a.multiply(rt, b).to_doubles().into(),
                None => (self.to_doubles() * other.to_doubles()).into(),
            },
        }
    }

    /// `None` for an exact number over an exact zero.
    pub fn divide(self, rt: &'h Runtime, other: Self) -> Option<Self> {
        let exact = self.re.both(other.re);
        match other.to_real() {
            Some(divisor) if exact && divisor.is_zero() => None,
            Some(divisor) => Some(self.map(|part| part.divide(rt, divisor))),
            None if exact => {
                let conjugate = Number { im: other.im.negate(rt), ..other };
                self.multiply(rt, conjugate).divide(rt, other.norm(rt).into())
            }
            None => Some(match self.exact_if_far(rt, other).and_then(|(a, b)| a.divide(rt, b)) {
                Some(quotient) => quotient.to_doubles().into(),
                None => (self.to_doubles() / other.to_doubles()).into(),
            }),
        }
    }

    /// Both operands made exact, if a part of one is beyond the range of doubles. The result may
    /// still be within it.
    fn exact_if_far(self, rt: &'h Runtime, other: Self) -> Option<(Self, Self)> {
        let is_far = |z: Self| z.parts().iter().any(|part| part.to_f64_in_range().is_none());
        if is_far(self) || is_far(other) { self.to_exact(rt).zip(other.to_exact(rt)) } else { None }
    }

    /// The square of the magnitude.
    pub(super) fn norm(self, rt: &'h Runtime) -> Real<'h> {
        self.re.multiply(rt, self.re).add(rt, self.im.multiply(rt, self.im))
    }

    /// Changes each part that the number has.
    #[inline]
    fn map(self, change: impl Fn(Real<'h>) -> Real<'h>) -> Self {
        match self.to_real() {
            Some(real) => change(real).into(),
            None => Self::rectangular(change(self.re), change(self.im)),
        }
    }
}

impl<'h> From<Real<'h>> for Number<'h> {
    #[inline]
    fn from(re: Real<'h>) -> Self {
        Number { re, im: Real::ZERO }
    }
}

impl From<f64> for Number<'_> {
    #[inline]
    fn from(x: f64) -> Self {
        Real::Inexact(x).into()
    }
}

impl From<InexactComplex> for Number<'_> {
    #[inline]
    fn from(z: InexactComplex) -> Self {
        Number { re: Real::Inexact(z.re), im: Real::Inexact(z.im) }
    }
}

impl<'h> IntoValue<'h> for Number<'h> {
    #[inline(always)]
    fn into_value(self, rt: &'h Runtime) -> Value<'h> {
        match self.to_real() {
            Some(real) => real.into_value(rt),
            None => rt.fields(Kind::Complex, &self.parts().map(|part| part.into_value(rt))).into(),
        }
    }
}
