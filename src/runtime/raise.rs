//! How a primitive or an engine says that something went wrong.
//!
//! Invariant: every engine passes every [`Raise`] through [`Runtime::signal`], and builds its own
//! errors with the constructors here, so that the messages are the same on all of them.

use std::fmt;

use super::port::PortError;
use super::primitive::Primitive;
use super::print::writers;
use super::{Complaint, Condition, Global, Register, Runtime, Span, Value};

pub type Result<'h, T = Value<'h>> = std::result::Result<T, Raise<'h>>;

/// The sort of an error object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// Made by the program, with `error`.
    User,
    WrongType,
    OutOfRange,
    Arity,
    NotProcedure,
    Unbound,
    DivideByZero,
    /// A request that kont cannot meet, refused before it was tried.
    Limit,
    File,
    Read,
    Syntax,
    /// Any other misuse.
    Other,
}

impl ErrorKind {
    /// Each kind with its name, in the order of declaration.
    pub const ALL: [(ErrorKind, &str); 12] = [
        (ErrorKind::User, "user"),
        (ErrorKind::WrongType, "wrong-type"),
        (ErrorKind::OutOfRange, "out-of-range"),
        (ErrorKind::Arity, "arity"),
        (ErrorKind::NotProcedure, "not-procedure"),
        (ErrorKind::Unbound, "unbound"),
        (ErrorKind::DivideByZero, "divide-by-zero"),
        (ErrorKind::Limit, "limit"),
        (ErrorKind::File, "file"),
        (ErrorKind::Read, "read"),
        (ErrorKind::Syntax, "syntax"),
        (ErrorKind::Other, "other"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// An end to the run that no handler can catch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit(i32),
    Interrupt,
    Timeout,
    HeapLimit,
    StackLimit,
    Fuel,
    /// The reader of standard output has gone away.
    BrokenPipe,
}

/// The argument counts that one clause of a procedure accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub min: usize,
    pub max: Option<usize>,
}

impl Arity {
    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.min <= count && self.max.is_none_or(|max| count <= max)
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.max {
            None => write!(f, "at least {}", self.min),
            Some(max) if max == self.min => write!(f, "{max}"),
            Some(max) => write!(f, "{} to {max}", self.min),
        }
    }
}

/// A failure on its way to the engine. It is boxed so that a result fits in two registers.
#[repr(transparent)]
pub struct Raise<'h>(Box<Payload<'h>>);

enum Message {
    Text(String),
    /// The type that an argument should have had. It makes both the text and the complaint.
    Expected(String),
}

enum Payload<'h> {
    Error {
        kind: ErrorKind,
        who: Option<String>,
        message: Message,
        irritants: Vec<Value<'h>>,
        detail: Value<'h>,
        complaint: Option<Complaint>,
    },
    Object(Value<'h>),
    Stop(Stop),
    /// It becomes one of the others in [`Raise::explained`].
    Port(PortError),
    /// A record lacks its text for `write`, or else for `display`. It becomes a diversion there too.
    Unwritten {
        readable: bool,
    },
    /// No failure: the procedure is called with the argument, in place of the primitive.
    Diversion(Value<'h>, Value<'h>),
}

impl<'h> Raise<'h> {
    /// An error that reads as the primitive's name, the message, and then each irritant.
    #[cold]
    pub fn error(
        kind: ErrorKind,
        message: impl Into<String>,
        irritants: impl IntoIterator<Item = Value<'h>>,
    ) -> Self {
        Self::with_message(kind, Message::Text(message.into()), irritants.into_iter().collect())
    }

    fn with_message(kind: ErrorKind, message: Message, irritants: Vec<Value<'h>>) -> Self {
        let (who, detail, complaint) = (None, Value::FALSE, None);
        Raise(Box::new(Payload::Error { kind, who, message, irritants, detail, complaint }))
    }

    /// Raises any object, as `raise` does.
    pub fn object(value: Value<'h>) -> Self {
        Raise(Box::new(Payload::Object(value)))
    }

    /// Has the engine call `procedure` with `argument`, and take its result as the primitive's.
    pub fn diversion(procedure: Value<'h>, argument: Value<'h>) -> Self {
        Raise(Box::new(Payload::Diversion(procedure, argument)))
    }

    #[cold]
    pub(super) fn unwritten(readable: bool) -> Self {
        Raise(Box::new(Payload::Unwritten { readable }))
    }

