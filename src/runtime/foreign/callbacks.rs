//! The addresses at which C calls Scheme.
//!
//! Invariant: each address has a trampoline of its own, which names its row of the table. A row
//! keeps its callable alive until it is released, and may then serve another of the same signature.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use kont_abi::context::Context;
use kont_abi::foreign::Signature;
use rustc_hash::FxHashMap;

use super::{Access, Foreign, stack, switch};
use crate::runtime::{ErrorKind, Handle, Raise, Result, Value};

struct Row {
    signature: Rc<Signature>,
    address: usize,
    callable: Option<Handle>,
}

#[derive(Default)]
pub struct Table {
    rows: Vec<Row>,
    by_address: FxHashMap<usize, usize>,
    /// The released rows of each signature, the oldest first.
    free: FxHashMap<Rc<Signature>, VecDeque<usize>>,
    /// Whether C could have been given an address to keep, which [`Access::Harmless`] rules out.
    is_exposed: bool,
}

impl Table {
    /// Whether C may still hold the address of a callback.
    pub fn may_be_called(&self) -> bool {
        self.is_exposed && self.rows.iter().any(|row| row.callable.is_some())
    }
}

/// What the trampoline of every callback calls. It waits until Scheme has the answer.
///
/// # Safety
/// The context is mapped.
unsafe extern "C" fn on_callback(context: *const Context, row: usize, arguments: usize) -> u64 {
    // SAFETY: any thread may use the atomic fields. Only the runtime's own is ever on the gate's
    // stack, and then Scheme's side is waiting for it.
    unsafe {
        let gate = &raw const (*context).foreign;
        let depth = (*gate).stack.load(SeqCst).wrapping_sub(arguments);
        if depth >= stack::BYTES {
            (*gate).has_stray_callback.store(true, SeqCst);
            (*gate).is_ready.store(0, SeqCst);
            return 0;
        }
        (*gate).callback.set(row);
        (*gate).callback_arguments.set(arguments);
        (*gate).is_ready.store(0, Relaxed);
        switch::exchange(context, 0).integer
    }
}

impl<'h> Foreign<'h> {
    /// An address at which C can call `callable`. The heap's vectors must be fixed by now, since a
    /// callback may collect while C holds some.
    pub fn hold_callback(self, signature: usize, callable: Value) -> Result<'h, usize> {
        assert!(self.rt.has_fixed_vectors());
        let (signature, mut table) =
            (self.signature(signature)?, self.parts.callbacks.borrow_mut());
        let number = match table.free.get_mut(&signature).and_then(VecDeque::pop_front) {
            Some(number) => number,
            None => {
                let (number, handler) = (table.rows.len(), on_callback as *const () as usize);
                let data = [self.rt.context_address(), number];
                let mut signatures = self.parts.signatures.borrow_mut();
                let address = signatures.compile(|it| it.callback(&signature, handler, data))?;
                table.by_address.insert(address, number);
                table.rows.push(Row { signature, address, callable: None });
                number
            }
        };
        table.is_exposed |= self.rt.permissions.foreign == Access::All;
        table.rows[number].callable = Some(self.rt.handle(callable));
        Ok(table.rows[number].address)
    }

    pub fn release_callback(self, address: usize) {
        let Table { rows, by_address, free, .. } = &mut *self.parts.callbacks.borrow_mut();
        if let Some(&number) = by_address.get(&address)
            && rows[number].callable.take().is_some()
        {
            free.entry(rows[number].signature.clone()).or_default().push_back(number);
        }
    }

    pub fn callable_at(self, address: usize) -> Option<Value<'h>> {
        let table = self.parts.callbacks.borrow();
        Some(table.rows[*table.by_address.get(&address)?].callable.as_ref()?.get(self.rt))
    }

    /// The callable of a row, and its signature.
    pub(super) fn callback(self, number: usize) -> Result<'h, (Value<'h>, Rc<Signature>)> {
        let row = &self.parts.callbacks.borrow().rows[number];
        let callable = row.callable.as_ref().ok_or_else(|| {
            Raise::error(ErrorKind::Other, "C has called one that was unlocked", [])
        })?;
        Ok((callable.get(self.rt), row.signature.clone()))
    }
}
