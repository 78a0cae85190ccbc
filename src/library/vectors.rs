//! The vector operations of R7RS and SRFI 133 that call no procedure.

use std::ops::Range;

use kont_abi::word::FIXNUM_MAX;

use super::bounds::{Index, destination, listed_range, range, room};
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::walk::length;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Symbol, Value, Vector};

const ELEMENT_BYTES: usize = size_of::<Value>();
const ZERO: Value = Value::small(0);

primitives! { rt;
    /// Whether `object` is a vector.
    "vector?" (object: Value) [Pure, Inline(Op::Is(Predicate::Vector))]
        => object.as_vector().is_some();
    /// A new vector of the objects.
    "vector" (objects: Rest) [Pure, Inline(Op::Vector)] => rt.vector_from(objects);
    /// A new vector of `count` elements, each of them `fill`, or 0.
    "make-vector" (count: Index, fill: Option<Value>) [Pure, Inline(Op::MakeVector)]
        => rt.vector(count.length(rt, ELEMENT_BYTES)?, fill.unwrap_or(ZERO))?;
    /// The number of elements of `vector`.
    "vector-length" (vector: Vector) [Pure, Inline(Op::Length(Kind::Vector))] => vector.len();
    /// The element of `vector` at `index`, counting from 0.
    "vector-ref" (vector: Vector, index: Index) [Reads, Inline(Op::Ref(Kind::Vector))]
        => vector.get(rt, index.below(vector.len())?);
    /// Stores `object` as the element of `vector` at `index`.
    "vector-set!" (vector: Vector, index: Index, object: Value)
        [Writes, Inline(Op::Set(Kind::Vector))]
        => vector.set(rt, index.below(vector.len())?, object);
    /// A new list of the elements of `vector` from `start` up to `end`.
    "vector->list" (vector: Vector, start: Option<Index>, end: Option<Index>) [Reads]
        => rt.list(range(vector.len(), start, end)?.map(|at| vector.get(rt, at)));
    /// A new vector of the elements of `list`.
    "list->vector" (list: Value) [Reads] => from_list(rt, list)?;
    /// A new vector of the elements of `vector` from `start` up to `end`.
    "vector-copy" (vector: Vector, start: Option<Index>, end: Option<Index>) [Reads]
        => vector.copy(rt, range(vector.len(), start, end)?)?;
    /// Copies the elements of `from` between `start` and `end` into `to` at `at`. They may overlap.
    "vector-copy!" (to: Vector, at: Index, from: Vector, start: Option<Index>, end: Option<Index>)
        [Writes] => copy_into(rt, to, at, from, range(from.len(), start, end)?).map(drop)?;
    /// A new vector of the elements of all the vectors, in order.
    "vector-append" (vectors: Rest) [Reads]
        => join(rt, vectors.iter().map(|&vector| whole(vector)))?;
    /// Stores `fill` in `vector` from `start` up to `end`.
    "vector-fill!" (vector: Vector, fill: Value, start: Option<Index>, end: Option<Index>) [Writes]
        => vector.fill(rt, range(vector.len(), start, end)?, fill);

    /// Whether `vector` has no elements.
    "vector-empty?" (vector: Vector) [Pure] => vector.is_empty();
    /// A new vector of the elements of all the vectors in the list `vectors`.
    "vector-concatenate" (vectors: Value) [Reads]
        => length(vectors).and_then(|_| join(rt, vectors.cars().map(whole)))?;
    /// A new vector joined from parts, each given as three arguments: a vector, a start and an end.
    "vector-append-subvectors" (parts: Rest) [Reads] => join(rt, parts.chunks(3).map(part))?;
    /// Exchanges the elements of `vector` at `i` and `j`.
    "vector-swap!" (vector: Vector, i: Index, j: Index) [Writes]
        => swap(rt, vector, i.below(vector.len())?, j.below(vector.len())?);
    /// Reverses the elements of `vector` from `start` up to `end`, in place.
    "vector-reverse!" (vector: Vector, start: Option<Index>, end: Option<Index>) [Writes]
        => reverse(rt, vector, range(vector.len(), start, end)?);
    /// A new vector of the elements of `vector` from `start` up to `end`, the last first.
    "vector-reverse-copy" (vector: Vector, start: Option<Index>, end: Option<Index>) [Reads]
        => reversed(rt, vector.copy(rt, range(vector.len(), start, end)?)?);
    /// As `vector-copy!`, but the elements arrive the last first.
    "vector-reverse-copy!"
        (to: Vector, at: Index, from: Vector, start: Option<Index>, end: Option<Index>) [Writes]
        => reverse(rt, to, copy_into(rt, to, at, from, range(from.len(), start, end)?)?);
    /// A new list of the elements of `vector` from `start` up to `end`, the last first.
    "reverse-vector->list" (vector: Vector, start: Option<Index>, end: Option<Index>) [Reads]
        => rt.list(range(vector.len(), start, end)?.rev().map(|at| vector.get(rt, at)));
    /// A new vector of the elements of `list`, the last first.
    "reverse-list->vector" (list: Value) [Reads] => reversed(rt, from_list(rt, list)?);

    // For the procedures that are written in Scheme. `who` signs the errors.
    "%make-vector" (who: Symbol, count: Value, fill: Value) [Pure] => {
        let count = Index::check(count).and_then(|count| count.length(rt, ELEMENT_BYTES));
        rt.vector(count.map_err(|raise| raise.by(who.name(rt)))?, fill)?
    };
    // The pair of the start and end that the list `bounds` of optional arguments selects.
    "%vector-range" (who: Symbol, vector: Value, bounds: Value) [Reads] => {
        let range = Vector::check(vector).and_then(|vector| listed_range(vector.len(), bounds));
        let range = range.map_err(|raise| raise.by(who.name(rt)))?;
        rt.cons(range.start.into(), range.end.into())
    };
    "%vector-destination" (who: Symbol, vector: Value, at: Value, count: usize) [Pure] => {
        let check = || destination(Vector::check(vector)?.len(), Index::check(at)?, count);
        check().map_err(|raise| raise.by(who.name(rt)))?
    };
    "%shortest-vector" (who: Symbol, vectors: Value) [Reads] => {
        let shorter = |least: usize, vector| Vector::check(vector).map(|v| least.min(v.len()));
        let least = vectors.cars().try_fold(FIXNUM_MAX as usize, shorter);
        least.map_err(|raise| raise.by(who.name(rt)))?
    };
    // The list of the elements at `at`, of vectors that `%shortest-vector` has checked.
    "%vector-refs" (vectors: Value, at: usize) [Reads]
        => rt.list(vectors.cars().filter_map(Value::as_vector).map(|vector| vector.get(rt, at)));
}

