//! Writing to a port.
//!
//! Invariant: the buffer holds, before the cursor, exactly the bytes that the device has not taken.
//! An interrupt leaves them there for a later flush. A failure discards them, since it is reported.

use std::cell::Cell;
use std::ops::Range;

use super::device::Device;
use super::{Access, Content, Direction, MEMORY_BUFFER_BYTES, Port, PortError, reserve};
use crate::runtime::{Result, Runtime, Stop, Str};

impl Port {
    #[inline(always)]
    pub fn write_char<'h>(&self, rt: &'h Runtime, c: char) -> Result<'h, ()> {
        match self.ready_cell(Access::WriteText) {
            Some(cell) if c.is_ascii() => {
                cell.set(c as u8);
                self.advance(1);
                Ok(())
            }
            _ => self.write_str(rt, c.encode_utf8(&mut [0; 4])),
        }
    }

    #[inline(always)]
    pub fn write_byte<'h>(&self, rt: &'h Runtime, byte: u8) -> Result<'h, ()> {
        let Some(cell) = self.ready_cell(Access::WriteBytes) else {
            return self.write_bytes(rt, &[Cell::new(byte)]);
        };
        cell.set(byte);
        self.advance(1);
        Ok(())
    }

    #[inline(never)]
    pub fn write_str<'h>(&self, rt: &'h Runtime, text: &str) -> Result<'h, ()> {
        self.check(Access::WriteText)?;
        self.put(rt, text.as_bytes(), |&byte| byte)?;
        self.settle(rt)
    }

    #[inline(never)]
    pub fn write_bytes<'h>(&self, rt: &'h Runtime, bytes: &[Cell<u8>]) -> Result<'h, ()> {
        self.check(Access::WriteBytes)?;
        self.put(rt, bytes, Cell::get)?;
        self.settle(rt)
    }

    #[inline]
    pub fn write_string<'h>(
        &self,
        rt: &'h Runtime,
        string: Str<'h>,
        mut range: Range<usize>,
    ) -> Result<'h, ()> {
        self.check(Access::WriteText)?;
        loop {
            let copied = string.copy_ascii(range.clone(), self.window());
            self.advance(copied);
            range.start += copied;
            let Some(at) = range.next() else { return self.settle(rt) };
            self.put(rt, string.get(at).encode_utf8(&mut [0; 4]).as_bytes(), |&byte| byte)?;
        }
    }

    pub fn flush<'h>(&self, rt: &'h Runtime) -> Result<'h, ()> {
        if self.direction != Direction::Output || !self.is_open() {
            return Err(self.unfit("an open output port"));
        }
        Ok(self.drain(Some(rt))?)
    }

    /// Whether nothing has been written since the last linefeed.
    pub fn is_at_line_start(&self) -> bool {
        let last = self.buffer[..self.cursors.at.get()].last();
        last.map_or(self.drained_whole_lines.get(), |cell| cell.get() == b'\n')
    }

    /// What a port in memory keeps beside its buffer.
    pub fn gathered_bytes(&self) -> usize {
        if let Device::Gathered(bytes) = &*self.device.borrow() { bytes.len() } else { 0 }
    }

    /// Shows `look` all that has been written, if the port writes that content to memory.
    pub fn with_written<'h, T>(
        &self,
        rt: &'h Runtime,
        content: Content,
        look: impl FnOnce(&[u8]) -> T,
    ) -> Result<'h, Option<T>> {
        let is_short = match &*self.device.borrow() {
            Device::Gathered(bytes) if self.content == content => bytes.is_empty(),
            _ => return Ok(None),
        };
        if is_short {
            let cells = self.buffer.first_chunk::<MEMORY_BUFFER_BYTES>().expect("its own size");
            let bytes = cells.clone().map(Cell::into_inner);
            return Ok(Some(look(&bytes[..self.cursors.at.get()])));
        }
        self.drain(Some(rt))?;
        let Device::Gathered(bytes) = &*self.device.borrow() else { return Ok(None) };
        Ok(Some(look(bytes)))
    }

    #[inline]
    fn put<'h, T>(
        &self,
        rt: &'h Runtime,
        mut items: &[T],
        byte: impl Fn(&T) -> u8,
    ) -> Result<'h, ()> {
        loop {
            let room = self.window();
            let (now, later) = items.split_at(items.len().min(room.len()));
            room.iter().zip(now).for_each(|(cell, item)| cell.set(byte(item)));
            self.advance(now.len());
            if later.is_empty() {
                return Ok(());
            }
            self.drain(Some(rt))?;
            items = later;
        }
    }

    pub(super) fn may_block(&self) -> bool {
        matches!(&*self.device.borrow(), Device::Stream(stream) if stream.may_block)
    }

    pub(super) fn discard_output(&self) {
        self.cursors.at.set(0);
    }

    /// Ends an operation.
    #[inline]
    fn settle<'h>(&self, rt: &'h Runtime) -> Result<'h, ()> {
        if self.eager {
            self.drain(Some(rt))?;
        }
        Ok(())
    }

    /// Hands the buffered output, if any, to the device. A port that is being dropped has no
    /// runtime to ask about limits and interrupts.
    pub(super) fn drain(&self, rt: Option<&Runtime>) -> std::result::Result<(), PortError> {
        if self.direction == Direction::Input || self.cursors.at.get() == 0 {
            return Ok(());
        }
        self.drained_whole_lines.set(self.is_at_line_start());
        let mut pending = &self.buffer[..self.cursors.at.get()];
        match &mut *self.device.borrow_mut() {
            Device::None => unreachable!("an output port has a device"),
            Device::Gathered(bytes) => gather(rt, bytes, pending)?,
            Device::Shared(capture) => gather(rt, &mut capture.0.borrow_mut(), pending)?,
            Device::Stream(stream) => {
                // Standard output may itself be this port, while a trace has taken its place.
                let is_other =
                    |rt: &&Runtime| rt.standard_output().is_some_and(|it| !std::ptr::eq(it, self));
                if let Some(rt) = rt.filter(|_| stream.is_stderr()).filter(is_other) {
                    rt.flush_standard_output()?;
                }
                while !pending.is_empty() {
                    match stream.write(rt, pending) {
                        Ok(count) => pending = &pending[count..],
                        Err(error) => {
                            let kept = if error.is_interrupt() { pending } else { &[] };
                            self.buffer.iter().zip(kept).for_each(|(to, from)| to.set(from.get()));
                            self.cursors.at.set(kept.len());
                            return Err(error);
                        }
                    }
                }
            }
        }
        self.cursors.at.set(0);
        Ok(())
    }
}

fn gather(
    rt: Option<&Runtime>,
    bytes: &mut Vec<u8>,
    pending: &[Cell<u8>],
) -> std::result::Result<(), Stop> {
    if let Some(rt) = rt {
        reserve(rt, bytes, pending.len())?;
        rt.charge(pending.len());
    }
    bytes.extend(pending.iter().map(Cell::get));
    Ok(())
}
