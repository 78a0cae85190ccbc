//! What stands behind a port's buffer.
//!
//! Invariant: a write takes exactly the bytes that it counts, so after an interrupt the rest can be
//! offered again.

use std::cell::{Cell, RefCell};
use std::os::fd::BorrowedFd;
use std::rc::Rc;

use rustix::fs::SeekFrom;

use super::custom::Custom;
use super::descriptor::Descriptor;
use super::transcoded::Transcoded;
use super::{Port, STREAM_BUFFER_BYTES, Standard, Transfer, fill, reserve};
use crate::runtime::{Runtime, Stop};

/// Output that is kept in memory. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Capture(pub(super) Rc<RefCell<Vec<u8>>>);

impl Capture {
    /// Removes and returns what has been flushed so far.
    pub fn take(&self) -> Vec<u8> {
        self.0.take()
    }
}

/// The larger ones are boxed, so that the ports in memory are small.
pub(super) enum Device {
    /// The buffer holds all the input that there is.
    None,
    /// What a port in memory has written before that which is in its buffer.
    Gathered(Vec<u8>),
    /// The same, for the host to see.
    Shared(Capture),
    /// What `None` or `Gathered` becomes once the port needs a position of its own in the bytes.
    Memory(Box<Memory>),
    Stream(Box<Descriptor>),
    /// One of the runtime's standard ports.
    Standard(Standard),
    Transcoded(Box<Transcoded>),
    Custom(Box<Custom>),
}

pub(super) struct Memory {
    pub bytes: Vec<u8>,
    pub at: usize,
}

impl Device {
    /// The port that it owns.
    pub fn inner(&self) -> Option<&Port> {
        if let Device::Transcoded(layer) = self { Some(&layer.inner) } else { None }
    }

    pub fn name(&self) -> Option<String> {
        match self {
            Device::Stream(stream) => Some(stream.name.clone()),
            Device::Standard(which) => Some(which.name().to_owned()),
            Device::Custom(custom) => Some(custom.name.clone()),
            _ => self.inner()?.name(),
        }
    }

    /// The memory that it has come to take.
    pub fn bytes(&self) -> usize {
        match self {
            Device::Gathered(bytes) => bytes.len(),
            Device::Memory(memory) => memory.bytes.len(),
            Device::Custom(custom) => custom.bytes(),
            _ => self.inner().map_or(0, Port::gathered_bytes),
        }
    }

    pub fn close(&mut self) {
        match self {
            Device::Stream(stream) => stream.close(),
            Device::Transcoded(layer) => layer.inner.shut(),
            Device::Custom(custom) => custom.close(),
            _ => {}
        }
    }

    /// Whether a read would not wait.
    pub fn has_input(&self, rt: &Runtime) -> bool {
        let is_ready = |port: &Port, taken| {
            port.read_ahead() > taken
                || port.end_pending.get()
                || port.device.borrow().has_input(rt)
        };
        match self {
            Device::Stream(stream) => stream.fd().is_none() || stream.has_input(),
            Device::Standard(which) => is_ready(which.port(rt), 0),
            Device::Transcoded(layer) => is_ready(&layer.inner, layer.taken()),
            _ => true,
        }
    }

    /// Fills the start of `room`, and gives the count, which is zero at the end of the input.
    pub fn read(&mut self, rt: &Runtime, room: &[Cell<u8>]) -> Transfer<usize> {
        match self {
            Device::None | Device::Gathered(_) | Device::Shared(_) => Ok(0),
            Device::Memory(memory) => {
                let rest = memory.bytes[memory.at..].iter().take(STREAM_BUFFER_BYTES);
                let count = fill(room, rest.copied());
                memory.at += count;
                Ok(count)
            }
            Device::Stream(stream) => stream.read(rt, room),
            Device::Standard(which) => which.open_port(rt)?.read_some(rt, room),
            Device::Transcoded(layer) => layer.read(rt, room),
            Device::Custom(custom) => custom.read(room),
        }
    }

