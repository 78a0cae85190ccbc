//! The list operations of SRFI 1, R6RS and Chez Scheme that call no procedure.
//!
//! Invariant: one that changes its argument checks it first, so an error leaves it as it was.

use super::bounds::Index;
use super::lists::{PAIR_BYTES, append, reverse_onto, skip, tail};
use crate::runtime::equal::{equal, eqv};
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::table::{Equivalence, Table};
use crate::runtime::walk::{Walk, is_circular, length, not_a_list};
use crate::runtime::{Pair, Raise, Result, Runtime, Symbol, Value};

primitives! { rt;
    /// A new pair of `car` and `cdr`, which come in the other order.
    "xcons" (cdr: Value, car: Value) [Pure] => rt.cons(car, cdr);
    /// As `list`, but the last argument is the tail.
    "cons*" (object: Value, more: Rest) [Pure, Inline(Op::ListOnto)] => match more.split_last() {
        Some((&last, middle)) => rt.cons(object, rt.list_onto(middle.iter().copied(), last)),
        None => object,
    };
    /// A new list that repeats the objects without end.
    "circular-list" (objects: Rest) [Pure] => {
        let ring = rt.list(objects.iter().copied());
        Walk::new(ring).last().inspect(|last| last.set_cdr(rt, ring));
        ring
    };
    /// Whether `object` is a chain of pairs that ends in the empty list.
    "proper-list?" (object: Value) [Reads] => object.list_length().is_some();
    /// Whether `object` is a chain of pairs that never ends.
    "circular-list?" (object: Value) [Reads] => is_circular(object);
    /// Whether `object` is neither a proper list nor a circular one.
    "dotted-list?" (object: Value) [Reads] => object.list_length().is_none() && !is_circular(object);
    /// Whether `object` is anything but a pair.
    "not-pair?" (object: Value) [Pure] => object.as_pair().is_none();
    /// Two values: the car and the cdr of `pair`.
    "car+cdr" (pair: Pair) [Reads] => rt.values(&[pair.car(), pair.cdr()]);
    /// The element of `list` at index 4.
    "fifth" (list: Value) [Reads] => element(list, 4)?;
    /// The element of `list` at index 5.
    "sixth" (list: Value) [Reads] => element(list, 5)?;
    /// The element of `list` at index 6.
    "seventh" (list: Value) [Reads] => element(list, 6)?;
    /// The element of `list` at index 7.
    "eighth" (list: Value) [Reads] => element(list, 7)?;
    /// The element of `list` at index 8.
    "ninth" (list: Value) [Reads] => element(list, 8)?;
    /// The element of `list` at index 9.
    "tenth" (list: Value) [Reads] => element(list, 9)?;
    /// A new list of the first `count` elements of `list`.
    "take" (list: Value, count: Index) [Reads] => split(rt, list, count)?[0];
    /// As `take`, but it cuts `list` itself short.
    "take!" (list: Value, count: Index) [Writes] => split_in_place(rt, list, count)?[0];
    /// What is left of `list` after its first `count` pairs.
    "drop" (list: Value, count: Index) [Reads] => tail(list, count)?;
    /// Two values: what `take` and `drop` give.
    "split-at" (list: Value, count: Index) [Reads] => rt.values(&split(rt, list, count)?);
    /// As `split-at`, but it cuts `list` itself in two.
    "split-at!" (list: Value, count: Index) [Writes] => rt.values(&split_in_place(rt, list, count)?);
    /// The tail of `list` that has `count` pairs.
    "take-right" (list: Value, count: Index) [Reads] => tail(list, all_but(list, count)?)?;
    /// A new list of all but the last `count` elements of `list`.
    "drop-right" (list: Value, count: Index) [Reads] => split(rt, list, all_but(list, count)?)?[0];
    /// As `drop-right`, but it cuts `list` itself short.
    "drop-right!" (list: Value, count: Index) [Writes]
        => split_in_place(rt, list, all_but(list, count)?)?[0];
    /// The last element of `list`.
    "last" (list: Pair) [Reads] => last_pair(list)?.car();
    /// The last pair of `list`.
    "last-pair" (list: Pair) [Reads] => last_pair(list)?;
    /// The length of `list`, or `#f` if it is circular.
    "length+" (list: Value) [Reads] => match list.list_length() {
        None if !is_circular(list) => return Err(not_a_list(list)),
        length => length,
    };
    /// As `append`, but it links the lists themselves together.
    "append!" (lists: Rest) [Writes] => link(rt, lists)?;
    /// What `append` gives for the elements of `lists`.
    "concatenate" (lists: Value) [Reads] => append(rt, &elements(lists)?)?;
    /// What `append!` gives for the elements of `lists`.
    "concatenate!" (lists: Value) [Writes] => link(rt, &elements(lists)?)?;
    /// As `reverse`, but it turns the pairs of `list` themselves around.
    "reverse!" (list: Value) [Writes] => turn_onto(rt, list, Value::NIL)?;
    /// The elements of `list`, the last first, in front of `tail`.
    "append-reverse" (list: Value, tail: Value) [Reads] => reverse_onto(rt, list, tail)?;
    /// As `append-reverse`, but it turns the pairs of `list` themselves around.
    "append-reverse!" (list: Value, tail: Value) [Writes] => turn_onto(rt, list, tail)?;
    /// `alist` with a new pair of `key` and `value` in front.
    "alist-cons" (key: Value, value: Value, alist: Value) [Pure]
        => rt.cons(rt.cons(key, value), alist);
    /// A new list with a copy of each pair in `alist`.
    "alist-copy" (alist: Value) [Reads] => {
        let copy = |entry| Pair::from_value(entry).map_or(entry, |it| rt.cons(it.car(), it.cdr()));
        length(alist).map(|_| rt.list(alist.cars().map(copy)))?
    };
    /// A new list of the first `count` elements of `list`.
    "list-head" (list: Value, count: Index) [Reads] => split(rt, list, count)?[0];
    /// A new list of the elements of `list` that are not `eq?` to `object`.
    "remq" (object: Value, list: Value) [Reads] => without(rt, list, |element| eqv(object, element))?;
    /// A new list of the elements of `list` that are not `eqv?` to `object`.
    "remv" (object: Value, list: Value) [Reads] => without(rt, list, |element| eqv(object, element))?;
    /// A new list of the elements of `list` that are not `equal?` to `object`.
    "%remove" (object: Value, list: Value) [Reads] => without(rt, list, |element| equal(object, element))?;
    /// As `remq`, but it unlinks the elements from `list` itself.
    "remq!" (object: Value, list: Value) [Writes] => unlink(rt, list, |element| eqv(object, element))?;
    /// As `remv`, but it unlinks the elements from `list` itself.
    "remv!" (object: Value, list: Value) [Writes] => unlink(rt, list, |element| eqv(object, element))?;
    /// As `remove`, but it unlinks the elements from `list` itself.
    "%remove!" (object: Value, list: Value) [Writes] => unlink(rt, list, |element| equal(object, element))?;

    // For the procedures that are written in Scheme. `who` signs the errors.
    "%list-count" (who: Symbol, count: Value) [Pure] => Index::check(count)
        .and_then(|count| count.length(rt, PAIR_BYTES))
        .map_err(|raise| raise.by(who.name(rt)))?;
    "%list-element" (who: Symbol, list: Value, index: usize) [Reads]
        => element(list, index).map_err(|raise| raise.by(who.name(rt)))?;
    "%concatenate" (who: Symbol, lists: Value) [Reads]
        => append(rt, &elements(lists)?).map_err(|raise| raise.by(who.name(rt)))?;
    "%delete-duplicates" (who: Symbol, list: Value) [Reads]
        => distinct(rt, list).map_err(|raise| raise.by(who.name(rt)))?;
}

