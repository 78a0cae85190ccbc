//! The search for a derivation, which is how a big-step semantics runs.
//!
//! A judgment is reported once it is proved, so premises come before their conclusion and a trace
//! can stream. A rule whose answer is that of its last premise hands that premise back, so a long
//! loop makes a tall derivation but no deep recursion.

use crate::ladder::language::Language;
use crate::ladder::run::{Rule, Run, Stop};
use crate::ladder::shared::deep;
use crate::ladder::term::Place;
use crate::ladder::trace::{Entry, Inference, State};

/// What a pending premise, which lives on the host's stack, counts against `--max-stack`.
const FRAME_BYTES: usize = 1024;

/// The left side of a judgment.
pub trait Goal: Sized {
    type Answer;

    /// Picks the rule that applies, and proves its premises.
    fn infer(&self, prover: &mut Prover) -> Result<(Rule, Answer<Self>), Stop>;

    /// The part of the source that it is about.
    fn place(&self) -> Place;

    /// The judgment, with `?` for an answer that is not known.
    fn describe(&self, answer: Option<&Self::Answer>, language: Language) -> String;
}

pub enum Answer<G: Goal> {
    Is(G::Answer),
    ThatOf(G),
}

pub struct Prover<'r, 'a> {
    run: &'r mut Run<'a>,
    /// The distance from the root of the derivation.
    height: usize,
    recursion: usize,
}

pub fn derive<G: Goal>(goal: G, run: &mut Run) -> Result<G::Answer, Stop> {
    run.start(|language| judgment(&goal, None, language))?;
    Prover { run, height: 0, recursion: 0 }.prove(goal)
}

fn judgment<G: Goal>(goal: &G, answer: Option<&G::Answer>, language: Language) -> State {
    State::single("judgment", goal.describe(answer, language))
}

impl Prover<'_, '_> {
    pub fn prove<G: Goal>(&mut self, mut goal: G) -> Result<G::Answer, Stop> {
        let base = self.height;
        let mut conclusions = Vec::new();
        self.recursion += 1;
        let answer = loop {
            self.height += 1;
            let inferred = match self.run.charge(self.recursion, FRAME_BYTES) {
                Ok(()) => deep(|| goal.infer(self)),
                Err(stop) => break Err(stop),
            };
            if self.run.is_watched() {
                let rule = inferred.as_ref().map_or("?", |(rule, _)| rule);
                conclusions.push((rule, goal, self.run.steps));
            }
            match inferred {
                Ok((_, Answer::ThatOf(premise))) => goal = premise,
                Ok((_, Answer::Is(answer))) => break Ok(answer),
                Err(stop) => break Err(stop),
            }
        };
        self.recursion -= 1;
        self.height = base;
        // A failed search still shows the judgments that were waiting for it.
        if matches!(answer, Ok(_) | Err(Stop::Stuck { .. } | Stop::OutOfFuel(_))) {
            for (above, (rule, goal, time)) in conclusions.iter().enumerate().rev() {
                self.run.report(|language| {
                    let state = judgment(goal, answer.as_ref().ok(), language);
                    let inference = Some(Inference { depth: base + above, time: *time });
                    Entry { inference, ..Entry::new(rule, goal.place(), state) }
                })?;
            }
        }
        answer
    }
}
