//! How a transfer or an operation on a file fails.
//!
//! Invariant: each failure has a *detail*, the list `(reason errno field …)`, from which the bundled
//! libraries make R6RS's `&i/o` conditions and SRFI 170's errors.

use std::io;

use super::{Direction, Port};
use crate::runtime::primitive::Primitive;
use crate::runtime::{ErrorKind, Raise, Register, Runtime, Stop, Str, Value};

/// Why a transfer did not complete.
#[derive(Debug)]
pub enum PortError {
    Stop(Stop),
    /// With a whole message, which names the file and the cause.
    Failed(Reason, String),
    /// The port is a custom one, and the operation needs its driver.
    Custom(Direction),
}

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// With the system's number for the error.
    Read(i32),
    Write(i32),
    Decoding,
    Encoding(char),
    Position(u64),
}

impl PortError {
    /// Whether the transfer was only cut short, and could be taken up again.
    pub(super) fn is_interrupt(&self) -> bool {
        matches!(self, PortError::Stop(Stop::Interrupt | Stop::Timeout))
    }

    /// What to raise, given the call that has failed if there is one. A port does not know its own
    /// object, so that is looked for among the arguments and then the current ports.
    pub fn explain<'h>(
        self,
        rt: &'h Runtime,
        call: Option<(&'static Primitive, &[Value<'h>])>,
    ) -> Raise<'h> {
        let port = |reads: bool| {
            let current =
                rt.register(if reads { Register::InputPort } else { Register::OutputPort });
            let args = call.map(|(_, args)| args.iter().copied());
            args.and_then(|args| args.chain([current]).find(|arg| arg.as_port().is_some()))
        };
        match self {
            PortError::Stop(stop) => stop.into(),
            PortError::Custom(direction) => {
                let port = port(direction == Direction::Input);
                let driver = port.and_then(Value::as_port).and_then(|port| Port::driver(port, rt));
                let (Some(port), Some(driver), Some((primitive, args))) = (port, driver, call)
                else {
                    return Raise::error(ErrorKind::Other, "a custom port cannot be used here", []);
                };
                let call =
                    rt.cons(rt.primitive_procedure(primitive), rt.list(args.iter().copied()));
                Raise::diversion(driver, rt.cons(port, call))
            }
            PortError::Failed(reason, message) => {
                let (name, errno, field) = match reason {
                    Reason::Read(errno) => ("read", Some(errno), None),
                    Reason::Write(errno) => ("write", Some(errno), None),
                    Reason::Decoding => ("decoding", None, None),
                    Reason::Encoding(c) => ("encoding", None, Some(c.into())),
                    Reason::Position(at) => ("invalid-position", None, Some((at as usize).into())),
                };
                let port = port(matches!(reason, Reason::Read(_) | Reason::Decoding));
                let fields = [port.unwrap_or(Value::FALSE)].into_iter().chain(field);
                Raise::error(ErrorKind::File, message, [])
                    .with_detail(detail(rt, name, errno, fields))
            }
        }
    }
}

impl From<Stop> for PortError {
    fn from(stop: Stop) -> Self {
        PortError::Stop(stop)
    }
}

fn detail<'h>(
    rt: &'h Runtime,
    reason: &str,
    errno: Option<i32>,
    fields: impl Iterator<Item = Value<'h>>,
) -> Value<'h> {
    let head = [rt.intern(reason).into(), errno.map_or(Value::FALSE, Value::small)];
    rt.list(head.into_iter().chain(fields).collect::<Vec<_>>())
}

/// The error of an operation on the file `path`.
pub fn file_error<'h>(rt: &'h Runtime, error: &io::Error, path: Str<'h>) -> Raise<'h> {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "file-does-not-exist",
        io::ErrorKind::AlreadyExists => "file-already-exists",
        io::ErrorKind::PermissionDenied => "file-protection",
        io::ErrorKind::ReadOnlyFilesystem => "file-is-read-only",
        _ => "filename",
    };
    let detail = detail(rt, reason, error.raw_os_error(), [path.into()].into_iter());
    Raise::error(ErrorKind::File, describe_failure(error) + ":", [path.into()]).with_detail(detail)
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
