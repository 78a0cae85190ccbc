//! What stands behind a port's buffer.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;

use rustix::event::PollFlags;
use rustix::fs::FileType;
use rustix::io::Errno;

use super::files::{Lease, describe_failure};
use super::wait::{self, PIPE_CHUNK_BYTES};
use crate::runtime::{ErrorKind, Raise, Runtime, Stop};

/// Why a transfer did not complete.
#[derive(Debug)]
pub enum PortError {
    Stop(Stop),
    /// A whole message, which names the file and the cause.
    Failed(String),
}

impl PortError {
    /// Whether the transfer was only cut short, and could be taken up again.
    pub(super) fn is_interrupt(&self) -> bool {
        matches!(self, PortError::Stop(Stop::Interrupt | Stop::Timeout))
    }
}

impl From<Stop> for PortError {
    fn from(stop: Stop) -> Self {
        PortError::Stop(stop)
    }
}

impl From<PortError> for Raise<'_> {
    #[cold]
    fn from(error: PortError) -> Self {
        match error {
            PortError::Stop(stop) => stop.into(),
            PortError::Failed(message) => Raise::error(ErrorKind::File, message, []),
        }
    }
}

/// Output that is kept in memory. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Capture(pub(super) Rc<RefCell<Vec<u8>>>);

impl Capture {
    /// Removes and returns what has been flushed so far.
    pub fn take(&self) -> Vec<u8> {
        self.0.take()
    }
}

pub(super) enum Device {
    /// The buffer holds all the input that there is.
    None,
    /// What a port in memory has written before that which is in its buffer.
    Gathered(Vec<u8>),
    /// The same, for the host to see.
    Shared(Capture),
    /// Boxed, so that the ports in memory are small.
    Stream(Box<Descriptor>),
}

pub(super) enum Channel {
    Stdin(io::Stdin),
    Stdout(io::Stdout),
    Stderr(io::Stderr),
    File(File, Lease),
    Closed,
}

pub(super) struct Descriptor {
    pub name: String,
    channel: Channel,
    /// Anything but a regular file.
    pub may_block: bool,
    /// System calls need plain bytes, and a port's buffer is made of cells.
    staging: Vec<u8>,
}

impl Descriptor {
    pub fn new(name: String, channel: Channel) -> Descriptor {
        let mut stream = Descriptor { name, channel, may_block: true, staging: Vec::new() };
        if let Ok(status) = rustix::fs::fstat(stream.fd()) {
            stream.may_block = FileType::from_raw_mode(status.st_mode) != FileType::RegularFile;
        }
        stream
    }

    fn fd(&self) -> BorrowedFd<'_> {
        match &self.channel {
            Channel::Stdin(stream) => stream.as_fd(),
            Channel::Stdout(stream) => stream.as_fd(),
            Channel::Stderr(stream) => stream.as_fd(),
            Channel::File(file, _) => file.as_fd(),
            Channel::Closed => unreachable!("a closed port makes no transfer"),
        }
    }

    pub fn is_stderr(&self) -> bool {
        matches!(self.channel, Channel::Stderr(_))
    }

    pub fn close(&mut self) {
        (self.channel, self.staging) = (Channel::Closed, Vec::new());
    }

    /// Keeps the news of a failure that has nobody to be raised to.
    pub fn report_later(&self, error: PortError) {
        if let Channel::File(_, lease) = &self.channel {
            lease.report_later(match error {
                PortError::Failed(message) => message,
                PortError::Stop(_) => format!("cannot write to {}: nothing reads it", self.name),
            });
        }
    }

    pub fn has_input(&self) -> bool {
        !self.may_block || wait::has_input(self.fd())
    }

    /// A port that is being dropped has no runtime, and leaves an interrupt for the next poll.
    fn wait(&self, rt: Option<&Runtime>, event: PollFlags) -> Result<(), Stop> {
        if !self.may_block {
            return Ok(());
        }
        wait::until_ready(self.fd(), event, || match (rt, &self.channel) {
            (Some(rt), _) => rt.check_patience(),
            (None, Channel::File(_, lease)) if !lease.is_interrupted() => Ok(()),
            (None, _) => Err(Stop::Interrupt),
        })
    }

    fn failure(&self, verb: &str, errno: Errno) -> PortError {
        let cause = describe_failure(&errno.into());
        PortError::Failed(format!("cannot {verb} {}: {cause}", self.name))
    }

    /// Fills the start of `room`, and gives the count, which is zero at the end of the input.
    pub fn read(&mut self, rt: &Runtime, room: &[Cell<u8>]) -> Result<usize, PortError> {
        let mut staging = std::mem::take(&mut self.staging);
        staging.resize(room.len(), 0);
        let count = loop {
            rt.check_interrupt()?;
            self.wait(Some(rt), PollFlags::IN)?;
            match rustix::io::read(self.fd(), &mut staging[..]) {
                Ok(count) => break count,
                Err(Errno::INTR | Errno::AGAIN) => {}
                Err(errno) => return Err(self.failure("read", errno)),
            }
        };
        room.iter().zip(&staging[..count]).for_each(|(cell, &byte)| cell.set(byte));
        self.staging = staging;
        Ok(count)
    }

    /// Writes the start of `bytes`, and gives the count.
    pub fn write(&mut self, rt: Option<&Runtime>, bytes: &[Cell<u8>]) -> Result<usize, PortError> {
        let most = if self.may_block { PIPE_CHUNK_BYTES } else { bytes.len() };
        self.staging.clear();
        self.staging.extend(bytes.iter().take(most).map(Cell::get));
        self.wait(rt, PollFlags::OUT)?;
        match rustix::io::write(self.fd(), &self.staging) {
            Ok(0) => Err(self.failure("write to", Errno::IO)),
            Ok(count) => Ok(count),
            Err(Errno::INTR | Errno::AGAIN) => Ok(0),
            Err(Errno::PIPE) if !matches!(self.channel, Channel::File(..)) => {
                Err(Stop::BrokenPipe.into())
            }
            Err(errno) => Err(self.failure("write to", errno)),
        }
    }
}
