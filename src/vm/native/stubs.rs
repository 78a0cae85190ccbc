//! The stubs: the machine code that moves between the host's stack and the Scheme stack.
//!
//! Cranelift cannot switch stacks, so each processor has them in assembly, under the same names and
//! with the same operands. A label that starts with `L` is one that Mach-O keeps out of its symbols.

use std::arch::global_asm;
use std::mem::offset_of;

use kont_abi::context::{ARGUMENTS_OFFSET, Context, ENTRIES};
use kont_abi::object::{Kind, LENGTH_SHIFT, WORD_BYTES};
use kont_abi::word;
use kont_jit::Stub;

use crate::vm::continuation::{Frames, Position, TRIM_CREDIT};
use crate::vm::stack::Run;

pub const HAS_STUBS: bool = true;
/// From an object as a value to its payload.
const PAYLOAD: usize = WORD_BYTES - word::OBJECT as usize;

cfg_select! {
    target_arch = "x86_64" => {
        pub(super) use super::x86_64::enter;
        macro_rules! stubs { () => { include_str!("x86_64/stubs.s") }; }
    }
    target_arch = "aarch64" => {
        pub(super) use super::aarch64::enter;
        macro_rules! stubs { () => { include_str!("aarch64/stubs.s") }; }
    }
}

cfg_select! {
    target_os = "macos" => { macro_rules! symbols { () => { include_str!("mach-o.s") }; } }
    _ => { macro_rules! symbols { () => { include_str!("elf.s") }; } }
}

global_asm!(
    symbols!(),
    stubs!(),
    link = const offset_of!(Context, switch.link),
    value = const offset_of!(Context, switch.value),
    closure = const offset_of!(Context, switch.closure),
    host_sp = const offset_of!(Context, switch.host_sp),
    arguments = const ARGUMENTS_OFFSET,
    heap_top = const offset_of!(Context, heap_top),
    heap_limit = const offset_of!(Context, heap_limit),
    runtime = const offset_of!(Context, switch.runtime),
    run = const offset_of!(Context, switch.run),
    floor = const offset_of!(Run, floor),
    base = const offset_of!(Run, base),
    intact_to = const offset_of!(Run, intact_to),
    below_frames = const offset_of!(Run, below.frames),
    below_offset = const offset_of!(Run, below.offset),
    max_depth = const offset_of!(Run, max_depth),
    trim_credit = const offset_of!(Run, trim_credit),
    has_watermarks = const offset_of!(Run, has_watermarks),
    credit = const TRIM_CREDIT,
    next_frames = const PAYLOAD + offset_of!(Frames, next.frames),
    next_offset = const PAYLOAD + offset_of!(Frames, next.offset),
    depth = const PAYLOAD + offset_of!(Frames, depth),
    origin = const PAYLOAD + offset_of!(Frames, origin),
    first_link = const PAYLOAD + size_of::<Frames>(),
    head_bytes = const size_of::<Frames>(),
    empty_header = const Kind::Frames.header(size_of::<Frames>()),
    length_shift = const LENGTH_SHIFT,
    object_tag = const word::OBJECT,
    end_of_run = const Position::END.frames,
    failed = const word::FAILED,
    on_call = sym super::on_call,
    on_enter = sym super::on_enter,
    on_return = sym super::on_return,
    on_underflow = sym super::on_underflow,
    on_exit = sym super::on_exit,
    on_invalid = sym super::on_invalid,
    on_failure = sym super::on_failure,
    on_primitive_call = sym super::on_primitive_call,
    on_raise_in_call = sym super::on_raise_in_call,
    on_raise = sym super::on_raise,
    on_sampled_primitive = sym super::on_sampled_primitive,
    on_capture = sym super::on_capture,
    on_poll = sym super::on_poll,
);

macro_rules! addresses {
    ($($(#[$doc:meta])* $name:ident = $symbol:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name() -> usize {
            unsafe extern "C" {
                fn $symbol();
            }
            $symbol as *const () as usize
        }
    )*};
}

addresses! {
    /// The return address of a frame whose caller is interpreted.
    interpreted_return = kont_interpreted_return;
    /// The return address of a frame whose caller is on the heap.
    underflow = kont_underflow;
    /// The return address of a frame whose callers the collector has scanned.
    watermark = kont_watermark;
    /// Returns the context's value to compiled code.
    plain_return = kont_plain_return;
    /// Where a clause's entry stub leads.
    direct_call_stub = kont_direct_call;
    /// What is called at each return address of invalid code.
    invalid_stub = kont_invalid;
    enter_stub = kont_enter;
    first_generic_entry = kont_generic_entries;
    first_primitive_entry = kont_primitive_entries;
    exit_stub = kont_exit;
    throw_stub = kont_throw;
    raised_stub = kont_raised;
    sampled_primitive_stub = kont_sampled_primitive;
    capture_stub = kont_capture;
    poll_stub = kont_poll;
}

/// The stubs align the entry for each count of arguments to this, and none is longer.
const ENTRY_BYTES: usize = 16;

pub fn generic_entries() -> [usize; ENTRIES] {
    std::array::from_fn(|count| first_generic_entry() + ENTRY_BYTES * count)
}

pub fn primitive_entry(count: usize) -> usize {
    first_primitive_entry() + ENTRY_BYTES * count
}

pub fn stub_address(stub: Stub) -> usize {
    match stub {
        Stub::Exit => exit_stub(),
        Stub::Throw => throw_stub(),
        Stub::Capture => capture_stub(),
        Stub::Poll => poll_stub(),
    }
}
