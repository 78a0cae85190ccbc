//! Identifiers, and the renaming that makes macros hygienic.
//!
//! Invariant: two identifiers are equal exactly when binding one would capture the other. Each use
//! of a macro renames its template's identifiers afresh, so they equal no other; one that nothing
//! in the expansion binds means what its original means where the macro was defined.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::binding::{Binding, Scope};
use super::core::deeper;
use crate::runtime::{Handle, Runtime, Symbol, Value};

#[derive(Clone)]
pub struct Identifier(Rc<Inner>);

struct Inner {
    name: Rc<str>,
    origin: Origin,
}

pub enum Origin {
    /// An ordinary symbol, which equals any other of its name.
    Written,
    /// A symbol from `gensym`. A symbol's bits do not change while it is held.
    Uninterned { bits: u64, symbol: Handle },
    /// From the template of a macro that was defined in `scope`.
    Renamed { original: Identifier, scope: Scope },
    /// Made by the expander, with one meaning everywhere.
    Fixed(Binding),
}

impl Identifier {
    pub fn new(name: &str) -> Identifier {
        Self::of(name.into(), Origin::Written)
    }

    pub fn fixed(name: &str, binding: Binding) -> Identifier {
        Self::of(name.into(), Origin::Fixed(binding))
    }

    pub fn from_symbol(rt: &Runtime, symbol: Symbol) -> Identifier {
        let (name, value) = (symbol.name(rt), Value::from(symbol));
        if rt.intern(name) == symbol {
            return Self::new(name);
        }
        Self::of(name.into(), Origin::Uninterned { bits: value.bits(), symbol: rt.handle(value) })
    }

    pub fn renamed(&self, scope: &Scope) -> Identifier {
        let origin = Origin::Renamed { original: self.clone(), scope: scope.clone() };
        Self::of(self.0.name.clone(), origin)
    }

    fn of(name: Rc<str>, origin: Origin) -> Identifier {
        Identifier(Rc::new(Inner { name, origin }))
    }

    pub fn name(&self) -> &Rc<str> {
        &self.0.name
    }

    pub fn is(&self, name: &str) -> bool {
        *self.0.name == *name
    }

    pub fn origin(&self) -> &Origin {
        &self.0.origin
    }

    /// Whether an equal identifier exists or can be made. A renamed one equals only its clones.
    pub fn can_recur(&self) -> bool {
        !matches!(self.origin(), Origin::Renamed { .. }) || Rc::strong_count(&self.0) > 1
    }

    /// The identifier as it was before any macro renamed it.
    pub fn root(&self) -> &Identifier {
        let mut identifier = self;
        while let Origin::Renamed { original, .. } = identifier.origin() {
            identifier = original;
        }
        identifier
    }

    /// What quoting it gives.
    pub fn symbol<'h>(&self, rt: &'h Runtime) -> Value<'h> {
        match self.root().origin() {
            Origin::Uninterned { symbol, .. } => symbol.get(rt),
            _ => rt.intern(self.name()).into(),
        }
    }
}

impl PartialEq for Identifier {
    fn eq(&self, other: &Identifier) -> bool {
        match (self.origin(), other.origin()) {
            _ if Rc::ptr_eq(&self.0, &other.0) => true,
            (Origin::Written, Origin::Written) => self.name() == other.name(),
            (Origin::Uninterned { bits: a, .. }, Origin::Uninterned { bits: b, .. }) => a == b,
            _ => false,
        }
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.origin() {
            Origin::Written => self.name().hash(state),
            Origin::Uninterned { bits, .. } => bits.hash(state),
            _ => Rc::as_ptr(&self.0).hash(state),
        }
    }
}

impl fmt::Display for Identifier {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Macros that define macros can make a chain of renamings of any length.
impl Drop for Inner {
    fn drop(&mut self) {
        if let Origin::Renamed { original, .. } = &self.origin
            && Rc::strong_count(&original.0) == 1
        {
            let origin = std::mem::replace(&mut self.origin, Origin::Written);
            deeper(|| drop(origin));
        }
    }
}
