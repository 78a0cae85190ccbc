//! Traces as JSON, one object a line.

use serde_json::{Map, Value, json};

use super::Entry;
use crate::ladder::graph::Graph;

pub fn entry(entry: &Entry, engine: &str) -> String {
    let parts = entry.state.parts().map(|(name, text)| (name.to_string(), json!(text.string)));
    let mut object = json!({
        "engine": engine,
        "step": entry.step,
        "rule": entry.rule,
        "state": entry.state.line().string,
        "parts": parts.collect::<Map<_, _>>(),
    });
    if let Some((_, text)) = entry.state.parts().find(|(_, text)| text.mark.is_some()) {
        object["redex"] = json!(text.pieces()[1]);
    }
    if let Some(depth) = entry.depth() {
        object["depth"] = json!(depth);
    }
    if let Some(place) = entry.place.known() {
        object["place"] = json!([place.start, place.end]);
    }
    format!("{object}\n")
}

/// One line for each term, with the rule by which it was first reached.
pub fn graph(graph: &Graph) -> String {
    let mut first_rules = vec![None; graph.nodes.len()];
    for (rule, to) in graph.nodes.iter().flat_map(|node| &node.edges).filter(|(_, to)| *to > 0) {
        first_rules[*to].get_or_insert(*rule);
    }
    let lines = graph.nodes.iter().zip(first_rules).enumerate().map(|(number, (node, rule))| {
        let next = node.edges.iter().map(|(rule, to)| json!({"rule": rule, "to": to}));
        let object = json!({
            "step": number,
            "rule": rule.unwrap_or(super::START),
            "state": node.text,
            "next": next.collect::<Value>(),
            "normal": node.is_normal(),
            "stuck": node.stuck.as_ref().map(|fault| fault.to_string()),
            "cut": node.cut,
        });
        format!("{object}\n")
    });
    lines.collect()
}
