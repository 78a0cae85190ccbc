//! Laws of the ladder, on generated programs. Each test also counts the programs that really put
//! its law to work, so that it cannot pass by skipping them all.

use super::*;
use crate::ladder::Strategy;
use crate::ladder::check::{Verdict, check, check_seed};
use crate::ladder::ending::Ending;
use crate::ladder::generate::generate_with;
use crate::ladder::graph::Graph;
use crate::ladder::machines::small_step::SmallStep;
use crate::ladder::machines::{Machine, Step, decompile, secd::Secd};
use crate::ladder::parting::parting;
use crate::ladder::print::{command_source, source};
use crate::ladder::run::Stop;
use crate::ladder::term::Name;
use crate::ladder::translate::church::EnvStyle;
use crate::ladder::translate::stack::Lets;
use crate::ladder::translate::{Translation, debruijn};
use crate::machine::{EngineKind, Settings};
use crate::runtime::port::Streams;

const FUNCTIONAL: [Language; 3] = [Language::J, Language::Eopl, Language::Ml];

fn samples(languages: &[Language], each: u64) -> impl Iterator<Item = (String, Program)> {
    languages.iter().flat_map(move |&language| {
        (0..each).map(move |seed| generate_with(language, seed, false).text).map(move |text| {
            let program = program(&text, language);
            (text, program)
        })
    })
}

fn term_samples(each: u64) -> impl Iterator<Item = (String, Language, Term)> {
    samples(&FUNCTIONAL, each).map(|(text, program)| {
        let term = term(&text, program.language);
        (text, program.language, term)
    })
}

#[test]
fn each_machine_agrees_with_the_one_before() {
    let mut compared = 0;
    for (text, program) in samples(&[Language::J, Language::Eopl, Language::Ml, Language::Imp], 300)
    {
        let able = Engine::ALL.into_iter().filter(|engine| engine.admit(&program).is_ok());
        let endings: Vec<_> = able.map(|engine| (engine, run(engine, &program, 2_000))).collect();
        if endings.iter().any(|(_, outcome)| matches!(outcome.result, Err(Stop::OutOfFuel(_)))) {
            continue;
        }
        for [(lower, below), (upper, above)] in endings.array_windows() {
            let alike = Ending::from(&above.result).agrees(upper.name(), &(&below.result).into());
            assert!(alike, "{lower:?}: {}, {upper:?}: {}, on {text}", ending(below), ending(above));
            compared += 1;
        }
    }
    assert!(compared > 6_000, "{compared}");
}

#[test]
fn all_engines_and_translations_pass_the_fuzzer() {
    let start = |engine: &EngineKind| {
        let settings = Settings { engine: *engine, jit_threshold: Some(0), ..Settings::default() };
        (
            engine.name().to_string(),
            crate::machine::Machine::new(settings, Streams::default()).unwrap(),
        )
    };
    let mut machines: Vec<_> = EngineKind::ALL.iter().map(start).collect();
    for language in Language::ALL {
        let mut agreed = 0;
        for seed in 1_000..1_200 {
            match check_seed(language, seed, &mut machines) {
                (text, Verdict::Disagreed(how)) => panic!("{language:?} {seed}: {how}\n{text}"),
                (_, verdict) => agreed += usize::from(verdict == Verdict::Agreed),
            }
        }
        assert!(agreed > 190, "{language:?}: {agreed}");
    }
}

#[test]
fn the_fuzzer_notices_a_wrong_answer() {
    let verdict =
        check("PUSH 2 PUSH 3 SUB", Some(term("2 - 3", Language::Ml)), Language::Stack, &mut []);
    assert_eq!(verdict, Err("stack gives 1, not -1".to_string()));
}

