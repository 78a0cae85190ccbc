//! The classes, cases and normal forms of text, as Unicode defines them, and the names of
//! characters.
//!
//! Invariant: no result depends on a locale. An ASCII character is answered without a table,
//! and what a loop asks of any other is looked up in Unicode's tables only once.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use icu_casemap::options::{LeadingAdjustment, TitlecaseOptions};
use icu_casemap::{CaseMapper, TitlecaseMapper};
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use icu_properties::props::{Alphabetic, BinaryProperty, GeneralCategory, GeneralCategoryGroup};
use icu_properties::props::{Lowercase, NumericType, Uppercase, WhiteSpace};
use icu_properties::{CodePointMapData, CodePointSetData, PropertyNamesShort};
use unicode_segmentation::UnicodeSegmentation;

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

/// What one character becomes in one case.
#[derive(Clone, Copy)]
pub struct CaseMapping {
    pub simple: char,
    /// Whether it becomes just that in any text too.
    pub holds_in_text: bool,
}

/// The classes and the cases of one character.
#[derive(Clone, Copy)]
pub struct Properties {
    is_alphabetic: bool,
    is_whitespace: bool,
    is_uppercase: bool,
    is_lowercase: bool,
    pub upper: CaseMapping,
    pub lower: CaseMapping,
    pub folded: CaseMapping,
}

impl Properties {
    #[inline]
    pub fn of(c: char) -> Properties {
        Properties::read(c, |all| *all)
    }

    /// One of them, with no copy of the others.
    #[inline(always)]
    fn read<T>(c: char, part: impl Fn(&Properties) -> T) -> T {
        const PAGE: u32 = 64;
        /// The first two planes, which hold all scripts that have cases.
        static PAGES: [OnceLock<Box<[Properties]>>; 0x20000 / PAGE as usize] =
            [const { OnceLock::new() }; _];
        let (number, at) = (u32::from(c) / PAGE, u32::from(c) % PAGE);
        let Some(page) = PAGES.get(number as usize) else { return part(&Properties::look_up(c)) };
        let characters = (number * PAGE..(number + 1) * PAGE).filter_map(char::from_u32);
        part(&page.get_or_init(|| characters.map(Properties::look_up).collect())[at as usize])
    }

    #[cold]
    fn look_up(c: char) -> Properties {
        let (cases, text) = (CaseMapper::new(), c.to_string());
        // The lower case of a sigma depends on whether it ends a word.
        let mapping = |simple: char, full: Cow<str>| CaseMapping {
            simple,
            holds_in_text: full.chars().eq([simple]) && (c, simple) != ('Σ', 'σ'),
        };
        Properties {
            is_alphabetic: has::<Alphabetic>(c),
            is_whitespace: has::<WhiteSpace>(c),
            is_uppercase: has::<Uppercase>(c),
            is_lowercase: has::<Lowercase>(c),
            upper: mapping(cases.simple_uppercase(c), upcase_text(&text)),
            lower: mapping(cases.simple_lowercase(c), downcase_text(&text)),
            folded: mapping(cases.simple_fold(c), foldcase_text(&text)),
        }
    }
}

#[inline]
pub fn is_alphabetic(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphabetic() } else { Properties::read(c, |it| it.is_alphabetic) }
}

#[inline]
pub fn is_whitespace(c: char) -> bool {
    if c.is_ascii() {
        matches!(c, ' ' | '\t'..='\r')
    } else {
        Properties::read(c, |it| it.is_whitespace)
    }
}

#[inline]
pub fn is_uppercase(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_uppercase() } else { Properties::read(c, |it| it.is_uppercase) }
}

#[inline]
pub fn is_lowercase(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_lowercase() } else { Properties::read(c, |it| it.is_lowercase) }
}

/// Whether the character has a numeric value, as a digit does, and also `½`.
#[inline]
pub fn is_numeric(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_digit();
    }
    CodePointMapData::<NumericType>::new().get(c) != NumericType::None
}

/// The two letters of a character's general category, as `Lu`.
pub fn category_name(c: char) -> &'static str {
    PropertyNamesShort::new().get(category(c)).expect("every category has a short name")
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
    if c.is_ascii() { c.to_ascii_uppercase() } else { Properties::read(c, |it| it.upper.simple) }
}

#[inline]
pub fn downcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { Properties::read(c, |it| it.lower.simple) }
}

#[inline]
pub fn foldcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { Properties::read(c, |it| it.folded.simple) }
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

/// The first cased character of each word in title case, and the others in lower case.
pub fn titlecase_text(text: &str) -> String {
    let (mapper, root) = (TitlecaseMapper::new(), "und".parse().expect("the root locale"));
    let mut options = TitlecaseOptions::default();
    options.leading_adjustment = Some(LeadingAdjustment::ToCased);
    let titlecase = |word| mapper.titlecase_segment_to_string(word, &root, options);
    text.split_word_bounds().map(titlecase).collect()
}

pub fn nfc(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(text)
}

pub fn nfd(text: &str) -> Cow<'_, str> {
    DecomposingNormalizerBorrowed::new_nfd().normalize(text)
}

pub fn nfkc(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfkc().normalize(text)
}

pub fn nfkd(text: &str) -> Cow<'_, str> {
    DecomposingNormalizerBorrowed::new_nfkd().normalize(text)
}
