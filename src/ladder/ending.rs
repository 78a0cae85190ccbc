//! How a run ended, in terms that the ladder's machines and the VM have in common, and when two
//! endings count as the same.

use std::fmt;

use super::engine::Engine;
use super::run::Stop;
use super::value::Fault;
use crate::machine::{self, Report};
use crate::runtime::{self, ErrorKind};

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Value(String),
    Error(ErrorKind, String),
    /// A limit ended the run, which says nothing about the answer.
    Cut(String),
}

impl Stop {
    /// The VM's name for this way of stopping.
    pub fn fault(&self) -> machine::Fault {
        use machine::Fault::{Error, Stop as Limit};
        match self {
            Stop::Stuck { fault, .. } => match fault {
                Fault::Unbound(_) => Error(ErrorKind::Unbound),
                Fault::DivisionByZero => Error(ErrorKind::DivideByZero),
                Fault::NotInteger(..) | Fault::NotBoolean(_) => Error(ErrorKind::WrongType),
                Fault::NotFunction(_) => Error(ErrorKind::NotProcedure),
                Fault::Count { .. } => Error(ErrorKind::Arity),
                Fault::Stack(_) => Error(ErrorKind::Other),
                Fault::ProductTooLarge => Limit(runtime::Stop::HeapLimit),
            },
            Stop::Refused(_) => Error(ErrorKind::Other),
            Stop::OutOfFuel(_) => Limit(runtime::Stop::Fuel),
            Stop::TooDeep(_) => Limit(runtime::Stop::StackLimit),
            Stop::OutOfMemory => Limit(runtime::Stop::HeapLimit),
            Stop::TimedOut => Limit(runtime::Stop::Timeout),
            Stop::Interrupted => Limit(runtime::Stop::Interrupt),
            Stop::Dismissed => Limit(runtime::Stop::BrokenPipe),
        }
    }
}

impl Ending {
    fn failed(fault: machine::Fault, message: String) -> Ending {
        match fault {
            machine::Fault::Error(ErrorKind::Limit) | machine::Fault::Stop(_) => {
                Ending::Cut(message)
            }
            machine::Fault::Error(kind) => Ending::Error(kind, message),
            machine::Fault::Raised => Ending::Error(ErrorKind::Other, message),
        }
    }

    /// Whether `engine`, which ended so, agrees with another that ended in `expected`. Errors
    /// agree if they are of one kind. A run that was cut agrees only with another such.
    pub fn agrees(&self, engine: &str, expected: &Ending) -> bool {
        match (self, expected) {
            (Ending::Value(_), _) | (_, Ending::Value(_)) => self == expected,
            // It goes right to left, and may meet another error first, or a loop.
            _ if Engine::goes_leftward(engine) => true,
            (Ending::Error(kind, _), Ending::Error(other, _)) => kind == other,
            (ending, expected) => ending.is_cut() && expected.is_cut(),
        }
    }

    pub fn is_cut(&self) -> bool {
        matches!(self, Ending::Cut(_))
    }
}

impl From<&Result<String, Stop>> for Ending {
    fn from(result: &Result<String, Stop>) -> Ending {
        result
            .clone()
            .map_or_else(|stop| Ending::failed(stop.fault(), stop.message()), Ending::Value)
    }
}

impl From<&Result<String, Box<Report>>> for Ending {
    fn from(result: &Result<String, Box<Report>>) -> Ending {
        result
            .clone()
            .map_or_else(|report| Ending::failed(report.fault, report.message), Ending::Value)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Value(value) => out.write_str(value),
            Ending::Error(_, message) => write!(out, "error: {message}"),
            Ending::Cut(message) => write!(out, "did not finish: {message}"),
        }
    }
}
