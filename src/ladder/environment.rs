//! Environments, searched by name or by de Bruijn index.
//!
//! A recursive rib holds code, not closures: looking one of its names up closes that code over the
//! rib itself. So no environment is cyclic, and counting references frees them all.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::shared::List;
use super::term::{Name, Names};
use super::text::{Text, listed};

/// Binds variables to values `V`, or recursively to code `C`.
pub struct Env<V: 'static, C: 'static>(List<(Names, Rib<V, C>)>);

enum Rib<V, C> {
    Values(Vec<V>),
    Recursive(Rc<[C]>),
}

pub enum Found<'a, V: 'static, C: 'static> {
    Value(&'a V),
    /// Code, and the environment to close it over.
    Recursive(&'a C, Env<V, C>),
}

impl<V, C> Rib<V, C> {
    fn len(&self) -> usize {
        match self {
            Rib::Values(values) => values.len(),
            Rib::Recursive(functions) => functions.len(),
        }
    }
}

impl<V, C> Env<V, C> {
    pub fn bind(&self, names: &Names, values: Vec<V>) -> Self {
        Env(self.0.push((names.clone(), Rib::Values(values))))
    }

    pub fn bind_recursive(&self, names: &Names, functions: impl Into<Rc<[C]>>) -> Self {
        Env(self.0.push((names.clone(), Rib::Recursive(functions.into()))))
    }

    /// Every binding, from the innermost rib's last to the outermost rib's first.
    fn bindings(&self) -> impl Iterator<Item = (&Name, Found<'_, V, C>)> {
        let suffixes = std::iter::successors(Some(&self.0), |ribs| Some(ribs.pop()?.1));
        let ribs = suffixes.filter_map(|ribs| Some((ribs.pop()?.0, ribs)));
        ribs.flat_map(|((names, rib), ribs)| {
            (0..rib.len()).rev().map(move |slot| {
                let found = match rib {
                    Rib::Values(values) => Found::Value(&values[slot]),
                    Rib::Recursive(code) => Found::Recursive(&code[slot], Env(ribs.clone())),
                };
                (&names[slot], found)
            })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.bindings().next().is_none()
    }

    pub fn find(&self, wanted: &Name) -> Option<Found<'_, V, C>> {
        self.bindings().find(|(name, _)| *name == wanted).map(|(_, found)| found)
    }

    pub fn at(&self, index: usize) -> Found<'_, V, C> {
        self.bindings().nth(index).expect("a compiler makes no index beyond its scope").1
    }

    /// If the innermost rib is recursive: its names, its code, and the environment around it.
    pub fn innermost_group(&self) -> Option<(&Names, &[C], Self)> {
        match self.0.pop()? {
            ((names, Rib::Recursive(code)), outer) => Some((names, code, Env(outer.clone()))),
            _ => None,
        }
    }

    /// `{x ↦ 1, f ↦ rec}`, for those of `names` that are bound.
    pub fn show_names(&self, names: &[Name], show: impl Fn(&V) -> String) -> String {
        let bound = names.iter().filter_map(|name| match self.find(name)? {
            Found::Value(value) => Some(format!("{name} ↦ {}", show(value))),
            Found::Recursive(..) => Some(format!("{name} ↦ rec")),
        });
        format!("{{{}}}", listed(bound, ", "))
    }

    /// `{x ↦ 1, f ↦ rec}` or `∅`: each name where it was first bound, with its latest value.
    pub fn show_all(&self, show: impl Fn(&V) -> String) -> Text {
        let mut latest = FxHashMap::default();
        for (age, (name, found)) in self.bindings().enumerate() {
            latest.entry(name).or_insert((age, found)).0 = age;
        }
        let mut latest: Vec<_> = latest.into_iter().collect();
        latest.sort_by_key(|(_, (age, _))| std::cmp::Reverse(*age));
        Text::bindings(latest.into_iter().map(|(name, (_, found))| match found {
            Found::Value(value) => format!("{name} ↦ {}", show(value)),
            Found::Recursive(..) => format!("{name} ↦ rec"),
        }))
    }

    /// `[1, rec]`, index 0 first.
    pub fn show_slots(&self, show: impl Fn(&V) -> String) -> Text {
        let slots = self.bindings().map(|(_, found)| match found {
            Found::Value(value) => show(value),
            Found::Recursive(..) => "rec".to_string(),
        });
        Text::list("[", slots, ", ", "]")
    }
}

impl<V, C> Clone for Env<V, C> {
    fn clone(&self) -> Self {
        Env(self.0.clone())
    }
}

impl<V, C> Default for Env<V, C> {
    fn default() -> Self {
        Env(List::default())
    }
}
