//! What a campaign has reached inside the JIT, and what it never has.

use std::collections::BTreeMap;

use kont_abi::instruction::Instr;
use kont_jit::Pass;
use serde::{Deserialize, Serialize};

use crate::library;
use crate::vm::{DEOPT_KINDS, Statistics};

/// For each topic, how many runs reached each of its names.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Coverage(BTreeMap<String, BTreeMap<String, u64>>);

const TOPICS: [&str; 4] = ["instructions", "primitives", "passes", "deoptimisations"];

/// All that there is to reach, for each topic.
fn universe() -> [Vec<&'static str>; TOPICS.len()] {
    // A call and its `Result` are compiled as one.
    let instructions = Instr::TABLE.iter().map(|row| row.0).filter(|&name| name != "Result");
    [
        instructions.collect(),
        library::primitives().map(|primitive| primitive.name).collect(),
        Pass::ALL.iter().map(|pass| pass.name()).collect(),
        DEOPT_KINDS.iter().map(|kind| kind.0).collect(),
    ]
}

impl Coverage {
    pub fn note(&mut self, statistics: &Statistics) {
        let kinds = DEOPT_KINDS.iter().zip(statistics.deopt_kinds);
        let reached: [Vec<&str>; TOPICS.len()] = [
            statistics.instructions.iter().copied().collect(),
            statistics.primitives.iter().copied().collect(),
            statistics.passes.keys().copied().collect(),
            kinds.filter(|it| it.1).map(|(kind, _)| kind.0).collect(),
        ];
        for (topic, names) in TOPICS.into_iter().zip(reached) {
            self.add(topic, names.into_iter().map(|name| (name, 1)));
        }
    }

    pub fn merge(&mut self, other: &Coverage) {
        for (topic, names) in &other.0 {
            self.add(topic, names.iter().map(|(name, &runs)| (&**name, runs)));
        }
    }

    fn add<'a>(&mut self, topic: &str, counts: impl Iterator<Item = (&'a str, u64)>) {
        let sums = self.0.entry(topic.to_owned()).or_default();
        for (name, runs) in counts {
            match sums.get_mut(name) {
                Some(sum) => *sum = sum.saturating_add(runs),
                None => _ = sums.insert(name.to_owned(), runs),
            }
        }
    }

    /// For each topic: its name, its size, and what no run has reached.
    pub fn gaps(&self) -> impl Iterator<Item = (&'static str, usize, Vec<&'static str>)> {
        TOPICS.into_iter().zip(universe()).map(|(topic, mut names)| {
            let size = names.len();
            names.retain(|&name| self.0.get(topic).is_none_or(|runs| !runs.contains_key(name)));
            (topic, size, names)
        })
    }
}
