//! The commands and their conventions: arguments, streams, statuses, signals and limits.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::command::{KONT, feed, finish, kont, run};
use crate::programs::modes;

/// A fresh folder with these files in it.
pub fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The command in each mode, with `rest` after the mode's options.
fn in_each_mode(command: &'static str, rest: &[&str]) -> Vec<Command> {
    let words = |options: &'static str| [command].into_iter().chain(options.split(' '));
    let whole =
        |options| kont(words(options).map(str::to_owned).chain(rest.iter().map(|&it| it.into())));
    modes().into_iter().map(|(_, options)| whole(options)).collect()
}

/// Waits for the program to make the file `ready`, and presses Ctrl-C.
fn interrupt_when(ready: &Path, child: &mut Child) {
    while !ready.exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(10));
    }
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}

crate::tests! {
    fn eval_prints_the_last_value() {
        run(&["eval", "(define x 2) (list x \"a\" #\\b)"]).prints("(2 \"a\" #\\b)\n");
        run(&["eval", "(values 1 2)"]).prints("1\n2\n");
        run(&["eval", "(display 1)"]).prints("1");
        run(&["eval", "(display 1) 2"]).prints("1\n2\n");
        run(&["eval", "-5"]).prints("-5\n");
        run(&["eval", ""]).prints("");
    }

    fn what_follows_the_file_goes_to_the_program() {
        let folder = folder_with(&[("é f.scm", "(write (command-line))")]);
        for prefix in [&["run"][..], &[], &["--engine", "cek"]] {
            let mut command = kont([prefix, &["é f.scm", "--stats", "-x", "run"]].concat());
            feed(command.current_dir(&folder), "").prints(r#"("é f.scm" "--stats" "-x" "run")"#);
        }
    }

    fn a_program_may_come_on_standard_input() {
        feed(&mut kont(["run", "-"]), "(display 42)").prints("42");
        feed(&mut kont(["-"]), "\n(car 1)").fails(1, &["<stdin>:2:1"]);
    }

    fn libraries_are_found_beside_the_program_first() {
        let library = |name: &str, value: &str| {
            format!("(define-library (my {name}) (export {name}) (import (scheme base))
                       (begin (define {name} '{value})))")
        };
        let folder = folder_with(&[
            ("app/main.scm", "(import (scheme write) (my a) (my b)) (write a) (write b)"),
            ("app/entry.scm", "(import (scheme base) (scheme write) (my a)) (define (main _) (write a))"),
            ("app/my/a.sld", &library("a", "near")),
            ("lib/my/a.sld", &library("a", "far")),
            ("lib/my/b.sld", &library("b", "far")),
        ]);
        feed(kont(["-I", "lib", "app/main.scm"]).current_dir(&folder), "").prints("nearfar");
        feed(kont(["-I", "lib", "--entry", "main", "app/entry.scm"]).current_dir(&folder), "").prints("near");
    }

    fn libraries_are_found_where_package_managers_put_them() {
        let library = |name: &str, word: &str| {
            format!("(library {name} (export {word}) (import (rnrs)) (define {word} '{word}))")
        };
        let snow = "(define-library (snow ball) (export snow) (import (scheme base))
                      (include \"ball/body.scm\"))";
        let main = "(import (rnrs) (near) (snow ball) (akku :1)) (write (list near snow akku))";
        let folder = folder_with(&[
            ("project/bin/main.scm", main),
            ("project/bin/near.sls", &library("(near)", "near")),
            ("project/.akku/lib/akku/%3a1.chezscheme.sls", &library("(akku :1)", "akku")),
            ("installed/snow/ball.sld", snow),
            ("installed/snow/ball/body.scm", "(define snow 'snow)"),
        ]);
        std::os::unix::fs::symlink("project/bin/main.scm", folder.path().join("tool")).unwrap();
        let with_path = |path| feed(kont(["./tool"]).current_dir(&folder).env("KONT_PATH", path), "");
        with_path("missing::installed").prints("(near snow akku)");
        with_path("missing").fails(1, &["(snow ball)"]);
    }

    fn a_file_replaces_a_bundled_srfi_unless_it_would_need_c() {
        let folder = folder_with(&[
            ("srfi/%3a8.sls", "(library (srfi :8) (export receive) (import (rnrs)) (define receive 8))"),
            ("srfi/%3a98.sls", "(library (srfi :98) (export) (import (only (chezscheme) foreign-entry)))"),
            ("main.sps", "(import (rnrs) (srfi :8) (srfi :98)) (write (cons receive get-environment-variables))"),
            ("calls-c.sps", "(import (only (chezscheme) define-ftype))"),
        ]);
        feed(kont(["main.sps"]).current_dir(&folder), "")
            .prints("(8 . #<procedure get-environment-variables>)");
        feed(kont(["calls-c.sps"]).current_dir(&folder), "").fails(1, &["no ftypes"]);
    }

    fn files_are_loaded_before_the_entry_is_called() {
        let folder = folder_with(&[
            ("first.scm", "(define greeting 'hello)"),
            ("main.scm", "(define (main words) (write (cons greeting (cdr words))))"),
        ]);
        let mut command = kont(["--load", "first.scm", "--entry", "main", "main.scm", "you"]);
        feed(command.current_dir(&folder), "").prints("(hello \"you\")");
    }

    fn a_script_of_a_small_language_may_be_saved_any_way() {
        for (name, program) in [("SUM.ML", "1 + 2"), ("SUM.J", "(+ 1 2)")] {
            let folder = folder_with(&[(name, &format!("\u{feff}#!/usr/bin/env kont\r{program}"))]);
            feed(kont(["run", name]).current_dir(folder.path()), "").prints("3\n");
        }
    }

    fn the_status_is_the_programs_own() {
        for (argument, status) in [("", 0), ("#t", 0), ("#f", 1), ("7", 7), ("'other", 1)] {
            let ended = run(&["eval", &format!("(display 'kept) (exit {argument})")]);
            assert_eq!((ended.status, &*ended.stdout, &*ended.stderr), (Some(status), "kept", ""));
        }
    }

    fn wrong_usage_has_status_two() {
        run(&["run"]).fails(2, &["FILE"]);
        run(&["--stats", "eval", "1"]).fails(2, &["kont eval [OPTIONS]"]);
        run(&["evl", "1"]).fails(2, &["eval"]);
        run(&["run", "--no-such", "f.scm"]).fails(2, &["--no-such"]);
        run(&["eval", "--engine", "steam", "1"]).fails(2, &["steam", "cek"]);
        run(&["eval", "--max-heap", "lots", "1"]).fails(2, &["512M"]);
        run(&["eval", "--timeout", "0", "1"]).fails(2, &["seconds"]);
    }

    fn the_name_of_a_file_chooses_the_format_of_a_trace() {
        let folder = folder_with(&[("sum.j", "(+ 1 2)")]);
        let trace = |options: &[&str]| feed(kont([&["trace", "sum.j"], options].concat()).current_dir(&folder), "");
        for (name, start) in [("x.html", "<!"), ("x.dot", "digraph"), ("x.json", "{"), ("x.tex", "\\")] {
            trace(&["-o", name]).prints("");
            assert!(fs::read_to_string(folder.path().join(name)).unwrap().starts_with(start), "{name}");
        }
        trace(&["-o", "y.html", "--format", "json"]).prints("");
        assert!(fs::read_to_string(folder.path().join("y.html")).unwrap().starts_with('{'));
        trace(&["-o", "x.svg"]).fails(2, &["Graphviz"]);
    }

    fn a_trace_of_an_endless_loop_ends() {
        let ended = feed(&mut kont(["trace", "-"]), "(let loop () (loop))");
        assert!(ended.stderr.contains("cut after 10000 steps"), "{}", ended.stderr);
    }

    fn help_lists_only_what_a_command_takes() {
        for (command, refused) in [("trace", "jit"), ("profile", "cek"), ("repl", "secd"), ("compare", "--load")] {
            assert!(!run(&["help", command]).stdout.contains(refused), "{command}");
        }
    }

    fn an_option_that_went_to_a_profiled_program_is_pointed_out() {
        feed(&mut kont(["profile", "-", "--svg", "x.svg"]), "1").fails(0, &["--svg went to the program"]);
    }

    fn reduce_refuses_the_ladder() {
        run(&["reduce", "examples/ladder/double.ml"]).fails(2, &["only Scheme"]);
    }

    fn a_definition_that_has_run_is_not_said_to_be_waiting() {
        for (program, help) in [
            ("(define x 1) (eval 'x (environment '(scheme base)))", "another library or program"),
            ("(define-library (a) (import (scheme base)) (begin (define x 1))) (import (a)) x", "exports"),
            ("(define-syntax m (syntax-rules () ((_) (define x 1)))) (m) x", "pass the name to the macro"),
        ] {
            assert!(!run(&["eval", program]).fails(1, &[help]).stderr.contains("not run"));
        }
    }

    fn an_unreadable_program_is_named() {
        run(&["no-such.scm"]).fails(1, &["no-such.scm", "no such file"]);
        run(&["run", "tests"]).fails(1, &["tests", "directory"]);
        run(&["compare", "no-such.scm"]).fails(1, &["no-such.scm"]);
    }

    fn fuel_counts_the_steps_of_the_machine() {
        // app, arg, arg, delta.
        run(&["eval", "--engine", "cek", "--fuel", "4", "(import (scheme base)) (+ 1 2)"]).prints("3\n");
        run(&["eval", "--engine", "cek", "--fuel", "3", "(import (scheme base)) (+ 1 2)"])
            .fails(1, &["error[fuel]", "--fuel"]);
    }

    fn no_handler_catches_the_timeout() {
        let program = "(display 'start) (guard (e (#t 'caught)) (let loop () (loop)))";
        for mut command in in_each_mode("eval", &["--timeout", "0.5", program]) {
            assert_eq!(feed(&mut command, "").fails(1, &["--timeout"]).stdout, "start");
        }
    }

    fn counters_are_given_even_after_an_error() {
        let folder = folder_with(&[]);
        let mut command = kont(["eval", "--stats", "--stats-json", "s.json", "(car (make-vector 1000))"]);
        feed(command.current_dir(&folder), "").fails(1, &["minor_collections"]);
        let text = fs::read_to_string(folder.path().join("s.json")).unwrap();
        let counters: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert!(counters["allocated_bytes"].as_u64().unwrap() > 8000);
        let others = "compiled_functions osr_entries deopts compile_seconds minor_collections \
                      major_collections gc_seconds max_pause_seconds";
        for key in others.split(' ') {
            assert!(counters[key].is_number(), "{key}");
        }
    }

    fn a_file_for_the_counters_is_checked_before_the_run() {
        let ended = run(&["eval", "--stats-json", "no/such/folder.json", "(display 1) (exit)"]);
        assert_eq!(ended.fails(1, &["cannot write no/such/folder.json"]).stdout, "");
    }

    fn a_closed_pipe_ends_the_program_quietly() {
        for mut command in in_each_mode("run", &["tests/scheme/bad-input/driven/pipe.scm"]) {
            let mut child = command.spawn().unwrap();
            let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
            assert_eq!(first.unwrap().unwrap(), "0");
            finish(child).prints("");
        }
    }

    fn ctrl_c_flushes_and_says_where() {
        for mut command in in_each_mode("run", &["tests/scheme/bad-input/driven/sigint.scm"]) {
            let folder = folder_with(&[]);
            let ready = folder.path().join("ready");
            let mut child = command.arg(&ready).spawn().unwrap();
            interrupt_when(&ready, &mut child);
            assert_eq!(finish(child).fails(130, &["interrupted", "sigint.scm:"]).stdout, "start");
        }
    }

    fn ctrl_c_ends_a_wait_for_input() {
        let folder = folder_with(&[]);
        let mut command = kont(["eval", "(open-output-file \"ready\") (read-line)"]);
        let mut child = command.current_dir(&folder).spawn().unwrap();
        let _still_open = child.stdin.take();
        interrupt_when(&folder.path().join("ready"), &mut child);
        finish(child).fails(130, &["interrupted"]);
    }

    fn files_are_flushed_however_the_run_ends() {
        for ending in ["0", "(exit 3)", "(emergency-exit)", "(car 0)", "(let f () (+ 1 (f)))"] {
            let folder = folder_with(&[]);
            let program = format!("(define p (open-output-file \"f\")) (write 'kept p) {ending}");
            feed(kont(["eval", "--max-stack", "1M", &program]).current_dir(&folder), "");
            assert_eq!(fs::read_to_string(folder.path().join("f")).unwrap(), "kept", "{ending}");
        }
    }

    fn a_write_that_fails_at_the_end_is_an_error() {
        for program in ["(display 1)", "(display 1) (exit)"] {
            let full = File::options().write(true).open("/dev/full").unwrap();
            feed(kont(["eval", program]).stdout(full), "").fails(1, &["standard output", "space"]);
        }
    }

    fn it_starts_under_a_cap_on_address_space() {
        let script = "ulimit -v 2000000 && exec \"$0\" eval '(length (iota 3000000))'";
        let output = Command::new("sh").args(["-c", script, KONT]).output().unwrap();
        assert_eq!(output.stdout, b"3000000\n", "{}", String::from_utf8_lossy(&output.stderr));
    }

    fn text_that_outgrows_a_cap_on_address_space_meets_the_limit() {
        let program = "(define p (open-output-string)) (define s (make-string 100000))
                       (let loop () (write-string s p) (loop))";
        let script = "ulimit -v 2000000 && exec \"$0\" eval \"$1\"";
        let output = Command::new("sh").args(["-c", script, KONT, program]).output().unwrap();
        assert!(output.stderr.starts_with(b"error[heap-limit]"), "{output:?}");
    }

    fn compare_gives_each_engine_the_same_input() {
        let folder = folder_with(&[("f.scm", "(display (read)) (car (read))"), ("in", "1 2")]);
        let ended = feed(kont(["compare", "--input", "in", "f.scm"]).current_dir(&folder), "");
        assert!(ended.fails(0, &[]).stdout.contains("agree, and end with: car: expected a pair, got 2"));
    }

    fn the_oracle_alone_compares_nothing() {
        let ended = feed(&mut kont(["compare", "--engine", "cek", "-"]), "(display 1)");
        assert!(ended.fails(1, &[]).stdout.contains("too few engines"), "{ended:#?}");
    }

    fn a_pipe_is_read_once_for_all_runs_or_refused() {
        let ended = feed(&mut kont(["compare", "/dev/stdin"]), "(display 1) (car 2)");
        assert!(ended.fails(0, &[]).stdout.contains("agree, and end with: car"), "{ended:#?}");
        feed(&mut kont(["bench", "/dev/stdin"]), "(display 1)").fails(2, &["is a pipe"]);
    }

    fn show_lists_each_stage_under_the_procedures_name() {
        let program = "(define (f x) (* x 1.5)) (do ((i 0 (+ i 1))) ((= i 100000)) (display (f 2.0)))";
        for (stage, mark) in [("bytecode", "r1 is x"), ("ir", "return"), ("clif", "fmul"), ("asm", crate::command::MULTIPLY)] {
            let ended = feed(&mut kont(["show", stage, "-"]), program);
            let listing = ended.fails(0, &[]).stdout.split_once("f:\n").expect("f is listed").1;
            assert!(listing.contains(mark) && !ended.stdout.contains("3.03.0"), "{stage}: {listing}");
        }
    }

    fn compare_reports_a_difference() {
        let folder = folder_with(&[]);
        // Each run finds the file that the one before it has made.
        let program = "(display (file-exists? \"seen\")) (open-output-file \"seen\")";
        let ended = feed(kont(["compare", "-"]).current_dir(folder.path()), program);
        assert_eq!(
            ended.fails(3, &[]).stdout,
            "-: cek and interp differ in line 1 of standard output\n  cek     \"#f\"\n  interp  \"#t\"\n"
        );
    }

    fn no_output_overwrites_an_input() {
        let files =
            [("main.scm", "(display 1)"), ("more.scm", "(display 2)"), ("sum.j", "(+ 1 2)")];
        let folder = folder_with(&files);
        std::os::unix::fs::symlink("main.scm", folder.path().join("link")).unwrap();
        for arguments in [
            "trace sum.j -o sum.j",
            "trace --graph sum.j -o ./sum.j",
            "trace main.scm -o link",
            "explore main.scm -o main.scm",
            "explore --load more.scm main.scm -o more.scm",
            "profile --svg main.scm main.scm",
            "bench main.scm more.scm --markdown more.scm",
            "bench main.scm --input sum.j --json sum.j",
            "run --engine ck --stats-json sum.j sum.j",
            "show core --stats-json main.scm main.scm",
            "eval --load more.scm --stats-json more.scm 1",
        ] {
            let words: Vec<&str> = arguments.split(' ').collect();
            let ended = feed(kont([words[0]]).args(&words[1..]).current_dir(&folder), "");
            assert_eq!(ended.fails(2, &["would be overwritten"]).stdout, "");
        }
        for (name, text) in files {
            assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
        }
    }

    fn show_core_gives_addresses_and_runs_nothing() {
        let program = "(define (f x) (lambda (y) (if y x 'no))) (display (f 1))";
        feed(&mut kont(["show", "core", "-"]), program).prints(
            "(define f (lambda (x) (lambda (y) (if y@0.0 x@1.0 (quote no)))))\n\n(display (f 1))\n",
        );
    }

    fn every_command_has_a_page_with_an_example() {
        let folder = folder_with(&[]);
        feed(kont(["man", "pages"]).current_dir(&folder), "").prints("");
        let help = run(&["--help"]).stdout;
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
        assert!(commands.contains(&"run"));
        let completions = run(&["completions", "bash"]).stdout;
        for command in commands.into_iter().filter(|&command| command != "help") {
            assert!(run(&["help", command]).stdout.contains("\nExample"), "{command}");
            assert!(folder.path().join(format!("pages/kont-{command}.1")).is_file(), "{command}");
            assert!(completions.contains(&format!("kont,{command})")), "{command}");
        }
    }
}
