//! How a run has ended without a value. The engines and the expander report it alike.

use std::rc::Rc;

use super::{Handle, Span, Stop};

#[derive(Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Where the failing operation stands, which may be in a bundled procedure.
    pub place: Span,
    /// The failing operation, then the pending calls from the innermost out. CEK gives only the
    /// nearest place in the user's code, and only if `place` is not one.
    pub backtrace: Vec<Call>,
}

impl Failure {
    /// A failure with no pending calls.
    pub fn at(place: Span, cause: Cause) -> Failure {
        Failure { cause, place, backtrace: Vec::new() }
    }
}

#[derive(Debug)]
pub enum Cause {
    /// An object was raised with no handler installed.
    Uncaught(Handle),
    Stop(Stop),
}

impl Cause {
    /// Whether it is a fault in the program that its pending calls may explain.
    pub fn is_debuggable(&self) -> bool {
        matches!(self, Cause::Uncaught(_) | Cause::Stop(Stop::StackLimit))
    }
}

/// A place in a procedure that control has yet to leave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// `None` for an anonymous procedure, and at top level.
    pub procedure: Option<Rc<str>>,
    pub place: Span,
    /// How many frames in a row stand at this place.
    pub repeats: usize,
    /// How many calls in the user's code are left out before this one, in a very deep stack.
    pub omitted_before: usize,
}
