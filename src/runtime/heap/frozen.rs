//! Freezing: how a forked worker keeps its tasks from changing what existed before them.
//!
//! The worker makes the old space and the large objects read-only, and collects in fresh spaces of
//! its own. A frozen object keeps the address that it has in the parent, so a result may point to it.
//!
//! Invariant: whenever [`Heap::conflict`] finds none, all that a program can see of the frozen
//! world is as it was. Three mechanisms cover it, and none depends on who writes or how:
//!
//! | State | Mechanism |
//! |---|---|
//! | Objects | A write faults. See [`guard`] for the one exception, an assigned variable. |
//! | Ports, and other Rust values behind objects | Their pointers lead to a page that faults. |
//! | Globals and registers | The cells are compared with a copy. |

mod guard;

use std::any::Any;
use std::cell::RefCell;
use std::io;
use std::mem::{forget, replace, take};
use std::ops::Range;
use std::rc::Rc;

use kont_abi::context::CellId;
use kont_abi::object::{self, Kind, WORD_BYTES};
use kont_abi::word::{self, Word};

pub use guard::{Fault, Guard};

use super::{Fields, Heap, Mapping, Plain, Raw, Unit, Value, policy};
use crate::runtime::{Conflict, ConflictKind, Stop};

pub(super) struct Frozen {
    /// The old space as it was.
    pub old: Range<usize>,
    /// The symbols with a smaller index are frozen.
    pub symbols: usize,
    /// How many codes of primitives there were.
    pub lasting_codes: usize,
    collections: usize,
    cells: Vec<Word>,
    /// Frozen closures are never traced, so these keep their code.
    _units: Vec<Rc<Unit>>,
    guard: &'static Guard,
    conflict: RefCell<Option<Conflict>>,
}

impl Heap {
    /// Whether a worker could freeze this heap. The vectors that are fixed for C lie among the
    /// allocator's blocks, whose pages cannot be protected.
    pub fn can_be_frozen(&self) -> bool {
        self.frozen.is_none() && !self.is_born_fixed(Kind::U8Vector)
    }

    /// Freezes all that exists, for good, and leaves the heap one of `shares` equal parts of the
    /// room that remains. The resources that are `stateless` can still be used.
    ///
    /// The nursery must be empty. From now on a write to a frozen object is a signal, which
    /// ends the process unless a handler passes it to the guard.
    pub fn freeze(
        &mut self,
        shares: usize,
        stateless: impl Fn(&dyn Any) -> bool,
    ) -> io::Result<&'static Guard> {
        assert!(self.can_be_frozen() && self.nursery_bytes() == 0);
        let used = self.old_bytes() + self.large.get_mut().bytes;
        let max_bytes = self.settings.max_bytes.saturating_sub(used) / shares;
        let part = Heap::part_for(max_bytes, self.slack);
        let fresh = Mapping::reserve_space(3 * part, 0)?;

        let old = self.old.start()..self.old.end();
        let large = take(self.large.get_mut()).freeze();
        let guard = Guard::new(large.into_iter().chain([old.clone()]).collect())?;
        for object in self.weak.get_mut().freeze(stateless) {
            let header = (object & !word::TAG_MASK) as *mut Word;
            // SAFETY: the payload of an external object holds only addresses in its resource. The
            // trap is mapped for ever, and an access to it ends the process.
            unsafe {
                std::slice::from_raw_parts_mut(header.add(1), object::payload_words(*header))
                    .fill(guard.trap() as Word);
            }
        }
        guard.protect()?;
        // Compiled code then asks a primitive before it uses C, and is refused.
        self.context().foreign.close();

