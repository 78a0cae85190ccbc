//! Wide integers: exact integers beyond fixnums, held in a few machine words.
//!
//! Hashes and random generators work on 64 or 128 bits, by multiplying and masking. Where a site
//! often meets such numbers, its operands are taken apart into *limbs*, and its result is boxed. The
//! next site takes the limbs without that box, and the removal of dead code then drops both the box
//! and the limbs that a mask throws away.
//!
//! Invariant: a result has as many limbs as its operands' widths could need, so nothing overflows.

mod division;
mod limbs;

use kont_abi::object::Kind;
use kont_abi::op::{Arithmetic, Domain, Op as Primitive, Relation};
use kont_abi::profile::{Profile, seen};
use kont_abi::word::{self, TAG_BITS};

use super::{Builder, MAX_INSTRUCTIONS, Outcome};
use crate::ir::{Bits, IntOp, Op, Test, Type, Value, element_layout};
use crate::{Pass, Speculation};
use division::Rounding;

/// No result is wider. That is room for the product of two 128-bit numbers, and some sums of it.
const MAX_WIDTH: u32 = 320;
const FIXNUM_WIDTH: u32 = word::FIXNUM_MAX.count_ones();
/// The sorts of the operands that can be taken apart.
const INTEGERS: u8 = seen::FIXNUM | seen::OBJECT | seen::EXACT_NUMBER | seen::TWO_LIMBS;

/// An integer in two's complement, at least −2^`width` and below 2^`width`.
#[derive(Clone)]
pub struct Wide {
    /// Bare integers, the least significant first.
    limbs: Vec<Value>,
    /// What every higher limb would be: zero, or all ones.
    sign: Value,
    width: u32,
}

impl Builder<'_, '_> {
    /// Builds an operation on wide integers, if its profile calls for that.
    pub(super) fn on_wide(
        &mut self,
        op: Primitive,
        args: &[Value],
        profile: &Profile,
    ) -> Option<Vec<Outcome>> {
        let sorts = profile.sorts();
        let operands: Vec<(Value, u8)> =
            args.iter().enumerate().map(|(at, &arg)| (arg, sorts[at.min(1)])).collect();
        if self.path.is_none()
            || !self.is_on(Pass::Wide)
            // Limbs take many instructions, and must not be what makes a clause too large.
            || self.function.insts.len() > MAX_INSTRUCTIONS / 2
            || sorts.iter().all(|sorts| sorts & seen::EXACT_NUMBER == 0)
            || !operands.iter().all(|&(arg, sorts)| self.can_unpack(arg, sorts))
        {
            return None;
        }
        let has_limbs = args.iter().any(|&arg| matches!(self.function[arg].op, Op::BoxInteger(_)));
        let outcomes = match op {
            Primitive::Compare(Domain::Number, order) => {
                self.compare_wide(order, [operands[0], operands[1]], has_limbs)
            }
            Primitive::Sign(Domain::Number, order) => {
                let zero = (self.function.fixnum(0), seen::FIXNUM);
                self.compare_wide(order, [operands[0], zero], has_limbs)
            }
            // Where bignums are rare, the path for fixnums is worth its misses.
            Primitive::Arithmetic(Domain::Number, operation)
                if (has_limbs || profile.settle_often_big())
                    && self.has_wide_form(operation, args) =>
            {
                let value = self.wide_arithmetic(operation, &operands, profile)?;
                self.outcome(value)
            }
            _ => return None,
        };
        self.function.applied.insert(Pass::Wide);
        Some(outcomes)
    }

    /// This is asked before any operand is taken apart, since that leaves guards behind.
    fn has_wide_form(&self, operation: Arithmetic, args: &[Value]) -> bool {
        use Arithmetic as A;
        match operation {
            A::Add | A::Subtract | A::Increment | A::Decrement | A::Negate | A::Abs => true,
            A::Multiply | A::Square | A::IsEven | A::IsOdd => true,
            A::Quotient | A::Remainder | A::FloorQuotient | A::Modulo | A::Div | A::Mod => true,
            A::And | A::Or | A::Xor | A::Not | A::Shift | A::ShiftLeft | A::ShiftRight => true,
            A::HaveCommonBit | A::IsBitSet | A::HasBit | A::BitCount => true,
            A::Power => args.iter().any(|&arg| self.small_constant(arg) == Some(2)),
            _ => false,
        }
    }

