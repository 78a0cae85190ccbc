//! Positions: asking for one, moving to one, putting input back, and turning a port between input
//! and output.
//!
//! Invariant: a position counts the bytes of the device that the program has read or written, so
//! input that is only buffered does not count.

use std::cell::Cell;

use super::device::{Device, Memory};
use super::error::Reason;
use super::{Direction, Port, PortError, Transfer, fill, reserve};
use crate::runtime::{Result, Runtime};

/// Whether a port's position can be asked for, and whether it can be set.
#[derive(Clone, Copy)]
pub struct Positioning {
    pub can_tell: bool,
    pub can_move: bool,
}

impl Port {
    /// How many bytes the device has given that the program has not read.
    pub(super) fn read_ahead(&self) -> usize {
        let buffered = if self.facing.get() == Direction::Input { self.window().len() } else { 0 };
        buffered + self.backlog.borrow().len()
    }

    /// How many bytes have been read, for messages.
    pub(super) fn offset(&self) -> u64 {
        self.passed.get().wrapping_add(self.cursors.at.get() as u64)
    }

    pub fn positioning(&self) -> Positioning {
        if let Device::Custom(custom) = &*self.device.borrow() {
            return custom.positioning;
        }
        let has_position = self.device_position().is_some();
        Positioning { can_tell: has_position, can_move: has_position }
    }

    pub fn position<'h>(&self, rt: &'h Runtime) -> Result<'h, u64> {
        self.check_position(self.positioning().can_tell)?;
        // Text has no length in bytes until it is encoded.
        if self.transcoder.is_some() {
            self.hand_over(Some(rt))?;
        }
        self.device_position().ok_or_else(|| self.unfit("a port that has a position"))
    }

    pub fn set_position<'h>(&self, rt: &'h Runtime, position: u64) -> Result<'h, ()> {
        self.check_movable()?;
        self.drain(Some(rt))?;
        if self.move_to(position) {
            return Ok(());
        }
        let message = format!("{self} has no position {position}");
        Err(PortError::Failed(Reason::Position(position), message).into())
    }

    /// Fails unless the position can be set now.
    pub fn check_movable<'h>(&self) -> Result<'h, ()> {
        self.check_position(self.positioning().can_move)
    }

    fn check_position<'h>(&self, is_able: bool) -> Result<'h, ()> {
        if !self.is_open() || !is_able {
            return Err(self.unfit("an open port that has a position"));
        }
        Ok(self.check_driver(self.direction)?)
    }

    /// Readies the file behind the port for a child that will use it for `direction`: flushes the
    /// output, or moves back over the input that has been read ahead.
    pub fn synchronise<'h>(&self, rt: &'h Runtime, direction: Direction) -> Result<'h, ()> {
        if direction == Direction::Output {
            return self.flush(rt);
        }
        if !self.is_input() || !self.is_open() {
            return Err(self.unfit("an open input port"));
        }
        self.drain(Some(rt))?;
        if self.device_position().is_some_and(|at| self.move_to(at)) || self.read_ahead() == 0 {
            return Ok(());
        }
        Err(self.unfit("a pipe that has not been read yet"))
    }

    /// The bytes of its file or its memory.
    pub fn length<'h>(&self, rt: &'h Runtime) -> Result<'h, u64> {
        self.drain(Some(rt))?;
        self.flushed_length().ok_or_else(|| self.unfit("an open port that has a length"))
    }

    pub(super) fn flushed_length(&self) -> Option<u64> {
        match &*self.device.borrow() {
            Device::None => self.is_open().then_some(self.end.get() as u64),
            device => device.length(),
        }
    }

    pub(super) fn device_position(&self) -> Option<u64> {
        let at = self.cursors.at.get() as u64;
        match (&*self.device.borrow(), self.facing.get()) {
            (Device::None, _) => Some(at),
            (device, Direction::Output) => Some(device.position(0)? + at),
            (device, _) => device.position(self.read_ahead()),
        }
    }

    /// Says whether it could. The port has no output in its buffer.
    pub(super) fn move_to(&self, position: u64) -> bool {
        match &mut *self.device.borrow_mut() {
            Device::None if position <= self.end.get() as u64 => {
                self.cursors.at.set(position as usize);
                self.end_pending.set(false);
                return true;
            }
            device => {
                if !device.set_position(position) {
                    return false;
                }
            }
        }
        self.discard_input();
        self.passed.set(position);
        true
    }

    /// Forgets what has been read ahead.
    pub(super) fn discard_input(&self) {
        self.backlog.take();
        self.end_pending.set(false);
        if self.facing.get() == Direction::Input {
            self.rewind();
            self.end.set(0);
            self.publish_ends();
        }
    }

    /// Makes the buffer hold input or output. What has been read ahead goes back to the device, or
    /// where that has no positions, waits for the next read.
    pub(super) fn face(&self, direction: Direction) -> Transfer {
        if direction == self.facing.get() {
            return Ok(());
        }
        if direction == Direction::Input {
            self.drain(None)?;
        } else if !self.device_position().is_some_and(|position| self.move_to(position)) {
            self.spill();
        }
        self.facing.set(direction);
        self.rewind();
        self.end.set(if direction == Direction::Input { 0 } else { self.buffer.len() });
        self.publish_ends();
        Ok(())
    }

    /// Moves the input that is in the buffer to the backlog.
    pub(super) fn spill(&self) {
        self.backlog.borrow_mut().extend(self.window().iter().rev().map(Cell::get));
        self.end.set(self.cursors.at.get());
        self.end_pending.set(false);
        self.publish_ends();
    }

    /// Makes `bytes` the next to be read. The port has been checked for input.
    pub fn unread<'h>(&self, rt: &'h Runtime, bytes: &[u8]) -> Result<'h, ()> {
        let at = self.cursors.at.get();
        let before = at.checked_sub(bytes.len()).map(|start| &self.buffer[start..at]);
        if !before.is_some_and(|cells| cells.iter().map(Cell::get).eq(bytes.iter().copied())) {
            self.keep_original(rt);
        }
        match before {
            Some(cells) => self.cursors.at.set(at - fill(cells, bytes.iter().copied())),
            None => {
                reserve(rt, &mut self.backlog.borrow_mut(), bytes.len())?;
                rt.charge(bytes.len());
                self.put_back(bytes);
            }
        }
        Ok(())
    }

    pub(super) fn put_back(&self, bytes: &[u8]) {
        self.retreat(bytes);
        self.spill();
        self.backlog.borrow_mut().extend(bytes.iter().rev());
        self.passed.update(|passed| passed.wrapping_sub(bytes.len() as u64));
    }

    /// Copies the input of a port that has it only in its buffer, which is about to change.
    fn keep_original(&self, rt: &Runtime) {
        if let device @ Device::None = &mut *self.device.borrow_mut() {
            let bytes: Vec<u8> = self.buffer[..self.end.get()].iter().map(Cell::get).collect();
            rt.charge(bytes.len());
            *device = Device::Memory(Memory { at: bytes.len(), bytes }.into());
        }
    }
}
