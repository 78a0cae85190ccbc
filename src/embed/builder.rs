//! The choices that are made before a VM starts.

use std::path::PathBuf;
use std::time::Duration;

use super::{Result, Vm};
use crate::machine::{EngineKind, Machine, Settings};
use crate::runtime::foreign::Access;
use crate::runtime::port::{Capture, Input, Output, Streams};

/// Makes a [`Vm`]. [`Vm::builder`] gives one with the defaults.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    settings: Settings,
    input: Input,
    captures_output: bool,
}

impl Builder {
    /// What runs the code.
    pub fn engine(mut self, engine: EngineKind) -> Self {
        self.settings.engine = engine;
        self
    }

    /// The most live data, in bytes.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.settings.max_heap = Some(bytes);
        self
    }

    /// The most stack, in bytes.
    pub fn max_stack(mut self, bytes: usize) -> Self {
        self.settings.max_stack = Some(bytes);
        self
    }

    /// How long each evaluation or call may take.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Whether a script may open, delete, load, include or import files.
    pub fn allow_files(mut self, allowed: bool) -> Self {
        self.settings.permissions.files = allowed;
        self
    }

    /// Whether a script may read environment variables, and set them for itself.
    pub fn allow_environment(mut self, allowed: bool) -> Self {
        self.settings.permissions.environment = allowed;
        self
    }

    /// Whether a script may start other programs, which can do all that the host's user can. Those
    /// that still run are ended when a limit stops an evaluation, and when the VM is dropped.
    pub fn allow_processes(mut self, allowed: bool) -> Self {
        self.settings.permissions.processes = allowed;
        self
    }

    /// Whether a script may load shared objects, call C and use its memory.
    ///
    /// # Safety
    /// A script that may do so can read and write any memory of the process, and no limit or other
    /// permission binds the C that it calls. Allow it only for scripts that you trust as you would
    /// `unsafe` code of your own.
    #[allow(unsafe_code)]
    pub unsafe fn allow_foreign(mut self, allowed: bool) -> Self {
        self.settings.permissions.foreign = if allowed { Access::All } else { Access::None };
        self
    }

    /// Whether a script may call `exit`, which ends its evaluation and never the process.
    pub fn allow_exit(mut self, allowed: bool) -> Self {
        self.settings.permissions.exit = allowed;
        self
    }

    /// Adds a folder to those searched for libraries, if files are allowed.
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.search_folders.push(folder.into());
        self
    }

    /// Gives scripts these bytes as their standard input.
    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.input = Input::Memory(bytes.into());
        self
    }

    /// Whether standard output is kept for [`Vm::take_output`] instead of being printed.
    pub fn capture_output(mut self, captures: bool) -> Self {
        self.captures_output = captures;
        self
    }

    /// Fails if the system refuses the memory or a thread.
    pub fn build(self) -> Result<Vm> {
        let capture = Capture::default();
        let output =
            if self.captures_output { Output::Memory(capture.clone()) } else { Output::Inherit };
        let streams = Streams { input: self.input, output, error: Output::Inherit };
        let machine =
            Machine::new(self.settings, streams).map_err(|it| super::Error::of(it, None))?;
        Ok(Vm { machine: Box::new(machine), table: Default::default(), output: capture })
    }
}
