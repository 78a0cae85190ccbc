//! Gives each `(call/cc (lambda …))` a procedure of its own, which only makes that call.
//!
//! A capture takes whole frames, so the JIT can inline `call/cc` only by a tail call. In such a
//! procedure it does, and the `lambda` with it. Otherwise all sites would share one `call/cc`, which
//! knows none of their receivers.
//!
//! Invariant: `(call/cc f)` becomes `((values (lambda () (call/cc f))))`, which means the same.
//! `values` keeps the bytecode compiler from undoing it.

use super::tree::{Formals, Term, Tree};
use crate::syntax::declaration::Declaration;

pub fn isolate(tree: &mut Tree) {
    for id in tree.since(0) {
        if let Term::Call(operator, operands) = &tree[id]
            && let (Term::Reference(callee), &[receiver]) = (&tree[*operator], &operands[..])
            && callee.declaration.get() == Some(Declaration::Captures)
            && matches!(tree[receiver], Term::Lambda { .. })
        {
            tree.wrap(id, |tree, call, span| {
                let procedure = tree.lambda(Formals::exactly(Vec::new()), call, span);
                let hidden = tree.call_primitive("values", vec![procedure], span);
                tree.call(hidden, Vec::new(), span)
            });
        }
    }
}
