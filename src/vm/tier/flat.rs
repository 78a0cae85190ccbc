//! The primitive with which a compiled loop has a vector made flat.

use kont_abi::object::MIN_FLAT_LENGTH;
use kont_jit::{ClauseRef, Place};

use crate::runtime::primitive::{Primitive, primitives};
use crate::runtime::{Runtime, Vector};

primitives! { rt;
    // Under the profiler, the loop also says where it is.
    "%flatten!" (vector: Vector, clause: Option<usize>, pc: Option<usize>) [Writes] => {
        // SAFETY: only compiled code calls this, and no primitive is running then. All compiled
        // code tests a vector's layout again after a call, or a loop that may ask for this.
        let is_flat = unsafe { vector.flatten(rt) };
        if let Some(place) = clause.zip(pc).filter(|_| vector.len() >= MIN_FLAT_LENGTH) {
            rt.unflattened.borrow_mut().insert(place, !is_flat);
        }
        is_flat
    };
}

pub(super) fn flatten() -> &'static Primitive {
    &PRIMITIVES[0]
}

/// The loops that were still being refused when the run ended.
pub(super) fn take_refusals(rt: &Runtime) -> impl Iterator<Item = Place> {
    let refused = rt.unflattened.take().into_iter().filter(|&(_, is_refused)| is_refused);
    refused.map(|((clause, pc), _)| Place { clause: ClauseRef(clause), pc })
}
