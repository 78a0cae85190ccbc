//! What the heap knows about an object without keeping it alive: the Rust value behind an external
//! object, an object's identity number, and the object that a key of a weak table stands for.
//!
//! Invariant: after a collection each entry is filed under its object's new address, or gone.

use std::any::Any;
use std::rc::Rc;

use kont_abi::object::{self, Kind};
use kont_abi::{Word, port, word};
use rustc_hash::FxHashMap;

use super::{FOREIGN, Heap, Tracer, Value};
use crate::runtime::ConflictKind;
use crate::runtime::port::Port;

/// Entries by the generation of their object, so that a minor collection visits only young ones.
#[derive(Default)]
struct Generations<T> {
    young: T,
    old: T,
}

impl<T: Default + IntoIterator<Item = (Word, V)> + Extend<(Word, V)>, V> Generations<T> {
    fn sweep(&mut self, tracer: &Tracer) {
        let old = if tracer.is_major() { std::mem::take(&mut self.old) } else { T::default() };
        // SAFETY: by the module's invariant, each key was the address of an object until now.
        let survivor = |word| unsafe { tracer.survivor(word) };
        for entries in [old, std::mem::take(&mut self.young)] {
            let entries = entries.into_iter();
            self.old.extend(entries.filter_map(|(word, entry)| Some((survivor(word)?, entry))));
        }
    }
}

/// Boxed twice, so that one word can point to it.
type Resource = Rc<Box<dyn Any>>;

/// A resource that costs no more is charged to the nursery, since most such die young. A port on a
/// file is one of them.
const SMALL_RESOURCE_BYTES: usize = 80 << 10;

#[derive(Default)]
pub(super) struct Tables {
    externals: Generations<Vec<(Word, (Resource, usize))>>,
    identities: Generations<FxHashMap<Word, u64>>,
    identities_given: u64,
    /// The object that each weak key stands for.
    referents: Generations<FxHashMap<Word, Word>>,
}

impl Tables {
    /// Gives the bytes of the small resources that have survived.
    pub fn sweep(&mut self, tracer: &Tracer) -> usize {
        let kept = if tracer.is_major() { 0 } else { self.externals.old.len() };
        self.externals.sweep(tracer);
        self.identities.sweep(tracer);
        let Generations { young, old } = &mut self.referents;
        let follow = |_: &Word, object: &mut Word| {
            // SAFETY: by the module's invariant, it was the address of an object until now.
            unsafe { tracer.survivor(*object) }.map(|new| *object = new).is_some()
        };
        if tracer.is_major() {
            old.retain(follow);
        }
        young.retain(follow);
        old.extend(std::mem::take(young));
        let costs = self.externals.old[kept..].iter().map(|(_, (_, bytes))| bytes);
        costs.filter(|&&bytes| bytes <= SMALL_RESOURCE_BYTES).sum()
    }

    /// Keeps the old resources for good, and gives the objects of those that are not `stateless`.
    pub fn freeze(&mut self, stateless: impl Fn(&dyn Any) -> bool) -> Vec<Word> {
        let all = std::mem::take(&mut self.externals.old).leak().iter();
        all.filter(|(_, (resource, _))| !stateless(&***resource))
            .map(|(object, _)| *object)
            .collect()
    }

    /// Each custom port with the index of its driver's handle, the newest first.
    pub fn drivers(&self) -> impl Iterator<Item = (Word, usize)> {
        let all = self.externals.old.iter().chain(&self.externals.young).rev();
        all.filter_map(|(port, (resource, _))| {
            Some((*port, resource.downcast_ref::<Port>()?.driver_handle()?))
        })
    }

    /// Each external object with its resource.
    pub fn resources(&self) -> impl Iterator<Item = (Word, &dyn Any)> {
        let all = self.externals.old.iter().chain(&self.externals.young);
        all.map(|(object, (resource, _))| (*object, &***resource))
    }