    fn wide_arithmetic(
        &mut self,
        operation: Arithmetic,
        operands: &[(Value, u8)],
        profile: &Profile,
    ) -> Option<Value> {
        use Arithmetic as A;
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let result_sorts = profile.sorts()[2];
        // A negative fixnum may fail this guess without teaching the profile, so it takes full speculation.
        let speculates = self.frame().speculation == Speculation::Full;
        let [a, b] = [0, operands.len() - 1].map(|at| {
            let is_natural = speculates && !profile.has_been_negative(at.min(1));
            self.unpack_integer(operands[at], is_natural)
        });
        let [zero, one, minus_one] = [0, 1, -1].map(|n| self.wide_constant(n));
        let result = match operation {
            A::Add => self.wide_sum(IntOp::Add, &a, &b),
            A::Subtract => self.wide_sum(IntOp::Subtract, &a, &b),
            A::Increment => self.wide_sum(IntOp::Add, &a, &one),
            A::Decrement => self.wide_sum(IntOp::Subtract, &a, &one),
            A::Negate => self.wide_sum(IntOp::Subtract, &zero, &a),
            A::Abs => self.wide_magnitude(&a),
            A::Multiply | A::Square => self.wide_product(&a, &b),
            A::And => self.wide_bits(IntOp::And, &a, &b),
            A::Or => self.wide_bits(IntOp::Or, &a, &b),
            A::Xor => self.wide_bits(IntOp::Xor, &a, &b),
            A::Not => self.wide_bits(IntOp::Xor, &a, &minus_one),
            A::Shift | A::ShiftLeft | A::ShiftRight => {
                self.wide_shift(operation, &a, last, result_sorts)?
            }
            A::Power if self.small_constant(first.0) == Some(2) => {
                self.wide_shift(A::ShiftLeft, &one, last, result_sorts)?
            }
            A::Power => self.wide_product(&a, &a),
            A::Quotient => self.wide_divide(&a, &b, Rounding::Truncate)?.quotient,
            A::Remainder => self.wide_divide(&a, &b, Rounding::Truncate)?.remainder,
            A::FloorQuotient | A::Div => self.wide_divide(&a, &b, Rounding::Floor)?.quotient,
            A::Modulo | A::Mod => self.wide_divide(&a, &b, Rounding::Floor)?.remainder,
            A::IsEven | A::IsOdd => {
                let operands = [a.limbs[0], one.limbs[0]];
                return Some(self.truth(Test::Disjoint, &operands, operation == A::IsEven));
            }
            A::HaveCommonBit => {
                let common = self.wide_bits(IntOp::And, &a, &b);
                return Some(self.wide_order(Relation::Equal, [&common, &zero], false));
            }
            A::IsBitSet | A::HasBit => {
                let (i, index) = if operation == A::HasBit { (a, last) } else { (b, first) };
                let shifted = self.wide_shift(A::ShiftRight, &i, index, result_sorts)?;
                return Some(self.truth(Test::Disjoint, &[shifted.limbs[0], one.limbs[0]], false));
            }
            A::BitCount => {
                let count = a.limbs.iter().fold(zero.sign, |count, &limb| {
                    let bits = self.bare(IntOp::Xor, limb, a.sign);
                    let ones = self.emit(Op::Count(Bits::Ones), &[bits], Type::INTEGER);
                    self.bare(IntOp::Add, count, ones)
                });
                return Some(self.tag(count));
            }
            _ => unreachable!("it has no wide form"),
        };
        (result.width <= MAX_WIDTH).then(|| self.box_integer(result))
    }

    fn small_constant(&self, value: Value) -> Option<i64> {
        let bits = self.function.bits(value).filter(|_| self.function[value].ty == Type::FIXNUM);
        Some(bits? >> TAG_BITS)
    }

    /// A count that is no constant is taken to stay within the limbs that the results have had.
    fn wide_shift(
        &mut self,
        operation: Arithmetic,
        a: &Wide,
        (count, sorts): (Value, u8),
        result_sorts: u8,
    ) -> Option<Wide> {
        let most = match self.small_constant(count) {
            Some(..0) if operation != Arithmetic::Shift => return None,
            _ if self.function[count].ty.may_be(Type::BIGNUM) && sorts & seen::OBJECT != 0 => {
                return None;
            }
            _ if operation == Arithmetic::ShiftRight => 0,
            Some(count) => count.clamp(0, (MAX_WIDTH + 1).into()) as u32,
            None if result_sorts & !INTEGERS != 0 => return None,
            None if result_sorts & seen::TWO_LIMBS != 0 => 127,
            None => 63,
        };
        if a.width + most > MAX_WIDTH {
            return None;
        }
        self.require_type(count, Type::FIXNUM);
        let (count, zero) = (self.untag(count), self.function.integer(0));
        if operation == Arithmetic::ShiftRight {
            self.require(Test::Less, &[count, zero], false);
            return Some(self.wide_shift_right(a, count));
        }
        let rightwards = match operation {
            Arithmetic::Shift => self.fork(Test::Less, &[count, zero], true, 0.5),
            _ => None,
        };
        let beyond = self.function.integer(i64::from(most) + 1);
        let mut distance = count;
        // Zero goes any distance without showing in the results, so only speculation rules that out.
        if self.frame().speculation != Speculation::Full {
            let any = a.limbs.iter().fold(a.sign, |any, &limb| self.bare(IntOp::Or, any, limb));
            let sign = self.sign_mask(count);
            distance = self.select(Test::Same, &[any, zero], [sign, count], Type::INTEGER);
        }
        self.require(Test::Below, &[distance, beyond], true);
        let left = self.wide_shift_left(a, count, most);
        let mut sides = Vec::from_iter(self.path.map(|path| (path, left)));
        self.path = rightwards;
        let count = self.bare(IntOp::Subtract, zero, count);
        let right = self.wide_shift_right(a, count);
        sides.extend(self.path.map(|path| (path, right)));

        let width = sides.iter().map(|(_, side)| side.width).max().unwrap_or(0);
        let words = sides.into_iter().map(|(path, side)| (path, side.words(width))).collect();
        let mut limbs = self.join(words).unwrap_or_else(|| vec![zero; 2]);
        let sign = limbs.pop().expect("the last word");
        Some(Wide { limbs, sign, width })
    }

