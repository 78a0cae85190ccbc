//! Input and output. A port that is left out is the current one.

use std::cell::Cell;

use super::bounds::{Index, range};
use crate::runtime::port::{Access, Content, Direction, Port, reserve};
use crate::runtime::primitive::{FromValue, primitives};
use crate::runtime::print::{self, Style, writers};
use crate::runtime::{Kind, Raw, Register, Result, Runtime, Str, Value};

primitives! { rt;
    /// Whether `object` is a port.
    "port?" (object: Value) [Pure] => object.as_port().is_some();
    /// Whether `object` is an input port.
    "input-port?" (object: Value) [Pure] => object.as_port().is_some_and(Port::is_input);
    /// Whether `object` is an output port.
    "output-port?" (object: Value) [Pure] => object.as_port().is_some_and(Port::is_output);
    /// Whether `object` is a port for characters.
    "textual-port?" (object: Value) [Pure] => object.as_port().is_some_and(Port::is_textual);
    /// Whether `object` is a port for bytes. The standard ports take both bytes and characters.
    "binary-port?" (object: Value) [Pure] => object.as_port().is_some_and(Port::is_binary);
    /// Whether `port` can still be read.
    "input-port-open?" (port: &Port) [Io, Confined] => port.is_open() && port.is_input();
    /// Whether `port` can still be written.
    "output-port-open?" (port: &Port) [Io, Confined] => port.is_open() && port.is_output();
    /// Flushes and closes `port`, unless it is closed already.
    "close-port" (port: &Port) [Io, Confined] => port.close(rt)?;
    /// Closes an input port.
    "close-input-port" (port: &Port) [Io, Confined] => facing(Direction::Input, port)?.close(rt)?;
    /// Flushes and closes an output port.
    "close-output-port" (port: &Port) [Io, Confined]
        => facing(Direction::Output, port)?.close(rt)?;

    /// A port that reads the characters that `string` holds now.
    "open-input-string" (string: Str) [Io, Confined]
        => Port::reading(Content::Text, string.utf8(0..string.len()).into()).into_value(rt);
    /// A port that reads the bytes that `bytevector` holds now.
    "open-input-bytevector" (bytevector: Raw<u8>) [Io, Confined] => {
        let bytes = bytevector.cells().iter().map(Cell::get).collect();
        Port::reading(Content::Bytes, bytes).into_value(rt)
    };
    /// A port that gathers characters for `get-output-string`.
    "open-output-string" () [Io, Confined] => Port::gathering(Content::Text).into_value(rt);
    /// A port that gathers bytes for `get-output-bytevector`.
    "open-output-bytevector" () [Io, Confined] => Port::gathering(Content::Bytes).into_value(rt);
    /// A new string of all that has been written to `port`.
    "get-output-string" (port: &Port) [Io, Confined] => port
        .with_written(rt, Content::Text, |bytes| rt.utf8_string(bytes))?
        .ok_or_else(|| port.unfit("a port made by open-output-string"))?;
    /// A new bytevector of all that has been written to `port`.
    "get-output-bytevector" (port: &Port) [Io, Confined] => port
        .with_written(rt, Content::Bytes, |bytes| rt.raw_from(Kind::U8Vector, bytes))?
        .ok_or_else(|| port.unfit("a port made by open-output-bytevector"))?;

    /// The end-of-file object.
    "eof-object" () [Pure] => Value::EOF;
    /// Whether `object` is the end-of-file object.
    "eof-object?" (object: Value) [Pure, Inline(Op::Is(Predicate::Eof))] => object == Value::EOF;
    /// Takes the next character from `port`.
    "read-char" (port: Option<&Port>) [Io, Confined, Inline(Op::Transfer(Access::ReadText))]
        => or_eof(input(rt, port)?.read_char(rt)?);
    /// The next character of `port`, which stays to be read.
    "peek-char" (port: Option<&Port>) [Io, Confined, Inline(Op::Peek(Access::ReadText))]
        => or_eof(input(rt, port)?.peek_char(rt)?);
    /// Takes a line, and returns it without its ending: a linefeed, a carriage return, or both.
    "read-line" (port: Option<&Port>) [Io, Confined] => or_eof(input(rt, port)?.read_line(rt)?);
    /// Takes `count` characters, or as many as are left.
    "read-string" (count: Index, port: Option<&Port>) [Io, Confined]
        => or_eof(input(rt, port)?.read_string(rt, count.count()?)?);
    /// Whether `read-char` would return at once.
    "char-ready?" (port: Option<&Port>) [Io] => input(rt, port)?.is_ready(rt, Access::ReadText)?;
    /// Takes the next byte from `port`.
    "read-u8" (port: Option<&Port>) [Io, Confined, Inline(Op::Transfer(Access::ReadBytes))]
        => or_eof(input(rt, port)?.read_byte(rt)?);
    /// The next byte of `port`, which stays to be read.
    "peek-u8" (port: Option<&Port>) [Io, Confined, Inline(Op::Peek(Access::ReadBytes))]
        => or_eof(input(rt, port)?.peek_byte(rt)?);
    /// Whether `read-u8` would return at once.
    "u8-ready?" (port: Option<&Port>) [Io] => input(rt, port)?.is_ready(rt, Access::ReadBytes)?;
    /// Takes `count` bytes, or as many as are left.
    "read-bytevector" (count: Index, port: Option<&Port>) [Io, Confined]
        => read_bytevector(rt, input(rt, port)?, count.count()?)?;
    /// Reads into `bytevector` from `start` up to `end`, and returns how many bytes came.
    "read-bytevector!"
        (bytevector: Raw<u8>, port: Option<&Port>, start: Option<Index>, end: Option<Index>)
        [Writes] => {
        let room = &bytevector.cells()[range(bytevector.len(), start, end)?];
        read_into(rt, input(rt, port)?, room)?
    };

    /// Writes the character itself.
    "write-char" (char: char, port: Option<&Port>)
        [Io, Confined, Inline(Op::Transfer(Access::WriteText))]
        => output(rt, port)?.write_char(rt, char)?;
    /// Writes a linefeed.
    "newline" (port: Option<&Port>) [Io, Confined] => output(rt, port)?.write_char(rt, '\n')?;
    /// Writes the characters of `string` from `start` up to `end`.
    "write-string" (string: Str, port: Option<&Port>, start: Option<Index>, end: Option<Index>)
        [Io, Confined]
        => output(rt, port)?.write_string(rt, string, range(string.len(), start, end)?)?;
    /// Writes one byte.
    "write-u8" (byte: u8, port: Option<&Port>)
        [Io, Confined, Inline(Op::Transfer(Access::WriteBytes))]
        => output(rt, port)?.write_byte(rt, byte)?;
    /// Writes the bytes of `bytevector` from `start` up to `end`.
    "write-bytevector"
        (bytevector: Raw<u8>, port: Option<&Port>, start: Option<Index>, end: Option<Index>)
        [Io, Confined]
        => output(rt, port)?
            .write_bytes(rt, &bytevector.cells()[range(bytevector.len(), start, end)?])?;
    /// Hands what `port` has buffered to its file or device.
    "flush-output-port" (port: Option<&Port>) [Io, Confined] => output(rt, port)?.flush(rt)?;

    /// Prints `object` for people: strings and characters stand as they are.
    "display" (object: Value, port: Option<&Port>) [Io, Confined]
        => print(rt, object, Style::Display, port)?;
    /// Prints `object` so that `read` gives it back, with datum labels on cycles.
    "write" (object: Value, port: Option<&Port>) [Io, Confined]
        => print(rt, object, Style::Write, port)?;
    /// Like `write`, with a datum label on every pair and vector that occurs twice.
    "write-shared" (object: Value, port: Option<&Port>) [Io, Confined]
        => print(rt, object, Style::WriteShared, port)?;
    /// Like `write`, with no datum labels. A cycle is an error.
    "write-simple" (object: Value, port: Option<&Port>) [Io, Confined]
        => print(rt, object, Style::WriteSimple, port)?;
    /// Like `write`, but indents a long list over several lines, and ends the last.
    "pretty-print" (object: Value, port: Option<&Port>) [Io] => {
        writers::check_written(rt, object, Style::Pretty)?;
        output(rt, port)?.write_str(rt, &print::pretty(rt, object)?)?
    };
}