    /// What the old resources take now.
    pub fn live_bytes(&self) -> usize {
        let cost = |(_, (resource, bytes)): &(Word, (Resource, usize))| {
            bytes + resource.downcast_ref().map_or(0, Port::gathered_bytes)
        };
        self.externals.old.iter().map(cost).sum()
    }
}

impl Heap {
    /// An object that owns `resource`, and drops it when the object dies or the heap does. `bytes`
    /// is what the resource costs, and brings collections on as an allocation would.
    pub fn external<T: Any>(&self, resource: T, bytes: usize) -> Value<'_> {
        self.own(Box::new(resource), bytes, 1)
    }

    /// The same for a port, whose object also tells compiled code where its cursors are.
    pub fn port(&self, port: Box<Port>, bytes: usize) -> Value<'_> {
        self.own(port, bytes, object::payload_words(port::HEADER))
    }

    #[inline(always)]
    fn own<T: Any>(&self, resource: Box<T>, bytes: usize, words: usize) -> Value<'_> {
        let resource: Resource = Rc::new(resource);
        let payload =
            [Rc::as_ptr(&resource) as Word, std::ptr::from_ref(&**resource).addr() as Word];
        let value = self.copied(Kind::External, &payload[..words]).0;
        let bytes = bytes + size_of::<T>();
        self.weak.borrow_mut().externals.young.push((value.bits(), (resource, bytes)));
        if bytes <= SMALL_RESOURCE_BYTES {
            self.bump(bytes / size_of::<Word>());
        } else {
            self.charge(bytes);
        }
        value
    }

    /// Visits each resource of type `T` that has not been dropped yet, the oldest first.
    pub fn each_external<T: Any>(&self, visit: impl FnMut(&T)) {
        let externals = &self.weak.borrow().externals;
        let all = externals.old.iter().chain(&externals.young);
        all.filter_map(|(_, (resource, _))| resource.downcast_ref()).for_each(visit);
    }

    /// A number for an object that stays the same across collections, and from run to run.
    pub fn identity(&self, object: Value) -> u64 {
        assert!(object.is_pointer());
        debug_assert!(self.owns(object), "{FOREIGN}");
        let Tables { identities, identities_given, .. } = &mut *self.weak.borrow_mut();
        let table = if self.is_young(object) { &mut identities.young } else { &mut identities.old };
        *table.entry(object.bits()).or_insert_with(|| {
            if self.has_frozen_part() {
                self.refuse(ConflictKind::Identity, "").unwind();
            }
            *identities_given += 1;
            *identities_given
        })
    }

    /// An immediate that stands for `object` and does not keep it alive. It must not reach a program.
    pub fn weak_key(&self, object: Value) -> Value<'_> {
        let key = word::immediate(word::WEAK_KEY, self.identity(object));
        let Generations { young, old } = &mut self.weak.borrow_mut().referents;
        if self.is_young(object) { young } else { old }.insert(key, object.bits());
        Value::immediate(key)
    }

    /// What a weak key stands for, unless that has died. Any other value stands for itself.
    #[inline]
    pub fn referent<'h>(&'h self, key: Value<'h>) -> Option<Value<'h>> {
        if key.bits() as u8 != word::WEAK_KEY {
            return Some(key);
        }
        let Generations { young, old } = &self.weak.borrow().referents;
        let object = old.get(&key.bits()).or_else(|| young.get(&key.bits()))?;
        // SAFETY: each collection has updated the address, or removed it.
        Some(unsafe { Value::from_bits(*object) })
    }
}

impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_port(self) -> Option<&'h Port> {
        // SAFETY: only `Heap::port` makes this header. Only a collection drops the port.
        unsafe {
            let is_port = self.is(Kind::External) && *self.address() == port::HEADER;
            is_port.then(|| &*(*self.address().add(2) as *const Port))
        }
    }

    #[inline]
    pub fn as_external<T: Any>(self) -> Option<&'h T> {
        // SAFETY: the payload points to a resource that only a collection drops.
        let resource = || unsafe { &*(*self.address().add(1) as *const Box<dyn Any>) };
        self.is(Kind::External).then(resource)?.downcast_ref()
    }
}
