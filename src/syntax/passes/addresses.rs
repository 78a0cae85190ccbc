//! The last pass: each local variable becomes a de Bruijn address, and each literal a heap value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tree::{self, Term, TermId, Tree};
use crate::runtime::heap::Lease;
use crate::runtime::{Global, Handle, Runtime, Value};
use crate::syntax::binding::Variable;
use crate::syntax::convert::to_value;
use crate::syntax::core::{Address, Clause, Expr, Lambda, Node, NodeId, Program, deeper};
use crate::syntax::datum::Syntax;

pub fn lower(rt: &Runtime, tree: Tree, root: TermId) -> Program {
    let (nodes, constants, globals, pool, homes, made_up) = Default::default();
    let mut lowering =
        Lowering { rt, tree, nodes, constants, globals, pool, homes, ribs: 0, made_up };
    let root = lowering.term(root);
    let globals = lowering.globals.into_values().collect();
    let program = Program::new(lowering.nodes, lowering.constants, globals, root);
    Program { made_up: lowering.made_up, ..program }
}

struct Lowering<'h> {
    rt: &'h Runtime,
    tree: Tree,
    nodes: Vec<Node>,
    constants: Vec<Handle>,
    globals: FxHashMap<Global, Lease>,
    pool: FxHashMap<Value<'h>, u32>,
    /// Each variable's rib, counted from the outermost, and its index there.
    homes: FxHashMap<Variable, (u32, u32)>,
    ribs: u32,
    made_up: Vec<(NodeId, u32)>,
}

impl<'h> Lowering<'h> {
    fn term(&mut self, id: TermId) -> NodeId {
        let (expr, span) = (deeper(|| self.expr(id)), self.tree.span(id));
        self.nodes.push(Node { expr, span });
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn terms(&mut self, terms: Vec<TermId>) -> Vec<NodeId> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    fn expr(&mut self, id: TermId) -> Expr {
        match self.tree.take(id) {
            Term::Quote(datum) => {
                self.constant(to_value(self.rt, &Syntax::new(datum, self.tree.span(id))))
            }
            Term::Unspecified => self.constant(Value::UNSPECIFIED),
            Term::Uninitialised => self.constant(Value::UNBOUND),
            Term::Primitive(primitive) => Expr::Primitive(primitive),
            Term::Reference(variable) => match self.global(&variable) {
                Some(global) => Expr::Global(global),
                None => Expr::Local(self.address(&variable)),
            },
            Term::Assign(variable, value) => match self.global(&variable) {
                Some(global) => Expr::SetGlobal(global, self.term(value)),
                None => Expr::SetLocal(self.address(&variable), self.term(value)),
            },
            Term::Define(variable, value) => {
                let global = self.global(&variable).expect("only a global is defined");
                Expr::Define(global, self.term(value))
            }
            Term::If(parts) => {
                let [test, then, otherwise] = parts.map(|part| self.term(part));
                Expr::If { test, then, otherwise }
            }
            Term::Lambda { name, clauses, is_parameter } => {
                let clauses = clauses.into_iter().map(|clause| self.clause(clause)).collect();
                Expr::Lambda(Lambda { name, clauses, is_parameter })
            }
            Term::Sequence(terms) => self.sequence(terms),
            Term::Call(operator, operands) => {
                Expr::Call { operator: self.term(operator), operands: self.terms(operands) }
            }
            Term::Fix { variables, procedures, body } => {
                let names = self.open_rib(&variables);
                let (procedures, body) = (self.terms(procedures), self.term(body));
                self.close_rib(&variables, body);
                Expr::Fix { names, procedures, body }
            }
            Term::Letrec { .. } => unreachable!("an earlier pass has removed it"),
        }
    }

    /// `None` for a local.
    fn global(&mut self, variable: &Variable) -> Option<Global> {
        let lease = variable.global.as_ref()?;
        self.globals.insert(Global(lease.cell()), lease.clone());
        Some(Global(lease.cell()))
    }

    /// Nested sequences become one.
    fn sequence(&mut self, mut pending: Vec<TermId>) -> Expr {
        let mut nodes = Vec::new();
        pending.reverse();
        while let Some(term) = pending.pop() {
            match &self.tree[term] {
                Term::Sequence(inner) => pending.extend(inner.iter().rev()),
                _ => nodes.push(self.term(term)),
            }
        }
        Expr::Sequence(nodes)
    }

    fn clause(&mut self, tree::Clause { formals, body }: tree::Clause) -> Clause {
        let parameters = self.open_rib(&formals.variables);
        let body = self.term(body);
        self.close_rib(&formals.variables, body);
        Clause { parameters, has_rest: formals.has_rest, body }
    }

    /// Gives the names of the variables.
    fn open_rib(&mut self, variables: &[Variable]) -> Vec<Rc<str>> {
        self.ribs += 1;
        let names = variables.iter().map(|variable| variable.name.clone()).collect();
        self.homes.extend(variables.iter().cloned().zip((0..).map(|index| (self.ribs, index))));
        names
    }

    fn close_rib(&mut self, variables: &[Variable], body: NodeId) {
        self.ribs -= 1;
        let made_up = (0..).zip(variables).filter(|(_, variable)| !variable.is_written.get());
        self.made_up.extend(made_up.map(|(index, _)| (body, index)));
    }

    fn address(&self, variable: &Variable) -> Address {
        let (rib, index) = self.homes[variable];
        Address { depth: self.ribs - rib, index }
    }

    fn constant(&mut self, value: Value<'h>) -> Expr {
        Expr::Constant(*self.pool.entry(value).or_insert_with(|| {
            self.constants.push(self.rt.handle(value));
            self.constants.len() as u32 - 1
        }))
    }
}
