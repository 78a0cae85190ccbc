//! The libraries and primitives that are built into kont, as the front end is given them.

use std::cmp::Ordering;

use crate::runtime::primitive::Primitive;

pub struct Bundle {
    /// Each library's name, as `scheme/base`, with its text. Where two export one name, a file
    /// without `import` sees the earlier.
    pub libraries: &'static [(&'static str, &'static str)],
    /// Sorted lines, each of a name and the positions of the libraries that may export it.
    pub exports: &'static str,
    /// A row for each call that R7RS and a dialect read differently.
    pub clashes: &'static str,
    pub primitives: &'static [&'static [Primitive]],
    pub primitive: fn(&str) -> Option<&'static Primitive>,
    /// The Cargo feature without which the library with this path is left out.
    pub needed_feature: fn(&str) -> Option<&'static str>,
    /// Whose a name is that kont lacks, and what to write instead.
    pub advice_on_foreign: fn(&str) -> Option<String>,
}

impl Bundle {
    pub(super) fn position(&self, path: &str) -> Option<usize> {
        self.libraries.iter().position(|&(known, _)| known == path)
    }

    /// The positions of the libraries that may export `name`, in order.
    pub(super) fn exporters(&self, name: &str) -> impl Iterator<Item = usize> + use<> {
        // The lines are so short that a plain loop over their bytes beats the searches of `str`.
        let (mut lines, mut found) = (self.exports.as_bytes(), &b""[..]);
        while !lines.is_empty() {
            let start = lines[..lines.len() / 2].iter().rposition(|&byte| byte == b'\n');
            let (before, rest) = lines.split_at(start.map_or(0, |at| at + 1));
            let (key, rest) = split_at_first(b' ', rest);
            match name.as_bytes().iter().cmp(key) {
                Ordering::Less => lines = before,
                Ordering::Greater => lines = split_at_first(b'\n', rest).1,
                Ordering::Equal => (lines, found) = (b"", split_at_first(b'\n', rest).0),
            }
        }
        let number = |digits: &[u8]| digits.iter().fold(0, |n, d| 10 * n + usize::from(d - b'0'));
        found.split(|&byte| byte == b' ').filter(|digits| !digits.is_empty()).map(number)
    }

    /// The feature identifiers of `cond-expand`.
    pub fn features(&self) -> Vec<String> {
        use std::env::consts::{ARCH, FAMILY, OS};
        let language =
            ["r7rs", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios"];
        let system = match OS {
            "linux" => "gnu-linux",
            "macos" => "darwin",
            other => other,
        };
        let order = if cfg!(target_endian = "big") { "big-endian" } else { "little-endian" };
        let version = concat!("kont-", env!("CARGO_PKG_VERSION"));
        let processor = ARCH.replace('_', "-");
        let machine = ["kont", version, "posix", FAMILY, system, &processor, "lp64", order];
        let numbers = self.libraries.iter().filter_map(|(path, _)| path.strip_prefix("srfi/"));
        let srfis = numbers.filter(|it| it.parse::<u32>().is_ok()).map(|it| format!("srfi-{it}"));
        let regexps = self.position("srfi/115").map(|_| ["regexp-non-greedy", "regexp-unicode"]);
        language
            .into_iter()
            .chain(machine)
            .chain(regexps.into_iter().flatten())
            .map(String::from)
            .chain(srfis)
            .collect()
    }
}

/// What stands before and after the first `separator`.
fn split_at_first(separator: u8, bytes: &[u8]) -> (&[u8], &[u8]) {
    let at = bytes.iter().position(|&byte| byte == separator).expect("each line is whole");
    (&bytes[..at], &bytes[at + 1..])
}
