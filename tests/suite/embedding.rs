//! The Rust API, on each engine.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use kont::{Builder, Caller, Engine, Error, ErrorKind, Value, Vm};

use crate::cli::folder_with;
use crate::programs::modes;

/// A builder for each engine among the selected modes.
fn builders() -> impl Iterator<Item = Builder> {
    let engines = [("cek", Engine::Cek), ("interp", Engine::Interp), ("jit", Engine::Jit)];
    let selected = engines.into_iter().filter(|(name, _)| modes().iter().any(|it| it.0 == *name));
    selected.map(|(_, engine)| Vm::builder().engine(engine).capture_output(true))
}

fn vms() -> impl Iterator<Item = Vm> {
    builders().map(|builder| builder.build().unwrap())
}

#[track_caller]
fn failure(vm: &mut Vm, text: &str) -> Error {
    vm.eval::<()>(text).unwrap_err()
}

/// Registers `(relay thunk)`, which calls the thunk from Rust.
fn register_relay(vm: &mut Vm) {
    vm.register("relay", |caller: &mut Caller, thunk: Value| caller.call::<Value>(&thunk, ()))
        .unwrap();
}

crate::tests! {
    fn values_convert_both_ways() {
        for mut vm in vms() {
            let same: Value = vm.eval("(lambda (x) x)").unwrap();
            assert_eq!(vm.call::<i64>(&same, (i64::MIN,)).unwrap(), i64::MIN);
            assert_eq!(vm.call::<u64>(&same, (u64::MAX,)).unwrap(), u64::MAX);
            assert_eq!(vm.call::<f64>(&same, (1e300,)).unwrap(), 1e300);
            assert_eq!(vm.call::<String>(&same, ("λ é",)).unwrap(), "λ é");
            let nested = vec![vec![Some('a'), None], vec![]];
            assert_eq!(vm.call::<Vec<Vec<Option<char>>>>(&same, (nested.clone(),)).unwrap(), nested);
            assert_eq!(vm.eval::<Vec<f64>>("'(1/2 3)").unwrap(), [0.5, 3.0]);
            let list: Value = vm.eval("list").unwrap();
            assert_eq!(vm.call::<Vec<u8>>(&list, (1, 2, 3, 4, 5, 6, 7, 8)).unwrap(), [1, 2, 3, 4, 5, 6, 7, 8]);
        }
    }

    fn a_conversion_copies_no_more_than_the_heap_may_hold() {
        for builder in builders() {
            let mut vm = builder.max_heap(16 << 20).build().unwrap();
            vm.register("count", |texts: Vec<String>| Ok(texts.len())).unwrap();
            vm.eval::<()>("(define long (make-string 1000000))").unwrap();
            assert_eq!(failure(&mut vm, "(count (make-list 1500 long))").kind(), ErrorKind::HeapLimit);
            let nested = vm.eval::<Vec<Vec<i64>>>("(make-vector 50000 (make-vector 50000 0))");
            assert_eq!(nested.unwrap_err().kind(), ErrorKind::HeapLimit);
            let sum = "(do ((i 0 (+ i 1)) (sum 0 (+ sum (count (list long long))))) ((= i 50) sum))";
            assert_eq!(vm.eval::<i64>(sum).unwrap(), 100);
        }
    }

    fn a_vm_calculates_again_after_a_timeout_in_long_arithmetic() {
        for builder in builders() {
            let mut vm = builder.timeout(Duration::from_secs(2)).build().unwrap();
            let endless = "(let ((a (expt 3 9000000)) (b (expt 7 5000000))) (let loop () (display (gcd a b)) (loop)))";
            assert_eq!(failure(&mut vm, endless).kind(), ErrorKind::Timeout);
            assert_eq!(vm.eval::<i64>("(gcd (expt 6 500) 1000)").unwrap(), 8);
        }
    }

    fn a_continuation_that_leaves_a_callback_runs_what_follows_once() {
        for mut vm in vms() {
            register_relay(&mut vm);
            let escape = "(+ 1 (call/cc (lambda (k) (* 100 (relay (lambda () (relay (lambda () (k 5)))))))))";
            assert_eq!(vm.eval::<i64>(&format!("(let ((n {escape})) (display n) n)")).unwrap(), 6);
            assert_eq!(vm.eval::<i64>(&format!("(* 2 (relay (lambda () {escape})))")).unwrap(), 12);
            assert_eq!(vm.take_output(), "6");
            // Control that comes back, as from a coroutine, has not left.
            let visit = "(let ((back #f))
                           (call/cc (lambda (done)
                             (call/cc (lambda (out) (done (+ 1 (relay (lambda () (call/cc (lambda (k) (set! back k) (out 0)))))))))
                             (back 41))))";
            assert_eq!(vm.eval::<i64>(visit).unwrap(), 42);
        }
    }

    fn a_conversion_never_loses_anything() {
        for mut vm in vms() {
            let message = vm.eval::<u8>("256").unwrap_err().message().to_owned();
            assert_eq!(message, "expected an exact integer that fits u8, got 256");
            assert!(vm.eval::<u64>("-1").is_err());
            assert!(vm.eval::<i64>("1.5").is_err());
            assert!(vm.eval::<f64>("+i").is_err());
            assert!(vm.eval::<bool>("0").is_err());
            assert!(vm.eval::<Vec<i64>>("(circular-list 1)").is_err());
        }
    }

    fn a_held_value_survives_collections_and_keeps_its_identity() {
        for mut vm in vms() {
            let held: Value = vm.eval("(define original (list 1 2)) original").unwrap();
            vm.eval::<()>("(do ((i 0 (+ i 1))) ((= i 5000)) (make-vector 1000)) (collect-garbage)").unwrap();
            vm.define("again", &held).unwrap();
            assert!(vm.eval::<bool>("(eq? again original)").unwrap());
            assert_eq!(vm.get::<Vec<i32>>(&held).unwrap(), [1, 2]);
        }
    }

    fn a_dropped_value_is_freed() {
        for builder in builders() {
            let mut vm = builder.max_heap(16 << 20).build().unwrap();
            let make: Value = vm.eval("(lambda () (make-vector 100000))").unwrap();
            for _ in 0..100 {
                vm.call::<Value>(&make, ()).unwrap();
            }
            let held: Result<Vec<Value>, _> = (0..100).map(|_| vm.call(&make, ())).collect();
            assert_eq!(held.unwrap_err().kind(), ErrorKind::HeapLimit);
        }
    }

    fn a_value_of_another_vm_is_refused() {
        for (mut vm, mut other) in vms().zip(vms()) {
            let foreign: Value = other.eval("car").unwrap();
            drop(other);
            assert!(vm.call::<()>(&foreign, ()).unwrap_err().message().contains("another VM"));
            vm.register("smuggle", move || Ok(foreign.clone())).unwrap();
            assert_eq!(failure(&mut vm, "(smuggle)").message(), "smuggle: this value belongs to another VM");
        }
    }

    fn a_callbacks_failures_are_errors_that_a_script_can_catch() {
        for mut vm in vms() {
            vm.register("half", |n: i32| if n % 2 == 0 { Ok(n / 2) } else { Err(Error::new("odd")) }).unwrap();
            vm.register("crash", || -> kont::Result<()> { std::panic::resume_unwind(Box::new("ouch")) }).unwrap();
            for (call, message) in [
                ("(half 3)", "half: odd"),
                ("(half)", "half: expected 1 argument, got 0"),
                ("(half 'x)", "half: expected an exact integer that fits i32, got"),
                ("(crash)", "crash: panicked: ouch"),
            ] {
                let caught = format!("(guard (e (#t (error-object-message e))) {call})");
                assert_eq!(vm.eval::<String>(&caught).unwrap(), message);
            }
            assert_eq!(vm.eval::<Vec<i32>>("(map half '(2 4))").unwrap(), [1, 2]);
        }
    }

    fn what_is_raised_passes_through_a_callback() {
        for mut vm in vms() {
            register_relay(&mut vm);
            let program = "(define token (list 1)) (define p (make-parameter 1))
                           (guard (e (#t (and (eq? e token) (p))))
                             (relay (lambda () (parameterize ((p 2)) (raise token)))))";
            assert_eq!(vm.eval::<i32>(program).unwrap(), 1);
            let endless = failure(&mut vm, "(define (again) (relay again)) (again)");
            assert!(endless.message().contains("200 deep"), "{endless}");
        }
    }

    fn a_callback_cannot_swallow_the_timeout() {
        for builder in builders() {
            let mut vm = builder.timeout(Duration::from_millis(300)).build().unwrap();
            vm.register("try", |caller: &mut Caller, f: Value| Ok(caller.call::<()>(&f, ()).is_ok())).unwrap();
            let endless = "(let again () (try (lambda () (let loop () (loop)))) (again))";
            assert_eq!(failure(&mut vm, endless).kind(), ErrorKind::Timeout);
            assert_eq!(vm.eval::<i32>("(+ 1 2)").unwrap(), 3);
        }
    }

    fn a_vm_recovers_from_every_kind_of_failure() {
        for builder in builders() {
            let mut vm = builder.max_heap(32 << 20).max_stack(1 << 20).allow_exit(true).build().unwrap();
            vm.eval::<()>("(define p (make-parameter 'outer))").unwrap();
            for (text, kind) in [
                ("(car 1)", ErrorKind::Runtime),
                ("(if)", ErrorKind::Syntax),
                ("(let f () (+ 1 (f)))", ErrorKind::StackLimit),
                ("(let f ((x 0)) (f (make-vector 100 x)))", ErrorKind::HeapLimit),
                ("(emergency-exit 3)", ErrorKind::Exit(3)),
            ] {
                let inside = format!("(parameterize ((p 'inner) (current-output-port (open-output-string))) {text})");
                assert_eq!(failure(&mut vm, &inside).kind(), kind);
                vm.eval::<()>("(display (p))").unwrap();
                assert_eq!(vm.take_output(), "outer", "after {text}");
            }
        }
    }

    fn an_error_carries_its_place() {
        let folder = folder_with(&[("f.scm", "(define (f x)\n  (car x))")]);
        for mut vm in vms() {
            let path = folder.path().join("f.scm");
            vm.eval_file::<()>(&path).unwrap();
            let error: Box<dyn std::error::Error + Send + Sync> = failure(&mut vm, "(f 1)").into();
            assert_eq!(error.to_string(), format!("{}:2:3: car: expected a pair, got 1", path.display()));
            let unclosed = failure(&mut vm, "1\n (f");
            assert_eq!(unclosed.location().map(|it| (it.file, it.line, it.column)), Some(("<eval>", 2, 2)));
        }
    }

    fn a_text_is_kept_for_as_long_as_its_code() {
        let padded = format!("{}1", " ".repeat(1 << 20));
        for mut vm in vms() {
            let library = "(define-library (late) (export g) (import (scheme base))\n\n(begin (define (g) (cdr 0))))";
            for text in ["\n(define (f) (car 0))", library, "(define old (guard (e (#t e)) (car 1)))"] {
                vm.eval::<()>(text).unwrap();
            }
            for _ in 0..8 {
                vm.eval::<()>(&padded).and_then(|()| vm.eval::<()>("(collect-garbage)")).unwrap();
            }
            let mut line = |text| failure(&mut vm, text).location().unwrap().line;
            // The text in which `old` arose has gone, so the place is where it is raised again.
            assert_eq!(["(f)", "(import (late)) (g)", "\n\n\n(raise old)"].map(&mut line), [2, 3, 4]);
        }
    }

    fn the_outside_is_closed_until_it_is_allowed() {
        let library = "(define-library (mine) (export x) (import (scheme base)) (begin (define x 1)))";
        let folder = folder_with(&[("f.scm", "1"), ("mine.sld", library)]);
        let file = folder.path().join("f.scm");
        let uses = ["open-input-file", "file-exists?", "load", "include"].map(|it| format!("({it} {file:?})"));
        let others = ["(import (mine))", "(get-environment-variables)", "(exit)"];
        for builder in builders().map(|builder| builder.library_folder(folder.path())) {
            let mut closed = builder.clone().build().unwrap();
            let mut open = builder.allow_files(true).allow_environment(true).allow_exit(true).build().unwrap();
            for text in uses.iter().map(String::as_str).chain(others) {
                assert_ne!(failure(&mut closed, text).kind(), ErrorKind::Exit(0));
                assert!(open.eval::<()>(text).err().is_none_or(|it| it.kind() == ErrorKind::Exit(0)), "{text}");
            }
        }
    }

    fn a_transformer_has_only_the_permissions_of_its_program() {
        let folder = folder_with(&[("f.scm", "1")]);
        let file = folder.path().join("f.scm");
        let read = format!("(call-with-input-file {file:?} read)");
        let texts = [
            format!("(let-syntax ((m (lambda (form) {read}))) (m))"),
            format!("(let-syntax ((m (lambda (form) (eval '(include {file:?}) (interaction-environment))))) (m))"),
            format!("(let-syntax ((m (er-macro-transformer (lambda (form rename compare) {read})))) (m))"),
            format!("(define-macro (m) {read}) (m)"),
            format!("(meta define n {read}) n"),
            format!(
                "(library (early) (export k) (import (rnrs)) (define n {read}) (define-syntax m (lambda (form) n)) (define k (m)))
                 (import (early)) k"
            ),
        ];
        for builder in builders() {
            for text in &texts {
                let refusal = failure(&mut builder.clone().build().unwrap(), text).to_string();
                assert!(refusal.contains("may not"), "{text}: {refusal}");
                assert_eq!(builder.clone().allow_files(true).build().unwrap().eval::<i64>(text).unwrap(), 1);
            }
        }
    }

    fn vms_run_side_by_side_and_change_threads() {
        let sum = "(define (sum n) (do ((i 0 (+ i 1)) (s 0 (+ s i))) ((= i n) s))) (sum (read))";
        let workers: Vec<_> = builders().chain(builders()).map(|builder| {
            let mut vm = builder.input("100000").build().unwrap();
            thread::spawn(move || (vm.eval::<u64>(sum).unwrap(), vm))
        }).collect();
        for worker in workers {
            let (total, mut vm) = worker.join().unwrap();
            assert_eq!((total, vm.eval::<u64>("(sum 5)").unwrap()), (4_999_950_000, 10));
        }
    }

    fn another_thread_interrupts_a_hot_loop() {
        for mut vm in vms() {
            let interrupter = vm.interrupter();
            vm.register("hot", move || {
                let interrupter = interrupter.clone();
                thread::spawn(move || interrupter.interrupt());
                Ok(())
            }).unwrap();
            let endless = "(do ((i 0 (+ i 1))) (#f) (when (= i 100000) (hot)))";
            assert_eq!(failure(&mut vm, endless).kind(), ErrorKind::Interrupted);
            assert_eq!(vm.eval::<i32>("1").unwrap(), 1);
        }
    }

    fn dropping_a_vm_drops_its_callbacks() {
        for mut vm in vms() {
            let witness = Arc::new(());
            let theirs = witness.clone();
            vm.register("count", move || Ok(Arc::strong_count(&theirs))).unwrap();
            assert_eq!(vm.eval::<usize>("(count)").unwrap(), 2);
            drop(vm);
            assert_eq!(Arc::strong_count(&witness), 1);
        }
    }
}
