//! The state that compiled code reaches through its pinned register, and the head of a
//! procedure's code.
//!
//! ```text
//! [ Context | cells | arguments | nursery ]     one mapping
//! ```
//!
//! A cell holds a global variable or a constant. It never moves, and the collector updates its
//! contents, so machine code embeds a cell's offset and never an object's address.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;

use crate::object::WORD_BYTES;

pub const MAX_CELLS: usize = 1 << 24;
pub const MAX_ARGUMENTS: usize = 1 << 25;

/// A multiple of every page size.
pub const CELLS_OFFSET: usize = 1 << 16;
pub const ARGUMENTS_OFFSET: usize = CELLS_OFFSET + MAX_CELLS * WORD_BYTES;
pub const NURSERY_OFFSET: usize = ARGUMENTS_OFFSET + MAX_ARGUMENTS * WORD_BYTES;

/// All zeros is a valid context.
#[repr(C)]
pub struct Context {
    /// The next free byte of the nursery. Allocation bumps it without a test: the nursery is
    /// reserved far beyond `heap_limit`, and every cycle of the program passes a poll.
    pub heap_top: Cell<usize>,
    /// A poll stops when `heap_top` is above this. An interrupt sets it to zero.
    pub heap_limit: AtomicUsize,
    /// A procedure's entry stops when the stack pointer is below this. An interrupt sets it to
    /// the highest address.
    pub stack_limit: AtomicUsize,
    /// An address is young when it lies less than this far above the context.
    pub young_span: Cell<usize>,
    /// Where the next old slot that points into the nursery is noted. Each note also bumps
    /// `heap_top`, so that a collection comes before the notes outgrow their room.
    pub remembered_top: Cell<usize>,
    /// Why the program should stop or poll, or zero.
    pub interrupt: AtomicUsize,
    /// How many arguments a call has passed, where its entry does not say.
    pub argument_count: Cell<usize>,
    /// Names the last call from compiled code that might fail in its callee. A tail call leaves no
    /// frame from which to learn its place.
    pub call_site: Cell<u32>,
    /// Under `--stress deopt`, compiled code counts this down, and leaves when it reaches zero.
    pub countdown: Cell<usize>,
    /// The address of the table that [`crate::record`] describes. It changes as the table grows.
    pub displays: Cell<usize>,
    pub switch: Switch,
    pub foreign: crate::foreign::Gate,
    /// The address of a table with two words for each symbol: those of the string of its name, or a
    /// header of zero if that string is longer. It changes as the table grows.
    pub short_names: Cell<usize>,
    /// The latest distance between two pairs of a list, for each walk that guesses the next pair.
    /// Walks may share one. It is a multiple of the word, so a pair plus a stride has a pair's tag.
    pub strides: [Cell<usize>; 1 << u8::BITS],
}

/// The machine's registers, where control passes between Rust and compiled code.
#[repr(C)]
pub struct Switch {
    /// The address of a caller's frame pointer, with its return address above it.
    pub link: Cell<usize>,
    /// The result of a call, or the clause that is being entered.
    pub value: Cell<crate::Word>,
    pub closure: Cell<crate::Word>,
    pub host_sp: Cell<usize>,
    /// The Rust state that the helpers of compiled code work on.
    pub host: Cell<usize>,
    /// The part of it that a primitive needs, and the part that a capture and a throw need.
    pub runtime: Cell<usize>,
    pub run: Cell<usize>,
}

/// The index of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellId(pub u32);

impl CellId {
    /// The cell's distance from the context.
    #[inline]
    pub const fn offset(self) -> usize {
        CELLS_OFFSET + self.0 as usize * WORD_BYTES
    }
}

/// So many arguments travel in machine registers. The others travel in the argument area, each
/// at its own index.
pub const REGISTER_ARGUMENTS: usize = 5;
/// One entry for each count up to [`REGISTER_ARGUMENTS`], and one for all larger counts.
pub const ENTRIES: usize = REGISTER_ARGUMENTS + 2;

/// What the first word of a procedure points to.
#[repr(C)]
#[derive(Default)]
pub struct CodeHead {
    /// Where a call jumps, by its argument count. So no callee counts its arguments, and
    /// `case-lambda` chooses its clause for nothing.
    pub entries: [Cell<usize>; ENTRIES],
    /// How many values each procedure with this code has captured.
    pub captured: u32,
}
