//! How the front end says that it cannot go on.

use std::ops::Deref;

use super::convert::to_value;
use super::datum::Syntax;
use crate::runtime::{Cause, ErrorKind, Failure, Handle, Runtime, Span, Stop, Value};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    Syntax(SyntaxError),
    /// An interrupt or a limit ended the expansion, or a macro's procedure failed.
    Failed(Box<Failure>),
}

/// A fault in the text of a program. It is boxed so that results stay small.
#[derive(Debug)]
pub struct SyntaxError(Box<Details>);

#[derive(Debug)]
pub struct Details {
    /// `Read`, `Syntax`, `Unbound`, `File` or `Limit`.
    pub kind: ErrorKind,
    pub message: String,
    pub span: Span,
    /// Other places that bear on the fault.
    pub notes: Vec<(Span, String)>,
    pub help: Option<String>,
    pub topic: Option<Topic>,
    /// The detail of its error object: a list of `syntax`, the form, and the subform or `#f`.
    pub detail: Option<Handle>,
    /// Whether the text ended inside a datum, so that more text could mend it.
    pub is_incomplete: bool,
}

/// What a failure is about, for whoever has more to say on that than the message does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Nothing binds this name.
    Unbound(String),
    /// A bundled name is defined after a procedure has taken its bundled meaning.
    LateDefinition,
}

impl SyntaxError {
    #[cold]
    pub fn new(kind: ErrorKind, span: Span, message: impl Into<String>) -> SyntaxError {
        let (message, notes) = (message.into(), Vec::new());
        Self(Box::new(Details {
            kind,
            message,
            span,
            notes,
            help: None,
            topic: None,
            detail: None,
            is_incomplete: false,
        }))
    }

    pub(super) fn unbound(name: &str, span: Span) -> SyntaxError {
        SyntaxError::new(ErrorKind::Unbound, span, format!("unbound variable: {name}"))
            .about(Topic::Unbound(name.to_owned()))
    }

    pub(super) fn about(mut self, topic: Topic) -> SyntaxError {
        self.0.topic = Some(topic);
        self
    }

    pub(super) fn with_help(mut self, help: impl Into<String>) -> SyntaxError {
        self.0.help = Some(help.into());
        self
    }

    pub(super) fn with_note(mut self, span: Span, note: impl Into<String>) -> SyntaxError {
        self.0.notes.push((span, note.into()));
        self
    }

    pub(super) fn incomplete(mut self) -> SyntaxError {
        self.0.is_incomplete = true;
        self
    }
}

impl Deref for SyntaxError {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Error {
    /// Gives a syntax error that has no form yet this one.
    #[cold]
    pub(super) fn or_about(mut self, rt: &Runtime, form: &Syntax) -> Error {
        if let Error::Syntax(SyntaxError(error)) = &mut self
            && error.kind == ErrorKind::Syntax
            && error.detail.is_none()
        {
            let mut subform = None;
            form.walk(|part| {
                if part.span == error.span && part.span != form.span {
                    subform.get_or_insert(part);
                }
                subform.is_none()
            });
            let subform = subform.map_or(Value::FALSE, |part| to_value(rt, part));
            let parts = [rt.intern("syntax").into(), to_value(rt, form), subform];
            error.detail = Some(rt.handle(rt.list(parts)));
        }
        self
    }

    /// Gives a failure that has no place in the user's text this one.
    pub(super) fn or_at(mut self, place: Span) -> Error {
        if let Error::Failed(failure) = &mut self
            && !failure.place.is_users()
        {
            failure.place = place;
        }
        self
    }
}

impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Error {
        Error::Syntax(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error::Failed(Box::new(failure))
    }
}

/// A form that breaks the rules of its syntax.
pub(super) fn malformed(span: Span, message: impl Into<String>) -> SyntaxError {
    SyntaxError::new(ErrorKind::Syntax, span, message)
}

pub(super) fn stopped(stop: Stop, place: Span) -> Error {
    Failure::at(place, Cause::Stop(stop)).into()
}
