//! The fast paths of records.
//!
//! A place that has met no subtype compares the record's header, and so does one that names a sealed
//! type. Any other looks in the record's display, which [`kont_abi::record`] describes.

use kont_abi::object::{self, Kind, RECORD_TYPE_TO_HEADER};
use kont_abi::profile::seen;
use kont_abi::record::{DEEP, DEPTH_SHIFT};
use kont_abi::word::Word;

use super::primitives::Sorts;
use super::{Builder, Outcome};
use crate::ir::{Field, IntOp, Op, Shape, Test, Type, Value};

const RECORD: Type = Type::of_kind(Kind::Record);

impl Builder<'_, '_> {
    /// The header of the records of a type. Nothing but a record type gives any object's header.
    fn record_header(&mut self, of: Value) -> Value {
        self.int_by(IntOp::Xor, of, RECORD_TYPE_TO_HEADER as i64, Type::INTEGER)
    }

    /// Requires the bits of `of` that `mask` picks to be those of `header`'s type.
    fn require_record_type(&mut self, of: Value, mask: Word, header: Word) {
        let picked = self.int_by(IntOp::And, of, mask as i64, Type::INTEGER);
        let wanted = self.function.integer(((header ^ RECORD_TYPE_TO_HEADER) & mask) as i64);
        self.require(Test::Same, &[picked, wanted], true);
    }

    /// Requires a type that displays hold. The interpreter falls back for any other.
    fn require_displayed(&mut self, of: Value, header: Value, sorts: Sorts) {
        if sorts[0] != seen::SUBTYPE {
            self.expect_misses();
        }
        self.require_record_type(of, 0xff, Kind::Record.header(0));
        let deep = self.function.integer(((DEEP as Word) << DEPTH_SHIFT) as i64);
        self.require(Test::Below, &[header, deep], true);
    }

    /// Whether a record that is made here belongs to the type. A test would make it escape.
    fn known_membership(&mut self, value: Value, of: Value) -> Option<bool> {
        let Op::Allocate(Shape::Record(header)) = self.function[value].op else { return None };
        self.world.is_subtype(header ^ RECORD_TYPE_TO_HEADER, self.function.bits(of)? as Word)
    }

    fn is_sealed(&mut self, of: Value) -> bool {
        self.function.bits(of).is_some_and(|of| self.world.is_sealed(of as Word))
    }

    pub(super) fn make_record(&mut self, of: Value, fields: &[Value]) -> Value {
        let up_to_count = (1 << (object::LENGTH_SHIFT + object::RECORD_FIELD_BITS)) - 1;
        self.require_record_type(of, up_to_count, Kind::Record.header(fields.len()));
        let header = self.record_header(of);
        match self.function.bits(header) {
            Some(header) => self.allocate(Shape::Record(header as Word), fields),
            None => self.allocate(Shape::Instance, &[fields, &[header]].concat()),
        }
    }

    pub(super) fn is_record(&mut self, value: Value, of: Value, sorts: Sorts) -> Vec<Outcome> {
        if let Some(truth) = self.known_membership(value, of) {
            let truth = self.boolean(truth);
            return self.outcome(truth);
        }
        let (header, is_sealed) = (self.record_header(of), self.is_sealed(of));
        let is_exact = is_sealed || sorts[0] == 0;
        match is_exact {
            true => self.require_record_type(of, 0xff, Kind::Record.header(0)),
            false => self.require_displayed(of, header, sorts),
        }
        let mut outcomes = self.answer_if(Test::Is(Type::OBJECT), &[value], false, false);
        if !is_exact {
            outcomes.extend(self.answer_if(Test::Is(RECORD), &[value], false, false));
        } else if !is_sealed {
            self.require(Test::Subtype, &[value], false);
        }
        let test = if is_exact { Test::Header } else { Test::Descends };
        let truth = self.truth(test, &[value, header], true);
        [outcomes, self.outcome(truth)].concat()
    }

    /// `(record, type, index)` reads a field, and with a value after them, writes it.
    pub(super) fn record_field(&mut self, args: &[Value], sorts: Sorts) -> Value {
        let (record, of) = (args[0], args[1]);
        let Some(Field::Object(_, index)) = self.constant_field(args[2]) else {
            self.expect_misses();
            self.miss();
            return record;
        };
        let (field, header) = (Field::Object(Kind::Record, index), self.record_header(of));
        if self.known_membership(record, of) == Some(true) {
        } else if sorts[0] == 0 || self.is_sealed(of) {
            self.require_type(record, Type::OBJECT);
            self.require(Test::Header, &[record, header], true);
        } else {
            self.require_displayed(of, header, sorts);
            self.require_type(record, RECORD);
            self.require(Test::Descends, &[record, header], true);
        }
        match args.get(3) {
            Some(&value) => self.store_field(field, record, value),
            None => self.emit(Op::Load(field), &[record], Type::ANY),
        }
    }
}
