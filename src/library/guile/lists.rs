//! Guile's procedures on lists. Where they compare by `equal?`, that looks inside records.
//!
//! Invariant: each of them ends on a circular list, with its answer or with an error.

use crate::library::lists::{assoc, member};
use crate::runtime::equal::{equal_is_eqv, equal_with, eqv, eqv_is_eq};
use crate::runtime::primitive::primitives;
use crate::runtime::walk::{Walk, length};
use crate::runtime::{Kind, Pair, Result, Runtime, Value};

primitives! { rt;
    "%%member" (object: Value, list: Value) [Reads] => member(list, equal_to(object))?;
    "%%assoc" (key: Value, alist: Value) [Reads] => assoc(alist, equal_to(key))?;
    /// `alist` with a pair of `key` and `value` in front.
    "acons" (key: Value, value: Value, alist: Value) [Pure] => rt.cons(rt.cons(key, value), alist);
    /// The first pair in `alist` whose car is `eqv?` to `key`, or `#f`. What is no pair is skipped.
    "sloppy-assv" (key: Value, alist: Value) [Reads] => entry(alist, eqv_to(key));
    /// The same, by `equal?`.
    "sloppy-assoc" (key: Value, alist: Value) [Reads] => entry(alist, equal_to(key));
    /// The value for `key` in `alist`, by `eqv?`, or `#f`.
    "assv-ref" (alist: Value, key: Value) [Reads] => entry(alist, eqv_to(key)).map(Pair::cdr);
    /// The value for `key` in `alist`, by `equal?`, or `#f`.
    "assoc-ref" (alist: Value, key: Value) [Reads] => entry(alist, equal_to(key)).map(Pair::cdr);
    /// Stores `value` in the pair for `key`, by `eqv?`, or puts a new pair in front. Returns the list.
    "assv-set!" (alist: Value, key: Value, value: Value) [Writes]
        => store(rt, alist, entry(alist, eqv_to(key)), key, value);
    /// The same, by `equal?`.
    "assoc-set!" (alist: Value, key: Value, value: Value) [Writes]
        => store(rt, alist, entry(alist, equal_to(key)), key, value);
    /// Unlinks the first pair for `key`, by `eqv?`, and returns the list.
    "assv-remove!" (alist: Value, key: Value) [Writes] => forget(rt, alist, eqv_to(key))?;
    /// The same, by `equal?`.
    "assoc-remove!" (alist: Value, key: Value) [Writes] => forget(rt, alist, equal_to(key))?;
    /// A new list of the elements that are not `eqv?` to `object`.
    "delv" (object: Value, list: Value) [Reads] => without(rt, list, eqv_to(object))?;
    "%%delete" (object: Value, list: Value) [Reads] => without(rt, list, equal_to(object))?;
    /// Unlinks the elements that are `eqv?` to `object`, and returns the list.
    "delv!" (object: Value, list: Value) [Writes] => unlink(rt, list, usize::MAX, eqv_to(object))?;
    "%%delete!" (object: Value, list: Value) [Writes]
        => unlink(rt, list, usize::MAX, equal_to(object))?;
    /// Unlinks the first element that is `eqv?` to `object`, and returns the list.
    "delv1!" (object: Value, list: Value) [Writes] => unlink(rt, list, 1, eqv_to(object))?;
    /// The same, by `equal?`.
    "delete1!" (object: Value, list: Value) [Writes] => unlink(rt, list, 1, equal_to(object))?;
}

#[inline(always)]
fn eqv_to<'h>(object: Value<'h>) -> impl Fn(Value<'h>) -> bool {
    let is_word = eqv_is_eq(object);
    move |other| other == object || !is_word && eqv(object, other)
}

#[inline(always)]
fn equal_to<'h>(object: Value<'h>) -> impl Fn(Value<'h>) -> bool {
    let is_word = eqv_is_eq(object) && equal_is_eqv(object) && !object.is(Kind::Record);
    move |other| other == object || !is_word && equal_with::<true>(object, other)
}

#[inline(always)]
fn entry<'h>(alist: Value<'h>, is_key: impl Fn(Value<'h>) -> bool) -> Option<Pair<'h>> {
    Walk::new(alist).cars().filter_map(Value::as_pair).find(|pair| is_key(pair.car()))
}

fn store<'h>(
    rt: &'h Runtime,
    alist: Value<'h>,
    found: Option<Pair<'h>>,
    key: Value<'h>,
    value: Value<'h>,
) -> Value<'h> {
    let Some(pair) = found else { return rt.cons(rt.cons(key, value), alist) };
    pair.set_cdr(rt, value);
    alist
}

fn forget<'h>(rt: &'h Runtime, alist: Value<'h>, is_key: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    let Some(found) = entry(alist, is_key) else { return Ok(alist) };
    unlink(rt, alist, 1, |element| element == found.into())
}

fn without<'h>(rt: &'h Runtime, list: Value<'h>, goes: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    let mut walk = Walk::new(list);
    let kept = rt.list(walk.cars().filter(|&element| !goes(element)));
    walk.proper().map(|()| kept)
}

/// Takes out the first `most` elements that go.
fn unlink<'h>(
    rt: &'h Runtime,
    list: Value<'h>,
    mut most: usize,
    goes: impl Fn(Value<'h>) -> bool,
) -> Result<'h> {
    length(list)?;
    let (mut start, mut last_kept, mut rest) = (list, None::<Pair>, list);
    while let Some(pair) = rest.as_pair().filter(|_| most > 0) {
        rest = pair.cdr();
        if !goes(pair.car()) {
            last_kept = Some(pair);
            continue;
        }
        most -= 1;
        match last_kept {
            Some(last) => last.set_cdr(rt, rest),
            None => start = rest,
        }
    }
    Ok(start)
}
