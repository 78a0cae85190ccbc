//! The report as text: a table for each program as it finishes, then the means.

use super::measure::Fault;
use super::report::{Clock, Entry, Program, Report};
use crate::cli::columns::{duration, table};

pub fn ratio(ratio: f64) -> String {
    match ratio {
        ..0.1 => format!("{ratio:.3}×"),
        ..10.0 => format!("{ratio:.2}×"),
        _ => format!("{ratio:.1}×"),
    }
}

fn cells(entry: &Entry) -> Option<Vec<String>> {
    let timing = entry.timing.as_ref()?;
    let optional = |seconds: Option<f64>| {
        seconds.filter(|&seconds| seconds > 0.0).map(duration).unwrap_or_default()
    };
    let versus = entry.versus_baseline.as_ref();
    Some(vec![
        entry.name.clone(),
        duration(timing.median_seconds),
        if timing.samples.len() > 1 {
            format!("±{:.1}%", timing.spread * 100.0)
        } else {
            String::new()
        },
        versus.map(|versus| ratio(versus.time_ratio)).unwrap_or_default(),
        format!("{:.1} MiB", timing.peak_bytes as f64 / f64::from(1 << 20)),
        optional(timing.counters.gc_seconds),
        optional(timing.counters.compile_seconds),
        optional(timing.counters.warm_up_seconds),
        optional(timing.steady_seconds),
    ])
}

fn notice(entry: &Entry, baseline: &str) -> Option<String> {
    let name = &entry.name;
    match &entry.fault {
        Some(Fault::Failed(why)) => Some(format!("{name} failed: {}", why.replace('\n', "\n    "))),
        Some(Fault::Differs(how)) => Some(format!("{name} prints something else: {how}")),
        Some(Fault::TimedOut(limit)) => Some(format!("{name} was stopped after {limit} s")),
        None => entry.versus_baseline.as_ref()?.within_noise.then(|| {
            format!("noise drowns the difference between {name} and {baseline}; try more --runs")
        }),
    }
}

pub fn program(program: &Program, clock: Clock) -> String {
    let headings =
        ["", clock.title(), "spread", "ratio", "memory", "collect", "compile", "warm-up", "steady"];
    let table = table(&headings, |at| at > 0, program.entries.iter().filter_map(cells));
    let baseline = &program.entries[0].name;
    let notices = program.entries.iter().filter_map(|entry| notice(entry, baseline));
    let notices: String = notices.map(|notice| format!("  ! {notice}\n")).collect();
    format!("{}\n{table}{notices}\n", program.file)
}

pub fn means(report: &Report) -> String {
    if report.programs.len() < 2 || report.means.is_empty() {
        return String::new();
    }
    let rows = report.means.iter().map(|mean| {
        let programs = format!("{} of {}", mean.programs, report.programs.len());
        vec![mean.name.clone(), ratio(mean.time_ratio), ratio(mean.memory_ratio), programs]
    });
    let table = table(&["", report.clock.title(), "memory", "programs"], |at| at > 0, rows);
    format!("Geometric mean, relative to {}\n{table}", report.baseline)
}
