//! Runs the shell sessions of the manual and of `tests/ladder`: blocks that open with `console test`.
//!
//! A line that starts with `$ ` is a command, and the lines below it are what it prints on both
//! streams, with the wildcards of error snapshots. The blocks of a page share a fresh folder, in which
//! `examples` is the project's.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::Trial;

use crate::command::{KONT, feed, root};
use crate::programs::entries;

pub fn trials() -> Vec<Trial> {
    let pages = ["", "docs", "tests/ladder"].into_iter().flat_map(|it| entries(&root().join(it)));
    let pages = pages.filter(|page| page.extension().is_some_and(|it| it == "md"));
    let trial = |page: &Path| {
        let text = fs::read_to_string(page).expect("a page can be read");
        let blocks = text.split("```console test").skip(1).filter_map(|it| it.split("```").next());
        let session: String = blocks.map(str::trim_end).collect();
        let name = format!("docs::{}", page.file_name()?.display());
        (!session.is_empty()).then(|| crate::trial(&name, move || check(&session)))
    };
    pages.filter_map(|page| trial(&page)).collect()
}

fn check(session: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
    for step in session.split("\n$ ").skip(1) {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("kont() {{ \"$0\" \"$@\"; }}; exec 2>&1; {line}"), KONT]);
        shell
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let printed = feed(&mut shell, "").stdout;
        snapbox::Assert::new().normalize_paths(false).eq(printed.trim_end(), expected);
    }
}
