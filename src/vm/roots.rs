//! What the collector needs to know about frames, on the stack and captured.
//!
//! Invariant: a waiting frame's return address says which of its words are live. For an
//! interpreted frame the bytecode's liveness does, and for a compiled one the site of its call.

use kont_abi::Word;
use kont_abi::object::WORD_BYTES;
use smallvec::SmallVec;

use super::continuation::{Frames, Piece};
use super::stack::{Link, Run};
use super::tier::Sites;
use super::{Vm, Work, native};
use crate::runtime::heap::{Roots, Tracer};
use crate::runtime::{Runtime, Stop};

/// So many bytes of frames lie between two watermarks.
const WATERMARK_SPACING: usize = 16 << 10;

struct VmRoots<'a> {
    runs: &'a mut [Run],
    sites: &'a Sites,
    /// The link to the top frame of the active run.
    top: Link,
    /// The values that a poll of compiled code has put aside.
    saved: &'a mut [Word],
    /// So many of the last of them are there only for the debugger.
    weak: usize,
}

impl Vm {
    /// Collects if it is time, and takes a pending interrupt. `saved` holds the values that are in no
    /// frame, of which the last `weak` are there only for the debugger.
    ///
    /// # Safety
    /// `top` leads to the top frame, and the saved words are values.
    pub(super) unsafe fn poll(
        &mut self,
        rt: &mut Runtime,
        top: Link,
        saved: &mut [Word],
        weak: usize,
    ) -> Result<(), Stop> {
        self.stack.arm(rt);
        // SAFETY: `top` leads to the top frame, as the collector needs it to.
        unsafe { self.sample_poll(top) };
        let majors = rt.major_collections();
        let result = rt.poll(&mut VmRoots {
            runs: &mut self.stack.runs,
            sites: &self.tiers.cache.sites,
            top,
            saved,
            weak,
        });
        if let Some(recorder) = &mut self.tiers.recorder {
            recorder.note_collection(rt.statistics());
        }
        if rt.major_collections() != majors {
            // Until then, entries may lead to code that this collection has freed.
            self.tiers.forget_dead(rt);
            // SAFETY: as above.
            unsafe { self.stack.shrink(rt, top) };
        }
        // SAFETY: as above.
        unsafe { self.sample(Work::Collector, None, top) };
        result
    }
}

/// Traces frames one after another. Those of a recursion wait at the same place, which it looks up
/// only once.
struct FrameTracer<'a> {
    sites: &'a Sites,
    /// A return address or a slot of bytecode, and the offsets of the live words of a frame there.
    last: usize,
    live: SmallVec<[i32; 16]>,
    /// The same for the words that are there only for the debugger.
    weak: Vec<i32>,
}

impl<'a> FrameTracer<'a> {
    fn new(sites: &'a Sites) -> Self {
        FrameTracer { sites, last: 0, live: SmallVec::new(), weak: Vec::new() }
    }

    /// # Safety
    /// As for [`FrameTracer::trace`].
    #[inline(never)]
    unsafe fn look_up(&mut self, fp: Link, return_address: usize, tracer: &mut Tracer) {
        self.live.clear();
        self.weak.clear();
        if return_address != native::interpreted_return() {
            let (site, unit) = self.sites.with_unit(return_address);
            let (live, weak) = site.live.split_at(site.live.len() - site.weak);
            self.live.extend(live.iter().copied());
            self.weak.extend(weak);
            // SAFETY: the frame has kept its code alive until now.
            return unsafe { tracer.keep_unit(&*unit) };
        }
        // SAFETY: the caller vouches for the frame, which has kept its unit alive until now.
        let place = unsafe {
            tracer.keep_unit(&*fp.place().clause().unit.as_ptr());
            fp.place()
        };
        let needed = place.clause().bytecode.needed_at(place.pc);
        place.clause().with_live(place.pc, |live| {
            for reg in live.iter() {
                let offset = (reg.offset() * WORD_BYTES as isize) as i32;
                match needed.as_ref().is_none_or(|needed| needed.contains(reg)) {
                    true => self.live.push(offset),
                    false => self.weak.push(offset),
                }
            }
        });
    }

    /// Visits the frame at `fp`.
    ///
    /// # Safety
    /// The frame waits at this return address, which is no stub but the interpreter's.
    #[inline(always)]
    unsafe fn trace(&mut self, fp: Link, return_address: usize, tracer: &mut Tracer) {
        // SAFETY: the caller vouches for the frame, and only its live words are visited.
        unsafe {
            let is_interpreted = return_address == native::interpreted_return();
            let here = if is_interpreted { *fp.pc() as usize } else { return_address };
            if std::mem::replace(&mut self.last, here) != here {
                self.look_up(fp, return_address, tracer);
            }
            self.live.iter().for_each(|&at| tracer.visit(fp.0.byte_offset(at as isize)));
            self.weak.iter().for_each(|&at| tracer.visit_weakly(fp.0.byte_offset(at as isize)));
        }
    }
}

// SAFETY: a run holds its values in frames, and `Vm::poll` is given the rest.
unsafe impl Roots for VmRoots<'_> {
    fn is_vm(&self) -> bool {
        true
    }

    fn trace(&mut self, tracer: &mut Tracer) {
        // SAFETY: the saved words are values, and each run's links lead to its base, or to a
        // watermark beyond which all is old.
        unsafe {
            let (needed, weak) = self.saved.split_at_mut(self.saved.len() - self.weak);
            needed.iter_mut().for_each(|word| tracer.visit(word));
            weak.iter_mut().for_each(|word| tracer.visit_weakly(word));
            let mut frames = FrameTracer::new(self.sites);
            for run in self.runs.iter_mut() {
                tracer.visit(&raw mut run.below.frames);
                run.intact_to = run.base;
                if let Some((_, Some(place))) = run.suspended {
                    tracer.keep_unit(&*place.clause().unit.as_ptr());
                }
                if tracer.is_major() {
                    run.remove_watermarks();
                }
                let mut link = run.suspended.map_or(self.top, |(link, _)| link);
                tracer.stack_bytes += run.base.0 as usize - link.0 as usize;
                let (older, mut last_watermark) = (run.watermarks.len(), link);
                while link != run.base && link.return_address() != native::watermark() {
                    let (fp, return_address) = (link.caller(), link.return_address());
                    frames.trace(fp, return_address, tracer);
                    if link.0 as usize - last_watermark.0 as usize >= WATERMARK_SPACING {
                        run.watermarks.push((link, return_address));
                        link.set_return_address(native::watermark());
                        last_watermark = link;
                    }
                    link = fp;
                }
                run.watermarks[older..].reverse();
                run.has_watermarks = !run.watermarks.is_empty();
            }
        }
    }

    unsafe fn trace_frames(&self, payload: &mut [Word], tracer: &mut Tracer) {
        let bytes = size_of_val(payload) - size_of::<Frames>();
        let piece = Piece { head: payload.as_mut_ptr().cast(), bytes };
        // SAFETY: `capture` has filled the payload with a head and whole frames.
        unsafe {
            tracer.visit(&raw mut (*piece.head).next.frames);
            let (mut frames, mut offset) = (FrameTracer::new(self.sites), 0);
            while offset < piece.bytes {
                let return_address = piece.link(offset).return_address();
                offset = piece.after(offset);
                frames.trace(piece.link(offset), return_address, tracer);
            }
        }
    }
}
