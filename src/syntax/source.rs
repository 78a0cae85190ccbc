//! The source map: every text that has been opened, and the way from a span to a line and column.
//!
//! Invariant: a stored text is UTF-8, has no byte-order mark, and ends its lines with a line feed
//! alone. So a file means the same, at the same places, however it was saved.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::error::SyntaxError;
use crate::runtime::port::describe_failure;
use crate::runtime::{ErrorKind, SourceId, Span};

/// The longest text, in bytes.
const MAX_SOURCE_BYTES: usize = 1 << 30;

pub struct Source {
    pub id: SourceId,
    /// What messages call it.
    pub name: String,
    /// `None` for text that came from no file.
    pub path: Option<PathBuf>,
    pub text: Cow<'static, str>,
    line_starts: OnceCell<Vec<u32>>,
}

/// Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let column = self.text[starts[line - 1] as usize..offset as usize].chars().count() + 1;
        Position { line, column }
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.id, start: start as u32, end: end as u32 }
    }
}

#[derive(Default)]
pub struct SourceMap {
    sources: RefCell<Vec<Rc<Source>>>,
}

impl SourceMap {
    /// `None` for [`Span::NONE`]'s source.
    pub fn get(&self, id: SourceId) -> Option<Rc<Source>> {
        self.sources.borrow().get((id.0 & !SourceId::BUNDLED) as usize).cloned()
    }

    /// Where a span starts, as `file:line:column`.
    pub fn describe(&self, span: Span) -> Option<String> {
        let source = self.get(span.source)?;
        let Position { line, column } = source.position(span.start);
        Some(format!("{}:{line}:{column}", source.name))
    }

    /// Reads a file. `place` is where it was asked for.
    pub fn add_file(&self, path: &Path, place: Span) -> Result<Rc<Source>, SyntaxError> {
        let name = path.display().to_string();
        let read = || {
            // The bound is for devices that never end.
            let mut file = std::io::Read::take(std::fs::File::open(path)?, MAX_SOURCE_BYTES as u64);
            let mut bytes = Vec::new();
            std::io::Read::read_to_end(&mut file, &mut bytes).map(|_| bytes)
        };
        let bytes = read().map_err(|error| {
            let reason = describe_failure(&error);
            SyntaxError::new(ErrorKind::File, place, format!("cannot read {name}: {reason}"))
        })?;
        self.add_bytes(name, Some(path.to_owned()), &bytes)
    }

    /// Adds text that came from no file.
    pub fn add_text(&self, name: &str, bytes: &[u8]) -> Result<Rc<Source>, SyntaxError> {
        self.add_bytes(name.to_owned(), None, bytes)
    }

    pub(super) fn add_bundled(&self, name: String, text: &'static str) -> Rc<Source> {
        self.push(SourceId::BUNDLED, name, None, text.into())
    }

    fn add_bytes(
        &self,
        name: String,
        path: Option<PathBuf>,
        bytes: &[u8],
    ) -> Result<Rc<Source>, SyntaxError> {
        if bytes.len() >= MAX_SOURCE_BYTES {
            let message = format!("{name} is too long: a source file must be under 1 GiB");
            return Err(SyntaxError::new(ErrorKind::Limit, Span::NONE, message));
        }
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let checked = str::from_utf8(bytes);
        let text = match checked {
            Ok(text) => with_line_feeds(text),
            Err(_) => with_line_feeds(&String::from_utf8_lossy(bytes)),
        };
        let known = |source: &&Rc<Source>| source.name == name && source.text == text;
        // A program that loads one file again and again stays level in memory.
        let known = path.as_ref().and_then(|_| self.sources.borrow().iter().find(known).cloned());
        let source = known.unwrap_or_else(|| self.push(0, name, path, text.into()));
        let Err(error) = checked else { return Ok(source) };
        let (valid, invalid) = bytes.split_at(error.valid_up_to());
        let at = with_line_feeds(&String::from_utf8_lossy(valid)).len();
        let span = source.span(at, at + char::REPLACEMENT_CHARACTER.len_utf8());
        let message = format!("the text is not UTF-8: it has the byte {:#04x}", invalid[0]);
        let help = match bytes {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => "it looks like UTF-16; save it as UTF-8",
            _ => "save the file as UTF-8",
        };
        Err(SyntaxError::new(ErrorKind::Read, span, message).with_help(help))
    }

    fn push(
        &self,
        flags: u32,
        name: String,
        path: Option<PathBuf>,
        text: Cow<'static, str>,
    ) -> Rc<Source> {
        let mut sources = self.sources.borrow_mut();
        let id = SourceId(sources.len() as u32 | flags);
        let source = Rc::new(Source { id, name, path, text, line_starts: OnceCell::new() });
        sources.push(source.clone());
        source
    }
}

fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}
