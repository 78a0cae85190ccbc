//! The primitive with which a compiled loop has a vector made flat.

use std::cell::RefCell;

use kont_jit::{ClauseRef, Place};
use rustc_hash::FxHashMap;

use crate::runtime::Vector;
use crate::runtime::primitive::{Primitive, primitives};

thread_local! {
    /// Under the profiler: whether each loop's latest request was refused.
    static REFUSALS: RefCell<FxHashMap<Place, bool>> = RefCell::default();
}

primitives! { rt;
    // Under the profiler, the loop also says where it is.
    "%flatten!" (vector: Vector, clause: Option<usize>, pc: Option<usize>) [Writes] => {
        // SAFETY: only compiled code calls this, and no primitive is running then. All compiled
        // code tests a vector's layout again after a call, or a loop that may ask for this.
        let is_flat = unsafe { vector.flatten(rt) };
        if let Some((clause, pc)) = clause.zip(pc).filter(|_| vector.len() >= kont_abi::object::MIN_FLAT_LENGTH) {
            let place = Place { clause: ClauseRef(clause), pc };
            REFUSALS.with_borrow_mut(|refusals| refusals.insert(place, !is_flat));
        }
        is_flat
    };
}

pub(super) fn flatten() -> &'static Primitive {
    &PRIMITIVES[0]
}

/// The loops that were still being refused when the run ended.
pub(super) fn take_refusals() -> impl Iterator<Item = Place> {
    REFUSALS.take().into_iter().filter_map(|(place, is_refused)| is_refused.then_some(place))
}
