//! Hash tables: an open-addressed index over a vector of entries in insertion order.
//!
//! Invariant: the index finds every live entry under the hash that is stored for it. For a key
//! that hashes by address, [`Table::catch_up`] makes that its present address before any search.
//!
//! ```text
//! entries  [ key, value | key, value | … ]         room for `capacity`; a deleted key is `VACANT`
//! index    [ 2 × capacity slots | a hash an entry ]
//! ```

mod cells;
mod probes;
mod weak;
mod workers;

use std::cell::Cell;

use kont_abi::word;

use self::probes::{DELETED, EMPTY, Probes};
use super::equal::{equal, equal_is_eqv, equal_with, eqv_is_eq};
use super::hash::{Audience, equal_hash, equal_hash_with, scramble, string_hash};
use super::heap::Tuple;
use super::primitive::{FromValue, from_value};
use super::{Fields, Kind, Raise, Raw, Result, Runtime, Stop, Str, Value};

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Equivalence {
    Eq,
    Eqv,
    Equal,
    String,
    /// `equal?`, but records are compared by their fields too.
    Records,
    /// Scheme code hashes the keys and picks among those of one hash; the table compares words.
    Custom,
}

impl Equivalence {
    pub const ALL: [Self; 6] =
        [Self::Eq, Self::Eqv, Self::Equal, Self::String, Self::Records, Self::Custom];
}

/// What a table allows, and how it holds its values.
#[derive(Clone, Copy)]
enum Mode {
    Plain,
    /// Each value is held as the pair of the key and the value, since the program has asked for such
    /// a *cell* and may change the value through it.
    Cells,
    Immutable,
}

/// The fields of a table. All but the first three hold fixnums.
#[derive(Clone, Copy)]
enum Field {
    Entries,
    Index,
    /// The hash function that the program has named, or `#f`. The table does not call it.
    Hasher,
    Equivalence,
    Mode,
    /// One more than the number of collections when dead keys were last removed, or 0 if the table
    /// is not weak.
    Swept,
    /// The live entries.
    Count,
    /// The entries, live or deleted.
    Used,
    /// The slots that are not empty.
    Filled,
    /// Changes whenever entries are renumbered.
    Version,
    /// One more than the number of collections when addresses were last right, or 0 if no key has
    /// ever hashed by address.
    Epoch,
    /// The number of major collections at that time.
    MajorEpoch,
    /// No earlier entry had a young key at that time.
    FirstYoung,
}

const FIELDS: usize = Field::FirstYoung as usize + 1;
const VACANT: Value = Value::UNBOUND;
const MIN_CAPACITY: usize = 8;
const MAX_CAPACITY: usize = 1 << 30;
/// Few enough that a ticket is a fixnum.
const VERSIONS: usize = 1 << 29;

#[derive(Clone, Copy)]
pub struct Table<'h>(Tuple<'h, FIELDS>);

from_value! { 'h;
    Table<'h>, "a hash table" => |value| Tuple::of(value, Kind::HashTable).map(Table);
}

impl<'h> From<Table<'h>> for Value<'h> {
    fn from(table: Table<'h>) -> Self {
        table.0.fields().into()
    }
}

/// A key, made ready for one table. It is good until the next collection.
#[derive(Clone, Copy)]
pub struct Key<'h> {
    value: Value<'h>,
    hash: u32,
    by: Match,
}

/// Which keys match besides the very same word.
#[derive(Clone, Copy)]
enum Match {
    None,
    Equal,
    Records,
}

impl<'h> Key<'h> {
    /// A key for a table of [`Equivalence::Custom`].
    pub fn custom(value: Value<'h>, hash: u64) -> Self {
        Key { value, hash: fold(hash), by: Match::None }
    }
}

/// The place of an entry, which a program may hold while the table changes.
#[derive(Clone, Copy)]
pub struct Ticket(usize);

from_value! { 'h;
    Ticket, "a ticket" => |value| usize::from_value(value).map(Ticket);
}

