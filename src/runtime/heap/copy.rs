//! Copying long runs of memory.
//!
//! For a few kibibytes or more, the C library uses x86's `rep movsb`. On AMD's Zen 3 that is ten times
//! slower than usual where the destination lies just beyond the source, counted modulo a page. A heap
//! that bumps a pointer meets this case often: the copy of an object whose size is a power of two
//! comes to lie right behind it. Such a copy is made in pieces that are too short for the instruction.

const PIECE_BYTES: usize = 2 << 10;
const PAGE_BYTES: usize = 4 << 10;
const SLOW_DISTANCES: std::ops::Range<usize> = 1..64;

/// Copies `count` elements. The two ranges may overlap.
///
/// # Safety
/// As for [`std::ptr::copy`].
#[inline(always)]
pub(super) unsafe fn copy<T>(from: *const T, to: *mut T, count: usize) {
    let bytes = count * size_of::<T>();
    // SAFETY: the caller vouches for both ranges.
    unsafe {
        match bytes {
            ..=PIECE_BYTES => std::ptr::copy(from, to, count),
            _ => copy_long(from.cast(), to.cast(), bytes),
        }
    }
}

/// # Safety
/// As for [`std::ptr::copy`].
#[inline(never)]
unsafe fn copy_long(from: *const u8, to: *mut u8, bytes: usize) {
    let distance = to.addr().wrapping_sub(from.addr());
    let is_slow = cfg!(target_arch = "x86_64") && SLOW_DISTANCES.contains(&(distance % PAGE_BYTES));
    let piece = if is_slow && distance >= bytes { PIECE_BYTES } else { bytes };
    for at in (0..bytes).step_by(piece) {
        // SAFETY: the piece lies in both ranges. There are several only if the destination does not
        // start within the source, so none overwrites what a later one reads.
        unsafe { std::ptr::copy(from.add(at), to.add(at), piece.min(bytes - at)) };
    }
}
