//! A sweep as an SVG chart: a curve of times for each contender, and a band where one overtakes
//! the baseline, or the baseline it.
//!
//! The values stand at even distances, in the order given. Time is on a logarithmic axis.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::pen::{COLOURS, Drawn, GRID, HEADER, INK, MARGIN, Pen, text_width};
use super::report::{Report, Timing};
use super::sweep::{Lead, lead};
use crate::cli::columns::duration;

const LEFT: i32 = 84;
const MIN_WIDTH: i32 = 600;
const PLOT_HEIGHT: i32 = 320;
const BOTTOM: i32 = HEADER + PLOT_HEIGHT;
const LINE_HEIGHT: i32 = 18;

struct Axes {
    /// The distance between two values.
    step: i32,
    /// The powers of ten at the ends of the time axis.
    decades: (i32, i32),
}

impl Axes {
    fn x(&self, index: usize) -> i32 {
        LEFT + self.step / 2 + self.step * index as i32
    }

    fn y(&self, seconds: f64) -> i32 {
        let (lowest, highest) = self.decades;
        let share = (seconds.log10() - f64::from(lowest)) / f64::from(highest - lowest);
        BOTTOM - (share * f64::from(PLOT_HEIGHT)).round() as i32
    }
}

fn decades(report: &Report) -> (i32, i32) {
    let entries = report.programs.iter().flat_map(|program| &program.entries);
    let timings = || entries.clone().filter_map(|entry| entry.timing.as_ref());
    let lowest = timings().map(|it| it.min_seconds.log10().floor() as i32).min().unwrap_or(0);
    let highest = timings().map(|it| it.max_seconds.log10().ceil() as i32).max().unwrap_or(0);
    (lowest, highest.max(lowest + 1))
}

fn curve(pen: &Pen, axes: &Axes, points: &[(usize, &Timing)], colour: RGBColor) -> Drawn {
    let at = |&(index, timing): &(usize, &Timing)| (axes.x(index), axes.y(timing.median_seconds));
    pen.0.draw(&PathElement::new(
        points.iter().map(at).collect::<Vec<_>>(),
        colour.stroke_width(2),
    ))?;
    for point @ (_, timing) in points {
        let (x, y) = at(point);
        pen.line((x, axes.y(timing.min_seconds)), (x, axes.y(timing.max_seconds)), colour)?;
        pen.0.draw(&Circle::new((x, y), 4, colour.filled()))?;
    }
    Ok(())
}

pub fn paint(report: &Report, svg: &mut String) -> Drawn {
    let names: Vec<_> = report.programs[0].entries.iter().map(|it| it.name.as_str()).collect();
    let settings: Vec<_> = report.programs.iter().filter_map(|it| it.setting.as_ref()).collect();
    let widest = settings.iter().map(|it| text_width(&it.value)).max().unwrap_or_default();
    let count = settings.len() as i32;
    let axes = Axes { step: (MIN_WIDTH / count).max(widest + MARGIN), decades: decades(report) };
    let right = LEFT + axes.step * count;

    let pen = Pen::new(svg, right + MARGIN, BOTTOM + 2 * LINE_HEIGHT + MARGIN)?;
    let title = format!("{} of {}: lower is faster", report.clock.title(), report.programs[0].file);
    let method = format!("Median of {} whole runs; an upright line spans the runs.", report.runs);
    pen.header(&title, &method, &names)?;
    for decade in axes.decades.0..=axes.decades.1 {
        let seconds = 10_f64.powi(decade);
        pen.line((LEFT, axes.y(seconds)), (right, axes.y(seconds)), GRID)?;
        pen.text(&duration(seconds), (LEFT - 8, axes.y(seconds)), 14, HPos::Right)?;
    }
    for (index, setting) in settings.iter().enumerate() {
        pen.text(&setting.value, (axes.x(index), BOTTOM + LINE_HEIGHT), 14, HPos::Center)?;
    }
    pen.text(&settings[0].name, ((LEFT + right) / 2, BOTTOM + 2 * LINE_HEIGHT), 15, HPos::Center)?;

    let leads = (1..names.len()).filter_map(|at| lead(report, at)).filter(|lead| lead.from > 0);
    for (Lead { winner, loser, from }, row) in leads.zip(1..) {
        let (before, after) = (axes.x(from - 1), axes.x(from));
        pen.block((before, HEADER), (after, BOTTOM), INK.mix(0.07))?;
        let (x, side) =
            if 2 * from > settings.len() { (after, HPos::Right) } else { (before, HPos::Left) };
        let y = HEADER + row * LINE_HEIGHT;
        pen.text(&format!("{winner} overtakes {loser}"), (x, y), 15, side)?;
    }
    for (contender, &colour) in (0..names.len()).zip(COLOURS.iter().cycle()) {
        let timings = report.programs.iter().map(|it| it.entries[contender].timing.as_ref());
        let points: Vec<_> = timings.enumerate().filter_map(|(at, it)| Some((at, it?))).collect();
        curve(&pen, &axes, &points, colour)?;
    }
    pen.0.present()
}
