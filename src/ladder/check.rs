//! The fuzzer's oracle: every engine and every translation must give a program the same result.
//!
//! Only the steps of one reference machine decide that a program runs too long, so a seed means the
//! same on every computer.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::ending::Ending;
use super::engine::Engine;
use super::generate::generate;
use super::language::Language;
use super::lower;
use super::machines::Step;
use super::machines::ck::Ck;
use super::machines::imp_small_step::Imp;
use super::machines::reduction::Strategy;
use super::print::{command_source, source};
use super::program::{Body, Program};
use super::run::Limits;
use super::term::{Kind, Term};
use super::translate::Translation;
use super::translate::church::EnvStyle;
use super::translate::stack::Lets;
use crate::machine::{self, Input, Machine};

const REFERENCE_FUEL: u64 = 3_000;
/// No engine takes this many steps for each of the reference machine's.
const AMPLE_FUEL: u64 = 20 * REFERENCE_FUEL;
/// Small-step takes time in proportion to its depth, so a runaway recursion is stopped early.
const MAX_STACK: usize = 16 << 20;
/// Church arithmetic is unary, so only programs with small numbers are put through it.
const LARGEST_CHURCH_NUMBER: u8 = 30;
const CHURCH_FUEL: u64 = 20_000;
const LARGEST_NUMBER_BITS: usize = 4_096;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Agreed,
    /// It runs too long.
    Discarded,
    Disagreed(String),
}

/// Generates the program of `seed`, and checks it on the ladder and on each of the VM's `machines`,
/// which have names. Gives the program's text too.
pub fn check_seed(
    language: Language,
    seed: u64,
    machines: &mut [(String, Machine)],
) -> (String, Verdict) {
    let generated = generate(language, seed);
    let verdict = check(&generated.text, generated.model, language, machines);
    (generated.text, verdict.unwrap_or_else(Verdict::Disagreed))
}

fn run(engine: Engine, program: &Program, fuel: u64) -> Ending {
    (&engine
        .run(
            program,
            Limits { fuel: Some(fuel), max_stack: Some(MAX_STACK), ..Limits::default() },
            None,
        )
        .result)
        .into()
}

/// Going the other way round a fault, the stack machine may run into any amount of work.
fn fuel(engine: Engine, expected: &Ending) -> u64 {
    if engine == Engine::Stack && !matches!(expected, Ending::Value(_)) {
        REFERENCE_FUEL
    } else {
        AMPLE_FUEL
    }
}

fn require(alike: bool, who: &str, got: &Ending, expected: &Ending) -> Result<(), String> {
    if alike { Ok(()) } else { Err(format!("{who} gives {got}, not {expected}")) }
}

fn parse(text: &str, language: Language, who: &str) -> Result<Program, String> {
    Program::parse(text, language)
        .map_err(|problem| format!("{who} does not parse: {}", problem.message))
}

pub(super) fn check(
    text: &str,
    model: Option<Term>,
    language: Language,
    machines: &mut [(String, Machine)],
) -> Result<Verdict, String> {
    let program = parse(text, language, "the program")?;
    let (printed, reference) = match &program.body {
        Body::Term(term) => (source(term, language), Engine::Ck),
        Body::Command(command, _) => (command_source(command), Engine::SmallStep(Strategy::Value)),
        Body::Stack(_) => (text.to_string(), Engine::Ck),
    };
    if printed != text {
        return Err(format!("parsed and printed again, it is {printed}"));
    }
    let model = model.map_or(program.clone(), |term| Program::new(Body::Term(term), Language::J));
    let Some(church_sized) = survey(&model) else { return Ok(Verdict::Discarded) };
    let expected = run(reference, &model, REFERENCE_FUEL);
    if expected.is_cut() {
        return Ok(Verdict::Discarded);
    }
    for engine in Engine::ALL.into_iter().filter(|engine| engine.admit(&program).is_ok()) {
        let got = run(engine, &program, fuel(engine, &expected));
        // Below the VM even the messages are the same.
        let alike =
            got == expected || (engine == Engine::Stack && got.agrees(engine.name(), &expected));
        require(alike, engine.name(), &got, &expected)?;
    }
    if let Body::Term(_) = program.body {
        check_translations(&program, &expected, church_sized)?;
    }
    for (name, machine) in machines.iter_mut().filter(|_| language != Language::Stack) {
        let got = Ending::from(&run_on(machine, &program, text));
        require(got.agrees(name, &expected), name, &got, &expected)?;
    }
    Ok(Verdict::Agreed)
}

fn run_on(machine: &mut Machine, program: &Program, text: &str) -> machine::Result<String> {
    let source = machine.source(Input::Text { name: "<generated>", text: text.as_bytes() });
    let source = source.map_err(|error| machine.report(error))?;
    lower::run(machine, program, &source)
}

/// Watches the integers of a run: are all of them small naturals? `None` if one grows huge.
fn survey(program: &Program) -> Option<bool> {
    let mut small = true;
    let mut is_tame = |term: &Term| {
        let Kind::Int(n) = term.kind() else { return true };
        small &= (IBig::ZERO..=LARGEST_CHURCH_NUMBER.into()).contains(&**n);
        n.bit_len() <= LARGEST_NUMBER_BITS
    };
    match &program.body {
        Body::Term(term) => states(Ck::new(term)).all(|it| is_tame(&it.control)).then_some(small),
        Body::Command(command, memory) => states(Imp::new(command, memory, Strategy::Value))
            .all(|it| it.now.terms().all(&mut is_tame))
            .then_some(false),
        Body::Stack(_) => Some(false),
    }
}

/// The states of a run, as far as the reference machine may go.
fn states<M: super::machines::Machine>(first: M) -> impl Iterator<Item = M> {
    let next = |machine: &M| match machine.step() {
        Ok(Step::To(_, next)) => Some(next),
        _ => None,
    };
    std::iter::successors(Some(first), next).take(REFERENCE_FUEL as usize)
}

/// Runs what each translation prints. One that refuses the program has nothing to answer for.
fn check_translations(
    program: &Program,
    expected: &Ending,
    church_sized: bool,
) -> Result<(), String> {
    for (who, translation, language, engine) in [
        ("the translation to CPS", Translation::Cps, Language::J, Engine::Ck),
        (
            "the translation to stack code",
            Translation::Stack(Lets::Call),
            Language::Stack,
            Engine::Stack,
        ),
        ("the translation to bytes", Translation::StackBytes, Language::Stack, Engine::Stack),
        ("the desugaring", Translation::Desugar, Language::J, Engine::Ck),
    ] {
        let Ok(text) = translation.of(program) else { continue };
        let got = run(engine, &parse(&text, language, who)?, fuel(engine, expected));
        require(got.agrees(engine.name(), expected), who, &got, expected)?;
    }
    let reader = match expected {
        Ending::Value(value) if church_sized && value.parse::<bool>().is_ok() => "true false",
        Ending::Value(value) if church_sized && value.parse::<u8>().is_ok() => "(fun n -> n + 1) 0",
        _ => return Ok(()),
    };
    for style in [EnvStyle::None, EnvStyle::Names, EnvStyle::Debruijn] {
        let Ok(text) = Translation::Church(style).of(program) else { continue };
        let who = format!("the Church encoding with --env {style:?}");
        let got = run(
            Engine::Env,
            &parse(&format!("({text}) {reader}"), Language::Ml, &who)?,
            CHURCH_FUEL,
        );
        require(got.is_cut() || got == *expected, &who, &got, expected)?;
    }
    Ok(())
}
