//! The x86-64 instructions that Cranelift cannot be asked for, written over those that it emits.

use kont_abi::word;

/// What Cranelift emits for a tail call or a throw: `call`, with its distance left open, then three `int3`.
const PLACEHOLDER: [u8; 8] = [0xe8, 0, 0, 0, 0, 0xcc, 0xcc, 0xcc];

/// Overwrites the placeholder whose distance field is at `field`.
fn replace_call(code: &mut [u8], field: usize, by: [u8; 8]) {
    let call = &mut code[field - 1..][..by.len()];
    assert_eq!(call, PLACEHOLDER);
    call.copy_from_slice(&by);
}

/// `leave; jmp distance`. Gives the place of the new distance field.
pub fn tail_call(code: &mut [u8], field: usize) -> usize {
    replace_call(code, field, [0xc9, 0xe9, 0, 0, 0, 0, 0xcc, 0xcc]);
    field + 1
}

/// `mov rax, [closure]; leave; jmp [rax + entry]`, with the closure in `rdi`.
pub fn tail_call_unknown(code: &mut [u8], field: usize, entry: usize) {
    let untag = (word::PROCEDURE as u8).wrapping_neg();
    let entry = i8::try_from(entry).expect("the entries come first") as u8;
    replace_call(code, field, [0x48, 0x8b, 0x47, untag, 0xc9, 0xff, 0x60, entry]);
}

/// Makes a jump of a call that never returns, so that the processor does not wait for its return.
pub fn jump(code: &mut [u8], field: usize) {
    replace_call(code, field, [0xe9, 0, 0, 0, 0, 0xcc, 0xcc, 0xcc]);
}

/// Cranelift branches on overflow by `seto r; test r, r; jne`, which is twice the work of the
/// addition itself. Nothing else reads `r`, so where the code ends in those three, the first two
/// become one no-op and the branch tests the flag.
pub fn fuse_overflow_branch(code: &mut [u8]) {
    let Some((rest, [0x0f, branch @ (0x84 | 0x85), _, _, _, _])) = code.split_last_chunk_mut::<6>()
    else {
        return;
    };
    let is_pair = |set: u8, test: u8| set & 0xf8 == 0xc0 && test == set | (set & 7) << 3;
    let no_op: &[u8] = match *rest {
        [.., 0x40, 0x0f, 0x90, set, 0x40, 0x84, test]
        | [.., 0x41, 0x0f, 0x90, set, 0x45, 0x84, test]
            if is_pair(set, test) =>
        {
            &[0x0f, 0x1f, 0x80, 0, 0, 0, 0]
        }
        [.., 0x0f, 0x90, set, 0x84, test] if is_pair(set, test) && set & 7 < 4 => {
            &[0x0f, 0x1f, 0x44, 0, 0]
        }
        _ => return,
    };
    let start = rest.len() - no_op.len();
    rest[start..].copy_from_slice(no_op);
    // `jne` becomes `jo`, and `je` becomes `jno`.
    *branch = if *branch == 0x85 { 0x80 } else { 0x81 };
}
