//! Small-step semantics: split the term into a context and a redex, contract, and plug.
//!
//! A strategy is only a choice of redex: [`contract`] is the same for all, and for the graph.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::{Machine, Step};
use crate::ladder::context::{Context, Frame};
use crate::ladder::language::Language;
use crate::ladder::print::show_marked;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::shared::Shared;
use crate::ladder::substitute::{substitute, unroll};
use crate::ladder::term::{Kind, Name, Term, Thunk};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::value::{Fault, check_count};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Evaluate operands before the call
    Value,
    /// Substitute operands unevaluated
    Name,
    /// Evaluate an operand when it is first needed, and share its value
    Need,
    /// Reduce the leftmost-outermost redex, under λ too, to the normal form
    Full,
}

/// Searching a term for every redex visits each use of a shared subterm, so its size is bounded.
const MAX_SEARCHED_SIZE: usize = 1 << 22;

pub struct SmallStep {
    pub term: Term,
    strategy: Strategy,
    /// How many thunks were made, which numbers their labels.
    thunks: usize,
    /// The length of the last step's context.
    depth: usize,
}

/// Splits `term` as `E[r]`, where `r` is a redex, is stuck, or is the whole term and a value.
pub fn split(term: &Term, strategy: Strategy) -> (Context, Term) {
    let (mut context, mut focus) = (Context::default(), term.clone());
    let mut forcing = FxHashSet::default();
    loop {
        let strict = strategy == Strategy::Value;
        let needed = match focus.kind() {
            Kind::If(..) => 1,
            Kind::App(operator, _) if !strict && matches!(operator.kind(), Kind::Lambda(..)) => 1,
            Kind::App(_, operands) => 1 + operands.len(),
            Kind::Let(names, ..) if strict => names.len(),
            // A continuation can make a thunk depend on itself, and the search must still end.
            Kind::Thunk(thunk)
                if !thunk.contents.borrow().is_value() && forcing.insert(thunk.address()) =>
            {
                let contents = thunk.contents.borrow().clone();
                context = context.push(Frame::around(&focus, 0));
                focus = contents;
                continue;
            }
            _ => 0,
        };
        let children = focus.children();
        let Some(index) = children[..needed].iter().position(|child| !child.is_value()) else {
            drop(children);
            return (context, focus);
        };
        let child = children[index].clone();
        drop(children);
        context = context.push(Frame::around(&focus, index));
        focus = child;
    }
}

/// Every redex of `term` in any context, leftmost-outermost first.
pub fn redexes(term: &Term) -> impl Iterator<Item = (Context, Term)> {
    // With each subterm: whether a machine could be there, as a control operator needs.
    let mut waiting = vec![(Context::default(), term.clone(), true)];
    std::iter::from_fn(move || {
        loop {
            let (context, term, reachable) = waiting.pop()?;
            for (index, child) in term.children().into_iter().enumerate().rev() {
                let delayed = match term.kind() {
                    Kind::If(..) => index > 0,
                    Kind::Let(names, ..) => index == names.len(),
                    Kind::App(..) => false,
                    _ => true,
                };
                if child.size() > 1 {
                    let inner = context.push(Frame::around(&term, index));
                    waiting.push((inner, child.clone(), reachable && !delayed));
                }
            }
            if is_redex(&term, reachable) {
                return Some((context, term));
            }
        }
    })
}

fn is_redex(term: &Term, control_allowed: bool) -> bool {
    match term.kind() {
        Kind::Let(..) | Kind::Letrec(..) => true,
        Kind::If(test, ..) => matches!(test.kind(), Kind::Bool(_)),
        Kind::App(operator, operands) => match operator.kind() {
            Kind::Lambda(parameters, _) => parameters.len() == operands.len(),
            Kind::Prim(prim) => prim.apply_to_terms(operands).is_ok(),
            Kind::CallCc | Kind::Continuation(_) => control_allowed && operands.len() == 1,
            _ => false,
        },
        _ => false,
    }
}

/// One step of `context[redex]`. What replaces a parameter is `pass(parameter, operand)`.
pub fn contract(
    context: &Context,
    redex: &Term,
    mut pass: impl FnMut(&Name, &Term) -> Term,
) -> Result<(Rule, Term), Fault> {
    let mut bind = |names: &[Name], operands: &[Term], body: &Term| {
        let passed: Vec<_> = names.iter().zip(operands).map(|(x, e)| pass(x, e)).collect();
        substitute(body, names, &passed)
    };
    let (rule, contractum) = match redex.kind() {
        Kind::If(test, then, _) if test.to_value().truth()? => ("if-true", then.clone()),
        Kind::If(_, _, otherwise) => ("if-false", otherwise.clone()),
        Kind::Let(names, sides, body) => ("let", bind(names, sides, body)),
        Kind::Letrec(names, functions, body) => ("letrec", unroll(names, functions, body)),
        Kind::Thunk(thunk) => ("lookup", thunk.contents.borrow().clone()),
        Kind::App(operator, operands) => match operator.kind() {
            Kind::Prim(prim) => ("δ", prim.apply_to_terms(operands)?),
            Kind::Lambda(parameters, body) => {
                check_count(parameters.len(), operands.len())?;
                ("β", bind(parameters, operands, body))
            }
            Kind::CallCc => {
                check_count(1, operands.len())?;
                let captured = Kind::Continuation(context.clone()).at(redex.place());
                ("call/cc", Kind::App(operands[0].clone(), vec![captured]).at(redex.place()))
            }
            Kind::Continuation(captured) => {
                check_count(1, operands.len())?;
                return Ok(("throw", plug(captured, operands[0].clone())));
            }
            _ => return Err(Fault::NotFunction(operator.to_value().brief())),
        },
        Kind::Var(name) => return Err(Fault::Unbound(name.clone())),
        _ => unreachable!("a value is never taken for a redex"),
    };
    Ok((rule, plug(context, contractum)))
}