type Part<'h> = (Vector<'h>, Range<usize>);

fn whole(vector: Value<'_>) -> Result<'_, Part<'_>> {
    Vector::check(vector).map(|vector| (vector, 0..vector.len()))
}

fn part<'h>(arguments: &[Value<'h>]) -> Result<'h, Part<'h>> {
    let &[vector, start, end] = arguments else {
        let message = "expected a start and an end after";
        return Err(Raise::error(ErrorKind::Arity, message, [arguments[0]]));
    };
    let vector = Vector::check(vector)?;
    Ok((vector, range(vector.len(), Some(Index::check(start)?), Some(Index::check(end)?))?))
}

fn join<'h>(
    rt: &'h Runtime,
    parts: impl Iterator<Item = Result<'h, Part<'h>>> + Clone,
) -> Result<'h, Vector<'h>> {
    let total = parts.clone().map(|part| Ok(part?.1.len())).sum::<Result<usize>>()?;
    let joined = rt.vector(room(rt, total, ELEMENT_BYTES)?, ZERO)?;
    let mut at = 0;
    for (vector, range) in parts.flatten() {
        joined.copy_from(rt, at, vector, range.clone());
        at += range.len();
    }
    Ok(joined)
}

fn from_list<'h>(rt: &'h Runtime, list: Value<'h>) -> Result<'h, Vector<'h>> {
    let vector = rt.vector(length(list)?, ZERO)?;
    list.cars().enumerate().for_each(|(at, element)| vector.set(rt, at, element));
    Ok(vector)
}

/// Gives the range of `to` that it has written.
#[inline]
fn copy_into<'h>(
    rt: &'h Runtime,
    to: Vector<'h>,
    at: Index<'h>,
    from: Vector<'h>,
    range: Range<usize>,
) -> Result<'h, Range<usize>> {
    let (at, count) = (destination(to.len(), at, range.len())?, range.len());
    to.copy_from(rt, at, from, range);
    Ok(at..at + count)
}

fn reverse<'h>(rt: &'h Runtime, vector: Vector<'h>, range: Range<usize>) {
    for (low, high) in range.clone().zip(range.clone().rev()).take(range.len() / 2) {
        swap(rt, vector, low, high);
    }
}

#[inline]
fn swap<'h>(rt: &'h Runtime, vector: Vector<'h>, i: usize, j: usize) {
    let element = vector.get(rt, i);
    vector.set(rt, i, vector.get(rt, j));
    vector.set(rt, j, element);
}

fn reversed<'h>(rt: &'h Runtime, vector: Vector<'h>) -> Vector<'h> {
    reverse(rt, vector, 0..vector.len());
    vector
}
