//! The primitives of hash tables.
//!
//! Where one takes a `hash`, it is given exactly for a table with a custom equivalence, and `key`
//! is then the very key that the table holds, if it holds one. A primitive that the program's own
//! call reaches has a row under each name that should sign its errors.

use super::bounds::{Index, range};
use crate::runtime::hash::{Audience, equal_hash, equal_hash_with, identity_hash, string_hash};
use crate::runtime::primitive::{FromValue, primitives};
use crate::runtime::table::{Equivalence, Key, Table, Ticket};
use crate::runtime::{ErrorKind, Kind, Result, Runtime, Str, Value, number};

/// Does `work` with `key` made ready for the table. Without the attribute, the closure would stay
/// out of line.
macro_rules! with_key {
    ($rt:ident, $table:ident, $key:ident, $hash:expr => $work:expr) => {
        with_key(
            $rt,
            $table,
            $key,
            $hash,
            #[inline(always)]
            move |$key| $work,
        )?
    };
}

primitives! { rt;
    /// A hash of `object` below `bound`, the same for objects that are `equal?`.
    "hash" (object: Value, bound: Option<Index>) [Io, Confined]
        => reduce(equal_hash(rt, object, Audience::Program), bound)?;
    /// A hash of `string` below `bound`, the same for strings that are `string=?`.
    "string-hash" (string: Str, bound: Option<Index>, start: Option<Index>, end: Option<Index>)
        [Reads] => {
        let range = range(string.len(), start, end)?;
        let part = if range.len() == string.len() { string } else { string.substring(rt, range)? };
        reduce(string_hash(part), bound)?
    };
    /// A hash of `object` below `bound`, the same for objects that are `eq?`. It never changes.
    "hash-by-identity" (object: Value, bound: Option<Index>) [Io, Confined]
        => reduce(identity_hash(rt, object), bound)?;
    /// A hash of `object` below `bound`, the same for objects that are `record-equal?`.
    "%record-equal-hash" (object: Value, bound: Option<Index>) [Io, Confined]
        => reduce(equal_hash_with::<true>(rt, object, Audience::Program), bound)?;
    "%string-ci-hash" (folded: Str, bound: Option<Index>) [Reads]
        => reduce(string_hash(folded), bound)?;
    "%arity-error?" (object: Value) [Pure]
        => object.as_condition().is_some_and(|error| error.kind() == ErrorKind::Arity);

    "%make-hash-table" (equivalence: usize, hasher: Option<Value>) [Pure]
        => Table::new(rt, Equivalence::ALL[equivalence], hasher.into())?;
    "%make-weak-table" (equivalence: usize) [Pure]
        => Table::new(rt, Equivalence::ALL[equivalence], Value::FALSE)?.weakened(rt);
    "%hashtable-weak?" (table: Table) [Pure] => table.is_weak();
    "%hash-table?" (object: Value) [Pure] => object.is(Kind::HashTable);
    "%hash-table-equivalence-function" (table: Table) [Pure] => table.equivalence() as usize;
    "%hashtable-hash-function" (table: Table) [Pure] => table.hasher();
    "%hash-table-mutable?" (table: Table) [Pure] => table.is_mutable();
    "%hash-table-copy" (table: Table, is_mutable: bool) [Reads] => table.copy(rt, is_mutable)?;
    "%hash-table-clear!" (table: Table) [Writes] => table.clear(rt)?;
    "%hash-table-cells" (table: Table) [Writes] => table.cells(rt)?;
    "%hash-table-size" (table: Table) [Reads] => table.sweep(rt)?.count();
    "%hash-table-keys" (table: Table) [Reads] => rt.list(table.entries(rt).map(|(key, _)| key));
    "%hash-table-values" (table: Table) [Reads] => rt.list(table.entries(rt).map(|(_, value)| value));
    "%hash-table->alist" (table: Table) [Reads]
        => rt.list(table.entries(rt).map(|(key, value)| rt.cons(key, value)));
    // A new vector of each key followed by its value.
    "%hash-table-entries" (table: Table) [Reads] => {
        let snapshot = rt.vector(2 * table.sweep(rt)?.count(), Value::FALSE)?;
        for (at, (key, value)) in table.entries(rt).enumerate() {
            snapshot.set(rt, 2 * at, key);
            snapshot.set(rt, 2 * at + 1, value);
        }
        snapshot
    };
    // The pair of the key that was added last and its value, or `#f`.
    "%hash-table-newest" (table: Table) [Writes]
        => table.sweep(rt)?.newest(rt).map(|(key, value)| rt.cons(key, value));
    // Makes the equivalence custom. `hashes` has one for each key, in order.
    "%hash-table-regroup!" (table: Table, hashes: Value) [Writes] => {
        let hashes = hashes.cars().filter_map(|hash| Index::check(hash).ok());
        table.regroup(rt, hashes.map(|hash| custom(Value::FALSE, hash)))
    };
    "%hash-table-candidates" (table: Table, hash: Index) [Reads]
        => rt.list(table.keys_like(custom(Value::FALSE, hash)));

    "%hash-table-ref" (table: Table, key: Value, default: Value, hash: Option<Index>) [Reads]
        => with_key!(rt, table, key, hash => Ok(table.get(key).unwrap_or(default)));
    "%hash-table-ref/default" (table: Table, key: Value, default: Value) [Reads]
        => with_key!(rt, table, key, None => Ok(table.get(key).unwrap_or(default)));
    "%hash-table-exists?" (table: Table, key: Value) [Reads]
        => with_key!(rt, table, key, None => Ok(table.get(key).is_some()));
    "%hash-table-set!" (table: Table, key: Value, value: Value, hash: Option<Index>) [Writes]
        => with_key!(rt, table, key, hash => table.set(rt, key, value));
    "%hash-table-delete!" (table: Table, key: Value, hash: Option<Index>) [Writes]
        => with_key!(rt, table, key, hash => table.remove(rt, key));
    "%hash-table-cell" (table: Table, key: Value, default: Value, hash: Option<Index>) [Writes]
        => with_key!(rt, table, key, hash => table.cell(rt, key, Some(default)));
    "%hash-table-find-cell" (table: Table, key: Value, hash: Option<Index>) [Writes]
        => with_key!(rt, table, key, hash => table.cell(rt, key, None));
    // The pair of a ticket and the value for `key`, or `#f`.
    "%hash-table-update!" (table: Table, key: Value, hash: Option<Index>) [Reads]
        => with_key!(rt, table, key, hash => Ok(check_out(rt, table, key)));
    "%hash-table-update!/default" (table: Table, key: Value) [Reads]
        => with_key!(rt, table, key, None => Ok(check_out(rt, table, key)));
    // Whether the ticket was still good.
    "%hash-table-check-in!" (table: Table, ticket: Ticket, value: Value) [Writes]
        => table.check_in(rt, ticket, value);
}

