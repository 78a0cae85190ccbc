//! What the expander's structures own, so that the collector can free their cycles.
//!
//! Invariant: each cycle passes through a suspect: a rib that binds a macro, a module, a global or
//! a property, the top level of a library that has been defined again, or what one use of a macro
//! has defined at top level. Types with private parts list those where they are defined.

use std::rc::Rc;

use super::binding::{Binding, TopKind, TopLevel};
use super::datum::{Datum, Deferred, Pair, Syntax, Vector};
use super::expander::Environment;
use super::objects::{Context, Invocation, Object};
use super::scope::{Local, Property, Rib, RibKind, Scope};
use super::{CasePattern, CaseTemplate, Tagged};
use crate::runtime::Runtime;
use crate::runtime::heap::{Census, Holder};

pub fn suspect(rt: &Runtime, holder: &Rc<impl Holder>) {
    rt.declare_holder::<Object>();
    rt.declare_holder::<CasePattern>();
    rt.declare_holder::<CaseTemplate>();
    rt.declare_holder::<Tagged>();
    rt.declare_holder::<Environment>();
    rt.suspect(holder);
}

/// A macro's output may also tie a rib around its own into a cycle, by a name that it binds there.
pub fn suspect_rib(rt: &Runtime, rib: &Rc<Rib>) {
    let ribs = std::iter::successors(Some(rib), |rib| rib.parent.as_ref());
    ribs.take_while(|rib| !rib.is_suspect.replace(true)).for_each(|rib| suspect(rt, rib));
}

pub fn suspect_top(rt: &Runtime, top: &Rc<TopLevel>) {
    top.is_suspect.set(true);
    suspect(rt, top);
}

/// A top level that the world holds is not worth the walk.
pub fn add_top(census: &mut Census, top: &Rc<TopLevel>) {
    if top.is_suspect.get() || matches!(top.kind, TopKind::Sealed) {
        census.add(top);
    }
}

impl Holder for TopLevel {
    fn holdings(&self, census: &mut Census) {
        let table = self.table.borrow();
        census.add_all(table.keys().chain(self.settled.borrow().keys()));
        census.add_all(table.values().map(|entry| &entry.binding));
        census.add_all(self.imports.borrow().iter().map(|set| &set.library));
        census.add_all(self.needs.borrow().iter());
        census.add_all(self.properties.borrow().iter());
    }

    fn release(&self) {
        self.clear();
    }
}

impl Holder for Rib {
    fn holdings(&self, census: &mut Census) {
        census.add_all(&self.parent);
        if let RibKind::Module(exported) = &self.kind {
            census.add_all(exported);
        }
        for (identifier, local) in self.table.borrow().iter() {
            census.add(identifier);
            match local {
                Local::Bound(binding) => census.add(binding),
                Local::Imported(top) => add_top(census, top),
            }
        }
        census.add_all(self.properties.borrow().iter());
    }

    fn release(&self) {
        drop((self.table.take(), self.properties.take()));
    }
}

impl Holder for Scope {
    fn holdings(&self, census: &mut Census) {
        add_top(census, &self.top);
        census.add_all(&self.rib);
    }
}

impl Holder for Property {
    fn holdings(&self, census: &mut Census) {
        census.add_all(&self.names);
        census.add_all(&self.bindings);
        census.add(&self.value);
    }
}

impl Holder for Binding {
    fn holdings(&self, census: &mut Census) {
        match self {
            Binding::Variable(variable) => census.add(variable),
            Binding::Macro(definition) => census.add(definition),
            Binding::Module(module) => census.add(module),
            Binding::Primitive(_) | Binding::Special(_) | Binding::Pattern(_) => {}
        }
    }
}

impl Holder for Syntax {
    fn holdings(&self, census: &mut Census) {
        match &self.datum {
            Datum::Identifier(identifier) => census.add(identifier),
            Datum::Pair(pair) => census.add(pair),
            Datum::Vector(vector) => census.add(vector),
            Datum::Object(object) => census.add(object),
            Datum::Deferred(deferred) => census.add(deferred),
            Datum::Nil | Datum::Boolean(_) | Datum::Fixnum(_) | Datum::Char(_) => {}
        }
    }
}

impl Holder for Pair {
    fn holdings(&self, census: &mut Census) {
        census.add_all([&self.car, &self.cdr]);
        census.add_all(self.original.get().map(Box::as_ref));
    }
}

impl Holder for Vector {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.elements);
        census.add_all(self.original.get().map(Box::as_ref));
    }
}

impl Holder for Deferred {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.value);
        census.add_all(self.parts.get());
    }
}

impl Holder for Object {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.syntax);
        census.add(&self.context);
    }
}

impl Holder for Context {
    fn holdings(&self, census: &mut Census) {
        match self {
            Context::Input(invocation) => census.add(invocation),
            Context::Template(scope) => census.add(scope),
        }
    }
}

impl Holder for Invocation {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.mark);
        census.add(&self.scope);
        census.add_all(&self.home);
    }
}

impl Holder for Tagged {
    fn holdings(&self, census: &mut Census) {
        let (Tagged::VariableTransformer(value) | Tagged::CompileTimeValue(value)) = self;
        census.add(value);
    }
}
