// The stubs of AArch64. `jit/src/processor/aarch64` says what the registers hold.
//
// A stub that needs a link makes one by pushing x29 and x30. Linux has no red zone here, so a
// signal may overwrite whatever lies below sp: nothing is ever read from there.

.macro push_link
    stp x29, x30, [sp, #-16]!
.endm

.macro link
    push_link
    mov x29, sp
.endm

.macro unlink_and_return
    mov sp, x29
    ldp x29, x30, [sp], #16
    ret
.endm

.macro to_host_stack
    ldr x16, [x21, #{host_sp}]
    mov sp, x16
.endm

.macro constant into, number
    movz \into, #((\number) & 0xffff)
    .irp shift, 16, 32, 48
    .if ((\number) >> \shift) & 0xffff
    movk \into, #(((\number) >> \shift) & 0xffff), lsl #\shift
    .endif
    .endr
.endm

.macro argument_area into
    constant \into, {arguments}
    add \into, x21, \into
.endm

// Leaves the address of the area in x9.
.macro save_arguments
    str x2, [x21, #{closure}]
    argument_area x9
    stp x3, x4, [x9]
    stp x5, x6, [x9, #16]
    str x7, [x9, #32]
.endm

// The value shares x2 with the closure, so `kont_plain_return` loads it.
.macro load_registers
    ldr x9, [x21, #{link}]
    mov sp, x9
    ldp x29, x30, [sp], #16
    ldr x2, [x21, #{closure}]
    argument_area x9
    ldp x3, x4, [x9]
    ldp x5, x6, [x9, #16]
    ldr x7, [x9, #32]
.endm

.macro piece_bytes into, frames
    ldur \into, [\frames, #-{object_tag}]
    lsr \into, \into, #{length_shift}
    sub \into, \into, #{head_bytes}
.endm

// Calls helper(context, x1, x2), and goes where it says.
.macro serve helper
    mov x0, x21
    to_host_stack
    bl \helper
    cbz x0, Lkont_leave
    load_registers
    br x0
.endm

// Calls helper(x0, x1, context, link), and returns its result in x0 unless it has failed.
.macro returning helper
    link
    mov x2, x21
    mov x3, x29
    to_host_stack
    bl \helper
    cmp x0, #{failed}
    b.eq Lkont_failed
    unlink_and_return
.endm

// Makes the link in x29 the base of the run in x8.
.macro set_base
    adr x10, Lkont_underflow
    str x29, [x8, #{base}]
    str x10, [x29, #8]
.endm

.p2align 4
stub kont_enter
    stp x29, x30, [sp, #-96]!
    stp x19, x20, [sp, #16]
    stp x21, x22, [sp, #32]
    stp x23, x24, [sp, #48]
    stp x25, x26, [sp, #64]
    stp x27, x28, [sp, #80]
    mov x21, x0
    mov x9, sp
    str x9, [x21, #{host_sp}]
    load_registers
    // A real call lets the processor predict the return to the interpreter.
    adr x10, Lkont_interpreted_return
    cmp x30, x10
    b.eq 2f
    br x1
2:  blr x1
stub kont_interpreted_return
Lkont_interpreted_return:
    nop
stub kont_watermark
    // The return address is still in x30, and the value is in x2.
    push_link
    mov x1, sp
    serve {on_return}

// The common path of a throw and of `Stack::underflow`: no watermarks, and a compiled frame.
// A throw arrives by a jump, with no return address.
.p2align 4
stub kont_throw
    mov x3, x29
    mov x2, x1
    mov x1, #0
    ldr x8, [x21, #{run}]
    ldr x9, [x8, #{below_frames}]
    ldr x10, [x8, #{below_offset}]
    eor x9, x9, x0
    orr x9, x9, x10
    cbz x9, 1f
    str xzr, [x8, #{intact_to}]
1:  ldrb w9, [x8, #{has_watermarks}]
    cbnz w9, Lkont_copy_back_slowly
// The position is in x0 and x1, the value in x2, and the frame that throws in x3.
Lkont_copy_back:
    cmp x0, #{end_of_run}
    b.eq Lkont_copy_back_slowly
    piece_bytes x4, x0
    cbz x4, 4f
    add x5, x0, x1
    add x5, x5, #{first_link}
    ldp x9, x30, [x5]
    adr x10, Lkont_interpreted_return
    cmp x30, x10
    b.eq Lkont_copy_back_slowly
    ldur x10, [x0, #{origin}]
    sub x9, x9, x10
    mov x10, x9
    cmp x9, x4
    b.ne 1f
    ldur x10, [x0, #{next_offset}]
    ldur x0, [x0, #{next_frames}]
1:  str x0, [x8, #{below_frames}]
    str x10, [x8, #{below_offset}]
    // From here on, x9 has the bytes of the frame with its link.
    sub x9, x9, x1
    ldr x6, [x8, #{base}]
    ldr x10, [x8, #{intact_to}]
    cmp x6, x10
    b.hs 5f
    add sp, x6, #16
    add x29, x6, x9
    set_base
    cmp x3, x6
    b.ne 2f
    // The frame that throws is this one's callee, so the processor expects a return.
    ret
6:  set_base
2:  br x30
stub kont_underflow
Lkont_underflow:
    ldr x8, [x21, #{run}]
    ldr x0, [x8, #{below_frames}]
    ldr x1, [x8, #{below_offset}]
    mov x3, #0
    b Lkont_copy_back
5:  ldr x29, [x8, #{floor}]
    str x29, [x8, #{intact_to}]
    mov sp, x29
    add x5, x5, x9
    subs x9, x9, #16
    b.eq 6b
3:  ldp x10, x11, [x5, #-16]!
    stp x10, x11, [sp, #-16]!
    subs x9, x9, #16
    b.ne 3b
    b 6b
4:  ldur x1, [x0, #{next_offset}]
    ldur x0, [x0, #{next_frames}]
    b Lkont_copy_back
Lkont_copy_back_slowly:
    str x0, [x8, #{below_frames}]
    str x1, [x8, #{below_offset}]
    mov x1, x2
    serve {on_underflow}

stub kont_plain_return
    ldr x2, [x21, #{value}]
    ret

Lkont_leave:
    ldp x19, x20, [sp, #16]
    ldp x21, x22, [sp, #32]
    ldp x23, x24, [sp, #48]
    ldp x25, x26, [sp, #64]
    ldp x27, x28, [sp, #80]
    ldp x29, x30, [sp], #96
    br x30

Lkont_failed:
    serve {on_failure}

.p2align 4
stub kont_generic_entries
    .irp count, 0, 1, 2, 3, 4, 5, 6
    .p2align 4
    mov x8, #\count
    b Lkont_call
    .endr
Lkont_call:
    save_arguments
    push_link
    mov x1, sp
    mov x2, x8
    serve {on_call}

.p2align 4
stub kont_primitive_entries
    .irp count, 0, 1, 2, 3, 4, 5
    .p2align 4
    mov x8, #\count
    b Lkont_call_primitive
    .endr
Lkont_call_primitive:
    ldr x9, [x21, #{heap_top}]
    ldr x10, [x21, #{heap_limit}]
    cmp x9, x10
    b.hi Lkont_call
    save_arguments
    link
    to_host_stack
    mov x3, x2
    mov x2, x8
    mov x1, x9
    ldr x0, [x21, #{runtime}]
    bl {on_primitive_call}
    cbnz x1, 2f
    mov x2, x0
    unlink_and_return
2:  mov x2, x1
    mov x1, x29
    serve {on_raise_in_call}

// From an entry stub, which has put the clause in the context.
stub kont_direct_call
    save_arguments
    push_link
    mov x1, sp
    ldr x2, [x21, #{value}]
    serve {on_enter}

stub kont_exit
    push_link
    mov x1, sp
    serve {on_exit}

// Called from a return address, which it makes the return address again. The value is in x2.
stub kont_invalid
    sub x30, x30, #4
    push_link
    mov x1, sp
    serve {on_invalid}

// From a thunk, on the host's stack: the primitive is in x0, and what it has raised in x1.
stub kont_raised
    mov x2, x1
    mov x1, x0
    mov x3, x29
    serve {on_raise}

// From a sampled thunk, whose arguments come as those of a Scheme call.
stub kont_sampled_primitive
    mov x0, x2
    mov x1, x3
    returning {on_sampled_primitive}

// The common path of `Stack::capture`: a few frames above an earlier capture.
.p2align 4
stub kont_capture
    ldr x8, [x21, #{run}]
    ldr x0, [x8, #{below_frames}]
    ldr x9, [x8, #{below_offset}]
    ldr x4, [x8, #{base}]
    sub x4, x4, x29
    cmp x0, #{end_of_run}
    b.eq Lkont_capture_slowly
    cbnz x9, 5f
    cbz x4, 4f
1:  ldrb w10, [x8, #{has_watermarks}]
    cbnz w10, Lkont_capture_slowly
    ldur x5, [x0, #{depth}]
    sub x5, x5, x9
    add x5, x5, x4
    cmp x4, #512
    b.hi Lkont_capture_slowly
    ldr x10, [x8, #{max_depth}]
    cmp x5, x10
    b.hi Lkont_capture_slowly
    ldr x6, [x21, #{heap_top}]
    constant x10, {empty_header}
    add x10, x10, x4, lsl #{length_shift}
    str x10, [x6]
    add x6, x6, #{object_tag}
    stur x0, [x6, #{next_frames}]
    stur x9, [x6, #{next_offset}]
    stur x5, [x6, #{depth}]
    stur x29, [x6, #{origin}]
    add x7, x6, #{first_link}
    mov x5, x29
    cbz x4, 3f
2:  ldp x10, x11, [x5], #16
    stp x10, x11, [x7], #16
    subs x4, x4, #16
    b.ne 2b
3:  str x7, [x21, #{heap_top}]
    mov x0, x6
    str x0, [x8, #{below_frames}]
    str xzr, [x8, #{below_offset}]
    set_base
4:  ret
5:  piece_bytes x5, x0
    sub x5, x5, x9
    ldr x10, [x8, #{trim_credit}]
    add x10, x10, #{credit}
    str x10, [x8, #{trim_credit}]
    cmp x10, x5
    b.lo 1b
Lkont_capture_slowly:
    returning {on_capture}

// Stores or loads each register that Cranelift may use and that a C function may change.
.macro each_pair operation
    \operation x0, x1, [sp]
    \operation x2, x3, [sp, #16]
    \operation x4, x5, [sp, #32]
    \operation x6, x7, [sp, #48]
    \operation x8, x9, [sp, #64]
    \operation x10, x11, [sp, #80]
    \operation x12, x13, [sp, #96]
    \operation x14, x15, [sp, #112]
.endm

.macro each_vector operation
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    \operation q\n, [sp, #(128 + 16 * \n)]
    .endr
    .irp n, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    \operation q\n, [sp, #(128 + 16 * \n)]
    .endr
.endm

// Preserves every register, with 128 bits of each vector, so that a loop's poll costs its hot
// path nothing.
stub kont_poll
    link
    to_host_stack
    sub sp, sp, #640
    each_pair stp
    each_vector str
    mov x0, x21
    mov x1, x29
    bl {on_poll}
    cmp x0, #{failed}
    b.eq Lkont_failed
    each_pair ldp
    each_vector ldr
    unlink_and_return

.irp name, stub, push_link, link, unlink_and_return, to_host_stack, constant, argument_area
.purgem \name
.endr
.irp name, save_arguments, load_registers, piece_bytes, serve, returning, set_base, each_pair, each_vector
.purgem \name
.endr
