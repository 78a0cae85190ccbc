//! The libraries that are written in Scheme: `sld/a/b.sld` is `(a b)`. The build script lists
//! them, and indexes their exports.

use std::sync::LazyLock;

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
