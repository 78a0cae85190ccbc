//! The magnitude of a real number as decimal digits, and its rounding.
//!
//! Invariant: the digits have no zero at either end, so zero has none.

use super::Flavour;
use crate::runtime::Runtime;
use crate::runtime::number::{self, Integer, Rational, Rounding};

/// Stands for 0.`digits` × 10^`point`.
#[derive(Clone)]
pub struct Decimal {
    digits: Vec<u8>,
    pub point: i64,
    /// The double of which these are the shortest digits.
    source: Option<f64>,
    /// After so many digits Chez prints `#`, since the double says nothing about the rest.
    significant: usize,
}

impl Decimal {
    fn new(text: &str, point: i64) -> Decimal {
        let significant = text.trim_start_matches('0');
        let digits: Vec<u8> = significant.trim_end_matches('0').into();
        let point =
            if digits.is_empty() { 0 } else { point - (text.len() - significant.len()) as i64 };
        Decimal { digits, point, source: None, significant: usize::MAX }
    }

    /// From the form `d.ddde±n`.
    fn from_scientific(text: &str) -> Decimal {
        let (mantissa, exponent) = text.split_once('e').expect("it has an exponent");
        Decimal::new(&mantissa.replace('.', ""), exponent.parse::<i64>().expect("an integer") + 1)
    }

    /// The shortest digits that read back as the finite number `x`.
    pub fn of_double(x: f64, flavour: Flavour) -> Decimal {
        let x = x.abs();
        let shortest = Decimal { source: Some(x), ..Decimal::from_scientific(&format!("{x:e}")) };
        match flavour {
            Flavour::Chez if x > 0.0 => {
                Decimal { significant: shortest.significant(x), ..shortest }
            }
            _ => shortest,
        }
    }

    /// Enough digits of an exact number to round it to so many decimals.
    pub fn of_exact<'h>(rt: &'h Runtime, exact: Rational<'h>, decimals: usize) -> Decimal {
        let scaled =
            exact.numerator().abs(rt).multiply(rt, Integer::power_of_ten(rt, decimals + 1));
        let (quotient, rest) = scaled.divide(rt, exact.denominator(), Rounding::Floor);
        let mut text = String::new();
        number::format(rt, quotient.into(), 10, &mut text);
        let point = text.len() as i64 - decimals as i64 - 1;
        // One more digit tells a tie from what only starts as one.
        text.push(if rest.is_zero() { '0' } else { '1' });
        Decimal::new(&text, point)
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    pub fn digit_count(&self) -> usize {
        self.digits.len()
    }

    /// How many digits follow the point.
    pub fn decimals(&self) -> usize {
        (self.digits.len() as i64 - self.point).max(0) as usize
    }

    /// Multiplied by a power of ten.
    pub fn scaled(self, exponent: i64) -> Decimal {
        Decimal { point: if self.is_zero() { 0 } else { self.point + exponent }, ..self }
    }

    /// How far the true value of `x` lies above these digits, in units of 10^`point`.
    fn error(&self, x: f64) -> f64 {
        const DIGITS: usize = 36;
        let exact = Decimal::from_scientific(&format!("{x:.*e}", DIGITS - 1));
        let point = Decimal::from_scientific(&format!("{x:e}")).point;
        let as_integer = |decimal: &Decimal, shift: i64| {
            let digits = (0..DIGITS as i64).map(|at| decimal.digit(at - shift));
            digits.fold(0, |n, digit| 10 * n + i128::from(digit - b'0'))
        };
        (as_integer(&exact, point - exact.point) - as_integer(self, 0)) as f64
            / 10_f64.powi(DIGITS as i32)
    }

    /// The number of digits after which any others would still read back as `x`.
    fn significant(&self, x: f64) -> usize {
        let half_gap = (x.next_up() - x).log10() - 2_f64.log10() - self.point as f64;
        let slack = self.error(x) + 10_f64.powf(half_gap);
        (-slack.log10()).ceil().clamp(self.digits.len() as f64, 20.0) as usize
    }

    fn digit(&self, at: i64) -> u8 {
        usize::try_from(at).ok().and_then(|at| self.digits.get(at).copied()).unwrap_or(b'0')
    }

    /// Rounded to so many decimals. Where the digits end in a tie, SRFI 48 goes to even and Guile
    /// goes up. The others go up unless the double itself is below the tie, as 2.675 is.
    pub fn rounded(&self, decimals: usize, flavour: Flavour) -> Decimal {
        if self.decimals() <= decimals {
            return self.clone();
        }
        let kept = self.point + decimals as i64;
        let is_tie = self.decimals() == decimals + 1 && self.digit(kept) == b'5';
        let goes_up = match flavour {
            Flavour::Srfi48 if is_tie => self.digit(kept - 1) % 2 == 1,
            // Chez takes the side with fewer digits, so that 10.5 gives 10.
            Flavour::Chez if is_tie && kept > 0 && self.digit(kept - 1) == b'0' => {
                self.source.is_some_and(|x| self.error(x) > 0.0)
            }
            Flavour::Everyday | Flavour::Chez if is_tie => {
                self.source.is_none_or(|x| self.error(x) >= 0.0)
            }
            _ => self.digit(kept) >= b'5',
        };
        let mut digits = [b"0", &self.digits[..kept.max(0) as usize]].concat();
        if goes_up {
            let last = digits.iter().rposition(|&digit| digit != b'9').expect("the first is zero");
            digits.truncate(last + 1);
            digits[last] += 1;
        }
        Decimal::new(&String::from_utf8_lossy(&digits), self.point + 1)
    }

    /// At least `whole` digits, a point, and exactly so many decimals. It does not round.
    pub fn text(&self, whole: usize, decimals: usize) -> String {
        let digit = |at: i64| match usize::try_from(at) {
            Ok(at) if at >= self.significant => '#',
            _ => self.digit(at).into(),
        };
        let before = (self.point - self.point.max(whole as i64)..self.point).map(digit);
        before.chain(['.']).chain((self.point..self.point + decimals as i64).map(digit)).collect()
    }
}
