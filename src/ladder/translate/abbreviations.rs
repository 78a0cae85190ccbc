//! Spells out the primitives that only `eopl` has, for a translation into a language without them.

use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Term};
use crate::ladder::value::Prim;

/// Writes `add1(e)` as `(+ e 1)`, and so on.
pub fn expand_abbreviations(term: &Term) -> Term {
    let expand = |term| deep(|| expand_abbreviations(term));
    let in_full = |(prim, n): (Prim, u8), operand| {
        Term::primitive(prim, [operand, Term::int(n)], term.place())
    };
    match term.kind() {
        Kind::App(operator, operands)
            if let ([operand], Some(meaning)) = (&operands[..], meaning(operator)) =>
        {
            in_full(meaning, expand(operand))
        }
        _ if let Some(meaning) = meaning(term) => {
            let n = Name::from("n");
            Term::lambda([n.clone()], in_full(meaning, Term::var(&n)))
        }
        _ => term.with_children(term.children().into_iter().map(expand)),
    }
}

fn meaning(term: &Term) -> Option<(Prim, u8)> {
    if let Kind::Prim(prim) = term.kind() { prim.abbreviates() } else { None }
}
