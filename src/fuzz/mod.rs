//! Differential fuzzing: generated programs run on CEK and on the VM, and what differs is shrunk.
//!
//! For each seed, a `campaign` makes a program: `generate` fills in a `grammar`, or a `corpus` gives
//! a mutant. The `judge` sends it to a `worker` process. There the `oracle` runs it on CEK and in
//! several `mode`s of the VM, with the `screen` as a short cut. If the runs differ, the judge has
//! `shrink` make a `finding` of it. Generators know nothing of oracles, and the shrinker knows neither.
//!
//! Invariant: a seed alone decides its program and its modes. It decides the verdict too, unless a
//! run is out of time or uses the compiler's thread as users do.

#![forbid(unsafe_code)]

mod campaign;
mod corpus;
mod coverage;
mod finding;
mod generate;
mod grammar;
mod judge;
mod mode;
mod oracle;
mod peer;
mod report;
mod save;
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
pub use grammar::{Grammar, R6RS, R7RS, SCHEME};
pub use judge::Judge;
pub use mode::Mode;
pub use oracle::{Surroundings, Verdict};
pub use peer::Peer;
pub use report::Report;
pub use save::save;
pub use tree::Tree;
pub use worker::{Worker, serve};
