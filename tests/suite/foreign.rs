//! Calls of C. The programs of `tests/foreign` are like those of `tests/scheme`, but run beside a
//! shared object that is built from `library.c`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use kont::{Builder, Engine, ErrorKind, Vm};
use libtest_mimic::Trial;

use crate::cli::folder_with;
use crate::command::{feed, kont, root, run};
use crate::programs::{check, entries, modes};

/// A copy of the programs, with the shared object.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let (source, copy) = (root().join("tests/foreign"), env!("CARGO_TARGET_TMPDIR"));
    let copy = Path::new(copy).join("foreign");
    fs::create_dir_all(copy.join("parts")).unwrap();
    for file in [entries(&source), entries(&source.join("parts"))].concat() {
        if file.is_file() {
            fs::copy(&file, copy.join(file.strip_prefix(&source).unwrap())).unwrap();
        }
    }
    let mut compiler = Command::new(std::env::var("CC").unwrap_or_else(|_| "cc".to_owned()));
    compiler.args("-O2 -shared -fPIC -pthread library.c -o library.so".split(' '));
    assert!(compiler.current_dir(&copy).status().expect("a C compiler runs").success());
    copy
});

pub fn programs() -> Vec<Trial> {
    let mut trials = Vec::new();
    for file in entries(&root().join("tests/foreign")) {
        let Some(name) = file.file_name().and_then(|it| it.to_str()?.strip_suffix(".scm")) else {
            continue;
        };
        for (mode, options) in modes() {
            let file = format!("{name}.scm");
            let test = move || check(&FOLDER.join(file), mode, options);
            trials.push(crate::trial(&format!("foreign::{name}::{mode}"), test));
        }
    }
    trials
}

fn builders() -> [Builder; 3] {
    [Engine::Cek, Engine::Interp, Engine::Jit].map(|engine| Vm::builder().engine(engine))
}

