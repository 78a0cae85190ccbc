//! The signatures that a program has written, each with its trampoline.
//!
//! A signature gets its number when `foreign-procedure` is expanded. So the number is a constant in
//! the bytecode, from which the JIT learns the types.

use std::rc::Rc;

use kont_abi::foreign::Signature;
use kont_jit::Trampolines;
use rustc_hash::FxHashMap;

use super::{Foreign, switch};
use crate::runtime::{ErrorKind, Raise, Result, Runtime};

#[derive(Default)]
pub struct Table {
    /// Each signature, and the trampoline for calls once there has been one.
    rows: Vec<(Rc<Signature>, Option<usize>)>,
    numbers: FxHashMap<Rc<Signature>, usize>,
    trampolines: Option<Trampolines>,
}

impl Table {
    /// The address of the code that `make` compiles.
    pub fn compile<'h>(
        &mut self,
        make: impl FnOnce(&mut Trampolines) -> std::result::Result<usize, String>,
    ) -> Result<'h, usize> {
        let address = match &mut self.trampolines {
            Some(trampolines) => make(trampolines),
            none => Trampolines::new().and_then(|trampolines| make(none.insert(trampolines))),
        };
        address.map_err(|reason| {
            Raise::error(ErrorKind::Limit, format!("no machine code can be made: {reason}"), [])
        })
    }

    /// # Safety
    /// No trampoline is running, or will be called.
    pub unsafe fn free_code(&mut self) {
        if let Some(trampolines) = self.trampolines.take() {
            // SAFETY: as the caller vouches.
            unsafe { trampolines.into_module().free_memory() };
        }
    }
}

impl Runtime {
    /// It needs no permission, so that a library which only mentions C can be loaded.
    pub fn number_signature(&self, signature: Signature) -> usize {
        let Table { rows, numbers, .. } = &mut *self.foreign_parts().signatures.borrow_mut();
        *numbers.entry(Rc::new(signature)).or_insert_with_key(|signature| {
            rows.push((signature.clone(), None));
            rows.len() - 1
        })
    }
}

impl<'h> Foreign<'h> {
    pub fn signature(self, number: usize) -> Result<'h, Rc<Signature>> {
        let found = self.parts.signatures.borrow().rows.get(number).map(|row| row.0.clone());
        let unknown = || Raise::out_of_range("the number of a signature", number.into());
        let signature = found.ok_or_else(unknown)?;
        self.permit_signature(&signature)?;
        Ok(signature)
    }

    /// The trampoline that calls the gate's function with this signature.
    pub fn trampoline(self, number: usize) -> Result<'h, usize> {
        let signature = self.signature(number)?;
        let mut table = self.parts.signatures.borrow_mut();
        if let Some(trampoline) = table.rows[number].1 {
            return Ok(trampoline);
        }
        let callee = switch::jump_to_function as *const () as usize;
        let trampoline = table.compile(|trampolines| trampolines.call(&signature, callee))?;
        Ok(*table.rows[number].1.insert(trampoline))
    }
}
