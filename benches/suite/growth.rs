//! Growth: each job at its own size and at ten times that. What start-up costs is taken off both,
//! since it would flatter the ratio.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cost::{Cost, cost, name};
use crate::{Filter, RESULTS, Result, kont, output_of};

/// Tenfold is the aim. Caches, and a heap that grows in steps, can double it; a quadratic cost
/// gives a hundredfold.
const TOO_STEEP: f64 = 25.0;
/// A smaller cost than these is mostly noise, and is not divided by.
const LEAST: Cost = Cost { seconds: 0.002, mebibytes: 1.0 };

/// A program takes its scale as an argument.
fn cost_of_program(file: &Path, scale: &str) -> Result<Cost> {
    cost(file, &[scale])
}

/// A generator takes its scale likewise, and prints the program to measure.
fn cost_of_source(generator: &Path, scale: &str) -> Result<Cost> {
    let file = PathBuf::from(format!("{RESULTS}/{}-{scale}.scm", name(generator)));
    fs::write(&file, output_of(kont().arg("run").arg(generator).arg(scale))?)?;
    cost(&file, &[])
}

pub fn measure(filter: &Filter) -> Result<()> {
    type Job = fn(&Path, &str) -> Result<Cost>;
    let mut jobs = Vec::new();
    for (folder, job) in
        [("benches/growth", cost_of_program as Job), ("benches/growth/sources", cost_of_source)]
    {
        jobs.extend(filter.files_in(folder)?.into_iter().map(|file| (file, job)));
    }
    if jobs.is_empty() {
        return Ok(());
    }

    let start_up = cost(Path::new("benches/start-up.scm"), &[])?;
    let beyond_start_up = |cost: Cost| Cost {
        seconds: (cost.seconds - start_up.seconds).max(LEAST.seconds),
        mebibytes: (cost.mebibytes - start_up.mebibytes).max(LEAST.mebibytes),
    };
    println!("Growth at ten times the size, beyond start-up");
    let (mut rows, mut misses) = (Vec::new(), Vec::new());
    for (file, job) in jobs {
        let name = name(&file);
        let (small, large) = match job(&file, "1").and_then(|small| Ok((small, job(&file, "10")?)))
        {
            Ok((small, large)) => (beyond_start_up(small), beyond_start_up(large)),
            Err(error) => {
                println!("  {name:16} {}", error.to_string().trim_end());
                misses.push(name);
                continue;
            }
        };
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        println!(
            "  {name:16} {:6.3} → {:6.3} s {time:5.1}×   {:6.1} → {:6.1} MiB {memory:5.1}×",
            small.seconds, large.seconds, small.mebibytes, large.mebibytes
        );
        rows.push(json!({
            "name": name,
            "seconds": [small.seconds, large.seconds],
            "mebibytes": [small.mebibytes, large.mebibytes],
        }));
        if time.max(memory) > TOO_STEEP {
            misses.push(name);
        }
    }
    fs::write(format!("{RESULTS}/growth.json"), serde_json::to_string_pretty(&rows)?)?;
    if misses.is_empty() {
        return Ok(());
    }
    Err(format!("failed, or grew over {TOO_STEEP}-fold: {}", misses.join(", ")).into())
}
