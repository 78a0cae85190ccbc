//! What workers have done for the parallel forms, and why tasks have run in order instead.

use super::View;
use crate::machine::Machine;
use crate::runtime::{Conflict, ConflictKind};

fn explain(Conflict { kind, subject, .. }: &Conflict) -> String {
    let name = subject.trim_start_matches('%');
    match kind {
        ConflictKind::Store => "changes an object that existed before it".to_owned(),
        ConflictKind::Assignment if name.is_empty() => {
            "assigns a variable or a parameter that existed before it".to_owned()
        }
        ConflictKind::Assignment => format!("assigns the global `{name}`"),
        ConflictKind::Resource => "uses a port, or the like, that existed before it".to_owned(),
        ConflictKind::Primitive => format!("calls `{name}`, which reaches outside the heap"),
        ConflictKind::Identity => "is the first to hash an object by its identity".to_owned(),
        ConflictKind::Jump => "leaves by a continuation, or to a handler outside it".to_owned(),
        ConflictKind::Request => "calls `eval` or `load`, or stops for the debugger".to_owned(),
        ConflictKind::Error => "raises an error".to_owned(),
        ConflictKind::Limit => "outgrows a worker's share of the heap or the stack".to_owned(),
        ConflictKind::Result => format!("returns {name} that it has made"),
    }
}

pub fn reasons(view: &View, Machine { rounds, rt, .. }: &Machine) -> String {
    let plural = |count: u64, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let mut parts = Vec::new();
    if rounds.count > 0 {
        let (tasks, count) = (plural(rounds.tasks, "task"), plural(rounds.count, "round"));
        parts.push(format!("Workers ran {tasks} in {count}. The times above include theirs.\n"));
    }
    let mut text = String::new();
    for fallback in &rounds.fallbacks {
        let span = fallback.conflict.place;
        let place = view.sources.describe(span).unwrap_or_default();
        let near = if fallback.is_approximate { "Here or in what this calls, a" } else { "A" };
        let (why, times) = (explain(&fallback.conflict), plural(fallback.times, "round"));
        text += &format!(
            "  {place}  {}\n      {near} task {why}. That ended {times}.\n",
            view.text(span)
        );
    }
    if rt.schedule.has_met_fixed_vectors.get() {
        text +=
            "  Once the program had given C a callback or locked a vector, it had no workers.\n";
    }
    if !text.is_empty() {
        parts.push(format!("Why tasks ran in order\n{text}"));
    }
    parts.join("\n")
}
