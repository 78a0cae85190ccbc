//! The fast paths for the numbers that are packed in a bytevector.

use kont_abi::object::Kind;
use kont_abi::profile::seen;
use kont_abi::word::{self, Word};

use super::Builder;
use super::containers::may_hold_bignums;
use super::primitives::Sorts;
use crate::ir::{IntOp, Op, Packing, Test, Type, Value, element_layout};

impl Builder<'_, '_> {
    pub(super) fn unpack(&mut self, kind: Kind, args: &[Value], sorts: Sorts) -> Value {
        let is_wide = self.expect_bignums(kind, sorts[2]);
        let packing = self.packing(kind, args, args.get(2).copied());
        self.load_value(kind, Op::LoadPacked(packing), &args[..2], is_wide)
    }

    pub(super) fn pack(&mut self, kind: Kind, args: &[Value], sorts: Sorts) -> Value {
        // No profile is kept of a call with four operands.
        let bignums = if may_hold_bignums(kind) { seen::OBJECT } else { 0 };
        let sorts = sorts[1] | if args.len() == 4 { bignums | seen::BOXED_FLONUM } else { 0 };
        self.expect_objects(kind, sorts);
        let packing = self.packing(kind, args, args.get(3).copied());
        let number = self.as_element(kind, args[2], sorts);
        self.store(Op::StorePacked(packing), &[args[0], args[1], number]);
        self.function.immediate(word::UNSPECIFIED)
    }

    /// Requires a bytevector, an index at which the number fits, and a constant endianness.
    fn packing(&mut self, kind: Kind, args: &[Value], endianness: Option<Value>) -> Packing {
        let is_big = endianness.map_or(Some(cfg!(target_endian = "big")), |it| self.is_big(it));
        if is_big.is_none() {
            self.expect_misses();
            self.miss();
        }
        let (bytevector, index) = (args[0], args[1]);
        self.check_index(Kind::U8Vector, bytevector, index);
        let further_bytes = (1 << element_layout(kind).0) - 1;
        if further_bytes > 0 {
            let further = self.function.fixnum(further_bytes);
            let last = self.int(IntOp::Add, index, further, Type::FIXNUM);
            self.check_index(Kind::U8Vector, bytevector, last);
            if endianness.is_none() {
                self.require(Test::Disjoint, &[index, further], true);
            }
        }
        Packing { kind, is_swapped: is_big != Some(cfg!(target_endian = "big")) }
    }

    fn is_big(&mut self, endianness: Value) -> Option<bool> {
        let word = self.function.bits(endianness)? as Word;
        let is_big = self.world.is_symbol(word, "big");
        (is_big || self.world.is_symbol(word, "little")).then_some(is_big)
    }
}
