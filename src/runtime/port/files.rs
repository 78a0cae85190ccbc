//! Ports on files.
//!
//! Invariant: a program that drops its ports without closing them does not run out of
//! descriptors, because a collection is requested while some are still free.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::rc::Rc;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

use super::device::{Channel, Descriptor};
use super::wait::{NONBLOCK, open_for_reading};
use super::{Content, Direction, Port};
use crate::runtime::heap::Interrupter;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str};

/// Descriptors left to the rest of the process.
const RESERVED_DESCRIPTORS: usize = 16;
/// However high the system's limit, about so many files may wait for a major collection.
const MAX_ABANDONED_FILES: usize = 4096;
/// About so many may wait for a minor one, which costs little and finds most of them.
const MAX_YOUNG_FILES: usize = 64;

/// The account of one runtime's open files.
#[derive(Default)]
pub(super) struct Ledger {
    open: Cell<usize>,
    /// The fewest that were open since a collection was last requested, and since a major one was.
    fewest: [Cell<usize>; 2],
    /// The first failure to flush a port that the collector dropped.
    pub unreported: RefCell<Option<String>>,
}

/// One open file's entry in the [`Ledger`].
pub(super) struct Lease(Rc<Ledger>, Interrupter);

impl Lease {
    fn new(rt: &Runtime) -> Lease {
        let ledger = rt.ports.ledger.clone();
        let (open, [since_any, since_major]) = (ledger.open.get() + 1, &ledger.fewest);
        ledger.open.set(open);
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
        Lease(ledger, rt.interrupter())
    }

    pub fn is_interrupted(&self) -> bool {
        self.1.is_pending()
    }

    pub fn report_later(&self, message: String) {
        self.0.unreported.borrow_mut().get_or_insert(message);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Ledger { open, fewest, .. } = &*self.0;
        open.set(open.get() - 1);
        fewest.iter().for_each(|fewest| fewest.set(fewest.get().min(open.get())));
    }
}

impl Port {
    /// Opens a file. For output it is created, or emptied.
    pub fn open<'h>(
        rt: &'h Runtime,
        path: Str<'h>,
        direction: Direction,
        content: Content,
    ) -> Result<'h, Port> {
        let name = rt.permitted_path(path)?;
        let opened = match direction {
            Direction::Input => open_for_reading(name.as_ref()),
            Direction::Output => open_for_writing(rt, &name)?,
        };
        let file = opened.map_err(|error| file_error(&error, path))?;
        let stream = Descriptor::new(format!("{name:?}"), Channel::File(file, Lease::new(rt)));
        Ok(Port::on_stream(direction, content, stream))
    }
}

/// A named pipe refuses to open until it has a reader, so that is waited for here.
fn open_for_writing<'h>(rt: &Runtime, name: &str) -> Result<'h, io::Result<File>> {
    let lacks_reader = |error: &io::Error| {
        Errno::from_io_error(error) == Some(Errno::NXIO)
            && std::fs::metadata(name).is_ok_and(|status| status.file_type().is_fifo())
    };
    loop {
        let mut options = File::options();
        match options.write(true).create(true).truncate(true).custom_flags(NONBLOCK).open(name) {
            Err(error) if lacks_reader(&error) => rt.check_interrupt()?,
            opened => return Ok(opened),
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The error of an operation on the file `path`.
pub fn file_error<'h>(error: &io::Error, path: Str<'h>) -> Raise<'h> {
    Raise::error(ErrorKind::File, describe_failure(error) + ":", [path.into()])
}

/// The system's words for a failure, in lower case and without its number.
pub fn describe_failure(error: &io::Error) -> String {
    let text = error.to_string();
    let mut words = text.split(" (os error").next().unwrap_or_default().to_owned();
    if let Some(initial) = words.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    words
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
        let open = || Port::open(&rt, path, Direction::Output, Content::Text);

        rt.interrupter().time_out();
        let Err(raise) = open() else { panic!("nothing reads the pipe yet") };
        assert!(matches!(rt.signal(raise, Span::NONE), Signal::Stop(Stop::Timeout)));

        let reader = std::thread::spawn(move || std::fs::read_to_string(pipe).unwrap());
        let text = "more than a pipe holds".repeat(10_000);
        assert!(open().and_then(|port| port.write_str(&rt, &text).and(port.close(&rt))).is_ok());
        assert_eq!(reader.join().unwrap(), text);
    }
}
