//! Big-step semantics: `e ⇓ v`, by substitution.

use super::derivation::{Answer, Goal, Prover};
use crate::ladder::imp::Memory;
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::substitute::{callee, define, substitute};
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::value::{Fault, check_count};

/// A term, and in `imp` the memory that its free variables are read from.
pub struct Evaluate(pub Term, pub Option<Memory>);

impl Goal for Evaluate {
    type Answer = Term;

    fn infer(&self, prover: &mut Prover) -> Result<(Rule, Answer<Self>), Stop> {
        let Evaluate(term, memory) = self;
        let that_of = |next: Term| Answer::ThatOf(Evaluate(next, memory.clone()));
        let mut evaluate = |part: &Term| prover.prove(Evaluate(part.clone(), memory.clone()));
        let stuck = |fault: Fault| fault.in_term(term);
        Ok(match term.kind() {
            Kind::Var(name) => match memory.as_ref().and_then(|memory| memory.get(name)) {
                Some(value) => ("variable", Answer::Is(value.clone())),
                None => return Err(stuck(Fault::Unbound(name.clone()))),
            },
            Kind::If(test, then, otherwise) => {
                match evaluate(test)?.to_value().truth().map_err(stuck)? {
                    true => ("if-true", that_of(then.clone())),
                    false => ("if-false", that_of(otherwise.clone())),
                }
            }
            Kind::Let(names, sides, body) => {
                let values = sides.iter().map(evaluate).collect::<Result<Vec<_>, _>>()?;
                ("let", that_of(substitute(body, names, &values)))
            }
            Kind::Letrec(names, functions, body) => {
                ("letrec", that_of(define(names, functions, body)))
            }
            Kind::App(operator, operands) => {
                // The premise `+ ⇓ +` would only clutter the tree.
                let is_primitive = matches!(operator.kind(), Kind::Prim(_));
                let function = if is_primitive { operator.clone() } else { evaluate(operator)? };
                let values = operands.iter().map(evaluate).collect::<Result<Vec<_>, _>>()?;
                match function.kind() {
                    Kind::Prim(prim) => {
                        ("δ", Answer::Is(prim.apply_to_terms(&values).map_err(stuck)?))
                    }
                    _ if let Some((rule, parameters, body)) = callee(&function) => {
                        check_count(parameters.len(), values.len()).map_err(stuck)?;
                        (rule, that_of(substitute(&body, &parameters, &values)))
                    }
                    _ => return Err(stuck(Fault::NotFunction(function.to_value().brief()))),
                }
            }
            _ => ("value", Answer::Is(term.clone())),
        })
    }

    fn place(&self) -> Place {
        self.0.place()
    }

    fn describe(&self, value: Option<&Term>, language: Language) -> String {
        let term = show(&self.0, language);
        let value = value.map_or("?".to_string(), |value| show(value, language));
        match &self.1 {
            Some(memory) => format!("({term}, {}) ⇓ {value}", memory.show().string),
            None => format!("{term} ⇓ {value}"),
        }
    }
}
