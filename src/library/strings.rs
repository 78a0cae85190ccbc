//! Strings and symbols, and the conversions between them and lists, vectors and UTF-8.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::bounds::{Index, counted_range, destination, listed_range, range, room};
use super::chars::ordered;
use super::lists::PAIR_BYTES;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::unicode::{CaseMapping, Properties};
use crate::runtime::walk;
use crate::runtime::{ErrorKind, Raise, Raw, Result, Runtime, Str, Symbol, Value};
use crate::runtime::{Vector, unicode};

primitives! { rt;
    /// Whether `object` is a string.
    "string?" (object: Value) [Pure, Inline(Op::Is(Predicate::String))]
        => object.as_string().is_some();
    /// A new string of the characters.
    "string" (chars: Rest) [Pure] => collect(rt, chars.len(), chars.iter().copied())?;
    /// A new string of `count` characters, each of them `fill`, or a space.
    "make-string" (count: Index, fill: Option<char>) [Pure]
        => make(rt, count, fill.unwrap_or(' '))?;
    /// The number of characters in `string`.
    "string-length" (string: Str) [Pure, Inline(Op::Length(Kind::NarrowString))] => string.len();
    /// The character of `string` at `index`, counting from 0.
    "string-ref" (string: Str, index: Index) [Reads, Inline(Op::Ref(Kind::NarrowString))]
        => string.get(index.below(string.len())?);
    /// Stores `char` in `string` at `index`.
    "string-set!" (string: Str, index: Index, char: char)
        [Writes, Inline(Op::Set(Kind::NarrowString))]
        => string.set(rt, index.below(string.len())?, char)?;
    /// A new string of the characters of `string` from `start` up to `end`.
    "substring" (string: Str, start: Index, end: Option<Index>) [Reads]
        => string.substring(rt, range(string.len(), Some(start), end)?)?;
    /// A new string of the characters of `string` from `start` up to `end`.
    "string-copy" (string: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => string.substring(rt, range(string.len(), start, end)?)?;
    /// Copies the characters of `from`, from `start` up to `end`, into `to` at `at`.
    "string-copy!" (to: Str, at: Index, from: Str, start: Option<Index>, end: Option<Index>)
        [Writes] => {
        let range = range(from.len(), start, end)?;
        to.copy_from(rt, destination(to.len(), at, range.len())?, from, range)?
    };
    /// Copies `count` characters of `from` at `start` into `to` at `at`. They may overlap.
    "%string-copy!" (from: Str, start: Index, to: Str, at: Index, count: Index) [Writes] => {
        let range = counted_range(from.len(), start, count)?;
        to.copy_from(rt, destination(to.len(), at, range.len())?, from, range)?
    };
    /// Stores `fill` in `string` from `start` up to `end`.
    "string-fill!" (string: Str, fill: char, start: Option<Index>, end: Option<Index>) [Writes]
        => string.fill(rt, range(string.len(), start, end)?, fill)?;
    /// A new string of the characters of all the strings, in order.
    "string-append" (strings: Rest) [Reads] => append(rt, strings.iter().copied())?;
    /// A new string of the characters of all the strings in a list, in order.
    "string-concatenate" (strings: Value) [Reads] => {
        walk::length(strings)?;
        append(rt, strings.cars())?
    };
    /// The first index at which `pattern` stands in `string`, between `start` and `end`, or `#f`.
    "string-search" (string: Str, pattern: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => string.find(range(string.len(), start, end)?, pattern);
    // Checks a string and a list of its optional start and end for `who`, and gives the end.
    "%string-end" (who: Symbol, string: Value, bounds: Value) [Reads]
        => checked_end(string, bounds).map_err(|raise| raise.by(who.name(rt)))?;

    /// Whether the strings all hold the same characters.
    "string=?" (a: Str, more: Rest) [Reads] => ordered(a, more, by_length, Ordering::is_eq)?;
    /// Whether the strings increase, in the order of their code points.
    "string<?" (a: Str, more: Rest) [Reads] => ordered(a, more, exact, Ordering::is_lt)?;
    /// Whether the strings decrease.
    "string>?" (a: Str, more: Rest) [Reads] => ordered(a, more, exact, Ordering::is_gt)?;
    /// Whether the strings never decrease.
    "string<=?" (a: Str, more: Rest) [Reads] => ordered(a, more, exact, Ordering::is_le)?;
    /// Whether the strings never increase.
    "string>=?" (a: Str, more: Rest) [Reads] => ordered(a, more, exact, Ordering::is_ge)?;
    /// `string=?` after `string-foldcase`.
    "string-ci=?" (a: Str, more: Rest) [Reads] => ordered(a, more, folded, Ordering::is_eq)?;
    /// `string<?` after `string-foldcase`.
    "string-ci<?" (a: Str, more: Rest) [Reads] => ordered(a, more, folded, Ordering::is_lt)?;
    /// `string>?` after `string-foldcase`.
    "string-ci>?" (a: Str, more: Rest) [Reads] => ordered(a, more, folded, Ordering::is_gt)?;
    /// `string<=?` after `string-foldcase`.
    "string-ci<=?" (a: Str, more: Rest) [Reads] => ordered(a, more, folded, Ordering::is_le)?;
    /// `string>=?` after `string-foldcase`.
    "string-ci>=?" (a: Str, more: Rest) [Reads] => ordered(a, more, folded, Ordering::is_ge)?;
    /// A new string in upper case. It may be longer: `ß` becomes `SS`.
    "string-upcase" (string: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => recase(rt, string, range(string.len(), start, end)?, UPPER);
    /// A new string in lower case, with a final sigma where one belongs.
    "string-downcase" (string: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => recase(rt, string, range(string.len(), start, end)?, LOWER);
    /// A new string under Unicode's full case folding.
    "string-foldcase" (string: Str) [Reads] => recase(rt, string, 0..string.len(), FOLDED);
    /// A new string in which the first letter of each word is in title case, and the rest in lower.
    "%string-titlecase" (string: Str) [Reads] => rt.string(&unicode::titlecase_text(&string.to_string()));
    /// A new string in Unicode's normalisation form C.
    "string-normalize-nfc" (string: Str) [Reads] => normalise(rt, string, unicode::nfc);
    /// A new string in Unicode's normalisation form D.
    "string-normalize-nfd" (string: Str) [Reads] => normalise(rt, string, unicode::nfd);
    /// A new string in Unicode's normalisation form KC.
    "string-normalize-nfkc" (string: Str) [Reads] => normalise(rt, string, unicode::nfkc);
    /// A new string in Unicode's normalisation form KD.
    "string-normalize-nfkd" (string: Str) [Reads] => normalise(rt, string, unicode::nfkd);

    /// A list of the characters of `string` from `start` up to `end`.
    "string->list" (string: Str, start: Option<Index>, end: Option<Index>) [Reads] => {
        let range = range(string.len(), start, end)?;
        room(rt, range.len(), PAIR_BYTES)?;
        rt.list(range.map(|at| string.get(at).into()))
    };
    /// A new string of the characters in `list`.
    "list->string" (list: Value) [Reads] => collect(rt, walk::length(list)?, list.cars())?;
    /// A new vector of the characters of `string` from `start` up to `end`.
    "string->vector" (string: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => to_vector(rt, string, range(string.len(), start, end)?)?;
    /// A new string of the characters in `vector` from `start` up to `end`.
    "vector->string" (vector: Vector, start: Option<Index>, end: Option<Index>) [Reads] => {
        let range = range(vector.len(), start, end)?;
        collect(rt, range.len(), range.map(|at| vector.get(rt, at)))?
    };
    /// A new bytevector that encodes `string`, from `start` up to `end`, as UTF-8.
    "string->utf8" (string: Str, start: Option<Index>, end: Option<Index>) [Reads]
        => string.encode(rt, range(string.len(), start, end)?);
    /// A new string of the UTF-8 text in `bytevector` from `start` up to `end`.
    "utf8->string" (bytevector: Raw<u8>, start: Option<Index>, end: Option<Index>) [Reads]
        => decode(rt, bytevector, range(bytevector.len(), start, end)?)?;

    /// Whether `object` is a symbol.
    "symbol?" (object: Value) [Pure, Inline(Op::Is(Predicate::Symbol))]
        => object.as_symbol().is_some();
    /// Whether the symbols are all the same.
    "symbol=?" (a: Symbol, more: Rest) [Pure]
        => more.iter().try_fold(true, |all, &b| Symbol::check(b).map(|b| all && a == b))?;
    /// A new string of the name of `symbol`.
    "symbol->string" (symbol: Symbol) [Pure, Inline(Op::SymbolToString)] => symbol.to_string(rt);
    // -1, 0 or 1, by the order of their names.
    "%compare-symbols" (a: Symbol, b: Symbol) [Pure]
        => Value::small(a.name(rt).cmp(b.name(rt)) as i32);
    /// The symbol whose name is `string`.
    "string->symbol" (string: Str) [Reads] => string.to_symbol(rt);
    /// Whether `object` is a symbol that is not interned, as `gensym` makes.
    "gensym?" (object: Value) [Pure] => object.as_symbol().is_some_and(|it| !it.is_interned(rt));
    /// A new symbol named `string`, which is `eq?` to no other.
    "string->uninterned-symbol" (string: Str) [Io, Confined] => string.to_uninterned_symbol(rt, "");
    // The same, named by `prefix` and then the digits of `number`.
    "%numbered-symbol" (prefix: Str, number: i64) [Io, Confined]
        => prefix.to_uninterned_symbol(rt, itoa::Buffer::new().format(number));
    // The generated symbol that has the name `unique`. If it is new, it is called `name`.
    "%gensym" (name: Str, unique: Str) [Io, Confined] => rt.gensym(&name.to_string(), &unique.to_string());
    // `#f` for a symbol that is interned.
    "%unique-name" (symbol: Symbol) [Io, Confined] => symbol.unique_name(rt).map(|name| rt.string(&name));
}

fn bytes_per_char(wide: bool) -> usize {
    if wide { size_of::<char>() } else { 1 }
}

#[inline(always)]
fn make<'h>(rt: &'h Runtime, count: Index<'h>, fill: char) -> Result<'h, Str<'h>> {
    let narrow = u8::try_from(fill).ok();
    let len = count.length(rt, bytes_per_char(narrow.is_none()))?;
    if let Some(byte) = narrow {
        return Ok(rt.repeated_byte(len, byte));
    }
    let string = rt.blank_string(len, true)?;
    string.fill(rt, 0..len, fill)?;
    Ok(string)
}

#[inline]
pub(super) fn collect<'h>(
    rt: &'h Runtime,
    count: usize,
    chars: impl Iterator<Item = Value<'h>> + Clone,
) -> Result<'h, Str<'h>> {
    let bytes = chars.clone().map_while(|c| c.as_char()?.try_into().ok());
    if let Some(string) = rt.narrow_string(count, bytes) {
        return Ok(string);
    }
    let string = rt.blank_string(count, true)?;
    for (at, c) in chars.enumerate() {
        string.set(rt, at, char::check(c)?)?;
    }
    Ok(string)
}

/// A change of case: for an ASCII character, for any character, and for any text.
type Case = (fn(&u8) -> u8, fn(Properties) -> CaseMapping, fn(&str) -> Cow<'_, str>);

const UPPER: Case = (u8::to_ascii_uppercase, |it| it.upper, unicode::upcase_text);
const LOWER: Case = (u8::to_ascii_lowercase, |it| it.lower, unicode::downcase_text);
const FOLDED: Case = (u8::to_ascii_lowercase, |it| it.folded, unicode::foldcase_text);

#[inline(always)]
fn recase<'h>(rt: &'h Runtime, string: Str<'h>, range: Range<usize>, case: Case) -> Str<'h> {
    let simple = string.map_ascii(rt, range.clone(), case.0);
    let other =
        |c| Some(case.1(Properties::of(c))).filter(|it| it.holds_in_text).map(|it| it.simple);
    if let Some(recased) = simple {
        return recased;
    }
    let recased = string.map_chars(rt, range.clone(), case.0, other);
    recased.unwrap_or_else(|| rt.string(&case.2(&string.utf8(range))))
}

fn normalise<'h>(rt: &'h Runtime, string: Str<'h>, form: fn(&str) -> Cow<'_, str>) -> Str<'h> {
    let copy = string.map_ascii(rt, 0..string.len(), u8::clone);
    copy.unwrap_or_else(|| rt.string(&form(&string.to_string())))
}

#[inline]
fn append<'h>(
    rt: &'h Runtime,
    strings: impl Iterator<Item = Value<'h>> + Clone,
) -> Result<'h, Str<'h>> {
    let (mut total, mut wide, mut all_narrow) = (0, false, true);
    for string in strings.clone() {
        let string = Str::check(string)?;
        total += string.len();
        all_narrow &= !string.is_wide();
        wide = wide || string.needs_width(0..string.len());
    }
    let total = room(rt, total, bytes_per_char(wide))?;
    let strings = strings.filter_map(Value::as_string);
    if all_narrow && let Some(joined) = rt.join_narrow(total, strings.clone()) {
        return Ok(joined);
    }
    let joined = rt.blank_string(total, wide)?;
    let mut at = 0;
    for string in strings {
        joined.copy_from(rt, at, string, 0..string.len())?;
        at += string.len();
    }
    Ok(joined)
}

fn checked_end<'h>(string: Value<'h>, bounds: Value<'h>) -> Result<'h, usize> {
    Ok(listed_range(Str::check(string)?.len(), bounds)?.end)
}

#[inline(always)]
fn exact<'h>(a: &Str<'h>, b: &Str<'h>) -> Ordering {
    a.compare(*b)
}

/// An order that is cheaper than the true one, and agrees with it on what is equal.
#[inline(always)]
fn by_length<'h>(a: &Str<'h>, b: &Str<'h>) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.compare(*b))
}

fn folded<'h>(a: &Str<'h>, b: &Str<'h>) -> Ordering {
    a.compare_folding(*b).unwrap_or_else(|| {
        unicode::foldcase_text(&a.to_string()).cmp(&unicode::foldcase_text(&b.to_string()))
    })
}

fn to_vector<'h>(rt: &'h Runtime, string: Str<'h>, range: Range<usize>) -> Result<'h, Vector<'h>> {
    let vector = rt.vector(room(rt, range.len(), size_of::<Value>())?, Value::FALSE)?;
    range.enumerate().for_each(|(to, from)| vector.set(rt, to, string.get(from).into()));
    Ok(vector)
}

fn decode<'h>(rt: &'h Runtime, bytes: Raw<'h, u8>, range: Range<usize>) -> Result<'h, Str<'h>> {
    rt.decode(&bytes.cells()[range.clone()]).map_err(|valid| {
        let message = format!("the bytes from index {} on are not UTF-8:", range.start + valid);
        Raise::error(ErrorKind::OutOfRange, message, [bytes.into()])
    })
}