#[test]
fn church_encodings_keep_the_result() {
    let mut compared = 0;
    for (text, program) in samples(&FUNCTIONAL, 400)
        .filter(|(text, _)| !text.contains(['-', '/']) && !text.contains("sub1"))
    {
        let expected = ending(&run(Engine::Ck, &program, 500));
        if !expected.parse::<u8>().is_ok_and(|n| n < 30) {
            continue;
        }
        for style in [EnvStyle::None, EnvStyle::Names, EnvStyle::Debruijn] {
            let Ok(encoded) = Translation::Church(style).of(&program) else { continue };
            let pure = |part: &Term| {
                use crate::ladder::term::Kind::*;
                matches!(part.kind(), Var(_) | Lambda(..) | App(..) | Let(..))
            };
            assert!(term(&encoded, Language::Ml).subterms().all(pure), "{encoded}");
            let mut encoded = super::program(&encoded, Language::Ml);
            encoded.read_numeral_back().unwrap();
            let outcome = run(Engine::Secd, &encoded, 200_000);
            if !matches!(outcome.result, Err(Stop::OutOfFuel(_))) {
                assert_eq!(ending(&outcome), expected, "{style:?} on {text}");
                compared += 1;
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn cps_makes_no_redex_of_its_own() {
    use crate::ladder::term::Kind;
    let is_redex = |term: &Term| matches!(term.kind(), Kind::App(f, _) if matches!(f.kind(), Kind::Lambda(..)));
    // An operator that is not a variable may, or call/cc will, become a λ in the output.
    let is_plain = |term: &Term| match term.kind() {
        Kind::App(operator, _) => matches!(operator.kind(), Kind::Var(_) | Kind::Prim(_)),
        _ => true,
    };
    let mut checked = 0;
    for (text, _, term) in term_samples(300).filter(|(_, _, term)| term.subterms().all(is_plain)) {
        assert!(
            !crate::ladder::translate::cps::for_engine(&term).subterms().any(is_redex),
            "{text}"
        );
        checked += 1;
    }
    assert!(checked > 200, "{checked}");
}

#[test]
fn decompiled_secd_states_follow_small_step() {
    let mut reductions = 0;
    for (text, language, term) in term_samples(200) {
        let mut machine = Secd::new(&term);
        let mut before = decompile::state(&machine);
        for _ in 0..400 {
            let reduced = SmallStep::new(&before, Strategy::Value).step();
            let Ok(Step::To(rule, next)) = machine.step() else {
                assert!(!matches!(reduced, Ok(Step::To(..))), "secd stopped early on {text}");
                break;
            };
            let after = decompile::state(&next);
            if ["δ", "app", "tail-app", "call/cc", "throw", "sel-true", "sel-false", "rec"]
                .contains(&rule)
            {
                let Ok(Step::To(_, reduced)) = reduced else {
                    panic!("{rule} is no reduction in {text}")
                };
                before = reduced.term;
                reductions += 1;
            }
            let (got, expected) = (source(&after, language), source(&before, language));
            assert!(
                debruijn::show(&after) == debruijn::show(&before),
                "{rule} gave {got}, not {expected}"
            );
            (machine, before) = (next, after);
        }
    }
    assert!(reductions > 5_000, "{reductions}");
}

#[test]
fn printing_then_parsing_gives_the_term_back() {
    for (_, language, start) in
        term_samples(300).filter(|(_, _, term)| term.find_call_cc().is_none())
    {
        // Reduction makes terms that no parser did: negative operands, renamed binders.
        let mut machine = SmallStep::new(&start, Strategy::Full);
        for _ in 0..10 {
            let text = source(&machine.term, language);
            // A function of Δ is printed as its `letrec`.
            let is_named = machine.term.subterms().any(|part| part.defined_name().is_some());
            let parsed = term(&text, language);
            assert!(is_named || parsed == machine.term, "{text}");
            let Ok(Step::To(_, next)) = machine.step() else { break };
            machine = next;
        }
    }
    for (text, parsed) in samples(&[Language::Imp], 500) {
        let Body::Command(command, _) = parsed.body else { unreachable!() };
        assert_eq!(command_source(&command), text);
    }
    for (text, parsed) in samples(&[Language::Stack], 300) {
        assert_eq!(
            Translation::Stack(Lets::Call).of(&parsed).unwrap().to_lowercase(),
            text.to_lowercase()
        );
    }
}

#[test]
fn all_paths_reach_the_same_normal_form() {
    let mut diamonds = 0;
    for (text, language, term) in
        term_samples(250).filter(|(_, _, term)| term.find_call_cc().is_none() && term.size() < 40)
    {
        let program = Program::new(Body::Term(term), language);
        let Ok(graph) = Graph::explore(&program, 150, Limits::default()) else { panic!("{text}") };
        // Nodes are distinct up to renaming.
        let normal_forms = graph.nodes.iter().filter(|node| node.is_normal()).count();
        assert!(normal_forms <= 1, "{normal_forms} normal forms of {text}");
        diamonds +=
            usize::from(normal_forms == 1 && graph.nodes.iter().any(|node| node.edges.len() > 1));
    }
    assert!(diamonds > 150, "{diamonds}");
}

#[test]
fn lazier_strategies_give_what_call_by_value_gives() {
    let mut compared = 0;
    for (text, language, term) in
        term_samples(200).filter(|(_, _, term)| term.find_call_cc().is_none())
    {
        let program = Program::new(Body::Term(term), language);
        let Ok(expected) = run(Engine::Ck, &program, 1_000).result else { continue };
        for strategy in [Strategy::Name, Strategy::Need, Strategy::Full] {
            let outcome = run(Engine::SmallStep(strategy), &program, 300);
            if !matches!(outcome.result, Err(Stop::OutOfFuel(_) | Stop::OutOfMemory)) {
                assert_eq!(ending(&outcome), expected, "{strategy:?} on {text}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1_000, "{compared}");
}

#[test]
fn imp_has_the_same_results_by_name_by_need_and_along_every_path() {
    let (mut compared, mut diamonds) = (0, 0);
    // A function that is stored may read the memory later than its operand would have.
    for (text, program) in samples(&[Language::Imp], 400).filter(|(text, _)| !text.contains("fun"))
    {
        let Ok(expected) = run(Engine::BigStep, &program, 1_000).result else { continue };
        for strategy in [Strategy::Name, Strategy::Need, Strategy::Full] {
            let outcome = run(Engine::SmallStep(strategy), &program, 10_000);
            assert_eq!(ending(&outcome), expected, "{strategy:?} on {text}");
            compared += 1;
        }
        let Ok(graph) = Graph::explore(&program, 300, Limits::default()) else { panic!("{text}") };
        if graph.notice().is_none() {
            let ends: Vec<_> = graph.nodes.iter().filter(|node| node.is_normal()).collect();
            assert!(matches!(ends[..], [end] if end.text.contains(&expected)), "{text}");
            diamonds += usize::from(graph.nodes.iter().any(|node| node.edges.len() > 1));
        }
    }
    assert!(compared > 100 && diamonds > 10, "{compared}, {diamonds}");
}

#[test]
fn dynamic_scope_gives_another_result_only_where_it_has_parted() {
    let (mut alike, mut different) = (0, 0);
    for (text, program) in samples(&FUNCTIONAL, 500) {
        let [lexical, dynamic] = [Engine::Ck, Engine::Dynamic].map(|it| run(it, &program, 5_000));
        let Ok(parting) = parting(&program, Limits { fuel: Some(4_000), ..Limits::default() })
        else {
            continue;
        };
        match parting {
            Some(_) => different += usize::from(ending(&dynamic) != ending(&lexical)),
            None => {
                assert_eq!(ending(&dynamic), ending(&lexical), "{text}");
                alike += 1;
            }
        }
    }
    assert!(alike > 500 && different > 50, "{alike}, {different}");
}

#[test]
fn a_function_that_is_printed_as_its_term_still_works() {
    let mut compared = 0;
    for (text, language, term) in term_samples(200).filter(|(_, _, it)| it.find_call_cc().is_none())
    {
        // The result is a function that closes over the generated term's value.
        let (x, y) = (Name::from("x"), Name::from("y"));
        let constant =
            Term::app(Term::lambda([x.clone()], Term::lambda([y], Term::var(&x))), [term]);
        let plain = Program::new(Body::Term(Term::app(constant.clone(), [Term::int(0)])), language);
        let Ok(expected) = run(Engine::Ck, &plain, 2_000).result else { continue };
        let asked = Program { prints_terms: true, ..Program::new(Body::Term(constant), language) };
        for engine in Engine::ALL.into_iter().filter(|engine| engine.has_terms()) {
            let printed = super::term(&ending(&run(engine, &asked, 20_000)), language);
            let again = Program::new(Body::Term(Term::app(printed, [Term::int(0)])), language);
            assert_eq!(ending(&run(Engine::Ck, &again, 100)), expected, "{engine:?} on {text}");
            compared += 1;
        }
    }
    assert!(compared > 1_000, "{compared}");
}
