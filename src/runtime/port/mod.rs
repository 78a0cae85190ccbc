//! Ports: a buffer of bytes in front of a file, a standard stream or memory.
//!
//! Invariant: no written byte is lost in silence. It reaches its device, or the failure is raised,
//! or, if the port was dropped by the collector, [`Runtime::flush_all`] reports it.

#[cfg(any(feature = "csv", feature = "json"))]
mod bulk;
mod device;
mod files;
mod input;
mod output;
mod standard;
pub mod wait;

use std::cell::{Cell, RefCell};
use std::fmt;

pub use kont_abi::port::Access;
use kont_abi::port::PortCursors;

pub use device::{Capture, PortError};
use device::{Descriptor, Device};
pub use files::{describe_failure, file_error};
pub(super) use standard::Ports;
pub use standard::{Input, Output, Streams};

use super::primitive::from_value;
use super::{ErrorKind, Raise, Result, Runtime, Stop, Value};

const STREAM_BUFFER_BYTES: usize = 16 << 10;
/// Small, since programs make string ports by the million.
const MEMORY_BUFFER_BYTES: usize = 112;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Text,
    Bytes,
    /// The standard streams, which a program has no way to reopen as binary.
    Either,
}

#[repr(C)]
pub struct Port {
    cursors: PortCursors,
    buffer: Box<[Cell<u8>]>,
    /// Where the input in the buffer ends, or the room for output.
    end: Cell<usize>,
    /// How many bytes came before those in the buffer.
    passed: Cell<u64>,
    direction: Direction,
    content: Content,
    open: Cell<bool>,
    /// Output goes to the device at the end of each operation.
    eager: bool,
    /// The last byte to leave the buffer ended a line, or there was none.
    drained_whole_lines: Cell<bool>,
    /// The device has reported an end that no read has returned yet. A terminal reports it once.
    end_pending: Cell<bool>,
    /// Whether `read` has met `#!fold-case` on this port.
    pub fold_case: Cell<bool>,
    device: RefCell<Device>,
}

impl Port {
    #[inline]
    fn new(direction: Direction, content: Content, device: Device, buffer: Vec<u8>) -> Port {
        let buffer: Box<[Cell<u8>]> = buffer.into_iter().map(Cell::new).collect();
        let awaits_input = direction == Direction::Input && matches!(device, Device::Stream(_));
        Port {
            cursors: PortCursors { buffer: buffer.as_ptr() as usize, ..PortCursors::default() },
            end: Cell::new(if awaits_input { 0 } else { buffer.len() }),
            buffer,
            passed: Cell::new(0),
            direction,
            content,
            open: Cell::new(true),
            eager: false,
            drained_whole_lines: Cell::new(true),
            end_pending: Cell::new(false),
            fold_case: Cell::new(false),
            device: RefCell::new(device),
        }
    }

    fn on_stream(direction: Direction, content: Content, stream: Descriptor) -> Port {
        Port::new(direction, content, Device::Stream(stream.into()), vec![0; STREAM_BUFFER_BYTES])
    }

    /// A port that reads `bytes`.
    pub fn reading(content: Content, bytes: Vec<u8>) -> Port {
        Port::new(Direction::Input, content, Device::None, bytes)
    }

    /// A port that keeps what it writes, for [`Port::with_written`].
    pub fn gathering(content: Content) -> Port {
        Port::in_memory(content, Device::Gathered(Vec::new()))
    }

    fn in_memory(content: Content, device: Device) -> Port {
        Port::new(Direction::Output, content, device, [0; MEMORY_BUFFER_BYTES].to_vec())
    }

    /// Puts the port on the heap, which flushes and closes it once it is unreachable.
    pub fn into_value(self, rt: &Runtime) -> Value<'_> {
        self.publish_ends();
        let bytes = self.buffer.len();
        rt.port(self, bytes)
    }

    pub fn direction(&self) -> Direction {
        self.direction
    }

    pub fn is_textual(&self) -> bool {
        self.content != Content::Bytes
    }

    pub fn is_binary(&self) -> bool {
        self.content != Content::Text
    }

    pub fn is_open(&self) -> bool {
        self.open.get()
    }

    fn permits(&self, access: Access) -> bool {
        let (direction, carries) = match access {
            Access::ReadText => (Direction::Input, self.is_textual()),
            Access::ReadBytes => (Direction::Input, self.is_binary()),
            Access::WriteText => (Direction::Output, self.is_textual()),
            Access::WriteBytes => (Direction::Output, self.is_binary()),
        };
        self.is_open() && self.direction == direction && carries
    }

    #[inline]
    pub fn check<'h>(&self, access: Access) -> Result<'h, ()> {
        if self.permits(access) {
            return Ok(());
        }
        Err(self.unfit(match access {
            Access::ReadText => "an open textual input port",
            Access::ReadBytes => "an open binary input port",
            Access::WriteText => "an open textual output port",
            Access::WriteBytes => "an open binary output port",
        }))
    }

    /// The error for a port that is not what `expected` describes.
    #[cold]
    pub fn unfit<'h>(&self, expected: &str) -> Raise<'h> {
        Raise::error(ErrorKind::WrongType, format!("expected {expected}, got {self}"), [])
    }

    /// Makes the cursors' ends true again, after a change of `end` or `open`.
    fn publish_ends(&self) {
        for access in Access::ALL {
            let common = self.permits(access) && !self.eager;
            self.cursors.ends[access as usize].set(if common { self.end.get() } else { 0 });
        }
    }

    /// The byte at the cursor, if `access` may take the common path.
    #[inline(always)]
    fn ready_cell(&self, access: Access) -> Option<&Cell<u8>> {
        let at = self.cursors.at.get();
        if at < self.cursors.ends[access as usize].get() { self.buffer.get(at) } else { None }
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
        let flushed = self.drain(Some(rt));
        if self.is_open() && !matches!(flushed, Err(PortError::Stop(_))) {
            self.open.set(false);
            self.publish_ends();
            if let Device::Stream(stream) = &mut *self.device.borrow_mut() {
                stream.close();
            }
        }
        Ok(flushed?)
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if matches!(self.device.get_mut(), Device::Gathered(_)) {
            return;
        }
        if let Err(error) = self.drain(None)
            && let Device::Stream(stream) = self.device.get_mut()
        {
            stream.report_later(error);
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let state = if self.is_open() { "" } else { "closed " };
        let content = if self.is_textual() { "textual" } else { "binary" };
        let direction = if self.direction == Direction::Input { "input" } else { "output" };
        write!(f, "#<{state}{content} {direction} port")?;
        if let Device::Stream(stream) = &*self.device.borrow() {
            write!(f, " {}", stream.name)?;
        }
        f.write_str(">")
    }
}

/// Makes room for `more` bytes of a text that grows outside the heap, within the heap's limit. Under
/// a cap on address space, the system may refuse before that.
pub fn reserve(rt: &Runtime, bytes: &mut Vec<u8>, more: usize) -> std::result::Result<(), Stop> {
    rt.check_room(bytes.len() + more, 1)?;
    bytes.try_reserve(more).map_err(|_| Stop::HeapLimit)
}

from_value! { 'h;
    &'h Port, "a port" => Value::as_port;
}
