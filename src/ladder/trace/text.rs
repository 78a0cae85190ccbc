//! Traces as lines of text: number, rule, state. A derivation grows upwards from its last line.

use super::{Entry, Text};
use crate::ladder::graph::Graph;

/// Deeper judgments are not indented further, but numbered.
const DEEPEST: usize = 30;

pub struct TextTrace {
    colour: bool,
    /// At each depth, whether a premise has been printed and its conclusion has not.
    open: Vec<bool>,
}

impl TextTrace {
    pub fn new(colour: bool) -> TextTrace {
        TextTrace { colour, open: Vec::new() }
    }

    pub fn lines(&mut self, entry: &Entry) -> String {
        let mut out = String::new();
        if entry.step == 0 {
            // The run before may have been cut in the middle of a derivation.
            self.open.clear();
        }
        let branches = entry.depth().map(|depth| self.branches(depth)).unwrap_or_default();
        for (index, line) in entry.state.lines().enumerate() {
            let (step, rule) =
                if index == 0 { (entry.step.to_string(), entry.rule) } else { Default::default() };
            out += &format!("{step:>4}  {rule:<12} {branches}{}\n", self.marked(&line));
        }
        out
    }

    fn marked(&self, text: &Text) -> String {
        match text.pieces() {
            [before, "", _] => before.to_string(),
            [before, mark, after] if self.colour => {
                format!("{before}\x1b[1;4;33m{mark}\x1b[0m{after}")
            }
            [before, mark, after] => format!("{before}«{mark}»{after}"),
        }
    }

    fn branches(&mut self, depth: usize) -> String {
        self.open.resize(depth + 1, false);
        let joins = std::mem::replace(&mut self.open[depth], true);
        if depth == 0 {
            return String::new();
        }
        let trunks =
            self.open[1..depth.min(DEEPEST)].iter().map(|open| if *open { "│ " } else { "  " });
        let number = if depth > DEEPEST { format!("[{depth}] ") } else { String::new() };
        trunks.chain([if joins { "├ " } else { "┌ " }, &number]).collect()
    }
}

/// Each term, and under it the steps that lead away.
pub fn graph(graph: &Graph) -> String {
    let mut out = String::new();
    for (number, node) in graph.nodes.iter().enumerate() {
        out += &format!("{number:>4}  {}\n", node.text);
        for (rule, to) in &node.edges {
            out += &format!("        {rule} → {to}\n");
        }
        out += if node.cut { "        … → terms that are left out\n" } else { "" };
        match &node.stuck {
            Some(fault) => out += &format!("        stuck: {fault}\n"),
            None if node.is_normal() => out += "        normal form\n",
            None => {}
        }
    }
    out
}
