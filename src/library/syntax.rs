//! Syntax objects, for procedural macros.

use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{Cause, Condition, ErrorKind, Procedure, Raise, Result, Runtime};
use crate::runtime::{Span, Value};
use crate::syntax::objects::{Name, Object, strip};
use crate::syntax::{CasePattern, CaseTemplate, Error, Tagged};

primitives! { rt;
    /// Whether `object` is a syntax object that is an identifier.
    "identifier?" (object: Value) [Pure]
        => Name::from_value(object).is_some_and(|name| !name.is_guile_keyword());
    /// Whether a binding of one identifier in a macro's output would capture the other.
    "bound-identifier=?" (a: Name, b: Name) [Pure] => a.would_capture(b);
    /// Whether two identifiers refer to the same binding, or are unbound and have the same name.
    "free-identifier=?" (a: Name, b: Name) [Io] => a.means_the_same(rt, b);
    /// `object` with each syntax object in it replaced by its plain datum.
    "syntax->datum" (object: Value) [Reads] => strip(rt, object);
    /// A syntax object for `datum`, in the context of `identifier`.
    "datum->syntax" (identifier: &Object, datum: Value) [Reads]
        => identifier.give_context(rt, datum);
    // Any syntax object serves as `anchor`.
    "%at-top-level" (anchor: &Object, datum: Value) [Io] => anchor.at_top_level(rt, datum);
    /// A transformer that also gets each `set!` of its keyword.
    "make-variable-transformer" (procedure: Procedure) [Io]
        => rt.external(Tagged::VariableTransformer(rt.handle(procedure.into())), 0);
    /// What `define-syntax` binds a keyword to, so that transformers can look `object` up by it.
    "make-compile-time-value" (object: Value) [Io]
        => rt.external(Tagged::CompileTimeValue(rt.handle(object)), 0);
    "%lookup" (identifier: Name, key: Option<Name>) [Io] => match key {
        Some(key) => identifier.property(rt, key).unwrap_or(Value::FALSE),
        None => identifier.value(rt).unwrap_or(Value::FALSE),
    };
    "%as-written?" (identifier: Name) [Pure] => identifier.is_as_written();
    // The name is a symbol or an identifier.
    "%introduce" (input: &Object, name: Value, is_unique: Value) [Io]
        => input.introduce(rt, name, is_unique != Value::FALSE).unwrap_or(name);
    "%as-written" (input: &Object, name: Value) [Io] => input.beside(rt, name);
    "%expose-definitions!" (input: &Object) [Io]
        => input.invocation().into_iter().for_each(|it| it.mark.expose());
    // The file's name, and how many characters come before the start and before the end.
    "%syntax-place" (form: Value) [Io] => match form.as_external().and_then(Object::place) {
        Some((file, [start, end])) => rt.list([rt.string(&file).into(), start.into(), end.into()]),
        None => Value::FALSE,
    };
    "%place-at!" (error: Condition, forms: Rest) [Writes]
        => error.set_place(rt, forms.iter().find_map(|&it| place_of(it)).unwrap_or(Span::NONE));
    // Only the expander makes these calls, so the first argument is what it must be.
    "%syntax-match" (pattern: Value, form: Value) [Io]
        => external::<CasePattern>(pattern).matches(rt, form).unwrap_or(Value::FALSE);
    "%syntax-fill" (template: Value, values: Rest) [Io]
        => external::<CaseTemplate>(template).fill(rt, values).map_err(|error| raise(rt, error))?;
    "%syntax-mismatch" (form: Value) [Io] => mismatch(rt, form)?;
}

fn external<T: 'static>(constant: Value<'_>) -> &T {
    constant.as_external().expect("the expander has made this constant")
}

fn raise(rt: &Runtime, error: Error) -> Raise<'_> {
    match error {
        Error::Syntax(error) => Raise::error(error.kind, &error.message, []).by("syntax"),
        Error::Failed(failure) => match failure.cause {
            Cause::Stop(stop) => stop.into(),
            Cause::Uncaught(object) => Raise::object(object.get(rt)),
        },
    }
}

/// The place of `form`, or else of the first syntax object among its elements.
fn place_of(form: Value) -> Option<Span> {
    let mut parts = [form].into_iter().chain(form.cars().take(64));
    parts.find_map(|part| part.as_external::<Object>().map(Object::span).filter(|it| it.is_users()))
}

fn mismatch<'h>(rt: &'h Runtime, form: Value<'h>) -> Result<'h> {
    let message = rt.string("invalid syntax: no clause of `syntax-case` matches");
    let error = Condition::new(rt, ErrorKind::Syntax, message.into(), rt.list([strip(rt, form)]));
    let error = error.with_detail(rt, rt.list([rt.intern("syntax").into(), form, Value::FALSE]));
    error.set_place(rt, place_of(form).unwrap_or(Span::NONE));
    Err(Raise::object(error.into()))
}
