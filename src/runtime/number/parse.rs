//! From text to numbers.
//!
//! Invariant: only R7RS's grammar is accepted, with the exponent markers of R5RS, the mantissa
//! widths of R6RS, and Chez Scheme's prefix for any radix, as in `#36rZZ`. The text is checked here
//! before a library sees it, since each has a grammar of its own.

use dashu_int::UBig;

use super::Real::{Exact, Inexact};
use super::long::{self, Cost};
use super::{Integer, Number, Rational, Real, limbs};
use crate::runtime::primitive::IntoValue;
use crate::runtime::{Runtime, Value};

/// The largest exponent of an exact decimal, so that a few bytes cannot ask for minutes of work.
const MAX_EXACT_EXPONENT: i64 = 1_000_000;

const EXPONENT_MARKERS: [char; 10] = ['e', 'E', 's', 'S', 'f', 'F', 'd', 'D', 'l', 'L'];

/// The number that `text` spells, in a radix from 2 to 36 unless it has a prefix. `None` also for
/// what has no value, as `1/0` and `#e+inf.0`, or an exact one that is out of reach.
pub fn parse<'h>(rt: &'h Runtime, text: &str, radix: u32) -> Option<Value<'h>> {
    if let Some(fixnum) = i64::from_str_radix(text, radix).ok().and_then(Value::fixnum) {
        return Some(fixnum);
    }
    if let Some(x) = short_decimal(text).filter(|_| radix == 10) {
        return Some(rt.flonum(x));
    }
    let (mut text, mut prefixed_radix, mut exact) = (text, None, None);
    while let [b'#', letter, ..] = *text.as_bytes() {
        if letter.is_ascii_digit() && prefixed_radix.is_none() {
            let (digits, rest) = text[1..].split_once(['r', 'R'])?;
            let radix = digits.parse().ok().filter(|radix| (2..=36).contains(radix))?;
            (prefixed_radix, text) = (Some(radix), rest);
            continue;
        }
        let repeated = match letter.to_ascii_lowercase() {
            b'b' => prefixed_radix.replace(2).is_some(),
            b'o' => prefixed_radix.replace(8).is_some(),
            b'd' => prefixed_radix.replace(10).is_some(),
            b'x' => prefixed_radix.replace(16).is_some(),
            b'e' => exact.replace(true).is_some(),
            b'i' => exact.replace(false).is_some(),
            _ => return None,
        };
        text = (!repeated).then(|| &text[2..])?;
    }
    let radix = prefixed_radix.unwrap_or(radix);
    // Most of what the reader offers is a symbol, and fails here.
    if !text.starts_with(|c: char| c.is_digit(radix) || matches!(c, '+' | '-' | '.')) {
        return None;
    }
    Some(Notation { rt, radix, exact }.number(text)?.into_value(rt))
}

/// The value of up to 15 digits with a point among them, and maybe a minus sign. Both the digits and
/// the power of ten are exact as doubles, so their quotient is rounded correctly.
#[inline]
fn short_decimal(text: &str) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let is_negative = text.starts_with('-');
    let unsigned = &text.as_bytes()[usize::from(is_negative)..];
    if !(2..=POWERS.len()).contains(&unsigned.len()) {
        return None;
    }
    let (mut digits, mut decimals) = (0, None);
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(unsigned.len() - 1 - at),
            _ => return None,
        }
    }
    let magnitude = digits as f64 / POWERS[decimals?];
    Some(if is_negative { -magnitude } else { magnitude })
}

/// About so many limbs hold a number of so many digits.
pub(super) fn limbs_for(digits: usize, radix: u32) -> usize {
    digits * (radix - 1).ilog2() as usize / limbs::BITS + digits / limbs::BITS
}

/// What the prefixes have said.
struct Notation<'h> {
    rt: &'h Runtime,
    radix: u32,
    exact: Option<bool>,
}

