// The stubs of x86-64. `jit/src/processor/x86_64` says what the registers hold.
//
// A stub that needs a link makes one by pushing rbp below the return address.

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
    jz Lkont_leave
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
    je Lkont_failed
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
    lea r10, [rip + Lkont_interpreted_return]
    cmp [rsp], r10
    je 2f
    jmp r11
2:  pop r10
    call r11
stub kont_interpreted_return
Lkont_interpreted_return:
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
    jne Lkont_copy_back_slowly
// The position is in rdi and rsi, the value in rax, and the frame that throws in rbx.
Lkont_copy_back:
    cmp rdi, {end_of_run}
    je Lkont_copy_back_slowly
    piece_bytes rcx, rdi
    jz 4f
    lea rdx, [rdi + rsi + {first_link}]
    mov r11, [rdx + 8]
    lea r10, [rip + Lkont_interpreted_return]
    cmp r11, r10
    je Lkont_copy_back_slowly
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
    lea r10, [rip + Lkont_underflow]
    mov [r8 + {base}], rbp
    mov [rbp + 8], r10
    jne 2f
    // The frame that throws is this one's callee, so the processor expects a return.
    push r11
    ret
6:  lea r10, [rip + Lkont_underflow]
    mov [r8 + {base}], rbp
    mov [rbp + 8], r10
2:  jmp r11
stub kont_underflow
Lkont_underflow:
    mov r8, [r15 + {run}]
    mov rdi, [r8 + {below_frames}]
    mov rsi, [r8 + {below_offset}]
    xor ebx, ebx
    jmp Lkont_copy_back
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
    jmp Lkont_copy_back
Lkont_copy_back_slowly:
    mov [r8 + {below_frames}], rdi
    mov [r8 + {below_offset}], rsi
    mov rsi, rax
    serve {on_underflow}

stub kont_plain_return
    ret

Lkont_leave:
    .irp register, rax, r15, r14, r13, r12, rbx, rbp, r11
    pop \register
    .endr
    jmp r11

Lkont_failed:
    serve {on_failure}

.p2align 4
stub kont_generic_entries
    .irp count, 0, 1, 2, 3, 4, 5, 6
    .p2align 4
    mov eax, \count
    jmp Lkont_call
    .endr
Lkont_call:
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
    jmp Lkont_call_primitive
    .endr
Lkont_call_primitive:
    mov r10, [r15 + {heap_top}]
    cmp r10, [r15 + {heap_limit}]
    ja Lkont_call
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

// From an entry stub, which has put the clause in the context.
stub kont_direct_call
    save_arguments
    push rbp
    mov rsi, rsp
    mov rdx, [r15 + {value}]
    serve {on_enter}

stub kont_exit
    push rbp
    mov rsi, rsp
    serve {on_exit}

// Called from a return address, which it makes the return address again.
stub kont_invalid
    sub qword ptr [rsp], 5
    push rbp
    mov rsi, rsp
    mov rdx, rax
    serve {on_invalid}

// From a thunk, on the host's stack: the primitive is in rdi, and what it has raised in rdx.
stub kont_raised
    mov rsi, rdi
    mov rcx, rbp
    serve {on_raise}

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
    je Lkont_capture_slowly
    test r9, r9
    jnz 5f
    test rcx, rcx
    jz 4f
1:  cmp byte ptr [r8 + {has_watermarks}], 0
    jne Lkont_capture_slowly
    mov rdx, [rax + {depth}]
    sub rdx, r9
    add rdx, rcx
    cmp rcx, 512
    ja Lkont_capture_slowly
    cmp rdx, [r8 + {max_depth}]
    ja Lkont_capture_slowly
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
    lea rsi, [rip + Lkont_underflow]
    mov [rbp + 8], rsi
4:  ret
5:  piece_bytes rdx, rax
    sub rdx, r9
    add qword ptr [r8 + {trim_credit}], {credit}
    cmp [r8 + {trim_credit}], rdx
    jb 1b
Lkont_capture_slowly:
    returning {on_capture}

// Preserves every register, with 128 bits of each vector, so that a loop's poll costs its hot path nothing.
stub kont_poll
    link
    mov rsp, [r15 + {host_sp}]
    .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, r11
    push \register
    .endr
    sub rsp, 256
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps [rsp + 16 * \n], xmm\n
    .endr
    mov rdi, r15
    mov rsi, rbp
    call {on_poll}
    cmp rax, {failed}
    je Lkont_failed
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps xmm\n, [rsp + 16 * \n]
    .endr
    add rsp, 256
    .irp register, r11, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    pop \register
    .endr
    leave
    ret

.irp name, stub, link, save_arguments, load_registers, piece_bytes, serve, returning
.purgem \name
.endr
