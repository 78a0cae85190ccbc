//! Continuation semantics: `⟦e⟧ρκ`, where κ is a Rust closure and so is every function value.
//!
//! Rust has no tail calls, so an equation returns its right side instead of calling it. A trace can
//! show a continuation only by how many others it waits on: `κ0` is the program's own.

use super::{Machine, Step};
use crate::ladder::environment::{self, Found};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::Stop;
use crate::ladder::shared::Shared;
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::value::{self, Fault, check_count};

type Value = value::Value<Function>;
type Env = environment::Env<Value, Term>;
type Answer = Result<Step<Next>, Stop>;
type Call = dyn Fn(Vec<Value>, &Kont, Place) -> Answer;

#[derive(Clone)]
pub struct Function(Shared<Box<Call>>);

#[derive(Clone)]
pub struct Kont {
    receive: Shared<Box<dyn Fn(Value) -> Answer>>,
    depth: usize,
    /// Of the form that waits for the value.
    place: Place,
}

/// The right side of an equation.
pub enum Next {
    /// `⟦e⟧ρκ`
    Meaning(Term, Env, Kont),
    /// `κ v`
    Send(Kont, Value),
}

fn meaning(rule: &'static str, term: &Term, env: &Env, k: &Kont) -> Answer {
    Ok(Step::To(rule, Next::Meaning(term.clone(), env.clone(), k.clone())))
}

fn send(rule: &'static str, k: &Kont, value: Value) -> Answer {
    Ok(Step::To(rule, Next::Send(k.clone(), value)))
}

fn function(call: impl Fn(Vec<Value>, &Kont, Place) -> Answer + 'static) -> Value {
    Value::Function(Function(Shared::new(Box::new(call))))
}

/// A continuation that will go on to `outer`.
fn continuation(
    outer: &Kont,
    place: Place,
    receive: impl Fn(Value, &Kont) -> Answer + 'static,
) -> Kont {
    let (depth, outer) = (outer.depth + 1, outer.clone());
    Kont { receive: Shared::new(Box::new(move |value| receive(value, &outer))), depth, place }
}

fn apply(operator: &Value, operands: Vec<Value>, k: &Kont, place: Place) -> Answer {
    let Function(call) = operator.function().map_err(|fault| fault.at(place))?;
    call(operands, k, place)
}

fn only(operands: Vec<Value>, place: Place) -> Result<Value, Stop> {
    check_count(1, operands.len()).map_err(|fault| fault.at(place))?;
    Ok(operands[0].clone())
}

/// What a constant or a λ denotes.
fn denote(term: &Term, env: &Env) -> Value {
    match term.kind().clone() {
        Kind::Int(n) => Value::Int(n),
        Kind::Bool(truth) => Value::Bool(truth),
        Kind::Prim(prim) => function(move |operands, k, place| {
            send("δ", k, prim.apply(&operands).map_err(|fault| fault.at(place))?)
        }),
        Kind::Lambda(parameters, body) => {
            let env = env.clone();
            function(move |operands, k, place| {
                check_count(parameters.len(), operands.len()).map_err(|fault| fault.at(place))?;
                meaning("apply", &body, &env.bind(&parameters, operands), k)
            })
        }
        Kind::CallCc => function(|operands, k, place| {
            let (receiver, captured) = (only(operands, place)?, k.clone());
            let escape = function(move |operands, _, place| {
                send("throw", &captured, only(operands, place)?)
            });
            let call =
                continuation(k, place, move |escape, k| apply(&receiver, vec![escape], k, place));
            send("call/cc", &call, escape)
        }),
        _ => unreachable!("no other term of a program is a value"),
    }
}

/// Evaluates the parts of a call or a `let` that follow `values`, then enters the body.
fn parts(rule: &'static str, term: &Term, values: Vec<Value>, env: &Env, k: &Kont) -> Answer {
    match term.kind() {
        Kind::Let(names, _, body) if values.len() == names.len() => {
            meaning("bind", body, &env.bind(names, values), k)
        }
        Kind::App(_, operands) if values.len() > operands.len() => {
            apply(&values[0], values[1..].to_vec(), k, term.place())
        }
        _ => {
            let (next, whole, saved) = (term.children()[values.len()], term.clone(), env.clone());
            let rest = continuation(k, term.place(), move |value, k| {
                parts("arg", &whole, [&values[..], &[value]].concat(), &saved, k)
            });
            meaning(rule, next, env, &rest)
        }
    }
}

impl Next {
    pub fn new(program: &Term) -> Next {
        let answer = |value: Value| Ok(Step::Done(value.to_string()));
        let k = Kont { receive: Shared::new(Box::new(answer)), depth: 0, place: program.place() };
        Next::Meaning(program.clone(), Env::default(), k)
    }
}

impl Machine for Next {
    fn step(&self) -> Answer {
        let (term, env, k) = match self {
            Next::Meaning(term, env, k) => (term, env, k),
            Next::Send(k, value) => return (k.receive)(value.clone()),
        };
        match term.kind() {
            Kind::Var(name) => match env.find(name) {
                Some(Found::Value(value)) => send("variable", k, value.clone()),
                Some(Found::Recursive(lambda, env)) => send("variable", k, denote(lambda, &env)),
                None => Err(Fault::Unbound(name.clone()).at(term.place())),
            },
            Kind::If(test, then, otherwise) => {
                let (then, otherwise, saved, place) =
                    (then.clone(), otherwise.clone(), env.clone(), term.place());
                let choose = continuation(k, place, move |value, k| match value.truth() {
                    Ok(true) => meaning("if-true", &then, &saved, k),
                    Ok(false) => meaning("if-false", &otherwise, &saved, k),
                    Err(fault) => Err(fault.at(place)),
                });
                meaning("if", test, env, &choose)
            }
            Kind::App(..) => parts("app", term, Vec::new(), env, k),
            Kind::Let(..) => parts("let", term, Vec::new(), env, k),
            Kind::Letrec(names, functions, body) => {
                meaning("letrec", body, &env.bind_recursive(names, &functions[..]), k)
            }
            Kind::Lambda(..) => send("λ", k, denote(term, env)),
            _ => send("constant", k, denote(term, env)),
        }
    }

    fn depth(&self) -> usize {
        let (Next::Meaning(_, _, k) | Next::Send(k, _)) = self;
        k.depth
    }

    fn place(&self) -> Place {
        match self {
            Next::Meaning(term, ..) => term.place(),
            Next::Send(k, _) => k.place,
        }
    }

    fn describe(&self, language: Language) -> State {
        let side = match self {
            Next::Meaning(term, env, k) => {
                let env = env.show_names(term.free_variables(), Value::brief);
                format!("⟦{}⟧{env} κ{}", show(term, language), k.depth)
            }
            Next::Send(k, value) => format!("κ{} {}", k.depth, value.brief()),
        };
        State::single("meaning", Text::whole(side))
    }
}
