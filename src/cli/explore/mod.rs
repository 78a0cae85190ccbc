//! `kont explore`: one page that shows what the JIT has done in a run.
//!
//! Invariant: the page needs nothing beside itself, and fetches nothing. Whatever comes from the
//! program stands in it only as JSON, which the scripts put only into text nodes.

mod data;

use std::path::{self, PathBuf};

use super::files::{self, ProgramFile, cannot};
use super::options::{Options, fitted};
use super::{Result, diagnostic, say, usage};
use crate::ladder::language::Language;
use crate::ladder::trace::html;
use crate::machine::{EngineKind, Fault, Settings};
use crate::runtime::Stop;
use crate::runtime::port::Streams;

/// Run a program, and write a page that shows what the JIT made of it
#[derive(clap::Args)]
#[command(after_help = "\
The page links the source, the bytecode with its profile, the ir after each pass and the machine
code of all that got hot, and has a timeline with the reason for each deoptimisation.

Examples:
  kont explore examples/type-change.scm -o page.html
  kont explore examples/pi.scm -o page.html -- 10000
  kont explore --jit-threshold 10 --disable inline small.scm -o page.html")]
#[command(mut_args = fitted("", &["engine", "fuel"]))]
pub struct Arguments {
    /// The program, or - for standard input
    file: PathBuf,

    /// The page to write
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,

    /// Arguments for the program
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<String>,

    #[command(flatten)]
    options: Options,
}

impl Arguments {
    pub fn execute(self) -> Result {
        let title = self.file.display().to_string();
        let command_line = [title.clone()].into_iter().chain(self.arguments).collect();
        let settings = Settings { record: true, ..self.options.settings(command_line) };
        if settings.engine != EngineKind::Jit {
            return usage("only jit can be explored");
        } else if Language::of_file(&self.file).is_some() {
            return usage("only Scheme can be explored; `kont trace` shows a machine's steps");
        }
        self.options.check_outputs(&self.file, [&self.out])?;
        // The program may change the current folder.
        let output = path::absolute(&self.out).map_err(cannot("write", &self.out))?;
        let file = ProgramFile::open(&self.file, self.options.timeout)?;
        self.options.with_machine(settings, Streams::default(), |machine| {
            let ending = machine.run_program(file.input()).map(drop);
            let recording = machine.backend.take_recording().expect("the VM has recorded");
            let failure = ending.as_ref().err();
            let failure = failure.filter(|it| !matches!(it.fault, Fault::Stop(Stop::Exit(_))));
            if failure.is_none() || !recording.compilations.is_empty() {
                let failure = failure.map(|report| report.message.as_str());
                let data = data::json(&title, failure, &recording, machine.expander.sources());
                files::write(&output, &page(&data))?;
                diagnostic::leave_open_line(machine);
                let name = self.out.display();
                say(&match recording.compilations.len() {
                    0 => format!("wrote {name}, but nothing got hot; try --jit-threshold 1"),
                    1 => format!("wrote {name}, with 1 compilation"),
                    count => format!("wrote {name}, with {count} compilations"),
                });
            }
            Ok(ending?)
        })
    }
}

fn page(data: &str) -> String {
    let scripts = [
        include_str!("page/model.js"),
        include_str!("page/panes.js"),
        include_str!("page/timeline.js"),
        include_str!("page/main.js"),
    ];
    html::assemble(include_str!("page/page.html"), include_str!("page/page.css"), &scripts, data)
}
