//! The device of a port on a file, a pipe or a standard stream.
//!
//! Invariant: a transfer that could block first waits, as [`wait`] does it.

use std::cell::Cell;
use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;
use std::{fmt, io};

use rustix::event::PollFlags;
use rustix::fs::{FileType, SeekFrom};
use rustix::io::Errno;

use super::error::Reason;
use super::files::{Ledger, LedgerEntry};
use super::wait::{self, PIPE_CHUNK_BYTES};
use super::{PortError, Transfer, describe_failure};
use crate::runtime::heap::{read_cells, write_cells};
use crate::runtime::{Runtime, Stop};

pub(super) enum Channel {
    Stdin(io::Stdin),
    Stdout(io::Stdout),
    Stderr(io::Stderr),
    File(File, LedgerEntry),
    Closed,
}

pub(super) struct Descriptor {
    pub name: String,
    is_standard: bool,
    channel: Channel,
    /// Anything but a regular file.
    pub may_block: bool,
    pub is_folder: bool,
    /// Where the port's buffer goes when the port is dropped, if it is a large one.
    pub lender: Option<Rc<Ledger>>,
}

impl Descriptor {
    pub fn new(name: String, channel: Channel) -> Descriptor {
        let is_standard = !matches!(channel, Channel::File(..));
        let mut stream = Descriptor {
            name,
            is_standard,
            channel,
            may_block: true,
            is_folder: false,
            lender: None,
        };
        if let Ok(status) = rustix::fs::fstat(stream.open_fd()) {
            let sort = FileType::from_raw_mode(status.st_mode);
            (stream.may_block, stream.is_folder) = (!sort.is_file(), sort.is_dir());
        }
        stream
    }

    pub fn fd(&self) -> Option<BorrowedFd<'_>> {
        match &self.channel {
            Channel::Stdin(stream) => Some(stream.as_fd()),
            Channel::Stdout(stream) => Some(stream.as_fd()),
            Channel::Stderr(stream) => Some(stream.as_fd()),
            Channel::File(file, _) => Some(file.as_fd()),
            Channel::Closed => None,
        }
    }

    fn open_fd(&self) -> BorrowedFd<'_> {
        self.fd().expect("a closed port makes no transfer")
    }

    pub fn is_stderr(&self) -> bool {
        matches!(self.channel, Channel::Stderr(_))
    }

    pub fn close(&mut self) {
        self.channel = Channel::Closed;
    }

    /// Keeps the news of a failure that has nobody to be raised to.
    pub fn report_later(&self, error: PortError) {
        if let Channel::File(_, lease) = &self.channel {
            lease.report_later(match error {
                PortError::Stop(_) => self.failure(Errno::TIMEDOUT, Reason::Write),
                failure => failure,
            });
        }
    }

    pub fn has_input(&self) -> bool {
        !self.may_block || wait::has_input(self.open_fd())
    }

    /// A port that is being dropped has no runtime, and leaves an interrupt for the next poll.
    fn wait(&self, rt: Option<&Runtime>, event: PollFlags) -> Result<(), Stop> {
        if !self.may_block {
            return Ok(());
        }
        wait::until_ready(self.open_fd(), event, || match (rt, &self.channel) {
            (Some(rt), _) => rt.check_patience(),
            (None, Channel::File(_, lease)) if !lease.is_interrupted() => Ok(()),
            (None, _) => Err(Stop::Interrupt),
        })
    }

    fn failure(&self, errno: Errno, reason: fn(i32) -> Reason) -> PortError {
        let (reason, cause) = (reason(errno.raw_os_error()), describe_failure(&errno.into()));
        let verb = if let Reason::Read(_) = reason { "read" } else { "write to" };
        PortError::Failed(reason, format!("cannot {verb} {self}: {cause}"))
    }

    /// Fills the start of `room`, and gives the count, which is zero at the end of the input.
    pub fn read(&self, rt: &Runtime, room: &[Cell<u8>]) -> Transfer<usize> {
        if !self.has_input() {
            rt.flush_standard_output()?;
        }
        loop {
            rt.check_interrupt()?;
            self.wait(Some(rt), PollFlags::IN)?;
            match read_cells(self.open_fd(), room) {
                Err(Errno::INTR | Errno::AGAIN) => {}
                count => return count.map_err(|errno| self.failure(errno, Reason::Read)),
            }
        }
    }

    /// Writes the start of `bytes`, and gives the count.
    pub fn write(&self, rt: Option<&Runtime>, bytes: &[Cell<u8>]) -> Transfer<usize> {
        let most = if self.may_block { PIPE_CHUNK_BYTES } else { bytes.len() };
        self.wait(rt, PollFlags::OUT)?;
        match write_cells(self.open_fd(), &bytes[..most.min(bytes.len())]) {
            Ok(0) => Err(self.failure(Errno::IO, Reason::Write)),
            Ok(count) => Ok(count),
            Err(Errno::INTR | Errno::AGAIN) => Ok(0),
            Err(Errno::PIPE) if self.is_standard => Err(Stop::BrokenPipe.into()),
            Err(errno) => Err(self.failure(errno, Reason::Write)),
        }
    }

    /// Gives the new position, unless the file has none or refuses that one.
    pub fn seek(&self, to: SeekFrom) -> Option<u64> {
        rustix::fs::seek(self.fd()?, to).ok()
    }

    pub fn length(&self) -> Option<u64> {
        let status = rustix::fs::fstat(self.fd().filter(|_| !self.may_block)?).ok()?;
        Some(status.st_size as u64)
    }
}

impl fmt::Display for Descriptor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_standard { f.write_str(&self.name) } else { write!(f, "{:?}", self.name) }
    }
}
