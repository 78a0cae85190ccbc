//! Ports on files.
//!
//! Invariant: a program that drops its ports without closing them does not run out of
//! descriptors, because a collection is requested while some are still free.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::FileTypeExt;
use std::rc::Rc;
use std::time::Duration;

use rustix::fs::{Mode, OFlags, SeekFrom};
use rustix::io::{Errno, FdFlags, fcntl_dupfd_cloexec, fcntl_getfd};
use rustix::process::{Resource, getrlimit};

use super::descriptor::{Channel, Descriptor};
use super::{Content, Direction, Port, PortError, blank, file_error};
use crate::runtime::heap::Interrupter;
use crate::runtime::{Result, Runtime, Str};

/// Descriptors left to the rest of the process.
const RESERVED_DESCRIPTORS: usize = 16;
/// So few fit under any limit, which spares a call of the system to ask for it.
const FEW_FILES: usize = 4;
/// However high the system's limit, about so many files may wait for a major collection.
const MAX_ABANDONED_FILES: usize = 4096;
/// About so many may wait for a minor one, which costs little and finds most of them.
const MAX_YOUNG_FILES: usize = 64;
/// A regular file takes half the time to read or write with a buffer of this size as with the usual one.
const LARGE_BUFFER_BYTES: usize = 64 << 10;
/// There are at most so many such buffers. Those of dropped ports wait for new ones, which spares
/// clearing them.
const MAX_LARGE_BUFFERS: usize = 80;

/// The account of one runtime's open files.
#[derive(Default)]
pub(super) struct Ledger {
    open: Cell<usize>,
    /// The fewest that were open since a collection was last requested, and since a major one was.
    fewest: [Cell<usize>; 2],
    /// The first failure to flush a port that the collector dropped.
    pub unreported: RefCell<Option<PortError>>,
    large_buffers: Cell<usize>,
    spare_buffers: RefCell<Vec<Box<[Cell<u8>]>>>,
}

impl Ledger {
    fn lend_buffer(&self) -> Option<Vec<Cell<u8>>> {
        let fresh = || {
            self.large_buffers.update(|count| count + 1);
            blank(LARGE_BUFFER_BYTES)
        };
        let spare = self.spare_buffers.borrow_mut().pop().map(Vec::from);
        spare.or_else(|| (self.large_buffers.get() < MAX_LARGE_BUFFERS).then(fresh))
    }

    /// Keeps the large buffer of a port that is being dropped.
    pub fn take_back(&self, buffer: Box<[Cell<u8>]>) {
        self.spare_buffers.borrow_mut().push(buffer);
    }
}

/// One open file's entry in the [`Ledger`].
pub(super) struct LedgerEntry(Rc<Ledger>, Interrupter);

impl LedgerEntry {
    fn new(rt: &Runtime) -> LedgerEntry {
        let ledger = rt.ports.ledger.clone();
        let (open, [since_any, since_major]) = (ledger.open.get() + 1, &ledger.fewest);
        ledger.open.set(open);
        if open <= FEW_FILES {
            return LedgerEntry(ledger, rt.interrupter());
        }
        let limit = getrlimit(Resource::Nofile).current.map_or(usize::MAX, |limit| limit as usize);
        let spare = limit.saturating_sub(RESERVED_DESCRIPTORS + since_major.get());
        let allowance = (spare / 2).min(MAX_ABANDONED_FILES.max(since_major.get()));
        if open - since_major.get() >= allowance {
            ledger.fewest.iter().for_each(|fewest| fewest.set(open));
            rt.request_major();
        } else if open - since_any.get() >= (allowance / 2).min(MAX_YOUNG_FILES) {
            since_any.set(open);
            rt.request_minor();
        }
        LedgerEntry(ledger, rt.interrupter())
    }

    pub fn is_interrupted(&self) -> bool {
        self.1.is_pending()
    }

    pub fn report_later(&self, error: PortError) {
        self.0.unreported.borrow_mut().get_or_insert(error);
    }
}

impl Drop for LedgerEntry {
    fn drop(&mut self) {
        let Ledger { open, fewest, .. } = &*self.0;
        open.set(open.get() - 1);
        fewest.iter().for_each(|fewest| fewest.set(fewest.get().min(open.get())));
    }
}

