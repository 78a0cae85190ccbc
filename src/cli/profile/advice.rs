//! The VM's findings in plain words, those in the procedures that take the most time first.

use std::cmp::Reverse;
use std::time::Duration;

use kont_jit::Obstacle;
use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::runtime::Span;
use crate::vm::{ExitKind, Finding, Reason};

/// A finding is left out if its procedure takes less than one part in so many of the time.
const NEGLIGIBLE: u32 = 100;
/// Roughly what it costs to leave compiled code and to go on in the interpreter for a while.
const EXIT: Duration = Duration::from_micros(1);

fn explain(reason: &Reason) -> String {
    match reason {
        Reason::TooLarge => {
            "This is too large to compile, so it is interpreted. Split it into procedures.".into()
        }
        Reason::Recompiled { times, is_general } => format!(
            "This was recompiled {times} times because its guards kept failing, and now {}.",
            if *is_general { "assumes nothing" } else { "keeps even its rare branches" }
        ),
        Reason::Exits { times, exit_kind } => {
            let what = match exit_kind {
                ExitKind::Branch => "a test went a way that it had never gone",
                ExitKind::Callee => "the call reached another procedure",
                ExitKind::Number => "it met another sort of number, or an overflow",
                ExitKind::Other => "it met a value that it was not compiled for",
            };
            format!("Compiled code gave up here {times} times: {what}.")
        }
        Reason::BigNumbers(name) => {
            format!(
                "`{name}` meets bignums, ratios or complex numbers: each is a call, and allocates."
            )
        }
        Reason::MixedNumbers(name) => {
            format!("`{name}` gets now a fixnum, now a flonum, so it tests which each time.")
        }
        Reason::BoxedFlonums(name) => {
            format!("`{name}` makes flonums so large or so small that storing one allocates a box.")
        }
        Reason::NotFlat => "This loop's vector is not made flat: it holds, or has held, something \
            besides flonums. Make it with a flonum as its fill."
            .into(),
        Reason::Loop(obstacle) => explain_loop(*obstacle),
        Reason::ManyTargets => {
            "This call reaches several procedures, so it must find out which each time.".into()
        }
        Reason::AssignedGlobal(name) => {
            format!("The global `{name}` keeps being assigned, so it is no constant to the JIT.")
        }
    }
}

fn explain_loop(obstacle: Obstacle) -> String {
    const CHECKED: &str = "checks its bounds each turn, and makes no vector flat";
    const SCALAR: &str = "is not vectorised";
    let (outcome, why) = match obstacle {
        Obstacle::Call => (CHECKED, "it calls a procedure that is not inlined"),
        Obstacle::Uncounted => (CHECKED, "it does not count by a fixed step up to a fixed bound"),
        Obstacle::LateExit => (CHECKED, "a turn may leave it after it has stored something"),
        Obstacle::Size => (SCALAR, "it does or allocates too much in a turn"),
        Obstacle::Branch => (SCALAR, "a turn takes one way or another"),
        Obstacle::Stride => {
            (SCALAR, "it does not step through the same vectors one element a turn")
        }
        Obstacle::NarrowElements => (SCALAR, "its elements have fewer than 64 bits"),
        Obstacle::Objects => (SCALAR, "what it stores may be an object"),
        Obstacle::Operation => (SCALAR, "one of its operations has no vector instruction"),
        Obstacle::Recurrence => (SCALAR, "a turn needs a result of the turn before"),
        Obstacle::FloatSum => {
            (SCALAR, "it gathers flonums, which another order would round differently")
        }
    };
    format!("This loop {outcome}: {why}.")
}

/// With no `top`, every finding is given.
pub fn reasons(view: &View, top: Option<usize>) -> String {
    let mut own: FxHashMap<Span, Duration> = FxHashMap::default();
    for (sample, &time) in &view.profile.samples {
        if let Some(&innermost) = sample.stack.first() {
            *own.entry(view.profile.procedures[innermost as usize].span).or_default() += time;
        }
    }
    let time = |finding: &Finding| {
        finding.within.iter().filter_map(|span| own.get(span).copied()).max().unwrap_or_default()
    };
    // The exits and the new compilations of warming up are over, and keep nothing slow.
    let most_at_stake = |finding: &Finding| match finding.reason {
        Reason::Exits { times, .. } => time(finding).min(EXIT.mul_f64(times as f64)),
        Reason::Recompiled { is_general: false, .. } => Duration::ZERO,
        _ => time(finding),
    };
    let matters = |it: &&Finding| top.is_none() || most_at_stake(it) > view.total / NEGLIGIBLE;
    let mut findings: Vec<&Finding> = view.profile.findings.iter().filter(matters).collect();
    findings.sort_by_cached_key(|&it| {
        (Reverse(time(it)), &it.reason, it.place.source.0, it.place.start)
    });

    // A global is named once, and any other sort of reason once a line.
    let mut said = FxHashSet::default();
    findings.retain(|finding| {
        let subject = match &finding.reason {
            Reason::AssignedGlobal(name) => name.to_string(),
            _ => view.line(finding.place),
        };
        said.insert((std::mem::discriminant(&finding.reason), subject))
    });
    if findings.is_empty() {
        return String::new();
    }
    let shown = top.map_or(findings.len(), |top| top.min(findings.len()));
    let mut text = "Why it stays slow\n".to_owned();
    for finding in &findings[..shown] {
        let place = view.sources.describe(finding.place).unwrap_or_default();
        let (line, why) = (view.text(finding.place), explain(&finding.reason));
        text += &format!("  {place}  {line}\n      {why}\n");
    }
    if shown < findings.len() {
        text += &format!("  and {} more, which --all shows\n", findings.len() - shown);
    }
    text
}
