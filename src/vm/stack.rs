//! The Scheme stack, on which interpreted and compiled frames interleave.
//!
//! Invariant: from any [`Link`], following frame pointers reaches the base of its run, where the
//! return address is the underflow handler. Every link is aligned to 16 bytes.
//!
//! A minor collection plants *watermarks* in the frames that it has scanned: it swaps a return
//! address for a stub's. Until that return happens, the frames beyond cannot have changed, so the
//! next collection stops there, and deep recursion is not quadratic.

use std::io;
use std::sync::atomic::Ordering::SeqCst;

use kont_abi::Word;
use kont_abi::bytecode::Slot;
use kont_abi::instruction::{Instr, Reg};

use super::clause::{Clause, Place};
use super::continuation::Position;
use super::native;
use crate::runtime::Runtime;
use crate::runtime::heap::Mapping;

/// Room below the limit for one frame of either tier, what it deoptimises to, and a signal.
const RESERVE: usize = 4 << 20;
/// Where memory must be committed, the stack grows by so much at a time.
const STEP: usize = 2 << 20;
/// So much below the top frame keeps its pages at a major collection, for the next deep recursion.
const KEPT_BYTES: usize = 32 << 20;

/// Where a caller's frame pointer is saved, with its return address above. It is also the frame
/// pointer of the callee, once that has a frame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Link(pub *mut Word);

/// # Safety
/// For every method: the link lies in the stack, or in an object of captured frames, and what is
/// read has been written.
impl Link {
    #[inline(always)]
    pub unsafe fn caller(self) -> Link {
        // SAFETY: see the `impl`.
        Link(unsafe { *self.0 } as *mut Word)
    }

    #[inline(always)]
    pub unsafe fn return_address(self) -> usize {
        // SAFETY: see the `impl`.
        unsafe { *self.0.add(1) as usize }
    }

    #[inline(always)]
    pub unsafe fn set_return_address(self, address: usize) {
        // SAFETY: see the `impl`.
        unsafe { *self.0.add(1) = address as Word }
    }

    #[inline(always)]
    pub unsafe fn set(self, caller: Link, return_address: usize) {
        // SAFETY: see the `impl`.
        unsafe { self.0.cast::<[Word; 2]>().write([caller.0 as Word, return_address as Word]) }
    }

    /// If the link leads to an interpreted frame that waits at a `Result`, stores `value` there, and
    /// gives that frame and that slot.
    #[inline(always)]
    pub unsafe fn return_to_result(self, value: Word) -> Option<(Link, *const Slot)> {
        // SAFETY: see the `impl`.
        unsafe {
            if self.return_address() != native::interpreted_return() {
                return None;
            }
            let (fp, pc) = (self.caller(), *self.caller().pc());
            let Instr::Result { dst } = (*pc).instr else { return None };
            *fp.register(dst) = value;
            Some((fp, pc))
        }
    }

    /// The methods from here on are for the frame pointer of an interpreted frame.
    #[inline(always)]
    pub fn register(self, reg: Reg) -> *mut Word {
        self.0.wrapping_offset(reg.offset())
    }

    #[inline(always)]
    pub fn pc(self) -> *mut *const Slot {
        self.0.wrapping_sub(1).cast()
    }

    #[inline(always)]
    pub fn clause(self) -> *mut *const Clause {
        self.0.wrapping_sub(2).cast()
    }

    /// Where a suspended frame stands.
    pub unsafe fn place(self) -> Place {
        // SAFETY: see the `impl`.
        unsafe { Place::of_slot(*self.clause(), *self.pc()) }
    }

    /// Makes the frame wait at `pc`, and gives the link to it.
    pub unsafe fn suspend(self, pc: *const Slot) -> Link {
        // SAFETY: see the `impl`. The stack has a reserve beyond any frame.
        unsafe {
            *self.pc() = pc;
            let link = Link(self.0.sub((**self.clause()).frame_words + 2));
            link.set(self, native::interpreted_return());
            link
        }
    }
}

/// One call from the host, with all that it has called.
#[repr(C)]
pub struct Run {
    /// The link of the first frame, when no capture has moved it.
    pub floor: Link,
    /// The link whose return address is the underflow handler. What lies above has been captured.
    pub base: Link,
    /// From the base up to here, the stack still holds the first frames of `below`. A collection
    /// does not update them, and so ends that.
    pub intact_to: Link,
    /// The rest of the continuation, on the heap.
    pub below: Position,
    /// Where the last underflow has left `below`, and the bytes of that piece that have come back in
    /// a row. The position is only compared, so the collector need not know of it.
    pub streak: (Position, usize),
    /// The bytes that captures may yet copy, to trim the pieces below them.
    pub trim_credit: usize,
    /// The most bytes of frames that a continuation may hold.
    pub max_depth: usize,
    /// For the stubs: false only if there is none.
    pub has_watermarks: bool,
    /// Each link that has a watermark, the oldest first, with its true return address.
    pub watermarks: Vec<(Link, usize)>,
    /// The call of `%host` in which the run waits.
    pub suspended: Option<(Link, Option<Place>)>,
}

impl Run {
    /// # Safety
    /// The list has only the links of frames that have not returned or been abandoned.
    pub unsafe fn remove_watermarks(&mut self) {
        self.has_watermarks = false;
        for (link, address) in self.watermarks.drain(..) {
            // SAFETY: the caller vouches for the link.
            unsafe { link.set_return_address(address) };
        }
    }
}

