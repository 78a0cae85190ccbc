//! The source map: the texts that are in use, and the way from a span to a line and column.
//!
//! Invariant: a stored text is UTF-8, has no byte-order mark, and ends its lines with a line feed
//! alone. So a file means the same, at the same places, however it was saved.
//!
//! A span does not keep its text. Code and macros do, by holding the [`Source`], and a sweep drops
//! the texts that only the map holds. A span that outlives its text has no place.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::Binders;
use super::core::Node;
use super::error::{Error, SyntaxError, stopped};
use super::files::Files;
use crate::runtime::port::{describe_failure, wait};
use crate::runtime::{ErrorKind, Runtime, SourceId, Span};

/// The longest text, in bytes.
const MAX_SOURCE_BYTES: usize = 1 << 30;
/// So many bytes may wait for a sweep, and as many again as the last one kept.
const SWEEP_SLACK: usize = 64 << 10;

#[derive(Debug)]
pub struct Source {
    pub id: SourceId,
    /// What messages call it.
    pub name: String,
    /// `None` for text that came from no file.
    pub path: Option<PathBuf>,
    pub text: Cow<'static, str>,
    line_starts: OnceCell<Vec<u32>>,
    pub(super) binders: Binders,
}

/// Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    /// The number of the line that holds an offset, and where that line starts.
    fn line(&self, offset: u32) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1] as usize)
    }

    pub fn position(&self, offset: u32) -> Position {
        let (line, start) = self.line(offset);
        Position { line, column: self.text[start..offset as usize].chars().count() + 1 }
    }

    /// The number of the line that holds an offset, and its text without the indentation, cut after
    /// `width` characters.
    pub fn line_at(&self, offset: u32, width: usize) -> (usize, String) {
        let (line, start) = self.line(offset);
        let whole = self.text[start..].chars().take_while(|&it| it != '\n');
        let mut rest = whole.skip_while(|it| it.is_whitespace());
        let text: String = rest.by_ref().take(width).collect();
        (line, format!("{}{}", text.trim_end(), rest.next().map_or("", |_| "…")))
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.id, start: start as u32, end: end as u32 }
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        let own = self.path.as_deref().and_then(Path::extension);
        own.is_some_and(|own| extensions.iter().any(|it| own == *it))
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Source>() + self.name.len() + self.text.len()
    }
}

#[derive(Default)]
pub struct SourceMap {
    files: OnceCell<Files>,
    sources: RefCell<FxHashMap<SourceId, Rc<Source>>>,
    next_number: Cell<u32>,
    /// The bytes that the last sweep kept, and those added since.
    kept: Cell<usize>,
    added: Cell<usize>,
}

impl SourceMap {
    /// Says where files come from, before any has been looked for.
    pub fn use_files(&self, files: Files) {
        self.files.set(files).expect("no file has been looked for");
    }

    pub fn files(&self) -> &Files {
        self.files.get_or_init(Files::default)
    }

    /// `None` for [`Span::NONE`]'s source, and for one that has been swept.
    pub fn get(&self, id: SourceId) -> Option<Rc<Source>> {
        self.sources.borrow().get(&id).cloned()
    }

    /// The text in which a span lies. The span may be old, and its id another text's by now.
    pub fn containing(&self, span: Span) -> Option<Rc<Source>> {
        let fits =
            |source: &Rc<Source>| source.text.get(span.start as usize..span.end as usize).is_some();
        self.get(span.source).filter(fits)
    }

    /// The user's texts in which the nodes stand.
    pub fn behind(&self, nodes: &[Node]) -> Vec<Rc<Source>> {
        let spans = nodes.iter().map(|node| node.span).filter(|span| span.is_users());
        let ids: FxHashSet<SourceId> = spans.map(|span| span.source).collect();
        ids.into_iter().filter_map(|id| self.get(id)).collect()
    }

    /// Drops the user's texts that nothing holds, if enough have come to pay for the search. Says
    /// whether it has searched.
    pub fn sweep(&self) -> bool {
        if self.added.get() < self.kept.get() + SWEEP_SLACK {
            return false;
        }
        let mut sources = self.sources.borrow_mut();
        sources.retain(|id, source| id.0 & SourceId::BUNDLED != 0 || Rc::strong_count(source) > 1);
        self.kept.set(sources.values().map(|source| source.bytes()).sum());
        self.added.set(0);
        true
    }

    /// Where a span starts, as `file:line:column`.
    pub fn describe(&self, span: Span) -> Option<String> {
        let source = self.containing(span)?;
        let Position { line, column } = source.position(span.start);
        Some(format!("{}:{line}:{column}", source.name))
    }

    /// Reads a file, which may be a pipe, under the limits of `rt`. `place` is where it was asked for.
    pub fn add_file(&self, rt: &Runtime, path: &Path, place: Span) -> Result<Rc<Source>, Error> {
        let name = path.display().to_string();
        if let Some(text) = self.files().recorded_text(path) {
            return Ok(self.add_bytes(name, Some(path.to_owned()), text.as_bytes())?);
        }
        let go_on = |length| rt.check_interrupt().and(rt.check_growing::<u8>(length));
        let bytes = read_file(path, go_on).map_err(|stop| stopped(stop, place))?;
        let bytes = bytes.map_err(|error| {
            let reason = describe_failure(&error);
            SyntaxError::new(ErrorKind::File, place, format!("cannot read {name}: {reason}"))
        })?;
        let source = self.add_bytes(name, Some(path.to_owned()), &bytes)?;
        self.files().record_text(path, &source.text);
        Ok(source)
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
        let known = path.as_ref().and_then(|_| self.sources.borrow().values().find(known).cloned());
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
        // The numbers go round, and stop short of the one that `Span::NONE` has.
        let advance =
            || self.next_number.replace((self.next_number.get() + 1) % (SourceId::BUNDLED - 1));
        let mut ids = std::iter::repeat_with(advance).map(|number| SourceId(number | flags));
        let id = ids.find(|id| !sources.contains_key(id)).expect("the ids are endless");
        let (line_starts, binders) = Default::default();
        let source = Rc::new(Source { id, name, path, text, line_starts, binders });
        sources.insert(id, source.clone());
        self.added.update(|bytes| bytes + source.bytes());
        source
    }
}

/// The bytes of a text, unless `go_on` fails, which hears how many have come. A text that never
/// ends is cut at a length that the map refuses.
pub fn read_text<E>(
    from: impl AsFd,
    go_on: impl FnMut(usize) -> Result<(), E>,
) -> Result<io::Result<Vec<u8>>, E> {
    wait::read_whole(from.as_fd(), MAX_SOURCE_BYTES, go_on)
}

/// The same for the text in a file.
pub fn read_file<E>(
    path: &Path,
    go_on: impl FnMut(usize) -> Result<(), E>,
) -> Result<io::Result<Vec<u8>>, E> {
    wait::open_for_reading(path).map_or_else(|error| Ok(Err(error)), |file| read_text(file, go_on))
}

fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_comes_round_again_only_if_its_text_has_gone() {
        let map = SourceMap::default();
        let held = map.add_text("held", b"a").unwrap();
        let stale = map.add_text("dropped", &[b' '; SWEEP_SLACK]).unwrap().span(1, 9);
        assert!(map.sweep());
        map.next_number.set(SourceId::BUNDLED - 2);
        map.add_text("last", b"").unwrap();
        assert_eq!(map.add_text("new", b"b").unwrap().id, stale.source);
        assert_eq!(map.describe(stale), None);
        assert_eq!(map.describe(held.span(0, 1)).unwrap(), "held:1:1");
    }
}
