//! Big-step semantics of `imp`: `(C, m) ⇓ m′` for commands and `(B, m) ⇓ b` for tests.

use super::big_step::Evaluate;
use super::derivation::{Answer, Goal, Prover, derive};
use crate::ladder::imp::{Command, Memory, Test};
use crate::ladder::language::Language;
use crate::ladder::print::{show_command, show_test};
use crate::ladder::run::{Rule, Run, Stop};
use crate::ladder::term::{Kind, Place, Term};

/// Derives the judgment that a program asks for, and gives its right side.
pub fn derive_program(program: &Command, memory: &Memory, run: &mut Run) -> Result<String, Stop> {
    let memory = memory.clone();
    Ok(match program {
        Command::Lone(Test::Simple(term), _) => {
            let value = derive(Evaluate(term.clone(), Some(memory)), run)?;
            run.spell(&value)
        }
        Command::Lone(test, place) => {
            derive(Decide(test.clone(), memory, *place), run)?.to_string()
        }
        _ => derive(Execute(program.clone(), memory), run)?.spell(|value| run.spell(value)),
    })
}

struct Execute(Command, Memory);

impl Goal for Execute {
    type Answer = Memory;

    fn infer(&self, prover: &mut Prover) -> Result<(Rule, Answer<Self>), Stop> {
        let Execute(command, memory) = self;
        let evaluate = |term: &Term| Evaluate(term.clone(), Some(memory.clone()));
        Ok(match command {
            Command::Lone(..) => unreachable!("it is a whole program"),
            Command::Skip(_) => ("skip", Answer::Is(memory.clone())),
            Command::Assign(name, term, _) => {
                let value = prover.prove(evaluate(term))?;
                ("assign", Answer::Is(memory.with(name, Some(&value))))
            }
            Command::Sequence(first, second) => {
                let between = prover.prove(Execute(first.get(), memory.clone()))?;
                ("sequence", Answer::ThatOf(Execute(second.get(), between)))
            }
            Command::If(test, then, otherwise, place) => {
                match decide(test, memory, *place, prover)? {
                    true => ("if-true", Answer::ThatOf(Execute(then.get(), memory.clone()))),
                    false => ("if-false", Answer::ThatOf(Execute(otherwise.get(), memory.clone()))),
                }
            }
            Command::While(test, body, place) => match decide(test, memory, *place, prover)? {
                true => {
                    let between = prover.prove(Execute(body.get(), memory.clone()))?;
                    ("while-true", Answer::ThatOf(Execute(command.clone(), between)))
                }
                false => ("while-false", Answer::Is(memory.clone())),
            },
            Command::Let(name, term, body, _) => {
                let value = prover.prove(evaluate(term))?;
                let after = prover.prove(Execute(body.get(), memory.with(name, Some(&value))))?;
                ("let", Answer::Is(after.with(name, memory.get(name))))
            }
        })
    }

    fn place(&self) -> Place {
        self.0.place()
    }

    fn describe(&self, after: Option<&Memory>, _: Language) -> String {
        let after = after.map_or("?".to_string(), |after| after.show().string);
        format!("({}, {}) ⇓ {after}", show_command(&self.0, None).string, self.1.show().string)
    }
}

/// With the place of the command that the test is in.
struct Decide(Test, Memory, Place);

/// Proves a test. A simple one is an expression, and needs no judgment of its own.
fn decide(test: &Test, memory: &Memory, place: Place, prover: &mut Prover) -> Result<bool, Stop> {
    match test {
        Test::Simple(term) => {
            let value = prover.prove(Evaluate(term.clone(), Some(memory.clone())))?;
            Ok(matches!(value.kind(), Kind::Bool(true)))
        }
        _ => prover.prove(Decide(test.clone(), memory.clone(), place)),
    }
}

impl Goal for Decide {
    type Answer = bool;

    fn infer(&self, prover: &mut Prover) -> Result<(Rule, Answer<Self>), Stop> {
        let mut holds = |test: &Test| decide(test, &self.1, self.2, prover);
        let (rule, truth) = match &self.0 {
            Test::And(left, _) if !holds(left)? => ("and-false", false),
            Test::And(_, right) => ("and-true", holds(right)?),
            Test::Or(left, _) if holds(left)? => ("or-true", true),
            Test::Or(_, right) => ("or-false", holds(right)?),
            Test::Not(inner) => ("not", !holds(inner)?),
            Test::Simple(_) => unreachable!("`decide` hands a simple test to `Evaluate`"),
        };
        Ok((rule, Answer::Is(truth)))
    }

    fn place(&self) -> Place {
        self.2
    }

    fn describe(&self, truth: Option<&bool>, _: Language) -> String {
        let truth = truth.map_or("?".to_string(), bool::to_string);
        format!("({}, {}) ⇓ {truth}", show_test(&self.0), self.1.show().string)
    }
}
