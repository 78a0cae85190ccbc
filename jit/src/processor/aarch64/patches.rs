//! The AArch64 instructions that are written over those that Cranelift emits.

use super::encode::{B, BL, NOP};

/// Makes a `b` of the `bl` with which the code starts.
pub fn make_jump(code: &mut [u8]) {
    assert_eq!(code[..4], BL.to_le_bytes(), "Cranelift has emitted something else");
    code[..4].copy_from_slice(&B.to_le_bytes());
}

/// After an `adds`, a `subs` or a `cmp`, `cset r, condition; tst r, #255; b.ne` becomes two no-ops
/// and `b.condition`.
pub fn fuse_overflow_branch(code: &mut [u8]) -> bool {
    let Some((before, end)) = code.as_chunks_mut::<4>().0.split_last_chunk_mut::<3>() else {
        return false;
    };
    let [set, test, branch] = end.map(u32::from_le_bytes);
    let is_pattern = before.iter().any(|&it| u32::from_le_bytes(it) & 0xbf20_0000 == 0xab00_0000)
        && set & 0xffff_0fe0 == 0x9a9f_07e0
        && test == 0x7200_1c1f | (set & 31) << 5
        && branch & 0xff00_001e == 0x5400_0000;
    if is_pattern {
        // `cset` holds the opposite of its condition, and `b.ne` has the bit that reverses one.
        let condition = (set >> 12 & 15) ^ (branch & 1);
        *end = [NOP, NOP, branch & !15 | condition].map(u32::to_le_bytes);
    }
    is_pattern
}
