//! Machine code that has no address yet, and the places in it that name other code.

use cranelift_codegen::binemit::{Addend, Reloc};

use super::{aarch64, x86_64};

/// `T` says what a relocation leads to: a [`Target`](crate::Target), and at last an address.
#[derive(Clone, Debug)]
pub struct Routine<T> {
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation<T> {
    pub offset: usize,
    pub kind: RelocationKind,
    pub target: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationKind {
    /// Eight bytes that hold an address, or any other word.
    Address,
    /// The last four bytes of a call or a jump of x86-64.
    X86Distance,
    /// A whole `bl` of AArch64.
    ArmCall,
    /// A whole `b` of AArch64.
    ArmJump,
}

impl<T> Default for Routine<T> {
    fn default() -> Self {
        Routine { bytes: Vec::new(), relocations: Vec::new() }
    }
}

impl<T> Routine<T> {
    /// Adds a field that the linker is to fill in.
    pub(super) fn relocated(&mut self, kind: RelocationKind, target: T) {
        self.relocations.push(Relocation { offset: self.bytes.len(), kind, target });
        match kind {
            RelocationKind::Address => self.bytes.extend([0; 8]),
            RelocationKind::X86Distance => self.bytes.extend([0; 4]),
            RelocationKind::ArmCall | RelocationKind::ArmJump => {
                self.bytes.extend(kind.encode(0, 0).expect("no distance is within reach"));
            }
        }
    }

    /// The same code with other targets.
    pub fn resolve<U>(self, mut target_of: impl FnMut(Relocation<T>) -> U) -> Routine<U> {
        let resolve = |it: Relocation<T>| Relocation {
            offset: it.offset,
            kind: it.kind,
            target: target_of(it),
        };
        Routine {
            bytes: self.bytes,
            relocations: self.relocations.into_iter().map(resolve).collect(),
        }
    }
}

impl RelocationKind {
    /// The kind of one of Cranelift's relocations, whose field starts `code`.
    pub(crate) fn of(reloc: Reloc, code: &[u8]) -> RelocationKind {
        match reloc {
            Reloc::Abs8 => RelocationKind::Address,
            Reloc::X86CallPCRel4 => RelocationKind::X86Distance,
            Reloc::Arm64Call if aarch64::is_call(code) => RelocationKind::ArmCall,
            Reloc::Arm64Call => RelocationKind::ArmJump,
            other => unreachable!("nothing that is compiled needs {other}"),
        }
    }

    /// How Cranelift's linker knows it, and what that must add to the target's address.
    pub fn for_linker(self) -> (Reloc, Addend) {
        match self {
            RelocationKind::Address => (Reloc::Abs8, 0),
            RelocationKind::X86Distance => (Reloc::X86CallPCRel4, -4),
            RelocationKind::ArmCall | RelocationKind::ArmJump => (Reloc::Arm64Call, 0),
        }
    }

    /// The four bytes at `at` that make a call or a jump lead to `to`. `None` if that is out of
    /// reach, or this is no call or jump.
    pub fn encode(self, at: usize, to: usize) -> Option<[u8; 4]> {
        let distance = to.wrapping_sub(at) as isize;
        match self {
            RelocationKind::Address => None,
            RelocationKind::X86Distance => x86_64::distance_field(distance),
            RelocationKind::ArmCall => aarch64::branch(aarch64::BL, distance),
            RelocationKind::ArmJump => aarch64::branch(aarch64::B, distance),
        }
    }
}
