//! The steps between the tiers: calls of every sort, returns through stubs, and errors.
//!
//! Invariant: only [`Next::Enter`], [`Next::Poll`] and [`Next::Return`] collect, and by then every
//! value but the returned one is in a frame. The other steps may carry bare words.

use std::sync::atomic::Ordering::Relaxed;

use kont_abi::bytecode::Slot;
use kont_abi::context::REGISTER_ARGUMENTS;
use kont_abi::instruction::{Links, Reg};
use kont_abi::object::Kind;
use kont_abi::word::Word;

use super::clause::{Clause, Place};
use super::stack::Link;
use super::{Vm, Work, arguments, native};
use crate::engine::{Cause, Failure, Outcome};
use crate::library;
use crate::runtime::heap::{Body, Exhausted};
use crate::runtime::primitive::{Action, Control, Primitive};
use crate::runtime::{ErrorKind, Raise, Register, Result, Runtime, Signal, Span, Stop, Value};

/// What happens next. Each link and frame is the top one of the active run.
pub enum Next {
    Interpret {
        fp: Link,
        pc: *const Slot,
    },
    /// The frame holds its clause, its closure and its parameters, and has not started.
    Enter {
        fp: Link,
    },
    /// The frame polls, and goes on at `pc`.
    Poll {
        fp: Link,
        pc: *const Slot,
    },
    /// The callee is in the context, and the arguments are in their area.
    Call {
        link: Link,
        count: usize,
        place: Option<Place>,
    },
    Return {
        link: Link,
        value: Word,
    },
    /// Jump to machine code, with the registers as the context has them.
    Native {
        link: Link,
        target: usize,
    },
    Finish(Box<Outcome>),
}

impl Vm {
    /// # Safety
    /// `next` describes the state of the active run.
    pub(super) unsafe fn run(&mut self, rt: &mut Runtime, mut next: Next) -> Outcome {
        native::synchronise();
        self.sample_aside(Work::Expander);
        self.stack.heed_shrinking(rt);
        loop {
            next = match next {
                Next::Finish(outcome) => return *outcome,
                // SAFETY: every step is made from the state of the active run, and used once.
                step => self.guarded(|vm| unsafe {
                    match vm.settle(rt, step) {
                        Next::Interpret { fp, pc } => vm.alternate(rt, fp, pc),
                        Next::Native { link, target } => match vm.enter_native(rt, link, target) {
                            Some((fp, pc)) => Next::Interpret { fp, pc },
                            None => vm.take_pending(),
                        },
                        finish => finish,
                    }
                }),
            };
        }
    }

    /// Interprets, and takes turns with machine code for as long as plain calls and returns are all
    /// that passes between the two. Code that is warming up does little else.
    ///
    /// # Safety
    /// `fp` is the top frame, and `pc` is one of its slots.
    #[inline(never)]
    unsafe fn alternate(&mut self, rt: &mut Runtime, mut fp: Link, mut pc: *const Slot) -> Next {
        // SAFETY: the caller vouches for the first state, and each tier leaves a true one.
        unsafe {
            if self.profiler.is_some() {
                return self.interpret::<true>(rt, fp, pc);
            }
            loop {
                let (link, target) = match self.interpret::<false>(rt, fp, pc) {
                    Next::Enter { fp }
                        if let clause = &**fp.clause()
                            && clause.entry() != 0
                            && clause.can_start(rt.raw_context(), fp) =>
                    {
                        (fp, pass_parameters(rt, fp, clause))
                    }
                    Next::Return { link, value }
                        if native::is_compiled(link.return_address()) && !rt.wants_poll() =>
                    {
                        (link, pass_result(rt, value))
                    }
                    other => return other,
                };
                let Some(resumed) = self.enter_native(rt, link, target) else {
                    return self.take_pending();
                };
                (fp, pc) = resumed;
            }
        }
    }

    /// Ends the run if the heap is so full that the step cannot allocate.
    #[inline(always)]
    pub(super) fn guarded(&mut self, step: impl FnOnce(&mut Vm) -> Next) -> Next {
        Exhausted::catch(|| step(self)).unwrap_or_else(|stop| self.stop(stop))
    }

    #[cold]
    pub(super) fn stop(&mut self, stop: Stop) -> Next {
        self.fail(Cause::Stop(stop), Span::NONE, Vec::new())
    }

