//! `eopl`: prefix primitives, `proc`, and calls in parentheses.

use super::{Parsed, Tokens, atom, binder, lacking_in, require_function};
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Term};

pub fn expression(tokens: &mut Tokens) -> Parsed<Term> {
    let start = tokens.place();
    match atom(tokens) {
        Some(term) => Ok(term),
        None => Ok(deep(|| form(tokens))?.at(tokens.since(start))),
    }
}

fn form(tokens: &mut Tokens) -> Parsed<Kind> {
    if let Some(prim) = tokens.language.primitive(tokens.peek()) {
        let (operator, mut operands) = (Kind::Prim(prim).at(tokens.advance()), Vec::new());
        with_commas(tokens, |tokens| expression(tokens).map(|operand| operands.push(operand)))?;
        Ok(Kind::App(operator, operands))
    } else if tokens.eat("if") {
        let test = expression(tokens)?;
        tokens.expect("then")?;
        let then = expression(tokens)?;
        tokens.expect("else")?;
        Ok(Kind::If(test, then, expression(tokens)?))
    } else if tokens.eat("proc") {
        let mut parameters = Vec::new();
        match tokens.peek() {
            "(" => with_commas(tokens, |tokens| binder(tokens, &mut parameters))?,
            _ => binder(tokens, &mut parameters)?,
        }
        Ok(Kind::Lambda(parameters.into(), expression(tokens)?))
    } else if tokens.eat("λ") || tokens.eat("\\") {
        let parameter = tokens.variable()?;
        tokens.expect(".")?;
        Ok(Kind::Lambda([parameter].into(), expression(tokens)?))
    } else if tokens.eat("let") {
        let (names, sides) = bindings(tokens)?;
        Ok(Kind::Let(names.into(), sides, expression(tokens)?))
    } else if tokens.eat("letrec") {
        let (names, sides) = bindings(tokens)?;
        sides.iter().try_for_each(require_function)?;
        Ok(Kind::Letrec(names.into(), sides, expression(tokens)?))
    } else if tokens.eat("(") {
        let is_lambda = ["λ", "\\"].contains(&tokens.peek());
        let (operator, mut operands) = (expression(tokens)?, Vec::new());
        while tokens.peek() != ")" && !tokens.at_end() {
            operands.push(expression(tokens)?);
        }
        tokens.expect(")")?;
        // `(λx.e)` is the function itself: it has a parameter, so it cannot be a call of none.
        Ok(if is_lambda && operands.is_empty() {
            operator.kind().clone()
        } else {
            Kind::App(operator, operands)
        })
    } else {
        Err(tokens.expected("an expression"))
    }
}

/// `x = e … in`
fn bindings(tokens: &mut Tokens) -> Parsed<(Vec<Name>, Vec<Term>)> {
    let (mut names, mut sides, start) = (Vec::new(), Vec::new(), tokens.place());
    while !tokens.eat("in") {
        if !tokens.at_variable() {
            return Err(lacking_in(tokens.expected("a variable or `in`"), tokens, start));
        }
        if tokens.look_ahead(1) != "=" && !names.is_empty() {
            return Err(lacking_in(tokens.expected("another binding or `in`"), tokens, start));
        }
        binder(tokens, &mut names)?;
        tokens.expect("=")?;
        sides.push(expression(tokens)?);
    }
    Ok((names, sides))
}

/// `(item, …)`
fn with_commas(tokens: &mut Tokens, mut item: impl FnMut(&mut Tokens) -> Parsed<()>) -> Parsed<()> {
    tokens.expect("(")?;
    if tokens.eat(")") {
        return Ok(());
    }
    loop {
        item(tokens)?;
        if tokens.eat(")") {
            return Ok(());
        }
        if !tokens.eat(",") {
            return Err(tokens.expected("`,` or `)`"));
        }
    }
}
