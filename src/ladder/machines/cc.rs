//! The CC machine: `⟨e, E⟩`. It keeps the context between steps, and so never searches from the
//! root. It still puts a value back into its form, and looks at that form again.

use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::language::Language;
use crate::ladder::print::show_marked;
use crate::ladder::run::Stop;
use crate::ladder::substitute::{substitute, unroll};
use crate::ladder::term::{Kind, Term};
use crate::ladder::trace::State;
use crate::ladder::value::{Fault, check_count};

pub struct Cc {
    pub control: Term,
    pub context: Context,
}

impl Cc {
    pub fn new(term: &Term) -> Cc {
        Cc { control: term.clone(), context: Context::default() }
    }

    /// The first subterm that has to be evaluated before the control is a redex.
    fn unevaluated(&self) -> Option<usize> {
        let needed = match self.control.kind() {
            Kind::If(..) => 1,
            Kind::App(_, operands) => 1 + operands.len(),
            Kind::Let(names, ..) => names.len(),
            _ => 0,
        };
        self.control.children()[..needed].iter().position(|child| !child.is_value())
    }

    fn transition(&self) -> Result<Step<Cc>, Fault> {
        let Cc { control: e, context } = self;
        let to = |rule, control, context: &Context| {
            Step::To(rule, Cc { control, context: context.clone() })
        };
        Ok(match (e.kind(), self.unevaluated()) {
            (_, Some(child)) => {
                to("focus", e.children()[child].clone(), &context.push(Frame::around(e, child)))
            }
            (Kind::Var(name), _) => return Err(Fault::Unbound(name.clone())),
            (Kind::If(test, then, _), _) if test.to_value().truth()? => {
                to("if-true", then.clone(), context)
            }
            (Kind::If(_, _, otherwise), _) => to("if-false", otherwise.clone(), context),
            (Kind::Let(names, values, body), _) => {
                to("let", substitute(body, names, values), context)
            }
            (Kind::Letrec(names, functions, body), _) => {
                to("letrec", unroll(names, functions, body), context)
            }
            (Kind::App(operator, values), _) => match operator.kind() {
                Kind::Prim(prim) => to("δ", prim.apply_to_terms(values)?, context),
                Kind::Lambda(parameters, body) => {
                    check_count(parameters.len(), values.len())?;
                    to("β", substitute(body, parameters, values), context)
                }
                Kind::CallCc => {
                    check_count(1, values.len())?;
                    let captured = Kind::Continuation(context.clone()).at(e.place());
                    to(
                        "call/cc",
                        Kind::App(values[0].clone(), vec![captured]).at(e.place()),
                        context,
                    )
                }
                Kind::Continuation(captured) => {
                    check_count(1, values.len())?;
                    to("throw", values[0].clone(), captured)
                }
                _ => return Err(Fault::NotFunction(operator.to_value().brief())),
            },
            _ => match context.pop() {
                Some((frame, outer)) => to("return", frame.fill(e.clone()), outer),
                None => Step::Done(e.to_value().to_string()),
            },
        })
    }
}

impl Machine for Cc {
    fn step(&self) -> Result<Step<Self>, Stop> {
        self.transition().map_err(|fault| fault.in_term(&self.control))
    }

    fn depth(&self) -> usize {
        self.context.len()
    }

    fn describe(&self, language: Language) -> State {
        let is_redex = !self.control.is_value() && self.unevaluated().is_none();
        State::single("C", show_marked(&self.control, language, is_redex.then_some(&[])))
            .and("E", show_marked(&self.context.to_term(), language, None))
    }
}
