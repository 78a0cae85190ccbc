//! The primitives that only Guile's libraries need.

pub(super) mod lists;
pub(super) mod objects;
pub(super) mod random;
pub(super) mod tables;
