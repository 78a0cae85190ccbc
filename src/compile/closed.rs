//! Finds the procedures that capture nothing but constants.
//!
//! Every evaluation of such a `lambda` gives the same procedure, on every engine. The generator gets
//! there by itself, as it binds the variables; CEK asks here.
//!
//! A constant is a literal, a primitive, such a procedure, or a variable that `let` or a recursive
//! group binds to a constant, and that nothing assigns.

use super::captures::{self, Captures};
use super::form::{self, LetValues};
use super::variables::{self, Variables};
use crate::syntax::core::{Address, Expr, NodeId, Program, deeper};

/// For each node that is a closed `lambda` or a closed recursive group: the constants that it names,
/// by their addresses from just outside it.
pub type Closed = Vec<Option<Box<[Address]>>>;

struct Analysis<'a> {
    program: &'a Program,
    variables: &'a Variables,
    captures: &'a Captures,
    is_constant: Vec<bool>,
    closed: Closed,
}

pub fn closed_procedures(program: &Program) -> Closed {
    let mut variables = variables::analyse(program);
    let captures = captures::analyse(program, &mut variables);
    let mut analysis = Analysis {
        program,
        variables: &variables,
        captures: &captures,
        is_constant: vec![false; variables.all.len()],
        closed: vec![None; program.nodes.len()],
    };
    analysis.visit(program.root);
    analysis.closed
}

impl Analysis<'_> {
    /// Says whether the `lambda` or the group is closed. A label has no entry, and needs none.
    fn close(&mut self, node: NodeId) -> bool {
        let is_closed = |free: &&Vec<usize>| free.iter().all(|&var| self.is_constant[var]);
        let Some(free) = self.captures.get(&node).filter(is_closed) else { return false };
        let addresses = free.iter().map(|&var| self.variables.address(var, node));
        self.closed[node.0 as usize] = Some(addresses.collect());
        true
    }

    fn visit_all(&mut self, nodes: &[NodeId]) {
        nodes.iter().for_each(|&node| _ = self.visit(node));
    }

    /// Says whether the node is a constant.
    fn visit(&mut self, node: NodeId) -> bool {
        deeper(|| self.visit_expr(node))
    }

    fn visit_expr(&mut self, node: NodeId) -> bool {
        match &self.program[node].expr {
            Expr::Constant(_) | Expr::Primitive(_) => return true,
            Expr::Local(_) => return self.is_constant[self.variables.of(node)],
            Expr::Lambda(lambda) => {
                lambda.clauses.iter().for_each(|clause| _ = self.visit(clause.body));
                return self.close(node);
            }
            Expr::Global(_) => {}
            Expr::SetLocal(_, value) | Expr::SetGlobal(_, value) | Expr::Define(_, value) => {
                self.visit(*value);
            }
            &Expr::If { test, then, otherwise } => self.visit_all(&[test, then, otherwise]),
            Expr::Sequence(nodes) => self.visit_all(nodes),
            Expr::Fix { procedures, body, .. } => {
                let (first, is_closed) = (self.variables.of(node), self.close(node));
                self.is_constant[first..first + procedures.len()].fill(is_closed);
                self.visit_all(procedures);
                self.visit(*body);
            }
            Expr::Call { operator, operands } => self.call(*operator, operands),
        }
        false
    }

    fn call(&mut self, operator: NodeId, operands: &[NodeId]) {
        match form::binding(self.program, operator, operands) {
            Some(binding) if matches!(binding.source, LetValues::Operands(_)) => {
                for (var, &operand) in (self.variables.of(operator)..).zip(operands) {
                    self.is_constant[var] =
                        self.visit(operand) && !self.variables.all[var].assigned;
                }
                self.visit(binding.clause.body);
            }
            _ => {
                self.visit(operator);
                self.visit_all(operands);
            }
        }
    }
}
