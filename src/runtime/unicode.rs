//! The classes and cases of characters, as Unicode defines them, and the names of characters.
//!
//! Invariant: no result depends on a locale. An ASCII character is answered without a table.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use icu_casemap::CaseMapper;
use icu_properties::props::{Alphabetic, BinaryProperty, GeneralCategory, GeneralCategoryGroup};
use icu_properties::props::{Lowercase, Uppercase, WhiteSpace};
use icu_properties::{CodePointMapData, CodePointSetData};

/// The characters that `#\` spells by name.
pub const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// ASCII's own names for the characters from 0 to 32.
pub const ASCII_NAMES: [&str; 33] = [
    "nul", "soh", "stx", "etx", "eot", "enq", "ack", "bel", "bs", "ht", "lf", "vt", "ff", "cr",
    "so", "si", "dle", "dc1", "dc2", "dc3", "dc4", "nak", "syn", "etb", "can", "em", "sub", "esc",
    "fs", "gs", "rs", "us", "sp",
];

const INVISIBLE: GeneralCategoryGroup =
    GeneralCategoryGroup::Other.union(GeneralCategoryGroup::Separator);

fn has<P: BinaryProperty>(c: char) -> bool {
    CodePointSetData::new::<P>().contains(c)
}

fn category(c: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(c)
}

#[inline]
pub fn is_alphabetic(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphabetic() } else { has::<Alphabetic>(c) }
}

#[inline]
pub fn is_whitespace(c: char) -> bool {
    if c.is_ascii() { matches!(c, ' ' | '\t'..='\r') } else { has::<WhiteSpace>(c) }
}

#[inline]
pub fn is_uppercase(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_uppercase() } else { has::<Uppercase>(c) }
}

#[inline]
pub fn is_lowercase(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_lowercase() } else { has::<Lowercase>(c) }
}

/// Whether the character leaves a mark, so that it can stand for itself in written text.
#[inline]
pub fn is_visible(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_graphic() } else { !INVISIBLE.contains(category(c)) }
}

/// The code points of a class that SRFI 14 names, as increasing ranges that do not touch.
pub fn class(name: &str) -> Option<Vec<RangeInclusive<u32>>> {
    use GeneralCategoryGroup as Group;
    fn having<P: BinaryProperty>() -> Vec<RangeInclusive<u32>> {
        CodePointSetData::new::<P>().iter_ranges().collect()
    }
    let within =
        |group| CodePointMapData::<GeneralCategory>::new().iter_ranges_for_group(group).collect();
    Some(match name {
        "letter" => having::<Alphabetic>(),
        "lower-case" => having::<Lowercase>(),
        "upper-case" => having::<Uppercase>(),
        "whitespace" => having::<WhiteSpace>(),
        "title-case" => within(Group::TitlecaseLetter),
        "digit" => within(Group::DecimalNumber),
        "control" => within(Group::Control),
        "punctuation" => within(Group::Punctuation),
        "symbol" => within(Group::Symbol),
        "space" => within(Group::SpaceSeparator),
        "graphic" => within(INVISIBLE.complement()),
        _ => return None,
    })
}

/// The value of a decimal digit of any script.
#[inline]
pub fn digit_value(c: char) -> Option<u8> {
    if c.is_ascii() {
        return c.is_ascii_digit().then(|| c as u8 - b'0');
    }
    // Unicode promises that digits come in runs from zero to nine, though runs may touch.
    let is_digit = |c: &char| category(*c) == GeneralCategory::DecimalNumber;
    let run = ('\0'..=c).rev().take_while(is_digit).count();
    run.checked_sub(1).map(|before| (before % 10) as u8)
}

#[inline]
pub fn upcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_uppercase() } else { CaseMapper::new().simple_uppercase(c) }
}

#[inline]
pub fn downcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { CaseMapper::new().simple_lowercase(c) }
}

#[inline]
pub fn foldcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { CaseMapper::new().simple_fold(c) }
}

pub fn titlecase(c: char) -> char {
    CaseMapper::new().simple_titlecase(c)
}

pub fn upcase_text(text: &str) -> Cow<'_, str> {
    CaseMapper::new().uppercase_to_string(text, &"und".parse().expect("the root locale"))
}

pub fn downcase_text(text: &str) -> Cow<'_, str> {
    CaseMapper::new().lowercase_to_string(text, &"und".parse().expect("the root locale"))
}

pub fn foldcase_text(text: &str) -> Cow<'_, str> {
    CaseMapper::new().fold_string(text)
}
