//! Calls of C, and its memory.
//!
//! To Cranelift, the runtime's stub *is* the function of C: it takes the same registers, preserves
//! the same ones, and only changes the stack in between. It also returns when C makes a callback,
//! so nothing collects during the call, and it needs no site.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, types};
use cranelift_codegen::isa::CallConv;
use kont_abi::context::Context;
use kont_abi::object::{Kind, WORD_BYTES};
use kont_abi::word;

use super::Lowerer;
use super::homes::argument;
use super::memory::{element_type, unaligned};
use crate::ir::{ForeignCall, Rep, Value};
use crate::trampolines::call_address;

impl Lowerer<'_> {
    pub(super) fn gate_is_ready(&mut self) -> clif::Value {
        self.load_context(offset_of!(Context, foreign.is_ready))
    }

    pub(super) fn load_foreign(&mut self, kind: Kind, place: Value) -> clif::Value {
        let place = self.get(place);
        let number = self.builder.ins().load(element_type(kind), unaligned(), place, 0);
        self.widen(kind, number)
    }

    pub(super) fn store_foreign(&mut self, kind: Kind, args: &[Value]) -> Option<clif::Value> {
        let (place, number) = (self.get(args[0]), self.narrow(kind, args[1]));
        self.builder.ins().store(unaligned(), number, place, 0);
        None
    }

    pub(super) fn call_foreign(&mut self, call: ForeignCall, args: &[Value]) -> clif::Value {
        let mut entry = self.get(args[0]);
        let mut arguments: Vec<clif::Value> = (args[1..].iter().enumerate())
            .map(|(at, &value)| self.foreign_argument(value, call.singles >> at & 1 != 0))
            .collect();
        if let Some(trampoline) = call.trampoline {
            for (at, value) in arguments.drain(..).enumerate() {
                self.store_context(argument(at), value);
            }
            self.store_context(offset_of!(Context, foreign.function), entry);
            let context = self.context();
            arguments.push(self.builder.ins().iadd_imm_s(context, argument(0) as i64));
            entry = self.word(trampoline.get() as u64);
        }
        self.store_context(offset_of!(Context, foreign.entry), entry);
        let type_of = |&value: &clif::Value| AbiParam::new(self.builder.func.dfg.value_type(value));
        let signature = clif::Signature {
            params: arguments.iter().map(type_of).collect(),
            returns: vec![AbiParam::new(element_type(call.result))],
            call_conv: CallConv::SystemV,
        };
        let result = call_address(&mut self.builder, signature, call.stub, &arguments);
        self.context = None;
        self.widen(call.result, result)
    }

    /// A tagged operand is a vector, which becomes the address of its elements, or `#f` for null.
    fn foreign_argument(&mut self, value: Value, is_single: bool) -> clif::Value {
        let register = self.get(value);
        match self.function[value].ty.rep() {
            Rep::Float if is_single => self.builder.ins().fdemote(types::F32, register),
            Rep::Float | Rep::Integer => register,
            Rep::Tagged => {
                let (no, null) = (self.word(word::FALSE), self.word(0));
                let is_null = self.builder.ins().icmp(IntCC::Equal, register, no);
                let payload = WORD_BYTES as i64 - word::OBJECT as i64;
                let elements = self.builder.ins().iadd_imm_s(register, payload);
                self.builder.ins().select(is_null, null, elements)
            }
        }
    }
}
