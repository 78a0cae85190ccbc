//! The cells of a table: pairs of a key and its value, through which a program may change the value.
//!
//! Invariant: a table holds either every value in a cell or none. It changes over when the first cell
//! is asked for, so a table that is never asked pays one test.

use super::{Field, Key, Mode, Table};
use crate::runtime::{Pair, Result, Runtime, Value};

/// A cell keeps its key alive, in a weak table too.
fn cell<'h>(rt: &'h Runtime, key: Value<'h>, value: Value<'h>) -> Value<'h> {
    rt.cons(rt.referent(key).into(), value)
}

impl<'h> Table<'h> {
    /// The pair of `key` and its value, whose cdr is that value for as long as the key is in the
    /// table. A key that is not there is added with `default`, if that is given.
    pub fn cell(
        self,
        rt: &'h Runtime,
        key: Key<'h>,
        default: Option<Value<'h>>,
    ) -> Result<'h, Option<Value<'h>>> {
        self.use_cells(rt)?;
        let storage = self.storage();
        if let Some((_, entry)) = storage.find(key) {
            return Ok(Some(storage.value(entry)));
        }
        let Some(cell) = default.map(|default| cell(rt, key.value, default)) else {
            return Ok(None);
        };
        self.insert(rt, key, cell).map(|()| Some(cell))
    }

    /// The cell of each key, the oldest first.
    pub fn cells(self, rt: &'h Runtime) -> Result<'h> {
        if !self.is_mutable() {
            return Ok(rt.list(self.entries(rt).map(|(key, value)| rt.cons(key, value))));
        }
        self.sweep(rt)?;
        self.use_cells(rt)?;
        let storage = self.storage();
        Ok(rt.list(self.live_entries().map(|entry| storage.value(entry))))
    }

    /// The value that an entry stands for.
    #[inline(always)]
    pub(super) fn contents(self, held: Value<'h>) -> Value<'h> {
        if self.is_in(Mode::Cells) { held.as_pair().map_or(held, Pair::cdr) } else { held }
    }

    fn use_cells(self, rt: &'h Runtime) -> Result<'h, ()> {
        self.check_mutable()?;
        if !self.is_in(Mode::Cells) {
            self.replace_values(rt, |key, value| cell(rt, key, value));
            self.set_number(rt, Field::Mode, Mode::Cells as usize);
            self.void_tickets(rt);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn set_in_cell(
        self,
        rt: &'h Runtime,
        key: Key<'h>,
        value: Value<'h>,
    ) -> Result<'h, ()> {
        let cell = self.cell(rt, key, Some(value))?.and_then(Value::as_pair);
        cell.expect("a key with a default has a cell").set_cdr(rt, value);
        Ok(())
    }

    pub(super) fn replace_values(
        self,
        rt: &'h Runtime,
        new: impl Fn(Value<'h>, Value<'h>) -> Value<'h>,
    ) {
        let storage = self.storage();
        for entry in self.live_entries() {
            storage.entries.set(rt, 2 * entry + 1, new(storage.key(entry), storage.value(entry)));
        }
    }
}