#[inline]
fn print<'h>(
    rt: &'h Runtime,
    object: Value<'h>,
    style: Style,
    port: Option<&'h Port>,
) -> Result<'h, ()> {
    writers::check_written(rt, object, style)?;
    print::to_port(rt, object, style, output(rt, port)?)
}

#[inline(always)]
pub(super) fn input<'h>(rt: &'h Runtime, port: Option<&'h Port>) -> Result<'h, &'h Port> {
    port.map_or_else(|| FromValue::check(rt.register(Register::InputPort)), Ok)
}

#[inline(always)]
pub(super) fn output<'h>(rt: &'h Runtime, port: Option<&'h Port>) -> Result<'h, &'h Port> {
    port.map_or_else(|| FromValue::check(rt.register(Register::OutputPort)), Ok)
}

#[inline(always)]
pub(super) fn or_eof<'h>(item: Option<impl Into<Value<'h>>>) -> Value<'h> {
    item.map_or(Value::EOF, Into::into)
}

fn facing(direction: Direction, port: &Port) -> Result<'_, &Port> {
    match direction {
        Direction::Input if !port.is_input() => Err(port.unfit("an input port")),
        Direction::Output if !port.is_output() => Err(port.unfit("an output port")),
        _ => Ok(port),
    }
}

/// The count is only an upper bound, so memory is taken as the bytes come.
pub(super) fn read_bytevector<'h>(rt: &'h Runtime, port: &Port, count: usize) -> Result<'h> {
    let mut bytes = Vec::new();
    let read = port.read_bytes(rt, count, |run| {
        reserve(rt, &mut bytes, run.len())?;
        bytes.extend(run.iter().map(Cell::get));
        Ok(())
    })?;
    Ok(or_eof(read.map(|_| rt.raw_from(Kind::U8Vector, &bytes))))
}

pub(super) fn read_into<'h>(rt: &'h Runtime, port: &Port, mut room: &[Cell<u8>]) -> Result<'h> {
    let read = port.read_bytes(rt, room.len(), |run| {
        room.iter().zip(run).for_each(|(to, from)| to.set(from.get()));
        room = &room[run.len()..];
        Ok(())
    })?;
    Ok(or_eof(read))
}
