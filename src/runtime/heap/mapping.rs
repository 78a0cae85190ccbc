//! Address space from the operating system. A page costs memory only once it is touched.
//!
//! Some systems count a page against a [`Cap`] as soon as it may be written. There, a large reserve
//! starts read-only, and its owner *commits* each part before it writes there. Elsewhere all of it
//! is writable from the start, and committing does nothing.

use std::ffi::c_void;
use std::io;
use std::ops::Range;

use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

use super::Cap;

pub(super) const HUGE_PAGE: usize = 2 << 20;
/// So much of a space gets small pages, so that a short program does not wait for megabytes of
/// zeros. Faulting these in takes about as long as one huge page does.
const SMALL_START: usize = HUGE_PAGE / 8;
const FLAGS: MapFlags = MapFlags::PRIVATE.union(MapFlags::NORESERVE);

/// Memory that starts as zeros, and is returned on drop.
#[derive(Debug)]
pub struct Mapping {
    start: usize,
    len: usize,
    /// Whether only what has been committed may be written.
    is_rationed: bool,
}

impl Mapping {
    /// All of it may be written.
    pub fn writable(len: usize) -> io::Result<Mapping> {
        Mapping::map(len, false)
    }

    /// A part may be written once it has been [committed](Mapping::commit).
    pub fn reserve(len: usize) -> io::Result<Mapping> {
        Mapping::map(len, Cap::on_writable().is_some())
    }

    /// The same, placed so that the small pages of a space that starts at offset `from` end where a
    /// huge page can start.
    pub(super) fn reserve_space(len: usize, from: usize) -> io::Result<Mapping> {
        Ok(Mapping::reserve(len + HUGE_PAGE)?.aligned(from + SMALL_START))
    }

    /// Writable memory that is about to be filled, in huge pages as far as they fit. It is rounded up
    /// to whole ones if that adds little.
    pub(super) fn for_filling(len: usize) -> io::Result<Mapping> {
        let whole = len.next_multiple_of(HUGE_PAGE);
        let len = if whole - len <= len / 4 { whole } else { len };
        if len < HUGE_PAGE {
            return Mapping::writable(len);
        }
        let mapping = Mapping::writable(len + HUGE_PAGE)?.aligned(0);
        mapping.advise_huge(mapping.start, mapping.end());
        Ok(mapping)
    }

    /// Gives up a huge page's worth of its ends, so that a huge page can start at `offset`.
    fn aligned(mut self, offset: usize) -> Mapping {
        let (len, at) = (self.len - HUGE_PAGE, self.start + offset);
        self.drop_front(at.next_multiple_of(HUGE_PAGE) - at);
        self.split(len).0
    }

    fn map(len: usize, is_rationed: bool) -> io::Result<Mapping> {
        let len = len.next_multiple_of(rustix::param::page_size());
        let access = if is_rationed { ProtFlags::READ } else { ProtFlags::READ | ProtFlags::WRITE };
        // SAFETY: without `FIXED`, the kernel gives only an unused range.
        let start = unsafe { mm::mmap_anonymous(std::ptr::null_mut(), len, access, FLAGS) }?;
        Ok(Mapping { start: start as usize, len, is_rationed })
    }

    pub fn is_rationed(&self) -> bool {
        self.is_rationed
    }

    /// Makes the pages writable that hold any part of the range, as far as it lies in this mapping.
    #[inline]
    pub fn commit(&self, range: Range<usize>) -> io::Result<()> {
        if !self.is_rationed {
            return Ok(());
        }
        let from = range.start.max(self.start);
        let from = from - from % rustix::param::page_size();
        let len = range.end.min(self.end()).saturating_sub(from);
        // SAFETY: the pages lie in this mapping, and only gain a permission.
        Ok(unsafe {
            mm::mprotect(from as *mut c_void, len, MprotectFlags::READ | MprotectFlags::WRITE)
        }?)
    }

    /// `at` is a multiple of the page size.
    pub(super) fn split(mut self, at: usize) -> (Mapping, Mapping) {
        let rest =
            Mapping { start: self.start + at, len: self.len - at, is_rationed: self.is_rationed };
        self.len = at;
        (self, rest)
    }

    /// Returns the whole pages among the first so many bytes, which is not all of them.
    pub fn drop_front(&mut self, bytes: usize) {
        assert!(bytes < self.len);
        let len = bytes - bytes % rustix::param::page_size();
        drop(Mapping { len, ..*self });
        (self.start, self.len) = (self.start + len, self.len - len);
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

    /// Asks for huge pages in a range, after a start of small ones.
    pub fn prefer_huge_pages(&self, range: Range<usize>) {
        self.advise_huge((range.start + SMALL_START).next_multiple_of(HUGE_PAGE), range.end);
    }

    /// The same for memory that is used downwards from `to`.
    pub fn prefer_huge_pages_below(&self, to: usize) {
        self.advise_huge(self.start, (to - SMALL_START) / HUGE_PAGE * HUGE_PAGE);
    }

    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn advise_huge(&self, from: usize, to: usize) {
        #[cfg(target_os = "linux")]
        if let (from, to) = (from.max(self.start), to.min(self.end()))
            && from < to
        {
            // SAFETY: the range lies in this mapping, and the advice changes no contents.
            // A kernel without huge pages refuses, which costs only speed.
            let _ =
                unsafe { mm::madvise(from as *mut c_void, to - from, mm::Advice::LinuxHugepage) };
        }
    }

    /// Gives the whole pages between two addresses back to the system. They are no longer
    /// committed.
    ///
    /// # Safety
    /// Nothing relies on what they hold.
    pub unsafe fn discard(&self, from: usize, to: usize) {
        let page = rustix::param::page_size();
        let (from, to) = (from.next_multiple_of(page), to.min(self.end()) / page * page);
        if from < self.start || to <= from {
            return;
        }
        let (address, len) = (from as *mut c_void, to - from);
        #[cfg(target_os = "linux")]
        if !self.is_rationed {
            // SAFETY: the range lies in this mapping, and the caller gives up its contents.
            let _ = unsafe { mm::madvise(address, len, mm::Advice::LinuxDontNeed) };
            return;
        }
        // Only a fresh mapping takes the pages off Linux's count, and on macOS only that frees them.
        let access =
            if self.is_rationed { ProtFlags::READ } else { ProtFlags::READ | ProtFlags::WRITE };
        // SAFETY: the range lies in this mapping, and the caller gives up its contents.
        let _ = unsafe { mm::mmap_anonymous(address, len, access, FLAGS | MapFlags::FIXED) };
        self.advise_huge(from, to);
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this value owns the range, and whoever borrowed from it is gone.
        let _ = unsafe { mm::munmap(self.start as *mut c_void, self.len) };
    }
}
