//! Custom ports, whose bytes come from Scheme procedures and go to them.
//!
//! A primitive cannot call those. So when it checks such a port it fails, and the engine calls the
//! port's *driver* in its place, which is written in Scheme. The driver *attempts* the same call.
//! Output gathers here, and the driver then delivers it. If the call runs out of input, all that it
//! has read is put back, and the driver feeds the port and attempts the call again. Other ports pay
//! nothing for this, and every primitive that takes a port works on a custom one.
//!
//! Invariant: an attempt that runs out of input has no effect. It notes what it waits for, so that
//! a long line or datum that comes in small pieces is not read again for each of them.

use std::cell::Cell;
use std::collections::VecDeque;
use std::mem::take;

use super::device::Device;
use super::position::Positioning;
use super::{Content, Direction, LAYER_BUFFER_BYTES, Port, PortError, State, Transfer, fill};
use crate::runtime::{Handle, Result, Runtime, Value};

/// A datum of up to so many bytes is attempted again after each piece.
const SHORT_DATUM_BYTES: usize = 256;

pub(super) struct Custom {
    pub name: String,
    pub positioning: Positioning,
    /// `None` once the port is closed.
    driver: Option<Handle>,
    /// What the driver has fed, and whether it has then reported the end.
    input: VecDeque<u8>,
    has_ended: bool,
    /// What the driver has yet to deliver.
    pub output: Vec<u8>,
    attempt: Attempt,
}

#[derive(Default)]
struct Attempt {
    /// What it has read that has left the buffer, and where in the buffer the rest starts.
    read: Vec<u8>,
    start: usize,
    need: Need,
    is_starved: bool,
}

/// What must come before an operation that has run out of input can succeed.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Bytes(usize),
    Line,
    /// The end of the brackets that are open. That is a guess, so `patience` bytes do too.
    Datum {
        nesting: Nesting,
        patience: usize,
    },
}

impl Default for Need {
    fn default() -> Need {
        Need::Datum { nesting: Nesting::default(), patience: 0 }
    }
}

impl Need {
    /// Whether it may be met, now that `bytes` have come.
    fn is_met_by(&mut self, bytes: &[u8]) -> bool {
        let count_down = |left: &mut usize| {
            *left = left.saturating_sub(bytes.len());
            *left == 0
        };
        match self {
            Need::Bytes(left) => count_down(left),
            // The last two are the final bytes of the line endings beyond ASCII.
            Need::Line => bytes.iter().any(|byte| matches!(byte, b'\n' | b'\r' | 0x85 | 0xa8)),
            Need::Datum { nesting, patience } => {
                nesting.leaves_all(bytes.iter().copied()) | count_down(patience)
            }
        }
    }
}

/// How deep a text is in brackets, with no regard to those in strings and line comments.
///
/// It is no lexer, and decides nothing about what is read: it only guesses when another attempt is
/// worth making. The lexer cannot do that, since it cannot pause in a token until more bytes come.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    depth: isize,
    /// The byte that ends the string or the comment.
    closer: Option<u8>,
    is_escaped: bool,
}

impl Nesting {
    /// Takes in more text, and says whether any of it stands outside all brackets.
    fn leaves_all(&mut self, bytes: impl Iterator<Item = u8>) -> bool {
        bytes.fold(false, |has_left, byte| {
            match (byte, self.closer) {
                _ if take(&mut self.is_escaped) => {}
                (b'\\', None | Some(b'"')) => self.is_escaped = true,
                (_, Some(closer)) => self.closer = Some(closer).filter(|_| byte != closer),
                (b'"', _) => self.closer = Some(b'"'),
                (b';', _) => self.closer = Some(b'\n'),
                (b'(' | b'[' | b'{', _) => self.depth += 1,
                (b')' | b']' | b'}', _) => self.depth -= 1,
                _ => {}
            }
            has_left || self.depth <= 0 && self.closer.is_none()
        })
    }
}

impl Custom {
    pub fn bytes(&self) -> usize {
        self.input.len() + self.output.len()
    }

    pub fn close(&mut self) {
        self.driver = None;
    }

    pub fn read(&mut self, room: &[Cell<u8>]) -> Transfer<usize> {
        if self.input.is_empty() && !take(&mut self.has_ended) {
            self.attempt.is_starved = true;
            return Err(PortError::Custom(Direction::Input));
        }
        Ok(fill(room, self.input.drain(..room.len().min(self.input.len()))))
    }
}

impl Port {
    /// `driver` is called with the list `(port primitive argument …)` in place of that primitive.
    pub fn custom(
        name: String,
        (direction, content): (Direction, Content),
        positioning: Positioning,
        driver: Handle,
    ) -> Port {
        let (input, has_ended, output, attempt) = Default::default();
        let driver = Some(driver);
        let custom = Custom { name, positioning, driver, input, has_ended, output, attempt };
        let device = Device::Custom(custom.into());
        let mut port = Port::new(direction, content, device, super::blank(LAYER_BUFFER_BYTES));
        port.is_prompt = true;
        port.state.set(State::Driven);
        port
    }

