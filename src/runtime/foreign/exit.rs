//! Keeps a program's output when C ends the process, as libraries do on an error.

use std::ptr;
use std::sync::Once;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Release, SeqCst};

use kont_abi::context::Context;

use super::stack;
use crate::runtime::Runtime;

/// The context of the runtime that has most recently got ready to call C, while it lives.
static CALLER: AtomicPtr<Context> = AtomicPtr::new(ptr::null_mut());

unsafe extern "C" {
    safe fn atexit(hook: extern "C" fn()) -> std::ffi::c_int;
}

pub fn watch(context: &Context) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| _ = atexit(flush));
    CALLER.store(ptr::from_ref(context).cast_mut(), Release);
}

/// Comes before the context is unmapped.
pub fn unwatch(context: *const Context) {
    _ = CALLER.compare_exchange(context.cast_mut(), ptr::null_mut(), SeqCst, SeqCst);
}

extern "C" fn flush() {
    // SAFETY: a context is mapped while it is watched.
    let Some(context) = (unsafe { CALLER.load(SeqCst).as_ref() }) else { return };
    let (top, here) = (context.foreign.stack.load(SeqCst), ptr::from_ref(&context) as usize);
    if top.wrapping_sub(here) < stack::BYTES {
        // SAFETY: this runs on the stack of a call of C, so on the runtime's thread, which has said
        // where the runtime is and has no port borrowed.
        _ = unsafe { &*(context.switch.runtime.get() as *const Runtime) }.flush_all(false);
    }
}
