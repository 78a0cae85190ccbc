//! Which parts of a value need a datum label.
//!
//! Invariant: the walks here see the parts that the printer prints, in the printer's order. Their
//! memory is two bits for each word of the value, and a frame for each level of its nesting.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::parts::Parts;
use crate::runtime::{Kind, Pair, Runtime, Stop, Value};

/// A value that unfolds into a tree of no more parts than this needs no search for cycles.
const SMALL_TREE: usize = 256;

pub(super) enum Label {
    /// `#n=`
    Definition(usize),
    /// `#n#`
    Reference(usize),
}

#[derive(Default)]
pub(super) struct Labels<'h> {
    /// Each part that needs a label.
    parts: FxHashMap<Value<'h>, Labelled>,
    given: usize,
}

/// Whether a cycle may make a list endless, and whether one may make the nesting so.
#[derive(Default)]
pub(super) struct Endless {
    pub along: bool,
    pub within: bool,
}

#[derive(Default)]
struct Labelled {
    /// It has one once it has been printed.
    number: Option<usize>,
    is_referenced: bool,
}

/// An object whose parts are being searched. One frame serves all the pairs of a list.
struct Visit<'h> {
    first: Value<'h>,
    current: Value<'h>,
    next: usize,
}

impl<'h> Visit<'h> {
    /// Whether `part` is among the pairs of the list so far.
    fn has_passed(&self, part: Value<'h>) -> bool {
        let next = |&at: &Value<'h>| at.as_pair().filter(|_| at != self.current).map(Pair::cdr);
        std::iter::successors(Some(self.first), next).any(|at| at == part)
    }
}

impl<'h> Labels<'h> {
    /// It fills in `endless`, if that is given.
    pub fn for_cycles(
        rt: &'h Runtime,
        root: Value<'h>,
        endless: Option<&mut Endless>,
    ) -> Result<Self, Stop> {
        if is_small_tree(rt, root) {
            Ok(Labels::default())
        } else {
            Labels::search(rt, root, false, endless)
        }
    }

    pub fn for_sharing(rt: &'h Runtime, root: Value<'h>) -> Result<Self, Stop> {
        if has_parts(rt, root) {
            Labels::search(rt, root, true, None)
        } else {
            Ok(Labels::default())
        }
    }

