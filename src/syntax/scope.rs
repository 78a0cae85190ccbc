//! Scopes, and the way from an identifier to what it means in one.
//!
//! Invariant: a scope is a value. It still answers after the expander has left it, so a macro or a
//! syntax object can keep the scope in which it was written.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::binding::{Binding, Entry, TopLevel};
use super::identifier::{Identifier, Origin};
use super::libraries::{Denotation, bundled_name, peek};
use crate::runtime::{Handle, Runtime};

/// Up to this depth, a search looks in each rib.
const SHALLOW: usize = 32;

/// A place in the program: a top level, and the innermost of the ribs that are nested in it.
#[derive(Clone)]
pub struct Scope {
    pub top: Rc<TopLevel>,
    pub rib: Option<Rc<Rib>>,
}

/// The bindings that one form makes.
pub struct Rib {
    pub kind: RibKind,
    pub parent: Option<Rc<Rib>>,
    /// The outermost rib has depth 1.
    pub depth: usize,
    /// The depth of the nearest [`RibKind::Local`] rib, this one included, or 0 if there is none.
    pub local_depth: usize,
    pub table: RefCell<FxHashMap<Identifier, Local>>,
    pub properties: RefCell<Vec<Property>>,
    /// Whether the collector has been told that it may be in a cycle.
    pub is_suspect: Cell<bool>,
    /// Only a rib that is deeper than [`SHALLOW`] has them.
    shortcuts: Option<Shortcuts>,
}

struct Shortcuts {
    /// The depths at which each fingerprint is bound, in any deep rib of the same nest.
    depths: Rc<RefCell<FxHashMap<u64, BTreeSet<usize>>>>,
    /// The rib around it whose depth lacks the lowest bit of its own, as in a Fenwick tree.
    jump: Weak<Rib>,
}

pub enum RibKind {
    /// A `lambda`, a `let` or a body.
    Local,
    /// A `let-syntax` whose definitions belong to the scope around it.
    Keywords,
    /// A `module`. The definitions of these identifiers belong to the scope around it.
    Module(Vec<Identifier>),
}

#[derive(Clone)]
pub enum Local {
    Bound(Binding),
    /// From an `import` in a body: it means what its name means in this top level.
    Imported(Rc<TopLevel>),
}

/// What `define-property` has attached.
#[derive(Clone)]
pub struct Property {
    /// The identifier and the key, and the bindings that they had.
    pub names: [Identifier; 2],
    pub bindings: [Binding; 2],
    pub value: Handle,
}

pub enum Meaning {
    /// Bound in a rib, or by the expander itself.
    Local(Binding),
    /// It stands for `identifier` in `top`, whose table may lack it.
    Top { top: Rc<TopLevel>, identifier: Identifier, entry: Option<Entry> },
}

impl Rib {
    pub fn new(kind: RibKind, parent: Option<Rc<Rib>>) -> Rc<Rib> {
        let (depth, outer) = parent.as_ref().map_or((1, 0), |it| (it.depth + 1, it.local_depth));
        let local_depth = if matches!(kind, RibKind::Local) { depth } else { outer };
        let shortcuts = parent.as_ref().filter(|_| depth > SHALLOW).map(|parent| Shortcuts {
            depths: parent.shortcuts.as_ref().map(|it| it.depths.clone()).unwrap_or_default(),
            jump: Rc::downgrade(&parent.around((depth & (depth - 1)).max(SHALLOW))),
        });
        let (table, properties, is_suspect) = Default::default();
        Rc::new(Rib { kind, parent, depth, local_depth, table, properties, is_suspect, shortcuts })
    }

    /// The rib at `depth` that it is, or lies in.
    fn around(self: &Rc<Rib>, depth: usize) -> Rc<Rib> {
        let mut rib = self.clone();
        while rib.depth > depth {
            let jump = rib.shortcuts.as_ref().and_then(|it| it.jump.upgrade());
            let next = jump.filter(|it| it.depth >= depth).or_else(|| rib.parent.clone());
            rib = next.expect("only a rib of depth 1 has no parent");
        }
        rib
    }

    /// Gives the binding that `identifier` had here.
    pub fn insert(&self, identifier: &Identifier, local: Local) -> Option<Local> {
        if let Some(Shortcuts { depths, .. }) = &self.shortcuts {
            depths.borrow_mut().entry(identifier.fingerprint()).or_default().insert(self.depth);
        }
        self.table.borrow_mut().insert(identifier.clone(), local)
    }

    /// The binding of `identifier` here, or in the nearest rib around that has one.
    pub fn find(self: &Rc<Rib>, identifier: &Identifier) -> Option<Local> {
        let Some(Shortcuts { depths, .. }) = &self.shortcuts else {
            return self.chain().find_map(|rib| rib.get(identifier));
        };
        let (depths, mut rib) = (depths.borrow(), self.clone());
        let candidates = depths.get(&identifier.fingerprint()).into_iter();
        for &depth in candidates.flat_map(|it| it.range(..=self.depth).rev()) {
            rib = rib.around(depth);
            if let Some(local) = rib.get(identifier) {
                return Some(local);
            }
        }
        rib.around(SHALLOW).find(identifier)
    }

