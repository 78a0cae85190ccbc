//! Macros whose transformers are procedures, and the compile-time values that those can look up.

use std::rc::Rc;

use super::macros::Transformer;
use super::specials::Use;
use super::{Body, Expansion};
use crate::runtime::{Handle, Runtime, Value};
use crate::syntax::binding::Binding;
use crate::syntax::convert::ToSyntax;
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::objects::{Context, Invocation, Name, Unwrapper};
use crate::syntax::scope::{Properties, Rib, Scope};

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
        let mut output = self.call_now(procedure, &[self.rt().handle(input)], form.span)?;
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

pub(super) fn define_property(this: &mut Expansion, form: &Use, _: &mut Body) -> Result<()> {
    let [name, key, value] = form.operands[..] else { return Err(form.malformed()) };
    let bindings = [this.bound(form, name)?, this.bound(form, key)?];
    let value = this.evaluate_now(|this| this.expression(value))?;
    match this.defining_rib(form.identifier(key)?).filter(|rib| rib.local_depth > 0) {
        Some(rib) => {
            this.clear_at_end(&rib);
            rib.properties.borrow_mut().push((bindings, value));
        }
        None => {
            let mut properties = this.world.properties.borrow_mut();
            properties.retain(|(other, _)| *other != bindings);
            properties.push((bindings, value));
        }
    }
    Ok(())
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

    /// What `define-property` has attached to its binding under `key`.
    pub fn property(self, rt: &'h Runtime, key: Name) -> Option<Value<'h>> {
        let wanted = [self.referent(rt).binding()?.clone(), key.referent(rt).binding()?.clone()];
        let find = |properties: &Properties| {
            properties.iter().rfind(|(bindings, _)| *bindings == wanted).map(|it| it.1.get(rt))
        };
        let Scope { top, rib } = self.scope();
        let mut ribs = rib.as_deref().into_iter().flat_map(Rib::chain);
        ribs.find_map(|rib| find(&rib.properties.borrow()))
            .or_else(|| find(&top.world.upgrade()?.properties.borrow()))
    }
}
