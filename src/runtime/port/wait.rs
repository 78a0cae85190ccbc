//! Waiting for a descriptor.
//!
//! Invariant: nothing blocks in `open`, `read` or `write`. A wait is a `poll` in short turns, and
//! between two of them the caller may give up. So Ctrl-C and the timeout get through, whichever
//! thread they come from.

use std::fs::File;
use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::OFlags;
use rustix::io::Errno;

/// How long output may still wait for its reader once a run has been stopped.
pub const GRACE: Duration = Duration::from_millis(500);
/// What a pipe that polls as writable takes without blocking.
pub const PIPE_CHUNK_BYTES: usize = 4096;
/// Without this flag, opening a named pipe would block.
const NONBLOCK: i32 = OFlags::NONBLOCK.bits() as i32;

const TURN: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };
const NO_WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 0 };
const READ_CHUNK_BYTES: usize = 16 << 10;

/// A failed poll counts as ready, so that the transfer reports what is wrong.
fn becomes_ready(fd: BorrowedFd, event: PollFlags, patience: &Timespec) -> bool {
    let mut request = [PollFd::from_borrowed_fd(fd, event)];
    !matches!(poll(&mut request, Some(patience)), Ok(0) | Err(Errno::INTR))
}

pub(super) fn has_input(fd: BorrowedFd) -> bool {
    becomes_ready(fd, PollFlags::IN, &NO_WAIT)
}

/// Waits for `event`, unless `go_on` fails between two turns.
pub fn until_ready<E>(
    fd: BorrowedFd,
    event: PollFlags,
    mut go_on: impl FnMut() -> Result<(), E>,
) -> Result<(), E> {
    while !becomes_ready(fd, event, &TURN) {
        go_on()?;
    }
    Ok(())
}

/// The same for the first of several, whose index it gives.
pub fn first_ready<E>(
    waits: &[(OwnedFd, PollFlags)],
    mut go_on: impl FnMut() -> Result<(), E>,
) -> Result<usize, E> {
    let mut requests: Vec<_> = waits.iter().map(|(fd, event)| PollFd::new(fd, *event)).collect();
    while matches!(poll(&mut requests, Some(&TURN)), Ok(0) | Err(Errno::INTR)) {
        go_on()?;
    }
    Ok(requests.iter().position(|request| !request.revents().is_empty()).unwrap_or(0))
}

/// Opens a file at once, even if it is a named pipe that has no writer yet.
pub fn open_for_reading(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).custom_flags(NONBLOCK).open(path)?;
    if file.metadata()?.is_dir() { Err(Errno::ISDIR.into()) } else { Ok(file) }
}

/// Reads to the end of the input, or until it has `most` bytes. `go_on` hears how many it has.
pub fn read_whole<E>(
    fd: BorrowedFd,
    most: usize,
    mut go_on: impl FnMut(usize) -> Result<(), E>,
) -> Result<io::Result<Vec<u8>>, E> {
    let (mut bytes, mut chunk) = (Vec::new(), [0; READ_CHUNK_BYTES]);
    while bytes.len() < most {
        go_on(bytes.len())?;
        until_ready(fd, PollFlags::IN, || go_on(bytes.len()))?;
        match rustix::io::read(fd, &mut chunk) {
            Ok(0) => break,
            Ok(count) if bytes.try_reserve(count).is_ok() => bytes.extend(&chunk[..count]),
            Ok(_) => return Ok(Err(io::ErrorKind::OutOfMemory.into())),
            Err(Errno::INTR | Errno::AGAIN) => {}
            Err(errno) => return Ok(Err(errno.into())),
        }
    }
    Ok(Ok(bytes))
}
