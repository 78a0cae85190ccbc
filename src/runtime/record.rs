//! Record types, and the table of their displays that [`kont_abi::record`] describes.
//!
//! Invariant: a record type is an immediate that equals the header of its records but for the low
//! byte, so one comparison tests a record of that very type. Each evaluation of a definition makes
//! a new type by counting a serial number, and types with the same names share one [`RecordShape`].
//! A type whose parent has a serial number other than zero has that same number.

use std::rc::Rc;

use kont_abi::object::{self, Kind, MAX_RECORD_FIELDS, RECORD_TYPE_TO_HEADER};
use kont_abi::record::{self, DEEP, DEPTH_SHIFT, ROW_SHIFT, ROWS, SERIAL_MASK, SERIAL_SHIFT};
use kont_abi::{Word, word};
use rustc_hash::FxHashMap;

use super::{ErrorKind, Fields, Handle, Heap, Raise, Result, Runtime, Symbol, Value};

/// What the definition of a record type says, apart from its parent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RecordShape {
    /// As it is printed: `point` for `<point>`.
    pub name: String,
    pub written_name: String,
    /// Those of its ancestors come first, once the type has been made.
    pub fields: Vec<FieldNames>,
    pub is_sealed: bool,
    pub is_opaque: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldNames {
    pub field: Rc<str>,
    pub accessor: Option<Rc<str>>,
    pub modifier: Option<Rc<str>>,
    pub is_mutable: bool,
}

impl RecordShape {
    pub fn new(written_name: &str, fields: Vec<FieldNames>) -> RecordShape {
        let bare = written_name.strip_prefix('<').and_then(|name| name.strip_suffix('>'));
        let (name, written_name) = (bare.unwrap_or(written_name).into(), written_name.into());
        RecordShape { name, written_name, fields, ..RecordShape::default() }
    }

    /// Whether two definitions of a nongenerative type agree.
    fn agrees_with(&self, other: &RecordShape) -> bool {
        let same =
            |(a, b): (&FieldNames, &FieldNames)| a.field == b.field && a.is_mutable == b.is_mutable;
        (self.is_sealed, self.is_opaque) == (other.is_sealed, other.is_opaque)
            && self.fields.len() == other.fields.len()
            && self.fields.iter().zip(&other.fields).all(same)
    }
}

/// What the types of one row share: their shape, and their parent as an entry of a display.
type Family = (Rc<RecordShape>, Option<Word>);

#[derive(Default)]
pub(super) struct Types {
    families: FxHashMap<usize, Family>,
    latest: FxHashMap<Family, RecordType>,
    /// The nongenerative types, by the bits of their symbols.
    by_uid: FxHashMap<Word, RecordType>,
    uids: FxHashMap<RecordType, Handle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(pub(super) Word);

impl RecordType {
    /// The type that the bits of a value stand for, if any.
    #[inline]
    fn of_word(word: Word) -> Option<RecordType> {
        (word as u8 == word::RECORD_TYPE).then_some(RecordType(word))
    }

    #[inline]
    pub(super) fn of_header(header: Word) -> RecordType {
        RecordType(header ^ RECORD_TYPE_TO_HEADER)
    }

    #[inline]
    pub fn header(self) -> Word {
        self.0 ^ RECORD_TYPE_TO_HEADER
    }

    pub fn field_count(self) -> usize {
        object::payload_words(self.header())
    }

    #[inline]
    pub fn has_parent(self) -> bool {
        record::depth(self.0) > 0
    }

    /// Whether it has too many ancestors to stand in a display.
    #[inline]
    pub fn is_deep(self) -> bool {
        record::depth(self.0) == DEEP
    }

    /// Its serial number, where it stands in the word.
    fn serial(self) -> Word {
        self.0 & SERIAL_MASK
    }

    /// What stands for it in the displays of its descendants.
    fn entry(self) -> Word {
        self.header() | if self.serial() == 0 { 0 } else { SERIAL_MASK }
    }
}

impl<'h> Value<'h> {
    #[inline]
    pub fn as_record_type(self) -> Option<RecordType> {
        RecordType::of_word(self.bits())
    }

    /// The type and the fields of any record.
    #[inline]
    pub fn as_record(self) -> Option<(RecordType, Fields<'h>)> {
        let fields = self.as_fields(Kind::Record)?;
        Some((RecordType::of_header(fields.header()), fields))
    }
}

impl Types {
    /// A type that differs from all others, or `None` if the rows have run out.
    fn add(
        &mut self,
        heap: &Heap,
        shape: RecordShape,
        parent: Option<RecordType>,
    ) -> Option<RecordType> {
        let family = (Rc::new(shape), parent.map(RecordType::entry));
        let inherited = parent.map_or(0, RecordType::serial);
        let next_in_row = self.latest.get(&family).and_then(|latest| {
            let serial =
                if inherited == 0 { latest.serial() + (1 << SERIAL_SHIFT) } else { inherited };
            let is_free = latest.serial() < serial && serial <= SERIAL_MASK;
            is_free.then_some(RecordType(latest.0 & !SERIAL_MASK | serial))
        });
        let new = next_in_row.or_else(|| self.add_row(heap, &family, parent, inherited))?;
        self.latest.insert(family, new);
        Some(new)
    }

