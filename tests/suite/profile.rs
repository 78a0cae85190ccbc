//! `kont profile` and `--perf-map`. Nothing here depends on how the samples fall: the reasons come
//! from counts, which `--jit-threshold` makes repeat.

use std::fs;

use crate::command::{Ended, feed, finish, kont, run};

fn profile(options: &[&str], program: &str) -> Ended {
    feed(&mut kont([&["profile"], options, &["-"]].concat()), program)
}

/// Each reason, after the number of its line.
fn reasons(program: &str) -> Vec<String> {
    let ended = profile(&["--all", "--jit-threshold", "20"], program);
    ended.fails(0, &["Sampled"]);
    let (_, reasons) = ended.stderr.split_once("Why it stays slow\n").unwrap_or_default();
    let lines: Vec<&str> = reasons.lines().collect();
    let reason = |it: &[&str]| format!("{}: {}", it[0].split(':').nth(1).unwrap(), it[1].trim());
    lines.chunks(2).map(reason).collect()
}

/// `definitions` has `(f i)`, which is called often. Each reason starts with one of `expected`.
#[track_caller]
fn explains(definitions: &str, expected: &[&str]) {
    let mut found = reasons(&format!("{definitions}\n(do ((i 0 (+ i 1))) ((= i 3000)) (f i))"));
    found.sort();
    let agree = found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(agree && found.len() == expected.len(), "{found:#?}");
}