/// Passes an operand as it stands.
pub fn unshared(_: &Name, operand: &Term) -> Term {
    operand.clone()
}

/// `E[term]`. What lies inside a thunk goes back into the heap, for all its users to see.
fn plug(context: &Context, term: Term) -> Term {
    context.iter().fold(term, |inner, frame| match frame.form.kind() {
        Kind::Thunk(thunk) => {
            thunk.contents.replace(inner);
            frame.form.clone()
        }
        _ => frame.fill(inner),
    })
}

impl SmallStep {
    pub fn new(term: &Term, strategy: Strategy) -> Self {
        SmallStep { term: term.clone(), strategy, thunks: 0, depth: 0 }
    }

    /// The next redex in its context, or else the value or the subterm that is stuck.
    fn focus(&self) -> Result<(Context, Term), Stop> {
        match self.strategy {
            Strategy::Full if self.term.size() > MAX_SEARCHED_SIZE => Err(Stop::OutOfMemory),
            Strategy::Full => {
                Ok(redexes(&self.term).next().unwrap_or_else(|| split(&self.term, Strategy::Name)))
            }
            strategy => Ok(split(&self.term, strategy)),
        }
    }

    /// The thunks that the term can reach, in the order of their first mention.
    fn heap(&self) -> Vec<Shared<Thunk>> {
        let (mut heap, mut seen, mut waiting) =
            (Vec::new(), FxHashSet::default(), vec![self.term.clone()]);
        while let Some(term) = waiting.pop() {
            match term.kind() {
                Kind::Thunk(thunk) if seen.insert(thunk.address()) => {
                    waiting.push(thunk.contents.borrow().clone());
                    heap.push(thunk.clone());
                }
                Kind::Continuation(context) if seen.insert(term.identity()) => {
                    waiting.extend(context.iter().map(|frame| frame.form.clone()));
                }
                _ if term.size() > 1 && seen.insert(term.identity()) => {
                    waiting.extend(term.children().into_iter().rev().cloned());
                }
                _ => {}
            }
        }
        heap
    }
}

impl Machine for SmallStep {
    /// Far more than a frame takes: every step rebuilds all of them, so time runs out first.
    const FRAME_BYTES: usize = 64 << 10;

    fn step(&self) -> Result<Step<Self>, Stop> {
        let (context, redex) = self.focus()?;
        if redex.is_value() {
            return Ok(Step::Done(redex.to_value().to_string()));
        }
        let mut thunks = self.thunks;
        let share = |name: &Name, operand: &Term| {
            let is_shared = operand.is_value() || matches!(operand.kind(), Kind::Thunk(_));
            if self.strategy != Strategy::Need || is_shared {
                return operand.clone();
            }
            thunks += 1;
            let thunk = Thunk {
                label: format!("{name}@{thunks}"),
                contents: RefCell::new(operand.clone()),
            };
            Kind::Thunk(Shared::new(thunk)).at(operand.place())
        };
        let (rule, term) =
            contract(&context, &redex, share).map_err(|fault| fault.in_term(&redex))?;
        Ok(Step::To(rule, SmallStep { term, thunks, depth: context.len(), ..*self }))
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn describe(&self, language: Language) -> State {
        const MAX_SHOWN_THUNKS: usize = 200;
        let context =
            self.focus().ok().filter(|(_, redex)| !redex.is_value()).map(|(context, _)| context);
        let path = context.as_ref().map(Context::path);
        let owner =
            context.iter().flat_map(Context::iter).find_map(|frame| match frame.form.kind() {
                Kind::Thunk(thunk) => Some(thunk.address()),
                _ => None,
            });
        let show = |term: &Term, thunk| {
            show_marked(term, language, path.as_deref().filter(|_| thunk == owner))
        };
        let state = State::single("term", show(&self.term, None));
        if self.strategy != Strategy::Need {
            return state;
        }
        let (heap, mut text) = (self.heap(), Text::from("{".to_string()));
        for (index, thunk) in heap.iter().take(MAX_SHOWN_THUNKS).enumerate() {
            text.string += &format!("{}{} ↦ ", if index == 0 { "" } else { ", " }, thunk.label);
            text.append(&show(&thunk.contents.borrow(), Some(thunk.address())));
        }
        text.string += if heap.len() > MAX_SHOWN_THUNKS { ", …}" } else { "}" };
        state.beside("heap", text)
    }
}