/// Without a bound, a hash is small enough that arithmetic on it stays among the fixnums.
fn reduce(hash: u64, bound: Option<Index<'_>>) -> Result<'_, usize> {
    let hash = (hash ^ hash >> 32) as u32 as usize;
    let Some(bound) = bound else { return Ok(hash) };
    hash.checked_rem(bound.count()?).ok_or_else(|| bound.out_of_range("a positive bound"))
}

fn custom<'h>(key: Value<'h>, hash: Index<'h>) -> Key<'h> {
    let hash = Value::from(hash);
    Key::custom(key, hash.as_fixnum().map_or_else(|| number::hash(hash), |hash| hash as u64))
}

#[inline(always)]
fn with_key<'h, T>(
    rt: &'h Runtime,
    table: Table<'h>,
    key: Value<'h>,
    hash: Option<Index<'h>>,
    work: impl Fn(Key<'h>) -> Result<'h, T>,
) -> Result<'h, T> {
    match hash {
        None => table.with_key(rt, key, work),
        Some(hash) => with_custom_key(key, hash, work),
    }
}

#[inline(never)]
fn with_custom_key<'h, T>(key: Value<'h>, hash: Index<'h>, work: impl Fn(Key<'h>) -> T) -> T {
    work(custom(key, hash))
}

#[inline(always)]
fn check_out<'h>(rt: &'h Runtime, table: Table<'h>, key: Key<'h>) -> Option<Value<'h>> {
    table.check_out(key).map(|(ticket, value)| rt.cons(ticket.into(), value))
}
