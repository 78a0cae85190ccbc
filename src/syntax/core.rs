//! Core: the small language that the expander produces and every engine runs.
//!
//! Invariant: a local is a de Bruijn address, so no engine looks one up by name. A clause of a
//! `lambda` and a recursive group each add one rib to the environment, even an empty one. `let` is
//! a call of a literal `lambda`. Operators and operands are evaluated from left to right.

use std::ops::Index;
use std::rc::Rc;

use super::source::Source;
use crate::runtime::heap::Lease;
use crate::runtime::primitive::Primitive;
use crate::runtime::{Arity, Global, Handle, Span};

/// One closed expression. Its nodes lie flat, so that a machine can name one by a number, and
/// dropping a deep one takes no stack.
#[derive(Debug)]
pub struct Program {
    pub nodes: Vec<Node>,
    pub constants: Vec<Handle>,
    /// Keeps the globals that the nodes name.
    pub globals: Vec<Lease>,
    /// Keeps the texts that the spans point into, once the program is loaded or waits in a library.
    pub sources: Vec<Rc<Source>>,
    pub root: NodeId,
    /// The variables that do not stand in the text, each as the body that it is bound in and its
    /// index in the rib. The debugger hides them.
    pub made_up: Vec<(NodeId, u32)>,
    /// Whether the debugger must be able to show the variables.
    pub keeps_locals: bool,
}

impl Program {
    pub fn new(
        nodes: Vec<Node>,
        constants: Vec<Handle>,
        globals: Vec<Lease>,
        root: NodeId,
    ) -> Self {
        let (sources, made_up) = Default::default();
        Program { nodes, constants, globals, sources, root, made_up, keeps_locals: false }
    }
}

/// Each node has exactly one parent, but for the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

#[derive(Clone, Debug)]
pub struct Node {
    pub expr: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Expr {
    /// An index into the program's constants.
    Constant(u32),
    /// A binding that is known to hold this primitive for ever.
    Primitive(&'static Primitive),
    Local(Address),
    /// Raises an error if the variable is unbound.
    Global(Global),
    /// Like the two forms below, it yields the unspecified value.
    SetLocal(Address, NodeId),
    /// Evaluates the operand, then raises an error if the variable is unbound.
    SetGlobal(Global, NodeId),
    Define(Global, NodeId),
    If {
        test: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    Lambda(Lambda),
    /// A recursive group: each procedure is a `Lambda` node that sees the new rib. The variables
    /// are never assigned, and each procedure reaches every other.
    Fix {
        names: Vec<Rc<str>>,
        procedures: Vec<NodeId>,
        body: NodeId,
    },
    /// Never empty.
    Sequence(Vec<NodeId>),
    Call {
        operator: NodeId,
        operands: Vec<NodeId>,
    },
}

/// The variable at `index` of the rib that lies `depth` ribs out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub depth: u32,
    pub index: u32,
}

/// A `case-lambda`: a call takes the first clause that accepts its argument count.
#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Option<Rc<str>>,
    pub clauses: Vec<Clause>,
    /// Whether its procedures are parameter objects, which `parameterize` accepts.
    pub is_parameter: bool,
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// The names serve only for listings and the debugger.
    pub parameters: Vec<Rc<str>>,
    /// Whether the last parameter takes a list of the remaining arguments.
    pub has_rest: bool,
    pub body: NodeId,
}

impl Clause {
    pub fn arity(&self) -> Arity {
        let min = self.parameters.len() - usize::from(self.has_rest);
        Arity { min, max: (!self.has_rest).then_some(min) }
    }
}

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

/// Runs one level of a recursion over syntax or core, on a fresh piece of stack if need be.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
