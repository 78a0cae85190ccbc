//! The line editor: Enter that indents, matching brackets, completion and history.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Cmd, CompletionType, ConditionalEventHandler, Config, Context, Event};
use rustyline::{EventContext, EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount};

use super::commands::COMMANDS;
use super::scan::{Scan, indentation, start_of_last_word};
use crate::cli::diagnostic::wants_colour;
use crate::runtime::Dialect;

const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Helper, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> rustyline::Result<Editor> {
        let config = Config::builder().max_history_size(HISTORY_ENTRIES)?;
        let config = config.completion_type(CompletionType::List).build();
        let mut editor = rustyline::Editor::with_config(config)?;
        let history = history_file();
        // The REPL works without a history, so a file that is missing or unwritable is no error.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Editor { editor, history })
    }

    /// An entry whose forms are all complete. It completes the `names`.
    pub fn read(
        &mut self,
        prompt: &str,
        names: Vec<Rc<str>>,
        dialect: Option<Dialect>,
    ) -> rustyline::Result<String> {
        for key in [KeyEvent(KeyCode::Enter, Modifiers::NONE), KeyEvent::ctrl('J')] {
            let enter = Enter { prompt_width: prompt.len(), dialect };
            self.editor.bind_sequence(key, EventHandler::Conditional(Box::new(enter)));
        }
        self.editor.set_helper(Some(Helper { names, dialect, marks: Cell::new(false) }));
        let entry = self.editor.readline(prompt)?;
        if self.editor.add_history_entry(&entry)?
            && let Some(path) = &self.history
        {
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = self.editor.append_history(path);
        }
        Ok(entry)
    }
}

/// `KONT_HISTORY` names it, and keeps none if it is empty.
fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    if std::env::var_os("KONT_HISTORY").is_some() {
        return variable("KONT_HISTORY");
    }
    let home = || Some(std::env::home_dir()?.join(".local/state"));
    Some(variable("XDG_STATE_HOME").or_else(home)?.join(Path::new("kont/history")))
}

/// Submits a complete entry, and otherwise starts an indented line.
struct Enter {
    prompt_width: usize,
    dialect: Option<Dialect>,
}

impl ConditionalEventHandler for Enter {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        if Scan::of(context.line(), self.dialect).is_complete() {
            return Some(Cmd::AcceptLine);
        }
        // Columns count from the edge of the screen, where the prompt shifts the first line.
        let before = format!("{:1$}{2}", "", self.prompt_width, &context.line()[..context.pos()]);
        Some(Cmd::Insert(1, format!("\n{:1$}", "", indentation(&before, self.dialect))))
    }
}

struct Helper {
    names: Vec<Rc<str>>,
    dialect: Option<Dialect>,
    /// Whether a matching bracket is shown. It is not, once the entry has been submitted.
    marks: Cell<bool>,
}

/// The bracket that matches the one before the cursor, or else the one under it.
fn matching(line: &str, cursor: usize, dialect: Option<Dialect>) -> Option<usize> {
    let pairs = Scan::of(line, dialect).pairs;
    let partner = |at| pairs.iter().find(|pair| pair.contains(&at)).map(|[a, b]| a + b - at);
    cursor.checked_sub(1).and_then(partner).or_else(|| partner(cursor))
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let Some(at) = self.marks.get().then(|| matching(line, cursor, self.dialect)).flatten()
        else {
            return line.into();
        };
        format!("{}\x1b[7m{}\x1b[0m{}", &line[..at], &line[at..=at], &line[at + 1..]).into()
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        let wanted = kind != CmdKind::ForcedRefresh && wants_colour();
        self.marks.set(wanted && matching(line, cursor, self.dialect).is_some());
        self.marks.get()
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.starts_with(",load ") || !Scan::of(before, self.dialect).is_in_code() {
            return FilenameCompleter::new().complete(line, cursor, context);
        }
        let start = start_of_last_word(before, self.dialect);
        let names = match &before[..start] {
            "," => COMMANDS.map(|it| it.name.into()).to_vec(),
            _ => self.names.clone(),
        };
        let mut names: Vec<_> =
            names.iter().filter(|it| it.starts_with(&before[start..])).collect();
        names.sort();
        names.dedup();
        let pair =
            |name: &Rc<str>| Pair { display: name.to_string(), replacement: name.to_string() };
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl Hinter for Helper {
    type Hint = String;
}

impl Validator for Helper {}
impl rustyline::Helper for Helper {}
