//! The name of a library.

use std::borrow::Cow;
use std::fmt;

use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};

/// The names that R7RS-large gives to SRFIs that are bundled. Each also begins longer names.
const ALIASES: [(&str, &str); 19] = [
    ("scheme/list", "srfi/1"),
    ("scheme/charset", "srfi/14"),
    ("scheme/stream", "srfi/41"),
    ("scheme/box", "srfi/111"),
    ("scheme/set", "srfi/113"),
    ("scheme/regex", "srfi/115"),
    ("scheme/list-queue", "srfi/117"),
    ("scheme/hash-table", "srfi/125"),
    ("scheme/comparator", "srfi/128"),
    ("scheme/sort", "srfi/132"),
    ("scheme/vector/", "srfi/160/"),
    ("scheme/vector", "srfi/133"),
    ("scheme/division", "srfi/141"),
    ("scheme/fixnum", "srfi/143"),
    ("scheme/flonum", "srfi/144"),
    ("scheme/mapping", "srfi/146"),
    ("scheme/bitwise", "srfi/151"),
    ("scheme/generator", "srfi/158"),
    ("scheme/bytevector", "rnrs/bytevectors"),
];

/// `(a b)` is kept as `a/b`, which is also where its file is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name(Cow<'static, str>);

impl Name {
    pub fn from_path(path: &'static str) -> Name {
        Name(path.into())
    }

    pub fn parse(form: &Syntax) -> Result<Name> {
        let part = |part: &Syntax| match &part.datum {
            Datum::Identifier(identifier) => Some(identifier.to_string()),
            Datum::Fixnum(number) if *number >= 0 => Some(number.to_string()),
            _ => None,
        };
        let parts: Option<Vec<_>> = form.items().map(part).collect();
        match parts.filter(|parts| form.is_list() && !parts.is_empty()) {
            Some(parts) => Ok(Name::unaliased(parts.join("/"))),
            None => Err(malformed(form.span, format!("expected a library's name, found {}", form.sort()))
                .with_help("a name is a list of identifiers and numbers, as in (import (scheme base) (srfi 1))")
                .into()),
        }
    }

    fn unaliased(path: String) -> Name {
        let meant = ALIASES.iter().find_map(|(alias, meant)| {
            let rest = path.strip_prefix(alias)?;
            let is_whole = rest.is_empty() || rest.starts_with('/') || alias.ends_with('/');
            is_whole.then(|| format!("{meant}{rest}"))
        });
        Name(meant.unwrap_or(path).into())
    }

    pub fn path(&self) -> &str {
        &self.0
    }

    /// Whether only bundled libraries may import it. The VM trusts how they use the primitives.
    pub fn is_internal(&self) -> bool {
        matches!(self.path(), "kont/primitives" | "kont/syntax")
            || self.path().starts_with("kont/internal/")
    }

    /// Whether a file without `import` does not see it. Its procedures would not fit with the
    /// everyday ones of like names, as SRFI 41's `stream-cons` does not with SICP's `stream-null?`.
    pub fn needs_import(&self) -> bool {
        matches!(self.path(), "srfi/41" | "srfi/43" | "srfi/130")
    }

    pub fn is_standard(&self) -> bool {
        self.path().starts_with("scheme/")
    }

    /// The Scheme that a library of this name belongs to, if it is not R7RS.
    pub fn dialect(&self) -> Option<&'static str> {
        Some(match self.path().split('/').next()? {
            "rnrs" => "R6RS",
            "chezscheme" => "Chez Scheme",
            "guile" | "ice-9" | "oop" => "Guile",
            "chibi" => "chibi-scheme",
            "chicken" => "CHICKEN",
            "gambit" => "Gambit",
            "gauche" => "Gauche",
            "mit" => "MIT Scheme",
            "racket" => "Racket",
            _ => return None,
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "({})", self.0.replace('/', " "))
    }
}
