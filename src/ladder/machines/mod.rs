//! The rungs. Each is a state and a `step` function with one arm for each named rule, or, for the
//! big-step semantics, a judgment and its rules of inference (see [`derivation`]).
//!
//! Invariant: they share substitution, environments and δ, and none asks another for an answer.

mod apply;
pub mod big_step;
pub mod cc;
pub mod ck;
pub mod cps;
pub mod decompile;
pub mod denotational;
pub mod derivation;
pub mod dynamic;
pub mod env;
pub mod imp_big_step;
pub mod imp_small_step;
pub mod reduction;
pub mod secd;
pub mod small_step;
pub mod stack;

use super::language::Language;
use super::run::{Rule, Run, Stop};
use super::shared::OBJECT_BYTES;
use super::term::{Place, Term};
use super::trace::{Entry, State};

pub enum Step<M> {
    To(Rule, M),
    /// The state was final, and this is its result as it prints.
    Done(String),
}

pub trait Machine: Sized {
    /// What a pending frame counts against `--max-stack`.
    const FRAME_BYTES: usize = OBJECT_BYTES;

    fn step(&self) -> Result<Step<Self>, Stop>;

    /// How many frames are pending.
    fn depth(&self) -> usize;

    /// The part of the source that the next step works on.
    fn place(&self) -> Place;

    fn describe(&self, language: Language) -> State;

    /// The result of a final state with each value as `spell` gives it, if its values are terms.
    fn spell(&self, _spell: impl Fn(&Term) -> String) -> Option<String> {
        None
    }
}

/// Steps a machine until it ends or meets a limit.
pub fn drive<M: Machine>(mut machine: M, run: &mut Run) -> Result<String, Stop> {
    run.start(|language| machine.describe(language))?;
    loop {
        // A step of call by need changes the heap, so the place must be found before it.
        let place = if run.is_watched() { machine.place() } else { Place::default() };
        match machine.step()? {
            Step::Done(result) => {
                let as_term = run.prints_terms().then(|| machine.spell(|value| run.spell(value)));
                return Ok(as_term.flatten().unwrap_or(result));
            }
            Step::To(rule, next) => {
                machine = next;
                run.charge(machine.depth(), M::FRAME_BYTES)?;
                run.report(|language| Entry::new(rule, place, machine.describe(language)))?;
            }
        }
    }
}
