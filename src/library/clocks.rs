//! The system's clocks to the nanosecond, for the time objects of SRFI 19 and of Chez Scheme.

use rustix::time::{ClockId, Timespec, clock_getres, clock_gettime};

use crate::runtime::number::Integer;
use crate::runtime::primitive::primitives;
use crate::runtime::{Raise, Result, Runtime, Symbol, Value};

primitives! { rt;
    "%clock-nanoseconds" (who: Symbol, time_type: Value) [Io] => ask(rt, who, time_type, clock_gettime)?;
    "%clock-resolution" (who: Symbol, time_type: Value) [Io] => ask(rt, who, time_type, clock_getres)?;
}

fn ask<'h>(
    rt: &'h Runtime,
    who: Symbol<'h>,
    time_type: Value<'h>,
    question: fn(ClockId) -> Timespec,
) -> Result<'h> {
    let time = question(match time_type.as_symbol().map(|name| name.name(rt)) {
        Some("time-utc" | "time-tai") => ClockId::Realtime,
        Some("time-monotonic") => ClockId::Monotonic,
        Some("time-process") => ClockId::ProcessCPUTime,
        Some("time-thread") => ClockId::ThreadCPUTime,
        _ => return Err(Raise::wrong_type("the time type of a clock", time_type).by(who.name(rt))),
    });
    let nanoseconds = i128::from(time.tv_sec) * 1_000_000_000 + i128::from(time.tv_nsec);
    Ok(Integer::from_i128(rt, nanoseconds).into())
}
