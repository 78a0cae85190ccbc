//! Machine code as text, with labels, and with names for what it calls and for what it reads in the
//! context.
//!
//! Invariant: a name is given only where it is certain. The registers that hold the context are
//! followed only through straight code.

mod aarch64;
mod x86_64;

use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

use kont_abi::context::{ARGUMENTS_OFFSET, CELLS_OFFSET, CellId, Context, NURSERY_OFFSET};
use kont_abi::object::WORD_BYTES;
use kont_jit::{Architecture, Assembly, Target};
use rustc_hash::FxHashMap;

use super::listing::AsmLine;
use crate::runtime::{Global, Runtime};

/// The column at which operands start.
const OPERANDS: usize = 8;
/// Stands in an instruction's text for the label of its [`Reference`].
const LABEL: &str = "@";
/// The size of the relocation that ends each direct call or jump.
const RELOCATION_BYTES: usize = 4;
/// What cannot be decoded is shown as data, so many bytes at a time.
const RAW_BYTES: usize = 4;

/// What a listing must know of a processor.
trait Decoder {
    /// The register that holds the context.
    fn context(&self) -> Register;

    /// `None` if the bytes at this offset are no instruction.
    fn decode(&mut self, code: &[u8], offset: usize) -> Option<Decoded>;
}

/// The number of a general register.
type Register = usize;

#[derive(Default)]
struct Decoded {
    len: usize,
    text: String,
    reference: Option<(usize, Reference)>,
    /// Whether it branches, jumps or returns.
    ends_block: bool,
    /// Its memory operand: a base, a register that is added to that, and a displacement.
    memory: Option<(Register, Option<Register>, usize)>,
    effect: Effect,
}

/// What an instruction finds at another offset in the code.
#[derive(Clone, Copy, PartialEq)]
enum Reference {
    Code,
    /// Of so many bytes.
    Constant(usize),
    /// Distances of four bytes each, from the start of the table to code.
    Table,
}

/// What an instruction does to the general registers.
#[derive(Clone, Copy, Default)]
enum Effect {
    #[default]
    None,
    Writes(Register),
    WritesAny,
    Copies {
        to: Register,
        from: Register,
    },
    /// Sets the bits under the mask, and keeps the others.
    Sets {
        register: Register,
        bits: usize,
        mask: usize,
    },
}

#[derive(Clone, Copy)]
enum Known {
    Context,
    Number(usize),
}

pub(super) fn disassemble(
    rt: &Runtime,
    code: &Assembly,
    name_of: impl Fn(Target) -> String,
) -> Vec<AsmLine> {
    let mut decoder: Box<dyn Decoder> = match code.architecture {
        Architecture::X86_64 => Box::new(x86_64::Intel::new()),
        _ => Box::new(aarch64::Arm::default()),
    };
    let callees: FxHashMap<usize, String> =
        code.callees.iter().map(|&(at, target)| (at + RELOCATION_BYTES, name_of(target))).collect();
    let items = sweep(&mut *decoder, &code.bytes, |end| callees.contains_key(&end));
    let labels = labels(&items, &callees);
    let (context, mut known) = (decoder.context(), FxHashMap::default());
    let line = |(offset, item): (usize, Decoded)| {
        if offset == 0 || labels.contains_key(&offset) {
            known.clear();
        }
        known.insert(context, Known::Context);
        let label = item.reference.and_then(|(to, _)| labels.get(&to));
        // Only a failed check at the entry jumps to what lies before it.
        let name = callees.get(&(offset + item.len)).or(label).map_or("<runtime>", String::as_str);
        let comment = item.memory.and_then(|(base, index, displacement)| {
            match (known.get(&base)?, index.map_or(Some(&Known::Number(0)), |it| known.get(&it))?) {
                (Known::Context, Known::Number(more)) => {
                    context_field(rt, displacement.wrapping_add(*more))
                }
                _ => None,
            }
        });
        follow(item.effect, &mut known);
        let (label, text) = (labels.get(&offset).cloned(), item.text.replace(LABEL, name));
        let at = code.owners.partition_point(|(range, _)| range.end <= offset);
        let owner = code.owners.get(at).filter(|(range, _)| range.contains(&offset));
        AsmLine { offset, label, text, comment, instruction: owner.map(|it| it.1) }
    };
    items.into_iter().map(line).collect()
}

