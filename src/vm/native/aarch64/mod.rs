//! The runtime's side of AArch64. The rest of it is `stubs.s`.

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
    // SAFETY: the caller vouches for the target. The stub keeps to the C convention, but
    // for `v8` to `v15`, which `clobber_abi` gives up whole.
    unsafe {
        asm!(
            "adr x30, 2f",
            "br x16",
            "2:",
            in("x16") super::enter_stub(),
            in("x0") context,
            in("x1") target,
            clobber_abi("C"),
        );
    }
}
