//! Writing to a port.
//!
//! Invariant: the buffer holds, before the cursor, exactly the bytes that the device has not taken.
//! An interrupt leaves them there for a later flush. A failure discards them, since it is reported.

use std::cell::Cell;
use std::ops::Range;

use super::device::Device;
use super::{Access, Buffering, Content, Direction, MEMORY_BUFFER_BYTES, Port, Transfer, fill};
use crate::runtime::{Result, Runtime, Str};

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
        Ok(self.settle(Some(rt), || text.contains('\n'))?)
    }

    #[inline(never)]
    pub fn write_bytes<'h>(&self, rt: &'h Runtime, bytes: &[Cell<u8>]) -> Result<'h, ()> {
        self.check(Access::WriteBytes)?;
        self.put(rt, bytes, Cell::get)?;
        Ok(self.settle(Some(rt), || bytes.iter().any(|cell| cell.get() == b'\n'))?)
    }

    #[inline(always)]
    pub fn write_string<'h>(
        &self,
        rt: &'h Runtime,
        string: Str<'h>,
        range: Range<usize>,
    ) -> Result<'h, ()> {
        // Most strings are short, and to copy two whole words is quicker than to count bytes.
        if range.start == 0
            && let Some(bytes) = string.short_ascii()
            && let Some(room) = self.ready_cells(Access::WriteText, bytes.len())
        {
            room.iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte));
            self.advance(range.end);
            return Ok(());
        }
        self.write_any_string(rt, string, range)
    }

    #[inline(never)]
    fn write_any_string<'h>(
        &self,
        rt: &'h Runtime,
        string: Str<'h>,
        mut range: Range<usize>,
    ) -> Result<'h, ()> {
        self.check(Access::WriteText)?;
        let mut whole = range.clone();
        let has_linefeed = move || whole.any(|at| string.get(at) == '\n');
        loop {
            let copied = string.copy_ascii(range.clone(), self.window());
            self.advance(copied);
            range.start += copied;
            let Some(at) = range.next() else { return Ok(self.settle(Some(rt), has_linefeed)?) };
            self.put(rt, string.get(at).encode_utf8(&mut [0; 4]).as_bytes(), |&byte| byte)?;
        }
    }

    pub fn flush<'h>(&self, rt: &'h Runtime) -> Result<'h, ()> {
        if !self.is_output() || !self.is_open() {
            return Err(self.unfit("an open output port"));
        }
        self.check_driver(Direction::Output)?;
        Ok(self.drain(Some(rt))?)
    }

    pub fn buffering(&self) -> Buffering {
        self.buffering.get()
    }

    pub fn set_buffering(&self, buffering: Buffering) {
        self.buffering.set(buffering);
        self.publish_ends();
    }

    /// The output that is in the buffer.
    fn pending(&self) -> &[Cell<u8>] {
        let is_output = self.facing.get() == Direction::Output;
        &self.buffer[..if is_output { self.cursors.at.get() } else { 0 }]
    }

    /// Whether nothing has been written since the last linefeed.
    pub fn is_at_line_start(&self) -> bool {
        self.pending().last().map_or(self.drained_whole_lines.get(), |cell| cell.get() == b'\n')
    }

    /// Shows `look` all that has been written, if the port writes that content to memory.
    pub fn with_written<'h, T>(
        &self,
        rt: &'h Runtime,
        content: Content,
        look: impl FnOnce(&[u8]) -> T,
    ) -> Result<'h, Option<T>> {
        if self.is_input() || self.content != content && self.content != Content::Either {
            return Ok(None);
        }
        if matches!(&*self.device.borrow(), Device::Gathered(bytes) if bytes.is_empty()) {
            let cells = self.buffer.first_chunk::<MEMORY_BUFFER_BYTES>().expect("its own size");
            let bytes = std::array::from_fn::<_, MEMORY_BUFFER_BYTES, _>(|at| cells[at].get());
            return Ok(Some(look(&bytes[..self.cursors.at.get()])));
        }
        self.hand_over(Some(rt))?;
        Ok(match &*self.device.borrow() {
            Device::Gathered(bytes) => Some(look(bytes)),
            Device::Memory(memory) => Some(look(&memory.bytes)),
            _ => None,
        })
    }

    /// Removes all that has been written, if it has gone to memory, through any transcoder.
    pub fn take_written<'h>(&self, rt: &'h Runtime) -> Result<'h, Option<Vec<u8>>> {
        self.hand_over(Some(rt))?;
        let device = &mut *self.device.borrow_mut();
        let bytes = match device {
            Device::Gathered(bytes) => std::mem::take(bytes),
            Device::Memory(memory) if self.is_output() => std::mem::take(&mut memory.bytes),
            Device::Transcoded(layer) => {
                layer.send(Some(rt))?;
                return layer.inner.take_written(rt);
            }
            _ => return Ok(None),
        };
        *device = Device::Gathered(Vec::new());
        self.drained_whole_lines.set(true);
        Ok(Some(bytes))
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
            self.hand_over(Some(rt))?;
            items = later;
        }
    }

    /// Serves as the device of another port: takes the start of `bytes`, and gives the count.
    pub(super) fn write_some(&self, rt: Option<&Runtime>, bytes: &[Cell<u8>]) -> Transfer<usize> {
        if self.window().is_empty() {
            self.hand_over(rt)?;
        }
        let count = fill(self.window(), bytes.iter().map(Cell::get));
        self.advance(count);
        Ok(count)
    }

    /// Whether a flush may have to wait.
    pub(super) fn may_block(&self) -> bool {
        self.is_prompt || self.with_descriptor(|stream| stream.may_block).unwrap_or(false)
    }

    pub(super) fn discard_output(&self) {
        self.cursors.at.update(|at| at - self.pending().len());
        if let Device::Transcoded(layer) = &mut *self.device.borrow_mut() {
            layer.discard_output();
        }
    }

    /// Ends an operation.
    #[inline]
    pub(super) fn settle(
        &self,
        rt: Option<&Runtime>,
        has_linefeed: impl FnOnce() -> bool,
    ) -> Transfer {
        if !self.is_eager() {
            return Ok(());
        }
        match self.buffering.get() {
            Buffering::None => self.drain(rt),
            Buffering::Line if has_linefeed() => self.drain(rt),
            _ if self.is_prompt => self.pass_on(rt, false),
            _ => Ok(()),
        }
    }

    /// Flushes the port, and any port behind it. One that is being dropped has no runtime to ask
    /// about limits and interrupts.
    pub(super) fn drain(&self, rt: Option<&Runtime>) -> Transfer {
        self.pass_on(rt, true)
    }

    fn pass_on(&self, rt: Option<&Runtime>, flushes: bool) -> Transfer {
        if self.facing.get() != Direction::Output || !self.is_open() {
            return Ok(());
        }
        self.hand_over(rt)?;
        self.device.borrow_mut().pass_on(rt, flushes)
    }

    /// Gives the buffered output, if any, to the device.
    pub(super) fn hand_over(&self, rt: Option<&Runtime>) -> Transfer {
        let mut pending = self.pending();
        if pending.is_empty() {
            return Ok(());
        }
        self.drained_whole_lines.set(self.is_at_line_start());
        let device = &mut *self.device.borrow_mut();
        // Standard output may itself be this port, while a trace has taken its place.
        if let (Device::Stream(stream), Some(rt)) = (&*device, rt)
            && stream.is_stderr()
            && rt.standard_output().is_some_and(|other| !std::ptr::eq(other, self))
        {
            rt.flush_standard_output()?;
        }
        while !pending.is_empty() {
            match device.write(rt, pending) {
                Ok(count) => pending = &pending[count..],
                Err(error) => {
                    let kept = if error.is_interrupt() { pending } else { &[] };
                    self.rewind();
                    self.cursors.at.set(fill(&self.buffer, kept.iter().map(Cell::get)));
                    self.set_place(self.place.get());
                    return Err(error);
                }
            }
        }
        self.rewind();
        Ok(())
    }
}
