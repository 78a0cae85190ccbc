//! The few instructions of AArch64 that are written by hand. Registers are given by their numbers.

pub const FP: u32 = 29;
pub const SP: u32 = 31;

/// How far `b` and `bl` go.
pub const REACH: usize = 1 << 27;

pub const B: u32 = 0x1400_0000;
pub const BL: u32 = 0x9400_0000;
pub const NOP: u32 = 0xd503_201f;
pub const RET: u32 = 0xd65f_03c0;
/// `stp x29, x30, [sp, #-16]!`
pub const PUSH_LINK: u32 = 0xa9bf_7bfd;
/// `ldp x29, x30, [sp], #16`
pub const POP_LINK: u32 = 0xa8c1_7bfd;

/// A condition and its opposite differ in the lowest bit.
#[derive(Clone, Copy)]
pub enum Condition {
    NotEqual = 1,
    Lower = 3,
    Negative = 4,
    Higher = 8,
}

/// Whether the code starts with a `bl`.
pub fn is_call(code: &[u8]) -> bool {
    code.first_chunk().is_some_and(|&bytes| u32::from_le_bytes(bytes) >> 26 == BL >> 26)
}

/// [`B`] or [`BL`], over so many bytes.
pub fn branch(opcode: u32, distance: isize) -> Option<[u8; 4]> {
    let is_near = (-(REACH as isize)..REACH as isize).contains(&distance);
    is_near.then(|| (opcode | (distance >> 2) as u32 & 0x03ff_ffff).to_le_bytes())
}

/// `b.condition`, over a few bytes.
pub fn branch_if(condition: Condition, distance: isize) -> u32 {
    0x5400_0000 | ((distance >> 2) as u32 & 0x7_ffff) << 5 | condition as u32
}

/// Goes so many instructions ahead unless the register is zero.
pub fn cbnz(register: u32, ahead: u32) -> u32 {
    0xb500_0000 | ahead << 5 | register
}

pub fn br(register: u32) -> u32 {
    0xd61f_0000 | register << 5
}

pub fn ldr(to: u32, base: u32, offset: usize) -> u32 {
    assert!(offset.is_multiple_of(8) && offset < 1 << 15);
    0xf940_0000 | (offset as u32 / 8) << 10 | base << 5 | to
}

pub fn str(from: u32, base: u32) -> u32 {
    0xf900_0000 | base << 5 | from
}

/// `subs register, register, #1`
pub fn decrement(register: u32) -> u32 {
    0xf100_0400 | register << 5 | register
}

/// Loads the word that lies so many instructions ahead.
pub fn ldr_ahead(to: u32, ahead: u32) -> u32 {
    0x5800_0000 | ahead << 5 | to
}

/// A move from or to the stack pointer.
pub fn mov_sp(to: u32, from: u32) -> u32 {
    0x9100_0000 | from << 5 | to
}

pub fn add(to: u32, a: u32, b: u32) -> u32 {
    0x8b00_0000 | b << 16 | a << 5 | to
}

pub fn cmp(a: u32, b: u32) -> u32 {
    0xeb00_001f | b << 16 | a << 5
}

/// `cmp sp, register`
pub fn cmp_sp(register: u32) -> u32 {
    0xeb20_63ff | register << 16
}

/// A `movz` for the first 16 bits of the number that are not zero, and a `movk` for any others.
pub fn constant(to: u32, number: usize) -> Vec<u32> {
    let part = |at: u32| (number >> (16 * at)) as u32 & 0xffff;
    let places = (0..4).filter(|&at| part(at) != 0 || number == 0 && at == 0);
    let opcodes = std::iter::once(0xd280_0000).chain(std::iter::repeat(0xf280_0000));
    opcodes.zip(places).map(|(opcode, at)| opcode | at << 21 | part(at) << 5 | to).collect()
}
