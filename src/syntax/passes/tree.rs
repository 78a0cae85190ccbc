//! What the expander builds: core, but with unique variables for addresses, and with `letrec`.
//!
//! Invariant: a term has at most one parent, so a pass may rewrite it in place.

use std::ops::{Index, Range};
use std::rc::Rc;

use crate::runtime::Span;
use crate::runtime::primitive::Primitive;
use crate::syntax::binding::Variable;
use crate::syntax::datum::{Datum, Syntax};

pub struct Tree {
    terms: Vec<(Term, Span)>,
    primitive: fn(&str) -> Option<&'static Primitive>,
    /// Whether it is code for Guile.
    pub takes_first_values: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TermId(u32);

pub enum Term {
    Quote(Datum),
    Unspecified,
    /// What a variable holds until its initialiser has run.
    Uninitialised,
    Primitive(&'static Primitive),
    Reference(Variable),
    Assign(Variable, TermId),
    Define(Variable, TermId),
    If([TermId; 3]),
    Lambda {
        name: Option<Rc<str>>,
        clauses: Vec<Clause>,
        is_parameter: bool,
    },
    Sequence(Vec<TermId>),
    Call(TermId, Vec<TermId>),
    /// `letrec*` if `is_ordered`, else `letrec`. It has at least one step.
    Letrec {
        steps: Vec<Step>,
        is_ordered: bool,
        body: TermId,
    },
    Fix {
        variables: Vec<Variable>,
        procedures: Vec<TermId>,
        body: TermId,
    },
}

pub struct Clause {
    pub formals: Formals,
    pub body: TermId,
}

#[derive(Clone)]
pub struct Formals {
    pub variables: Vec<Variable>,
    pub has_rest: bool,
}

#[derive(Clone)]
pub struct Step {
    pub receiver: Receiver,
    pub value: TermId,
    pub span: Span,
}

/// What becomes of the result of a step.
#[derive(Clone)]
pub enum Receiver {
    Nothing,
    One(Variable),
    Many(Formals),
}

impl Receiver {
    pub fn variables(&self) -> &[Variable] {
        match self {
            Receiver::Nothing => &[],
            Receiver::One(variable) => std::slice::from_ref(variable),
            Receiver::Many(formals) => &formals.variables,
        }
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Receiver::One(_))
    }

    /// The same shape, with fresh local variables.
    pub fn temporaries(&self) -> Receiver {
        let fresh = |variable: &Variable| Variable::local(variable.name.clone());
        match self {
            Receiver::Nothing => Receiver::Nothing,
            Receiver::One(variable) => Receiver::One(fresh(variable)),
            Receiver::Many(Formals { variables, has_rest }) => Receiver::Many(Formals {
                variables: variables.iter().map(fresh).collect(),
                has_rest: *has_rest,
            }),
        }
    }
}

impl Formals {
    pub fn exactly(variables: Vec<Variable>) -> Formals {
        Formals { variables, has_rest: false }
    }
}

impl Index<TermId> for Tree {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize].0
    }
}

