//! Procedures, their code, and the units that own bytecode.
//!
//! Invariant: a procedure's first word points to a [`Code`] that outlives it, because a major
//! collection marks the unit of each procedure and frame that it meets.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use kont_abi::context::{CellId, CodeHead, ENTRIES, REGISTER_ARGUMENTS};
use kont_abi::word::{self, Word};

use super::{Heap, Lease, Value};
use crate::runtime::Stop;
use crate::runtime::primitive::Primitive;

/// What the procedures made from one `lambda` share.
#[repr(C)]
pub struct Code {
    head: CodeHead,
    pub body: Body,
    /// Null for code that lives as long as the heap.
    pub(super) unit: *const Unit,
}

impl Code {
    /// Sends the calls that machine code makes with `count` arguments to `address`.
    ///
    /// # Safety
    /// The machine code there takes such a call, for as long as this entry leads to it.
    pub unsafe fn set_entry(&self, count: usize, address: usize) {
        self.head.entries[count].set(address);
    }

    /// How many values each of its procedures has captured.
    #[inline(always)]
    pub fn captured_count(&self) -> usize {
        self.head.captured as usize
    }
}

pub enum Body {
    Primitive(&'static Primitive),
    /// A closure of the CEK machine. It captures [`Procedure::ORACLE_FIELDS`] values, the first of
    /// which is its name as a symbol, `#f` if it has none, or `#t` if it is a parameter object.
    Oracle,
    /// A closure of the VM, which owns the meaning of `clauses`.
    Bytecode {
        name: Option<Rc<str>>,
        clauses: *const (),
        is_parameter: bool,
    },
}

/// The bytecode of one program, or one piece of machine code, with its constants. They are freed together.
#[derive(Default)]
pub struct Unit {
    pub(super) marked: Cell<bool>,
    pub(super) cells: RefCell<Vec<CellId>>,
    /// The units that live as long as this one does.
    pub(super) needs: RefCell<Vec<Weak<Unit>>>,
    /// Its machine code. Each piece lives only while the units that it needs do for other reasons:
    /// code that has once called a procedure must not keep it for ever.
    pub(super) machine_code: RefCell<Vec<Weak<Unit>>>,
    /// The leased cells that its bytecode names. Other units may name them too.
    pub(super) globals: RefCell<Vec<CellId>>,
    /// Whatever the VM keeps for this unit, its [`Code`]s among it.
    owned: RefCell<Vec<Rc<dyn Any>>>,
    bytes: Cell<usize>,
}

impl Unit {
    /// Keeps `thing` as long as the unit, and gives its address.
    pub fn keep<T: 'static>(&self, heap: &Heap, thing: T, bytes: usize) -> *const T {
        let (thing, bytes) = (Rc::new(thing), bytes + size_of::<T>());
        self.owned.borrow_mut().push(thing.clone());
        self.charge(heap, bytes);
        Rc::as_ptr(&thing)
    }

    /// Counts memory that will be freed with the unit.
    pub fn charge(&self, heap: &Heap, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
        heap.charge(bytes);
    }

    /// Keeps another unit alive through this one.
    pub fn need(&self, other: &Weak<Unit>) {
        let mut needs = self.needs.borrow_mut();
        if !needs.iter().any(|known| known.ptr_eq(other)) {
            needs.push(other.clone());
        }
    }

    /// Adds `other` to the machine code that was compiled from this unit, or removes it.
    pub fn set_machine_code(&self, other: &Weak<Unit>, is_installed: bool) {
        let mut machine_code = self.machine_code.borrow_mut();
        machine_code.retain(|known| !known.ptr_eq(other));
        machine_code.extend(is_installed.then(|| other.clone()));
    }

    pub(super) fn has_all_needs_marked(&self) -> bool {
        self.needs.borrow().iter().filter_map(Weak::upgrade).all(|unit| unit.marked.get())
    }

    pub fn constant(&self, heap: &Heap, value: Value) -> Result<CellId, Stop> {
        let cell = heap.new_cell(value)?;
        self.cells.borrow_mut().push(cell);
        Ok(cell)
    }

    /// Keeps these cells as long as the unit. It does not hold their leases, since a cell that
    /// holds one of the unit's own procedures would then never go.
    pub fn use_globals(&self, leases: &[Lease]) {
        self.globals.borrow_mut().extend(leases.iter().map(Lease::cell));
    }

    pub fn code(&self, heap: &Heap, captured: u32, body: Body) -> *const Code {
        self.keep(heap, heap.code.borrow().code(captured, body, self), 0)
    }
}

#[derive(Default)]
pub(super) struct Registry {
    /// A unit with another owner is a root.
    pub units: Vec<Rc<Unit>>,
    pub lasting: Vec<Rc<Code>>,
    oracle: Option<Rc<Code>>,
    entries: DefaultEntries,
}

/// Where machine code jumps to call a procedure that has no machine code of its own.
#[derive(Clone, Copy, Default)]
pub struct DefaultEntries {
    pub generic: [usize; ENTRIES],
    /// For a primitive that is no request to the engine, with a count that it accepts.
    pub primitive: [usize; REGISTER_ARGUMENTS + 1],
}

impl DefaultEntries {
    fn fill(&self, code: &Code) {
        for (count, entry) in code.head.entries.iter().enumerate() {
            let is_plain = matches!(code.body, Body::Primitive(it) if it.is_plain_call(count));
            entry.set(
                *self.primitive.get(count).filter(|_| is_plain).unwrap_or(&self.generic[count]),
            );
        }
    }
}

