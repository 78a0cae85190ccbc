//! A parsed program of any of the languages, and what the command line can add to one.

use super::imp::{Command, Memory};
use super::language::Language;
use super::parse;
use super::problem::Problem;
use super::substitute::define;
use super::term::{Kind, Name, Names, Term};
use super::translate::bytes::Bytecode;
use super::value::Prim;

#[derive(Clone)]
pub struct Program {
    pub language: Language,
    pub body: Body,
    /// Whether a function in the result is to be printed as its term.
    pub prints_terms: bool,
}

#[derive(Clone)]
pub enum Body {
    Term(Term),
    /// With its first memory.
    Command(Command, Memory),
    Stack(Bytecode),
}

impl Program {
    pub fn parse(text: &str, language: Language) -> Result<Program, Problem> {
        Ok(Program::new(parse::program(text, language)?, language))
    }

    pub fn new(body: Body, language: Language) -> Program {
        Program { language, body, prints_terms: false }
    }

    /// For a `j` program with definitions, which are its table Δ: their names, their functions,
    /// and the expression that follows them.
    pub fn definitions(&self) -> Option<(&Names, &[Term], &Term)> {
        match &self.body {
            Body::Term(term) if self.language == Language::J => match term.kind() {
                Kind::Letrec(names, functions, body) => Some((names, functions, body)),
                _ => None,
            },
            _ => None,
        }
    }

    /// What a machine that substitutes starts with: the program's `term`, less its definitions.
    pub fn inject(&self, term: &Term) -> Term {
        self.definitions().map_or(term.clone(), |(names, functions, e)| define(names, functions, e))
    }

    /// Puts a setting such as `x=7` into the first memory.
    pub fn set(&mut self, setting: &str) -> Result<(), String> {
        let Body::Command(_, memory) = &mut self.body else {
            return Err("only an imp program has a memory".to_string());
        };
        let parts = setting.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
        match parts.map(|(name, value)| (name, parse::integer(value))) {
            Some((name, Some(n))) if Language::Imp.can_spell(name) => {
                *memory = memory.with(&name.into(), Some(&Term::int(n)));
                Ok(())
            }
            _ => Err(format!("expected a variable and an integer, as in x=7, found `{setting}`")),
        }
    }

    /// Makes the program apply its result, a Church numeral, to the successor and zero.
    pub fn read_numeral_back(&mut self) -> Result<(), String> {
        let Body::Term(numeral) = &mut self.body else {
            return Err("only a j, eopl or ml program can end in a Church numeral".to_string());
        };
        let (n, place) = (Name::from("n"), numeral.place());
        let next = Term::primitive(Prim::Add, [Term::var(&n), Term::int(1)], place);
        let iterate = Kind::App(numeral.clone(), vec![Term::lambda([n], next)]).at(place);
        *numeral = Kind::App(iterate, vec![Term::int(0)]).at(place);
        Ok(())
    }
}
