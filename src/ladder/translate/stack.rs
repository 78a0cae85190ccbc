//! The stack machine's instructions, with names, and the compiler from terms to them.
//!
//! An operator's first operand, and a call's function, end on top: the code runs right to left.

use std::fmt;

use dashu_int::IBig;

use super::bytes::Bytecode;
use crate::ladder::problem::Problem;
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Names, Place, Term};
use crate::ladder::value::Prim;

/// The instructions that pop m, then n, and push `m op n`: mnemonic, primitive and opcode.
pub const OPERATORS: [(&str, Prim, u8); 9] = [
    ("ADD", Prim::Add, 1),
    ("SUB", Prim::Sub, 2),
    ("MUL", Prim::Mul, 3),
    ("DIV", Prim::Div, 4),
    ("LT", Prim::Less, 11),
    ("LE", Prim::AtMost, 12),
    ("EQ", Prim::Equal, 13),
    ("GE", Prim::AtLeast, 14),
    ("GT", Prim::Greater, 15),
];

/// Lengths count instructions.
#[derive(Clone, PartialEq)]
pub enum Instruction {
    Push(IBig),
    PushBool(bool),
    /// Push a primitive as a value.
    Prim(Prim),
    /// A row of [`OPERATORS`].
    Operator(usize),
    Assign(Name),
    Lookup(Name),
    /// Push a closure of the next so many instructions, and skip them.
    Fun(usize, Names),
    /// Bind each name to one of the functions that follow, which see all the names; skip them.
    Rec(Names),
    /// With the number of operands.
    Call(usize),
    Return,
    Skip(usize),
    /// Pop a boolean, and skip if it is false.
    Unless(usize),
}

pub type Listing = Vec<(Instruction, Place)>;

/// How `let` is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lets {
    /// As a call, whose return ends the binding.
    Call,
    /// As `ASSIGN`. This is wrong: the binding lasts until the function around it returns.
    Assign,
}

impl Instruction {
    /// The names that it binds or looks up.
    pub fn names(&self) -> Names {
        match self {
            Instruction::Assign(name) | Instruction::Lookup(name) => [name.clone()].into(),
            Instruction::Fun(_, names) | Instruction::Rec(names) => names.clone(),
            _ => Names::default(),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let counted =
            |names: &Names| names.iter().fold(names.len().to_string(), |all, x| all + " " + x);
        match self {
            Instruction::Push(n) => write!(out, "PUSH {n}"),
            Instruction::PushBool(truth) => write!(out, "PUSH {truth}"),
            Instruction::Prim(prim) => write!(out, "PRIM {}", prim.name()),
            Instruction::Operator(row) => out.write_str(OPERATORS[*row].0),
            Instruction::Assign(name) => write!(out, "ASSIGN {name}"),
            Instruction::Lookup(name) => write!(out, "LOOKUP {name}"),
            Instruction::Fun(length, names) if names.len() == 1 => {
                write!(out, "FUN {length} {}", names[0])
            }
            Instruction::Fun(length, names) => write!(out, "FUNN {length} {}", counted(names)),
            Instruction::Rec(names) => write!(out, "REC {}", counted(names)),
            Instruction::Call(1) => out.write_str("CALL"),
            Instruction::Call(count) => write!(out, "CALLN {count}"),
            Instruction::Return => out.write_str("RETURN"),
            Instruction::Skip(length) => write!(out, "SKIP {length}"),
            Instruction::Unless(length) => write!(out, "UNLESS {length}"),
        }
    }
}

/// One instruction a line, with a function's body indented.
pub fn listing(code: &[(Instruction, Place)]) -> String {
    const DEEPEST: usize = 30;
    let mut ends = Vec::new();
    let lines = code.iter().enumerate().map(|(number, (instruction, _))| {
        while ends.pop_if(|end| *end < number).is_some() {}
        let line = format!("{}{instruction}", "  ".repeat(ends.len().min(DEEPEST)));
        if let Instruction::Fun(length, _) = instruction {
            ends.push(number + length);
        }
        line
    });
    lines.collect::<Vec<_>>().join("\n")
}

pub fn bytecode(program: &Term, lets: Lets) -> Result<Bytecode, Problem> {
    let mut code = Listing::new();
    emit(program, lets, &mut code)?;
    // The assembler has nothing else to object to in compiled code.
    Bytecode::assemble(code).map_err(|problem| {
        let message = "`ASSIGN` cannot stand for a `let` in one branch of an `if`";
        let advice =
            "the binding would leak on one path only, and bytes find a variable by a fixed index";
        Problem::new(message, problem.place).with_help(advice)
    })
}

/// Emits what `body` emits, after an instruction that holds its length.
fn measured(
    head: impl FnOnce(usize) -> Instruction,
    place: Place,
    code: &mut Listing,
    body: impl FnOnce(&mut Listing) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let at = code.len();
    code.push((Instruction::Skip(0), place));
    body(code)?;
    code[at].0 = head(code.len() - at - 1);
    Ok(())
}

pub fn emit(term: &Term, lets: Lets, code: &mut Listing) -> Result<(), Problem> {
    let place = term.place();
    let returning = |body: &Term, code: &mut Listing| {
        emit(body, lets, code).map(|()| code.push((Instruction::Return, place)))
    };
    deep(|| {
        let last = match term.kind() {
            Kind::Int(n) => Instruction::Push(IBig::clone(n)),
            Kind::Bool(truth) => Instruction::PushBool(*truth),
            Kind::Prim(prim) => Instruction::Prim(*prim),
            Kind::Var(name) => Instruction::Lookup(name.clone()),
            Kind::Lambda(names, body) => {
                return measured(
                    |n| Instruction::Fun(n, names.clone()),
                    place,
                    code,
                    |code| returning(body, code),
                );
            }
            Kind::App(operator, operands) => {
                operands.iter().rev().try_for_each(|operand| emit(operand, lets, code))?;
                let is_operator = |(_, prim, _): &(_, Prim, _)| matches!(operator.kind(), Kind::Prim(p) if p == prim);
                match OPERATORS.iter().position(is_operator).filter(|_| operands.len() == 2) {
                    Some(row) => Instruction::Operator(row),
                    None => {
                        emit(operator, lets, code).map(|()| Instruction::Call(operands.len()))?
                    }
                }
            }
            Kind::If(test, then, otherwise) => {
                emit(test, lets, code)?;
                // The skip at the end of the first branch is passed over with it.
                measured(
                    |n| Instruction::Unless(n + 1),
                    place,
                    code,
                    |code| emit(then, lets, code),
                )?;
                return measured(Instruction::Skip, place, code, |code| {
                    emit(otherwise, lets, code)
                });
            }
            Kind::Let(names, sides, body) if lets == Lets::Assign => {
                sides.iter().rev().try_for_each(|side| emit(side, lets, code))?;
                code.extend(names.iter().map(|name| (Instruction::Assign(name.clone()), place)));
                return emit(body, lets, code);
            }
            // Both run as calls, since a binding lasts until its function returns.
            Kind::Let(names, sides, body) => {
                return emit(&Term::let_as_call(names, sides, body, place), lets, code);
            }
            Kind::Letrec(names, functions, body) => {
                measured(
                    |n| Instruction::Fun(n, Names::default()),
                    place,
                    code,
                    |code| {
                        code.push((Instruction::Rec(names.clone()), place));
                        functions.iter().try_for_each(|function| emit(function, lets, code))?;
                        returning(body, code)
                    },
                )?;
                Instruction::Call(0)
            }
            _ => return Err(Problem::new("the stack machine lacks call/cc", place)),
        };
        code.push((last, place));
        Ok(())
    })
}
