//! The commands, tests and memories of `imp`. Its expressions are [`Term`]s.
//!
//! A variable that no `fun` or expression `let` binds stands for a cell of the memory, and is read
//! when evaluation reaches it, even inside a function that was stored earlier.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use super::language::Language;
use super::print::show;
use super::shared::{Shared, deep};
use super::term::{Name, Term};
use super::text::listed;

#[derive(Clone, PartialEq)]
pub enum Command {
    Skip,
    Sequence(Part<Command>, Part<Command>),
    Assign(Name, Term),
    If(Test, Part<Command>, Part<Command>),
    While(Test, Part<Command>),
    Let(Name, Term, Part<Command>),
}

#[derive(Clone, PartialEq)]
pub enum Test {
    /// `true`, `false` or a comparison.
    Simple(Term),
    And(Part<Test>, Part<Test>),
    Or(Part<Test>, Part<Test>),
    Not(Part<Test>),
}

/// A command or test inside another.
#[derive(Clone)]
pub struct Part<T: 'static>(Shared<T>);

impl<T> From<T> for Part<T> {
    fn from(inner: T) -> Self {
        Part(Shared::new(inner))
    }
}

impl<T: Clone> Part<T> {
    pub fn get(&self) -> T {
        T::clone(self)
    }
}

impl<T> std::ops::Deref for Part<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: PartialEq> PartialEq for Part<T> {
    fn eq(&self, other: &Self) -> bool {
        deep(|| **self == **other)
    }
}

/// What each variable that is set holds: always a value.
#[derive(Clone, Default)]
pub struct Memory(Rc<BTreeMap<Name, Term>>);

impl Memory {
    pub fn get(&self, name: &Name) -> Option<&Term> {
        self.0.get(name)
    }

    /// This memory with `name` set to `value`, or unset.
    pub fn with(&self, name: &Name, value: Option<&Term>) -> Memory {
        let mut cells = BTreeMap::clone(&self.0);
        match value {
            Some(value) => cells.insert(name.clone(), value.clone()),
            None => cells.remove(name),
        };
        Memory(Rc::new(cells))
    }

    pub fn cells(&self) -> impl Iterator<Item = (&Name, &Term)> {
        self.0.iter()
    }

    /// The memory in a trace, where a function shows its text.
    pub fn show(&self) -> String {
        let cells = self.cells().map(|(x, value)| format!("{x} -> {}", show(value, Language::Imp)));
        format!("{{{}}}", listed(cells, ", "))
    }
}

/// The memory as a result.
impl fmt::Display for Memory {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let cells = self.cells().map(|(name, value)| format!("{name} -> {}", value.to_value()));
        write!(out, "{{{}}}", cells.collect::<Vec<_>>().join(", "))
    }
}
