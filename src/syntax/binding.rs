//! What an identifier can mean, and the top levels that hold meanings.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::declaration::Declaration;
use super::expand::{Macro, Module, PatternBinding, Special};
use super::expander::World;
use super::identifier::Identifier;
use super::libraries::{Definitions, ImportSet, Library, Name};
use super::passes::Known;
use super::scope::{Property, Rib};
use super::survey::Survey;
use crate::runtime::heap::{Census, Holder, Lease};
use crate::runtime::primitive::Primitive;
use crate::runtime::{Dialect, Span};

#[derive(Clone)]
pub enum Binding {
    Variable(Variable),
    Primitive(&'static Primitive),
    /// Syntax that is written in Rust.
    Special(&'static Special),
    Macro(Rc<Macro>),
    /// Bound by a pattern of `syntax-case`.
    Pattern(Rc<PatternBinding>),
    Module(Rc<Module>),
}

impl Binding {
    pub fn is_keyword(&self) -> bool {
        !matches!(self, Binding::Variable(_) | Binding::Primitive(_))
    }

    pub fn is_bundled(&self) -> bool {
        match self {
            Binding::Variable(variable) => variable.is_bundled,
            Binding::Primitive(_) | Binding::Special(_) => true,
            Binding::Macro(definition) => definition.scope.top.is_bundled(),
            Binding::Pattern(_) | Binding::Module(_) => false,
        }
    }

    /// Whether it is a bundled variable, which always holds the same value.
    pub fn is_bundled_value(&self) -> bool {
        self.is_bundled() && !self.is_keyword()
    }
}

impl PartialEq for Binding {
    fn eq(&self, other: &Binding) -> bool {
        match (self, other) {
            (Binding::Variable(a), Binding::Variable(b)) => a == b,
            (Binding::Primitive(a), Binding::Primitive(b)) => std::ptr::eq(*a, *b),
            (Binding::Special(a), Binding::Special(b)) => std::ptr::eq(*a, *b),
            (Binding::Macro(a), Binding::Macro(b)) => Rc::ptr_eq(a, b),
            (Binding::Pattern(a), Binding::Pattern(b)) => Rc::ptr_eq(a, b),
            (Binding::Module(a), Binding::Module(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// A variable equals only itself, whatever its name, so the passes can move code without capture.
#[derive(Clone)]
pub struct Variable(Rc<Facts>);

pub struct Facts {
    pub name: Rc<str>,
    /// `None` for a local.
    pub global: Option<Lease>,
    /// The rib in whose scope a local exists, if an identifier names it.
    pub home: OnceCell<Weak<Rib>>,
    pub is_bundled: bool,
    /// Whether it is a local that the text names, rather than one that a macro or a pass has made up.
    pub is_written: Cell<bool>,
    /// What a bundled library declares of the procedure that it holds.
    pub declaration: Cell<Option<Declaration>>,
    /// Whether a `set!` or a second definition has been seen.
    pub is_assigned: Cell<bool>,
    /// Whether a `set!` has been seen.
    pub is_set: Cell<bool>,
    /// The procedure that its definition gives it, if calls of that are worth rewriting.
    pub known: OnceCell<Known>,
    /// Whether code that relies on `known` has been handed out.
    pub is_relied_on: Cell<bool>,
    /// The variable of another module of Guile that is read in its place until its definition runs.
    pub fallback: OnceCell<Variable>,
    /// For a variable that starts out with a bundled value from outside the program's dialect: a
    /// global that holds `#f` until the program has stored into this one.
    pub stored_flag: OnceCell<Variable>,
}

impl Variable {
    pub fn local(name: impl Into<Rc<str>>) -> Variable {
        Self::new(name.into(), None, false)
    }

    pub fn new(name: Rc<str>, global: Option<Lease>, is_bundled: bool) -> Variable {
        let (is_written, declaration, is_set) = Default::default();
        let (home, is_assigned, known, is_relied_on, fallback) = Default::default();
        Variable(Rc::new(Facts {
            name,
            is_written,
            declaration,
            global,
            home,
            is_bundled,
            is_assigned,
            is_set,
            known,
            is_relied_on,
            fallback,
            stored_flag: OnceCell::new(),
        }))
    }
}

impl Holder for Variable {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.0);
    }
}

impl Holder for Facts {
    fn holdings(&self, census: &mut Census) {
        census.add_all(&self.global);
        census.add_all(self.known.get());
        census.add_all(self.fallback.get());
        census.add_all(self.stored_flag.get());
    }
}

impl Deref for Variable {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Variable {}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

pub struct TopLevel {
    pub kind: TopKind,
    pub world: Weak<World>,
    pub dialect: Cell<Option<Dialect>>,
    /// The text of its library or program, by which the debugger finds it.
    pub text: Cell<Span>,
    /// Its definitions, and those of its imports that have been looked up.
    pub table: RefCell<FxHashMap<Identifier, Entry>>,
    pub imports: RefCell<Vec<ImportSet>>,
    /// The imported libraries that may have a body still to run.
    pub needs: RefCell<VecDeque<Rc<Library>>>,
    pub survey: RefCell<Survey>,
    /// Where a procedure of the program first used each bundled name that it can no longer follow
    /// a definition of.
    pub settled: RefCell<FxHashMap<Identifier, Span>>,
    /// The names that `define-module` has given it.
    pub module_names: RefCell<Vec<Name>>,
    pub properties: RefCell<Vec<Property>>,
    /// Whether a later library has taken the name of its own, so that the world has let go of it.
    pub is_suspect: Cell<bool>,
}

pub enum TopKind {
    /// A strict program, or a user's library.
    Strict,
    /// A bundled library, with the definitions that nothing has needed yet.
    Bundled(Definitions),
    /// Made by `environment`: it takes no definitions.
    Sealed,
    /// The REPL, files without `import` and Guile's modules: it sees every bundled library.
    Interaction,
}

#[derive(Clone)]
pub struct Entry {
    pub binding: Binding,
    pub status: Status,
}

#[derive(Clone, PartialEq)]
pub enum Status {
    Defined,
    Imported,
    /// Another name for a binding of the program's own, from `alias` or a module.
    Aliased,
    /// A variable that code refers to, and that no definition has come for.
    Awaited,
    /// A variable that stands ready for the program to define, in place of this imported binding.
    /// If that has a value, so has the variable until then.
    Copied(Binding),
}

impl Status {
    /// Whether the top level has bound the name itself.
    pub fn is_own(&self) -> bool {
        matches!(self, Status::Defined | Status::Aliased)
    }
}

impl Entry {
    /// What a use of its name means, or `None` if that is unbound so far.
    pub fn meaning(self) -> Option<Binding> {
        match self.status {
            Status::Defined | Status::Imported | Status::Aliased => Some(self.binding),
            Status::Copied(bundled) => Some(bundled),
            Status::Awaited => None,
        }
    }
}

impl TopLevel {
    pub fn new(kind: TopKind, world: Weak<World>) -> Rc<TopLevel> {
        let (dialect, table, imports, needs, survey, settled, properties) = Default::default();
        let text = Cell::new(Span::NONE);
        Rc::new(TopLevel {
            kind,
            world,
            text,
            dialect,
            table,
            imports,
            needs,
            survey,
            settled,
            module_names: RefCell::default(),
            properties,
            is_suspect: Cell::new(false),
        })
    }

    /// A macro holds the top level that holds it, so without this the counts would never reach zero.
    pub fn clear(&self) {
        drop((self.table.take(), self.imports.take(), self.needs.take()));
        drop((self.settled.take(), self.properties.take()));
    }

    pub fn is_interaction(&self) -> bool {
        matches!(self.kind, TopKind::Interaction)
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.kind, TopKind::Strict)
    }

    /// Whether it imports a library whose name starts with `family`.
    pub fn imports_from(&self, family: &str) -> bool {
        self.imports.borrow().iter().any(|set| set.library.name.family() == family)
    }

    pub fn is_bundled(&self) -> bool {
        matches!(self.kind, TopKind::Bundled(_))
    }

    pub fn enter(&self, identifier: &Identifier, binding: Binding, status: Status) -> Entry {
        let entry = Entry { binding, status };
        self.table.borrow_mut().insert(identifier.clone(), entry.clone());
        entry
    }
}