impl Port {
    /// Opens a file. `flags` say what becomes of one that exists or does not, and a new one gets the
    /// `permissions` that the process's mask leaves.
    pub fn open<'h>(
        rt: &'h Runtime,
        path: Str<'h>,
        (direction, content): (Direction, Content),
        flags: OFlags,
        permissions: u32,
    ) -> Result<'h, Port> {
        let (place, mode) = (rt.permitted_path(path)?, Mode::from_raw_mode(permissions as _));
        let access = match direction {
            Direction::Input => OFlags::RDONLY,
            Direction::Output => OFlags::WRONLY,
            Direction::Both => OFlags::RDWR,
        };
        let is_pipe = || std::fs::metadata(&place).is_ok_and(|status| status.file_type().is_fifo());
        let failed = |errno: Errno| file_error(rt, &errno.into(), path);
        let file = loop {
            match rustix::fs::open(
                &place,
                flags | access | OFlags::CLOEXEC | OFlags::NONBLOCK,
                mode,
            ) {
                // A named pipe refuses to open for writing until it has a reader.
                Err(Errno::NXIO) if is_pipe() => rt.check_interrupt()?,
                opened => break File::from(opened.map_err(failed)?),
            }
            std::thread::sleep(Duration::from_millis(5));
        };
        if flags.contains(OFlags::APPEND) && direction == Direction::Output {
            // Only the position that the port reports depends on this, and a pipe has none.
            let _ = rustix::fs::seek(&file, SeekFrom::End(0));
        }
        let mut stream =
            Descriptor::new(path.to_string(), Channel::File(file, LedgerEntry::new(rt)));
        if stream.is_folder {
            return Err(failed(Errno::ISDIR));
        }
        let Some(buffer) = (!stream.may_block).then(|| rt.ports.ledger.lend_buffer()).flatten()
        else {
            return Ok(Port::on_stream(direction, content, stream));
        };
        stream.lender = Some(rt.ports.ledger.clone());
        Ok(Port::with_buffer(direction, content, stream, buffer))
    }

    /// A port on a duplicate of a descriptor that the process has inherited, or that C has opened.
    /// The two share one position in the file.
    pub fn on_inherited(
        rt: &Runtime,
        number: RawFd,
        sort: (Direction, Content),
    ) -> Result<'_, Port> {
        rt.permissions.check_files()?;
        let name = format!("descriptor {number}");
        let failed = |errno: Errno| file_error(rt, &errno.into(), rt.string(&name));
        let file = duplicate_inherited(number).map_err(failed)?;
        Ok(Port::on_file(rt, name, sort, file))
    }

    /// A port on a file or a pipe that is open already.
    pub fn on_file(
        rt: &Runtime,
        name: String,
        (direction, content): (Direction, Content),
        file: File,
    ) -> Port {
        let stream = Descriptor::new(name, Channel::File(file, LedgerEntry::new(rt)));
        Port::on_stream(direction, content, stream)
    }
}

/// Rust marks every descriptor that it opens as close-on-exec. So those are kont's own or its
/// host's, and count as not open.
#[allow(unsafe_code)]
fn duplicate_inherited(number: RawFd) -> rustix::io::Result<File> {
    if number < 0 {
        return Err(Errno::BADF);
    }
    // SAFETY: the number is not -1. The borrow reaches only two calls of `fcntl`, which leave the
    // descriptor as it is, and fail if it is not open.
    let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
    if fcntl_getfd(descriptor)?.contains(FdFlags::CLOEXEC) {
        return Err(Errno::BADF);
    }
    fcntl_dupfd_cloexec(descriptor, 0).map(File::from)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::heap::Settings;
    use crate::runtime::{Signal, Span, Stop};

    #[test]
    fn opening_a_pipe_waits_for_its_reader_or_an_interrupt() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let rt = Runtime::new(Settings { max_bytes: 1 << 24, stress: None }).unwrap();
        let path = rt.string(pipe.to_str().unwrap());
        let open = || Port::open(&rt, path, (Direction::Output, Content::Text), OFlags::empty(), 0);

        rt.interrupter().time_out();
        let Err(raise) = open() else { panic!("nothing reads the pipe yet") };
        assert!(matches!(rt.signal(raise, Span::NONE), Signal::Stop(Stop::Timeout)));

        let reader = std::thread::spawn(move || std::fs::read_to_string(pipe).unwrap());
        let text = "more than a pipe holds".repeat(10_000);
        assert!(open().and_then(|port| port.write_str(&rt, &text).and(port.close(&rt))).is_ok());
        assert_eq!(reader.join().unwrap(), text);
    }
}
