//! Calls in both directions.
//!
//! Invariant: a callback runs while its engine is suspended, on the host's stack. A panic in it is
//! caught before it reaches kont's frames, and becomes an error.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use super::convert::for_each_count;
use super::value::Table;
use super::{Arguments, Error, FromScheme, IntoScheme, Result, Value};
use crate::engine::Cause;
use crate::library::primitive;
use crate::machine::Machine;
use crate::runtime::{ErrorKind, Handle, Raise};
use crate::syntax;
use crate::syntax::core::{Address, Clause, Expr, Lambda, NodeId};

/// The VM, as a callback sees it. A callback that needs one takes `&mut Caller` first.
pub struct Caller<'vm> {
    pub(super) machine: &'vm mut Machine,
    pub(super) table: &'vm Table,
}

impl Caller<'_> {
    /// Calls a Scheme procedure with a tuple of arguments. What it raises comes back as an error.
    pub fn call<T: FromScheme>(
        &mut self,
        procedure: &Value,
        arguments: impl Arguments,
    ) -> Result<T> {
        self.evaluate(|machine, table| {
            let procedure = table.import(machine, procedure)?;
            let arguments = arguments.into_handles(&machine.rt, table);
            let arguments = arguments.map_err(|raise| machine.raised(raise))?;
            let value = machine.call_escapably(&procedure, &arguments)?;
            table.export(machine, &value)
        })
    }

    /// Converts a held value.
    pub fn get<T: FromScheme>(&mut self, value: &Value) -> Result<T> {
        self.evaluate(|machine, table| table.export(machine, &table.import(machine, value)?))
    }

    pub(super) fn evaluate<T>(
        &mut self,
        work: impl FnOnce(&mut Machine, &Table) -> syntax::Result<T>,
    ) -> Result<T> {
        let (table, is_nested, mut raised) = (self.table, self.machine.is_running(), None);
        table.free_dropped();
        let result = self.machine.evaluate(|machine| {
            if let Some(stop) = table.stop.get() {
                return Err(machine.raised(stop.into()));
            }
            work(machine, table).inspect_err(|error| match error {
                syntax::Error::Failed(failure) if is_nested => match &failure.cause {
                    Cause::Uncaught(payload) => raised = Some(table.hold(payload.clone())),
                    Cause::Stop(stop) => table.stop.set(Some(*stop)),
                },
                _ => {}
            })
        });
        result.map_err(|report| Error::of(report, raised))
    }
}

/// A Rust closure that Scheme can call: `Fn(A, B, …) -> Result<R> + Send + 'static`, with up to
/// eight [`FromScheme`] parameters and an [`IntoScheme`] result, and perhaps `&mut Caller` first.
/// `Signature` is inferred.
pub trait Callback<Signature>: sealed::Callback<Signature> {}
impl<Signature, T: sealed::Callback<Signature>> Callback<Signature> for T {}

mod sealed {
    use super::{Caller, Handle, syntax};

    pub trait Callback<Signature>: Send + 'static {
        const PARAMETERS: &[&str];

        fn invoke(
            &self,
            name: &str,
            caller: Caller,
            arguments: &[Handle],
        ) -> syntax::Result<Handle>;
    }

    /// Marks the signatures that start with a [`Caller`].
    pub struct WithCaller;
}

macro_rules! callbacks {
    ($($type:ident $name:ident)*) => {
        callbacks!(@one (), _caller, [] []; $($type $name)*);
        callbacks!(@one sealed::WithCaller, caller, [&mut Caller,] [caller,]; $($type $name)*);
    };
    (@one $marker:ty, $caller:ident, [$($first_type:tt)*] [$($first:tt)*]; $($type:ident $name:ident)*) => {
        impl<Closure, R, $($type),*> sealed::Callback<($marker, R, $($type),*)> for Closure
        where
            Closure: Fn($($first_type)* $($type),*) -> Result<R> + Send + 'static,
            R: IntoScheme,
            $($type: FromScheme,)*
        {
            const PARAMETERS: &[&str] = &[$(stringify!($name)),*];

            fn invoke(&self, name: &str, caller: Caller, arguments: &[Handle]) -> syntax::Result<Handle> {
                let [$($name),*] = arguments else { unreachable!("the procedure has counted them") };
                caller.table.begin_conversion();
                $(let $name: $type = argument(&caller, name, $name)?;)*
                answer(caller, name, |$caller| self($($first)* $($name),*))
            }
        }
    };
}

for_each_count!(callbacks);

fn argument<T: FromScheme>(caller: &Caller, who: &str, held: &Handle) -> syntax::Result<T> {
    let rt = &caller.machine.rt;
    T::from_scheme(held.get(rt), rt, caller.table)
        .map_err(|raise| caller.machine.raised(raise.by(who)))
}

/// Runs a callback's body, and turns however it ends into what the script sees.
fn answer<R: IntoScheme>(
    Caller { machine, table }: Caller,
    who: &str,
    body: impl FnOnce(&mut Caller) -> Result<R>,
) -> syntax::Result<Handle> {
    let result = panic::catch_unwind(AssertUnwindSafe(|| body(&mut Caller { machine, table })));
    let result = result.unwrap_or_else(|payload| Err(panicked(&*payload)));
    let rt = &machine.rt;
    let value = match (table.stop.take(), result) {
        (Some(stop), _) => Err(stop.into()),
        (None, Ok(value)) => value.into_scheme(rt, table),
        (None, Err(error)) => Err(match error.raised.as_ref().map(|it| table.look_up(rt, it)) {
            Some(Ok(object)) => Raise::object(object),
            _ => Raise::error(ErrorKind::Other, error.message(), []),
        }),
    };
    let answer = value.map(|value| rt.handle(value)).map_err(|raise| machine.raised(raise.by(who)));
    table.free_dropped();
    answer
}

fn panicked(payload: &dyn Any) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Error::new(format_args!("panicked: {text}"))
}

/// Gives the callback to the machine. The result is the core of `(lambda (a …) (%host n a …))`,
/// with its one constant.
pub(super) fn install<Signature, C: Callback<Signature>>(
    machine: &mut Machine,
    table: &Rc<Table>,
    name: &str,
    callback: C,
) -> (Vec<Expr>, Handle) {
    let (table, name) = (table.clone(), Rc::<str>::from(name));
    let who = name.clone();
    let number = machine.add_callback(Rc::new(move |machine, arguments| {
        callback.invoke(&who, Caller { machine, table: &table }, arguments)
    }));
    let count = C::PARAMETERS.len() as u32;
    let host = primitive("%host").expect("it is in the table");
    let mut nodes = vec![Expr::Primitive(host), Expr::Constant(0)];
    nodes.extend((0..count).map(|index| Expr::Local(Address { depth: 0, index })));
    nodes.push(Expr::Call { operator: NodeId(0), operands: (1..count + 2).map(NodeId).collect() });
    let parameters = C::PARAMETERS.iter().map(|&parameter| parameter.into()).collect();
    let clause = Clause { parameters, has_rest: false, body: NodeId(count + 2) };
    nodes.push(Expr::Lambda(Lambda {
        name: Some(name),
        clauses: vec![clause],
        is_parameter: false,
    }));
    (nodes, machine.rt.handle(number.into()))
}
