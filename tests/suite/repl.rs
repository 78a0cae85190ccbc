//! The REPL: through a pipe, and through a terminal.

use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::cli::folder_with;
use crate::command::{Ended, KONT, PATIENCE, feed, kont};
use crate::programs::modes;

fn piped(input: &str) -> Ended {
    feed(&mut kont(["repl"]), input)
}

/// A REPL on a pseudo-terminal.
struct Terminal(PtySession);

impl Terminal {
    fn start(history: &Path, options: &[&str]) -> Terminal {
        let mut command = Command::new(KONT);
        command
            .args(options)
            .env("TERM", "xterm")
            .env("KONT_HISTORY", history)
            .env_remove("NO_COLOR");
        let mut terminal =
            Terminal(spawn_command(command, Some(PATIENCE.as_millis() as u64)).unwrap());
        terminal.prompt();
        terminal
    }

    /// Types the keys, and waits for the text.
    #[track_caller]
    fn answers(&mut self, keys: &str, text: &str) -> &mut Terminal {
        self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        self.0.exp_string(text).unwrap();
        self
    }

    /// Waits for the editor to take the terminal, which it does by switching bracketed paste on.
    #[track_caller]
    fn prompt(&mut self) -> &mut Terminal {
        self.answers("", "\x1b[?2004h").answers("", "> ")
    }

    fn leave(mut self) {
        self.0.send_control('d').and_then(|()| self.0.exp_eof()).unwrap();
    }
}

