//! Global variables, and the registers that hold the dynamic state.
//!
//! Invariant: only an engine assigns a global, because compiled code may rely on its value.

use std::rc::Rc;

use kont_abi::context::CellId;
use rustc_hash::FxHashMap;

use super::heap::Lease;
use super::{Runtime, Stop, Value};

/// A global variable. It lives as long as its lease, or as code that uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Global(pub CellId);

/// A cell that holds a part of the dynamic state. The bundled libraries reach each through
/// primitives of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// The list of exception handlers, the innermost first.
    Handlers,
    /// The `dynamic-wind` extents that control is in.
    Winds,
    /// The procedure that an engine calls with a raised object when there are handlers. It never
    /// returns.
    Raise,
    InputPort,
    OutputPort,
    ErrorPort,
    /// The procedure that undoes `parameterize` after a failed run, back to the wind that it is
    /// given. It is the empty list until a parameter has been bound.
    Abandon,
    /// How many continuations have been captured. While it stays the same, a loop may change the
    /// pairs that it has made, since nothing can enter it twice.
    Captures,
    /// The innermost prompt of the run, or the empty list. Inside a prompt, the handlers, the winds
    /// and the engine's continuation reach only as far as that.
    Prompts,
    /// The procedure that leaves and enters prompts, once there has been one.
    CrossPrompts,
}

impl Register {
    const ALL: [Register; 10] = [
        Register::Handlers,
        Register::Winds,
        Register::Raise,
        Register::InputPort,
        Register::OutputPort,
        Register::ErrorPort,
        Register::Abandon,
        Register::Captures,
        Register::Prompts,
        Register::CrossPrompts,
    ];

    pub fn cell(self) -> CellId {
        CellId(self as u32)
    }
}

pub(super) type Names = FxHashMap<Global, Rc<str>>;

impl Runtime {
    /// Takes the first cells, which hold the empty list until they are set.
    pub(super) fn create_registers(&self) {
        for register in Register::ALL {
            assert_eq!(self.root_cell(Value::NIL), Ok(register.cell()));
        }
        self.set_register(Register::Captures, Value::small(0));
    }

    #[inline]
    pub fn register(&self, register: Register) -> Value<'_> {
        self.cell(register.cell())
    }

    #[inline]
    pub fn set_register(&self, register: Register, value: Value) {
        self.set_cell(register.cell(), value);
    }

    /// A fresh variable, which holds [`Value::UNBOUND`]. The name serves only for messages.
    pub fn new_global(&self, name: Rc<str>) -> Result<Lease, Stop> {
        let lease = self.lease_cell(Value::UNBOUND)?;
        self.globals.borrow_mut().insert(Global(lease.cell()), name);
        Ok(lease)
    }

    pub fn global_name(&self, global: Global) -> Rc<str> {
        self.globals.borrow()[&global].clone()
    }

    /// `None` for a cell that holds no variable.
    pub fn find_global_name(&self, global: Global) -> Option<Rc<str>> {
        self.globals.borrow().get(&global).cloned()
    }
}
