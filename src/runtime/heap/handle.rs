//! Handles: how Rust code holds a value across collections.

use std::cell::RefCell;
use std::rc::Rc;

use kont_abi::Word;

use super::{FOREIGN, Heap, Value};

#[derive(Default)]
pub(super) struct Slots {
    pub words: Vec<Word>,
    free: Vec<usize>,
}

pub(super) type Table = Rc<RefCell<Slots>>;

/// Keeps a value alive until it is dropped. Every collection visits every handle.
pub struct Handle {
    table: Table,
    index: usize,
}

impl Heap {
    pub fn handle(&self, value: Value) -> Handle {
        assert!(self.owns(value), "{FOREIGN}");
        Handle::new(&self.handles, value.bits())
    }
}

impl Handle {
    fn new(table: &Table, word: Word) -> Handle {
        let mut slots = table.borrow_mut();
        let index = slots.free.pop().unwrap_or_else(|| {
            slots.words.push(0);
            slots.words.len() - 1
        });
        slots.words[index] = word;
        Handle { table: table.clone(), index }
    }

    #[inline]
    pub fn get<'h>(&self, heap: &'h Heap) -> Value<'h> {
        assert!(Rc::ptr_eq(&self.table, &heap.handles), "a handle of another heap");
        // SAFETY: this heap's collector keeps the slot up to date.
        unsafe { Value::from_bits(self.table.borrow().words[self.index]) }
    }

    /// Its place among the heap's handles.
    pub fn index(&self) -> usize {
        self.index
    }

    #[inline]
    pub fn set(&self, heap: &Heap, value: Value) {
        assert!(Rc::ptr_eq(&self.table, &heap.handles) && heap.owns(value), "{FOREIGN}");
        self.table.borrow_mut().words[self.index] = value.bits();
    }
}

impl Clone for Handle {
    fn clone(&self) -> Handle {
        let word = self.table.borrow().words[self.index];
        Handle::new(&self.table, word)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut slots = self.table.borrow_mut();
        slots.words[self.index] = 0;
        slots.free.push(self.index);
    }
}

impl std::fmt::Debug for Handle {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Handle({})", self.index)
    }
}
