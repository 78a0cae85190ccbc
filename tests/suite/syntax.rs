//! The front end's messages, its limits, the shapes of core, and files as people save them.

use std::fs;

use crate::command::{Ended, feed, kont, run};

const STRICT: &str = "(import (scheme base) (scheme write)) ";

fn program(text: &str) -> Ended {
    feed(&mut kont(["run", "-I", "tests/scheme/libraries", "-"]), text)
}

/// Each row is a program and what its error mentions.
#[track_caller]
fn refused(start: &str, rows: &[(&str, &[&str])]) {
    for (text, mentions) in rows {
        program(&format!("{start}{text}")).fails(1, mentions);
    }
}

/// Runs the first of the files, in a folder of their own.
fn files(files: &[(&str, &[u8])]) -> Ended {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    feed(kont(["run"]).arg(folder.path().join(files[0].0)), "")
}

fn core(text: &str) -> String {
    let ended = feed(&mut kont(["show", "core", "-"]), text);
    ended.fails(0, &[]).stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

crate::tests! {
    fn an_error_under_the_last_form_points_at_that_form() {
        files(&[("a.scm", b"(import (scheme base))\n(list 1)\n(map car 5)")]).fails(1, &["a.scm:3:1"]);
    }

    fn a_read_error_points_at_its_likely_cause() {
        refused("", &[
            ("(define (f)\n  (let ((a 1)\n    (+ a 1)))\n(f)", &[":1:1", "missing", ":3:13"]),
            ("(define (f)\n  (g))\n  (h))", &["unexpected )", ":3:6", "too early", ":2:6"]),
            ("(display \"a)\n(display \"b\")", &["never closed", "runs past its line", ":1:10"]),
            ("(let ([a 1)) a)", &["expected ]", ":1:11", ":1:7"]),
            ("(display ‘a)", &["curly", "straight quote, '"]),
            ("(f \"C:\\dir\")", &["unknown escape \\d", ":1:7"]),
            ("#u8(1 300)", &["from 0 to 255", "300"]),
            ("'#nil", &["#nil", "#f or '()"]),
        ]);
    }

    fn a_file_means_the_same_however_it_was_saved() {
        let clean = "#!/usr/bin/env kont\n; é\n(write \"a\nb\")\x0c\n\t(write 'é) (car 0)";
        for (mark, ending) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
            let text = format!("{mark}{}", clean.replace('\n', ending));
            let ended = files(&[("my café.scm", text.as_bytes())]);
            assert_eq!(ended.fails(1, &["my café.scm:5:13"]).stdout, "\"a\\nb\"é");
        }
        files(&[("a.scm", b"\xff\xfe(\0")]).fails(1, &["not UTF-8", "UTF-16"]);
        files(&[("a.scm", b"1\r\n2\r 'caf\xe9")]).fails(1, &["not UTF-8", "a.scm:3:6"]);
    }

    fn a_malformed_form_says_how_it_is_written() {
        refused(STRICT, &[
            ("(let (x 1) x)", &["a binding of two parts", "found `x`", "write (let (("]),
            ("(if 1 2 3 4)", &["too many parts", "`begin`"]),
            ("(lambda (x x) x)", &["`x` is bound twice"]),
            ("(lambda (x 1) x)", &["expected an identifier"]),
            ("(define (f) (define x 1))", &["ends with a definition"]),
            ("(define (f) (define x 1) (define x 2) x)", &["`x` is bound twice"]),
            ("(if 1 (define x 1))", &["found a `define`"]),
            ("(cond (else 1) (2))", &["follow `else`"]),
            ("(list 1, 2)", &["unbound", "no comma"]),
            ("(list 1 , 2)", &["out of place", "no comma"]),
            ("(map and '(1))", &["`and` is syntax"]),
            ("(list 1 . 2)", &["dot"]),
            ("`,@'(1)", &["elements of a list"]),
            ("(define-record-type t (make a) t? (b get))", &["`a` is not a field"]),
            ("(set! car 1)", &["`car` is imported"]),
        ]);
    }

    fn a_faulty_macro_is_explained() {
        refused("(define-syntax m (syntax-rules () ", &[
            ("((_ a) a)))\n(m)", &["no rule of macro `m`", ":2:1", "its rules are here"]),
            ("((_ a a) a)))", &["twice in one pattern"]),
            ("((_ a ...) a)))", &["as many ellipses"]),
            ("((_ a) (a ...))))", &["no pattern variable"]),
            ("((_ a ... b ...) 1)))", &["only one ellipsis"]),
            ("((_ (a ...) b ...) '((a b) ...))))\n(m (1) 2 3)", &["differ in number", ":2:1"]),
            ("((_ a) (syntax-error \"not this:\" a))))\n(m (x))", &["not this: (x)", ":2:1"]),
            ("((_) (let (x) x))))\n (m)", &["malformed `let`", ":2:2"]),
        ]);
        refused("(define-macro (m x) ", &[
            ("(car x))\n(m 1)", &["wrong-type", ":1:21"]),
            ("`(car ,x))\n (m 1)", &["wrong-type", ":2:2"]),
            ("`(list ,x))\n(m (cdr 1))", &["wrong-type", ":2:4"]),
        ]);
    }

    fn a_runaway_macro_is_named() {
        let mentions: &[&str] = &["error[limit]", "macro `spin`"];
        refused("(define-syntax spin (syntax-rules () ", &[
            ("((_) (spin)))) (spin)", mentions),
            ("((_ x ...) (spin x ... x ...)))) (spin 1)", mentions),
            ("((_) (list (spin))))) (spin)", mentions),
        ]);
        let spin = "(define-macro (spin) (let loop () (loop))) (spin)";
        run(&["eval", "--timeout", "0.1", spin]).fails(1, &["--timeout"]);
    }

    fn a_form_that_doubles_by_labels_meets_the_limit() {
        let doubling = (0..40).fold("(begin)".to_owned(), |inner, i| format!("(begin #{i}={inner} #{i}#)"));
        program(&doubling).fails(1, &["error[limit]", "pieces"]);
    }

    fn libraries_that_would_nest_for_ever_are_refused() {
        files(&[("a.scm", b"(import (b))"), ("b.sld", b"(define-library (c) (import (b)))")])
            .fails(1, &["(b) is imported before", "b.sld:1:29"]);
        program("(define-syntax m (syntax-rules () ((_) (define-library (a) (begin (m)))))) (m)")
            .fails(1, &["error[limit]", "10000 deep"]);
    }

    fn long_forms_take_no_stack() {
        let n = 10_000;
        let bindings = repeated(n, |i| format!("(x{} (+ x{i} 1))", i + 1));
        let clauses = repeated(n, |i| format!("((= x {i}) {i})"));
        let body = repeated(n, |i| format!("(define (f{i}) x{i}) (define x{} (+ (f{i}) 1))", i + 1));
        for form in [
            format!("(let* ((x0 0) {bindings}) x{n})"),
            format!("(let ((x {n})) (cond {clauses} (else x)))"),
            format!("(let () (define x0 0) {body} x{n})"),
            format!("(length '({}))", "a ".repeat(n)),
            format!("{}0{}", "(+ 1 ".repeat(n), ")".repeat(n)),
        ] {
            program(&format!("{STRICT}(display {form})")).prints("10000");
        }
    }

    fn variables_beyond_the_limit_are_refused_even_if_used() {
        let names: String = (0..32_100).map(|i| format!(" a{i}")).collect();
        for form in [
            format!("(define (f{names}) a32099)"),
            format!("(define (f{names}) (set! a32099 1))"),
            format!("(define (f g) (let-values ((({names}) (g))) (lambda () a32099)))"),
        ] {
            program(&format!("{form} (display f)")).fails(1, &["error[limit]", "at most 32000 variables"]);
        }
    }

    fn nesting_is_limited_in_code_but_not_in_data() {
        let deep = format!("{}list{}", "(".repeat(100_001), ")".repeat(100_001));
        program(&format!("{STRICT}(display (pair? '{deep}))")).prints("#t");
        program(&format!("{STRICT}{deep}")).fails(1, &["error[limit]", "100000 levels"]);
    }

    fn a_strict_program_has_no_habits() {
        refused(STRICT, &[
            ("(display ())", &["'()"]),
            ("(define ((f a) b) a)", &["malformed `define`"]),
            ("(declare 1)", &["unbound"]),
            ("(eval 1 2)", &["`eval` is in (scheme eval)"]),
            ("(display #:key)", &["unbound"]),
            ("(define-macro m 1)", &["unbound"]),
        ]);
    }

    fn a_faulty_import_is_explained() {
        refused("(import ", &[
            ("(ring a))", &["(ring a) -> (ring b) -> (ring c) -> (ring a)"]),
            ("(no such))", &["(no such)", "no/such.sld", "tests/scheme/libraries", "-I"]),
            ("(rnrs base (7)))", &["version"]),
            ("(chicken base))", &["CHICKEN"]),
            ("scheme base)", &["a library's name"]),
            ("(only (scheme base) display))", &["(scheme base) has no `display`"]),
            ("(prefix (scheme base)))", &["malformed import set"]),
            ("(scheme base) (rename (scheme write) (write car))) car", &["both", "`car`"]),
            ("(scheme base) (shop log)) (set! notes 1)", &["`notes` is imported"]),
        ]);
        refused("", &[
            ("(define-library (a) (export x))", &["`x` is exported", "(import (scheme base))"]),
            ("(define-library (a) (define x 1))", &["(begin ...)"]),
            ("(use-modules (oop goops))", &["Guile"]),
            ("(include \"no-such.scm\")", &["error[file]", "no-such.scm"]),
        ]);
        files(&[("a.scm", b"(include \"b.scm\")"), ("b.scm", b"(include \"./a.scm\")")])
            .fails(1, &["includes itself"]);
    }

    fn an_unbound_name_gets_advice() {
        refused(STRICT, &[
            ("(sqrt 2)", &["(scheme inexact)"]),
            ("(lenght '())", &["did you mean `length`"]),
            ("(define (f counter) countr) (f 1)", &["did you mean `counter`"]),
            ("(f) (define (f) 1)", &["has not run yet"]),
        ]);
    }

    fn definitions_are_assigned_only_where_they_must_be() {
        let plain = core("(lambda () (define (f) (g a)) (define a (read)) (define (g x) x) (f))");
        assert!(["set!", "letrec", "%initialised"].iter().all(|it| !plain.contains(it)), "{plain}");
        let early = core("(lambda () (define (f) a) (define b (list f)) (define a (read)) (list a b))");
        assert_eq!([early.matches("set!").count(), early.matches("%initialised").count()], [1, 1]);
        let groups = core("(lambda () (define (a) (b)) (define (b) (a) (c)) (define (c) (c)) (a))");
        assert!(groups.starts_with("(lambda () (letrec ((c (lambda () (c@1.0)))) (letrec ((a"), "{groups}");
    }

    fn known_calls_become_primitives() {
        let text = core(
            "(define-record-type t (make x) t? (x get))
             (lambda (f) (call-with-values (lambda () (get (make 1))) f))",
        );
        let expected = "(%apply-values f@0.0 (%record-ref (%make-record t 1) t 0))";
        assert!(text.contains(expected), "{text}");
    }
}
