//! The Schemes whose programs kont runs as they are.

/// Which Scheme a text is written for. It settles whatever two of them would take differently: a
/// name, a piece of syntax, or the way in which a value is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    R7rs,
    /// R6RS too, which Chez Scheme contains.
    Chez,
    Guile,
    Mit,
    /// Racket's language for SICP. It has the names of MIT Scheme, but reads and prints as R7RS does.
    Sicp,
}

impl Dialect {
    pub const ALL: [Dialect; 5] =
        [Dialect::R7rs, Dialect::Chez, Dialect::Guile, Dialect::Mit, Dialect::Sicp];

    /// Its name for `--dialect`, its title, its library, and a line by which a file declares it.
    const fn row(self) -> (&'static str, &'static str, Option<&'static str>, &'static str) {
        match self {
            Dialect::R7rs => ("r7rs", "R7RS", None, "(import (scheme base))"),
            Dialect::Chez => ("chez", "Chez Scheme", Some("chezscheme"), "#!chezscheme"),
            Dialect::Guile => ("guile", "Guile", Some("guile"), "(use-modules)"),
            Dialect::Mit => ("mit", "MIT Scheme", Some("mit"), "(declare (usual-integrations))"),
            Dialect::Sicp => ("sicp", "the language of SICP", Some("sicp"), "#lang sicp"),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn title(self) -> &'static str {
        self.row().1
    }

    /// The path of the bundled library that has its names.
    pub fn library(self) -> Option<&'static str> {
        self.row().2
    }

    pub fn declaration(self) -> &'static str {
        self.row().3
    }
}

impl super::Runtime {
    /// Whether this is the program's dialect.
    #[inline]
    pub fn speaks(&self, dialect: Dialect) -> bool {
        self.dialect.get() == Some(dialect)
    }
}
