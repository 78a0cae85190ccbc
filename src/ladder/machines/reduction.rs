//! Reduction: where a term's redexes are, and what each contracts to.
//!
//! A strategy is only a choice of redex: [`Reducer::contract`] is the same for all, and for the
//! graph. In `imp`, a variable of the memory is a redex too; the other languages' memory is empty.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use crate::ladder::context::{Context, Frame};
use crate::ladder::imp::Memory;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::shared::Shared;
use crate::ladder::substitute::{callee, define, substitute, unfold};
use crate::ladder::term::{Kind, Name, Term, Thunk};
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

/// `E[r]`, as `E` and `r`.
pub type Focus = (Context, Term);

/// Splits `term` as `E[r]`, where `r` is a redex, is stuck, or is the whole term and a value.
pub fn split(term: &Term, strategy: Strategy) -> Focus {
    let (mut context, mut focus) = (Context::default(), term.clone());
    let mut forcing = FxHashSet::default();
    loop {
        let strict = strategy == Strategy::Value;
        let needed = match focus.kind() {
            Kind::If(..) => 1,
            Kind::App(operator, _) if !strict && parameter_count(operator).is_some() => 1,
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

/// For a λ or a function of Δ.
fn parameter_count(function: &Term) -> Option<usize> {
    match function.kind() {
        Kind::Lambda(parameters, _) => Some(parameters.len()),
        Kind::Defined(group, member) => parameter_count(group.children()[*member]),
        _ => None,
    }
}

/// Every redex of `term` in any context, leftmost-outermost first. A definition is not searched:
/// its redexes appear when it is called or unfolded.
pub fn redexes(term: &Term, memory: &Memory) -> impl Iterator<Item = Focus> {
    // With each subterm: whether a machine could be there, as control operators and reads need.
    let mut waiting = vec![(Context::default(), term.clone(), true)];
    std::iter::from_fn(move || {
        loop {
            let (context, term, reachable) = waiting.pop()?;
            let is_redex = is_redex(&term, reachable, memory);
            for (index, child) in term.children().into_iter().enumerate().rev() {
                let delayed = match (term.kind(), child.kind()) {
                    (Kind::Letrec(names, ..), _) if index < names.len() => continue,
                    (Kind::App(..), Kind::Defined(..)) if index == 0 && is_redex => continue,
                    (Kind::If(..), _) => index > 0,
                    (Kind::Let(names, ..), _) => index == names.len(),
                    (Kind::App(..), _) => false,
                    _ => true,
                };
                if child.size() > 1
                    || matches!(child.kind(), Kind::Var(x) if memory.get(x).is_some())
                {
                    let inner = context.push(Frame::around(&term, index));
                    waiting.push((inner, child.clone(), reachable && !delayed));
                }
            }
            if is_redex {
                return Some((context, term));
            }
        }
    })
}

fn is_redex(term: &Term, reachable: bool, memory: &Memory) -> bool {
    match term.kind() {
        Kind::Let(..) | Kind::Letrec(..) | Kind::Defined(..) => true,
        Kind::Var(name) => reachable && memory.get(name).is_some(),
        Kind::If(test, ..) => matches!(test.kind(), Kind::Bool(_)),
        Kind::App(operator, operands) => match operator.kind() {
            Kind::Prim(prim) => prim.apply_to_terms(operands).is_ok(),
            Kind::CallCc | Kind::Continuation(_) => reachable && operands.len() == 1,
            _ => parameter_count(operator) == Some(operands.len()),
        },
        _ => false,
    }
}

/// A strategy at work.
#[derive(Clone, Copy)]
pub struct Reducer {
    pub strategy: Strategy,
    /// How many thunks were made, which numbers their labels.
    thunks: usize,
}

impl Reducer {
    pub fn new(strategy: Strategy) -> Reducer {
        Reducer { strategy, thunks: 0 }
    }

    /// The next redex, or the subterm that is stuck. `None` if `term` is an answer.
    pub fn focus(&self, term: &Term, memory: &Memory) -> Result<Option<Focus>, Stop> {
        let unfinished =
            |strategy| Some(split(term, strategy)).filter(|(_, redex)| !redex.is_value());
        Ok(match self.strategy {
            Strategy::Full if term.size() > MAX_SEARCHED_SIZE => return Err(Stop::OutOfMemory),
            Strategy::Full => redexes(term, memory).next().or_else(|| unfinished(Strategy::Name)),
            strategy => unfinished(strategy),
        })
    }

    /// One step of `E[r]`.
    pub fn contract(&mut self, focus: &Focus, memory: &Memory) -> Result<(Rule, Term), Stop> {
        self.rules(focus, memory).map_err(|fault| fault.in_term(&focus.1))
    }

    fn rules(&mut self, (context, redex): &Focus, memory: &Memory) -> Result<(Rule, Term), Fault> {
        let (rule, contractum) = match redex.kind() {
            Kind::Var(name) => match memory.get(name) {
                Some(value) => ("variable", value.clone()),
                None => return Err(Fault::Unbound(name.clone())),
            },
            Kind::If(test, then, _) if test.to_value().truth()? => ("if-true", then.clone()),
            Kind::If(_, _, otherwise) => ("if-false", otherwise.clone()),
            Kind::Let(names, sides, body) => ("let", self.bind(names, sides, body)),
            Kind::Letrec(names, functions, body) => ("letrec", define(names, functions, body)),
            Kind::Defined(group, member) => ("unfold", unfold(group, *member)),
            Kind::Thunk(thunk) => ("lookup", thunk.contents.borrow().clone()),
            Kind::App(operator, operands) => match operator.kind() {
                Kind::Prim(prim) => ("δ", prim.apply_to_terms(operands)?),
                _ if let Some((rule, parameters, body)) = callee(operator) => {
                    check_count(parameters.len(), operands.len())?;
                    (rule, self.bind(&parameters, operands, &body))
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
            _ => unreachable!("no other value is taken for a redex"),
        };
        Ok((rule, plug(context, contractum)))
    }

    /// `body[names ← operands]`. Call by need first puts each unfinished operand in a thunk.
    fn bind(&mut self, names: &[Name], operands: &[Term], body: &Term) -> Term {
        let pass = |(name, operand): (&Name, &Term)| {
            let is_shared = operand.is_value() || matches!(operand.kind(), Kind::Thunk(_));
            if self.strategy != Strategy::Need || is_shared {
                return operand.clone();
            }
            self.thunks += 1;
            let label = format!("{name}@{}", self.thunks);
            let thunk = Thunk { label, contents: RefCell::new(operand.clone()) };
            Kind::Thunk(Shared::new(thunk)).at(operand.place())
        };
        substitute(body, names, &names.iter().zip(operands).map(pass).collect::<Vec<_>>())
    }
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
