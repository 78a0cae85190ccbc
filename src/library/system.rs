//! Clocks, the collector and the command line.

use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use rustix::time::{ClockId, clock_gettime};

use crate::runtime::primitive::primitives;
use crate::runtime::{Result, Runtime, Value};

const JIFFIES_PER_SECOND: usize = 1_000_000;

/// When a program first asked for the time.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

primitives! { rt;
    /// The seconds since the start of 1970, as the system's clock counts them.
    "current-second" () [Io]
        => SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_secs_f64());
    /// The jiffies since some moment of this run. It never decreases.
    "current-jiffy" () [Io] => jiffies(EPOCH.elapsed());
    /// A million: a jiffy is a microsecond.
    "jiffies-per-second" () [Pure] => JIFFIES_PER_SECOND;
    /// The seconds of processor time that this process has used, on all its threads.
    "current-cpu-second" () [Io] => {
        let time = clock_gettime(ClockId::ProcessCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    // Waits for so many seconds, in short turns between which an interrupt is taken.
    "%sleep" (seconds: f64) [Io] => sleep(rt, seconds)?;
    /// Asks for a collection of the whole heap, which also closes unreachable ports.
    "collect-garbage" () [Io] => rt.request_major();
    /// An association list of `collections`, `collection-seconds` and `allocated-bytes` so far.
    "heap-statistics" () [Io] => heap_statistics(rt);

    /// A list of the program's name and its arguments.
    "command-line" () [Io, Confined]
        => rt.list(rt.command_line.iter().map(|word| rt.string(word).into()));
}

fn sleep(rt: &Runtime, seconds: f64) -> Result<'_, ()> {
    const TURN_SECONDS: f64 = 0.02;
    let start = Instant::now();
    while let left @ f64::MIN_POSITIVE.. = seconds - start.elapsed().as_secs_f64() {
        rt.check_interrupt()?;
        std::thread::sleep(Duration::from_secs_f64(left.min(TURN_SECONDS)));
    }
    Ok(())
}

fn jiffies(time: Duration) -> usize {
    (time.as_nanos() * JIFFIES_PER_SECOND as u128 / 1_000_000_000) as usize
}

fn heap_statistics(rt: &Runtime) -> Value<'_> {
    let statistics = rt.statistics();
    let collections = statistics.minor_collections + statistics.major_collections;
    let entries = [
        ("collections", (collections as usize).into()),
        ("collection-seconds", rt.flonum(statistics.time.as_secs_f64())),
        ("allocated-bytes", (statistics.allocated_bytes as usize).into()),
    ];
    rt.list(entries.map(|(key, value)| rt.cons(rt.intern(key).into(), value)))
}
