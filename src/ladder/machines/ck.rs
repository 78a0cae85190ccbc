//! The CK machine: `⟨e, k⟩`, with `k ::= kret | kif(e, e, k) | kapp((v…), (e…), k)`.
//!
//! It is CC with the context turned inside out, so that the frame which a rule needs is on top. A
//! `let` runs as a call, and a call substitutes into the body.

use super::apply::apply;
use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::Stop;
use crate::ladder::substitute::define;
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::text::{Text, listed};
use crate::ladder::trace::State;
use crate::ladder::value::Fault;

pub struct Ck {
    pub control: Term,
    /// A frame of an `if` is a `kif`, and a frame of a call is a `kapp`.
    pub k: Context,
}

fn to(rule: &'static str, control: Term, k: &Context) -> Step<Ck> {
    Step::To(rule, Ck { control, k: k.clone() })
}

impl Ck {
    pub fn new(term: &Term) -> Ck {
        Ck { control: term.clone(), k: Context::default() }
    }
}

/// The rules for `⟨value, frame·k⟩`.
fn resume(value: &Term, frame: &Frame, k: &Context) -> Result<Step<Ck>, Fault> {
    Ok(match frame.form.kind() {
        Kind::If(_, then, _) if value.to_value().truth()? => to("if-true", then.clone(), k),
        Kind::If(_, _, otherwise) => to("if-false", otherwise.clone(), k),
        _ if let Some((next, kapp)) = frame.advance(value) => {
            to("arg", next.clone(), &k.push(kapp))
        }
        _ => apply(frame, value, k).map(|(rule, control, k)| to(rule, control, &k))?,
    })
}

impl Machine for Ck {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let Ck { control: e, k } = self;
        Ok(match (e.kind(), k.pop()) {
            (Kind::Var(name), _) => return Err(Fault::Unbound(name.clone()).in_term(e)),
            (Kind::If(test, ..), _) => to("if", test.clone(), &k.push(Frame::around(e, 0))),
            (Kind::App(operator, _), _) => {
                to("app", operator.clone(), &k.push(Frame::around(e, 0)))
            }
            (Kind::Let(names, sides, body), _) => {
                to("let", Term::let_as_call(names, sides, body, e.place()), k)
            }
            (Kind::Letrec(names, functions, body), _) => {
                to("letrec", define(names, functions, body), k)
            }
            (_, Some((frame, k))) => {
                resume(e, frame, k).map_err(|fault| fault.in_term(&frame.fill(e.clone())))?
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
        State::single("C", Text::whole(show(&self.control, language)))
            .and("K", show_continuation(&self.k, language))
    }

    fn spell(&self, spell: impl Fn(&Term) -> String) -> Option<String> {
        Some(spell(&self.control))
    }
}

pub fn show_continuation(k: &Context, language: Language) -> Text {
    // Only S-expressions can stand side by side without a comma.
    let gap = if language == Language::J { " " } else { ", " };
    Text::continuation(k.iter().map(|frame| {
        let after = frame.after().map(|term| show(term, language));
        match frame.form.kind() {
            Kind::If(..) => format!("kif({}", listed(after, ", ")),
            _ => {
                let before = frame.before.iter().map(|value| show(value, language));
                format!("kapp(({}), ({})", listed(before, gap), listed(after, gap))
            }
        }
    }))
}
