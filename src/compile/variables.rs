//! Numbers the variables of a program, and finds out how each is used.
//!
//! A procedure is a *label* when every use of it is a call that has the same continuation as the
//! form that binds it. Such a call is a jump, and needs no frame and no closure. Continuations are
//! numbered, and a label's body joins the continuation of its binding form, so that an inner loop
//! may jump to an outer one.

use std::rc::Rc;

use super::form::{self, LetValues};
use crate::syntax::core::{Address, Expr, Lambda, NodeId, Program, deeper};

pub type VarId = usize;

pub struct Variable {
    pub name: Rc<str>,
    /// How many ribs lie outside its own, and its index in that one.
    pub level: u32,
    pub index: u32,
    pub assigned: bool,
    /// Set by `captures`, for an assigned variable that cannot live in a register.
    pub boxed: bool,
    /// Set by `captures`, if another procedure names it.
    pub is_captured: bool,
    /// The `lambda` that it is bound to.
    pub lambda: Option<NodeId>,
    /// Whether it has a use that is not a call of one of that lambda's plain clauses.
    pub escapes: bool,
    pub is_label: bool,
    /// The continuation of each of those calls.
    calls: Vec<usize>,
}

pub struct Variables {
    pub all: Vec<Variable>,
    /// For a node that reads or assigns a local, its variable. For a `Fix` or a `lambda`, the
    /// first that it binds; the others, and those of further clauses, follow.
    of_node: Vec<VarId>,
    /// How many ribs surround each `lambda`.
    pub levels: Vec<u32>,
}

impl Variables {
    pub fn of(&self, node: NodeId) -> VarId {
        self.of_node[node.0 as usize]
    }

    /// The variable's address from just outside a `lambda` or a recursive group.
    pub fn address(&self, var: VarId, from: NodeId) -> Address {
        let Variable { level, index, .. } = self.all[var];
        Address { depth: self.levels[from.0 as usize].saturating_sub(level + 1), index }
    }

    /// The lambda that the variable always holds.
    pub fn known(&self, var: VarId) -> Option<NodeId> {
        self.all[var].lambda.filter(|_| !self.all[var].assigned)
    }
}

struct Analysis<'p> {
    program: &'p Program,
    variables: Variables,
    /// The first variable of each rib in scope.
    ribs: Vec<VarId>,
    /// A union-find forest of continuations.
    joined: Vec<usize>,
}

pub fn analyse(program: &Program) -> Variables {
    let nodes = program.nodes.len();
    let variables = Variables { all: Vec::new(), of_node: vec![0; nodes], levels: vec![0; nodes] };
    let mut analysis = Analysis { program, variables, ribs: Vec::new(), joined: Vec::new() };
    analysis.operand(program.root);
    analysis.variables
}

