//! `kont show`.

use std::path::PathBuf;

use clap::ValueEnum;
use kont_jit::Architecture;

use super::engines::AnyEngine;
use super::files::ProgramFile;
use super::ladder::{self, Opened};
use super::options::{Options, fitted};
use super::{Result, print, say, usage};
use crate::ladder::lower::lower;
use crate::ladder::translate::{Translation, church::EnvStyle, stack::Lets};
use crate::machine::{EngineKind, Input, Machine, Settings};
use crate::runtime::port::{Capture, Output, Streams};
use crate::runtime::print;
use crate::syntax::core::{Expr, NodeId, Program};
use crate::syntax::unparse::Unparser;
use crate::syntax::{self, Host, Script};
use crate::vm;

/// Print a stage of a program's translation
#[derive(clap::Args)]
#[command(after_help = "\
ir, clif and asm run the program, without its output, and list what got hot.

Examples:
  kont show core examples/pi.scm
  kont show asm examples/n-body.scm
  kont show asm --target aarch64 examples/n-body.scm
  kont show ir --jit-threshold 0 small.scm
  kont show cps examples/ladder/double.ml")]
#[command(mut_args = fitted("What runs the macros, for core: jit, interp or cek [default: jit]", &[]))]
pub struct Arguments {
    what: Stage,

    #[command(flatten)]
    options: Options,

    /// The program, or - for standard input
    file: PathBuf,

    /// For asm: the processor, as x86-64, aarch64 or a target triple [default: this machine's]
    #[arg(long, value_name = "NAME", value_parser = target)]
    target: Option<Architecture>,

    /// For church: how variables are found [default: none]
    #[arg(long, value_name = "STYLE")]
    env: Option<EnvStyle>,

    #[command(flatten)]
    ladder: ladder::Options,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Stage {
    /// What the expander makes; a local is NAME@DEPTH.INDEX
    Core,
    /// What the interpreter runs
    Bytecode,
    /// The JIT's typed SSA form, after its passes
    Ir,
    /// What Cranelift is given
    Clif,
    /// The machine instructions
    Asm,
    /// j, eopl or ml as j without its sugar: no let, no -, and + and * of two operands
    Desugar,
    /// j, eopl or ml with a CK machine to run it, as one C file
    C,
    /// j, eopl or ml, with indices for names
    Debruijn,
    /// j, eopl or ml in continuation-passing style, as a j program
    Cps,
    /// j, eopl or ml as code for the SECD machine
    Secd,
    /// j, eopl or ml as a stack program
    Stack,
    /// That stack program as bytes
    StackBytes,
    /// The stack program with let compiled to ASSIGN, whose bindings leak
    NaiveStack,
    /// j, eopl or ml as pure λ-calculus, an ml program
    Church,
}

fn target(name: &str) -> std::result::Result<Architecture, &'static str> {
    kont_jit::architecture_named(name).ok_or("kont compiles for x86-64 and aarch64")
}

