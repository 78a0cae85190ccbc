//! A system for which there are no stubs: the interpreter runs alone.
//!
//! It only compares return addresses, so any distinct numbers do. No code space can be made, so
//! the functions that name other stubs are never reached.

use kont_abi::context::{Context, ENTRIES};
use kont_jit::Stub;

pub const HAS_STUBS: bool = false;

pub fn interpreted_return() -> usize {
    1
}

pub fn underflow() -> usize {
    2
}

pub fn watermark() -> usize {
    3
}

pub fn generic_entries() -> [usize; ENTRIES] {
    [0; ENTRIES]
}

pub fn primitive_entry(_: usize) -> usize {
    0
}

macro_rules! without_a_jit {
    ($(fn $name:ident($($parameter:ty),*) -> $result:ty;)*) => {$(
        pub fn $name($(_: $parameter),*) -> $result {
            unreachable!("there is no JIT for this processor")
        }
    )*};
}

without_a_jit! {
    fn enter(*const Context, usize) -> ();
    fn plain_return() -> usize;
    fn invalid_stub() -> usize;
    fn stub_address(Stub) -> usize;
    fn direct_call_stub() -> usize;
    fn raised_stub() -> usize;
    fn sampled_primitive_stub() -> usize;
}
