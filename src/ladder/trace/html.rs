//! The stepper: one self-contained HTML file, made of those in `page/` and the runs as JSON.
//!
//! The page's script only ever puts that data into text nodes. Ranges in it count bytes of UTF-8.

use std::ops::Range;

use serde_json::{Value, json};

use super::change::changes;
use super::{Entry, Recording, align};
use crate::ladder::graph::Graph;
use crate::ladder::language::Language;

const SCRIPT: [&str; 5] = [
    include_str!("page/text.js"),
    include_str!("page/layout.js"),
    include_str!("page/tree.js"),
    include_str!("page/graph.js"),
    include_str!("page/stepper.js"),
];

/// What a page shows besides the runs.
pub struct Subject<'a> {
    pub title: &'a str,
    pub source: &'a str,
    /// `None` for Scheme.
    pub language: Option<Language>,
    pub graph: Option<&'a Graph>,
}

pub fn page(subject: &Subject, recordings: &[Recording]) -> String {
    let machines = recordings.iter().zip(align::points(recordings));
    let data = json!({
        "title": subject.title,
        "source": subject.source,
        "language": subject.language.map_or("scheme", Language::name),
        "machines": machines.map(|(it, points)| machine(it, &points)).collect::<Value>(),
        "graph": subject.graph.map(graph),
    });
    let (frame, style) = (include_str!("page/page.html"), include_str!("page/page.css"));
    assemble(frame, style, &SCRIPT, &data.to_string())
}

/// A page that needs no other file, from a `frame` with a marker for each of the other parts.
pub fn assemble(frame: &str, style: &str, scripts: &[&str], json: &str) -> String {
    // The data goes in last, so that nothing in it is taken for a marker. With no `<` in it, it
    // cannot end its element or open a comment.
    frame.replacen("@STYLE@", style, 1).replacen("@SCRIPT@", &scripts.join("\n"), 1).replacen(
        "@DATA@",
        &json.replace('<', "\\u003c"),
        1,
    )
}

fn range(range: &Range<usize>) -> Value {
    json!([range.start, range.end])
}

fn machine(recording: &Recording, points: &[Option<usize>]) -> Value {
    let earlier = [None].into_iter().chain(recording.entries.iter().map(Some));
    let steps = recording.entries.iter().zip(earlier).zip(points);
    let mut steps: Vec<_> =
        steps.map(|((entry, earlier), point)| step(entry, earlier, *point)).collect();
    // The judgments follow the first entry, which is their goal.
    for (step, (_, premises)) in steps.iter_mut().skip(1).zip(recording.derivation()) {
        step["premises"] = premises.iter().map(|premise| premise + 1).collect();
    }
    json!({
        "engine": recording.engine,
        "steps": steps,
        "ending": recording.last_words(),
        "cut": recording.cut.is_some(),
    })
}

fn step(entry: &Entry, earlier: Option<&Entry>, point: Option<usize>) -> Value {
    let earlier = earlier.filter(|_| entry.inference.is_none() && entry.rule != super::START);
    let changes = earlier.map(|earlier| changes(&earlier.state, &entry.state)).unwrap_or_default();
    let parts = entry.state.parts().enumerate().map(|(number, (name, text))| {
        let mut part = json!({"name": name, "text": text.string});
        if text.items.len() > 1 {
            part["items"] = text.items.iter().map(|item| item.start).collect();
        }
        if let Some(redex) = &text.mark {
            part["redex"] = range(redex);
        }
        if let Some(Some([taken, left])) = changes.get(number) {
            (part["taken"], part["left"]) = (range(taken), range(left));
        }
        part
    });
    json!({
        "rule": entry.rule,
        "place": entry.place.known().map(|place| [place.start, place.end]),
        "point": point,
        "registers": entry.state.registers.len(),
        "parts": parts.collect::<Value>(),
    })
}

fn graph(graph: &Graph) -> Value {
    let nodes = graph.nodes.iter().map(|node| {
        let stuck = node.stuck.as_ref().map(ToString::to_string);
        json!({"text": node.text, "edges": node.edges, "cut": node.cut, "stuck": stuck})
    });
    json!({"nodes": nodes.collect::<Value>(), "notice": graph.notice()})
}