fn element(list: Value<'_>, index: usize) -> Result<'_> {
    let pair = skip(list, index).ok().and_then(Value::as_pair);
    pair.map(Pair::car).ok_or_else(|| {
        let plural = if index == 0 { "" } else { "s" };
        Raise::wrong_type(&format!("a list of at least {} element{plural}", index + 1), list)
    })
}

fn elements(list: Value<'_>) -> Result<'_, Vec<Value<'_>>> {
    length(list).map(|_| list.cars().collect())
}

fn split<'h>(rt: &'h Runtime, list: Value<'h>, count: Index<'h>) -> Result<'h, [Value<'h>; 2]> {
    let rest = tail(list, count)?;
    Ok([rt.list(list.cars().take(count.length(rt, PAIR_BYTES)?)), rest])
}

fn split_in_place<'h>(
    rt: &'h Runtime,
    list: Value<'h>,
    count: Index<'h>,
) -> Result<'h, [Value<'h>; 2]> {
    let rest = tail(list, count)?;
    let last = count.count()?.checked_sub(1).and_then(|at| skip(list, at).ok()?.as_pair());
    last.inspect(|last| last.set_cdr(rt, Value::NIL));
    Ok([if last.is_some() { list } else { Value::NIL }, rest])
}

/// How many pairs come before the last `count`.
fn all_but<'h>(list: Value<'h>, count: Index<'h>) -> Result<'h, Index<'h>> {
    let mut walk = Walk::new(list);
    let pairs = walk.by_ref().count();
    walk.finite()?;
    Index::check((pairs - count.between("a count", 0, pairs)?).into())
}

