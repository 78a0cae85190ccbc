//! Traces: the states of a run, and their five formats.
//!
//! Text and JSON are written as the machine steps. A page (HTML, Graphviz, LaTeX) is laid out from
//! a [`Recording`], which is cut with a notice when it grows long.
//!
//! Invariant: text from a program stays text. Each format escapes it in one function.

mod align;
mod change;
pub mod dot;
pub mod html;
pub mod json;
pub mod latex;
pub mod text;

use std::ops::ControlFlow;

use super::run::Rule;
use super::term::Place;
use super::text::Text;

/// Stands for a rule beside the first state.
pub const START: Rule = "start";

/// A state, as the contents of its registers.
#[derive(Clone)]
pub struct State {
    registers: Vec<(String, Text)>,
    /// What explains the state and is not a register: a heap, a decompiled term, or Δ.
    asides: Vec<(String, Text)>,
}

impl State {
    pub fn single(name: &str, contents: impl Into<Text>) -> State {
        State { registers: Vec::new(), asides: Vec::new() }.and(name, contents)
    }

    pub fn and(mut self, name: &str, contents: impl Into<Text>) -> State {
        self.registers.push((name.to_string(), contents.into()));
        self
    }

    pub fn beside(mut self, name: impl Into<String>, contents: Text) -> State {
        self.asides.push((name.into(), contents));
        self
    }

    /// The registers on one line: `⟨e, k⟩`.
    pub fn line(&self) -> Text {
        if let [(_, only)] = &self.registers[..] {
            return only.clone();
        }
        let mut line = Text::default();
        for (index, (_, contents)) in self.registers.iter().enumerate() {
            line.string += if index == 0 { "⟨" } else { ", " };
            line.append(contents);
        }
        line.string += "⟩";
        line
    }

    /// The registers on one line, and each aside on another.
    fn lines(&self) -> impl Iterator<Item = Text> {
        let asides = self.asides.iter().map(|(name, contents)| {
            let mut line = Text::from(format!("{name}: "));
            line.append(contents);
            line
        });
        [self.line()].into_iter().chain(asides)
    }

    fn parts(&self) -> impl Iterator<Item = &(String, Text)> {
        self.registers.iter().chain(&self.asides)
    }
}

pub struct Entry {
    pub step: u64,
    /// The rule that led to this state, or that proves this judgment.
    pub rule: Rule,
    /// The part of the source that the rule worked on.
    pub place: Place,
    /// `None` unless this is a judgment.
    pub inference: Option<Inference>,
    pub state: State,
}

/// Where a judgment stands in its derivation. Premises come before their conclusion.
#[derive(Clone, Copy)]
pub struct Inference {
    /// Its distance from the root.
    pub depth: usize,
    /// How many goals had been met when its rule was chosen. A call's rule is chosen before the
    /// body runs, as on a machine, though its judgment is concluded afterwards.
    pub time: u64,
}

impl Entry {
    /// Whoever reports it gives it its number.
    pub fn new(rule: Rule, place: Place, state: State) -> Entry {
        Entry { step: 0, rule, place, inference: None, state }
    }

    fn depth(&self) -> Option<usize> {
        self.inference.map(|inference| inference.depth)
    }
}

/// One engine's run, kept to be laid out as a page.
pub struct Recording {
    pub engine: String,
    /// The result, or why there is none.
    pub ending: String,
    entries: Vec<Entry>,
    max_steps: u64,
    bytes: usize,
    /// The last step, if more were to come.
    cut: Option<u64>,
}

impl Recording {
    const MAX_BYTES: usize = 8 << 20;

    pub fn new(engine: &str, max_steps: u64) -> Recording {
        let engine = engine.to_string();
        Recording {
            engine,
            ending: String::new(),
            entries: Vec::new(),
            max_steps,
            bytes: 0,
            cut: None,
        }
    }

    /// Cuts the trace if `entry` is one too many.
    pub fn make_room(&mut self, entry: &Entry) -> ControlFlow<()> {
        if self.cut.is_none() && (entry.step > self.max_steps || self.bytes > Self::MAX_BYTES) {
            self.cut = Some(entry.step - 1);
        }
        if self.cut.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn keep(&mut self, entry: Entry) {
        self.bytes += entry.state.parts().map(|(_, text)| text.string.len()).sum::<usize>();
        self.entries.push(entry);
    }

    /// The notice that the trace was cut, if it was.
    pub fn notice(&self) -> Option<String> {
        let advice = if self.bytes > Self::MAX_BYTES {
            "the page is full; --format text can be longer"
        } else {
            "--max-steps sets the limit"
        };
        self.cut.map(|steps| format!("the trace is cut after {steps} steps: {advice}"))
    }

    fn last_words(&self) -> String {
        self.notice().unwrap_or_else(|| self.ending.clone())
    }

    /// The judgments, if this is a derivation, each with the positions of its premises.
    fn derivation(&self) -> Vec<(&Entry, Vec<usize>)> {
        let mut judgments: Vec<(&Entry, Vec<usize>)> = Vec::new();
        let mut unclaimed: Vec<usize> = Vec::new();
        for entry in self.entries.iter().filter(|entry| entry.inference.is_some()) {
            let others = unclaimed.iter().rposition(|&at| judgments[at].0.depth() <= entry.depth());
            let premises = unclaimed.split_off(others.map_or(0, |last| last + 1));
            unclaimed.push(judgments.len());
            judgments.push((entry, premises));
        }
        judgments
    }
}
