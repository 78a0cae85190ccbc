//! The text of a value that has no parts, where Chez Scheme spells it differently from R7RS.
//!
//! Invariant: a written number, character, string or symbol reads back as itself in an R6RS reader.

use super::atom::put;
use crate::runtime::Runtime;
use crate::runtime::number::{self, Number, Real};
use crate::runtime::primitive::IntoValue;

/// A flonum whose leading digit has such a power of ten is written without an exponent.
const POSITIONAL: std::ops::RangeInclusive<i32> = -3..=9;

/// Appends a number in decimal.
pub fn number<'h>(rt: &'h Runtime, z: Number<'h>, out: &mut String) {
    let real = |x: Real<'h>, out: &mut String| match x {
        Real::Inexact(x) if x.is_finite() => flonum(x, out),
        _ => number::format(rt, x.into_value(rt), 10, out),
    };
    let [re, im] = z.parts();
    real(re, out);
    if z.to_real().is_none() {
        let start = out.len();
        real(im, out);
        if !out[start..].starts_with(['+', '-']) {
            out.insert(start, '+');
        }
        out.push('i');
    }
}

fn flonum(x: f64, out: &mut String) {
    let scientific = format!("{x:e}");
    let exponent = scientific.rsplit('e').next().and_then(|digits| digits.parse().ok());
    if exponent.is_some_and(|exponent| POSITIONAL.contains(&exponent)) {
        return put(out, format_args!("{x:?}"));
    }
    out.push_str(&scientific);
    if x.is_subnormal() {
        put(out, format_args!("|{}", x.abs().to_bits().ilog2() + 1));
    }
}
