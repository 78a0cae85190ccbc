//! From numbers to text.
//!
//! Invariant: `parse`, given the text and the same radix, returns a number that is `eqv?`. In
//! decimal, a flonum has the fewest digits for which that holds.

use std::fmt::{self, Write};

use dashu_int::UBig;

use super::Real::{Exact, Inexact};
use super::long::{self, Cost};
use super::{Integer, Number, Real, flonum};
use crate::runtime::print::mit;
use crate::runtime::{Dialect, Runtime, Value};

/// A flonum of such a magnitude is written without an exponent.
const POSITIONAL: std::ops::Range<f64> = 1e-7..1e21;

/// Appends a number, in a radix from 2 to 36.
pub fn format(rt: &Runtime, number: Value, radix: u32, out: &mut String) {
    if let Some(n) = Integer::of(number) {
        return integer(rt, n, radix, out);
    }
    let z = Number::of(number).expect("only numbers are formatted");
    // R7RS has no point outside decimal, so there a flonum is an inexact fraction.
    if radix != 10 && !z.is_exact() && z.parts().iter().any(|x| !x.is_exact() && x.is_finite()) {
        out.push_str("#i");
    }
    // Where `i` is a digit, an imaginary part alone would read as an integer.
    if !z.re.is_exact_zero() || 'i'.is_digit(radix) {
        real(rt, z.re, radix, out);
    }
    if z.to_real().is_none() {
        let start = out.len();
        real(rt, z.im, radix, out);
        if !out[start..].starts_with(['+', '-']) {
            out.insert(start, '+');
        }
        if &out[start + 1..] == "1" {
            out.pop();
        }
        out.push('i');
    }
}

fn real(rt: &Runtime, x: Real, radix: u32, out: &mut String) {
    match x {
        Exact(q) => {
            integer(rt, q.numerator, radix, out);
            if !q.denominator.is_one() {
                out.push('/');
                integer(rt, q.denominator, radix, out);
            }
        }
        Inexact(x) if x.is_nan() => out.push_str("+nan.0"),
        Inexact(x) if x.is_infinite() => out.push_str(if x < 0.0 { "-inf.0" } else { "+inf.0" }),
        Inexact(x) => {
            if x.is_sign_negative() {
                out.push('-');
            }
            match radix {
                10 if rt.speaks(Dialect::Mit) => mit::flonum(x.abs(), out),
                10 => decimal(x.abs(), out),
                _ => fraction(x.abs(), radix, out),
            }
        }
    }
}

fn integer(rt: &Runtime, n: Integer, radix: u32, out: &mut String) {
    let magnitude = n.magnitude();
    if magnitude.negative {
        out.push('-');
    }
    match *magnitude {
        [] => out.push('0'),
        [limb] if radix == 10 => out.push_str(itoa::Buffer::new().format(limb)),
        _ => {
            // The text takes up to a byte for each bit.
            let room = rt.check_scratch(n.bit_length() / radix.ilog2() as usize);
            room.unwrap_or_else(|stop| stop.unwind());
            let (n, mut text) = (UBig::from_words(&magnitude), std::mem::take(out));
            *out = long::run(rt, Cost::DIGITS, magnitude.len(), move |_| {
                long_digits(&n, radix, &mut text);
                text
            });
        }
    }
}

fn long_digits(n: &UBig, radix: u32, out: &mut String) {
    append(out, format_args!("{}", n.in_radix(radix as _)));
}

fn decimal(x: f64, out: &mut String) {
    let start = out.len();
    if x == 0.0 || POSITIONAL.contains(&x) {
        append(out, format_args!("{x}"));
    } else {
        append(out, format_args!("{x:e}"));
    }
    let end = out[start..].find('e').map_or(out.len(), |at| start + at);
    if x >= POSITIONAL.end {
        out.insert(end + 1, '+');
    }
    // R7RS asks for a point wherever there can be one.
    if !out[start..end].contains('.') {
        out.insert_str(end, ".0");
    }
}

fn fraction(x: f64, radix: u32, out: &mut String) {
    let (mantissa, exponent) = flonum::decompose(x);
    long_digits(&(UBig::from(mantissa as u64) << exponent.max(0) as usize), radix, out);
    if exponent < 0 {
        out.push('/');
        long_digits(&(UBig::ONE << -exponent as usize), radix, out);
    }
}

fn append(out: &mut String, text: fmt::Arguments) {
    out.write_fmt(text).expect("a string takes any text");
}