crate::tests! {
    fn the_reference_is_at_hand() {
        let entries = ",doc vector-map\n,doc if\n(define (my-unfold) 1)\n,doc my-unfold\n,apropos unfold\n,doc no-such\n,doc (srfi 2)\n";
        let ended = feed(&mut kont(["repl"]), entries);
        for part in ["(vector-map procedure vector", "From (scheme base)", "`(if test then else)`", "your own code", "unfold-right", "  and-let*\n"] {
            assert!(ended.stdout.contains(part), "no {part} in {ended:#?}");
        }
        assert!(ended.stdout.lines().any(|line| line.starts_with("my-unfold ") && line.ends_with("your own")));
        ended.fails(0, &["nothing is called no-such"]);
    }

    fn the_meaning_in_force_is_described_first() {
        let first = |entries| feed(&mut kont(["repl"]), entries).stdout.split("\n\n").next().unwrap().to_owned();
        assert!(first("(import (srfi 1))\n,doc remove").contains("From (srfi 1)"));
        assert!(first("(import (rnrs))\n,doc remove").contains("(rnrs lists)"));
    }

    fn a_library_is_described_under_each_of_its_names() {
        let described = piped(",doc (srfi 111)").stdout;
        assert!(described.contains("set-box!"));
        piped(",doc (scheme box)\n,doc (srfi :111 boxes)").prints(&described.repeat(2));
    }

    fn the_end_of_file_marker_ends_a_session() {
        piped("(eof-object? '#!eof)\n; done\n#!eof 2\n3 (").prints("#t\n");
    }

    fn a_bundled_macro_that_has_been_used_is_replaced_at_the_second_try() {
        let (user, own) = ("(define (f) (cut 1 2))\n", "(define (cut a b) b)\n");
        let ended = piped(&[user, own, own, user, "(f)"].concat());
        assert_eq!(ended.fails(0, &["once more"]).stdout, "2\n");
    }

    fn the_last_result_has_a_name() {
        feed(&mut kont(["repl"]), "(list 1)\n(define x $$)\n(eq? x $$)\n(values 2 3)\n(* $$ 4)\n").prints("(1)\n#t\n2\n3\n8\n");
    }

    fn a_compiled_caller_sees_a_trace_begin_and_end() {
        let entries = "(define (twice x) (* 2 x))
                       (define (sum n) (do ((i 0 (+ i 1)) (s 0 (+ s (twice (car (list i)))))) ((= i n) s)))
                       (sum 1000) (trace twice car) (sum 1) (untrace) (sum 1000)";
        feed(&mut kont(["repl", "--jit-threshold", "10"]), entries)
            .prints("999000\n(twice car)\n|(car (0))\n|0\n|(twice 0)\n|0\n0\n(car twice)\n999000\n");
    }

    fn a_pipe_gets_only_results() {
        piped("(define (f x)\n  (* x 2))\n(f 1) (f 2) ; two\n\"a\nb\"\n(values) (values 1 2)\n'end")
            .prints("2\n4\n\"a\\nb\"\n1\n2\nend\n");
        piped("(read-line)\nnot (code\n(+ 1 2)\n").prints("\"not (code\"\n3\n");
        piped("#;#;1\n2 3 '#;a b").prints("3\nb\n");
        feed(&mut kont([""; 0]), "(+ 1 2)").prints("3\n");
    }

    fn a_failure_keeps_the_definitions() {
        let ended = piped(
            "(define p (make-parameter 1))\n(parameterize ((p 2)) (car 0))\n)\n(if)\n,what\n(p)\n(open",
        );
        ended.fails(0, &["car: expected a pair", "unexpected )", "error[syntax]", ",help", "(open"]);
        assert_eq!(ended.stdout, "1\n");
    }

    fn a_malformed_definition_hides_nothing() {
        let session = "(define-syntax m (syntax-rules () ((_) 1)))\n(define m (if))\n\
                       (define (cadr x) (if))\n(list (m) (cadr '(1 2)))";
        assert_eq!(piped(session).fails(0, &["malformed `if`"]).stdout, "(1 2)\n");
    }

    fn data_beyond_the_limit_can_be_dropped() {
        let input = "(define l 0)\n(let loop () (set! l (cons 1 l)) (loop))\n(set! l #f)\n(+ 3 4)\n";
        for engine in ["cek", "interp", "jit"] {
            let ended = feed(&mut kont(["repl", "--engine", engine, "--max-heap", "8M"]), input);
            assert_eq!((ended.stderr.matches("heap-limit").count(), &*ended.stdout), (1, "7\n"));
        }
    }

    fn exit_ends_the_session() {
        assert_eq!(piped("1\n(exit 4)\n2").fails(4, &[]).stdout, "1\n");
        piped("1\n,q\n2").prints("1\n");
    }

    fn hot_code_sees_a_redefinition() {
        let session = "(define (step x) (+ x (abs 1)))
                       (define (count n) (do ((i 0 (+ i 1)) (x 0 (step x))) ((= i n) x)))
                       (count 50000)
                       (define (abs x) 3)
                       (count 50000)
                       (define (step x) (+ x 2))
                       (count 50000)";
        for (_, options) in modes() {
            let mut command = kont(["repl"].into_iter().chain(options.split(' ')));
            feed(&mut command, session).prints("50000\n150000\n100000\n");
        }
    }

    fn commands_load_time_and_expand() {
        let folder = folder_with(&[("a b.scm", "(define (f) 'loaded)")]);
        let session = ",load a b.scm\n,time (f)\n,expand (when (f)\n (display 1))\n";
        let ended = feed(kont(["repl"]).current_dir(&folder), session);
        assert!(ended.fails(0, &["bytes allocated"]).stdout.starts_with("loaded\n(if (f) (display 1)"));
        assert!(piped(",help").stdout.contains(",load FILE"));
        piped("(help)").fails(0, &["start with a comma"]);
    }

    fn a_trace_sees_the_sessions_definitions() {
        let ended = piped("(define (f x) (* x 2))\n,trace (f 21)\n,trace (let loop () (loop))\n(f 2)");
        let steps = &ended.fails(0, &["cut here"]).stdout;
        assert!(steps.contains("x ↦ 21") && steps.contains("result: 42") && steps.ends_with("\n4\n"));
    }

    fn listings_leave_the_procedure_as_it_was() {
        let ended = piped(
            "(define (f x) (* x 2.5))\n,expand (define (f x) 0)\n,bytecode f\n,asm f\n(f 2.0)\n,asm f\n\
             (do ((i 0 (+ i 1))) ((= i 100000)) (f 1.5))\n,asm f\n,asm 5\n,bytecode g\n(f 4)",
        );
        let printed = &ended.fails(0, &["a procedure of your own", "was defined as g"]).stdout;
        let listings: Vec<&str> = printed.split("f:\n").skip(1).collect();
        assert!(listings[0].contains("r1 is x") && printed.ends_with("\n10.0\n"), "{printed}");
        assert!(listings[2..4].iter().all(|it| it.contains(crate::command::MULTIPLY)), "{printed}");
    }

    fn another_engine_gets_the_definitions_but_not_their_effects() {
        let folder = folder_with(&[]);
        let session = "(define n (begin (display 'once) 7))\n(define p (open-output-file \"f\"))\n\
                       (write 'kept p)\n,engine cek\n,engine\nn\n,engine steam";
        let ended = feed(kont(["repl"]).current_dir(&folder), session);
        assert_eq!(ended.fails(0, &["not carried over", "steam"]).stdout, "once\ncek\n7\n");
        assert_eq!(std::fs::read_to_string(folder.path().join("f")).unwrap(), "kept");
    }

    fn a_definition_is_carried_over_however_it_is_written() {
        let session = "#| c |# (define a 1)\n(begin (define b 2))\n[ define c 3]\n(defmacro d () 4)\n\
                       ,engine cek\n(list a b c (d))";
        assert_eq!(piped(session).fails(0, &["now on cek"]).stdout, "(1 2 3 4)\n");
    }

    fn a_form_that_is_only_shown_defines_nothing() {
        let folder = folder_with(&[(
            "two.sld",
            "(define-library (two) (export two) (import (scheme base)) (begin (define two 2)))",
        )]);
        let session = "(define one 1)\n(define-syntax three (syntax-rules () ((_) 3)))\n\
                       ,expand (define-syntax one (syntax-rules () ((_) 0)))\n,expand (import (two))\n\
                       ,expand (define three 0)\n,bytecode (define (car x) 0)\n\
                       (import (two))\n(list one two (three) (car '(4)))";
        let ended = feed(kont(["repl"]).current_dir(&folder), session);
        assert!(ended.stderr.is_empty() && ended.stdout.ends_with("\n(1 2 3 4)\n"), "{ended:#?}");
    }

    fn the_editor_indents_matches_and_completes() {
        let folder = folder_with(&[]);
        let mut repl = Terminal::start(&folder.path().join("history"), &[]);
        repl.answers("(define (thrice-over x)\r", "\n    ");
        repl.answers("(* 3 x)", "\x1b[7m(\x1b[0m* 3 x)").answers(")\r", "").prompt();
        repl.answers("(thrice-\t", "over").answers(" 37)\r", "111").prompt();
        repl.answers("(exact-integer-sq\t", "rt").answers(" 998001)\r", "999").prompt();
        // Ctrl-C gives up an entry.
        repl.answers("(car\r\x03", "").prompt().answers("(* 6 7)\r", "42").prompt();
        repl.leave();
    }

    fn an_error_in_a_procedure_opens_the_debugger_and_so_does_a_break() {
        let mut repl = Terminal::start(Path::new(""), &[]);
        repl.answers("(define (f size) (car size))\r", "").prompt();
        repl.answers("(f 37)\r", "size = 37").answers("", "debug> ");
        repl.answers("(* size 3)\r", "111").prompt();
        repl.answers("(define (f size) (break) (* size size))\r", "").prompt();
        repl.answers("\x04", "").prompt().answers("(f 99)\r", "size = 99").prompt();
        repl.answers(",continue\r", "9801").prompt();
        repl.leave();
    }

    fn on_a_terminal_an_error_starts_its_own_line() {
        let mut command = Command::new(KONT);
        command.args(["eval", "(display 1) (car 1)"]).env("NO_COLOR", "1");
        let mut terminal = spawn_command(command, Some(PATIENCE.as_millis() as u64)).unwrap();
        terminal.exp_string("1\r\nerror[wrong-type]").unwrap();
    }

    fn history_outlasts_the_session() {
        let folder = folder_with(&[]);
        let history = folder.path().join("state/history");
        let mut first = Terminal::start(&history, &[]);
        first.answers("(* 1111\r1111)\r", "1234321").prompt();
        first.leave();
        let mut second = Terminal::start(&history, &[]);
        second.answers("\x1b[A\r", "1234321").prompt();
        second.leave();
    }

    fn ctrl_c_stops_a_hot_loop_and_returns_to_the_prompt() {
        for (_, options) in modes() {
            let mut repl = Terminal::start(Path::new(""), &options.split(' ').collect::<Vec<_>>());
            let spin = "(define (spin) (do ((i 0 (+ i 1))) (#f) (when (= i 200000) (display (+ i 1)))))\r";
            repl.answers(spin, "").prompt();
            for _ in 0..2 {
                repl.answers("(spin)\r", "200001").answers("\x03", "interrupted").prompt();
            }
            repl.answers("spin\r", "#<procedure spin>").prompt();
            repl.leave();
        }
    }
}
