//! Calls of procedures whose meaning the expander knows become calls of primitives.
//!
//! Invariant: a rewritten call evaluates the same operands in the same order, and raises the same
//! errors at the same place. It waits until the whole unit is expanded, when assignments are known.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::tree::{Clause, Formals, Term, TermId, Tree};
use crate::runtime::Span;
use crate::runtime::heap::{Census, Holder};
use crate::syntax::binding::Variable;
use crate::syntax::datum::Datum;
use crate::syntax::identifier::Identifier;

#[derive(Clone)]
pub enum Known {
    /// The variable holds the record type, and no program can name it.
    Record(Variable, RecordOperation),
    /// No procedure, but the name of a record type, with what its latest definition has told. That
    /// is `None` once it has been given another value.
    RecordName(RefCell<Option<Rc<RecordName>>>),
    CallWithValues,
}

/// What the definition of a subtype needs to know of its parent.
pub struct RecordName {
    /// The variable that holds the type.
    pub of: Variable,
    pub layout: Layout,
    /// Whether code has taken the name to mean this type.
    pub is_relied_on: Cell<bool>,
}

pub enum Layout {
    /// `fields` start with the inherited ones. There is a `maker` if the constructor has a protocol.
    Static { fields: Vec<Identifier>, maker: Option<Variable> },
    /// Only the run can tell the parent. The variable holds the constructor descriptor.
    Dynamic { descriptor: Variable },
}

#[derive(Clone)]
pub enum RecordOperation {
    /// `fields` has the field that each argument is for.
    Construct {
        fields: Vec<usize>,
        field_count: usize,
    },
    Test,
    Get(usize),
    Set(usize),
}

impl Holder for Known {
    fn holdings(&self, census: &mut Census) {
        match self {
            Known::Record(of, _) => census.add(of),
            Known::RecordName(latest) => census.add_all(&*latest.borrow()),
            Known::CallWithValues => {}
        }
    }
}

impl Holder for RecordName {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.of);
        match &self.layout {
            Layout::Static { fields, maker } => {
                census.add_all(fields);
                census.add_all(maker);
            }
            Layout::Dynamic { descriptor } => census.add(descriptor),
        }
    }
}

impl RecordName {
    pub fn new(of: Variable, layout: Layout) -> RecordName {
        RecordName { of, layout, is_relied_on: Cell::new(false) }
    }
}

impl RecordOperation {
    fn argument_count(&self) -> usize {
        match self {
            RecordOperation::Construct { fields, .. } => fields.len(),
            RecordOperation::Test | RecordOperation::Get(_) => 1,
            RecordOperation::Set(_) => 2,
        }
    }

    /// The operation as a procedure, for the uses that are not direct calls.
    pub fn procedure(&self, tree: &mut Tree, of: &Variable, span: Span) -> TermId {
        let (parameters, operands) = temporaries(tree, self.argument_count(), span);
        let body = self.apply(tree, of, operands, span);
        tree.lambda(Formals::exactly(parameters), body, span)
    }

    fn apply(&self, tree: &mut Tree, of: &Variable, operands: Vec<TermId>, span: Span) -> TermId {
        let mut index = |field: usize| tree.add(Term::Quote(Datum::Fixnum(field as i64)), span);
        let (name, index) = match self {
            RecordOperation::Construct { fields, field_count } => {
                return construct(tree, of, fields, *field_count, operands, span);
            }
            RecordOperation::Test => ("%record?", None),
            RecordOperation::Get(field) => ("%record-ref", Some(index(*field))),
            RecordOperation::Set(field) => ("%record-set!", Some(index(*field))),
        };
        let first = [operands[0], tree.reference(of, span)];
        let operands = first.into_iter().chain(index).chain(operands.get(1).copied()).collect();
        tree.call_primitive(name, operands, span)
    }
}

fn construct(
    tree: &mut Tree,
    of: &Variable,
    fields: &[usize],
    field_count: usize,
    operands: Vec<TermId>,
    span: Span,
) -> TermId {
    // Operands that are not in the order of the fields are evaluated first.
    let (variables, values) = match fields.is_sorted() {
        true => (Vec::new(), operands.clone()),
        false => temporaries(tree, operands.len(), span),
    };
    let mut slots = vec![None; field_count];
    fields.iter().zip(values).for_each(|(&field, value)| slots[field] = Some(value));
    let mut arguments = vec![tree.reference(of, span)];
    arguments.extend(slots.iter().map(|slot| slot.unwrap_or_else(|| tree.boolean(false, span))));
    let call = tree.call_primitive("%make-record", arguments, span);
    tree.bind(variables, operands, call, span)
}

/// Fresh variables, and a reference to each.
fn temporaries(tree: &mut Tree, count: usize, span: Span) -> (Vec<Variable>, Vec<TermId>) {
    let variables: Vec<_> = (1..=count).map(|at| Variable::local(format!("x{at}"))).collect();
    let references = variables.iter().map(|variable| tree.reference(variable, span)).collect();
    (variables, references)
}

pub fn rewrite_calls(tree: &mut Tree) {
    for id in tree.since(0) {
        let Term::Call(operator, operands) = &tree[id] else { continue };
        let Term::Reference(callee) = &tree[*operator] else { continue };
        if callee.known.get().is_none() || callee.is_assigned.get() {
            continue;
        }
        let (callee, operands, span) = (callee.clone(), operands.clone(), tree.span(id));
        let new = match (callee.known.get(), &operands[..]) {
            (Some(Known::Record(of, operation)), _)
                if operation.argument_count() == operands.len() =>
            {
                operation.apply(tree, of, operands, span)
            }
            (Some(Known::CallWithValues), &[producer, consumer]) => {
                call_with_values(tree, producer, consumer, span)
            }
            _ => continue,
        };
        callee.is_relied_on.set(true);
        tree.replace(id, new);
    }
}

fn call_with_values(tree: &mut Tree, producer: TermId, consumer: TermId, span: Span) -> TermId {
    let apply = |tree: &mut Tree, values| {
        tree.call_primitive("%apply-values", vec![consumer, values], span)
    };
    if let Term::Lambda { clauses, .. } = &tree[producer]
        && let [Clause { formals, body }] = &clauses[..]
        && formals.variables.is_empty()
    {
        let body = *body;
        return apply(tree, body);
    }
    if matches!(tree[consumer], Term::Lambda { .. } | Term::Primitive(_)) {
        let values = tree.call(producer, Vec::new(), span);
        return apply(tree, values);
    }
    // The consumer's expression may have effects, and the producer's comes first.
    let variable = Variable::local("producer");
    let operator = tree.reference(&variable, span);
    let values = tree.call(operator, Vec::new(), span);
    let body = apply(tree, values);
    tree.bind(vec![variable], vec![producer], body, span)
}
