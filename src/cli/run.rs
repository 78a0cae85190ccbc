//! `kont run`.

use std::path::Path;

use super::files::{CommandLine, ProgramFile};
use super::options::Options;
use super::repl::DebugOption;
use super::{Result, ladder, usage};
use crate::machine::{Input, Machine, Settings};
use crate::runtime::port::Streams;

/// Run a program
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kont run examples/pi.scm
  kont run --engine interp --stats -I lib main.scm input.txt
  echo '(display 42)' | kont run -")]
pub struct Arguments {
    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    debug: DebugOption,

    /// After the program, call the procedure NAME with the command line
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,

    #[command(flatten)]
    command_line: CommandLine,

    #[command(flatten)]
    ladder: ladder::Options,
}

impl Arguments {
    pub fn file(&self) -> &Path {
        self.command_line.file()
    }

    pub fn execute(self) -> Result {
        self.options.check_outputs(self.file(), None)?;
        let file = ProgramFile::open(self.file(), self.options.timeout)?;
        let words = self.command_line.words();
        if let Some(program) = self.ladder.open(file.input())? {
            if self.entry.is_some() || words.len() > 1 {
                return usage(
                    "only a Scheme program has a command line; options stand before FILE",
                );
            }
            return program.run(&self.options);
        }
        let settings = Settings { debug: self.debug.debug, ..self.options.settings(words) };
        self.options.with_machine(settings, Streams::default(), |machine| {
            run_with_entry(machine, self.file(), file.input(), self.entry.as_deref())
        })
    }
}

/// Runs the program that `path` names, whose text is `input`, and then calls any entry procedure.
pub fn run_with_entry(
    machine: &mut Machine,
    path: &Path,
    input: Input,
    entry: Option<&str>,
) -> Result {
    if let Some(entry) = entry {
        machine.expander.search_beside(path);
        machine.run_forms(input)?;
        let call = format!("({entry} (command-line))");
        machine.run_forms(Input::Text { name: "--entry", text: call.as_bytes() })?;
    } else {
        machine.run_program(input)?;
    }
    Ok(())
}
