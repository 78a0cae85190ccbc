//! What each return address in machine code means, and each number of a call.
//!
//! Invariant: both are forgotten with their version, so no place here outlives its clause.

use kont_jit::Site;
use rustc_hash::FxHashMap;

use super::{Version, VersionId};
use crate::runtime::heap::Unit;
use crate::vm::clause::{Clause, Place};

struct Row {
    site: Site,
    version: VersionId,
    /// The unit of the version.
    unit: *const Unit,
}

#[derive(Default)]
pub struct Sites {
    by_address: FxHashMap<usize, Row>,
    /// By the number that names them in the context's `call_site`. A free number has none.
    calls: Vec<Option<Place>>,
    free_numbers: Vec<u32>,
}

impl Sites {
    #[inline]
    pub fn at(&self, return_address: usize) -> &Site {
        &self.by_address[&return_address].site
    }

    /// The site, and the unit that a frame which waits there keeps alive.
    #[inline]
    pub fn with_unit(&self, return_address: usize) -> (&Site, *const Unit) {
        let row = &self.by_address[&return_address];
        (&row.site, row.unit)
    }

    pub(super) fn version_at(&self, return_address: usize) -> VersionId {
        self.by_address[&return_address].version
    }

    /// Each return address with its site.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &Site)> {
        self.by_address.iter().map(|(&address, row)| (address, &row.site))
    }

    pub(super) fn add(&mut self, address: usize, site: Site, id: VersionId, version: &mut Version) {
        version.return_addresses.push(address);
        self.by_address.insert(address, Row { site, version: id, unit: version.unit.as_ptr() });
    }

    /// The frames that a compiled frame stands for, the innermost first.
    pub fn places(&self, return_address: usize) -> impl Iterator<Item = Place> {
        let frames = self.at(return_address).frames.iter().rev();
        // SAFETY: a version needs the units of all the clauses that it names, and its sites go with it.
        frames.map(|frame| unsafe { Place::new(Clause::at(frame.place.clause), frame.place.pc) })
    }

    #[inline]
    pub fn call_place(&self, call_site: u32) -> Place {
        self.calls[call_site as usize].expect("the number of a call in live code")
    }

    /// The place of each numbered call.
    pub(super) fn calls(&self) -> impl Iterator<Item = Place> {
        self.calls.iter().flatten().copied()
    }

    pub(super) fn number_call(&mut self, place: Place) -> u32 {
        let number = self.free_numbers.pop().unwrap_or_else(|| {
            self.calls.push(None);
            self.calls.len() as u32 - 1
        });
        self.calls[number as usize] = Some(place);
        number
    }

    pub(super) fn forget(&mut self, dead: &Version) {
        dead.return_addresses.iter().for_each(|address| _ = self.by_address.remove(address));
        dead.calls.iter().for_each(|&number| self.calls[number as usize] = None);
        self.free_numbers.extend(&dead.calls);
    }
}
