//! Hash tables in a worker, and on their way back from one.
//!
//! Invariant: nothing here changes what a program can see of a table. Only hashes are renewed.

use super::{Equivalence, Field, Table, word_hash};
use crate::runtime::{Kind, Runtime};

impl<'h> Table<'h> {
    /// A frozen table may still have its keys under the addresses that they once had. They move no
    /// more, so a draft of it catches up once, and is written over the worker's own copy of its pages.
    pub(super) fn catch_up_frozen(self, rt: &'h Runtime) {
        let epoch = self.number(Field::Epoch);
        if epoch != 0 && epoch <= rt.frozen_epoch() {
            let (draft, index) = (Table::with_fields(rt, self.0.fields().to_array()), self.index());
            let copy = rt.raw(Kind::U32Vector, index.len()).unwrap_or_else(|stop| stop.unwind());
            copy.copy_from(0, index, 0..index.len());
            draft.0.set(rt, Field::Index as usize, copy.into());
            draft.catch_up(rt);
            rt.amend_numbers(index, copy);
            rt.amend_fixnums(self.0.fields(), draft.0.fields());
        }
    }

    /// Files the keys of a table that has come in a parcel under the hashes that they have here.
    /// Only what has come in parcels is young.
    pub fn refile(self, rt: &'h Runtime, has_new_symbols: bool) {
        if self.number(Field::Epoch) != 0 {
            // As after a major collection, every key may have moved.
            self.set_number(rt, Field::MajorEpoch, rt.major_collections() + 1);
            self.catch_up(rt);
        }
        if !has_new_symbols
            || matches!(self.equivalence(), Equivalence::Custom | Equivalence::String)
        {
            return;
        }
        let storage = self.storage();
        for entry in self.live_entries() {
            let key = storage.key(entry);
            if key.as_symbol().is_some() {
                storage.hashes[entry].set(word_hash(key));
            } else if rt.is_young(key)
                && !self.compares_as_word(key)
                && let Ok(key) = self.general_key(rt, key)
            {
                storage.hashes[entry].set(key.hash);
            }
        }
        self.refile_all(rt);
    }
}
