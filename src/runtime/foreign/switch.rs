//! Moving between the stack of Scheme's side and a stack of C's.
//!
//! Invariant: the side that waits has pushed the registers that the C convention preserves, in one
//! order for both sides, and the gate's `other_sp` points at them. So a function of C that returns,
//! and one that makes a callback, both come back to whichever caller has been waiting last.

// On another processor nothing here can be called.
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(unused))]

use std::arch::naked_asm;
use std::mem::offset_of;

use kont_abi::context::Context;

pub const IS_AVAILABLE: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// The two registers in which a function of C may leave its result.
#[repr(C)]
pub struct Returned {
    pub integer: u64,
    pub float: u64,
}

const IS_READY: usize = offset_of!(Context, foreign.is_ready);
const STACK: usize = offset_of!(Context, foreign.stack);
const ENTRY: usize = offset_of!(Context, foreign.entry);
const FUNCTION: usize = offset_of!(Context, foreign.function);
const OTHER_SP: usize = offset_of!(Context, foreign.other_sp);

/// Defines a function by its instructions for each processor.
macro_rules! twins {
    ($(
        $(#[$doc:meta])*
        fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)? {
            x86_64: [$($x86_64:expr),* $(,)?],
            aarch64: [$($aarch64:expr),* $(,)?],
            with: [$($operands:tt)*],
        }
    )*) => {$(
        $(#[$doc])*
        #[cfg(target_arch = "x86_64")]
        #[unsafe(naked)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? {
            naked_asm!($($x86_64,)* $($operands)*)
        }

        $(#[$doc])*
        #[cfg(target_arch = "aarch64")]
        #[unsafe(naked)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? {
            naked_asm!($($aarch64,)* $($operands)*)
        }

        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        pub unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? {
            unreachable!("the runtime has asked whether this is available")
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
macro_rules! registers {
    (push) => {
        "push rbp; mov rbp, rsp; push rbx; push r12; push r13; push r14; push r15"
    };
    (pop) => {
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp"
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! registers {
    (push) => {
        concat!("stp x29, x30, [sp, #-160]!\nmov x29, sp\n", registers!("stp"))
    };
    (pop) => {
        concat!(registers!("ldp"), "ldp x29, x30, [sp], #160")
    };
    ($move:literal) => {
        concat!(
            concat!($move, " x19, x20, [sp, #16]\n", $move, " x21, x22, [sp, #32]\n"),
            concat!($move, " x23, x24, [sp, #48]\n", $move, " x25, x26, [sp, #64]\n"),
            concat!($move, " x27, x28, [sp, #80]\n", $move, " d8, d9, [sp, #96]\n"),
            concat!($move, " d10, d11, [sp, #112]\n", $move, " d12, d13, [sp, #128]\n"),
            concat!($move, " d14, d15, [sp, #144]\n"),
        )
    };
}

twins! {
    /// Calls the gate's entry on the gate's stack, with the argument registers as they are.
    /// Compiled code calls this as if it were the function of C. If the gate is still ready when
    /// C returns, there has been no callback, and C has preserved the caller's registers itself.
    ///
    /// # Safety
    /// The context is in Cranelift's pinned register, and nothing else uses the gate's stack.
    fn call() {
        // A function with `...` reads from `al` how many vector registers may hold arguments.
        x86_64: [
            ".p2align 6",
            registers!(push),
            "mov [r15 + {other_sp}], rsp",
            "mov rsp, [r15 + {stack}]",
            "mov eax, 8",
            "call qword ptr [r15 + {entry}]",
            "movq rdx, xmm0",
            "cmp qword ptr [r15 + {is_ready}], 0",
            "je 2f",
            "leave",
            "ret",
            "2:",
            "mov rsp, [r15 + {other_sp}]",
            registers!(pop),
            "ret",
        ],
        aarch64: [
            registers!(push),
            "mov x9, sp",
            "str x9, [x21, #{other_sp}]",
            "ldr x9, [x21, #{stack}]",
            "mov sp, x9",
            "ldr x16, [x21, #{entry}]",
            "blr x16",
            "fmov x1, d0",
            "ldr x9, [x21, #{is_ready}]",
            "cbz x9, 2f",
            "mov sp, x29",
            "ldp x29, x30, [sp], #160",
            "ret",
            "2:",
            "ldr x9, [x21, #{other_sp}]",
            "mov sp, x9",
            registers!(pop),
            "ret",
        ],
        with: [
            is_ready = const IS_READY, stack = const STACK, entry = const ENTRY,
            other_sp = const OTHER_SP
        ],
    }

    /// Does [`call`] from Rust, where the gate's entry is a trampoline that takes `arguments`.
    ///
    /// # Safety
    /// Nothing else uses the gate's stack, and the arguments are what the gate's function takes.
    fn start(arguments: *const u64, context: *const Context) -> Returned {
        x86_64: ["push r15", "mov r15, rsi", "call {call}", "pop r15", "ret"],
        aarch64: [
            "stp x21, x30, [sp, #-16]!",
            "mov x21, x1",
            "bl {call}",
            "ldp x21, x30, [sp], #16",
            "ret",
        ],
        with: [call = sym call],
    }

    /// What a trampoline calls: it jumps to the gate's function.
    ///
    /// # Safety
    /// The context is in the pinned register, and the arguments are in place.
    fn jump_to_function() {
        x86_64: ["mov eax, 8", "jmp qword ptr [r15 + {function}]"],
        aarch64: ["ldr x16, [x21, #{function}]", "br x16"],
        with: [function = const FUNCTION],
    }

    /// Waits, and lets the other side go on with `word` as its integer result.
    ///
    /// # Safety
    /// The other side is waiting at the gate's `other_sp`, and the gate is not ready.
    fn exchange(context: *const Context, word: u64) -> Returned {
        x86_64: [
            registers!(push),
            "mov rax, [rdi + {other_sp}]",
            "mov [rdi + {other_sp}], rsp",
            "mov rsp, rax",
            "mov rax, rsi",
            registers!(pop),
            "ret",
        ],
        aarch64: [
            registers!(push),
            "ldr x9, [x0, #{other_sp}]",
            "mov x10, sp",
            "str x10, [x0, #{other_sp}]",
            "mov sp, x9",
            "mov x0, x1",
            registers!(pop),
            "ret",
        ],
        with: [other_sp = const OTHER_SP],
    }
}
