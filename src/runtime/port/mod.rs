//! Ports: a buffer of bytes in front of a device, such as a file, memory or another port. Text is
//! UTF-8 in the buffer, whatever it is on the device.
//!
//! Invariant: no written byte is lost in silence. It reaches its device, or the failure is raised,
//! or, if the port was dropped by the collector, [`Runtime::flush_all`] reports it.

mod codec;
mod custom;
mod descriptor;
mod device;
mod error;
mod files;
mod input;
mod output;
mod place;
mod position;
mod standard;
mod transcoded;
pub mod wait;

use std::cell::{Cell, RefCell};
use std::fmt;

pub use kont_abi::port::Access;
use kont_abi::port::PortCursors;

pub use codec::{Codec, ErrorMode, LineEnding, Transcoder};
use descriptor::Descriptor;
pub use device::Capture;
use device::Device;
pub use error::{PortError, describe_failure, file_error};
pub use place::LineColumn;
pub use position::Positioning;
pub(super) use standard::Ports;
pub use standard::{Input, Output, Standard, Streams};

use super::primitive::FromValue;
use super::{ErrorKind, Raise, Result, Runtime, Stop, Value};

const STREAM_BUFFER_BYTES: usize = 16 << 10;
/// For a port whose device is another port, or Scheme code.
const LAYER_BUFFER_BYTES: usize = 2 << 10;
/// Small, since programs make string ports by the million.
const MEMORY_BUFFER_BYTES: usize = 112;
/// Every buffer has room for a character.
const MIN_BUFFER_BYTES: usize = 4;

type Transfer<T = ()> = std::result::Result<T, PortError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Both,
}

impl Direction {
    fn of(access: Access) -> Direction {
        match access {
            Access::ReadText | Access::ReadBytes => Direction::Input,
            Access::WriteText | Access::WriteBytes => Direction::Output,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Text,
    Bytes,
    /// As on the standard streams and on pipes, which a program has no way to reopen as binary.
    Either,
}

/// When output goes to the device, apart from a full buffer and a flush.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    /// After each operation.
    None,
    /// After each operation that writes a linefeed.
    Line,
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Closed,
    /// A custom port, whose operations must go through its driver.
    Driven,
    /// A custom port, on which its driver is attempting an operation.
    Attempted,
}

#[repr(C)]
pub struct Port {
    cursors: PortCursors,
    buffer: Box<[Cell<u8>]>,
    /// Where the input in the buffer ends, or the room for output.
    end: Cell<usize>,
    /// The offset of the buffer's first byte in the input.
    passed: Cell<u64>,
    /// The line and the column of the buffer's byte at index `counted`.
    place: Cell<LineColumn>,
    counted: Cell<usize>,
    direction: Direction,
    /// Whether the buffer holds input or output. Only a port for both ever turns.
    facing: Cell<Direction>,
    content: Content,
    state: Cell<State>,
    buffering: Cell<Buffering>,
    pub transcoder: Option<Transcoder>,
    /// The device must see the output of each operation at once, though it may buffer it.
    is_prompt: bool,
    /// A byte-order mark at the start of the text is no part of it.
    skips_mark: bool,
    /// The last byte to leave the buffer ended a line, or there was none.
    drained_whole_lines: Cell<bool>,
    /// The device has reported an end that no read has returned yet. A terminal reports it once.
    end_pending: Cell<bool>,
    /// Whether `read` has met `#!fold-case` on this port.
    pub fold_case: Cell<bool>,
    /// Input that comes after the buffer's and before the device's, with the next byte last.
    backlog: RefCell<Vec<u8>>,
    device: RefCell<Device>,
}

#[inline(always)]
fn blank(bytes: usize) -> Vec<Cell<u8>> {
    vec![Cell::new(0); bytes]
}

impl Port {
    /// The buffer starts empty.
    #[inline(always)]
    fn new(direction: Direction, content: Content, device: Device, buffer: Vec<Cell<u8>>) -> Port {
        let buffer = buffer.into_boxed_slice();
        let writes = direction == Direction::Output;
        Port {
            cursors: PortCursors { buffer: buffer.as_ptr() as usize, ..PortCursors::default() },
            end: Cell::new(if writes { buffer.len() } else { 0 }),
            buffer,
            passed: Cell::new(0),
            place: Cell::default(),
            counted: Cell::new(0),
            direction,
            facing: Cell::new(if writes { Direction::Output } else { Direction::Input }),
            content,
            state: Cell::new(State::Open),
            buffering: Cell::new(Buffering::Block),
            transcoder: None,
            is_prompt: false,
            skips_mark: false,
            drained_whole_lines: Cell::new(true),
            end_pending: Cell::new(false),
            fold_case: Cell::new(false),
            backlog: RefCell::default(),
            device: RefCell::new(device),
        }
    }

