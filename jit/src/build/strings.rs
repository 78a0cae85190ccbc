//! The fast paths for strings, with a path for each width that the profile has seen.
//!
//! A narrow string holds its characters itself, a byte each. A wide one points to a vector of code
//! points, and stays wide.

use kont_abi::object::Kind;
use kont_abi::profile::seen;
use kont_abi::word;

use super::Builder;
use super::primitives::Sorts;
use crate::ir::{Field, Op, Test, Type, Value};

/// The one field of a wide string.
const POINTS: Field = Field::Object(Kind::WideString, 0);

impl Builder<'_, '_> {
    /// Builds `access` for each width. It gets the object that holds the characters, with its kind,
    /// and gives a value of the type `ty`.
    fn by_width(
        &mut self,
        (string, sorts): (Value, u8),
        ty: Type,
        access: impl Fn(&mut Self, Kind, Value) -> Value,
    ) -> Value {
        self.require_type(string, Type::OBJECT);
        if sorts & seen::WIDE_STRING == 0 {
            self.require(Test::Narrow, &[string], true);
            return access(self, Kind::NarrowString, string);
        }
        let mut narrow = None;
        if sorts & seen::OBJECT == 0 {
            self.require(Test::Narrow, &[string], false);
        } else {
            self.checkpoint();
            narrow = self.fork(Test::Narrow, &[string], true, 0.5);
        }
        self.require(Test::Is(Type::STRING), &[string], true);
        let points = self.emit(Op::Load(POINTS), &[string], Type::of_kind(Kind::U32Vector));
        let result = access(self, Kind::U32Vector, points);
        let mut outcomes = self.outcome(result);
        if narrow.is_some() {
            self.path = narrow;
            let result = access(self, Kind::NarrowString, string);
            outcomes.extend(self.outcome(result));
        }
        self.join_outcomes(outcomes, ty)
    }

    fn check_string_index(&mut self, kind: Kind, text: Value, index: Value) {
        let length = self.emit(Op::Length(kind), &[text], Type::FIXNUM);
        self.require_index(index, length);
    }

    /// A short name is copied from the table of symbols, and any other is left to the primitive.
    pub(super) fn symbol_to_string(&mut self, symbol: Value) -> Value {
        self.expect_misses();
        self.require_type(symbol, Type::SYMBOL);
        let [header, text] = [0, 1].map(Op::ShortName);
        let (header, zero) =
            (self.emit(header, &[symbol], Type::INTEGER), self.function.integer(0));
        self.require(Test::Same, &[header, zero], false);
        let text = self.emit(text, &[symbol], Type::INTEGER);
        self.emit(Op::NewString, &[header, text], Type::STRING)
    }

    pub(super) fn string_length(&mut self, string: Value, sorts: Sorts) -> Value {
        self.by_width((string, sorts[0]), Type::FIXNUM, |this, kind, text| {
            this.emit(Op::Length(kind), &[text], Type::FIXNUM)
        })
    }

    pub(super) fn string_ref(&mut self, args: &[Value], sorts: Sorts) -> Value {
        self.by_width((args[0], sorts[0]), Type::CHAR, |this, kind, text| {
            this.check_string_index(kind, text, args[1]);
            let point = this.emit(Op::LoadElement(kind), &[text, args[1]], Type::INTEGER);
            this.make_char(point, word::PAYLOAD_SHIFT)
        })
    }

    pub(super) fn string_set(&mut self, args: &[Value], mut sorts: Sorts) -> Value {
        // The profile is taken after the store, which may itself have widened the string.
        if sorts[0] & seen::WIDE_STRING != 0 {
            sorts[0] |= seen::OBJECT;
            self.expect_misses();
        }
        self.by_width((args[0], sorts[0]), Type::OTHER_IMMEDIATE, |this, kind, text| {
            this.check_string_index(kind, text, args[1]);
            let point = this.char_to_fixnum(args[2]);
            if kind == Kind::NarrowString {
                this.require_within(point, 0..1 << u8::BITS, true);
            }
            let point = this.untag(point);
            this.store(Op::StoreElement { kind, barrier: false }, &[text, args[1], point]);
            this.function.immediate(word::UNSPECIFIED)
        })
    }
}
