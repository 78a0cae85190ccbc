//! Chez's `define-property`.
//!
//! Invariant: a property is seen where its definition is in scope, and goes along with its
//! identifier when a module or a library exports that.

use super::specials::Use;
use super::{Body, Expansion};
use crate::runtime::{Runtime, Value};
use crate::syntax::binding::{Binding, TopLevel};
use crate::syntax::error::Result;
use crate::syntax::holdings::suspect_rib;
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::libraries::find_along_imports;
use crate::syntax::objects::Name;
use crate::syntax::scope::{Meaning, Property, Rib};

impl Expansion<'_> {
    /// Brings a property into the body in hand. At top level it replaces one of the same names.
    pub(super) fn attach(&self, property: Property) {
        if let Some(rib) = self.body_rib() {
            suspect_rib(self.rt(), rib);
            return rib.properties.borrow_mut().push(property);
        }
        let mut properties = self.top.properties.borrow_mut();
        properties.retain(|it| it.bindings != property.bindings && it.names != property.names);
        properties.push(property);
    }

    /// The properties that the module in hand exports along with its bindings.
    pub(super) fn properties_of(&self, exports: &[(Identifier, Binding)]) -> Vec<Property> {
        let own = self.body_rib().expect("a module has a rib").properties.borrow();
        let is_exported =
            |it: &&Property| exports.iter().any(|(_, other)| *other == it.bindings[0]);
        self.top.properties.borrow().iter().chain(&*own).filter(is_exported).cloned().collect()
    }
}

pub(super) fn define_property(this: &mut Expansion, form: &Use, _: &mut Body) -> Result<()> {
    let [name, key, value] = form.operands[..] else { return Err(form.malformed()) };
    let names = [form.identifier(name)?.clone(), form.identifier(key)?.clone()];
    let bindings = [this.bound(form, name)?, this.bound(form, key)?];
    let value = this.evaluate_now(|this| this.expression(value))?;
    this.attach(Property { names, bindings, value });
    Ok(())
}

impl<'h> Name<'h> {
    /// What `define-property` has attached to its binding under `key`.
    pub fn property(self, rt: &'h Runtime, key: Name) -> Option<Value<'h>> {
        let wanted = [self.referent(rt).binding()?.clone(), key.referent(rt).binding()?.clone()];
        let find = |properties: &[Property]| {
            properties.iter().rfind(|it| it.bindings == wanted).map(|it| it.value.get(rt))
        };
        let in_top = |top: &TopLevel| find(&top.properties.borrow());
        let first = (self.identifier(), self.scope());
        let mut places = std::iter::successors(Some(first), |(name, _)| match name.origin() {
            Origin::Renamed { original, scope, .. } => Some((original, scope)),
            _ => None,
        });
        let in_scope = places.find_map(|(_, scope)| {
            let mut ribs = scope.rib.as_deref().into_iter().flat_map(Rib::chain);
            ribs.find_map(|rib| find(&rib.properties.borrow())).or_else(|| in_top(&scope.top))
        });
        in_scope.or_else(|| match self.scope().trace(self.identifier(), Rib::find) {
            Meaning::Top { top, identifier, .. } => {
                find_along_imports(&top.imports.borrow(), identifier.name(), &in_top)
            }
            Meaning::Local(_) => None,
        })
    }
}
