//! `ml`: infix operators and curried functions. The expressions of `imp` are a part of it.

use super::{Parsed, Tokens, atom, integer, lacking_in, require_function};
use crate::ladder::integer::Integer;
use crate::ladder::language::Language;
use crate::ladder::precedence::Level;
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Place, Term};
use crate::ladder::value::Prim;

pub fn expression(tokens: &mut Tokens) -> Parsed<Term> {
    // In `imp` a comparison is a test, not an expression.
    let loosest = if tokens.language == Language::Imp { Level::Sum } else { Level::Comparison };
    infix(tokens, loosest)
}

/// Operators that bind at least as tightly as `loosest`, each grouping to the left.
fn infix(tokens: &mut Tokens, loosest: Level) -> Parsed<Term> {
    let start = tokens.place();
    let mut left = deep(|| prefix(tokens))?;
    while let Some(prim) = tokens.language.primitive(tokens.peek())
        && Level::of(prim) >= loosest
    {
        let operator = Kind::Prim(prim).at(tokens.advance());
        let right = infix(tokens, Level::of(prim).tighter())?;
        left = Kind::App(operator, vec![left, right]).at(tokens.since(start));
    }
    Ok(left)
}

fn prefix(tokens: &mut Tokens) -> Parsed<Term> {
    let start = tokens.place();
    if tokens.peek() == "-" {
        let literal = integer(tokens.look_ahead(1)).filter(|_| tokens.touches_following());
        tokens.advance();
        if let Some(n) = literal {
            tokens.advance();
            return Ok(Kind::Int(Integer::new(-n)).at(tokens.since(start)));
        }
        let operand = deep(|| prefix(tokens))?;
        Ok(Term::primitive(Prim::Sub, [operand], tokens.since(start)))
    } else if tokens.eat("let") {
        let recursive = tokens.eat("rec");
        let (name, side) = binding(tokens)?;
        if recursive {
            require_function(&side)?;
        }
        let form = if recursive { Kind::Letrec } else { Kind::Let };
        Ok(form([name].into(), vec![side], expression(tokens)?).at(tokens.since(start)))
    } else if tokens.language == Language::Ml && tokens.eat("if") {
        let test = expression(tokens)?;
        tokens.expect("then")?;
        let then = expression(tokens)?;
        tokens.expect("else")?;
        Ok(Kind::If(test, then, expression(tokens)?).at(tokens.since(start)))
    } else {
        let mut term = operand(tokens)?.ok_or_else(|| tokens.expected("an expression"))?;
        while let Some(operand) = operand(tokens)? {
            term = Kind::App(term, vec![operand]).at(tokens.since(start));
        }
        Ok(term)
    }
}

/// `f x… = e in`
pub fn binding(tokens: &mut Tokens) -> Parsed<(Name, Term)> {
    let start = tokens.place();
    let name = tokens.variable()?;
    let side = curried(tokens, "=", start)?;
    tokens.expect("in").map_err(|problem| lacking_in(problem, tokens, start))?;
    Ok((name, side))
}

/// What may stand on either side of an application, if one comes next.
fn operand(tokens: &mut Tokens) -> Parsed<Option<Term>> {
    let start = tokens.place();
    match tokens.peek() {
        "(" => {
            tokens.advance();
            let inner = expression(tokens)?;
            tokens.expect(")")?;
            Ok(Some(inner))
        }
        word @ ("fun" | "λ" | "\\") => {
            tokens.advance();
            if !tokens.at_variable() {
                return Err(tokens.expected("a variable"));
            }
            curried(tokens, if word == "fun" { "->" } else { "." }, start).map(Some)
        }
        "true" | "false" | "call/cc" if tokens.language == Language::Imp => Ok(None),
        _ => Ok(atom(tokens)),
    }
}

/// Parameters, `arrow` and a body: one function for each parameter.
fn curried(tokens: &mut Tokens, arrow: &str, start: Place) -> Parsed<Term> {
    let mut parameters = Vec::new();
    while tokens.at_variable() {
        parameters.push(tokens.variable()?);
    }
    tokens.expect(arrow)?;
    let body = expression(tokens)?;
    let place = tokens.since(start);
    Ok(parameters.into_iter().rfold(body, |body, x| Kind::Lambda([x].into(), body).at(place)))
}
