//! What a program from another Scheme is told, and what a strict program is spared.

use crate::command::{feed, kont, run};

crate::tests! {
    fn a_foreign_name_is_explained() {
        run(&["eval", "(for-all odd? '(1))"]).fails(1, &["unbound", "R6RS", "use `every`"]);
        run(&["eval", "(define-structure point x y)"]).fails(1, &["MIT", "define-record-type"]);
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
