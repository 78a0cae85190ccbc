//! Raising, error objects, and ending the program. The handlers themselves are written in Scheme.
//!
//! `raise` and `error` are primitives, so that the place of what they raise is the user's call.

use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{
    Complaint, Condition, ErrorKind, Raise, Result, Runtime, Stop, Str, Symbol, Value, print,
};

primitives! { rt;
    /// Calls the current exception handler with `object`. It is an error if the handler returns.
    "raise" (object: Value) [Io, Confined] => fail(Raise::object(object))?;
    /// Raises a new error object.
    "error" (message: Value, irritants: Rest) [Io, Confined]
        => fail(user_error(rt, message, irritants))?;
    /// Raises a new error object. A symbol or `#f` may come before the message, to name the
    /// procedure at fault.
    // Messages leave out the `%`s, so it is `error` in them.
    "%%error" (message: Value, irritants: Rest) [Io, Confined]
        => fail(error_by(rt, message, irritants))?;
    /// Raises a condition of type `&error`. `who` is a symbol or a string that names the procedure
    /// at fault, or `#f`.
    "%%%error" (who: Value, message: Value, irritants: Rest) [Io, Confined]
        => fail(blame(rt, who, message, irritants, Value::FALSE))?;
    /// Raises a condition of type `&assertion`, for a procedure that was called wrongly. `who` is a
    /// symbol or a string that names it, or `#f`.
    "assertion-violation" (who: Value, message: Value, irritants: Rest) [Io, Confined]
        => fail(blame(rt, who, message, irritants, detail(rt, "assertion")))?;
    "%assertion-error" (message: Value, irritants: Rest) [Io, Confined]
        => fail(user_error(rt, message, irritants).with_detail(rt, detail(rt, "assertion")))?;
    // What to print for a warning that no handler takes. Anything else ends the run.
    "%unhandled" (object: Value) [Io, Confined] => unhandled(rt, object)?;
    /// Whether `object` was made by `error` or by a bundled procedure that failed, or is a condition.
    "error-object?" (object: Value) [Pure] => rt.error_object(object).is_some();
    /// The message of an error object.
    "error-object-message" (error: Value) [Pure] => error_object(rt, error)?.message();
    /// The list of an error object's irritants.
    "error-object-irritants" (error: Value) [Pure] => error_object(rt, error)?.irritants();
    "%compound-condition" (parts: Value) [Pure] => Condition::of_parts(rt, parts);
    "%compound-condition?" (object: Value) [Pure] => object.as_condition().is_some();
    // A compound whose message has had its irritants formatted into it, as `text`.
    "%formatted-condition" (parts: Value, who: Value, text: Value) [Pure]
        => user_error(rt, text, &[]).with_parts(rt, parts).signed(rt, who);
    "%error-parts" (error: Condition) [Pure] => error.parts();
    "%error-kind" (error: Condition) [Pure] => rt.intern(error.kind().name());
    "%error-who" (error: Condition) [Pure] => error.who();
    "%error-text" (error: Condition) [Pure] => error.text();
    "%error-detail" (error: Condition) [Pure] => error.detail();
    /// Whether `object` is an error that `read` raised.
    "read-error?" (object: Value) [Pure] => is_of(rt, object, ErrorKind::Read);
    /// Whether `object` is an error from a file that could not be opened, written or deleted.
    "file-error?" (object: Value) [Pure] => is_of(rt, object, ErrorKind::File);
    /// Ends the program at once, without leaving any `dynamic-wind`. The status is 0 for `#t` or no
    /// argument, the number for a small exact integer, and 1 for anything else.
    "emergency-exit" (status: Option<Value>) [Io]
        => fail(Stop::Exit(exit_status(rt, status.unwrap_or(Value::TRUE))?))?;
    "%exit-status" (status: Value) [Io] => Value::small(exit_status(rt, status)?);
    "%wrong-type" (who: Symbol, expected: Str, got: Value) [Io, Confined]
        => fail(Raise::wrong_type(&expected.to_string(), got).by(who.name(rt)))?;
    "%error" (who: Symbol, kind: Symbol, message: Str, irritants: Rest) [Io, Confined] => {
        let raise = Raise::error(kind_named(kind.name(rt)), message.to_string(), irritants.to_vec());
        fail(raise.by(who.name(rt)))?
    };
    // For a procedure with optional parameters, the list of the arguments that none of them takes.
    "%surplus" (arguments: Value) [Io, Confined]
        => fail(Raise::error(ErrorKind::Arity, "too many arguments:", arguments.cars()).by("lambda"))?;
    "%handler-returned" (raised: Value) [Io, Confined] => fail(handler_returned(rt, raised))?;
    "%parameter?" (object: Value) [Pure, Folds]
        => object.as_procedure().is_some_and(|it| it.is_parameter());
}

