//! The directives for real numbers: `~f`, `~e`, `~g` and `~$`, and `~i` for complex ones.

use super::decimal::Decimal;
use super::directive::Directive;
use super::{Flavour, Formatter};
use crate::runtime::number::{self, Number, Rational};
use crate::runtime::primitive::FromValue;
use crate::runtime::{Kind, Result, Runtime, Value};

/// The largest width, scale or number of digits.
const MAX_DIGITS: i64 = 1_000_000;

/// The parameters of these directives, of which each has its own selection.
#[derive(Clone, Copy, Default)]
struct Layout {
    width: Option<usize>,
    decimals: Option<usize>,
    /// The least number of digits in the exponent, or for `~$` before the point.
    digits: Option<usize>,
    /// For `~f`, a power of ten to multiply by. For `~e`, the number of digits before the point.
    scale: Option<i64>,
    /// Fills the field if the number does not fit.
    overflow: Option<char>,
    padding: Option<char>,
    exponent_marker: Option<char>,
    sign: &'static str,
}

impl Layout {
    /// What is left of the width beside the sign and `taken` other characters.
    fn room(&self, taken: usize) -> i64 {
        self.width.map_or(i64::MAX, |width| width as i64 - (self.sign.len() + taken) as i64)
    }
}

impl<'h> Formatter<'h> {
    pub fn real(&mut self, directive: &Directive, mut value: Value<'h>) -> Result<'h, ()> {
        let layout = self.layout(directive)?;
        if let Some(text) = value.as_string().map(|string| string.to_string()) {
            let is_guile = self.flavour == Flavour::Guile;
            match is_guile.then(|| number::parse(self.rt, &text, 10)).flatten() {
                Some(number) => value = number,
                None if directive.letter == 'f' => return self.fit(&text, &layout),
                None => {}
            }
        }
        Number::check(value)?;
        let parts = value.as_fields(Kind::Complex).map(|parts| parts.to_array());
        let text = match parts {
            _ if directive.letter == 'i' => {
                let [real, imaginary] = parts.unwrap_or([value, Value::small(0)]);
                self.real(&Directive { letter: 'f', ..*directive }, real)?;
                self.real(&Directive { letter: 'f', at: true, ..*directive }, imaginary)?;
                return self.repeat('i', 1);
            }
            None => self.number_text(directive, value, layout),
            Some([real, imaginary]) => {
                let (layout, signed) =
                    (Layout { width: None, ..layout }, Directive { at: true, ..*directive });
                self.number_text(directive, real, layout)
                    + &self.number_text(&signed, imaginary, layout)
                    + "i"
            }
        };
        self.fit(&text, &layout)
    }

    fn layout(&self, directive: &Directive) -> Result<'h, Layout> {
        let bounded = |at| match self.integer(directive, at)? {
            Some(n) if n.unsigned_abs() > MAX_DIGITS as u64 => {
                Err(self.bad_parameter(directive, at, &format!("at most {MAX_DIGITS}")))
            }
            n => Ok(n),
        };
        let count = |at| bounded(at).and_then(|_| self.count(directive, at));
        let character = |at| self.character(directive, at);
        let mut layout = Layout::default();
        match directive.letter {
            '$' => {
                (layout.decimals, layout.digits) = (count(0)?.or(Some(2)), count(1)?);
                (layout.width, layout.padding) = (count(2)?, character(3)?);
            }
            'e' | 'g' => {
                (layout.width, layout.decimals, layout.digits) = (count(0)?, count(1)?, count(2)?);
                (layout.scale, layout.overflow) = (bounded(3)?, character(4)?);
                (layout.padding, layout.exponent_marker) = (character(5)?, character(6)?);
            }
            _ => {
                (layout.width, layout.decimals, layout.scale) = (count(0)?, count(1)?, bounded(2)?);
                (layout.overflow, layout.padding) = (character(3)?, character(4)?);
            }
        }
        Ok(layout)
    }

