//! Which parts of a value need a datum label.
//!
//! Invariant: the walks here see the parts that the printer prints, in the printer's order.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::runtime::{Fields, Kind, Value};

/// Shared parts can make a small value a vast tree, so the walk without a table gives up here.
const MAX_TREE_STEPS: usize = 1 << 23;

pub(super) enum Label {
    /// `#n=`
    Definition(usize),
    /// `#n#`
    Reference(usize),
}

#[derive(Default)]
pub(super) struct Labels<'h> {
    /// Each part that needs a label, with its number once it has been printed.
    numbers: FxHashMap<Value<'h>, Option<usize>>,
    given: usize,
}

impl<'h> Labels<'h> {
    pub fn for_cycles(root: Value<'h>) -> Self {
        if is_surely_acyclic(root) { Labels::default() } else { Labels::search(root, false) }
    }

    pub fn for_sharing(root: Value<'h>) -> Self {
        Labels::search(root, true)
    }

    /// A depth-first search. A part that is met again while it is still open closes a cycle.
    fn search(root: Value<'h>, all_sharing: bool) -> Self {
        enum Step<'h> {
            Enter(Value<'h>),
            Leave(Value<'h>),
        }
        let mut labels = Labels::default();
        let mut is_open = FxHashMap::default();
        let mut steps = vec![Step::Enter(root)];
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(part) => _ = is_open.insert(part, false),
                Step::Enter(part) => match is_open.get(&part) {
                    Some(&open) if open || all_sharing => _ = labels.numbers.insert(part, None),
                    Some(_) => {}
                    None => {
                        is_open.insert(part, true);
                        steps.push(Step::Leave(part));
                        each_part_reversed(part, |inner| steps.push(Step::Enter(inner)));
                    }
                },
            }
        }
        labels
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    #[inline]
    pub fn has(&self, part: Value<'h>) -> bool {
        !self.is_empty() && self.numbers.contains_key(&part)
    }

    /// The label to print for `part`, which is about to be printed.
    #[inline]
    pub fn visit(&mut self, part: Value<'h>) -> Option<Label> {
        if self.is_empty() {
            return None;
        }
        Some(match self.numbers.get_mut(&part)? {
            Some(number) => Label::Reference(*number),
            unnumbered => {
                self.given += 1;
                Label::Definition(*unnumbered.insert(self.given - 1))
            }
        })
    }
}

/// Walks the value as a tree, which needs no table. On a cycle the walk would follow one periodic
/// path for ever, so it would meet the part that it marked at some power of two (Brent's test).
fn is_surely_acyclic(root: Value) -> bool {
    let mut pending: SmallVec<[_; 16]> = smallvec![(root, 1_usize, None)];
    let mut steps = 0;
    while let Some((mut part, mut depth, mut mark)) = pending.pop() {
        loop {
            if Some(part) == mark || steps > MAX_TREE_STEPS {
                return false;
            }
            mark = if depth.is_power_of_two() { Some(part) } else { mark };
            (steps, depth) = (steps + 1, depth + 1);
            // A list of atoms is walked without the stack.
            match part.as_pair() {
                Some(pair) if !has_parts(&pair.car()) => part = pair.cdr(),
                _ => break,
            }
        }
        steps += fields(part).map_or(0, Fields::len);
        each_part_reversed(part, |inner| pending.push((inner, depth, mark)));
    }
    true
}

/// The fields of an object that is printed with its contents.
#[inline]
pub(super) fn fields(value: Value<'_>) -> Option<Fields<'_>> {
    match value.kind()? {
        kind @ (Kind::Vector | Kind::Record | Kind::Values | Kind::Condition) => {
            value.as_fields(kind)
        }
        _ => None,
    }
}

#[inline]
fn has_parts(value: &Value) -> bool {
    value.as_pair().is_some() || fields(*value).is_some_and(|fields| !fields.is_empty())
}

/// Visits the parts directly inside `value` that have parts themselves, the last first.
#[inline]
fn each_part_reversed<'h>(value: Value<'h>, visit: impl FnMut(Value<'h>)) {
    if let Some(pair) = value.as_pair() {
        [pair.cdr(), pair.car()].into_iter().filter(has_parts).for_each(visit);
    } else if let Some(fields) = fields(value) {
        fields.iter().rev().filter(has_parts).for_each(visit);
    }
}
