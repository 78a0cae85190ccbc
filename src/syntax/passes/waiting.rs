//! Tail calls from the user's code into bundled procedures such as `map` become calls that wait, so
//! that an error inside one can point at the call. So does `(break)`, whose caller the debugger shows.
//!
//! Invariant: the callee is declared to make no tail call to a procedure of the program's, so no
//! loop can run through it. Each such call takes one frame more while it lasts, and a loop's space
//! stays bounded.

use super::tree::{Term, TermId, Tree};
use crate::syntax::binding::Variable;

pub fn keep_frames(tree: &mut Tree) {
    let mut tails: Vec<TermId> = Vec::new();
    for id in tree.since(0) {
        if let Term::Lambda { clauses, .. } = &tree[id] {
            tails.extend(clauses.iter().map(|clause| clause.body));
        }
    }
    while let Some(id) = tails.pop() {
        match &tree[id] {
            Term::If([_, arms @ ..]) => tails.extend(arms),
            Term::Sequence(parts) => tails.extend(parts.last()),
            Term::Letrec { body, .. } => tails.push(*body),
            Term::Call(operator, operands)
                if let Term::Reference(callee) = &tree[*operator]
                    && callee.declaration.get().is_some_and(|it| it.returns(operands.len()))
                    && tree.span(id).is_users() =>
            {
                tree.wrap(id, |tree, call, span| {
                    let result = Variable::local("result");
                    let body = tree.reference(&result, span);
                    tree.bind(vec![result], vec![call], body, span)
                });
            }
            _ => {}
        }
    }
}
