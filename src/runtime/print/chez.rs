//! How Chez Scheme spells what R7RS spells differently. A program for Chez or R6RS prints so.
//!
//! Invariant: a written number, character, string or symbol reads back as itself in an R6RS reader.

use super::GensymStyle;
use super::atom::{Scientific, both_parts, put};
use crate::runtime::number::Number;
use crate::runtime::primitive::FromValue;
use crate::runtime::table::{Equivalence, Table};
use crate::runtime::{Pair, RecordType, Runtime, Symbol, Value, unicode};

/// A flonum whose leading digit has such a power of ten is written without an exponent.
const POSITIONAL: std::ops::RangeInclusive<i32> = -3..=9;

/// Says whether it has printed the value. `readable` tells `write` from `display`.
pub(super) fn print<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    readable: bool,
    out: &mut String,
) -> bool {
    if let Some(z) = Number::of(value) {
        number(rt, z, out);
    } else if let Some(symbol) = value.as_symbol().filter(|_| readable) {
        self::symbol(rt, symbol, out);
    } else if let Some(c) = value.as_char().filter(|_| readable) {
        character(c, out);
    } else if let Some(table) = Table::from_value(value) {
        out.push_str(match table.equivalence() {
            Equivalence::Eq => "#<eq hashtable>",
            Equivalence::Eqv => "#<eqv hashtable>",
            _ => "#<hashtable>",
        });
    } else if let Some(of) = value.as_record_type() {
        put(out, format_args!("#<record type {}>", record_name(rt, of)));
    } else {
        out.push_str(match value {
            Value::EOF => "#!eof",
            Value::UNSPECIFIED => "#<void>",
            _ => return false,
        });
    }
    true
}

/// Chez adds a random text to the name of a generative type, unless `print-gensym` is off.
fn record_name(rt: &Runtime, of: RecordType) -> String {
    let uid = rt.record_uid(of).and_then(Value::as_symbol);
    let mut name = String::new();
    match uid {
        Some(uid) if uid.known_unique_name(rt).is_some() => symbol(rt, uid, &mut name),
        Some(uid) => name.push_str(uid.name(rt)),
        None => name.push_str(&rt.record_shape(of).written_name),
    }
    name
}

/// Appends a symbol as `write` prints it.
pub(super) fn symbol<'h>(rt: &'h Runtime, symbol: Symbol<'h>, out: &mut String) {
    let name = symbol.name(rt);
    let style = if symbol.is_interned(rt) { GensymStyle::Plain } else { rt.gensym_style.get() };
    let unique = || symbol.unique_name(rt).expect("it is not interned");
    match style {
        GensymStyle::Plain => identifier(name, out),
        GensymStyle::Pretty => {
            out.push_str("#:");
            identifier(name, out);
        }
        GensymStyle::Suffix => {
            let unique = unique();
            let suffix = unique.rsplit('-').next().unwrap_or_default();
            identifier(&format!("{name}.{suffix}"), out);
        }
        GensymStyle::Unique => {
            out.push_str("#{");
            identifier(name, out);
            out.push(' ');
            identifier(&unique(), out);
            out.push('}');
        }
    }
}

pub(super) fn open_record(rt: &Runtime, of: RecordType, out: &mut String) {
    out.extend(["#[", &record_name(rt, of)]);
}

/// Appends a number in decimal.
pub fn number<'h>(rt: &'h Runtime, z: Number<'h>, out: &mut String) {
    both_parts(rt, z, flonum, out);
}

fn flonum(x: f64, out: &mut String) {
    let scientific = Scientific::of(x);
    if POSITIONAL.contains(&scientific.exponent) {
        return put(out, format_args!("{x:?}"));
    }
    out.push_str(&scientific.text);
    if x.is_subnormal() {
        put(out, format_args!("|{}", x.abs().to_bits().ilog2() + 1));
    }
}

/// Chez leaves every other character as it is, whether or not it can be seen.
fn needs_escape(c: char) -> bool {
    c.is_ascii_control() || matches!(c, '\u{85}' | '\u{2028}')
}

fn escape(c: char, out: &mut String) {
    put(out, format_args!("\\x{:X};", u32::from(c)));
}

fn character(c: char, out: &mut String) {
    out.push_str("#\\");
    let own = [("nul", '\0'), ("vtab", '\x0b'), ("page", '\x0c'), ("esc", '\x1b')];
    match own.iter().chain(&unicode::CHARACTER_NAMES).find(|(_, named)| *named == c) {
        Some((name, _)) => out.push_str(name),
        None if needs_escape(c) => put(out, format_args!("x{:X}", u32::from(c))),
        None => out.push(c),
    }
}

/// Text as it stands in a string.
pub(super) fn escaped(text: impl Iterator<Item = char>, out: &mut String) {
    for c in text {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\x07'..='\r' => out.extend(['\\', b"abtnvfr"[c as usize - 7].into()]),
            _ if needs_escape(c) => escape(c, out),
            _ => out.push(c),
        }
    }
}

/// R6RS has no bars, so each character that may not stand where it does is escaped.
fn identifier(name: &str, out: &mut String) {
    let is_subsequent = |c: char| match c {
        _ if c.is_ascii() => c.is_ascii_alphanumeric() || "!$%&*/:<=>?^_~+-.@".contains(c),
        _ => matches!(
            unicode::category_name(c).as_bytes(),
            [b'L' | b'M' | b'N' | b'S', _] | b"Pd" | b"Pc" | b"Po" | b"Co"
        ),
    };
    let is_initial = |c: char| {
        !"+-.@".contains(c)
            && (c.is_ascii_alphabetic() || !matches!(unicode::category_name(c), "Nd" | "Mc" | "Me"))
    };
    let is_peculiar = matches!(name, "+" | "-" | "...") || name.starts_with("->");
    if name.is_empty() {
        out.push_str("||");
    }
    for (at, c) in name.char_indices() {
        let stands = is_subsequent(c) && (at > 0 || is_peculiar || is_initial(c));
        if stands { out.push(c) } else { escape(c, out) }
    }
}

/// The prefix and the datum of a list such as `(quote x)`, which `display` prints as `'x`.
pub(super) fn abbreviation<'h>(
    rt: &'h Runtime,
    list: Pair<'h>,
) -> Option<(&'static str, Value<'h>)> {
    let (keyword, rest) = (list.car().as_symbol()?, list.cdr().as_pair()?);
    let prefix = match keyword.name(rt) {
        _ if !rest.cdr().is_nil() => return None,
        "quote" => "'",
        "quasiquote" => "`",
        "unquote" => ",",
        "unquote-splicing" => ",@",
        "syntax" => "#'",
        "quasisyntax" => "#`",
        "unsyntax" => "#,",
        "unsyntax-splicing" => "#,@",
        _ => return None,
    };
    Some((prefix, rest.car()))
}
