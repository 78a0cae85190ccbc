//! Flonums in a vector of either layout, elements by their addresses, and pairs of them in lanes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use kont_abi::object::{Kind, format};
use kont_abi::word;

use super::Lowerer;
use super::homes::flags;
use super::memory::{element_type, unaligned};
use crate::ir::{Inst, Type, Value};

impl Lowerer<'_> {
    pub(super) fn is_flat(&mut self, vector: clif::Value, condition: IntCC) -> clif::Value {
        let format = self.builder.ins().uload8(types::I32, flags(), vector, -(word::VECTOR as i32));
        self.builder.ins().icmp_imm_u(condition, format, i64::from(format::FLAT))
    }

    /// Goes on where the vector is plain, and gives the block in which it is flat.
    fn by_layout(&mut self, vector: Value) -> clif::Block {
        let (vector, [flat, plain]) = (self.get(vector), [(); 2].map(|()| self.new_block()));
        let is_flat = self.is_flat(vector, IntCC::Equal);
        self.builder.ins().brif(is_flat, flat, &[], plain, &[]);
        self.start_block(plain, false);
        flat
    }

    pub(super) fn load_flonum(&mut self, inst: &Inst, boxed: bool) -> clif::Value {
        let (exit, join) = (self.exit(inst.state), self.new_block());
        let (address, offset) = self.element(Kind::Vector, &inst.args);
        let flat = self.by_layout(inst.args[0]);
        let word = self.builder.ins().load(types::I64, flags(), address, offset);
        let double = self.unbox_word(word, Some(exit), boxed);
        self.jump(join, &[double]);
        self.start_block(flat, false);
        let double = self.builder.ins().load(types::F64, flags(), address, offset);
        self.rejoin(join, double, types::F64)
    }

    pub(super) fn store_flonum(&mut self, inst: &Inst) -> Option<clif::Value> {
        let (exit, join) = (inst.state.map(|_| self.exit(inst.state)), self.new_block());
        let (slot, double) = (self.element(Kind::Vector, &inst.args), self.get(inst.args[2]));
        let (at_hand, flat) = ((self.context, self.heap), self.by_layout(inst.args[0]));
        let word = match exit {
            Some(exit) => self.tag_or_exit(double, exit),
            None => self.box_double(inst.args[2]),
        };
        self.builder.ins().store(flags(), word, slot.0, slot.1);
        if exit.is_none() {
            self.barrier(slot, word, false);
        }
        self.jump(join, &[]);
        self.start_block(flat, false);
        self.builder.ins().store(flags(), double, slot.0, slot.1);
        self.jump(join, &[]);
        self.start_block(join, false);
        (self.context, self.heap) = at_hand;
        None
    }

    /// Whether an element of this kind lies in memory just as a value of the type does in a register.
    fn is_whole(kind: Kind, ty: Type) -> bool {
        kind == Kind::Vector || ty.is_packed()
    }

    pub(super) fn load_at(
        &mut self,
        kind: Kind,
        (address, offset): (clif::Value, i32),
        value: Value,
    ) -> clif::Value {
        if Self::is_whole(kind, self.function[value].ty) {
            let ty = self.type_of(value);
            return self.builder.ins().load(ty, unaligned(), address, offset);
        }
        let element = self.builder.ins().load(element_type(kind), flags(), address, offset);
        self.widen(kind, element)
    }

    /// Gives what it has stored.
    pub(super) fn store_at(
        &mut self,
        kind: Kind,
        (address, offset): (clif::Value, i32),
        value: Value,
    ) -> clif::Value {
        let is_whole = Self::is_whole(kind, self.function[value].ty);
        let element = if is_whole { self.get(value) } else { self.narrow(kind, value) };
        self.builder.ins().store(unaligned(), element, address, offset);
        element
    }

    pub(super) fn address(&mut self, args: &[Value], displacement: i32) -> (clif::Value, i32) {
        let (base, offset) = (self.get(args[0]), self.get(args[1]));
        (self.builder.ins().iadd(base, offset), displacement)
    }

    pub(super) fn pack(&mut self, value: Value, lanes: &[Value]) -> clif::Value {
        let (ty, first) = (self.type_of(value), self.get(lanes[0]));
        let both = self.builder.ins().splat(ty, first);
        if lanes[0] == lanes[1] {
            return both;
        }
        let second = self.get(lanes[1]);
        self.builder.ins().insertlane(both, second, 1)
    }

    pub(super) fn lane(&mut self, packed: Value, lane: u8) -> clif::Value {
        let packed = self.get(packed);
        self.builder.ins().extractlane(packed, lane)
    }

    /// Takes each lane from the first arm where the mask has ones.
    pub(super) fn blend(&mut self, mask: clif::Value, arms: &[clif::Value]) -> clif::Value {
        let mask = match self.builder.func.dfg.value_type(arms[0]) {
            types::I64X2 => mask,
            ty => self.builder.ins().bitcast(ty, MemFlagsData::new(), mask),
        };
        self.builder.ins().bitselect(mask, arms[0], arms[1])
    }
}
