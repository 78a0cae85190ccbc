//! Finds the free variables of each procedure, and the assigned variables that need a box.
//!
//! An assigned variable needs one if a closure captures it, and also if it is used after a call:
//! the call's continuation may be entered twice, and both entries must share the variable. The
//! walk follows the order of the generated code, in which only loops jump backwards.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{self, LetValues};
use super::variables::{VarId, Variables};
use crate::runtime::primitive::Action;
use crate::syntax::core::{Expr, NodeId, Program, deeper};

/// The free variables, in order of first use, of each `lambda` or recursive group that is no label.
pub type Captures = FxHashMap<NodeId, Vec<VarId>>;

#[derive(Default)]
struct Procedure {
    free: Vec<VarId>,
    is_free: FxHashSet<VarId>,
    /// How many calls that return have been passed.
    calls: usize,
    /// Each use of an assigned variable so far.
    assigned_uses: Vec<VarId>,
}

struct Analysis<'a> {
    program: &'a Program,
    variables: &'a mut Variables,
    /// For each variable in scope: how many procedures surround it, and the calls before it.
    bound: Vec<(usize, usize)>,
    open: Vec<Procedure>,
    captures: Captures,
}

pub fn analyse(program: &Program, variables: &mut Variables) -> Captures {
    let (bound, open) = (vec![(0, 0); variables.all.len()], vec![Procedure::default()]);
    let mut analysis = Analysis { program, variables, bound, open, captures: Captures::default() };
    analysis.visit(program.root, true);
    analysis.captures
}

impl Analysis<'_> {
    fn current(&mut self) -> &mut Procedure {
        self.open.last_mut().expect("the program itself is open")
    }

    fn bind(&mut self, first: VarId, count: usize) {
        let place = (self.open.len(), self.current().calls);
        self.bound[first..first + count].fill(place);
    }

    fn touch(&mut self, var: VarId) {
        let (depth, calls) = self.bound[var];
        for procedure in self.open[depth..].iter_mut().rev() {
            if !procedure.is_free.insert(var) {
                break;
            }
            procedure.free.push(var);
        }
        self.variables.all[var].is_captured |= depth != self.open.len();
        if self.variables.all[var].assigned {
            self.variables.all[var].boxed |=
                depth != self.open.len() || calls != self.current().calls;
            self.current().assigned_uses.push(var);
        }
    }

    fn visit(&mut self, node: NodeId, tail: bool) {
        deeper(|| self.visit_expr(node, tail));
    }

    fn visit_expr(&mut self, node: NodeId, tail: bool) {
        match &self.program[node].expr {
            Expr::Constant(_) | Expr::Primitive(_) | Expr::Global(_) => {}
            Expr::Local(_) => self.touch(self.variables.of(node)),
            Expr::SetLocal(_, value) => {
                self.visit(*value, false);
                self.touch(self.variables.of(node));
            }
            Expr::SetGlobal(_, value) | Expr::Define(_, value) => self.visit(*value, false),
            Expr::If { test, then, otherwise } => {
                self.visit(*test, false);
                self.visit(*then, tail);
                self.visit(*otherwise, tail);
            }
            Expr::Sequence(nodes) => {
                for (at, &node) in nodes.iter().enumerate() {
                    self.visit(node, tail && at + 1 == nodes.len());
                }
            }
            Expr::Lambda(_) => self.group(node, &[node]),
            Expr::Fix { procedures, body, .. } => {
                let first = self.variables.of(node);
                self.bind(first, procedures.len());
                if self.variables.all[first].is_label {
                    self.visit(*body, tail);
                    self.label(procedures[0], tail, true);
                } else {
                    self.group(node, procedures);
                    let own = first..first + procedures.len();
                    self.captures.entry(node).or_default().retain(|var| !own.contains(var));
                    self.visit(*body, tail);
                }
            }
            Expr::Call { operator, operands } => self.call(*operator, operands, tail),
        }
    }

    fn group(&mut self, node: NodeId, lambdas: &[NodeId]) {
        self.open.push(Procedure::default());
        for &node in lambdas {
            let mut first = self.variables.of(node);
            for clause in &form::as_lambda(self.program, node).expect("a lambda").clauses {
                self.bind(first, clause.parameters.len());
                self.visit(clause.body, true);
                first += clause.parameters.len();
            }
        }
        self.captures.insert(node, self.open.pop().expect("just pushed").free);
    }

    fn label(&mut self, node: NodeId, tail: bool, loops: bool) {
        let clause = &form::as_lambda(self.program, node).expect("a lambda").clauses[0];
        let first = self.variables.of(node);
        let (calls, uses) = (self.current().calls, self.current().assigned_uses.len());
        self.bind(first, clause.parameters.len());
        self.visit(clause.body, tail);
        // In a loop, a use comes after every call. The loop's own variables are fresh each turn.
        if loops && self.current().calls != calls {
            let level = self.variables.levels[node.0 as usize];
            for &var in &self.open[self.open.len() - 1].assigned_uses[uses..] {
                let variable = &mut self.variables.all[var];
                variable.boxed |= variable.level < level;
            }
        }
    }

    fn call(&mut self, operator: NodeId, operands: &[NodeId], tail: bool) {
        if let Some(binding) = form::binding(self.program, operator, operands) {
            let first = self.variables.of(binding.lambda);
            let mut labels = Vec::new();
            match binding.source {
                LetValues::Operands(operands) => {
                    for (var, &operand) in (first..).zip(operands) {
                        match self.variables.all[var].is_label {
                            true => labels.push(operand),
                            false => self.visit(operand, false),
                        }
                    }
                }
                LetValues::Values(operand) => self.visit(operand, false),
                LetValues::Continuation => {}
            }
            self.bind(first, binding.clause.parameters.len());
            self.visit(binding.clause.body, tail);
            labels.into_iter().for_each(|label| self.label(label, tail, false));
            return;
        }
        let is_call = match self.program[operator].expr {
            Expr::Local(_) => !self.variables.all[self.variables.of(operator)].is_label,
            Expr::Primitive(primitive) => matches!(primitive.action, Action::Control(_)),
            _ => true,
        };
        if is_call {
            self.visit(operator, false);
        }
        operands.iter().for_each(|&operand| self.visit(operand, false));
        self.current().calls += usize::from(is_call && !tail);
    }
}
