//! The list operations of R7RS that call no procedure.
//!
//! Invariant: each of them ends on a circular list, with its answer or with an error.

use super::bounds::Index;
use crate::runtime::equal::{equal, equal_is_eqv, eqv, eqv_is_eq};
use crate::runtime::primitive::{Rest, primitives};
use crate::runtime::walk::{Walk, length, not_a_list};
use crate::runtime::{Pair, Raise, Result, Runtime, Symbol, Value};

pub(super) const PAIR_BYTES: usize = 2 * size_of::<Value>();

primitives! { rt;
    /// Whether `object` is a chain of pairs that ends in the empty list.
    "list?" (object: Value) [Reads] => object.list_length().is_some();
    /// A new list of the objects.
    "list" (objects: Rest) [Pure, Inline(Op::List)] => rt.list(objects.iter().copied());
    /// A new list of `count` elements, each of them `fill`, or 0.
    "make-list" (count: Index, fill: Option<Value>) [Pure] => {
        let fill = fill.unwrap_or(Value::small(0));
        rt.list(std::iter::repeat_n(fill, count.length(rt, PAIR_BYTES)?))
    };
    /// The number of elements of `list`.
    "length" (list: Value) [Reads] => length(list)?;
    /// The elements of all the lists, in order. The result shares the last, which may be any value.
    "append" (lists: Rest) [Reads] => append(rt, lists)?;
    /// A new list of the elements of `list`, the last first.
    "reverse" (list: Value) [Reads] => reverse_onto(rt, list, Value::NIL)?;
    /// What is left of `list` after its first `count` pairs.
    "list-tail" (list: Value, count: Index) [Reads] => tail(list, count)?;
    /// The element of `list` at `index`, counting from 0.
    "list-ref" (list: Value, index: Index) [Reads] => pair_at(list, index)?.car();
    /// Stores `object` as the element of `list` at `index`.
    "list-set!" (list: Value, index: Index, object: Value) [Writes]
        => pair_at(list, index)?.set_car(rt, object);
    /// New pairs with the elements and the last cdr of `list`.
    "list-copy" (list: Value) [Reads] => copy(rt, list)?;
    /// The first tail of `list` whose car is `eq?` to `object`, or `#f`.
    "memq" (object: Value, list: Value) [Reads] => memv(object, list)?;
    /// The first tail of `list` whose car is `eqv?` to `object`, or `#f`.
    "memv" (object: Value, list: Value) [Reads] => memv(object, list)?;
    "%member" (object: Value, list: Value) [Reads] => match equal_is_eqv(object) {
        true => memv(object, list)?,
        false => member(list, |element| equal(object, element))?,
    };
    /// The first pair in `alist` whose car is `eq?` to `key`, or `#f`.
    "assq" (key: Value, alist: Value) [Reads] => assv(key, alist)?;
    /// The first pair in `alist` whose car is `eqv?` to `key`, or `#f`.
    "assv" (key: Value, alist: Value) [Reads] => assv(key, alist)?;
    "%assoc" (key: Value, alist: Value) [Reads] => match equal_is_eqv(key) {
        true => assv(key, alist)?,
        false => assoc(alist, |other| equal(key, other))?,
    };

    // For the procedures that are written in Scheme. `who` signs the errors.
    "%list-length" (who: Symbol, list: Value) [Reads]
        => length(list).map_err(|raise| raise.by(who.name(rt)))?;
    // The cars of `lists` in front of `tail`, or `#f` once one of them has ended.
    "%cars" (who: Symbol, lists: Value, tail: Value) [Reads]
        => cars(rt, lists, tail).map_err(|raise| raise.by(who.name(rt)))?;
    "%cdrs" (lists: Value) [Reads]
        => rt.list(lists.cars().filter_map(Value::as_pair).map(Pair::cdr));
}

/// The common cases are apart, so that each saves only the registers that it needs.
#[inline(always)]
pub(super) fn append<'h>(rt: &'h Runtime, lists: &[Value<'h>]) -> Result<'h> {
    match *lists {
        [list, tail] if list.is_nil() => Ok(tail),
        [list, tail] => append_two(rt, list, tail),
        _ => append_any(rt, lists),
    }
}

#[inline(never)]
fn append_two<'h>(rt: &'h Runtime, list: Value<'h>, tail: Value<'h>) -> Result<'h> {
    copy_onto(rt, list, tail)
}

#[inline(never)]
fn append_any<'h>(rt: &'h Runtime, lists: &[Value<'h>]) -> Result<'h> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Value::NIL) };
    others.iter().try_rfold(last, |tail, &list| copy_onto(rt, list, tail))
}

#[inline]
pub(super) fn copy_onto<'h>(rt: &'h Runtime, list: Value<'h>, tail: Value<'h>) -> Result<'h> {
    let mut walk = Walk::new(list);
    let joined = rt.list_onto(walk.cars(), tail);
    walk.proper().map(|()| joined)
}

#[inline]
pub(super) fn reverse_onto<'h>(rt: &'h Runtime, list: Value<'h>, tail: Value<'h>) -> Result<'h> {
    let mut walk = Walk::new(list);
    let reversed = walk.cars().fold(tail, |tail, element| rt.cons(element, tail));
    walk.proper().map(|()| reversed)
}

