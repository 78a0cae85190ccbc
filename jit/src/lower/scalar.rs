//! Arithmetic, tests and guards.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use kont_abi::context::Context;
use kont_abi::object::{KIND_SHIFT, Kind, WORD_BYTES};
use kont_abi::record;
use kont_abi::word::{self, Word};

use super::Lowerer;
use super::homes::flags;
use crate::ir::{Bits, FloatOp, Inst, IntOp, Op, Test, Type, Value};

impl Lowerer<'_> {
    pub(super) fn int(&mut self, op: IntOp, args: &[Value]) -> clif::Value {
        let (a, b) = (self.get(args[0]), self.get(args[1]));
        let ins = self.builder.ins();
        match op {
            IntOp::Add => ins.iadd(a, b),
            IntOp::Subtract => ins.isub(a, b),
            IntOp::Multiply => ins.imul(a, b),
            IntOp::MultiplyHigh => ins.smulhi(a, b),
            IntOp::MultiplyHighUnsigned => ins.umulhi(a, b),
            IntOp::Divide => ins.sdiv(a, b),
            IntOp::Remainder => ins.srem(a, b),
            IntOp::RemainderUnsigned => ins.urem(a, b),
            IntOp::And => ins.band(a, b),
            IntOp::Or => ins.bor(a, b),
            IntOp::Xor => ins.bxor(a, b),
            IntOp::ShiftLeft => ins.ishl(a, b),
            IntOp::ShiftRight => ins.sshr(a, b),
            IntOp::ShiftRightUnsigned => ins.ushr(a, b),
        }
    }

    /// The result, and whether it has overflowed. This and the branch that follows it are marked.
    fn overflowing(&mut self, op: IntOp, args: &[Value]) -> (clif::Value, clif::Value) {
        let (a, b) = (self.get(args[0]), self.get(args[1]));
        self.mark(true);
        match op {
            IntOp::Add => self.builder.ins().sadd_overflow(a, b),
            IntOp::Subtract => self.builder.ins().ssub_overflow(a, b),
            IntOp::Multiply => self.builder.ins().smul_overflow(a, b),
            _ => unreachable!("nothing else is checked"),
        }
    }

    pub(super) fn checked(&mut self, op: IntOp, inst: &Inst) -> clif::Value {
        let (exit, next) = (self.exit(inst.state), self.new_block());
        let (result, overflowed) = self.overflowing(op, &inst.args);
        self.builder.ins().brif(overflowed, exit, &[], next, &[]);
        self.mark(false);
        self.start_block(next, false);
        result
    }

    pub(super) fn rest(&mut self, args: &[Value], divisor: i64) -> clif::Value {
        let (dividend, quotient) = (self.get(args[0]), self.get(args[1]));
        let multiple = self.builder.ins().imul_imm_s(quotient, divisor);
        self.builder.ins().isub(dividend, multiple)
    }

    pub(super) fn count(&mut self, bits: Bits, word: Value) -> clif::Value {
        let word = self.get(word);
        match bits {
            Bits::Ones => self.builder.ins().popcnt(word),
            Bits::LeadingZeros => self.builder.ins().clz(word),
            Bits::TrailingZeros => self.builder.ins().ctz(word),
        }
    }

    pub(super) fn float(&mut self, op: FloatOp, args: &[Value]) -> clif::Value {
        let args = self.get_all(args);
        let (ins, a, b) = (self.builder.ins(), args[0], args[args.len() - 1]);
        match op {
            FloatOp::Add => ins.fadd(a, b),
            FloatOp::Subtract => ins.fsub(a, b),
            FloatOp::Multiply => ins.fmul(a, b),
            FloatOp::Divide => ins.fdiv(a, b),
            FloatOp::Negate => ins.fneg(a),
            FloatOp::Abs => ins.fabs(a),
            FloatOp::Sqrt => ins.sqrt(a),
            FloatOp::Floor => ins.floor(a),
            FloatOp::Ceiling => ins.ceil(a),
            FloatOp::Truncate => ins.trunc(a),
            FloatOp::Round => ins.nearest(a),
        }
    }

    pub(super) fn convert(&mut self, op: Op, value: Value) -> clif::Value {
        let value = self.get(value);
        match op {
            Op::IntToFloat => self.builder.ins().fcvt_from_sint(types::F64, value),
            _ => self.builder.ins().fcvt_to_sint_sat(types::I64, value),
        }
    }

    /// Whether `(word - tag) & mask` compares so with zero.
    fn masked(
        &mut self,
        word: clif::Value,
        tag: Word,
        mask: Word,
        condition: IntCC,
    ) -> clif::Value {
        let low = self.builder.ins().ireduce(types::I32, word);
        let offset = if tag == 0 { low } else { self.builder.ins().iadd_imm_s(low, -(tag as i64)) };
        let bits = self.builder.ins().band_imm_u(offset, mask as i64);
        self.builder.ins().icmp_imm_u(condition, bits, 0)
    }

    fn kind_byte(&mut self, object: clif::Value) -> clif::Value {
        self.builder.ins().uload8(
            types::I32,
            flags(),
            object,
            (KIND_SHIFT / 8) as i32 - word::OBJECT as i32,
        )
    }

    /// A condition that holds where the word has the type, or with `wanted` false, where it has not.
    pub(super) fn has_type(&mut self, word: clif::Value, ty: Type, wanted: bool) -> clif::Value {
        let polar = |condition: IntCC| if wanted { condition } else { condition.complement() };
        let (tag, mask) = match ty {
            Type::FIXNUM => (word::FIXNUM, word::TAG_MASK),
            Type::PAIR => (word::PAIR, word::TAG_MASK),
            Type::VECTOR => (word::VECTOR, word::TAG_MASK),
            Type::PROCEDURE => (word::PROCEDURE, word::TAG_MASK),
            Type::OBJECT => (word::OBJECT, word::TAG_MASK),
            Type::TAGGED_FLONUM => (word::FLONUM, word::FLONUM),
            Type::POINTER => (word::PAIR, 4),
            Type::CHAR => (word::CHAR.into(), 0xff),
            Type::SYMBOL => (word::SYMBOL.into(), 0xff),
            Type::BOOLEAN => (word::BOOLEAN.into(), 0xff),
            Type::OBJECT_OR_FLONUM => {
                let tags = i64::from(word::OBJECT_OR_FLONUM_TAGS);
                let tags = self.builder.ins().iconst(types::I32, tags);
                let shifted = self.builder.ins().ushr(tags, word);
                let bit = self.builder.ins().band_imm_u(shifted, 1);
                return self.builder.ins().icmp_imm_u(polar(IntCC::NotEqual), bit, 0);
            }
            _ => {
                let ((first, count), kind) = (ty.kinds(), self.kind_byte(word));
                if count == 1 {
                    return self.builder.ins().icmp_imm_u(
                        polar(IntCC::Equal),
                        kind,
                        i64::from(first),
                    );
                }
                let offset = self.builder.ins().iadd_imm_s(kind, -i64::from(first));
                return self.builder.ins().icmp_imm_u(
                    polar(IntCC::UnsignedLessThan),
                    offset,
                    i64::from(count),
                );
            }
        };
        self.masked(word, tag, mask, polar(IntCC::Equal))
    }

    /// A condition that holds where the test gives `wanted`.
    fn condition(&mut self, test: Test, args: &[Value], wanted: bool) -> clif::Value {
        let polar = |condition: IntCC| if wanted { condition } else { condition.complement() };
        if let Test::Overflows(op) = test {
            let overflowed = self.overflowing(op, args).1;
            return if wanted {
                overflowed
            } else {
                self.builder.ins().icmp_imm_u(IntCC::Equal, overflowed, 0)
            };
        }
        let operands = self.get_all(&args[..test.operands()]);
        let float = |this: &mut Self, condition: FloatCC| {
            // The complement is true of a NaN, as it must be.
            this.builder.ins().fcmp(
                if wanted { condition } else { condition.complement() },
                operands[0],
                operands[1],
            )
        };
        let (condition, a, b) = match test {
            Test::Is(ty) => return self.has_type(operands[0], ty, wanted),
            Test::Fits { limbs, is_natural } => {
                (IntCC::Equal, self.misfit(operands[0], limbs, is_natural), self.word(0))
            }
            Test::FloatLess => return float(self, FloatCC::LessThan),
            Test::FloatAtMost => return float(self, FloatCC::LessThanOrEqual),
            Test::FloatEqual => return float(self, FloatCC::Equal),
            Test::Narrow => {
                let kind = self.kind_byte(operands[0]);
                return self.builder.ins().icmp_imm_u(
                    polar(IntCC::Equal),
                    kind,
                    Kind::NarrowString as i64,
                );
            }
            Test::Flat => return self.is_flat(operands[0], polar(IntCC::Equal)),
            Test::Disjoint if self.function[args[0]].ty.is_packed() => {
                let common = match args[0] == args[1] {
                    true => operands[0],
                    false => self.builder.ins().band(operands[0], operands[1]),
                };
                let any = self.builder.ins().vany_true(common);
                return if wanted {
                    self.builder.ins().icmp_imm_u(IntCC::Equal, any, 0)
                } else {
                    any
                };
            }
            Test::Same => (IntCC::Equal, operands[0], operands[1]),
            Test::Less => (IntCC::SignedLessThan, operands[0], operands[1]),
            Test::Below => (IntCC::UnsignedLessThan, operands[0], operands[1]),
            Test::Disjoint => {
                (IntCC::Equal, self.builder.ins().band(operands[0], operands[1]), self.word(0))
            }
            Test::Code(code) => (
                IntCC::Equal,
                self.word(code.0 as Word),
                self.first_word(operands[0], word::PROCEDURE),
            ),
            Test::Header => (IntCC::Equal, operands[1], self.first_word(operands[0], word::OBJECT)),
            Test::Subtype => {
                let header = self.first_word(operands[0], word::OBJECT);
                let depth = self.builder.ins().ushr_imm_u(header, i64::from(record::DEPTH_SHIFT));
                (IntCC::NotEqual, depth, self.word(0))
            }
            Test::Descends => (IntCC::Equal, operands[1], self.ancestor(operands[0], args[1])),
            Test::Young => {
                let (context, span) =
                    (self.context(), self.load_context(offset_of!(Context, young_span)));
                (IntCC::UnsignedLessThan, self.builder.ins().isub(operands[0], context), span)
            }
            Test::Countdown => {
                let before = self.load_context(offset_of!(Context, countdown));
                let after = self.builder.ins().iadd_imm_s(before, -1);
                self.store_context(offset_of!(Context, countdown), after);
                (IntCC::NotEqual, after, self.word(0))
            }
            Test::Overflows(_) => unreachable!("handled above"),
            Test::Follows(_) => unreachable!("branches and guards lower it with `follow`"),
        };
        self.builder.ins().icmp(polar(condition), a, b)
    }

    /// What the display of the record `object` has at the depth of the header `wanted`.
    fn ancestor(&mut self, object: clif::Value, wanted: Value) -> clif::Value {
        let header = self.first_word(object, word::OBJECT);
        let row = self.builder.ins().ushr_imm_u(header, i64::from(record::ROW_SHIFT));
        let mut index = self.builder.ins().band_imm_u(row, record::ROWS as i64 - 1);
        let known_depth = self.function.bits(wanted).map(|bits| record::depth(bits as Word));
        if known_depth.is_none() {
            let wanted = self.get(wanted);
            let depth = self.builder.ins().ushr_imm_u(wanted, i64::from(record::DEPTH_SHIFT));
            index = self.builder.ins().iadd(index, depth);
        }
        let displays = self.load_context(offset_of!(Context, displays));
        let bytes = self.builder.ins().ishl_imm_u(index, i64::from(WORD_BYTES.ilog2()));
        let address = self.builder.ins().iadd(displays, bytes);
        let offset = (known_depth.unwrap_or(0) * WORD_BYTES) as i32;
        let entry = self.builder.ins().load(types::I64, flags(), address, offset);
        let others = self.word(!record::SERIAL_MASK);
        let mask = self.builder.ins().bor(header, others);
        self.builder.ins().band(entry, mask)
    }

    pub(super) fn first_word(&mut self, object: clif::Value, tag: Word) -> clif::Value {
        self.builder.ins().load(types::I64, flags(), object, -(tag as i32))
    }

    /// Goes to `taken` where the test gives `wanted`.
    pub(super) fn branch_if(
        &mut self,
        test: Test,
        args: &[Value],
        wanted: bool,
        taken: clif::Block,
        other: clif::Block,
    ) {
        let condition = self.condition(test, args, wanted);
        self.builder.ins().brif(condition, taken, &[], other, &[]);
        self.mark(false);
    }

    pub(super) fn guard(&mut self, test: Test, wanted: bool, inst: &Inst) -> Option<clif::Value> {
        let exit = self.exit(inst.state);
        if let (Test::Follows(stride), true) = (test, wanted) {
            self.homes.of(inst.args[0]).register = Some(self.follow(stride, &inst.args, exit));
            return None;
        }
        let next = self.new_block();
        self.branch_if(test, &inst.args, !wanted, exit, next);
        self.start_block(next, false);
        None
    }

    pub(super) fn select(&mut self, test: Test, args: &[Value]) -> clif::Value {
        let arms = self.get_all(&args[test.operands()..]);
        let condition = self.condition(test, args, true);
        if self.function[args[test.operands()]].ty.is_packed() {
            return self.blend(condition, &arms);
        }
        self.builder.ins().select(condition, arms[0], arms[1])
    }

    pub(super) fn unbox(&mut self, inst: &Inst, boxed: bool) -> clif::Value {
        let exit = inst.state.map(|_| self.exit(inst.state));
        let word = self.get(inst.args[0]);
        self.unbox_word(word, exit, boxed)
    }

    pub(super) fn unbox_word(
        &mut self,
        word: clif::Value,
        exit: Option<clif::Block>,
        boxed: bool,
    ) -> clif::Value {
        let mut join = None;
        if boxed || exit.is_some() {
            let (other, tagged) =
                (exit.filter(|_| !boxed).unwrap_or_else(|| self.new_block()), self.new_block());
            let is_other = self.has_type(word, Type::TAGGED_FLONUM, false);
            self.builder.ins().brif(is_other, other, &[], tagged, &[]);
            if boxed {
                let done = *join.insert(self.new_block());
                self.aside(other, |this| this.open_box(word, exit, done));
            }
            self.start_block(tagged, false);
        }
        let rotated = self.builder.ins().iadd_imm_s(word, word::FLONUM_BIAS.wrapping_neg() as i64);
        let bits = self.builder.ins().rotr_imm_u(rotated, i64::from(word::FLONUM_ROTATION));
        let double = self.builder.ins().bitcast(types::F64, MemFlagsData::new(), bits);
        join.map_or(double, |join| self.rejoin(join, double, types::F64))
    }

    /// The word of a double, which is a flonum unless the double needs a box.
    pub(super) fn self_tagged(&mut self, double: clif::Value) -> clif::Value {
        let bits = self.builder.ins().bitcast(types::I64, MemFlagsData::new(), double);
        let rotated = self.builder.ins().rotl_imm_u(bits, i64::from(word::FLONUM_ROTATION));
        self.builder.ins().iadd_imm_s(rotated, word::FLONUM_BIAS as i64)
    }

    pub(super) fn tag(&mut self, inst: &Inst) -> clif::Value {
        let (exit, double) = (self.exit(inst.state), self.get(inst.args[0]));
        self.tag_or_exit(double, exit)
    }

    pub(super) fn tag_or_exit(&mut self, double: clif::Value, exit: clif::Block) -> clif::Value {
        let (word, next) = (self.self_tagged(double), self.new_block());
        let needs_box = self.has_type(word, Type::TAGGED_FLONUM, false);
        self.builder.ins().brif(needs_box, exit, &[], next, &[]);
        self.start_block(next, false);
        word
    }

    fn open_box(&mut self, word: clif::Value, exit: Option<clif::Block>, done: clif::Block) {
        for (ty, exit) in
            [Type::OBJECT, Type::of_kind(Kind::Flonum)].into_iter().zip(std::iter::from_fn(|| exit))
        {
            let (is_other, next) = (self.has_type(word, ty, false), self.new_block());
            self.builder.ins().brif(is_other, exit, &[], next, &[]);
            self.start_block(next, true);
        }
        let double = self.builder.ins().load(
            types::F64,
            flags(),
            word,
            WORD_BYTES as i32 - word::OBJECT as i32,
        );
        self.jump(done, &[double]);
    }

    /// Goes on in `join`, to which a cold path also brings a value.
    pub(super) fn rejoin(
        &mut self,
        join: clif::Block,
        value: clif::Value,
        ty: clif::Type,
    ) -> clif::Value {
        self.jump(join, &[value]);
        self.start_block(join, false);
        self.builder.append_block_param(join, ty)
    }
}
