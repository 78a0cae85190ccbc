//! The table of the ladder's engines: what each is called, what it runs, and how it is started.

use super::language::Language;
use super::machines::reduction::Strategy;
use super::machines::small_step::SmallStep;
use super::machines::{
    big_step, cc, ck, cps, denotational, derivation, drive, dynamic, env, imp_big_step,
    imp_small_step, secd, stack,
};
use super::problem::Problem;
use super::program::{Body, Program};
use super::run::{Limits, Observer, Run, Stop};
use super::term::{Place, Term};
use super::translate::stack::{Lets, bytecode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    BigStep,
    SmallStep(Strategy),
    Cc,
    Ck,
    Env,
    Denotational,
    Cps,
    Secd,
    Stack,
    /// The wrong CEK, with dynamic scope.
    Dynamic,
    /// The stack machine, with `let` compiled to `ASSIGN`.
    NaiveStack,
}

/// How a run ended.
pub struct Outcome {
    /// The result as it prints.
    pub result: Result<String, Stop>,
    pub steps: u64,
    /// The most frames that were pending at once.
    pub deepest: usize,
}

impl Engine {
    /// From the bottom rung up.
    pub const ALL: [Engine; 9] = {
        use Engine::*;
        [BigStep, SmallStep(Strategy::Value), Cc, Ck, Env, Denotational, Cps, Secd, Stack]
    };

    /// These are here to show a mistake, so they run only when they are named.
    pub const WRONG: [Engine; 2] = [Engine::Dynamic, Engine::NaiveStack];

    pub fn name(self) -> &'static str {
        match self {
            Engine::BigStep => "big-step",
            Engine::SmallStep(_) => "small-step",
            Engine::Cc => "cc",
            Engine::Ck => "ck",
            Engine::Env => "env",
            Engine::Denotational => "denotational",
            Engine::Cps => "cps",
            Engine::Secd => "secd",
            Engine::Stack => "stack",
            Engine::Dynamic => "dynamic",
            Engine::NaiveStack => "naive-stack",
        }
    }

    /// Whether the engine of this name evaluates operands from right to left.
    pub fn goes_leftward(name: &str) -> bool {
        [Engine::Stack, Engine::NaiveStack].iter().any(|engine| engine.name() == name)
    }

    fn substitutes(self) -> bool {
        matches!(self, Engine::BigStep | Engine::SmallStep(_) | Engine::Cc | Engine::Ck)
    }

    /// Whether it can print a function as its term.
    pub fn has_terms(self) -> bool {
        self.substitutes() || self == Engine::Secd
    }

    pub fn runs(self, language: Language) -> bool {
        match language {
            Language::J | Language::Eopl | Language::Ml => true,
            Language::Imp => matches!(self, Engine::BigStep | Engine::SmallStep(_)),
            Language::Stack => self == Engine::Stack,
        }
    }

    /// Fails if this engine does not run the program's language, or lacks something that it uses.
    pub fn admit(self, program: &Program) -> Result<(), Problem> {
        let (name, language) = (self.name(), program.language.name());
        if !self.runs(program.language) {
            let message = format!("the {name} engine does not run {language}");
            return Err(Problem::new(message, Place::default()));
        }
        if let (
            Engine::BigStep | Engine::Env | Engine::Stack | Engine::NaiveStack,
            Body::Term(term),
        ) = (self, &program.body)
            && let Some(place) = term.find_call_cc()
        {
            let message = format!("the {name} engine lacks call/cc; try --engine ck");
            return Err(Problem::new(message, place));
        }
        Ok(())
    }

    pub fn run(self, program: &Program, limits: Limits, observer: Option<Observer>) -> Outcome {
        let run = &mut Run::new(program, limits, observer.map(|it| it as Observer));
        let admitted = self.admit(program).map_err(Stop::Refused);
        let result = admitted.and_then(|()| match (&program.body, self) {
            (Body::Term(term), _) => self.run_term(program, term, run),
            (Body::Command(command, memory), Engine::SmallStep(strategy)) => {
                drive(imp_small_step::Imp::new(command, memory, strategy), run)
            }
            (Body::Command(command, memory), _) => {
                imp_big_step::derive_program(command, memory, run)
            }
            (Body::Stack(code), _) => drive(stack::Stack::new(code), run),
        });
        Outcome { result, steps: run.steps, deepest: run.deepest }
    }

    fn run_term(self, program: &Program, term: &Term, run: &mut Run) -> Result<String, Stop> {
        if self.substitutes() || self == Engine::Dynamic {
            run.show_definitions();
        }
        let term = &if self.substitutes() { program.inject(term) } else { term.clone() };
        let compiled = |lets| bytecode(term, lets).map_err(Stop::Refused);
        match self {
            Engine::BigStep => derivation::derive(big_step::Evaluate(term.clone(), None), run)
                .map(|value| run.spell(&value)),
            Engine::SmallStep(strategy) => drive(SmallStep::new(term, strategy), run),
            Engine::Cc => drive(cc::Cc::new(term), run),
            Engine::Ck => drive(ck::Ck::new(term), run),
            Engine::Env => derivation::derive(env::Meaning::of(term), run).map(|v| v.to_string()),
            Engine::Denotational => drive(denotational::Next::new(term), run),
            Engine::Cps => drive(cps::Cps::new(term), run),
            Engine::Secd => drive(secd::Secd::new(term), run),
            Engine::Stack => drive(stack::Stack::new(&compiled(Lets::Call)?), run),
            Engine::Dynamic => drive(dynamic::Dynamic::new(program, term), run),
            Engine::NaiveStack => drive(stack::Stack::new(&compiled(Lets::Assign)?), run),
        }
    }
}
