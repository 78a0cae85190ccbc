//! The one term type of `j`, `eopl` and `ml`, and of the expressions of `imp`.
//!
//! Invariant: a term keeps the place of the text that it came from through every substitution and
//! translation, so a machine that gets stuck can point into the source.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use dashu_base::BitTest;
use dashu_int::IBig;
use smallvec::{SmallVec, smallvec};

use super::context::Context;
use super::integer::Integer;
use super::shared::{Shared, deep};
use super::value::{Prim, Value};

pub type Name = Rc<str>;
pub type Names = Rc<[Name]>;

/// A range of bytes in the program's text. Empty for a term that a translation made up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub start: usize,
    pub end: usize,
}

impl Place {
    /// `None` if it is nowhere in the text.
    pub fn known(self) -> Option<Place> {
        (self != Place::default()).then_some(self)
    }
}

#[derive(Clone)]
pub struct Term(Shared<Node>);

struct Node {
    kind: Kind,
    place: Place,
    size: usize,
    free: OnceCell<Vec<Name>>,
}

#[derive(Clone)]
pub enum Kind {
    Int(Integer),
    Bool(bool),
    Prim(Prim),
    CallCc,
    Var(Name),
    Lambda(Names, Term),
    App(Term, Vec<Term>),
    If(Term, Term, Term),
    Let(Names, Vec<Term>, Term),
    /// Every right side is a `Lambda`.
    Letrec(Names, Vec<Term>, Term),
    /// A function of the table Δ, which is a value and prints as its name: a group, which is a
    /// `Letrec` around a hole, and the number of one of its members.
    Defined(Term, usize),
    /// What `call/cc` captured. No binder encloses a context, so substitution passes it by.
    Continuation(Context),
    /// A reference to an operand that call by need shares. Substitution passes it by as well.
    Thunk(Shared<Thunk>),
    /// The `[]` of a context that is being shown as a term.
    Hole,
}

/// A cell in the heap of call by need.
pub struct Thunk {
    pub label: String,
    pub contents: RefCell<Term>,
}

impl Kind {
    pub fn at(self, place: Place) -> Term {
        let own = match &self {
            Kind::Int(n) => 1 + n.bit_len() / 64,
            Kind::Defined(group, _) => group.size(),
            _ => 1,
        };
        let size = self.children().iter().fold(own, |sum, c| sum.saturating_add(c.size()));
        Term(Shared::new(Node { kind: self, place, size, free: OnceCell::new() }))
    }

    /// The term, with no place in the source.
    pub fn made_up(self) -> Term {
        self.at(Place::default())
    }

    fn children(&self) -> SmallVec<[&Term; 4]> {
        match self {
            Kind::Lambda(_, body) => smallvec![body],
            Kind::App(operator, operands) => [operator].into_iter().chain(operands).collect(),
            Kind::If(test, then, otherwise) => smallvec![test, then, otherwise],
            Kind::Let(_, sides, body) | Kind::Letrec(_, sides, body) => {
                sides.iter().chain([body]).collect()
            }
            _ => SmallVec::new(),
        }
    }
}

impl Term {
    pub fn var(name: &Name) -> Term {
        Kind::Var(name.clone()).made_up()
    }

    pub fn int(n: impl Into<IBig>) -> Term {
        Kind::Int(Integer::new(n)).made_up()
    }

    pub fn lambda(parameters: impl Into<Names>, body: Term) -> Term {
        Kind::Lambda(parameters.into(), body).made_up()
    }

    pub fn app(operator: Term, operands: impl Into<Vec<Term>>) -> Term {
        Kind::App(operator, operands.into()).made_up()
    }

    pub fn primitive(prim: Prim, operands: impl Into<Vec<Term>>, place: Place) -> Term {
        Kind::App(Kind::Prim(prim).at(place), operands.into()).at(place)
    }

    /// `let x… = e… in body` as the call `((λ (x…) body) e…)`.
    pub fn let_as_call(names: &Names, sides: &[Term], body: &Term, place: Place) -> Term {
        Kind::App(Kind::Lambda(names.clone(), body.clone()).at(place), sides.to_vec()).at(place)
    }

    /// The group of some functions that may call each other.
    pub fn group(names: &Names, functions: &[Term]) -> Term {
        Kind::Letrec(names.clone(), functions.to_vec(), Kind::Hole.made_up()).made_up()
    }

    /// The functions of this group, each as a name in Δ, with the place of its definition.
    pub fn members(&self) -> Vec<Term> {
        let functions = self.children().into_iter().take(self.bound_in(0).len()).enumerate();
        functions.map(|(member, f)| Kind::Defined(self.clone(), member).at(f.place())).collect()
    }

