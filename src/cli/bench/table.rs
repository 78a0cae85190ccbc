//! The report as text or Markdown: a section for each program as it finishes, then a summary.

use super::measure::Fault;
use super::report::{Clock, Entry, Program, Report};
use super::sweep::{Lead, lead};
use crate::cli::columns::{duration, table};

/// A table whose first column names its rows, and what there is to say about it.
pub struct Section {
    title: String,
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
    notices: Vec<String>,
    conclusions: Vec<String>,
}

impl Section {
    pub fn text(&self) -> String {
        let headings: Vec<&str> = self.headings.iter().map(String::as_str).collect();
        let table = table(&headings, |at| at > 0, self.rows.iter().cloned());
        let notices = self.notices.iter().map(|it| format!("  ! {}\n", it.replace('\n', "\n    ")));
        let conclusions = self.conclusions.iter().map(|it| format!("  {it}\n"));
        format!("{}\n{table}{}", self.title, notices.chain(conclusions).collect::<String>())
    }

    pub fn markdown(&self) -> String {
        let is_used = |&at: &usize| self.rows.iter().any(|row| !row[at].is_empty());
        let columns: Vec<usize> = (0..self.headings.len()).filter(is_used).collect();
        let line = |cell: &dyn Fn(usize) -> String| {
            format!("| {} |\n", columns.iter().map(|&at| cell(at)).collect::<Vec<_>>().join(" | "))
        };
        let mut text = format!("### {}\n", escape(&self.title));
        if !self.rows.is_empty() {
            text += &format!("\n{}", line(&|at| escape(&self.headings[at])));
            text += &line(&|at| if at == 0 { "---" } else { "--:" }.to_owned());
            text.extend(self.rows.iter().map(|row| line(&|at| escape(&row[at]))));
        }
        let remarks = self.notices.iter().chain(&self.conclusions);
        text.extend(remarks.map(|remark| format!("\n{}\n", escape(remark))));
        text
    }
}

/// Keeps a name or a message from being read as Markdown.
fn escape(text: &str) -> String {
    let escaped = |character: char| match character {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '#' | '~' => {
            format!("\\{character}")
        }
        '\n' | '\r' => " ".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}

pub fn ratio(ratio: f64) -> String {
    match ratio {
        ..0.1 => format!("{ratio:.3}×"),
        ..10.0 => format!("{ratio:.2}×"),
        _ => format!("{ratio:.1}×"),
    }
}

fn cells(entry: &Entry, clock: Clock) -> Option<Vec<String>> {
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
        duration(timing.median_by(clock.other())),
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
        Some(Fault::Failed(why)) => Some(format!("{name} failed: {why}")),
        Some(Fault::Differs(how)) => Some(format!("{name} prints something else: {how}")),
        Some(Fault::TimedOut(limit)) => Some(format!("{name} was stopped after {limit} s")),
        None => entry.versus_baseline.as_ref()?.within_noise.then(|| {
            format!("noise drowns the difference between {name} and {baseline}; try more --runs")
        }),
    }
}

/// As "jit is 5.2 ± 0.1 times as fast as interp". `time_ratio` is the time of `name` over the
/// baseline's, and `spread` a share of that.
fn comparison(name: &str, baseline: &str, time_ratio: f64, spread: f64) -> String {
    let (faster, slower) = if time_ratio < 1.0 { (name, baseline) } else { (baseline, name) };
    let times = time_ratio.max(time_ratio.recip());
    let doubt = times * spread;
    let digits = if times < 2.0 || (f64::MIN_POSITIVE..0.05).contains(&doubt) { 2 } else { 1 };
    let doubt = if doubt > 0.0 { format!(" ± {doubt:.digits$}") } else { String::new() };
    format!("{faster} is {times:.digits$}{doubt} times as fast as {slower}")
}

fn strings<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).into()
}

pub fn program(program: &Program, clock: Clock) -> Section {
    let baseline = &program.entries[0].name;
    let conclusion = |entry: &Entry| {
        let versus = entry.versus_baseline.as_ref().filter(|versus| !versus.within_noise)?;
        let comparison = comparison(&entry.name, baseline, versus.time_ratio, versus.spread);
        Some(format!("{comparison}, by {}.", clock.title()))
    };
    let setting = program.setting.as_ref().map(|it| format!(", {it}")).unwrap_or_default();
    let (own, other) = (clock.title(), clock.other().title());
    Section {
        title: format!("{}{setting}", program.file),
        headings: strings([
            "", own, "spread", "ratio", other, "memory", "collect", "compile", "warm-up", "steady",
        ]),
        rows: program.entries.iter().filter_map(|entry| cells(entry, clock)).collect(),
        notices: program.entries.iter().filter_map(|entry| notice(entry, baseline)).collect(),
        conclusions: program.entries.iter().filter_map(conclusion).collect(),
    }
}

/// `None` where the section of one program says it all.
pub fn summary(report: &Report) -> Option<Section> {
    if report.is_sweep() {
        Some(sweep(report))
    } else {
        (report.programs.len() > 1 && !report.means.is_empty()).then(|| means(report))
    }
}

fn means(report: &Report) -> Section {
    let rows = report.means.iter().map(|mean| {
        let programs = format!("{} of {}", mean.programs, report.programs.len());
        vec![mean.name.clone(), ratio(mean.time_ratio), ratio(mean.memory_ratio), programs]
    });
    let conclusions = report.means.iter().map(|mean| {
        let comparison = comparison(&mean.name, &report.baseline, mean.time_ratio, mean.spread);
        format!("{comparison}, by the geometric mean of {}.", report.clock.title())
    });
    Section {
        title: format!("Geometric mean, relative to {}", report.baseline),
        headings: strings(["", report.clock.title(), "memory", "programs"]),
        rows: rows.collect(),
        notices: Vec::new(),
        conclusions: conclusions.collect(),
    }
}

fn sweep(report: &Report) -> Section {
    let setting = |at: usize| report.programs[at].setting.as_ref().expect("it is a sweep");
    let (parameter, contenders) = (&setting(0).name, &report.programs[0].entries);
    let rows = report.programs.iter().enumerate().map(|(at, program)| {
        let timings = program.entries.iter().map(|entry| entry.timing.as_ref());
        let times = timings.map(|it| it.map(|it| duration(it.median_seconds)).unwrap_or_default());
        [setting(at).value.clone()].into_iter().chain(times).collect()
    });
    let conclusions = (1..contenders.len()).map(|at| match lead(report, at) {
        Some(Lead { winner, loser, from: 0 }) => {
            format!("{winner} is ahead of {loser} from the start, at {}.", setting(0))
        }
        Some(Lead { winner, loser, from }) => {
            format!(
                "{winner} overtakes {loser} between {} and {}.",
                setting(from - 1),
                setting(from)
            )
        }
        None => {
            let (name, baseline) = (&contenders[at].name, &report.baseline);
            format!("Neither {name} nor {baseline} is seen to end ahead of the other.")
        }
    });
    let names = contenders.iter().map(|entry| &entry.name);
    Section {
        title: format!("{} by {parameter}", report.clock.title()),
        headings: [parameter].into_iter().chain(names).cloned().collect(),
        rows: rows.collect(),
        notices: Vec::new(),
        conclusions: conclusions.collect(),
    }
}
