//! Turns `letrec`, `letrec*` and bodies into `let`, `Fix` and, only where it must, assignment.
//!
//! The idea is that of Ghuloum and Dybvig's "Fixing Letrec (reloaded)". Making a procedure has no
//! effect, so an unassigned `lambda` may be made at any time. The other steps, the values, run in
//! their order. Just before each, the procedures that it reaches are made, a strongly connected
//! group at a time. A value that is mentioned before its step has run is *early*: it is bound at
//! the top, assigned by its step, and checked by `%initialised` in the code that comes before.
//!
//! Invariant: no variable is read before it has its value without an error. A procedure may have
//! its value ahead of its turn, where only another procedure could tell: R7RS leaves that open.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Components;
use super::tree::{Receiver, Step, Term, TermId, Tree};
use crate::runtime::Span;
use crate::runtime::primitive::Action;
use crate::syntax::binding::Variable;
use crate::syntax::core::deeper;
use crate::syntax::datum::Datum;
use crate::syntax::identifier::Identifier;

pub fn remove(tree: &mut Tree, root: TermId) {
    let (owners, groups) = Default::default();
    Walk { tree, owners, groups, lambda_depth: 0, calls: 0 }.term(root);
}

type Parts = SmallVec<[TermId; 6]>;

/// Finds which steps mention which, for all the groups of a nest in one walk.
struct Walk<'t> {
    tree: &'t mut Tree,
    /// The group and the step that bind each variable.
    owners: FxHashMap<Variable, (usize, usize)>,
    /// The groups whose steps the walk is in.
    groups: Vec<Group>,
    lambda_depth: usize,
    /// How many calls that could capture a continuation were seen at this `lambda_depth`.
    calls: usize,
}

struct Group {
    lambda_depth: usize,
    /// For each step so far, what it mentions.
    mentions: Vec<Vec<Mention>>,
}

#[derive(Clone, Copy)]
struct Mention {
    step: usize,
    /// A `Reference` or an `Assign`. An inner group does not move it, since what replaces a
    /// `Letrec` is a new term, made for its first step.
    term: TermId,
    /// Whether it is evaluated by the step itself, rather than by a procedure that the step makes.
    is_direct: bool,
}

impl Walk<'_> {
    fn term(&mut self, id: TermId) {
        let parts: Parts = match &self.tree[id] {
            Term::Quote(_) | Term::Unspecified | Term::Uninitialised | Term::Primitive(_) => return,
            Term::Reference(_) => return self.mention(id),
            &Term::Assign(_, value) => {
                self.mention(id);
                smallvec![value]
            }
            Term::Define(_, value) => smallvec![*value],
            Term::If(parts) => parts[..].into(),
            Term::Sequence(parts) => parts[..].into(),
            Term::Call(operator, operands) => {
                let mut parts = Parts::from(&operands[..]);
                match &self.tree[*operator] {
                    Term::Lambda { clauses, .. } => parts.extend(clauses.iter().map(|c| c.body)),
                    Term::Primitive(primitive) if matches!(primitive.action, Action::Call(_)) => {}
                    _ => {
                        self.calls += 1;
                        parts.push(*operator);
                    }
                }
                parts
            }
            Term::Lambda { clauses, .. } => {
                let (bodies, calls) = (clauses.iter().map(|c| c.body).collect(), self.calls);
                self.lambda_depth += 1;
                self.terms(bodies);
                self.lambda_depth -= 1;
                self.calls = calls;
                return;
            }
            Term::Letrec { .. } => return deeper(|| self.letrec(id)),
            Term::Fix { .. } => unreachable!("this pass makes them, behind its walk"),
        };
        self.terms(parts);
    }

    fn terms(&mut self, terms: Parts) {
        deeper(|| terms.into_iter().for_each(|term| self.term(term)));
    }

    fn mention(&mut self, term: TermId) {
        if let Term::Reference(variable) | Term::Assign(variable, _) = &self.tree[term]
            && let Some(&(group, step)) = self.owners.get(variable)
        {
            let group = &mut self.groups[group];
            let is_direct = group.lambda_depth == self.lambda_depth;
            let mentions = group.mentions.last_mut().expect("the walk is in a step");
            mentions.push(Mention { step, term, is_direct });
        }
    }

    fn letrec(&mut self, id: TermId) {
        let Term::Letrec { steps, is_ordered, body } = self.tree.take(id) else { unreachable!() };
        let (group, calls) = (self.groups.len(), self.calls);
        for (at, step) in steps.iter().enumerate() {
            self.owners.extend(step.receiver.variables().iter().map(|v| (v.clone(), (group, at))));
        }
        self.groups.push(Group { lambda_depth: self.lambda_depth, mentions: Vec::new() });
        for step in &steps {
            self.groups[group].mentions.push(Vec::new());
            self.term(step.value);
        }
        let mentions = self.groups.pop().expect("it was pushed").mentions;
        for variable in steps.iter().flat_map(|step| step.receiver.variables()) {
            self.owners.remove(variable);
        }
        let may_reenter = self.calls > calls;
        self.term(body);
        let span = self.tree.span(id);
        let mut plan = Plan::new(self.tree, steps, mentions);
        // `letrec` assigns no variable until all values are in, but few programs can tell.
        plan.schedule(!is_ordered && (may_reenter || plan.has_value_that_reads_a_value()));
        let new = plan.build(body, span);
        self.tree.replace(id, new);
    }
}

