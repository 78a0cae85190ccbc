//! Arrays in Guile's notation: the rank, any unusual bounds, and the elements as nested lists, as
//! in `#2((1 2) (3 4))` or `#1@1(a b)`.
//!
//! It reads the records of `(kont arrays)`, and trusts nothing that it finds there.

use std::iter::repeat_n;

use super::atom::put;
use crate::runtime::{Fields, Runtime, Value, numeric_vector};

pub(super) struct Array<'h> {
    /// A vector, a numeric vector or a string.
    elements: Value<'h>,
    offset: i64,
    axes: Vec<Axis>,
    /// How many axes come before the first empty one. If there is such a one, the lists nest only
    /// so deep, and each of the innermost holds empty lists.
    depth: usize,
}

struct Axis {
    start: i64,
    size: usize,
    stride: i64,
}

impl<'h> Array<'h> {
    pub fn of(record: Fields<'h>) -> Option<Self> {
        let axis = |axis: Value| {
            let mut numbers = axis.as_record()?.1.iter().map(Value::as_fixnum);
            let (start, end, stride) = (numbers.next()??, numbers.next()??, numbers.next()??);
            Some(Axis { start, size: (end - start).try_into().ok()?, stride })
        };
        let mut fields = record.iter();
        let (elements, offset) = (fields.next()?, fields.next()?.as_fixnum()?);
        let axes = fields.next().filter(|axes| axes.list_length().is_some())?;
        let axes: Vec<Axis> = axes.cars().map(axis).collect::<Option<_>>()?;
        let depth = axes.iter().take_while(|axis| axis.size > 0).count();
        Some(Array { elements, offset, axes, depth })
    }

    fn is_empty(&self) -> bool {
        self.depth < self.axes.len()
    }

    pub fn may_nest(&self) -> bool {
        self.elements.as_vector().is_some() && !self.is_empty()
    }

    /// The element at this position, where the last index varies fastest.
    pub fn get(&self, rt: &'h Runtime, mut position: usize) -> Option<Value<'h>> {
        let mut at = self.offset;
        for axis in self.axes[..self.depth].iter().rev() {
            let index = axis.start + (position % axis.size) as i64;
            at = at.wrapping_add(index.wrapping_mul(axis.stride));
            position /= axis.size;
        }
        let at = at as usize;
        if position > 0 {
            None
        } else if self.is_empty() {
            (self.depth > 0).then_some(Value::NIL)
        } else if let Some(vector) = self.elements.as_vector() {
            (at < vector.len()).then(|| vector.get(at))
        } else if let Some(string) = self.elements.as_string() {
            (at < string.len()).then(|| string.get(at).into())
        } else {
            numeric_vector::element(rt, self.elements, at)
        }
    }

    pub fn open(&self, out: &mut String) {
        let tag = match self.elements.as_string() {
            Some(_) => "a",
            None => self.elements.kind().and_then(numeric_vector::tag).unwrap_or(""),
        };
        put(out, format_args!("#{}{tag}", self.axes.len()));
        let shows_starts = self.axes.iter().any(|axis| axis.start != 0);
        // The lists cannot show the size of an axis that follows an empty one.
        let shows_sizes = self.axes[self.depth..].iter().any(|axis| axis.size > 0);
        for axis in &self.axes {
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
        let lists = self.axes[..self.depth].iter().rev().take_while(starts_anew).count();
        out.extend(repeat_n(')', lists).chain([' ']).chain(repeat_n('(', lists)));
    }

    pub fn close(&self, out: &mut String) {
        out.extend(repeat_n(')', self.depth.max(1)));
    }
}