impl From<Ticket> for Value<'_> {
    fn from(ticket: Ticket) -> Self {
        ticket.0.into()
    }
}

/// Keeps neighbouring numbers neighbours.
#[inline(always)]
fn fold(bits: u64) -> u32 {
    (bits as u32).wrapping_add(scramble(bits >> 32))
}

#[inline(always)]
fn word_hash(value: Value) -> u32 {
    let is_immediate = !value.is_pointer() && value.as_fixnum().is_none();
    fold(value.bits() >> if is_immediate { word::PAYLOAD_SHIFT } else { word::TAG_BITS })
}

#[derive(Clone, Copy)]
struct Storage<'h> {
    entries: Fields<'h>,
    slots: &'h [Cell<u32>],
    hashes: &'h [Cell<u32>],
}

fn is_alike<'h>(key: Value<'h>, other: Value<'h>, by: Match) -> bool {
    match by {
        Match::None => false,
        Match::Equal => equal(key, other),
        Match::Records => equal_with::<true>(key, other),
    }
}

impl<'h> Storage<'h> {
    #[inline(always)]
    fn key(self, entry: usize) -> Value<'h> {
        self.entries.get(2 * entry)
    }

    #[inline(always)]
    fn value(self, entry: usize) -> Value<'h> {
        self.entries.get(2 * entry + 1)
    }

    #[inline(always)]
    fn find(self, key: Key<'h>) -> Option<(&'h Cell<u32>, usize)> {
        let mut probes = Probes::new(self.slots, key.hash);
        loop {
            let (slot, entry) = probes.next_candidate()?;
            let other = self.key(entry);
            if other == key.value
                || !matches!(key.by, Match::None) && is_alike(key.value, other, key.by)
            {
                return Some((slot, entry));
            }
        }
    }
}

