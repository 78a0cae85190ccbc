//! The table of the ladder's engines: what each is called, what it runs, and how it is started.

use super::language::Language;
use super::machines::small_step::{SmallStep, Strategy};
use super::machines::{
    big_step, cc, ck, cps, denotational, derivation, drive, env, imp_big_step, imp_small_step,
    secd, stack,
};
use super::problem::Problem;
use super::program::{Body, Program};
use super::run::{Limits, Observer, Run, Stop};
use super::term::{Place, Term};
use super::translate;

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
        }
    }

    pub fn runs(self, language: Language) -> bool {
        match language {
            Language::J | Language::Eopl | Language::Ml => true,
            Language::Imp => matches!(self, Engine::BigStep | Engine::SmallStep(Strategy::Value)),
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
        if let (Engine::BigStep | Engine::Env | Engine::Stack, Body::Term(term)) =
            (self, &program.body)
            && let Some(place) = term.find_call_cc()
        {
            let message = format!("the {name} engine lacks call/cc; try --engine ck");
            return Err(Problem::new(message, place));
        }
        Ok(())
    }

    pub fn run(self, program: &Program, limits: Limits, observer: Option<Observer>) -> Outcome {
        let run = &mut Run::new(program.language, limits, observer.map(|it| it as Observer));
        let result =
            self.admit(program).map_err(Stop::Refused).and_then(|()| match &program.body {
                Body::Term(term) => self.run_term(term, run),
                Body::Command(command, memory) if self == Engine::BigStep => {
                    let goal = imp_big_step::Execute(command.clone(), memory.clone());
                    derivation::derive(goal, run).map(|memory| memory.to_string())
                }
                Body::Command(command, memory) => {
                    drive(imp_small_step::Imp::new(command, memory), run)
                }
                Body::Stack(code) => drive(stack::Stack::new(code), run),
            });
        Outcome { result, steps: run.steps, deepest: run.deepest }
    }

    fn run_term(self, term: &Term, run: &mut Run) -> Result<String, Stop> {
        match self {
            Engine::BigStep => derivation::derive(big_step::Evaluate(term.clone(), None), run)
                .map(|value| value.to_value().to_string()),
            Engine::SmallStep(strategy) => drive(SmallStep::new(term, strategy), run),
            Engine::Cc => drive(cc::Cc::new(term), run),
            Engine::Ck => drive(ck::Ck::new(term), run),
            Engine::Env => derivation::derive(env::Meaning::of(term), run).map(|v| v.to_string()),
            Engine::Denotational => drive(denotational::Next::new(term), run),
            Engine::Cps => drive(cps::Cps::new(term), run),
            Engine::Secd => drive(secd::Secd::new(term), run),
            Engine::Stack => {
                let code = translate::stack::bytecode(term).map_err(Stop::Refused)?;
                drive(stack::Stack::new(&code), run)
            }
        }
    }
}
