//! Arrays in Guile's notation: the rank, any unusual bounds, and the elements as nested lists, as
//! in `#2((1 2) (3 4))` or `#1@1(a b)`.

use std::iter::repeat_n;

use super::atom::put;
use crate::runtime::array::{Array, Axis, ElementType};
use crate::runtime::{Runtime, Value};

pub(super) struct Nesting<'h> {
    array: Array<'h>,
    /// How many axes come before the first empty one. If there is such a one, the lists nest only
    /// so deep, and each of the innermost holds empty lists.
    depth: usize,
}

impl<'h> Nesting<'h> {
    pub fn of(array: Array<'h>) -> Self {
        Nesting { depth: array.axes.iter().take_while(|axis| axis.size > 0).count(), array }
    }

    fn is_empty(&self) -> bool {
        self.depth < self.array.axes.len()
    }

    pub fn may_nest(&self) -> bool {
        self.array.element_type == ElementType::Any && !self.is_empty()
    }

    /// The element at this position, where the last index varies fastest.
    pub fn get(&self, rt: &'h Runtime, position: usize) -> Option<Value<'h>> {
        let sizes = self.array.axes[..self.depth].iter().map(|axis| axis.size);
        if position >= sizes.fold(1, usize::saturating_mul) {
            None
        } else if self.is_empty() {
            (self.depth > 0).then_some(Value::NIL)
        } else {
            Some(self.array.get(rt, position))
        }
    }

    pub fn open(&self, out: &mut String) {
        let tag = self.array.element_type.tag();
        put(out, format_args!("#{}{tag}", self.array.axes.len()));
        let shows_starts = self.array.axes.iter().any(|axis| axis.start != 0);
        // The lists cannot show the size of an axis that follows an empty one.
        let shows_sizes = self.array.axes[self.depth..].iter().any(|axis| axis.size > 0);
        for axis in &self.array.axes {
            if shows_starts {
                put(out, format_args!("@{}", axis.start));
            }
            if shows_sizes {
                put(out, format_args!(":{}", axis.size));
            }
        }
        out.extend(repeat_n('(', self.depth.max(1)));
    }

    /// Writes what stands before the element at this position, which is not the first.
    pub fn separate(&self, mut position: usize, out: &mut String) {
        let starts_anew = |axis: &&Axis| {
            let index = position % axis.size;
            position /= axis.size;
            index == 0
        };
        let lists = self.array.axes[..self.depth].iter().rev().take_while(starts_anew).count();
        out.extend(repeat_n(')', lists).chain([' ']).chain(repeat_n('(', lists)));
    }

    pub fn close(&self, out: &mut String) {
        out.extend(repeat_n(')', self.depth.max(1)));
    }
}
