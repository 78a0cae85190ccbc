//! Hash tables in a worker, and on their way back from one.
//!
//! Invariant: nothing here changes what a program can see of a table. Only hashes are renewed.

use super::{EMPTY, Equivalence, Field, Table, VACANT, word_hash};
use crate::runtime::Runtime;

impl<'h> Table<'h> {
    /// A frozen table may still have its keys under the addresses that they once had. They move no
    /// more, so it catches up once, in the worker's own copy of its pages.
    pub(super) fn catch_up_frozen(self, rt: &'h Runtime) {
        let epoch = self.number(Field::Epoch);
        if epoch != 0 && epoch <= rt.frozen_epoch() as usize {
            rt.amend(&[self.into(), self.0.get(Field::Index as usize)], || self.catch_up(rt));
        }
    }

    /// Files the keys of a table that has come in a parcel under the hashes that they have here.
    /// Only what has come in parcels is young.
    pub fn refile(self, rt: &'h Runtime, has_new_symbols: bool) {
        if self.number(Field::Epoch) != 0 {
            // As after a major collection, every key may have moved.
            self.set_number(rt, Field::MajorEpoch, rt.epoch().1 as usize + 1);
            self.catch_up(rt);
        }
        if !has_new_symbols
            || matches!(self.equivalence(), Equivalence::Custom | Equivalence::String)
        {
            return;
        }
        let storage = self.storage();
        for entry in (0..self.number(Field::Used)).filter(|&entry| storage.key(entry) != VACANT) {
            let key = storage.key(entry);
            if key.as_symbol().is_some() {
                storage.hashes[entry].set(word_hash(key));
            } else if rt.is_young(key)
                && !self.compares_as_word(key)
                && let Ok(key) = self.any_key(rt, key)
            {
                storage.hashes[entry].set(key.hash);
            }
        }
        storage.slots.iter().for_each(|slot| slot.set(EMPTY));
        self.file_all(rt);
    }
}
