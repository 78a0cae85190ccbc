//! A continuation that leaves a host's callback.
//!
//! A jump replaces the frames of the innermost run only, and cannot unwind the host's frames below
//! them. So the rest of the outer run is done inside the inner one. When that ends without having
//! returned from its own call, the callback is told, and the outer run ends with the same value.
//!
//! Invariant: no part of the outer run is done twice.

use super::Machine;
use crate::library::primitive;
use crate::runtime::{ErrorKind, Handle, Raise, Span, Value};
use crate::syntax::core::{Address, Clause, Expr, Lambda, Node, NodeId, Program};
use crate::syntax::{self, Host};

#[derive(Default)]
pub struct State {
    /// See [`marking_call`].
    marker: Option<Handle>,
    /// The value with which the suspended run has ended already.
    pub(super) ending: Option<Handle>,
}

impl Machine {
    /// A call that a continuation may leave, if a run waits below it, as for a callback.
    pub fn call_escapably(
        &mut self,
        procedure: &Handle,
        arguments: &[Handle],
    ) -> syntax::Result<Handle> {
        if !self.is_running() {
            return self.call(procedure, arguments);
        } else if !self.has_escaped() {
            let marker = self.marker()?;
            let rt = &self.rt;
            let arguments = rt.list(arguments.iter().map(|argument| argument.get(rt)));
            let call = rt.handle(rt.cons(procedure.get(rt), arguments));
            let value = self.call(&marker, std::slice::from_ref(&call))?;
            if call.get(&self.rt).cars().next() == Some(Value::FALSE) {
                return Ok(value);
            }
            self.escapes.ending = Some(value);
        }
        Err(self.raised(Raise::error(ErrorKind::Other, "a continuation has left this call", [])))
    }

    /// Whether a continuation has left such a call, so that the run below it is over.
    pub fn has_escaped(&self) -> bool {
        self.escapes.ending.is_some()
    }

    fn marker(&mut self) -> syntax::Result<Handle> {
        if let Some(marker) = &self.escapes.marker {
            return Ok(marker.clone());
        }
        let marker = self.run(marking_call(self.rt.handle(Value::FALSE)))?;
        Ok(self.escapes.marker.insert(marker).clone())
    }
}

/// ```scheme
/// (lambda (call)
///   ((lambda (result) (set-car! call #f) result) (apply (car call) (cdr call))))
/// ```
fn marking_call(falsehood: Handle) -> Program {
    let mut nodes = Vec::new();
    let mut add = |expr| {
        nodes.push(Node { expr, span: Span::NONE });
        NodeId(nodes.len() as u32 - 1)
    };
    let local = |depth| Expr::Local(Address { depth, index: 0 });
    let named = |name| Expr::Primitive(primitive(name).expect("it is in the table"));
    let lambda = |parameter: &str, body| {
        let clause = Clause { parameters: vec![parameter.into()], has_rest: false, body };
        Expr::Lambda(Lambda { name: None, clauses: vec![clause], is_parameter: false })
    };
    let parts = ["car", "cdr"].map(|name| {
        let (operator, operands) = (add(named(name)), vec![add(local(0))]);
        add(Expr::Call { operator, operands })
    });
    let operator = add(named("apply"));
    let result = add(Expr::Call { operator, operands: parts.into() });
    let (operator, operands) =
        (add(named("set-car!")), vec![add(local(1)), add(Expr::Constant(0))]);
    let steps = vec![add(Expr::Call { operator, operands }), add(local(0))];
    let body = add(Expr::Sequence(steps));
    let operator = add(lambda("result", body));
    let body = add(Expr::Call { operator, operands: vec![result] });
    let root = add(lambda("call", body));
    Program::new(nodes, vec![falsehood], Vec::new(), root)
}
