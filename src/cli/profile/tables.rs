//! The samples as text: summed by kind of work, by procedure, by primitive and by line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::View;
use crate::cli::columns::{duration, table};
use crate::machine::Machine;
use crate::vm::Work;

/// The kinds of work. A procedure has a share of the first [`OWN_KINDS`].
const KINDS: [&str; 6] =
    ["compiled", "interpreted", "primitives", "collector", "compiler", "expander"];
const OWN_KINDS: usize = 4;

fn kind(work: Work) -> usize {
    match work {
        Work::Compiled => 0,
        Work::Interpreted => 1,
        Work::Primitive(_) => 2,
        Work::Collector => 3,
        Work::Compiler => 4,
        Work::Expander => 5,
    }
}

/// The `top` entries that take the most time.
fn longest<T>(all: impl IntoIterator<Item = T>, top: usize, time: fn(&T) -> Duration) -> Vec<T> {
    let mut all: Vec<T> = all.into_iter().filter(|entry| !time(entry).is_zero()).collect();
    all.sort_by_key(|entry| Reverse(time(entry)));
    all.truncate(top);
    all
}

pub fn overview(view: &View, machine: &Machine) -> String {
    /// Below this, one sample moves a share by a point or more.
    const SHORT: Duration = Duration::from_millis(100);
    let mut times = [Duration::ZERO; KINDS.len()];
    view.profile.samples.iter().for_each(|(sample, &time)| times[kind(sample.work)] += time);
    let (jit, heap) = (machine.backend.statistics(), machine.rt.statistics());
    let note = |name: &str| match name {
        "collector" => format!(
            "{} minor, {} major; {:.0} MiB allocated",
            heap.minor_collections,
            heap.major_collections,
            heap.allocated_bytes as f64 / f64::from(1 << 20)
        ),
        "compiler" => format!(
            "{} compiled, in {} on all threads",
            jit.compiled_functions,
            duration(jit.compile_seconds)
        ),
        _ => String::new(),
    };
    // What the compiler does on its own thread is in no sample.
    let is_shown = |&(name, time): &(&str, Duration)| {
        !time.is_zero() || name == "compiler" && jit.compiled_functions > 0
    };
    let rows = KINDS.into_iter().zip(times).filter(is_shown);
    let rows = rows.map(|(name, time)| vec![view.percent(time), name.to_owned(), note(name)]);
    let warning =
        if view.total < SHORT { ", which is too short for the shares to mean much" } else { "" };
    let total = duration(view.total.as_secs_f64());
    format!("Sampled {total}{warning}.\n\n{}", table(&["time", "work", ""], |at| at == 0, rows))
}

pub fn procedures(view: &View, top: usize) -> String {
    #[derive(Clone, Default)]
    struct Times {
        own: [Duration; OWN_KINDS],
        with_callees: Duration,
    }
    let mut times = vec![Times::default(); view.profile.procedures.len()];
    for (sample, &time) in &view.profile.samples {
        if let Some(&innermost) = sample.stack.first() {
            times[innermost as usize].own[kind(sample.work)] += time;
        }
        for &procedure in BTreeSet::from_iter(&sample.stack) {
            times[procedure as usize].with_callees += time;
        }
    }
    let all = view.profile.procedures.iter().zip(times);
    let rows = longest(all, top, |(_, times)| times.own.iter().sum()).into_iter();
    let rows = rows.map(|(procedure, Times { own, with_callees })| {
        let figures = [own.iter().sum()].into_iter().chain(own).chain([with_callees]);
        let words = [procedure.name.to_string(), view.line(procedure.span)];
        figures.map(|time| view.percent(time)).chain(words).collect()
    });
    let headings = [&["own"], &KINDS[..OWN_KINDS], &["with callees", "procedure", ""]].concat();
    table(&headings, |at| at < OWN_KINDS + 2, rows)
}

pub fn primitives(view: &View, top: usize) -> String {
    let mut times: BTreeMap<&str, Duration> = BTreeMap::new();
    for (sample, &time) in &view.profile.samples {
        if let Work::Primitive(name) = sample.work {
            *times.entry(name).or_default() += time;
        }
    }
    let rows = longest(times, top, |entry| entry.1).into_iter();
    let rows = rows.map(|(name, time)| vec![view.percent(time), name.to_owned()]);
    table(&["time", "primitive"], |at| at == 0, rows)
}

pub fn lines(view: &View, top: usize) -> String {
    let mut times = BTreeMap::new();
    for (sample, &time) in &view.profile.samples {
        if let Some(span) = sample.place {
            times.entry(view.line(span)).or_insert((span, Duration::ZERO)).1 += time;
        }
    }
    let rows = longest(times, top, |(_, (_, time))| *time).into_iter();
    let rows = rows.map(|(line, (span, time))| vec![view.percent(time), line, view.text(span)]);
    table(&["time", "line", ""], |at| at == 0, rows)
}
