//! Decodes x86-64, in Intel's syntax.

use iced_x86::{DecoderOptions, Formatter, Instruction, IntelFormatter, Mnemonic, OpKind};

use super::{Decoded, Decoder, Effect, LABEL, OPERANDS, Reference, Register};

pub struct Intel(IntelFormatter);

impl Intel {
    pub fn new() -> Intel {
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_space_after_operand_separator(true);
        options.set_first_operand_char_index(OPERANDS as u32);
        Intel(formatter)
    }
}

/// The 64-bit register of which this is a part.
fn whole(register: iced_x86::Register) -> Option<Register> {
    register.is_gpr().then(|| register.full_register().number())
}

fn effect(instruction: &Instruction) -> Effect {
    use Mnemonic::{Call, Cdq, Cqo, Div, Idiv, Imul, Mov, Mul, Mulx, Xchg};
    let (written, read) = (instruction.op0_register(), instruction.op1_register());
    match instruction.mnemonic() {
        // These may write registers that they do not name first.
        Call | Cdq | Cqo | Div | Idiv | Imul | Mul | Mulx | Xchg => Effect::WritesAny,
        Mov if written.is_gpr64() && read.is_gpr64() => {
            Effect::Copies { to: written.number(), from: read.number() }
        }
        _ => whole(written).map_or(Effect::None, Effect::Writes),
    }
}

impl Decoder for Intel {
    fn context(&self) -> Register {
        15
    }

    fn decode(&mut self, code: &[u8], offset: usize) -> Option<Decoded> {
        let mut decoder =
            iced_x86::Decoder::with_ip(64, &code[offset..], offset as u64, DecoderOptions::NONE);
        let instruction = Some(decoder.decode()).filter(|it| !it.is_invalid())?;
        let (mut text, mut reference) = (String::new(), None);
        let is_branch = instruction.op0_kind() == OpKind::NearBranch64;
        if is_branch {
            self.0.format_mnemonic(&instruction, &mut text);
            text = format!("{text:OPERANDS$}{LABEL}");
            reference = Some((instruction.near_branch_target() as usize, Reference::Code));
        } else {
            self.0.format(&instruction, &mut text);
        }
        if instruction.is_ip_rel_memory_operand() {
            let at = instruction.ip_rel_memory_address() as usize;
            text = text.replace(&format!("[{at:#x}]"), &format!("[{LABEL}]"));
            reference = Some(match instruction.mnemonic() {
                Mnemonic::Lea => (at, Reference::Table),
                _ => (at, Reference::Constant(instruction.memory_size().size())),
            });
        }
        let base = whole(instruction.memory_base());
        let (index, displacement) =
            (whole(instruction.memory_index()), instruction.memory_displacement64());
        Some(Decoded {
            len: instruction.len(),
            text,
            reference,
            ends_block: is_branch
                || matches!(instruction.mnemonic(), Mnemonic::Ret | Mnemonic::Jmp),
            memory: base.map(|base| (base, index, displacement as usize)),
            effect: effect(&instruction),
        })
    }
}
