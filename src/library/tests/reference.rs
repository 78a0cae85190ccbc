//! The pages under `docs/reference`, which are made from the catalogue. `SNAPSHOTS=overwrite`
//! writes them anew.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::LIBRARIES;
use crate::syntax::catalogue::{Export, LibraryInfo as Library, Sort};

const REWRITE: &str = "SNAPSHOTS=overwrite cargo test --lib reference";

fn file_name(library: &Library) -> String {
    format!("{}.md", library.path.replace('/', "-"))
}

fn link(library: &Library) -> String {
    format!("[`{}`]({})", library.name(), file_name(library))
}

fn index() -> String {
    let row = |library: &Library| {
        let count = library.exports.len();
        format!("| {} | {count} | {} |\n", link(library), library.summary)
    };
    format!(
        "# Library reference\n\n\
         In a signature, `[x]` is optional and `x …` stands for any number of arguments. A range\n\
         includes its `start`, by default 0, and excludes its `end`, by default the length.\n\n\
         | Library | Names | Contents |\n|---|---|---|\n{}\n\
         These pages are generated from the comments in `src/library`, by\n`{REWRITE}`.\n",
        LIBRARIES.iter().map(row).collect::<String>()
    )
}

/// A page describes only what is the library's own. For the rest it points to other pages.
fn page(library: &Library) -> String {
    let mut page = format!("# `{}`\n\n{}\n", library.name(), library.summary);
    let mut own: BTreeMap<_, _> = library.exports.iter().collect();
    let mut pointers = String::new();
    for other in LIBRARIES.iter().filter(|it| library.reexports.contains(&it.path)) {
        let is_kept = |name: &&String| library.exports.get(*name) == other.exports.get(*name);
        let (kept, lost): (Vec<_>, Vec<_>) = other.exports.keys().partition(is_kept);
        kept.iter().for_each(|name| _ = own.remove(name));
        pointers += &match lost.len() {
            0 => format!("- all of {}\n", link(other)),
            count if count < kept.len() => format!("- {}, but for {}\n", link(other), list(&lost)),
            _ if kept.is_empty() => continue,
            _ => format!("- from {}: {}\n", link(other), list(&kept)),
        };
    }
    for other in LIBRARIES.iter().filter(|it| is_standard(it) && !is_standard(library)) {
        let same = own.extract_if(.., |name, export| other.exports.get(*name) == Some(export));
        let names: Vec<_> = same.map(|(name, _)| name).collect();
        if !names.is_empty() {
            pointers += &format!("- from {}: {}\n", link(other), list(&names));
        }
    }
    let of = |sorts: &'static [Sort]| {
        let exports = own.iter().map(|(&name, &export)| (name, export));
        exports.filter(move |(_, export)| sorts.contains(&export.sort))
    };
    for (heading, text) in [
        (
            "From other libraries",
            if pointers.is_empty() { pointers } else { format!("\n{pointers}") },
        ),
        ("Syntax", table(of(&[Sort::Keyword, Sort::Macro]))),
        ("Procedures and values", table(of(&[Sort::Primitive, Sort::Variable]))),
    ] {
        if !text.is_empty() {
            page += &format!("\n## {heading}\n{text}");
        }
    }
    page
}

/// Whether it is one of R7RS-small's, which `(scheme r5rs)` only repeats.
fn is_standard(library: &Library) -> bool {
    library.path.starts_with("scheme/") && library.path != "scheme/r5rs"
}

fn list(names: &[&String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

fn table<'a>(exports: impl Iterator<Item = (&'a String, &'a Export)>) -> String {
    let row = |(name, export): (&String, &Export)| {
        let calls = export.signatures(name).join("`<br>`");
        format!("| `{calls}` | {} |\n", export.doc.replace('|', "\\|"))
    };
    let rows: String = exports.map(row).collect();
    if rows.is_empty() { rows } else { format!("\n| Name | Meaning |\n|---|---|\n{rows}") }
}

#[test]
fn every_export_is_described() {
    let is_bare = |export: &Export| export.doc.is_empty();
    let exports = LIBRARIES.iter().flat_map(|library| &library.exports);
    let bare: BTreeSet<_> = exports.filter(|it| is_bare(it.1)).map(|it| &it.1.origin).collect();
    assert!(bare.is_empty(), "these need a comment above their definition: {bare:?}");
    for library in LIBRARIES.iter() {
        assert!(!library.summary.is_empty(), "{} needs a `;;;` comment", library.name());
    }
}

#[test]
fn the_pages_are_up_to_date() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference");
    let pages = LIBRARIES.iter().map(|library| (file_name(library), page(library)));
    let pages: BTreeMap<_, _> = pages.chain([("README.md".to_owned(), index())]).collect();
    if std::env::var_os("SNAPSHOTS").is_some_and(|request| request == "overwrite") {
        fs::create_dir_all(&folder).unwrap();
        pages.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    }
    for (name, text) in &pages {
        let is_current = fs::read_to_string(folder.join(name)).is_ok_and(|found| found == *text);
        assert!(is_current, "docs/reference/{name} is stale: run `{REWRITE}`");
    }
    for entry in fs::read_dir(&folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(pages.contains_key(&name), "docs/reference/{name} describes no library");
    }
}
