//! What a task may do in a worker, and the conflicts that send it back to run in order.
//!
//! Invariant: a primitive runs in a worker only if this file says that it is *confined*: it changes
//! nothing but the heap, and what it returns depends on nothing else. A new module of primitives,
//! and a new row with the effect `Io`, are refused until they are listed here.

use super::Span;
use super::primitive::Effect;

/// Why a task cannot run in a worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConflictKind {
    /// It has written to a frozen object.
    Store,
    /// It has left a frozen variable with another value.
    Assignment,
    /// It has used a frozen port, or another Rust value behind a frozen object.
    Resource,
    /// It has called a primitive that is not confined.
    Primitive,
    /// It has needed a new identity number. Those are given out in order, and programs can see them.
    Identity,
    /// It has called a continuation that leads out of it.
    Jump,
    /// It has asked the driver for something, as `eval` does.
    Request,
    /// It has raised an object that nothing handles.
    Error,
    /// It has outgrown the worker's share of the heap or the stack.
    Limit,
    /// Its result holds something that cannot be copied to another process.
    Result,
}

impl ConflictKind {
    pub const ALL: [ConflictKind; 10] = {
        use ConflictKind::*;
        [Store, Assignment, Resource, Primitive, Identity, Jump, Request, Error, Limit, Result]
    };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// The name of the variable, the primitive or the sort of object concerned, or nothing.
    pub subject: String,
    /// The address of the frozen word that has changed, or zero.
    pub address: usize,
    /// Where in the user's code it has happened, if that is known.
    pub place: Span,
}

impl Conflict {
    pub fn new(kind: ConflictKind, subject: &str) -> Conflict {
        Conflict { kind, subject: subject.to_owned(), address: 0, place: Span::NONE }
    }
}

/// The modules of `library` whose rows are confined unless their effect is `Io`. Each covers the
/// modules inside it.
const TOPICS: &[&str] = &[
    "boxes",
    "bytevectors",
    "calendar",
    "chars",
    "control",
    "encodings",
    "equivalence",
    "errors",
    "guile",
    "hash_tables",
    "lists",
    "more_lists",
    "more_ports",
    "numbers",
    "numeric_vectors",
    "packed_numbers",
    "pairs",
    "ports",
    "printing",
    "read",
    "records",
    "registers",
    "strings",
    "system",
    "vectors",
];

/// The rows of those modules that are not confined, whatever their effect says.
pub const EXCEPTIONS: &str = "%random-source-randomize!";

/// The other rows that are confined. Those that use a port are among them because a worker cannot
/// reach a frozen port, and can open none but in memory.
pub const CONFINED: &str = "\
    raise error %%error %%%error assertion-violation %assertion-error %unhandled %wrong-type \
    %error %surplus %handler-returned \
    hash hash-by-identity %record-equal-hash %make-random-source %carry-seeded \
    string->uninterned-symbol %unique command-line %new-job %plan %jobs \
    open-input-string open-input-bytevector open-output-string open-output-bytevector \
    get-output-string get-output-bytevector %open-memory %take-output \
    input-port-open? output-port-open? port-closed? close-port close-input-port close-output-port \
    read read-char peek-char read-line read-string read-u8 peek-u8 read-bytevector port-eof? \
    get-line get-string-n get-string-all get-bytevector-n get-bytevector-all unread-char \
    write-char newline write-string write-u8 write-bytevector put-string put-bytevector \
    flush-output-port fresh-line port-bol? port-line port-column \
    display write write-shared write-simple %print-length %print-level %print-graph \
    format %srfi-48-format %chez-format %guile-format %simple-format \
    %compile-sre %compile-posix %regexp-search \
    %json-read %json-scalar %json-misread %json-miswritten %json-write \
    %csv-reader %csv-read-row %csv-write-row";

/// The VM's own rows that are confined. They only change how the worker's objects are laid out.
const HELPERS: &str = "%flatten!";

/// Whether a row may run in a worker. `module` is the path of the module that defines it.
pub const fn is_confined(module: &str, name: &str, effect: Effect) -> bool {
    if !matches!(effect, Effect::Io) && is_listed_topic(module) {
        !has_word(EXCEPTIONS, name)
    } else {
        has_word(CONFINED, name) || has_word(HELPERS, name)
    }
}

const fn is_listed_topic(module: &str) -> bool {
    let Some(topic) = after(module.as_bytes(), b"kont::library::") else { return false };
    let mut at = 0;
    while at < TOPICS.len() && !matches!(after(topic, TOPICS[at].as_bytes()), Some([] | [b':', ..]))
    {
        at += 1;
    }
    at < TOPICS.len()
}

const fn has_word(words: &str, word: &str) -> bool {
    let (mut rest, mut starts_word) = (words.as_bytes(), true);
    while let [first, more @ ..] = rest {
        if starts_word && matches!(after(rest, word.as_bytes()), Some([] | [b' ', ..])) {
            return true;
        }
        (rest, starts_word) = (more, *first == b' ');
    }
    false
}

/// `strip_prefix`, for constants.
const fn after<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    match (text, prefix) {
        (_, []) => Some(text),
        ([a, text @ ..], [b, prefix @ ..]) if *a == *b => after(text, prefix),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_listed_is_refused() {
        assert!(is_confined("kont::library::numbers::tower", "sqrt", Effect::Pure));
        assert!(is_confined("kont::library::errors", "raise", Effect::Io));
        assert!(!is_confined("kont::library::errors", "rais", Effect::Io));
        assert!(!is_confined("kont::library::errors", "emergency-exit", Effect::Io));
        assert!(!is_confined("kont::library::lists_of_files", "first-file", Effect::Pure));
        assert!(!is_confined("kont::library::numbers", EXCEPTIONS, Effect::Writes));
    }
}
