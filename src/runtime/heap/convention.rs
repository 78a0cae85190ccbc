//! How a primitive's function is called: by the C convention, so that machine code calls it
//! directly.
//!
//! Invariant: no [`Exhausted`] unwinds out of a [`Function`]. A panic does: it reaches a caller in
//! Rust, and aborts the process where the caller is machine code, which has no unwinding tables.

use std::marker::PhantomData;

use super::{Exhausted, Value};
use crate::runtime::primitive::Primitive;
use crate::runtime::{ConflictKind, Raise, Result, Runtime};

/// What a primitive does. It is a type, so that each has a function of its own.
pub trait Definition {
    /// Its name, unless it is [confined](crate::runtime::confinement), and so may run in a worker.
    const UNCONFINED: Option<&'static str> = Some("a primitive");

    fn run<'h>(rt: &'h Runtime, args: &[Value<'h>]) -> Result<'h>;

    /// Its row, if the failure of a port may need to know the call.
    fn primitive() -> Option<&'static Primitive>;
}

/// A slice, in two registers.
#[repr(C)]
pub struct Arguments<'a, 'h> {
    first: *const Value<'h>,
    count: usize,
    borrow: PhantomData<&'a [Value<'h>]>,
}

/// A result, in two registers.
#[repr(C)]
pub struct Returned<'h> {
    value: Value<'h>,
    raise: Option<Raise<'h>>,
}

/// Takes the runtime, the address of the arguments and their count. Each row of the table defines
/// one under its own name, for `perf`, which only calls [`Arguments::pass_to`].
#[derive(Clone, Copy)]
pub struct Function(
    pub for<'h> extern "C-unwind" fn(&'h Runtime, Arguments<'_, 'h>) -> Returned<'h>,
);

impl<'h> Arguments<'_, 'h> {
    #[inline(always)]
    pub fn pass_to<D: Definition>(self, rt: &'h Runtime) -> Returned<'h> {
        // SAFETY: `Function::start` has taken both from a slice that is still borrowed, or compiled
        // code has put that many values in the argument area.
        let args = unsafe { std::slice::from_raw_parts(self.first, self.count) };
        if let Some(name) = D::UNCONFINED
            && rt.has_frozen_part()
        {
            let raise = Some(rt.refuse(ConflictKind::Primitive, name).into());
            return Returned { value: Value::FALSE, raise };
        }
        match Exhausted::catch(|| D::run(rt, args)).unwrap_or_else(|stop| Err(stop.into())) {
            Ok(value) => Returned { value, raise: None },
            Err(raise) => {
                let raise = match D::primitive() {
                    Some(primitive) => raise.explained(rt, Some((primitive, args))),
                    None => raise,
                };
                Returned { value: Value::FALSE, raise: Some(raise) }
            }
        }
    }
}

impl Function {
    /// For a primitive that is in no table.
    #[cfg(test)]
    pub const fn of<D: Definition>() -> Function {
        extern "C-unwind" fn enter<'h, D: Definition>(
            rt: &'h Runtime,
            args: Arguments<'_, 'h>,
        ) -> Returned<'h> {
            args.pass_to::<D>(rt)
        }
        Function(enter::<D>)
    }

    pub fn address(self) -> usize {
        self.0 as usize
    }

    /// Calls it, and leaves the result as machine code takes it.
    #[inline(always)]
    pub fn start<'h>(self, rt: &'h Runtime, args: &[Value<'h>]) -> Returned<'h> {
        (self.0)(rt, Arguments { first: args.as_ptr(), count: args.len(), borrow: PhantomData })
    }

    #[inline(always)]
    pub fn call<'h>(self, rt: &'h Runtime, args: &[Value<'h>]) -> Result<'h> {
        let Returned { value, raise } = self.start(rt, args);
        raise.map_or(Ok(value), Err)
    }
}
