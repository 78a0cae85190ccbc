//! What R6RS and the dialects add to ports: the port as the first argument, positions, buffer modes,
//! transcoders, and what the driver of a custom port needs.

use std::cell::Cell;
use std::io::IsTerminal;
use std::ops::Range;
use std::os::fd::AsRawFd;

use rustix::event::PollFlags;

use super::bounds::Index;
use super::choices::Choices;
use super::ports::{input, or_eof, output, read_bytevector, read_into};
use crate::runtime::port::{
    Access, Buffering, Codec, Content, Direction, ErrorMode, LineEnding, Positioning,
};
use crate::runtime::port::{Port, Standard, Transcoder, wait};
use crate::runtime::primitive::{Action, FromValue, Rest, primitives};
use crate::runtime::{Kind, Procedure, Raise, Raw, Result, Runtime, Str, Value};

pub const DIRECTIONS: Choices<Direction> = Choices(&[
    ("input", Direction::Input),
    ("output", Direction::Output),
    ("both", Direction::Both),
]);
pub const CONTENTS: Choices<Content> =
    Choices(&[("text", Content::Text), ("bytes", Content::Bytes), ("either", Content::Either)]);
const STANDARD: Choices<Standard> = Choices(&[
    ("input", Standard::Input),
    ("output", Standard::Output),
    ("error", Standard::Error),
]);
const BUFFER_MODES: Choices<Buffering> =
    Choices(&[("none", Buffering::None), ("line", Buffering::Line), ("block", Buffering::Block)]);
const CODECS: Choices<Codec> = Choices(&[
    ("latin-1", Codec::Latin1),
    ("utf-8", Codec::Utf8),
    ("utf-16", Codec::Utf16),
    ("utf-16be", Codec::Utf16Big),
    ("utf-16le", Codec::Utf16Little),
]);
const LINE_ENDINGS: Choices<LineEnding> = Choices(&[
    ("none", LineEnding::None),
    ("lf", LineEnding::Lf),
    ("cr", LineEnding::Cr),
    ("crlf", LineEnding::CrLf),
    ("nel", LineEnding::Nel),
    ("crnel", LineEnding::CrNel),
    ("ls", LineEnding::Ls),
]);
const ERROR_MODES: Choices<ErrorMode> = Choices(&[
    ("ignore", ErrorMode::Ignore),
    ("raise", ErrorMode::Raise),
    ("replace", ErrorMode::Replace),
]);