#[allow(unsafe_code)]
fn trusting(builder: Builder) -> Vm {
    // SAFETY: the scripts are those of this file, which use C rightly.
    let mut vm = unsafe { builder.allow_foreign(true) }.build().unwrap();
    vm.eval::<()>(
        r#"(load-shared-object #f)
           (define qsort (foreign-procedure "qsort" (u8* size_t size_t void*) void))
           (define (compare-with thunk)
             (let ((callable (foreign-callable (lambda (a b) (thunk)) (void* void*) int)))
               (qsort (bytevector 2 1) 2 1 (foreign-callable-entry-point callable))
               (unlock-object callable)
               'sorted))"#,
    )
    .unwrap();
    vm
}

crate::tests! {
    fn output_is_kept_when_c_ends_the_process() {
        let program = r#"(import (scheme base) (kont foreign))
            (load-shared-object #f) (write-string "kept") ((foreign-procedure "exit" (int) void) 7)"#;
        for engine in ["cek", "interp", "jit"] {
            let ended = crate::command::feed(&mut crate::command::kont(["run", "--engine", engine, "-"]), program);
            assert_eq!(ended.fails(7, &[]).stdout, "kept");
        }
    }

    fn c_is_closed_until_it_is_allowed() {
        let uses = [
            "(load-shared-object #f)",
            r#"(foreign-entry? "abs")"#,
            r#"(foreign-procedure "abs" (int) int)"#,
            "(foreign-procedure 65536 () void)",
            "(foreign-callable-entry-point (foreign-callable car (int) int))",
            "(foreign-alloc 8)",
            "(foreign-free 0)",
            "(lock-object (bytevector))",
            r#"(let-syntax ((m (lambda (form) (foreign-alloc 8)))) (m))"#,
        ];
        // These are compiled while they are refused, and would crash if they got through.
        let hot = ["(foreign-ref 'int 65536 0)", "(foreign-set! 'int 65536 0 0)"].map(|it| {
            format!("(define (use) {it}) (do ((n 0 (+ n 1))) ((= n 5000) (use)) (guard (e (#t #f)) (use)))")
        });
        for builder in builders() {
            let others = builder.clone().allow_files(true).allow_processes(true).allow_environment(true);
            let (mut closed, mut open) = (others.build().unwrap(), trusting(builder));
            for text in uses.into_iter().chain(hot.iter().map(String::as_str)) {
                let refusal = closed.eval::<()>(text).unwrap_err().to_string();
                assert!(refusal.contains("may not use C"), "{text}: {refusal}");
            }
            uses.into_iter().for_each(|text| open.eval::<()>(text).unwrap());
        }
    }

    fn a_vm_goes_on_after_a_run_has_ended_in_a_callback() {
        for builder in builders() {
            let builder = builder.max_heap(32 << 20).max_stack(1 << 20).allow_exit(true);
            let mut vm = trusting(builder);
            for (text, kind) in [
                ("(car 1)", ErrorKind::Runtime),
                ("(let f () (+ 1 (f)))", ErrorKind::StackLimit),
                ("(let f ((all '())) (f (cons (make-bytevector 9000) all)))", ErrorKind::HeapLimit),
                ("(exit 3)", ErrorKind::Exit(3)),
            ] {
                let error = vm.eval::<()>(&format!("(compare-with (lambda () {text}))")).unwrap_err();
                assert_eq!(error.kind(), kind, "{text}");
                assert!(vm.eval::<bool>("(eq? 'sorted (compare-with +))").unwrap());
            }
        }
    }

    fn the_timeout_reaches_a_callback() {
        for builder in builders() {
            let mut vm = trusting(builder.timeout(Duration::from_secs(2)));
            let endless = "(compare-with (lambda () (let loop () (loop))))";
            assert_eq!(vm.eval::<()>(endless).unwrap_err().kind(), ErrorKind::Timeout);
        }
    }

    /// There are more of each than could be kept.
    fn abandoned_calls_and_dead_vectors_are_freed() {
        let mut vm = trusting(Vm::builder().max_heap(32 << 20));
        let text = "(define leaving (foreign-callable-entry-point (foreign-callable raise (void*) int)))
                    (do ((n 0 (+ n 1))) ((= n 12000) n)
                      (guard (address ((number? address))) (qsort (make-bytevector 20000) 2 1 leaving)))";
        assert_eq!(vm.eval::<i32>(text).unwrap(), 12000);
    }

    fn endless_recursion_through_c_is_an_error() {
        let mut vm = trusting(Vm::builder());
        let text = "(define (again . ignored) (qsort (bytevector 2 1) 2 1 entry))
                    (define entry (foreign-callable-entry-point (foreign-callable again () int)))
                    (again)";
        assert!(vm.eval::<()>(text).unwrap_err().message().contains("over 10000 calls of C"));
        assert!(vm.eval::<bool>("(collect-garbage) (eq? 'sorted (compare-with +))").unwrap());
    }

    /// The shrinker runs variants that nobody has read.
    fn the_shrinker_allows_only_what_can_do_no_harm() {
        let uses = [
            r#"(foreign-procedure "getpid" () int)"#,
            r#"((foreign-procedure "labs" (long) string) 0)"#,
            r#"(foreign-procedure (foreign-entry "abs") (int) int)"#,
            r#"(load-shared-object "./library.so")"#,
            "(foreign-alloc 8)",
            "(foreign-ref 'int 65536 0)",
        ];
        let refusals = uses.map(|it| format!("(refused? (lambda () {it}))")).join(" ");
        // Only if all are refused does the output vary, which the shrinker takes for a difference.
        let program = format!(
            r#"(load-shared-object #f)
               (define (refused? thunk)
                 (guard (e (#t (string-suffix? "may not use C" (error-object-message e)))) (thunk) #f))
               (when (and (= 1 ((foreign-procedure "abs" (int) int) -1)) {refusals}) (write (current-second)))"#
        );
        let folder = folder_with(&[("uses.scm", &program)]);
        let ended = feed(kont(["reduce", "uses.scm"]).current_dir(&folder), "");
        assert!(ended.stdout.contains("current-second"), "{ended:#?}");
    }

    fn compiled_code_calls_c_with_nothing_boxed() {
        let program = r#"(load-shared-object #f)
            (define scale (foreign-procedure "ldexp" (double int) double))
            (define block (foreign-alloc 8))
            (define (run)
              (do ((n 0 (+ n 1))) ((= n 5000))
                (foreign-set! 'double block 0 (scale (scale (foreign-ref 'double block 0) 1) -1))))
            (foreign-set! 'double block 0 1.5)
            (run)"#;
        let listing = feed(&mut kont(["show", "ir", "-"]), program).stdout;
        let code = listing.split_once("run, from the loop").expect("the loop is compiled").1;
        for wanted in ["call foreign", "load foreign", "store foreign"] {
            assert!(code.contains(wanted), "{code}");
        }
        assert!(!code.contains("primitive") && !code.contains("= box"), "{code}");
    }

    /// The second call has too many arguments for the registers, and so takes a trampoline.
    fn a_function_with_variable_arguments_finds_its_doubles() {
        let text = r#"(load-shared-object #f)
            (define bytes (make-bytevector 64))
            (define few (foreign-procedure "snprintf" (u8* size_t u8* double) int))
            (define many (foreign-procedure "snprintf" (u8* size_t u8* int int int int double) int))
            (display (utf8->string bytes 0 (few bytes 64 (string->utf8 "%g \x0;") 1.5)))
            (display (utf8->string bytes 0 (many bytes 64 (string->utf8 "%d%d%d%d %g\x0;") 1 2 3 4 2.5)))"#;
        // Apple's convention for AArch64 passes such arguments in another way.
        for (_, options) in modes().into_iter().filter(|_| cfg!(target_os = "linux")) {
            feed(kont(["run"]).args(options.split(' ')).arg("-"), text).prints("1.5 1234 2.5");
        }
    }

    fn what_c_prints_is_flushed_at_the_end() {
        let text = r#"(load-shared-object #f) ((foreign-procedure "puts" (string) void) "from C")"#;
        run(&["eval", text]).prints("from C\n");
    }
}
