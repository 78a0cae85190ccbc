//! A first try at CEK, which is wrong: `⟨e, ρ, k⟩` with CK's frames and CK's values.
//!
//! It makes two mistakes. A function keeps no environment, so a call extends its caller's. A frame
//! keeps none either, so the bindings of a call outlive it. A variable therefore means whatever was
//! last bound to its name: scope is dynamic.

use super::apply::apply;
use super::ck::show_continuation;
use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::imp::Memory;
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::program::Program;
use crate::ladder::run::Stop;
use crate::ladder::term::{Kind, Name, Place, Term};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::value::{Fault, check_count};

pub struct Dynamic {
    /// Δ, where a name is looked for last.
    table: Memory,
    pub control: Term,
    /// No binding is ever taken back, so one that is shadowed need not be kept.
    env: Memory,
    k: Context,
}

fn extend(env: &Memory, names: &[Name], values: &[Term]) -> Memory {
    names.iter().zip(values).fold(env.clone(), |env, (name, value)| env.with(name, Some(value)))
}

/// The λ of a function, as it was written.
fn code(function: &Term) -> &Term {
    match function.kind() {
        Kind::Defined(group, member) => group.children()[*member],
        _ => function,
    }
}

impl Dynamic {
    pub fn new(program: &Program, term: &Term) -> Dynamic {
        let (env, k) = (Memory::default(), Context::default());
        match program.definitions() {
            Some((names, functions, body)) => {
                let table = extend(&env, names, &Term::group(names, functions).members());
                Dynamic { table, control: body.clone(), env, k }
            }
            None => Dynamic { table: Memory::default(), control: term.clone(), env, k },
        }
    }

    fn to(&self, rule: &'static str, control: &Term, env: &Memory, k: &Context) -> Step<Dynamic> {
        let (table, control) = (self.table.clone(), control.clone());
        Step::To(rule, Dynamic { table, control, env: env.clone(), k: k.clone() })
    }

    /// The rules for `⟨v, ρ, frame·k⟩`. Each goes on with ρ, where CEK takes the frame's.
    fn resume(&self, frame: &Frame, k: &Context) -> Result<Step<Dynamic>, Fault> {
        let (value, env) = (&self.control, &self.env);
        let values = frame.up_to(value);
        Ok(match frame.form.kind() {
            Kind::If(_, then, _) if value.to_value().truth()? => self.to("if-true", then, env, k),
            Kind::If(_, _, otherwise) => self.to("if-false", otherwise, env, k),
            _ if let Some((next, kapp)) = frame.advance(value) => {
                self.to("arg", next, env, &k.push(kapp))
            }
            // CEK extends the environment of the function's closure here.
            _ if let Kind::Lambda(parameters, body) = code(&values[0]).kind() => {
                check_count(parameters.len(), values.len() - 1)?;
                self.to("β", body, &extend(env, parameters, &values[1..]), k)
            }
            _ => apply(frame, value, k).map(|(rule, next, k)| self.to(rule, &next, env, &k))?,
        })
    }
}

impl Machine for Dynamic {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let Dynamic { table, control: e, env, k } = self;
        Ok(match (e.kind(), k.pop()) {
            (Kind::Var(name), _) => match env.get(name).or(table.get(name)) {
                Some(value) => self.to("var", value, env, k),
                None => return Err(Fault::Unbound(name.clone()).in_term(e)),
            },
            (Kind::If(test, ..), _) => self.to("if", test, env, &k.push(Frame::around(e, 0))),
            (Kind::App(first, _), _) => self.to("app", first, env, &k.push(Frame::around(e, 0))),
            (Kind::Let(names, sides, body), _) => {
                self.to("let", &Term::let_as_call(names, sides, body, e.place()), env, k)
            }
            (Kind::Letrec(names, functions, body), _) => {
                let env = extend(env, names, &Term::group(names, functions).members());
                self.to("letrec", body, &env, k)
            }
            (_, Some((frame, k))) => {
                self.resume(frame, k).map_err(|fault| fault.in_term(&frame.fill(e.clone())))?
            }
            (_, None) => Step::Done(e.to_value().to_string()),
        })
    }

    fn depth(&self) -> usize {
        self.k.len()
    }

    fn place(&self) -> Place {
        self.k.place_of(&self.control)
    }

    fn describe(&self, language: Language) -> State {
        let bindings =
            self.env.cells().map(|(x, value)| format!("{x} ↦ {}", show(value, language)));
        State::single("C", Text::whole(show(&self.control, language)))
            .and("E", Text::bindings(bindings))
            .and("K", show_continuation(&self.k, language))
    }
}
