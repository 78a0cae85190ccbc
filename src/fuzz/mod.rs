//! Differential fuzzing: generated programs run on CEK and on the VM, and what differs is shrunk.
//!
//! For each seed, a `campaign` has `generate` fill in a `grammar`, or takes a mutant of a `corpus`.
//! It hands the text to a `worker` process, whose `oracle` runs it in several `mode`s, by way of the
//! `screen`. A difference becomes a `finding` with the help of `shrink`. Generators know nothing of
//! oracles, and the shrinker knows neither.
//!
//! Invariant: a seed alone decides its program, its modes and its verdict.

#![forbid(unsafe_code)]

mod campaign;
mod corpus;
mod coverage;
mod finding;
mod generate;
mod grammar;
mod mode;
mod oracle;
mod peer;
mod report;
mod screen;
mod shrink;
mod tape;
#[cfg(any(fuzzing, test))]
pub mod targets;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub use campaign::{Campaign, Event, Generator};
pub use corpus::Corpus;
pub use finding::{Judge, save};
pub use grammar::{Grammar, R6RS, R7RS, SCHEME};
pub use mode::Mode;
pub use oracle::{Surroundings, Verdict};
pub use peer::Peer;
pub use report::Report;
pub use tree::Tree;
pub use worker::{Worker, serve};
