//! The CK machine: `⟨e, k⟩`, with `k ::= kret | kif(e, e, k) | kapp((v…), (e…), k)`.
//!
//! The context is turned inside out, and its top frame says what to do with a value, so no form is
//! rebuilt and searched again. A `let` runs as a call, and a call substitutes into the body.

use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::language::Language;
use crate::ladder::print::{show, show_marked};
use crate::ladder::run::Stop;
use crate::ladder::substitute::{substitute, unroll};
use crate::ladder::term::{Kind, Term};
use crate::ladder::text::listed;
use crate::ladder::trace::State;
use crate::ladder::value::{Fault, check_count};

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
    let values = [&frame.before[..], std::slice::from_ref(value)].concat();
    let (operator, operands, place) = (&values[0], &values[1..], frame.form.place());
    Ok(match (frame.form.kind(), frame.after().next(), operator.kind()) {
        (Kind::If(_, then, _), ..) if value.to_value().truth()? => to("if-true", then.clone(), k),
        (Kind::If(_, _, otherwise), ..) => to("if-false", otherwise.clone(), k),
        (_, Some(next), _) => {
            to("arg", next.clone(), &k.push(Frame { form: frame.form.clone(), before: values }))
        }
        (_, None, Kind::Prim(prim)) => to("δ", prim.apply_to_terms(operands)?, k),
        (_, None, Kind::Lambda(parameters, body)) => {
            check_count(parameters.len(), operands.len())?;
            to("β", substitute(body, parameters, operands), k)
        }
        (_, None, Kind::CallCc) => {
            check_count(1, operands.len())?;
            let captured = Kind::Continuation(k.clone()).at(place);
            to("call/cc", Kind::App(value.clone(), vec![captured]).at(place), k)
        }
        (_, None, Kind::Continuation(captured)) => {
            check_count(1, operands.len())?;
            to("throw", value.clone(), captured)
        }
        (_, None, _) => return Err(Fault::NotFunction(operator.to_value().brief())),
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
                to("letrec", unroll(names, functions, body), k)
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

    fn describe(&self, language: Language) -> State {
        // Only S-expressions can stand side by side without a comma.
        let gap = if language == Language::J { " " } else { ", " };
        let mut open = 0;
        let frames = self.k.iter().map(|frame| {
            open += 1;
            let after = frame.after().map(|term| show(term, language));
            match frame.form.kind() {
                Kind::If(..) => format!("kif({}", listed(after, ", ")),
                _ => {
                    let before = frame.before.iter().map(|value| show(value, language));
                    format!("kapp(({}), ({})", listed(before, gap), listed(after, gap))
                }
            }
        });
        let k = listed(frames.chain(["kret".to_string()]), ", ");
        State::single("C", show_marked(&self.control, language, None))
            .and("K", k + &")".repeat(open))
    }
}
