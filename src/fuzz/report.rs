//! The sum of a campaign.
//!
//! Invariant: reports of shards that share no seed merge into the report of their union, in any
//! order. Shards that do share one are refused, since they would count a program twice.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::coverage::Coverage;

#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    /// What made the programs: a language, or a grammar.
    pub generator: String,
    /// The seeds that were tried, in order.
    pub seeds: Vec<Range<u64>>,
    pub programs: u64,
    pub disagreements: u64,
    pub discarded: u64,
    pub reached_jit: u64,
    /// By the clock, summed over shards.
    pub seconds: f64,
    /// By [`super::finding::Finding::group`].
    pub findings: BTreeMap<String, Vec<Saved>>,
    pub coverage: Coverage,
}

#[derive(Serialize, Deserialize)]
pub struct Saved {
    pub seed: u64,
    pub file: String,
    pub bytes: usize,
    pub lines: usize,
}

impl Report {
    pub fn add_seeds(&mut self, seeds: Range<u64>) -> Result<(), String> {
        if seeds.start > seeds.end {
            return Err(format!("the seeds {seeds:?} run backwards"));
        }
        let at = self.seeds.partition_point(|known| known.end <= seeds.start);
        if let Some(known) = self.seeds.get(at).filter(|known| known.start < seeds.end) {
            return Err(format!("two reports have seed {}", known.start.max(seeds.start)));
        }
        self.seeds.insert(at, seeds);
        self.seeds.dedup_by(|next, kept| {
            let touches = kept.end == next.start;
            kept.end = if touches { next.end } else { kept.end };
            touches
        });
        Ok(())
    }

    pub fn merge(&mut self, other: Report) -> Result<(), String> {
        if other.generator != self.generator {
            return Err(format!("it is of {}, not of {}", other.generator, self.generator));
        }
        other.seeds.into_iter().try_for_each(|seeds| self.add_seeds(seeds))?;
        self.programs = self.programs.saturating_add(other.programs);
        self.disagreements = self.disagreements.saturating_add(other.disagreements);
        self.discarded = self.discarded.saturating_add(other.discarded);
        self.reached_jit = self.reached_jit.saturating_add(other.reached_jit);
        self.seconds += other.seconds;
        for (group, saved) in other.findings {
            self.findings.entry(group).or_default().extend(saved);
        }
        self.coverage.merge(&other.coverage);
        Ok(())
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("its keys are strings") + "\n"
    }

    pub fn progress(&self) -> String {
        let share = |count| 100.0 * count as f64 / self.programs.max(1) as f64;
        format!(
            "{} programs, {:.0} a second: {} disagree, {:.1}% discarded, {:.1}% reached the JIT",
            self.programs,
            self.programs as f64 / self.seconds.max(0.001),
            self.disagreements,
            share(self.discarded),
            share(self.reached_jit),
        )
    }

    pub fn summary(&self) -> String {
        let seeds: Vec<String> = self.seeds.iter().map(|seeds| format!("{seeds:?}")).collect();
        let mut text =
            format!("{}, seeds {}\n{}\n", self.generator, seeds.join(" "), self.progress());
        for (group, saved) in &self.findings {
            let Some(best) = saved.iter().min_by_key(|saved| saved.bytes) else { continue };
            text += &format!("{} x {group}: {} ({} lines)\n", saved.len(), best.file, best.lines);
        }
        text + match self.disagreements {
            0 if self.programs > self.discarded => "All engines agree.\n",
            0 => "No program was compared.\n",
            _ => "",
        }
    }

    /// What the JIT has reached, and by name what it never has.
    pub fn gaps(&self) -> String {
        let line = |(topic, size, gaps): (&str, usize, Vec<&str>)| {
            let never = if gaps.is_empty() { "" } else { "; never " };
            format!("{topic}: {} of {size} reached{never}{}\n", size - gaps.len(), gaps.join(" "))
        };
        self.coverage.gaps().map(line).collect()
    }
}
