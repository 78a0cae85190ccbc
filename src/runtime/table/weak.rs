//! Weak tables, whose keys do not stay alive for being in them.
//!
//! In the place of a key that is compared by identity, such a table holds the immediate that
//! `Heap::weak_key` gives. So the collector knows nothing of the table, and a key's hash never changes.
//!
//! Invariant: the entries of dead keys go before the table grows, so they never outnumber what it
//! once held alive by more than a constant factor.

use super::{Field, Table, VACANT};
use crate::runtime::{Result, Runtime};

impl<'h> Table<'h> {
    /// The table must be empty.
    pub fn weakened(self, rt: &'h Runtime) -> Self {
        self.set_number(rt, Field::Swept, 1);
        self
    }

    #[inline(always)]
    pub fn is_weak(self) -> bool {
        self.number(Field::Swept) != 0
    }

    /// Removes the entries whose keys have died.
    #[inline(always)]
    pub fn sweep(self, rt: &'h Runtime) -> Result<'h, Self> {
        if self.is_weak() && self.number(Field::Swept) != 1 + rt.collections() {
            self.remove_dead(rt)?;
        }
        Ok(self)
    }

    #[cold]
    fn remove_dead(self, rt: &'h Runtime) -> Result<'h, ()> {
        let storage = self.storage();
        let is_dead = |&entry: &usize| rt.referent(storage.key(entry)).is_none();
        let mut count = self.count();
        for entry in (0..self.number(Field::Used)).filter(is_dead) {
            storage.entries.fill(rt, 2 * entry..2 * entry + 2, VACANT);
            count -= 1;
        }
        self.set_number(rt, Field::Swept, 1 + rt.collections());
        if count == self.count() {
            return Ok(());
        }
        self.set_number(rt, Field::Count, count);
        self.rebuild(rt, 2 * count)
    }
}
