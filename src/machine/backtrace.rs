//! Pending calls, folded until they fit on a screen.
//!
//! Invariant: every call in the user's code is accounted for, by a line of its own or in a count.

use std::fmt;

use crate::engine::{Call, TOP_LEVEL};
use crate::syntax::source::SourceMap;

/// The longest round of mutual recursion that is recognised.
const MAX_CYCLE: usize = 6;
/// How many folded runs are kept at the inner end, and at the outer.
const KEPT: (usize, usize) = (10, 5);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    /// `times` frames in a row stand at this place, which reads `file:line:column`.
    Call {
        procedure: Option<String>,
        place: String,
        times: usize,
    },
    /// The last `lines` lines come `times` more times.
    Again {
        lines: usize,
        times: usize,
    },
    Omitted(usize),
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Line::Call { procedure, place, times } => {
                procedure.iter().try_for_each(|name| write!(f, "in {name}, "))?;
                write!(f, "at {place}")?;
                if *times > 1 { write!(f, " ({times} times)") } else { Ok(()) }
            }
            Line::Again { lines, times } => write!(f, "... those {lines}, {times} more times"),
            Line::Omitted(calls) => write!(f, "... {calls} more calls"),
        }
    }
}

#[derive(Clone, Copy)]
enum Run<'a> {
    /// Some calls, and how many rounds they make.
    Cycle(&'a [Call], usize),
    /// So many calls that the engine has left out.
    Gap(usize),
}

/// The calls are those in the user's code, and no two in a row have the same place.
pub fn fold(mut calls: Vec<Call>, sources: &SourceMap) -> Vec<Line> {
    let runs = match calls.iter().position(|call| call.omitted_before > 0) {
        None => runs(&calls),
        Some(at) => {
            let gap = Run::Gap(std::mem::take(&mut calls[at].omitted_before));
            [runs(&calls[..at]), vec![gap], runs(&calls[at..])].concat()
        }
    };
    let omitted = KEPT.0..runs.len().saturating_sub(KEPT.1).max(KEPT.0);
    let mut lines = Vec::new();
    for (at, run) in runs.into_iter().enumerate() {
        match run {
            Run::Gap(count) => omit(&mut lines, count),
            Run::Cycle(cycle, rounds) if omitted.contains(&at) => {
                omit(&mut lines, rounds * cycle.iter().map(|call| call.repeats).sum::<usize>());
            }
            Run::Cycle(cycle, rounds) => {
                lines.extend(cycle.iter().map(|call| line(call, sources)));
                lines.extend(
                    (rounds > 1).then(|| Line::Again { lines: cycle.len(), times: rounds - 1 }),
                );
            }
        }
    }
    lines
}

fn line(call: &Call, sources: &SourceMap) -> Line {
    Line::Call {
        procedure: call.procedure.as_deref().filter(|&it| it != TOP_LEVEL).map(str::to_owned),
        place: sources.describe(call.place).unwrap_or_default(),
        times: call.repeats,
    }
}

fn omit(lines: &mut Vec<Line>, count: usize) {
    match lines.last_mut() {
        Some(Line::Omitted(so_far)) => *so_far += count,
        _ => lines.push(Line::Omitted(count)),
    }
}

/// Splits the calls into cycles. One that does not recur is a cycle of one round.
fn runs(mut calls: &[Call]) -> Vec<Run<'_>> {
    let mut runs = Vec::new();
    while !calls.is_empty() {
        let rounds = |length| calls.chunks(length).take_while(|it| *it == &calls[..length]).count();
        let mut cycles = (2..=MAX_CYCLE.min(calls.len())).map(|length| (length, rounds(length)));
        let (length, rounds) = cycles.find(|&(_, rounds)| rounds > 2).unwrap_or((1, 1));
        runs.push(Run::Cycle(&calls[..length], rounds));
        calls = &calls[length * rounds..];
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each number is the column of one call.
    fn folded(columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        let sources = SourceMap::default();
        let source = sources.add_text("f", &[b' '; 200]).unwrap();
        let call = |same: &[usize]| {
            let place = source.span(same[0] - 1, same[0]);
            Call { procedure: None, place, repeats: same.len(), omitted_before: 0 }
        };
        let columns = Vec::from_iter(columns);
        let lines = fold(columns.chunk_by(usize::eq).map(call).collect(), &sources);
        lines.iter().map(Line::to_string).collect()
    }

    #[test]
    fn repeats_and_cycles_fold() {
        assert_eq!(
            folded([1, 1, 1].into_iter().chain([2, 3].repeat(50)).chain([2, 4])),
            [
                "at f:1:1 (3 times)",
                "at f:1:2",
                "at f:1:3",
                "... those 2, 49 more times",
                "at f:1:2",
                "at f:1:4"
            ]
        );
    }

    #[test]
    fn the_middle_of_a_long_trace_is_counted() {
        let lines = folded(1..=100);
        assert_eq!(lines[9..12], ["at f:1:10", "... 85 more calls", "at f:1:96"]);
        assert_eq!(lines.len(), 16);
    }
}
