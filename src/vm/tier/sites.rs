//! What each return address in machine code means.

use kont_jit::Site;
use rustc_hash::FxHashMap;

use super::{Version, VersionId};
use crate::runtime::heap::Unit;
use crate::vm::clause::{Clause, Place};

#[derive(Default)]
pub struct Sites {
    /// Each with its version, and the unit of that.
    pub(super) by_address: FxHashMap<usize, (Site, VersionId, *const Unit)>,
    /// By the number that names them in the context's `call_site`.
    pub(super) calls: Vec<Place>,
    free_numbers: Vec<u32>,
}

impl Sites {
    #[inline]
    pub fn at(&self, return_address: usize) -> &Site {
        &self.by_address[&return_address].0
    }

    /// The site, and the unit that a frame which waits there keeps alive.
    #[inline]
    pub fn with_unit(&self, return_address: usize) -> (&Site, *const Unit) {
        let (site, _, unit) = &self.by_address[&return_address];
        (site, *unit)
    }

    /// The frames that a compiled frame stands for, the innermost first.
    pub fn places(&self, return_address: usize) -> impl Iterator<Item = Place> {
        let frames = self.at(return_address).frames.iter().rev();
        // SAFETY: a version needs the units of all the clauses that it names, and its sites go with it.
        frames.map(|frame| unsafe { Place::new(Clause::at(frame.place.clause), frame.place.pc) })
    }

    #[inline]
    pub fn call_place(&self, call_site: u32) -> Place {
        self.calls[call_site as usize]
    }

    pub(super) fn number_call(&mut self, place: Place) -> u32 {
        let number = self.free_numbers.pop().unwrap_or_else(|| {
            self.calls.push(place);
            self.calls.len() as u32 - 1
        });
        self.calls[number as usize] = place;
        number
    }

    pub(super) fn forget(&mut self, dead: &Version) {
        dead.return_addresses.iter().for_each(|address| _ = self.by_address.remove(address));
        self.free_numbers.extend(&dead.calls);
    }
}