struct Plan<'t> {
    tree: &'t mut Tree,
    steps: Vec<Step>,
    mentions: Vec<Vec<Mention>>,
    is_procedure: Vec<bool>,
    has_run: Vec<bool>,
    is_early: Vec<bool>,
    stages: Vec<Stage>,
}

enum Stage {
    /// A strongly connected group of procedures.
    Procedures(Vec<usize>),
    /// The step with this index, which binds its variables unless they are early.
    Value(usize),
    Bind(Step),
}

impl<'t> Plan<'t> {
    fn new(tree: &'t mut Tree, steps: Vec<Step>, mentions: Vec<Vec<Mention>>) -> Self {
        let is_procedure = |step: &Step| {
            matches!(&step.receiver, Receiver::One(variable) if !variable.is_assigned.get())
                && matches!(tree[step.value], Term::Lambda { .. })
        };
        let mut is_procedure: Vec<bool> = steps.iter().map(is_procedure).collect();
        // Making such a procedure ahead of its turn would hide the error of using it too soon.
        for (at, mentions) in mentions.iter().enumerate() {
            for mention in mentions.iter().filter(|mention| mention.is_direct && mention.step > at)
            {
                is_procedure[mention.step] = false;
            }
        }
        let (has_run, is_early) = (vec![false; steps.len()], vec![false; steps.len()]);
        Plan { tree, steps, mentions, is_procedure, has_run, is_early, stages: Vec::new() }
    }

    fn has_value_that_reads_a_value(&self) -> bool {
        let mut mentions = self.mentions.iter().flatten();
        mentions.any(|mention| mention.is_direct && !self.is_procedure[mention.step])
    }

    fn schedule(&mut self, assigns_last: bool) {
        let procedures = |mentions: &Vec<Mention>| -> Vec<usize> {
            mentions.iter().map(|m| m.step).filter(|&step| self.is_procedure[step]).collect()
        };
        let mut components = Components::new(self.mentions.iter().map(procedures).collect());
        let (procedures, values): (Vec<usize>, Vec<usize>) =
            (0..self.steps.len()).partition(|&at| self.is_procedure[at]);
        for &at in &values {
            // Nothing leads to a value, so its own component is itself, and comes last.
            let mut groups = components.reach(at);
            groups.pop();
            self.make_procedures(groups);
            self.check_early_reads(at);
            if assigns_last {
                self.hold_back(at);
            } else {
                self.run(at);
            }
        }
        if assigns_last {
            values.into_iter().for_each(|at| self.run(at));
        }
        for at in procedures {
            self.make_procedures(components.reach(at));
        }
    }

    fn run(&mut self, at: usize) {
        self.stages.push(Stage::Value(at));
        self.has_run[at] = true;
    }

    /// Evaluates a step's value into a temporary, and leaves the step only to assign that.
    fn hold_back(&mut self, at: usize) {
        let step = &mut self.steps[at];
        let (receiver, span) = (step.receiver.temporaries(), step.span);
        let held = self.tree.reference(&receiver.variables()[0], span);
        let value = std::mem::replace(&mut step.value, held);
        self.stages.push(Stage::Bind(Step { receiver, value, span }));
        self.is_early[at] = true;
    }

    fn make_procedures(&mut self, groups: Vec<Vec<usize>>) {
        for group in groups {
            group.iter().for_each(|&member| self.check_early_reads(member));
            self.stages.push(Stage::Procedures(group));
        }
    }

    fn check_early_reads(&mut self, at: usize) {
        for &Mention { step, term, .. } in &self.mentions[at] {
            if self.is_procedure[step] || self.has_run[step] {
                continue;
            }
            self.is_early[step] = true;
            if let Term::Reference(variable) = &self.tree[term] {
                let name = Term::Quote(Datum::Identifier(Identifier::new(&variable.name)));
                self.tree.wrap(term, |tree, reference, span| {
                    let operands = vec![reference, tree.add(name, span)];
                    tree.call_primitive("%initialised", operands, span)
                });
            }
        }
    }

    fn build(self, mut body: TermId, span: Span) -> TermId {
        let Plan { tree, steps, mentions, is_early, stages, .. } = self;
        let step = |at: usize| steps[at].clone();
        for stage in stages.into_iter().rev() {
            body = match stage {
                Stage::Bind(step) => tree.then(step, body),
                Stage::Value(at) if is_early[at] => {
                    let assignment = tree.store(step(at), Term::Assign);
                    tree.sequence(vec![assignment, body], span)
                }
                Stage::Value(at) => tree.then(step(at), body),
                Stage::Procedures(group) => match group[..] {
                    [at] if mentions[at].iter().all(|m| m.step != at) => tree.then(step(at), body),
                    _ => {
                        let members = || group.iter().map(|&at| &steps[at]);
                        let variables =
                            members().map(|s| s.receiver.variables()[0].clone()).collect();
                        let procedures = members().map(|step| step.value).collect();
                        tree.add(Term::Fix { variables, procedures, body }, span)
                    }
                },
            };
        }
        let early = steps.iter().zip(is_early).filter(|(_, is_early)| *is_early);
        let early: Vec<_> =
            early.flat_map(|(step, _)| step.receiver.variables()).cloned().collect();
        let blanks = early.iter().map(|_| tree.add(Term::Uninitialised, span)).collect();
        tree.bind(early, blanks, body, span)
    }
}
