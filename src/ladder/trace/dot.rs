//! Traces and reduction graphs for Graphviz: a chain of states, a derivation tree, or a graph.

use super::{Recording, Text};
use crate::ladder::graph::Graph;

/// In characters. Longer text is broken into lines.
const WIDTH: usize = 70;
const ROOM: usize = 1_000;

const STYLE: &str = r##"  node [shape=box, style=rounded, fontname="monospace", fontsize=11];
  edge [fontname="sans-serif", fontsize=10];
"##;

/// `text` inside one of Graphviz's HTML-like labels, of which `column` characters fill the line.
fn escape(text: &str, column: &mut usize) -> String {
    let mut out = String::new();
    for c in text.chars() {
        if *column >= WIDTH && (c == ' ' || *column >= WIDTH + 20) {
            out += "<br/>";
            *column = 0;
        }
        *column += 1;
        match c {
            // Graphviz expands `\N` and its kin even here.
            '\\' => out += "\\\\",
            '&' | '<' | '>' | '"' | '[' | ']' => out += &format!("&#{};", u32::from(c)),
            '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ if c.is_control() => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

fn label(lines: impl IntoIterator<Item = Text>) -> String {
    let lines = lines.into_iter().map(|line| {
        let column = &mut 0;
        match line.shortened(ROOM).pieces().map(|piece| escape(piece, column)) {
            [before, mark, _] if mark.is_empty() => before,
            [before, mark, after] => {
                format!(r##"{before}<font color="#b3261e">{mark}</font>{after}"##)
            }
        }
    });
    format!("label=<{}>", lines.collect::<Vec<_>>().join("<br/>"))
}

fn plain(text: &str) -> String {
    label([text.to_string().into()])
}

pub fn page(recordings: &[Recording]) -> String {
    let mut out = format!("digraph trace {{\n{STYLE}");
    for (number, recording) in recordings.iter().enumerate() {
        // No cluster: inside one, Graphviz would not keep premises in their order.
        out += "  {\n";
        let node = |index: usize| format!("m{number}_{index}");
        let derivation = recording.derivation();
        for (index, (entry, premises)) in derivation.iter().enumerate() {
            let lines = entry.state.lines().chain([format!("({})", entry.rule).into()]);
            out += &format!("    {} [{}, ordering=in];\n", node(index), label(lines));
            for premise in premises {
                out += &format!("    {} -> {};\n", node(*premise), node(index));
            }
        }
        let states = if derivation.is_empty() { &recording.entries[..] } else { &[] };
        for (index, entry) in states.iter().enumerate() {
            out += &format!("    {} [{}];\n", node(index), label(entry.state.lines()));
            if index > 0 {
                let rule = plain(&format!(" {}", entry.rule));
                out += &format!("    {} -> {} [{rule}];\n", node(index - 1), node(index));
            }
        }
        let end = derivation.len() + states.len();
        let caption = label([recording.engine.clone().into(), recording.last_words().into()]);
        out += &format!("    {} [{caption}, shape=plaintext];\n", node(end));
        if end > 0 {
            out += &format!(
                "    {} -> {} [style=dotted, arrowhead=none];\n",
                node(end - 1),
                node(end)
            );
        }
        out += "  }\n";
    }
    out + "}\n"
}

/// A normal form has a double border, and a term with steps left out a dashed one.
pub fn graph(graph: &Graph) -> String {
    let mut out = format!("digraph reductions {{\n{STYLE}");
    if let Some(notice) = graph.notice() {
        out += &format!("  {};\n", plain(&notice));
    }
    for (number, node) in graph.nodes.iter().enumerate() {
        let mut label = node.text.clone();
        let stuck = node.stuck.as_ref().inspect(|fault| label += &format!("   (stuck: {fault})"));
        let border = match (node.is_normal() && stuck.is_none(), node.cut) {
            (true, _) => ", peripheries=2",
            (_, true) => r#", style="rounded,dashed""#,
            _ => "",
        };
        out += &format!("  t{number} [{}{border}];\n", plain(&label));
        for (rule, to) in &node.edges {
            out += &format!("  t{number} -> t{to} [{}];\n", plain(&format!(" {rule}")));
        }
    }
    out + "}\n"
}
