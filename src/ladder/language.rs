//! The five languages, and the words that each reserves.

use std::path::Path;

use super::parse;
use super::value::Prim;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    J,
    Eopl,
    Ml,
    Imp,
    Stack,
}

impl Language {
    pub const ALL: [Language; 5] =
        [Language::J, Language::Eopl, Language::Ml, Language::Imp, Language::Stack];

    /// Its name on the command line, which is also the extension of its files.
    pub fn name(self) -> &'static str {
        match self {
            Language::J => "j",
            Language::Eopl => "eopl",
            Language::Ml => "ml",
            Language::Imp => "imp",
            Language::Stack => "stack",
        }
    }

    pub fn named(name: &str) -> Option<Language> {
        Language::ALL.into_iter().find(|language| language.name() == name)
    }

    pub fn of_file(path: &Path) -> Option<Language> {
        Language::named(&path.extension()?.to_str()?.to_lowercase())
    }

    fn keywords(self) -> &'static [&'static str] {
        match self {
            Language::J => &[
                "true", "false", "if", "lambda", "λ", "let", "let*", "letrec", "call/cc", "define",
                "program",
            ],
            Language::Eopl => {
                &["true", "false", "if", "then", "else", "proc", "let", "letrec", "in"]
            }
            Language::Ml => {
                &["true", "false", "if", "then", "else", "fun", "let", "rec", "in", "call/cc"]
            }
            Language::Imp => &[
                "true", "false", "if", "then", "else", "fi", "fun", "let", "rec", "in", "skip",
                "while", "do", "od", "or", "not", "call/cc",
            ],
            Language::Stack => &[],
        }
    }

    /// The primitive that this language spells `word`.
    pub fn primitive(self, word: &str) -> Option<Prim> {
        use Prim::*;
        Prim::named(word).filter(|prim| match self {
            Language::J | Language::Ml => prim.abbreviates().is_none(),
            Language::Eopl => matches!(prim, Add | Sub | Mul | Add1 | Sub1 | IsZero),
            Language::Imp => prim.abbreviates().is_none() && *prim != Div,
            Language::Stack => false,
        })
    }

    pub fn reserves(self, word: &str) -> bool {
        self.keywords().contains(&word) || self.primitive(word).is_some()
    }

    pub fn any_reserves(word: &str) -> bool {
        Language::ALL.iter().any(|language| language.reserves(word))
    }

    /// Whether `word` is a variable in this language.
    pub fn can_spell(self, word: &str) -> bool {
        parse::is_variable(word, self)
    }
}
