//! De Bruijn indices: a variable becomes the number of binders between it and its own.
//!
//! Of several names bound together the last is the nearest, as if the function were curried. Two
//! terms print alike exactly when they differ only in the names of their binders.

use crate::ladder::shared::{List, deep};
use crate::ladder::term::{Kind, Name, Term};

/// The binders around a term, nearest first.
#[derive(Clone, Default)]
pub struct Scope(List<Name>);

impl Scope {
    pub fn under(&self, names: &[Name]) -> Scope {
        Scope(self.0.push_all(names.iter().cloned()))
    }

    pub fn index(&self, name: &Name) -> Option<usize> {
        self.0.iter().position(|bound| bound == name)
    }

    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn same_as(&self, other: &Scope) -> bool {
        self.0.iter().eq(other.0.iter())
    }
}

/// An index is a bare number, so an integer is quoted: `'7`. A free variable is `?x`, and a
/// function of two parameters `λ2.`.
pub fn show(term: &Term) -> String {
    let mut out = String::new();
    write(term, &Scope::default(), &mut out);
    out
}

fn write(term: &Term, scope: &Scope, out: &mut String) {
    let (opening, closing) = match term.kind() {
        Kind::Int(n) => (format!("'{n}"), ""),
        Kind::Bool(truth) => (truth.to_string(), ""),
        Kind::Prim(prim) => (prim.name().to_string(), ""),
        Kind::CallCc => ("call/cc".to_string(), ""),
        Kind::Var(name) => (scope.index(name).map_or(format!("?{name}"), |i| i.to_string()), ""),
        Kind::Lambda(parameters, _) if parameters.len() == 1 => ("λ.".to_string(), ""),
        Kind::Lambda(parameters, _) => (format!("λ{}.", parameters.len()), ""),
        Kind::App(..) => ("(".to_string(), ")"),
        Kind::If(..) => ("(if ".to_string(), ")"),
        Kind::Let(..) => ("(let ".to_string(), ")"),
        Kind::Letrec(..) => ("(letrec ".to_string(), ")"),
        Kind::Continuation(context) => (format!("cont⟨{}", deep(|| show(&context.to_term()))), "⟩"),
        Kind::Defined(group, member) => {
            *out += &format!("Δ{member}");
            return deep(|| write(group, scope, out));
        }
        Kind::Thunk(thunk) => (thunk.label.clone(), ""),
        Kind::Hole => ("[]".to_string(), ""),
    };
    *out += &opening;
    for (index, child) in term.children().into_iter().enumerate() {
        *out += if index == 0 { "" } else { " " };
        if matches!(term.kind(), Kind::Let(names, ..) | Kind::Letrec(names, ..) if index == names.len())
        {
            *out += "in ";
        }
        let enclosed = matches!(child.kind(), Kind::Lambda(..)) && !closing.is_empty();
        *out += if enclosed { "(" } else { "" };
        deep(|| write(child, &scope.under(term.bound_in(index)), out));
        *out += if enclosed { ")" } else { "" };
    }
    *out += closing;
}
