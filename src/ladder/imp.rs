//! The commands, tests and memories of `imp`. Its expressions are [`Term`]s.
//!
//! A variable that no `fun` or expression `let` binds stands for a cell of the memory, and is read
//! when evaluation reaches it, even inside a function that was stored earlier.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::language::Language;
use super::print::show;
use super::shared::{Shared, deep};
use super::term::{Name, Place, Term};
use super::text::Text;

#[derive(Clone)]
pub enum Command {
    Skip(Place),
    Sequence(Part<Command>, Part<Command>),
    Assign(Name, Term, Place),
    If(Test, Part<Command>, Part<Command>, Place),
    While(Test, Part<Command>, Place),
    Let(Name, Term, Part<Command>, Place),
    /// A whole program that is only a test or an expression. Its result is a value, not a memory.
    Lone(Test, Place),
}

impl Command {
    pub fn place(&self) -> Place {
        use Command::*;
        match self {
            Sequence(first, second) => {
                deep(|| Place { start: first.place().start, end: second.place().end })
            }
            Skip(place) | Assign(.., place) | If(.., place) | While(.., place) => *place,
            Let(.., place) | Lone(_, place) => *place,
        }
    }

    /// This command and all inside it.
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let command = waiting.pop()?;
            match command {
                Command::Sequence(first, second) | Command::If(_, first, second, _) => {
                    waiting.extend([&**second, first]);
                }
                Command::While(_, body, _) | Command::Let(_, _, body, _) => waiting.push(body),
                Command::Skip(_) | Command::Assign(..) | Command::Lone(..) => {}
            }
            Some(command)
        })
    }

    /// Every expression and simple test in it.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.commands().flat_map(|command| match command {
            Command::Assign(_, term, _) | Command::Let(_, term, ..) => vec![term],
            Command::If(test, ..) | Command::While(test, ..) | Command::Lone(test, _) => {
                test.terms()
            }
            Command::Skip(_) | Command::Sequence(..) => Vec::new(),
        })
    }
}

#[derive(Clone)]
pub enum Test {
    /// `true`, `false` or a comparison; in a lone expression, any term.
    Simple(Term),
    And(Part<Test>, Part<Test>),
    Or(Part<Test>, Part<Test>),
    Not(Part<Test>),
}

impl Test {
    fn terms(&self) -> Vec<&Term> {
        let (mut terms, mut waiting) = (Vec::new(), vec![self]);
        while let Some(test) = waiting.pop() {
            match test {
                Test::Simple(term) => terms.push(term),
                Test::And(left, right) | Test::Or(left, right) => waiting.extend([&**right, left]),
                Test::Not(inner) => waiting.push(inner),
            }
        }
        terms
    }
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
    pub fn show(&self) -> Text {
        let cells = self.cells().map(|(x, value)| format!("{x} -> {}", show(value, Language::Imp)));
        Text::list("{", cells, ", ", "}")
    }

    /// The whole memory, with each value as `spell` gives it.
    pub fn spell(&self, spell: impl Fn(&Term) -> String) -> String {
        let cells = self.cells().map(|(name, value)| format!("{name} -> {}", spell(value)));
        format!("{{{}}}", cells.collect::<Vec<_>>().join(", "))
    }
}