fn last_pair(list: Pair<'_>) -> Result<'_, Pair<'_>> {
    let mut walk = Walk::new(list.into());
    let last = walk.by_ref().last().unwrap_or(list);
    walk.finite().map(|()| last)
}

fn link<'h>(rt: &'h Runtime, lists: &[Value<'h>]) -> Result<'h> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Value::NIL) };
    // All the ends are found before any is changed, since a list may be given twice.
    let mut ends = smallvec::SmallVec::<[(Value, Pair); 4]>::new();
    for &list in others {
        let mut walk = Walk::new(list);
        ends.extend(walk.by_ref().last().map(|end| (list, end)));
        walk.proper()?;
    }
    Ok(ends.iter().rfold(last, |tail, &(list, end)| {
        end.set_cdr(rt, tail);
        list
    }))
}

fn turn_onto<'h>(rt: &'h Runtime, mut list: Value<'h>, mut tail: Value<'h>) -> Result<'h> {
    length(list)?;
    while let Some(pair) = list.as_pair() {
        list = pair.cdr();
        pair.set_cdr(rt, tail);
        tail = pair.into();
    }
    Ok(tail)
}

#[inline(always)]
fn without<'h>(rt: &'h Runtime, list: Value<'h>, goes: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    let mut walk = Walk::new(list);
    let kept = rt.list(walk.cars().filter(|&element| !goes(element)));
    walk.proper().map(|()| kept)
}

fn unlink<'h>(rt: &'h Runtime, list: Value<'h>, goes: impl Fn(Value<'h>) -> bool) -> Result<'h> {
    length(list)?;
    let mut kept = Walk::new(list).filter(|pair| !goes(pair.car()));
    let Some(first) = kept.next() else { return Ok(Value::NIL) };
    let last = kept.fold(first, |last, next| {
        last.set_cdr(rt, next.into());
        next
    });
    last.set_cdr(rt, Value::NIL);
    Ok(first.into())
}

/// The first of each group of `equal?` elements, in linear time.
fn distinct<'h>(rt: &'h Runtime, list: Value<'h>) -> Result<'h> {
    length(list)?;
    let seen = Table::new(rt, Equivalence::Equal, Value::FALSE)?;
    for element in list.cars() {
        rt.check_interrupt()?;
        seen.with_key(rt, element, |key| seen.set(rt, key, Value::TRUE))?;
    }
    Ok(rt.list(seen.entries(rt).map(|(element, _)| element)))
}
