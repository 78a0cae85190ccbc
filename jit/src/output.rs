//! Machine code, and what the runtime must know to place it, trace its frames and leave it.

use kont_abi::Word;
use kont_abi::context::CellId;
use kont_abi::instruction::Reg;

use crate::{ClauseRef, Dump, Fact, Guard, Passes, Place, PrimitiveRef, Rep, Shape};

pub struct MachineCode {
    /// To be placed at a multiple of 16. Constants follow the instructions.
    pub bytes: Vec<u8>,
    /// The offset of the distance field of each direct call or jump.
    pub relocations: Vec<(usize, Target)>,
    /// By the offset of the return address.
    pub sites: Vec<(usize, Site)>,
    pub checks: Checks,
    /// The optimisations that changed something.
    pub applied: Passes,
    /// The ir or Cranelift's, if the options ask for it.
    pub listing: Option<String>,
    pub dump: Option<Box<Dump>>,
}

/// The polls that the runtime must put before the entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    pub stack: bool,
    pub heap: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Stub(Stub),
    Clause(ClauseRef),
    /// `() → value`, with so many arguments in their area. It does not return on error.
    Primitive(PrimitiveRef, usize),
}

/// The runtime's helpers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    /// `()`: deoptimises the caller's frame, and never returns.
    Exit,
    /// `()`: may collect. It preserves every register.
    Poll,
    /// `() → frames`: the continuation of the caller's frame.
    Capture,
    /// `(frames, value)`: never returns.
    Throw,
}

impl Stub {
    pub const ALL: [Stub; 4] = [Stub::Exit, Stub::Poll, Stub::Capture, Stub::Throw];
}

/// A compiled frame as it stands at one call.
#[derive(Debug, Default)]
pub struct Site {
    pub kind: SiteKind,
    /// The slots that hold values which may point into the heap, in bytes from the frame pointer.
    pub live: Vec<i32>,
    /// At a poll, so many more such values lie in the argument area.
    pub saved: usize,
    /// So many of the last slots, and of the last saved values, are there only for the debugger.
    pub weak: usize,
    pub saved_weak: usize,
    /// The interpreted frames that it stands for, the outermost first. They have registers only
    /// where the frame can be deoptimised, or the debugger may read it.
    pub frames: Vec<Frame>,
    /// The objects that those registers hold, and that have not been allocated.
    pub objects: Vec<Object>,
    /// At an exit, if the options keep the stages.
    pub guard: Option<Box<Guard>>,
    /// At the exit of an assertion, from which the program cannot go on.
    pub refutes: Option<Fact>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SiteKind {
    /// A Scheme call. Nothing of the frame is in a register, so it can be captured or deoptimised.
    Call,
    /// A call of a primitive that is not in line.
    Primitive,
    #[default]
    Helper,
}

#[derive(Debug)]
pub struct Frame {
    pub place: Place,
    pub registers: Vec<(Reg, Source)>,
}

#[derive(Debug)]
pub struct Object {
    pub shape: Shape,
    pub fields: Vec<Source>,
}

/// Where deoptimisation finds a value.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Immediate(Word),
    Flonum(f64),
    Cell(CellId),
    /// An index into the site's objects.
    Object(usize),
    Stored(Location, Rep),
}

#[derive(Clone, Copy, Debug)]
pub enum Location {
    /// In bytes from the frame pointer.
    Frame(i32),
    /// An index into the argument area.
    Saved(usize),
}
