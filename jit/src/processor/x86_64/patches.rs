//! The x86-64 instructions that are written over those that Cranelift emits.

use kont_abi::word;

use super::{CALL, JUMP, Jump};

const INT3: u8 = 0xcc;
const LEAVE: u8 = 0xc9;

/// What Cranelift emits for a tail call or a throw: a call with its distance left open, and padding.
const PLACEHOLDER: [u8; 8] = [CALL, 0, 0, 0, 0, INT3, INT3, INT3];
pub const PADDING: usize = 3;

/// Overwrites the placeholder whose distance field is at `field`. Gives the place of the new field.
pub fn make_jump(code: &mut [u8], field: usize, jump: Jump) -> Option<usize> {
    let (bytes, new_field) = match jump {
        Jump::Throw => ([JUMP, 0, 0, 0, 0, INT3, INT3, INT3], Some(field)),
        Jump::TailCall => ([LEAVE, JUMP, 0, 0, 0, 0, INT3, INT3], Some(field + 1)),
        Jump::TailCallUnknown(entry) => {
            let untag = (word::PROCEDURE as u8).wrapping_neg();
            let entry = i8::try_from(entry).expect("the entries come first") as u8;
            // mov rax, [rdi - tag]; leave; jmp [rax + entry]
            ([0x48, 0x8b, 0x47, untag, LEAVE, 0xff, 0x60, entry], None)
        }
    };
    let call = &mut code[field - 1..][..PLACEHOLDER.len()];
    assert_eq!(call, PLACEHOLDER, "Cranelift has emitted something else");
    call.copy_from_slice(&bytes);
    new_field
}

/// `seto r; test r, r; jne` becomes one no-op and `jo`.
pub fn fuse_overflow_branch(code: &mut [u8]) -> bool {
    let Some((rest, [0x0f, branch @ (0x84 | 0x85), _, _, _, _])) = code.split_last_chunk_mut::<6>()
    else {
        return false;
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
        _ => return false,
    };
    let start = rest.len() - no_op.len();
    rest[start..].copy_from_slice(no_op);
    // `jne` becomes `jo`, and `je` becomes `jno`.
    *branch = if *branch == 0x85 { 0x80 } else { 0x81 };
    true
}