impl Analysis<'_> {
    fn fresh_continuation(&mut self) -> usize {
        self.joined.push(self.joined.len());
        self.joined.len() - 1
    }

    fn representative(&mut self, mut continuation: usize) -> usize {
        while self.joined[continuation] != continuation {
            self.joined[continuation] = self.joined[self.joined[continuation]];
            continuation = self.joined[continuation];
        }
        continuation
    }

    fn resolve(&mut self, node: NodeId, address: Address) -> &mut Variable {
        let var = self.ribs[self.ribs.len() - 1 - address.depth as usize] + address.index as usize;
        self.variables.of_node[node.0 as usize] = var;
        &mut self.variables.all[var]
    }

    /// Makes the variables of the ribs that `node` binds, and gives the first.
    fn declare<'n>(&mut self, node: NodeId, ribs: impl Iterator<Item = &'n [Rc<str>]>) -> VarId {
        let (first, level) = (self.variables.all.len(), self.ribs.len() as u32);
        self.variables.of_node[node.0 as usize] = first;
        self.variables.levels[node.0 as usize] = level;
        let names = ribs.flat_map(|names| names.iter().zip(0..));
        self.variables.all.extend(names.map(|(name, index)| Variable {
            name: name.clone(),
            level,
            index,
            assigned: false,
            boxed: false,
            is_captured: false,
            lambda: None,
            escapes: false,
            is_label: false,
            calls: Vec::new(),
        }));
        first
    }

    /// Visits a node that has a continuation of its own, and gives that.
    fn operand(&mut self, node: NodeId) -> usize {
        let continuation = self.fresh_continuation();
        self.visit(node, continuation);
        continuation
    }

    fn visit(&mut self, node: NodeId, continuation: usize) {
        deeper(|| self.visit_expr(node, continuation));
    }

    fn visit_expr(&mut self, node: NodeId, continuation: usize) {
        let program = self.program;
        match &program[node].expr {
            Expr::Constant(_) | Expr::Primitive(_) | Expr::Global(_) => {}
            Expr::Local(address) => self.resolve(node, *address).escapes = true,
            Expr::SetLocal(address, value) => {
                self.resolve(node, *address).assigned = true;
                self.operand(*value);
            }
            Expr::SetGlobal(_, value) | Expr::Define(_, value) => _ = self.operand(*value),
            Expr::If { test, then, otherwise } => {
                self.operand(*test);
                self.visit(*then, continuation);
                self.visit(*otherwise, continuation);
            }
            Expr::Sequence(nodes) => {
                let (last, before) = nodes.split_last().expect("a sequence is never empty");
                before.iter().for_each(|&node| _ = self.operand(node));
                self.visit(*last, continuation);
            }
            Expr::Lambda(lambda) => _ = self.lambda(node, lambda),
            Expr::Fix { names, procedures, body } => {
                let first = self.declare(node, std::iter::once(&names[..]));
                for (at, &lambda) in procedures.iter().enumerate() {
                    self.variables.all[first + at].lambda = Some(lambda);
                }
                self.ribs.push(first);
                let inner: Vec<Option<usize>> =
                    procedures.iter().map(|&node| self.procedure(node)).collect();
                self.visit(*body, continuation);
                self.ribs.pop();
                if let [Some(inner)] = inner[..] {
                    self.decide_label(first, inner, continuation);
                }
            }
            Expr::Call { operator, operands } => self.call(*operator, operands, continuation),
        }
    }

    /// Gives the continuation of the first clause's body.
    fn lambda(&mut self, node: NodeId, lambda: &Lambda) -> Option<usize> {
        let mut rib = self.declare(node, lambda.clauses.iter().map(|c| &c.parameters[..]));
        let mut first = None;
        for clause in &lambda.clauses {
            self.ribs.push(rib);
            let inner = self.operand(clause.body);
            first.get_or_insert(inner);
            self.ribs.pop();
            rib += clause.parameters.len();
        }
        first
    }

    /// Visits an operand. If it is a `lambda`, gives what [`Analysis::lambda`] does.
    fn procedure(&mut self, node: NodeId) -> Option<usize> {
        match form::as_lambda(self.program, node) {
            Some(lambda) => self.lambda(node, lambda),
            None => {
                self.operand(node);
                None
            }
        }
    }

    fn call(&mut self, operator: NodeId, operands: &[NodeId], continuation: usize) {
        let program = self.program;
        if let Some(binding) = form::binding(program, operator, operands) {
            let first =
                self.declare(binding.lambda, std::iter::once(&binding.clause.parameters[..]));
            let mut procedures = Vec::new();
            match binding.source {
                LetValues::Operands(operands) => {
                    for (var, &operand) in (first..).zip(operands) {
                        let inner = self.procedure(operand);
                        if form::as_lambda(program, operand).is_some() {
                            self.variables.all[var].lambda = Some(operand);
                            procedures.extend(inner.map(|inner| (var, inner)));
                        }
                    }
                }
                LetValues::Values(operand) => _ = self.operand(operand),
                LetValues::Continuation => {}
            }
            self.ribs.push(first);
            self.visit(binding.clause.body, continuation);
            self.ribs.pop();
            for (var, inner) in procedures {
                self.decide_label(var, inner, continuation);
            }
            return;
        }
        if let Expr::Local(address) = program[operator].expr {
            let variable = self.resolve(operator, address);
            let lambda = variable.lambda.and_then(|node| form::as_lambda(program, node));
            match lambda.and_then(|lambda| form::clause_for(lambda, operands.len())) {
                Some(_) => variable.calls.push(continuation),
                None => variable.escapes = true,
            }
        } else {
            self.operand(operator);
        }
        operands.iter().for_each(|&node| _ = self.operand(node));
    }

    /// `inner` is the continuation of the procedure's body, and `outer` that of its binding form.
    fn decide_label(&mut self, var: VarId, inner: usize, outer: usize) {
        let lambda = self.variables.known(var).and_then(|node| form::as_lambda(self.program, node));
        if self.variables.all[var].escapes || lambda.and_then(form::plain_clause).is_none() {
            return;
        }
        let allowed = [self.representative(inner), self.representative(outer)];
        let calls = std::mem::take(&mut self.variables.all[var].calls);
        if calls.into_iter().all(|call| allowed.contains(&self.representative(call))) {
            self.variables.all[var].is_label = true;
            self.joined[allowed[0]] = allowed[1];
        }
    }
}
