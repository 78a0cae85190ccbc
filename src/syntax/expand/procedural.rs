//! Macros whose transformers are procedures, and the compile-time values that those can look up.

use std::rc::Rc;

use super::Expansion;
use super::macros::Transformer;
use crate::runtime::{Handle, Runtime, Value};
use crate::syntax::binding::Binding;
use crate::syntax::convert::ToSyntax;
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::objects::{Context, Invocation, Name, Unwrapper};
use crate::syntax::scope::Scope;

/// A call of a macro's procedure counts for this many pieces of the budget, as it takes that long.
pub(super) const CALL_COST: usize = 16;

/// What a keyword can be bound to, other than a plain procedure.
pub enum Tagged {
    VariableTransformer(Handle),
    CompileTimeValue(Handle),
}

impl Transformer {
    pub(super) fn of(rt: &Runtime, value: Handle) -> Option<Transformer> {
        Some(match value.get(rt).as_external() {
            Some(Tagged::VariableTransformer(procedure)) => {
                Transformer::Variable(procedure.clone())
            }
            Some(Tagged::CompileTimeValue(value)) => Transformer::Value(value.clone()),
            None if value.get(rt).as_procedure().is_some() => Transformer::Procedure(value),
            None => return None,
        })
    }
}

impl Expansion<'_> {
    /// `home` is where the macro was defined.
    pub(super) fn call_transformer(
        &mut self,
        procedure: &Handle,
        home: &Scope,
        form: &Syntax,
    ) -> Result<Syntax> {
        let (mark, scope, home) = (self.world.new_mark(), self.scope(), Some(home.clone()));
        let invocation = Rc::new(Invocation { mark, scope, home });
        let input = Context::Input(invocation.clone()).wrap(self.rt(), form.clone());
        let outer = self.world.top_in_use.replace(Some(self.top.clone()));
        let output = self.call_now(procedure, &[self.rt().handle(input)], form.span);
        self.world.top_in_use.replace(outer);
        let mut output = output?;
        // As in Chez, a transformer asks for the compile-time environment by returning a procedure.
        if output.get(self.rt()).as_procedure().is_some() {
            let lookup = (self.world.bundle.primitive)("%lookup").expect("it is a primitive");
            let lookup = self.rt().handle(self.rt().primitive_procedure(lookup));
            output = self.call_now(&output, &[lookup], form.span)?;
        }
        let rt = self.rt();
        let mut code = ToSyntax::new(rt, form.span);
        code.unwrapper = Some(Unwrapper::new(rt, invocation, form.span));
        let (expanded, size) = (code.convert(output.get(rt)), code.size());
        self.spend(CALL_COST + size, form.span)?;
        Ok(expanded)
    }
}

impl<'h> Name<'h> {
    /// The compile-time value that it is bound to.
    pub fn value(self, rt: &'h Runtime) -> Option<Value<'h>> {
        match self.referent(rt).binding()? {
            Binding::Macro(it) if let Transformer::Value(value) = &it.transformer => {
                Some(value.get(rt))
            }
            _ => None,
        }
    }
}