    /// Shows `look` the custom device at the bottom of the port, if there is one.
    pub(super) fn with_custom<T>(&self, look: impl FnOnce(&mut Custom) -> T) -> Option<T> {
        match &mut *self.device.borrow_mut() {
            Device::Custom(custom) => Some(look(custom)),
            device => device.inner()?.with_custom(look),
        }
    }

    pub(super) fn driver<'h>(&self, rt: &'h Runtime) -> Option<Value<'h>> {
        self.with_custom(|custom| Some(custom.driver.as_ref()?.get(rt)))?
    }

    /// The index of the handle that holds its driver.
    pub fn driver_handle(&self) -> Option<usize> {
        self.with_custom(|custom| custom.driver.as_ref().map(Handle::index))?
    }

    /// Fails if the operation must go through a driver.
    pub(super) fn check_driver(&self, direction: Direction) -> Transfer {
        if self.state.get() == State::Driven { Err(PortError::Custom(direction)) } else { Ok(()) }
    }

    /// Does `operation` for the driver. Gives `None` if it needs more input.
    pub fn attempt<'h>(
        &self,
        rt: &'h Runtime,
        operation: impl FnOnce() -> Result<'h>,
    ) -> Result<'h, Option<Value<'h>>> {
        if self.state.get() != State::Driven {
            return operation().map(Some);
        }
        let start = self.cursors.at.get();
        self.with_custom(|custom| custom.attempt = Attempt { start, ..Attempt::default() });
        self.state.set(State::Attempted);
        let result = operation();
        if self.is_open() {
            self.state.set(State::Driven);
        }
        let mut attempt = self.with_custom(|custom| take(&mut custom.attempt)).unwrap_or_default();
        if !attempt.is_starved {
            self.drain(Some(rt))?;
            return result.map(Some);
        }
        self.put_back(&attempt.read);
        let need = match attempt.need {
            Need::Bytes(_) => attempt.need,
            _ if self.transcoder.is_some_and(|it| it.codec.is_utf16()) => Need::Bytes(1),
            Need::Datum { .. } if attempt.read.len() > SHORT_DATUM_BYTES => {
                let (patience, mut nesting) = (attempt.read.len(), Nesting::default());
                nesting.leaves_all(attempt.read.drain(..));
                Need::Datum { nesting, patience }
            }
            need => need,
        };
        self.with_custom(|custom| custom.attempt.need = need);
        Ok(None)
    }

    /// Whether the call has failed for lack of input, and will be made again on all that it has read.
    /// A primitive that keeps state of its own must then restore that.
    #[cfg(feature = "csv")]
    pub fn is_starved(&self) -> bool {
        self.with_custom(|custom| custom.attempt.is_starved).unwrap_or(false)
    }

    /// Notes what an attempt would wait for, if it ran out of input now.
    #[inline]
    pub(super) fn note_need(&self, need: Need) {
        if self.state.get() == State::Attempted {
            self.with_custom(|custom| custom.attempt.need = need);
        }
    }

    /// Keeps what an attempt has read, which is about to leave the buffer.
    pub(super) fn note_read(&self) {
        if self.state.get() == State::Attempted {
            self.with_custom(|Custom { attempt, .. }| {
                let read = &self.buffer[take(&mut attempt.start)..self.cursors.at.get()];
                attempt.read.extend(read.iter().map(Cell::get));
            });
        }
    }

    /// Takes input from the driver, or with no bytes, the end. Says whether to attempt again.
    pub fn feed<'h>(&self, rt: &'h Runtime, bytes: &[u8]) -> Result<'h, bool> {
        rt.check_room(self.gathered_bytes() + bytes.len(), 1)?;
        rt.charge(bytes.len());
        let is_enough = self.with_custom(|custom| {
            custom.input.extend(bytes);
            custom.has_ended = bytes.is_empty();
            custom.has_ended || custom.attempt.need.is_met_by(bytes)
        });
        Ok(is_enough.unwrap_or(true))
    }

    /// Removes the output that the driver has to deliver.
    pub fn take_undelivered(&self) -> Vec<u8> {
        self.with_custom(|custom| take(&mut custom.output)).unwrap_or_default()
    }

    /// How much the driver has fed that the program has not read: characters, or else bytes.
    pub fn fed_ahead(&self) -> usize {
        let counts = |&byte: &u8| self.content != Content::Text || byte & 0xc0 != 0x80;
        let buffered = if self.facing.get() == Direction::Input { self.window() } else { &[] };
        let queued = self.with_custom(|custom| custom.input.iter().copied().filter(counts).count());
        let backlog = self.backlog.borrow();
        let bytes = buffered.iter().map(Cell::get).chain(backlog.iter().copied());
        bytes.filter(counts).count() + queued.unwrap_or(0)
    }

    /// Forgets that input, since the driver has moved elsewhere.
    pub fn forget_fed(&self) {
        self.discard_input();
        self.with_custom(|custom| (custom.input, custom.has_ended) = Default::default());
    }
}
