//! The virtual machine: a bytecode interpreter and compiled code on one stack.
//!
//! Invariant: no Rust frame lies between two Scheme frames. Whatever the interpreter's loop or
//! compiled code cannot do itself, it hands back as a [`control::Next`] step, so a tail call is a
//! tail call across tiers too.
//!
//! Frames, bytecode and machine code are reached through raw pointers, so this module is `unsafe`
//! inside. Its interface is the safe [`Engine`].

#![allow(unsafe_code)]

mod backtrace;
mod clause;
mod continuation;
mod control;
#[cfg(feature = "cli")]
mod disassembly;
mod fork;
mod inspect;
mod interpret;
mod listing;
mod native;
mod operate;
mod perf_map;
mod profile;
pub mod recording;
mod roots;
mod stack;
mod targets;
mod tier;

use std::io;

use kont_abi::Word;
use kont_abi::context::ARGUMENTS_OFFSET;
use kont_jit::Passes;

pub use listing::{ANONYMOUS, Stage};
pub use perf_map::PerfMap;
pub use profile::{Profile, Work};
pub use tier::{DEOPT_KINDS, ExitKind, Finding, Reason, Statistics};

use crate::engine::{Answer, Cause, Engine, Failure, Frame, Outcome};
use crate::runtime::heap::Interrupter;
use crate::runtime::{Handle, Raise, Register, Runtime, Span};
use crate::syntax::core::Program;
use control::Next;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub jit: bool,
    /// How many calls or turns of a loop make code hot. Setting it also compiles on the spot, so
    /// that a run repeats.
    pub threshold: Option<u32>,
    /// Leave compiled code very often, at moments drawn from this seed.
    pub stress_deopt: Option<u64>,
    /// Install machine code late, at moments drawn from this seed.
    pub stress_delay: Option<u64>,
    /// Whether compiled code asserts what the passes have concluded.
    pub checks_facts: bool,
    pub disabled: Passes,
    pub max_stack: usize,
    /// The stage of which to keep a listing for each of the user's procedures.
    pub listing: Option<Stage>,
    /// Whether to take samples, for [`Vm::take_profile`].
    pub profile: bool,
    /// Whether to note what the JIT does, for [`Vm::take_recording`]. It compiles on the spot.
    pub record: bool,
    /// Whether a run that fails leaves its frames for the debugger.
    pub debug: bool,
    /// Whether to verify all bytecode before it runs.
    pub verify: bool,
}

pub struct Vm {
    settings: Settings,
    /// The address of its heap's context, and a hold that keeps any other heap from getting that.
    heap: (usize, Interrupter),
    stack: stack::Stack,
    live: clause::Live,
    tiers: tier::Tiers,
    listings: Vec<String>,
    profiler: Option<profile::Profiler>,
    /// What a helper of compiled code has left for the host to do.
    pending: Option<Next>,
    /// The cell of [`Register::Prompts`], for the walks of the stack that have no runtime at hand.
    prompts: *const Word,
    /// For the debugger: the interpreted frame whose tail call is about to fail.
    left_frame: Option<stack::Link>,
    post_mortem: Vec<Frame>,
}

impl Vm {
    pub fn new(rt: &Runtime, settings: Settings) -> io::Result<Vm> {
        // SAFETY: the entries are the stubs that hand a call to this VM.
        unsafe { rt.attach_vm(native::default_entries(settings.profile)) };
        let stack = stack::Stack::new(settings.max_stack)?;
        stack.arm(rt);
        let (live, tiers) = (clause::Live::default(), tier::Tiers::new(rt, &settings));
        let profiler = settings.profile.then(|| profile::Profiler::start(rt)).transpose()?;
        let prompts = rt.context_address() + Register::Prompts.cell().offset();
        let (listings, prompts) = (Vec::new(), prompts as *const Word);
        Ok(Vm {
            settings,
            heap: (rt.context_address(), rt.interrupter()),
            stack,
            live,
            tiers,
            listings,
            profiler,
            pending: None,
            prompts,
            left_frame: None,
            post_mortem: Vec::new(),
        })
    }

    /// Frames and machine code are full of addresses in the heap that the VM was made for.
    #[inline]
    fn check_runtime(&self, rt: &Runtime) {
        assert_eq!(self.heap.0, rt.context_address(), "the runtime of another VM");
    }

    /// The limit of the stack, unless the system has refused memory short of that.
    pub fn stack_limit(&self) -> Option<usize> {
        (!self.stack.was_refused()).then(|| self.stack.max_bytes())
    }

    pub fn statistics(&self) -> Statistics {
        self.tiers.statistics.clone()
    }

    /// Names all machine code in `map` from now on.
    pub fn write_to(&mut self, map: PerfMap) {
        self.tiers.cache.perf_map = Some(map);
    }

    /// Ends the recording that the settings have asked for.
    pub fn take_recording(&mut self) -> Option<recording::Recording> {
        self.tiers.recorder.take().map(|recorder| recorder.finish())
    }

    pub fn take_listings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.listings)
    }
}

/// The area in which arguments travel between frames. Its contents are not roots.
#[inline(always)]
fn arguments(rt: &Runtime) -> *mut Word {
    (rt.context_address() + ARGUMENTS_OFFSET) as *mut Word
}

impl Engine for Vm {
    fn load(&mut self, rt: &Runtime, program: Program) -> Result<Handle, (Span, String)> {
        self.check_runtime(rt);
        self.link(rt, &program)
    }

    fn call(&mut self, rt: &mut Runtime, procedure: &Handle, args: &[Handle]) -> Outcome {
        self.check_runtime(rt);
        assert!(args.len() <= kont_abi::context::MAX_ARGUMENTS);
        if let Err(stop) = rt.commit_arguments(args.len()) {
            return Outcome::Failed(Failure::at(Span::NONE, Cause::Stop(stop)));
        }
        let link = self.stack.start_run();
        // SAFETY: the callee and the arguments are values, the area has room for that many, and the
        // link is the only one of a new run.
        unsafe {
            rt.raw_context().switch.closure.set(procedure.get(rt).bits());
            for (at, arg) in args.iter().enumerate() {
                arguments(rt).add(at).write(arg.get(rt).bits());
            }
            self.run(rt, Next::Call { link, count: args.len(), place: None })
        }
    }

    fn resume(&mut self, rt: &mut Runtime, answer: Answer) -> Outcome {
        self.check_runtime(rt);
        let (link, place) = self.stack.resume_run();
        // SAFETY: the run has waited at that link, which is its top one.
        unsafe {
            let next = match answer {
                Answer::Return(value) => Next::Return { link, value: value.get(rt).bits() },
                Answer::Raise(object) => self.raise(rt, Raise::object(object.get(rt)), link, place),
                Answer::Stop(stop) => self.raise(rt, stop.into(), link, place),
            };
            self.run(rt, next)
        }
    }

    fn suspended_frames(&mut self, rt: &Runtime) -> Vec<Frame> {
        self.check_runtime(rt);
        // SAFETY: a suspended run waits at that link.
        unsafe { self.frames(rt, self.stack.suspended_link(), None, None) }
    }

    fn take_post_mortem(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.post_mortem)
    }
}
