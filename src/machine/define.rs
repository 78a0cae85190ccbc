//! Definitions that the host makes at the top level.

use super::Machine;
use crate::runtime::{Handle, Span};
use crate::syntax::core::{Expr, Node, NodeId, Program};
use crate::syntax::{self, Environment};

impl Machine {
    pub fn define(&mut self, name: &str, value: Handle) -> syntax::Result<()> {
        self.define_in(&self.expander.interaction_environment(), name, value)
    }

    pub(super) fn define_in(
        &mut self,
        environment: &Environment,
        name: &str,
        value: Handle,
    ) -> syntax::Result<()> {
        self.define_as_core(environment, name, vec![Expr::Constant(0)], value)
    }

    /// Defines `name` as the value of some core, whose root is its last node and which has one
    /// constant. The expander sees only a call of a thunk, so it neither copies the value nor reads
    /// it as syntax.
    pub fn define_as_core(
        &mut self,
        environment: &Environment,
        name: &str,
        nodes: Vec<Expr>,
        constant: Handle,
    ) -> syntax::Result<()> {
        let root = NodeId(nodes.len() as u32 - 1);
        let nodes = nodes.into_iter().map(|expr| Node { expr, span: Span::NONE }).collect();
        let thunk = self.load(Program::new(nodes, vec![constant], Vec::new(), root))?;
        let (rt, expander) = (&self.rt, &self.expander);
        let [keyword, name] = ["define", name].map(|word| rt.intern(word).into());
        let form = rt.handle(rt.list([keyword, name, rt.list([thunk.get(rt)])]));
        let script = expander.open_datum(rt, &form, environment, Span::NONE)?;
        self.run_script(script).map(drop)
    }
}
