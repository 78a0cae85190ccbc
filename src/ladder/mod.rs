//! The ladder: small languages, and the machines that lead from their semantics up to the VM.
//!
//! Invariant: every rung gives a program the same result, but for two that are there to be wrong.
//! The rungs are safe Rust over one term type of their own and share no code with the VM, so they
//! are its oracles too. Checked by [`check`], which the tests and `kont fuzz --lang` run on
//! generated programs.
//!
//! Text goes through `parse` to a `program`, which is mostly a `term`. From there `engine` starts
//! one of the `machines`, `translate` rewrites it, or `lower` hands it to the VM. A `run` holds a
//! machine to its limits, and shows its states to a `trace`.
#![forbid(unsafe_code)]

pub mod check;
mod context;
pub mod ending;
pub mod engine;
mod environment;
pub mod generate;
pub mod graph;
mod imp;
mod integer;
pub mod language;
pub mod lower;
mod machines;
mod parse;
pub mod parting;
mod precedence;
pub mod print;
mod problem;
pub mod program;
pub mod run;
mod shared;
mod substitute;
mod term;
#[cfg(test)]
mod tests;
pub mod text;
pub mod trace;
pub mod translate;
mod value;

pub use self::machines::reduction::Strategy;
pub use self::problem::Problem;
pub use self::term::Place;
