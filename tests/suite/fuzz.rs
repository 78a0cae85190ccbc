//! `kont fuzz` and `kont reduce`.
//!
//! No two runs agree on `(current-second)`, so it stands in for a fault.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde_json::Value;

use crate::command::{Ended, KONT, feed, kont};

const FAULTY_GRAMMAR: &str = "1 program => (define (f x) (list x [1 2 3]))
    (display (f 0)) (write (f (+ 1 (current-second))))";

/// Runs `kont` in a folder.
fn run(folder: &Path, words: &str) -> Ended {
    feed(kont(shlex::split(words).unwrap()).current_dir(folder), "")
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn report(folder: &Path, words: &str) -> Value {
    let ended = run(folder, &format!("fuzz --json report.json {words}"));
    assert_eq!(ended.status, Some(0), "{ended:#?}");
    serde_json::from_str(&read(folder, "report.json")).unwrap()
}

fn code(program: &str) -> Vec<&str> {
    program.lines().filter(|line| !line.starts_with(';')).collect()
}

crate::tests! {
    fn a_range_of_seeds_agrees() {
        let report = report(folder_with(&[]).path(), "--seeds 0..300");
        let count = |key| report[key].as_u64().unwrap();
        assert_eq!((count("programs"), count("disagreements")), (300, 0));
        assert!(count("discarded") <= 30 && count("reached_jit") >= 240, "{report}");
    }

    fn the_ladder_agrees() {
        for language in ["j", "eopl", "ml", "imp", "stack"] {
            let report = report(folder_with(&[]).path(), &format!("--lang {language} --seeds 0..20"));
            assert!(report["programs"] == 20 && report["discarded"] != 20, "{report}");
            let is_hot = report["reached_jit"].as_u64() > Some(10);
            assert!(is_hot || !["j", "eopl"].contains(&language), "{report}");
        }
    }

    fn portable_programs_run_to_their_end() {
        for standard in ["r7rs", "r6rs"] {
            let words = format!("--seeds 0..30 --standard {standard} --against '{KONT} --engine interp {{}}'");
            assert_eq!(report(folder_with(&[]).path(), &words)["discarded"], 0);
        }
    }

    fn a_clean_report_names_gaps_only_if_asked() {
        let folder = folder_with(&[]);
        let [plain, full] = ["", "--coverage"].map(|it| run(folder.path(), &format!("fuzz --seeds 0..2 {it}")).stdout);
        assert!(plain.ends_with("All engines agree.\n") && !plain.contains("never"), "{plain}");
        assert!(full.contains(" reached; never "), "{full}");
    }

    fn mutants_have_numbers_near_the_bounds_of_their_program() {
        let program = "(define (f x) (if (< x 700) x 0)) (do ((i 0 (+ i 1))) ((> i 20)) (write (f (* i 5))))";
        let folder = folder_with(&[("p.scm", program), ("notes.txt", "(f 1)"), ("open.scm", "(f 1")]);
        let printed = run(folder.path(), "fuzz --corpus . --seeds 0..200 --print").stdout;
        assert_eq!(printed.matches("(define (f x)").count(), 200);
        assert!(["(* i 699)", "(* i 701)", "(<= x 700)"].iter().all(|it| printed.contains(it)), "{printed}");
        let report = report(folder.path(), "--corpus . --seeds 0..6");
        assert!(report["reached_jit"].as_u64() > Some(0), "{report}");
    }

    fn a_mutant_that_reads_the_clock_is_no_finding() {
        let folder = folder_with(&[("p.scm", "(write (current-second))")]);
        assert_eq!(report(folder.path(), "--corpus . --seeds 0..2")["discarded"], 2);
    }

    fn a_report_of_the_first_release_opens() {
        let old = r#"{"generator": "scheme", "seeds": [{"start": 0, "end": 9}], "programs": 9,
            "disagreements": 1, "discarded": 0, "reached_jit": 8, "seconds": 0.1,
            "findings": {"jit answers wrongly": [{"seed": 3, "file": "3.scm", "bytes": 80, "lines": 2}]},
            "coverage": {"primitives": {"%register": 2}}}"#;
        let ended = run(folder_with(&[("old.json", old)]).path(), "fuzz --merge old.json");
        assert!(ended.fails(3, &[]).stdout.contains("1 x jit answers wrongly: 3.scm"), "{ended:#?}");
    }

    fn shards_add_up() {
        let folder = folder_with(&[]);
        let path = folder.path();
        run(path, "fuzz --seeds 0..5 --json a.json");
        run(path, "fuzz --seeds 5..12 --json b.json");
        let [sum, whole] = ["--merge b.json a.json", "--seeds 0..12"].map(|it| report(path, it));
        for key in ["seeds", "programs", "reached_jit", "coverage"] {
            assert_eq!(sum[key], whole[key]);
        }
        run(path, "fuzz --merge a.json report.json").fails(1, &["two reports have seed 0"]);
        let mut backwards = sum;
        backwards["seeds"][0]["start"] = 20.into();
        std::fs::write(path.join("a.json"), backwards.to_string()).unwrap();
        run(path, "fuzz --merge a.json").fails(1, &["20..12 run backwards"]);
    }

    fn findings_are_shrunk_grouped_and_repeatable() {
        let folder = folder_with(&[("grammar", FAULTY_GRAMMAR)]);
        let ended = run(folder.path(), "fuzz --grammar grammar --seeds 0..4 --jobs 1");
        assert!(ended.fails(3, &["seed 0: "]).stdout.contains("4 x interp answers wrongly"), "{ended:#?}");
        let saved = read(folder.path(), "findings/0.scm");
        assert_eq!(code(&saved), ["(current-second)"]);
        let command = saved.lines().last().unwrap().strip_prefix(";; kont ").unwrap();
        run(folder.path(), command).fails(3, &[]);
    }

    fn a_killed_run_keeps_its_findings() {
        let folder = folder_with(&[("grammar", FAULTY_GRAMMAR)]);
        let words = "fuzz --grammar grammar --seeds 0.. --jobs 1 --json report.json".split(' ');
        let mut child = kont(words).current_dir(folder.path()).spawn().unwrap();
        let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(first.unwrap().unwrap().starts_with("seed 0: "));
        let ended = run(folder.path(), "fuzz --merge report.json");
        assert!(ended.fails(3, &[]).stdout.contains("findings/0.scm"), "{ended:#?}");
    }

    fn a_peer_that_differs_is_a_finding() {
        let program = "(display (list 1 2))\n(newline)\n(display (+ 3 (* 2 2)))\n";
        let folder = folder_with(&[("p.scm", program), ("peer.sh", &format!("'{KONT}' $1 | tr 7 8"))]);
        let ended = run(folder.path(), "reduce --against 'sh peer.sh {}' p.scm");
        assert_eq!(code(&ended.fails(0, &["answers unlike the peer"]).stdout), ["(display (+ 3 (* 2 2)))"]);
    }

    fn reduce_shrinks_a_program_of_the_user() {
        let program = "(import (scheme base) (scheme time) (scheme write))
            (define (twice x) (* 2 x))
            (let ((a (twice 3)) (b (current-second))) (display a) (if (> a 0) (write b)))";
        let folder = folder_with(&[("p.scm", program), ("fine.scm", "(display 1)")]);
        run(folder.path(), "reduce --out small.scm p.scm").fails(0, &["from 3 to 1 lines"]);
        assert_eq!(code(&read(folder.path(), "small.scm")), ["(current-second)"]);
        run(folder.path(), "reduce fine.scm").fails(1, &["nothing to reduce"]);
    }

    fn wrong_usage_is_explained() {
        let folder = folder_with(&[("grammar", "1 program => {x")]);
        for (words, status, mention) in [
            ("fuzz --seeds 5..5", 2, "A below B"),
            ("fuzz --against guile", 2, "{} for the file"),
            ("fuzz --lang ml --grammar grammar", 2, "only to Scheme"),
            ("fuzz --grammar grammar", 1, "grammar: line 1"),
            ("fuzz --corpus .", 1, "holds no Scheme program"),
            ("fuzz --corpus absent", 1, "cannot read absent"),
            ("fuzz --standard r6rs", 2, "--against"),
            ("fuzz --merge grammar", 1, "cannot merge grammar"),
            ("fuzz --against './absent {}'", 1, "cannot run ./absent"),
            ("reduce absent.scm", 1, "cannot read absent.scm"),
        ] {
            run(folder.path(), words).fails(status, &[mention]);
        }
    }
}
