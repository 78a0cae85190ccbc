//! The files that arguments name.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::{Failure, Result};
use crate::machine::Input;

/// Makes a failure that reads as "cannot write stats.json: …" does.
pub fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure {
    move |error| Failure::io(&format!("{verb} {}", path.display()), &error)
}

/// `-` stands for standard input.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    if path != "-" {
        return fs::read(path).map_err(cannot("read", path));
    }
    let mut bytes = Vec::new();
    let read = io::stdin().read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| Failure::io("read standard input", &error))
}

pub fn write(path: &Path, text: &str) -> Result {
    fs::write(path, text).map_err(cannot("write", path))
}

/// A mistake in a path should show before a long run, and not after it. This changes no file.
pub fn check_writable(path: &Path) -> Result {
    let checked = match File::create_new(path) {
        Ok(_) => fs::remove_file(path),
        // To open a pipe and close it again would end its reader.
        Err(_) if path.exists() && !path.is_file() && !path.is_dir() => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            File::options().append(true).open(path).map(drop)
        }
        Err(error) => Err(error),
    };
    checked.map_err(cannot("write", path))
}

/// A program with its own arguments.
#[derive(clap::Args)]
pub struct CommandLine {
    /// The program, or - for standard input; what follows it goes to (command-line)
    #[arg(value_names = ["FILE", "ARG"], num_args = 1.., required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

impl CommandLine {
    pub fn file(&self) -> &Path {
        Path::new(&self.words[0])
    }

    pub fn words(&self) -> Vec<String> {
        self.words.iter().map(|word| word.to_string_lossy().into_owned()).collect()
    }
}

/// A FILE argument. `-` stands for standard input, which is read at once.
pub struct ProgramFile<'a> {
    path: &'a Path,
    piped: Option<Vec<u8>>,
}

impl<'a> ProgramFile<'a> {
    pub fn open(path: &'a Path) -> Result<ProgramFile<'a>> {
        Ok(ProgramFile { path, piped: (path == "-").then(|| read(path)).transpose()? })
    }

    pub fn input(&self) -> Input<'_> {
        match &self.piped {
            Some(text) => Input::Text { name: "<stdin>", text },
            None => Input::File(self.path),
        }
    }
}
