//! From the expander's tree to core. Each pass sees to one thing:
//!
//! 1. [`known`]: calls of record procedures and of `call-with-values`.
//! 2. [`truncating`]: several values where Guile takes one.
//! 3. [`waiting`]: tail calls that would cost an error its place.
//! 4. [`capturing`]: calls of `call/cc` that the JIT could not inline.
//! 5. [`letrec`]: `letrec`, `letrec*` and the definitions in a body.
//! 6. [`addresses`]: the names of local variables.

mod addresses;
mod capturing;
mod components;
mod known;
mod letrec;
mod tree;
mod truncating;
mod waiting;

pub use components::Components;
pub use known::{Known, Layout, RecordName, RecordOperation};
pub use tree::{Clause, Formals, Receiver, Step, Term, TermId, Tree};
pub use truncating::take_first_values;

use super::core::Program;
use crate::runtime::Runtime;

pub fn to_core(rt: &Runtime, mut tree: Tree, root: TermId) -> Program {
    known::rewrite_calls(&mut tree);
    if tree.takes_first_values {
        take_first_values(&mut tree, 0);
    }
    waiting::keep_frames(&mut tree);
    capturing::isolate(&mut tree);
    letrec::remove(&mut tree, root);
    addresses::lower(rt, tree, root)
}
