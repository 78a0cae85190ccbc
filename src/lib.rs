#![doc = include_str!("../docs/embedding.md")]
// Listings, traces and comparisons have no other caller than the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
// Only Linux has workers, which alone freeze a heap.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

mod cek;
#[cfg(feature = "cli")]
mod cli;
mod compile;
mod embed;
mod engine;
#[cfg(feature = "cli")]
mod fuzz;
#[cfg(feature = "cli")]
mod ladder;
mod library;
mod machine;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod parallel;
#[cfg(feature = "cli")]
mod random;
mod runtime;
mod syntax;
mod vm;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use embed::{Arguments, Builder, Callback, Caller, Error, ErrorKind, FromScheme, Interrupter};
pub use embed::{IntoScheme, Location, Result, Value, Vm};
#[cfg(all(fuzzing, feature = "cli"))]
#[doc(hidden)]
pub use fuzz::targets;
pub use machine::EngineKind as Engine;