fn fail<'h>(raise: impl Into<Raise<'h>>) -> Result<'h> {
    Err(raise.into())
}

fn error_object<'h>(rt: &'h Runtime, object: Value<'h>) -> Result<'h, Condition<'h>> {
    rt.error_object(object).map_or_else(|| Condition::check(object), Ok)
}

fn detail<'h>(rt: &'h Runtime, name: &str) -> Value<'h> {
    rt.list([rt.intern(name).into()])
}

fn exit_status<'h>(rt: &Runtime, status: Value<'h>) -> Result<'h, i32> {
    if !rt.permissions.exit {
        return Err(Raise::error(ErrorKind::Other, "this program may not exit", []).by("exit"));
    }
    let number = status.as_fixnum().and_then(|number| number.try_into().ok());
    Ok(number.unwrap_or(i32::from(status != Value::TRUE)))
}

fn is_of<'h>(rt: &'h Runtime, object: Value<'h>, kind: ErrorKind) -> bool {
    rt.error_object(object).is_some_and(|condition| condition.kind() == kind)
}

pub(super) fn kind_named(name: &str) -> ErrorKind {
    let known = ErrorKind::ALL.into_iter().find(|&(_, known)| known == name);
    known.map_or(ErrorKind::Other, |(kind, _)| kind)
}

fn error_by<'h>(rt: &'h Runtime, first: Value<'h>, rest: &[Value<'h>]) -> Condition<'h> {
    let is_who = first.as_symbol().is_some() || first == Value::FALSE;
    match rest {
        [message, irritants @ ..] if is_who && message.as_string().is_some() => {
            user_error(rt, *message, irritants).signed(rt, first)
        }
        _ => user_error(rt, first, rest),
    }
}

/// An error as R6RS makes it.
fn blame<'h>(
    rt: &'h Runtime,
    who: Value<'h>,
    message: Value<'h>,
    irritants: &[Value<'h>],
    detail: Value<'h>,
) -> Raise<'h> {
    if who.is_true() && who.as_symbol().is_none() && who.as_string().is_none() {
        return Raise::wrong_type("a symbol, a string or #f to name the procedure at fault", who);
    } else if message.as_string().is_none() {
        let text =
            format!("expected a string as the message, after {}, got", print::brief(rt, who));
        return Raise::error(ErrorKind::WrongType, text, [message]);
    }
    user_error(rt, message, irritants).blaming(rt, who).with_detail(rt, detail).into()
}

fn user_error<'h>(rt: &'h Runtime, message: Value<'h>, irritants: &[Value<'h>]) -> Condition<'h> {
    Condition::new(rt, ErrorKind::User, message, rt.list(irritants.iter().copied()))
}

fn unhandled<'h>(rt: &'h Runtime, object: Value<'h>) -> Result<'h> {
    match rt.error_object(object).filter(|condition| condition.is_warning(rt)) {
        Some(warning) => Ok(rt.string(&format!("warning: {}\n", warning.describe(rt))).into()),
        None => Err(Raise::object(object)),
    }
}

/// The secondary error. It takes the place of the first, which is where the user has to look.
fn handler_returned<'h>(rt: &'h Runtime, raised: Value<'h>) -> Raise<'h> {
    let message = rt.string("an exception handler returned, but this cannot be continued:");
    let secondary = Condition::new(rt, ErrorKind::Other, message.into(), rt.list([raised]))
        .with_complaint(rt, Complaint::HandlerReturned);
    if let Some(first) = raised.as_condition() {
        secondary.set_place(rt, first.place());
    }
    secondary.with_detail(rt, detail(rt, "non-continuable")).into()
}
