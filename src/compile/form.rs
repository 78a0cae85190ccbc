//! The calls that bind variables in the caller's own frame, with no procedure.

use kont_abi::op::Op;

use crate::runtime::primitive::{Action, Control};
use crate::syntax::core::{Clause, Expr, Lambda, NodeId, Program};

/// A call whose literal `lambda` is compiled in line.
pub struct Let<'p> {
    pub lambda: NodeId,
    pub clause: &'p Clause,
    pub source: LetValues<'p>,
}

/// Where the values of a [`Let`] come from.
#[derive(Clone, Copy)]
pub enum LetValues<'p> {
    /// `((lambda (x …) body) operand …)`
    Operands(&'p [NodeId]),
    /// `(%apply-values (lambda (x …) body) operand)`
    Values(NodeId),
    /// `(%call/cc (lambda (frames) body))`
    Continuation,
}

pub fn binding<'p>(
    program: &'p Program,
    operator: NodeId,
    operands: &'p [NodeId],
) -> Option<Let<'p>> {
    let (lambda, source) = match (control(program, operator), operands) {
        (Some(Control::ApplyValues), &[lambda, values]) => (lambda, LetValues::Values(values)),
        (Some(Control::Capture), &[lambda]) => (lambda, LetValues::Continuation),
        _ => (operator, LetValues::Operands(operands)),
    };
    let literal = as_lambda(program, lambda)?;
    let clause = plain_clause(literal)?;
    let fits = match source {
        LetValues::Operands(operands) => operands.len() == clause.parameters.len(),
        // A wrong count is reported without a name.
        LetValues::Values(_) => literal.name.is_none(),
        LetValues::Continuation => clause.parameters.len() == 1,
    };
    fits.then_some(Let { lambda, clause, source })
}

pub fn control(program: &Program, node: NodeId) -> Option<Control> {
    match program[node].expr {
        Expr::Primitive(primitive) => match primitive.action {
            Action::Control(control) => Some(control),
            Action::Call(_) => None,
        },
        _ => None,
    }
}

/// Whether the node calls a primitive that gives a boolean, by its fast path.
pub fn is_predicate(program: &Program, node: NodeId) -> bool {
    let Expr::Call { operator, ref operands } = program[node].expr else { return false };
    let Expr::Primitive(primitive) = program[operator].expr else { return false };
    let op = primitive.op(operands.len());
    matches!(op, Some(Op::Is(_) | Op::Eqv | Op::Equal | Op::Compare(..) | Op::Sign(..)))
}

pub fn as_lambda(program: &Program, node: NodeId) -> Option<&Lambda> {
    if let Expr::Lambda(lambda) = &program[node].expr { Some(lambda) } else { None }
}

/// The only clause, if it has no rest parameter.
pub fn plain_clause(lambda: &Lambda) -> Option<&Clause> {
    if let [clause] = &lambda.clauses[..] { (!clause.has_rest).then_some(clause) } else { None }
}

/// The index of the clause that a call with `count` arguments takes, unless it needs a rest list.
pub fn clause_for(lambda: &Lambda, count: usize) -> Option<usize> {
    let at = lambda.clauses.iter().position(|clause| clause.arity().accepts(count))?;
    (!lambda.clauses[at].has_rest).then_some(at)
}
