//! Cycles that pass through Rust's counted pointers.
//!
//! A scope holds a macro, which holds a procedure by a handle, whose constants hold the scope. No
//! count in that ring reaches zero. So before a major collection, a census walks from each
//! *suspect* and compares the pointers that it meets with their counts, as in trial deletion. What
//! only the walked things hold is in doubt: its handles and leases are no roots, and are traced
//! only once an external object that holds it has been reached.
//!
//! Invariant: a pointer that the census misses counts as a root, so leaving one out can only keep
//! garbage. While nothing is suspected, there is no census.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::{Rc, Weak};

use kont_abi::Word;
use kont_abi::context::CellId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Handle, Heap, Lease, Tracer};

/// Roughly what a suspect keeps outside the heap until a census finds it dead.
const SUSPECT_BYTES: usize = 1 << 10;

/// A Rust value that may be a part of a cycle.
pub trait Holder: Any {
    /// Gives the census the counted pointers, handles and leases that it owns, each at most once.
    fn holdings(&self, census: &mut Census);

    /// Lets go of enough to break any cycle. Nothing will use it again.
    fn release(&self) {}
}

impl<T: Holder> Holder for Rc<T> {
    fn holdings(&self, census: &mut Census) {
        census.point_to(self.clone(), 0);
    }
}

impl Holder for Handle {
    fn holdings(&self, census: &mut Census) {
        census.edges.push(Edge::Handle(self.index(), 0));
    }
}

impl Holder for Lease {
    fn holdings(&self, census: &mut Census) {
        // The heap has a clone of its own, which holds nothing.
        census.point_to(self.0.clone(), 1);
    }
}

impl Holder for CellId {
    fn holdings(&self, census: &mut Census) {
        census.edges.push(Edge::Cell(*self));
    }
}

type Downcast = fn(&dyn Any) -> Option<&dyn Holder>;

#[derive(Default)]
pub(super) struct Suspects {
    all: RefCell<Vec<Weak<dyn Holder>>>,
    /// The types of external object that are holders.
    kinds: RefCell<FxHashMap<TypeId, Downcast>>,
}

impl Drop for Suspects {
    fn drop(&mut self) {
        self.all.get_mut().iter().filter_map(Weak::upgrade).for_each(|it| it.release());
    }
}

#[derive(Clone, Copy)]
enum Edge {
    Node(usize),
    /// The index of a handle, and its value while that is set aside.
    Handle(usize, Word),
    Cell(CellId),
}

struct Node {
    /// `None` for an external object.
    holder: Option<Rc<dyn Holder>>,
    /// How many pointers to it the census has not met.
    unmet: usize,
    edges: Range<usize>,
    is_live: bool,
}

#[derive(Default)]
pub struct Census {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    by_address: FxHashMap<*const (), usize>,
    /// The external objects that the collection has not reached yet, with their nodes.
    externals: Vec<(Word, usize)>,
    /// The leased cells that no live holder is known to hold.
    pub(super) doubtful_cells: FxHashSet<CellId>,
}

impl Heap {
    /// Has `holder` released once only cycles hold it, or else with the heap.
    pub fn suspect<T: Holder>(&self, holder: &Rc<T>) {
        let mut all = self.suspects.all.borrow_mut();
        all.push(Rc::<T>::downgrade(holder));
        self.charge(SUSPECT_BYTES);
    }

    /// Lets a census look into the external objects of type `T`.
    pub fn declare_holder<T: Holder>(&self) {
        let downcast: Downcast = |resource| Some(resource.downcast_ref::<T>()?);
        self.suspects.kinds.borrow_mut().insert(TypeId::of::<T>(), downcast);
    }

    /// Before a major collection. It sets aside the values of the handles that are in doubt.
    pub(super) fn take_census(&self) -> Census {
        let (mut census, mut all) = (Census::default(), self.suspects.all.borrow_mut());
        all.retain(|it| it.upgrade().map(|suspect| census.node_of(suspect, 0)).is_some());
        if all.is_empty() {
            return census;
        }
        let kinds = self.suspects.kinds.borrow();
        for (object, resource) in self.weak.borrow().resources() {
            if let Some(holder) = kinds.get(&resource.type_id()).and_then(|it| it(resource)) {
                let edges = census.edges_of(holder);
                census.externals.push((object, census.nodes.len()));
                census.nodes.push(Node { holder: None, unmet: 0, edges, is_live: false });
            }
        }
        census.walk();
        census.set_aside(&mut self.handles.borrow_mut().words);
        census
    }
}

