//! `kont build`. Each executable runs in another folder, with its sources gone.

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::cli::folder_with;
use crate::command::{Ended, feed, kont, root};

/// Builds `tool` into a folder that holds the files `beside`, and removes the sources.
fn build(
    sources: &[(&str, &str)],
    arguments: &[&str],
    beside: &[(&str, &str)],
) -> (Ended, TempDir) {
    let (sources, home) = (folder_with(sources), folder_with(beside));
    let mut command = kont([&["build"], arguments, &["-o"]].concat());
    (feed(command.arg(home.path().join("tool")).current_dir(&sources), ""), home)
}

fn run_tool(home: &TempDir, arguments: &[&str], input: &str) -> Ended {
    let mut command = Command::new(home.path().join("tool"));
    command.args(arguments).current_dir(home);
    feed(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

const LIBRARY: &str = "(define-library (my sum) (import (scheme base) (scheme write)) (export sum)
                         (include \"sum-body.scm\") (begin (display 'start)))";

crate::tests! {
    fn the_example_tool_passes_its_tests_and_runs_without_its_sources() {
        let example = root().join("examples/expenses");
        let tested = feed(kont(["tests.scm"]).current_dir(&example), "");
        assert!(tested.fails(0, &[]).stdout.contains("expected passes      10"));

        let read = |name| fs::read_to_string(example.join(name)).unwrap();
        let (main, library) = (read("expenses.scm"), read("ledger.sld"));
        let (january, february) = (read("statements/january.csv"), read("statements/february.csv"));
        let statements = [("in/1.csv", &*january), ("in/2.CSV", &february), ("in/notes.txt", "\"")];
        let (built, home) = build(&[("main.scm", &main), ("ledger.sld", &library)], &["main.scm"], &statements);
        built.fails(0, &[]);
        let months = concat!(
            r#""2024-01":{"food":11.3,"home":1250.0,"travel":38.6},"#,
            r#""2024-02":{"food":23.45,"home":1250.0,"other":12.0,"travel":-19.3}"#,
        );
        let summary = format!("{{\"payments\":8,\"total\":2566.05,\"months\":{{{months}}}}}\n");
        run_tool(&home, &["in"], "").prints(&summary);
        run_tool(&home, &[], "").fails(2, &["usage"]);
    }

    fn an_executable_holds_its_libraries_and_takes_every_argument() {
        let main = "(import (scheme base) (scheme write) (scheme process-context) (my sum))
                    (write (list (sum 1 2) (cdr (command-line)) (read-line))) (exit 7)";
        let sources = [("app/main.scm", main), ("lib/my/sum.sld", LIBRARY), ("lib/my/sum-body.scm", "(define sum +)")];
        // These would be found first by a search of the disk.
        let decoys = [("app/my/sum.sld", "decoy"), ("lib/my/sum-body.scm", "decoy")];
        let (built, home) = build(&sources, &["-I", "lib", "app/main.scm"], &decoys);
        assert_eq!(built.fails(0, &["from 3 files"]).stdout, "");
        let ended = run_tool(&home, &["--help", "run", "--engine"], "typed\n");
        assert_eq!(ended.fails(7, &[]).stdout, r#"start(3 ("--help" "run" "--engine") "typed")"#);
    }

    fn it_holds_the_files_that_are_loaded_by_name() {
        let sources = [
            ("main.scm", "(load \"parts/first\") (define (later) (for-each load '(\"third.scm\"))) (later)
                          (with-x (display (eval '(sum 1 2) (environment '(my sum)))))
                          (call-with-output-file \"ran\" newline) (car x)"),
            ("parts/first.scm", "(load \"second.scm\") (display 1)"),
            ("parts/second.scm", "(define-macro (with-x form) `(begin (define x 5) ,form))"),
            ("third.scm", "(display 2) (if #f (load \"main.scm\"))"),
            ("my/sum.sld", LIBRARY),
            ("my/sum-body.scm", "(define sum +)"),
        ];
        let (built, home) = build(&sources, &["main.scm"], &[]);
        assert!(!built.fails(0, &["from 6 files"]).stderr.contains("warning"));
        assert_eq!(run_tool(&home, &[], "").fails(1, &["main.scm:3:", "(car x)"]).stdout, "12start3");
    }

    fn it_holds_what_is_on_guiles_load_path() {
        let sources = [
            ("main.scm", "(add-to-load-path (string-append (dirname (current-filename)) \"/lib\"))
                          (use-modules (one)) (load-from-path \"two\") (display (+ one two))"),
            ("lib/one.scm", "(define-module (one) #:export (one)) (define one 1)"),
            ("lib/two.scm", "(define two 2)"),
        ];
        let (built, home) = build(&sources, &["main.scm"], &[]);
        assert!(!built.fails(0, &["from 3 files"]).stderr.contains("warning"));
        run_tool(&home, &[], "").prints("3");
    }

    fn building_runs_none_of_the_program() {
        let folder = folder_with(&[("main.scm", "(define port (open-output-file \"ran\")) (exit 3)")]);
        feed(kont(["build", "main.scm"]).current_dir(&folder), "").fails(0, &["built main"]);
        assert!(folder.path().join("main").exists() && !folder.path().join("ran").exists());
    }

    fn a_file_that_cannot_be_held_is_named_and_looked_for_later() {
        let main = "(load \"settings.scm\")\n(load (cadr (command-line)))";
        let later = [("settings.scm", "(display 1)"), ("plug-in.scm", "(display 2)")];
        let (built, home) = build(&[("main.scm", main)], &["main.scm"], &later);
        built.fails(0, &["main.scm:1:1: there is no file \"settings.scm\"", "main.scm:2:1: the name of this file is computed"]);
        run_tool(&home, &["plug-in.scm"], "").prints("12");
    }

    fn the_options_of_the_build_hold_in_each_run() {
        let sources = [("first.scm", "(define n 5000)"), ("main.scm", "(define (main words) (do ((i 0 (+ i 1))) ((= i n))))")];
        let options = ["--load", "first.scm", "--entry", "main", "--jit-threshold", "10", "--stats", "main.scm"];
        let ended = run_tool(&build(&sources, &options, &[]).1, &[], "");
        let compiled = ended.fails(0, &[]).stderr.lines().find(|line| line.starts_with("compiled_functions"));
        assert!(!compiled.unwrap().ends_with(" 0"));
    }

    fn a_build_that_fails_writes_nothing() {
        for (main, message) in [("(import (no such))", "(no such)"), ("(display (if))", "malformed"), ("(a", "closing")] {
            let (built, home) = build(&[("main.scm", main)], &["main.scm"], &[]);
            built.fails(1, &[message]);
            assert_eq!(fs::read_dir(&home).unwrap().count(), 0);
        }
    }

    fn no_source_is_overwritten() {
        let folder = folder_with(&[("script", "(include \"part.scm\")"), ("part.scm", "1"), ("folder/x", "")]);
        for out in [&[][..], &["-o", "./part.scm"], &["-o", "folder"]] {
            feed(kont([&["build", "script"], out].concat()).current_dir(&folder), "").fails(2, &["-o"]);
        }
        assert_eq!(fs::read_to_string(folder.path().join("part.scm")).unwrap(), "1");
    }
}
