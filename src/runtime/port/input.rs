//! Reading from a port. `None` stands for the end of the input.
//!
//! Invariant: a character is decoded only when all its bytes are in the buffer, so `peek-char`
//! needs no state of its own.

use std::cell::Cell;

use super::custom::Need;
use super::device::Device;
use super::error::Reason;
use super::{Access, Port, PortError, State, Transfer, fill, reserve};
use crate::runtime::{Result, Runtime, Str};

const BYTE_ORDER_MARK: &str = "\u{feff}";
/// So much of the backlog is buffered at a time, since it may have to go back there.
const BACKLOG_RUN_BYTES: usize = 1 << 10;

impl Port {
    #[inline(always)]
    pub fn peek_char<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<char>> {
        match self.ready_cell(Access::ReadText).map(Cell::get) {
            Some(byte) if byte.is_ascii() => Ok(Some(byte.into())),
            _ => self.decode(rt),
        }
    }

    #[inline(always)]
    pub fn read_char<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<char>> {
        let next = self.peek_char(rt)?;
        match next {
            Some(c) => self.advance(c.len_utf8()),
            None => self.end_pending.set(false),
        }
        Ok(next)
    }

    #[inline(always)]
    pub fn peek_byte<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<u8>> {
        if let Some(cell) = self.ready_cell(Access::ReadBytes) {
            return Ok(Some(cell.get()));
        }
        self.check(Access::ReadBytes)?;
        Ok(self.buffered(rt, 1)?.first().map(Cell::get))
    }

    #[inline(always)]
    pub fn read_byte<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<u8>> {
        let next = self.peek_byte(rt)?;
        match next {
            Some(_) => self.advance(1),
            None => self.end_pending.set(false),
        }
        Ok(next)
    }

