//! The ladder: small languages, and the machines that lead from their semantics up to the VM.
//!
//! Invariant: every rung gives a program the same result. The rungs are safe Rust over one term
//! type of their own and share no code with the VM, so they are its oracles too. Checked by
//! [`check`], which the tests and `kont fuzz --lang` run on generated programs.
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
pub mod print;
pub mod run;
mod shared;
mod substitute;
mod term;
#[cfg(test)]
mod tests;
pub mod trace;
pub mod translate;
mod value;

pub use self::machines::small_step::Strategy;
pub use self::term::Place;
pub use self::value::Problem;
