//! AArch64.
//!
//! Compiled code holds the context in `x21`. A call passes the closure in `x2` and the first
//! arguments in `x3` to `x7`, and returns its value in `x2`. Cranelift keeps nothing in `x16` and
//! `x17`, so the code here may use them. Nothing touches `x18`, which macOS reserves.

mod encode;
mod patches;

use std::mem::offset_of;

use cranelift_codegen::isa::{self, CallConv};
use cranelift_codegen::settings::Configurable;
use kont_abi::context::{ARGUMENTS_OFFSET, Context};

pub use encode::{B, BL, branch, is_call};

use super::RelocationKind::{self, Address, ArmCall, ArmJump};
use super::{Entries, EntryChecks, Jump, Processor, Routine, Thunk};
use crate::Target;
use encode::{Condition, FP, SP, add, br, cbnz, cmp, cmp_sp, constant, ldr, ldr_ahead, mov_sp};

const CONTEXT: u32 = 21;

pub struct Aarch64;

fn emit<T>(code: &mut Routine<T>, instructions: &[u32]) {
    code.bytes.extend(instructions.iter().flat_map(|instruction| instruction.to_le_bytes()));
}

impl Processor for Aarch64 {
    fn reach(&self) -> usize {
        encode::REACH
    }

    fn call(&self, at: usize, to: usize) -> Vec<u8> {
        ArmCall.encode(at, to).expect("within reach").to_vec()
    }

    fn far_jump(&self, to: usize) -> Routine<usize> {
        let mut code = Routine::default();
        emit(&mut code, &[ldr_ahead(16, 2), br(16)]);
        code.relocated(Address, to);
        code
    }

    fn thunk(&self, thunk: Thunk) -> Routine<usize> {
        let mut code = Routine::default();
        emit(&mut code, &[encode::PUSH_LINK, mov_sp(FP, SP)]);
        emit(&mut code, &[ldr(16, CONTEXT, offset_of!(Context, switch.host_sp)), mov_sp(SP, 16)]);
        emit(&mut code, &[ldr(0, CONTEXT, offset_of!(Context, switch.runtime))]);
        emit(&mut code, &constant(1, ARGUMENTS_OFFSET));
        emit(&mut code, &[add(1, CONTEXT, 1)]);
        emit(&mut code, &constant(2, thunk.count));
        code.relocated(ArmCall, thunk.function);
        emit(&mut code, &[cbnz(1, 4), mov_sp(SP, FP), encode::POP_LINK, encode::RET]);
        emit(&mut code, &[ldr_ahead(0, 2)]);
        code.relocated(ArmJump, thunk.raised);
        code.relocated(Address, thunk.primitive);
        code
    }

    fn entry_checks(&self, checks: EntryChecks) -> (Routine<Target>, Entries) {
        let mut code = Routine::default();
        let [on_poll, on_other_count] = [checks.on_poll, checks.on_other_count].map(|target| {
            let start = code.bytes.len();
            code.relocated(ArmJump, target);
            start
        });
        let branch_back = |code: &mut Routine<Target>, condition: Condition, to: usize| {
            let distance = to as isize - code.bytes.len() as isize;
            emit(code, &[encode::branch_if(condition, distance)]);
        };
        let counted = code.bytes.len();
        emit(&mut code, &constant(17, checks.count));
        emit(&mut code, &[ldr(16, CONTEXT, offset_of!(Context, argument_count)), cmp(16, 17)]);
        branch_back(&mut code, Condition::NotEqual, on_other_count);
        let direct = code.bytes.len();
        if checks.polls.stack {
            emit(&mut code, &[ldr(16, CONTEXT, offset_of!(Context, stack_limit)), cmp_sp(16)]);
            branch_back(&mut code, Condition::Lower, on_poll);
        }
        if checks.polls.heap {
            emit(&mut code, &[ldr(16, CONTEXT, offset_of!(Context, heap_top))]);
            emit(&mut code, &[ldr(17, CONTEXT, offset_of!(Context, heap_limit)), cmp(16, 17)]);
            branch_back(&mut code, Condition::Higher, on_poll);
        }
        if let Some(counter) = checks.counter {
            emit(&mut code, &constant(16, counter));
            emit(&mut code, &[ldr(17, 16, 0), encode::decrement(17), encode::str(17, 16)]);
            branch_back(&mut code, Condition::Negative, on_poll);
        }
        let body = code.bytes.len();
        (code, Entries { counted, direct, body })
    }

    /// Here every convention saves `x19` to `x28`, if the function needs that many registers. No
    /// caller relies on that, so the stubs and a throw leave them as they are.
    fn convention(&self) -> CallConv {
        CallConv::Tail
    }

    fn jump_padding(&self) -> usize {
        0
    }

    fn make_jump(
        &self,
        code: &mut [u8],
        offset: usize,
        jump: Jump,
    ) -> Option<(usize, RelocationKind)> {
        assert_eq!(jump, Jump::Throw, "Cranelift makes the tail calls");
        patches::make_jump(&mut code[offset..]);
        Some((offset, ArmJump))
    }

    fn fuse_overflow_branch(&self, code: &mut [u8]) -> bool {
        patches::fuse_overflow_branch(code)
    }

    /// Return addresses are read, compared and replaced, so they must not be signed, as they are
    /// by default on macOS.
    fn configure(&self, flags: &mut isa::Builder, _: bool) {
        flags.set("sign_return_address", "false").expect("a setting of Cranelift");
    }
}
