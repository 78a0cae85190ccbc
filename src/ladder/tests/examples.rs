//! Particular programs: syntax, messages, listings, limits, and input of great depth.

use super::*;
use crate::ladder::Strategy;
use crate::ladder::print::source;
use crate::ladder::run::Stop;
use crate::ladder::translate::Translation;
use crate::ladder::translate::church::EnvStyle;
use crate::ladder::translate::stack::Lets;
use Language::{Eopl, Imp, J, Ml, Stack};

const SMALL_STEP: Engine = Engine::SmallStep(Strategy::Value);

/// Every engine that can run `text` ends with `expected`.
#[track_caller]
fn all_give(language: Language, text: &str, expected: &str) {
    let program = program(text, language);
    for engine in Engine::ALL.into_iter().filter(|engine| engine.admit(&program).is_ok()) {
        assert_eq!(ending(&run(engine, &program, 100_000)), expected, "{engine:?} on {text}");
    }
}

#[test]
fn definitions_may_be_wrapped_grouped_or_bare() {
    let (f, g) = ("(define (f x) (g x 1))", "(define (g a b) (+ a b))");
    for text in [
        format!("(program {f} {g} (f 2))"),
        format!("(program ({f} {g}) (f 2))"),
        format!("{f} {g} (f 2) ; comment"),
        format!("({f} {g}) (f 2)"),
        "(program () 3)".to_string(),
    ] {
        all_give(J, &text, "3");
    }
}

#[test]
fn infix_operators_have_the_usual_precedence() {
    all_give(Ml, "let f x y = x - y in 10 - 2 - 3 * - f 1 2 / 2 # comment", "7");
    all_give(Ml, "let x = 5 in x -1 + (\\y. y) (-1)", "3");
    all_give(Ml, "1 + if 1 + 1 <= 2 then 1 else 2 * 9", "2");
    all_give(
        Imp,
        "x := 1; if (x + 1) * 2 = 4 & not (x > 1 or false) then x := 0 else skip fi",
        "{x -> 0}",
    );
    all_give(Imp, "x := 1; let x = 2 in y := x; z := x", "{x -> 1, y -> 2, z -> 1}");
}

#[test]
fn a_stored_function_reads_the_memory_when_it_is_called() {
    let text = "x := 1; f := fun y -> x + y; x := 10; z := (fun x -> f x) 5";
    all_give(Imp, text, "{f -> #<procedure>, x -> 10, z -> 15}");
}

#[test]
fn a_fault_has_the_same_message_on_every_engine() {
    all_give(J, "(+ 1 true)", "+: expected an integer, got true");
    all_give(J, "((if true - +) 1 2 3)", "wrong number of operands: expected 1 or 2, got 3");
    all_give(J, "((λ () 1) 2)", "wrong number of operands: expected 0, got 1");
    all_give(J, "(call/cc (λ (k) (k 1 2)))", "wrong number of operands: expected 1, got 2");
    all_give(Eopl, "(5 6)", "expected a function to call, got 5");
    all_give(Ml, "if fun x -> x then 1 else 2", "if: expected a boolean, got #<procedure>");
    all_give(Ml, "(fun f -> fun y -> f 0) (fun x -> y) 1", "unbound variable: y");
    all_give(
        Stack,
        "PUSH 1 PUSH 2 RETURN",
        "expected a return closure under the value on the stack",
    );
    all_give(Stack, "PUSH 1 ASSIGN x", "expected a result on the stack");
}

