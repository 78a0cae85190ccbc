//! The order of the runs, and the check that they agree.
//!
//! Invariant: a contender has samples only if its every run succeeded and printed what the others
//! printed. Contenders take turns, a run each, so that a change in the machine's load falls on all
//! alike.

use super::contender::Contender;
use super::measure::{Fault, Sample};
use super::report::Outcome;

/// Runs the contenders in turn, and drops one at its first fault. The first output to arrive is
/// the one that all later runs must match.
pub fn take_turns(
    contenders: &[Contender],
    rounds: u64,
    untimed_rounds: u64,
    mut run: impl FnMut(&Contender) -> Result<(Sample, Vec<u8>), Fault>,
) -> Vec<(&str, Outcome)> {
    let mut outcomes: Vec<_> =
        contenders.iter().map(|contender| (contender.name.as_str(), Ok(Vec::new()))).collect();
    let mut first: Option<(&str, Vec<u8>)> = None;
    for round in 0..rounds {
        for (contender, (name, outcome)) in contenders.iter().zip(&mut outcomes) {
            let Ok(samples) = outcome else { continue };
            let checked = run(contender).and_then(|(sample, output)| {
                let (author, expected) = first.get_or_insert_with(|| (name, output.clone()));
                difference(author, expected, &output).map_or(Ok(sample), Err)
            });
            match checked {
                Ok(sample) if round >= untimed_rounds => samples.push(sample),
                Ok(_) => {}
                Err(fault) => *outcome = Err(fault),
            }
        }
    }
    outcomes
}

pub fn difference(author: &str, expected: &[u8], output: &[u8]) -> Option<Fault> {
    const CONTEXT: usize = 30;
    if expected == output {
        return None;
    }
    let at = expected.iter().zip(output).take_while(|(a, b)| a == b).count();
    let line_number = output[..at].iter().filter(|&&byte| byte == b'\n').count() + 1;
    let line_start = output[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let excerpt = |text: &[u8]| {
        let near = &text[line_start.max(at.saturating_sub(CONTEXT))..text.len().min(at + CONTEXT)];
        match near.split_inclusive(|&byte| byte == b'\n').next() {
            Some(line) => format!("{:?}", String::from_utf8_lossy(line)),
            None => "nothing".to_owned(),
        }
    };
    let (found, wanted) = (excerpt(output), excerpt(expected));
    Some(Fault::Differs(format!(
        "line {line_number} has {found}, where the first run of {author} has {wanted}"
    )))
}
