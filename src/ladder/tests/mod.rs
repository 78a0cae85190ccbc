//! Tests of the ladder by itself. `tests/suite/ladder.rs` drives it through the command line.

mod examples;
mod properties;

use super::engine::{Engine, Outcome};
use super::language::Language;
use super::program::{Body, Program};
use super::run::Limits;
use super::term::Term;

fn program(text: &str, language: Language) -> Program {
    Program::parse(text, language).unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
}

fn term(text: &str, language: Language) -> Term {
    match program(text, language).body {
        Body::Term(term) => term,
        _ => panic!("{language:?} has no terms"),
    }
}

fn run(engine: Engine, program: &Program, fuel: u64) -> Outcome {
    engine.run(program, Limits { fuel: Some(fuel), ..Limits::default() }, None)
}

/// The result, or the message that stands for it.
fn ending(outcome: &Outcome) -> String {
    outcome.result.clone().unwrap_or_else(|stop| stop.message())
}
