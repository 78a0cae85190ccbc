//! Each library of R7RS-small exports the names that appendix A of the report lists, and no others.

use std::collections::BTreeSet;

use super::LIBRARIES;

/// A paragraph for each library: its path, then its names.
const STANDARD: &str = include_str!("standard.txt");

#[test]
fn the_standard_libraries_export_what_the_report_lists() {
    let mut paths = BTreeSet::new();
    for paragraph in STANDARD.split("\n\n") {
        let mut words = paragraph.split_whitespace();
        let (path, wanted) = (words.next().unwrap(), words.collect::<BTreeSet<_>>());
        let library = LIBRARIES.iter().find(|library| library.path == path);
        let exports = &library.unwrap_or_else(|| panic!("{path} is not bundled")).exports;
        let found: BTreeSet<_> = exports.keys().map(String::as_str).collect();
        let (missing, extra) = (&wanted - &found, &found - &wanted);
        assert!(wanted == found, "{path} lacks {missing:?}, and should not have {extra:?}");
        paths.insert(path);
    }
    let bundled = LIBRARIES.iter().map(|it| &*it.path).filter(|path| path.starts_with("scheme/"));
    assert_eq!(paths, bundled.collect());
    assert_eq!(paths.len(), 16);
}
