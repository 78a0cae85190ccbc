//! Symbols: immediates that index a weak table of names.
//!
//! Invariant: a name is freed only by a major collection that has not seen its symbol.

use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;
use std::sync::LazyLock;

use kont_abi::word;
use rustc_hash::FxHashMap;

use super::string::Short;
use super::{Heap, Str, Value};
use crate::runtime::confinement::ConflictKind;

/// Roughly what a symbol costs beside its text.
const OVERHEAD_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol<'h>(Value<'h>);

#[derive(Default)]
pub(super) struct Table {
    names: Vec<Option<Rc<str>>>,
    /// The same names, where they are short enough.
    short: Vec<Option<Short>>,
    interned: FxHashMap<Rc<str>, usize>,
    recent: Recent,
    free: Vec<usize>,
    unique: UniqueNames,
}

/// The second names by which Chez Scheme finds uninterned symbols again. A symbol gets one only when
/// it is asked for.
#[derive(Default)]
struct UniqueNames {
    by_index: FxHashMap<usize, Rc<str>>,
    indices: FxHashMap<Rc<str>, usize>,
    made: u64,
}

/// A random part of each unique name, so that what another process has written names none of this
/// one's symbols. The engines of `kont compare` share it, and so print alike.
static PROCESS: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(()));

/// Some of the interned symbols that have short names, each at a place that its name decides. To find
/// one here takes no loop and no call.
struct Recent(Box<[Option<(Short, u32)>; Recent::PLACES]>);

impl Recent {
    const PLACES: usize = 256;

    #[inline(always)]
    fn place(&mut self, name: Short) -> &mut Option<(Short, u32)> {
        &mut self.0[name.hash_byte() as usize]
    }
}

impl Default for Recent {
    fn default() -> Self {
        Recent(Box::new([None; _]))
    }
}

impl Table {
    pub fn index_limit(&self) -> usize {
        self.names.len()
    }

    /// Gives no index out again, and returns the first that has never been used.
    pub fn freeze(&mut self) -> usize {
        self.free.clear();
        self.index_limit()
    }

    pub fn holds(&self, index: usize) -> bool {
        self.names.get(index).is_some_and(Option::is_some)
    }

    /// Frees the names that are not marked, and gives the bytes that the others take.
    pub fn sweep(&mut self, marks: &[bool]) -> usize {
        self.recent.0.fill(None);
        self.interned.retain(|_, index| marks[*index]);
        self.unique.indices.retain(|_, index| marks[*index]);
        self.unique.by_index.retain(|index, _| marks[*index]);
        for (index, name) in self.names.iter_mut().enumerate() {
            if !marks[index] && name.take().is_some() {
                self.free.push(index);
            }
        }
        let names = self.names.iter().flatten().chain(self.unique.indices.keys());
        names.map(|name| name.len() + OVERHEAD_BYTES).sum()
    }
}

impl Heap {
    #[inline]
    pub fn intern(&self, name: &str) -> Symbol<'_> {
        let Some(short) = Short::of(name) else { return self.look_up(name) };
        match *self.symbols.borrow_mut().recent.place(short) {
            Some((known, index)) if known == short => return Symbol::at(index as usize),
            _ => {}
        }
        let symbol = self.look_up(name);
        let entry = symbol.index().try_into().ok().map(|index| (short, index));
        *self.symbols.borrow_mut().recent.place(short) = entry;
        symbol
    }

    #[inline(never)]
    fn look_up(&self, name: &str) -> Symbol<'_> {
        if let Some(&index) = self.symbols.borrow().interned.get(name) {
            return Symbol::at(index);
        }
        let name: Rc<str> = name.into();
        let symbol = self.uninterned(name.clone());
        self.symbols.borrow_mut().interned.insert(name, symbol.index());
        symbol
    }

    /// A symbol that is `eq?` to no other.
    pub fn uninterned(&self, name: Rc<str>) -> Symbol<'_> {
        self.charge(name.len() + OVERHEAD_BYTES);
        let mut table = self.symbols.borrow_mut();
        let index = table.free.pop().unwrap_or_else(|| {
            table.names.push(None);
            table.short.push(None);
            self.context().short_names.set(table.short.as_ptr().expose_provenance());
            table.names.len() - 1
        });
        table.short[index] = Short::of(&name);
        table.names[index] = Some(name);
        Symbol::at(index)
    }

    /// The uninterned symbol that has the name `unique`. If it is new, it is called `name`.
    pub fn gensym(&self, name: &str, unique: &str) -> Symbol<'_> {
        if let Some(&index) = self.symbols.borrow().unique.indices.get(unique) {
            return Symbol::at(index);
        }
        let symbol = self.uninterned(name.into());
        self.give_unique_name(symbol, unique.into());
        symbol
    }

    fn give_unique_name(&self, symbol: Symbol, unique: Rc<str>) {
        // A worker's table is lost with the worker.
        if self.has_frozen_part() {
            self.refuse(ConflictKind::Identity, "").unwind();
        }
        self.charge(unique.len() + OVERHEAD_BYTES);
        let names = &mut self.symbols.borrow_mut().unique;
        names.by_index.insert(symbol.index(), unique.clone());
        names.indices.insert(unique, symbol.index());
    }
}

impl<'h> Symbol<'h> {
    fn at(index: usize) -> Self {
        Symbol(Value::immediate(word::immediate(word::SYMBOL, index as u64)))
    }

    fn index(self) -> usize {
        (self.0.bits() >> word::PAYLOAD_SHIFT) as usize
    }

    #[inline]
    pub fn name(self, heap: &'h Heap) -> &'h str {
        let table = heap.symbols.borrow();
        let name = table.names[self.index()].as_ref().expect("a live symbol");
        // SAFETY: the text has an allocation of its own, which only a collection frees.
        unsafe { &*Rc::as_ptr(name) }
    }

    /// Its unique name, if that has been given or asked for.
    pub fn known_unique_name(self, heap: &'h Heap) -> Option<Rc<str>> {
        heap.symbols.borrow().unique.by_index.get(&self.index()).cloned()
    }

    /// The name by which [`Heap::gensym`] finds it, or `None` if it is interned.
    pub fn unique_name(self, heap: &'h Heap) -> Option<Rc<str>> {
        if self.is_interned(heap) {
            return None;
        }
        while self.known_unique_name(heap).is_none() {
            let mut table = heap.symbols.borrow_mut();
            let names = &mut table.unique;
            let unique = format!("k{:016x}-{}", *PROCESS, names.made);
            names.made += 1;
            if !names.indices.contains_key(&*unique) {
                drop(table);
                heap.give_unique_name(self, unique.into());
            }
        }
        self.known_unique_name(heap)
    }

    pub fn is_interned(self, heap: &'h Heap) -> bool {
        heap.symbols.borrow().interned.get(self.name(heap)) == Some(&self.index())
    }

    /// A new string of the name.
    #[inline(always)]
    pub fn to_string(self, heap: &'h Heap) -> Str<'h> {
        let short = heap.symbols.borrow().short[self.index()];
        short.map_or_else(|| heap.long_string(self.name(heap)), |short| heap.short_string(short))
    }
}

impl<'h> From<Symbol<'h>> for Value<'h> {
    #[inline(always)]
    fn from(symbol: Symbol<'h>) -> Self {
        symbol.0
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol<'h>> {
        (self.bits() as u8 == word::SYMBOL).then_some(Symbol(self))
    }
}
