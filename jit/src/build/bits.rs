//! Fixnums as strings of bits. Their tag is zero, so most operators work on the tagged words.

use kont_abi::op::{Arithmetic, Domain};
use kont_abi::word::{self, TAG_BITS, TAG_MASK};

use super::Builder;
use crate::ir::{Bits, IntOp, Op, Test, Type, Value};

const FIXNUM: Type = Type::FIXNUM;
const FIXNUM_BITS: i64 = (i64::BITS - TAG_BITS) as i64;

impl Builder<'_, '_> {
    /// The operands are fixnums.
    pub(super) fn on_bits(
        &mut self,
        domain: Domain,
        operation: Arithmetic,
        args: &[Value],
    ) -> Option<Value> {
        use Arithmetic as A;
        let (a, b) = (args[0], args[args.len() - 1]);
        let [zero, one] = [0, 1].map(|n| self.function.fixnum(n));
        // With a far position these may still give a fixnum, so no profile shows their misses.
        let position = match operation {
            A::IsBitSet => Some(a),
            A::CopyBit => Some(args[1]),
            A::Shift | A::ShiftLeft | A::ShiftRight | A::HasBit | A::BitField => Some(b),
            _ => None,
        };
        if domain == Domain::Number && position.is_some_and(|it| self.function.bits(it).is_none()) {
            self.expect_misses();
        }
        Some(match operation {
            A::And => self.int(IntOp::And, a, b, FIXNUM),
            A::Or => self.int(IntOp::Or, a, b, FIXNUM),
            A::Xor => self.int(IntOp::Xor, a, b, FIXNUM),
            A::Not => self.int_by(IntOp::Xor, a, word::fixnum(-1) as i64, FIXNUM),
            A::BitwiseIf => self.blend(a, args[1], b),
            A::ShiftLeft => self.shift_left(a, b),
            A::ShiftRight => self.shift_right(a, b),
            A::Shift => {
                let rightwards = self.fork(Test::Less, &[b, zero], true, 0.5);
                let left = self.shift_left(a, b);
                let mut outcomes = self.outcome(left);
                self.path = rightwards;
                let count = self.int(IntOp::Subtract, zero, b, FIXNUM);
                let right = self.shift_right(a, count);
                outcomes.extend(self.outcome(right));
                self.join_outcomes(outcomes, FIXNUM)
            }
            A::WrappingShiftLeft => self.shift_out(a, b),
            A::LogicalShiftRight => {
                let least = self.function.fixnum(word::FIXNUM_MIN);
                let (count, shifted) = (self.shift_count(b), self.shift_right(a, b));
                let signs = self.int(IntOp::ShiftRight, least, count, Type::INTEGER);
                let copies = self.int_by(IntOp::ShiftLeft, signs, 1, Type::INTEGER);
                let others = self.int_by(IntOp::Xor, copies, -1, Type::INTEGER);
                self.int(IntOp::And, shifted, others, FIXNUM)
            }
            A::HaveCommonBit => self.truth(Test::Disjoint, &[a, b], false),
            A::IsBitSet | A::HasBit => {
                let (i, index) = if operation == A::HasBit { (a, b) } else { (b, a) };
                let bit = self.shift_out(one, index);
                self.truth(Test::Disjoint, &[i, bit], false)
            }
            A::BitField => {
                let beyond = self.shift_out(one, b);
                self.require(Test::Less, &[b, args[1]], false);
                let mask = self.int(IntOp::Subtract, beyond, one, FIXNUM);
                let low = self.int(IntOp::And, a, mask, FIXNUM);
                self.shift_right(low, args[1])
            }
            A::CopyBit => {
                self.require_within(b, 0..2, true);
                let mask = self.shift_left(one, args[1]);
                let everywhere = self.int(IntOp::Subtract, zero, b, FIXNUM);
                self.blend(mask, everywhere, a)
            }
            A::BitCount | A::SignedBitCount | A::BitLength => self.count_unsigned(operation, a),
            A::FirstSetBit => {
                let (bare, none) = (self.untag(a), self.function.fixnum(-1));
                let index = self.count(Bits::TrailingZeros, bare);
                self.select(Test::Same, &[a, zero], [none, index], FIXNUM)
            }
            _ => return None,
        })
    }

    /// The bits of `i` where `mask` is set, and those of `j` elsewhere.
    fn blend(&mut self, mask: Value, i: Value, j: Value) -> Value {
        let differences = self.int(IntOp::Xor, i, j, FIXNUM);
        let changes = self.int(IntOp::And, differences, mask, FIXNUM);
        self.int(IntOp::Xor, j, changes, FIXNUM)
    }

    fn count(&mut self, bits: Bits, word: Value) -> Value {
        let count = self.emit(Op::Count(bits), &[word], Type::INTEGER);
        self.tag(count)
    }

    /// The counts that look at a negative number's complement.
    fn count_unsigned(&mut self, operation: Arithmetic, a: Value) -> Value {
        let (bare, sign) = (self.untag(a), self.sign_mask(a));
        let unsigned = self.int(IntOp::Xor, bare, sign, Type::INTEGER);
        if operation == Arithmetic::BitLength {
            let all = self.function.fixnum(i64::BITS.into());
            let zeros = self.count(Bits::LeadingZeros, unsigned);
            return self.int(IntOp::Subtract, all, zeros, FIXNUM);
        }
        let ones = self.count(Bits::Ones, unsigned);
        if operation == Arithmetic::BitCount {
            return ones;
        }
        let sign = self.tag(sign);
        self.int(IntOp::Xor, ones, sign, FIXNUM)
    }

    fn shift_count(&mut self, count: Value) -> Value {
        if self.function.bits(count).is_some_and(|bits| bits >> TAG_BITS >= FIXNUM_BITS)
            && self.path.is_some()
        {
            self.expect_misses();
        }
        self.require_within(count, 0..FIXNUM_BITS, true);
        self.untag(count)
    }

    /// A shift to the left that loses the bits which no longer fit.
    fn shift_out(&mut self, a: Value, count: Value) -> Value {
        let count = self.shift_count(count);
        self.int(IntOp::ShiftLeft, a, count, FIXNUM)
    }

    pub(super) fn shift_left(&mut self, a: Value, count: Value) -> Value {
        let (count, one) = (self.shift_count(count), self.function.integer(1));
        let factor = self.int(IntOp::ShiftLeft, one, count, Type::INTEGER);
        self.checked(IntOp::Multiply, a, factor)
    }

    pub(super) fn shift_right(&mut self, a: Value, count: Value) -> Value {
        let count = self.shift_count(count);
        let shifted = self.int(IntOp::ShiftRight, a, count, Type::INTEGER);
        self.int_by(IntOp::And, shifted, !TAG_MASK as i64, FIXNUM)
    }
}