    /// Takes steps until one of the tiers must run, or the run has an outcome.
    ///
    /// # Safety
    /// `next` describes the state of the active run.
    #[inline(always)]
    pub(super) unsafe fn settle(&mut self, rt: &mut Runtime, mut next: Next) -> Next {
        loop {
            // SAFETY: the caller vouches for the first step, and each makes a true next one.
            next = unsafe {
                match next {
                    Next::Enter { fp } => self.enter(rt, fp),
                    Next::Poll { fp, pc } => self.poll_frame(rt, fp, pc),
                    Next::Call { link, count, place } => self.apply(rt, link, count, place),
                    Next::Return { link, value } if rt.wants_poll() => {
                        self.poll_and_return(rt, link, value)
                    }
                    Next::Return { link, value } => self.return_to(rt, link, value),
                    Next::Interpret { .. } | Next::Native { .. } | Next::Finish(_) => return next,
                }
            };
        }
    }

    #[cold]
    unsafe fn poll_frame(&mut self, rt: &mut Runtime, fp: Link, pc: *const Slot) -> Next {
        // SAFETY: `fp` is the top frame, and `pc` one of its slots.
        unsafe {
            let (link, place) = (fp.suspend(pc), fp.place());
            match self.poll(rt, link, &mut [], 0) {
                Ok(()) => Next::Interpret { fp, pc },
                Err(stop) => {
                    self.raise(rt, stop.into(), link, Some(place).filter(|at| !at.is_tail_call()))
                }
            }
        }
    }

    /// A primitive that was called like a procedure has no frame in which to poll.
    #[cold]
    unsafe fn poll_and_return(&mut self, rt: &mut Runtime, link: Link, value: Word) -> Next {
        let mut saved = [value];
        // SAFETY: the link is the top one, and the word is a value.
        unsafe {
            match self.poll(rt, link, &mut saved, 0) {
                Ok(()) => self.return_to(rt, link, saved[0]),
                Err(stop) => self.raise(rt, stop.into(), link, None),
            }
        }
    }

    #[inline]
    unsafe fn enter(&mut self, rt: &mut Runtime, fp: Link) -> Next {
        // SAFETY: the frame is the top one, and holds its clause and its parameters.
        unsafe {
            let clause = &**fp.clause();
            let (pc, end) = (clause.bytecode.slots.as_ptr(), fp.0.sub(clause.frame_words) as usize);
            if end < self.stack.limit() && !self.stack.grow(end) {
                let link = fp.suspend(pc);
                return self.raise(rt, Stop::StackLimit.into(), link, Some(Place::new(clause, 0)));
            }
            if (rt.wants_poll() || end < rt.raw_context().stack_limit.load(Relaxed))
                && let stopped @ Next::Finish(_) = self.poll_frame(rt, fp, pc)
            {
                return stopped;
            }
            if clause.lean_calls.get() < 0 {
                self.review_lean_code(rt, clause);
            }
            if clause.entry() == 0 {
                match clause.hotcount.get() {
                    0 => self.clause_is_hot(rt, clause),
                    hotcount => clause.hotcount.set(hotcount - 1),
                }
            }
            if clause.entry() == 0 {
                return Next::Interpret { fp, pc };
            }
            Next::Native { link: fp, target: pass_parameters(rt, fp, clause) }
        }
    }

    /// Makes a frame for `clause` from the closure in the context and the argument area.
    ///
    /// # Safety
    /// `link` is the top one, and the area holds the clause's parameters.
    #[inline(always)]
    pub(super) unsafe fn push_frame(rt: &Runtime, link: Link, clause: &Clause) -> Next {
        // SAFETY: the reserve holds any frame, and `enter` tests the limit.
        unsafe {
            *link.clause() = clause;
            *link.register(Reg::CLOSURE) = rt.raw_context().switch.closure.get();
            for at in 0..clause.bytecode.parameters {
                *link.register(Reg::new(1 + at)) = arguments(rt).add(at).read_volatile();
            }
        }
        Next::Enter { fp: link }
    }

    #[inline]
    unsafe fn apply(
        &mut self,
        rt: &Runtime,
        link: Link,
        count: usize,
        place: Option<Place>,
    ) -> Next {
        // SAFETY: the callee and the arguments are live values, and nothing here collects.
        let (callee, args) = unsafe {
            let args = std::slice::from_raw_parts(arguments(rt).cast::<Value>(), count);
            (Value::from_bits(rt.raw_context().switch.closure.get()), args)
        };
        let Some(procedure) = callee.as_procedure() else {
            // SAFETY: the link is the top one.
            return unsafe { self.raise(rt, Raise::not_procedure(callee), link, place) };
        };
        let code = procedure.code();
        if let Body::Primitive(primitive) = code.body {
            // SAFETY: as the caller vouches.
            return unsafe {
                self.apply_primitive(rt, primitive, link, count, place)
                    .unwrap_or_else(|raise| self.raise(rt, raise, link, place))
            };
        }
        let Some(clause) = Clause::taking(code, count) else {
            let arities = Clause::all_of(code).map(Clause::arity);
            let raise = Raise::arity(procedure.name(rt), arities, count);
            // SAFETY: the link is the top one.
            return unsafe { self.raise(rt, raise, link, place) };
        };
        let required = clause.bytecode.required();
        if clause.bytecode.has_rest && clause.entry() != 0 && count <= REGISTER_ARGUMENTS {
            self.note_rest_call(rt, clause, count);
        }
        if clause.bytecode.has_rest {
            let rest = args[required..].iter().rfold(Value::NIL, |rest, &arg| rt.cons(arg, rest));
            // SAFETY: the area is larger than any frame.
            unsafe { *arguments(rt).add(required) = rest.bits() };
        }
        match clause.entry() {
            target if target != 0 && !rt.wants_poll() => Next::Native { link, target },
            // SAFETY: the area now holds the clause's parameters.
            _ => unsafe { Vm::push_frame(rt, link, clause) },
        }
    }

