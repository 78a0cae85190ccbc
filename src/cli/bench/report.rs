//! What the samples add up to. The tables, the charts and the JSON are views of a `Report`.
//!
//! Invariant: a program's entries stand in the contenders' order, so the first is the baseline.

use std::path::Path;

use serde::Serialize;

use super::measure::{Counters, Fault, Sample};
use super::statistics::{differ, geometric_mean, median};
use super::sweep::Setting;

#[derive(Clone, Copy, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Clock {
    /// User and system time of all threads, the compiler's included
    Cpu,
    /// The time that the user waits
    Wall,
}

impl Clock {
    pub fn title(self) -> &'static str {
        match self {
            Self::Cpu => "CPU time",
            Self::Wall => "wall time",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Cpu => Self::Wall,
            Self::Wall => Self::Cpu,
        }
    }

    /// At least the kernel's unit of account, so that it can be divided by.
    fn read(self, sample: &Sample) -> f64 {
        let seconds = match self {
            Self::Cpu => sample.cpu_seconds,
            Self::Wall => sample.wall_seconds,
        };
        seconds.max(1e-6)
    }
}

pub type Outcome = Result<Vec<Sample>, Fault>;

#[derive(Serialize)]
pub struct Report {
    pub clock: Clock,
    pub runs: u32,
    pub baseline: String,
    pub programs: Vec<Program>,
    pub means: Vec<Mean>,
}

#[derive(Serialize)]
pub struct Program {
    pub file: String,
    /// In a sweep.
    pub setting: Option<Setting>,
    pub entries: Vec<Entry>,
}

#[derive(Serialize)]
pub struct Entry {
    pub name: String,
    pub timing: Option<Timing>,
    pub fault: Option<Fault>,
    /// Absent when this contender or the baseline has no timing.
    pub versus_baseline: Option<Comparison>,
}

/// Medians over the runs, but for the extremes and the spread.
#[derive(Serialize)]
pub struct Timing {
    pub median_seconds: f64,
    pub min_seconds: f64,
    pub max_seconds: f64,
    /// Half the range, as a share of the median.
    pub spread: f64,
    pub peak_bytes: u64,
    #[serde(flatten)]
    pub counters: Counters,
    /// The wall time that remains after the warm-up.
    pub steady_seconds: Option<f64>,
    pub samples: Vec<Sample>,
}

#[derive(Serialize)]
pub struct Comparison {
    pub time_ratio: f64,
    /// The two spreads, added in quadrature.
    pub spread: f64,
    pub memory_ratio: f64,
    pub within_noise: bool,
}

/// One contender over the baseline, by geometric mean over the programs that both finished.
#[derive(Serialize)]
pub struct Mean {
    pub name: String,
    pub programs: usize,
    pub time_ratio: f64,
    /// What the spreads of the programs' ratios leave in their mean.
    pub spread: f64,
    pub memory_ratio: f64,
}

impl Timing {
    fn new(samples: Vec<Sample>, clock: Clock) -> Option<Self> {
        let middle = |of: fn(&Sample) -> Option<f64>| median(samples.iter().filter_map(of));
        let times = || samples.iter().map(|sample| clock.read(sample));
        let median_seconds = median(times())?;
        let (min_seconds, max_seconds) = (times().reduce(f64::min)?, times().reduce(f64::max)?);
        Some(Self {
            median_seconds,
            min_seconds,
            max_seconds,
            spread: (max_seconds - min_seconds) / 2.0 / median_seconds,
            peak_bytes: middle(|sample| Some(sample.peak_bytes as f64))? as u64,
            counters: Counters {
                compile_seconds: middle(|sample| sample.counters.compile_seconds),
                gc_seconds: middle(|sample| sample.counters.gc_seconds),
                warm_up_seconds: middle(|sample| sample.counters.warm_up_seconds),
            },
            steady_seconds: middle(|sample| {
                let warm_up = sample.counters.warm_up_seconds.filter(|&seconds| seconds > 0.0)?;
                Some(sample.wall_seconds - warm_up)
            }),
            samples,
        })
    }

    pub fn median_by(&self, clock: Clock) -> f64 {
        median(self.samples.iter().map(|sample| clock.read(sample))).expect("it has a sample")
    }

    fn versus(&self, baseline: &Self, clock: Clock) -> Comparison {
        let times = |of: &Self| of.samples.iter().map(|run| clock.read(run)).collect::<Vec<_>>();
        Comparison {
            time_ratio: self.median_seconds / baseline.median_seconds,
            spread: self.spread.hypot(baseline.spread),
            memory_ratio: self.peak_bytes as f64 / baseline.peak_bytes as f64,
            within_noise: !differ(&times(self), &times(baseline)),
        }
    }
}

impl Program {
    pub fn new(
        file: &Path,
        setting: Option<Setting>,
        outcomes: Vec<(&str, Outcome)>,
        clock: Clock,
    ) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for (name, outcome) in outcomes {
            let (timing, fault) = match outcome {
                Ok(samples) => (Timing::new(samples, clock), None),
                Err(fault) => (None, Some(fault)),
            };
            let baseline = entries.first().and_then(|first| first.timing.as_ref());
            let versus_baseline =
                timing.as_ref().zip(baseline).map(|(own, baseline)| own.versus(baseline, clock));
            entries.push(Entry { name: name.to_owned(), timing, fault, versus_baseline });
        }
        Self { file: file.display().to_string(), setting, entries }
    }
}

impl Report {
    /// There must be a program, and a contender.
    pub fn new(programs: Vec<Program>, clock: Clock, runs: u32) -> Self {
        let contenders = &programs[0].entries;
        let mean = |(at, entry): (usize, &Entry)| {
            let all = || programs.iter().filter_map(|it| it.entries[at].versus_baseline.as_ref());
            let (times, memories): (Vec<_>, Vec<_>) =
                all().map(|versus| (versus.time_ratio, versus.memory_ratio)).unzip();
            Some(Mean {
                name: entry.name.clone(),
                programs: times.len(),
                time_ratio: geometric_mean(&times)?,
                spread: all().map(|versus| versus.spread).fold(0.0, f64::hypot)
                    / times.len() as f64,
                memory_ratio: geometric_mean(&memories)?,
            })
        };
        let means = contenders.iter().enumerate().filter_map(mean).collect();
        Self { clock, runs, baseline: contenders[0].name.clone(), programs, means }
    }

    pub fn is_sweep(&self) -> bool {
        self.programs[0].setting.is_some()
    }

    pub fn any_fault(&self, wanted: impl Fn(&Fault) -> bool) -> bool {
        let entries = self.programs.iter().flat_map(|program| &program.entries);
        entries.filter_map(|entry| entry.fault.as_ref()).any(wanted)
    }
}