/// The instructions and the data, each with its offset. Data always comes after its first use.
/// `is_relocated` says whether the instruction that ends at an offset leads to other code.
fn sweep(
    decoder: &mut dyn Decoder,
    code: &[u8],
    is_relocated: impl Fn(usize) -> bool,
) -> Vec<(usize, Decoded)> {
    let (mut items, mut offset) = (Vec::new(), 0);
    let (mut data, mut targets) = (BTreeMap::new(), BTreeSet::new());
    let mut table = None;
    while offset < code.len() {
        // A table does not say how long it is. It goes on until other data or a jump's target.
        table = match data.get(&offset) {
            Some(Reference::Table) => Some(offset),
            Some(_) => None,
            None => table.filter(|_| !targets.contains(&offset)),
        };
        let next_data = data.range(offset + 1..).next().map_or(code.len(), |(&at, _)| at);
        let mut item = match (data.get(&offset), table.and_then(|it| entry(code, it, offset))) {
            (Some(&Reference::Constant(size)), _) => constant(&code[offset..], size),
            (_, Some(entry)) => entry,
            // Zeros up to the next data, or up to the end, only align it.
            _ if code[offset..next_data.min(code.len())].iter().all(|&padding| padding == 0) => {
                offset = next_data;
                continue;
            }
            _ => {
                table = None;
                decoder.decode(code, offset).unwrap_or_else(|| constant(&code[offset..], RAW_BYTES))
            }
        };
        item.reference.take_if(|_| is_relocated(offset + item.len));
        match item.reference {
            Some((to, Reference::Code)) => _ = targets.insert(to),
            Some((to, kind)) => _ = data.insert(to, kind),
            None => {}
        }
        offset += item.len;
        items.push((offset - item.len, item));
    }
    items
}

fn constant(bytes: &[u8], size: usize) -> Decoded {
    let digits: String = bytes.iter().take(size).rev().map(|byte| format!("{byte:02x}")).collect();
    Decoded {
        len: size.max(1),
        text: format!("{:OPERANDS$}0x{digits}", "data"),
        ..Decoded::default()
    }
}

/// The entry at `offset` of the jump table that starts at `table`, if it leads into the code.
fn entry(code: &[u8], table: usize, offset: usize) -> Option<Decoded> {
    let distance = i32::from_le_bytes(*code[offset..].first_chunk()?);
    let to = table.checked_add_signed(distance as isize).filter(|&to| to < code.len())?;
    let (text, reference) = (format!("{:OPERANDS$}{LABEL}", "case"), Some((to, Reference::Code)));
    Some(Decoded { len: size_of::<i32>(), text, reference, ..Decoded::default() })
}

/// Code that goes straight to a stub is called after it, as `exit1` or `poll1`.
fn labels(
    items: &[(usize, Decoded)],
    callees: &FxHashMap<usize, String>,
) -> FxHashMap<usize, String> {
    let mut kinds: BTreeMap<usize, &str> = BTreeMap::new();
    for (target, reference) in items.iter().filter_map(|(_, item)| item.reference) {
        let Ok(at) = items.binary_search_by_key(&target, |it| it.0) else { continue };
        kinds.entry(target).or_insert_with(|| {
            let end = items[at..].iter().find(|(_, item)| item.ends_block);
            let callee = end.and_then(|(offset, item)| callees.get(&(offset + item.len)));
            match (reference, callee.map(String::as_str)) {
                (Reference::Constant(_), _) => "constant",
                (Reference::Table, _) => "table",
                (Reference::Code, Some("<exit>")) => "exit",
                (Reference::Code, Some("<poll>")) => "poll",
                (Reference::Code, _) => "L",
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

/// Keeps `known` true after an instruction.
fn follow(effect: Effect, known: &mut FxHashMap<Register, Known>) {
    let (register, content) = match effect {
        Effect::None => return,
        Effect::WritesAny => return known.clear(),
        Effect::Writes(register) => (register, None),
        Effect::Copies { to, from } => (to, known.get(&from).copied()),
        Effect::Sets { register, bits, mask } => match known.get(&register) {
            _ if mask == usize::MAX => (register, Some(Known::Number(bits))),
            Some(Known::Number(old)) => (register, Some(Known::Number(old & !mask | bits))),
            _ => (register, None),
        },
    };
    known.remove(&register);
    known.extend(content.map(|content| (register, content)));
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
