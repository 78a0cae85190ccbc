//! Datum labels: `#0=` and `#0#`.
//!
//! Invariant: a reference from inside the labelled datum is read as a placeholder, a fresh pair.
//! One walk replaces them all, when the outermost datum is complete.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Build;
use crate::runtime::{Kind, Runtime, Span, Value};

pub(super) struct Labels<T> {
    labels: FxHashMap<u64, Label<T>>,
    /// Each placeholder, with the datum that it stands for.
    cycles: Vec<(T, T)>,
}

enum Label<T> {
    Begun { placeholder: Option<T> },
    Finished(T),
}

impl<T> Default for Labels<T> {
    fn default() -> Self {
        Labels { labels: FxHashMap::default(), cycles: Vec::new() }
    }
}

impl<'h, T: Build<'h>> Labels<T> {
    /// A label that is used again inside its own datum keeps its placeholder.
    pub fn begin(&mut self, label: u64) {
        if !matches!(self.labels.get(&label), Some(Label::Begun { .. })) {
            self.labels.insert(label, Label::Begun { placeholder: None });
        }
    }

    pub fn get(&mut self, rt: &'h Runtime, label: u64, span: Span) -> Option<T> {
        let make = || T::atom(rt, rt.cons(Value::FALSE, Value::FALSE), span);
        Some(match self.labels.get_mut(&label)? {
            Label::Begun { placeholder } => placeholder.get_or_insert_with(make).clone(),
            Label::Finished(datum) => datum.clone(),
        })
    }

    /// False for `#0=#0#`.
    pub fn finish(&mut self, rt: &'h Runtime, label: u64, datum: &T) -> bool {
        let value = datum.value(rt);
        if let Some(Label::Begun { placeholder: Some(placeholder) }) =
            self.labels.insert(label, Label::Finished(datum.clone()))
        {
            if placeholder.value(rt) == value {
                return false;
            }
            self.cycles.push((placeholder, datum.clone()));
        }
        true
    }

    #[inline]
    pub fn tie_cycles(&self, rt: &'h Runtime, root: &T) {
        if !self.cycles.is_empty() {
            self.replace_placeholders(rt, root.value(rt));
        }
    }

    fn replace_placeholders(&self, rt: &'h Runtime, root: Value<'h>) {
        let targets: FxHashMap<Value, Value> =
            self.cycles.iter().map(|(from, to)| (from.value(rt), to.value(rt))).collect();
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(value) = pending.pop() {
            let mut visit = |part: Value<'h>| {
                let part = targets.get(&part).copied().unwrap_or(part);
                if part.is_pointer() && seen.insert(part) {
                    pending.push(part);
                }
                part
            };
            if let Some(pair) = value.as_pair() {
                pair.set_car(rt, visit(pair.car()));
                pair.set_cdr(rt, visit(pair.cdr()));
            } else if let Some(vector) = value.as_vector() {
                (0..vector.len()).for_each(|at| vector.set(rt, at, visit(vector.get(rt, at))));
            } else if let Some(holder) =
                value.as_fields(Kind::Box).or(value.as_fields(Kind::Record))
            {
                (0..holder.len()).for_each(|at| holder.set(rt, at, visit(holder.get(at))));
            }
        }
        self.cycles
            .iter()
            .for_each(|(placeholder, datum)| placeholder.resolve(rt, datum.value(rt)));
    }
}
