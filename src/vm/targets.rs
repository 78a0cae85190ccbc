//! The profile of the calls that a slot's link cannot describe: those that reach several
//! procedures, and those that go through `apply` or `call-with-values`.
//!
//! Invariant: a code is only an address here, and may have died since it was seen.

use std::cell::RefCell;

use kont_abi::bytecode::Slot;
use kont_abi::profile::MAX_SPREAD;

use crate::library;
use crate::runtime::Value;
use crate::runtime::primitive::Control;

/// A call's further targets are counted together.
const MAX_TARGETS: usize = 24;

#[derive(Default)]
struct Tally {
    counts: Vec<(usize, u64)>,
    others: u64,
}

/// The tallies of one clause, if a JIT will read them. A call's profile holds the number of its own.
pub struct Targets(Option<RefCell<Vec<Tally>>>);

impl Targets {
    pub fn new(are_kept: bool) -> Targets {
        Targets(are_kept.then(RefCell::default))
    }

    /// Notes a call of `code`, which is not what the slot links to.
    #[inline(never)]
    pub fn note_other(&self, slot: &Slot, code: usize) {
        match slot.link.replace(Slot::MANY_CALLEES) {
            Slot::NO_CALLEE => return slot.link.set(code),
            Slot::MANY_CALLEES => {}
            first => self.count(slot, first),
        }
        self.count(slot, code);
    }

    /// Notes what a request calls, and how many arguments it spreads.
    pub fn note_request(&self, slot: &Slot, request: Control, args: &[Value]) {
        let [callee, .., last] = args else { return };
        let spread = match request {
            Control::Apply => last.cars().take(MAX_SPREAD + 1).count(),
            Control::ApplyValues => library::count_values(*last),
            Control::Capture | Control::Throw | Control::Host => return,
        };
        if let Some(callee) = callee.as_procedure() {
            slot.profile.note_spread(spread);
            self.count(slot, std::ptr::from_ref(callee.code()) as usize);
        }
    }

    fn count(&self, slot: &Slot, code: usize) {
        let Some(tallies) = &self.0 else { return };
        let (mut tallies, number) = (tallies.borrow_mut(), slot.profile.tally());
        if number.get() == 0 {
            tallies.push(Tally::default());
            number.set(tallies.len() as u32);
        }
        let Tally { counts, others } = &mut tallies[number.get() as usize - 1];
        match counts.iter().position(|&(known, _)| known == code) {
            Some(at) => counts[at].1 += 1,
            None if counts.len() < MAX_TARGETS => counts.push((code, 1)),
            None => *others += 1,
        }
    }

    /// The codes that a call has reached, each with its share of the calls, the largest first.
    pub fn shares(&self, slot: &Slot) -> Vec<(usize, f32)> {
        let (Some(tallies), Some(at)) = (&self.0, slot.profile.tally().get().checked_sub(1)) else {
            return Vec::new();
        };
        let tallies = tallies.borrow();
        let Tally { counts, others } = &tallies[at as usize];
        let total = others + counts.iter().map(|(_, count)| count).sum::<u64>();
        let share = |&(code, count): &(usize, u64)| (code, count as f32 / total as f32);
        let mut shares: Vec<_> = counts.iter().map(share).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}
