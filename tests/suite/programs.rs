//! Runs each `tests/scheme/TOPIC/NAME.scm` in every mode, with TOPIC as the working folder. Files
//! that lie deeper are there to be loaded.
//!
//! A program states its answers in comments, which may stand anywhere:
//!
//! ```text
//! ; expect: LINE          the next line of standard output; or NAME.out holds all of it
//! ; expect error: KIND    the run ends in an error of this kind; NAME.err may hold the message
//! ; expect status: N      the run ends with (exit N)
//! ; options: WORD…        for `kont run`
//! ; input: LINE           the next line of standard input
//! ```
//!
//! In NAME.err, `[..]` matches the rest of a line and `...` any lines. `SNAPSHOTS=overwrite` with
//! `KONT_MODES=interp` writes those files anew.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use snapbox::{Assert, Data};

use crate::command::{Ended, feed, kont, root};

const MODES: [(&str, &str); 7] = [
    ("cek", "--engine cek"),
    ("interp", "--engine interp"),
    ("jit", "--engine jit"),
    ("jit-0", "--engine jit --jit-threshold 0"),
    ("jit-100", "--engine jit --jit-threshold 100"),
    ("stress-gc", "--engine jit --jit-threshold 10 --stress gc --check-facts"),
    ("stress-deopt", "--engine jit --jit-threshold 10 --stress deopt"),
];

/// The modes that `KONT_MODES` selects, each with its options.
pub fn modes() -> Vec<(&'static str, &'static str)> {
    let Ok(selection) = std::env::var("KONT_MODES") else { return MODES.to_vec() };
    let named = |name| MODES.into_iter().find(|mode| mode.0 == name);
    selection
        .split(',')
        .map(|name| named(name).unwrap_or_else(|| panic!("no mode {name}")))
        .collect()
}

pub fn trials() -> Vec<Trial> {
    let (folder, modes) = (root().join("tests/scheme"), modes());
    let files = entries(&folder).into_iter().filter(|it| it.is_dir()).flat_map(|it| entries(&it));
    let mut trials = Vec::new();
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "scm")) {
        let name = file.strip_prefix(&folder).expect("it was found there").with_extension("");
        for &(mode, options) in &modes {
            let (name, file) = (format!("scheme::{}::{mode}", name.display()), file.clone());
            trials.push(crate::trial(&name, move || check(&file, mode, options)));
        }
    }
    trials
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the folder exists");
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.sort();
    paths
}

/// Some tests are not UTF-8, on purpose.
fn read(file: &Path) -> String {
    String::from_utf8_lossy(&fs::read(file).expect("a test can be read")).into_owned()
}

/// What follows each `; name:`.
fn comments<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let found = text.lines().filter_map(|line| line.split_once(&format!("; {name}:")));
    found.map(|(_, rest)| rest.strip_prefix(' ').unwrap_or(rest)).collect()
}

pub fn check(file: &Path, mode: &str, options: &str) {
    let text = read(file);
    let comments = |name| comments(&text, name);
    let mut command = kont(["run"]);
    command.args([options].into_iter().chain(comments("options")).flat_map(str::split_whitespace));
    command.arg(file.file_name().expect("a file")).current_dir(file.parent().expect("a topic"));
    let input: String = comments("input").iter().map(|line| format!("{line}\n")).collect();
    let ended = feed(&mut command, &input);

    let (lines, output) = (comments("expect"), fs::read_to_string(file.with_extension("out")).ok());
    match (&comments("expect error")[..], &comments("expect status")[..]) {
        ([kind], []) => check_error(ended.fails(1, &[&format!("error[{kind}]")]), file, mode),
        ([], [status]) => _ = ended.fails(status.parse().expect("a status is a number"), &[]),
        ([], []) if !lines.is_empty() || output.is_some() => _ = ended.fails(0, &[]),
        _ => panic!("a test must expect some output, or one way to end"),
    }
    let (actual, expected) = match output {
        Some(output) => (&ended.stdout[..], output),
        None => (ended.stdout.strip_suffix('\n').unwrap_or(&ended.stdout), lines.join("\n")),
    };
    if actual != expected {
        // This draws the difference, but it is lenient about line ends, so it has not the last word.
        Assert::new().eq(actual, Data::text(&expected).raw());
        assert_eq!(actual, expected);
    }
}

/// The VM's message must match the snapshot whole. CEK lists no pending calls, and need agree on
/// the place only where that is the failing operation's own.
fn check_error(ended: &Ended, file: &Path, mode: &str) {
    let snapshot = file.with_extension("err");
    let Ok(expected) = fs::read_to_string(&snapshot) else { return };
    let verify = Assert::new().normalize_paths(false);
    if mode != "cek" {
        let verify = verify.action_env("SNAPSHOTS");
        return verify.eq(&ended.stderr[..], Data::read_from(&snapshot, None));
    }
    let is_exact =
        !["while evaluating this", "stopped here"].iter().any(|it| expected.contains(it));
    let shared = |message: &str| {
        let lines = message.lines().take_while(|line| !line.contains("= calls:"));
        let lines = lines.filter(|line| line.trim() != "|");
        lines.take(if is_exact { usize::MAX } else { 1 }).collect::<Vec<_>>().join("\n")
    };
    verify.eq(shared(&ended.stderr), shared(&expected));
}
