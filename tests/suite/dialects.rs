//! What a program from another Scheme is told, and what a strict program is spared.

use crate::cli::folder_with;
use crate::command::{feed, kont, run};

crate::tests! {
    fn a_foreign_name_is_explained() {
        run(&["eval", "(foldr + 0 '(1))"]).fails(1, &["unbound", "Racket", "use `fold-right`"]);
        run(&["eval", "(define-class <point> ())"]).fails(1, &["GOOPS", "define-record-type"]);
        run(&["eval", "(use-modules (oop goops))"]).fails(1, &["(oop goops)", "Guile"]);
        run(&["eval", "(call-with-new-thread list)"]).fails(1, &["Guile", "no threads"]);
    }

    fn a_call_that_guile_or_mit_reads_differently_is_refused_after_a_sign_of_it() {
        let ended = |program| feed(&mut kont(["run", "-"]), program);
        ended("(const 1) (string-reverse \"abc\" 1)").fails(1, &["two readings", "Guile"]);
        ended("(const 1) (write (map string-reverse '(\"abc\")))").prints("(\"cba\")");
        ended("(string-head \"a\" 0) (string-trim \" a \")").fails(1, &["two readings", "MIT"]);
        ended("(map const '(1)) (string-reverse \"abc\" 1)").fails(1, &["two readings", "`const`"]);
        ended("`(,(const 1)) (string-reverse \"abc\" 1)").fails(1, &["two readings", "`const`"]);
        ended("(match 1 (const (case const ((1+ string-head) 0)))) (write (string-trim \" a \"))").prints("\"a \"");
        ended("(write (string-trim \" a \"))").prints("\"a \"");
    }

    fn modules_of_guile_may_import_each_other() {
        let folder = folder_with(&[
            (
                "lib/even.scm",
                "(define-module (even) #:use-module (odd) #:export (void))
                 (define (void n) (or (zero? n) (is-odd (- n 1))))",
            ),
            (
                "lib/odd.scm",
                "(define-module (odd) #:use-module (even))
                 (define-public (is-odd n) (and (positive? n) (void (- n 1))))",
            ),
            // A file beside the program does not hide a module.
            ("even.scm", "(use-modules (even)) (write (list (void 4) (void 5)))"),
        ]);
        let mut command = kont(["run", "-I", "lib", "even.scm"]);
        feed(command.current_dir(&folder), "").prints("(#t #f)");
    }

    /// Advice on a name that is bound would never be seen.
    fn no_foreign_name_is_bound() {
        let table = include_str!("../../src/library/foreign.tsv");
        let names: Vec<_> = table.lines().filter_map(|row| row.split('\t').next()).collect();
        let program = format!(
            "(define (bound? name)
               (guard (e (#t (not (string-prefix? \"unbound\" (error-object-message e)))))
                 (eval name)
                 #t))
             (filter bound? '(car {} while))",
            names.join(" ")
        );
        run(&["eval", &program]).prints("(car while)\n");
    }

    fn a_directive_lasts_across_the_forms_of_the_repl() {
        let session = "#!fold-case\n(DEFINE A 'B)\nA\n,engine cek\nA\n#!no-fold-case\n(list a 'C)";
        let ended = feed(&mut kont(["repl"]), session);
        assert_eq!(ended.stdout, "b\nb\n(b C)\n");
    }

    fn a_strict_program_sees_no_other_name() {
        for call in ["(1+ 1)", "(printf \"a\")", "(sort '() <)", "(void)"] {
            let program = format!("(import (scheme base)) {call}");
            feed(&mut kont(["run", "-"]), &program).fails(1, &["unbound"]);
        }
    }
}
