//! The parallel forms on two workers against `map`, and the same for Guile's `par-map`.
//!
//! These are wall times, so the machine must be idle.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::json;

use crate::cost::name;
use crate::{Filter, RESULTS, Result, kont, peers};

const RUNS: usize = 5;
/// The least speed-up of each program. For the last two it is a slowdown of 1.2.
const TARGETS: [(&str, f64); 5] = [
    ("ray-tracer", 1.7),
    ("search", 1.7),
    ("large-tree", 1.7),
    ("tiny-tasks", 1.0 / 1.2),
    ("falling-back", 1.0 / 1.2),
];
/// The most that workers may multiply the memory of `large-tree` by.
const MOST_MEMORY: f64 = 1.3;
/// Guile runs once each way, and is given up after so many seconds.
const GUILE_PATIENCE: &str = "60";

/// What a program has printed, and the seconds that it gives on standard error, or else all of its own.
fn time(command: &mut Command) -> Result<(Vec<u8>, f64)> {
    let started = Instant::now();
    let output = command.output()?;
    let (whole, errors) = (started.elapsed(), String::from_utf8_lossy(&output.stderr));
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}\n{errors}", output.status).into());
    }
    let own = errors.lines().last().and_then(|line| line.parse().ok());
    Ok((output.stdout, own.unwrap_or(whole.as_secs_f64())))
}

/// The kibibytes of a process and its children, in which a shared page counts once in all.
fn memory_of(id: &str) -> u64 {
    let read = |file: &str| fs::read_to_string(format!("/proc/{id}/{file}")).unwrap_or_default();
    let (sums, children) = (read("smaps_rollup"), read(&format!("task/{id}/children")));
    let own = sums.lines().find_map(|line| line.strip_prefix("Pss:")?.strip_suffix("kB"));
    let own = own.and_then(|figure| figure.trim().parse().ok()).unwrap_or(0);
    own + children.split_whitespace().map(memory_of).sum::<u64>()
}

/// The peak of that in mebibytes. Looking slows the program, so this run is not timed.
fn peak_memory(command: &mut Command) -> Result<f64> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak = 0;
    while child.try_wait()?.is_none() {
        peak = peak.max(memory_of(&child.id().to_string()));
        thread::sleep(Duration::from_millis(10));
    }
    Ok(peak as f64 / 1024.0)
}

/// The program in order, or in parallel. The ray tracer has no other way than one job.
fn command(file: &Path, is_parallel: bool) -> Command {
    let mut command = kont();
    command.args(["run", "--jobs", if is_parallel { "2" } else { "1" }]).arg(file);
    match name(file).as_str() {
        "ray-tracer" => command.args(["/dev/stdout", "800"]),
        _ => command.arg(if is_parallel { "par-map" } else { "map" }),
    };
    command
}

/// The median seconds in order and in parallel, from runs that take turns, and what they print.
fn medians(file: &Path) -> Result<([f64; 2], Vec<u8>)> {
    let (mut times, mut answer) = ([Vec::new(), Vec::new()], None);
    for is_parallel in [false, true].repeat(RUNS) {
        let (output, seconds) = time(&mut command(file, is_parallel))?;
        if *answer.get_or_insert_with(|| output.clone()) != output {
            return Err(format!("{} prints something else in parallel", file.display()).into());
        }
        times[usize::from(is_parallel)].push(seconds);
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Ok((times.map(|times| times[RUNS / 2]), answer.unwrap_or_default()))
}

/// `peer` is the command for `kont bench`. There is no time if Guile fails or prints something else.
fn guile_seconds(peer: &str, file: &Path, mapper: &str, answer: &[u8]) -> Option<f64> {
    let words = shlex::split(peer.strip_prefix("guile=")?.strip_suffix("{}")?)?;
    let mut command = Command::new("timeout");
    command.arg(GUILE_PATIENCE).args(words).arg(fs::canonicalize(file).ok()?).arg(mapper);
    time(&mut command).ok().filter(|(output, _)| output == answer).map(|(_, seconds)| seconds)
}

pub fn measure(filter: &Filter) -> Result<()> {
    let mut files = filter.files_in("benches/parallel")?;
    if files.is_empty() {
        return Ok(());
    }
    files.insert(0, "examples/ray-tracer.scm".into());
    let guile = peers::guile()?;
    println!("\nParallel forms: the wall time in order and on two workers, and the speed-up");
    let (mut rows, mut misses) = (Vec::new(), Vec::new());
    for file in files {
        let (name, ([plain, parallel], answer)) = (name(&file), medians(&file)?);
        let [before, after] = [false, true].map(|it| peak_memory(&mut command(&file, it)));
        let (before, after, gain) = (before?, after?, plain / parallel);
        print!(
            "  {name:13} {plain:6.3} → {parallel:6.3} s {gain:5.2}×  {before:4.0} → {after:4.0} MiB"
        );
        let peer = guile.as_ref().filter(|_| file.starts_with("benches"));
        let theirs =
            peer.map(|peer| ["map", "par-map"].map(|it| guile_seconds(peer, &file, it, &answer)));
        match theirs {
            Some([Some(a), Some(b)]) => println!("   Guile {a:6.3} → {b:6.3} s {:5.2}×", a / b),
            Some(_) => println!("   Guile fails, or takes over {GUILE_PATIENCE} s"),
            None => println!(),
        }
        let is_slow = TARGETS.iter().any(|&(known, least)| known == name && gain < least);
        if is_slow || name == "large-tree" && after > MOST_MEMORY * before {
            misses.push(name.clone());
        }
        let (seconds, mebibytes) = ([plain, parallel], [before, after]);
        rows.push(
            json!({ "name": name, "seconds": seconds, "mebibytes": mebibytes, "guile": theirs }),
        );
    }
    fs::write(format!("{RESULTS}/parallel.json"), serde_json::to_string_pretty(&rows)?)?;
    if misses.is_empty() {
        return Ok(());
    }
    Err(format!("these miss their targets in parallel: {}", misses.join(", ")).into())
}
