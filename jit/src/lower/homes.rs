//! Where each live value is: in a register of Cranelift's, in its slot, or in both.
//!
//! A value is stored when the first call is about to need that, and loaded when it is next used. So
//! a path without a call leaves the frame alone, unless it joins a common one that has called.

use std::mem::offset_of;

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use kont_abi::context::{ARGUMENTS_OFFSET, Context};
use kont_abi::object::WORD_BYTES;
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::ir::{Op, Type, Value};

/// Nothing that is loaded or stored can trap, and Cranelift may move none of it.
pub fn flags() -> MemFlagsData {
    MemFlagsData::trusted()
}

pub fn argument(index: usize) -> usize {
    ARGUMENTS_OFFSET + index * WORD_BYTES
}

pub const HEAP_TOP: usize = offset_of!(Context, heap_top);

#[derive(Clone, Copy)]
pub struct Home {
    pub register: Option<clif::Value>,
    pub is_in_slot: bool,
}

#[derive(Clone, Default)]
pub struct Homes(pub FxHashMap<Value, Home>);

impl Homes {
    pub fn define(&mut self, value: Value, register: clif::Value) {
        self.0.insert(value, Home { register: Some(register), is_in_slot: false });
    }

    pub fn of(&mut self, value: Value) -> &mut Home {
        self.0.get_mut(&value).expect("a live value has a home")
    }
}

impl Lowerer<'_> {
    pub(super) fn type_of(&self, value: Value) -> clif::Type {
        match self.function[value].ty {
            Type::DOUBLE => types::F64,
            Type::DOUBLES => types::F64X2,
            Type::WORDS => types::I64X2,
            _ => types::I64,
        }
    }

    pub(super) fn word(&mut self, bits: u64) -> clif::Value {
        self.builder.ins().iconst(types::I64, bits as i64)
    }

    /// Cranelift copies the pinned register each time it is asked for, so a copy is reused.
    pub(super) fn context(&mut self) -> clif::Value {
        *self.context.get_or_insert_with(|| self.builder.ins().get_pinned_reg(types::I64))
    }

    pub(super) fn load_context(&mut self, offset: usize) -> clif::Value {
        let context = self.context();
        self.builder.ins().load(types::I64, flags(), context, offset as i32)
    }

    pub(super) fn store_context(&mut self, offset: usize, value: clif::Value) {
        let context = self.context();
        self.builder.ins().store(flags(), value, context, offset as i32);
    }

    /// The value's offset within the slot area.
    pub(super) fn slot(&self, value: Value) -> i32 {
        (self.liveness.slots[&value] * WORD_BYTES) as i32
    }

    /// The value in a register.
    pub(super) fn get(&mut self, value: Value) -> clif::Value {
        let ty = self.type_of(value);
        match self.function[value].op {
            Op::Constant(bits) if ty == types::F64 => {
                self.builder.ins().f64const(f64::from_bits(bits))
            }
            Op::Constant(bits) => self.word(bits),
            Op::Pooled { cell, .. } => self.load_context(cell.offset()),
            _ => self.homes.of(value).register.unwrap_or_else(|| {
                // The address of a slot is never kept: a captured frame comes back elsewhere.
                let (area, offset) = (self.output.slots.expect("a slot"), self.slot(value));
                let register = self.builder.ins().stack_load(types::I64, ty, area, offset);
                self.homes.of(value).register = Some(register);
                register
            }),
        }
    }

    pub(super) fn get_all(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    /// Makes sure that the value is in its slot.
    pub(super) fn spill(&mut self, value: Value) {
        if !self.homes.of(value).is_in_slot {
            let (register, offset) = (self.get(value), self.slot(value));
            self.builder.ins().stack_store(
                types::I64,
                register,
                self.output.slots.expect("a slot"),
                offset,
            );
            self.homes.of(value).is_in_slot = true;
        }
    }
}
