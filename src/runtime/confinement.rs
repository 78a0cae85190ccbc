//! What a task may do in a worker, and the conflicts that send it back to run in order.
//!
//! Invariant: a primitive runs in a worker only if it is *confined*: it changes nothing but the heap,
//! and what it returns depends on nothing else. Its row says so, by its effect or by a
//! [property](super::primitive::Property::Confined).

use super::Span;

/// Why a task cannot run in a worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConflictKind {
    /// It has written to a frozen object.
    Store,
    /// It has left a frozen variable with another value.
    Assignment,
    /// It has used a frozen port, or another Rust value behind a frozen object.
    Resource,
    /// It has called a primitive that is not confined.
    Primitive,
    /// It has needed a new identity number. Those are given out in order, and programs can see them.
    Identity,
    /// It has called a continuation that leads out of it.
    Jump,
    /// It has asked the driver for something, as `eval` does.
    Request,
    /// It has raised an object that nothing handles.
    Error,
    /// It has outgrown the worker's share of the heap or the stack.
    Limit,
    /// Its result holds something that cannot be copied to another process.
    Result,
}

impl ConflictKind {
    pub const ALL: [ConflictKind; 10] = {
        use ConflictKind::*;
        [Store, Assignment, Resource, Primitive, Identity, Jump, Request, Error, Limit, Result]
    };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// The name of the variable, the primitive or the sort of object concerned, or nothing.
    pub subject: String,
    /// The address of the frozen word that has changed, or zero.
    pub address: usize,
    /// Where in the user's code it has happened, if that is known.
    pub place: Span,
}

impl Conflict {
    pub fn new(kind: ConflictKind, subject: &str) -> Conflict {
        Conflict { kind, subject: subject.to_owned(), address: 0, place: Span::NONE }
    }
}
