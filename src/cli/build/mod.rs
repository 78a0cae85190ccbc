//! `kont build`: a program as one executable, which is a copy of kont with the program's sources
//! appended. Such an executable runs them as `kont run` would.

mod executable;
mod gather;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use clap::Parser;
pub use executable::Payload;

use super::options::{Options, fitted};
use super::{Command, Failure, Result, files, run, say, usage};
use crate::ladder::language::Language;
use crate::machine::{Input, Settings};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::syntax::files::{Files, Snapshot};

/// Make one executable of a program and its libraries
#[derive(clap::Args)]
#[command(after_help = "\
The executable holds the program, the libraries that it imports, and the files that it includes or
loads by a literal name. All of its arguments go to the program. The options given here hold in
each of its runs.

Examples:
  kont build examples/sudoku.scm -o sudoku
  kont build -I lib --max-heap 2G main.scm -o tool")]
#[command(mut_args = fitted("What runs the program: jit, interp or cek [default: jit]", &[]))]
pub struct Arguments {
    /// The program
    file: PathBuf,

    /// The executable to write [default: the name of FILE without its extension]
    #[arg(short, long, value_name = "NAME")]
    out: Option<PathBuf>,

    /// After the program, call the procedure NAME with the command line
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,

    #[command(flatten)]
    options: Options,
}

impl Arguments {
    pub fn execute(self) -> Result {
        if cfg!(all(target_os = "macos", target_arch = "aarch64")) {
            return usage(
                "build changes a copy of kont, and macOS on ARM runs no changed executable",
            );
        }
        if Language::of_file(&self.file).is_some() {
            return usage("only a Scheme program can be built");
        }
        if self.file == Path::new("-") || files::is_pipe(&self.file) {
            return usage("build takes a file, and not a pipe");
        }
        let stem = || PathBuf::from(self.file.file_stem().unwrap_or_default());
        let out = self.out.clone().unwrap_or_else(stem);
        let settings = self.options.settings(vec![out.display().to_string()]);
        let search_folders = settings.search_folders.clone();
        let snapshot = self.gather(settings)?;
        refuse_to_replace(&out, &snapshot)?;
        let count = snapshot.texts.len();
        let command = std::env::args_os().collect();
        executable::write(&out, &Payload { command, search_folders, snapshot })?;
        say(&format!(
            "built {} from {count} file{}",
            out.display(),
            if count == 1 { "" } else { "s" }
        ));
        Ok(())
    }

    fn gather(&self, settings: Settings) -> Result<Snapshot> {
        let snapshot = Arc::<Mutex<Snapshot>>::default();
        let settings = Settings { files: Files::Recording(snapshot.clone()), ..settings };
        // A macro may read and print, and will do so again in each run.
        let (input, output) = (port::Input::Memory(Vec::new()), Output::Memory(Capture::default()));
        let streams = Streams { input, output, ..Streams::default() };
        let options =
            Options { load: Vec::new(), stats: false, stats_json: None, ..self.options.clone() };
        options.with_machine(settings, streams, |machine| {
            gather::program(machine, &self.file, &self.options.load, self.entry.is_some())
        })?;
        Ok(snapshot.lock().expect("nothing has panicked").clone())
    }
}

fn refuse_to_replace(out: &Path, snapshot: &Snapshot) -> Result {
    let name = out.display();
    if snapshot.texts.keys().any(|source| files::is_same_file(source, out)) {
        usage(format!(
            "{name} is a source of the program: give the executable another name with -o"
        ))
    } else if out.exists() && !out.is_file() {
        usage(format!("{name} exists, and is no file: give the executable another name with -o"))
    } else {
        Ok(())
    }
}

/// Runs the program that this executable holds.
pub fn run_built(Payload { command, search_folders, snapshot }: Payload) -> Result {
    let Ok(Command::Build(built)) = Command::try_parse_from(command) else {
        return Err(Failure::io("start", &executable::damaged()));
    };
    let word = |word: OsString| word.to_string_lossy().into_owned();
    let settings = built.options.settings(std::env::args_os().map(word).collect());
    let settings =
        Settings { search_folders, files: Files::Recorded(Arc::new(snapshot)), ..settings };
    built.options.with_machine(settings, Streams::default(), |machine| {
        run::run_with_entry(machine, &built.file, Input::File(&built.file), built.entry.as_deref())
    })
}