impl Census {
    pub fn add(&mut self, part: &impl Holder) {
        part.holdings(self);
    }

    pub fn add_all<'p, T: Holder>(&mut self, parts: impl IntoIterator<Item = &'p T>) {
        parts.into_iter().for_each(|part| self.add(part));
    }

    /// `holder` is a clone for the census. `idle` counts other clones that keep nothing alive.
    fn node_of(&mut self, holder: Rc<dyn Holder>, idle: usize) -> usize {
        *self.by_address.entry(Rc::as_ptr(&holder).cast()).or_insert_with(|| {
            let unmet = Rc::strong_count(&holder) - 1 - idle;
            self.nodes.push(Node { holder: Some(holder), unmet, edges: 0..0, is_live: false });
            self.nodes.len() - 1
        })
    }

    fn point_to(&mut self, holder: Rc<dyn Holder>, idle: usize) {
        let node = self.node_of(holder, idle);
        let unmet = &mut self.nodes[node].unmet;
        *unmet = unmet.checked_sub(1).expect("each pointer is given once");
        self.edges.push(Edge::Node(node));
    }

    fn edges_of(&mut self, holder: &dyn Holder) -> Range<usize> {
        let start = self.edges.len();
        holder.holdings(self);
        start..self.edges.len()
    }

    fn walk(&mut self) {
        let mut next = 0;
        while let Some(node) = self.nodes.get(next) {
            if let Some(holder) = node.holder.clone() {
                self.nodes[next].edges = self.edges_of(&*holder);
            }
            next += 1;
        }
    }

    fn set_aside(&mut self, handles: &mut [Word]) {
        let held = (0..self.nodes.len()).filter(|&at| self.nodes[at].unmet > 0).collect();
        self.revive(held, |_| {});
        for node in self.nodes.iter().filter(|node| !node.is_live) {
            for edge in &mut self.edges[node.edges.clone()] {
                match edge {
                    Edge::Handle(at, word) => *word = std::mem::take(&mut handles[*at]),
                    Edge::Cell(cell) => _ = self.doubtful_cells.insert(*cell),
                    Edge::Node(_) => {}
                }
            }
        }
    }

    /// Marks what the nodes reach as live, and visits the edges of each that was not.
    fn revive(&mut self, mut pending: Vec<usize>, mut visit: impl FnMut(Edge)) {
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut self.nodes[at].is_live, true) {
                for &edge in &self.edges[self.nodes[at].edges.clone()] {
                    match edge {
                        Edge::Node(node) => pending.push(node),
                        _ => visit(edge),
                    }
                }
            }
        }
    }

    /// Once tracing has finished: visits what the newly reached external objects hold, and tells
    /// whether there was any.
    pub(super) fn follow_externals(&mut self, heap: &Heap, tracer: &mut Tracer) -> bool {
        // SAFETY: the census has taken each from the heap's table, before anything moved.
        let reached =
            self.externals.extract_if(.., |it| unsafe { tracer.survivor(it.0) }.is_some());
        let (reached, mut found) = (reached.map(|(_, node)| node).collect(), Vec::new());
        self.revive(reached, |edge| found.push(edge));
        for &edge in &found {
            match edge {
                Edge::Handle(at, word) => {
                    let slot = &mut heap.handles.borrow_mut().words[at];
                    *slot = word;
                    // SAFETY: the word is a value, taken from a handle before anything moved.
                    unsafe { tracer.visit(slot) };
                }
                Edge::Cell(cell) => {
                    self.doubtful_cells.remove(&cell);
                    // SAFETY: a cell holds a value.
                    unsafe { tracer.visit(heap.cell_slot(cell)) };
                }
                Edge::Node(_) => {}
            }
        }
        !found.is_empty()
    }

    /// After the collection: breaks the dead cycles, and gives the cells that only they have held.
    pub(super) fn release_dead(self) -> FxHashSet<CellId> {
        let dead = self.nodes.iter().filter(|node| !node.is_live);
        dead.filter_map(|node| node.holder.as_deref()).for_each(Holder::release);
        self.doubtful_cells
    }
}
