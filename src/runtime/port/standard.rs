//! The standard ports, and flushing everything.
//!
//! Invariant: standard output is flushed before standard error is written and before a read
//! blocks, so that prompts show and the two streams interleave as the program wrote them.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::time::Instant;

use rustix::io::Errno;

use super::descriptor::{Channel, Descriptor};
use super::device::Device;
use super::error::Reason;
use super::files::Ledger;
use super::wait::GRACE;
use super::{
    Buffering, Capture, Content, Direction, LAYER_BUFFER_BYTES, Port, PortError, Transfer,
};
use crate::runtime::{Handle, Register, Runtime, Stop, Value};

#[derive(Clone, Debug, Default)]
pub enum Input {
    /// The process's own stream.
    #[default]
    Inherit,
    Memory(Vec<u8>),
}

#[derive(Clone, Debug, Default)]
pub enum Output {
    /// The process's own stream.
    #[default]
    Inherit,
    /// The process's standard error, for when its standard output is put to another use.
    Aside,
    /// Complete after [`Runtime::flush_all`].
    Memory(Capture),
}

/// What the three standard ports are connected to.
#[derive(Clone, Debug, Default)]
pub struct Streams {
    pub input: Input,
    pub output: Output,
    pub error: Output,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Input,
    Output,
    Error,
}

impl Standard {
    pub(super) fn name(self) -> &'static str {
        ["standard input", "standard output", "standard error"][self as usize]
    }

    /// The port itself, whatever the current ports are at the moment.
    pub fn value(self, rt: &Runtime) -> Value<'_> {
        rt.ports.standard.borrow().get(self as usize).map_or(Value::FALSE, |port| port.get(rt))
    }

    pub fn port(self, rt: &Runtime) -> &Port {
        self.value(rt).as_port().expect("a machine opens its standard ports first")
    }

    pub(super) fn open_port(self, rt: &Runtime) -> Transfer<&Port> {
        let reason = if self == Standard::Input { Reason::Read } else { Reason::Write };
        let closed = || {
            let message = format!("{} has been closed", self.name());
            PortError::Failed(reason(Errno::BADF.raw_os_error()), message)
        };
        Some(self.port(rt)).filter(|port| port.is_open()).ok_or_else(closed)
    }

    /// A new port on the same stream. Its output goes straight to the standard port's buffer, so
    /// the two keep their order, and closing it leaves the stream open.
    pub fn reopen(self, content: Content) -> Port {
        let direction = if self == Standard::Input { Direction::Input } else { Direction::Output };
        let mut port =
            Port::new(direction, content, Device::Standard(self), super::blank(LAYER_BUFFER_BYTES));
        (port.is_prompt, port.skips_mark) = (true, true);
        port
    }
}

#[derive(Default)]
pub struct Ports {
    /// In the order of [`Standard`].
    standard: RefCell<Vec<Handle>>,
    pub(super) ledger: Rc<Ledger>,
    /// When the last flush of a run that was stopped waits no longer.
    give_up_at: Cell<Option<Instant>>,
}

impl Runtime {
    /// Makes the three standard ports, and makes them current.
    pub fn open_standard_ports(&self, streams: Streams) {
        let inherited = |direction, which: Standard, channel| {
            Port::on_stream(
                direction,
                Content::Either,
                Descriptor::new(which.name().into(), channel),
            )
        };
        let writing = |output, which| {
            let (channel, is_buffered) = match (output, which) {
                (Output::Memory(capture), _) => {
                    return Port::in_memory(Content::Either, Device::Shared(capture));
                }
                (Output::Inherit, Standard::Output) => {
                    (Channel::Stdout(io::stdout()), !io::stdout().is_terminal())
                }
                _ => (Channel::Stderr(io::stderr()), false),
            };
            let port = inherited(Direction::Output, which, channel);
            port.set_buffering(if is_buffered { Buffering::Block } else { Buffering::None });
            port
        };
        let mut input = match streams.input {
            Input::Memory(bytes) => Port::reading(Content::Either, bytes),
            Input::Inherit => {
                inherited(Direction::Input, Standard::Input, Channel::Stdin(io::stdin()))
            }
        };
        input.skips_mark = true;
        let ports = [
            (Register::InputPort, input),
            (Register::OutputPort, writing(streams.output, Standard::Output)),
            (Register::ErrorPort, writing(streams.error, Standard::Error)),
        ];
        let handles = ports.map(|(register, port)| {
            self.set_register(register, port.into_value(self));
            self.handle(self.register(register))
        });
        self.ports.standard.replace(handles.into());
    }

    /// Standard output, once [`Runtime::open_standard_ports`] has made it.
    pub fn standard_output(&self) -> Option<&Port> {
        Standard::Output.value(self).as_port()
    }

    pub fn flush_standard_output(&self) -> Result<(), PortError> {
        self.standard_output().map_or(Ok(()), |port| port.drain(Some(self)))
    }

    /// Whether a wait for a device may go on.
    pub(super) fn check_patience(&self) -> Result<(), Stop> {
        self.check_interrupt()?;
        match self.ports.give_up_at.get() {
            Some(moment) if Instant::now() > moment => Err(Stop::Timeout),
            _ => Ok(()),
        }
    }

    /// Flushes every open output port, even after one has failed. The error is the first write
    /// that failed, here or in a port that the collector dropped; failing that, the first stop.
    ///
    /// Once the run `is_stopped`, or is stopped here, the readers of pipes have a moment to take
    /// their output. What they leave is dropped, so that nothing waits for them again.
    pub fn flush_all(&self, is_stopped: bool) -> Result<(), PortError> {
        let (mut failure, mut stop) = (self.ports.ledger.unreported.take(), None);
        let give_up_at = &self.ports.give_up_at;
        let hurry = || give_up_at.set(give_up_at.get().or(Some(Instant::now() + GRACE)));
        is_stopped.then(hurry);
        let mut flush = |port: &Port| match port.drain(Some(self)) {
            Ok(()) => {}
            Err(error @ PortError::Stop(reason)) => {
                stop = stop.or(Some(reason));
                if error.is_interrupt() {
                    hurry();
                    port.discard_output();
                }
            }
            Err(error) => failure = failure.take().or(Some(error)),
        };
        // Files come first, since a second Ctrl-C may end the wait for a pipe.
        for may_block in [false, true] {
            self.each_external(|port: &Port| {
                if port.may_block() == may_block {
                    flush(port);
                }
            });
        }
        give_up_at.set(None);
        failure.or(stop.map(PortError::Stop)).map_or(Ok(()), Err)
    }
}
