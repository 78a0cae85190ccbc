//! The Schemes whose programs kont runs as they are.

/// Which Scheme a text is written for. It settles whatever two of them would take differently: a
/// name, a piece of syntax, or the way in which a value is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    R7rs,
    /// R6RS too, which Chez Scheme contains.
    Chez,
    Guile,
    /// MIT Scheme, and the language of SICP.
    Mit,
}
