//! The engines by name.

use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::{Result, usage};
use crate::ladder::engine::Engine;
use crate::ladder::language::Language;
use crate::machine::EngineKind;

/// `EngineKind` is public, so it implements no trait of clap's: that would tie the API to clap.
pub fn scheme_engine() -> impl TypedValueParser<Value = EngineKind> {
    PossibleValuesParser::new(EngineKind::ALL.iter().map(|engine| engine.name()))
        .map(|name| named(&name).expect("one of the names"))
}

pub fn named(name: &str) -> Option<EngineKind> {
    EngineKind::ALL.iter().copied().find(|engine| engine.name() == name)
}

/// An engine for Scheme, or a lower rung of the ladder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnyEngine {
    Vm(EngineKind),
    Ladder(Engine),
}

impl AnyEngine {
    pub fn name(self) -> &'static str {
        match self {
            AnyEngine::Vm(engine) => engine.name(),
            AnyEngine::Ladder(engine) => engine.name(),
        }
    }

    pub fn runs(self, language: Language) -> bool {
        match self {
            AnyEngine::Vm(_) => language != Language::Stack,
            AnyEngine::Ladder(engine) => engine.runs(language),
        }
    }

    /// Fails unless it runs Scheme.
    pub fn for_scheme(self) -> Result<EngineKind> {
        match self {
            AnyEngine::Vm(engine) => Ok(engine),
            AnyEngine::Ladder(engine) => usage(format!(
                "{} does not run Scheme; --lang names the languages that it does",
                engine.name()
            )),
        }
    }
}

impl ValueEnum for AnyEngine {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<AnyEngine>> = LazyLock::new(|| {
            let scheme = EngineKind::ALL.iter().copied().map(AnyEngine::Vm);
            let rungs = Engine::ALL.into_iter().chain(Engine::WRONG);
            scheme.chain(rungs.map(AnyEngine::Ladder)).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}
