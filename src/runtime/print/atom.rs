//! The text of a value that has no parts.
//!
//! Invariant: a written number, character, string or symbol reads back as itself, in any R7RS
//! reader. A value that cannot be read starts with `#<`.

use std::fmt::{Arguments, Write};

use super::{chez, guile, mit};
use crate::runtime::{Kind, RecordType, Runtime, Value, number, unicode};

pub(super) fn put(out: &mut String, text: Arguments) {
    out.write_fmt(text).expect("a string takes any text");
}

/// `readable` tells `write` from `display`.
pub(super) fn print<'h>(rt: &'h Runtime, value: Value<'h>, readable: bool, out: &mut String) {
    if chez::applies(rt) && chez::print(rt, value, readable, out)
        || guile::applies(rt) && guile::print(rt, value, readable, out)
    {
        return;
    }
    if mit::applies(rt) && mit::print(rt, value, out) {
        return;
    }
    if number::is_number(value) {
        number::format(rt, value, 10, out);
    } else if let Some(symbol) = value.as_symbol() {
        match symbol.name(rt) {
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

/// Guile keeps the brackets of a name like `<point>`.
pub(super) fn type_name(rt: &Runtime, of: RecordType) -> String {
    let shape = rt.record_shape(of);
    if guile::applies(rt) { shape.written_name.clone() } else { shape.name.clone() }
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
