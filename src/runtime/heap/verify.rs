//! The heap verifier, which runs after each collection under `--stress gc`.
//!
//! It stops the process at the first pointer that leads nowhere: a missing write barrier leaves
//! one into the nursery. It also poisons the nursery, so that a root which the collector was not
//! told about fails at its next use. It cannot read frames, on the stack or on the heap: there only
//! the poison shows a fault.

use kont_abi::context::CellId;
use kont_abi::object::{self, KIND_SHIFT, Kind};
use kont_abi::word::{self, Word};

use super::{Heap, Value};

const POISON: u8 = 0xd9;

pub(super) const FOREIGN: &str = "a value of another heap";

impl Heap {
    /// Whether the value lies on this heap, or on none.
    #[inline]
    pub fn owns(&self, value: Value) -> bool {
        self.owns_word(value.bits())
    }

    #[inline]
    pub(super) fn owns_word(&self, word: Word) -> bool {
        !word::is_pointer(word) || self.owns_address(word as usize)
    }

    #[inline]
    pub(super) fn owns_address(&self, address: usize) -> bool {
        self.in_nursery(address)
            || (self.old.start()..self.old.end()).contains(&address)
            || self.is_frozen_address(address)
            || self.fixed.holds(address)
            || self.large.borrow().holds(address)
    }

    pub(super) fn verify(&self, nursery_bytes: usize) {
        let mut large = self.fixed.objects();
        large.extend(self.large.borrow().objects());
        large.sort_unstable();
        let check = |word: Word| {
            if !word::is_fixnum(word) {
                self.verify_value(word, &large);
            }
        };
        // SAFETY: the old space and the large objects are whole objects, cells hold values, and
        // nothing lives in the nursery.
        unsafe {
            for part in [&self.survivors, &self.promoted] {
                each_value(part.start as *const Word, part.end as *const Word, check);
            }
            for &header in &large {
                each_value(header, header.add(1 + object::payload_words(*header)), check);
            }
            (0..self.cells.count.get()).for_each(|cell| check(*self.cell_slot(CellId(cell))));
            (self.nursery as *mut u8).write_bytes(POISON, nursery_bytes);
        }
        self.handles.borrow().words.iter().copied().for_each(check);
    }

    fn verify_value(&self, word: Word, large: &[*mut Word]) {
        if word as u8 == word::SYMBOL {
            let index = (word >> word::PAYLOAD_SHIFT) as usize;
            assert!(self.symbols.borrow().holds(index), "heap verifier: a freed symbol");
        }
        assert!(word != word::FORWARDED && word != word::FAILED, "heap verifier: not a value");
        if !word::is_pointer(word) {
            return;
        }
        let (address, tag) = ((word & !word::TAG_MASK) as *mut Word, word & word::TAG_MASK);
        assert!(!self.in_nursery(address as usize), "heap verifier: a pointer into the nursery");
        let is_old =
            [&self.survivors, &self.promoted].iter().any(|part| part.contains(&(address as usize)));
        let is_kept = is_old
            || large.binary_search(&address).is_ok()
            || self.is_frozen_address(address as usize);
        assert!(is_kept, "heap verifier: a dangling pointer");
        // SAFETY: the address has just been found inside the heap.
        let first = unsafe { *address };
        let is_vector = (first >> KIND_SHIFT) as u8 == Kind::Vector as u8;
        let sound = match tag {
            word::PAIR => !object::is_header(first),
            word::PROCEDURE => word::is_fixnum(first) && first != 0,
            _ => object::is_header(first) && is_vector == (tag == word::VECTOR),
        };
        assert!(sound, "heap verifier: a pointer's tag does not match its object");
    }
}

/// # Safety
/// The range holds whole objects.
unsafe fn each_value(mut at: *const Word, end: *const Word, check: impl Fn(Word)) {
    while at < end {
        // SAFETY: the caller vouches for the range, and a header counts its own payload.
        unsafe {
            match object::is_raw(*at) {
                true => at = at.add(object::payload_words(*at)),
                false => check(*at),
            }
            at = at.add(1);
        }
    }
}
