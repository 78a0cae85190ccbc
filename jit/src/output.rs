//! Machine code, and what the runtime must know to place it, trace its frames and leave it.

use std::ops::Range;

use kont_abi::Word;
use kont_abi::context::CellId;
use kont_abi::instruction::Reg;

use crate::{Architecture, Entries, Routine};
use crate::{ClauseRef, Dump, Fact, Guard, Obstacle, Passes, Place, PrimitiveRef, Rep, Shape};

pub struct MachineCode {
    /// The entry checks, then the instructions, then their constants.
    pub routine: Routine<Target>,
    pub entries: Entries,
    /// By the offset of the return address.
    pub sites: Vec<(usize, Site)>,
    /// The optimisations that changed something.
    pub applied: Passes,
    /// Whether it counts its calls, as [`Options::lean_counter`](crate::Options::lean_counter) asks.
    pub is_lean: bool,
    /// For the profiler, each with the end of its loop.
    pub obstacles: Vec<(Place, Obstacle)>,
    /// The ir or Cranelift's, if the options ask for it.
    pub listing: Option<String>,
    pub dump: Option<Box<Dump>>,
    /// It comes with the dump.
    pub assembly: Option<Assembly>,
}

/// Machine code for a listing, from its direct entry on. All offsets count from there.
pub struct Assembly {
    pub architecture: Architecture,
    pub bytes: Vec<u8>,
    /// What each direct call or jump to other code reaches, by the offset of its relocation.
    pub callees: Vec<(usize, Target)>,
    /// The instruction of the ir that each range comes from, in order.
    pub owners: Vec<(Range<usize>, u32)>,
}

/// What a direct call or jump leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Stub(Stub),
    /// The clause's machine code while it has some, and otherwise its entry stub.
    Clause(ClauseRef),
    /// The code that hands a direct call of the clause to the runtime.
    EntryStub(ClauseRef),
    /// The stub that does so for a call through the entry with this index.
    GenericEntry(usize),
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