    /// If this is a function of Δ, its name.
    pub fn defined_name(&self) -> Option<&Name> {
        let Kind::Defined(group, member) = self.kind() else { return None };
        Some(&group.bound_in(0)[*member])
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn place(&self) -> Place {
        self.0.place
    }

    /// The number of nodes, with a shared one counted at each use, and an integer by its words.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Tells this occurrence from any other, however alike they are.
    pub fn identity(&self) -> usize {
        self.0.address()
    }

    /// The immediate subterms, from left to right.
    pub fn children(&self) -> SmallVec<[&Term; 4]> {
        self.kind().children()
    }

    /// The same form around other subterms.
    pub fn with_children(&self, children: impl IntoIterator<Item = Term>) -> Term {
        self.rebuild(self.binders().cloned(), children)
    }

    /// The same form around other subterms, and with other binders if it has any.
    pub fn rebuild(&self, names: Option<Names>, children: impl IntoIterator<Item = Term>) -> Term {
        let mut children = children.into_iter();
        let mut next = || children.next().expect("one new subterm for each old one");
        let mut several = |old: &[Term]| old.iter().map(|_| next()).collect::<Vec<_>>();
        let kind = match (self.kind(), names) {
            (Kind::Lambda(..), Some(names)) => Kind::Lambda(names, next()),
            (Kind::App(_, old), _) => Kind::App(next(), old.iter().map(|_| next()).collect()),
            (Kind::If(..), _) => Kind::If(next(), next(), next()),
            (Kind::Let(_, old, _), Some(names)) => Kind::Let(names, several(old), next()),
            (Kind::Letrec(_, old, _), Some(names)) => Kind::Letrec(names, several(old), next()),
            _ => return self.clone(),
        };
        kind.at(self.place())
    }

    pub fn binders(&self) -> Option<&Names> {
        match self.kind() {
            Kind::Lambda(names, _) | Kind::Let(names, ..) | Kind::Letrec(names, ..) => Some(names),
            _ => None,
        }
    }

    /// The names that this form binds in its subterm number `child`.
    pub fn bound_in(&self, child: usize) -> &[Name] {
        match self.kind() {
            Kind::Let(names, ..) if child < names.len() => &[],
            _ => self.binders().map_or(&[], |names| names),
        }
    }

    /// Sorted, and remembered: substitution asks at every node, to skip what it cannot change.
    pub fn free_variables(&self) -> &[Name] {
        self.0.free.get_or_init(|| {
            match self.kind() {
                Kind::Var(name) => return vec![name.clone()],
                Kind::Defined(group, _) => return deep(|| group.free_variables()).to_vec(),
                _ => {}
            }
            let mut free = Vec::new();
            for (index, child) in self.children().into_iter().enumerate() {
                let inside = deep(|| child.free_variables()).iter();
                free.extend(inside.filter(|name| !self.bound_in(index).contains(name)).cloned());
            }
            free.sort();
            free.dedup();
            free
        })
    }

    pub fn has_free(&self, name: &Name) -> bool {
        self.free_variables().binary_search(name).is_ok()
    }

    /// This term and all inside it, outermost and leftmost first.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let term = waiting.pop()?;
            waiting.extend(term.children().into_iter().rev());
            Some(term)
        })
    }

    /// The first mention of `call/cc`.
    pub fn find_call_cc(&self) -> Option<Place> {
        self.subterms().find(|term| matches!(term.kind(), Kind::CallCc)).map(Term::place)
    }

    pub fn is_value(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind(),
            Int(_) | Bool(_) | Prim(_) | CallCc | Lambda(..) | Defined(..) | Continuation(_)
        )
    }

    /// What a primitive, or the reader of a result, sees of a term that is a value.
    pub fn to_value(&self) -> Value<Term> {
        match self.kind() {
            Kind::Int(n) => Value::Int(n.clone()),
            Kind::Bool(truth) => Value::Bool(*truth),
            _ => Value::Function(self.clone()),
        }
    }
}

impl From<Value<Term>> for Term {
    fn from(value: Value<Term>) -> Term {
        match value {
            Value::Int(n) => Kind::Int(n).made_up(),
            Value::Bool(truth) => Kind::Bool(truth).made_up(),
            Value::Function(term) => term,
        }
    }
}

/// The same text, wherever it stood. Renaming a binder makes a different term.
impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let same_form = match (self.kind(), other.kind()) {
            (Kind::Int(a), Kind::Int(b)) => **a == **b,
            (Kind::Bool(a), Kind::Bool(b)) => a == b,
            (Kind::Prim(a), Kind::Prim(b)) => a == b,
            (Kind::Var(a), Kind::Var(b)) => a == b,
            (Kind::Continuation(a), Kind::Continuation(b)) => deep(|| a.to_term() == b.to_term()),
            (Kind::Defined(a, i), Kind::Defined(b, j)) => i == j && deep(|| a == b),
            (Kind::Thunk(a), Kind::Thunk(b)) => a.address() == b.address(),
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        same_form
            && self.binders() == other.binders()
            && deep(|| self.children() == other.children())
    }
}
