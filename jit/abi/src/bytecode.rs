//! The bytecode of one clause of a procedure.

use std::cell::{Cell, OnceCell};

use crate::instruction::Instr;
use crate::liveness::{Liveness, RegSet};
use crate::locals::Locals;
use crate::profile::Profile;

/// An instruction, with what the interpreter has seen there.
#[repr(C)]
pub struct Slot {
    pub instr: Instr,
    pub profile: Profile,
    /// The address of the primitive, code or clause that the instruction names. At a call that
    /// names none, it is the code that was called: see [`Slot::NO_CALLEE`].
    pub link: Cell<usize>,
}

impl Slot {
    pub const NO_CALLEE: usize = 0;
    pub const MANY_CALLEES: usize = 1;

    pub fn new(instr: Instr) -> Slot {
        Slot { instr, profile: Profile::default(), link: Cell::new(Slot::NO_CALLEE) }
    }
}

pub struct Bytecode {
    pub slots: Box<[Slot]>,
    /// How many registers the frame has.
    pub registers: usize,
    /// They follow the closure in the frame. A rest list counts as one.
    pub parameters: usize,
    pub has_rest: bool,
    liveness: OnceCell<Liveness>,
    /// Only for the debugger: the variables, and the liveness that leaves them out.
    locals: Option<Box<(Locals, OnceCell<Liveness>)>>,
}

impl Bytecode {
    pub fn new(slots: Box<[Slot]>, registers: usize, parameters: usize, has_rest: bool) -> Self {
        Bytecode { slots, registers, parameters, has_rest, liveness: OnceCell::new(), locals: None }
    }

    pub fn with_locals(self, locals: Option<Locals>) -> Self {
        Bytecode { locals: locals.map(|locals| Box::new((locals, OnceCell::new()))), ..self }
    }

    #[inline]
    pub fn locals(&self) -> Option<&Locals> {
        self.locals.as_ref().map(|locals| &locals.0)
    }

    /// How many arguments a call must pass at least.
    #[inline]
    pub fn required(&self) -> usize {
        self.parameters - usize::from(self.has_rest)
    }

    #[inline]
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required() || self.has_rest && count > self.required()
    }

    /// The registers that may be read, before they are written, from `pc` on. The debugger may read
    /// those of the [`Locals`].
    pub fn live_at(&self, pc: usize) -> RegSet {
        let liveness = self.liveness.get_or_init(|| Liveness::new(self, self.locals()));
        liveness.at(self, self.locals(), pc)
    }

    /// Those of them that the program itself may read, if that is not all.
    pub fn needed_at(&self, pc: usize) -> Option<RegSet> {
        let (_, liveness) = &**self.locals.as_ref()?;
        Some(liveness.get_or_init(|| Liveness::new(self, None)).at(self, None, pc))
    }
}