    #[inline]
    unsafe fn apply_primitive<'h>(
        &mut self,
        rt: &'h Runtime,
        primitive: &'static Primitive,
        link: Link,
        count: usize,
        place: Option<Place>,
    ) -> Result<'h, Next> {
        primitive.check_count(count)?;
        let area = arguments(rt).cast::<Value>();
        // SAFETY: the area holds that many live values.
        let args = unsafe { std::slice::from_raw_parts(area, count) };
        let control = match primitive.action {
            Action::Call(function) => {
                let value = primitive.call(function, rt, args)?.bits();
                // SAFETY: the link is the top one.
                unsafe { self.sample(Work::Primitive(primitive.name), None, link) };
                return Ok(Next::Return { link, value });
            }
            Action::Control(control) => control,
        };
        match control {
            Control::Apply => {
                // On a cyclic list it can call itself for ever, and so would never reach a poll.
                rt.check_interrupt()?;
                let list = args[count - 1];
                rt.commit_arguments(count + library::spread_length(list, count - 2)?)?;
                // SAFETY: the count has been checked against the size of the area.
                let count = unsafe { call_first(rt, count - 2, list.cars()) };
                Ok(Next::Call { link, count, place })
            }
            Control::ApplyValues => {
                rt.commit_arguments(library::count_values(args[1]))?;
                // SAFETY: the values have been the arguments of one call, so the area holds them.
                let count = unsafe { call_first(rt, 0, library::spread_values(args[1])) };
                Ok(Next::Call { link, count, place })
            }
            Control::Host => {
                self.stack.run().suspended = Some((link, place));
                let arguments = args.iter().map(|&arg| rt.handle(arg)).collect();
                let place = place.map_or(Span::NONE, Place::span);
                Ok(Next::Finish(Box::new(Outcome::Request { arguments, place })))
            }
            Control::Throw if args[0].is(Kind::Frames) => {
                // SAFETY: both are live values, and the kind of the first has been tested.
                Ok(unsafe { self.throw(rt, args[0].bits(), args[1].bits()) })
            }
            Control::Throw | Control::Capture => {
                Err(Raise::error(ErrorKind::Other, "must be called directly", [])
                    .by(primitive.name))
            }
        }
    }

    #[inline]
    unsafe fn return_to(&mut self, rt: &Runtime, link: Link, value: Word) -> Next {
        // SAFETY: the link is the top one. An interpreted frame waits at a `Result`, or at the
        // instruction of a primitive that has diverted to the procedure which now returns.
        unsafe {
            let address = link.return_address();
            if let Some((fp, pc)) = link.return_to_result(value) {
                Next::Interpret { fp, pc: pc.add(1) }
            } else if address == native::interpreted_return() {
                std::hint::cold_path();
                let (fp, pc) = (link.caller(), *link.caller().pc());
                assert!((*pc).instr.links() == Links::Primitive, "a return into an error");
                (*pc).instr.each_def(|dst| *fp.register(dst) = value);
                Next::Interpret { fp, pc: pc.add(1) }
            } else if address == native::underflow() {
                self.reinstate(rt, value)
            } else if address == native::watermark() {
                link.set_return_address(self.stack.run().watermarks.pop().expect("a watermark").1);
                Next::Return { link, value }
            } else {
                Next::Native { link, target: pass_result(rt, value) }
            }
        }
    }

    /// # Safety
    /// `frames` is a live object of kind `Frames`. The rest is as for [`Vm::reinstate`].
    #[inline]
    pub(super) unsafe fn throw(&mut self, rt: &Runtime, frames: Word, value: Word) -> Next {
        // SAFETY: the caller vouches for both.
        unsafe {
            self.stack.replace_below(frames);
            self.reinstate(rt, value)
        }
    }

    /// Returns `value` to the part of the continuation that is on the heap.
    ///
    /// # Safety
    /// It is a live value, and the frames on the stack are not used again.
    #[inline]
    pub(super) unsafe fn reinstate(&mut self, rt: &Runtime, value: Word) -> Next {
        // SAFETY: the caller gives the frames up.
        match unsafe { self.stack.underflow() } {
            // SAFETY: the link has just been written. The counts of a `Result` serve nothing else.
            Some(link) => unsafe {
                let Some((fp, pc)) = link.return_to_result(value) else {
                    return self.return_to(rt, link, value);
                };
                let [turns, due] = &(*pc).profile.counts;
                turns.set(turns.get().wrapping_add(1));
                match turns.get() > due.get() {
                    true => self.repeat(rt, fp, pc, pc.add(1)),
                    false => Next::Interpret { fp, pc: pc.add(1) },
                }
            },
            None => {
                self.stack.end_run(false);
                // SAFETY: the word is a value on its way back, and nothing has collected.
                let value = unsafe { Value::from_bits(value) };
                Next::Finish(Box::new(Outcome::Returned(rt.handle(value))))
            }
        }
    }

    /// Calls the handler above `link`, or ends the run.
    ///
    /// # Safety
    /// `link` is the top one.
    #[cold]
    pub(super) unsafe fn raise(
        &mut self,
        rt: &Runtime,
        raise: Raise,
        link: Link,
        place: Option<Place>,
    ) -> Next {
        let (span, left) = (place.map_or(Span::NONE, Place::span), self.left_frame.take());
        let cause = match rt.signal(raise, span) {
            Signal::Handle { procedure, payload } => {
                // SAFETY: both are values, and the area has room for one argument.
                unsafe {
                    rt.raw_context().switch.closure.set(procedure.bits());
                    *arguments(rt) = payload.bits();
                }
                // A handler may raise the object again, and then the debugger wants the frame.
                let link =
                    match left.zip(place).filter(|_| procedure == rt.register(Register::Raise)) {
                        // SAFETY: the frame still stands at that place, and is never returned to.
                        Some((fp, place)) => unsafe { fp.suspend(place.slot()) },
                        None => link,
                    };
                return Next::Call { link, count: 1, place: None };
            }
            Signal::Uncaught(object) => Cause::Uncaught(rt.handle(object)),
            Signal::Stop(stop) => Cause::Stop(stop),
        };
        let backtrace = match cause {
            Cause::Stop(Stop::Exit(_) | Stop::BrokenPipe) => Vec::new(),
            // SAFETY: the link is the top one.
            _ => unsafe { self.backtrace(link, place) },
        };
        if self.settings.debug && cause.is_debuggable() {
            // SAFETY: the link is the top one, and the frame that has just been left is untouched.
            self.post_mortem = unsafe { self.frames(rt, link, place, left) };
        }
        self.fail(cause, span, backtrace)
    }

    fn fail(&mut self, cause: Cause, place: Span, backtrace: Vec<crate::engine::Call>) -> Next {
        self.stack.end_run(matches!(cause, Cause::Stop(Stop::StackLimit)));
        Next::Finish(Box::new(Outcome::Failed(Failure { cause, place, backtrace })))
    }
}

