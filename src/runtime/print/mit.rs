//! The text of a value that has no parts, where MIT Scheme spells it differently from R7RS.

use super::atom::put;
use crate::runtime::{Dialect, Runtime, Value};

/// The most digits that a flonum has before its point. It has fewer after it.
const MAX_DIGITS: i32 = 18;

#[inline]
pub fn applies(rt: &Runtime) -> bool {
    rt.dialect.get() == Some(Dialect::Mit)
}

/// Whether it has printed the value.
pub(super) fn print<'h>(rt: &'h Runtime, value: Value<'h>, out: &mut String) -> bool {
    out.push_str(match value.as_symbol().map(|symbol| symbol.name(rt)) {
        Some(marker @ ("#!default" | "#!optional" | "#!rest")) => marker,
        _ if value == Value::UNSPECIFIED => "#!unspecific",
        _ if value == Value::EOF => "#!eof",
        _ => return false,
    });
    true
}

/// Appends a finite flonum that is not negative, with no zero beside its point, as `.5` or `2.`.
pub fn flonum(x: f64, out: &mut String) {
    let scientific = format!("{x:e}");
    let (digits, exponent) = scientific.split_once('e').expect("that format has an exponent");
    let exponent: i32 = exponent.parse().expect("and it is an integer");
    let decimals = digits.bytes().filter(u8::is_ascii_digit).count() as i32 - 1 - exponent;
    if exponent >= MAX_DIGITS || decimals >= MAX_DIGITS {
        out.push_str(&scientific);
    } else if decimals <= 0 {
        put(out, format_args!("{x}."));
    } else {
        out.push_str(x.to_string().trim_start_matches('0'));
    }
}