    /// Completes the failure of a port or the printer, with the call in which it happened if that is known.
    #[cold]
    pub fn explained(
        self,
        rt: &'h Runtime,
        call: Option<(&'static Primitive, &[Value<'h>])>,
    ) -> Self {
        match *self.0 {
            Payload::Port(error) => error.explain(rt, call),
            Payload::Unwritten { readable } => match call {
                Some((primitive, arguments)) => {
                    writers::divert(rt, readable, rt.primitive_procedure(primitive), arguments)
                }
                None => Raise::error(ErrorKind::Other, "a record's writer cannot run here", []),
            },
            _ => self,
        }
    }

    /// `expected` reads as "a pair" does.
    #[cold]
    pub fn wrong_type(expected: &str, got: Value<'h>) -> Self {
        Self::with_message(ErrorKind::WrongType, Message::Expected(expected.to_owned()), vec![got])
    }

    /// `expected` reads as "a radix from 2 to 36" does.
    #[cold]
    pub fn out_of_range(expected: &str, got: Value<'h>) -> Self {
        Self::error(ErrorKind::OutOfRange, format!("expected {expected}, got"), [got])
    }

    #[cold]
    pub fn not_procedure(got: Value<'h>) -> Self {
        Self::error(ErrorKind::NotProcedure, "expected a procedure to call, got", [got])
    }

    #[cold]
    pub fn unbound(rt: &'h Runtime, global: Global) -> Self {
        let name = rt.intern(&rt.global_name(global));
        Self::error(ErrorKind::Unbound, "unbound variable:", [name.into()])
    }

    /// A call with a count that none of the procedure's clauses accepts.
    #[cold]
    pub fn arity(name: Option<&str>, clauses: impl IntoIterator<Item = Arity>, got: usize) -> Self {
        let counts: Vec<String> = clauses.into_iter().map(|arity| arity.to_string()).collect();
        let expected = match counts.join(" or ") {
            none if none.is_empty() => "no call (it has no clause)".to_owned(),
            one if one == "1" || one == "at least 1" => one + " argument",
            many => many + " arguments",
        };
        Self::error(ErrorKind::Arity, format!("expected {expected}, got {got}"), [])
            .by(name.unwrap_or("anonymous procedure"))
    }

    /// Says more than the kind does about the condition of R6RS that the error is. `detail` is a
    /// list of a symbol and then values, which `(kont internal conditions)` turns into that.
    #[cold]
    pub fn with_detail(mut self, detail: Value<'h>) -> Self {
        if let Payload::Error { detail: slot, .. } = &mut *self.0 {
            *slot = detail;
        }
        self
    }

    #[cold]
    pub fn with_complaint(mut self, complaint: Complaint) -> Self {
        if let Payload::Error { complaint: slot, .. } = &mut *self.0 {
            *slot = Some(complaint);
        }
        self
    }

    /// Names the procedure at fault, unless one is named already.
    #[cold]
    pub fn by(mut self, name: &str) -> Self {
        if let Payload::Error { who: who @ None, .. } = &mut *self.0 {
            *who = Some(name.to_owned());
        }
        self
    }
}

impl<'h> From<Condition<'h>> for Raise<'h> {
    fn from(condition: Condition<'h>) -> Self {
        Raise::object(condition.into())
    }
}

impl From<Stop> for Raise<'_> {
    #[cold]
    fn from(stop: Stop) -> Self {
        Raise(Box::new(Payload::Stop(stop)))
    }
}

impl From<PortError> for Raise<'_> {
    #[cold]
    fn from(error: PortError) -> Self {
        Raise(Box::new(Payload::Port(error)))
    }
}

/// What an engine does about a [`Raise`].
pub enum Signal<'h> {
    /// Call `procedure` with `payload`, not in tail position. The call returns only if it stands
    /// in for a primitive that [may divert](Primitive::may_divert).
    Handle {
        procedure: Value<'h>,
        payload: Value<'h>,
    },
    /// No handler is installed, so the run ends.
    Uncaught(Value<'h>),
    Stop(Stop),
}

impl Runtime {
    /// Decides the fate of what was raised at `place`, and gives a new error object that place.
    pub fn signal<'h>(&'h self, raise: Raise<'h>, place: Span) -> Signal<'h> {
        let payload = match *raise.0 {
            Payload::Stop(stop) => return Signal::Stop(stop),
            Payload::Port(_) | Payload::Unwritten { .. } => {
                return self.signal(raise.explained(self, None), place);
            }
            Payload::Diversion(procedure, payload) => return Signal::Handle { procedure, payload },
            Payload::Object(value) => value,
            Payload::Error { kind, who, message, irritants, detail, complaint } => {
                let (message, complaint) = match message {
                    Message::Text(text) => (text, complaint),
                    Message::Expected(what) => {
                        (["expected ", &what, ", got"].concat(), Some(Complaint::Expected(what)))
                    }
                };
                let (message, irritants) = (self.string(&message).into(), self.list(irritants));
                let error =
                    Condition::new(self, kind, message, irritants).with_detail(self, detail);
                let error = complaint.map_or(error, |it| error.with_complaint(self, it));
                who.map_or(error, |who| error.signed(self, self.intern(&who).into())).into()
            }
        };
        if let Some(condition) = payload.as_condition()
            && condition.place() == Span::NONE
        {
            condition.set_place(self, place);
        }
        if self.register(Register::Handlers).is_nil() {
            match payload.as_condition().and_then(|condition| condition.last_resort(self)) {
                Some(procedure) => Signal::Handle { procedure, payload },
                None => Signal::Uncaught(payload),
            }
        } else {
            Signal::Handle { procedure: self.register(Register::Raise), payload }
        }
    }
}
