//! Runs a term in continuation-passing style: `⟨e, ρ⟩`, and no stack.
//!
//! Every call is a tail call and every operand is simple, so a step never waits for another. What
//! the other machines keep in frames is here in the closures of the continuations.

use super::env::{Env, Value, close, look_up, show_env};
use super::{Machine, Step};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::Stop;
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::translate;
use crate::ladder::value::{Fault, check_count};

pub struct Cps {
    term: Term,
    env: Env,
}

fn to(rule: &'static str, term: &Term, env: Env) -> Step<Cps> {
    Step::To(rule, Cps { term: term.clone(), env })
}

impl Cps {
    pub fn new(program: &Term) -> Cps {
        Cps { term: translate::cps::for_engine(program), env: Env::default() }
    }

    /// The value of a constant, a variable, a λ, or a primitive applied to such.
    fn simple(&self, term: &Term) -> Result<Value, Stop> {
        let value = match term.kind() {
            Kind::Var(name) => look_up(name, &self.env),
            Kind::App(operator, operands) if let Kind::Prim(prim) = operator.kind() => {
                prim.apply(&self.all_simple(operands)?)
            }
            _ => Ok(close(term, &self.env)),
        };
        value.map_err(|fault| fault.at(term.place()))
    }

    fn all_simple(&self, terms: &[Term]) -> Result<Vec<Value>, Stop> {
        terms.iter().map(|term| self.simple(term)).collect()
    }
}

/// Enters a function. Unless it is a continuation, the last of its operands is one.
fn call(function: &Value, mut operands: Vec<Value>) -> Result<Step<Cps>, Fault> {
    let closure = function.function()?;
    match closure.code.kind() {
        Kind::Lambda(parameters, body) => {
            // The program's author did not write the continuation, and should not see it counted.
            check_count(parameters.len() - 1, operands.len() - 1)?;
            Ok(to("call", body, closure.env.bind(parameters, operands)))
        }
        Kind::Prim(prim) => {
            let k = operands.pop().expect("every call passes a continuation");
            call(&k, vec![prim.apply(&operands)?])
        }
        _ => unreachable!("the translation turns call/cc into a λ"),
    }
}

impl Machine for Cps {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let Cps { term, env } = self;
        let stuck = |fault: Fault| fault.at(term.place());
        Ok(match term.kind() {
            Kind::If(test, then, otherwise) => match self.simple(test)?.truth().map_err(stuck)? {
                true => to("if-true", then, env.clone()),
                false => to("if-false", otherwise, env.clone()),
            },
            Kind::Let(names, sides, body) => {
                to("let", body, env.bind(names, self.all_simple(sides)?))
            }
            Kind::Letrec(names, functions, body) => {
                to("letrec", body, env.bind_recursive(names, &functions[..]))
            }
            Kind::App(operator, operands) if !matches!(operator.kind(), Kind::Prim(_)) => {
                call(&self.simple(operator)?, self.all_simple(operands)?).map_err(stuck)?
            }
            _ => Step::Done(self.simple(term)?.to_string()),
        })
    }

    fn depth(&self) -> usize {
        0
    }

    /// A `let` or a return that the translation made up stands for the operand that it evaluates.
    fn place(&self) -> Place {
        let operand = match self.term.kind() {
            Kind::Let(_, operands, _) | Kind::App(_, operands) => operands.first(),
            _ => None,
        };
        self.term.place().known().or(operand.map(Term::place)).unwrap_or_default()
    }

    fn describe(&self, _: Language) -> State {
        // Only `j` can spell every function and call of the translation.
        State::single("C", Text::whole(show(&self.term, Language::J)))
            .and("E", show_env(&self.env, &self.term, 1, Language::J))
    }
}
