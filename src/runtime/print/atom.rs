//! The text of a value that has no parts.
//!
//! Invariant: a written number, character, string or symbol reads back as itself, in any R7RS
//! reader, but for Chez's `#{name unique}`. A value that cannot be read starts with `#<`.

use std::fmt::{Arguments, Write};

use super::{chez, guile, mit};
use crate::runtime::number::{Number, Real};
use crate::runtime::primitive::IntoValue;
use crate::runtime::{Dialect, Kind, RecordType, Runtime, Value, number, unicode};

pub(super) fn put(out: &mut String, text: Arguments) {
    out.write_fmt(text).expect("a string takes any text");
}

/// `readable` tells `write` from `display`.
pub(super) fn print<'h>(rt: &'h Runtime, value: Value<'h>, readable: bool, out: &mut String) {
    if let Some(n) = value.as_fixnum() {
        return out.push_str(itoa::Buffer::new().format(n));
    }
    if rt.speaks(Dialect::Chez) && chez::print(rt, value, readable, out)
        || rt.speaks(Dialect::Guile) && guile::print(rt, value, readable, out)
    {
        return;
    }
    if rt.speaks(Dialect::Mit) && mit::print(rt, value, out) {
        return;
    }
    if number::is_number(value) {
        number::format(rt, value, 10, out);
    } else if let Some(symbol) = value.as_symbol() {
        match symbol.name(rt) {
            _ if readable && symbol.known_unique_name(rt).is_some() => {
                chez::symbol(rt, symbol, out)
            }
            name if readable && !is_identifier(name) => between_bars(name, out),
            name => out.push_str(name),
        }
    } else if let Some(c) = value.as_char() {
        if readable { character(c, out) } else { out.push(c) }
    } else if let Some(procedure) = value.as_procedure() {
        match procedure.name(rt) {
            Some(name) => put(out, format_args!("#<procedure {name}>")),
            None => out.push_str("#<procedure>"),
        }
    } else if let Some(port) = value.as_port() {
        put(out, format_args!("{port}"));
    } else if let Some(record_type) = value.as_record_type() {
        put(out, format_args!("#<record-type {}>", type_name(rt, record_type)));
    } else if let Some(datum) = Some((rt.strip_syntax)(rt, value)).filter(|&it| it != value) {
        put(out, format_args!("#<syntax {}>", super::brief(rt, datum)));
    } else {
        out.push_str(match value {
            Value::TRUE => "#t",
            Value::FALSE => "#f",
            Value::NIL => "()",
            Value::EOF => "#<eof>",
            Value::UNSPECIFIED => "#<unspecified>",
            _ if value.is(Kind::HashTable) => "#<hash-table>",
            _ => "#<object>",
        });
    }
}

/// Appends a number in decimal, with `flonum` for each part that is a finite flonum. A complex number
/// shows both parts, whatever they are.
pub(super) fn both_parts<'h>(
    rt: &'h Runtime,
    z: Number<'h>,
    flonum: fn(f64, &mut String),
    out: &mut String,
) {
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

/// A finite flonum with an exponent, in the fewest digits that read back as itself.
pub(super) struct Scientific {
    /// As `-1.25e3`.
    pub text: String,
    pub digits: i32,
    pub exponent: i32,
}

impl Scientific {
    pub fn of(x: f64) -> Scientific {
        let text = format!("{x:e}");
        let (mantissa, exponent) = text.split_once('e').expect("that format has an exponent");
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        Scientific { digits, exponent: exponent.parse().expect("and it is an integer"), text }
    }

    pub fn mantissa(&self) -> &str {
        self.text.split('e').next().unwrap_or_default()
    }
}

/// Guile keeps the brackets of a name like `<point>`.
pub(super) fn type_name(rt: &Runtime, of: RecordType) -> String {
    let shape = rt.record_shape(of);
    if rt.speaks(Dialect::Guile) { shape.written_name.clone() } else { shape.name.clone() }
}

fn character(c: char, out: &mut String) {
    out.push_str("#\\");
    match unicode::CHARACTER_NAMES.iter().find(|(_, named)| *named == c) {
        Some((name, _)) => out.push_str(name),
        None if unicode::is_visible(c) => out.push(c),
        None => put(out, format_args!("x{:x}", u32::from(c))),
    }
}

pub(super) fn between_bars(name: &str, out: &mut String) {
    out.push('|');
    escaped(name.chars(), '|', out);
    out.push('|');
}

/// Text as it stands between two of `quote`.
pub(super) fn escaped(text: impl Iterator<Item = char>, quote: char, out: &mut String) {
    for c in text {
        match c {
            ' '..='~' if c != quote && c != '\\' => out.push(c),
            '\x07' => out.push_str("\\a"),
            '\x08' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if unicode::is_visible(c) => out.push(c),
            _ => put(out, format_args!("\\x{:x};", u32::from(c))),
        }
    }
}

/// Whether a symbol's name needs no bars.
pub(super) fn is_identifier(name: &str) -> bool {
    let is_ordinary = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.bytes().all(is_ordinary) {
        return true;
    }
    let is_constituent = |c: char| match c {
        '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';' | '\'' | '`' | ',' | '|' | '\\' => false,
        // The reader takes curly quotes for a mistake.
        '\u{2018}'..='\u{201f}' => false,
        _ => unicode::is_visible(c),
    };
    let unsigned = name.strip_prefix(['+', '-']);
    let digits = unsigned.unwrap_or(name);
    let starts_like = |text: &str, word: &str| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let looks_numeric = digits
        .strip_prefix('.')
        .unwrap_or(digits)
        .starts_with(|c: char| c.is_ascii_digit())
        || unsigned.is_some_and(|rest| {
            matches!(rest, "i" | "I") || starts_like(rest, "inf.0") || starts_like(rest, "nan.0")
        });
    !(matches!(name, "" | ".") || name.starts_with('#') || looks_numeric)
        && name.chars().all(is_constituent)
}
