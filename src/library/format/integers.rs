//! The directives for integers: `~d`, `~x`, `~o`, `~b` and `~r`.

use super::directive::{Directive, Parameter};
use super::{Flavour, Formatter, numerals};
use crate::runtime::number::{self, Integer, Number};
use crate::runtime::primitive::FromValue;
use crate::runtime::print::{self, Style};
use crate::runtime::{Raise, Result, Value};

impl<'h> Formatter<'h> {
    /// `~width,padding,comma,group:@d`. A colon groups the digits, and `@` asks for a sign.
    pub fn in_radix(
        &mut self,
        directive: &Directive,
        value: Value<'h>,
        radix: u32,
    ) -> Result<'h, ()> {
        let is_chez = self.flavour == Flavour::Chez;
        let mut text = String::new();
        if number::is_number(value) {
            number::format(self.rt, value, radix, &mut text);
        } else if is_chez || self.flavour == Flavour::Everyday {
            text = print::to_text(self.rt, value, Style::Display)?;
        } else {
            return Err(Raise::wrong_type(Number::EXPECTS, value));
        }
        let is_integer = Integer::of(value).is_some();
        if is_chez && is_integer {
            text.make_ascii_uppercase();
        }
        if directive.colon && is_integer {
            let comma = self.character(directive, 2)?.unwrap_or(',');
            text = grouped(&text, comma, self.count(directive, 3)?.unwrap_or(3).max(1));
        }
        let takes_sign = is_integer || !is_chez && number::is_number(value);
        if directive.at && takes_sign && !text.starts_with(['+', '-']) {
            text.insert(0, '+');
        }
        let padding = self.character(directive, 1)?.unwrap_or(' ');
        self.right_aligned(&text, self.count(directive, 0)?.unwrap_or(0), padding)
    }

    /// `~r`: in the radix that is its first parameter, or else in English or in Roman numerals.
    pub fn numeral(&mut self, directive: &Directive, value: Value<'h>) -> Result<'h, ()> {
        if let Some(radix) = self.count(directive, 0)? {
            if !(2..=36).contains(&radix) {
                return Err(self.bad_parameter(directive, 0, "a radix from 2 to 36"));
            }
            let mut shifted = *directive;
            shifted.parameters[0] = Parameter::Absent;
            shifted.parameters.rotate_left(1);
            return self.in_radix(&shifted, value, radix as u32);
        }
        let (integer, mut digits) = (Integer::check(value)?, String::new());
        number::format(self.rt, value, 10, &mut digits);
        let text = if directive.at {
            // Beyond this, only Guile goes on with more and more Ms.
            let usual = if directive.colon { 4999 } else { 3999 };
            let most = if self.flavour == Flavour::Guile { 1_000_000 } else { usual };
            let n = integer.to_fixnum().filter(|n| (1..=most).contains(n));
            n.map_or(digits, |n| numerals::roman(n as usize, !directive.colon))
        } else {
            let words = numerals::cardinal(&digits, self.flavour);
            let cardinal = words.unwrap_or_else(|| grouped(&digits, ',', 3));
            if directive.colon { numerals::ordinal(cardinal, self.flavour) } else { cardinal }
        };
        self.text.push_str(&text);
        Ok(())
    }
}

/// The text of an integer, with `comma` between groups of so many digits.
fn grouped(integer: &str, comma: char, size: usize) -> String {
    let (sign, digits) = integer.split_at(integer.starts_with('-').into());
    let mut text = sign.to_owned();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(size) {
            text.push(comma);
        }
        text.push(digit);
    }
    text
}
