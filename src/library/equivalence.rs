//! Booleans and the equivalence predicates.

use crate::runtime::equal::{equal, equal_with, eqv};
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{Dialect, Str, Value};

primitives! { rt;
    /// The same as `eqv?`: a number has no identity apart from its value.
    "eq?" (a: Value, b: Value) [Pure, Inline(Op::Eqv)] => eqv(a, b);
    /// Whether `a` and `b` are the same object, or the same number with the same exactness.
    "eqv?" (a: Value, b: Value) [Pure, Inline(Op::Eqv)] => eqv(a, b);
    /// Whether `a` and `b` are `eqv?`, or are pairs, strings, boxes or vectors of one sort with
    /// `equal?` contents. It ends on cyclic data.
    "equal?" (a: Value, b: Value) [Reads, Inline(Op::Equal)] => equal(a, b);
    /// Like `equal?`, but it also compares two records of one type by their fields.
    "%record-equal?" (a: Value, b: Value) [Reads, Inline(Op::Equal)] => equal_with::<true>(a, b);
    // The one of these two that the program's dialect calls `equal?`.
    "%dialect-equal?" (a: Value, b: Value) [Reads, Inline(Op::Equal)] => match rt.dialect.get() {
        Some(Dialect::Guile) => equal_with::<true>(a, b),
        _ => equal(a, b),
    };
    /// Whether `object` is `#f`.
    "not" (object: Value) [Pure, Inline(Op::Is(Predicate::False))] => !object.is_true();
    /// Whether `object` is `#t` or `#f`.
    "boolean?" (object: Value) [Pure, Inline(Op::Is(Predicate::Boolean))]
        => object.as_boolean().is_some();
    /// Whether the booleans are all true or all false.
    "boolean=?" (a: bool, b: bool, more: Rest) [Pure]
        => more.iter().try_fold(a == b, |all, &next| bool::check(next).map(|c| all && c == a))?;
    // A marker that is `eq?` to nothing else. As an immediate, it is cheap to store and to test.
    "%unique" (name: Str) [Io, Confined] => rt.uninterned(name.to_string().into());
}
