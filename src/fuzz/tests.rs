//! Tests of the fuzzer's parts. `tests/suite/fuzz.rs` drives it through the command line.

use std::collections::BTreeSet;
use std::time::Duration;

use super::generate::generate;
use super::grammar::{Grammar, R6RS, R7RS, SCHEME};
use super::mode::{Mode, Occasion};
use super::oracle::{FUEL, Job, Subject, Verdict};
use super::peer::Peer;
use super::screen::Screen;
use super::shrink::shrink;
use super::targets;
use super::tree::Tree;
use crate::machine::{EngineKind, Input, Observation, Settings};
use crate::random::Random;

fn program(grammar: &str, seed: u64) -> Result<String, String> {
    Ok(generate(&Grammar::parse(grammar)?, Random::new(seed))?.text)
}

#[test]
fn every_seed_gives_a_program_of_its_own() {
    for text in [SCHEME, R7RS, R6RS] {
        let grammar = Grammar::parse(text).unwrap();
        let of = |seed| generate(&grammar, Random::new(seed)).unwrap().text;
        let mut programs: Vec<String> = (0..500).map(of).collect();
        assert_eq!(programs[7], of(7));
        programs.iter().for_each(|text| drop(Tree::read(text).unwrap()));
        programs.sort();
        programs.dedup();
        assert_eq!(programs.len(), 500);
    }
}

