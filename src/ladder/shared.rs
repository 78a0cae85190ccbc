//! Reference-counted data that may nest to any depth.
//!
//! Invariant: every recursion over a term, a value or a continuation passes through [`deep`], and
//! dropping one does not recurse at all, so no program overflows the host's stack. All that a
//! machine keeps hangs from a [`Shared`], so counting them measures its memory. What may be large by
//! itself has a [`Weight`] too.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

/// Runs one level of a recursion, on a new stretch of stack when this one is nearly used up.
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

thread_local! {
    static LIVE: Cell<usize> = const { Cell::new(0) };
    /// How many drops are under way, each inside the one before.
    static DROPPING: Cell<usize> = const { Cell::new(0) };
    /// Objects that were let go too deep inside a drop. The outermost one sees to them.
    static DOOMED: RefCell<Vec<Rc<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// The size of a typical object.
pub const OBJECT_BYTES: usize = 256;

/// How many shared objects this thread holds, with all weights.
pub fn live_objects() -> usize {
    LIVE.get()
}

/// Counts as so many objects while it lives, and so does each of its copies.
pub struct Weight(usize);

impl Weight {
    pub fn of(bytes: usize) -> Weight {
        let objects = bytes / OBJECT_BYTES;
        LIVE.set(LIVE.get() + objects);
        Weight(objects)
    }
}

impl Clone for Weight {
    fn clone(&self) -> Weight {
        Weight::of(self.0 * OBJECT_BYTES)
    }
}

impl Drop for Weight {
    fn drop(&mut self) {
        LIVE.set(LIVE.get() - self.0);
    }
}

/// An `Rc` that is counted, and whose drop takes little stack.
pub struct Shared<T: 'static>(Option<Rc<T>>);

impl<T> Shared<T> {
    pub fn new(contents: T) -> Self {
        LIVE.set(LIVE.get() + 1);
        Shared(Some(Rc::new(contents)))
    }

    /// A number that no other living object has.
    pub fn address(&self) -> usize {
        std::ptr::from_ref::<T>(self).addr()
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only `drop` takes the contents")
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        const MAX_NESTING: usize = 32;
        let Some(last) = self.0.take().filter(|contents| Rc::strong_count(contents) == 1) else {
            return;
        };
        LIVE.set(LIVE.get() - 1);
        let nesting = DROPPING.get();
        // Once the thread is ending there may be no queue, and only short terms are left.
        if nesting == MAX_NESTING && DOOMED.try_with(|_| ()).is_ok() {
            return DOOMED.with_borrow_mut(|doomed| doomed.push(last));
        }
        DROPPING.set(nesting + 1);
        drop(last);
        while nesting == 0
            && let Ok(Some(object)) = DOOMED.try_with(|doomed| doomed.borrow_mut().pop())
        {
            drop(object);
        }
        DROPPING.set(nesting);
    }
}

/// A persistent stack: states share their tails, and capturing one copies nothing.
pub struct List<T: 'static>(Option<Shared<Link<T>>>);

struct Link<T: 'static> {
    head: T,
    tail: List<T>,
    len: usize,
}

impl<T> List<T> {
    pub fn push(&self, head: T) -> Self {
        List(Some(Shared::new(Link { head, tail: self.clone(), len: self.len() + 1 })))
    }

    pub fn pop(&self) -> Option<(&T, &Self)> {
        self.0.as_ref().map(|link| (&link.head, &link.tail))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.pop(), |(_, tail)| tail.pop()).map(|(head, _)| head)
    }

    /// Pushes each item in turn, so that the last ends on top.
    pub fn push_all(&self, items: impl IntoIterator<Item = T>) -> Self {
        items.into_iter().fold(self.clone(), |list, item| list.push(item))
    }
}

impl<T: Clone> List<T> {
    /// The top `count` items, topmost first, and what lies below them.
    pub fn pop_many(&self, count: usize) -> Option<(Vec<T>, &Self)> {
        let (mut items, mut rest) = (Vec::new(), self);
        for _ in 0..count {
            let (item, below) = rest.pop()?;
            items.push(item.clone());
            rest = below;
        }
        Some((items, rest))
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        List(self.0.clone())
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List(None)
    }
}
