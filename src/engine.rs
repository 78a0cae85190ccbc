//! What the driver asks of an engine.
//!
//! Invariant: an engine never calls its driver. It returns with a request, and is resumed with the
//! answer. In between, the driver may start further runs, which nest.

mod frames;

pub use frames::{BothEnds, Contents, Frame};

pub use crate::runtime::{Call, Cause, Failure};
use crate::runtime::{Handle, Runtime, Span, Stop};
use crate::syntax::core::Program;

/// What the tools call a procedure that has no name, and the code outside all procedures.
pub const ANONYMOUS: &str = "lambda";
pub const TOP_LEVEL: &str = "top level";

pub trait Engine {
    /// A procedure of no arguments that evaluates the program. It does not collect. It fails only
    /// on a program beyond the engine's limits, with the place and the reason.
    fn load(&mut self, rt: &Runtime, program: Program) -> Result<Handle, (Span, String)>;

    /// Starts a run that calls `procedure`, above any runs that are suspended. A continuation
    /// reaches down to the start of its run, and entering one replaces the frames of the current
    /// run only.
    fn call(&mut self, rt: &mut Runtime, procedure: &Handle, arguments: &[Handle]) -> Outcome;

    /// Goes on with the run that was suspended last.
    fn resume(&mut self, rt: &mut Runtime, answer: Answer) -> Outcome;

    /// The pending calls of the run that was suspended last.
    fn suspended_frames(&mut self, rt: &Runtime) -> Vec<Frame>;

    /// The calls that were pending when the last run failed, if the engine was made for debugging.
    fn take_post_mortem(&mut self) -> Vec<Frame>;
}

#[derive(Debug)]
pub enum Outcome {
    /// The run is over.
    Returned(Handle),
    /// The run is over.
    Failed(Failure),
    /// The run is suspended in a call of `%host` at `place`.
    Request { arguments: Vec<Handle>, place: Span },
}

/// What the suspended call of `%host` does.
#[derive(Debug)]
pub enum Answer {
    Return(Handle),
    Raise(Handle),
    Stop(Stop),
}
