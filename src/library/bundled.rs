//! The libraries that are written in Scheme: `sld/a/b.sld` is `(a b)`. The build script lists
//! them, and indexes their exports.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::syntax::Bundle;

pub static BUNDLE: LazyLock<Bundle> = LazyLock::new(|| {
    let (libraries, exports) = texts();
    Bundle {
        libraries,
        exports,
        clashes: include_str!("clashes.tsv"),
        primitives: super::TOPICS,
        primitive: super::primitive,
        needed_feature: super::optional::needed_feature,
        advice_on_foreign: super::advice_on_foreign,
        returns,
    }
});

#[cfg(not(feature = "live-libraries"))]
fn texts() -> (&'static [(&'static str, &'static str)], &'static str) {
    let libraries = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));
    (libraries, include_str!(concat!(env!("OUT_DIR"), "/exports.txt")))
}

#[cfg(feature = "live-libraries")]
fn texts() -> (&'static [(&'static str, &'static str)], &'static str) {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/src/library/sld");
    let folder = std::env::var("KONT_LIBRARIES").unwrap_or_else(|_| own.to_owned());
    let libraries = super::index::libraries(folder.as_ref());
    let exports = super::index::exports(&libraries).leak();
    let leaked = libraries.into_iter().map(|(path, text)| (&*path.leak(), &*text.leak()));
    (leaked.collect::<Vec<_>>().leak(), exports)
}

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
    call-with-input-file call-with-output-file with-input-from-file with-output-to-file \
    throw scm-error errorf assertion-violationf";

fn returns(name: &str, operands: usize) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| RETURNING.split(' ').collect());
    NAMES.contains(name) || matches!((name, operands), ("hash-table-ref", 2) | ("break", 0))
}
