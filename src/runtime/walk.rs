//! A walk along a chain of pairs that ends even when the chain does not.
//!
//! Invariant: a walk yields every pair of the chain before it stops. On a cycle it may yield some
//! of them again, but its steps stay within a constant times the number of pairs.

use super::{Pair, Raise, Result, Value};

/// Most walks end before so many steps, and then mark nothing.
const FIRST_MARK: usize = 128;
/// A search takes so many plain steps before each stretch of evenly spaced pairs that it tries.
const BATCH: usize = 8;

pub struct Walk<'h> {
    list: Value<'h>,
    rest: Value<'h>,
    /// Brent's test: on a cycle, the walk comes back to a pair that it has marked. It moves the
    /// mark each time that its steps have doubled.
    mark: Value<'h>,
    steps: usize,
    next_mark: usize,
}

impl<'h> Walk<'h> {
    #[inline(always)]
    pub fn new(list: Value<'h>) -> Self {
        Walk { list, rest: list, mark: Value::NIL, steps: 0, next_mark: FIRST_MARK }
    }

    /// What the walk has not yielded yet. After the end, it is a pair only if the chain is a cycle.
    #[inline(always)]
    pub fn rest(&self) -> Value<'h> {
        self.rest
    }

    #[inline(always)]
    pub fn cars(&mut self) -> impl Iterator<Item = Value<'h>> {
        self.map(Pair::car)
    }

    /// The first pair for which `is_it` holds. It is quicker than `find` where the pairs lie
    /// evenly spaced, as they do in a list that was made at one go. But it goes round a cycle more often.
    /// It ends the walk, and only after `None` is there a [rest](Self::rest) to ask for.
    #[inline(always)]
    pub fn search(&mut self, mut is_it: impl FnMut(Pair<'h>) -> bool) -> Option<Pair<'h>> {
        loop {
            let mut pair = self.rest.as_pair()?;
            let mut previous = pair;
            for _ in 1..BATCH {
                if is_it(pair) {
                    return Some(pair);
                }
                self.rest = pair.cdr();
                (previous, pair) = (pair, self.rest.as_pair()?);
            }
            if is_it(pair) {
                return Some(pair);
            }
            let first = pair;
            for next in first.evenly_spaced(previous) {
                if is_it(next) {
                    return Some(next);
                }
                (pair, self.steps) = (next, self.steps + 1);
            }
            (self.rest, self.steps) = (pair.cdr(), self.steps + BATCH);
            if self.rest == self.mark {
                return None;
            } else if pair == first {
                return self.find(|&pair| is_it(pair));
            } else if self.steps >= self.next_mark {
                self.set_mark();
            }
        }
    }

    #[inline(always)]
    fn set_mark(&mut self) {
        std::hint::cold_path();
        (self.mark, self.next_mark) = (self.rest, 2 * self.steps);
    }

    /// Checks, after the end, that the chain was a proper list.
    #[inline(always)]
    pub fn proper(&self) -> Result<'h, ()> {
        if self.rest.is_nil() { Ok(()) } else { Err(not_a_list(self.list)) }
    }

    /// Checks, after the end, that the chain was not a cycle.
    #[inline(always)]
    pub fn finite(&self) -> Result<'h, ()> {
        if self.rest.as_pair().is_none() { Ok(()) } else { Err(not_a_list(self.list)) }
    }
}

impl<'h> Iterator for Walk<'h> {
    type Item = Pair<'h>;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair<'h>> {
        let pair = self.rest.as_pair().filter(|_| self.rest != self.mark)?;
        self.steps += 1;
        if self.steps >= self.next_mark {
            self.set_mark();
        }
        self.rest = pair.cdr();
        Some(pair)
    }
}

impl Value<'_> {
    /// The length of a proper list, or `None` for anything else, a cycle included.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        let (mut walk, mut length) = (Walk::new(self), 0);
        walk.search(|_| {
            length += 1;
            false
        });
        walk.rest.is_nil().then_some(length)
    }
}

/// The length of a proper list.
#[inline]
pub fn length(list: Value<'_>) -> Result<'_, usize> {
    list.list_length().ok_or_else(|| not_a_list(list))
}

pub fn is_circular(list: Value) -> bool {
    let mut walk = Walk::new(list);
    walk.search(|_| false);
    walk.rest.as_pair().is_some()
}

pub const EXPECTS_LIST: &str = "a list";

#[cold]
pub fn not_a_list(value: Value<'_>) -> Raise<'_> {
    Raise::wrong_type(if is_circular(value) { "a list that ends" } else { EXPECTS_LIST }, value)
}

#[cfg(test)]
mod tests {
    use super::Walk;
    use crate::runtime::heap::Settings;
    use crate::runtime::{Runtime, Value};

    #[test]
    fn a_search_of_a_ring_behind_many_short_stretches_is_linear() {
        let rt = Runtime::new(Settings { max_bytes: 1 << 30, stress: None }).unwrap();
        let ring = rt.list(std::iter::repeat_n(Value::NIL, 20_000));
        Walk::new(ring).last().unwrap().set_cdr(&rt, ring);
        let stretch = |tail, _| rt.list_onto(std::iter::repeat_n(Value::NIL, 16), tail);
        let (mut walk, mut steps) = (Walk::new((0..1100).fold(ring, stretch)), 0);
        walk.search(|_| {
            steps += 1;
            false
        });
        assert!(walk.finite().is_err() && (37_600..200_000).contains(&steps), "{steps}");
    }
}
