//! The parsers: recursive descent, one function to a line of each grammar.
//!
//! Invariant: an error gives the place of the first token that does not fit, and what would have.

mod eopl;
mod imp;
mod j;
mod ml;
mod stack;
mod tokens;

use self::tokens::Tokens;
pub use self::tokens::{integer, is_variable};
use super::integer::Integer;
use super::language::Language;
use super::problem::Problem;
use super::program::Body;
use super::term::{Kind, Name, Place, Term};

type Parsed<T> = Result<T, Problem>;

pub fn program(text: &str, language: Language) -> Parsed<Body> {
    let tokens = &mut Tokens::new(text, language);
    let body = match language {
        Language::J => Body::Term(j::program(tokens)?),
        Language::Eopl => Body::Term(eopl::expression(tokens)?),
        Language::Ml => Body::Term(ml::expression(tokens)?),
        Language::Imp => imp::program(tokens)?,
        Language::Stack => Body::Stack(stack::program(tokens)?),
    };
    if tokens.at_end() { Ok(body) } else { Err(tokens.expected("the end of the program")) }
}

/// An integer, a boolean, `call/cc` or a variable, if one comes next.
fn atom(tokens: &mut Tokens) -> Option<Term> {
    let kind = match tokens.peek() {
        "true" => Kind::Bool(true),
        "false" => Kind::Bool(false),
        "call/cc" if tokens.language.reserves("call/cc") => Kind::CallCc,
        word if tokens.at_variable() => Kind::Var(word.into()),
        word => Kind::Int(Integer::new(integer(word)?)),
    };
    Some(kind.at(tokens.advance()))
}

/// Adds the next variable to `names`, which one form binds together.
fn binder(tokens: &mut Tokens, names: &mut Vec<Name>) -> Parsed<()> {
    let place = tokens.place();
    let name = tokens.variable()?;
    if names.contains(&name) {
        return Err(Problem::new(format!("expected a new name, found `{name}` again"), place));
    }
    names.push(name);
    Ok(())
}

fn require_function(side: &Term) -> Parsed<()> {
    match side.kind() {
        Kind::Lambda(..) => Ok(()),
        _ => Err(Problem::new("expected a function in a recursive binding", side.place())),
    }
}

/// Adds advice to an error that was met where the `in` after `binding` was due.
fn lacking_in(problem: Problem, tokens: &Tokens, binding: Place) -> Problem {
    let line = tokens.line_of(binding);
    let advice =
        format!("the `let` on line {line} needs `in` before its body, as in `let x = 1 in …`");
    Problem { help: problem.help.or(Some(advice)), ..problem }
}