#[test]
fn a_syntax_error_says_what_was_expected_and_where() {
    // `¦` stands before the token at fault.
    for (language, text, message) in [
        (J, "(if 1 2¦)", "expected an expression, found `)`"),
        (J, "(f 1¦]", "expected `)`, found `]`"),
        (J, "(λ (x ¦x) 1)", "expected a new name, found `x` again"),
        (J, "(letrec ([x ¦1]) x)", "expected a function in a recursive binding"),
        (J, "1 ¦2", "expected the end of the program, found `2`"),
        (Eopl, "-(1 ¦2)", "expected `,` or `)`, found `2`"),
        (Ml, "let x = 1¦ ", "expected `in`, found the end of the program"),
        (Ml, "1 + ¦$", "expected an expression, found `$`"),
        (Imp, "while x ¦do skip od", "expected `<`, `=` or `>`, found `do`"),
        (Imp, "skip; x ¦= 1", "expected `:=`, found `=`"),
        (Stack, "PUSH 1 ¦POP", "expected an instruction, found `POP`"),
        (Stack, "¦FUN 3 x RETURN", "expected 3 instructions after this one, found 1"),
        (
            Stack,
            "¦SKIP 1 FUN 1 x RETURN",
            "expected a skip over whole functions, found one into a function",
        ),
        (Stack, "0 1 ¦99", "expected an opcode"),
        (Stack, "0 1 ¦0 128", "expected an operand before the end of the code"),
        (Stack, "0 ¦256", "expected a byte, from 0 to 255, found `256`"),
        (Stack, "7 2 ¦10 1 9", "expected an index below 1, found 1"),
        (Stack, "¦20 255 255 255 127", "expected at most 1048576 variables in a program"),
        (Imp, "(x, {x -> ¦y})", "expected an integer or a function in a memory"),
        (Stack, "REC 1 f ¦PUSH 1", "expected a FUN for each name of the REC before"),
        (
            Stack,
            "PUSH true ¦UNLESS 2 PUSH 1 ASSIGN x LOOKUP x",
            "expected the same names to be bound with this skip as without it",
        ),
    ] {
        let problem = Program::parse(&text.replace('¦', ""), language).err().expect(text);
        assert_eq!(
            (problem.message.as_str(), Some(problem.place.start)),
            (message, text.find('¦'))
        );
    }
}

#[test]
fn translations_print_as_documented() {
    for (translation, language, text, expected) in [
        (Translation::DeBruijn, Ml, "fun x -> fun y -> x z 1", "λ.λ.((1 ?z) '1)"),
        (Translation::Secd, Ml, "(λx. x x) (λx. x)", "(0 0 A R) (0 R) A"),
        (Translation::Secd, J, "(λ (a b) (if a 1 b))", "2(1 {'1 | 0} R)"),
        (Translation::Stack(Lets::Call), Ml, "3 - 2", "PUSH 2\nPUSH 3\nSUB"),
        (Translation::StackBytes, Ml, "fun x -> fun y -> x", "7 4 7 2 10 1 9 9"),
        (Translation::StackBytes, Stack, "push 300 push -1 add", "0 172 2 6 1 1"),
        (Translation::Cps, Ml, "fun x -> x + 1", "(lambda (x k) (k (+ x 1)))"),
        (Translation::Cps, J, "call/cc", "(lambda (x k) (x (lambda (v k1) (k v)) k))"),
        (
            Translation::Church(EnvStyle::None),
            Ml,
            "let x = 1 in x",
            "let c1 = fun f -> fun x -> f x in\n(fun x -> x) c1",
        ),
    ] {
        assert_eq!(translation.of(&program(text, language)).as_deref(), Ok(expected));
    }
}

#[test]
fn a_translation_says_what_it_cannot_spell() {
    let twice = "(let ([f +]) (f (f 1 2) 3 4))";
    all_give(J, twice, "10");
    for (translation, text, words) in [
        (Translation::Cps, twice, "with 2 operands and with 3"),
        (Translation::Stack(Lets::Call), "(call/cc (λ (k) 1))", "lacks call/cc"),
        (Translation::Church(EnvStyle::None), "(call/cc (λ (k) 1))", "call/cc"),
        (Translation::Church(EnvStyle::Names), "(+ 1 -1)", "negative"),
    ] {
        assert!(translation.of(&program(text, J)).unwrap_err().message.contains(words), "{text}");
    }
}

#[test]
fn church_arithmetic_covers_division_comparison_and_mutual_recursion() {
    let parity = "(define (<ev?> n) (if (= n 0) 1 (fun (- n 1)))) (define (fun n) (if (< n 1) 0 (<ev?> (- n 1))))";
    for (text, expected) in [
        ("(/ 17 5)", "3"),
        ("(- 2 5)", "0"),
        ("(+ 1234 (*))", "1235"),
        (&format!("{parity} (<ev?> 4)"), "1"),
    ] {
        for style in [EnvStyle::None, EnvStyle::Names, EnvStyle::Debruijn] {
            let mut encoded =
                program(&Translation::Church(style).of(&program(text, J)).unwrap(), Ml);
            encoded.read_numeral_back().unwrap();
            assert_eq!(
                ending(&run(Engine::Env, &encoded, 10_000_000)),
                expected,
                "{style:?} on {text}"
            );
        }
    }
}

#[test]
fn substitution_renames_a_binder_only_when_it_must() {
    use crate::ladder::machines::{Machine, Step, small_step::SmallStep};
    for (text, expected) in [
        ("(λx. λy. x y) y", "fun y1 -> y y1"),
        ("(λx. λy. λy1. x y y1) y", "fun y1 -> fun y2 -> y y1 y2"),
        ("(λx. x (λy. y)) y", "y (fun y -> y)"),
    ] {
        let Ok(Step::To(_, next)) = SmallStep::new(&term(text, Ml), Strategy::Full).step() else {
            panic!()
        };
        assert_eq!(source(&next.term, Ml), expected);
    }
}

