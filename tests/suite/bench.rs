//! `kont bench` on real processes. `cat` and `sh` stand in for other implementations.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::cli::folder_with;
use crate::command::{feed, kont};

struct Ran {
    status: Option<i32>,
    table: String,
    errors: String,
    folder: TempDir,
}

impl Ran {
    fn entries(&self) -> Value {
        let json = fs::read(self.folder.path().join("out.json")).unwrap();
        serde_json::from_slice::<Value>(&json).unwrap()["programs"][0]["entries"].take()
    }
}

/// Times `source`, in a folder where `answer.txt` holds `42`.
fn bench(source: &str, options: &[&str]) -> Ran {
    let folder = folder_with(&[("a program.scm", source), ("answer.txt", "42")]);
    let output = kont(["bench", "a program.scm", "--engines", "cek", "--runs", "2"])
        .current_dir(&folder)
        .args(["--json", "out.json"])
        .args(options)
        .output()
        .unwrap();
    let [table, errors] = [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
    Ran { status: output.status.code(), table, errors, folder }
}

const PEER: &str = "peer=sh -c 'cat answer.txt' {}";

crate::tests! {
    fn contenders_that_agree_are_timed_and_drawn() {
        let ran = bench("(display (* 6 7))", &["--against", PEER, "--svg", "out.svg"]);
        assert_eq!(ran.status, Some(0), "{}{}", ran.table, ran.errors);
        let entries = ran.entries();
        assert_eq!([&entries[0]["name"], &entries[1]["name"]], ["peer", "cek"]);
        let timing = &entries[1]["timing"];
        assert_eq!(timing["samples"].as_array().unwrap().len(), 2);
        assert!(timing["peak_bytes"].as_u64().unwrap() > 1 << 20);
        assert!(timing["gc_seconds"].is_number(), "an engine's counters are read");
        assert!(entries[0]["timing"]["gc_seconds"].is_null(), "and not credited to the next run");
        let chart = fs::read_to_string(ran.folder.path().join("out.svg")).unwrap();
        assert!(chart.contains("a program"));
    }

    fn only_the_jit_compiles_and_warms_up() {
        let source = "(define (f) 42) (display (f))";
        let ran = bench(source, &["--engines", "jit", "--options", "--jit-threshold 0"]);
        let entries = ran.entries();
        for key in ["compile_seconds", "warm_up_seconds", "steady_seconds"] {
            let spent = |at: usize| entries[at]["timing"][key].as_f64().is_some_and(|s| s > 0.0);
            assert_eq!([spent(0), spent(1)], [false, true], "{key}");
        }
    }

    fn every_run_gets_the_input_and_the_arguments() {
        let source = "(display (* (read) (string->number (cadr (command-line)))))";
        let peer = "peer=sh -c 'printf $(($(cat) * $1))' {}";
        let ran = bench(source, &["--against", peer, "--input", "answer.txt", "--", "2"]);
        assert_eq!(ran.status, Some(0), "{}{}", ran.table, ran.errors);
    }

    fn a_sweep_gives_each_value_to_every_contender() {
        let source = "(display (* 2 (string->number (cadr (command-line)))))";
        let peer = "p|q=sh -c 'printf $((2 * {n}))' {}";
        let outputs = ["--markdown", "out.md", "--svg", "out.svg"];
        let options = ["--against", peer, "--sweep", "n=3,400", "--", "{n}"];
        let ran = bench(source, &[&outputs[..], &options].concat());
        assert_eq!(ran.status, Some(0), "{}{}", ran.table, ran.errors);
        assert!(ran.table.contains("a program.scm, n = 400\n"), "{}", ran.table);
        let read = |name: &str| fs::read_to_string(ran.folder.path().join(name)).unwrap();
        let markdown = read("out.md");
        assert!(markdown.contains("| CPU time | spread | ratio | wall time |"), "{markdown}");
        assert!(markdown.contains("\n| n | p\\|q | cek |\n| --- | --: | --: |\n| 3 | "), "{markdown}");
        assert!(read("out.svg").lines().any(|line| line == "400"));
    }

    fn a_different_output_gets_no_time() {
        let ran = bench("(display 41)", &["--against", PEER]);
        assert_eq!(ran.status, Some(3));
        assert!(ran.table.contains(r#"something else: line 1 has "41""#), "{}", ran.table);
        assert!(ran.entries()[1]["timing"].is_null());
    }

    fn a_failure_shows_its_message() {
        let ran = bench(r#"(error "out of tea")"#, &["--against", "gone=./not-installed {}"]);
        assert_eq!(ran.status, Some(1));
        assert!(ran.table.contains("out of tea"), "{}", ran.table);
        assert!(ran.table.contains("gone failed: cannot start ./not-installed"), "{}", ran.table);
    }

    fn a_run_that_never_ends_is_stopped() {
        let ran = bench("(let forever () (forever))", &["--timeout", "0.1"]);
        assert_eq!(ran.status, Some(0));
        assert_eq!(ran.entries()[0]["fault"]["kind"], "timed_out");
    }

    fn ctrl_c_ends_the_run_and_leaves_no_file() {
        let folder = folder_with(&[("a.scm", "")]);
        let peer = "peer=sh -c 'kill -INT $PPID; exec sleep 600' {}";
        let mut command = kont(["bench", "a.scm", "--against", peer, "--json", "out.json"]);
        feed(command.current_dir(&folder).env("TMPDIR", folder.path()), "").fails(130, &[]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    fn mistakes_are_refused_before_anything_runs() {
        for (options, status, message) in [
            (["--baseline", "jit"], 2, "the baseline `jit` is not among cek"),
            (["--against", "cek=cat {}"], 2, "two contenders are called `cek`"),
            (["--against", "cat"], 2, "expected NAME=COMMAND {}"),
            (["--engines", "steam"], 2, "steam"),
            (["--sweep", "n=1"], 2, "two values or more"),
            (["--sweep", "n=1,2"], 2, "add `-- {n}`"),
            (["--input", "absent.txt"], 1, "cannot read absent.txt"),
            (["--svg", "absent/out.svg"], 1, "cannot write absent/out.svg"),
        ] {
            let ran = bench("", &options);
            assert_eq!((ran.status, ran.table.as_str()), (Some(status), ""), "{options:?}");
            assert!(ran.errors.contains(message), "{}", ran.errors);
        }
    }
}
