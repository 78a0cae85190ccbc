//! What the collector needs to know about frames, on the stack and captured.
//!
//! Invariant: a waiting frame's return address says which of its words are live. For an
//! interpreted frame the bytecode's liveness does, and for a compiled one the site of its call.

use kont_abi::Word;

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
}

impl Vm {
    /// Collects if it is time, and takes a pending interrupt.
    pub(super) fn poll(
        &mut self,
        rt: &mut Runtime,
        top: Link,
        saved: &mut [Word],
    ) -> Result<(), Stop> {
        self.stack.arm(rt);
        // SAFETY: `top` leads to the top frame, as the collector needs it to.
        unsafe { self.sample_poll(top) };
        let majors = rt.epoch().1;
        let result = rt.poll(&mut VmRoots {
            runs: &mut self.stack.runs,
            sites: &self.tiers.sites,
            top,
            saved,
        });
        if rt.epoch().1 != majors {
            // Until then, entries may lead to code that this collection has freed.
            self.tiers.forget_dead();
        }
        // SAFETY: as above.
        unsafe { self.sample(Work::Collector, None, top) };
        result
    }
}

/// Visits the frame at `fp`.
///
/// # Safety
/// The frame waits at this return address, which is no stub but the interpreter's.
#[inline]
unsafe fn trace_frame(sites: &Sites, fp: Link, return_address: usize, tracer: &mut Tracer) {
    // SAFETY: the caller vouches for the frame, and only its live words are visited.
    unsafe {
        if return_address == native::interpreted_return() {
            let place = fp.place();
            tracer.keep_unit(&*place.clause().unit.as_ptr());
            place.clause().with_live(place.pc, |live| {
                live.iter().for_each(|reg| tracer.visit(fp.register(reg)));
            });
        } else {
            let (site, unit) = sites.with_unit(return_address);
            tracer.keep_unit(&*unit);
            for &offset in &site.live {
                tracer.visit(fp.0.byte_offset(offset as isize));
            }
        }
    }
}

impl Roots for VmRoots<'_> {
    fn trace(&mut self, tracer: &mut Tracer) {
        // SAFETY: the saved words are values, and each run's links lead to its base, or to a
        // watermark beyond which all is old.
        unsafe {
            self.saved.iter_mut().for_each(|word| tracer.visit(word));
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
                let (older, mut last_watermark) = (run.watermarks.len(), link);
                while link != run.base && link.return_address() != native::watermark() {
                    let (fp, return_address) = (link.caller(), link.return_address());
                    trace_frame(self.sites, fp, return_address, tracer);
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

    fn trace_frames(&self, payload: &mut [Word], tracer: &mut Tracer) {
        let bytes = size_of_val(payload) - size_of::<Frames>();
        let piece = Piece { head: payload.as_mut_ptr().cast(), bytes };
        // SAFETY: `capture` has filled the payload with a head and whole frames.
        unsafe {
            tracer.visit(&raw mut (*piece.head).next.frames);
            let mut offset = 0;
            while offset < piece.bytes {
                let return_address = piece.link(offset).return_address();
                offset = piece.after(offset);
                trace_frame(self.sites, piece.link(offset), return_address, tracer);
            }
        }
    }
}
