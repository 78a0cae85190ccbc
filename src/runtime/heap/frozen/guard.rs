//! The page protection of a frozen heap, and what a fault in it means.
//!
//! A captured variable that is assigned lives in a box, and so does the value of a parameter. A
//! task may change one if it puts the value back, as `parameterize` does. So a write to a box is not
//! refused: its page is *lent*, which makes it writable and keeps a copy to compare it with.
//!
//! Invariant: a frozen page that can be written is lent. [`Guard::explain`] takes no lock and
//! allocates nothing, so a signal handler may call it.

use std::ffi::c_void;
use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use kont_abi::Word;
use kont_abi::object::{Kind, WORD_BYTES};
use rustix::mm::{self, MprotectFlags};
use rustix::param::page_size;

use crate::runtime::ConflictKind;
use crate::runtime::heap::Mapping;

/// So many pages can be lent. Each is compared after every chunk of tasks.
const MAX_LOANS: usize = 32;
/// The trap is larger than any Rust value behind an object.
const TRAP_BYTES: usize = 1 << 20;

pub struct Guard {
    /// The frozen mappings, in the order of their addresses.
    ranges: Vec<Range<usize>>,
    /// Memory that can be neither read nor written.
    trap: Mapping,
    page_bytes: usize,
    /// The address of each page that is lent, and then zeros.
    loans: [AtomicUsize; MAX_LOANS],
    /// What those pages held, in the same order.
    copies: Mapping,
}

pub enum Fault {
    /// The page has been lent, so the instruction can be repeated.
    Lent,
    Conflict(ConflictKind),
    /// The guard has not caused it.
    Stray,
}

impl Guard {
    pub(super) fn new(mut ranges: Vec<Range<usize>>) -> io::Result<&'static Guard> {
        ranges.sort_by_key(|range| range.start);
        let (trap, page_bytes) = (Mapping::reserve(TRAP_BYTES)?, page_size());
        // SAFETY: the mapping is new, and nothing points into it.
        unsafe { mm::mprotect(trap.start() as *mut c_void, TRAP_BYTES, MprotectFlags::empty()) }?;
        let (loans, copies) = (Default::default(), Mapping::writable(MAX_LOANS * page_bytes)?);
        Ok(Box::leak(Box::new(Guard { ranges, trap, page_bytes, loans, copies })))
    }

    pub(super) fn trap(&self) -> usize {
        self.trap.start()
    }

    pub(super) fn protect(&self) -> io::Result<()> {
        self.ranges.iter().try_for_each(|range| self.set_writable(range.clone(), false))
    }

    #[inline]
    pub(super) fn covers(&self, address: usize) -> bool {
        let next = self.ranges.partition_point(|range| range.end <= address);
        self.ranges.get(next).is_some_and(|range| range.start <= address)
    }

    /// Sets the protection of each page that holds a part of the range, which is frozen.
    pub(super) fn set_writable(&self, range: Range<usize>, is_writable: bool) -> io::Result<()> {
        assert!(self.covers(range.start) && self.covers(range.end - 1));
        let start = range.start - range.start % self.page_bytes;
        let write = if is_writable { MprotectFlags::WRITE } else { MprotectFlags::empty() };
        // SAFETY: the pages are frozen, so a write that this forbids is a fault that is expected.
        Ok(unsafe {
            mm::mprotect(start as *mut c_void, range.end - start, MprotectFlags::READ | write)
        }?)
    }

    /// Whether the word at `address` follows the header of a box. Raw data may look like one, which
    /// does no harm, since a lent page is compared whole.
    pub(super) fn is_variable(&self, address: usize) -> bool {
        let header = (address & !(WORD_BYTES - 1)).wrapping_sub(WORD_BYTES);
        // SAFETY: frozen memory can be read for ever.
        self.covers(header) && unsafe { *(header as *const Word) } == Kind::Box.header(1)
    }

    /// What a fault at `address` means.
    pub fn explain(&self, address: usize) -> Fault {
        if (self.trap.start()..self.trap.end()).contains(&address) {
            Fault::Conflict(ConflictKind::Resource)
        } else if !self.covers(address) {
            Fault::Stray
        } else if !self.is_variable(address) {
            Fault::Conflict(ConflictKind::Store)
        } else if self.lend(address - address % self.page_bytes) {
            Fault::Lent
        } else {
            Fault::Conflict(ConflictKind::Assignment)
        }
    }

    fn lend(&self, page: usize) -> bool {
        let is_usable = |loan: &AtomicUsize| [0, page].contains(&loan.load(SeqCst));
        let Some(at) = self.loans.iter().position(is_usable) else { return false };
        if self.loans[at].swap(page, SeqCst) == 0 {
            let copy = (self.copies.start() + at * self.page_bytes) as *mut u8;
            // SAFETY: the page is frozen memory, and the copy has a page of its own.
            unsafe { copy.copy_from_nonoverlapping(page as *const u8, self.page_bytes) };
        }
        self.set_writable(page..page + self.page_bytes, true).is_ok()
    }

    /// The address and the contents of each word of a lent page that is not as it was.
    pub(super) fn changes(&self) -> impl Iterator<Item = (usize, Word)> {
        let pages = self.loans.iter().map(|loan| loan.load(SeqCst)).take_while(|&page| page != 0);
        pages.zip((self.copies.start()..).step_by(self.page_bytes)).flat_map(|(page, copy)| {
            (0..self.page_bytes).step_by(WORD_BYTES).filter_map(move |offset| {
                // SAFETY: both pages can be read for ever.
                let [now, then] = [page, copy].map(|at| unsafe { *((at + offset) as *const Word) });
                (now != then).then_some((page + offset, now))
            })
        })
    }
}