impl Registry {
    fn code(&self, captured: u32, body: Body, unit: *const Unit) -> Code {
        let code = Code { head: CodeHead { captured, ..CodeHead::default() }, body, unit };
        self.entries.fill(&code);
        code
    }
}

impl Heap {
    /// A unit that lives while this `Rc`, one of its procedures or one of its frames does.
    pub fn new_unit(&self) -> Rc<Unit> {
        let unit = Rc::new(Unit::default());
        self.code.borrow_mut().units.push(unit.clone());
        unit
    }

    /// Gives the heap to a VM, of which it can have only one.
    ///
    /// # Safety
    /// Machine code may jump to each of the entries, as [`DefaultEntries`] says.
    pub unsafe fn attach_vm(&self, entries: DefaultEntries) {
        assert!(!self.has_vm.replace(true), "a second VM on one heap");
        let mut registry = self.code.borrow_mut();
        registry.entries = entries;
        registry.lasting.iter().for_each(|code| entries.fill(code));
    }

    /// Whether `address` is that of code which lives as long as the heap, as a primitive's does.
    pub fn is_lasting_code(&self, address: usize) -> bool {
        self.code.borrow().lasting.iter().any(|code| Rc::as_ptr(code) as usize == address)
    }

    /// The primitive at `address`, if a procedure has been made of it.
    pub fn used_primitive(&self, address: usize) -> Option<&'static Primitive> {
        self.code.borrow().lasting.iter().find_map(|code| match code.body {
            Body::Primitive(it) if std::ptr::from_ref(it) as usize == address => Some(it),
            _ => None,
        })
    }

    /// Frees the units that are not marked, and gives the bytes that the others take.
    pub(super) fn sweep_units(&self) -> usize {
        let mut registry = self.code.borrow_mut();
        for unit in registry.units.extract_if(.., |unit| !unit.marked.replace(false)) {
            unit.cells.borrow().iter().for_each(|&cell| self.free_cell(cell));
        }
        registry.units.iter().map(|unit| unit.bytes.get()).sum()
    }

    /// A procedure for the primitive, with code of its own that is never freed.
    pub(in crate::runtime) fn lasting_procedure(
        &self,
        primitive: &'static Primitive,
    ) -> Procedure<'_> {
        let body = Body::Primitive(primitive);
        let code = Rc::new(self.code.borrow().code(0, body, std::ptr::null()));
        self.code.borrow_mut().lasting.push(code.clone());
        // SAFETY: the registry keeps the code as long as the heap.
        unsafe { self.procedure(&code, &[]) }
    }

    pub fn oracle_procedure<'h>(
        &'h self,
        fields: [Value<'h>; Procedure::ORACLE_FIELDS],
    ) -> Procedure<'h> {
        let mut registry = self.code.borrow_mut();
        if registry.oracle.is_none() {
            let code = registry.code(fields.len() as u32, Body::Oracle, std::ptr::null());
            registry.oracle = Some(Rc::new(code));
        }
        // SAFETY: the registry keeps the code as long as the heap.
        unsafe { self.procedure(registry.oracle.as_ref().expect("just made"), &fields) }
    }

    /// # Safety
    /// `code` is lasting, or belongs to a live unit of this heap. Its body is what [`Body`] says.
    pub unsafe fn procedure<'h>(&'h self, code: &Code, captured: &[Value<'h>]) -> Procedure<'h> {
        assert_eq!(captured.len(), code.captured_count());
        let address = self.bump(1 + captured.len());
        // SAFETY: the words are fresh, and all are written.
        unsafe {
            address.write(std::ptr::from_ref(code) as Word);
            address.add(1).copy_from_nonoverlapping(captured.as_ptr().cast(), captured.len());
            Procedure(Value::from_bits(address as Word + word::PROCEDURE))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Procedure<'h>(Value<'h>);

impl<'h> Procedure<'h> {
    pub const ORACLE_FIELDS: usize = 4;
    /// What messages call a parameter object.
    pub const PARAMETER_NAME: &'static str = "parameter object";

    #[inline(always)]
    pub fn code(self) -> &'h Code {
        // SAFETY: by the module's invariant, the code lives as long as the procedure.
        unsafe { &*(*self.0.address() as *const Code) }
    }

    /// An index out of range is a panic.
    #[inline]
    pub fn captured(self, at: usize) -> Value<'h> {
        assert!(at < self.code().captured_count());
        // SAFETY: that many values follow the code pointer.
        unsafe { Value::from_bits(*self.0.address().add(1 + at)) }
    }

    #[inline]
    pub fn primitive(self) -> Option<&'static Primitive> {
        if let Body::Primitive(primitive) = self.code().body { Some(primitive) } else { None }
    }

    /// A parameter object is an ordinary closure, so that reading one can be inlined.
    pub fn is_parameter(self) -> bool {
        match self.code().body {
            Body::Primitive(_) => false,
            Body::Oracle => self.captured(0) == Value::TRUE,
            Body::Bytecode { is_parameter, .. } => is_parameter,
        }
    }

    pub fn name(self, heap: &'h Heap) -> Option<&'h str> {
        match &self.code().body {
            Body::Primitive(primitive) => Some(primitive.shown_name()),
            Body::Oracle if self.is_parameter() => Some(Self::PARAMETER_NAME),
            Body::Oracle => self.captured(0).as_symbol().map(|name| name.name(heap)),
            Body::Bytecode { name, .. } => name.as_deref(),
        }
    }
}

impl<'h> From<Procedure<'h>> for Value<'h> {
    #[inline(always)]
    fn from(procedure: Procedure<'h>) -> Self {
        procedure.0
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_procedure(self) -> Option<Procedure<'h>> {
        (self.tag() == word::PROCEDURE).then_some(Procedure(self))
    }
}
