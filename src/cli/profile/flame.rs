//! The flame graph: a bar for each call, as wide as its time, with its callees hanging below it.

use std::time::Duration;

use super::stacks::{Frame, Sort, Stacks};
use crate::cli::columns::duration;

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 12.0;
const HEADER: f64 = 62.0;
const ROW: f64 = 19.0;
/// Of the monospaced font, at its size of 12.
const CHARACTER_WIDTH: f64 = 7.3;
/// A narrower bar is left out, with its callees.
const MIN_BAR: f64 = 0.5;

/// Tints of Okabe and Ito's colours, which stay apart for colour-blind readers.
const LEGEND: [(Sort, &str, &str); 6] = [
    (Sort::Procedure, "#f3c566", "your procedure"),
    (Sort::Bundled, "#f6ef9a", "bundled procedure"),
    (Sort::Interpreted, "#9ad2f2", "interpreted"),
    (Sort::Primitive, "#7fceb9", "primitive"),
    (Sort::Collector, "#e0afca", "collector"),
    (Sort::Other, "#d4d4d4", "other"),
];

#[derive(Debug, PartialEq)]
struct Bar<'a> {
    label: &'a str,
    colour: &'static str,
    depth: usize,
    start: Duration,
    time: Duration,
}

/// Lays the stacks end to end, and joins the frames that neighbours share.
fn bars(stacks: &Stacks) -> Vec<Bar<'_>> {
    let (mut bars, mut open) = (Vec::<Bar>::new(), Vec::new());
    let (mut previous, mut start): (&[Frame], _) = (&[], Duration::ZERO);
    for (frames, &time) in stacks {
        open.truncate(frames.iter().zip(previous).take_while(|(a, b)| a == b).count());
        for (depth, Frame { label, sort }) in frames.iter().enumerate().skip(open.len()) {
            let (_, colour, _) = LEGEND.iter().find(|it| it.0 == *sort).expect("each has one");
            open.push(bars.len());
            bars.push(Bar { label, colour, depth, start, time: Duration::ZERO });
        }
        open.iter().for_each(|&at| bars[at].time += time);
        (previous, start) = (frames, start + time);
    }
    bars
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// As much of a label as fits. The place goes first, and then the end of the name.
fn fitted(label: &str, width: f64) -> String {
    let room = ((width - 6.0) / CHARACTER_WIDTH) as usize;
    let name = label.rsplit_once(" (").or(label.rsplit_once(" [")).map_or(label, |it| it.0);
    match [label, name].into_iter().find(|text| text.chars().count() <= room) {
        Some(text) => text.to_owned(),
        None if room < 3 => String::new(),
        None => name.chars().take(room - 1).chain(['…']).collect(),
    }
}

pub fn draw(title: &str, stacks: &Stacks) -> String {
    let total: Duration = stacks.values().sum();
    let scale = |time: Duration| (WIDTH - 2.0 * MARGIN) * time.div_duration_f64(total);
    let mut bars = bars(stacks);
    bars.retain(|bar| scale(bar.time) >= MIN_BAR);
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let height = HEADER + ROW * rows as f64 + MARGIN;

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         viewBox='0 0 {WIDTH} {height}' font-family='monospace' font-size='12' fill='#222'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='{MARGIN}' y='24' font-size='15'>{}: {}</text>\n",
        escape(title),
        duration(total.as_secs_f64())
    );
    let mut x = MARGIN;
    for (_, colour, name) in LEGEND {
        svg += &format!("<rect x='{x:.1}' y='37' width='12' height='12' fill='{colour}'/>");
        svg += &format!("<text x='{:.1}' y='47'>{name}</text>\n", x + 17.0);
        x += 40.0 + CHARACTER_WIDTH * name.len() as f64;
    }
    for Bar { label, colour, depth, start, time } in bars {
        let (x, y, width) = (MARGIN + scale(start), HEADER + ROW * depth as f64, scale(time));
        svg += &format!(
            "<g><title>{}: {}, {:.1}%</title><rect x='{x:.1}' y='{y}' width='{width:.1}' \
             height='{ROW}' fill='{colour}' stroke='white' stroke-width='0.7'/>\
             <text x='{:.1}' y='{}'>{}</text></g>\n",
            escape(label),
            duration(time.as_secs_f64()),
            100.0 * time.div_duration_f64(total),
            x + 3.0,
            y + 13.5,
            escape(&fitted(label, width)),
        );
    }
    svg + "</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stacks(stacks: &[(&str, u64)]) -> Stacks {
        let frame = |label: &str| Frame { label: label.to_owned(), sort: Sort::Procedure };
        let stack = |&(labels, seconds): &(&str, u64)| {
            (labels.split(' ').map(frame).collect(), Duration::from_secs(seconds))
        };
        stacks.iter().map(stack).collect()
    }

    #[test]
    fn a_caller_spans_its_callees() {
        let stacks = stacks(&[("a c", 4), ("d b", 8), ("a", 1), ("a b", 2)]);
        let bars = bars(&stacks);
        let bars =
            bars.iter().map(|it| (it.label, it.depth, it.start.as_secs(), it.time.as_secs()));
        assert_eq!(
            bars.collect::<Vec<_>>(),
            [("a", 0, 0, 7), ("b", 1, 1, 2), ("c", 1, 3, 4), ("d", 0, 7, 8), ("b", 1, 7, 8)]
        );
    }

    #[test]
    fn labels_are_escaped_and_cut_to_their_bars() {
        let svg = draw("a&b", &stacks(&[("string<?", 1)]));
        assert!(svg.contains(">a&amp;b: 1.00 s<") && svg.contains(">string&lt;?</text>"), "{svg}");
        let labels = [200.0, 80.0, 40.0, 20.0].map(|width| fitted("solve-all (a.scm:1)", width));
        assert_eq!(labels, ["solve-all (a.scm:1)", "solve-all", "sol…", ""]);
    }
}
