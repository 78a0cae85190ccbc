//! The pending calls, for an error's report.
//!
//! Invariant: a compiled frame reports each call that was inlined into it, so the list is the same
//! from both tiers.

use std::ops::ControlFlow;

use kont_abi::word;

use super::clause::Place;
use super::continuation::{Piece, Position};
use super::stack::Link;
use super::{Vm, native};
use crate::engine::Call;
use crate::runtime::Value;

/// Beyond so many different calls, only the outermost ones of the rest are kept.
const MAX_CALLS: usize = 10_000;

impl Vm {
    /// The calls that wait from `link` outwards. `place` is where the failure happened.
    ///
    /// # Safety
    /// `link` leads to the top frame of the active run.
    pub(super) unsafe fn backtrace(&self, link: Link, place: Option<Place>) -> Vec<Call> {
        let mut runs: Vec<(Place, usize)> = Vec::new();
        let mut note = |place: Place| match runs.last_mut() {
            Some((last, repeats)) if last.span() == place.span() => *repeats += 1,
            _ => {
                if runs.len() == 2 * MAX_CALLS {
                    runs.drain(MAX_CALLS..MAX_CALLS + MAX_CALLS / 2);
                }
                runs.push((place, 1));
            }
        };
        place.filter(|place| place.is_tail_call()).map(&mut note);
        let visit = |place: Place, is_compiled: bool| {
            if !(is_compiled && place.is_tail_call()) {
                note(place);
            }
            ControlFlow::Continue(())
        };
        // SAFETY: the caller vouches for the link.
        let _ = unsafe { self.each_pending(link, visit) };
        let call = |(place, repeats): (Place, usize)| Call {
            procedure: place.clause().name(),
            place: place.span(),
            repeats,
        };
        runs.into_iter().map(call).collect()
    }

    /// Visits the place of each waiting call, with whether its frame is compiled.
    ///
    /// # Safety
    /// As for [`Vm::backtrace`].
    pub(super) unsafe fn each_pending(
        &self,
        link: Link,
        mut visit: impl FnMut(Place, bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: the caller vouches for the link, and an interpreted frame waits at its place.
        unsafe {
            self.each_frame(link, |fp, return_address| {
                if return_address == native::interpreted_return() {
                    visit(fp.place(), false)
                } else {
                    self.tiers
                        .cache
                        .sites
                        .places(return_address)
                        .try_for_each(|place| visit(place, true))
                }
            })
        }
    }

    /// Visits each waiting frame, with the address at which it waits.
    ///
    /// # Safety
    /// As for [`Vm::backtrace`].
    pub(super) unsafe fn each_frame(
        &self,
        mut link: Link,
        mut visit: impl FnMut(Link, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let run = self.stack.runs.last().expect("a run is active");
        let mut watermarks = run.watermarks.iter().rev();
        // SAFETY: links lead to the base of the run, and from there through live captured frames.
        // The register's cell lives as long as the runtime, and holds a value.
        unsafe {
            while link != run.base {
                let mut return_address = link.return_address();
                if return_address == native::watermark() {
                    return_address = watermarks.next().expect("each watermark is listed").1;
                }
                visit(link.caller(), return_address)?;
                link = link.caller();
            }
            let outer = Value::from_bits(*self.prompts).outside_prompts();
            let outer = outer.map(|frames| Position { frames: frames.bits(), offset: 0 });
            for mut position in [run.below].into_iter().chain(outer) {
                while position.frames != word::FALSE {
                    let (piece, mut offset) = (Piece::of(position.frames), position.offset);
                    while offset < piece.bytes {
                        let return_address = piece.link(offset).return_address();
                        offset = piece.after(offset);
                        visit(piece.link(offset), return_address)?;
                    }
                    position = (*piece.head).next;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
