//! Where variables live, and how procedures are closed over them.
//!
//! A procedure that captures nothing is a constant. The procedures of a recursive group share one
//! closure, which is the value of the group's *leader*; the others are only ever called, and take
//! it as theirs. If more than one of them escapes, each further one lives in a box.
//!
//! Invariant: a closure never changes once it is made.

use std::ops::Range;

use kont_abi::instruction::{Instr, Reg, Window};

use super::assemble::Label;
use super::form::{self, Let, LetValues};
use super::generate::{ClauseState, Constant, Destination, Generator};
use super::variables::VarId;
use super::{Lambda, LinkTarget};
use crate::runtime::Value;
use crate::syntax::core::{Expr, NodeId};

#[derive(Clone, Copy)]
pub enum Home {
    /// In a register or in the closure, and there in a box if the variable says so.
    Plain,
    Constant(Constant),
    /// A procedure whose lambda is known, with the closure to pass to it.
    Known {
        lambda: usize,
        closure: Closure,
    },
    /// A member of a group that needs a closure of its own.
    BoxedMember,
    Label {
        label: Label,
        parameters: Window,
        is_open: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Closure {
    Constant(Constant),
    Of(VarId),
}

impl Home {
    pub fn constant(self) -> Option<Constant> {
        match self {
            Home::Constant(constant) | Home::Known { closure: Closure::Constant(constant), .. } => {
                Some(constant)
            }
            _ => None,
        }
    }
}

impl Generator<'_> {
    pub fn is_boxed(&self, var: VarId) -> bool {
        self.variables.all[var].boxed || matches!(self.homes[var], Home::BoxedMember)
    }

    /// Sends what the variable's register or closure slot holds to its destination, box and all.
    fn read_storage(&mut self, var: VarId, destination: Destination) {
        if let Some(&src) = self.frame.registers.get(&var) {
            return self.deliver(src, destination);
        }
        // A window beyond the limit is cut short, so its last variables have no place.
        let Some(&index) = self.frame.captured.get(&var) else {
            assert!(self.has_refused(), "a variable in scope");
            return self.deliver(Reg::CLOSURE, destination);
        };
        self.produce(destination, |dst| Instr::Captured { dst, closure: Reg::CLOSURE, index });
    }

    pub fn storage(&mut self, var: VarId) -> Reg {
        self.frame.registers.get(&var).copied().unwrap_or_else(|| {
            let dst = self.take_register();
            self.read_storage(var, Destination::into(dst));
            dst
        })
    }

    pub fn read(&mut self, var: VarId, destination: Destination) {
        if self.is_boxed(var) {
            let boxed = self.storage(var);
            self.produce(destination, |dst| Instr::Unbox { dst, boxed });
        } else {
            self.read_storage(var, destination);
        }
    }

    pub fn assign(&mut self, var: VarId, value: NodeId) {
        if self.is_boxed(var) {
            let (src, boxed) = (self.operand(value), self.storage(var));
            self.emit(Instr::SetBox { boxed, src });
        } else {
            let dst = self.storage(var);
            self.expression(value, Destination::into(dst));
        }
    }

    /// Makes the registers the homes of the variables from `first` on.
    pub fn bind_window(&mut self, first: VarId, window: Window) {
        for (var, reg) in (first..).zip(window.iter()) {
            self.bind_register(var, reg);
        }
    }

    fn bind_register(&mut self, var: VarId, reg: Reg) {
        if self.is_boxed(var) {
            self.emit(Instr::MakeBox { dst: reg, src: reg });
        }
        self.frame.registers.insert(var, reg);
    }

    pub fn binding(&mut self, binding: Let, destination: Destination) {
        let (first, count) = (self.variables.of(binding.lambda), binding.clause.parameters.len());
        let mut labels = Vec::new();
        match binding.source {
            LetValues::Operands(operands) => {
                if let Some(otherwise) = self.disjunction(&binding, operands)
                    && (matches!(destination, Destination::Test { .. })
                        || form::is_predicate(self.program, operands[0]))
                {
                    return self.either(&binding, [operands[0], otherwise], destination);
                }
                let mut assigned = Vec::new();
                for (var, &operand) in (first..).zip(operands) {
                    if self.variables.all[var].is_label {
                        labels.push((var, operand));
                    } else if self.variables.all[var].assigned {
                        let dst = self.take_register();
                        self.expression(operand, Destination::into(dst));
                        assigned.push((var, dst));
                    } else {
                        self.bind_unassigned(var, operand);
                    }
                }
                // Each return into an operand's continuation makes fresh boxes.
                assigned.into_iter().for_each(|(var, reg)| self.bind_register(var, reg));
            }
            LetValues::Values(operand) => {
                let (src, dst) = (self.operand(operand), self.take_window(count));
                self.emit(Instr::Receive { dst, src });
                self.bind_window(first, dst);
            }
            LetValues::Continuation => {
                if !matches!(destination, Destination::Return) {
                    self.refuse("%call/cc must stand in tail position");
                }
                let dst = self.take_register();
                self.emit(Instr::Capture { dst });
                self.bind_register(first, dst);
            }
        }
        self.with_labels(&labels, (first..first + count, binding.clause.body), destination);
    }

    /// The `b` of `(let ((t a)) (if t t b))`, which is what `or` expands into.
    fn disjunction(&self, binding: &Let, operands: &[NodeId]) -> Option<NodeId> {
        let Expr::If { test, then, otherwise } = self.program[binding.clause.body].expr else {
            return None;
        };
        let var = self.variables.of(binding.lambda);
        let reads = |node: NodeId| {
            matches!(self.program[node].expr, Expr::Local(_)) && self.variables.of(node) == var
        };
        // A closure that captured it would become a constant, which `eq?` could tell.
        let is_plain = || {
            let variable = &self.variables.all[var];
            !variable.assigned && !variable.is_captured && variable.lambda.is_none()
        };
        (operands.len() == 1 && reads(test) && reads(then) && is_plain()).then_some(otherwise)
    }

    /// A [disjunction](Self::disjunction) whose first value, if it is true, may as well be `#t`.
    fn either(&mut self, binding: &Let, [test, otherwise]: [NodeId; 2], destination: Destination) {
        let (yes, no) = (self.frame.assembler.label(), self.frame.assembler.label());
        self.expression(test, Destination::Test { yes, no });
        let var = self.variables.of(binding.lambda);
        self.homes[var] = Home::Constant(self.constant(Value::FALSE));
        self.joining(destination, |this, destination| {
            this.frame.assembler.place(yes);
            let truth = this.constant(Value::TRUE);
            this.deliver_constant(truth, destination);
            this.frame.assembler.place(no);
            let rib = (var..var + 1, binding.clause.body);
            this.in_scope(rib, true, |this| this.expression(otherwise, destination));
        });
    }

    fn bind_unassigned(&mut self, var: VarId, operand: NodeId) {
        if self.variables.known(var).is_some() {
            self.group(operand, var, &[operand]);
        } else if let Some(constant) = self.constant_of(operand) {
            self.homes[var] = Home::Constant(constant);
        } else {
            let reg = self.operand(operand);
            self.bind_register(var, reg);
        }
    }

    pub fn fix(
        &mut self,
        node: NodeId,
        procedures: &[NodeId],
        body: NodeId,
        destination: Destination,
    ) {
        let first = self.variables.of(node);
        let rib = first..first + procedures.len();
        if self.variables.all[first].is_label {
            self.in_scope((rib, body), true, |this| {
                this.with_labels(&[(first, procedures[0])], (0..0, body), destination);
            });
        } else {
            self.in_scope((rib.clone(), body), false, |this| this.group(node, first, procedures));
            self.body(rib, body, destination);
        }
    }

    /// Generates `body`, which sees the variables of `rib`, and after it the body of each label.
    fn with_labels(
        &mut self,
        labels: &[(VarId, NodeId)],
        (rib, body): (Range<VarId>, NodeId),
        destination: Destination,
    ) {
        if labels.is_empty() {
            return self.body(rib, body, destination);
        }
        let program = self.program;
        let clause = |node: NodeId| &form::as_lambda(program, node).expect("a lambda").clauses[0];
        let mut heads = Vec::new();
        for &(var, lambda) in labels {
            let label = self.frame.assembler.label();
            let parameters = self.take_window(clause(lambda).parameters.len());
            self.homes[var] = Home::Label { label, parameters, is_open: false };
            heads.push((label, parameters));
        }
        self.joining(destination, |this, destination| {
            this.body(rib, body, destination);
            for (&(var, lambda), (label, parameters)) in labels.iter().zip(heads) {
                this.homes[var] = Home::Label { label, parameters, is_open: true };
                this.frame.assembler.place(label);
                let first = this.variables.of(lambda);
                this.bind_window(first, parameters);
                this.body(
                    first..first + usize::from(parameters.count),
                    clause(lambda).body,
                    destination,
                );
            }
        });
    }

    /// The variables whose storage a closure for `node` must hold.
    fn environment(&self, node: NodeId) -> Vec<VarId> {
        let carrier = |&var: &VarId| match self.homes[var] {
            home if home.constant().is_some() => None,
            Home::Known { closure: Closure::Of(leader), .. } => Some(leader),
            _ => Some(var),
        };
        let mut environment: Vec<VarId> = self.captures[&node].iter().filter_map(carrier).collect();
        environment.sort_unstable();
        environment.dedup();
        environment
    }

    fn new_lambda(&mut self, escapes: bool) -> usize {
        self.output.lambdas.push(Lambda { escapes, ..Lambda::default() });
        self.output.lambdas.len() - 1
    }

    fn constant_closure(&mut self, lambda: usize) -> Constant {
        let cell = self.new_cell(Value::FALSE);
        self.output.closures.push((cell, lambda));
        Constant::Cell(cell)
    }

    /// Generates the clauses of a lambda. Its own closure is the value of `leader`, if any.
    fn procedure(
        &mut self,
        lambda: usize,
        node: NodeId,
        environment: &[VarId],
        leader: Option<VarId>,
    ) {
        let source = form::as_lambda(self.program, node).expect("a lambda");
        let outer_span = std::mem::replace(&mut self.span, self.program[node].span);
        let mut first = self.variables.of(node);
        for clause in &source.clauses {
            let frame = ClauseState {
                registers: leader.map(|var| (var, Reg::CLOSURE)).into_iter().collect(),
                captured: environment
                    .iter()
                    .enumerate()
                    .map(|(at, &var)| (var, at as u16))
                    .collect(),
                ..ClauseState::default()
            };
            let compiled = self.clause(clause, first, frame);
            self.output.lambdas[lambda].clauses.push(compiled);
            first += clause.parameters.len();
        }
        let describe = |&var: &VarId| {
            (self.variables.all[var].name.clone(), self.variables.address(var, node))
        };
        self.output.lambdas[lambda].captured = environment.iter().map(describe).collect();
        self.output.lambdas[lambda].name.clone_from(&source.name);
        self.output.lambdas[lambda].is_parameter = source.is_parameter;
        self.span = outer_span;
    }

    fn close(&mut self, lambda: usize, environment: &[VarId], destination: Destination) {
        let free = self.frame.free;
        let captured = self.take_window(environment.len());
        for (&var, dst) in environment.iter().zip(captured.iter()) {
            self.read_storage(var, Destination::into(dst));
        }
        self.produce_linked(destination, LinkTarget::Lambda(lambda), |dst| Instr::Closure {
            dst,
            captured,
        });
        self.frame.free = free;
    }

    pub fn anonymous(&mut self, node: NodeId, destination: Destination) {
        let (lambda, environment) = (self.new_lambda(true), self.environment(node));
        self.procedure(lambda, node, &environment, None);
        if environment.is_empty() {
            let closure = self.constant_closure(lambda);
            self.deliver_constant(closure, destination);
        } else {
            self.close(lambda, &environment, destination);
        }
    }

    /// Binds the variables from `first` on to procedures. `node` names their free variables.
    fn group(&mut self, node: NodeId, first: VarId, procedures: &[NodeId]) {
        let mut environment = self.environment(node);
        let variables = self.variables;
        let members: Vec<(VarId, NodeId, usize)> = (first..)
            .zip(procedures)
            .map(|(var, &node)| (var, node, self.new_lambda(variables.all[var].escapes)))
            .collect();
        if environment.is_empty() {
            for &(var, _, lambda) in &members {
                let closure = Closure::Constant(self.constant_closure(lambda));
                self.homes[var] = Home::Known { lambda, closure };
            }
            members.iter().for_each(|&(_, node, lambda)| self.procedure(lambda, node, &[], None));
            return;
        }

        let escapes = |member: &&(VarId, NodeId, usize)| variables.all[member.0].escapes;
        let &(leader, _, leader_lambda) = members.iter().find(escapes).unwrap_or(&members[0]);
        for &(var, _, lambda) in &members {
            self.homes[var] = Home::Known { lambda, closure: Closure::Of(leader) };
        }
        for &(var, ..) in members.iter().filter(escapes).skip(1) {
            self.homes[var] = Home::BoxedMember;
            let reg = self.take_register();
            self.deliver_constant(Constant::UNSPECIFIED, Destination::into(reg));
            self.bind_register(var, reg);
            environment.push(var);
        }
        let shared = self.take_register();
        self.close(leader_lambda, &environment, Destination::into(shared));
        self.frame.registers.insert(leader, shared);
        for &(var, node, lambda) in &members {
            if !self.is_boxed(var) {
                self.procedure(lambda, node, &environment, Some(leader));
                continue;
            }
            let own: Vec<VarId> = environment.iter().copied().chain([leader]).collect();
            self.procedure(lambda, node, &own, None);
            let (src, boxed) = (self.take_register(), self.storage(var));
            self.close(lambda, &own, Destination::into(src));
            self.emit(Instr::SetBox { boxed, src });
        }
    }
}
