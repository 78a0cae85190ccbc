//! Sets of characters: the named ones, and those that ignore case.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use icu_properties::CodePointMapData;
use icu_properties::props::GraphemeClusterBreak as Break;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, Repetition};

use super::class;
use crate::runtime::unicode;

/// Each two characters of `ends` are the first and the last of a range.
pub fn ranges(ends: &str) -> ClassUnicode {
    let ends: Vec<char> = ends.chars().collect();
    ClassUnicode::new(ends.chunks_exact(2).map(|ends| ClassUnicodeRange::new(ends[0], ends[1])))
}

pub fn of_chars(chars: impl IntoIterator<Item = char>) -> ClassUnicode {
    ClassUnicode::new(chars.into_iter().map(|c| ClassUnicodeRange::new(c, c)))
}

/// Surrogates, and numbers that are too large, are left out.
pub fn of_points(ranges: impl IntoIterator<Item = std::ops::RangeInclusive<u32>>) -> ClassUnicode {
    let range = |points: std::ops::RangeInclusive<u32>| {
        let mut chars =
            (*points.start()..=*points.end().min(&char::MAX.into())).flat_map(char::from_u32);
        let first = chars.next()?;
        Some(ClassUnicodeRange::new(first, chars.next_back().unwrap_or(first)))
    };
    ClassUnicode::new(ranges.into_iter().filter_map(range))
}

pub fn everything() -> ClassUnicode {
    ranges("\0\u{10ffff}")
}

pub fn ascii() -> ClassUnicode {
    ranges("\0\x7f")
}

pub fn union(classes: impl IntoIterator<Item = ClassUnicode>) -> ClassUnicode {
    let classes: Vec<_> = classes.into_iter().collect();
    ClassUnicode::new(classes.iter().flat_map(ClassUnicode::iter).copied())
}

pub fn without(mut class: ClassUnicode, others: &ClassUnicode) -> ClassUnicode {
    class.difference(others);
    class
}

/// The union of the classes of [`unicode::class`] whose names stand in `names`.
/// Gathering one takes longer than the rest of compiling a pattern, so each is kept.
pub fn named(names: &'static str) -> ClassUnicode {
    static KEPT: Mutex<BTreeMap<&str, ClassUnicode>> = Mutex::new(BTreeMap::new());
    let points = names.split(' ').flat_map(|name| unicode::class(name).expect("a known class"));
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.entry(names).or_insert_with(|| of_points(points)).clone()
}

pub fn word() -> ClassUnicode {
    union([named("letter digit"), ranges("__")])
}

/// `class` with all the characters that fold as one of its members does.
pub fn in_any_case(class: &ClassUnicode) -> ClassUnicode {
    /// Each character that has another case, with its folding: by the former, and by the latter.
    static TABLES: LazyLock<[Vec<(char, char)>; 2]> = LazyLock::new(|| {
        /// No later plane has letters with case.
        const LAST: char = '\u{1ffff}';
        let folded = ('\0'..=LAST).map(|c| (c, unicode::foldcase(c))).filter(|(c, fold)| c != fold);
        let mut by_char: Vec<_> = folded.flat_map(|(c, fold)| [(c, fold), (fold, fold)]).collect();
        by_char.sort_unstable();
        by_char.dedup();
        let mut by_fold: Vec<_> = by_char.iter().map(|&(c, fold)| (fold, c)).collect();
        by_fold.sort_unstable();
        [by_char, by_fold]
    });
    fn look_up(table: &[(char, char)], first: char, last: char) -> impl Iterator<Item = char> {
        let entries = &table[table.partition_point(|entry| entry.0 < first)..];
        entries.iter().take_while(move |entry| entry.0 <= last).map(|entry| entry.1)
    }
    let [by_char, by_fold] = &*TABLES;
    let folds = class.iter().flat_map(|range| look_up(by_char, range.start(), range.end()));
    union([class.clone(), of_chars(folds.flat_map(|fold| look_up(by_fold, fold, fold)))])
}

pub fn repeated(tree: Hir, min: u32, max: Option<u32>, greedy: bool) -> Hir {
    Hir::repetition(Repetition { min, max, greedy, sub: Box::new(tree) })
}

/// An extended grapheme cluster, by table 1b of Unicode's annex 29.
pub fn grapheme() -> Hir {
    use icu_properties::props::{ExtendedPictographic, IndicConjunctBreak as Conjunct};
    let having = |values: &[Break]| {
        let map = CodePointMapData::<Break>::new();
        of_points(values.iter().flat_map(|&value| map.iter_ranges_for_value(value)))
    };
    let one = |values: &[Break]| class(having(values));
    let any = |tree| repeated(tree, 0, None, true);
    let some = |tree| repeated(tree, 1, None, true);
    let conjunct = |values: &[Conjunct]| {
        let map = CodePointMapData::<Conjunct>::new();
        class(of_points(values.iter().flat_map(|&value| map.iter_ranges_for_value(value))))
    };
    let picture = || {
        class(of_points(
            icu_properties::CodePointSetData::new::<ExtendedPictographic>().iter_ranges(),
        ))
    };
    let controls = having(&[Break::CR, Break::LF, Break::Control]);
    let vowels = Hir::alternation(vec![
        some(one(&[Break::V])),
        Hir::concat(vec![one(&[Break::LV]), any(one(&[Break::V]))]),
        one(&[Break::LVT]),
    ]);
    let joined_picture = vec![any(one(&[Break::Extend])), one(&[Break::ZWJ]), picture()];
    let links = || any(conjunct(&[Conjunct::Extend, Conjunct::Linker]));
    let consonant = || conjunct(&[Conjunct::Consonant]);
    let linked_consonant = vec![links(), conjunct(&[Conjunct::Linker]), links(), consonant()];
    let core = Hir::alternation(vec![
        Hir::concat(vec![any(one(&[Break::L])), vowels, any(one(&[Break::T]))]),
        some(one(&[Break::L])),
        some(one(&[Break::T])),
        repeated(one(&[Break::RegionalIndicator]), 2, Some(2), true),
        Hir::concat(vec![picture(), any(Hir::concat(joined_picture))]),
        Hir::concat(vec![consonant(), some(Hir::concat(linked_consonant))]),
        class(without(everything(), &controls)),
    ]);
    let marks = any(one(&[Break::Extend, Break::ZWJ, Break::SpacingMark]));
    let cluster = Hir::concat(vec![any(one(&[Break::Prepend])), core, marks]);
    Hir::alternation(vec![Hir::literal(*b"\r\n"), class(controls), cluster])
}
