//! The Gregorian calendar and the local time zone for SRFI 19, over the crate `jiff`.
//!
//! A day is counted from the first of January 1970, and so are seconds.

use jiff::civil::{self, Date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::runtime::primitive::primitives;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Symbol, Value};

const EPOCH: Date = civil::date(1970, 1, 1);
const SECONDS_PER_DAY: i64 = 86_400;

primitives! { rt;
    // `#f` if there is no such date.
    "%date->day" (year: Value, month: Value, day: Value) [Pure] => {
        let days = |date: Date| date.duration_since(EPOCH).as_secs() / SECONDS_PER_DAY;
        date(year, month, day).and_then(|date| Value::fixnum(days(date)))
    };
    // Gives three values: the year, the month and the day of the month.
    "%day->date" (who: Symbol, day: Value) [Pure] => {
        let date = date_of_day(day).map_err(|raise| raise.by(who.name(rt)))?;
        rt.values(&[date.year().into(), date.month().into(), date.day().into()].map(Value::small))
    };
    // What a directive of `strftime` gives for a day.
    "%day->string" (day: Value, directive: Str) [Reads]
        => rt.string(&date_of_day(day)?.strftime(&directive.to_string()).to_string());
    // The offset of the local zone at a moment, which is given in UTC or by the local clock.
    "%local-offset" (second: Value, is_local: bool) [Io]
        => Value::small(local_offset(rt, second, is_local).unwrap_or(0));
}

fn date(year: Value, month: Value, day: Value) -> Option<Date> {
    let small = |number: Value| number.as_fixnum()?.try_into().ok();
    Date::new(year.as_fixnum()?.try_into().ok()?, small(month)?, small(day)?).ok()
}

fn date_of_day(day: Value<'_>) -> Result<'_, Date> {
    let seconds = day.as_fixnum().and_then(|day| day.checked_mul(SECONDS_PER_DAY));
    let date = seconds.and_then(|it| EPOCH.checked_add(SignedDuration::from_secs(it)).ok());
    let message = "a date's year is from -9999 to 9999, but the days since 1970 are";
    date.ok_or_else(|| Raise::error(ErrorKind::OutOfRange, message, [day]))
}

/// `TZ` as the program sees it may differ from that of the process, which the crate reads.
fn local_zone(rt: &Runtime) -> TimeZone {
    let named = |text: String| match text.strip_prefix(':').unwrap_or(&text) {
        "" => Some(TimeZone::UTC),
        name => TimeZone::get(name).or_else(|_| TimeZone::posix(name)).ok(),
    };
    rt.surroundings.variable("TZ").and_then(named).unwrap_or_else(TimeZone::system)
}

/// A program that may not read the environment is in UTC.
fn local_offset(rt: &Runtime, second: Value, is_local: bool) -> Option<i32> {
    let zone = rt.permissions.environment.then(|| local_zone(rt))?;
    let moment = Timestamp::from_second(second.as_fixnum()?).ok()?;
    if !is_local {
        return Some(zone.to_offset(moment).seconds());
    }
    let true_moment = zone.to_timestamp(TimeZone::UTC.to_datetime(moment)).ok()?;
    (moment.as_second() - true_moment.as_second()).try_into().ok()
}