#[test]
fn call_by_need_evaluates_an_operand_once() {
    let program = program("(fun x -> x + x + x) (1 * 2 * 3 * 4 * 5)", Ml);
    let steps = |strategy| run(Engine::SmallStep(strategy), &program, 100).steps;
    // β, four products, two sums; and for `need` three lookups.
    assert_eq!([Strategy::Value, Strategy::Need, Strategy::Name].map(steps), [7, 10, 15]);
}

#[test]
fn a_tail_loop_runs_in_a_constant_continuation() {
    let deepest = |engine, text: &str| run(engine, &program(text, Ml), 100_000).deepest;
    let count =
        |n| format!("let rec loop n = if n = 0 then 0 else let m = n - 1 in loop m in loop {n}");
    for engine in [Engine::Cc, Engine::Ck, Engine::Denotational, Engine::Secd] {
        assert_eq!(deepest(engine, &count(2)), deepest(engine, &count(1_000)), "{engine:?}");
        assert!(deepest(engine, "(λx. x x) (λx. x x)") <= 1, "{engine:?}");
        assert!(
            deepest(engine, "let rec f n = if n = 0 then 0 else 1 + f (n - 1) in f 100") >= 100
        );
    }
}

#[test]
fn fuel_is_exact() {
    let program = program("1 + 2 + 3", Ml);
    assert_eq!(ending(&run(SMALL_STEP, &program, 2)), "6");
    assert_eq!(ending(&run(SMALL_STEP, &program, 1)), "out of fuel after 1 steps");
}

#[test]
fn endless_recursion_gets_a_message() {
    let program = program("let rec f x = 1 + f x in f 0", Ml);
    let limits = Limits { max_stack: Some(8 << 20), max_heap: Some(32 << 20), ..Limits::default() };
    for engine in Engine::ALL {
        assert!(ending(&engine.run(&program, limits, None)).contains("too deep"), "{engine:?}");
    }
}

#[test]
fn large_integers_count_against_the_heap_by_their_size() {
    // Each of a thousand pending calls keeps its own number of 2¹⁹ bits, which is 64 MB in all.
    let text = "let rec big n = if n = 0 then 2 else let m = big (n - 1) in m * m in
        let rec f i n = if i = 0 then 0 else n + f (i - 1) (n + 1) * 0 + n * 0 in f 1000 (big 19) > 0";
    let program = program(text, Ml);
    for engine in Engine::ALL {
        let limits = Limits { max_heap: Some(8 << 20), ..Limits::default() };
        assert!(
            matches!(engine.run(&program, limits, None).result, Err(Stop::OutOfMemory)),
            "{engine:?}"
        );
    }
    assert_eq!(ending(&run(Engine::Ck, &program, 100_000)), "true");
}

#[test]
fn a_message_gives_only_the_size_of_a_huge_integer() {
    let huge = format!("let x = 2 in {}", "let x = x * x in ".repeat(16));
    all_give(
        Ml,
        &format!("{huge} x 1"),
        "expected a function to call, got #<integer of 65537 bits>",
    );
    all_give(
        Ml,
        &format!("{huge} if x then 1 else 2"),
        "if: expected a boolean, got #<integer of 65537 bits>",
    );
}

#[test]
fn deep_programs_do_not_overflow_the_host_stack() {
    const DEPTH: usize = 20_000;
    let nested = program(&format!("{}0{}", "(+ 1 ".repeat(DEPTH), ")".repeat(DEPTH)), J);
    for engine in
        Engine::ALL.into_iter().filter(|engine| ![SMALL_STEP, Engine::Cps].contains(engine))
    {
        assert_eq!(ending(&run(engine, &nested, 1_000_000)), DEPTH.to_string(), "{engine:?}");
    }
    use Translation::*;
    for translation in
        [Desugar, C, DeBruijn, Cps, Secd, Stack(Lets::Call), StackBytes, Church(EnvStyle::Debruijn)]
    {
        assert!(translation.of(&nested).unwrap().len() > DEPTH);
    }
    all_give(Ml, &format!("{}1{}", "(".repeat(DEPTH), ")".repeat(DEPTH)), "1");
    all_give(Imp, &format!("{}x := 1", "skip; ".repeat(DEPTH)), "{x -> 1}");
}
