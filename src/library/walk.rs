//! A walk along a chain of pairs that ends even when the chain does not.
//!
//! Invariant: a walk yields every pair of the chain before it stops. On a cycle it may yield some
//! of them again, but fewer than three times as many in all, beyond a first stretch.

use crate::runtime::{Pair, Raise, Result, Value};

/// Most walks end before so many steps, and then mark nothing.
const FIRST_MARK: usize = 128;

pub struct Walk<'h> {
    list: Value<'h>,
    rest: Value<'h>,
    /// Brent's test: on a cycle, the walk comes back to the pair that it marked at a power of two.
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
        if self.steps == self.next_mark {
            std::hint::cold_path();
            (self.mark, self.next_mark) = (self.rest, 2 * self.steps);
        }
        self.rest = pair.cdr();
        Some(pair)
    }
}

/// The length of a proper list.
#[inline]
pub fn length(list: Value<'_>) -> Result<'_, usize> {
    list.list_length().ok_or_else(|| not_a_list(list))
}

pub fn is_circular(list: Value) -> bool {
    let mut walk = Walk::new(list);
    walk.by_ref().for_each(drop);
    walk.rest.as_pair().is_some()
}

pub const EXPECTS_LIST: &str = "a list";

#[cold]
pub fn not_a_list(value: Value<'_>) -> Raise<'_> {
    Raise::wrong_type(if is_circular(value) { "a list that ends" } else { EXPECTS_LIST }, value)
}
