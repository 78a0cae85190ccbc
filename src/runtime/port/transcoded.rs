//! The device of a textual port that stands on a binary one.
//!
//! Invariant: the bytes behind the text that was decoded last stay in the inner port's buffer until
//! more text is asked for. So the position of any character that is buffered can be found.

use std::cell::Cell;
use std::mem::take;

use super::codec::{Codec, CodecState, ErrorMode, LineEnding, Transcoder};
use super::device::Device;
use super::error::Reason;
use super::{Buffering, Content, Direction, LAYER_BUFFER_BYTES, Port, PortError, State};
use super::{Transfer, fill};
use crate::runtime::{Result, Runtime};

pub(super) struct Transcoded {
    pub inner: Port,
    transcoder: Transcoder,
    /// How decoding stands at the inner port's cursor.
    progress: CodecState,
    /// The text that was decoded last, how many bytes it took, and how decoding stands after those.
    text: Vec<u8>,
    taken: usize,
    next: CodecState,
    /// The start of a character that a full buffer has cut in two.
    partial: Vec<u8>,
    /// Output that is encoded, and that the inner port has yet to take.
    unsent: Vec<u8>,
}

impl Port {
    /// A textual port that takes over from this binary one, which counts as closed from then on.
    pub fn transcoded<'h>(&self, transcoder: Transcoder) -> Result<'h, Port> {
        if !self.is_open() || !self.is_binary() {
            return Err(self.unfit("an open binary port"));
        }
        let (mut inner, progress) = (self.move_out(), transcoder.start());
        // The buffer holds UTF-8 as it is, so such output needs no layer.
        let keeps_lines = matches!(transcoder.line_ending, LineEnding::None | LineEnding::Lf);
        if !inner.is_input() && transcoder.codec == Codec::Utf8 && keeps_lines {
            (inner.content, inner.transcoder) = (Content::Text, Some(transcoder));
            return Ok(inner);
        }
        // A character that the encoding lacks is an error of the call that writes it.
        let may_refuse = transcoder.codec == Codec::Latin1 && transcoder.errors == ErrorMode::Raise;
        let is_prompt = may_refuse || inner.is_prompt;
        let (state, buffering) =
            (inner.state.replace(State::Open), inner.buffering.replace(Buffering::Block));
        let (text, partial, unsent) = Default::default();
        let layer = Transcoded {
            inner,
            transcoder,
            progress,
            text,
            taken: 0,
            next: progress,
            partial,
            unsent,
        };
        let device = Device::Transcoded(layer.into());
        let mut port =
            Port::new(self.direction, Content::Text, device, super::blank(LAYER_BUFFER_BYTES));
        (port.is_prompt, port.skips_mark) = (is_prompt, transcoder.codec == Codec::Utf8);
        port.transcoder = Some(transcoder);
        port.state.set(state);
        port.buffering.set(buffering);
        Ok(port)
    }

    /// A port with all that this one has. This one is closed, and its device is not.
    fn move_out(&self) -> Port {
        let buffer = self.buffer.to_vec();
        let mut port =
            Port::new(self.direction, self.content, self.device.replace(Device::None), buffer);
        port.is_prompt = self.is_prompt;
        port.cursors.at.swap(&self.cursors.at);
        port.end.swap(&self.end);
        port.end_pending.swap(&self.end_pending);
        port.passed.swap(&self.passed);
        port.facing.swap(&self.facing);
        port.state.swap(&self.state);
        port.buffering.swap(&self.buffering);
        port.drained_whole_lines.swap(&self.drained_whole_lines);
        port.backlog.swap(&self.backlog);
        self.shut();
        port
    }
}

impl Transcoded {
    pub fn taken(&self) -> usize {
        self.taken
    }

    /// Passes over the bytes behind the last text.
    fn commit(&mut self) {
        self.inner.advance(take(&mut self.taken));
        self.progress = self.next;
        self.text.clear();
    }

    pub fn read(&mut self, rt: &Runtime, room: &[Cell<u8>]) -> Transfer<usize> {
        self.send(Some(rt))?;
        self.inner.face(Direction::Input)?;
        loop {
            self.commit();
            let has_ended = self.inner.end_pending.get();
            let input = (self.inner.window(), has_ended);
            let decoded = self.transcoder.decode(&mut self.next, input, &mut self.text, room.len());
            self.taken = decoded.taken;
            if !self.text.is_empty() {
                return Ok(fill(room, self.text.iter().copied()));
            }
            self.commit();
            if decoded.faulty > 0 {
                let (offset, port) = (self.inner.offset(), &self.inner);
                port.advance(decoded.faulty);
                let message = format!("the text at byte {offset} of {port} is not in its encoding");
                return Err(PortError::Failed(Reason::Decoding, message));
            }
            if has_ended {
                self.inner.end_pending.set(false);
                return Ok(0);
            }
            self.inner.refill(rt)?;
        }
    }

    pub fn write(&mut self, rt: Option<&Runtime>, bytes: &[Cell<u8>]) -> Transfer<usize> {
        self.commit();
        self.inner.face(Direction::Output)?;
        self.send(rt)?;
        let mut pending = take(&mut self.partial);
        pending.extend(bytes.iter().map(Cell::get));
        let text = pending.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        if self.next.codec == Codec::Utf16 {
            self.next.codec = Codec::Utf16Big;
            if self.inner.device_position().unwrap_or(0) == 0 {
                self.unsent.extend([0xfe, 0xff]);
            }
        }
        if let Err(c) = self.transcoder.encode(self.next.codec, text, &mut self.unsent) {
            let message = format!("the encoding of {} has no character {c:?}", self.inner);
            return Err(PortError::Failed(Reason::Encoding(c), message));
        }
        pending.drain(..text.len());
        self.partial = pending;
        Ok(bytes.len())
    }

    /// Gives the inner port all that is encoded.
    pub fn send(&mut self, rt: Option<&Runtime>) -> Transfer {
        while !self.unsent.is_empty() {
            let cells = Cell::from_mut(&mut self.unsent[..]).as_slice_of_cells();
            match self.inner.write_some(rt, cells) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if error.is_interrupt() => return Err(error),
                Err(error) => {
                    self.unsent.clear();
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    pub fn discard_output(&mut self) {
        self.unsent.clear();
        self.inner.discard_output();
    }

    /// The position of the character that stands `ahead` bytes before the end of the last text.
    pub fn position(&self, ahead: usize) -> Option<u64> {
        let (most, mut progress) = (self.text.len().saturating_sub(ahead), self.progress);
        let input = (&self.inner.window()[..self.taken], true);
        let decoded = self.transcoder.decode(&mut progress, input, &mut Vec::new(), most);
        Some(self.inner.device_position()? + (decoded.taken + self.unsent.len()) as u64)
    }

    pub fn set_position(&mut self, position: u64) -> bool {
        let has_moved = self.inner.move_to(position);
        if has_moved {
            // The byte order stays known, unless its mark is to be read again.
            let codec = if position == 0 { self.transcoder.codec } else { self.next.codec };
            (self.taken, self.next) = (0, CodecState { codec, after_return: false });
            self.commit();
        }
        has_moved
    }
}
