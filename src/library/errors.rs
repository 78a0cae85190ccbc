//! Raising, error objects, and ending the program. The handlers themselves are written in Scheme.
//!
//! `raise` and `error` are primitives, so that the place of what they raise is the user's call.

use crate::runtime::primitive::{Rest, primitives};
use crate::runtime::{Condition, ErrorKind, Raise, Result, Runtime, Stop, Str, Symbol, Value};

primitives! { rt;
    /// Calls the current exception handler with `object`. It is an error if the handler returns.
    "raise" (object: Value) [Io] => fail(Raise::object(object))?;
    /// Raises a new error object.
    "error" (message: Value, irritants: Rest) [Io] => fail(error(rt, message, irritants))?;
    /// Raises a new error object. A symbol or `#f` may come before the message, to name the
    /// procedure at fault.
    // Messages leave out the `%`s, so it is `error` in them.
    "%%error" (message: Value, irritants: Rest) [Io] => fail(error_by(rt, message, irritants))?;
    /// Whether `object` was made by `error`, or by a bundled procedure that failed.
    "error-object?" (object: Value) [Pure] => object.as_condition().is_some();
    /// The message of an error object.
    "error-object-message" (error: Condition) [Pure] => error.message();
    /// The list of an error object's irritants.
    "error-object-irritants" (error: Condition) [Pure] => error.irritants();
    /// Whether `object` is an error that `read` raised.
    "read-error?" (object: Value) [Pure] => is_of(object, ErrorKind::Read);
    /// Whether `object` is an error from a file that could not be opened, written or deleted.
    "file-error?" (object: Value) [Pure] => is_of(object, ErrorKind::File);
    /// Ends the program at once, without leaving any `dynamic-wind`. The status is 0 for `#t` or no
    /// argument, the number for a small exact integer, and 1 for anything else.
    "emergency-exit" (status: Option<Value>) [Io]
        => fail(Stop::Exit(exit_status(rt, status.unwrap_or(Value::TRUE))?).into())?;
    "%exit-status" (status: Value) [Io] => Value::small(exit_status(rt, status)?);
    "%wrong-type" (who: Symbol, expected: Str, got: Value) [Io]
        => fail(Raise::wrong_type(&expected.to_string(), got).by(who.name(rt)))?;
    "%error" (who: Symbol, kind: Symbol, message: Str, irritants: Rest) [Io] => {
        let raise = Raise::error(kind_named(kind.name(rt)), message.to_string(), irritants.to_vec());
        fail(raise.by(who.name(rt)))?
    };
    "%handler-returned" (raised: Value) [Io] => fail(handler_returned(rt, raised))?;
    // A parameter is an ordinary closure, so that reading one can be inlined. Its name gives it away.
    "%parameter?" (object: Value) [Pure]
        => object.as_procedure().and_then(|it| it.name(rt)) == Some("parameter object");
}

fn fail(raise: Raise<'_>) -> Result<'_> {
    Err(raise)
}

fn exit_status<'h>(rt: &Runtime, status: Value<'h>) -> Result<'h, i32> {
    if !rt.permissions.exit {
        return Err(Raise::error(ErrorKind::Other, "this program may not exit", []).by("exit"));
    }
    let number = status.as_fixnum().and_then(|number| number.try_into().ok());
    Ok(number.unwrap_or(i32::from(status != Value::TRUE)))
}

fn is_of(object: Value, kind: ErrorKind) -> bool {
    object.as_condition().is_some_and(|condition| condition.kind() == kind)
}

fn kind_named(name: &str) -> ErrorKind {
    let known = ErrorKind::ALL.into_iter().find(|&(_, known)| known == name);
    known.map_or(ErrorKind::Other, |(kind, _)| kind)
}

fn error_by<'h>(rt: &'h Runtime, first: Value<'h>, rest: &[Value<'h>]) -> Raise<'h> {
    match (first.as_symbol(), rest.first().and_then(|it| it.as_string())) {
        (Some(who), Some(message)) => {
            error(rt, rt.string(&format!("{}: {message}", who.name(rt))).into(), &rest[1..])
        }
        (None, Some(message)) if first == Value::FALSE => error(rt, message.into(), &rest[1..]),
        _ => error(rt, first, rest),
    }
}

fn error<'h>(rt: &'h Runtime, message: Value<'h>, irritants: &[Value<'h>]) -> Raise<'h> {
    let irritants = rt.list(irritants.iter().copied());
    Raise::object(Condition::new(rt, ErrorKind::User, message, irritants).into())
}

/// The secondary error. It takes the place of the first, which is where the user has to look.
fn handler_returned<'h>(rt: &'h Runtime, raised: Value<'h>) -> Raise<'h> {
    let message = rt.string("an exception handler returned, but this cannot be continued:");
    let secondary = Condition::new(rt, ErrorKind::Other, message.into(), rt.list([raised]));
    if let Some(first) = raised.as_condition() {
        secondary.set_place(rt, first.place());
    }
    Raise::object(secondary.into())
}
