//! The desugaring of `j`, down to `if`, λ, calls, and a `+` and a `*` of two operands.
//!
//! ```text
//! (- a)    = (* -1 a)         (+) = 0    (+ a more…) = (+ a (+ more…))
//! (- a b)  = (+ a (- b))      (*) = 1    (* a more…) = (* a (* more…))
//! (let ([x e]…) body) = ((λ (x…) body) e…)
//! ```
//!
//! The parser has already turned `let*` into nested `let`s.

use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Term};
use crate::ladder::value::Prim;

pub fn desugar(term: &Term) -> Term {
    let term = term.with_children(term.children().into_iter().map(|part| deep(|| desugar(part))));
    let binary = |prim, a: &Term, b: Term| Term::primitive(prim, [a.clone(), b], term.place());
    let negated = |a: &Term| binary(Prim::Mul, &Term::int(-1), a.clone());
    match term.kind() {
        Kind::Let(names, sides, body) => Term::let_as_call(names, sides, body, term.place()),
        Kind::App(operator, operands) if let Kind::Prim(prim) = *operator.kind() => {
            let unit = || Term::int(u8::from(prim == Prim::Mul));
            match (prim, &operands[..]) {
                (Prim::Sub, [a]) => negated(a),
                (Prim::Sub, [a, b]) => binary(Prim::Add, a, negated(b)),
                (Prim::Add | Prim::Mul, []) => unit(),
                (Prim::Add | Prim::Mul, [a]) => binary(prim, a, unit()),
                (Prim::Add | Prim::Mul, [more @ .., last]) => {
                    more.iter().rfold(last.clone(), |rest, a| binary(prim, a, rest))
                }
                _ => term.clone(),
            }
        }
        _ => term.clone(),
    }
}
