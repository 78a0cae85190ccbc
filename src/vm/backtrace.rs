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
use crate::engine::{BothEnds, Call};
use crate::runtime::Value;

/// So many different calls are kept from each end of the stack. The others are only counted.
const KEPT: usize = 10_000;

/// Frames in a row that stand at one place.
struct Repeated {
    place: Place,
    /// How many frames lie further in.
    depth: usize,
    repeats: usize,
}

impl Vm {
    /// The calls in the user's code that wait from `link` outwards. `place` is where the failure happened.
    ///
    /// # Safety
    /// `link` leads to the top frame of the active run.
    pub(super) unsafe fn backtrace(&self, link: Link, place: Option<Place>) -> Vec<Call> {
        let (mut rows, mut row, mut depth) = (BothEnds::keeping(KEPT), None::<Repeated>, 0);
        let mut note = |place: Place| {
            match &mut row {
                _ if !place.span().is_users() => return,
                Some(row) if row.place.span() == place.span() => row.repeats += 1,
                _ => row
                    .replace(Repeated { place, depth, repeats: 1 })
                    .into_iter()
                    .for_each(|it| rows.push(it)),
            }
            depth += 1;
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
        row.into_iter().for_each(|last| rows.push(last));
        let mut listed_to = 0;
        let call = |(_, Repeated { place, depth, repeats })| Call {
            procedure: place.clause().name(),
            place: place.span(),
            repeats,
            omitted_before: depth - std::mem::replace(&mut listed_to, depth + repeats),
        };
        rows.numbered().map(call).collect()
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