impl<'h> Notation<'h> {
    fn number(&self, text: &str) -> Option<Number<'h>> {
        if let Some(real) = self.real(text) {
            return Some(real.into());
        }
        if let Some((magnitude, angle)) = text.split_once('@') {
            let number = Number::polar(self.real(magnitude)?, self.real(angle)?);
            return if self.exact == Some(true) { number.to_exact(self.rt) } else { Some(number) };
        }
        let text = text.strip_suffix(['i', 'I'])?;
        let in_exponent = |at: usize| self.radix == 10 && text[..at].ends_with(EXPONENT_MARKERS);
        let (sign, _) = text.rmatch_indices(['+', '-']).find(|&(at, _)| !in_exponent(at))?;
        let (re, im) = match text.split_at(sign) {
            (re, "+") => (re, "+1"),
            (re, "-") => (re, "-1"),
            parts => parts,
        };
        Some(Number::rectangular(self.real(if re.is_empty() { "0" } else { re })?, self.real(im)?))
    }

    fn real(&self, text: &str) -> Option<Real<'h>> {
        let magnitude = match text.strip_prefix(['+', '-']) {
            Some(rest) if rest.eq_ignore_ascii_case("inf.0") => self.special(f64::INFINITY),
            Some(rest) if rest.eq_ignore_ascii_case("nan.0") => self.special(f64::NAN),
            rest => self.unsigned(rest.unwrap_or(text)),
        }?;
        Some(if text.starts_with('-') { magnitude.negate(self.rt) } else { magnitude })
    }

    fn special(&self, x: f64) -> Option<Real<'h>> {
        (self.exact != Some(true)).then_some(Inexact(x))
    }

    fn unsigned(&self, text: &str) -> Option<Real<'h>> {
        let exact = self.exact != Some(false);
        if let Some(integer) = self.digits(text) {
            return Some(Real::from(integer).exact_if(exact));
        }
        let Some((above, below)) = text.split_once('/') else { return self.decimal(text) };
        let (above, below) = (self.digits(above)?, self.digits(below)?);
        if below.is_zero() {
            return (!exact).then(|| Inexact(above.to_f64() / 0.0));
        }
        Some(Exact(Rational::new(self.rt, above, below)).exact_if(exact))
    }

    fn digits(&self, text: &str) -> Option<Integer<'h>> {
        if text.is_empty() || !text.bytes().all(|byte| char::from(byte).is_digit(self.radix)) {
            return None;
        }
        Some(match i64::from_str_radix(text, self.radix) {
            Ok(n) => Integer::from_i64(self.rt, n),
            Err(_) => {
                let (text, radix) = (text.to_owned(), self.radix);
                let limbs = limbs_for(text.len(), radix);
                let convert = move |_: &_| UBig::from_str_radix(&text, radix);
                let n = long::run(self.rt, Cost::DIGITS, limbs, convert).ok()?;
                Integer::from_limbs(self.rt, false, n.as_words())
            }
        })
    }

    fn decimal(&self, text: &str) -> Option<Real<'h>> {
        // With no sign before it and no letter but `e`, Rust's grammar is the same.
        let is_usual = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'-');
        if self.radix == 10
            && self.exact != Some(true)
            && !text.starts_with('-')
            && text.bytes().all(is_usual)
        {
            return text.parse().ok().map(Inexact);
        }
        // A mantissa width asks for at least so many bits, or else for as many as there are.
        let (text, width) = text.split_once('|').unwrap_or((text, "53"));
        let (mantissa, exponent) = text.split_once(EXPONENT_MARKERS).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent_digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if self.radix != 10
            || whole.is_empty() && fraction.is_empty()
            || exponent_digits.is_empty()
            || width.is_empty()
            || ![whole, fraction, exponent_digits, width].into_iter().all(is_digits)
        {
            return None;
        }
        if self.exact != Some(true) {
            let x = text.parse().or_else(|_| format!("{mantissa}e{exponent}").parse());
            return x.ok().map(Inexact);
        }
        let digits = self.digits(&format!("{whole}{fraction}"))?;
        if digits.is_zero() {
            return Some(Real::ZERO);
        }
        let in_reach = -MAX_EXACT_EXPONENT..=MAX_EXACT_EXPONENT;
        let exponent = exponent.parse().ok().filter(|n| in_reach.contains(n))?;
        let tens = exponent - fraction.len() as i64;
        let scale = Integer::power_of_ten(self.rt, tens.unsigned_abs() as usize);
        Some(match tens {
            0.. => digits.multiply(self.rt, scale).into(),
            _ => Exact(Rational::new(self.rt, digits, scale)),
        })
    }
}