    fn fit(&mut self, text: &str, layout: &Layout) -> Result<'h, ()> {
        self.text.push_str(&fitted(text, layout));
        Ok(())
    }

    fn number_text(&self, directive: &Directive, real: Value<'h>, mut layout: Layout) -> String {
        let x = number::to_f64(real).expect("a real number");
        layout.sign = match x.is_sign_negative() {
            true => "-",
            false if directive.at => "+",
            false => "",
        };
        let is_srfi = self.flavour == Flavour::Srfi48 && directive.letter == 'f';
        // Chez and Guile make a number inexact first, which loses digits.
        let keeps_digits = matches!(self.flavour, Flavour::Everyday | Flavour::Srfi48)
            && matches!(directive.letter, 'f' | '$');
        let exact = Rational::of(real).filter(|_| keeps_digits);
        let magnitude = match (exact, layout.decimals) {
            (_, None) if is_srfi => return written(self.rt, real, &layout),
            (Some(exact), Some(decimals)) => {
                let scale = layout.scale.unwrap_or(0).max(0) as usize;
                Decimal::of_exact(self.rt, exact, decimals + scale)
            }
            (Some(exact), None) if exact.to_integer().is_some() => {
                Decimal::of_exact(self.rt, exact, 0)
            }
            _ if !x.is_finite() => return self.not_finite(x, directive, &layout),
            _ => Decimal::of_double(x, self.flavour),
        };
        match directive.letter {
            'e' => self.exponential(magnitude, &layout),
            'g' => self.general(magnitude, &layout),
            '$' => self.money(&magnitude, &layout, directive.colon),
            _ if is_srfi => self.srfi_fixed(magnitude, &layout, exact.is_some()),
            _ => self.fixed(&magnitude.scaled(layout.scale.unwrap_or(0)), &layout),
        }
    }

    /// An infinity or a NaN. Guile lines its point up with those of other numbers.
    fn not_finite(&self, x: f64, directive: &Directive, layout: &Layout) -> String {
        let mut text = String::new();
        number::format(self.rt, self.rt.flonum(x), 10, &mut text);
        if let (Flavour::Guile, Some(width)) = (self.flavour, layout.width) {
            let exponent = layout.digits.filter(|_| directive.letter != '$').map_or(0, |n| n + 2);
            let after = (layout.decimals.unwrap_or(0) + exponent).saturating_sub(1);
            let count = after.min(width.saturating_sub(text.len()));
            text.extend(std::iter::repeat_n(layout.padding.unwrap_or(' '), count));
        }
        text
    }

    /// `~f`. To fit the width, it drops the zero before the point, and decimals that were not
    /// asked for.
    fn fixed(&self, magnitude: &Decimal, layout: &Layout) -> String {
        let is_guile = self.flavour == Flavour::Guile;
        let (sign, whole) = (layout.sign, magnitude.point.max(0) as usize);
        if let Some(decimals) = layout.decimals {
            let has_zero = match layout.width {
                Some(width) if is_guile => width > decimals + 1,
                _ => layout.room(decimals + 2) >= 0 || magnitude.is_zero(),
            };
            let rounded = magnitude.rounded(decimals, self.flavour);
            return sign.to_owned() + &rounded.text(has_zero.into(), decimals);
        }
        let all = magnitude.decimals().max(1);
        let is_fraction = whole == 0 && !magnitude.is_zero();
        let (rounded, has_zero, decimals);
        if is_guile {
            decimals = usize::try_from(layout.room(whole.max(1) + 1)).map_or(all, |n| n.min(all));
            (rounded, has_zero) = (magnitude.rounded(decimals, self.flavour), true);
        } else if is_fraction {
            rounded = magnitude.rounded(all.min(layout.room(1).max(1) as usize), self.flavour);
            decimals = rounded.decimals().max(1);
            has_zero = layout.room(if rounded.is_zero() { 3 } else { all + 2 }) >= 0;
        } else {
            let most = all.min(layout.room(whole.max(1) + 1).max(0) as usize);
            (rounded, has_zero) = (magnitude.rounded(most, self.flavour), true);
            decimals = rounded.decimals().max(most.min(1));
        }
        sign.to_owned() + &rounded.text(has_zero.into(), decimals)
    }

    /// SRFI 48's `~w,dF`, which takes an exponent for a very large or very small flonum.
    fn srfi_fixed(&self, magnitude: Decimal, layout: &Layout, is_exact: bool) -> String {
        let unbounded = Layout { width: None, ..*layout };
        let plain = self.fixed(&magnitude.clone().scaled(layout.scale.unwrap_or(0)), &unbounded);
        let needs_exponent = match (magnitude.point, layout.width) {
            (22.., _) | (..=-3, Some(_)) => true,
            (11.., Some(width)) => plain.len() > width,
            _ => false,
        };
        if is_exact || layout.scale.is_some() || !needs_exponent {
            return plain;
        }
        self.exponential(magnitude, &unbounded).replace("e+", "e")
    }

    /// `~e`
    fn exponential(&self, magnitude: Decimal, layout: &Layout) -> String {
        let (is_guile, scale) = (self.flavour == Flavour::Guile, layout.scale.unwrap_or(1));
        let exponent = if magnitude.is_zero() { 0 } else { magnitude.point - scale };
        let marker = layout.exponent_marker.unwrap_or(if is_guile { 'E' } else { 'e' });
        let zero_padded = Layout { width: layout.digits, padding: Some('0'), ..Layout::default() };
        let digits = fitted(&exponent.abs().to_string(), &zero_padded);
        if let (Some(width), Some(overflow), Some(most)) =
            (layout.width, layout.overflow, layout.digits)
            && digits.len() > most
        {
            return overflow.to_string().repeat(width);
        }
        let mantissa = magnitude.scaled(-exponent);
        let width = layout.width.map(|width| width.saturating_sub(digits.len() + 2));
        // The digits before the point count towards those that were asked for.
        let decimals = layout.decimals.map(|decimals| match usize::try_from(scale) {
            Ok(scale @ 1..) => (decimals + 1).saturating_sub(scale),
            _ if is_guile => decimals,
            _ if decimals as i64 + scale > 0 => decimals,
            _ => (1 - scale) as usize,
        });
        let text = self.fixed(&mantissa, &Layout { width, decimals, ..*layout });
        let shown = text.len() - text.find('.').expect("it has a point") - 1;
        let rounded = mantissa.rounded(shown, self.flavour);
        // Where 9.99 has become 10.0, all but Guile raise the exponent.
        if !is_guile && rounded.point > mantissa.point && !rounded.is_zero() {
            return self.exponential(rounded.scaled(exponent), layout);
        }
        format!("{text}{marker}{}{digits}", if exponent < 0 { '-' } else { '+' })
    }

    /// `~g`: as `~f`, with spaces in place of the exponent, if that shows the digits asked for.
    fn general(&self, magnitude: Decimal, layout: &Layout) -> String {
        let is_guile = self.flavour == Flavour::Guile;
        let counts_zero = !is_guile && magnitude.is_zero() && layout.decimals > Some(0);
        let mut whole = magnitude.point + i64::from(counts_zero);
        let all = match is_guile {
            true => whole.max(0) + magnitude.decimals().max(1) as i64,
            false => magnitude.digit_count() as i64,
        };
        let digits = layout.decimals.map_or(all.max(whole.min(7)), |decimals| decimals as i64);
        if !is_guile && (0..=digits).contains(&whole) {
            whole = magnitude.rounded((digits - whole) as usize, self.flavour).point.max(whole);
        }
        if !(0..=digits).contains(&whole) {
            return self.exponential(magnitude, layout);
        }
        let spaces = layout.digits.unwrap_or(2) + 2;
        let width = layout.width.map(|width| width.saturating_sub(spaces));
        let plain = Layout { width, decimals: Some((digits - whole) as usize), ..*layout };
        let text = fitted(&self.fixed(&magnitude, &plain), &plain);
        text + &" ".repeat(if is_guile || width.is_some() { spaces } else { 0 })
    }

    /// `~$`
    fn money(&self, magnitude: &Decimal, layout: &Layout, sign_comes_first: bool) -> String {
        let decimals = layout.decimals.expect("it has a default");
        let rounded = magnitude.rounded(decimals, self.flavour);
        let mut text = rounded.text(layout.digits.unwrap_or(1), decimals);
        if sign_comes_first {
            let width = layout.width.map(|width| width.saturating_sub(layout.sign.len()));
            text = fitted(&text, &Layout { width, ..*layout });
        }
        layout.sign.to_owned() + &text
    }
}

/// A number as `write` prints it, but for the plus sign of an exponent.
fn written<'h>(rt: &'h Runtime, real: Value<'h>, layout: &Layout) -> String {
    let mut text = String::new();
    number::format(rt, real, 10, &mut text);
    let sign = if text.starts_with(['+', '-']) { "" } else { layout.sign };
    sign.to_owned() + &text.replace("e+", "e")
}

fn fitted(text: &str, layout: &Layout) -> String {
    let (width, length) = (layout.width.unwrap_or(0), text.chars().count());
    match layout.overflow {
        Some(overflow) if layout.width.is_some() && length > width => {
            overflow.to_string().repeat(width)
        }
        _ => layout.padding.unwrap_or(' ').to_string().repeat(width.saturating_sub(length)) + text,
    }
}
