//! A processor for which there are no stubs: the interpreter runs alone.
//!
//! It only compares return addresses, so any distinct numbers do. Nothing is ever compiled, so the
//! functions that write machine code are never reached.

use kont_abi::context::{Context, ENTRIES};
use kont_jit::{Checks, Stub};

pub const IS_AVAILABLE: bool = false;
pub const CALL_BYTES: usize = 0;
pub const THUNK_BYTES: usize = 0;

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

#[derive(Default)]
pub struct Prefix {
    pub bytes: Vec<u8>,
    pub counted_entry: usize,
    pub entry: usize,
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
    fn thunk(usize, usize, usize, usize) -> Vec<u8>;
    fn sampled_thunk(usize, usize) -> Vec<u8>;
    fn far_jump(usize) -> Vec<u8>;
    fn gate(usize) -> Vec<u8>;
    fn distance(usize, usize) -> [u8; 4];
    fn call(usize, usize) -> Vec<u8>;
    fn prefix(Vec<u8>, Checks, usize) -> Prefix;
}
