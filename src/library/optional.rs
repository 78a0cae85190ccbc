//! The bundled libraries that stand on an optional crate. The build script leaves out those whose
//! Cargo feature is off.

const FEATURES: &str = "\
    srfi/115:regex ice-9/regex:regex kont/internal/guile-regexp:regex \
    srfi/19:time kont/internal/dates:time kont/internal/date-text:time \
    kont/internal/guile-calendar:time srfi/180:json kont/csv:csv";

/// The feature that the library with this path needs, if any.
pub fn needed_feature(path: &str) -> Option<&'static str> {
    FEATURES.split(' ').find_map(|entry| entry.strip_prefix(path)?.strip_prefix(':'))
}
