//! The optimising compiler of kont: bytecode and its profile → ir → passes → Cranelift.
//!
//! [`build`] runs on the VM's thread, because it asks a [`World`] about the running program. Its
//! result is plain data, which a [`Backend`] optimises and lowers on any thread.
//!
//! Invariant: compiled code never raises an error and never guesses. Where an assumption fails, it
//! leaves, and the interpreter goes on from a state that a [`Site`] describes.

#![forbid(unsafe_code)]

mod build;
mod dump;
mod ir;
mod lower;
mod obstacle;
mod options;
mod output;
mod passes;
mod processor;
mod trampolines;
mod world;

pub use build::build;
pub use dump::{Dump, Expectation, Guard, Origin, Stage, Step};
pub use ir::{Function, Item, Line, Rep, Shape, Type};
pub use lower::Backend;
pub use obstacle::Obstacle;
pub use options::{Options, Pass, Passes};
pub use output::{
    Assembly, Frame, Location, MachineCode, Object, Site, SiteKind, Source, Stub, Target,
};
pub use passes::facts::Fact;
pub use processor::{Architecture, Checks, Entries, Isa, Thunk, architecture_named};
pub use processor::{Relocation, RelocationKind, Routine};
pub use trampolines::Trampolines;
pub use world::{Callee, ClauseRef, CodeRef, Constant, Entry, GlobalState, Place, Speculation};
pub use world::{PrimitiveInfo, PrimitiveRef, Request, World};
