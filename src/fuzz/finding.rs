//! A program on which the engines differ, and how it is explained to the user.

use std::path::Path;

use super::mode::Mode;
use super::oracle::Difference;
use super::peer::Peer;

const MAX_DETAIL_LINES: usize = 6;
const MAX_DETAIL_WIDTH: usize = 200;

pub struct Finding {
    pub text: String,
    pub difference: Difference,
    /// The passes of which each, switched off alone, makes the difference go away.
    pub cures: Vec<&'static str>,
}

impl Finding {
    /// One line, which is the same for findings that are alike.
    pub fn group(&self) -> String {
        let Difference { mode, symptom, .. } = &self.difference;
        let mut group =
            format!("{} {symptom}", mode.as_ref().map_or("kont", |it| it.engine().name()));
        if let Some(stress) = mode.iter().flat_map(Mode::stresses).next() {
            group += &format!(" under --stress {stress}");
        }
        if !self.cures.is_empty() {
            group += &format!(", cured by --disable {}", self.cures.join(" or "));
        }
        group
    }

    /// What went wrong, and the command that shows it once the program is at `path`.
    pub fn explanation(&self, path: &Path, peer: Option<&Peer>) -> Vec<String> {
        let details = self.difference.details.lines().take(MAX_DETAIL_LINES);
        let details = details.map(|line| line.chars().take(MAX_DETAIL_WIDTH).collect());
        let path = path.to_string_lossy();
        let path = shlex::try_quote(&path).unwrap_or_default();
        let command = match (&self.difference.mode, peer) {
            // `kont compare` would choose thresholds of its own.
            (Some(mode), _) if mode.has_jit && mode.threshold.is_none() => {
                format!("kont run --engine cek {path}; kont run {} {path}", mode.options())
            }
            (Some(mode), _) => format!("kont compare {} {path}", mode.options()),
            (None, Some(peer)) => format!("kont {path}; {}", peer.command.replace("{}", &path)),
            (None, None) => format!("kont compare {path}"),
        };
        [self.group()].into_iter().chain(details).chain([command]).collect()
    }

    /// The program with these lines as comments. They come last, so that the places which they name
    /// stay true.
    pub fn with_comments(&self, lines: &[String]) -> String {
        lines.iter().fold(self.text.clone(), |text, line| text + ";; " + line + "\n")
    }
}