crate::tests! {
    fn code_without_a_fault_gets_no_reason() {
        explains("(define k 3) (define (f i) (* k 1.5 (+ i 1)))", &[]);
    }

    fn what_keeps_a_loop_slow_is_named() {
        let found = reasons(
            "; Each loop but the last has its own obstacle.
             (define (sum v) (do ((i 0 (+ i 1)) (s 0. (+ s (vector-ref v i)))) ((= i 99) s)))
             (define (ramp! v) (do ((i 1 (+ i 1))) ((= i 99)) (vector-set! v i (+ 1 (vector-ref v (- i 1))))))
             (define (wave! v) (do ((i 0 (+ i 1))) ((= i 99)) (vector-set! v i (sin (vector-ref v i)))))
             (define (half! v) (do ((i 1 (+ i 1))) ((= i 99)) (vector-set! v i (* .5 (vector-ref v i)))))
             (define (fine! v) (do ((i 0 (+ i 1))) ((= i 99)) (vector-set! v i (- (vector-ref v i)))))
             (define mixed (make-vector 99 1.))
             (vector-set! mixed 0 'border)
             (for-each (lambda (step! v) (step! v) (step! v)) (list sum ramp! wave! half! fine!)
               (list (make-vector 99 1.) (make-vector 99 0) (make-vector 99 1.) mixed (make-vector 99 1.)))",
        );
        let expected = [
            "2: This loop is not vectorised: it gathers flonums",
            "3: This loop is not vectorised: a turn needs a result",
            "4: This loop checks its bounds each turn",
            "5: This loop's vector is not made flat",
        ];
        let has = |start: &&str| found.iter().any(|reason| reason.starts_with(start));
        assert!(expected.iter().all(has) && found.len() == expected.len(), "{found:#?}");
    }

    fn slow_numbers_are_named() {
        explains(
            "(define (f i)
               (list (+ 1 (if (odd? i) i 0.5))
                     (/ i 7)
                     (* 1e60 (inexact i))))",
            &["2: `+` gets now a fixnum", "3: `/` meets bignums, ratios", "4: `*` makes flonums"],
        );
    }

    fn bignums_are_named_only_where_a_primitive_takes_them() {
        explains(
            "(define (f i)
               (define x (+ i 47026247687942121848144207491837523525))
               (list (modulo (* x x) 18446744073709551616)
                     (max x 6)
                     (remainder x 18446744073709551629)))",
            &["4: `max` meets bignums", "5: `remainder` meets bignums"],
        );
    }

    fn many_targets_and_assigned_globals_are_named() {
        explains(
            "(define table (vector (lambda (x) x) (lambda (x) (- x))))
             (define total 0)
             (define (f i)
               (set! total (+ total 1))
               ((vector-ref table (modulo i 2)) i))",
            &["4: The global `total`", "5: This call reaches several procedures"],
        );
    }

    fn a_guard_that_keeps_failing_is_found_at_its_own_line() {
        let found = reasons(
            "(define (head i x)
               (let ((next (+ i 1)))
                 (cons next
                       (car x))))
             (define (f i) (guard (e (#t 0)) (head i (if (odd? i) '(1) 5))))
             (do ((i 0 (+ i 1))) ((= i 3000)) (f i))",
        );
        for reason in ["4: Compiled code gave up here", "This was recompiled"] {
            assert!(found.iter().any(|it| it.contains(reason)), "{found:#?}");
        }
    }

    fn a_procedure_that_is_too_large_is_named() {
        let nested = (0..50).fold("i".to_owned(), |body, _| {
            format!("(do ((j 0 (+ j 1))) ((= j 1)) {body})")
        });
        explains(&format!("\n(define (f i) {nested})"), &["2: This is too large to compile"]);
    }

    fn the_program_keeps_its_output_its_status_and_its_error() {
        assert_eq!(profile(&[], "(display 1)").fails(0, &["Sampled"]).stdout, "1");
        profile(&[], "(exit 7)").fails(7, &[]);
        profile(&[], "(car 5)").fails(1, &["car: expected a pair"]);
        profile(&["--engine", "cek"], "1").fails(2, &["only jit and interp"]);
        run(&["profile", "examples/ladder/double.ml"]).fails(2, &["only Scheme"]);
        let refused = profile(&["--svg", "no/such/folder.svg"], "(display 1)");
        assert_eq!(refused.fails(1, &["cannot write no/such/folder.svg"]).stdout, "");
        assert!(!run(&["profile", "absent.scm"]).fails(1, &["cannot read"]).stderr.contains("Sampled"));
    }

    /// Samples fall wherever they will, among collections, exits and continuations.
    fn sampling_changes_no_answer() {
        let folder = tempfile::tempdir().unwrap();
        let [folded, svg] = ["folded", "svg"].map(|name| folder.path().join(name));
        let files = ["--folded", folded.to_str().unwrap(), "--svg", svg.to_str().unwrap()];
        let program = "(define (build n) (if (= n 0) (call/cc (lambda (k) (k '()))) (cons n (build (- n 1)))))
                       (define (sum i) (apply + (map (lambda (x) (* x i)) (build 2000))))
                       (write (fold + 0 (map sum (iota 500))))";
        for options in [["--engine", "interp"], ["--engine", "jit"], ["--stress", "deopt"]] {
            let ended = profile(&[&options[..], &files].concat(), program);
            assert_eq!(ended.fails(0, &["Sampled"]).stdout, "249624750000");
            for line in fs::read_to_string(&folded).unwrap().lines() {
                assert!(line.rsplit_once(' ').unwrap().1.parse::<u64>().is_ok(), "{line}");
            }
            assert!(fs::read_to_string(&svg).unwrap().ends_with("</svg>\n"));
        }
    }

    /// `perf` takes these names from the executable's symbols.
    fn primitives_have_symbols_of_their_own() {
        let executable = fs::read(crate::command::KONT).unwrap();
        let symbols = String::from_utf8_lossy(&executable);
        assert!(symbols.contains("scheme_string_to_number") && symbols.contains("scheme_list_p"));
    }

    fn the_perf_map_names_each_piece_of_code() {
        let program = "(define (cube x) (* x x x))\n(apply cube (list 2))";
        let child = kont(["eval", "--perf-map", "--jit-threshold", "0", program]).spawn().unwrap();
        let path = format!("/tmp/perf-{}.map", child.id());
        finish(child).prints("8\n");
        let map = fs::read_to_string(&path).unwrap();
        fs::remove_file(&path).unwrap();
        let line = map.lines().find(|line| line.contains(" cube ")).expect("a line for cube");
        let words: Vec<&str> = line.split(' ').collect();
        assert!(words[..2].iter().all(|it| u64::from_str_radix(it, 16).is_ok_and(|n| n > 0)));
        assert!(line.ends_with(":1:1"), "{line}");
    }
}
