//! Executable memory, by the rules of each system.
//!
//! Invariant: code is written only between [`Pages::open`] and [`Open::seal`], and runs only
//! outside. No page is writable and executable at once to the thread that owns it, and sealing
//! flushes the instruction cache for all that has been written.
//!
//! The thread that writes a space's code also runs it: the compiler's thread hands over plain bytes.
//! A flush reaches the caches of all cores, but only the core that makes it discards what it has
//! fetched already. The system does that when it moves a thread, and [`synchronise`] does it when a
//! host has handed the VM to another thread.

use std::ffi::c_void;
use std::io;
use std::ops::Range;

use rustix::mm::{self, MapFlags, ProtFlags};

/// A mapping for machine code, which is returned on drop.
pub struct Pages(Range<usize>);

/// Pages that may be written, and not run. If a panic drops them, they are sealed all the same.
#[must_use]
pub struct Open {
    pages: Range<usize>,
    /// The ranges that may change. It is empty once the pages are sealed.
    written: Vec<Range<usize>>,
}

impl Pages {
    /// At `hint` if that is free, and otherwise anywhere.
    pub fn new(hint: usize, len: usize) -> io::Result<Pages> {
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE | system::FLAGS;
        // SAFETY: without `FIXED`, the kernel gives only an unused range.
        let start = unsafe { mm::mmap_anonymous(hint as *mut c_void, len, system::ACCESS, flags) }?;
        let pages = Pages(start as usize..start as usize + len);
        let first_byte = pages.0.start..pages.0.start + 1;
        // Some systems forbid generated code altogether, and the first try tells.
        // SAFETY: they are sealed at once.
        unsafe { pages.open(vec![first_byte]) }?.seal()?;
        Ok(pages)
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    /// Makes the pages writable from the first of the ranges to the last. There must be one.
    ///
    /// # Safety
    /// The result is sealed or dropped before `self`, and before this thread runs generated code.
    pub unsafe fn open(&self, written: Vec<Range<usize>>) -> io::Result<Open> {
        let hull = written.iter().cloned().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let Range { start, end } = hull.expect("something is to be written");
        assert!(self.0.start <= start && end <= self.0.end);
        let pages = start - start % rustix::param::page_size()..end;
        // SAFETY: the pages lie in this mapping, into which no Rust reference points.
        unsafe { system::set_writable(&pages, true) }?;
        Ok(Open { pages, written })
    }
}

impl Open {
    /// The ranges as [`Pages::open`] was given them.
    pub fn written(&self) -> &[Range<usize>] {
        &self.written
    }

    /// Makes the pages executable again.
    pub fn seal(&mut self) -> io::Result<()> {
        // SAFETY: `open` has checked the ranges and the pages, which are still mapped.
        unsafe {
            self.written.drain(..).for_each(|range| flush(&range));
            system::set_writable(&self.pages, false)
        }
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        if !self.written.is_empty() {
            let _ = self.seal();
        }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: this value owns the range, and no frame is left in its code.
        let _ = unsafe { mm::munmap(self.0.start as *mut c_void, self.0.len()) };
    }
}

/// Makes this core discard the instructions that it has fetched, which another may have replaced.
#[inline]
pub fn synchronise() {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it is only a barrier.
    unsafe {
        std::arch::asm!("isb", options(nostack, preserves_flags));
    }
}

/// Makes the processor fetch what has been stored in the range. On AArch64 both functions write the
/// data cache back, invalidate the instruction caches of all cores, and end with an `isb`.
///
/// # Safety
/// The range is mapped.
unsafe fn flush(range: &Range<usize>) {
    cfg_select! {
        all(target_arch = "aarch64", target_os = "macos") => {
            unsafe extern "C" {
                fn sys_icache_invalidate(start: *mut c_void, len: usize);
            }
            // SAFETY: the caller vouches for the range.
            unsafe { sys_icache_invalidate(range.start as *mut c_void, range.len()) }
        }
        target_arch = "aarch64" => {
            unsafe extern "C" {
                // From the C compiler's runtime, which asks the processor for the size of a line.
                fn __clear_cache(start: *mut c_void, end: *mut c_void);
            }
            // SAFETY: the caller vouches for the range.
            unsafe { __clear_cache(range.start as *mut c_void, range.end as *mut c_void) }
        }
        // x86-64 keeps its caches coherent, and any other processor has no JIT.
        _ => {
            let _ = range;
        }
    }
}

/// Apple's processors want a mapping with `MAP_JIT` and every permission, which `mprotect` may not
/// change. Each thread then has a switch of its own between writing and running all such pages.
#[cfg(all(target_arch = "aarch64", target_os = "macos"))]
mod system {
    use super::*;

    pub const FLAGS: MapFlags = MapFlags::from_bits_retain(libc::MAP_JIT as u32);
    pub const ACCESS: ProtFlags = ProtFlags::READ.union(ProtFlags::WRITE).union(ProtFlags::EXEC);

    pub unsafe fn set_writable(_: &Range<usize>, is_writable: bool) -> io::Result<()> {
        // SAFETY: it changes only this thread's rights.
        unsafe { libc::pthread_jit_write_protect_np((!is_writable).into()) };
        Ok(())
    }
}

/// Elsewhere the permissions of the pages change.
#[cfg(not(all(target_arch = "aarch64", target_os = "macos")))]
mod system {
    use rustix::mm::MprotectFlags;

    use super::*;

    /// Under its hardened runtime, macOS lets only a mapping with `MAP_JIT` become executable.
    pub const FLAGS: MapFlags = cfg_select! {
        target_os = "macos" => MapFlags::from_bits_retain(libc::MAP_JIT as u32),
        _ => MapFlags::empty(),
    };
    pub const ACCESS: ProtFlags = ProtFlags::READ;

    /// # Safety
    /// The pages belong to a [`Pages`].
    pub unsafe fn set_writable(pages: &Range<usize>, is_writable: bool) -> io::Result<()> {
        let access = if is_writable { MprotectFlags::WRITE } else { MprotectFlags::EXEC };
        let (start, access) = (pages.start as *mut c_void, access | MprotectFlags::READ);
        // SAFETY: the caller vouches for the pages.
        Ok(unsafe { mm::mprotect(start, pages.len(), access) }?)
    }
}
