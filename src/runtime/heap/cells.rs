//! Cells: the slots beside the context that hold globals and the constants of bytecode.
//!
//! Invariant: a minor collection visits every cell, so writing one needs no barrier. A major one
//! visits the root cells, and the leased ones that have a holder, and the others only if a unit of
//! code that uses them is reachable.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use kont_abi::Word;
use kont_abi::context::{CellId, MAX_CELLS};
use rustc_hash::FxHashSet;

use super::{FOREIGN, Heap, Value};
use crate::runtime::Stop;

#[derive(Default)]
pub(super) struct Cells {
    pub count: Cell<u32>,
    roots: RefCell<Vec<CellId>>,
    leases: RefCell<Vec<Lease>>,
    free: RefCell<Vec<CellId>>,
}

/// A hold on a cell. The cell lives while a clone of this does, or a unit that uses it.
#[derive(Clone, Debug)]
pub struct Lease(pub(super) Rc<CellId>);

impl Lease {
    pub fn cell(&self) -> CellId {
        *self.0
    }

    /// Whether there is a clone beside the heap's own and those of `doubtful` holders.
    fn is_held(&self, doubtful: &FxHashSet<CellId>) -> bool {
        Rc::strong_count(&self.0) > 1 && !doubtful.contains(&self.0)
    }
}

impl Cells {
    /// Makes each cell a root, so that none is freed or given out again.
    pub fn freeze(&mut self) {
        *self.roots.get_mut() = (0..self.count.get()).map(CellId).collect();
        self.leases.get_mut().clear();
        self.free.get_mut().clear();
    }

    /// The cells that live whatever the program can reach, but for the `doubtful` ones.
    pub fn each_root(&self, doubtful: &FxHashSet<CellId>, mut visit: impl FnMut(CellId)) {
        self.roots.borrow().iter().copied().for_each(&mut visit);
        self.leases
            .borrow()
            .iter()
            .filter(|it| it.is_held(doubtful))
            .for_each(|it| visit(it.cell()));
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn cell_slot(&self, cell: CellId) -> *mut Word {
        assert!(cell.0 < self.cells.count.get());
        (self.context as usize + cell.offset()) as *mut Word
    }

    /// Whether there is such a cell, in use or free.
    pub fn has_cell(&self, cell: CellId) -> bool {
        cell.0 < self.cells.count.get()
    }

    #[inline(always)]
    pub fn cell(&self, cell: CellId) -> Value<'_> {
        // SAFETY: a cell holds a value that the collector keeps up to date, or zero when free.
        unsafe { Value::from_bits(*self.cell_slot(cell)) }
    }

    #[inline(always)]
    pub fn set_cell(&self, cell: CellId, value: Value) {
        assert!(self.owns(value), "{FOREIGN}");
        // SAFETY: `cell_slot` has checked that the slot is one of the cells.
        unsafe { *self.cell_slot(cell) = value.bits() }
    }

    /// Visits each cell that has been freed, and not given out again.
    pub fn each_free_cell(&self, visit: impl FnMut(CellId)) {
        self.cells.free.borrow().iter().copied().for_each(visit);
    }

    /// A cell that lives as long as the heap.
    pub fn root_cell(&self, value: Value) -> Result<CellId, Stop> {
        let cell = self.new_cell(value)?;
        self.cells.roots.borrow_mut().push(cell);
        Ok(cell)
    }

    pub fn lease_cell(&self, value: Value) -> Result<Lease, Stop> {
        let lease = Lease(Rc::new(self.new_cell(value)?));
        self.cells.leases.borrow_mut().push(lease.clone());
        Ok(lease)
    }

    /// Frees the leased cells that nothing holds or uses. The dead units have been swept.
    pub(super) fn sweep_leases(&self, doubtful: &FxHashSet<CellId>) {
        let mut leases = self.cells.leases.borrow_mut();
        let mut dead: FxHashSet<CellId> =
            leases.iter().filter(|it| !it.is_held(doubtful)).map(Lease::cell).collect();
        if dead.is_empty() {
            return;
        }
        for unit in &self.code.borrow().units {
            unit.globals.borrow().iter().for_each(|cell| _ = dead.remove(cell));
        }
        for lease in leases.extract_if(.., |lease| dead.contains(&lease.cell())) {
            self.free_cell(lease.cell());
        }
    }

    pub(super) fn new_cell(&self, value: Value) -> Result<CellId, Stop> {
        let count = &self.cells.count;
        let cell = match self.cells.free.borrow_mut().pop() {
            Some(cell) => cell,
            None if count.get() as usize == MAX_CELLS => return Err(Stop::HeapLimit),
            None => {
                self.commit_cell(CellId(count.get()))?;
                CellId(count.replace(count.get() + 1))
            }
        };
        self.set_cell(cell, value);
        Ok(cell)
    }

    pub(super) fn free_cell(&self, cell: CellId) {
        self.set_cell(cell, Value::small(0));
        self.cells.free.borrow_mut().push(cell);
    }
}
