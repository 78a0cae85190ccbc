//! Who takes part: kont's engines, and the commands given by `--against`.
//!
//! Invariant: names are unique, and the baseline comes first.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Arguments;
use super::sweep::Setting;

#[derive(Clone)]
pub struct Contender {
    pub name: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Engine {
        kont: PathBuf,
        options: Vec<String>,
    },
    /// No shell stands between, because its start-up would be timed too.
    Other {
        program: String,
        words: Vec<String>,
    },
}

fn split(text: &str) -> Result<Vec<String>, String> {
    shlex::split(text).ok_or_else(|| format!("a quotation is not closed in `{text}`"))
}

impl Contender {
    /// Reads `NAME=COMMAND {}`.
    pub fn parse(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected NAME=COMMAND {}, as in 'guile=guile --r7rs {}'";
        let (name, command) = text.split_once('=').ok_or(FORM)?;
        let mut words = split(command)?;
        if name.is_empty() || !words.iter().any(|word| word.contains("{}")) {
            return Err(FORM.to_owned());
        }
        let program = words.remove(0);
        Ok(Self { name: name.to_owned(), kind: Kind::Other { program, words } })
    }

    fn words(&self) -> &[String] {
        let (Kind::Engine { options: words, .. } | Kind::Other { words, .. }) = &self.kind;
        words
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.words().iter().any(|word| word.contains(text))
    }

    /// The command that runs `file`. An engine writes its counters to `stats`.
    pub fn command(&self, file: &Path, stats: &Path, setting: Option<&Setting>) -> Command {
        let words = setting.map_or_else(|| self.words().to_vec(), |it| it.fill(self.words()));
        match &self.kind {
            Kind::Engine { kont, .. } => {
                let mut command = Command::new(kont);
                command.args(["run", "--engine", &self.name, "--stats-json"]).arg(stats);
                command.args(words).arg(file);
                command
            }
            Kind::Other { program, .. } => {
                let fill = |word: &String| {
                    let parts: Vec<OsString> = word.split("{}").map(OsString::from).collect();
                    parts.join(file.as_os_str())
                };
                let mut command = Command::new(fill(program));
                command.args(words.iter().map(fill));
                command
            }
        }
    }
}

pub fn line_up(kont: &Path, args: &Arguments) -> Result<Vec<Contender>, String> {
    let options = split(args.options.as_deref().unwrap_or_default())?;
    let engine = Kind::Engine { kont: kont.to_owned(), options };
    let engines = args
        .engines
        .iter()
        .map(|it| Contender { name: it.name().to_owned(), kind: engine.clone() });
    let mut all: Vec<_> = args.against.iter().cloned().chain(engines).collect();

    let names: Vec<_> = all.iter().map(|contender| contender.name.as_str()).collect();
    if let Some(at) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
        return Err(format!("two contenders are called `{}`", names[at]));
    }
    if let Some(baseline) = &args.baseline {
        let at = names.iter().position(|name| name == baseline).ok_or_else(|| {
            format!("the baseline `{baseline}` is not among {}", names.join(", "))
        })?;
        all[..=at].rotate_right(1);
    }
    Ok(all)
}
