//! Address space from the operating system. A page costs memory only once it is touched.

use std::ffi::c_void;
use std::io;
use std::ops::Range;

use rustix::mm::{self, Advice, MapFlags, ProtFlags};

const HUGE_PAGE: usize = 2 << 20;

/// Readable, writable memory that starts as zeros, and is returned on drop.
#[derive(Debug)]
pub struct Mapping {
    start: usize,
    len: usize,
}

impl Mapping {
    pub fn reserve(len: usize) -> io::Result<Mapping> {
        Mapping::reserve_at(0, len)
    }

    /// At `hint` if that is free and not zero, and otherwise anywhere.
    pub fn reserve_at(hint: usize, len: usize) -> io::Result<Mapping> {
        let len = len.next_multiple_of(rustix::param::page_size());
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE;
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: without `FIXED`, the kernel gives only an unused range.
        let start = unsafe { mm::mmap_anonymous(hint as *mut c_void, len, access, flags) }?;
        Ok(Mapping { start: start as usize, len })
    }

    /// `at` is a multiple of the page size.
    pub(super) fn split(mut self, at: usize) -> (Mapping, Mapping) {
        let rest = Mapping { start: self.start + at, len: self.len - at };
        self.len = at;
        (self, rest)
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.len
    }

    pub fn size(&self) -> usize {
        self.len
    }

    /// Asks for huge pages in a range. The first few small pages stay small, so that a short
    /// program does not wait for megabytes of zeros.
    pub fn prefer_huge_pages(&self, range: Range<usize>) {
        self.advise_huge((range.start + HUGE_PAGE / 8).next_multiple_of(HUGE_PAGE), range.end);
    }

    /// The same for memory that is used downwards from `to`.
    pub fn prefer_huge_pages_below(&self, to: usize) {
        self.advise_huge(self.start, (to - HUGE_PAGE / 8) / HUGE_PAGE * HUGE_PAGE);
    }

    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn advise_huge(&self, from: usize, to: usize) {
        #[cfg(target_os = "linux")]
        if from < to {
            // SAFETY: the range lies in this mapping, and the advice changes no contents.
            // A kernel without huge pages refuses, which costs only speed.
            let _ = unsafe { mm::madvise(from as *mut c_void, to - from, Advice::LinuxHugepage) };
        }
    }

    /// Gives the whole pages between two addresses back to the system.
    ///
    /// # Safety
    /// Nothing relies on what they hold.
    pub unsafe fn discard(&self, from: usize, to: usize) {
        let page = rustix::param::page_size();
        let (from, to) = (from.next_multiple_of(page), to.min(self.end()) / page * page);
        #[cfg(target_os = "linux")]
        let advice = Advice::LinuxDontNeed;
        #[cfg(not(target_os = "linux"))]
        let advice = Advice::DontNeed;
        if self.start <= from && from < to {
            // SAFETY: the range lies in this mapping, and the caller gives up its contents.
            let _ = unsafe { mm::madvise(from as *mut c_void, to - from, advice) };
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this value owns the range, and whoever borrowed from it is gone.
        let _ = unsafe { mm::munmap(self.start as *mut c_void, self.len) };
    }
}