    /// The text up to a linefeed, a carriage return, or the two together.
    pub fn read_line<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<Str<'h>>> {
        self.read_until(rt, |byte| (byte == b'\n') | (byte == b'\r'))
    }

    /// The text up to a linefeed.
    pub fn read_to_linefeed<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<Str<'h>>> {
        self.read_until(rt, |byte| byte == b'\n')
    }

    #[inline(always)]
    fn read_until<'h>(
        &self,
        rt: &'h Runtime,
        ends_line: impl Fn(u8) -> bool + Copy,
    ) -> Result<'h, Option<Str<'h>>> {
        self.check(Access::ReadText)?;
        let window = self.window();
        let length = ascii_run(window, ends_line);
        if window.get(length).is_some_and(|cell| cell.get() == b'\n') {
            self.advance(length + 1);
            return Ok(Some(rt.latin1_string(&window[..length])));
        }
        let line = self.read_text(rt, usize::MAX, ends_line, |_| Need::Line)?;
        if !line.is_empty() && self.peek_char(rt)?.is_none() {
            return Ok(Some(rt.string(&line)));
        }
        let ending = self.read_char(rt)?;
        self.note_need(Need::Bytes(1));
        if ending == Some('\r') && self.buffered(rt, 1)?.first().map(Cell::get) == Some(b'\n') {
            self.advance(1);
        }
        Ok(ending.map(|_| rt.string(&line)))
    }

    /// Up to `count` characters.
    pub fn read_string<'h>(&self, rt: &'h Runtime, count: usize) -> Result<'h, Option<Str<'h>>> {
        self.check(Access::ReadText)?;
        let text = self.read_text(rt, count, |_| false, Need::Bytes)?;
        if text.is_empty() && count > 0 {
            self.end_pending.set(false);
            return Ok(None);
        }
        Ok(Some(rt.string(&text)))
    }

    /// Up to `count` characters, stopping before an ASCII one that `stops` picks. `need` says what
    /// is lacking while so many are left.
    fn read_text<'h>(
        &self,
        rt: &'h Runtime,
        mut count: usize,
        stops: impl Fn(u8) -> bool + Copy,
        need: impl Fn(usize) -> Need,
    ) -> Result<'h, String> {
        let mut text = Vec::new();
        while count > 0 {
            self.note_need(need(count));
            match self.peek_char(rt)? {
                None => break,
                Some(c) if !c.is_ascii() => {
                    reserve(rt, &mut text, c.len_utf8())?;
                    text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
                    self.advance(c.len_utf8());
                    count -= 1;
                }
                Some(c) if stops(c as u8) => break,
                Some(_) => {
                    let window = self.window();
                    let length = ascii_run(&window[..count.min(window.len())], stops);
                    reserve(rt, &mut text, length)?;
                    text.extend(window[..length].iter().map(Cell::get));
                    self.advance(length);
                    count -= length;
                }
            }
        }
        Ok(String::from_utf8(text).expect("only whole characters were taken"))
    }

    /// Hands up to `count` bytes to `take`, a run at a time, and gives their number.
    pub fn read_bytes<'h>(
        &self,
        rt: &'h Runtime,
        count: usize,
        mut take: impl FnMut(&[Cell<u8>]) -> Result<'h, ()>,
    ) -> Result<'h, Option<usize>> {
        self.check(Access::ReadBytes)?;
        let mut done = 0;
        while done < count {
            self.note_need(Need::Bytes(count - done));
            let window @ [_, ..] = self.buffered(rt, 1)? else { break };
            let length = window.len().min(count - done);
            take(&window[..length])?;
            self.advance(length);
            done += length;
        }
        if done == 0 && count > 0 {
            self.end_pending.set(false);
            return Ok(None);
        }
        Ok(Some(done))
    }

    /// Whether the input has ended. The next read still hears of that.
    pub fn is_at_end<'h>(&self, rt: &'h Runtime) -> Result<'h, bool> {
        match self.is_binary() {
            true => Ok(self.peek_byte(rt)?.is_none()),
            false => Ok(self.peek_char(rt)?.is_none()),
        }
    }

    /// Whether the next read of one character or byte would not block.
    pub fn is_ready<'h>(&self, rt: &'h Runtime, access: Access) -> Result<'h, bool> {
        self.check(access)?;
        loop {
            let window = self.window();
            let needed = match window.first() {
                Some(first) if access == Access::ReadText => sequence_length(first.get()),
                _ => 1,
            };
            // A custom port cannot tell.
            let is_custom = self.state.get() == State::Attempted;
            if window.len() >= needed || self.end_pending.get() || is_custom {
                return Ok(true);
            }
            if self.backlog.borrow().is_empty() && !self.device.borrow().has_input(rt) {
                return Ok(false);
            }
            self.refill(rt)?;
        }
    }

    /// The next character, whatever it takes. Bytes that are not UTF-8 are an error, and are
    /// passed over, so that a program that handles it can go on.
    #[inline(never)]
    fn decode<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<char>> {
        self.check(Access::ReadText)?;
        let Some(first) = self.buffered(rt, 1)?.first() else { return Ok(None) };
        let length = sequence_length(first.get());
        let mut bytes = [0; 4];
        for (byte, cell) in bytes[..length].iter_mut().zip(self.buffered(rt, length)?) {
            *byte = cell.get();
        }
        match std::str::from_utf8(&bytes[..length]) {
            Ok(BYTE_ORDER_MARK) if self.skips_mark && self.offset() == 0 => {
                self.advance(length);
                self.decode(rt)
            }
            Ok(text) => Ok(text.chars().next()),
            Err(error) => {
                let message = format!("the text at byte {} of {self} is not UTF-8", self.offset());
                self.advance(error.error_len().unwrap_or(1));
                Err(PortError::Failed(Reason::Decoding, message).into())
            }
        }
    }

    /// The buffered input, which has at least `count` bytes unless the input ends first.
    pub(super) fn buffered(&self, rt: &Runtime, count: usize) -> Transfer<&[Cell<u8>]> {
        while self.window().len() < count && !self.end_pending.get() {
            self.refill(rt)?;
        }
        Ok(self.window())
    }

    /// Some of the bytes that come next, unchecked. There are none only at the end of the input.
    #[cfg(any(feature = "csv", feature = "json"))]
    pub fn text_ahead<'h>(&self, rt: &'h Runtime) -> Result<'h, &[Cell<u8>]> {
        Ok(self.buffered(rt, 1)?)
    }

    /// Serves as the device of another port: fills the start of `room`, and gives the count.
    pub(super) fn read_some(&self, rt: &Runtime, room: &[Cell<u8>]) -> Transfer<usize> {
        let count = fill(room, self.buffered(rt, 1)?.iter().map(Cell::get));
        self.advance(count);
        self.end_pending.set(self.end_pending.get() && count > 0);
        Ok(count)
    }

    /// Reads from the backlog or the device once, behind the few bytes that are still unread.
    pub(super) fn refill(&self, rt: &Runtime) -> Transfer {
        if let Device::None = *self.device.borrow() {
            self.end_pending.set(true);
            return Ok(());
        }
        self.note_read();
        let unread = self.window();
        self.passed.set(self.offset());
        self.rewind();
        let kept = fill(&self.buffer, unread.iter().map(Cell::get));
        self.end.set(kept);
        self.publish_ends();

        let (room, backlog) = (&self.buffer[kept..], &mut *self.backlog.borrow_mut());
        let count = match backlog.len().min(room.len()).min(BACKLOG_RUN_BYTES) {
            0 => self.device.borrow_mut().read(rt, room)?,
            count => fill(room, backlog.drain(backlog.len() - count..).rev()),
        };
        self.end.set(kept + count);
        self.end_pending.set(count == 0);
        self.publish_ends();
        Ok(())
    }
}

/// How many bytes the UTF-8 sequence that starts with `first` has. One, if none starts so.
pub(super) fn sequence_length(first: u8) -> usize {
    match first.leading_ones() {
        length @ 2..=4 => length as usize,
        _ => 1,
    }
}

/// How many bytes at the start are ASCII and not picked by `stops`.
#[inline]
pub(super) fn ascii_run(bytes: &[Cell<u8>], stops: impl Fn(u8) -> bool) -> usize {
    let ends_run = |cell: &Cell<u8>| !cell.get().is_ascii() | stops(cell.get());
    // With no early exit inside a block, its test becomes a few vector instructions.
    let (blocks, rest) = bytes.as_chunks::<16>();
    for (number, block) in blocks.iter().enumerate() {
        let mut ends = [0; 16];
        for at in 0..16 {
            ends[at] = 0xff * u8::from(ends_run(&block[at]));
        }
        if let ends @ 1.. = u128::from_le_bytes(ends) {
            return 16 * number + ends.trailing_zeros() as usize / 8;
        }
    }
    16 * blocks.len() + rest.iter().take_while(|cell| !ends_run(cell)).count()
}
