//! Translations of a term into another notation, another style or another machine's code.
//!
//! Invariant: a translation that can be run has the result of its source. The fuzzer runs the
//! printed text, so it checks the printer too.

mod abbreviations;
pub mod bytes;
mod c;
pub mod church;
pub mod cps;
pub mod debruijn;
mod desugar;
pub mod disassemble;
mod flow;
pub mod secd;
pub mod stack;

use self::abbreviations::expand_abbreviations;
use self::church::EnvStyle;
use self::stack::Lets;
use super::language::Language;
use super::print::{definition, source};
use super::problem::Problem;
use super::program::{Body, Program};
use super::substitute::respell;
use super::term::{Kind, Place, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    Desugar,
    C,
    DeBruijn,
    Cps,
    Secd,
    Stack(Lets),
    StackBytes,
    Church(EnvStyle),
}

impl Translation {
    pub fn of(self, program: &Program) -> Result<String, Problem> {
        Ok(match (self, &program.body) {
            (Translation::Desugar, Body::Term(term)) => {
                j_program(&desugar::desugar(&respell(&expand_abbreviations(term), Language::J)))
            }
            (Translation::C, Body::Term(term)) => c::file(&expand_abbreviations(term)),
            (Translation::DeBruijn, Body::Term(term)) => debruijn::show(term),
            (Translation::Cps, Body::Term(term)) => source(&cps::for_j(term)?, Language::J),
            (Translation::Secd, Body::Term(term)) => secd::listing(&secd::compile(term)),
            (Translation::Stack(lets), Body::Term(term)) => {
                stack::listing(stack::bytecode(&respell(term, Language::Stack), lets)?.listing())
            }
            (Translation::Stack(Lets::Call), Body::Stack(code)) => stack::listing(code.listing()),
            (Translation::StackBytes, Body::Term(term)) => {
                stack::bytecode(term, Lets::Call)?.to_string()
            }
            (Translation::StackBytes, Body::Stack(code)) => code.to_string(),
            (Translation::Church(style), Body::Term(term)) => church::encode(term, style)?,
            _ => {
                let name = program.language.name();
                let message = format!("this translation takes j, eopl or ml, not {name}");
                return Err(Problem::new(message, Place::default()));
            }
        })
    }
}

/// A term in `j`, with an outermost `letrec` as definitions.
fn j_program(term: &Term) -> String {
    let print = |term: &Term| source(term, Language::J);
    let Kind::Letrec(names, functions, body) = term.kind() else { return print(term) };
    let definitions =
        names.iter().zip(functions).map(|(name, f)| definition(name, f, print) + "\n");
    definitions.collect::<String>() + &print(body)
}
