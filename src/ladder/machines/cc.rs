//! The CC machine: `⟨e, E⟩`. It keeps the context between steps, and so never searches from the
//! root. J1 needs six rules:
//!
//! ```text
//! 1  if        ⟨(if e₁ e₂ e₃), E⟩         ↦  ⟨e₁, E[(if [] e₂ e₃)]⟩
//! 2  if-true   ⟨true, E[(if [] e₂ e₃)]⟩   ↦  ⟨e₂, E⟩
//! 3  if-false  ⟨false, E[(if [] e₂ e₃)]⟩  ↦  ⟨e₃, E⟩
//! 4  app       ⟨(e₀ e…), E⟩               ↦  ⟨e₀, E[([] e…)]⟩
//! 5  arg       ⟨v, E[(v₀… [] e₀ e…)]⟩     ↦  ⟨e₀, E[(v₀… v [] e…)]⟩
//! 6  δ         ⟨v, E[(p v₀… [])]⟩         ↦  ⟨δ(p, v₀… v), E⟩
//! ```
//!
//! The other things that can be called are further cases of the sixth.

use super::apply::apply;
use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::language::Language;
use crate::ladder::print::show;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::substitute::define;
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::value::Fault;

pub struct Cc {
    control: Term,
    context: Context,
}

impl Cc {
    pub fn new(term: &Term) -> Cc {
        Cc { control: term.clone(), context: Context::default() }
    }
}

/// Rules 2, 3, 5 and 6, for `⟨value, outer[innermost]⟩`.
fn plug(value: &Term, innermost: &Frame, outer: &Context) -> Result<(Rule, Term, Context), Fault> {
    Ok(match innermost.form.kind() {
        Kind::If(_, then, _) if value.to_value().truth()? => {
            ("if-true", then.clone(), outer.clone())
        }
        Kind::If(_, _, otherwise) => ("if-false", otherwise.clone(), outer.clone()),
        _ if let Some((next, moved)) = innermost.advance(value) => {
            ("arg", next.clone(), outer.push(moved))
        }
        _ => apply(innermost, value, outer)?,
    })
}

impl Machine for Cc {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let Cc { control: e, context } = self;
        let (rule, control, context) = match (e.kind(), context.pop()) {
            (Kind::Var(name), _) => return Err(Fault::Unbound(name.clone()).in_term(e)),
            (Kind::If(test, ..), _) => ("if", test.clone(), context.push(Frame::around(e, 0))),
            (Kind::App(first, _), _) => ("app", first.clone(), context.push(Frame::around(e, 0))),
            (Kind::Let(names, sides, body), _) => {
                ("let", Term::let_as_call(names, sides, body, e.place()), context.clone())
            }
            (Kind::Letrec(names, functions, body), _) => {
                ("letrec", define(names, functions, body), context.clone())
            }
            (_, Some((innermost, outer))) => plug(e, innermost, outer)
                .map_err(|fault| fault.in_term(&innermost.fill(e.clone())))?,
            (_, None) => return Ok(Step::Done(e.to_value().to_string())),
        };
        Ok(Step::To(rule, Cc { control, context }))
    }

    fn depth(&self) -> usize {
        self.context.len()
    }

    fn place(&self) -> Place {
        self.context.place_of(&self.control)
    }

    fn describe(&self, language: Language) -> State {
        State::single("C", Text::whole(show(&self.control, language)))
            .and("E", show(&self.context.to_term(), language))
    }

    fn spell(&self, spell: impl Fn(&Term) -> String) -> Option<String> {
        Some(spell(&self.control))
    }
}
