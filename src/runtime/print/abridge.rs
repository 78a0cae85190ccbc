//! Chez Scheme's `print-length`, `print-level` and `print-graph`.
//!
//! The printer does not count elements or levels. It is given a copy of the value in which `...`
//! stands for what is left out.

use super::Labels;
use crate::runtime::{Pair, Result, Runtime, Value, Vector};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Settings {
    /// The most elements of a list or a vector.
    pub length: Option<usize>,
    /// The most lists and vectors around an element.
    pub level: Option<usize>,
    pub shows_sharing: bool,
}

/// A place in the copy that still holds a part of the original.
enum Hole<'h> {
    Car(Pair<'h>),
    Cdr(Pair<'h>),
    Element(Vector<'h>, usize),
}

impl Settings {
    /// A cycle is left whole, to be printed with labels, unless both limits are there to cut it.
    pub(super) fn abridge<'h>(self, rt: &'h Runtime, value: Value<'h>) -> Result<'h> {
        match (self.length, self.level) {
            (None, None) => Ok(value),
            (None, _) | (_, None) if !Labels::for_cycles(rt, value)?.is_empty() => Ok(value),
            _ => self.copy(rt, value),
        }
    }

    fn copy<'h>(self, rt: &'h Runtime, value: Value<'h>) -> Result<'h> {
        let (root, dots) = (rt.cons(value, Value::NIL), rt.intern("...").into());
        let root = root.as_pair().expect("it was made so");
        let mut pending = vec![(Hole::Car(root), value, 0)];
        while let Some((slot, part, level)) = pending.pop() {
            rt.check_interrupt()?;
            let is_too_deep = self.level.is_some_and(|most| level >= most);
            let most = if is_too_deep { 0 } else { self.length.unwrap_or(usize::MAX) };
            let copy = if let Some(vector) = part.as_vector() {
                let kept = vector.len().min(most);
                let copy = rt.vector(kept + usize::from(kept < vector.len()), dots)?;
                pending.extend(
                    (0..kept).map(|at| (Hole::Element(copy, at), vector.get(rt, at), level + 1)),
                );
                copy.into()
            } else if part.as_pair().is_some() {
                let pairs = |list: Value<'h>| {
                    std::iter::successors(list.as_pair(), |pair| pair.cdr().as_pair())
                };
                rt.check_room(
                    pairs(part).take(most.min(rt.max_bytes())).count(),
                    size_of::<[Value; 2]>(),
                )?;
                let rest = pairs(part).take(most).last().map_or(part, Pair::cdr);
                let is_cut = rest.as_pair().is_some();
                let end = if is_cut { rt.list([dots]) } else { rest };
                let copy = rt.list_onto(pairs(part).take(most).map(Pair::car), end);
                for pair in pairs(copy) {
                    pending.push((Hole::Car(pair), pair.car(), level + 1));
                    if pair.cdr().as_vector().is_some() {
                        pending.push((Hole::Cdr(pair), pair.cdr(), level + 1));
                    }
                }
                copy
            } else {
                part
            };
            match slot {
                Hole::Car(pair) => pair.set_car(rt, copy),
                Hole::Cdr(pair) => pair.set_cdr(rt, copy),
                Hole::Element(vector, at) => vector.set(rt, at, copy),
            }
            rt.check_growing::<(Hole, Value, usize)>(pending.capacity())?;
        }
        Ok(root.car())
    }
}
