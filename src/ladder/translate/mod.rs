//! Translations of a term into another notation, another style or another machine's code.
//!
//! Invariant: a translation that can be run has the result of its source. The fuzzer runs the
//! printed text, so it checks the printer too.

mod abbreviations;
pub mod bytes;
pub mod church;
pub mod cps;
pub mod debruijn;
mod flow;
pub mod secd;
pub mod stack;

use self::church::EnvStyle;
use super::language::Language;
use super::print::source;
use super::problem::Problem;
use super::program::{Body, Program};
use super::substitute::respell;
use super::term::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    DeBruijn,
    Cps,
    Secd,
    Stack,
    StackBytes,
    Church(EnvStyle),
}

impl Translation {
    pub fn of(self, program: &Program) -> Result<String, Problem> {
        Ok(match (self, &program.body) {
            (Translation::DeBruijn, Body::Term(term)) => debruijn::show(term),
            (Translation::Cps, Body::Term(term)) => source(&cps::for_j(term)?, Language::J),
            (Translation::Secd, Body::Term(term)) => secd::listing(&secd::compile(term)),
            (Translation::Stack, Body::Term(term)) => {
                stack::listing(stack::bytecode(&respell(term, Language::Stack))?.listing())
            }
            (Translation::Stack, Body::Stack(code)) => stack::listing(code.listing()),
            (Translation::StackBytes, Body::Term(term)) => stack::bytecode(term)?.to_string(),
            (Translation::StackBytes, Body::Stack(code)) => code.to_string(),
            (Translation::Church(style), Body::Term(term)) => {
                source(&church::encode(term, style)?, Language::Ml)
            }
            _ => {
                let name = program.language.name();
                let message = format!("this translation takes j, eopl or ml, not {name}");
                return Err(Problem::new(message, Place::default()));
            }
        })
    }
}
