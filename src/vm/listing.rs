//! What `kont show` prints of the VM's stages.

use std::fmt::Write;

use kont_abi::context::CellId;
use kont_abi::instruction::{Instr, Operand};
use kont_abi::word::{self, Word};
use kont_jit::Architecture;
use rustc_hash::FxHashMap;

use super::clause::Place;
#[cfg(feature = "cli")]
pub(super) use super::disassembly::disassemble;
use crate::compile::{self, Compiled, Lambda, LinkTarget};
pub use crate::engine::{ANONYMOUS, TOP_LEVEL};
use crate::runtime::{Global, Runtime, Value, print};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Bytecode,
    Ir,
    Clif,
    /// For this processor, or else the host's.
    Asm(Option<Architecture>),
}

/// A line of source is cut after so many characters.
const SOURCE_WIDTH: usize = 72;

#[derive(Clone)]
pub struct BytecodeText {
    /// The size of the frame, and the names of the parameters and of what is captured.
    pub remarks: Vec<String>,
    /// For each slot: the name of its instruction, its operands, and what it links to.
    pub instructions: Vec<(&'static str, String, Option<String>)>,
}

/// Puts the clauses of one program in words.
pub(super) struct BytecodePrinter<'a> {
    rt: &'a Runtime,
    compiled: &'a Compiled,
    closures: FxHashMap<CellId, usize>,
}

impl<'a> BytecodePrinter<'a> {
    pub fn new(rt: &'a Runtime, compiled: &'a Compiled) -> Self {
        BytecodePrinter { rt, compiled, closures: compiled.closures.iter().copied().collect() }
    }

    /// One for each of the user's clauses.
    pub fn listings(&self) -> Vec<String> {
        let mut listings = Vec::new();
        for (index, lambda) in self.compiled.lambdas.iter().enumerate() {
            for clause in lambda.clauses.iter().filter(|clause| clause.span.is_users()) {
                let BytecodeText { remarks, instructions } = self.text(lambda, clause);
                let mut text = format!("{}:\n", self.name_of(index));
                remarks.iter().for_each(|remark| _ = writeln!(text, "  ; {remark}"));
                for (pc, (name, operands, link)) in instructions.into_iter().enumerate() {
                    let note = link.map(|link| format!("; {link}")).unwrap_or_default();
                    let line = format!("{pc:5}  {name:14} {operands:24} {note}");
                    let _ = writeln!(text, "{}", line.trim_end());
                }
                listings.push(text);
            }
        }
        listings
    }

    /// One for each clause, in the order of the lambdas.
    pub fn texts(&self) -> Vec<BytecodeText> {
        let lambdas = self.compiled.lambdas.iter();
        lambdas.flat_map(|it| it.clauses.iter().map(|clause| self.text(it, clause))).collect()
    }

    fn name_of(&self, lambda: usize) -> String {
        let unnamed = if lambda == 0 { TOP_LEVEL } else { ANONYMOUS };
        self.compiled.lambdas[lambda].name.as_deref().unwrap_or(unnamed).to_owned()
    }

    fn text(&self, lambda: &Lambda, clause: &compile::Clause) -> BytecodeText {
        let mut remarks = vec![format!("{} registers", clause.bytecode.registers)];
        for (at, name) in clause.parameters.iter().enumerate() {
            remarks.push(format!("r{} is {name} (0 {at})", at + 1));
        }
        for (at, (name, address)) in lambda.captured.iter().enumerate() {
            let (depth, index) = (address.depth + 1, address.index);
            remarks.push(format!("captured {at} is {name} ({depth} {index})"));
        }
        let slots = clause.bytecode.slots.iter().zip(&clause.links).enumerate();
        let instructions = slots.map(|(pc, (slot, link))| {
            let link = match *link {
                LinkTarget::None => None,
                LinkTarget::Primitive(primitive) => Some(primitive.name.to_owned()),
                LinkTarget::Lambda(lambda) | LinkTarget::Clause { lambda, .. } => {
                    Some(self.name_of(lambda))
                }
            };
            (slot.instr.name(), self.operands(slot.instr, pc), link)
        });
        BytecodeText { remarks, instructions: instructions.collect() }
    }

    fn operands(&self, instr: Instr, pc: usize) -> String {
        let (rt, mut fields) = (self.rt, Vec::new());
        instr.clone().operands(|operand| {
            fields.extend(match operand {
                Operand::Def(reg) | Operand::Use(reg) => Some(format!("{reg:?}")),
                Operand::Defs(window) | Operand::Uses(window) => Some(format!("{window:?}")),
                Operand::Label(to) => Some(format!("→ {}", to.from(pc))),
                Operand::Cell(&mut cell) => Some(match (instr, self.closures.get(&cell)) {
                    (_, Some(&lambda)) => format!("#<procedure {}>", self.name_of(lambda)),
                    (Instr::Constant { .. }, _) => print::brief(rt, rt.cell(cell)),
                    (Instr::Dynamic { .. } | Instr::SetDynamic { .. }, _) => cell.0.to_string(),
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
        fields.join(", ")
    }
}

fn immediate(rt: &Runtime, bits: Word) -> String {
    assert!(!word::is_pointer(bits));
    // SAFETY: it points nowhere, and the unit keeps a symbol alive.
    print::brief(rt, unsafe { Value::from_bits(bits) })
}

pub struct AsmLine {
    pub offset: usize,
    pub label: Option<String>,
    pub text: String,
    /// What its memory operand is.
    pub comment: Option<String>,
    /// The instruction of the ir that it comes from.
    pub instruction: Option<u32>,
}

/// Only the command line has a disassembler, and only it asks for machine code.
#[cfg(not(feature = "cli"))]
pub(super) fn disassemble(
    _: &Runtime,
    _: &kont_jit::Assembly,
    _: impl Fn(kont_jit::Target) -> String,
) -> Vec<AsmLine> {
    Vec::new()
}

/// Machine code under the lines of source that it comes from. `place_of` gives the innermost place
/// in the user's code of an instruction of the ir.
pub(super) fn asm(lines: &[AsmLine], place_of: impl Fn(u32) -> Option<Place>) -> String {
    let (mut listing, mut shown) = (String::new(), None);
    for AsmLine { offset, label, text, comment, instruction } in lines {
        if let Some(label) = label {
            let _ = writeln!(listing, "{label}:");
            shown = None;
        }
        // Several guards may share an exit, so it belongs to no one line.
        let is_exit = label.as_ref().is_some_and(|label| label.starts_with("exit"));
        let source = instruction.and_then(&place_of).and_then(source_line);
        if source.is_some() && source != shown {
            source.iter().filter(|_| !is_exit).for_each(|line| _ = writeln!(listing, "  ; {line}"));
            shown = source;
        }
        let _ = match comment {
            Some(comment) => writeln!(listing, "{offset:#7x}  {text:40} ; {comment}"),
            None => writeln!(listing, "{offset:#7x}  {text}"),
        };
    }
    listing
}

/// As `main.scm:3  (display x)`.
fn source_line(place: Place) -> Option<String> {
    let span = place.span();
    let source = place.clause().sources.iter().find(|source| source.id == span.source)?;
    let (number, text) = source.line_at(span.start, SOURCE_WIDTH);
    Some(format!("{}:{number}  {text}", source.name))
}