/// Puts the closure and the parameters of a frame where machine code takes them, and gives its entry.
///
/// # Safety
/// The frame holds them.
#[inline(always)]
unsafe fn pass_parameters(rt: &Runtime, fp: Link, clause: &Clause) -> usize {
    // SAFETY: the caller vouches for the frame, and the area is larger than any frame.
    unsafe {
        rt.raw_context().switch.closure.set(*fp.register(Reg::CLOSURE));
        for at in 0..clause.bytecode.parameters {
            *arguments(rt).add(at) = fp.register(Reg::new(1 + at)).read_volatile();
        }
    }
    clause.entry()
}

/// Puts a result where machine code takes it, and gives the stub that returns it.
#[inline(always)]
fn pass_result(rt: &Runtime, value: Word) -> usize {
    // SAFETY: only a stub reads the word, and it is no root.
    unsafe { rt.raw_context() }.switch.value.set(value);
    native::plain_return()
}

/// Makes the first argument the callee, with the next `kept` and then `more` as its arguments.
/// Gives their count.
///
/// # Safety
/// The area has room for them.
#[inline(always)]
unsafe fn call_first<'h>(
    rt: &'h Runtime,
    kept: usize,
    more: impl Iterator<Item = Value<'h>>,
) -> usize {
    let area = arguments(rt);
    // SAFETY: the caller vouches for the room.
    unsafe {
        rt.raw_context().switch.closure.set(*area);
        (0..kept).for_each(|at| *area.add(at) = area.add(at + 1).read_volatile());
        more.fold(kept, |at, value| (area.add(at).write(value.bits()), at + 1).1)
    }
}
