//! What all engines share: the heap and its values, global variables, errors, and the shape of a
//! primitive.
//!
//! Invariant: a [`Value`] borrows the runtime, and collecting takes it mutably. So nothing moves
//! while a value is in hand, and a primitive roots nothing.

pub mod array;
pub mod children;
mod condition;
pub mod confinement;
mod dialect;
pub mod equal;
mod failure;
pub mod foreign;
mod global;
pub mod hash;
pub mod heap;
mod long_work;
pub mod number;
pub mod numeric_vector;
mod permissions;
pub mod port;
pub mod primitive;
pub mod print;
mod raise;
mod record;
pub mod schedule;
mod span;
mod surroundings;
pub mod table;
pub mod unicode;
pub mod walk;

use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};

pub use condition::{Complaint, Condition};
pub use confinement::{Conflict, ConflictKind};
pub use dialect::Dialect;
pub use failure::{Call, Cause, Failure};
pub use global::{Global, Register};
pub use heap::{Fields, Handle, Heap, Pair, Procedure, Raw, Str, Symbol, Value, Vector};
pub use kont_abi::object::Kind;
pub use permissions::Permissions;
pub use raise::{Arity, ErrorKind, Raise, Result, Signal, Stop};
pub use record::{FieldNames, RecordShape, RecordType};
pub use span::{SourceId, Span};

/// The state of one Scheme world, apart from its engine and its expander.
pub struct Runtime {
    heap: Heap,
    globals: RefCell<global::Names>,
    records: RefCell<record::Types>,
    primitives: RefCell<primitive::Procedures>,
    ports: port::Ports,
    hidden_types: print::HiddenTypes,
    writers: print::writers::Writers,
    abandoned: long_work::Abandoned,
    foreign: foreign::State,
    /// Under the profiler: for each loop, by its clause's address and its pc, whether its latest
    /// request for a flat vector was refused.
    pub unflattened: RefCell<rustc_hash::FxHashMap<(usize, usize), bool>>,
    pub children: children::Children,
    pub schedule: schedule::Schedule,
    pub surroundings: surroundings::Surroundings,
    pub permissions: Permissions,
    /// What `command-line` returns: the program's name, then its arguments.
    pub command_line: Vec<String>,
    /// The program's dialect, if it has one. `read` and the printer follow it.
    pub dialect: Cell<Option<Dialect>>,
    pub print_settings: Cell<print::Settings>,
    pub gensym_style: Cell<print::GensymStyle>,
    /// `syntax->datum`. Only the front end knows syntax objects, and messages must show them.
    pub strip_syntax: for<'h> fn(&'h Runtime, Value<'h>) -> Value<'h>,
}

impl Runtime {
    pub fn new(settings: heap::Settings) -> std::io::Result<Runtime> {
        let rt = Runtime {
            heap: Heap::new(settings)?,
            globals: RefCell::default(),
            records: RefCell::default(),
            primitives: RefCell::default(),
            ports: port::Ports::default(),
            hidden_types: print::HiddenTypes::default(),
            writers: print::writers::Writers::default(),
            abandoned: long_work::Abandoned::default(),
            foreign: foreign::State::default(),
            unflattened: RefCell::default(),
            children: children::Children::default(),
            schedule: schedule::Schedule::default(),
            surroundings: surroundings::Surroundings::default(),
            permissions: Permissions::ALL,
            command_line: Vec::new(),
            dialect: Cell::new(None),
            print_settings: Cell::default(),
            gensym_style: Cell::default(),
            strip_syntax: |_, value| value,
        };
        rt.create_registers();
        rt.create_array_types();
        Ok(rt)
    }
}

impl Deref for Runtime {
    type Target = Heap;

    #[inline(always)]
    fn deref(&self) -> &Heap {
        &self.heap
    }
}

impl DerefMut for Runtime {
    fn deref_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }
}
