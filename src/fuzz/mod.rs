//! Differential fuzzing: generated programs run on CEK and on the VM, and what differs is shrunk.
//!
//! A `campaign` has `generate` fill in a `grammar` for each seed, and hands the text to a `worker`
//! process, whose `oracle` runs it in several `mode`s. A difference becomes a `finding` by way of
//! `shrink`. Generators know nothing of oracles, and the shrinker knows neither.
//!
//! Invariant: a seed alone decides its program, its modes and its verdict.

#![forbid(unsafe_code)]

mod campaign;
mod coverage;
mod finding;
mod generate;
mod grammar;
mod mode;
mod oracle;
mod peer;
mod report;
mod shrink;
#[cfg(any(fuzzing, test))]
pub mod targets;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub use campaign::{Campaign, Event, Generator};
pub use finding::{Judge, save};
pub use grammar::{Grammar, PORTABLE, SCHEME};
pub use mode::Mode;
pub use oracle::{Surroundings, Verdict};
pub use peer::Peer;
pub use report::Report;
pub use tree::Tree;
pub use worker::{Worker, serve};
