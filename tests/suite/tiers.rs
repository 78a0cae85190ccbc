//! That code moves between the tiers when it should. The answers are the business of `programs`.

use crate::command::{feed, kont, run};

/// Runs a program that prints `answer`, and gives a way to read its counters.
fn counters(options: &[&str], program: &str, answer: &str) -> impl Fn(&str) -> u64 + use<> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let json = ["eval", "--stats-json", file.path().to_str().unwrap()];
    run(&[&json, options, &[program]].concat()).prints(&format!("{answer}\n"));
    let counters: serde_json::Value = serde_json::from_reader(file.reopen().unwrap()).unwrap();
    move |name| counters[name].as_u64().unwrap()
}

const ON_THE_SPOT: &[&str] = &["--jit-threshold", "100"];

crate::tests! {
    fn a_loop_is_entered_in_the_middle_and_left_on_overflow() {
        let program = "(do ((i 0 (+ i 1)) (sum 0 (+ sum 1000000000000000))) ((= i 1154) sum))";
        let count = counters(ON_THE_SPOT, program, "1154000000000000000");
        assert!(count("osr_entries") >= 1 && count("deopts") >= 1);
        let count = counters(&["--engine", "interp"], program, "1154000000000000000");
        assert_eq!(count("compiled_functions"), 0);
    }

    fn assigning_a_global_invalidates_the_code_that_relied_on_it() {
        let program = "(define (step) 1)
                       (define (run) (do ((i 0 (+ i 1)) (sum 0 (+ sum (step)))) ((= i 1000) sum)))
                       (define before (run))
                       (set! step (lambda () 2))
                       (list before (run))";
        assert!(counters(ON_THE_SPOT, program, "(1000 2000)")("invalidations") >= 1);
    }

    fn lean_code_that_stays_hot_is_compiled_in_full_once() {
        let program = "(define (one n) (+ n 1)) (define (two n) (+ n 2)) (define (three n) (+ n 3))
                       (define all (vector one two three))
                       (define (each at n) (if (= at 3) n (- (each (+ at 1) ((vector-ref all at) n)) 1)))
                       (do ((i 0 (+ i 1)) (n 0 (each 0 n))) ((= i 9000) n))";
        let options = ["--jit-threshold", "6", "--stress", "delay", "--disable", "inline", "--disable", "base-case"];
        let count = counters(&options, program, "27000");
        assert!((1..=4).contains(&count("promotions")), "{}", count("promotions"));
        assert_eq!(counters(ON_THE_SPOT, program, "27000")("promotions"), 0);
    }

    fn a_guess_at_the_next_pair_keeps_no_pair_alive_through_a_loop() {
        let program = "(define (drain jobs n)
                         (let ((rest (cdr jobs)))
                           (let loop ((q (car jobs)) (n n))
                             (if (> n 0) (let ((new (list n))) (set-cdr! q new) (loop new (- n 1)))))
                           (if (pair? rest) 1 0)))
                       (define jobs (map list (iota 5000)))
                       (let walk ((rest jobs)) (when (pair? rest) (drain rest 2) (walk (cdr rest))))
                       (drain (list (list 0) (list 1)) 3000000)";
        run(&["eval", "--jit-threshold", "100", "--max-heap", "16M", program]).prints("1\n");
    }

    fn a_seed_decides_how_late_code_arrives() {
        // The global changes a few calls after `read` has become hot.
        let program = "(define g 1) (define (read) g) (define (nine) (+ (read) (read) (read) (read) (read) (read) (read) (read) (read)))
                       (define before (nine)) (set! g 2) (list before (nine) (nine))";
        let invalidations = |seed: u32| {
            let options = ["--jit-threshold", "6", "--stress", "delay", "--stress-seed", &seed.to_string()];
            counters(&options, program, "(9 18 18)")("invalidations")
        };
        let counts: Vec<u64> = (0..16).map(invalidations).collect();
        assert!(counts.contains(&0) && counts.contains(&1), "{counts:?}");
        assert!((0..16).map(invalidations).eq(counts));
    }

    fn code_that_checks_its_facts_keeps_a_bounds_check_that_is_not_needed() {
        let program = "(define (f v i) (if (< (vector-length v) 4) 0 (vector-ref v (bitwise-and i 3))))
                       (do ((i 0 (+ i 1))) ((= i 9)) (f (make-vector 4) i))";
        let checks = |options: &[&str]| {
            let words = [&["show", "ir", "--jit-threshold", "5", "--disable", "inline"], options, &["-"]];
            feed(&mut kont(words.concat()), program).stdout.matches("guard below").count()
        };
        assert!(checks(&[]) == 0 && checks(&["--check-facts"]) > 0);
    }

    fn a_primitive_of_the_ladder_is_compiled() {
        let words = ["run", "--lang", "ml", "--jit-threshold", "0", "-"];
        feed(&mut kont(words), "(fun b -> if b then 1 else 2) true").prints("1\n");
    }

    fn code_whose_types_keep_changing_settles() {
        let program = "(define numbers (vector 1 2.5 1/3 (expt 10 30) 1e100 +i))
                       (define (twice x) (+ x x))
                       (do ((i 0 (+ i 1))) ((= i 60000) i)
                         (twice (vector-ref numbers (modulo (quotient i 500) 6))))";
        let count = counters(ON_THE_SPOT, program, "60000");
        assert!((1..=12).contains(&count("recompilations")), "{}", count("recompilations"));
        assert!(count("deopts") < 100);
    }

    fn a_burst_of_bignums_leaves_the_path_for_fixnums() {
        let is_wide = |bignums: u32| {
            let program = format!(
                "(define (f n) (* n 3))
                 (define inputs (append (make-list {bignums} (expt 2 62)) (iota (- 400 {bignums}))))
                 (for-each f inputs)"
            );
            let ended = feed(&mut kont(["show", "ir", "--jit-threshold", "300", "-"]), &program);
            ended.fails(0, &[]).stdout.contains("limb")
        };
        assert!(is_wide(350) && !is_wide(20));
    }

    fn wide_integers_leave_no_guard_that_always_fails() {
        let recompilations = |form: &str, first: &str, then: &str| {
            let program = format!(
                "(define times *) (define (f a b) {form})
                 (for-each (lambda (operands) (apply f operands))
                           (append (make-list 110 '({first})) (make-list 40 '({then}))))
                 'done"
            );
            counters(&["--jit-threshold", "100"], &program, "done")("recompilations")
        };
        assert_eq!(recompilations("(max a b)", "18446744073709551557 1", "-1 1"), 0);
        let long = "47026247687942121848144207491837523525 47026247687942121848144207491837523527";
        assert_eq!(recompilations("(times a b a b)", long, long), 0);
    }

    fn a_frame_that_is_entered_again_and_again_is_compiled() {
        let program = "(let ((again #f) (n 0))
                         (call/cc (lambda (k) (set! again k)))
                         (set! n (+ n 1))
                         (if (< n 1000) (again #f) n))";
        assert!(counters(ON_THE_SPOT, program, "1000")("osr_entries") >= 1);
    }

    fn a_target_stays_specialised_while_the_others_change_their_types() {
        let program = "(define (work x) (do ((i 0 (+ i 1)) (s x (* s .5))) ((= i 9) s)))
                       (define targets
                         (vector work (lambda (x) (+ x 1)) (lambda (x) (- x 1)) (lambda (x) (+ x x))
                                 (lambda (x) (- x 2)) (lambda (x) (+ x 2)) (lambda (x) (- x 3))))
                       (define inputs (vector 1.5 1 1 1 1 1 1))
                       (define (turn at) ((vector-ref targets at) (vector-ref inputs at)))
                       (do ((changed 0 (+ changed 1))) ((= changed 7))
                         (vector-set! inputs changed 1.5)
                         (do ((i 0 (+ i 1))) ((= i 2000)) (turn (modulo i 7))))";
        let ended = feed(&mut kont(["show", "ir", "--jit-threshold", "100", "-"]), program);
        let ir = &ended.fails(0, &[]).stdout;
        assert!(ir.contains("call work") && !ir.contains("primitive *"), "{ir}");
    }

    fn a_type_of_many_parts_is_listed() {
        let program = "(define (f n)
                         (let ((x (case n ((0) 1) ((1) '()) ((2) #\\a) ((3) 'b) (else (cons n n)))))
                           (write x)
                           x))
                       (do ((i 0 (+ i 1))) ((= i 40)) (f (modulo i 5)))";
        let ended = feed(&mut kont(["show", "ir", "--jit-threshold", "10", "-"]), program);
        assert!(ended.fails(0, &[]).stdout.contains("fixnum|pair|"), "{ended:#?}");
    }

    fn general_code_never_leaves() {
        let program = "(define (f x) (if (< x 1e6) (f (* x 3/2)) (exact (round x)))) (f 1)";
        assert_eq!(counters(&["--jit-threshold", "0"], program, "1456110")("recompilations"), 0);
    }

    fn a_timeout_stops_every_kind_of_loop() {
        let loops = [
            "(let loop () (loop))",
            "(define (a) (b)) (define (b) (a)) (a)",
            "(define (f) (apply f '())) (f)",
            "(define (f) (let ((k (call/cc (lambda (k) k)))) (k k))) (f)",
        ];
        for program in loops {
            for options in [["--engine", "interp"], ["--jit-threshold", "0"], ["--jit-threshold", "100"]] {
                run(&[&["eval", "--timeout", "0.1"], &options[..], &[program]].concat()).fails(1, &["--timeout"]);
            }
        }
    }
}