    fn on_stream(direction: Direction, content: Content, stream: Descriptor) -> Port {
        Port::with_buffer(direction, content, stream, blank(STREAM_BUFFER_BYTES))
    }

    fn with_buffer(
        direction: Direction,
        content: Content,
        stream: Descriptor,
        buffer: Vec<Cell<u8>>,
    ) -> Port {
        // Its turn to input could not be interrupted, and so must find nothing to write.
        let is_prompt = direction == Direction::Both && stream.may_block;
        let device = Device::Stream(stream.into());
        let mut port = Port::new(direction, content, device, buffer);
        (port.is_prompt, port.skips_mark) = (is_prompt, true);
        port
    }

    /// A port that reads `bytes`.
    pub fn reading(content: Content, mut bytes: Vec<u8>) -> Port {
        let length = bytes.len();
        bytes.resize(length.max(MIN_BUFFER_BYTES), 0);
        let port = Port::new(
            Direction::Input,
            content,
            Device::None,
            bytes.into_iter().map(Cell::new).collect(),
        );
        port.end.set(length);
        port
    }

    /// A port that keeps what it writes, for [`Port::with_written`].
    #[inline(always)]
    pub fn gathering(content: Content) -> Port {
        Port::in_memory(content, Device::Gathered(Vec::new()))
    }

    #[inline(always)]
    fn in_memory(content: Content, device: Device) -> Port {
        Port::new(Direction::Output, content, device, blank(MEMORY_BUFFER_BYTES))
    }

    /// Puts the port on the heap, which flushes and closes it once it is unreachable.
    #[inline(always)]
    pub fn into_value(self, rt: &Runtime) -> Value<'_> {
        Box::new(self).boxed_into_value(rt)
    }