fn copy<'h>(rt: &'h Runtime, list: Value<'h>) -> Result<'h> {
    let mut walk = Walk::new(list);
    let copy = rt.list(walk.cars());
    walk.finite()?;
    if !walk.rest().is_nil() {
        let Some(last) = Walk::new(copy).last() else { return Ok(list) };
        last.set_cdr(rt, walk.rest());
    }
    Ok(copy)
}

/// Follows `count` cdrs, or gives the number of pairs if there are fewer.
#[inline(always)]
pub(super) fn skip(list: Value<'_>, count: usize) -> std::result::Result<Value<'_>, usize> {
    /// So many steps round a cycle do no harm.
    const NEAR: usize = 1 << 12;
    if count > NEAR {
        return skip_far(list, count);
    }
    (0..count).try_fold(list, |rest, taken| rest.as_pair().map(Pair::cdr).ok_or(taken))
}

#[inline(never)]
fn skip_far(list: Value<'_>, count: usize) -> std::result::Result<Value<'_>, usize> {
    let mut walk = Walk::new(list);
    let taken = walk.by_ref().take(count).count();
    match walk.rest().as_pair() {
        _ if taken == count => Ok(walk.rest()),
        // A bignum, which `Index` does not keep, is too far even on a cycle.
        Some(start) if count != usize::MAX => Ok(around(start, count - taken)),
        _ => Err(taken),
    }
}

/// Follows `count` cdrs from a pair that lies on a cycle, without going round and round.
#[cold]
fn around(start: Pair<'_>, count: usize) -> Value<'_> {
    let ring = || std::iter::successors(Some(start), |pair| pair.cdr().as_pair());
    let period = 1 + ring().skip(1).take_while(|&pair| pair != start).count();
    ring().nth(count % period).into()
}

#[inline(always)]
pub(super) fn tail<'h>(list: Value<'h>, count: Index<'h>) -> Result<'h> {
    skip(list, count.count()?).map_err(|pairs| too_few_pairs(list, count, pairs))
}

#[cold]
fn too_few_pairs<'h>(list: Value<'h>, count: Index<'h>, pairs: usize) -> Raise<'h> {
    match list.list_length() {
        Some(_) => count.not_between("a count", 0, pairs),
        None => not_a_list(list),
    }
}

#[inline(always)]
fn pair_at<'h>(list: Value<'h>, index: Index<'h>) -> Result<'h, Pair<'h>> {
    let pair = skip(list, index.count()?).ok().and_then(Value::as_pair);
    pair.ok_or_else(|| no_element(list, index))
}

#[cold]
fn no_element<'h>(list: Value<'h>, index: Index<'h>) -> Raise<'h> {
    length(list).map_or_else(|raise| raise, |len| index.no_such_element(len))
}

#[inline(always)]
pub(super) fn member<'h>(list: Value<'h>, is_it: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    let mut walk = Walk::new(list);
    match walk.search(|pair| is_it(pair.car())) {
        Some(pair) => Ok(pair.into()),
        None => walk.proper().map(|()| Value::FALSE),
    }
}

#[inline(always)]
fn memv<'h>(object: Value<'h>, list: Value<'h>) -> Result<'h> {
    match eqv_is_eq(object) {
        true => member(list, |element| element == object),
        false => memv_of_number(object, list),
    }
}

#[inline(never)]
fn memv_of_number<'h>(object: Value<'h>, list: Value<'h>) -> Result<'h> {
    member(list, |element| eqv(object, element))
}

#[inline(always)]
pub(super) fn assoc<'h>(alist: Value<'h>, is_it: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    let mut walk = Walk::new(alist);
    let ends_search = |pair: Pair<'h>| pair.car().as_pair().is_none_or(|entry| is_it(entry.car()));
    match walk.search(ends_search).map(Pair::car) {
        Some(entry) if entry.as_pair().is_some() => Ok(entry),
        Some(_) => Err(Raise::wrong_type("a list of pairs", alist)),
        None => walk.proper().map(|()| Value::FALSE),
    }
}

#[inline(always)]
fn assv<'h>(key: Value<'h>, alist: Value<'h>) -> Result<'h> {
    match eqv_is_eq(key) {
        true => assoc(alist, |other| other == key),
        false => assv_of_number(key, alist),
    }
}

#[inline(never)]
fn assv_of_number<'h>(key: Value<'h>, alist: Value<'h>) -> Result<'h> {
    assoc(alist, |other| eqv(key, other))
}

fn cars<'h>(rt: &'h Runtime, lists: Value<'h>, tail: Value<'h>) -> Result<'h> {
    let mut has_ended = false;
    for list in lists.cars().filter(|list| list.as_pair().is_none()) {
        if !list.is_nil() {
            return Err(not_a_list(list));
        }
        has_ended = true;
    }
    let cars = lists.cars().filter_map(Value::as_pair).map(Pair::car);
    Ok(if has_ended { Value::FALSE } else { rt.list_onto(cars, tail) })
}
