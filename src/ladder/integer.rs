//! The integers of terms and values.
//!
//! Invariant: each copy of a large one counts against the heap limit by its size, so a recursion
//! that keeps ever larger numbers is stopped like any other.

use std::fmt;
use std::ops::Deref;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::shared::Weight;

#[derive(Clone)]
pub struct Integer {
    value: IBig,
    _weight: Weight,
}

impl Integer {
    pub fn new(n: impl Into<IBig>) -> Integer {
        let value = n.into();
        Integer { _weight: Weight::of(value.bit_len() / 8), value }
    }

    /// Its digits, unless there is no room for them: spelling them out could take minutes.
    pub fn show(&self, room: usize) -> String {
        match self.bit_len() {
            bits if bits / 4 > room => format!("#<integer of {bits} bits>"),
            _ => self.to_string(),
        }
    }
}

impl Deref for Integer {
    type Target = IBig;

    fn deref(&self) -> &IBig {
        &self.value
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.value.fmt(out)
    }
}