    /// A port is large, so it is boxed where it is made, and then not moved again.
    fn boxed_into_value(mut self: Box<Self>, rt: &Runtime) -> Value<'_> {
        self.publish_ends();
        let bytes =
            self.buffer.len() + self.device.get_mut().inner().map_or(0, |it| it.buffer.len());
        rt.port(self, bytes)
    }

    pub fn is_input(&self) -> bool {
        self.direction != Direction::Output
    }

    pub fn is_output(&self) -> bool {
        self.direction != Direction::Input
    }

    pub fn is_textual(&self) -> bool {
        self.content != Content::Bytes
    }

    pub fn is_binary(&self) -> bool {
        self.content != Content::Text
    }

    pub fn is_open(&self) -> bool {
        self.state.get() != State::Closed
    }

    /// The name of its file or stream, or the one that a custom port was given.
    pub fn name(&self) -> Option<String> {
        self.device.borrow().name()
    }

    fn carries(&self, access: Access) -> bool {
        match access {
            Access::ReadText | Access::WriteText => self.is_textual(),
            Access::ReadBytes | Access::WriteBytes => self.is_binary(),
        }
    }

    fn is_set_for(&self, access: Access) -> bool {
        self.facing.get() == Direction::of(access) && self.carries(access)
    }

    /// Makes the port ready for `access`. A primitive calls this before it transfers anything, since
    /// on a custom port it fails, and the driver then makes the whole call again.
    #[inline]
    pub fn check<'h>(&self, access: Access) -> Result<'h, ()> {
        if self.state.get() == State::Open && self.is_set_for(access) {
            return Ok(());
        }
        self.prepare(access)
    }

    #[cold]
    fn prepare<'h>(&self, access: Access) -> Result<'h, ()> {
        let direction = Direction::of(access);
        let goes = self.direction == direction || self.direction == Direction::Both;
        if !(self.is_open() && goes && self.carries(access)) {
            return Err(self.unfit(match access {
                Access::ReadText => "an open textual input port",
                Access::ReadBytes => "an open binary input port",
                Access::WriteText => "an open textual output port",
                Access::WriteBytes => "an open binary output port",
            }));
        }
        self.check_driver(direction)?;
        Ok(self.face(direction)?)
    }

    /// The error for a port that is not what `expected` describes.
    #[cold]
    pub fn unfit<'h>(&self, expected: &str) -> Raise<'h> {
        Raise::error(ErrorKind::WrongType, format!("expected {expected}, got {self}"), [])
    }

    /// Whether an operation that writes has more to do than to fill the buffer.
    #[inline]
    fn is_eager(&self) -> bool {
        (self.buffering.get() != Buffering::Block) | self.is_prompt
    }

    /// Makes the cursors' ends true again, after a change of what they depend on.
    fn publish_ends(&self) {
        let is_eager = self.facing.get() == Direction::Output && self.is_eager();
        let end = if self.is_open() && !is_eager { self.end.get() } else { 0 };
        for access in Access::ALL {
            self.cursors.ends[access as usize].set(if self.is_set_for(access) { end } else { 0 });
        }
    }

    /// The byte at the cursor, if `access` may take the common path.
    #[inline(always)]
    fn ready_cell(&self, access: Access) -> Option<&Cell<u8>> {
        let at = self.cursors.at.get();
        if at < self.cursors.ends[access as usize].get() { self.buffer.get(at) } else { None }
    }

    /// The same for the next `count` bytes.
    #[inline(always)]
    fn ready_cells(&self, access: Access, count: usize) -> Option<&[Cell<u8>]> {
        let (at, end) = (self.cursors.at.get(), self.cursors.ends[access as usize].get());
        if at + count <= end { self.buffer.get(at..at + count) } else { None }
    }

    /// The input that is buffered, or the room for output.
    #[inline(always)]
    pub fn window(&self) -> &[Cell<u8>] {
        &self.buffer[self.cursors.at.get()..self.end.get()]
    }

    #[inline(always)]
    pub fn advance(&self, count: usize) {
        self.cursors.at.set(self.cursors.at.get() + count);
    }

    /// Closing twice does nothing. The port is closed even if its last write fails.
    pub fn close<'h>(&self, rt: &'h Runtime) -> Result<'h, ()> {
        self.check_driver(self.direction)?;
        let flushed = self.drain(Some(rt));
        if !matches!(flushed, Err(PortError::Stop(_))) {
            self.shut();
        }
        Ok(flushed?)
    }

    fn shut(&self) {
        self.state.set(State::Closed);
        self.publish_ends();
        self.device.borrow_mut().close();
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if matches!(self.device.get_mut(), Device::Stream(_) | Device::Transcoded(_))
            && let Err(error) = self.drain(None)
        {
            self.with_descriptor(|stream| stream.report_later(error));
        }
        if let Device::Stream(stream) = self.device.get_mut()
            && let Some(lender) = &stream.lender
        {
            lender.take_back(std::mem::take(&mut self.buffer));
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let state = if self.is_open() { "" } else { "closed " };
        let content = if self.is_textual() { "textual" } else { "binary" };
        let direction = match self.direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Both => "input/output",
        };
        write!(f, "#<{state}{content} {direction} port")?;
        match self.with_descriptor(|stream| stream.to_string()).or_else(|| self.name()) {
            Some(name) => write!(f, " {name}>"),
            None => f.write_str(">"),
        }
    }
}

/// Makes room for `more` bytes of a text that grows outside the heap, within the heap's limit. Under
/// a cap on address space, the system may refuse before that.
pub fn reserve(rt: &Runtime, bytes: &mut Vec<u8>, more: usize) -> std::result::Result<(), Stop> {
    rt.check_room(bytes.len() + more, 1)?;
    bytes.try_reserve(more).map_err(|_| Stop::HeapLimit)
}

/// Copies as much as fits, and gives the count.
fn fill(room: &[Cell<u8>], bytes: impl Iterator<Item = u8>) -> usize {
    room.iter().zip(bytes).map(|(cell, byte)| cell.set(byte)).fold(0, |count, ()| count + 1)
}

impl<'h> FromValue<'h> for &'h Port {
    const EXPECTS: &'static str = "a port";
    const IS_PORT: bool = true;

    #[inline(always)]
    fn from_value(value: Value<'h>) -> Option<Self> {
        value.as_port()
    }
}
