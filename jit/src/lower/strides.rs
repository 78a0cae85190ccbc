//! The test for the next pair of a list, by a guess at its address. `passes::strides` says why.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use kont_abi::context::Context;

use super::Lowerer;
use crate::ir::{Type, Value};

impl Lowerer<'_> {
    /// Goes to `other` unless the first operand is a pair. If it is, this goes on in a new block, and
    /// gives a register with that pair, which has waited for no load if the guess was right.
    pub(super) fn follow(&mut self, index: u8, args: &[Value], other: clif::Block) -> clif::Value {
        let (next, previous) = (self.get(args[0]), self.get(args[1]));
        let place = offset_of!(Context, strides) + usize::from(index) * size_of::<usize>();
        let stride = self.load_context(place);
        let guess = self.builder.ins().iadd(previous, stride);
        let is_wrong = self.builder.ins().icmp(IntCC::NotEqual, guess, next);
        let [wrong, learn, join] = [(); 3].map(|()| self.new_block());
        self.builder.ins().brif(is_wrong, wrong, &[], join, &[guess.into()]);
        self.aside(wrong, |this| {
            // In this order, Cranelift lays the join out before the other side.
            let is_other = this.has_type(next, Type::PAIR, false);
            this.builder.ins().brif(is_other, other, &[], learn, &[]);
            this.start_block(learn, true);
            // From the guess, so that the pair before needs no register of its own.
            let (error, stride) = (this.builder.ins().isub(next, guess), this.load_context(place));
            let stride = this.builder.ins().iadd(stride, error);
            this.store_context(place, stride);
            this.jump(join, &[next]);
        });
        self.start_block(join, false);
        self.builder.append_block_param(join, types::I64)
    }
}
