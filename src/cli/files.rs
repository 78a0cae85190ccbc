//! The files that arguments name.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::time::{Duration, Instant};

use super::{Failure, Result, usage};
use crate::machine::{Input, Report};
use crate::runtime::ErrorKind;
use crate::syntax::source::{read_file, read_text};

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
    io::stdin().read_to_end(&mut bytes).map(|_| bytes).map_err(cannot_read_input)
}

/// The same for the text of a program, for which it waits no longer than `timeout`.
pub fn read_program(path: &Path, timeout: Option<Duration>) -> Result<Vec<u8>> {
    let started = Instant::now();
    let go_on = |_| match timeout {
        Some(timeout) if started.elapsed() > timeout => {
            let message = format!("out of time after {} s", timeout.as_secs_f64());
            let mut report = Report::plain(ErrorKind::Limit, message);
            report.help = Some("the program's text has not ended; --timeout sets the limit".into());
            Err(report)
        }
        _ => Ok(()),
    };
    if path == "-" {
        read_text(io::stdin(), go_on)?.map_err(cannot_read_input)
    } else {
        read_file(path, go_on)?.map_err(cannot("read", path))
    }
}

fn cannot_read_input(error: io::Error) -> Failure {
    Failure::io("read standard input", &error)
}

/// Whether what is read from it is gone, as with a shell's `<(…)`.
pub fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| it.file_type().is_fifo())
}

pub fn write(path: &Path, text: &str) -> Result {
    fs::write(path, text).map_err(cannot("write", path))
}

/// Whether both name one regular file, by whatever links.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity =
        |path: &Path| path.metadata().ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}

/// Refuses an output that is one of the command's inputs, or that cannot be written.
pub fn check_output(output: &Path, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result {
    if inputs.into_iter().any(|input| is_same_file(input.as_ref(), output)) {
        return usage(format!("{} is an input, and would be overwritten", output.display()));
    }
    check_writable(output)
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

/// A FILE argument. `-` stands for standard input. That and any other pipe is read at once, so that
/// the text can be had more than once.
pub struct ProgramFile<'a> {
    path: &'a Path,
    /// The name and the text of a pipe.
    piped: Option<(Cow<'a, str>, Vec<u8>)>,
}

impl<'a> ProgramFile<'a> {
    pub fn open(path: &'a Path, timeout: Option<Duration>) -> Result<ProgramFile<'a>> {
        let name = if path == "-" { "<stdin>".into() } else { path.to_string_lossy() };
        let is_piped = path == "-" || is_pipe(path);
        let piped = if is_piped { Some((name, read_program(path, timeout)?)) } else { None };
        Ok(ProgramFile { path, piped })
    }

    pub fn input(&self) -> Input<'_> {
        match &self.piped {
            Some((name, text)) => Input::Text { name, text },
            None => Input::File(self.path),
        }
    }
}
