//! `stack`: instructions separated by white space or `;`, their mnemonics in any letter case. A
//! program that starts with a number is bytes.

use super::{Parsed, Tokens, binder, integer};
use crate::ladder::term::{Name, Place};
use crate::ladder::translate::bytes::Bytecode;
use crate::ladder::translate::disassemble::disassemble;
use crate::ladder::translate::stack::{Instruction, OPERATORS};
use crate::ladder::value::Prim;

pub fn program(tokens: &mut Tokens) -> Parsed<Bytecode> {
    let byte =
        |tokens: &mut Tokens| operand(tokens, "a byte, from 0 to 255", |word| word.parse().ok());
    Bytecode::assemble(match integer(tokens.peek()) {
        Some(_) => disassemble(&all(tokens, byte)?)?,
        None => all(tokens, instruction)?,
    })
}

/// One item or more, each with its place, up to the end.
fn all<T>(tokens: &mut Tokens, item: impl Fn(&mut Tokens) -> Parsed<T>) -> Parsed<Vec<(T, Place)>> {
    let mut items = Vec::new();
    while items.is_empty() || !tokens.at_end() {
        let start = tokens.place();
        items.push((item(tokens)?, tokens.since(start)));
        tokens.eat(";");
    }
    Ok(items)
}

fn instruction(tokens: &mut Tokens) -> Parsed<Instruction> {
    let unknown = tokens.expected("an instruction");
    let mnemonic = tokens.peek().to_ascii_uppercase();
    tokens.advance();
    Ok(match mnemonic.as_str() {
        "PUSH" => operand(tokens, "an integer, `true` or `false`", |word| {
            let truth = word.to_ascii_lowercase().parse().ok().map(Instruction::PushBool);
            truth.or_else(|| integer(word).map(Instruction::Push))
        })?,
        "PRIM" => Instruction::Prim(operand(tokens, "a primitive such as `+`", Prim::named)?),
        "ASSIGN" => Instruction::Assign(tokens.variable()?),
        "LOOKUP" => Instruction::Lookup(tokens.variable()?),
        "FUN" if tokens.at_variable() => {
            let parameter = tokens.variable()?;
            Instruction::Fun(count(tokens)?, [parameter].into())
        }
        "FUN" => Instruction::Fun(count(tokens)?, [tokens.variable()?].into()),
        "FUNN" => Instruction::Fun(count(tokens)?, counted_names(tokens)?.into()),
        "REC" => Instruction::Rec(counted_names(tokens)?.into()),
        "CALL" => Instruction::Call(1),
        "CALLN" => Instruction::Call(count(tokens)?),
        "RETURN" => Instruction::Return,
        "SKIP" => Instruction::Skip(count(tokens)?),
        "UNLESS" => Instruction::Unless(count(tokens)?),
        other => {
            let operator = OPERATORS.iter().position(|(mnemonic, ..)| *mnemonic == other);
            Instruction::Operator(operator.ok_or(unknown)?)
        }
    })
}

fn operand<T>(tokens: &mut Tokens, wanted: &str, read: impl Fn(&str) -> Option<T>) -> Parsed<T> {
    let operand = read(tokens.peek()).ok_or_else(|| tokens.expected(wanted))?;
    tokens.advance();
    Ok(operand)
}

fn count(tokens: &mut Tokens) -> Parsed<usize> {
    operand(tokens, "a count", |word| word.parse::<u32>().ok().map(|count| count as usize))
}

fn counted_names(tokens: &mut Tokens) -> Parsed<Vec<Name>> {
    let mut names = Vec::new();
    (0..count(tokens)?).try_for_each(|_| binder(tokens, &mut names))?;
    Ok(names)
}
