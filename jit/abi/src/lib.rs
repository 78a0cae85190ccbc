//! What the interpreter and compiled code must agree on.
//!
//! Invariant: each tag, layout and instruction is defined here, once. The runtime and the
//! compiler both read these definitions, and neither restates them.

#![forbid(unsafe_code)]

pub mod bytecode;
pub mod context;
pub mod foreign;
pub mod instruction;
pub mod liveness;
pub mod locals;
pub mod object;
pub mod op;
pub mod port;
pub mod profile;
pub mod random;
pub mod record;
pub mod word;

pub use word::Word;

/// What a primitive or an instruction does besides returning a value, allocating it, or raising an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// Nothing, and its result does not depend on mutable data.
    Pure,
    /// Reads mutable data.
    Reads,
    /// Changes objects or registers that already exist.
    Writes,
    /// Touches ports, clocks or the process, but changes no object that it is given.
    Io,
}