primitives! { rt;
    /// Whether the input of `port` has ended.
    "port-eof?" (port: &Port) [Io, Confined] => port.is_at_end(rt)?;
    /// Takes the text up to a linefeed, and the linefeed. A carriage return is part of the text.
    "get-line" (port: Option<&Port>) [Io, Confined]
        => or_eof(input(rt, port)?.read_to_linefeed(rt)?);
    /// Takes `count` characters, or as many as are left.
    "get-string-n" (port: &Port, count: Index) [Io, Confined]
        => or_eof(port.read_string(rt, count.count()?)?);
    /// Reads up to `count` characters into `string` from `start` on, and returns how many came.
    "get-string-n!" (port: &Port, string: Str, start: Index, count: Index) [Writes] => {
        let room = counted(string.len(), Some(start), Some(count))?;
        let Some(text) = port.read_string(rt, room.len())? else { return Ok(Value::EOF) };
        string.copy_from(rt, room.start, text, 0..text.len())?;
        text.len()
    };
    /// Takes all the characters that are left, or gives the end-of-file object if there are none.
    "get-string-all" (port: &Port) [Io, Confined] => or_eof(port.read_string(rt, usize::MAX)?);
    /// Takes `count` bytes, or as many as are left.
    "get-bytevector-n" (port: &Port, count: Index) [Io, Confined]
        => read_bytevector(rt, port, count.count()?)?;
    /// Reads up to `count` bytes into `bytevector` from `start` on, and returns how many came.
    "get-bytevector-n!" (port: &Port, bytevector: Raw<u8>, start: Index, count: Index) [Writes] => {
        let room = counted(bytevector.len(), Some(start), Some(count))?;
        read_into(rt, port, &bytevector.cells()[room])?
    };
    /// Takes the bytes that have come, and waits only if there are none.
    "get-bytevector-some" (port: &Port) [Io] => {
        port.peek_byte(rt)?;
        read_bytevector(rt, port, port.window().len().max(1))?
    };
    /// Takes all the bytes that are left, or gives the end-of-file object if there are none.
    "get-bytevector-all" (port: &Port) [Io, Confined] => read_bytevector(rt, port, usize::MAX)?;
    /// Writes `count` characters of `string` from `start` on, by default all the rest.
    "put-string" (port: &Port, string: Str, start: Option<Index>, count: Option<Index>)
        [Io, Confined]
        => port.write_string(rt, string, counted(string.len(), start, count)?)?;
    /// Writes `count` bytes of `bytevector` from `start` on, by default all the rest.
    "put-bytevector" (port: &Port, bytevector: Raw<u8>, start: Option<Index>, count: Option<Index>)
        [Io, Confined]
        => port.write_bytes(rt, &bytevector.cells()[counted(bytevector.len(), start, count)?])?;
    /// Makes `char` the next character of `port`, and returns it.
    "unread-char" (char: char, port: Option<&Port>) [Io, Confined] => {
        unread(rt, input(rt, port)?, Access::ReadText, char.encode_utf8(&mut [0; 4]).as_bytes())?;
        char
    };
    /// Makes `string` the next text of `port`, and returns it.
    "unread-string" (string: Str, port: Option<&Port>) [Io] => {
        unread(rt, input(rt, port)?, Access::ReadText, string.to_string().as_bytes())?;
        string
    };
    "%unread-bytes" (port: &Port, bytes: Raw<u8>) [Io]
        => unread(rt, port, Access::ReadBytes, &plain(bytes.cells()))?;
    /// Whether nothing has been written to `port` since the last linefeed.
    "port-bol?" (port: &Port) [Io, Confined] => port.is_at_line_start();
    /// Writes a linefeed, unless the output stands at the start of a line.
    "fresh-line" (port: Option<&Port>) [Io, Confined] => {
        let port = output(rt, port)?;
        port.write_str(rt, if port.is_at_line_start() { "" } else { "\n" })?
    };

    /// Whether `port-position` works on `port`. Pipes and terminals have no position.
    "port-has-port-position?" (port: &Port) [Io] => port.positioning().can_tell;
    /// Whether `set-port-position!` works on `port`.
    "port-has-set-port-position!?" (port: &Port) [Io] => port.positioning().can_move;
    /// How many bytes come before the next that `port` reads or writes, on a textual port too.
    "port-position" (port: &Port) [Io] => port.position(rt)? as usize;
    /// Flushes `port`, and moves it to a position such as `port-position` gives.
    "set-port-position!" (port: &Port, position: Value) [Io] => {
        // A custom port may have positions of any type.
        port.check_movable()?;
        port.set_position(rt, usize::check(position)? as u64)?
    };
    /// How many bytes the file, the string or the bytevector behind `port` has.
    "port-length" (port: &Port) [Io] => port.length(rt)? as usize;

    /// Whether `port` has been closed.
    "port-closed?" (port: &Port) [Io, Confined] => !port.is_open();
    /// When `port` is flushed: `none` after each call, `line` after each line, or `block`.
    "output-port-buffer-mode" (port: &Port) [Io] => BUFFER_MODES.symbol(rt, port.buffering());
    /// Whether `port` is open on a terminal.
    "terminal?" (port: &Port) [Io] => port.with_fd(rt, |fd| fd.is_terminal()).unwrap_or(false);
    "%buffer-mode" (mode: Value) [Io] => BUFFER_MODES.symbol(rt, BUFFER_MODES.of(rt, mode)?);
    "%set-buffer-mode!" (port: &Port, mode: Value) [Io]
        => port.set_buffering(BUFFER_MODES.of(rt, mode)?);
    "%port-name" (port: &Port) [Io] => port.name().map(|name| rt.string(&name));
    "%port-descriptor" (port: &Port) [Io] => port.with_fd(rt, |fd| Value::small(fd.as_raw_fd()));
    /// Flushes every output port that is open.
    "flush-all-ports" () [Io] => rt.flush_all(false)?;
    // The first of the ports that can be read or written without a wait.
    "%ready-port" (ports: Rest) [Io] => ready_port(rt, ports)?;

    "%standard-port" (which: Value) [Io] => STANDARD.of(rt, which)?.value(rt);
    "%reopen-standard-port" (which: Value, content: Value) [Io]
        => STANDARD.of(rt, which)?.reopen(CONTENTS.of(rt, content)?).into_value(rt);
    // A port for both text and bytes, which reads `bytes`, or without them writes to memory.
    "%open-memory" (bytes: Option<Raw<u8>>) [Io, Confined] => match bytes {
        Some(bytes) => Port::reading(Content::Either, plain(bytes.cells())).into_value(rt),
        None => Port::gathering(Content::Either).into_value(rt),
    };
    "%take-output" (port: &Port, is_text: bool) [Io, Confined] => {
        let bytes = port.take_written(rt)?.ok_or_else(|| port.unfit("a port that writes to memory"))?;
        packed(rt, &bytes, is_text)
    };
    "%transcoded-port" (port: &Port, codec: Value, line_ending: Value, errors: Value) [Io] => {
        let (codec, errors) = (CODECS.of(rt, codec)?, ERROR_MODES.of(rt, errors)?);
        let line_ending = LINE_ENDINGS.of(rt, line_ending)?;
        port.transcoded(Transcoder { codec, line_ending, errors })?.into_value(rt)
    };
    "%port-transcoder" (port: &Port) [Io] => port.transcoder.map(|it| rt.list([
        CODECS.symbol(rt, it.codec),
        LINE_ENDINGS.symbol(rt, it.line_ending),
        ERROR_MODES.symbol(rt, it.errors),
    ]));

    "%make-custom-port"
        (name: Str, direction: Value, content: Value, can_tell: bool, can_move: bool,
         driver: Procedure)
        [Io, EnablesDiversion] => {
        let sort = (DIRECTIONS.of(rt, direction)?, CONTENTS.of(rt, content)?);
        let (positioning, driver) = (Positioning { can_tell, can_move }, rt.handle(driver.into()));
        Port::custom(name.to_string(), sort, positioning, driver).into_value(rt)
    };
    // The primitive's result, or `starved` if it needs more input.
    "%attempt" (port: &Port, primitive: Procedure, arguments: Value, starved: Value) [Writes]
        => port.attempt(rt, || call(rt, primitive, arguments))?.unwrap_or(starved);
    "%feed!" (port: &Port, buffer: Value, count: Index) [Io] => match buffer.as_string() {
        Some(text) => port.feed(rt, text.utf8(counted(text.len(), None, Some(count))?).as_bytes())?,
        None => {
            let bytes = Raw::<u8>::check(buffer)?.cells();
            port.feed(rt, &plain(&bytes[counted(bytes.len(), None, Some(count))?]))?
        }
    };
    "%take-undelivered" (port: &Port, is_text: bool) [Io] => {
        let bytes = port.take_undelivered();
        (!bytes.is_empty()).then(|| packed(rt, &bytes, is_text))
    };
    "%fed-ahead" (port: &Port) [Io] => port.fed_ahead();
    "%forget-fed!" (port: &Port) [Io] => port.forget_fed();
}

