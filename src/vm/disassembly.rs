//! Machine code as text, with labels, and with names for what it calls and for what it reads in the
//! context.
//!
//! Invariant: a name is given only where it is certain. The registers that hold the context are
//! followed only through straight code.

use std::collections::BTreeMap;
use std::mem::offset_of;

use iced_x86::{Decoder, DecoderOptions, Formatter, Instruction, IntelFormatter};
use iced_x86::{Mnemonic, OpKind, Register};
use kont_abi::context::{ARGUMENTS_OFFSET, CELLS_OFFSET, CellId, Context, NURSERY_OFFSET};
use kont_abi::object::WORD_BYTES;
use rustc_hash::FxHashMap;

use super::listing::{AsmLine, Placed};
use crate::runtime::{Global, Runtime};

/// The column at which operands start.
const OPERANDS: usize = 8;

pub(super) fn disassemble(rt: &Runtime, code: &Placed) -> Vec<AsmLine> {
    let (instructions, constants) = decode(&code.bytes);
    let callee = |it: &Instruction| code.callees.get(&(it.next_ip() as usize));
    let labels = labels(&instructions, callee, &constants);
    let (mut formatter, mut lines) = (formatter(), Vec::new());
    let mut holders = Vec::new();
    for instruction in &instructions {
        let (offset, mut text) = (instruction.ip(), String::new());
        if labels.contains_key(&offset) {
            holders.clear();
        }
        let target = branch_target(instruction).map(|target| {
            // Only a failed check at the entry jumps to what lies before it.
            callee(instruction).or(labels.get(&target)).map_or("<runtime>", String::as_str)
        });
        match target {
            Some(target) => {
                formatter.format_mnemonic(instruction, &mut text);
                text = format!("{text:OPERANDS$}{target}");
            }
            None => formatter.format(instruction, &mut text),
        }
        if let Some(constant) = constant_of(instruction) {
            text = text.replace(&format!("[{constant:#x}]"), &format!("[{}]", labels[&constant]));
        }
        let base = instruction.memory_base();
        let is_in_context = (base == Register::R15 || holders.contains(&base))
            && instruction.memory_index() == Register::None;
        let displacement = instruction.memory_displacement64() as usize;
        let comment = is_in_context.then(|| context_field(rt, displacement)).flatten();
        follow_context(instruction, &mut holders);
        let (label, offset) = (labels.get(&offset).cloned(), offset as usize);
        lines.push(AsmLine { offset, label, text, comment, instruction: code.owner_of(offset) });
    }
    for (&offset, &size) in &constants {
        let bytes = code.bytes[offset as usize..].iter().take(size).rev();
        let digits: String = bytes.map(|byte| format!("{byte:02x}")).collect();
        let (label, text) = (labels.get(&offset).cloned(), format!("data    0x{digits}"));
        let offset = offset as usize;
        lines.push(AsmLine { offset, label, text, comment: None, instruction: None });
    }
    lines
}

fn formatter() -> IntelFormatter {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_space_after_operand_separator(true);
    options.set_first_operand_char_index(OPERANDS as u32);
    formatter
}

/// The instructions, and the offset and the size of each constant that follows them.
fn decode(bytes: &[u8]) -> (Vec<Instruction>, BTreeMap<u64, usize>) {
    let (mut instructions, mut constants) = (Vec::new(), BTreeMap::new());
    for instruction in Decoder::with_ip(64, bytes, 0, DecoderOptions::NONE) {
        let end = constants.keys().next().map_or(bytes.len(), |&first| first as usize);
        if bytes[instruction.ip() as usize..end].iter().all(|&padding| padding == 0) {
            break;
        }
        constants
            .extend(constant_of(&instruction).map(|at| (at, instruction.memory_size().size())));
        instructions.push(instruction);
    }
    (instructions, constants)
}

fn constant_of(instruction: &Instruction) -> Option<u64> {
    instruction.is_ip_rel_memory_operand().then(|| instruction.ip_rel_memory_address())
}

fn branch_target(instruction: &Instruction) -> Option<u64> {
    (instruction.op0_kind() == OpKind::NearBranch64).then(|| instruction.near_branch_target())
}

/// Code that goes straight to a stub is called after it, as `exit1` or `poll1`.
fn labels<'a>(
    instructions: &[Instruction],
    callee: impl Fn(&Instruction) -> Option<&'a String>,
    constants: &BTreeMap<u64, usize>,
) -> FxHashMap<u64, String> {
    let mut kinds: BTreeMap<u64, &str> = constants.keys().map(|&at| (at, "constant")).collect();
    let jumps = instructions.iter().filter(|it| callee(it).is_none());
    for target in jumps.filter_map(branch_target) {
        let Ok(at) = instructions.binary_search_by_key(&target, Instruction::ip) else { continue };
        kinds.entry(target).or_insert_with(|| {
            let next = instructions[at..].iter().find(|it| {
                branch_target(it).is_some()
                    || matches!(it.mnemonic(), Mnemonic::Ret | Mnemonic::Jmp)
            });
            match next.and_then(&callee).map(String::as_str) {
                Some("<exit>") => "exit",
                Some("<poll>") => "poll",
                _ => "L",
            }
        });
    }
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let number = |(offset, kind)| {
        let count = counts.entry(kind).and_modify(|count| *count += 1).or_insert(1);
        (offset, format!("{kind}{count}"))
    };
    kinds.into_iter().map(number).collect()
}

/// Keeps `holders` to the registers that have a copy of the context after the instruction.
fn follow_context(instruction: &Instruction, holders: &mut Vec<Register>) {
    use Mnemonic::{Call, Cdq, Cqo, Div, Idiv, Imul, Mov, Mul, Mulx, Xchg};
    let written = instruction.op0_register();
    match instruction.mnemonic() {
        // These may write registers that they do not name first.
        Call | Cdq | Cqo | Div | Idiv | Imul | Mul | Mulx | Xchg => holders.clear(),
        Mov if written.is_gpr64() && instruction.op1_register() == Register::R15 => {
            holders.push(written);
        }
        _ => holders.retain(|&holder| Some(holder) != whole(written)),
    }
}

/// The 64-bit register of which this is a part.
fn whole(register: Register) -> Option<Register> {
    register.is_gpr().then(|| register.full_register())
}

fn context_field(rt: &Runtime, offset: usize) -> Option<String> {
    macro_rules! fields {
        ($($field:ident),*) => { [$((offset_of!(Context, $field), stringify!($field))),*] };
    }
    let fields = fields!(
        heap_top,
        heap_limit,
        stack_limit,
        young_span,
        remembered_top,
        interrupt,
        argument_count,
        call_site,
        countdown,
        displays
    );
    match offset {
        ..CELLS_OFFSET => Some(fields.iter().find(|field| field.0 == offset)?.1.replace('_', " ")),
        CELLS_OFFSET..ARGUMENTS_OFFSET => {
            let cell = CellId(((offset - CELLS_OFFSET) / WORD_BYTES) as u32);
            let name = rt.find_global_name(Global(cell));
            Some(name.map_or(format!("cell {}", cell.0), |name| format!("global {name}")))
        }
        ARGUMENTS_OFFSET..NURSERY_OFFSET => {
            Some(format!("argument {}", (offset - ARGUMENTS_OFFSET) / WORD_BYTES))
        }
        _ => None,
    }
}
