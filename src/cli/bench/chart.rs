//! The report as an SVG chart: for each program, a bar for each contender's ratio to the baseline.
//!
//! The axis is logarithmic and the bars start at 1, so twice as fast and twice as slow are equally
//! long, in opposite directions.

use std::io;
use std::path::Path;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::curves;
use super::measure::Fault;
use super::pen::{BAND, COLOURS, Drawn, GRID, HEADER, INK, MARGIN, Pen, text_width};
use super::report::{Entry, Program, Report};
use super::table::ratio;
use crate::cli::columns::duration;

const PLOT_WIDTH: i32 = 520;
/// On each side of the plot, for the figure at the end of the longest bar.
const FIGURE_ROOM: i32 = 56;
const BAR: i32 = 14;
const GAP: i32 = 10;

struct Group {
    title: String,
    /// The baseline's own time.
    subtitle: String,
    bars: Vec<Bar>,
}

enum Bar {
    Ratio { middle: f64, range: Option<(f64, f64)>, within_noise: bool },
    Absent(&'static str),
}

fn bar(entry: &Entry) -> Bar {
    match (&entry.timing, &entry.versus_baseline, &entry.fault) {
        (Some(timing), Some(versus), _) => {
            let scale = versus.time_ratio / timing.median_seconds;
            Bar::Ratio {
                middle: versus.time_ratio,
                range: Some((timing.min_seconds * scale, timing.max_seconds * scale)),
                within_noise: versus.within_noise,
            }
        }
        (.., Some(Fault::Failed(_))) => Bar::Absent("failed"),
        (.., Some(Fault::Differs(_))) => Bar::Absent("other output"),
        (.., Some(Fault::TimedOut(_))) => Bar::Absent("timed out"),
        (.., None) => Bar::Absent("no baseline"),
    }
}

fn group(program: &Program) -> Group {
    let stem = Path::new(&program.file).file_stem().unwrap_or_default();
    let baseline = program.entries[0].timing.as_ref();
    Group {
        title: stem.display().to_string(),
        subtitle: baseline.map(|timing| duration(timing.median_seconds)).unwrap_or_default(),
        bars: program.entries[1..].iter().map(bar).collect(),
    }
}

fn means(report: &Report, names: &[&str]) -> Group {
    let bar = |name: &&str| match report.means.iter().find(|mean| mean.name == *name) {
        Some(mean) => Bar::Ratio { middle: mean.time_ratio, range: None, within_noise: false },
        None => Bar::Absent("no results"),
    };
    Group {
        title: "Geometric mean".to_owned(),
        subtitle: String::new(),
        bars: names.iter().map(bar).collect(),
    }
}

/// The powers of two at the ends of an axis that holds every bar.
fn octaves(groups: &[Group]) -> (i32, i32) {
    let ends = groups.iter().flat_map(|group| &group.bars).filter_map(|bar| match *bar {
        Bar::Ratio { middle, range, .. } => Some(range.unwrap_or((middle, middle))),
        Bar::Absent(_) => None,
    });
    ends.fold((-1, 1), |(lowest, highest), (low, high)| {
        (lowest.min(low.log2().floor() as i32), highest.max(high.log2().ceil() as i32))
    })
}

struct Canvas<'a> {
    pen: Pen<'a>,
    /// Where the titles end, and the plot with its figures begins.
    left: i32,
    octaves: (i32, i32),
}