    /// Unless an operand is in limbs already, two fixnums are compared as they are.
    fn compare_wide(
        &mut self,
        order: Relation,
        operands: [(Value, u8); 2],
        has_limbs: bool,
    ) -> Vec<Outcome> {
        let (mut outcomes, args) = (Vec::new(), operands.map(|(value, _)| value));
        if !has_limbs {
            let others = args.map(|arg| self.fork(Test::Is(Type::FIXNUM), &[arg], false, 0.5));
            let truth = self.order_words(order, args);
            outcomes = self.outcome(truth);
            self.join_paths(others.into_iter().flatten().collect());
        }
        let [a, b] = operands.map(|operand| self.unpack_integer(operand, false));
        let truth = self.wide_order(order, [&a, &b], true);
        outcomes.extend(self.outcome(truth));
        outcomes
    }

    fn can_unpack(&mut self, value: Value, sorts: u8) -> bool {
        self.known_limbs(value).is_some()
            || self.function[value].ty.is(Type::FIXNUM)
            || sorts != 0 && sorts & !INTEGERS == 0
    }

    /// The limbs of what has been computed here, or of a constant bignum.
    fn known_limbs(&mut self, value: Value) -> Option<Wide> {
        let Op::Pooled { cell, .. } = self.function[value].op else {
            return self.wides.get(&value).cloned();
        };
        let (is_negative, magnitude) = self.world.bignum(cell)?;
        let width = Some(magnitude.len() * 64).filter(|&it| it <= MAX_WIDTH as usize)? as u32;
        let limbs = magnitude.iter().map(|&limb| self.function.integer(limb as i64)).collect();
        let (magnitude, sign) =
            (self.wide(limbs, width, true), self.function.integer(-i64::from(is_negative)));
        Some(self.wide_negate_if(&magnitude, sign))
    }

    /// Requires an integer of no more limbs than those of these sorts, and with `is_natural`, one
    /// that is not negative. What is in limbs already is taken as it is.
    fn unpack_integer(&mut self, (value, sorts): (Value, u8), is_natural: bool) -> Wide {
        if let Some(wide) = self.known_limbs(value) {
            return wide;
        }
        let zero = self.function.integer(0);
        if sorts & seen::OBJECT == 0 || self.function[value].ty.is(Type::FIXNUM) {
            self.require_type(value, Type::FIXNUM);
            let is_natural = is_natural && self.function.bits(value).is_none();
            if is_natural {
                self.require(Test::Less, &[value, zero], false);
            }
            let limb = self.untag(value);
            return self.wide(vec![limb], FIXNUM_WIDTH, is_natural);
        }
        let of = if sorts & seen::TWO_LIMBS == 0 { 1 } else { 2 };
        self.require(Test::Fits { limbs: of, is_natural }, &[value], true);
        let limb = |index| self.emit(Op::Limb { index, of, is_natural }, &[value], Type::INTEGER);
        let words = (0..=of).map(limb).collect();
        self.wide(words, 64 * u32::from(of), is_natural)
    }

    fn box_integer(&mut self, wide: Wide) -> Value {
        let value = match wide.width <= FIXNUM_WIDTH {
            true => self.tag(wide.limbs[0]),
            false => {
                let op = Op::BoxInteger(wide.width as u16);
                self.emit(op, &wide.words(wide.width), Type::EXACT_INTEGER)
            }
        };
        // A constant is shared, also by paths on which these limbs do not exist.
        if !self.function[value].op.floats() {
            self.wides.insert(value, wide);
        }
        value
    }

    /// An element of a vector of 64-bit integers, as a value.
    pub(super) fn box_element(&mut self, kind: Kind, element: Value) -> Value {
        self.function.applied.insert(Pass::Wide);
        let is_signed = element_layout(kind).1;
        let wide = self.wide(vec![element], 64 - u32::from(is_signed), !is_signed);
        self.box_integer(wide)
    }

    /// Requires an integer that fits such a vector, and gives its bits.
    pub(super) fn unbox_element(&mut self, kind: Kind, value: Value) -> Value {
        self.function.applied.insert(Pass::Wide);
        let wide = self.unpack_integer((value, seen::OBJECT), false);
        let low = wide.limbs[0];
        let fill =
            if element_layout(kind).1 { self.sign_mask(low) } else { self.function.integer(0) };
        for &higher in &wide.words(wide.width)[1..] {
            self.require(Test::Same, &[higher, fill], true);
        }
        low
    }
}
