//! The runtime's side of x86-64. The rest of it is `stubs.s`.

use std::arch::asm;

use kont_abi::context::Context;

/// Switches to the Scheme stack and jumps to `target`. Returns when a helper says to leave.
///
/// It goes there and comes back by jumps. So the returns that the processor expects stay those of
/// the Scheme frames, also when compiled code calls an interpreted procedure.
///
/// # Safety
/// `target` expects the stack and the registers that the context describes.
#[inline(always)]
pub unsafe fn enter(context: *const Context, target: usize) {
    // SAFETY: the caller vouches for the target. The stub keeps to the C convention.
    unsafe {
        asm!(
            "lea rax, [rip + 2f]",
            "push rax",
            "jmp {stub}",
            "2:",
            stub = in(reg) super::enter_stub(),
            in("rdi") context,
            in("rsi") target,
            out("rax") _,
            clobber_abi("C"),
        );
    }
}
