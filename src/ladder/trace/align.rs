//! The points of a program that all machines pass, by which a page keeps them side by side.
//!
//! Machines take very different numbers of steps, but each must make the program's calls, take its
//! branches and do its assignments. So a point is such an event, its place in the source, and how
//! often it has happened there before.

use rustc_hash::FxHashMap;

use super::{Entry, Recording};
use crate::ladder::term::Place;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    /// Of a function or a primitive. A `let` counts as one.
    Call,
    Branch,
    Assignment,
}

fn event(engine: &str, rule: &str) -> Option<Event> {
    match (engine, rule) {
        (_, "δ" | "β" | "call" | "apply" | "bind" | "throw")
        | ("secd", "app" | "tail-app")
        | ("big-step" | "small-step" | "env" | "cps", "let") => Some(Event::Call),
        (_, "if-true" | "if-false" | "while-true" | "while-false")
        | (_, "sel-true" | "sel-false" | "unless-true" | "unless-false") => Some(Event::Branch),
        (_, "assign") => Some(Event::Assignment),
        _ => None,
    }
}

/// For each entry of each recording, the number of the point that it passes, if it passes one.
pub fn points(recordings: &[Recording]) -> Vec<Vec<Option<usize>>> {
    let mut numbers = FxHashMap::default();
    let of_recording = |Recording { engine, entries, .. }: &Recording| {
        let mut in_time: Vec<(usize, &Entry)> = entries.iter().enumerate().collect();
        in_time.sort_by_key(|(_, entry)| entry.inference.map(|inference| inference.time));
        let mut counts: FxHashMap<(Event, Place), usize> = FxHashMap::default();
        let (mut points, mut previous) = (vec![None; entries.len()], None);
        for (index, entry) in in_time {
            let Some(key) = event(engine, entry.rule).zip(entry.place.known()) else { continue };
            // CEK checks that a test is a boolean with a primitive and a second `if`, all in place.
            let is_check = key.0 == Event::Branch && previous == Some(("δ", key.1));
            previous = Some((entry.rule, key.1));
            if !is_check {
                let count = counts.entry(key).and_modify(|count| *count += 1).or_default();
                let next = numbers.len();
                points[index] = Some(*numbers.entry((key, *count)).or_insert(next));
            }
        }
        points
    };
    recordings.iter().map(of_recording).collect()
}
