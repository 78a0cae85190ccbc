//! Guile's rule for multiple values: a place that takes one value takes the first of several.
//!
//! Invariant: only the operands, tests and right sides that may give several values are touched,
//! and none of those is in tail position.

use kont_abi::op::Op;

use super::tree::{Term, TermId, Tree};
use crate::runtime::primitive::{Action, Control, Primitive};

/// Applies the rule to the terms that were added since the tree had this size.
pub fn take_first_values(tree: &mut Tree, size: usize) {
    let mut singles: Vec<TermId> = Vec::new();
    for id in tree.since(size) {
        match &tree[id] {
            Term::Call(operator, operands) => match &tree[*operator] {
                Term::Primitive(primitive)
                    if matches!(primitive.action, Action::Control(Control::ApplyValues)) => {}
                _ => singles.extend(operands.iter().chain([operator])),
            },
            Term::If([value, ..]) | Term::Assign(_, value) | Term::Define(_, value) => {
                singles.push(*value);
            }
            Term::Letrec { steps, .. } => {
                singles.extend(steps.iter().filter(|it| it.receiver.is_one()).map(|it| it.value));
            }
            _ => {}
        }
    }
    // Each term is the part of one other, so these walks take linear time together.
    singles.retain(|&id| may_give_several(tree, id));
    for id in singles {
        tree.wrap(id, |tree, value, span| tree.call_primitive("%first-value", vec![value], span));
    }
}

fn may_give_several(tree: &Tree, id: TermId) -> bool {
    let mut results = vec![id];
    while let Some(id) = results.pop() {
        match &tree[id] {
            Term::If([_, arms @ ..]) => results.extend(arms),
            Term::Sequence(parts) => results.extend(parts.last()),
            Term::Letrec { body, .. } => results.push(*body),
            Term::Call(operator, operands) => match &tree[*operator] {
                Term::Lambda { clauses, .. } => results.extend(clauses.iter().map(|it| it.body)),
                Term::Primitive(primitive) if gives_one_value(primitive, operands.len()) => {}
                _ => return true,
            },
            _ => {}
        }
    }
    false
}

/// It is known only of the primitives that run in line, which are those whose speed matters.
fn gives_one_value(primitive: &Primitive, count: usize) -> bool {
    let op = primitive.op(count).or_else(|| primitive.op(2));
    op.is_some_and(|op| op != Op::Values)
}