/// The part of `len` elements that an optional start and count select.
fn counted<'h>(
    len: usize,
    start: Option<Index<'h>>,
    count: Option<Index<'h>>,
) -> Result<'h, Range<usize>> {
    let start = start.map_or(Ok(0), |start| start.between("a start", 0, len))?;
    let most = len - start;
    Ok(start..start + count.map_or(Ok(most), |count| count.between("a count", 0, most))?)
}

fn plain(cells: &[Cell<u8>]) -> Vec<u8> {
    cells.iter().map(Cell::get).collect()
}

fn packed<'h>(rt: &'h Runtime, bytes: &[u8], is_text: bool) -> Value<'h> {
    match is_text {
        true => rt.utf8_string(bytes).into(),
        false => rt.raw_from(Kind::U8Vector, bytes).into(),
    }
}

fn unread<'h>(rt: &'h Runtime, port: &Port, access: Access, bytes: &[u8]) -> Result<'h, ()> {
    port.check(access)?;
    port.unread(rt, bytes)
}

fn call<'h>(rt: &'h Runtime, procedure: Procedure<'h>, arguments: Value<'h>) -> Result<'h> {
    let arguments: Vec<Value> = arguments.cars().collect();
    match procedure.primitive().map(|primitive| (primitive, primitive.action)) {
        Some((primitive, Action::Call(function))) if primitive.arity.accepts(arguments.len()) => {
            primitive.call(function, rt, &arguments)
        }
        _ => Err(Raise::wrong_type("a primitive", procedure.into())),
    }
}

fn ready_port<'h>(rt: &'h Runtime, ports: &[Value<'h>]) -> Result<'h> {
    let mut waits = Vec::new();
    for &value in ports {
        let port = <&Port>::check(value)?;
        let event = if port.is_input() { PollFlags::IN } else { PollFlags::OUT };
        let has_input = port.is_input() && !port.window().is_empty();
        match port.with_fd(rt, |fd| fd.try_clone_to_owned()) {
            Some(Ok(fd)) if !has_input => waits.push((fd, event)),
            _ => return Ok(value),
        }
    }
    Ok(ports[wait::first_ready(&waits, || rt.check_interrupt())?])
}
