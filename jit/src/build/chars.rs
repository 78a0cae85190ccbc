//! The fast paths for characters. Classes and cases have one for ASCII, and one for the accented
//! letters of Latin-1.

use std::ops::RangeInclusive;

use kont_abi::op::CharOp;
use kont_abi::word;

use super::emit::MISS_SHARE;
use super::{Builder, Outcome};
use crate::ir::{IntOp, Test, Type, Value};

/// The one bit in which the two cases of an ASCII letter differ.
const CASE_BIT: i64 = 0x20 << word::PAYLOAD_SHIFT;

impl Builder<'_, '_> {
    pub(super) fn char_to_fixnum(&mut self, char: Value) -> Value {
        self.require_type(char, Type::CHAR);
        // The sort's bits all fall off the end.
        const _: () = assert!(word::CHAR >> (word::PAYLOAD_SHIFT - word::TAG_BITS) == 0);
        self.int_by(
            IntOp::ShiftRight,
            char,
            (word::PAYLOAD_SHIFT - word::TAG_BITS).into(),
            Type::FIXNUM,
        )
    }

    pub(super) fn fixnum_to_char(&mut self, fixnum: Value) -> Value {
        const SURROGATES: std::ops::Range<i64> = 0xd800..0xe000;
        self.require_type(fixnum, Type::FIXNUM);
        self.require_within(fixnum, 0..i64::from(u32::from(char::MAX)) + 1, true);
        self.require_within(fixnum, SURROGATES, false);
        self.make_char(fixnum, word::PAYLOAD_SHIFT - word::TAG_BITS)
    }

    /// The character whose code point is `bits` when shifted left this far into the payload.
    pub(super) fn make_char(&mut self, bits: Value, shift: u32) -> Value {
        let payload = self.int_by(IntOp::ShiftLeft, bits, shift.into(), Type::INTEGER);
        self.int_by(IntOp::Or, payload, word::CHAR.into(), Type::CHAR)
    }

    pub(super) fn class_or_case(&mut self, op: CharOp, char: Value) -> Vec<Outcome> {
        self.require_type(char, Type::CHAR);
        self.expect_misses();
        let end = self.function.integer(bits(0x80));
        let beyond = self.fork(Test::Below, &[char, end], false, MISS_SHARE);
        let value = self.by_ranges(op, char, b'A'..=b'Z', b'a'..=b'z');
        let ascii = self.outcome(value);

        // The letters from `À` to `þ` come in pairs too, but for `×` and `÷` in their midst.
        self.path = beyond;
        let lower = self.int_by(IntOp::Or, char, CASE_BIT, Type::INTEGER);
        let operands = self.range_test(lower, 0xe0..=0xfe);
        self.require(Test::Below, &operands, true);
        let division = self.function.integer(bits(0xf7));
        self.require(Test::Same, &[lower, division], false);
        let value = self.by_ranges(op, char, 0xc0..=0xde, 0xe0..=0xfe);
        [ascii, self.outcome(value)].concat()
    }

    /// The result for a character that is a letter exactly if it is in one of the ranges.
    fn by_ranges(
        &mut self,
        op: CharOp,
        char: Value,
        upper: RangeInclusive<u8>,
        lower: RangeInclusive<u8>,
    ) -> Value {
        match op {
            CharOp::IsAlphabetic => {
                let lowered = self.int_by(IntOp::Or, char, CASE_BIT, Type::INTEGER);
                self.is_in(lowered, lower)
            }
            CharOp::IsNumeric => self.is_in(char, b'0'..=b'9'),
            CharOp::IsUpperCase => self.is_in(char, upper),
            CharOp::IsLowerCase => self.is_in(char, lower),
            CharOp::IsWhitespace => {
                let [space, tab] = [b' ', b'\t'].map(|byte| self.function.integer(bits(byte)));
                let like_tab = self.select(Test::Same, &[char, space], [tab, char], Type::INTEGER);
                self.is_in(like_tab, b'\t'..=b'\r')
            }
            CharOp::Upcase => self.change_case(char, lower),
            CharOp::Downcase => self.change_case(char, upper),
        }
    }

    /// The operands of a [`Test::Below`] that holds for the characters of the range.
    fn range_test(&mut self, char: Value, range: RangeInclusive<u8>) -> [Value; 2] {
        let (first, last) = (bits(*range.start()), bits(*range.end()));
        let offset = self.int_by(IntOp::Subtract, char, first, Type::INTEGER);
        [offset, self.function.integer(last - first + 1)]
    }

    fn is_in(&mut self, char: Value, range: RangeInclusive<u8>) -> Value {
        let operands = self.range_test(char, range);
        self.truth(Test::Below, &operands, true)
    }

    fn change_case(&mut self, char: Value, from: RangeInclusive<u8>) -> Value {
        let operands = self.range_test(char, from);
        let arms = [CASE_BIT, 0].map(|bit| self.function.integer(bit));
        let change = self.select(Test::Below, &operands, arms, Type::INTEGER);
        self.int(IntOp::Xor, char, change, Type::CHAR)
    }
}

/// The word of a character.
fn bits(byte: u8) -> i64 {
    word::immediate(word::CHAR, byte.into()) as i64
}
