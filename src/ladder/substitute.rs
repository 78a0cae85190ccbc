//! Substitution and renaming.
//!
//! Invariant: neither captures a variable. Substitution renames a binder only when it must, so the
//! terms in a trace keep the names that the program gave them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::language::Language;
use super::run::Rule;
use super::shared::{List, deep};
use super::term::{Kind, Name, Names, Term};

/// `term[names ← replacements]`, all at once.
pub fn substitute(term: &Term, names: &[Name], replacements: &[Term]) -> Term {
    replace(term, &names.iter().zip(replacements).collect::<Vec<_>>())
}

/// The rule for `letrec`: the functions go into Δ, and `body` refers to them there.
pub fn define(names: &Names, functions: &[Term], body: &Term) -> Term {
    substitute(body, names, &Term::group(names, functions).members())
}

/// Δ(f): the λ that a member of a group stands for.
pub fn unfold(group: &Term, member: usize) -> Term {
    substitute(group.children()[member], group.bound_in(0), &group.members())
}

/// For a λ or a function of Δ: the rule that calls it, its parameters and its body.
pub fn callee(function: &Term) -> Option<(Rule, Names, Term)> {
    let (rule, lambda) = match function.kind() {
        Kind::Defined(group, member) => ("call", unfold(group, *member)),
        _ => ("β", function.clone()),
    };
    let Kind::Lambda(parameters, body) = lambda.kind() else { return None };
    Some((rule, parameters.clone(), body.clone()))
}

fn replace(term: &Term, pairs: &[(&Name, &Term)]) -> Term {
    let pairs: Vec<_> = pairs.iter().copied().filter(|(name, _)| term.has_free(name)).collect();
    match (term.kind(), pairs.first()) {
        (_, None) => return term.clone(),
        (Kind::Var(_), Some((_, replacement))) => return (*replacement).clone(),
        (Kind::Defined(group, member), _) => {
            return Kind::Defined(deep(|| replace(group, &pairs)), *member).at(term.place());
        }
        _ => {}
    }
    let term = rename_capturing_binders(term, &pairs);
    let children = term.children().into_iter().enumerate().map(|(index, child)| {
        let visible = pairs.iter().filter(|(name, _)| !term.bound_in(index).contains(name));
        deep(|| replace(child, &visible.copied().collect::<Vec<_>>()))
    });
    term.with_children(children)
}

/// Renames those binders of `term` that would capture a free variable of a replacement, or that
/// would seem to capture the name of a function of Δ.
fn rename_capturing_binders(term: &Term, pairs: &[(&Name, &Term)]) -> Term {
    let Some(binders) = term.binders() else { return term.clone() };
    let children = term.children();
    let in_scope = |name: &Name| {
        let mut scope = children.iter().enumerate().filter(|(i, _)| !term.bound_in(*i).is_empty());
        scope.any(|(_, child)| child.has_free(name))
    };
    let captures = |binder: &Name| {
        pairs.iter().any(|(name, replacement)| {
            let mentions =
                replacement.has_free(binder) || replacement.defined_name() == Some(binder);
            mentions && !binders.contains(name) && in_scope(name)
        })
    };
    if !binders.iter().any(captures) {
        return term.clone();
    }
    let nearby = children.iter().copied().chain(pairs.iter().map(|(_, replacement)| *replacement));
    let mut supply = Supply::avoiding(nearby.flat_map(Term::free_variables).chain(binders.iter()));
    let renamed: Names = binders
        .iter()
        .map(|old| if captures(old) { supply.fresh(old) } else { old.clone() })
        .collect();
    let variables: Vec<_> = renamed.iter().map(Term::var).collect();
    let changes = binders.iter().zip(&variables).filter(|(old, _)| captures(old));
    let changes: Vec<_> = changes.collect();
    let children = children.iter().enumerate().map(|(index, &child)| match term.bound_in(index) {
        [] => child.clone(),
        _ => deep(|| replace(child, &changes)),
    });
    term.rebuild(Some(renamed), children)
}

/// A source of names that differ from each other, from some given names and from every keyword.
#[derive(Default)]
pub struct Supply {
    taken: FxHashSet<Name>,
    last_suffix: FxHashMap<String, usize>,
}

impl Supply {
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a Name>) -> Supply {
        Supply { taken: names.into_iter().cloned().collect(), ..Supply::default() }
    }

    /// Avoids every name in `term`, free or bound.
    pub fn beside(term: &Term) -> Supply {
        let bound = term.subterms().filter_map(Term::binders).flat_map(|names| names.iter());
        Supply::avoiding(bound.chain(term.free_variables()))
    }

    /// `wanted` if it is still to be had, else its stem with a number.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut name = Name::from(wanted);
        while Language::any_reserves(&name) || !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(stem.to_string()).or_default();
            *suffix += 1;
            name = format!("{stem}{suffix}").into();
        }
        name
    }

    /// `wanted`, with as many primes as it takes to make it new.
    pub fn primed(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        while !self.taken.insert(name.clone()) {
            name = format!("{name}'").into();
        }
        name
    }
}

/// Gives each binder the name that `choose` picks, which must capture nothing.
pub fn rename_binders(term: &Term, choose: &mut impl FnMut(&Name) -> Name) -> Term {
    rename(term, &List::default(), choose)
}

/// Gives each variable, free ones too, a name that `language` can spell.
pub fn respell(term: &Term, language: Language) -> Term {
    let mut supply = Supply::beside(term);
    let mut choose = |name: &Name| {
        if language.can_spell(name) {
            return name.clone();
        }
        let letters: String = name.chars().filter(char::is_ascii_alphabetic).collect();
        supply.fresh(if letters.is_empty() { "x" } else { &letters })
    };
    let free = term.free_variables().iter().map(|name| (name.clone(), choose(name)));
    let scope = List::default().push_all(free);
    rename(term, &scope, &mut choose)
}

fn rename(term: &Term, scope: &List<(Name, Name)>, choose: &mut impl FnMut(&Name) -> Name) -> Term {
    if let Kind::Var(name) = term.kind() {
        let new = scope.iter().find(|(old, _)| old == name).map_or(name, |(_, new)| new);
        return Kind::Var(new.clone()).at(term.place());
    }
    let old = term.binders().map_or(&[][..], |names| names);
    let new: Names = old.iter().map(&mut *choose).collect();
    let inner = scope.push_all(old.iter().cloned().zip(new.iter().cloned()));
    let children = term.children().into_iter().enumerate().map(|(index, child)| {
        let scope = if term.bound_in(index).is_empty() { scope } else { &inner };
        deep(|| rename(child, scope, choose))
    });
    term.rebuild(Some(new), children)
}
