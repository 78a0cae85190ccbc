//! What `kont show` prints of the VM's stages.

use std::fmt::Write;

use kont_abi::instruction::{Instr, Operand};
use kont_abi::word::{self, Word};

use crate::compile::{Compiled, Link};
pub use crate::engine::{ANONYMOUS, TOP_LEVEL};
use crate::runtime::{Global, Runtime, Value, print};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Bytecode,
    Ir,
    Clif,
    Asm,
}

pub(super) fn bytecode(rt: &Runtime, compiled: &Compiled) -> Vec<String> {
    let name_of = |lambda: usize| match &compiled.lambdas[lambda].name {
        Some(name) => name.to_string(),
        None if lambda == 0 => TOP_LEVEL.to_owned(),
        None => ANONYMOUS.to_owned(),
    };
    let mut listings = Vec::new();
    for (index, lambda) in compiled.lambdas.iter().enumerate() {
        for clause in lambda.clauses.iter().filter(|clause| clause.span.is_users()) {
            let mut text = format!("  ; {} registers\n", clause.bytecode.registers);
            for (at, name) in clause.parameters.iter().enumerate() {
                let _ = writeln!(text, "  ; r{} is {name} (0 {at})", at + 1);
            }
            for (at, (name, address)) in lambda.captured.iter().enumerate() {
                let (depth, index) = (address.depth + 1, address.index);
                let _ = writeln!(text, "  ; captured {at} is {name} ({depth} {index})");
            }
            for (pc, (slot, link)) in clause.bytecode.slots.iter().zip(&clause.links).enumerate() {
                let closure = |cell| compiled.closures.iter().find(|&&(at, _)| at == cell);
                let mut fields = Vec::new();
                slot.instr.clone().operands(|operand| {
                    fields.extend(match operand {
                        Operand::Def(reg) | Operand::Use(reg) => Some(format!("{reg:?}")),
                        Operand::Defs(window) | Operand::Uses(window) => {
                            Some(format!("{window:?}"))
                        }
                        Operand::Label(to) => Some(format!("→ {}", to.from(pc))),
                        Operand::Cell(&mut cell) => Some(match (slot.instr, closure(cell)) {
                            (_, Some(&(_, lambda))) => format!("#<procedure {}>", name_of(lambda)),
                            (Instr::Constant { .. }, _) => print::brief(rt, rt.cell(cell)),
                            (Instr::Dynamic { .. } | Instr::SetDynamic { .. }, _) => {
                                cell.0.to_string()
                            }
                            _ => rt.global_name(Global(cell)).to_string(),
                        }),
                        Operand::Bits(&mut bits) => Some(immediate(rt, bits as Word)),
                        Operand::Small(number) => Some(number.to_string()),
                        Operand::Index(number) => Some(number.to_string()),
                        Operand::When(when) => Some(when.to_string()),
                        // The link names these.
                        Operand::Order(_) | Operand::Operation(_) => None,
                    })
                });
                let note = match *link {
                    Link::None => String::new(),
                    Link::Primitive(primitive) => format!("; {}", primitive.name),
                    Link::Lambda(lambda) | Link::Clause { lambda, .. } => {
                        format!("; {}", name_of(lambda))
                    }
                };
                let line =
                    format!("{pc:5}  {:14} {:24} {note}", slot.instr.name(), fields.join(", "));
                let _ = writeln!(text, "{}", line.trim_end());
            }
            listings.push(format!("{}:\n{text}", name_of(index)));
        }
    }
    listings
}

fn immediate(rt: &Runtime, bits: Word) -> String {
    assert!(!word::is_pointer(bits));
    // SAFETY: it points nowhere, and the unit keeps a symbol alive.
    print::brief(rt, unsafe { Value::from_bits(bits) })
}

/// Machine code as instructions. `name_of` names the target of a call that leaves it.
#[cfg(feature = "cli")]
pub(super) fn disassemble(
    code: &[u8],
    start: usize,
    name_of: impl Fn(usize) -> Option<String>,
) -> String {
    use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_space_after_operand_separator(true);
    options.set_branch_leading_zeros(false);
    options.set_show_branch_size(false);
    options.set_first_operand_char_index(8);
    let mut text = String::new();
    for instruction in Decoder::with_ip(64, code, 0, DecoderOptions::NONE) {
        let mut line = String::new();
        let target = instruction.near_branch_target() as usize;
        match name_of(start.wrapping_add(target)).filter(|_| target != 0) {
            Some(name) => {
                formatter.format_mnemonic(&instruction, &mut line);
                line = format!("{line:8}{name}");
            }
            None => formatter.format(&instruction, &mut line),
        }
        let _ = writeln!(text, "{:#7x}  {line}", instruction.ip());
    }
    text
}

/// Only the command line has a disassembler, and only it asks for this stage.
#[cfg(not(feature = "cli"))]
pub(super) fn disassemble(code: &[u8], _: usize, _: impl Fn(usize) -> Option<String>) -> String {
    format!("{code:02x?}\n")
}
