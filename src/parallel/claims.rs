//! The tasks of a round that no worker has taken yet: one counter, in memory that all of them share.
//!
//! Invariant: chunks are claimed in order and without gaps, and each by one worker.

use std::io;
use std::ops::Range;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use rustix::mm::{self, MapFlags, ProtFlags};

const BYTES: usize = size_of::<AtomicUsize>();

pub struct Claims {
    next: NonNull<AtomicUsize>,
    end: usize,
}

impl Claims {
    pub fn new(tasks: Range<usize>) -> io::Result<Claims> {
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: without an address, the kernel gives only an unused range.
        let page = unsafe { mm::mmap_anonymous(ptr::null_mut(), BYTES, access, MapFlags::SHARED) }?;
        let next = NonNull::new(page.cast()).expect("no mapping starts at zero");
        let claims = Claims { next, end: tasks.end };
        claims.next().store(tasks.start, SeqCst);
        Ok(claims)
    }

    fn next(&self) -> &AtomicUsize {
        // SAFETY: the mapping lives as long as this value, and is only used as this counter.
        unsafe { self.next.as_ref() }
    }

    /// The next tasks, if any are left. `size` says how many to take of so many.
    pub fn claim(&self, size: impl Fn(usize) -> usize) -> Option<Range<usize>> {
        let after = |next: usize| (next + size(self.end - next).max(1)).min(self.end);
        let claim = |next| (next < self.end).then(|| after(next));
        let start = self.next().fetch_update(SeqCst, SeqCst, claim).ok()?;
        Some(start..after(start))
    }

    /// Lets no more be claimed. It gives the first task that is left, if it was the first to close.
    pub fn close(&self) -> usize {
        self.next().swap(self.end, SeqCst)
    }
}

impl Drop for Claims {
    fn drop(&mut self) {
        // SAFETY: this value owns the mapping, and whoever borrowed from it is gone.
        let _ = unsafe { mm::munmap(self.next.as_ptr().cast(), BYTES) };
    }
}