    fn add_row(
        &mut self,
        heap: &Heap,
        family: &Family,
        parent: Option<RecordType>,
        serial: Word,
    ) -> Option<RecordType> {
        // The table ends with `DEEP` words of padding, which the next display takes.
        let row = Some(heap.displays().len().saturating_sub(DEEP)).filter(|&row| row < ROWS)?;
        let mut display = Vec::new();
        if let Some(parent) = parent {
            let start = record::row(parent.0);
            display.extend(&heap.displays()[start..start + record::depth(parent.0)]);
            display.push(parent.entry());
        }
        let depth = display.len().min(DEEP);
        let name = (depth as Word) << DEPTH_SHIFT | (row as Word) << ROW_SHIFT | serial;
        let header = Kind::Record.header(family.0.fields.len()) | name;
        display.push(header | SERIAL_MASK);
        display.truncate(DEEP);
        display.extend([0; DEEP]);
        heap.write_displays(row, &display);
        self.families.insert(row, family.clone());
        Some(RecordType::of_header(header))
    }
}

impl Runtime {
    /// A type with the fields of `parent` and then those of `shape`. With a `uid`, it is the type
    /// that was first made with that symbol.
    pub fn new_record_type<'h>(
        &'h self,
        mut shape: RecordShape,
        parent: Option<RecordType>,
        uid: Option<Symbol<'h>>,
    ) -> Result<'h, RecordType> {
        let refuse = |kind, message: &str, culprit: Option<Value<'h>>| {
            Err(Raise::error(kind, message, culprit))
        };
        if let Some(inherited) = parent.map(|parent| self.record_shape(parent)) {
            if inherited.is_sealed {
                let message = "a sealed record type cannot be a parent:";
                return refuse(ErrorKind::Other, message, Some(parent.into()));
            }
            shape.fields.splice(..0, inherited.fields.iter().cloned());
            shape.is_opaque |= inherited.is_opaque;
        }
        if shape.fields.len() > MAX_RECORD_FIELDS {
            let message = format!("a record type may have at most {MAX_RECORD_FIELDS} fields");
            return refuse(ErrorKind::Limit, &message, None);
        }
        let uid = uid.map(Value::from);
        if let Some(old) =
            uid.and_then(|uid| self.records.borrow().by_uid.get(&uid.bits()).copied())
        {
            if self.record_parent(old) == parent && self.record_shape(old).agrees_with(&shape) {
                return Ok(old);
            }
            return refuse(ErrorKind::Other, "a different record type has this uid already:", uid);
        }
        let mut types = self.records.borrow_mut();
        let Some(new) = types.add(self, shape, parent) else {
            return refuse(ErrorKind::Limit, "too many record types", None);
        };
        if let Some(uid) = uid {
            types.by_uid.insert(uid.bits(), new);
            types.uids.insert(new, self.handle(uid));
        }
        Ok(new)
    }

    /// The type that a word stands for, if this runtime has made it.
    pub fn record_type_of(&self, word: Word) -> Option<RecordType> {
        let is_made =
            |_: &RecordType| self.records.borrow().families.contains_key(&record::row(word));
        RecordType::of_word(word).filter(is_made)
    }

    pub fn record_shape(&self, of: RecordType) -> Rc<RecordShape> {
        self.records.borrow().families[&record::row(of.0)].0.clone()
    }

    pub fn record_parent(&self, of: RecordType) -> Option<RecordType> {
        let entry = self.records.borrow().families[&record::row(of.0)].1?;
        Some(RecordType::of_header(record::ancestor(entry, of.header())))
    }

    pub fn record_uid(&self, of: RecordType) -> Option<Value<'_>> {
        self.records.borrow().uids.get(&of).map(|uid| uid.get(self))
    }

    /// The type, its parent, and so on to the root.
    pub fn lineage(&self, of: RecordType) -> impl Iterator<Item = RecordType> {
        std::iter::successors(Some(of), |&of| self.record_parent(of))
    }

    /// Whether `of` is `ancestor` or descends from it.
    #[inline]
    pub fn is_subtype(&self, of: RecordType, ancestor: RecordType) -> bool {
        of == ancestor || of.has_parent() && self.descends(of, ancestor)
    }

    fn descends(&self, of: RecordType, ancestor: RecordType) -> bool {
        if ancestor.is_deep() {
            return self.lineage(of).any(|other| other == ancestor);
        }
        let entry = self.displays()[record::row(of.0) + record::depth(ancestor.0)];
        record::ancestor(entry, of.header()) == ancestor.header()
    }
}
