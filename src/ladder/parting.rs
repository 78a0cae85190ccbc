//! Where dynamic scope parts from lexical scope.
//!
//! The `dynamic` machine takes CK's steps, and one more for each variable. Where it looks a
//! variable up, CK has already substituted the value that CEK finds. So the two run side by side
//! until those values differ.

use super::machines::ck::Ck;
use super::machines::dynamic::Dynamic;
use super::machines::{Machine, Step};
use super::print::show;
use super::program::{Body, Program};
use super::run::{Limits, Run, Stop};
use super::term::{Kind, Name, Place, Term};
use super::value::{Fault, Value};

/// The first lookup that the two kinds of scope answer differently.
pub struct Parting {
    /// Its number in the trace of `dynamic`.
    pub step: u64,
    pub variable: Name,
    pub place: Place,
    /// The state that it starts from.
    pub state: String,
    pub dynamic: String,
    pub lexical: String,
}

/// Substitution changes a function's text, but not its place, nor how many λs were written there.
fn alike(one: &Term, other: &Term) -> bool {
    let curried = |function: &Term| {
        let nested = |term: &&Term| {
            matches!(term.kind(), Kind::Lambda(..)) && term.place() == function.place()
        };
        function.subterms().take_while(nested).count()
    };
    match (one.to_value(), other.to_value()) {
        (Value::Function(_), Value::Function(_)) if !matches!(one.kind(), Kind::Prim(_)) => {
            one.place() == other.place() && curried(one) == curried(other)
        }
        _ => one == other,
    }
}

/// `None` if both machines end, or get stuck, without parting.
pub fn parting(program: &Program, limits: Limits) -> Result<Option<Parting>, Stop> {
    let Body::Term(term) = &program.body else { return Ok(None) };
    let (mut dynamic, mut lexical) = (Dynamic::new(program, term), Ck::new(&program.inject(term)));
    let mut run = Run::new(program, limits, None);
    loop {
        run.charge(dynamic.depth(), Dynamic::FRAME_BYTES)?;
        let next = match dynamic.step() {
            Ok(Step::To(_, next)) => Some(next),
            _ => None,
        };
        if let Kind::Var(variable) = dynamic.control.kind() {
            let found = next.as_ref().map(|next| &next.control);
            let due = Some(&lexical.control).filter(|term| term.is_value());
            if found.zip(due).map_or(found.is_some() != due.is_some(), |(a, b)| !alike(a, b)) {
                let unbound = || Fault::Unbound(variable.clone()).to_string();
                let [found, due] =
                    [found, due].map(|it| it.map_or_else(unbound, |v| show(v, program.language)));
                return Ok(Some(Parting {
                    step: run.steps,
                    variable: variable.clone(),
                    place: dynamic.place(),
                    state: dynamic.describe(program.language).line().string,
                    dynamic: found,
                    lexical: due,
                }));
            }
        } else if let Ok(Step::To(_, next)) = lexical.step() {
            lexical = next;
        }
        let Some(next) = next else { return Ok(None) };
        dynamic = next;
    }
}
