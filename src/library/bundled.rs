//! The libraries that are written in Scheme: `sld/a/b.sld` is `(a b)`.
//!
//! A file without `import` sees all of them but `(kont internal …)`. Where two export one name,
//! the earlier in this list wins.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::syntax::Bundle;

macro_rules! libraries {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("sld/", $name, ".sld"))),)*] };
}

pub const BUNDLE: Bundle = Bundle {
    libraries: LIBRARIES,
    primitives: super::TOPICS,
    primitive: super::primitive,
    returns,
};

/// The procedures in common use that make no tail call to one of their arguments, and so may be
/// called with the caller's frame kept. `any` and `force`, for example, are not among them.
/// Checked by `tests::returning`.
pub(super) const RETURNING: &str = "\
    map for-each member assoc vector-map vector-for-each string-map string-for-each \
    first second third fourth iota list-tabulate fold fold-left reduce append-map filter-map \
    filter remove partition count find delete delete-duplicates list-index \
    sort sort! list-sort vector-sort vector-sort! string-join string-index \
    hash-table-ref/default hash-table-set! hash-table-delete! hash-table-exists? \
    hash-table-update! hash-table-update!/default hash-table-walk hash-table-fold \
    call-with-input-file call-with-output-file with-input-from-file with-output-to-file";

fn returns(name: &str, operands: usize) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| RETURNING.split(' ').collect());
    NAMES.contains(name) || (name, operands) == ("hash-table-ref", 2)
}

static LIBRARIES: &[(&str, &str)] = libraries![
    "kont/lenient",
    // R7RS-small.
    "scheme/base",
    "scheme/write",
    "scheme/case-lambda",
    "scheme/char",
    "scheme/complex",
    "scheme/cxr",
    "scheme/eval",
    "scheme/file",
    "scheme/inexact",
    "scheme/lazy",
    "scheme/load",
    "scheme/process-context",
    "scheme/read",
    "scheme/repl",
    "scheme/time",
    "scheme/r5rs",
    // The other public libraries.
    "kont",
    "srfi/1",
    "srfi/4",
    "srfi/2",
    "srfi/8",
    "srfi/13",
    "srfi/14",
    "srfi/26",
    "srfi/27",
    "srfi/42",
    "srfi/48",
    "srfi/64",
    "srfi/69",
    "srfi/132",
    "srfi/133",
    "srfi/143",
    "srfi/144",
    "srfi/151",
    "kont/arrays",
    "kont/match",
    "kont/compat",
    // The parts of the standard libraries that are written in Scheme.
    "kont/internal/control",
    "kont/internal/list-sets",
    "kont/internal/lists",
    "kont/internal/optionals",
    "kont/internal/streams",
    "kont/internal/tables",
    "kont/internal/text",
    "kont/internal/vectors",
];
