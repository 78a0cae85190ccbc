//! `--sweep`: one program at several values of a parameter, and where one contender overtakes
//! another.

use serde::Serialize;

use super::report::{Program, Report};

#[derive(Clone)]
pub struct Sweep {
    name: String,
    values: Vec<String>,
}

/// One value of the parameter.
#[derive(Clone, Serialize)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

/// From the program at `from` on, `winner` is faster than `loser` by more than the noise.
pub struct Lead<'a> {
    pub winner: &'a str,
    pub loser: &'a str,
    pub from: usize,
}

impl Sweep {
    /// Reads `NAME=VALUE,VALUE…`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "expected a name and two values or more, as in n=1000,10000,100000";
        let (name, values) = text.split_once('=').ok_or(FORM)?;
        let values: Vec<String> = values.split(',').map(str::to_owned).collect();
        if name.is_empty() || values.len() < 2 || values.iter().any(String::is_empty) {
            return Err(FORM);
        }
        Ok(Self { name: name.to_owned(), values })
    }

    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        self.values.iter().map(|value| Setting { name: self.name.clone(), value: value.clone() })
    }
}

impl Setting {
    /// What stands for the value in a command.
    pub fn placeholder(&self) -> String {
        format!("{{{}}}", self.name)
    }

    pub fn fill(&self, words: &[String]) -> Vec<String> {
        words.iter().map(|word| word.replace(&self.placeholder(), &self.value)).collect()
    }
}

impl std::fmt::Display for Setting {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} = {}", self.name, self.value)
    }
}

/// Which of a contender and the baseline is ahead at the last value that both have finished, and
/// since when.
pub fn lead(report: &Report, contender: usize) -> Option<Lead<'_>> {
    let is_ahead = |(at, program): (usize, &Program)| {
        let versus = program.entries[contender].versus_baseline.as_ref()?;
        Some((at, (!versus.within_noise).then_some(versus.time_ratio < 1.0)))
    };
    let mut backwards = report.programs.iter().enumerate().filter_map(is_ahead).rev().peekable();
    let wins = backwards.peek()?.1?;
    let (from, _) = backwards.take_while(|&(_, side)| side == Some(wins)).last()?;
    let (own, baseline) = (&*report.programs[0].entries[contender].name, &*report.baseline);
    let (winner, loser) = if wins { (own, baseline) } else { (baseline, own) };
    Some(Lead { winner, loser, from })
}