pub struct Stack {
    mapping: Mapping,
    /// All from here up is committed.
    bottom: usize,
    /// Whether the system has refused to commit more, short of the limit.
    was_refused: bool,
    /// The innermost last.
    pub runs: Vec<Run>,
}

impl Stack {
    /// Where the system refuses that much address space, the limit is lowered until it fits.
    pub fn new(max_bytes: usize) -> io::Result<Stack> {
        match Mapping::reserve(max_bytes.min(crate::runtime::heap::MAX_SHARE) + RESERVE) {
            Err(_) if max_bytes > RESERVE => Stack::new(max_bytes / 2),
            Err(error) => Err(error),
            Ok(mapping) => {
                mapping.prefer_huge_pages_below(mapping.end());
                let first = if mapping.is_rationed() { RESERVE + STEP } else { usize::MAX };
                let bottom = mapping.end() - first.min(mapping.size());
                mapping.commit(bottom..mapping.end())?;
                Ok(Stack { mapping, bottom, was_refused: false, runs: Vec::new() })
            }
        }
    }

    /// A frame may reach down to here without asking the stack to [grow](Stack::grow).
    #[inline]
    pub fn limit(&self) -> usize {
        self.bottom + RESERVE
    }

    pub fn max_bytes(&self) -> usize {
        self.mapping.size() - RESERVE
    }

    /// Whether it was the system, and not the limit, that ended the latest recursion.
    pub fn was_refused(&self) -> bool {
        self.was_refused
    }

    /// Lowers the limit to `end` or beyond, if that is allowed and the system has the memory.
    /// The old limit stands in the context until the next poll, which the caller makes.
    #[cold]
    pub fn grow(&mut self, end: usize) -> bool {
        self.was_refused = false;
        if end < self.mapping.start() + RESERVE {
            return false;
        }
        let bottom = ((end - RESERVE) / STEP * STEP).max(self.mapping.start());
        self.was_refused = self.mapping.commit(bottom..self.bottom).is_err();
        if !self.was_refused {
            self.bottom = bottom;
        }
        !self.was_refused
    }

    /// Gives up all but one of so many equal parts of the room below the suspended run.
    pub fn keep_share(&mut self, parts: usize) {
        let top = self.suspended_link().0 as usize;
        let room = top.saturating_sub(self.mapping.start() + RESERVE);
        self.mapping.drop_front(room - room / parts);
        self.bottom = self.bottom.max(self.mapping.start());
    }

    /// Undoes an interrupt's change to the limit. The caller then looks for an interrupt.
    pub fn arm(&self, rt: &Runtime) {
        // SAFETY: the stack is committed down to there, with its reserve.
        unsafe { rt.raw_context() }.stack_limit.store(self.limit(), SeqCst);
    }

    /// Raises the limit in the context if the stack has shrunk, and leaves an interrupt's alone.
    #[inline]
    pub fn heed_shrinking(&self, rt: &Runtime) {
        if self.mapping.is_rationed() {
            // SAFETY: a higher limit only stops sooner.
            unsafe { rt.raw_context() }.stack_limit.fetch_max(self.limit(), SeqCst);
        }
    }

    #[inline]
    pub fn run(&mut self) -> &mut Run {
        self.runs.last_mut().expect("a run is active")
    }

    /// The link at which the innermost run waits for the host.
    pub fn suspended_link(&self) -> Link {
        self.runs.last().and_then(|run| run.suspended).expect("the last run is suspended").0
    }

    pub fn start_run(&mut self) -> Link {
        let top = match self.runs.is_empty() {
            true => self.mapping.end() as *mut Word,
            false => self.suspended_link().0,
        };
        let floor = Link(top.wrapping_sub(2));
        // SAFETY: the floor lies in the stack, below every live frame.
        unsafe { floor.set(Link(std::ptr::null_mut()), native::underflow()) };
        let (below, watermarks) = (Position::END, Vec::new());
        self.runs.push(Run {
            floor,
            base: floor,
            intact_to: floor,
            below,
            streak: (below, 0),
            trim_credit: 0,
            max_depth: self.max_bytes(),
            has_watermarks: false,
            watermarks,
            suspended: None,
        });
        floor
    }

    pub fn resume_run(&mut self) -> (Link, Option<Place>) {
        self.run().suspended.take().expect("only a suspended run is resumed")
    }

    /// Ends the innermost run. After a runaway recursion, the pages go back to the system.
    pub fn end_run(&mut self, overflowed: bool) {
        let run = self.runs.pop().expect("a run is active");
        if overflowed {
            // SAFETY: nothing below the floor of the innermost run is alive any more.
            unsafe { self.release_below(run.floor, RESERVE + STEP) };
        }
    }

    /// Gives back the pages that a deep recursion has left far below the top frame.
    ///
    /// # Safety
    /// `top` leads to the top frame.
    pub unsafe fn shrink(&mut self, rt: &Runtime, top: Link) {
        // SAFETY: the caller vouches for the link.
        unsafe { self.release_below(top, KEPT_BYTES) };
        self.heed_shrinking(rt);
    }

    /// # Safety
    /// Nothing below `top` is alive, and `kept_bytes` is more than the reserve.
    unsafe fn release_below(&mut self, top: Link, kept_bytes: usize) {
        let kept = ((top.0 as usize).saturating_sub(kept_bytes) / STEP * STEP).max(self.bottom);
        // SAFETY: the caller vouches for the pages.
        unsafe { self.mapping.discard(self.bottom, kept) };
        if self.mapping.is_rationed() {
            self.bottom = kept;
        }
    }
}
