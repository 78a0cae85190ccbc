//! The primitives on which procedures, multiple values and continuations rest.

use crate::runtime::heap::Continuation;
use crate::runtime::primitive::{Action, Control, Effect, Parameter, Presence, Primitive};
use crate::runtime::primitive::{Rest, from_value, primitives};
use crate::runtime::{Complaint, ErrorKind, Kind, Raise, Result, Symbol, Value};

from_value! { 'h;
    Continuation<'h>, "a bare continuation" => Value::as_continuation;
}

primitives! { rt;
    /// Whether `object` is a procedure.
    "procedure?" (object: Value) [Pure, Inline(Op::Is(Predicate::Procedure))]
        => object.as_procedure().is_some();
    /// Returns its arguments to its continuation.
    "values" (objects: Rest) [Pure, Inline(Op::Values)] => rt.values(objects);
    "%detach!" (frames: Continuation) [Writes] => frames.detach();
    "%detached?" (frames: Continuation) [Reads] => frames.is_detached();
    // What Guile takes where one value is expected.
    "%first-value" (result: Value)
        [Pure, Inline(Op::FirstValue)] => spread_values(result).next().ok_or_else(|| {
        Raise::error(ErrorKind::Arity, "expected a value, got none", []).by("values")
    })?;
    // How a `letrec` variable is read where its initialiser may not have run yet.
    "%initialised" (value: Value, name: Symbol) [Pure, Inline(Op::Initialised)]
        => initialised(value, name)?;
}

fn initialised<'h>(value: Value<'h>, name: Symbol<'h>) -> Result<'h> {
    if value != Value::UNBOUND {
        return Ok(value);
    }
    let message = "variable used before its definition has run:";
    let raise = Raise::error(ErrorKind::Unbound, message, [name.into()]);
    Err(raise.with_complaint(Complaint::Uninitialised).by("letrec"))
}

const fn request(
    name: &'static str,
    control: Control,
    parameters: &'static [Parameter],
    doc: &'static str,
) -> Primitive {
    let (arity, action) = (Primitive::arity_of(parameters), Action::Control(control));
    Primitive { name, doc, parameters, arity, effect: Effect::Writes, action, properties: &[] }
}

const PROCEDURE: Parameter = Parameter {
    name: "procedure",
    expects: "a procedure",
    is_port: false,
    presence: Presence::Required,
};
const ARGUMENT: Parameter = Parameter {
    name: "argument",
    expects: "any value",
    is_port: false,
    presence: Presence::Required,
};
const ARGUMENTS: Parameter =
    Parameter { name: "arguments", expects: "any value", is_port: false, presence: Presence::Rest };

pub(super) static REQUESTS: &[Primitive] = &[
    request(
        "apply",
        Control::Apply,
        &[PROCEDURE, ARGUMENT, ARGUMENTS],
        " Calls `procedure` with the arguments, the last of which is a list of further ones.",
    ),
    request("%apply-values", Control::ApplyValues, &[PROCEDURE, ARGUMENT], ""),
    request("%call/cc", Control::Capture, &[PROCEDURE], ""),
    request("%throw", Control::Throw, &[ARGUMENT, ARGUMENT], ""),
    request("%host", Control::Host, &[ARGUMENTS], ""),
];

/// Checks the last argument of `apply`, and gives its length. `before` arguments precede it.
pub fn spread_length(list: Value<'_>, before: usize) -> Result<'_, usize> {
    let length = list.list_length().ok_or_else(|| Raise::wrong_type("a list", list).by("apply"))?;
    if before + length > kont_abi::context::MAX_ARGUMENTS {
        let count = (before + length).into();
        return Err(Raise::error(ErrorKind::Limit, "too many arguments:", [count]).by("apply"));
    }
    Ok(length)
}

/// How many values one result stands for.
#[inline]
pub fn count_values(result: Value<'_>) -> usize {
    result.as_fields(Kind::Values).map_or(1, |values| values.len())
}

/// The values that one result stands for.
pub fn spread_values(result: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    let many = result.as_fields(Kind::Values);
    many.into_iter().flat_map(|values| values.iter()).chain(many.is_none().then_some(result))
}