impl<'h> Table<'h> {
    pub fn new(rt: &'h Runtime, equivalence: Equivalence, hasher: Value<'h>) -> Result<'h, Self> {
        let table = Table::with_fields(rt, [Value::small(0); FIELDS]);
        table.set_number(rt, Field::Equivalence, equivalence as usize);
        table.0.set(rt, Field::Hasher as usize, hasher);
        table.allocate(rt, MIN_CAPACITY)?;
        Ok(table)
    }

    #[inline(always)]
    fn with_fields(rt: &'h Runtime, fields: [Value<'h>; FIELDS]) -> Self {
        Table::from_value(rt.fields(Kind::HashTable, &fields).into()).expect("a table")
    }

    /// The copy shares no cell with the table.
    pub fn copy(self, rt: &'h Runtime, is_mutable: bool) -> Result<'h, Self> {
        let copy = Table::with_fields(rt, self.0.fields().to_array());
        copy.rebuild(rt, self.count())?;
        if self.is_in(Mode::Cells) {
            copy.replace_values(rt, |_, cell| self.contents(cell));
        }
        copy.set_number(
            rt,
            Field::Mode,
            if is_mutable { Mode::Plain } else { Mode::Immutable } as usize,
        );
        Ok(copy)
    }

    pub fn clear(self, rt: &'h Runtime) -> Result<'h, ()> {
        self.check_mutable()?;
        self.allocate(rt, MIN_CAPACITY)?;
        for field in [Field::Count, Field::Used, Field::Filled, Field::FirstYoung] {
            self.set_number(rt, field, 0);
        }
        self.void_tickets(rt);
        Ok(())
    }

    pub fn hasher(self) -> Value<'h> {
        self.0.get(Field::Hasher as usize)
    }

    #[inline(always)]
    pub fn is_mutable(self) -> bool {
        !self.is_in(Mode::Immutable)
    }

    #[inline(always)]
    pub fn equivalence(self) -> Equivalence {
        Equivalence::ALL[self.number(Field::Equivalence)]
    }

    /// With the dead keys of a weak table, until [`Table::sweep`] has removed them.
    #[inline(always)]
    pub fn count(self) -> usize {
        self.number(Field::Count)
    }

    /// Each key with its value, the oldest first.
    pub fn entries(self, rt: &'h Runtime) -> impl Iterator<Item = (Value<'h>, Value<'h>)> {
        let storage = self.storage();
        self.live_entries().filter_map(move |entry| self.entry(rt, storage, entry))
    }

    /// The key and the value that an entry stands for, unless the key has died.
    #[inline(always)]
    fn entry(
        self,
        rt: &'h Runtime,
        storage: Storage<'h>,
        entry: usize,
    ) -> Option<(Value<'h>, Value<'h>)> {
        Some((rt.referent(storage.key(entry))?, self.contents(storage.value(entry))))
    }

    /// The key that was added last, with its value. The deleted entries after it become room again, so
    /// to remove the newest key time after time costs constant time for each.
    pub fn newest(self, rt: &'h Runtime) -> Option<(Value<'h>, Value<'h>)> {
        let entry = self.live_entries().next_back();
        let end = entry.map_or(0, |entry| entry + 1);
        if end < self.number(Field::Used) {
            self.set_number(rt, Field::Used, end);
            self.set_number(rt, Field::FirstYoung, self.number(Field::FirstYoung).min(end));
            self.void_tickets(rt);
        }
        self.entry(rt, self.storage(), entry?)
    }

    /// Makes the equivalence [`Equivalence::Custom`], and files each entry under the hash of the next
    /// of `keys`. No entry moves, so tickets and cells stay good.
    pub fn regroup(self, rt: &'h Runtime, keys: impl Iterator<Item = Key<'h>>) {
        let storage = self.storage();
        self.live_entries().zip(keys).for_each(|(entry, key)| storage.hashes[entry].set(key.hash));
        self.set_number(rt, Field::Equivalence, Equivalence::Custom as usize);
        self.refile_all(rt);
    }

    /// The keys that were stored with the hash of `key`.
    pub fn keys_like(self, key: Key<'h>) -> impl Iterator<Item = Value<'h>> {
        let storage = self.storage();
        let mut probes = Probes::new(storage.slots, key.hash);
        std::iter::from_fn(move || probes.next_candidate())
            .filter(move |&(_, entry)| storage.hashes[entry].get() == key.hash)
            .map(move |(_, entry)| storage.key(entry))
    }

    /// The key in the common cases: an immediate, or an object whose address
    /// the table can use as it is.
    #[inline(always)]
    fn plain_key(self, rt: &'h Runtime, value: Value<'h>) -> Option<Key<'h>> {
        let is_ready = || {
            self.has(&[Equivalence::Eq, Equivalence::Eqv])
                && self.has_caught_up(rt)
                && !self.is_weak()
        };
        let is_plain = (!value.is_pointer() || is_ready()) && self.compares_as_word(value);
        is_plain.then(|| Key { value, hash: word_hash(value), by: Match::None })
    }

    /// Does `work` with the key for `value`. For a plain key it runs in line, and calls nothing,
    /// provided that `work` is marked `inline(always)`.
    #[inline(always)]
    pub fn with_key<T>(
        self,
        rt: &'h Runtime,
        value: Value<'h>,
        work: impl Fn(Key<'h>) -> Result<'h, T>,
    ) -> Result<'h, T> {
        #[inline(never)]
        fn apart<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        match self.plain_key(rt, value) {
            Some(key) => work(key),
            None => apart(move || work(self.general_key(rt, value)?)),
        }
    }

    /// Whether the keys that hash by address are filed under their present addresses.
    #[inline(always)]
    fn has_caught_up(self, rt: &'h Runtime) -> bool {
        self.number(Field::Epoch) == 1 + rt.collections()
    }

    #[inline]
    fn general_key(self, rt: &'h Runtime, value: Value<'h>) -> Result<'h, Key<'h>> {
        if self.equivalence() == Equivalence::String {
            return Ok(Key {
                value,
                hash: fold(string_hash(Str::check(value)?)),
                by: Match::Equal,
            });
        }
        if !self.compares_as_word(value) {
            let (hash, by) = match self.equivalence() {
                Equivalence::Records => {
                    (equal_hash_with::<true>(rt, value, Audience::Table), Match::Records)
                }
                _ => (equal_hash(rt, value, Audience::Table), Match::Equal),
            };
            return Ok(Key { value, hash: fold(hash), by });
        }
        let value = if value.is_pointer() && self.is_weak() { rt.weak_key(value) } else { value };
        if value.is_pointer() && !self.has_caught_up(rt) {
            if rt.is_frozen(self.into()) { self.catch_up_frozen(rt) } else { self.catch_up(rt) }
        }
        Ok(Key { value, hash: word_hash(value), by: Match::None })
    }

    /// The key for `value` that only `value` itself matches, though the table compares contents.
    pub fn identity_key(self, rt: &'h Runtime, value: Value<'h>) -> Result<'h, Key<'h>> {
        let by_contents = matches!(self.equivalence(), Equivalence::Equal | Equivalence::Records);
        if by_contents && value.is_pointer() && eqv_is_eq(value) && !self.compares_as_word(value) {
            return Ok(Key { value, hash: fold(rt.identity(value)), by: Match::None });
        }
        self.with_key(rt, value, Ok)
    }

    #[inline(always)]
    pub fn get(self, key: Key<'h>) -> Option<Value<'h>> {
        let storage = self.storage();
        storage.find(key).map(|(_, entry)| self.contents(storage.value(entry)))
    }

    #[inline(always)]
    pub fn set(self, rt: &'h Runtime, key: Key<'h>, value: Value<'h>) -> Result<'h, ()> {
        if !self.is_in(Mode::Plain) {
            return self.set_in_cell(rt, key, value);
        }
        let storage = self.storage();
        match storage.find(key) {
            Some((_, entry)) => storage.entries.set(rt, 2 * entry + 1, value),
            None => self.insert(rt, key, value)?,
        }
        Ok(())
    }

    #[inline(always)]
    pub fn remove(self, rt: &'h Runtime, key: Key<'h>) -> Result<'h, ()> {
        self.check_mutable()?;
        let storage = self.storage();
        let Some((slot, entry)) = storage.find(key) else { return Ok(()) };
        slot.set(DELETED);
        storage.entries.fill(rt, 2 * entry..2 * entry + 2, VACANT);
        let count = self.count() - 1;
        self.set_number(rt, Field::Count, count);
        // Otherwise a walk would cost what the table once held.
        if storage.hashes.len() > 64 * (count + 1) {
            self.rebuild(rt, 2 * count)?;
        }
        Ok(())
    }

    /// The value for `key`, and a ticket with which to replace it.
    #[inline(always)]
    pub fn check_out(self, key: Key<'h>) -> Option<(Ticket, Value<'h>)> {
        let storage = self.storage();
        let (_, entry) = storage.find(key)?;
        let (version, value) = match self.is_in(Mode::Plain) {
            true => (self.number(Field::Version), storage.value(entry)),
            false => (VERSIONS, self.contents(storage.value(entry))),
        };
        Some((Ticket(version * MAX_CAPACITY + entry), value))
    }

    /// Stores `value` in the ticket's entry, unless that has moved or gone since, or the table is
    /// not a plain one: such a table gives out no good ticket.
    #[inline(always)]
    pub fn check_in(self, rt: &'h Runtime, Ticket(ticket): Ticket, value: Value<'h>) -> bool {
        let (entries, entry) = (self.entry_vector(), ticket % MAX_CAPACITY);
        let is_good = ticket / MAX_CAPACITY == self.number(Field::Version)
            && entries.get(2 * entry) != VACANT;
        if is_good {
            entries.set(rt, 2 * entry + 1, value);
        }
        is_good
    }

    #[inline(always)]
    fn is_in(self, mode: Mode) -> bool {
        self.number(Field::Mode) == mode as usize
    }

    #[inline(always)]
    fn check_mutable(self) -> Result<'h, ()> {
        if self.is_mutable() {
            Ok(())
        } else {
            Err(Raise::wrong_type("a mutable hash table", self.into()))
        }
    }

    fn void_tickets(self, rt: &'h Runtime) {
        self.set_number(rt, Field::Version, (self.number(Field::Version) + 1) % VERSIONS);
    }

    #[inline(always)]
    fn number(self, field: Field) -> usize {
        word::fixnum_value(self.0.get(field as usize).bits()) as usize
    }

    #[inline(always)]
    fn set_number(self, rt: &'h Runtime, field: Field, number: usize) {
        self.0.set(rt, field as usize, number.into());
    }

    #[inline(always)]
    fn storage(self) -> Storage<'h> {
        let entries = self.entry_vector();
        let (slots, hashes) = self.index().cells().split_at(entries.len());
        Storage { entries, slots, hashes }
    }

    #[inline(always)]
    fn entry_vector(self) -> Fields<'h> {
        let entries = self.0.get(Field::Entries as usize).as_fields(Kind::Vector);
        entries.expect("only a program's vectors become flat")
    }

    #[inline(always)]
    fn index(self) -> Raw<'h, u32> {
        self.0.get(Field::Index as usize).as_raw(Kind::U32Vector).expect("a table's index")
    }

    /// The numbers of the entries that have not been deleted, the oldest first.
    #[inline(always)]
    fn live_entries(self) -> impl DoubleEndedIterator<Item = usize> {
        let storage = self.storage();
        (0..self.number(Field::Used)).filter(move |&entry| storage.key(entry) != VACANT)
    }

    /// Whether only the very same word matches this key.
    #[inline(always)]
    fn compares_as_word(self, key: Value) -> bool {
        use Equivalence::{Eq, Equal, Eqv, Records};
        if word::is_flonum(key.bits()) {
            self.has(&[Eq, Eqv, Equal]) && !word::flonum_value(key.bits()).is_nan()
        } else if !key.is_pointer() {
            self.has(&[Eq, Eqv, Equal, Records])
        } else if self.has(&[Eq, Eqv]) {
            eqv_is_eq(key)
        } else {
            (self.has(&[Equal]) || self.has(&[Records]) && !key.is(Kind::Record))
                && equal_is_eqv(key)
                && eqv_is_eq(key)
        }
    }

    /// Whether the table's equivalence is one of these.
    #[inline(always)]
    fn has<const N: usize>(self, any: &[Equivalence; N]) -> bool {
        let number = self.number(Field::Equivalence);
        any.iter().fold(false, |found, &it| found | (it as usize == number))
    }

    /// Adds a key that is not there.
    #[inline(never)]
    fn insert(self, rt: &'h Runtime, key: Key<'h>, value: Value<'h>) -> Result<'h, ()> {
        let capacity = self.storage().hashes.len();
        if self.number(Field::Used) == capacity || is_crowded(self.number(Field::Filled), capacity)
        {
            self.sweep(rt)?;
            self.rebuild(rt, self.count() + self.count() / 2)?;
        }
        let (storage, entry) = (self.storage(), self.number(Field::Used));
        let filled = self.number(Field::Filled);
        let (count, was_empty) = (self.count(), Probes::new(storage.slots, key.hash).file(entry));
        storage.hashes[entry].set(key.hash);
        self.set_number(rt, Field::Filled, filled + usize::from(was_empty));
        self.set_number(rt, Field::Used, entry + 1);
        self.set_number(rt, Field::Count, count + 1);
        storage.entries.set(rt, 2 * entry, key.value);
        storage.entries.set(rt, 2 * entry + 1, value);
        Ok(())
    }

    /// Gives the table blank storage. A refusal leaves it as it was.
    fn allocate(self, rt: &'h Runtime, capacity: usize) -> Result<'h, ()> {
        if capacity > MAX_CAPACITY {
            return Err(Stop::HeapLimit.into());
        }
        let entries = rt.vector(2 * capacity, VACANT)?;
        let index = rt.raw::<u32>(Kind::U32Vector, 3 * capacity)?;
        self.0.set(rt, Field::Entries as usize, entries.into());
        self.0.set(rt, Field::Index as usize, index.into());
        Ok(())
    }

    /// Moves the live entries to new storage, with room for at least `room` of them.
    #[inline(never)]
    fn rebuild(self, rt: &'h Runtime, room: usize) -> Result<'h, ()> {
        let (old, used, count) = (self.storage(), self.number(Field::Used), self.count());
        let live = self.live_entries();
        self.allocate(rt, room.next_power_of_two().max(MIN_CAPACITY))?;
        let new = self.storage();
        if used == count {
            new.entries.copy_from(rt, 0, old.entries, 0..2 * count);
            new.hashes.iter().zip(old.hashes).for_each(|(to, from)| to.set(from.get()));
        } else {
            for (to, from) in live.enumerate() {
                new.entries.set(rt, 2 * to, old.key(from));
                new.entries.set(rt, 2 * to + 1, old.value(from));
                new.hashes[to].set(old.hashes[from].get());
            }
            self.void_tickets(rt);
            self.set_number(rt, Field::Used, count);
            self.set_number(rt, Field::FirstYoung, 0);
        }
        self.file_all(rt);
        Ok(())
    }

    /// Fills an index that is empty, from the stored hashes.
    fn file_all(self, rt: &'h Runtime) {
        let storage = self.storage();
        for entry in self.live_entries() {
            Probes::new(storage.slots, storage.hashes[entry].get()).file(entry);
        }
        self.set_number(rt, Field::Filled, self.count());
    }

    /// The same for an index that is out of date.
    fn refile_all(self, rt: &'h Runtime) {
        self.storage().slots.iter().for_each(|slot| slot.set(EMPTY));
        self.file_all(rt);
    }

    /// Files anew the keys that collections have moved. Unless one of those was major, only the
    /// keys that were young can have moved, and they are among the latest entries.
    #[inline(never)]
    fn catch_up(self, rt: &'h Runtime) {
        let (storage, used) = (self.storage(), self.number(Field::Used));
        let (epoch, major_epoch) = (rt.collections(), rt.major_collections());
        let first = match self.number(Field::Epoch) {
            0 => used,
            _ if self.number(Field::MajorEpoch) == major_epoch => self.number(Field::FirstYoung),
            _ => 0,
        };
        // Each key that moves may leave a deleted slot behind.
        let mut filled = self.number(Field::Filled);
        let from_scratch = first == 0 || is_crowded(filled + used - first, storage.hashes.len());
        let mut first_young = used;
        for entry in (first..used).rev() {
            let key = storage.key(entry);
            if !key.is_pointer() || !self.compares_as_word(key) {
                continue;
            }
            if rt.is_young(key) {
                first_young = entry;
            }
            let (old, new) = (storage.hashes[entry].replace(word_hash(key)), word_hash(key));
            if !from_scratch && old != new {
                let stale = storage.find(Key { value: key, hash: old, by: Match::None });
                stale.expect("the index finds every live entry").0.set(DELETED);
                filled += usize::from(Probes::new(storage.slots, new).file(entry));
            }
        }
        self.set_number(rt, Field::Filled, filled);
        if from_scratch {
            self.refile_all(rt);
        }
        self.set_number(rt, Field::Epoch, 1 + epoch);
        self.set_number(rt, Field::MajorEpoch, major_epoch);
        self.set_number(rt, Field::FirstYoung, first_young);
    }
}

/// Whether so many filled slots would make searches long. An empty one must remain to end them.
#[inline(always)]
fn is_crowded(filled: usize, capacity: usize) -> bool {
    filled >= capacity + capacity / 2
}
