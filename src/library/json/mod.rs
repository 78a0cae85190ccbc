//! JSON for SRFI 180, over the crate `serde_json`.
//!
//! An object is an association list with symbols for keys, an array is a vector, and null is the
//! symbol `null`. Keys keep their order, and an integer of any size stays exact.

mod extent;
mod read;
mod write;

use super::text_input::{describe, skip_byte_order_mark};
use crate::runtime::port::{Access, LineColumn, Port};
use crate::runtime::primitive::primitives;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Symbol, Value};

/// How deep arrays and objects may nest, where they are read or written whole. The crate recurses.
const MAX_NESTING: usize = 10_000;

primitives! { rt;
    // The limits are on nesting and on characters.
    "%json-read" (who: Symbol, port: &Port, nesting: usize, length: usize) [Io, Confined]
        => read_port(rt, port, nesting, length).map_err(|raise| raise.by(who.name(rt)))?;
    // The text of a string, a number or a constant, and the place where it starts.
    "%json-scalar" (who: Symbol, text: Str, port: Value, line: usize, column: usize)
        [Io, Confined] => {
        let place = LineColumn::new(line, column);
        let value = read::parse(rt, text.to_string().as_bytes(), place, port.as_port());
        value.map_err(|raise| raise.by(who.name(rt)))?
    };
    "%json-misread" (who: Symbol, problem: Str, port: Value, line: usize, column: usize)
        [Io, Confined] => {
        let place = LineColumn::new(line, column);
        Err::<(), _>(misread(rt, &problem.to_string(), place, port.as_port()).by(who.name(rt)))?
    };
    "%json-miswritten" (who: Symbol, problem: Str, value: Value) [Io, Confined]
        => Err::<(), _>(miswritten(rt, &problem.to_string(), value).by(who.name(rt)))?;
    // Without a port, it gives the text.
    "%json-write" (who: Symbol, value: Value, port: Option<&Port>) [Io, Confined]
        => write_value(rt, value, port).map_err(|raise| raise.by(who.name(rt)))?;
}

/// Marks an error for `json-error?`.
fn marked<'h>(rt: &'h Runtime, raise: Raise<'h>) -> Raise<'h> {
    raise.with_detail(rt.list([rt.intern("json").into()]))
}

fn misread<'h>(
    rt: &'h Runtime,
    problem: &str,
    place: LineColumn,
    port: Option<&Port>,
) -> Raise<'h> {
    marked(rt, Raise::error(ErrorKind::Read, describe(problem, place, port), []))
}

fn miswritten<'h>(rt: &'h Runtime, problem: &str, value: Value<'h>) -> Raise<'h> {
    marked(rt, Raise::error(ErrorKind::WrongType, problem, [value]))
}

/// Does the next level of a recursion, on a new stack if this one is nearly full.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}

fn read_port<'h>(rt: &'h Runtime, port: &Port, nesting: usize, length: usize) -> Result<'h> {
    port.check(Access::ReadText)?;
    skip_byte_order_mark(rt, port)?;
    let start = port.place();
    match extent::take(rt, port, start, nesting.min(MAX_NESTING), length)? {
        Some(text) => read::parse(rt, &text, start, Some(port)),
        // A terminal reports its end once, and this takes the report.
        None => port.read_char(rt).map(|_| Value::EOF),
    }
}

fn write_value<'h>(rt: &'h Runtime, value: Value<'h>, port: Option<&Port>) -> Result<'h> {
    let Some(port) = port else { return Ok(rt.string(&write::text(rt, value)?).into()) };
    port.check(Access::WriteText)?;
    Ok(port.write_str(rt, &write::text(rt, value)?)?.into())
}
