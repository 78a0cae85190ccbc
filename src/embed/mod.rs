//! The embedding API: all that is public.
//!
//! Invariant: nothing that is given to the host points into a VM. A [`Value`] is a number in a
//! table, and an [`Error`] is text. So a VM can move to another thread whole, or be dropped, whatever
//! the host still holds.

mod builder;
mod callback;
mod convert;
mod error;
mod value;

use std::path::Path;
use std::rc::Rc;

pub use builder::Builder;
pub use callback::{Callback, Caller};
pub use convert::{Arguments, FromScheme, IntoScheme};
pub use error::{Error, ErrorKind, Location, Result};
use value::Table;
pub use value::Value;

use crate::machine::{Input, Machine};
use crate::runtime::heap;
use crate::runtime::port::Capture;

/// One Scheme world: a heap, a top level and an engine.
pub struct Vm {
    machine: Box<Machine>,
    table: Rc<Table>,
    output: Capture,
}

#[allow(unsafe_code)]
// SAFETY: by the module's invariant, every `Rc` and raw pointer of a VM is reached only through
// it, so they all change threads together. Callbacks are `Send`, and no state is thread-local.
unsafe impl Send for Vm {}

impl Vm {
    /// A VM with the defaults of [`Vm::builder`].
    pub fn new() -> Result<Vm> {
        Vm::builder().build()
    }

    /// Starts from the JIT, limits that follow the machine's memory, the standard streams of the
    /// process, and no access to files, the environment or `exit`.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Evaluates the forms of `text` as the REPL would, and converts the last value.
    pub fn eval<T: FromScheme>(&mut self, text: &str) -> Result<T> {
        self.forms(Input::Text { name: "<eval>", text: text.as_bytes() })
    }

    /// Like [`Vm::eval`], for the text of a file. It needs no permission.
    pub fn eval_file<T: FromScheme>(&mut self, path: impl AsRef<Path>) -> Result<T> {
        self.forms(Input::File(path.as_ref()))
    }

    /// Calls a Scheme procedure with a tuple of arguments.
    pub fn call<T: FromScheme>(
        &mut self,
        procedure: &Value,
        arguments: impl Arguments,
    ) -> Result<T> {
        self.caller().call(procedure, arguments)
    }

    /// Converts a held value.
    pub fn get<T: FromScheme>(&mut self, value: &Value) -> Result<T> {
        self.caller().get(value)
    }

    /// Defines a variable at the top level.
    pub fn define(&mut self, name: &str, value: impl IntoScheme) -> Result<()> {
        self.caller().evaluate(|machine, table| {
            let value = table.import(machine, value)?;
            machine.define(name, value)
        })
    }

    /// Defines a procedure at the top level that calls `callback`, which is kept until the VM is
    /// dropped. The types of its parameters say what it accepts.
    pub fn register<Signature>(
        &mut self,
        name: &str,
        callback: impl Callback<Signature>,
    ) -> Result<()> {
        let (nodes, number) = callback::install(&mut self.machine, &self.table, name, callback);
        self.caller().evaluate(|machine, _| {
            machine.define_as_core(&machine.expander.interaction_environment(), name, nodes, number)
        })
    }

    /// What has been written to standard output since the last call, if
    /// [`Builder::capture_output`] was set.
    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.output.take()).into_owned()
    }

    /// A way to stop this VM from another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.machine.rt.interrupter())
    }

    fn caller(&mut self) -> Caller<'_> {
        Caller { machine: &mut self.machine, table: &self.table }
    }

    fn forms<T: FromScheme>(&mut self, input: Input) -> Result<T> {
        self.caller().evaluate(|machine, table| {
            let value = machine.run_script(machine.open_forms(input)?)?;
            table.export(machine, &value)
        })
    }
}

impl std::fmt::Debug for Vm {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Vm")
            .field("engine", &self.machine.settings().engine)
            .finish_non_exhaustive()
    }
}

/// Stops a VM from any thread. It may outlive its VM.
#[derive(Clone, Debug)]
pub struct Interrupter(heap::Interrupter);

impl Interrupter {
    /// Ends the evaluation that is running, or else the next one, with [`ErrorKind::Interrupted`].
    /// It is safe to call from a signal handler.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}
