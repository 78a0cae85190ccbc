//! Cliffs: each job as it is, and with one ordinary twist that should cost little.

use std::fs;

use serde_json::json;

use crate::cost::{cost, name};
use crate::{Filter, RESULTS, Result};

/// The most that a twist may multiply the time by.
const TOO_STEEP: f64 = 2.0;

pub fn measure(filter: &Filter) -> Result<()> {
    let files = filter.files_in("benches/cliffs")?;
    if files.is_empty() {
        return Ok(());
    }
    println!("Cliffs: the time without the twist, and with it");
    let (mut rows, mut misses) = (Vec::new(), Vec::new());
    for file in files {
        let (plain, twisted) = (cost(&file, &[])?.seconds, cost(&file, &["twist"])?.seconds);
        let (name, ratio) = (name(&file), twisted / plain);
        println!("  {name:20} {plain:6.3} → {twisted:6.3} s {ratio:5.1}×");
        rows.push(json!({ "name": name, "seconds": [plain, twisted] }));
        if ratio > TOO_STEEP {
            misses.push(name);
        }
    }
    fs::write(format!("{RESULTS}/cliffs.json"), serde_json::to_string_pretty(&rows)?)?;
    if misses.is_empty() {
        return Ok(());
    }
    Err(format!("a twist costs over {TOO_STEEP} times the time: {}", misses.join(", ")).into())
}
