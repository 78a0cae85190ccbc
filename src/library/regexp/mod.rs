//! Regular expressions: SRFI 115's and Guile's, on the automata of the `regex` crate.
//!
//! `sre` and `posix` read the two syntaxes into the crate's syntax trees. `search` finds where a
//! match lies, and `submatches` then takes it apart.
//!
//! Invariant: a search reads the string where it lies, and copies only the match. So it costs what
//! it looks at, however long the string is, and repeated searches stay linear.

mod automaton;
mod classes;
mod encoding;
mod posix;
mod search;
mod sre;
mod starters;
mod submatches;

use regex_syntax::hir::{Class, ClassUnicode, Hir};
pub(super) use search::Regexp;
use search::Subject;

use crate::runtime::primitive::{from_value, primitives};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Symbol, Value};

/// How deep a pattern may nest. The crate recurses on the host's stack.
const MAX_NESTING: usize = 250;
/// The most parts and ranges of characters in a pattern.
const MAX_PARTS: usize = 1_000_000;

/// The bits of `options`, in the order of the names in `(kont internal regexps)`.
const WHOLE: usize = 1;
const WITHOUT_SUBMATCHES: usize = 2;
const NOT_AT_LINE_START: usize = 4;
const NOT_AT_LINE_END: usize = 8;

primitives! { rt;
    // Gives two values: the compiled pattern, and a list with the name of each submatch or `#f`.
    "%compile-sre" (who: Symbol, sre: Value) [Io, Confined]
        => compile_sre(rt, sre).map_err(|raise| raise.by(who.name(rt)))?;
    "%compile-posix" (pattern: Str, is_extended: bool, folds_case: bool, has_lines: bool)
        [Io, Confined] => {
        let syntax = posix::Syntax { is_extended, folds_case, has_lines };
        let compiled = posix::parse(pattern, syntax).and_then(|pattern| compile(rt, pattern));
        compiled.map_err(|raise| raise.by("make-regexp"))?
    };
    // How many thousandths of the heap's limit it is counted as.
    "%regexp-heap-share" (regexp: &Regexp) [Io] => regexp.estimated_bytes() * 1000 / rt.max_bytes();
    // The first match from `from` on in a range of `string`, or `#f`. A match is a vector with the
    // start and the end of the whole and of each submatch, which are `#f` if it took no part.
    "%regexp-search"
        (regexp: &Regexp, string: Str, start: usize, from: usize, end: usize, options: usize)
        [Io, Confined] => {
        let subject = Subject {
            string,
            range: start..end,
            starts_line: options & NOT_AT_LINE_START == 0,
            ends_line: options & NOT_AT_LINE_END == 0,
        };
        search(rt, regexp, &subject, from, options)?
    };
}

from_value! { 'h;
    &'h Regexp, "a compiled pattern" => Value::as_external;
}

/// What reading either syntax gives.
pub struct Pattern {
    tree: Hir,
    submatch_count: usize,
    /// Whether it has a word boundary that knows the letters of all scripts.
    has_unicode_boundary: bool,
    /// Whether it has a non-greedy part. Then the first alternative that fits wins, and not the
    /// longest.
    is_ordered: bool,
}

fn class(class: ClassUnicode) -> Hir {
    Hir::class(Class::Unicode(class))
}

fn too_large<'h>(what: &str) -> Raise<'h> {
    Raise::error(ErrorKind::Limit, format!("the pattern is too large: {what}"), [])
}

fn check_size<'h>(nesting: usize, parts: usize) -> Result<'h, ()> {
    match (nesting > MAX_NESTING, parts > MAX_PARTS) {
        (true, _) => Err(too_large(&format!("it nests more than {MAX_NESTING} levels deep"))),
        (_, true) => Err(too_large(&format!("it has more than {MAX_PARTS} parts"))),
        _ => Ok(()),
    }
}

fn compile_sre<'h>(rt: &'h Runtime, sre: Value<'h>) -> Result<'h> {
    let (pattern, names) = sre::parse(rt, sre)?;
    Ok(rt.values(&[compile(rt, pattern)?, rt.list(names)]))
}

fn compile<'h>(rt: &'h Runtime, pattern: Pattern) -> Result<'h> {
    let regexp = Regexp::new(pattern)?;
    let bytes = regexp.estimated_bytes();
    Ok(rt.external(regexp, bytes))
}

fn search<'h>(
    rt: &'h Runtime,
    regexp: &Regexp,
    subject: &Subject<'h>,
    from: usize,
    options: usize,
) -> Result<'h> {
    let span = match options & WHOLE {
        0 => regexp.find(rt, subject, from)?,
        _ => regexp.matches_whole(rt, subject)?.then(|| subject.range.clone()),
    };
    let Some(span) = span else { return Ok(Value::FALSE) };
    if options & WITHOUT_SUBMATCHES != 0 || regexp.pattern.submatch_count == 0 {
        return Ok(rt.vector_from(&[span.start.into(), span.end.into()]).into());
    }
    let positions = rt.vector(2 * (regexp.pattern.submatch_count + 1), Value::FALSE)?;
    positions.set(rt, 0, span.start.into());
    positions.set(rt, 1, span.end.into());
    regexp.submatcher()?.run(rt, subject, span, |slot, at| positions.set(rt, slot, at.into()))?;
    Ok(positions.into())
}
