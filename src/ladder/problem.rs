//! A refusal of a program, before any of it runs.

use super::term::Place;

/// What is wrong with a program that cannot be parsed, translated or run, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub message: String,
    pub place: Place,
    /// What to write instead.
    pub help: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>, place: Place) -> Problem {
        Problem { message: message.into(), place, help: None }
    }

    pub fn with_help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }
}