    /// Writes the start of `bytes`, and gives the count. A port that is being dropped has no runtime
    /// to ask about limits and interrupts.
    pub fn write(&mut self, rt: Option<&Runtime>, bytes: &[Cell<u8>]) -> Transfer<usize> {
        match (self, rt) {
            (Device::Gathered(gathered), _) => Ok(gather(rt, gathered, bytes)?),
            (Device::Shared(capture), _) => Ok(gather(rt, &mut capture.0.borrow_mut(), bytes)?),
            (Device::Memory(memory), _) => {
                let count = match &mut memory.bytes[memory.at..] {
                    [] => gather(rt, &mut memory.bytes, bytes)?,
                    old => {
                        let room = Cell::from_mut(old).as_slice_of_cells();
                        fill(room, bytes.iter().map(Cell::get))
                    }
                };
                memory.at += count;
                Ok(count)
            }
            (Device::Stream(stream), _) => stream.write(rt, bytes),
            (Device::Standard(which), Some(runtime)) => {
                which.open_port(runtime)?.write_some(rt, bytes)
            }
            (Device::Transcoded(layer), _) => layer.write(rt, bytes),
            (Device::Custom(custom), _) => Ok(gather(rt, &mut custom.output, bytes)?),
            // What is left for a standard port is that of a write that was interrupted.
            (Device::Standard(_) | Device::None, _) => Ok(bytes.len()),
        }
    }

    /// Ends an operation on the port behind it, if there is one, or `flushes` that port.
    pub fn pass_on(&mut self, rt: Option<&Runtime>, flushes: bool) -> Transfer {
        let next = match (self, rt) {
            (Device::Standard(which), Some(rt)) => which.port(rt),
            (Device::Transcoded(layer), _) => {
                layer.send(rt)?;
                &layer.inner
            }
            _ => return Ok(()),
        };
        if flushes { next.drain(rt) } else { next.settle(rt, || true) }
    }

    /// The position that it had `ahead` bytes of input ago.
    pub fn position(&self, ahead: usize) -> Option<u64> {
        let position = match self {
            Device::Gathered(bytes) => bytes.len() as u64,
            Device::Memory(memory) => memory.at as u64,
            Device::Stream(stream) => stream.seek(SeekFrom::Current(0))?,
            Device::Transcoded(layer) => return layer.position(ahead),
            _ => return None,
        };
        Some(position.saturating_sub(ahead as u64))
    }

    /// Says whether it could.
    pub fn set_position(&mut self, position: u64) -> bool {
        match self {
            Device::Gathered(bytes) => {
                *self =
                    Device::Memory(Memory { at: bytes.len(), bytes: std::mem::take(bytes) }.into());
                self.set_position(position)
            }
            Device::Memory(memory) if position <= memory.bytes.len() as u64 => {
                memory.at = position as usize;
                true
            }
            Device::Stream(stream) => stream.seek(SeekFrom::Start(position)).is_some(),
            Device::Transcoded(layer) => layer.set_position(position),
            _ => false,
        }
    }

    pub fn length(&self) -> Option<u64> {
        match self {
            Device::Gathered(bytes) => Some(bytes.len() as u64),
            Device::Memory(memory) => Some(memory.bytes.len() as u64),
            Device::Stream(stream) => stream.length(),
            _ => self.inner()?.flushed_length(),
        }
    }
}

impl Port {
    /// Shows `look` the descriptor at the bottom of the port, if there is one.
    pub(super) fn with_descriptor<T>(&self, look: impl FnOnce(&Descriptor) -> T) -> Option<T> {
        match &*self.device.borrow() {
            Device::Stream(stream) => Some(look(stream)),
            device => device.inner()?.with_descriptor(look),
        }
    }

    /// Shows `look` the open file, pipe or stream behind the port, if there is one.
    pub fn with_fd<T>(&self, rt: &Runtime, look: impl FnOnce(BorrowedFd) -> T) -> Option<T> {
        match &*self.device.borrow() {
            Device::Stream(stream) => stream.fd().map(look),
            Device::Standard(which) => which.port(rt).with_fd(rt, look),
            device => device.inner()?.with_fd(rt, look),
        }
    }

    /// What the port keeps beside its buffer.
    pub fn gathered_bytes(&self) -> usize {
        self.device.borrow().bytes() + self.backlog.borrow().len()
    }
}

fn gather(rt: Option<&Runtime>, bytes: &mut Vec<u8>, more: &[Cell<u8>]) -> Result<usize, Stop> {
    if let Some(rt) = rt {
        reserve(rt, bytes, more.len())?;
        rt.charge(more.len());
    }
    bytes.extend(more.iter().map(Cell::get));
    Ok(more.len())
}
