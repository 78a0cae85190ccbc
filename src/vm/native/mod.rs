//! The border between Rust and machine code.
//!
//! Invariant: compiled code keeps nothing in a register across a Scheme call, so the border saves
//! only a [`Link`], a value and the arguments. Its helpers run on the host's stack, and a helper
//! that can go on in machine code does so without returning to [`Vm::run`].

// Without stubs, nothing calls the helpers.
#![cfg_attr(not(has_stubs), allow(dead_code))]

#[cfg(all(has_stubs, target_arch = "aarch64"))]
mod aarch64;
mod link;
mod pages;
mod space;
#[cfg_attr(not(has_stubs), path = "portable.rs")]
mod stubs;
#[cfg(all(has_stubs, target_arch = "x86_64"))]
mod x86_64;

use kont_abi::bytecode::Slot;
use kont_abi::context::{Context, ENTRIES};
use kont_abi::word::{self, Word};

pub use pages::synchronise;
pub use space::CodeSpace;
pub use stubs::*;

use super::clause::Clause;
use super::control::Next;
use super::stack::Link;
use super::{Vm, Work, arguments, operate};
use crate::runtime::heap::{DefaultEntries, Exhausted, Returned};
use crate::runtime::primitive::Primitive;
use crate::runtime::{Procedure, Raise, Runtime, Value};

/// What the context's `host` points to while machine code runs.
struct Host<'a> {
    vm: &'a mut Vm,
    rt: &'a mut Runtime,
}

/// The profiler sees a primitive only where the runtime calls it.
pub fn default_entries(is_sampled: bool) -> DefaultEntries {
    let generic = generic_entries();
    let primitive = |count: usize| if is_sampled { generic[count] } else { primitive_entry(count) };
    DefaultEntries { generic, primitive: std::array::from_fn(primitive) }
}

/// Whether a return address lies in compiled code, and so is none of the stubs that stand in for one.
#[inline(always)]
pub fn is_compiled(return_address: usize) -> bool {
    ![interpreted_return(), underflow(), watermark()].contains(&return_address)
}

impl Vm {
    /// Runs machine code until it needs the host. Gives the frame and the slot at which the
    /// interpreter goes on, or else leaves another step [pending](Vm::take_pending).
    ///
    /// # Safety
    /// `target` expects the stack at `link`, and the registers that the context holds.
    #[inline(always)]
    pub(super) unsafe fn enter_native(
        &mut self,
        rt: &mut Runtime,
        link: Link,
        target: usize,
    ) -> Option<(Link, *const Slot)> {
        self.tiers.cache.catch_up(rt).unwrap_or_else(|stop| stop.unwind());
        let context = rt.context_address() as *const Context;
        let run = std::ptr::from_mut(self.stack.run()) as usize;
        let mut host = Host { vm: self, rt };
        // SAFETY: the context and `host` outlive the call, during which only helpers use `host`.
        unsafe {
            (*context).switch.run.set(run);
            (*context).switch.link.set(link.0 as usize);
            (*context).switch.runtime.set(&raw const *host.rt as usize);
            (*context).switch.host.set(&raw mut host as usize);
            stubs::enter(context, target);
        }
        // SAFETY: it is only read.
        let switch = &unsafe { rt.raw_context() }.switch;
        let (fp, pc) = (Link(switch.link.get() as *mut Word), switch.closure.get() as *const Slot);
        self.pending.is_none().then_some((fp, pc))
    }

    /// Gives what a helper returns to go on in machine code.
    #[inline(always)]
    fn go_on_in(&mut self, rt: &Runtime, link: Link, target: usize) -> usize {
        self.tiers.cache.catch_up(rt).unwrap_or_else(|stop| stop.unwind());
        // SAFETY: only a stub reads the word.
        unsafe { rt.raw_context() }.switch.link.set(link.0 as usize);
        target
    }

    /// Gives what a helper returns to leave for the host.
    fn leave_pending(&mut self, next: Next) -> usize {
        self.pending = Some(next);
        0
    }

    #[inline(always)]
    pub(super) fn take_pending(&mut self) -> Next {
        self.pending.take().expect("a helper has left a step")
    }
}

