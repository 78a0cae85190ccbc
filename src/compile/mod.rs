//! The compiler from core to register bytecode.
//!
//! It works in four steps: `variables` finds out how each variable is used and which procedures are
//! just loops; `captures` finds what each procedure needs from outside; `generate`, with its parts
//! `bind`, `calls`, `inline` and `locals`, emits instructions; `assemble` tidies the jumps. `form` recognises
//! the calls that the first three treat specially, and `closed` tells CEK which procedures are constants.
//!
//! Invariant: the bytecode of a clause writes each register before it reads it, names no register
//! beyond its frame, and jumps backwards only by `Repeat`. The interpreter relies on all three.
//! Checked by `verify` in a debug build, under `--stress` and in the fuzzer.

#![forbid(unsafe_code)]

mod assemble;
mod bind;
mod calls;
mod captures;
mod closed;
mod form;
mod generate;
mod inline;
mod locals;
mod variables;
mod verify;

use std::rc::Rc;

use kont_abi::bytecode::Bytecode;
use kont_abi::context::CellId;
use rustc_hash::FxHashSet;

pub use closed::{Closed, closed_procedures};
pub use verify::verify;

use crate::runtime::primitive::Primitive;
use crate::runtime::{Runtime, Span, Stop, Value};
use crate::syntax::core::{Address, Expr, NodeId, Program};

/// A compiled program, not yet linked. Its first lambda takes no arguments and runs it.
#[derive(Default)]
pub struct Compiled {
    pub lambdas: Vec<Lambda>,
    /// The cells that are to hold the one closure of a lambda that captures nothing.
    pub closures: Vec<(CellId, usize)>,
}

#[derive(Default)]
pub struct Lambda {
    pub name: Option<Rc<str>>,
    /// The flat environment: each slot's name, and its de Bruijn address from the `lambda`.
    pub captured: Vec<(Rc<str>, Address)>,
    pub clauses: Vec<Clause>,
    /// Whether the program can get hold of a closure, and so compare it with `eq?`.
    pub escapes: bool,
    pub is_parameter: bool,
}

pub struct Clause {
    pub bytecode: Bytecode,
    /// For each slot, its place and what it links to.
    pub spans: Vec<Span>,
    pub links: Vec<LinkTarget>,
    pub parameters: Vec<Rc<str>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum LinkTarget {
    None,
    Primitive(&'static Primitive),
    Lambda(usize),
    Clause { lambda: usize, clause: usize },
}

/// Gives a constant a cell that lives as long as the bytecode.
pub type NewCell<'a> = &'a dyn Fn(Value) -> Result<CellId, Stop>;

/// A place, and why the program cannot be compiled there: mostly a limit that it passes.
pub type Refusal = (Span, String);

/// The `lambda`s that get no frame of their own: those of `let`, and the loops.
pub fn frameless_lambdas(program: &Program) -> FxHashSet<NodeId> {
    let bindings = program.nodes.iter().filter_map(|node| match &node.expr {
        Expr::Call { operator, operands } => form::binding(program, *operator, operands),
        _ => None,
    });
    let labels = variables::analyse(program).all.into_iter().filter(|variable| variable.is_label);
    bindings.map(|binding| binding.lambda).chain(labels.filter_map(|label| label.lambda)).collect()
}

/// For a program that is one `lambda`: whether each of its parameters is read, and is assigned.
pub fn parameter_uses(program: &Program) -> impl Iterator<Item = (bool, bool)> + use<> {
    let outermost = variables::analyse(program).all.into_iter().take_while(|it| it.level == 0);
    outermost.map(|variable| (variable.escapes, variable.assigned))
}

pub fn compile(rt: &Runtime, program: &Program, new_cell: NewCell) -> Result<Compiled, Refusal> {
    let mut variables = variables::analyse(program);
    let captures = captures::analyse(program, &mut variables);
    generate::Generator::new(rt, program, &variables, &captures, new_cell).run()
}