    /// Whether a definition of `identifier` that stands right inside this rib binds it here.
    pub fn takes(&self, identifier: &Identifier) -> bool {
        match &self.kind {
            RibKind::Local => true,
            RibKind::Keywords => false,
            RibKind::Module(exported) => !exported.contains(identifier),
        }
    }

    pub fn get(&self, identifier: &Identifier) -> Option<Local> {
        self.table.borrow().get(identifier).cloned()
    }

    /// It and the ribs around it, from the innermost out.
    pub fn chain(&self) -> impl Iterator<Item = &Rib> {
        std::iter::successors(Some(self), |rib| rib.parent.as_deref())
    }
}

/// Dropping a long chain must not overflow the stack.
impl Drop for Rib {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut rib) = next.and_then(Rc::into_inner) {
            next = rib.parent.take();
        }
    }
}

impl Scope {
    pub fn of(top: Rc<TopLevel>) -> Scope {
        Scope { top, rib: None }
    }

    /// Follows `identifier` back through its renamings until something binds it. `find` searches a
    /// rib and those around it.
    pub fn trace(
        &self,
        mut identifier: &Identifier,
        find: impl Fn(&Rc<Rib>, &Identifier) -> Option<Local>,
    ) -> Meaning {
        let mut scope = self;
        loop {
            let (top, name) = match scope.rib.as_ref().and_then(|rib| find(rib, identifier)) {
                Some(Local::Bound(binding)) => return Meaning::Local(binding),
                Some(Local::Imported(top)) => (top, identifier.root()),
                None => (scope.top.clone(), identifier),
            };
            let entry = top.table.borrow().get(name).cloned();
            match name.origin() {
                Origin::Fixed(binding) => return Meaning::Local(binding.clone()),
                Origin::Renamed { original, scope: home, .. } if entry.is_none() => {
                    (identifier, scope) = (original, home);
                }
                _ => return Meaning::Top { top, identifier: name.clone(), entry },
            }
        }
    }

    /// What `identifier` refers to here.
    pub fn referent(&self, rt: &Runtime, identifier: &Identifier) -> Referent {
        Referent::new(rt, identifier, self.trace(identifier, Rib::find))
    }
}

/// What an identifier refers to, as far as comparing needs it. Finding it expands nothing.
pub struct Referent {
    site: Option<Denotation>,
    root: Identifier,
    /// The top level in which it was found, unless a rib binds it.
    top: Option<Rc<TopLevel>>,
    /// Whether the program has not chosen to bind it: it is unbound, or a bundled name that a file
    /// sees without `import`.
    is_free: bool,
}

impl Referent {
    pub fn new(rt: &Runtime, identifier: &Identifier, meaning: Meaning) -> Referent {
        let (site, top, is_free) = match meaning {
            Meaning::Local(binding) => (Some(Denotation::Bound(binding)), None, false),
            Meaning::Top { top, identifier, entry: None } => {
                let site = peek(rt, &top, &identifier);
                let is_free =
                    site.as_ref().is_none_or(|it| top.is_interaction() && it.is_bundled());
                (site, Some(top), is_free)
            }
            Meaning::Top { top, entry: Some(entry), .. } => {
                let is_own = entry.status.is_own();
                let binding = entry.meaning();
                let is_in_sight = |it: &Binding| top.is_interaction() && !is_own && it.is_bundled();
                let is_free = binding.as_ref().is_none_or(is_in_sight);
                (binding.map(Denotation::Bound), Some(top), is_free)
            }
        };
        Referent { site, root: identifier.root().clone(), top, is_free }
    }

    /// `None` also for a bundled definition that nothing has needed yet.
    pub fn binding(&self) -> Option<&Binding> {
        if let Some(Denotation::Bound(binding)) = &self.site { Some(binding) } else { None }
    }

    pub fn is_unbound(&self) -> bool {
        self.site.is_none()
    }

    /// This is `free-identifier=?`.
    pub fn is_same(&self, rt: &Runtime, other: &Referent) -> bool {
        self.site.is_some() && self.site == other.site && !self.is_synonym(rt, other)
            || self.is_free && other.is_free && self.root == other.root
    }

    /// Bundled names such as `exists` and `ormap` share one definition, but are two to a program.
    fn is_synonym(&self, rt: &Runtime, other: &Referent) -> bool {
        let name = |it: &Referent| bundled_name(rt, it.top.as_ref()?, &it.root);
        self.root != other.root
            && self.site.as_ref().is_some_and(Denotation::is_bundled)
            && name(self).zip(name(other)).is_some_and(|(a, b)| a != b)
    }
}
