//! The primitives of `(kont foreign)`, which calls C.
//!
//! All that use C count as input or output, since C may do anything.

use kont_abi::foreign::{Signature, Type};
use kont_abi::op::Foreign;

use crate::runtime::foreign::Suspension;
use crate::runtime::primitive::{FromValue, Rest, from_value, primitives};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Symbol, Value};

/// The name that errors in a callback are signed with.
const CALLABLE: &str = "foreign-callable";

from_value! { 'h;
    &'h Suspension, "a suspended call of C" => Value::as_external;
}

primitives! { rt;
    /// Loads the shared object of this `name`, so that its symbols can be found. `#f` stands for
    /// the process itself, with the C library.
    "load-shared-object" (name: Value) [Io] => {
        let name = name.is_true().then(|| Str::check(name)).transpose()?;
        rt.foreign()?.load(name.map(|name| name.to_string()))?
    };
    /// The address of the symbol `name` in the shared objects that have been loaded.
    "foreign-entry" (name: Str) [Io] => entry(rt, name)?;
    /// Whether a shared object that has been loaded has the symbol `name`.
    "foreign-entry?" (name: Str) [Io] => rt.foreign()?.look_up(&name.to_string())?.is_some();
    /// The name by which `address` has been looked up, or `#f`.
    "foreign-address-name" (address: Value) [Io] => {
        let foreign = rt.foreign()?;
        foreign.name_of(foreign.address(address)?).map_or(Value::FALSE, |it| rt.string(&it).into())
    };

    /// The address of `size` new bytes from `malloc`, which the collector never moves or frees.
    "foreign-alloc" (size: usize) [Io] => match size {
        0 => Err(Raise::out_of_range("a positive size", size.into()))?,
        _ => rt.foreign()?.allocate(size)?,
    };
    /// Frees the block at `address`, which comes from `foreign-alloc` or `malloc`.
    "foreign-free" (address: Value) [Io] => rt.foreign()?.free(address)?;
    /// The value of the type `kind`, such as `'int`, that lies `offset` bytes from `address`.
    "foreign-ref" (kind: Symbol, address: Value, offset: i64)
        [Io, Inline(Op::Foreign(Foreign::Ref))]
        => rt.foreign()?.read(stored_type(rt, kind)?, address, offset)?;
    /// Stores `value` as the type `kind`, `offset` bytes from `address`.
    "foreign-set!" (kind: Symbol, address: Value, offset: i64, value: Value)
        [Io, Inline(Op::Foreign(Foreign::Set))]
        => rt.foreign()?.write(stored_type(rt, kind)?, address, offset, value)?;
    /// The bytes that a value of the type `kind` takes.
    "foreign-sizeof" (kind: Symbol) [Pure] => stored_type(rt, kind)?.size().unwrap_or(0);

    "%foreign-type?" (name: Value) [Pure] => type_named(rt, name).is_some();
    // The number of the signature with this list of parameters and this result.
    "%foreign-signature" (parameters: Value, result: Value) [Io] => {
        let named = |name| type_named(rt, name).ok_or_else(|| Raise::wrong_type("a type", name));
        let parameters = parameters.cars().map(named).collect::<Result<_>>()?;
        rt.number_signature(Signature { parameters, result: named(result)? })
    };
    // The address of the function that a name or an address stands for.
    "%foreign-procedure" (function: Value) [Io] => {
        let foreign = rt.foreign()?;
        foreign.open()?;
        match function.as_string() {
            Some(name) => entry(rt, name)?,
            None if let Some(address) = usize::from_value(function)
                && foreign.callable_at(address).is_some() => address,
            None if function.as_fixnum().is_some() => foreign.place(function, 0)?,
            None => Err(Raise::wrong_type("a name or an address", function))?,
        }
    };
    // `name` is only for errors. `%foreign-finished?` must be asked next.
    "%foreign-call" (signature: usize, function: usize, name: Value, arguments: Rest)
        [Io, Inline(Op::Foreign(Foreign::Call))] => {
        rt.foreign()?.call(signature, function, arguments).map_err(|raise| match name.as_string() {
            Some(name) => raise.by(&name.to_string()),
            None => raise.by("foreign-procedure"),
        })?
    };
    "%foreign-finished?" () [Io, Inline(Op::Foreign(Foreign::IsFinished))]
        => rt.is_foreign_gate_open();
    // The call that has not finished, or `#f` if it has after all.
    "%foreign-suspend" (signature: usize) [Io] => {
        let suspension = rt.foreign()?.suspend(signature).map_err(|raise| raise.by(CALLABLE))?;
        suspension.map_or(Value::FALSE, |suspension| rt.external(suspension, 0))
    };
    "%foreign-awaited" (call: &Suspension) [Io]
        => rt.foreign()?.awaited(call).map_err(|raise| raise.by(CALLABLE))?;
    // The result of the call, or the call itself if it waits again. Naming the call's `arguments`
    // here keeps them alive for as long as C may use them.
    "%foreign-resume" (call: Value, turn: usize, answer: Value, _arguments: Value) [Io] => {
        let result = rt.foreign()?.resume(FromValue::check(call)?, turn, answer);
        result.map_err(|raise| raise.by(CALLABLE))?.unwrap_or(call)
    };

    // Whether vectors have stopped moving. The caller asks again until they have.
    "%fix-vectors" () [Io] => rt.foreign().map(|_| rt.fix_vectors())?;
    "%foreign-callable-entry-point" (signature: usize, callable: Value) [Io]
        => rt.foreign()?.hold_callback(signature, callable)?;
    "%release-entry-point" (address: usize) [Io] => rt.foreign()?.release_callback(address);
    /// The callable that has `address` as its entry point.
    "foreign-callable-code-object" (address: Value) [Io] => {
        let foreign = rt.foreign()?;
        let callable = foreign.callable_at(foreign.address(address)?);
        callable.ok_or_else(|| Raise::out_of_range("the entry point of a callable", address))?
    };
    // Whether the object is a vector, and so must also stop moving.
    "%lock-object" (object: Value) [Io] => rt.foreign()?.lock(object);
    "%unlock-object" (object: Value) [Io] => rt.foreign()?.unlock(object);
    /// Whether `object` has been locked more often than unlocked, or is not on the heap.
    "locked-object?" (object: Value) [Io] => rt.foreign()?.is_locked(object);
}

fn entry<'h>(rt: &'h Runtime, name: Str<'h>) -> Result<'h, usize> {
    rt.foreign()?.look_up(&name.to_string())?.ok_or_else(|| {
        let message = match rt.has_loaded_c() {
            true => "no shared object that has been loaded has the symbol",
            false => "call load-shared-object before looking for the symbol",
        };
        Raise::error(ErrorKind::Other, message, [name.into()])
    })
}

fn type_named(rt: &Runtime, name: Value) -> Option<Type> {
    Type::named(name.as_symbol()?.name(rt))
}

fn stored_type<'h>(rt: &'h Runtime, name: Symbol<'h>) -> Result<'h, Type> {
    let ty = Type::named(name.name(rt)).filter(|ty| ty.size().is_some());
    ty.ok_or_else(|| Raise::out_of_range("a type that lies in memory, such as int", name.into()))
}