/// # Safety
/// For this and every helper below: machine code calls it, with the state that its stub describes.
#[inline(always)]
unsafe fn host<'a>(context: &Context) -> &'a mut Host<'a> {
    // SAFETY: `enter_native` has set it, and is waiting.
    unsafe { &mut *(context.switch.host.get() as *mut Host) }
}

/// Takes the step that `first` makes, and those that follow. Gives the machine code in which to
/// go on, or zero to leave for the host.
#[inline(always)]
unsafe fn serve(context: &Context, first: impl FnOnce(&mut Vm, &mut Runtime) -> Next) -> usize {
    // SAFETY: see `host`.
    let Host { vm, rt } = unsafe { host(context) };
    // Only a word leaves the closure: a step would be copied whole, and wait for its own stores.
    let target = Exhausted::catch(
        #[inline(always)]
        || {
            let next = match first(vm, rt) {
                Next::Native { link, target } => return vm.go_on_in(rt, link, target),
                // SAFETY: `first` describes the state in which machine code has stopped.
                step => unsafe { vm.settle(rt, step) },
            };
            match next {
                Next::Native { link, target } => vm.go_on_in(rt, link, target),
                Next::Interpret { fp, pc } => leave_to_interpret(context, fp, pc),
                _ => vm.leave_pending(next),
            }
        },
    );
    target.unwrap_or_else(|stop| {
        let next = vm.stop(stop);
        vm.leave_pending(next)
    })
}

/// The same out of line, for a helper whose common case then needs no frame of its own.
#[inline(never)]
unsafe fn serve_apart(
    context: &Context,
    first: impl FnOnce(&mut Vm, &mut Runtime) -> Next,
) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, first) }
}

/// The common way out takes two words that lie apart: a wider copy would have to wait for the narrow
/// stores before it.
#[inline(always)]
fn leave_to_interpret(context: &Context, fp: Link, pc: *const Slot) -> usize {
    context.switch.link.set(fp.0 as usize);
    context.switch.closure.set(pc as Word);
    0
}

/// A call through a procedure's entry, where it has no machine code for this count.
unsafe extern "C" fn on_call(context: &Context, link: Link, count: usize) -> usize {
    let count = if count == ENTRIES - 1 { context.argument_count.get() } else { count };
    let place = move |vm: &Vm| Some(vm.tiers.cache.sites.call_place(context.call_site.get()));
    // SAFETY: see `host`. The stub has put the callee in the context.
    unsafe {
        let callee = Value::from_bits(context.switch.closure.get()).as_procedure();
        match callee.and_then(|callee| Clause::taking_exactly(callee.code(), count)) {
            Some(clause) => on_enter(context, link, clause),
            None => serve_apart(context, move |vm, _| Next::Call { link, count, place: place(vm) }),
        }
    }
}

/// A direct call of a clause that has no machine code, or whose entry check has failed.
unsafe extern "C" fn on_enter(context: &Context, link: Link, clause: &Clause) -> usize {
    // SAFETY: see `host`. A direct call passes exactly the parameters.
    unsafe {
        Vm::push_frame(host(context).rt, link, clause);
        match clause.admits_call(context, link) {
            true => leave_to_interpret(context, link, clause.bytecode.slots.as_ptr()),
            false => serve_apart(context, move |_, _| Next::Enter { fp: link }),
        }
    }
}

/// A return to an interpreted frame or to a watermark.
unsafe extern "C" fn on_return(context: &Context, link: Link, value: Word) -> usize {
    // SAFETY: see `host`.
    unsafe {
        if !host(context).rt.wants_poll()
            && let Some((fp, pc)) = link.return_to_result(value)
        {
            return leave_to_interpret(context, fp, pc.add(1));
        }
        serve_apart(context, move |_, _| Next::Return { link, value })
    }
}

/// A throw or an underflow, whose stub has put the position in the run.
unsafe extern "C" fn on_underflow(context: &Context, value: Word) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, |vm, rt| vm.reinstate(rt, value)) }
}

/// A guard has failed.
unsafe extern "C" fn on_exit(context: &Context, link: Link) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, |vm, rt| vm.exit(rt, link)) }
}

/// A call has returned into code that was invalidated meanwhile.
unsafe extern "C" fn on_invalid(context: &Context, link: Link, value: Word) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, |vm, rt| vm.return_into_invalid(rt, link, value)) }
}

