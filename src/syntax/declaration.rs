//! What a bundled library tells the expander about one of its procedures, in a form
//! `(declare name property)` beside the definition. It is to a procedure in Scheme what the
//! properties of a row are to a primitive.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// `returns`, or `returns 2` for only the calls with so many operands: it makes no tail call to
    /// an argument, and so may be called with the caller's frame kept. `any` and `force` do make
    /// one. Checked by `library::tests::returning`.
    Returns(Option<u8>),
    /// `pauses`: with no operands it enters the debugger, which wants to show the caller's frame.
    Pauses,
    /// `captures`: it is `call/cc`.
    Captures,
    /// `calls-with-values`: it is `call-with-values`.
    CallsWithValues,
}

impl Declaration {
    /// From the words that follow the name.
    pub(super) fn parse<'t>(mut words: impl Iterator<Item = &'t str>) -> Option<Declaration> {
        Some(match (words.next()?, words.next()) {
            ("returns", count) => Declaration::Returns(count.map(str::parse).transpose().ok()?),
            ("pauses", None) => Declaration::Pauses,
            ("captures", None) => Declaration::Captures,
            ("calls-with-values", None) => Declaration::CallsWithValues,
            _ => return None,
        })
    }

    /// Whether a call with so many operands may keep its caller's frame.
    pub fn returns(self, operands: usize) -> bool {
        match self {
            Declaration::Returns(only) => only.is_none_or(|only| usize::from(only) == operands),
            Declaration::Pauses => operands == 0,
            Declaration::Captures | Declaration::CallsWithValues => false,
        }
    }
}
