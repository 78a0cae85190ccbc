//! The fast paths that make, read and write objects.

use std::hash::BuildHasher;

use kont_abi::object::Kind;
use kont_abi::op::Op as Primitive;
use kont_abi::profile::seen;
use kont_abi::word::{self, Word};
use rustc_hash::FxBuildHasher;

use super::Builder;
use super::primitives::Sorts;
use crate::Pass;
use crate::ir::{Field, Inst, IntOp, Op, Shape, Test, Type, Value, element_layout};

fn holds_floats(kind: Kind) -> bool {
    matches!(kind, Kind::F32Vector | Kind::F64Vector)
}

pub(super) fn may_hold_bignums(kind: Kind) -> bool {
    matches!(kind, Kind::U64Vector | Kind::S64Vector)
}

impl Builder<'_, '_> {
    pub(super) fn allocate(&mut self, shape: Shape, fields: &[Value]) -> Value {
        self.emit(Op::Allocate(shape), fields, shape.ty())
    }

    pub(super) fn list(&mut self, items: &[Value]) -> Value {
        let nil = self.function.immediate(word::NIL);
        self.list_onto(items, nil)
    }

    pub(super) fn list_onto(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |rest, &item| self.allocate(Shape::Pair, &[item, rest]))
    }

    /// `car`, `cdr` and their kin.
    pub(super) fn path(&mut self, pair: Value, path: u8) -> Value {
        let stride = self.stride();
        Primitive::steps(path).fold(pair, |pair, index| {
            self.require_type(pair, Type::PAIR);
            let load = Inst::new(Op::Load(Field::Pair(index)), &[pair], Type::ANY);
            self.emit_inst(Inst { stride: stride.filter(|_| index == 1), ..load })
        })
    }

    /// Which of the context's strides the current instruction uses, if it has walked along evenly
    /// spaced pairs. Under `--stress deopt` each one does.
    fn stride(&mut self) -> Option<u8> {
        let (slots, pc) = (&self.frame().code.slots, self.frame().pc);
        // The counts of a call mean something else.
        let is_even = !slots[pc].instr.is_call() && slots[pc].profile.settle_stride();
        // Any index is right. This one mostly differs between instructions, and between clauses.
        let index = FxBuildHasher.hash_one(slots.len()).wrapping_add(pc as u64) as u8;
        (is_even || self.stress.is_some()).then_some(index)
    }

    /// Only a short vector of a constant length is made in line.
    pub(super) fn make_vector(&mut self, length: Value, fill: Value) -> Value {
        match self.constant_field(length).filter(|_| self.function[length].ty == Type::FIXNUM) {
            Some(Field::Object(_, length @ ..=16)) => {
                self.allocate(Shape::Object(Kind::Vector), &vec![fill; length.into()])
            }
            _ => {
                self.expect_misses();
                self.miss();
                fill
            }
        }
    }

    /// Gives the unspecified value.
    pub(super) fn store_field(&mut self, field: Field, object: Value, value: Value) -> Value {
        // A store into an object that is made here may vanish, which a guard would not.
        let is_fresh = matches!(self.function[object].op, Op::Allocate(_));
        let value = if is_fresh { value } else { self.without_box(value) };
        let barrier = self.function[value].ty.may_be(Type::POINTER);
        self.store(Op::Store { field, barrier }, &[object, value]);
        self.function.immediate(word::UNSPECIFIED)
    }

    pub(super) fn length(&mut self, kind: Kind, container: Value) -> Value {
        self.require_type(container, Type::of_kind(kind));
        self.emit(Op::Length(kind), &[container], Type::FIXNUM)
    }

    pub(super) fn require_index(&mut self, index: Value, length: Value) {
        self.require_type(index, Type::FIXNUM);
        self.require(Test::Below, &[index, length], true);
    }

    pub(super) fn check_index(&mut self, kind: Kind, container: Value, index: Value) {
        let length = self.length(kind, container);
        self.require_index(index, length);
    }

    /// The field that a constant index names in a vector, which lets the passes treat a small
    /// vector as they do a record.
    pub(super) fn constant_field(&self, index: Value) -> Option<Field> {
        let index = word::fixnum_value(self.function.bits(index)? as Word).try_into().ok()?;
        Some(Field::Object(Kind::Vector, index))
    }

    pub(super) fn element(&mut self, kind: Kind, args: &[Value], sorts: Sorts) -> Value {
        let is_wide = self.expect_bignums(kind, sorts[2]);
        self.check_index(kind, args[0], args[1]);
        self.load_value(kind, Op::LoadElement(kind), args, is_wide)
    }

    /// Whether elements of these sorts are to be wide integers. If they are bignums and cannot be,
    /// the primitive is there to fall back on.
    pub(super) fn expect_bignums(&mut self, kind: Kind, sorts: u8) -> bool {
        let has_bignums = may_hold_bignums(kind) && sorts & seen::OBJECT != 0;
        if has_bignums && !self.is_on(Pass::Wide) {
            self.expect_misses();
        }
        has_bignums && self.is_on(Pass::Wide)
    }

    /// Emits a load that gives an element of this kind of container, and makes a value of that.
    pub(super) fn load_value(
        &mut self,
        kind: Kind,
        op: Op,
        args: &[Value],
        is_wide: bool,
    ) -> Value {
        let mut load = |ty| self.emit(op, args, ty);
        match kind {
            _ if holds_floats(kind) => {
                let double = load(Type::DOUBLE);
                self.boxed(double)
            }
            _ => {
                let integer = load(Type::INTEGER);
                if is_wide {
                    return self.box_element(kind, integer);
                } else if may_hold_bignums(kind) {
                    let least = if element_layout(kind).1 { word::FIXNUM_MIN } else { 0 };
                    let offset = self.int_by(IntOp::Subtract, integer, least, Type::INTEGER);
                    let size = self.function.integer(word::FIXNUM_MAX - least + 1);
                    self.require(Test::Below, &[offset, size], true);
                }
                self.tag(integer)
            }
        }
    }

    pub(super) fn set_element(&mut self, kind: Kind, args: &[Value], sorts: Sorts) -> Value {
        let (container, index, value) = (args[0], args[1], args[2]);
        self.expect_objects(kind, sorts[1]);
        self.check_index(kind, container, index);
        let element = self.as_element(kind, value, sorts[1]);
        self.store(Op::StoreElement { kind, barrier: false }, &[container, index, element]);
        self.function.immediate(word::UNSPECIFIED)
    }

    /// Falls back on the primitive where objects have been stored that are not taken apart here.
    pub(super) fn expect_objects(&mut self, kind: Kind, sorts: u8) {
        if sorts & seen::OBJECT != 0 && !self.expect_bignums(kind, sorts) {
            self.expect_misses();
        }
    }

    /// Requires a value that fits this kind of container, and gives what is stored for it.
    pub(super) fn as_element(&mut self, kind: Kind, value: Value, sorts: u8) -> Value {
        match (kind, element_layout(kind)) {
            _ if holds_floats(kind) => self.unbox(value, sorts),
            _ if self.expect_bignums(kind, sorts) => self.unbox_element(kind, value),
            (_, (log_bytes, is_signed)) => {
                self.require_type(value, Type::FIXNUM);
                let bits = 8 << log_bytes;
                match (bits, is_signed) {
                    (64, true) => {}
                    (64, false) => self.require_within(value, 0..word::FIXNUM_MAX + 1, true),
                    (_, true) => {
                        self.require_within(value, -1 << (bits - 1)..1 << (bits - 1), true)
                    }
                    (_, false) => self.require_within(value, 0..1 << bits, true),
                }
                self.untag(value)
            }
        }
    }
}
