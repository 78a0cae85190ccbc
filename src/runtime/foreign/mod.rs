//! Calling C, and being called by it.
//!
//! C runs on a stack of its own. When it makes a callback, that stack is put aside, and the call of
//! C *returns* as unfinished. Scheme code in `(kont foreign)` then calls the procedure, and resumes
//! C with its answer. So no primitive calls Scheme, and a callback is an ordinary call on every
//! engine: it may collect, raise or jump out, and a stack that is never resumed is just garbage.
//!
//! Invariant: nothing here runs C or touches its memory without [`Runtime::foreign`], which checks
//! the permission. No check can tell whether an address or a signature is right, so whoever grants
//! that permission vouches for the program. Every `unsafe` block here that cites *the program*
//! relies on that.

#![allow(unsafe_code)]

mod access;
mod callbacks;
mod calls;
mod convert;
mod exit;
mod memory;
mod signatures;
mod stack;
mod switch;
mod symbols;

use std::cell::{OnceCell, RefCell};
use std::sync::atomic::Ordering::SeqCst;

pub use access::Access;
pub use calls::Suspension;
use kont_abi::context::Context;
use kont_abi::foreign::Gate;

use super::{ErrorKind, Raise, Result, Runtime};

/// What a runtime keeps for C. It is made when a program first needs it.
#[derive(Default)]
pub(super) struct State(OnceCell<Box<Parts>>);

struct Parts {
    signatures: RefCell<signatures::Table>,
    libraries: RefCell<symbols::Libraries>,
    callbacks: RefCell<callbacks::Table>,
    locks: RefCell<memory::Locks>,
    calls: RefCell<calls::State>,
    context: *const Context,
    /// Keeps the context mapped, which the trampoline of a callback reads.
    mapping: Option<super::heap::Interrupter>,
}

/// The proof that a program has some [`Access`] to C.
#[derive(Clone, Copy)]
pub struct Foreign<'h> {
    rt: &'h Runtime,
    parts: &'h Parts,
}

impl Runtime {
    pub fn foreign(&self) -> Result<'_, Foreign<'_>> {
        if self.permissions.foreign == Access::None {
            return Err(access::refusal());
        }
        if !switch::IS_AVAILABLE {
            return Err(Raise::error(ErrorKind::Other, "kont cannot call C on this processor", []));
        }
        Ok(Foreign { rt: self, parts: self.foreign_parts() })
    }

    /// Whether the program has loaded a shared object.
    pub fn has_loaded_c(&self) -> bool {
        self.foreign.0.get().is_some_and(|parts| !parts.libraries.borrow().is_empty())
    }

    fn foreign_parts(&self) -> &Parts {
        self.foreign.0.get_or_init(|| {
            Box::new(Parts {
                signatures: RefCell::default(),
                libraries: RefCell::default(),
                callbacks: RefCell::default(),
                locks: RefCell::default(),
                calls: RefCell::default(),
                // SAFETY: this module writes only the gate, and nothing else does.
                context: unsafe { self.raw_context() },
                mapping: Some(self.interrupter()),
            })
        })
    }
}

impl<'h> Foreign<'h> {
    fn gate(self) -> &'h Gate {
        // SAFETY: only this module writes the gate.
        &unsafe { self.rt.raw_context() }.foreign
    }
}

impl Drop for Parts {
    /// C may outlive the runtime, and still make a callback that it was given, as from `atexit`.
    /// Then the trampolines and the context stay, and such a callback returns zero.
    fn drop(&mut self) {
        exit::unwatch(self.context);
        // SAFETY: `mapping` keeps the context mapped.
        unsafe { &(*self.context).foreign }.stack.store(0, SeqCst);
        if self.callbacks.get_mut().may_be_called() {
            std::mem::forget(self.mapping.take());
        } else {
            // SAFETY: no engine is running, and C holds the address of no callback.
            unsafe { self.signatures.get_mut().free_code() };
        }
    }
}
