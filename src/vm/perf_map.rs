//! The file from which Linux's `perf` learns the names of generated code.
//!
//! Invariant: a line is written before its code first runs, and is not buffered, so the file is
//! whole however the process ends.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::sync::OnceLock;

use super::clause::Place;
use crate::runtime::Span;

pub struct PerfMap {
    file: &'static File,
    describe: Box<dyn Fn(Span) -> Option<String>>,
}

impl PerfMap {
    /// All the VMs of a process share one file. `describe` says where a span lies.
    pub fn open(describe: impl Fn(Span) -> Option<String> + 'static) -> io::Result<PerfMap> {
        static FILE: OnceLock<io::Result<File>> = OnceLock::new();
        let path = format!("/tmp/perf-{}.map", std::process::id());
        let create = || {
            // What an earlier process left there may be a link, which must not be followed.
            let _ = fs::remove_file(&path);
            File::options().append(true).create_new(true).open(&path)
        };
        match FILE.get_or_init(create) {
            Ok(file) => Ok(PerfMap { file, describe: Box::new(describe) }),
            Err(error) => Err(io::Error::new(error.kind(), format!("{path}: {error}"))),
        }
    }

    /// The name of the code that starts at a clause's entry, or at the head of one of its loops.
    pub(super) fn label(&self, start: Place, is_loop: bool) -> String {
        let name = start.clause().title();
        let (part, span) =
            if is_loop { (" (loop)", start.span()) } else { ("", start.clause().span) };
        let place = (self.describe)(span).unwrap_or_default();
        format!("{name}{part} {place}").replace(char::is_control, " ")
    }

    pub(super) fn name(&mut self, code: Range<usize>, label: &str) {
        let line = format!("{:x} {:x} {label}\n", code.start, code.len());
        // A full disk costs `perf` a name, and is no reason to stop the program.
        let _ = self.file.write_all(line.as_bytes());
    }
}
