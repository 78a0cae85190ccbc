//! The text of a value that has no parts, where Guile spells it differently from R7RS.
//!
//! Invariant: a written number, character, string or symbol reads back as itself in Guile's dialect.

use super::atom::{Scientific, both_parts, put};
use crate::runtime::number::{self, Number};
use crate::runtime::{Runtime, Value, unicode};

/// A keyword is a symbol whose name starts with this.
pub const KEYWORD_PREFIX: &str = "#:";

/// Says whether it has printed the value. `readable` tells `write` from `display`, which Guile does
/// not for a symbol.
pub(super) fn print<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    readable: bool,
    out: &mut String,
) -> bool {
    if let Some(z) = Number::of(value) {
        number(rt, z, out);
    } else if let Some(symbol) = value.as_symbol() {
        let name = symbol.name(rt);
        let keyword = name.strip_prefix(KEYWORD_PREFIX);
        out.extend(keyword.map(|_| KEYWORD_PREFIX));
        identifier(rt, keyword.unwrap_or(name), out);
    } else if let Some(c) = value.as_char().filter(|_| readable) {
        character(c, out);
    } else {
        return false;
    }
    true
}

/// Appends a number in decimal. A complex number always shows both parts.
pub fn number<'h>(rt: &'h Runtime, z: Number<'h>, out: &mut String) {
    both_parts(rt, z, flonum, out);
}

/// An exponent is written from 10⁷ on, unless it would save at most three zeros.
fn flonum(x: f64, out: &mut String) {
    let (scientific, start) = (Scientific::of(x), out.len());
    let is_positional = (-3..=6.max(scientific.digits + 2)).contains(&scientific.exponent);
    if is_positional {
        put(out, format_args!("{x}"))
    } else {
        out.push_str(scientific.mantissa())
    }
    if !out[start..].contains('.') {
        out.push_str(".0");
    }
    if !is_positional {
        put(out, format_args!("e{}", scientific.exponent));
    }
}

fn identifier(rt: &Runtime, name: &str, out: &mut String) {
    let is_bracket = |c| matches!(c, '(' | ')' | '[' | ']' | '{' | '}');
    let is_plain = |c| unicode::is_visible(c) && !is_bracket(c) && !matches!(c, '"' | ';' | '#');
    let needs_braces = matches!(name, "" | ".")
        || name.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '\'' | '`' | ','))
        || name.starts_with(['+', '-', '.']) && number::parse(rt, name, 10).is_some()
        || !name.chars().all(is_plain);
    if !needs_braces {
        return out.push_str(name);
    }
    out.push_str("#{");
    for c in name.chars() {
        if c == ' ' || unicode::is_visible(c) && !is_bracket(c) {
            out.push(c);
        } else {
            put(out, format_args!("\\x{:x};", u32::from(c)));
        }
    }
    out.push_str("}#");
}

fn character(c: char, out: &mut String) {
    const NAMES: [(&str, char); 2] = [("vtab", '\x0b'), ("page", '\x0c')];
    out.push_str("#\\");
    let standard = unicode::CHARACTER_NAMES.into_iter().filter(|&(_, c)| c != '\0' && c != '\x1b');
    let mut names = standard.chain(NAMES).chain(unicode::ASCII_NAMES.into_iter().zip('\0'..));
    match names.find(|&(_, named)| named == c) {
        Some((name, _)) => out.push_str(name),
        None if unicode::is_visible(c) => out.push(c),
        None => put(out, format_args!("{:o}", u32::from(c))),
    }
}

/// Text as it stands in a string.
pub(super) fn escaped(text: impl Iterator<Item = char>, out: &mut String) {
    for c in text {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            ' '..='~' => out.push(c),
            '\x07'..='\r' => out.extend(['\\', b"abtnvfr"[c as usize - 7].into()]),
            _ if unicode::is_visible(c) => out.push(c),
            ..='\u{ff}' => put(out, format_args!("\\x{:02x}", u32::from(c))),
            '\u{100}'..='\u{ffff}' => put(out, format_args!("\\u{:04x}", u32::from(c))),
            _ => put(out, format_args!("\\U{:06x}", u32::from(c))),
        }
    }
}
