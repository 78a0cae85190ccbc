//! Characters.

use std::cmp::Ordering;

use super::bounds::Index;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::unicode::{self, foldcase};
use crate::runtime::{Raise, Result, Symbol, Value};

primitives! { rt;
    /// Whether `object` is a character.
    "char?" (object: Value) [Pure, Inline(Op::Is(Predicate::Char))] => object.as_char().is_some();
    /// The Unicode code point of `char`.
    "char->integer" (char: char) [Pure, Inline(Op::CharToInteger)] => char as usize;
    /// The character with this code point, which may not be a surrogate.
    "integer->char" (point: Index) [Pure, Inline(Op::IntegerToChar)] => from_point(point.into())?;

    /// Whether the characters are all the same.
    "char=?" (a: char, more: Rest) [Pure, Inline(Op::Compare(Char, Equal))]
        => ordered(a, more, Ord::cmp, Ordering::is_eq)?;
    /// Whether the code points increase.
    "char<?" (a: char, more: Rest) [Pure, Inline(Op::Compare(Char, Less))]
        => ordered(a, more, Ord::cmp, Ordering::is_lt)?;
    /// Whether the code points decrease.
    "char>?" (a: char, more: Rest) [Pure, Inline(Op::Compare(Char, Greater))]
        => ordered(a, more, Ord::cmp, Ordering::is_gt)?;
    /// Whether the code points never decrease.
    "char<=?" (a: char, more: Rest) [Pure, Inline(Op::Compare(Char, AtMost))]
        => ordered(a, more, Ord::cmp, Ordering::is_le)?;
    /// Whether the code points never increase.
    "char>=?" (a: char, more: Rest) [Pure, Inline(Op::Compare(Char, AtLeast))]
        => ordered(a, more, Ord::cmp, Ordering::is_ge)?;
    /// `char=?` after `char-foldcase`.
    "char-ci=?" (a: char, more: Rest) [Pure] => ordered(a, more, folded, Ordering::is_eq)?;
    /// `char<?` after `char-foldcase`.
    "char-ci<?" (a: char, more: Rest) [Pure] => ordered(a, more, folded, Ordering::is_lt)?;
    /// `char>?` after `char-foldcase`.
    "char-ci>?" (a: char, more: Rest) [Pure] => ordered(a, more, folded, Ordering::is_gt)?;
    /// `char<=?` after `char-foldcase`.
    "char-ci<=?" (a: char, more: Rest) [Pure] => ordered(a, more, folded, Ordering::is_le)?;
    /// `char>=?` after `char-foldcase`.
    "char-ci>=?" (a: char, more: Rest) [Pure] => ordered(a, more, folded, Ordering::is_ge)?;

    /// Whether `char` has the Unicode property Alphabetic.
    "char-alphabetic?" (char: char) [Pure, Inline(Op::Char(CharOp::IsAlphabetic))]
        => unicode::is_alphabetic(char);
    /// Whether `char` is a decimal digit, of any script.
    "char-numeric?" (char: char) [Pure, Inline(Op::Char(CharOp::IsNumeric))]
        => unicode::digit_value(char).is_some();
    /// Whether `char` has the Unicode property White_Space.
    "char-whitespace?" (char: char) [Pure, Inline(Op::Char(CharOp::IsWhitespace))]
        => unicode::is_whitespace(char);
    /// Whether `char` has the Unicode property Uppercase.
    "char-upper-case?" (char: char) [Pure, Inline(Op::Char(CharOp::IsUpperCase))]
        => unicode::is_uppercase(char);
    /// Whether `char` has the Unicode property Lowercase.
    "char-lower-case?" (char: char) [Pure, Inline(Op::Char(CharOp::IsLowerCase))]
        => unicode::is_lowercase(char);
    /// The value of a decimal digit of any script, or `#f` for another character.
    "digit-value" (char: char) [Pure] => unicode::digit_value(char);
    /// The upper case of `char`, where that is one character, and otherwise `char`.
    "char-upcase" (char: char) [Pure, Inline(Op::Char(CharOp::Upcase))] => unicode::upcase(char);
    /// The lower case of `char`, where that is one character, and otherwise `char`.
    "char-downcase" (char: char) [Pure, Inline(Op::Char(CharOp::Downcase))]
        => unicode::downcase(char);
    /// `char` under Unicode's simple case folding.
    "char-foldcase" (char: char) [Pure, Inline(Op::Char(CharOp::Downcase))] => foldcase(char);
    /// The title case of `char`, where that is one character, and otherwise `char`.
    "%char-titlecase" (char: char) [Pure] => unicode::titlecase(char);
    /// Whether `char` is a letter in title case, as `ǅ` is.
    "char-title-case?" (char: char) [Pure] => unicode::category_name(char) == "Lt";
    /// Whether `char` has a numeric value in Unicode, as a digit or `½` has.
    "%char-numeric?" (char: char) [Pure, Inline(Op::Char(CharOp::IsNumeric))]
        => unicode::is_numeric(char);
    /// The general category of `char` in Unicode, as a symbol such as `Lu` or `Nd`.
    "char-general-category" (char: char) [Pure] => rt.intern(unicode::category_name(char));
    // A vector of the first code point of each range of the class, and the one past its last.
    "%character-class" (name: Symbol) [Pure] => {
        let ranges = unicode::class(name.name(rt));
        let ranges = ranges.ok_or_else(|| Raise::wrong_type("a class's name", name.into()))?;
        let bounds = ranges.iter().flat_map(|range| [*range.start(), range.end() + 1]);
        rt.vector_from(&bounds.map(|point| (point as usize).into()).collect::<Vec<_>>())
    };
}

fn from_point(point: Value<'_>) -> Result<'_, char> {
    let scalar = point.as_fixnum().and_then(|n| char::from_u32(n.try_into().ok()?));
    scalar.ok_or_else(|| Raise::out_of_range("a Unicode scalar value", point))
}

fn folded(a: &char, b: &char) -> Ordering {
    foldcase(*a).cmp(&foldcase(*b))
}

/// Whether each argument stands to the next as `wanted` asks. All have their types checked, even
/// once the answer is known.
#[inline(always)]
pub(super) fn ordered<'h, T: FromValue<'h>>(
    first: T,
    more: &[Value<'h>],
    compare: fn(&T, &T) -> Ordering,
    wanted: fn(Ordering) -> bool,
) -> Result<'h, bool> {
    let (mut previous, mut holds) = (first, true);
    for &next in more {
        let next = T::check(next)?;
        holds = holds && wanted(compare(&previous, &next));
        previous = next;
    }
    Ok(holds)
}
