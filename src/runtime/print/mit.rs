//! The text of a value, where MIT Scheme spells it differently from R7RS.

use super::atom::{Scientific, between_bars, is_identifier, put};
use crate::runtime::{Dialect, Runtime, Value};

/// The most digits that a flonum has before its point. It has fewer after it.
const MAX_DIGITS: i32 = 18;

/// Whether it has printed the value. MIT Scheme displays a symbol as it writes it.
pub(super) fn print<'h>(rt: &'h Runtime, value: Value<'h>, out: &mut String) -> bool {
    out.push_str(match value.as_symbol().map(|symbol| symbol.name(rt)) {
        Some(marker @ ("#!default" | "#!optional" | "#!rest")) => marker,
        Some(name) if needs_bars(name) => {
            between_bars(name, out);
            return true;
        }
        Some(name) => name,
        _ if value == Value::UNSPECIFIED => "#!unspecific",
        _ if value == Value::EOF => "#!eof",
        _ => return false,
    });
    true
}

/// Its reader folds case, so a capital needs them too.
fn needs_bars(name: &str) -> bool {
    name != "-1+" && (!is_identifier(name) || name.contains(|c: char| c == '#' || c.is_uppercase()))
}

/// If `value` is a promise, its value or `None`. The layout is that of `(kont internal control)`.
pub(super) fn as_promise<'h>(rt: &'h Runtime, value: Value<'h>) -> Option<Option<Value<'h>>> {
    let (of, fields) = value.as_record().filter(|_| rt.speaks(Dialect::Mit))?;
    let is_promise = rt.is_bundled_type(of) && rt.record_shape(of).name == "promise";
    let state = is_promise.then(|| fields.get(0).as_pair())??;
    Some(state.car().is_true().then(|| state.cdr()))
}

/// Appends a finite flonum that is not negative, with no zero beside its point, as `.5` or `2.`.
pub fn flonum(x: f64, out: &mut String) {
    let Scientific { text, digits, exponent } = Scientific::of(x);
    let decimals = digits - 1 - exponent;
    if exponent >= MAX_DIGITS || decimals >= MAX_DIGITS {
        out.push_str(&text);
    } else if decimals <= 0 {
        put(out, format_args!("{x}."));
    } else {
        out.push_str(x.to_string().trim_start_matches('0'));
    }
}
