//! The rungs. Each is a state and a `step` function with one arm for each named rule, or, for the
//! big-step semantics, a judgment and its rules of inference (see [`derivation`]).
//!
//! Invariant: they share substitution, environments and δ, and none asks another for an answer.

pub mod big_step;
pub mod cc;
pub mod ck;
pub mod cps;
pub mod decompile;
pub mod denotational;
pub mod derivation;
pub mod env;
pub mod imp_big_step;
pub mod imp_small_step;
pub mod secd;
pub mod small_step;
pub mod stack;

use super::language::Language;
use super::run::{Rule, Run, Stop};
use super::shared::OBJECT_BYTES;
use super::trace::{START, State};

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

    fn describe(&self, language: Language) -> State;
}

/// Steps a machine until it ends or meets a limit.
pub fn drive<M: Machine>(mut machine: M, run: &mut Run) -> Result<String, Stop> {
    run.report(START, None, |language| machine.describe(language))?;
    loop {
        match machine.step()? {
            Step::Done(result) => return Ok(result),
            Step::To(rule, next) => {
                machine = next;
                run.charge(machine.depth(), M::FRAME_BYTES)?;
                run.report(rule, None, |language| machine.describe(language))?;
            }
        }
    }
}
