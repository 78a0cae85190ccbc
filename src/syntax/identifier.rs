//! Identifiers, and the renaming that makes macros hygienic.
//!
//! Invariant: two identifiers are equal exactly when binding one would capture the other. Each use
//! of a macro has a fresh mark, and renames the identifiers that it introduces with it. One that
//! nothing in the expansion binds means what its original means where the macro's author wrote it.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::{Rc, Weak};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::binding::{Binding, TopLevel};
use super::core::deeper;
use super::holdings::suspect;
use super::scope::Scope;
use crate::runtime::heap::{Census, Holder};
use crate::runtime::print::guile::KEYWORD_PREFIX;
use crate::runtime::{Handle, Runtime, Symbol, Value};

#[derive(Clone)]
pub struct Identifier(Rc<Inner>);

struct Inner {
    name: Rc<str>,
    origin: Origin,
    hash: u64,
}

pub enum Origin {
    /// An ordinary symbol, which equals any other of its name.
    Written,
    /// A symbol from `gensym`. A symbol's bits do not change while it is held.
    Uninterned { bits: u64, symbol: Handle },
    /// Introduced by the use of a macro that has this mark, from a template in `scope`. If it
    /// `is_kept`, it is from an earlier use's input instead, and binding it also binds `original`.
    Renamed { original: Identifier, mark: Mark, scope: Scope, is_kept: bool },
    /// Made by the expander, with one meaning everywhere.
    Fixed(Binding),
}

/// One use of a macro. It equals only its clones.
#[derive(Clone)]
pub struct Mark(Rc<MarkFacts>);

struct MarkFacts {
    number: u64,
    is_exposed: Cell<bool>,
    definitions: OnceCell<Rc<MarkedNames>>,
}

/// What one use of a macro has defined in a top level under names of its own. Only its mark can
/// make such a name, so the collector takes those entries of the table to belong to the mark.
struct MarkedNames {
    top: Weak<TopLevel>,
    names: RefCell<FxHashSet<Identifier>>,
}

impl Mark {
    /// The number serves for hashing, so that tables are in the same order on every run.
    pub fn new(number: u64) -> Mark {
        Mark(Rc::new(MarkFacts {
            number,
            is_exposed: Cell::new(false),
            definitions: OnceCell::new(),
        }))
    }

    /// From now on, the mark does not hide what its use defines at top level.
    pub fn expose(&self) {
        self.0.is_exposed.set(true);
    }
}

impl PartialEq for Mark {
    fn eq(&self, other: &Mark) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Mark {}

impl Hash for Mark {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.number.hash(state);
    }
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

    pub fn renamed(&self, mark: &Mark, scope: &Scope) -> Identifier {
        self.marked(mark, scope, false)
    }

    pub fn marked(&self, mark: &Mark, scope: &Scope, is_kept: bool) -> Identifier {
        let (original, mark, scope) = (self.clone(), mark.clone(), scope.clone());
        Self::of(self.0.name.clone(), Origin::Renamed { original, mark, scope, is_kept })
    }

    /// The identifier that `name` would be if it stood where this one does.
    pub fn sibling(&self, name: &str) -> Identifier {
        self.lend_marks(Identifier::new(name))
    }

    /// `root`, renamed by all that has renamed this identifier.
    pub fn lend_marks(&self, root: Identifier) -> Identifier {
        match self.origin() {
            Origin::Renamed { original, mark, scope, is_kept } => {
                deeper(|| original.lend_marks(root)).marked(mark, scope, *is_kept)
            }
            _ => root,
        }
    }

    fn of(name: Rc<str>, origin: Origin) -> Identifier {
        let hash = match &origin {
            Origin::Renamed { original, mark, .. } => FxBuildHasher.hash_one((original, mark)),
            Origin::Uninterned { bits, .. } => FxBuildHasher.hash_one(bits),
            Origin::Written | Origin::Fixed(_) => FxBuildHasher.hash_one(&name),
        };
        Identifier(Rc::new(Inner { name, origin, hash }))
    }

