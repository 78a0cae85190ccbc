//! Limits that must hold inside long primitives, outside the heap, and under the system's caps.

use std::process::{Command, Stdio};

use crate::cli::folder_with;
use crate::command::{Ended, KONT, feed, kont, run};

fn under_a_cap_on_data(megabytes: usize, arguments: &[&str], input: &str) -> Ended {
    let mut command = Command::new("sh");
    let script = format!("ulimit -d {} && exec \"$0\" \"$@\"", megabytes << 10);
    command.args(["-c", &script, KONT]).args(arguments);
    feed(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

crate::tests! {
    /// Each would take many seconds, and then print.
    fn the_timeout_ends_long_arithmetic() {
        let numbers = "(define (ones n) (- (ash 1 n) 1)) (define n (quotient (ones 400000000) 1000003))";
        for job in [
            "(* n (+ n 2))",
            "(quotient n (ash n -190000001))",
            "(exact-integer-sqrt n)",
            "(gcd n (quotient (ones 399999999) 1000033))",
            "(/ n (+ (ash n -1000) 1))",
            "(expt n 1/3)",
            "(number->string n)",
            "(string->number (make-string 100000000 #\\7))",
            "(apply / 1 (iota 300000 1))",
        ] {
            let program = format!("{numbers} (let loop () (when {job} (loop)))");
            let options = ["eval", "--max-heap", "4G", "--timeout", "1", &program];
            run(&options).fails(1, &["error[timeout]"]);
        }
    }

    fn arithmetic_on_its_own_thread_gives_the_same_answers() {
        let program = "(let* ((common (expt 11 50000)) (a (* common (expt 3 400000))) (b (* common (expt 7 200000)))
                              (long (expt 3 3000000)))
                         (list (= (gcd a b) common)
                               (= (string->number (number->string long)) long)
                               (= (sqrt long) (expt 3 1500000))))";
        run(&["eval", program]).prints("(#t #t #t)\n");
    }

    fn a_product_of_many_integers_leaves_little_garbage() {
        let program = "(integer-length (apply * (iota 100000 1)))";
        run(&["eval", "--max-heap", "16M", program]).prints("1516705\n");
    }

    /// Each turn holds 200 KB, which the next one replaces.
    fn macros_and_libraries_that_are_defined_again_are_freed() {
        let big = "(make-vector 25000 0)";
        let rules = "(syntax-rules () ((_) (vector-length big)))";
        let procedure = format!("(let ((held {big})) (lambda (form) #`(list #,(vector-length held))))");
        let library = |body| format!("(library (again) (export m) (import (rnrs)) {body}) (import (again))");
        for forms in [
            format!("(module (m) (define big {big}) (define-syntax m {rules}))"),
            format!("(module (m) (define-syntax m {procedure}))"),
            format!("(module named (m) (define big {big}) (define (m) (cons big #'here))) (import named)"),
            format!("(letrec-syntax ((inner {procedure})) (define-syntax m (syntax-rules () ((_) (inner)))))"),
            format!("(define (m) (letrec-syntax ((inner {procedure})) (inner)))"),
            format!("(define-syntax m (syntax-rules () ((_) 1))) (define-property m car {big})"),
            library(format!("(define big {big}) (define-syntax m {rules})")),
            library(format!("(define big {big}) (define (m) (cons big #'here))")),
            library(format!("(define-syntax m {procedure})")),
            format!(
                "(define-syntax both
                   (syntax-rules ()
                     ((_ name) (begin (define big {big}) (define (f) big) (define-syntax hidden {rules})
                                      (define-syntax name (syntax-rules () ((_) (list (f) (hidden)))))))))
                 (both m)"
            ),
            format!(
                "(library (failing) (export big) (import (rnrs)) (define big {big}) (car big))
                 (guard (error (#t #f)) (eval '(import (failing)) (interaction-environment))) (define (m) 1)"
            ),
        ] {
            let program = format!(
                "(do ((turn 0 (+ turn 1))) ((= turn 200) 'done)
                   (for-each (lambda (form) (eval form (interaction-environment))) '({forms} (m))))"
            );
            for engine in ["cek", "jit"] {
                run(&["eval", "--engine", engine, "--max-heap", "16M", &program]).prints("done\n");
            }
        }
    }

    fn a_message_does_not_wait_for_the_digits_of_a_vast_number() {
        run(&["eval", "(car (ash 1 400000000))"]).fails(1, &["#<number of 400000001 bits>"]);
    }

    fn a_long_list_is_written_in_little_memory() {
        let program = "(define l (iota 4000000))
                       (call-with-output-file \"/dev/null\"
                         (lambda (port) (write l port) (set-cdr! (last-pair l) l) (write-shared l port)))
                       'written";
        under_a_cap_on_data(512, &["eval", program], "").prints("written\n");
    }

    fn syntax_counts_against_the_heap() {
        let literal = format!("(define data '({}))", "1 ".repeat(400_000));
        let folder = folder_with(&[("data.scm", &literal), ("deep", &"(".repeat(2_000_000))]);
        let eval = |limit, program| feed(kont(["eval", "--max-heap", limit, program]).current_dir(&folder), "");
        eval("16M", "(load \"data.scm\")").fails(1, &["error[heap-limit]"]);
        eval("16M", "(call-with-input-file \"deep\" read)").fails(1, &["error[heap-limit]"]);
        eval("16M", "(length (cadr (caddr (call-with-input-file \"data.scm\" read))))").prints("400000\n");
        eval("100M", "(load \"data.scm\") (length data)").prints("400000\n");
    }

    fn so_do_the_code_for_eval_and_the_arguments_of_a_process() {
        let code = "(eval (cons 'begin (iota 400000)))";
        let words = "(run-process (cons \"true\" (make-list 50 (make-string 1000000 #\\a))))";
        for program in [code, words] {
            feed(&mut kont(["eval", "--max-heap", "16M", program]), "").fails(1, &["error[heap-limit]"]);
        }
    }

    fn memory_is_committed_as_it_is_needed() {
        let program = "(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1)))))
                       (define (churn n kept) (if (= n 0) (length kept) (churn (- n 1) (make-list 500000 0))))
                       (list (depth 200000) (churn 20 '()) (apply + (make-list 300000 2))
                             (vector-length (make-vector 5000000 0)))";
        for engine in ["cek", "interp", "jit"] {
            under_a_cap_on_data(512, &["eval", "--engine", engine, program], "")
                .prints("(200000 500000 600000 5000000)\n");
        }
    }

    /// The allocator's first reserve fits under the middle ones, and must leave room for the heap.
    fn kont_starts_under_small_caps() {
        for megabytes in [60, 70, 80, 100, 120] {
            assert_eq!(under_a_cap_on_data(megabytes, &["eval", "(+ 1 2)"], "").stdout, "3\n");
        }
    }

    fn the_timeout_ends_a_loop_of_apply() {
        let program = "(define l (list apply #f)) (set-car! (cdr l) l) (apply apply l)";
        for engine in ["cek", "interp", "jit"] {
            run(&["eval", "--engine", engine, "--timeout", "0.2", program]).fails(1, &["error[timeout]"]);
        }
    }

    fn a_deep_recursion_gives_its_stack_back() {
        if !cfg!(target_os = "linux") {
            return;
        }
        let program = "(define (resident) (call-with-input-file \"/proc/self/statm\" (lambda (port) (read port) (read port))))
                       (define (depth n) (if (= n 0) (resident) (let ((pages (depth (- n 1)))) (if (< pages 0) n pages))))
                       (define deep (depth 20000000))
                       (collect-garbage)
                       (< (resident) (/ deep 2))";
        for engine in ["interp", "jit"] {
            run(&["eval", "--engine", engine, "--max-stack", "2G", program]).prints("#t\n");
        }
    }

    fn a_message_names_the_cap_that_is_in_force() {
        let forms = "(define (deep) (+ 1 (deep)))\n(deep)\n(deep)\n(define l '())
                     (let loop () (set! l (cons (make-vector 1000) l)) (loop))\n(set! l '())\n(length (iota 1000000))";
        let ended = under_a_cap_on_data(512, &["repl", "--max-heap", "8G"], forms);
        ended.fails(0, &["the stack is beyond 128M", "the live data is beyond 128M", "512M that `ulimit -d` sets"]);
        assert!(!ended.stderr.contains("--max-"), "{ended:#?}");
        assert_eq!(ended.stdout, "1000000\n");
        under_a_cap_on_data(512, &["eval", "--max-stack", "1M", "(let deep () (+ 1 (deep)))"], "")
            .fails(1, &["beyond 1M", "--max-stack"]);
    }
}
