//! `imp`: commands and tests. `;` binds most loosely, so the body of a `let` is one command.

use super::{Parsed, Tokens, binder, integer, is_variable, ml};
use crate::ladder::imp::{Command, Memory, Test};
use crate::ladder::problem::Problem;
use crate::ladder::program::Body;
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Term};
use crate::ladder::value::Prim;

/// A phrase, or a configuration: `(phrase, {x -> 7, …})`.
pub fn program(tokens: &mut Tokens) -> Parsed<Body> {
    if !tokens.rest().any(|token| token == "{") || !tokens.eat("(") {
        return Ok(Body::Command(phrase(tokens)?, Memory::default()));
    }
    let phrase = phrase(tokens)?;
    tokens.expect(",")?;
    let memory = memory(tokens)?;
    tokens.expect(")")?;
    Ok(Body::Command(phrase, memory))
}

/// Commands, a lone test or a lone expression. Each has tokens that the later ones cannot have.
fn phrase(tokens: &mut Tokens) -> Parsed<Command> {
    const OF_COMMANDS: [&str; 6] = [":=", ":", ";", "skip", "if", "while"];
    const OF_TESTS: [&str; 3] = ["true", "false", "not"];
    let start = tokens.place();
    if tokens.at_end() || tokens.rest().any(|token| OF_COMMANDS.contains(&token)) {
        return commands(tokens);
    }
    let count = |wanted: &dyn Fn(&str) -> bool| tokens.rest().filter(|token| wanted(token)).count();
    let compares = |token: &str| Prim::named(token).is_some_and(Prim::is_comparison);
    // Each `let` has one `=` of its own.
    let is_test = count(&|token| OF_TESTS.contains(&token) || compares(token))
        > count(&|token| token == "let");
    let test = if is_test { disjunction(tokens)? } else { Test::Simple(ml::expression(tokens)?) };
    Ok(Command::Lone(test, tokens.since(start)))
}

fn memory(tokens: &mut Tokens) -> Parsed<Memory> {
    let (mut memory, mut names) = (Memory::default(), Vec::new());
    tokens.expect("{")?;
    while !tokens.eat("}") {
        if !names.is_empty() && !tokens.eat(",") {
            return Err(tokens.expected("`,` or `}`"));
        }
        binder(tokens, &mut names)?;
        if !tokens.eat("↦") {
            tokens.expect("->")?;
        }
        let value = ml::expression(tokens)?;
        if !value.is_value() {
            return Err(Problem::new(
                "expected an integer or a function in a memory",
                value.place(),
            ));
        }
        memory = memory.with(&names[names.len() - 1], Some(&value));
    }
    Ok(memory)
}

fn commands(tokens: &mut Tokens) -> Parsed<Command> {
    let first = deep(|| command(tokens))?;
    if tokens.eat(";") {
        Ok(Command::Sequence(first.into(), deep(|| commands(tokens))?.into()))
    } else {
        Ok(first)
    }
}

fn commands_until(tokens: &mut Tokens, closer: &str) -> Parsed<Command> {
    let inner = commands(tokens)?;
    if tokens.eat(closer) { Ok(inner) } else { Err(tokens.expected(&format!("`;` or `{closer}`"))) }
}

fn command(tokens: &mut Tokens) -> Parsed<Command> {
    let start = tokens.place();
    if tokens.eat("skip") {
        Ok(Command::Skip(start))
    } else if tokens.eat("if") {
        let test = disjunction(tokens)?;
        tokens.expect("then")?;
        let (then, otherwise) = (commands_until(tokens, "else")?, commands_until(tokens, "fi")?);
        Ok(Command::If(test, then.into(), otherwise.into(), tokens.since(start)))
    } else if tokens.eat("while") {
        let test = disjunction(tokens)?;
        tokens.expect("do")?;
        Ok(Command::While(test, commands_until(tokens, "od")?.into(), tokens.since(start)))
    } else if tokens.eat("let") {
        let (name, side) = ml::binding(tokens)?;
        Ok(Command::Let(name, side, deep(|| command(tokens))?.into(), tokens.since(start)))
    } else if tokens.eat("(") {
        commands_until(tokens, ")")
    } else {
        let name = tokens.variable().map_err(|_| tokens.expected("a command"))?;
        tokens.expect(":=")?;
        Ok(Command::Assign(name, ml::expression(tokens)?, tokens.since(start)))
    }
}

fn disjunction(tokens: &mut Tokens) -> Parsed<Test> {
    let mut left = conjunction(tokens)?;
    while tokens.eat("or") {
        left = Test::Or(left.into(), conjunction(tokens)?.into());
    }
    Ok(left)
}

fn conjunction(tokens: &mut Tokens) -> Parsed<Test> {
    let mut left = deep(|| negation(tokens))?;
    while tokens.eat("&") {
        left = Test::And(left.into(), deep(|| negation(tokens))?.into());
    }
    Ok(left)
}

fn negation(tokens: &mut Tokens) -> Parsed<Test> {
    let start = tokens.place();
    if tokens.eat("not") {
        Ok(Test::Not(deep(|| negation(tokens))?.into()))
    } else if let word @ ("true" | "false") = tokens.peek() {
        Ok(Test::Simple(Kind::Bool(word == "true").at(tokens.advance())))
    } else if tokens.peek() == "(" && !group_starts_an_expression(tokens) {
        tokens.advance();
        let inner = disjunction(tokens)?;
        tokens.expect(")")?;
        Ok(inner)
    } else {
        let left = ml::expression(tokens)?;
        let prim = tokens.language.primitive(tokens.peek());
        let prim = prim.ok_or_else(|| tokens.expected("`<`, `=` or `>`"))?;
        tokens.advance();
        let right = ml::expression(tokens)?;
        Ok(Test::Simple(Term::primitive(prim, [left, right], tokens.since(start))))
    }
}

/// Tells `(x + 1) < y` from `(x < y)`, by what follows the parentheses.
fn group_starts_an_expression(tokens: &Tokens) -> bool {
    tokens.after_group().is_some_and(|next| {
        ["(", "fun", "λ", "\\"].contains(&next)
            || tokens.language.primitive(next).is_some()
            || is_variable(next, tokens.language)
            || integer(next).is_some()
    })
}
