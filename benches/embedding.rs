//! What crossing between Rust and Scheme costs, and whether memory stays level.
//!
//! Run it with `cargo bench --bench embedding`.

use std::time::{Duration, Instant};

use kont::{Engine, Result, Value, Vm};

const CALLS: u32 = 1_000_000;
const VMS: u32 = 10_000;
const EVALS: u32 = 1_000_000;

/// The best of five runs, for one of the `count` things that a run does.
fn time_each(count: u32, mut run: impl FnMut() -> Result<()>) -> Result<Duration> {
    let mut best = Duration::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        run()?;
        best = best.min(start.elapsed() / count);
    }
    Ok(best)
}

fn calls(engine: Engine) -> Result<()> {
    let mut vm = Vm::builder().engine(engine).build()?;
    let next: Value = vm.eval("(lambda (n) (+ n 1))")?;
    let inward = time_each(CALLS, || {
        let counted = (0..CALLS).try_fold(0, |n: u32, _| vm.call(&next, (n,)))?;
        assert_eq!(counted, CALLS);
        Ok(())
    })?;

    vm.register("next", |n: u32| Ok(n + 1))?;
    let count_to: Value = vm.eval("(lambda (end) (do ((n 0 (next n))) ((= n end) n)))")?;
    let outward = time_each(CALLS, || {
        assert_eq!(vm.call::<u32>(&count_to, (CALLS,))?, CALLS);
        Ok(())
    })?;
    println!("{engine:?}: Rust calls Scheme in {inward:?}, Scheme calls Rust in {outward:?}");
    Ok(())
}

/// Resident memory, address space and threads, as Linux reports them.
fn footprint() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let wanted = |line: &&str| ["VmRSS", "VmSize", "Threads"].iter().any(|it| line.starts_with(it));
    status.lines().filter(wanted).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Does a job `count` times, and gives the footprint after a tenth of them and after all.
fn repeat(title: &str, count: u32, mut job: impl FnMut(u32) -> Result<()>) -> Result<()> {
    let start = Instant::now();
    (0..count / 10).try_for_each(&mut job)?;
    let early = footprint();
    (count / 10..count).try_for_each(&mut job)?;
    println!("{title}: {:?}", start.elapsed() / count);
    println!("  after {}: {early}\n  after {count}: {}", count / 10, footprint());
    Ok(())
}

fn add(vm: &mut Vm, n: u32) -> Result<()> {
    assert_eq!(vm.eval::<u32>(&format!("(+ {n} 2)"))?, n + 2);
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    calls(Engine::Jit)?;
    calls(Engine::Interp)?;
    repeat("making a VM, evaluating a sum and dropping it", VMS, |n| add(&mut Vm::new()?, n))?;
    let mut vm = Vm::new()?;
    repeat("evaluating a new sum on one VM", EVALS, |n| add(&mut vm, n))
}
