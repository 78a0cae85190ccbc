//! The runtime's side of x86-64: the stubs, and the few instructions that are written by hand.
//!
//! Compiled code holds the context in `r15`. A call passes the closure in `rdi` and the first
//! arguments in `rsi`, `rdx`, `rcx`, `r8` and `r9`, and returns its value in `rax`. A stub that
//! needs a link makes one by pushing `rbp` below the return address.

use std::arch::{asm, global_asm};
use std::mem::offset_of;

use kont_abi::context::{ARGUMENTS_OFFSET, Context, ENTRIES};
use kont_abi::object::{Kind, LENGTH_SHIFT, WORD_BYTES};
use kont_abi::word;
use kont_jit::{Checks, Stub};

use crate::vm::continuation::{Frames, Position, TRIM_CREDIT};
use crate::vm::stack::Run;

pub const IS_AVAILABLE: bool = true;
/// The length of a call or a jump with a 32-bit distance.
pub const CALL_BYTES: usize = 5;
/// No [`thunk`] is longer.
pub const THUNK_BYTES: usize = 64;
/// From an object as a value to its payload.
const PAYLOAD: usize = WORD_BYTES - word::OBJECT as usize;

global_asm!(
    r#"
    .macro stub name
        .globl \name
        .hidden \name
        // `perf` takes no name from a hidden symbol that has no type.
        .type \name, @function
    \name:
    .endm

    .macro link
        push rbp
        mov rbp, rsp
    .endm

    .macro save_arguments
        mov [r15 + {closure}], rdi
        mov [r15 + {arguments}], rsi
        mov [r15 + {arguments} + 8], rdx
        mov [r15 + {arguments} + 16], rcx
        mov [r15 + {arguments} + 24], r8
        mov [r15 + {arguments} + 32], r9
    .endm

    .macro load_registers
        mov rsp, [r15 + {link}]
        pop rbp
        mov rax, [r15 + {value}]
        mov rdi, [r15 + {closure}]
        mov rsi, [r15 + {arguments}]
        mov rdx, [r15 + {arguments} + 8]
        mov rcx, [r15 + {arguments} + 16]
        mov r8, [r15 + {arguments} + 24]
        mov r9, [r15 + {arguments} + 32]
    .endm

    // Sets the flags too.
    .macro piece_bytes into, frames
        mov \into, [\frames - {object_tag}]
        shr \into, {length_shift}
        sub \into, {head_bytes}
    .endm

    // Calls helper(context, rsi, rdx), and goes where it says.
    .macro serve helper
        mov rdi, r15
        mov rsp, [r15 + {host_sp}]
        call \helper
        test rax, rax
        jz .Lkont_leave
        mov r11, rax
        load_registers
        jmp r11
    .endm

    // Calls helper(rdi, rsi, context, link), and returns its result unless it has failed.
    .macro returning helper
        link
        mov rdx, r15
        mov rcx, rbp
        mov rsp, [r15 + {host_sp}]
        call \helper
        cmp rax, {failed}
        je .Lkont_failed
        leave
        ret
    .endm

    .p2align 4
    stub kont_enter
        .irp register, rbp, rbx, r12, r13, r14, r15, rax
        push \register
        .endr
        mov r15, rdi
        mov r11, rsi
        mov [r15 + {host_sp}], rsp
        load_registers
        // A real call lets the processor predict the return to the interpreter.
        lea r10, [rip + kont_interpreted_return]
        cmp [rsp], r10
        je 2f
        jmp r11
    2:  pop r10
        call r11
    stub kont_interpreted_return
        nop
    stub kont_watermark
        // The return address is still in its slot.
        sub rsp, 8
        push rbp
        mov rsi, rsp
        mov rdx, rax
        serve {on_return}

    // The common path of a throw and of `Stack::underflow`: no watermarks, and a compiled frame.
    // A throw arrives by a jump, with no return address.
    .p2align 4
    stub kont_throw
        mov rbx, rbp
        mov rax, rsi
        mov r8, [r15 + {run}]
        xor esi, esi
        mov rcx, [r8 + {below_frames}]
        xor rcx, rdi
        or rcx, [r8 + {below_offset}]
        mov rcx, [r8 + {intact_to}]
        cmovnz rcx, rsi
        mov [r8 + {intact_to}], rcx
        cmp byte ptr [r8 + {has_watermarks}], 0
        jne .Lkont_copy_back_slowly
    // The position is in rdi and rsi, the value in rax, and the frame that throws in rbx.
    .Lkont_copy_back:
        cmp rdi, {end_of_run}
        je .Lkont_copy_back_slowly
        piece_bytes rcx, rdi
        jz 4f
        lea rdx, [rdi + rsi + {first_link}]
        mov r11, [rdx + 8]
        lea r10, [rip + kont_interpreted_return]
        cmp r11, r10
        je .Lkont_copy_back_slowly
        mov r9, [rdx]
        sub r9, [rdi + {origin}]
        mov r10, r9
        cmp r9, rcx
        cmove r10, [rdi + {next_offset}]
        cmove rdi, [rdi + {next_frames}]
        mov [r8 + {below_frames}], rdi
        mov [r8 + {below_offset}], r10
        sub r9, rsi
        mov rbp, [r8 + {base}]
        cmp rbp, [r8 + {intact_to}]
        jae 5f
        lea rsp, [rbp + 16]
        cmp rbx, rbp
        lea rbp, [rbp + r9]
        lea r10, [rip + kont_underflow]
        mov [r8 + {base}], rbp
        mov [rbp + 8], r10
        jne 2f
        // The frame that throws is this one's callee, so the processor expects a return.
        push r11
        ret
    6:  lea r10, [rip + kont_underflow]
        mov [r8 + {base}], rbp
        mov [rbp + 8], r10
    2:  jmp r11
    stub kont_underflow
        mov r8, [r15 + {run}]
        mov rdi, [r8 + {below_frames}]
        mov rsi, [r8 + {below_offset}]
        xor ebx, ebx
        jmp .Lkont_copy_back
    5:  mov rbp, [r8 + {floor}]
        mov [r8 + {intact_to}], rbp
        mov rsp, rbp
        sub r9, 16
        jz 6b
    3:  push qword ptr [rdx + r9 + 8]
        push qword ptr [rdx + r9]
        sub r9, 16
        jnz 3b
        jmp 6b
    4:  mov rsi, [rdi + {next_offset}]
        mov rdi, [rdi + {next_frames}]
        jmp .Lkont_copy_back
    .Lkont_copy_back_slowly:
        mov [r8 + {below_frames}], rdi
        mov [r8 + {below_offset}], rsi
        mov rsi, rax
        serve {on_underflow}

    stub kont_plain_return
        ret

    .Lkont_leave:
        .irp register, rax, r15, r14, r13, r12, rbx, rbp, r11
        pop \register
        .endr
        jmp r11

    .Lkont_failed:
        serve {on_failure}

    .p2align 4
    stub kont_generic_entries
        .irp count, 0, 1, 2, 3, 4, 5, 6
        .p2align 4
        mov eax, \count
        jmp .Lkont_call
        .endr
    .Lkont_call:
        save_arguments
        push rbp
        mov rsi, rsp
        mov rdx, rax
        serve {on_call}

    .p2align 4
    stub kont_primitive_entries
        .irp count, 0, 1, 2, 3, 4, 5
        .p2align 4
        mov eax, \count
        jmp .Lkont_call_primitive
        .endr
    .Lkont_call_primitive:
        mov r10, [r15 + {heap_top}]
        cmp r10, [r15 + {heap_limit}]
        ja .Lkont_call
        save_arguments
        link
        mov rsp, [r15 + {host_sp}]
        mov rcx, rdi
        mov rdx, rax
        mov rdi, [r15 + {runtime}]
        lea rsi, [r15 + {arguments}]
        call {on_primitive_call}
        test rdx, rdx
        jnz 2f
        leave
        ret
    2:  mov rsi, rbp
        serve {on_raise_in_call}

    // The clause is in rax.
    stub kont_gate
        save_arguments
        push rbp
        mov rsi, rsp
        mov rdx, rax
        serve {on_enter}

    stub kont_exit
        push rbp
        mov rsi, rsp
        serve {on_exit}

    stub kont_invalid
        push rbp
        mov rsi, rsp
        mov rdx, rax
        serve {on_invalid}

    // From a thunk, on the host's stack: the primitive is in rdi, and what it has raised in rdx.
    stub kont_raised
        mov rsi, rdx
        mov rdx, r15
        mov rcx, rbp
        call {on_raise}
        jmp .Lkont_failed

    stub kont_sampled_primitive
        returning {on_sampled_primitive}

    .p2align 4
    // The common path of `Stack::capture`: a few frames above an earlier capture.
    stub kont_capture
        mov r8, [r15 + {run}]
        mov rax, [r8 + {below_frames}]
        mov r9, [r8 + {below_offset}]
        mov rcx, [r8 + {base}]
        sub rcx, rbp
        cmp rax, {end_of_run}
        je .Lkont_capture_slowly
        test r9, r9
        jnz 5f
        test rcx, rcx
        jz 4f
    1:  cmp byte ptr [r8 + {has_watermarks}], 0
        jne .Lkont_capture_slowly
        mov rdx, [rax + {depth}]
        sub rdx, r9
        add rdx, rcx
        cmp rcx, 512
        ja .Lkont_capture_slowly
        cmp rdx, [r8 + {max_depth}]
        ja .Lkont_capture_slowly
        mov rdi, [r15 + {heap_top}]
        lea rsi, [rdi + rcx + {object_tag} + {first_link}]
        mov [r15 + {heap_top}], rsi
        imul rsi, rcx, 1 << {length_shift}
        add rsi, {empty_header}
        mov [rdi], rsi
        add rdi, {object_tag}
        mov [rdi + {next_frames}], rax
        mov [rdi + {next_offset}], r9
        mov [rdi + {depth}], rdx
        mov [rdi + {origin}], rbp
        // Unrolled, since each branch that is taken pushes one of the program's own out of the
        // processor's history. An empty piece copies two words in vain.
        .irp at, 0, 16, 32, 48, 64, 80, 96, 112
        mov rsi, [rbp + \at]
        mov rdx, [rbp + \at + 8]
        mov [rdi + \at + {first_link}], rsi
        mov [rdi + \at + {first_link} + 8], rdx
        cmp rcx, \at + 16
        jbe 3f
        .endr
    2:  mov rsi, [rbp + rcx - 16]
        mov rdx, [rbp + rcx - 8]
        mov [rdi + rcx + {first_link} - 16], rsi
        mov [rdi + rcx + {first_link} - 8], rdx
        sub rcx, 16
        cmp rcx, 128
        ja 2b
    3:  mov rax, rdi
        mov [r8 + {below_frames}], rax
        mov qword ptr [r8 + {below_offset}], 0
        mov [r8 + {base}], rbp
        lea rsi, [rip + kont_underflow]
        mov [rbp + 8], rsi
    4:  ret
    5:  piece_bytes rdx, rax
        sub rdx, r9
        add qword ptr [r8 + {trim_credit}], {credit}
        cmp [r8 + {trim_credit}], rdx
        jb 1b
    .Lkont_capture_slowly:
        returning {on_capture}

    // Preserves every register, so that a loop's poll costs its hot path nothing.
    stub kont_poll
        link
        mov rsp, [r15 + {host_sp}]
        .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, r11
        push \register
        .endr
        sub rsp, 128
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movsd [rsp + 8 * \n], xmm\n
        .endr
        mov rdi, r15
        mov rsi, rbp
        call {on_poll}
        cmp rax, {failed}
        je .Lkont_failed
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movsd xmm\n, [rsp + 8 * \n]
        .endr
        add rsp, 128
        .irp register, r11, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
        pop \register
        .endr
        leave
        ret

    .irp name, stub, link, save_arguments, load_registers, piece_bytes, serve, returning
    .purgem \name
    .endr
    "#,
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

/// Switches to the Scheme stack and jumps to `target`. Returns when a helper says to leave.
///
/// It goes there and comes back by jumps. So the returns that the processor expects stay those of
/// the Scheme frames, also when compiled code calls an interpreted procedure.
///
/// # Safety
/// `target` expects the stack and the registers that the context describes.
#[inline(always)]
pub(super) unsafe fn enter(context: *const Context, target: usize) {
    // SAFETY: the caller vouches for the target. The stub keeps to the C convention.
    unsafe {
        asm!(
            "lea rax, [rip + 2f]",
            "push rax",
            "jmp {stub}",
            "2:",
            stub = in(reg) enter_stub(),
            in("rdi") context,
            in("rsi") target,
            out("rax") _,
            clobber_abi("C"),
        );
    }
}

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
    /// Where a [`gate`] leads.
    gate_stub = kont_gate;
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

pub fn generic_entries() -> [usize; ENTRIES] {
    std::array::from_fn(|count| first_generic_entry() + 16 * count)
}

pub fn primitive_entry(count: usize) -> usize {
    first_primitive_entry() + 16 * count
}

pub fn stub_address(stub: Stub) -> usize {
    match stub {
        Stub::Exit => exit_stub(),
        Stub::Throw => throw_stub(),
        Stub::Capture => capture_stub(),
        Stub::Poll => poll_stub(),
    }
}

/// Code that jumps to any address, and changes no register that a stub must preserve.
pub fn far_jump(to: usize) -> Vec<u8> {
    // jmp [rip]
    [&[0xff, 0x25, 0, 0, 0, 0][..], &to.to_le_bytes()].concat()
}

/// Code that hands a direct call of `clause` to the runtime.
pub fn gate(clause: usize) -> Vec<u8> {
    // mov rax, clause
    [&[0x48, 0xb8][..], &clause.to_le_bytes(), &far_jump(gate_stub())].concat()
}

/// An offset into the context, as a displacement of one byte.
fn field(offset: usize) -> u8 {
    i8::try_from(offset).expect("an early field of the context") as u8
}

/// Code, placed at `at`, that calls a primitive's `function` on the host's stack, with so many
/// arguments from their area. A stub shared by all primitives would make an indirect call, whose
/// target the processor often mispredicts.
pub fn thunk(at: usize, primitive: usize, function: usize, count: usize) -> Vec<u8> {
    let before = [
        // push rbp; mov rbp, rsp; mov rsp, [r15 + host_sp]; mov rdi, [r15 + runtime]
        &[0x55, 0x48, 0x89, 0xe5][..],
        &[0x49, 0x8b, 0x67, field(offset_of!(Context, switch.host_sp))],
        &[0x49, 0x8b, 0x7f, field(offset_of!(Context, switch.runtime))],
        // lea rsi, [r15 + arguments]; mov edx, count
        &[0x49, 0x8d, 0xb7],
        &(ARGUMENTS_OFFSET as u32).to_le_bytes(),
        &[0xba],
        &(count as u32).to_le_bytes(),
    ]
    .concat();
    // test rdx, rdx; jnz 1f; leave; ret; 1: mov rdi, primitive
    let after = [0x48, 0x85, 0xd2, 0x75, 2, 0xc9, 0xc3, 0x48, 0xbf];
    let (call, raise) = (call(at + before.len(), function), far_jump(raised_stub()));
    let bytes = [&before[..], &call, &after, &primitive.to_le_bytes(), &raise].concat();
    assert!(bytes.len() <= THUNK_BYTES);
    bytes
}

/// The same for the profiler, which must see the call.
pub fn sampled_thunk(primitive: usize, count: usize) -> Vec<u8> {
    // mov rdi, primitive; mov esi, count
    let (count, onwards) = ((count as u32).to_le_bytes(), far_jump(sampled_primitive_stub()));
    [&[0x48, 0xbf][..], &primitive.to_le_bytes(), &[0xbe], &count, &onwards].concat()
}

/// The distance field, at `field`, of a call or jump to `to`.
pub fn distance(field: usize, to: usize) -> [u8; 4] {
    i32::try_from(to.wrapping_sub(field + 4) as isize).expect("within the code space").to_le_bytes()
}

/// A call, placed at `at`.
pub fn call(at: usize, to: usize) -> Vec<u8> {
    [&[0xe8][..], &distance(at + 1, to)].concat()
}

/// The code before a procedure's body, with the offsets of its two entries.
#[derive(Default)]
pub struct Prefix {
    pub bytes: Vec<u8>,
    /// For a call with more arguments than there are registers: it checks their count.
    pub counted_entry: usize,
    pub entry: usize,
}

/// The checks at a procedure's entry. They run before its frame exists, so when one fails the call
/// just goes to `slow` as it is, and the body needs no slow path.
pub fn prefix(slow: Vec<u8>, checks: Checks, count: usize) -> Prefix {
    let mut bytes = slow;
    let jump_back = |bytes: &mut Vec<u8>, opcode: u8, to: usize| {
        bytes.extend([opcode, to.wrapping_sub(bytes.len() + 2) as u8]);
    };
    let generic = bytes.len();
    bytes.extend(far_jump(generic_entries()[ENTRIES - 1]));
    let counted_entry = bytes.len();
    // cmp qword [r15 + argument_count], count; jne generic
    bytes.extend([0x49, 0x81, 0x7f, field(offset_of!(Context, argument_count))]);
    bytes.extend((count as u32).to_le_bytes());
    jump_back(&mut bytes, 0x75, generic);
    let entry = bytes.len();
    if checks.stack {
        // cmp rsp, [r15 + stack_limit]; jb slow
        bytes.extend([0x49, 0x3b, 0x67, field(offset_of!(Context, stack_limit))]);
        jump_back(&mut bytes, 0x72, 0);
    }
    if checks.heap {
        // mov rax, [r15 + heap_top]; cmp rax, [r15 + heap_limit]; ja slow
        bytes.extend([0x49, 0x8b, 0x47, field(offset_of!(Context, heap_top))]);
        bytes.extend([0x49, 0x3b, 0x47, field(offset_of!(Context, heap_limit))]);
        jump_back(&mut bytes, 0x77, 0);
    }
    Prefix { bytes, counted_entry, entry }
}