    pub fn name(&self) -> &Rc<str> {
        &self.0.name
    }

    /// Equal identifiers have the same one.
    pub fn fingerprint(&self) -> u64 {
        self.0.hash
    }

    pub fn is(&self, name: &str) -> bool {
        *self.0.name == *name
    }

    /// Whether it is spelt as one of Guile's keywords, such as `#:size`.
    pub fn is_guile_keyword(&self) -> bool {
        self.0.name.starts_with(KEYWORD_PREFIX)
    }

    pub fn origin(&self) -> &Origin {
        &self.0.origin
    }

    /// If a macro has introduced it, its entry in `top` lasts only while something can name it.
    /// Every call has the same `top`, and that is never a suspect itself.
    pub fn tie_entry_to_mark(&self, rt: &Runtime, top: &Rc<TopLevel>) {
        let Origin::Renamed { mark, .. } = self.origin() else { return };
        let definitions = mark.0.definitions.get_or_init(|| {
            let new = Rc::new(MarkedNames { top: Rc::downgrade(top), names: RefCell::default() });
            suspect(rt, &new);
            new
        });
        definitions.names.borrow_mut().insert(self.clone());
    }

    /// What a definition of it at top level defines in its place, if its latest mark is exposed.
    pub fn exposed(&self) -> Option<&Identifier> {
        match self.origin() {
            Origin::Renamed { original, mark, .. } if mark.0.is_exposed.get() => Some(original),
            _ => None,
        }
    }

    /// Whether it means what an `equal` identifier does, in every scope. One use of a macro may
    /// take a name from the templates of two scopes.
    pub fn can_stand_for(&self, equal: &Identifier) -> bool {
        Rc::ptr_eq(&self.0, &equal.0) || !matches!(self.origin(), Origin::Renamed { .. })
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
        let (mut a, mut b) = (self, other);
        loop {
            (a, b) = match (a.origin(), b.origin()) {
                _ if Rc::ptr_eq(&a.0, &b.0) => return true,
                _ if a.0.hash != b.0.hash => return false,
                (Origin::Written, Origin::Written) => return a.name() == b.name(),
                (Origin::Uninterned { bits, .. }, Origin::Uninterned { bits: others, .. }) => {
                    return bits == others;
                }
                (
                    Origin::Renamed { original: a, mark, .. },
                    Origin::Renamed { original: b, mark: other, .. },
                ) if mark == other => (a, b),
                _ => return false,
            };
        }
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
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

impl Holder for Identifier {
    fn holdings(&self, census: &mut Census) {
        if !matches!(self.origin(), Origin::Written) {
            census.add(&self.0);
        }
    }
}

impl Holder for Inner {
    fn holdings(&self, census: &mut Census) {
        match &self.origin {
            Origin::Written => {}
            Origin::Uninterned { symbol, .. } => census.add(symbol),
            Origin::Renamed { original, mark, scope, .. } => {
                census.add(original);
                census.add(mark);
                census.add(scope);
            }
            Origin::Fixed(binding) => census.add(binding),
        }
    }
}

impl Holder for Mark {
    fn holdings(&self, census: &mut Census) {
        if self.0.definitions.get().is_some() {
            census.add(&self.0);
        }
    }
}

impl Holder for MarkFacts {
    fn holdings(&self, census: &mut Census) {
        census.add_all(self.definitions.get());
    }
}

impl Holder for MarkedNames {
    fn holdings(&self, census: &mut Census) {
        let Some(top) = self.top.upgrade() else { return };
        let (names, table) = (self.names.borrow(), top.table.borrow());
        census.add_all(names.iter());
        for (name, entry) in names.iter().filter_map(|name| table.get_key_value(name)) {
            census.add(name);
            census.add(&entry.binding);
        }
    }

    fn release(&self) {
        let (names, top) = (self.names.take(), self.top.upgrade());
        top.iter()
            .for_each(|top| names.iter().for_each(|it| _ = top.table.borrow_mut().remove(it)));
    }
}
