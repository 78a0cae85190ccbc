//! Marks on Cranelift's instructions, by which `finish` finds their machine code.
//!
//! A mark travels as a source location. Its lowest bit is set on an operation that may overflow and
//! on the branch after it. Where there is a dump, the other bits name the instruction of the ir.

use cranelift_codegen::ir::SourceLoc;

use super::Lowerer;
use crate::ir::Value;

pub fn is_overflow(mark: SourceLoc) -> bool {
    !mark.is_default() && mark.bits() & 1 != 0
}

pub fn instruction(mark: SourceLoc) -> Option<u32> {
    (mark.bits() >> 1).checked_sub(1).filter(|_| !mark.is_default())
}

impl Lowerer<'_> {
    /// What is emitted from now on belongs to this instruction, or to none.
    pub(super) fn begin(&mut self, value: Option<Value>) {
        self.current = value;
        if self.function.dump.is_some() {
            self.mark(false);
        }
    }

    pub(super) fn mark(&mut self, is_overflow: bool) {
        let named = self.current.filter(|_| self.function.dump.is_some());
        let bits = named.map_or(0, |value| value.0 + 1) << 1 | u32::from(is_overflow);
        self.builder.set_srcloc(if bits == 0 {
            SourceLoc::default()
        } else {
            SourceLoc::new(bits)
        });
    }
}
