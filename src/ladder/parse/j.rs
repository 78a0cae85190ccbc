//! `j`: S-expressions. `let*` becomes nested `let`s, and a program's definitions one `letrec`.

use super::{Parsed, Tokens, atom, binder, require_function};
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Term};

pub fn program(tokens: &mut Tokens) -> Parsed<Term> {
    let start = tokens.place();
    let wrapper = if opens(tokens, 0, "program") { Some(open(tokens)?) } else { None };
    if wrapper.is_some() {
        tokens.advance();
    }
    let empty_group = opens(tokens, 0, ")") || opens(tokens, 0, "]");
    let grouped = (is_opener(tokens.peek()) && opens(tokens, 1, "define"))
        || (empty_group && (wrapper.is_some() || !tokens.look_ahead(2).is_empty()));
    let group = if grouped { Some(open(tokens)?) } else { None };
    let (mut names, mut functions) = (Vec::new(), Vec::new());
    while opens(tokens, 0, "define") {
        functions.push(definition(tokens, &mut names)?);
    }
    group.map_or(Ok(()), |closer| tokens.expect(closer))?;
    let body = expression(tokens)?;
    wrapper.map_or(Ok(()), |closer| tokens.expect(closer))?;
    if names.is_empty() {
        return Ok(body);
    }
    Ok(Kind::Letrec(names.into(), functions, body).at(tokens.since(start)))
}

fn definition(tokens: &mut Tokens, names: &mut Vec<Name>) -> Parsed<Term> {
    let start = tokens.place();
    let closer = open(tokens)?;
    tokens.expect("define")?;
    let advice = "j defines only functions, as in `(define (f x) x)`; `let` names other values";
    let header_closer = open(tokens).map_err(|problem| problem.with_help(advice))?;
    binder(tokens, names)?;
    let function = function(tokens, header_closer)?;
    tokens.expect(closer)?;
    Ok(function.at(tokens.since(start)))
}

/// Parameters up to `closer`, then a body.
fn function(tokens: &mut Tokens, closer: &str) -> Parsed<Kind> {
    let mut parameters = Vec::new();
    while !tokens.eat(closer) {
        if !tokens.at_variable() {
            return Err(tokens.expected(&format!("a variable or `{closer}`")));
        }
        binder(tokens, &mut parameters)?;
    }
    Ok(Kind::Lambda(parameters.into(), expression(tokens)?))
}

fn expression(tokens: &mut Tokens) -> Parsed<Term> {
    if let Some(prim) = tokens.language.primitive(tokens.peek()) {
        return Ok(Kind::Prim(prim).at(tokens.advance()));
    }
    if !is_opener(tokens.peek()) {
        return atom(tokens).ok_or_else(|| tokens.expected("an expression"));
    }
    let start = tokens.place();
    let closer = open(tokens)?;
    let kind = deep(|| form(tokens, closer))?;
    tokens.expect(closer)?;
    Ok(kind.at(tokens.since(start)))
}

/// What stands between a pair of brackets.
fn form(tokens: &mut Tokens, closer: &str) -> Parsed<Kind> {
    if tokens.peek() == "define" {
        let advice = "definitions stand at the top of a program, before its expression";
        Err(tokens.expected("an expression").with_help(advice))
    } else if tokens.eat("if") {
        Ok(Kind::If(expression(tokens)?, expression(tokens)?, expression(tokens)?))
    } else if tokens.eat("lambda") || tokens.eat("λ") {
        let closer = open(tokens)?;
        function(tokens, closer)
    } else if tokens.eat("let") {
        let (names, sides) = bindings(tokens, binder)?;
        Ok(Kind::Let(names.into(), sides, expression(tokens)?))
    } else if tokens.eat("letrec") {
        let (names, sides) = bindings(tokens, binder)?;
        sides.iter().try_for_each(require_function)?;
        Ok(Kind::Letrec(names.into(), sides, expression(tokens)?))
    } else if tokens.eat("let*") {
        let (names, sides) =
            bindings(tokens, |tokens, names| tokens.variable().map(|x| names.push(x)))?;
        let nested =
            names.into_iter().zip(sides).rfold(expression(tokens)?, |body, (name, side)| {
                let place = tokens.since(side.place());
                Kind::Let([name].into(), vec![side], body).at(place)
            });
        Ok(nested.kind().clone())
    } else {
        let (operator, mut operands) = (expression(tokens)?, Vec::new());
        while ![closer, ")", "]", ""].contains(&tokens.peek()) {
            operands.push(expression(tokens)?);
        }
        Ok(Kind::App(operator, operands))
    }
}

fn bindings(
    tokens: &mut Tokens,
    bind: fn(&mut Tokens, &mut Vec<Name>) -> Parsed<()>,
) -> Parsed<(Vec<Name>, Vec<Term>)> {
    let (mut names, mut sides) = (Vec::new(), Vec::new());
    let advice = "in j a `let` has a list of bindings and no `in`, as in `(let ([x 1]) x)`";
    let closer = open(tokens).map_err(|problem| problem.with_help(advice))?;
    while !tokens.eat(closer) {
        let binding_closer = open(tokens)
            .map_err(|_| tokens.expected(&format!("a binding such as `[x 1]`, or `{closer}`")))?;
        bind(tokens, &mut names)?;
        sides.push(expression(tokens)?);
        tokens.expect(binding_closer)?;
    }
    Ok((names, sides))
}

fn is_opener(token: &str) -> bool {
    token == "(" || token == "["
}

/// Whether a bracket and then `word` stand `distance` tokens ahead.
fn opens(tokens: &Tokens, distance: usize, word: &str) -> bool {
    is_opener(tokens.look_ahead(distance)) && tokens.look_ahead(distance + 1) == word
}

/// Takes an opening bracket, and gives the one that closes it.
fn open(tokens: &mut Tokens) -> Parsed<&'static str> {
    if tokens.eat("[") { Ok("]") } else { tokens.expect("(").map(|()| ")") }
}