impl Tree {
    pub fn new(primitive: fn(&str) -> Option<&'static Primitive>) -> Tree {
        Tree { terms: Vec::new(), primitive, takes_first_values: false }
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// The terms that were added since the tree had this size.
    pub fn since(&self, size: usize) -> impl Iterator<Item = TermId> + use<> {
        (size as u32..self.terms.len() as u32).map(TermId)
    }

    /// The globals that those terms read or assign.
    pub fn globals_since(&self, size: usize) -> Vec<Variable> {
        self.globals_in(size..self.size())
    }

    pub fn globals_in(&self, terms: Range<usize>) -> Vec<Variable> {
        let used = self.terms[terms].iter().filter_map(|(term, _)| match term {
            Term::Reference(variable) | Term::Assign(variable, _) => Some(variable),
            _ => None,
        });
        used.filter(|variable| variable.global.is_some()).cloned().collect()
    }

    pub fn span(&self, id: TermId) -> Span {
        self.terms[id.0 as usize].1
    }

    pub fn add(&mut self, term: Term, span: Span) -> TermId {
        self.terms.push((term, span));
        TermId(self.terms.len() as u32 - 1)
    }

    pub(super) fn take(&mut self, id: TermId) -> Term {
        std::mem::replace(&mut self.terms[id.0 as usize].0, Term::Unspecified)
    }

    /// Moves the term at `new` to where `old` was.
    pub(super) fn replace(&mut self, old: TermId, new: TermId) {
        self.terms[old.0 as usize] = (self.take(new), self.span(new));
    }

    /// Puts what `around` makes of the term at `id` in its place.
    pub(super) fn wrap(
        &mut self,
        id: TermId,
        around: impl FnOnce(&mut Tree, TermId, Span) -> TermId,
    ) {
        let (span, term) = (self.span(id), self.take(id));
        let moved = self.add(term, span);
        let whole = around(self, moved, span);
        self.replace(id, whole);
    }

    pub fn quote(&mut self, syntax: &Syntax) -> TermId {
        self.add(Term::Quote(syntax.datum.clone()), syntax.span)
    }

    pub fn boolean(&mut self, truth: bool, span: Span) -> TermId {
        self.add(Term::Quote(Datum::Boolean(truth)), span)
    }

    pub fn unspecified(&mut self, span: Span) -> TermId {
        self.add(Term::Unspecified, span)
    }

    pub fn reference(&mut self, variable: &Variable, span: Span) -> TermId {
        self.add(Term::Reference(variable.clone()), span)
    }

    pub fn branch(&mut self, test: TermId, then: TermId, otherwise: TermId, span: Span) -> TermId {
        self.add(Term::If([test, then, otherwise]), span)
    }

    pub fn lambda(&mut self, formals: Formals, body: TermId, span: Span) -> TermId {
        let clauses = vec![Clause { formals, body }];
        self.add(Term::Lambda { name: None, clauses, is_parameter: false }, span)
    }

    /// If `value` is a lambda without a name, it takes that of `variable`.
    pub fn name_after(&mut self, value: TermId, variable: &Variable) {
        if let Term::Lambda { name: name @ None, .. } = &mut self.terms[value.0 as usize].0 {
            *name = Some(variable.name.clone());
        }
    }

    pub fn sequence(&mut self, terms: Vec<TermId>, span: Span) -> TermId {
        match terms[..] {
            [] => self.unspecified(span),
            [only] => only,
            _ => self.add(Term::Sequence(terms), span),
        }
    }

    pub fn call(&mut self, operator: TermId, operands: Vec<TermId>, span: Span) -> TermId {
        self.add(Term::Call(operator, operands), span)
    }

    pub fn call_primitive(&mut self, name: &str, operands: Vec<TermId>, span: Span) -> TermId {
        let primitive = (self.primitive)(name).unwrap_or_else(|| panic!("no primitive {name}"));
        let operator = self.add(Term::Primitive(primitive), span);
        self.call(operator, operands, span)
    }

    /// `let`.
    pub fn bind(
        &mut self,
        variables: Vec<Variable>,
        values: Vec<TermId>,
        body: TermId,
        span: Span,
    ) -> TermId {
        if variables.is_empty() {
            return body;
        }
        let operator = self.lambda(Formals::exactly(variables), body, span);
        self.call(operator, values, span)
    }

    /// `letrec*` if `is_ordered`, else `letrec`.
    pub fn letrec(
        &mut self,
        steps: Vec<Step>,
        is_ordered: bool,
        body: TermId,
        span: Span,
    ) -> TermId {
        if steps.is_empty() {
            return body;
        }
        self.add(Term::Letrec { steps, is_ordered, body }, span)
    }

    /// Does the step, and then `body` in the scope of the step's variables.
    pub fn then(&mut self, Step { receiver, value, span }: Step, body: TermId) -> TermId {
        match receiver {
            Receiver::Nothing => self.sequence(vec![value, body], span),
            Receiver::One(variable) => self.bind(vec![variable], vec![value], body, span),
            Receiver::Many(formals) => {
                let consumer = self.lambda(formals, body, span);
                self.call_primitive("%apply-values", vec![consumer, value], span)
            }
        }
    }

    /// Does the step, and stores its results in its variables with `store`.
    pub fn store(&mut self, step: Step, store: fn(Variable, TermId) -> Term) -> TermId {
        let Step { receiver, value, span } = step;
        match receiver {
            Receiver::Nothing => value,
            Receiver::One(variable) => self.flagged_store(store, variable, value, span),
            Receiver::Many(_) => {
                let temporaries = receiver.temporaries();
                let stores = (receiver.variables().iter().zip(temporaries.variables()))
                    .map(|(variable, temporary)| {
                        let value = self.reference(temporary, span);
                        self.flagged_store(store, variable.clone(), value, span)
                    })
                    .collect();
                let body = self.sequence(stores, span);
                self.then(Step { receiver: temporaries, value, span }, body)
            }
        }
    }

    /// A store into `variable`, which then sets its `stored_flag` if it has one.
    pub fn flagged_store(
        &mut self,
        store: fn(Variable, TermId) -> Term,
        variable: Variable,
        value: TermId,
        span: Span,
    ) -> TermId {
        let flag = variable.stored_flag.get().cloned();
        let stored = self.add(store(variable, value), span);
        let Some(flag) = flag else { return stored };
        let truth = self.boolean(true, span);
        let flagged = self.add(Term::Assign(flag, truth), span);
        self.sequence(vec![stored, flagged], span)
    }
}
