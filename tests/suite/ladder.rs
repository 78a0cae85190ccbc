//! The ladder through the command line: the table of cases, the examples, and the traces.

use std::fs;
use std::io::Read;
use std::process::Command;

use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::command::{Ended, feed, finish, kont, root, run};
use crate::programs::modes;

const DOUBLE: &str = "examples/ladder/double.ml";
const OMEGA: &str = "(λx. x x) (λx. x x)";
const TRACED: [&str; 10] =
    ["big-step", "small-step", "cc", "ck", "env", "denotational", "cps", "secd", "stack", "cek"];

/// Runs `kont WORDS -` on a program.
pub fn on(words: &str, program: &str) -> Ended {
    feed(&mut kont(words.split_whitespace().chain(["-"])), program)
}

fn objects(ended: &Ended) -> Vec<Value> {
    ended.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

/// A test for each row of `tests/ladder/cases.tsv`.
pub fn cases() -> Vec<Trial> {
    let rows = include_str!("../ladder/cases.tsv").lines().enumerate().skip(1);
    let trial = |(index, row): (usize, &'static str)| {
        crate::trial(&format!("ladder::case_on_line_{}", index + 1), move || check_case(row))
    };
    rows.map(trial).collect()
}

fn check_case(row: &str) {
    let [language, engines, flags, program, result, small_steps] =
        row.split('\t').collect::<Vec<_>>()[..]
    else {
        panic!("a row has six columns: {row}");
    };
    for engine in engines.split(' ') {
        let ways = match engine {
            "cek" | "interp" | "jit" => {
                let of_engine = modes().into_iter().filter(|(name, _)| name.starts_with(engine));
                of_engine.map(|(_, options)| options.to_owned()).collect()
            }
            _ => vec![format!("--engine {engine}")],
        };
        for way in ways {
            let ended = on(&format!("run --lang {language} {way} {flags}"), program);
            match result {
                "error" => assert_eq!(ended.fails(1, &["<stdin>:1:"]).stdout, ""),
                _ => ended.prints(&format!("{result}\n")),
            }
        }
    }
    if let Ok(steps) = small_steps.parse::<usize>() {
        let trace = on(
            &format!("trace --lang {language} --engine small-step --format json {flags}"),
            program,
        );
        assert_eq!(objects(&trace).len(), steps + 1);
    }
}

/// Compiles and runs what `kont show c` prints: the result, or the error with its `error: `.
fn through_c(language: &str, program: &str) -> String {
    let text = on(&format!("show c --lang {language}"), program).fails(0, &[]).stdout.clone();
    let folder = crate::cli::folder_with(&[("program.c", &text)]);
    let flags = ["-std=c11", "-pedantic", "-Wall", "-Werror", "-o", "program", "program.c"];
    assert!(Command::new("cc").args(flags).current_dir(&folder).status().unwrap().success());
    let output = Command::new(folder.path().join("program")).output().unwrap();
    assert_eq!(output.status.success(), output.stderr.is_empty());
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

crate::tests! {
    fn the_machine_in_c_ends_as_ck_does() {
        let rows = include_str!("../ladder/cases.tsv").lines().map(|row| Vec::from_iter(row.split('\t')));
        let cases = rows.filter(|row| row[0] == "j").map(|row| row[3].to_owned());
        let generated = (0..10).map(|seed| run(&["fuzz", "--lang", "j", "--print", "--seeds", &format!("{seed}..{}", seed + 1)]).stdout);
        let others = [
            r#"(let ([a"\??/%sλ 1]) (+ a"\??/%sλ %n))"#,
            "(/ (- (* 99999999999 99999999999 -7) 1) (+ 1000000007 -8))",
            "(define (n b) (if b 1 0)) (+ (n (< -10 -9)) (* 2 (n (≥ 0 -0))) (* 4 (n (> 5 50))) (* 8 (n (≤ 3 3))))",
        ];
        for program in cases.chain(generated).chain(others.map(str::to_owned)) {
            let ended = on("run --lang j --engine ck", &program);
            let message = ended.stderr.split(", so this term").next().unwrap();
            let message = message.split_once(": ").map_or(String::new(), |(_, it)| format!("error: {it}"));
            assert_eq!(through_c("j", &program).trim_end(), ended.stdout.trim_end().to_owned() + &message, "{program}");
        }
        assert_eq!(through_c("eopl", "if zero?(sub1(1)) then add1(2) else 0"), "3\n");
    }

    fn a_slip_gets_advice() {
        for (language, program, advice) in [
            ("j", "(if #t 1 2)", "booleans are `true` and `false`"),
            ("j", "(+ 1.5 2)", "j has only integers"),
            ("j", "(* 1/2 2)", "j has only integers"),
            ("j", "(f \"text\")", "only data are integers and booleans"),
            ("j", "(let x = 1 in x)", "(let ([x 1]) x)"),
            ("j", "(define x 1) x", "defines only functions"),
            ("j", "(+ 1 (define (f) 1))", "at the top of a program"),
            ("ml", "2 * 1.5", "ml has only integers"),
            ("ml", "let x = 1 in\nlet y = 2\nx + y", "the `let` on line 2 needs `in`"),
            ("eopl", "let x = 1 -(x, 1)", "the `let` on line 1 needs `in`"),
            ("eopl", "let x = 1 x", "the `let` on line 1 needs `in`"),
            ("imp", "let x = 1 y := x", "the `let` on line 1 needs `in`"),
        ] {
            on(&format!("run --lang {language}"), program).fails(1, &[advice, "<stdin>:"]);
        }
    }

    fn a_wrong_engine_is_compared_only_when_it_is_named() {
        let leaky = "let y = 1 in let x = let y = 2 in y in y";
        let table = on("compare --lang ml", leaky);
        assert!(!table.fails(0, &[]).stdout.contains("dynamic") && !table.stdout.contains("naive"));
        for engine in ["dynamic", "naive-stack"] {
            let table = on(&format!("compare --lang ml --engine {engine}"), leaky);
            assert!(table.fails(3, &[]).stdout.contains(&format!("cek and {engine} differ")));
        }
        let table = on("compare --lang ml --engine dynamic", "let x = 1 in x + x");
        assert!(table.fails(0, &[]).stdout.contains("finds every variable where cek does"));
        on("run --lang ml --engine naive-stack", "1 + if true then let x = 1 in x else 2").fails(1, &["one branch"]);
    }

    fn only_an_engine_with_terms_prints_one() {
        on("run --lang ml --term --engine jit", "1").fails(2, &["keeps no term", "secd"]);
        on("run --lang ml --term --strategy need", "(fun x y -> x) (1 + 2)").prints("fun y -> 1 + 2\n");
        on("run --lang imp --term", "f := (fun x y -> x) 1").prints("{f -> fun y -> 1}\n");
        on("run --lang ml --term", "let rec f x = f x in f").prints("let rec f = fun x -> f x in f\n");
    }

    fn each_example_gives_the_result_in_its_comment() {
        for entry in fs::read_dir(root().join("examples/ladder")).unwrap() {
            let path = entry.unwrap().path();
            let text = fs::read_to_string(&path).unwrap();
            let result = text.split_once("ts result is ").unwrap().1.split_once(".\n").unwrap().0;
            let settings = text.split_whitespace().skip_while(|word| *word != "--set").take(2);
            let arguments: Vec<_> = settings.chain(path.to_str()).collect();
            run(&[&["run"], &arguments[..]].concat()).prints(&format!("{result}\n"));
            assert_eq!(run(&[&["compare"], &arguments[..]].concat()).status, Some(0));
        }
    }

    /// Each `$ kont …` in the manual is followed by what it prints.
    fn the_manual_shows_real_output() {
        let manual = fs::read_to_string(root().join("docs/ladder.md")).unwrap();
        let blocks = manual.split("```console\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
        let sessions: Vec<_> = blocks.flat_map(|block| block.split("$ kont ").skip(1)).collect();
        assert!(sessions.len() > 10);
        for session in sessions {
            let (command, output) = session.split_once('\n').unwrap();
            run(&command.split(' ').collect::<Vec<_>>()).prints(output);
        }
    }

    fn eval_takes_a_program_that_starts_with_a_minus() {
        run(&["eval", "--lang", "eopl", "-(44,33)"]).prints("11\n");
        run(&["eval", "--lang", "eopl", "--fast"]).fails(2, &["--fast"]);
    }

    fn the_vm_names_the_primitive_that_was_written() {
        for name in ["add1", "sub1", "zero?"] {
            run(&["eval", "--lang", "eopl", &format!("{name}(zero?(1))")])
                .fails(1, &[&format!("{name}: expected an integer, got false")]);
        }
    }

    fn an_error_points_into_the_source_on_every_engine() {
        let vm = modes().into_iter().map(|(_, options)| options.to_owned());
        for way in TRACED.map(|engine| format!("--engine {engine}")).into_iter().chain(vm) {
            let words = format!("run --lang ml {way}");
            on(&words, "let x = 0 in\n1 + 7 / x").fails(1, &["division by zero", "<stdin>:2:5"]);
            on(&words, "1 +\n (if 3 then 1 else 2)").fails(1, &["expected a boolean, got 3", "<stdin>:2:3"]);
            on(&words, "1 + car").fails(1, &["unbound variable: car", "<stdin>:1:5"]);
            on(&words, "2 * true").fails(1, &["*: expected an integer, got true"]);
        }
        on("run --lang ml --engine small-step", "(fun x -> x 1) 2").fails(1, &["stuck: 2 1"]);
        on("run --lang ml", "let x = 1\nin x +").fails(1, &["expected an expression", "<stdin>:2:7"]);
    }

    fn an_engine_says_what_it_cannot_run() {
        on("run --lang j --engine env", "(+ 1 (call/cc (λ (k) 1)))").fails(1, &["lacks call/cc", "<stdin>:1:7"]);
        on("run --lang imp --engine secd", "skip").fails(2, &["big-step, small-step"]);
        on("run --engine ck", "1").fails(2, &["does not run Scheme"]);
        on("run --lang ml --engine ck --strategy name", "1").fails(2, &["--strategy"]);
        on("run --lang ml --set x=1", "x").fails(2, &["imp"]);
        on("run --lang imp --set x=y", "skip").fails(2, &["x=7"]);
        on("show cps --lang imp", "skip").fails(2, &["not imp"]);
    }

    fn what_a_translation_prints_has_the_same_result() {
        for (what, words) in [
            ("cps", "run --lang j"),
            ("stack", "run --lang stack"),
            ("church", "run --lang ml --church"),
            ("church --env=names", "run --lang ml --church --engine secd"),
            ("church --env=debruijn", "run --lang ml --church --engine cek"),
        ] {
            let shown = run(&Vec::from_iter(format!("show {what} examples/ladder/factorial.ml").split(' ')));
            on(words, &shown.stdout).prints("24\n");
        }
    }

    fn compare_gives_each_engine_its_row() {
        let table = on("compare --lang j", "(+ 1 (call/cc (λ (k) (k 2))))");
        let row = |engine| table.stdout.lines().map(|line| Vec::from_iter(line.split_whitespace())).find(|row| row[0] == engine).unwrap();
        assert_eq!(row("small-step")[1..], ["4", "3"]);
        assert!(row("big-step").contains(&"skipped:") && table.status == Some(0));
        // Only the stack machine reaches the loop before the error.
        assert_eq!(on("compare --lang ml --fuel 500", &format!("1 / 0 + {OMEGA}")).status, Some(0));
        assert!(on("compare --lang ml --fuel 500", OMEGA).fails(1, &[]).stdout.contains("too few engines finished"));
    }

    fn every_trace_is_numbered_from_its_first_state() {
        for engine in TRACED {
            let states = objects(&run(&["trace", "--format", "json", "--engine", engine, DOUBLE]));
            assert!(states.len() > 3 && states[0]["rule"] == "start", "{engine}");
            for (step, state) in states.iter().enumerate() {
                assert!(state["step"] == step && state["rule"].is_string() && state["state"].is_string(), "{state}");
            }
        }
    }

    fn cek_traces_scheme_and_keeps_its_output_apart() {
        let ended = on("trace --format json", "(display (map car '((hello))))");
        let states = objects(&ended);
        assert_eq!((ended.status, &ended.stderr[..]), (Some(0), "(hello)"));
        assert!(states[0]["state"].as_str().unwrap().starts_with("⟨(display (map car"));
        assert!(states.iter().any(|state| state["rule"] == "β"));
    }

    fn call_by_need_shows_its_heap() {
        let trace = run(&["trace", "--strategy", "need", DOUBLE]).stdout;
        assert!(trace.contains("x@1 + x@1") && trace.contains("heap: {x@1 ↦ «2 * 3»}"), "{trace}");
    }

    fn an_endless_trace_streams_and_can_be_stopped() {
        for engine in TRACED {
            on(&format!("trace --lang ml --fuel 20 --engine {engine}"), OMEGA).fails(1, &["out of fuel"]);
            let page = on(&format!("trace --lang ml --format html --max-steps 20 --engine {engine}"), OMEGA);
            assert!(page.fails(0, &["cut after 20 steps"]).stdout.contains("cut after 20 steps"));
        }
        let folder = crate::cli::folder_with(&[("omega.ml", OMEGA)]);
        for press_ctrl_c in [true, false] {
            let mut child = kont(["trace", "omega.ml"]).current_dir(&folder).spawn().unwrap();
            child.stdout.as_mut().unwrap().read_exact(&mut [0; 500]).unwrap();
            match press_ctrl_c {
                true => kill_process(Pid::from_child(&child), Signal::INT).unwrap(),
                false => child.stdout = None,
            }
            assert_eq!(finish(child).status, Some(if press_ctrl_c { 130 } else { 0 }));
        }
    }

    fn two_recursive_functions_in_one_term_have_different_names() {
        let trace = on("trace --lang ml", "let wrap g = let rec f x = g x in f in wrap (wrap (fun x -> x)) 1");
        assert!(trace.fails(0, &[]).stdout.contains("«f1 1»\n") && trace.stdout.contains("«f 1»\n"), "{trace:?}");
    }

    fn secd_traces_a_chain_of_recursive_functions() {
        let links: String = (1..40).map(|n| format!("let rec f{n} x = f{0} (f{0} x) in ", n - 1)).collect();
        let trace = on("trace --lang ml --engine secd", &format!("let rec f0 x = x in {links} 7"));
        assert!(trace.fails(0, &[]).stdout.ends_with("result: 7\n"));
    }

    fn a_cut_derivation_leaves_no_branch_open() {
        let trace = |engines| run(&["trace", "--max-steps", "3", "--engine", engines, DOUBLE]).stdout;
        let (both, alone) = (trace("big-step,env"), trace("env"));
        assert!(alone.contains("1  closure      ┌ ") && both.ends_with(&alone), "{both}");
    }

    fn text_from_a_program_stays_text() {
        let program = r#"((λ (</script><b>&"\N\end{document}$%) 1) 2)"#;
        for engine in ["small-step", "big-step"] {
            let page = |format| on(&format!("trace --lang j --engine {engine} --format {format}"), program).stdout;
            assert!(page("html").matches("</script>").count() == 2 && !page("html").contains("<b>"));
            assert!(page("dot").contains(r"&#60;b&#62;&#38;&#34;\\N"));
            assert_eq!(page("latex").matches(r"\end{document}").count(), 1);
            assert!(page("latex").contains(r"\symbol{36}\symbol{37}"));
        }
    }

    fn a_graph_tells_a_stuck_term_from_an_answer() {
        let reasons = |program: &str| -> Vec<bool> {
            let ended = on("trace --graph --format json --lang ml", program);
            objects(ended.fails(0, &[])).iter().map(|node| node["stuck"].is_string()).collect()
        };
        assert_eq!(reasons("(fun x -> x + 1) true"), [false, true]);
        assert_eq!(reasons("(fun x -> x 1) f"), [false, false]);
    }

    fn a_comment_may_touch_an_instruction() {
        on("run --lang stack", "PUSH 1# one").prints("1\n");
    }

    fn an_error_gives_no_advice_about_scheme() {
        assert!(!on("run --lang ml", "1 = true").fails(1, &[]).stderr.contains("help"));
    }

    fn a_graph_is_cut_with_a_notice() {
        let ended = on("trace --graph --max-terms 5 --format json --lang ml", "(λx. x x x) (λx. x x x)");
        assert_eq!(objects(ended.fails(0, &["cut at 5 terms"])).len(), 5);
    }
}