        forget(replace(&mut self.old, fresh));
        let start = self.old.start();
        (self.survivors, self.promoted) = (start..start, start + part..start + part);
        self.prefer_huge_pages_for_old();
        self.settings.max_bytes = max_bytes;
        self.policy = policy::Policy::new(self.settings);
        self.outside_bytes.set(0);
        (self.outside_counted, self.outside_live) = (0, 0);
        // A census would take what only frozen objects hold for garbage.
        forget(take(&mut self.suspects));
        self.cells.freeze();
        let code = self.code.get_mut();
        let (lasting_codes, _units) = (code.lasting.len(), code.units.clone());
        self.frozen = Some(Box::new(Frozen {
            old,
            symbols: self.symbols.get_mut().freeze(),
            lasting_codes,
            collections: self.collections(),
            cells: (0..self.cells.count.get()).map(|at| self.cell(CellId(at)).bits()).collect(),
            _units,
            guard,
            conflict: RefCell::default(),
        }));
        // Fresh pages cost less than copies of the parent's, which hold nothing alive.
        // SAFETY: the nursery is empty, and so has no notes.
        unsafe { self.shrink_nursery(0, self.committed.get()) };
        self.open_nursery();
        Ok(guard)
    }

    /// Whether this heap is a worker's.
    #[inline(always)]
    pub fn has_frozen_part(&self) -> bool {
        self.frozen.is_some()
    }

    /// Whether a value points to a frozen object.
    #[inline]
    pub fn is_frozen(&self, value: Value) -> bool {
        value.is_pointer() && self.is_frozen_address(value.bits() as usize)
    }

    #[inline]
    pub(super) fn is_frozen_address(&self, address: usize) -> bool {
        self.frozen.as_ref().is_some_and(|it| !self.in_nursery(address) && it.guard.covers(address))
    }

    /// How many collections there had been when the frozen objects last moved.
    pub fn frozen_epoch(&self) -> usize {
        self.frozen.as_ref().map_or(0, |frozen| frozen.collections)
    }

    /// Copies `from` over the start of a frozen vector of numbers. The caller changes nothing that
    /// a program can see.
    pub fn amend_numbers<T: Plain>(&self, to: Raw<T>, from: Raw<T>) {
        let elements = from.cells().iter().zip(to.cells());
        self.while_writable(to.into(), || elements.for_each(|(from, to)| to.set(from.get())));
    }

    /// The same for those fields of `from` that are fixnums. A frozen object is never scanned, so it
    /// must be given no pointer.
    pub fn amend_fixnums(&self, to: Fields, from: Fields) {
        let fixnums = from
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, Value::fixnum(it.as_fixnum()?)?)));
        self.while_writable(to.into(), || {
            fixnums.for_each(|(at, fixnum)| to.set(self, at, fixnum))
        });
    }

    /// `object` has a header.
    fn while_writable(&self, object: Value, work: impl FnOnce()) {
        let guard = self.frozen.as_ref().expect("the object is frozen").guard;
        // SAFETY: both callers take the object from a view of one that starts with its header.
        let words = 1 + object::payload_words(unsafe { *object.address() });
        let start = object.address() as usize;
        let set_writable = |is_writable| {
            if guard.set_writable(start..start + words * WORD_BYTES, is_writable).is_err() {
                self.refuse(ConflictKind::Limit, "").unwind();
            }
        };
        set_writable(true);
        work();
        set_writable(false);
    }

    /// Notes a conflict of the running task, and gives the stop that ends it.
    #[cold]
    pub fn refuse(&self, kind: ConflictKind, subject: &str) -> Stop {
        let frozen = self.frozen.as_ref().expect("only a worker refuses");
        frozen.conflict.borrow_mut().get_or_insert_with(|| Conflict::new(kind, subject));
        Stop::Interrupt
    }

    /// What [`Heap::refuse`] has noted.
    pub fn refusal(&self) -> Option<Conflict> {
        self.frozen.as_ref()?.conflict.borrow().clone()
    }

    /// How the frozen world has changed, if it has. The cells that are `scratch` do not count.
    /// `name` gives the name of the variable in a cell.
    pub fn conflict(
        &self,
        scratch: &[CellId],
        name: impl FnOnce(CellId) -> String,
    ) -> Option<Conflict> {
        let frozen = self.frozen.as_ref()?;
        // SAFETY: so many cells exist, and nothing writes one during the search.
        let now =
            unsafe { std::slice::from_raw_parts(self.cell_slot(CellId(0)), frozen.cells.len()) };
        let changed =
            (0..).zip(now.iter().zip(&frozen.cells)).filter(|(_, (now, then))| now != then);
        let cell = changed.map(|(at, _)| CellId(at)).find(|cell| !scratch.contains(cell));
        let of_cell = |cell| Conflict {
            address: self.cell_slot(cell) as usize,
            ..Conflict::new(ConflictKind::Assignment, &name(cell))
        };
        let of_word = |(address, _)| {
            let is_variable = frozen.guard.is_variable(address);
            let kind = if is_variable { ConflictKind::Assignment } else { ConflictKind::Store };
            Conflict { address, ..Conflict::new(kind, "") }
        };
        let in_objects = || frozen.guard.changes().next().map(of_word);
        self.refusal().or_else(|| cell.map(of_cell)).or_else(in_objects)
    }

    /// The word at the address of a [`Conflict`], or zero.
    pub fn frozen_word(&self, address: usize) -> Word {
        let first = self.cell_slot(CellId(0)) as usize;
        let cells = first..first + self.cells.count.get() as usize * WORD_BYTES;
        let is_known = cells.contains(&address) || self.is_frozen_address(address);
        // SAFETY: the cells and the frozen memory can be read for ever.
        if is_known { unsafe { *((address & !(WORD_BYTES - 1)) as *const Word) } } else { 0 }
    }

    /// A major collection does not scan frozen objects, so none may hold what it would move or free.
    pub(super) fn check_before_major(&self) -> Result<(), Stop> {
        let Some(frozen) = &self.frozen else { return Ok(()) };
        let is_own = |word: Word| match word::is_pointer(word) {
            true => !self.is_frozen_address(word as usize),
            false => frozen.is_own_symbol(word),
        };
        let Some((address, _)) = frozen.guard.changes().find(|&(_, word)| is_own(word)) else {
            return Ok(());
        };
        let conflict = Conflict { address, ..Conflict::new(ConflictKind::Assignment, "") };
        frozen.conflict.borrow_mut().get_or_insert(conflict);
        Err(Stop::Interrupt)
    }
}

impl Frozen {
    /// Whether the word is a symbol that the worker has made.
    #[inline]
    pub fn is_own_symbol(&self, word: Word) -> bool {
        word as u8 == word::SYMBOL && (word >> word::PAYLOAD_SHIFT) as usize >= self.symbols
    }
}