/// One of the helpers that return to their caller has failed, and left a step pending.
unsafe extern "C" fn on_failure(context: &Context) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, |vm, _| vm.take_pending()) }
}

/// Raises at the call of a helper. The compiled frame stays, but is never returned to.
#[inline(always)]
unsafe fn raise_at(vm: &mut Vm, rt: &Runtime, raise: Raise, link: Link) -> Next {
    // SAFETY: see `host`. The link is the top one.
    unsafe {
        let place = vm.tiers.cache.sites.places(link.return_address()).next();
        vm.raise(rt, raise, link, place)
    }
}

/// Makes the raise pending, for a helper that returns to its caller.
#[cold]
unsafe fn failed(vm: &mut Vm, rt: &Runtime, raise: Raise, link: Link) -> Word {
    // SAFETY: see `host`.
    vm.pending = Some(vm.guarded(|vm| unsafe { raise_at(vm, rt, raise, link) }));
    word::FAILED
}

/// A primitive that compiled code has called through its thunk has raised.
unsafe extern "C" fn on_raise(
    context: &Context,
    primitive: &Primitive,
    raise: Raise,
    link: Link,
) -> usize {
    // SAFETY: see `host`.
    unsafe { serve(context, |vm, rt| raise_at(vm, rt, primitive.sign(raise), link)) }
}

/// The primitive of a procedure that has the entries of one.
fn primitive_in(callee: Value) -> &'static Primitive {
    callee.as_procedure().and_then(Procedure::primitive).expect("the entry of a primitive")
}

/// A primitive is called like a procedure, and so has no frame below it that names the place.
unsafe extern "C" fn on_primitive_call<'h>(
    rt: &'h Runtime,
    args: *const Value<'h>,
    count: usize,
    callee: Value<'h>,
) -> Returned<'h> {
    // SAFETY: the stub has put that many values in the area.
    let args = unsafe { std::slice::from_raw_parts(args, count) };
    operate::function_of(primitive_in(callee)).start(rt, args)
}

unsafe extern "C" fn on_raise_in_call(context: &Context, link: Link, raise: Raise) -> usize {
    // SAFETY: see `host`. The stub has kept the callee, and nothing has collected.
    unsafe {
        let raise = primitive_in(Value::from_bits(context.switch.closure.get())).sign(raise);
        serve(context, |vm, rt| {
            vm.raise(
                rt,
                raise,
                link,
                Some(vm.tiers.cache.sites.call_place(context.call_site.get())),
            )
        })
    }
}

/// Under the profiler, the thunk of each primitive leads here.
unsafe extern "C" fn on_sampled_primitive(
    primitive: &Primitive,
    count: usize,
    context: &Context,
    link: Link,
) -> Word {
    // SAFETY: see `host`. Compiled code has put that many values in the area, and unless the call
    // fails, its frame stays the top one.
    unsafe {
        let Host { vm, rt } = host(context);
        vm.sample(Work::Compiled, None, link);
        let args = std::slice::from_raw_parts(arguments(rt).cast::<Value>(), count);
        match operate::call(rt, primitive, args) {
            Ok(value) => {
                vm.sample(Work::Primitive(primitive.name), None, link);
                value.bits()
            }
            Err(raise) => failed(vm, rt, raise, link),
        }
    }
}

unsafe extern "C" fn on_capture(_: usize, _: usize, context: &Context, link: Link) -> Word {
    // SAFETY: see `host`. The link leads to the frame whose continuation is wanted.
    unsafe {
        let Host { vm, rt } = host(context);
        vm.stack.capture(rt, link.caller()).unwrap_or_else(|stop| failed(vm, rt, stop.into(), link))
    }
}

unsafe extern "C" fn on_poll(context: &Context, link: Link) -> Word {
    // SAFETY: see `host`. The site says how many values the poll has put in the area.
    unsafe {
        let Host { vm, rt } = host(context);
        let site = vm.tiers.cache.sites.at(link.return_address());
        let saved = std::slice::from_raw_parts_mut(arguments(rt), site.saved);
        vm.poll(rt, link, saved, site.saved_weak)
            .and_then(|()| vm.tiers.cache.catch_up(rt))
            .map_or_else(|stop| failed(vm, rt, stop.into(), link), |()| 0)
    }
}
