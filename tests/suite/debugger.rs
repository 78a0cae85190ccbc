//! The debugger, through a pipe and in every mode. `repl.rs` has it on a terminal.

use crate::cli::folder_with;
use crate::command::{Ended, feed, kont};
use crate::programs::modes;

/// Runs `main.scm` of the files in each mode, and types `commands`. Each run must end with `status`
/// and have `errors` in its messages. The places of calls are cut to their lines, as CEK marks the
/// expression that a call waits for, and the VM the call itself.
#[track_caller]
fn check(
    files: &[(&str, &str)],
    option: &str,
    commands: &str,
    ending: (i32, &[&str]),
    shown: &str,
) {
    let folder = folder_with(files);
    for (mode, options) in modes() {
        let mut command = kont(["run"]);
        command.args(options.split(' ').chain(option.split_whitespace())).arg("main.scm");
        let ended: Ended = feed(command.current_dir(&folder), commands);
        ended.fails(ending.0, ending.1);
        let without_column = |line: &str| match line.contains(", at ") {
            true => format!("{}\n", line.rsplit_once(':').expect("a place").0),
            false => format!("{line}\n"),
        };
        assert_eq!(ended.stdout.lines().map(without_column).collect::<String>(), shown, "{mode}");
    }
}

crate::tests! {
    fn an_error_shows_the_variables_of_calls_that_were_inlined() {
        let program = r#"(define (scaled item factor)
  (let ((size (* factor 1.5)) (pair (cons item factor)))
    (+ size (string-length (string-append (car pair) "!")))))
(define (total choices)
  (let loop ((i 0) (sum 0))
    (loop (+ i 1) (+ sum (scaled (vector-ref choices (quotient i 300)) 2)))))
(define choices (vector "" 'odd))
(display (total choices))"#;
        let commands = "(list item size (cdr pair))\n,up\n(- i 1)\n,up 5\n,frame 0\n";
        let ending = (1, &["string-append", "no such call: the calls are 0 to 2"][..]);
        let scaled = "      item = odd\n      factor = 2\n      size = 3.0\n      pair = (odd . 2)\n";
        let total = "      choices = #(\"\" odd)\n      i = 300\n      sum = 1200.0\n";
        let shown = format!(
            "* 0 scaled, at main.scm:3\n{scaled}  1 total, at main.scm:6\n{total}  \
             2 top level, at main.scm:8\n(odd 3.0 2)\n* 1 total, at main.scm:6\n    \
             | (loop (+ i 1) (+ sum (scaled (vector-ref choices (quotient i 300)) 2)))))\n{total}299\n\
             * 0 scaled, at main.scm:3\n    \
             | (+ size (string-length (string-append (car pair) \"!\")))))\n{scaled}"
        );
        check(&[("main.scm", program)], "--debug", commands, ending, &shown);
    }

    fn a_form_sees_its_library_and_its_parameters_but_no_temporary_of_a_macro() {
        let library = "(define-library (lib) (export run) (import (scheme base))
  (begin (define secret 7) (define depth (make-parameter 0))
         (define-syntax twice (syntax-rules () ((_ e) (let ((t 2)) (* t e)))))
         (define (fail t) (or (not t) (twice (car t))))
         (define (run) (parameterize ((depth 1)) (fail 5)))))";
        let files = [("main.scm", "(import (lib)) (run)"), ("lib.sld", library)];
        let commands = "(list t secret (depth) (twice t) (iota 2))\n(define kept (+ t 1))\n\
                        (define (more) (+ kept secret))\n(more)\n(set! t 0)\n";
        let ending = (1, &["car: expected a pair", "cannot assign the local variable `t`"][..]);
        let shown = "* 0 fail, at lib.sld:4\n      t = 5\n(5 7 1 10 (0 1))\n13\n";
        check(&files, "--debug", commands, ending, shown);
    }

    fn a_break_goes_on_or_quits() {
        let program = "(define limit 3)
(define (visit n) (when (< n limit) (display n) (break)))
(visit 1) (visit 2) (visit 1)
(display 'end)";
        let stop = |n| format!("{n}\n* 0 visit, at main.scm:2\n      n = {n}\n");
        let commands = "(car n)\n(set! limit 2)\n,c\n(* n 10)\n,continue\n";
        let shown = [stop(1), stop(1), "10\nend\n".to_owned()].concat();
        check(&[("main.scm", program)], "", commands, (0, &["(break)", "car"]), &shown);
        check(&[("main.scm", program)], "", ",quit\n", (0, &["(break)"]), &stop(1));
    }

    fn a_second_error_opens_a_second_level_and_prompts_hide_no_call() {
        let program = "(define (inner x) (vector-ref x 0))
(define (outer y) (list (call/ec (lambda (k) (inner (+ y 1))))))
(outer 1)";
        let first = "* 0 inner, at main.scm:1\n      x = 2\n  1 outer, at main.scm:2\n      y = 1\n";
        let shown = format!("{first}* 0 inner, at main.scm:1\n      x = 9\n9\n2\n");
        let ending = (4, &["vector-ref"][..]);
        check(&[("main.scm", program)], "--debug", "(inner 9)\nx\n,c\nx\n(exit 4)\n", ending, &shown);
    }

    fn a_variable_that_is_gone_is_refused_and_keeps_no_garbage() {
        let program = "(define x 'global)
(define (outer x)
  (lambda (list) (collect-garbage) (do ((i 0 (+ i 1))) ((= i 3))) (car 0)))
(define result ((outer 'local) (make-list 3 0)))";
        let folder = folder_with(&[("main.scm", program)]);
        for (_, options) in modes().into_iter().filter(|&(mode, _)| mode != "cek") {
            let mut command = kont(["run", "--debug"]);
            command.args(options.split(' ')).arg("main.scm").current_dir(&folder);
            let refusals = ["`x` is not available", "`list` is not available", "has been freed"];
            feed(&mut command, "x\nlist\n").fails(1, &refusals);
        }
    }

    fn what_a_form_prints_stays_out_of_the_programs_output() {
        let program = "(define (f x) (display x) (break) (display x) x)
(write (with-output-to-string (lambda () (f 1))))
(parameterize ((current-output-port (open-output-file \"log\"))) (car 2))";
        let shown = "* 0 f, at main.scm:1\n      x = 1\n  1 top level, at main.scm:2\nfirst\n\"11\"\n\
                     * 0 lambda, at main.scm:3\nsecond\n";
        let commands = "(begin (define y 'first) (display y))\n,c\n(display 'second)\n";
        check(&[("main.scm", program)], "--debug", commands, (1, &["car"]), shown);
    }

    fn a_continuation_leaves_the_debugger_and_the_rest_runs_once() {
        let program = "(import (scheme base) (scheme write) (only (srfi 1) break))
(display (call/cc (lambda (k) (break) 1)))
(display 'end)";
        let shown = "* 0 lambda, at main.scm:2\n      k = #<procedure continuation>\n  \
                     1 top level, at main.scm:2\n2end\n";
        check(&[("main.scm", program)], "", "(k 2)\n,c\n", (0, &[]), shown);
    }

    fn a_form_at_a_break_is_read_and_timed_as_in_the_repl() {
        let program = "(import (scheme base) (only (srfi 1) break)) (let ((x 4)) (break) x)";
        let commands = "#!fold-case\n(+ X 1)\n(let f () (f))\n(* $$ 2)\n";
        let shown = "* 0 top level, at main.scm:1\n      x = 4\n5\n10\n";
        check(&[("main.scm", program)], "--timeout 1", commands, (0, &["out of time"]), shown);
    }

    fn an_import_cannot_be_assigned() {
        let program = "(import (scheme base) (only (srfi 1) break)) (let ((x 4)) (break) x)";
        let shown = "* 0 top level, at main.scm:1\n      x = 4\n";
        check(&[("main.scm", program)], "", "(set! car cdr)\n", (0, &["`car` is imported"]), shown);
    }

    fn a_loaded_file_prints_to_the_console() {
        let program = "(define (f x) (break) x) (write (with-output-to-string (lambda () (f 1))))";
        let files = [("main.scm", program), ("say.scm", "(display 'said) (newline)")];
        let shown = "* 0 f, at main.scm:1\n      x = 1\n  1 top level, at main.scm:1\nsaid\n\"\"\n";
        check(&files, "--debug", ",load say.scm\n", (0, &[]), shown);
    }

    fn a_throw_in_tail_position_keeps_its_call() {
        let program = "(define (f x) (throw 'bad x)) (f 1)";
        let shown = "* 0 f, at main.scm:1\n      x = 1\n";
        check(&[("main.scm", program)], "--debug", "", (1, &["bad"]), shown);
    }

    fn a_runaway_recursion_keeps_both_ends() {
        let program = "(define (down n) (+ 1 (down (+ n 1)))) (define (main first) (+ 1 (down first))) (main 0)";
        for (_, options) in modes() {
            let mut command = kont(["eval", "--debug", "--max-stack", "256K"]);
            let ended = feed(command.args(options.split(' ')).arg(program), ",up 999\nfirst\n");
            ended.fails(1, &["stack-limit"]);
            assert!(ended.stdout.contains("the calls are 0 to 499 and "), "{}", ended.stdout);
            assert!(ended.stdout.ends_with("first = 0\n0\n"), "{}", ended.stdout);
        }
    }

    fn a_piped_repl_opens_it_only_if_asked() {
        let session = "(define x 'global) (define (f x) (car x))\n(f 1)\nx\n";
        assert_eq!(feed(&mut kont(["repl"]), session).stdout, "global\n");
        let ended = feed(&mut kont(["repl", "--debug"]), &format!("{session},c\nx\n(car 1)\nx\n"));
        assert_eq!(ended.stdout, "* 0 f, at <repl>:1:15\n      x = 1\n1\nglobal\nglobal\n");
    }
}
