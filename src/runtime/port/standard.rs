//! The standard ports, and flushing everything.
//!
//! Invariant: standard output is flushed before standard error is written and before a read
//! blocks, so that prompts show and the two streams interleave as the program wrote them.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::time::Instant;

use super::device::{Channel, Descriptor, Device};
use super::files::Ledger;
use super::wait::GRACE;
use super::{Capture, Content, Direction, Port, PortError};
use crate::runtime::{Handle, Register, Runtime, Stop};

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

#[derive(Default)]
pub struct Ports {
    /// Standard output itself, whatever `current-output-port` is at the moment.
    output: RefCell<Option<Handle>>,
    pub(super) ledger: Rc<Ledger>,
    /// When the last flush of a run that was stopped waits no longer.
    give_up_at: Cell<Option<Instant>>,
}

impl Runtime {
    /// Makes the three standard ports, and makes them current.
    pub fn open_standard_ports(&self, streams: Streams) {
        let inherited = |direction, name: &str, channel| {
            Port::on_stream(direction, Content::Either, Descriptor::new(name.into(), channel))
        };
        let writing = |output, name, channel, eager| match output {
            Output::Memory(capture) => Port::in_memory(Content::Either, Device::Shared(capture)),
            Output::Aside => {
                let mut port = inherited(Direction::Output, name, Channel::Stderr(io::stderr()));
                port.eager = true;
                port
            }
            Output::Inherit => {
                let mut port = inherited(Direction::Output, name, channel);
                port.eager = eager;
                port
            }
        };
        let input = match streams.input {
            Input::Memory(bytes) => Port::reading(Content::Either, bytes),
            Input::Inherit => {
                inherited(Direction::Input, "standard input", Channel::Stdin(io::stdin()))
            }
        };
        let (stdout, stderr) = (Channel::Stdout(io::stdout()), Channel::Stderr(io::stderr()));
        let output = writing(streams.output, "standard output", stdout, io::stdout().is_terminal());
        let error = writing(streams.error, "standard error", stderr, true);

        let output = output.into_value(self);
        self.ports.output.replace(Some(self.handle(output)));
        self.set_register(Register::InputPort, input.into_value(self));
        self.set_register(Register::OutputPort, output);
        self.set_register(Register::ErrorPort, error.into_value(self));
    }

    /// Standard output, once [`Runtime::open_standard_ports`] has made it.
    pub fn standard_output(&self) -> Option<&Port> {
        self.ports.output.borrow().as_ref()?.get(self).as_port()
    }

    pub(super) fn flush_standard_output(&self) -> Result<(), PortError> {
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
            Err(PortError::Failed(message)) => failure = failure.take().or(Some(message)),
            Err(error @ PortError::Stop(reason)) => {
                stop = stop.or(Some(reason));
                if error.is_interrupt() {
                    hurry();
                    port.discard_output();
                }
            }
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
        failure.map(PortError::Failed).or(stop.map(PortError::Stop)).map_or(Ok(()), Err)
    }
}
