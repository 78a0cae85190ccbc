//! The text of a number under `~d`, `~x`, `~o`, `~b` and `~f`, before it is padded.

use super::directive::Directive;
use crate::runtime::number::{self, Integer, Rational, Rounding};
use crate::runtime::{Kind, Raise, Result, Runtime, Value};

/// More decimals than any double has.
const MAX_DECIMALS: usize = 1100;

pub fn in_radix<'h>(
    rt: &Runtime,
    value: Value<'h>,
    radix: u32,
    directive: &Directive,
) -> Result<'h, String> {
    if !number::is_number(value) {
        return Err(Raise::wrong_type("a number", value));
    }
    let mut text = String::new();
    number::format(rt, value, radix, &mut text);
    let digits = text.trim_start_matches('-');
    if directive.colon && digits.chars().all(|c| c.is_digit(radix)) {
        let groups: Vec<_> =
            digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        text = text[..text.len() - digits.len()].to_owned() + &groups.join(",");
    }
    Ok(signed(text, directive.at))
}

fn signed(text: String, with_plus: bool) -> String {
    if with_plus && !text.starts_with(['+', '-']) { format!("+{text}") } else { text }
}

pub fn fixed<'h>(rt: &'h Runtime, value: Value<'h>, directive: &Directive) -> Result<'h, String> {
    if let Some(string) = value.as_string() {
        return Ok(string.to_string());
    }
    let plain = in_radix(rt, value, 10, directive)?;
    Ok(match (directive.decimals, value.as_fields(Kind::Complex)) {
        (None, _) => plain,
        (Some(decimals), None) => signed(rounded(rt, value, decimals), directive.at),
        (Some(decimals), Some(parts)) => {
            let imaginary = signed(rounded(rt, parts.get(1), decimals), true);
            signed(format!("{}{imaginary}i", rounded(rt, parts.get(0), decimals)), directive.at)
        }
    })
}

/// A real number with so many decimals. One that is usually written with a positive exponent
/// keeps it.
fn rounded<'h>(rt: &'h Runtime, real: Value<'h>, decimals: usize) -> String {
    let decimals = decimals.min(MAX_DECIMALS);
    if let Some(exact) = Rational::of(real) {
        return rounded_exactly(rt, exact, decimals);
    }
    let x = number::to_f64(real).expect("a real number");
    let mut plain = String::new();
    number::format(rt, real, 10, &mut plain);
    match plain.split_once('e') {
        _ if !x.is_finite() => plain,
        Some((_, exponent)) if !exponent.starts_with('-') => format!("{x:.decimals$e}"),
        _ if decimals == 0 => format!("{x:.0}."),
        _ => format!("{x:.decimals$}"),
    }
}

/// A double might not hold all the digits.
fn rounded_exactly<'h>(rt: &'h Runtime, exact: Rational<'h>, decimals: usize) -> String {
    let scale = Rational::whole(Integer::power_of_ten(rt, decimals));
    let mut text = String::new();
    number::format(
        rt,
        exact.multiply(rt, scale).round(rt, Rounding::Nearest).into(),
        10,
        &mut text,
    );
    let digits = format!("{:0>width$}", text.trim_start_matches('-'), width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{}{whole}.{fraction}", if exact.is_negative() { "-" } else { "" })
}
