//! Between an exact integer and its limbs in two's complement.
//!
//! Nothing here branches, since one random 64-bit number in sixteen is a fixnum, and a processor
//! cannot predict which. So a fixnum's "header" is read from a harmless place, and a bignum is
//! allocated even where it is not used.

use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use kont_abi::object::{KIND_SHIFT, Kind, LENGTH_SHIFT, WORD_BYTES};
use kont_abi::word::{self, TAG_BITS};

use super::Lowerer;
use super::homes::flags;
use crate::ir::{Type, Value};

/// The headers of the two kinds of bignum differ in this bit.
const NEGATIVE: u64 = 1 << KIND_SHIFT;
const _: () = assert!(Kind::PositiveBignum.header(0) | NEGATIVE == Kind::NegativeBignum.header(0));
/// From a tagged bignum to its first limb.
const FIRST_LIMB: i32 = WORD_BYTES as i32 - word::OBJECT as i32;

const fn header_of(limbs: usize) -> u64 {
    Kind::PositiveBignum.header(limbs * WORD_BYTES)
}

impl Lowerer<'_> {
    /// `word` where it is an object, and otherwise something that can be read as one.
    fn readable(&mut self, word: clif::Value) -> (clif::Value, clif::Value) {
        let context = self.context();
        let harmless = self.builder.ins().iadd_imm_s(context, word::OBJECT as i64);
        let is_object = self.has_type(word, Type::OBJECT, true);
        (is_object, self.builder.ins().select(is_object, word, harmless))
    }

    /// Zero where `word` passes [`Test::Fits`](crate::ir::Test::Fits).
    pub(super) fn misfit(&mut self, word: clif::Value, limbs: u8, is_natural: bool) -> clif::Value {
        let (is_object, object) = self.readable(word);
        let mut header = self.first_word(object, word::OBJECT);
        let mut unwanted = word::TAG_MASK;
        if is_natural {
            unwanted |= 1 << 63;
        } else {
            header = self.builder.ins().band_imm_s(header, !NEGATIVE as i64);
        }
        let mut faults = self.builder.ins().bxor_imm_u(header, header_of(1) as i64);
        if limbs == 2 {
            let (of_two, zero) =
                (self.builder.ins().bxor_imm_u(header, header_of(2) as i64), self.word(0));
            faults = self.builder.ins().select(of_two, faults, zero);
        }
        let unwanted = self.word(unwanted);
        let as_fixnum = self.builder.ins().band(word, unwanted);
        self.builder.ins().select(is_object, faults, as_fixnum)
    }

    pub(super) fn limb(
        &mut self,
        integer: Value,
        (index, of): (u8, u8),
        is_natural: bool,
    ) -> clif::Value {
        let word = self.get(integer);
        let small =
            self.builder.ins().sshr_imm_u(word, if index == 0 { TAG_BITS.into() } else { 63 });
        if self.function[integer].ty == Type::FIXNUM {
            return small;
        }
        let (is_object, object) = self.readable(word);
        let header = self.first_word(object, word::OBJECT);
        let sign = self.builder.ins().ishl_imm_u(header, i64::from(63 - KIND_SHIFT));
        let sign = self.builder.ins().sshr_imm_u(sign, 63);
        let first = self.builder.ins().load(types::I64, flags(), object, FIRST_LIMB);
        let (mut limb, mut carry) = (first, sign);
        if index == 1 && of == 2 {
            // One word further if there is a second limb, and else the first again.
            let length = self.builder.ins().ushr_imm_u(header, i64::from(LENGTH_SHIFT + 1));
            let further = self.builder.ins().band_imm_u(length, WORD_BYTES as i64);
            let (address, zero) = (self.builder.ins().iadd(object, further), self.word(0));
            let second = self.builder.ins().load(types::I64, flags(), address, FIRST_LIMB);
            limb = self.builder.ins().select(further, second, zero);
            carry = self.builder.ins().select(first, zero, sign);
        }
        if index == of {
            limb = sign;
        } else if !is_natural {
            let flipped = self.builder.ins().bxor(limb, sign);
            limb = self.builder.ins().isub(flipped, carry);
        }
        self.builder.ins().select(is_object, limb, small)
    }

    /// The last word is the sign.
    pub(super) fn box_integer(&mut self, words: &[Value]) -> clif::Value {
        let is_natural = self.function.bits(words[words.len() - 1]) == Some(0);
        let mut limbs = self.get_all(words);
        let sign = limbs.pop().expect("a sign");
        let fixnum = self.builder.ins().ishl_imm_u(limbs[0], i64::from(TAG_BITS));
        let mut excess = self.builder.ins().sshr_imm_u(limbs[0], i64::from(63 - TAG_BITS));
        if !is_natural {
            excess = self.builder.ins().bxor(excess, sign);
        }
        for &limb in &limbs[1..] {
            let differences = self.builder.ins().bxor(limb, sign);
            excess = self.builder.ins().bor(excess, differences);
        }

        if !is_natural {
            let (zero, mut carry) = (self.word(0), sign);
            for limb in &mut limbs {
                let flipped = self.builder.ins().bxor(*limb, sign);
                let negated = self.builder.ins().isub(flipped, carry);
                (*limb, carry) = (negated, self.builder.ins().select(*limb, zero, carry));
            }
            limbs.push(self.builder.ins().ineg(carry));
        }
        let mut header = self.word(header_of(1));
        for (at, &limb) in limbs.iter().enumerate().skip(1) {
            let longer = self.word(header_of(at + 1));
            header = self.builder.ins().select(limb, longer, header);
        }
        if !is_natural {
            let kind = self.builder.ins().band_imm_u(sign, NEGATIVE as i64);
            header = self.builder.ins().bor(header, kind);
        }
        limbs.insert(0, header);
        let bignum = self.bump(&limbs, word::OBJECT);
        self.builder.ins().select(excess, bignum, fixnum)
    }
}
