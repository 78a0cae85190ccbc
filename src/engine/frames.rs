//! The pending calls as every engine shows them to the debugger.
//!
//! Invariant: a [`Frame`] holds its values in handles, and needs its run no longer.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::runtime::{Handle, Runtime, Span, Value};

/// How many frames are kept from the inner end of a deep stack, and as many from the outer.
const KEPT: usize = 500;

/// One pending call in the user's code.
#[derive(Debug)]
pub struct Frame {
    /// How many such calls lie further in.
    pub number: usize,
    pub procedure: Rc<str>,
    pub place: Span,
    /// The innermost first, so that an earlier one hides a later one of its name. It is `None` in
    /// code that was not compiled for the debugger.
    pub variables: Option<Vec<(Rc<str>, Contents)>>,
}

#[derive(Debug)]
pub enum Contents {
    Value(Handle),
    Undefined,
    NotKept,
    Collected,
    Lost,
}

impl Contents {
    /// Why there is no value, if there is none.
    pub fn absence(&self) -> Option<&'static str> {
        match self {
            Contents::Value(_) => None,
            Contents::Undefined => Some("its definition has not run yet"),
            Contents::NotKept => {
                Some("this procedure does not use it as a value, so has not kept it")
            }
            Contents::Collected => {
                Some("the program was done with its value, which has been freed")
            }
            Contents::Lost => Some("the tail call that failed had already given it up"),
        }
    }

    pub fn of(rt: &Runtime, value: Value) -> Contents {
        if value == Value::UNBOUND {
            Contents::Undefined
        } else {
            Contents::Value(rt.handle(value))
        }
    }
}

/// The first and the last items of a sequence that may be very long.
pub struct BothEnds<T> {
    first: Vec<T>,
    last: VecDeque<T>,
    kept: usize,
    count: usize,
}

/// As many as the debugger shows.
impl<T> Default for BothEnds<T> {
    fn default() -> Self {
        BothEnds::keeping(KEPT)
    }
}

impl<T> BothEnds<T> {
    /// It keeps so many items at each end.
    pub fn keeping(kept: usize) -> Self {
        BothEnds { first: Vec::new(), last: VecDeque::new(), kept, count: 0 }
    }

    pub fn push(&mut self, item: T) {
        self.count += 1;
        if self.first.len() < self.kept {
            return self.first.push(item);
        }
        if self.last.len() == self.kept {
            self.last.pop_front();
        }
        self.last.push_back(item);
    }

    /// Each with its index in the whole sequence.
    pub fn numbered(self) -> impl Iterator<Item = (usize, T)> {
        let last = (self.count - self.last.len()..).zip(self.last);
        self.first.into_iter().enumerate().chain(last)
    }
}
