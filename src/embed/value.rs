//! Values that the host holds.
//!
//! Invariant: only a VM's own thread touches its handles. Dropping a [`Value`], on any thread, just
//! leaves a note, and the VM frees the slot when it next runs.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError};

use super::{FromScheme, IntoScheme};
use crate::machine::Machine;
use crate::runtime::{self, ErrorKind, Handle, Raise, Runtime, Stop};
use crate::syntax;

/// The slots whose values have been dropped. Its address also tells one VM from another.
type Dropped = Arc<Mutex<Vec<usize>>>;

/// Any Scheme value, kept alive for as long as this or a clone exists. Only the VM that it came
/// from accepts it.
#[derive(Clone, Debug)]
pub struct Value(Arc<Slot>);

/// About what the host and the VM together keep for a [`Value`].
pub(super) const HELD_BYTES: usize = 64;

#[derive(Debug)]
struct Slot {
    index: usize,
    dropped: Dropped,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.dropped.lock().unwrap_or_else(PoisonError::into_inner).push(self.index);
    }
}

/// What the API keeps for one VM.
#[derive(Default)]
pub struct Table {
    handles: RefCell<Vec<Option<Handle>>>,
    free: RefCell<Vec<usize>>,
    dropped: Dropped,
    /// A limit that ended a callback's call. It ends the whole evaluation, whatever the callback
    /// makes of it.
    pub(super) stop: Cell<Option<Stop>>,
    /// The host's memory that the conversion in hand has taken.
    taken: Cell<usize>,
}

impl Table {
    /// Starts to convert one result, or all the arguments of one callback.
    pub(super) fn begin_conversion(&self) {
        self.taken.set(0);
    }

    /// Counts memory that a conversion is about to take. What is shared on the heap is copied for
    /// each reference to it, so a small value can ask for any amount.
    pub(super) fn take(&self, rt: &Runtime, bytes: usize) -> Result<(), Stop> {
        self.taken.update(|taken| taken.saturating_add(bytes));
        rt.check_scratch(self.taken.get()).and_then(|()| rt.check_interrupt())
    }

    pub(super) fn hold(&self, handle: Handle) -> Value {
        let mut handles = self.handles.borrow_mut();
        let index = self.free.borrow_mut().pop().unwrap_or_else(|| {
            handles.push(None);
            handles.len() - 1
        });
        handles[index] = Some(handle);
        Value(Arc::new(Slot { index, dropped: self.dropped.clone() }))
    }

    pub(super) fn look_up<'h>(&self, rt: &'h Runtime, value: &Value) -> runtime::Result<'h> {
        if !Arc::ptr_eq(&value.0.dropped, &self.dropped) {
            return Err(Raise::error(ErrorKind::Other, "this value belongs to another VM", []));
        }
        Ok(self.handles.borrow()[value.0.index]
            .as_ref()
            .expect("a live value's slot is full")
            .get(rt))
    }

    pub(super) fn free_dropped(&self) {
        for index in self.dropped.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            self.handles.borrow_mut()[index] = None;
            self.free.borrow_mut().push(index);
        }
    }

    pub(super) fn import(
        &self,
        machine: &Machine,
        value: impl IntoScheme,
    ) -> syntax::Result<Handle> {
        let value = value.into_scheme(&machine.rt, self).map_err(|raise| machine.raised(raise))?;
        Ok(machine.rt.handle(value))
    }

    pub(super) fn export<T: FromScheme>(
        &self,
        machine: &Machine,
        held: &Handle,
    ) -> syntax::Result<T> {
        self.begin_conversion();
        T::from_scheme(held.get(&machine.rt), &machine.rt, self)
            .map_err(|raise| machine.raised(raise))
    }
}
