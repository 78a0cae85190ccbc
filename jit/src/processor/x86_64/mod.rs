//! x86-64.
//!
//! Compiled code holds the context in `r15`. A call passes the closure in `rdi` and the first
//! arguments in `rsi`, `rdx`, `rcx`, `r8` and `r9`, and returns its value in `rax`.

mod patches;

use std::mem::offset_of;

use cranelift_codegen::isa::{self, CallConv};
use cranelift_codegen::settings::Configurable;
use kont_abi::context::{ARGUMENTS_OFFSET, Context};

use super::RelocationKind::{self, Address, X86Distance};
use super::{Entries, EntryChecks, Jump, Processor, Routine, Thunk};
use crate::Target;

const CALL: u8 = 0xe8;
const JUMP: u8 = 0xe9;

pub struct X86_64;

/// The field of a call or a jump, whose target lies `distance` bytes from the field's start.
pub fn distance_field(distance: isize) -> Option<[u8; 4]> {
    i32::try_from(distance.checked_sub(4)?).ok().map(i32::to_le_bytes)
}

/// An offset into the context, as a displacement of one byte.
fn field(offset: usize) -> u8 {
    i8::try_from(offset).expect("an early field of the context") as u8
}

impl Processor for X86_64 {
    fn reach(&self) -> usize {
        1 << 31
    }

    fn call(&self, at: usize, to: usize) -> Vec<u8> {
        [&[CALL][..], &X86Distance.encode(at + 1, to).expect("within reach")].concat()
    }

    fn far_jump(&self, to: usize) -> Routine<usize> {
        let mut code = Routine::default();
        // jmp [rip]
        code.bytes.extend([0xff, 0x25, 0, 0, 0, 0]);
        code.relocated(Address, to);
        code
    }

    fn thunk(&self, thunk: Thunk) -> Routine<usize> {
        let mut code = Routine::default();
        // push rbp; mov rbp, rsp; mov rsp, [r15 + host_sp]; mov rdi, [r15 + runtime]
        code.bytes.extend([0x55, 0x48, 0x89, 0xe5]);
        code.bytes.extend([0x49, 0x8b, 0x67, field(offset_of!(Context, switch.host_sp))]);
        code.bytes.extend([0x49, 0x8b, 0x7f, field(offset_of!(Context, switch.runtime))]);
        // lea rsi, [r15 + arguments]; mov edx, count; call function
        code.bytes.extend([0x49, 0x8d, 0xb7]);
        code.bytes.extend((ARGUMENTS_OFFSET as u32).to_le_bytes());
        code.bytes.push(0xba);
        code.bytes.extend((thunk.count as u32).to_le_bytes());
        code.bytes.push(CALL);
        code.relocated(X86Distance, thunk.function);
        // test rdx, rdx; jnz 1f; leave; ret; 1: mov rdi, primitive; jmp raised
        code.bytes.extend([0x48, 0x85, 0xd2, 0x75, 2, 0xc9, 0xc3, 0x48, 0xbf]);
        code.relocated(Address, thunk.primitive);
        code.bytes.push(JUMP);
        code.relocated(X86Distance, thunk.raised);
        code
    }

    fn entry_checks(&self, checks: EntryChecks) -> (Routine<Target>, Entries) {
        let mut code = Routine::default();
        let [on_poll, on_other_count] = [checks.on_poll, checks.on_other_count].map(|target| {
            let start = code.bytes.len();
            code.bytes.push(JUMP);
            code.relocated(X86Distance, target);
            start
        });
        let bytes = &mut code.bytes;
        let jump_back = |bytes: &mut Vec<u8>, opcode: u8, to: usize| {
            bytes.extend([opcode, to.wrapping_sub(bytes.len() + 2) as u8]);
        };
        let counted = bytes.len();
        // cmp qword [r15 + argument_count], count; jne on_other_count
        bytes.extend([0x49, 0x81, 0x7f, field(offset_of!(Context, argument_count))]);
        bytes.extend((checks.count as u32).to_le_bytes());
        jump_back(bytes, 0x75, on_other_count);
        let direct = bytes.len();
        if checks.polls.stack {
            // cmp rsp, [r15 + stack_limit]; jb on_poll
            bytes.extend([0x49, 0x3b, 0x67, field(offset_of!(Context, stack_limit))]);
            jump_back(bytes, 0x72, on_poll);
        }
        if checks.polls.heap {
            // mov rax, [r15 + heap_top]; cmp rax, [r15 + heap_limit]; ja on_poll
            bytes.extend([0x49, 0x8b, 0x47, field(offset_of!(Context, heap_top))]);
            bytes.extend([0x49, 0x3b, 0x47, field(offset_of!(Context, heap_limit))]);
            jump_back(bytes, 0x77, on_poll);
        }
        if let Some(counter) = checks.counter {
            // mov rax, counter; sub qword [rax], 1; js on_poll
            bytes.extend([0x48, 0xb8]);
            bytes.extend(counter.to_le_bytes());
            bytes.extend([0x48, 0x83, 0x28, 1]);
            jump_back(bytes, 0x78, on_poll);
        }
        let body = bytes.len();
        (code, Entries { counted, direct, body })
    }

    /// It takes the arguments of `tail`, but saves no registers, which no caller needs.
    fn convention(&self) -> CallConv {
        CallConv::Winch
    }

    fn jump_padding(&self) -> usize {
        patches::PADDING
    }

    fn make_jump(
        &self,
        code: &mut [u8],
        offset: usize,
        jump: Jump,
    ) -> Option<(usize, RelocationKind)> {
        patches::make_jump(code, offset, jump).map(|field| (field, X86Distance))
    }

    fn fuse_overflow_branch(&self, code: &mut [u8]) -> bool {
        patches::fuse_overflow_branch(code)
    }

    fn configure(&self, flags: &mut isa::Builder, is_host: bool) {
        if !is_host {
            flags.enable("x86-64-v3").expect("a preset of Cranelift");
        }
    }
}