#[test]
fn a_hole_sees_only_what_it_is_shown() {
    let grammar = "values int list
1 program => (f x# y# {int x:list.int y:bool} {int} {2* {=list.int}})
1 T l:list.T => (car l#)
1 int => 0";
    let mut programs: Vec<String> = (0..50).map(|seed| program(grammar, seed).unwrap()).collect();
    programs.sort();
    programs.dedup();
    let expected =
        ["(f x1 y2 (car x1) 0 list.int list.int)\n", "(f x1 y2 0 0 list.int list.int)\n"];
    assert_eq!(programs, expected);
}

#[test]
fn uses_of_variables_do_not_multiply_without_end() {
    let grammar = "values int
1 program => {int f:proc.int}
1 T f:proc.T => (f# {T} {T} {T})
1 int => 0";
    let calls = |seed| program(grammar, seed).unwrap().matches('(').count();
    assert_eq!((0..100).map(calls).max(), Some(1 + 3));
}

#[test]
fn a_faulty_grammar_is_explained() {
    for (grammar, message) in [
        ("1 program => {nothing}", "no rule makes `nothing`"),
        ("; one\n1 program => {a", "line 2: a `{` is never closed"),
        ("1 program => []", "line 1: there is nothing to choose between `[` and `]`"),
        ("0 program => 1", "line 1: expected a rule, as in `3 fix -> (+ {fix} 1)`"),
        ("== loops", "line 1: expected a feature, as in `== loops 40%`"),
        ("fuel plenty", "line 1: expected a number of steps, up to 5000000"),
        ("1 program => {program}", "the rules for `program` never come to an end"),
        ("1 program x:int => x#", "no leaf makes `program`"),
    ] {
        assert_eq!(program(grammar, 0).unwrap_err(), message);
    }
}

#[test]
fn a_grammar_cannot_exhaust_the_stack_or_the_memory() {
    let nested = |count, depth| {
        format!("1 program => {}x{}", format!("{{{count}* ").repeat(depth), "}".repeat(depth))
    };
    assert_eq!(program(&nested(1, 8), 0).unwrap(), "x\n");
    assert_eq!(
        program(&nested(1, 30_000), 0).unwrap_err(),
        "line 1: repeats are nested over 8 deep"
    );
    let doubling: String =
        (0..40).map(|n| format!("1 a{n} A=a{} => {{=A}}{{=A}}\n", n + 1)).collect();
    for grammar in [nested(1000, 4), format!("1 program => {{a0}}\n{doubling}1 a40 => x")] {
        assert_eq!(program(&grammar, 0).unwrap_err(), "the program grows beyond 16 MB");
    }
}

#[test]
fn a_feature_may_have_more_fuel() {
    let grammar = Grammar::parse("1 program => 0\n== long 50%\nfuel 200000").unwrap();
    let fuels = (0..20).map(|seed| generate(&grammar, Random::new(seed)).unwrap().fuel);
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(fuels)), [FUEL, 200_000]);
}

#[test]
fn the_screen_records_what_needs_no_expander() {
    let oracle = Settings { engine: EngineKind::Cek, ..Settings::default() };
    let mut screen = Screen::new(oracle).unwrap();
    for (text, is_recorded) in [
        (
            "(define p '(1 2.5 \"s\")) (write (map list p)) (set-car! p 0) (guard (e (#t p)) (car 0))",
            true,
        ),
        // It has the bundled definitions of the first, and none of its own.
        ("(write (map - '(1))) (display p)", true),
        ("(define-syntax m (lambda (form) 1)) (m)", false),
        ("(declare (usual-integrations)) (list (write 1) (write #t))", true),
        ("(write (par-map - '(1 2)))", true),
    ] {
        // A program that makes a request is left to another machine, and does this one no harm.
        let text_with_eval = b"(eval '(define map 1) (interaction-environment))";
        assert!(screen.observe(Input::Text { name: "t", text: text_with_eval }, FUEL).is_none());
        assert!(screen.is_fit());
        let program = Input::Text { name: "t", text: text.as_bytes() };
        let (seen, recording) = screen.observe(program, FUEL).unwrap();
        let fresh = Observation::of(Settings::default(), program, b"").unwrap();
        let played = recording.map(|it| it.play(Settings::default(), program).unwrap());
        assert_eq!(played.is_some(), is_recorded, "{text}");
        assert!([seen].iter().chain(&played).all(|run| fresh.difference(run).is_none()), "{text}");
    }
}

#[test]
fn what_a_program_leaves_on_the_screen_is_no_finding() {
    let mut screen = None;
    for _ in 0..2 {
        let subject = Subject::Generated("(write (random 1000000))".to_owned(), FUEL);
        let job = Job { subject, modes: vec![(Occasion::Any, Mode::default())] };
        assert_eq!(job.run(&mut screen, &mut |_| {}).unwrap().verdict, Verdict::Agreed);
    }
    assert!(screen.is_none(), "the second run has drawn another number");
}

#[test]
fn a_peer_that_hangs_is_ended_with_its_children() {
    let folder = tempfile::tempdir().unwrap();
    let sign_of_life = folder.path().join("alive");
    let script = "(for i in $(seq 500); do : > \"$1\"; sleep 0.02; done) & wait";
    let peer = Peer::parse(&format!("sh -c '{script}' {{}} '{}'", sign_of_life.display())).unwrap();
    let patience = Duration::from_millis(300);
    assert_eq!(
        peer.judge("", &Verdict::Agreed.into(), patience),
        Ok(Verdict::differed(None, "succeeds, unlike the peer", "no answer within 300ms".into()))
    );
    std::thread::sleep(patience);
    // On a busy machine it may never have been made.
    let _ = std::fs::remove_file(&sign_of_life);
    std::thread::sleep(patience);
    assert!(!sign_of_life.exists());
}

#[test]
fn a_tree_keeps_the_spelling_of_tokens() {
    let text = "(let ([a '#(1 #\\( \"b ) c\")]) ; gone\n  `(|d e| ,@a . #0=(#e1.50 #0#)))";
    let expected = "(let ([a '#(1 #\\( \"b ) c\")]) `(|d e| ,@a . #0=(#e1.50 #0#)))\n";
    assert_eq!(Tree::read(text).unwrap().program(), expected);
    assert_eq!(Tree::read("#!r6rs (f)").unwrap().program(), "#!r6rs\n(f)\n");
}

#[test]
fn shrinking_keeps_only_what_the_test_needs() {
    let text = "(define big 1000) (display 1) (let ((y (* 2 3))) (if y (list (cadr big) 4) 5))";
    let mut has_call = |text: &str| {
        Some(
            text.contains("(cadr 1000)") || text.contains("1000)\n") && text.contains("(cadr big)"),
        )
    };
    assert_eq!(shrink(Tree::read(text).unwrap(), &mut has_call).program(), "(cadr 1000)\n");
}

#[test]
fn the_targets_take_any_bytes() {
    let inputs: [&[u8]; 4] = [
        b"",
        b"\xff(",
        b"#0=(a #u8(1) . #0#) |a b| #\\x0 1e400 (",
        b"(define-syntax m (syntax-rules () ((_) (m)))) (m)",
    ];
    for target in [targets::reader, targets::expander, targets::generator] {
        inputs.into_iter().for_each(target);
    }
}
