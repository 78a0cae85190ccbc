//! `kont completions` and `kont man`, which are both drawn from the definition of the commands.

use std::io;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::files::cannot;
use super::{Command, Result, print};

/// Print a script that makes a shell complete kont's arguments
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kont completions bash > ~/.local/share/bash-completion/completions/kont")]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Command::command(), "kont", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

/// Write the manual pages: kont.1, and one for each command
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kont man ~/.local/share/man/man1")]
pub struct Man {
    /// Where the pages go; it is made if need be
    folder: PathBuf,
}

impl Man {
    pub fn execute(self) -> Result {
        let write = || -> io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            clap_mangen::generate_to(Command::command(), &self.folder)
        };
        write().map_err(cannot("write to", &self.folder))
    }
}
