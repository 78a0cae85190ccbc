//! Decodes AArch64.

use yaxpeax_arch::{Decoder as _, U8Reader};
use yaxpeax_arm::armv8::a64::{InstDecoder, Instruction, Opcode, Operand, SIMDSizeCode, SizeCode};

use super::{Decoded, Decoder, Effect, LABEL, OPERANDS, Reference, Register};

const BYTES: usize = 4;

#[derive(Default)]
pub struct Arm(InstDecoder);

fn effect(Instruction { opcode, operands }: &Instruction) -> Effect {
    let written = match operands[0] {
        Operand::Register(_, register) | Operand::RegisterOrSP(_, register) => {
            Some(register.into())
        }
        _ => None,
    };
    let Some(register) = written.filter(|_| !matches!(opcode, Opcode::BLR | Opcode::LDP)) else {
        let writes_any = matches!(opcode, Opcode::BL | Opcode::BLR | Opcode::LDP);
        return if writes_any { Effect::WritesAny } else { Effect::None };
    };
    match (opcode, operands[1], operands[2]) {
        (Opcode::STR | Opcode::STUR, ..) => Effect::None,
        (Opcode::MOVZ | Opcode::MOVK, Operand::ImmShift(bits, shift), _) => {
            let mask = if *opcode == Opcode::MOVZ { usize::MAX } else { 0xffff << shift };
            Effect::Sets { register, bits: usize::from(bits) << shift, mask }
        }
        // This is how `mov` is encoded.
        (Opcode::ORR, Operand::Register(_, 31), Operand::RegShift(_, 0, SizeCode::X, from)) => {
            Effect::Copies { to: register, from: from.into() }
        }
        (Opcode::ORR, Operand::Register(_, 31), Operand::Imm64(bits)) => {
            Effect::Sets { register, bits: bits as usize, mask: usize::MAX }
        }
        (Opcode::ORR, Operand::Register(_, 31), Operand::Immediate(bits)) => {
            Effect::Sets { register, bits: bits as usize, mask: usize::MAX }
        }
        _ => Effect::Writes(register),
    }
}

/// What the instruction finds at the offset that it names.
fn reference(Instruction { opcode, operands }: &Instruction) -> Reference {
    match (opcode, operands[0]) {
        (Opcode::ADR, _) => Reference::Table,
        (Opcode::LDR, Operand::SIMDRegister(SIMDSizeCode::Q, _)) => Reference::Constant(16),
        (
            Opcode::LDR,
            Operand::SIMDRegister(SIMDSizeCode::S, _) | Operand::Register(SizeCode::W, _),
        ) => Reference::Constant(4),
        (Opcode::LDR, _) => Reference::Constant(8),
        _ => Reference::Code,
    }
}

impl Decoder for Arm {
    fn context(&self) -> Register {
        21
    }

    fn decode(&mut self, code: &[u8], offset: usize) -> Option<Decoded> {
        let instruction = self.0.decode(&mut U8Reader::new(&code[offset..])).ok()?;
        let mut decoded =
            Decoded { len: BYTES, effect: effect(&instruction), ..Decoded::default() };
        let mut text = instruction.to_string();
        for operand in instruction.operands {
            match operand {
                Operand::PCOffset(distance) => {
                    text = text.replace(&operand.to_string(), LABEL);
                    let kind = reference(&instruction);
                    decoded.reference = Some((offset.wrapping_add_signed(distance as isize), kind));
                    decoded.ends_block = kind == Reference::Code;
                }
                Operand::RegPreIndex(base, displacement, false) => {
                    decoded.memory = Some((base.into(), None, displacement as usize));
                }
                Operand::RegRegOffset(base, index, _, _, 0) => {
                    decoded.memory = Some((base.into(), Some(index.into()), 0));
                }
                _ => {}
            }
        }
        decoded.ends_block |= matches!(instruction.opcode, Opcode::RET | Opcode::BR);
        decoded.text = match text.split_once(' ') {
            Some((mnemonic, operands)) => format!("{mnemonic:0$} {operands}", OPERANDS - 1),
            None => text,
        };
        Some(decoded)
    }
}
