//! The environment evaluator: `⟦e⟧ρ`, by recursion. Nothing is substituted: a function is a
//! closure, which keeps the environment of its λ.

use super::derivation::{Answer, Goal, Prover};
use crate::ladder::environment::{self, Found};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::term::{Kind, Name, Place, Term};
use crate::ladder::value::{self, Fault, check_count};

pub type Value = value::Value<Closure>;
pub type Env = environment::Env<Value, Term>;

/// A λ or a primitive, with the environment in which it was met.
#[derive(Clone)]
pub struct Closure {
    pub code: Term,
    pub env: Env,
}

/// The value of a constant or a λ.
pub fn close(term: &Term, env: &Env) -> Value {
    match term.kind() {
        Kind::Int(n) => Value::Int(n.clone()),
        Kind::Bool(truth) => Value::Bool(*truth),
        Kind::Lambda(..) => Value::Function(Closure { code: term.clone(), env: env.clone() }),
        _ => Value::Function(Closure { code: term.clone(), env: Env::default() }),
    }
}

pub fn look_up(name: &Name, env: &Env) -> Result<Value, Fault> {
    match env.find(name) {
        Some(Found::Value(value)) => Ok(value.clone()),
        Some(Found::Recursive(function, env)) => Ok(close(function, &env)),
        None => Err(Fault::Unbound(name.clone())),
    }
}

/// The part of `env` that `term` can see. Closures show theirs too, down to `levels` deep.
pub fn show_env(env: &Env, term: &Term, levels: usize, language: Language) -> String {
    env.show_names(term.free_variables(), |value| show_value(value, levels, language))
}

fn show_value(value: &Value, levels: usize, language: Language) -> String {
    value.show(|Closure { code, env }| match (code.kind(), levels.checked_sub(1)) {
        (Kind::Lambda(..), Some(levels)) => {
            format!("closure({}, {})", show(code, language), show_env(env, code, levels, language))
        }
        (Kind::Lambda(..), None) => "closure(…)".to_string(),
        _ => show(code, language),
    })
}

pub struct Meaning(Term, Env);

impl Meaning {
    pub fn of(program: &Term) -> Meaning {
        Meaning(program.clone(), Env::default())
    }
}

impl Goal for Meaning {
    type Answer = Value;

    fn infer(&self, prover: &mut Prover) -> Result<(Rule, Answer<Self>), Stop> {
        let Meaning(term, env) = self;
        let that_of = |next: &Term, env| Answer::ThatOf(Meaning(next.clone(), env));
        let mut evaluate = |part: &Term| prover.prove(Meaning(part.clone(), env.clone()));
        let stuck = |fault: Fault| fault.in_term(term);
        Ok(match term.kind() {
            Kind::Var(name) => ("variable", Answer::Is(look_up(name, env).map_err(stuck)?)),
            Kind::Lambda(..) => ("closure", Answer::Is(close(term, env))),
            Kind::If(test, then, otherwise) => match evaluate(test)?.truth().map_err(stuck)? {
                true => ("if-true", that_of(then, env.clone())),
                false => ("if-false", that_of(otherwise, env.clone())),
            },
            Kind::Let(names, sides, body) => {
                let values = sides.iter().map(evaluate).collect::<Result<_, _>>()?;
                ("let", that_of(body, env.bind(names, values)))
            }
            Kind::Letrec(names, functions, body) => {
                ("letrec", that_of(body, env.bind_recursive(names, &functions[..])))
            }
            Kind::App(operator, operands) => {
                let is_primitive = matches!(operator.kind(), Kind::Prim(_));
                let function =
                    if is_primitive { close(operator, env) } else { evaluate(operator)? };
                let values = operands.iter().map(evaluate).collect::<Result<Vec<_>, _>>()?;
                let closure = function.function().map_err(stuck)?;
                match closure.code.kind() {
                    Kind::Prim(prim) => ("δ", Answer::Is(prim.apply(&values).map_err(stuck)?)),
                    Kind::Lambda(parameters, body) => {
                        check_count(parameters.len(), values.len()).map_err(stuck)?;
                        ("apply", that_of(body, closure.env.bind(parameters, values)))
                    }
                    _ => unreachable!("this engine admits no program with call/cc"),
                }
            }
            _ => ("constant", Answer::Is(close(term, env))),
        })
    }

    fn place(&self) -> Place {
        self.0.place()
    }

    fn describe(&self, value: Option<&Value>, language: Language) -> String {
        let Meaning(term, env) = self;
        let value = value.map_or("?".to_string(), |value| show_value(value, 1, language));
        format!("⟦{}⟧{} = {value}", show(term, language), show_env(env, term, 1, language))
    }
}