    /// A depth-first search. A part that is met again while it is still open closes a cycle.
    fn search(
        rt: &'h Runtime,
        root: Value<'h>,
        all_sharing: bool,
        mut endless: Option<&mut Endless>,
    ) -> Result<Self, Stop> {
        let (mut labels, mut marks) = (Labels::default(), Marks::default());
        let mut frames = vec![Visit { first: root, current: root, next: 0 }];
        marks.enter(root);
        while let Some(frame) = frames.last_mut() {
            let Some(inner) = part(rt, frame.current, frame.next) else {
                let mut open = frame.first;
                while let Some(pair) = open.as_pair().filter(|_| open != frame.current) {
                    marks.leave(open);
                    open = pair.cdr();
                }
                marks.leave(open);
                frames.pop();
                continue;
            };
            frame.next += 1;
            if !has_parts(rt, inner) {
                continue;
            }
            let is_cdr = frame.next == 2 && frame.current.as_pair().is_some();
            match marks.enter(inner) {
                Met::Never if is_cdr => (frame.current, frame.next) = (inner, 0),
                Met::Never => {
                    frames.push(Visit { first: inner, current: inner, next: 0 });
                    rt.check_growing::<Visit>(frames.capacity())?;
                }
                Met::Closed if !all_sharing => {}
                Met::Open | Met::Closed => {
                    if let Some(endless) = &mut endless {
                        endless.along |= is_cdr;
                        endless.within |=
                            !(is_cdr && inner.as_pair().is_some() && frame.has_passed(inner));
                    }
                    labels.parts.insert(inner, Labelled::default());
                    rt.check_growing::<(Value, Labelled)>(labels.parts.capacity())?;
                }
            }
        }
        Ok(labels)
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    #[inline]
    pub fn has(&self, part: Value<'h>) -> bool {
        !self.is_empty() && self.parts.contains_key(&part)
    }

    /// The label to print for `part`, which is about to be printed.
    #[inline]
    pub fn visit(&mut self, part: Value<'h>) -> Option<Label> {
        if self.is_empty() {
            return None;
        }
        let labelled = self.parts.get_mut(&part)?;
        labelled.is_referenced = labelled.number.is_some();
        Some(labelled.number.map(Label::Reference).unwrap_or_else(|| {
            self.given += 1;
            Label::Definition(*labelled.number.insert(self.given - 1))
        }))
    }

    /// Fresh labels for the parts that have been visited more than once.
    pub fn into_referenced(mut self) -> Self {
        self.parts.retain(|_, labelled| std::mem::take(labelled).is_referenced);
        Labels { given: 0, ..self }
    }
}

enum Met {
    Never,
    Open,
    Closed,
}

/// What the search knows of each object, by its address. Neighbours share a block of bits.
#[derive(Default)]
struct Marks {
    blocks: Vec<MarkBits>,
    indices: FxHashMap<u64, usize>,
    /// The number and the index of the block that was used last. No object lies in block 0.
    latest: (u64, usize),
}

/// A bit for each of 64 words.
#[derive(Default)]
struct MarkBits {
    entered: u64,
    left: u64,
}

impl Marks {
    #[inline(always)]
    fn find(&mut self, object: Value) -> (&mut MarkBits, u64) {
        let word = object.bits() / size_of::<Value>() as u64;
        if word / 64 != self.latest.0 {
            self.turn_to(word / 64);
        }
        (&mut self.blocks[self.latest.1], 1 << (word % 64))
    }

    fn turn_to(&mut self, number: u64) {
        let index = *self.indices.entry(number).or_insert_with(|| {
            self.blocks.push(MarkBits::default());
            self.blocks.len() - 1
        });
        self.latest = (number, index);
    }

    /// Opens the object if it is new, and says what it was before.
    #[inline(always)]
    fn enter(&mut self, object: Value) -> Met {
        let (block, bit) = self.find(object);
        match (block.entered & bit, block.left & bit) {
            (0, _) => {
                block.entered |= bit;
                Met::Never
            }
            (_, 0) => Met::Open,
            _ => Met::Closed,
        }
    }

    #[inline(always)]
    fn leave(&mut self, object: Value) {
        let (block, bit) = self.find(object);
        block.left |= bit;
    }
}

fn is_small_tree<'h>(rt: &'h Runtime, root: Value<'h>) -> bool {
    if !has_parts(rt, root) {
        return true;
    }
    let (mut pending, mut count): (SmallVec<[_; 16]>, _) = (smallvec![root], 0);
    while let Some(whole) = pending.pop() {
        for inner in (0..).map_while(|at| part(rt, whole, at)) {
            count += 1;
            if count > SMALL_TREE {
                return false;
            }
            if has_parts(rt, inner) {
                pending.push(inner);
            }
        }
    }
    true
}

#[inline(always)]
pub(super) fn has_parts<'h>(rt: &'h Runtime, value: Value<'h>) -> bool {
    value.as_pair().is_some()
        || value.is_pointer()
            && (value.is(Kind::Condition) || Parts::of(rt, value).is_some_and(|it| it.may_nest()))
}

/// `None` past the end.
#[inline(always)]
pub(super) fn part<'h>(rt: &'h Runtime, whole: Value<'h>, at: usize) -> Option<Value<'h>> {
    if let Some(pair) = whole.as_pair() {
        [pair.car(), pair.cdr()].get(at).copied()
    } else if let Some(condition) = whole.as_condition() {
        [condition.message(), condition.irritants()].get(at).copied()
    } else {
        Parts::of(rt, whole)?.get(rt, at)
    }
}
