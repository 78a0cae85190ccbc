//! The compiler to SECD code, and the compact listing of that code.
//!
//! The machine finds a variable by its de Bruijn index. Names stay in the code only so that the
//! decompiler can give them back.

use std::rc::Rc;

use super::debruijn::Scope;
use crate::ladder::integer::Integer;
use crate::ladder::shared::{Shared, deep};
use crate::ladder::substitute::{Supply, rename_binders};
use crate::ladder::term::{Kind, Name, Names, Place, Term};
use crate::ladder::text::Text;
use crate::ladder::value::Prim;

pub type Block = Shared<Vec<Instruction>>;

/// Each with its spelling in the compact listing.
#[derive(Clone)]
pub enum Instruction {
    /// `i`: push slot `i` of the environment.
    Ld(usize, Place),
    /// `'7`, `true`, `+`: push a constant.
    Ldc(Constant, Place),
    /// `(c)`, or `2(c)` for two parameters: push a closure.
    Ldf(Lambda),
    /// `A`, or `A2` for two operands: call.
    App(usize, Place),
    /// `R`: give the top of the stack to the caller.
    Ret(Place),
    /// `{t | f}`: pop a boolean, and put one of the blocks before the rest of the code.
    Sel(Block, Block, Place),
    /// `rec{(c) … | b}`: call `b` with the functions bound, each seeing all of them.
    Rec(Names, Rc<[Lambda]>, Block, Place),
    /// `?x`: fail.
    Unbound(Name, Place),
}

#[derive(Clone)]
pub enum Constant {
    Int(Integer),
    Bool(bool),
    Prim(Prim),
    CallCc,
}

#[derive(Clone)]
pub struct Lambda {
    pub parameters: Names,
    pub body: Block,
    /// Its number in its recursive group, if it has one.
    pub member: Option<usize>,
    place: Place,
}

impl Instruction {
    /// Of the term that it was compiled from.
    pub fn place(&self) -> Place {
        use Instruction::*;
        match self {
            Ld(_, place) | Ldc(_, place) | Ldf(Lambda { place, .. }) | App(_, place) => *place,
            Ret(place) | Sel(.., place) | Rec(.., place) | Unbound(_, place) => *place,
        }
    }
}

pub fn compile(program: &Term) -> Block {
    let mut supply = Supply::beside(program);
    let mut unlike_free = |x: &Name| if program.has_free(x) { supply.fresh(x) } else { x.clone() };
    block(&rename_binders(program, &mut unlike_free), &Scope::default(), None)
}

fn block(term: &Term, scope: &Scope, last: Option<Instruction>) -> Block {
    let mut code = Vec::new();
    emit(term, scope, &mut code);
    code.extend(last);
    Shared::new(code)
}

fn lambda(term: &Term, member: Option<usize>, scope: &Scope) -> Lambda {
    let Kind::Lambda(parameters, body) = term.kind() else {
        unreachable!("the term is a function")
    };
    Lambda {
        parameters: parameters.clone(),
        body: block(body, &scope.under(parameters), Some(Instruction::Ret(body.place()))),
        member,
        place: term.place(),
    }
}

fn emit(term: &Term, scope: &Scope, code: &mut Vec<Instruction>) {
    let place = term.place();
    deep(|| {
        let last = match term.kind() {
            Kind::Int(n) => Instruction::Ldc(Constant::Int(n.clone()), place),
            Kind::Bool(truth) => Instruction::Ldc(Constant::Bool(*truth), place),
            Kind::Prim(prim) => Instruction::Ldc(Constant::Prim(*prim), place),
            Kind::CallCc => Instruction::Ldc(Constant::CallCc, place),
            Kind::Var(name) => match scope.index(name) {
                Some(index) => Instruction::Ld(index, place),
                None => Instruction::Unbound(name.clone(), place),
            },
            Kind::Lambda(..) => Instruction::Ldf(lambda(term, None, scope)),
            Kind::App(_, operands) => {
                term.children().into_iter().for_each(|part| emit(part, scope, code));
                Instruction::App(operands.len(), place)
            }
            Kind::If(test, then, otherwise) => {
                emit(test, scope, code);
                Instruction::Sel(block(then, scope, None), block(otherwise, scope, None), place)
            }
            Kind::Let(names, sides, body) => {
                return emit(&Term::let_as_call(names, sides, body, place), scope, code);
            }
            Kind::Letrec(names, functions, body) => {
                let inner = scope.under(names);
                let functions = (0..)
                    .zip(functions)
                    .map(|(member, f)| lambda(f, Some(member), &inner))
                    .collect();
                Instruction::Rec(
                    names.clone(),
                    functions,
                    block(body, &inner, Some(Instruction::Ret(body.place()))),
                    place,
                )
            }
            Kind::Defined(..) | Kind::Continuation(_) | Kind::Thunk(_) | Kind::Hole => {
                unreachable!("no program holds these")
            }
        };
        code.push(last);
    });
}

pub fn listing(code: &[Instruction]) -> String {
    let mut out = String::new();
    write_block(code, &mut out);
    out
}

/// The listing, as far as a trace has room for it.
pub fn show_code<'a>(code: impl IntoIterator<Item = &'a Instruction>) -> Text {
    let listings = code.into_iter().map(|instruction| listing(std::slice::from_ref(instruction)));
    Text::list("[", listings, " ", "]")
}

fn write_block(code: &[Instruction], out: &mut String) {
    for (index, instruction) in code.iter().enumerate() {
        *out += if index == 0 { "" } else { " " };
        deep(|| write(instruction, out));
    }
}

fn write(instruction: &Instruction, out: &mut String) {
    let unless_one = |count: usize| if count == 1 { String::new() } else { count.to_string() };
    match instruction {
        Instruction::Ld(index, _) => *out += &index.to_string(),
        Instruction::Ldc(Constant::Int(n), _) => *out += &format!("'{n}"),
        Instruction::Ldc(Constant::Bool(truth), _) => *out += &truth.to_string(),
        Instruction::Ldc(Constant::Prim(prim), _) => *out += prim.name(),
        Instruction::Ldc(Constant::CallCc, _) => *out += "call/cc",
        Instruction::Ldf(Lambda { parameters, body, .. }) => {
            *out += &format!("{}(", unless_one(parameters.len()));
            write_block(body, out);
            *out += ")";
        }
        Instruction::App(count, _) => *out += &format!("A{}", unless_one(*count)),
        Instruction::Ret(_) => *out += "R",
        Instruction::Sel(then, otherwise, _) => {
            *out += "{";
            write_block(then, out);
            *out += " | ";
            write_block(otherwise, out);
            *out += "}";
        }
        Instruction::Rec(_, functions, body, _) => {
            *out += "rec{";
            write_block(&functions.iter().cloned().map(Instruction::Ldf).collect::<Vec<_>>(), out);
            *out += " | ";
            write_block(body, out);
            *out += "}";
        }
        Instruction::Unbound(name, _) => *out += &format!("?{name}"),
    }
}
