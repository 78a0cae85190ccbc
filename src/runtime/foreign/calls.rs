//! A call of C: starting it, putting it aside for a callback, and resuming it.
//!
//! Invariant: while the gate is ready, its stack is [`State::stack`], which no [`Suspension`] owns.
//! So a new call, which starts at the top of that stack, never overwrites one that can be resumed.

use std::cell::RefCell;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use kont_abi::foreign::{Class, Type};
use smallvec::SmallVec;

use super::convert::{Texts, from_c, to_c};
use super::stack::{Pool, Stack};
use super::{Foreign, exit, switch};
use crate::runtime::{ErrorKind, Handle, Raise, Result, Value};

#[derive(Default)]
pub struct State {
    /// Where C runs next, or where it has just stopped for a callback.
    stack: Option<Stack>,
    /// The strings of the call that has just stopped.
    texts: Texts,
    pool: Pool,
}

/// A call of C that has made a callback. It is empty once the call has finished.
pub struct Suspension(RefCell<Option<Waiting>>);

struct Waiting {
    stack: Stack,
    sp: usize,
    /// The row of the callback, and the address of its arguments on the stack.
    callback: usize,
    arguments: usize,
    /// How many callbacks of this call have been answered.
    turn: usize,
    answer: Type,
    result: Type,
    /// What C has been given a pointer to, and may use until the call ends.
    texts: Texts,
    vectors: Vec<Handle>,
}

impl<'h> Foreign<'h> {
    /// The address that compiled code calls, in place of the function that it has put in the gate.
    pub fn stub(self) -> usize {
        switch::call as *const () as usize
    }

    /// Makes the gate ready for a call, by the runtime or by compiled code.
    pub fn open(self) -> Result<'h, ()> {
        let gate = self.gate();
        if gate.is_ready.load(Relaxed) != 0 {
            return Ok(());
        }
        let State { stack, pool, .. } = &mut *self.parts.calls.borrow_mut();
        let stack = match stack {
            Some(stack) => stack,
            none => none.insert(pool.take(self.rt)?),
        };
        self.watch_exit();
        // A run may have been stopped before it could answer a callback.
        gate.callback_arguments.set(0);
        gate.stack.store(stack.top(), Relaxed);
        gate.is_ready.store(1, SeqCst);
        if gate.has_stray_callback.load(SeqCst) && gate.has_stray_callback.swap(false, SeqCst) {
            let message =
                "C has made a callback from another thread or outside any call, and got zero";
            return Err(Raise::error(ErrorKind::Other, message, []).by("foreign-callable"));
        }
        Ok(())
    }

    /// Calls a function. If the gate is not ready afterwards, the result may stand for nothing, and
    /// [`Foreign::suspend`] must come next.
    pub fn call(self, number: usize, function: usize, values: &[Value<'h>]) -> Result<'h> {
        let (signature, gate, mut texts) = (self.signature(number)?, self.gate(), Texts::new());
        assert_eq!(signature.parameters.len(), values.len());
        let mut words = SmallVec::<[u64; 16]>::new();
        for (&ty, &value) in signature.parameters.iter().zip(values) {
            words.push(to_c(ty, value, &mut texts)?);
        }
        let trampoline = self.trampoline(number)?;
        self.open()?;
        self.watch_exit();
        gate.entry.set(trampoline);
        gate.function.set(function);
        // SAFETY: the stack is free, and the program vouches that the function has this signature.
        // Vectors move only in a collection, and are fixed if a callback could make one.
        let returned = unsafe { switch::start(words.as_ptr(), self.rt.raw_context()) };
        if gate.callback_arguments.get() != 0 {
            self.parts.calls.borrow_mut().texts = texts;
            return Ok(Value::FALSE);
        }
        self.result(signature.result, returned)
    }

    /// Compiled code has said where the runtime is by the time that it calls C.
    fn watch_exit(self) {
        // SAFETY: it is the address that machine code is given too.
        let context = unsafe { self.rt.raw_context() };
        context.switch.runtime.set(std::ptr::from_ref(self.rt) as usize);
        exit::watch(context);
    }

    fn result(self, ty: Type, returned: switch::Returned) -> Result<'h> {
        let word = if ty.class() == Class::Integer { returned.integer } else { returned.float };
        // SAFETY: the program vouches that the function has a result of this type.
        unsafe { from_c(self.rt, ty, word) }
    }

    /// Puts aside the call with this signature that has just stopped, unless it has finished.
    pub fn suspend(self, number: usize) -> Result<'h, Option<Suspension>> {
        let (gate, result) = (self.gate(), self.signature(number)?.result);
        let waiting = (gate.callback_arguments.get() != 0).then(|| {
            let State { stack, texts, .. } = &mut *self.parts.calls.borrow_mut();
            Waiting {
                stack: stack.take().expect("C has run on it"),
                sp: gate.other_sp.get(),
                callback: gate.callback.get(),
                arguments: gate.callback_arguments.take(),
                turn: 0,
                answer: Type::Void,
                result,
                texts: std::mem::take(texts),
                vectors: Vec::new(),
            }
        });
        self.open()?;
        Ok(waiting.map(|waiting| Suspension(RefCell::new(Some(waiting)))))
    }

    /// The callable that C is waiting for, in a list with its arguments.
    pub fn awaited(self, suspension: &Suspension) -> Result<'h> {
        let mut waiting = suspension.0.borrow_mut();
        let waiting = waiting.as_mut().ok_or_else(returned_twice)?;
        let (callable, signature) = self.callback(waiting.callback)?;
        waiting.answer = signature.result;
        let mut list = Value::NIL;
        for (at, &ty) in signature.parameters.iter().enumerate().rev() {
            // SAFETY: the trampoline has stored a word for each parameter on the waiting stack, and
            // the program vouches that C has passed these types.
            let value = unsafe { from_c(self.rt, ty, *(waiting.arguments as *const u64).add(at)) };
            list = self.rt.cons(value?, list);
        }
        Ok(self.rt.cons(callable, list))
    }

    /// Gives C the answer to the callback of this turn. The result is the call's own, or `None` if
    /// C is waiting again.
    pub fn resume(
        self,
        suspension: &Suspension,
        turn: usize,
        answer: Value<'h>,
    ) -> Result<'h, Option<Value<'h>>> {
        let (gate, mut held) = (self.gate(), suspension.0.borrow_mut());
        let waiting = held.as_mut().filter(|it| it.turn == turn).ok_or_else(returned_twice)?;
        let word = to_c(waiting.answer, answer, &mut waiting.texts)?;
        if matches!(waiting.answer, Type::Vector { .. }) {
            waiting.vectors.push(self.rt.handle(answer));
        }
        self.watch_exit();
        gate.is_ready.store(0, Relaxed);
        gate.stack.store(waiting.stack.top(), Relaxed);
        gate.other_sp.set(waiting.sp);
        // SAFETY: C is waiting there, and the turn shows that it has not been resumed from there.
        let returned = unsafe { switch::exchange(self.rt.raw_context(), word) };
        waiting.turn += 1;
        waiting.sp = gate.other_sp.get();
        waiting.callback = gate.callback.get();
        waiting.arguments = gate.callback_arguments.take();
        let result = match held.take_if(|waiting| waiting.arguments == 0) {
            None => None,
            Some(finished) => {
                let result = self.result(finished.result, returned);
                self.parts.calls.borrow_mut().pool.give_back(finished.stack);
                Some(result?)
            }
        };
        self.open()?;
        Ok(result)
    }
}

fn returned_twice<'h>() -> Raise<'h> {
    Raise::error(ErrorKind::Other, "a callback cannot return to C a second time", [])
}