impl Canvas<'_> {
    fn x(&self, ratio: f64) -> i32 {
        let (lowest, highest) = self.octaves;
        let share = (ratio.log2() - f64::from(lowest)) / f64::from(highest - lowest);
        self.left + FIGURE_ROOM + (share * f64::from(PLOT_WIDTH)).round() as i32
    }

    fn header(&self, report: &Report, names: &[&str]) -> Drawn {
        let title =
            format!("{} relative to {}: left is faster", report.clock.title(), report.baseline);
        let method = format!(
            "Median of {} runs; a line spans the runs, and a pale bar is within the noise.",
            report.runs
        );
        self.pen.header(&title, &method, names)?;
        self.pen.text(&report.baseline, (self.left, HEADER - 10), 14, HPos::Right)
    }

    fn axis(&self, bottom: i32) -> Drawn {
        let (lowest, highest) = self.octaves;
        let stride = 1 + (highest - lowest) / 13;
        for octave in (lowest..=highest).filter(|octave| octave % stride == 0) {
            let x = self.x(f64::from(octave).exp2());
            self.pen.line((x, HEADER), (x, bottom), if octave == 0 { INK } else { GRID })?;
            let power = f64::from(octave.abs()).exp2();
            let label = if octave < 0 { format!("1/{power}") } else { format!("{power}×") };
            self.pen.text(&label, (x, HEADER - 10), 14, HPos::Center)?;
            self.pen.text(&label, (x, bottom + 12), 14, HPos::Center)?;
        }
        Ok(())
    }

    fn bar(&self, bar: &Bar, top: i32, colour: RGBColor) -> Drawn {
        let (origin, y) = (self.x(1.0), top + BAR / 2);
        let (middle, range, within_noise) = match *bar {
            Bar::Ratio { middle, range, within_noise } => (middle, range, within_noise),
            Bar::Absent(why) => {
                self.pen.block((origin + 3, y - 3), (origin + 9, y + 3), colour)?;
                return self.pen.text(why, (origin + 13, y), 13, HPos::Left);
            }
        };
        let (end, shade) = (self.x(middle), colour.mix(if within_noise { 0.35 } else { 1.0 }));
        self.pen.block((origin.min(end), top + 1), (origin.max(end), top + BAR - 1), shade)?;
        let (low, high) = range.unwrap_or((middle, middle));
        self.pen.line((self.x(low), y), (self.x(high), y), INK)?;
        if middle < 1.0 {
            self.pen.text(&ratio(middle), (self.x(low) - 5, y), 13, HPos::Right)
        } else {
            self.pen.text(&ratio(middle), (self.x(high) + 5, y), 13, HPos::Left)
        }
    }
}

fn paint(report: &Report, svg: &mut String) -> Drawn {
    let names: Vec<_> = report.programs[0].entries[1..].iter().map(|e| e.name.as_str()).collect();
    let mut groups: Vec<_> = report.programs.iter().map(group).collect();
    if groups.len() > 1 {
        groups.push(means(report, &names));
    }
    let titles = groups.iter().map(|group| text_width(&group.title)).max().unwrap_or_default();
    let left = MARGIN + titles + text_width(" 1000.00 s");
    let width = left + PLOT_WIDTH + 2 * FIGURE_ROOM;
    let row = BAR * names.len().max(1) as i32 + GAP;
    let bottom = HEADER + row * groups.len() as i32;
    let tops = || (HEADER..bottom).step_by(row as usize);

    let pen = Pen::new(svg, width, bottom + 2 * MARGIN)?;
    let canvas = Canvas { pen, left, octaves: octaves(&groups) };
    canvas.header(report, &names)?;
    for top in tops().step_by(2) {
        canvas.pen.block((0, top), (width, top + row), BAND)?;
    }
    canvas.axis(bottom)?;
    for (group, top) in groups.iter().zip(tops()) {
        canvas.pen.text(&group.title, (MARGIN, top + row / 2), 15, HPos::Left)?;
        canvas.pen.text(&group.subtitle, (left, top + row / 2), 14, HPos::Right)?;
        for ((bar, &colour), at) in group.bars.iter().zip(COLOURS.iter().cycle()).zip(0..) {
            canvas.bar(bar, top + GAP / 2 + at * BAR, colour)?;
        }
    }
    canvas.pen.0.present()
}

pub fn draw(report: &Report) -> io::Result<String> {
    let mut svg = String::new();
    let paint = if report.is_sweep() { curves::paint } else { paint };
    paint(report, &mut svg).map_err(io::Error::other)?;
    Ok(svg)
}
