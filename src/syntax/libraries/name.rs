//! The name of a library.

use std::borrow::Cow;
use std::fmt;

use percent_encoding::percent_decode_str;

use super::version::version_in;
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

/// `(a b)` is kept as `a/b`. A character that would make two names alike is written as `%2f` is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name(Cow<'static, str>);

impl Name {
    pub fn from_path(path: impl Into<Cow<'static, str>>) -> Name {
        Name(path.into())
    }

    /// A list at the end is a version, and no part of the name.
    pub fn parse(form: &Syntax) -> Result<Name> {
        if Name::is_chez_module(form) {
            return Ok(Name::from_path("chezscheme"));
        }
        let part = |part: &Syntax| match &part.datum {
            Datum::Identifier(name) if name.name().parse::<u64>().is_ok() => {
                Some(escaped(name.name(), |_| true))
            }
            Datum::Identifier(name) => Some(escaped(name.name(), |c| "/%".contains(c))),
            Datum::Fixnum(number) if *number >= 0 => Some(number.to_string()),
            _ => None,
        };
        let count = form.pair_count() - usize::from(version_in(form).is_some());
        let parts: Option<Vec<_>> = form.items().take(count).map(part).collect();
        match parts.filter(|parts| form.is_list() && !parts.is_empty()) {
            Some(parts) => Ok(Name(parts.join("/").into())),
            None => Err(malformed(form.span, format!("expected a library's name, found {}", form.sort()))
                .with_help("a name is a list of identifiers and numbers, as in (import (scheme base) (srfi 1))")
                .into()),
        }
    }

    /// Whether `form` is the name of a module that Chez has from the start.
    pub fn is_chez_module(form: &Syntax) -> bool {
        form.is("scheme") || form.is("chezscheme")
    }

    /// The bundled library that goes by this name too, as `(srfi 1)` does by `(srfi :1 lists)`.
    pub fn unaliased(&self) -> Option<Name> {
        let path = self.path();
        let number = ["srfi/:", "srfi/srfi-"].iter().find_map(|start| path.strip_prefix(start));
        let meant = match number.map(|rest| rest.split_once('/').unwrap_or((rest, ""))) {
            Some((number, "")) => format!("srfi/{number}"),
            Some((number, title)) if path.contains(':') && !title.contains('/') => {
                format!("srfi/{number}")
            }
            _ if path == "scheme" => "chezscheme".to_owned(),
            _ => ALIASES.iter().find_map(|(alias, meant)| {
                let rest = path.strip_prefix(alias)?;
                let is_whole = rest.is_empty() || rest.starts_with('/') || alias.ends_with('/');
                is_whole.then(|| format!("{meant}{rest}"))
            })?,
        };
        Some(Name(meant.into()))
    }

    fn parts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.0.split('/').map(|part| percent_decode_str(part).decode_utf8_lossy())
    }

    /// Where its file may be, without the extension: as it is spelt, or as Akku escapes it.
    pub fn file_stems(&self) -> Vec<String> {
        let is_odd = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && !"+-_.".contains(c);
        let parts: Vec<_> = self.parts().collect();
        let escaped: Vec<_> = parts.iter().map(|part| escaped(part, is_odd)).collect();
        let mut stems = vec![parts.join("/"), escaped.join("/")];
        stems.dedup();
        stems
    }

    /// The first part.
    pub fn family(&self) -> &str {
        self.0.split('/').next().unwrap_or_default()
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
        Some(match self.family() {
            "chezscheme" => "Chez Scheme",
            "guile" | "ice-9" | "oop" | "system" | "web" | "sxml" | "texinfo" => "Guile",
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
        write!(f, "({})", self.parts().collect::<Vec<_>>().join(" "))
    }
}

fn escaped(text: &str, is_odd: impl Fn(char) -> bool) -> String {
    let spell = |c: char| if is_odd(c) { format!("%{:02x}", u32::from(c)) } else { c.into() };
    if text.contains(&is_odd) { text.chars().map(spell).collect() } else { text.to_owned() }
}