impl Arguments {
    pub fn execute(self) -> Result {
        self.options.check_outputs(&self.file, None)?;
        let file = ProgramFile::open(&self.file, self.options.timeout)?;
        let opened = self.ladder.open(file.input())?;
        if self.env.is_some() && self.what != Stage::Church {
            return usage("--env applies only to church");
        }
        if self.target.is_some() && self.what != Stage::Asm {
            return usage("--target applies only to asm");
        }
        let translated = |translation: Translation| match &opened {
            Some(it) => {
                print_listings(&[translation.of(&it.program).map_err(|why| it.refusal(why))?])
            }
            None => usage("this translation takes j, eopl or ml; see --lang"),
        };
        let base = self.options.settings(vec![self.file.display().to_string()]);
        let (engine, listing) = match self.what {
            Stage::Core => (base.engine, None),
            Stage::Bytecode => (EngineKind::Interp, Some(vm::Stage::Bytecode)),
            Stage::Ir => (EngineKind::Jit, Some(vm::Stage::Ir)),
            Stage::Clif => (EngineKind::Jit, Some(vm::Stage::Clif)),
            Stage::Asm => (EngineKind::Jit, Some(vm::Stage::Asm(self.target))),
            Stage::Desugar => return translated(Translation::Desugar),
            Stage::C => return translated(Translation::C),
            Stage::Debruijn => return translated(Translation::DeBruijn),
            Stage::Cps => return translated(Translation::Cps),
            Stage::Secd => return translated(Translation::Secd),
            Stage::Stack => return translated(Translation::Stack(Lets::Call)),
            Stage::NaiveStack => return translated(Translation::Stack(Lets::Assign)),
            Stage::StackBytes => return translated(Translation::StackBytes),
            Stage::Church => {
                return translated(Translation::Church(self.env.unwrap_or(EnvStyle::None)));
            }
        };
        if let Some(opened) = &opened {
            opened.engine(Some(AnyEngine::Vm(engine)), AnyEngine::Vm(engine))?;
        }
        let streams = Streams { output: Output::Memory(Capture::default()), ..Streams::default() };
        self.options.with_machine(Settings { engine, listing, ..base }, streams, |machine| {
            let (opened, mut listings) = (opened.as_ref(), Vec::new());
            let result = if let Stage::Core | Stage::Bytecode = self.what {
                machine.evaluate(|it| self.list_unrun(it, opened, file.input(), &mut listings))
            } else {
                let result = match opened {
                    Some(opened) => opened.run_on(machine).map(drop),
                    None => machine.run_program(file.input()).map(drop),
                };
                listings = machine.backend.take_listings();
                if listings.is_empty() && result.is_ok() {
                    say("nothing got hot enough to compile; --jit-threshold 0 compiles everything");
                }
                result
            };
            print_listings(&listings)?;
            Ok(result?)
        })
    }

    /// Lists core or bytecode, which need no profile.
    fn list_unrun(
        &self,
        machine: &mut Machine,
        opened: Option<&Opened>,
        input: Input,
        listings: &mut Vec<String>,
    ) -> syntax::Result<()> {
        let Some(opened) = opened else {
            let script = machine.open_program(input)?;
            return translate(machine, script, self.what, defines_procedure, listings);
        };
        let program = lower(&machine.rt, &opened.program, &*opened.source_in(machine)?)?;
        if self.what == Stage::Core {
            listings.push(core(machine, &program)?);
        }
        machine.load(program)?;
        listings.extend(machine.backend.take_listings());
        Ok(())
    }
}

pub fn print_listings(listings: &[String]) -> Result {
    let listings: Vec<String> = listings.iter().map(|it| format!("{}\n", it.trim_end())).collect();
    print(&listings.join("\n"))
}

/// Lists the user's forms as core or as bytecode. It runs the bundled definitions, which a macro
/// might call, and of the user's forms only those that `may_run` lets through.
pub fn translate(
    machine: &mut Machine,
    mut script: Script,
    stage: Stage,
    may_run: fn(&Program) -> bool,
    listings: &mut Vec<String>,
) -> syntax::Result<()> {
    while let Some(program) = machine.next_program(&mut script)? {
        let is_users = program[program.root].span.is_users();
        let runs = !is_users || may_run(&program);
        if is_users && stage == Stage::Core {
            listings.push(core(machine, &program)?);
        }
        let thunk = machine.load(program)?;
        let bytecode = machine.backend.take_listings();
        listings.extend(bytecode.into_iter().filter(|_| stage == Stage::Bytecode));
        if runs {
            machine.call(&thunk, &[])?;
        }
    }
    Ok(())
}

pub fn defines_procedure(program: &Program) -> bool {
    matches!(program[program.root].expr,
        Expr::Define(_, value) if matches!(program[value].expr, Expr::Lambda(_)))
}

fn core(machine: &Machine, program: &Program) -> syntax::Result<String> {
    let rt = &machine.rt;
    let constant = &|_: NodeId, index: u32| program.constants[index as usize].get(rt);
    let mut unparser = Unparser { rt, program, constant, addresses: true, scope: Vec::new() };
    print::pretty(rt, unparser.datum(program.root)).map_err(|raise| machine.raised(raise))
}
