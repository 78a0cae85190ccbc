//! The CEK machine: the oracle against which the VM is tested.
//!
//! A state is a term under evaluation (C), its environment (E) and its continuation (K). `rules`
//! says how one state leads to the next, and this module turns the crank: it counts the steps,
//! holds the limits, and lets the collector in.
//!
//! Invariant: the whole state lives on the heap, so between any two steps one handle is its only
//! root, and nothing recurses on the host's stack.

#![forbid(unsafe_code)]

mod inspect;
mod rules;
mod state;
mod view;

use rules::{Halt, Rule, Rules, Transition};
use state::{Closure, Env, Frame, Kont, State, Term};
pub use view::Step;

use crate::engine::{self, Answer, Call, Cause, Engine, Failure, Outcome};
use crate::runtime::heap::{Exhausted, NoRoots};
use crate::runtime::{Handle, Raise, Register, Runtime, Signal, Span, Stop};
use crate::syntax::core::Program;

/// What a frame counts against the stack limit: itself, with a typical rib and list of operands.
const FRAME_BYTES: usize = 128;

/// Sees each state as the machine reaches it, and may end the run.
pub type Observer = Box<dyn FnMut(&Step) -> Result<(), Stop>>;

pub struct Cek {
    max_frames: usize,
    fuel: u64,
    steps: u64,
    observer: Option<Observer>,
    /// The continuation and the place of each call of `%host` that awaits its answer.
    suspended: Vec<(Handle, Span)>,
    /// The calls that were pending when the last run failed, if they are wanted.
    post_mortem: Option<Vec<engine::Frame>>,
}

/// How a stretch of steps ends.
enum Yield {
    /// The heap wants a poll. The handle holds the state.
    Poll(Handle),
    Over(Outcome),
}

impl Cek {
    /// `fuel` bounds the steps of all runs together.
    pub fn new(max_stack: usize, fuel: Option<u64>) -> Cek {
        let (max_frames, fuel) = (max_stack / FRAME_BYTES, fuel.unwrap_or(u64::MAX));
        Cek { max_frames, fuel, steps: 0, observer: None, suspended: Vec::new(), post_mortem: None }
    }

    /// Has each run that fails leave its frames for the debugger.
    pub fn debug(&mut self) {
        self.post_mortem = Some(Vec::new());
    }

    pub fn observe(&mut self, observer: Option<Observer>) {
        self.observer = observer;
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Sets the count of steps and its bound, and gives the old ones.
    #[cfg(feature = "cli")]
    pub fn refuel(&mut self, steps: u64, fuel: u64) -> (u64, u64) {
        (std::mem::replace(&mut self.steps, steps), std::mem::replace(&mut self.fuel, fuel))
    }

    /// Runs from the transition that `start` makes until the run is over or suspended.
    fn run(
        &mut self,
        rt: &mut Runtime,
        start: impl for<'h> FnOnce(&mut Rules<'h>) -> Transition<'h>,
    ) -> Outcome {
        let mut pause = self.stretch(rt, start);
        loop {
            let saved = match pause {
                Yield::Poll(saved) => saved,
                Yield::Over(outcome) => return outcome,
            };
            if let Err(stop) = rt.poll(&mut NoRoots) {
                return stopped(rt, stop, State::restore(rt, &saved));
            }
            pause = self.stretch(rt, |rules| rules.step(State::restore(rules.rt, &saved)));
        }
    }

    /// Takes steps for as long as nothing has to move.
    fn stretch<'h>(
        &mut self,
        rt: &'h Runtime,
        start: impl FnOnce(&mut Rules<'h>) -> Transition<'h>,
    ) -> Yield {
        let steps = || {
            let mut rules = Rules { rt, call: Vec::new() };
            match start(&mut rules).or_else(|halt| self.halted(&mut rules, halt, None)) {
                Ok((rule, state)) => self.go_on(&mut rules, rule, state),
                Err(outcome) => Yield::Over(outcome),
            }
        };
        Exhausted::catch(steps).unwrap_or_else(|stop| {
            Yield::Over(failed(rt, Cause::Stop(stop), Span::NONE, Kont::RETURN))
        })
    }

    /// The rest of a stretch, in which `rule` has just led to `state`.
    #[inline(never)]
    fn go_on<'h>(&mut self, rules: &mut Rules<'h>, mut rule: Rule, mut state: State<'h>) -> Yield {
        let rt = rules.rt;
        loop {
            if let Err(stop) = self.count(rt, rule, state) {
                return self.over(rt, stopped(rt, stop, state), state);
            }
            if rt.wants_poll() {
                return Yield::Poll(state.save(rt));
            }
            (rule, state) = match rules.step(state) {
                Ok(step) => step,
                Err(halt) => match self.halted(rules, halt, Some(state)) {
                    Ok(step) => step,
                    Err(outcome) => return self.over(rt, outcome, state),
                },
            };
        }
    }

    /// Ends a stretch. `state` is the last one that it has reached.
    #[cold]
    fn over<'h>(&mut self, rt: &'h Runtime, outcome: Outcome, state: State<'h>) -> Yield {
        if let (Outcome::Failed(failure), Some(frames)) = (&outcome, &mut self.post_mortem)
            && failure.cause.is_debuggable()
        {
            *frames =
                inspect::frames(rt, state.focus().into_iter().chain(awaited(rt, state.kont())));
        }
        Yield::Over(outcome)
    }

    /// Accounts for the step that has led to `state`.
    #[inline(always)]
    fn count(&mut self, rt: &Runtime, rule: Rule, state: State) -> Result<(), Stop> {
        self.steps += u64::from(rule != Step::START);
        if self.steps > self.fuel {
            self.steps = self.fuel;
            return Err(Stop::Fuel);
        }
        if state.kont().depth() > self.max_frames {
            return Err(Stop::StackLimit);
        }
        match &mut self.observer {
            Some(observer) => observer(&Step { rule, rt, state }),
            None => Ok(()),
        }
    }

    /// Goes on in an exception handler, or says how the run ends.
    #[cold]
    fn halted<'h>(
        &mut self,
        rules: &mut Rules<'h>,
        halt: Halt<'h>,
        last: Option<State<'h>>,
    ) -> Result<(Rule, State<'h>), Outcome> {
        let rt = rules.rt;
        match halt {
            Halt::Final(value) => Err(Outcome::Returned(rt.handle(value))),
            Halt::Host(place, k) => {
                self.suspended.push((rt.handle(k.0), place));
                let arguments = rules.call[1..].iter().map(|&value| rt.handle(value)).collect();
                Err(Outcome::Request { arguments, place })
            }
            Halt::Raised(raise, place, k) => match rt.signal(raise, place) {
                Signal::Handle { procedure, payload } => {
                    // A handler may raise the object again, and then the debugger wants the term.
                    let is_kept =
                        self.post_mortem.is_some() && procedure == rt.register(Register::Raise);
                    let failed = last.and_then(State::focus).filter(|_| is_kept);
                    let k = failed.map_or(k, |(term, env)| k.push(rt, Frame::failed(term, env)));
                    rules.call = vec![procedure, payload];
                    let entered = rules.apply(place, k).ok();
                    Ok(("raise", entered.expect("the register holds a closure of one operand").1))
                }
                Signal::Uncaught(payload) => {
                    Err(failed(rt, Cause::Uncaught(rt.handle(payload)), place, k))
                }
                Signal::Stop(stop) => Err(failed(rt, Cause::Stop(stop), place, k)),
            },
        }
    }
}

/// What the frames of `k` wait for, and then those outside each prompt.
fn awaited<'h>(rt: &'h Runtime, k: Kont<'h>) -> impl Iterator<Item = (Term<'h>, Env<'h>)> {
    let outer = rt.register(Register::Prompts).outside_prompts().map(Kont);
    [k].into_iter().chain(outer).flat_map(Kont::frames).map(|frame| (frame.awaited(), frame.env))
}

fn stopped<'h>(rt: &'h Runtime, stop: Stop, state: State<'h>) -> Outcome {
    failed(rt, Cause::Stop(stop), state.place(), state.kont())
}

/// The machine keeps no record of calls. But where the fault lies in bundled code, the nearest frame
/// of the user's tells which of their expressions led there.
fn failed<'h>(rt: &'h Runtime, cause: Cause, place: Span, k: Kont<'h>) -> Outcome {
    let mut backtrace = Vec::new();
    if !place.is_users() {
        let nearest = awaited(rt, k).map(|(term, _)| term.span()).find(|span| span.is_users());
        backtrace.extend(nearest.map(|place| Call {
            procedure: None,
            place,
            repeats: 1,
            omitted_before: 0,
        }));
    }
    Outcome::Failed(Failure { cause, place, backtrace })
}

impl Engine for Cek {
    fn load(&mut self, rt: &Runtime, program: Program) -> Result<Handle, (Span, String)> {
        Ok(rt.handle(Closure { term: Term::load(rt, program), env: None }.allocate(rt)))
    }

    fn call(&mut self, rt: &mut Runtime, procedure: &Handle, arguments: &[Handle]) -> Outcome {
        self.run(rt, |rules| {
            let rt = rules.rt;
            rules.call.extend([procedure].into_iter().chain(arguments).map(|held| held.get(rt)));
            rules.apply(Span::NONE, Kont::RETURN).map(|(_, state)| (Step::START, state))
        })
    }

    fn resume(&mut self, rt: &mut Runtime, answer: Answer) -> Outcome {
        let (k, place) = self.suspended.pop().expect("only a suspended run is resumed");
        self.run(rt, |Rules { rt, .. }| {
            let k = Kont(k.get(rt));
            let raised = |raise| Err(Halt::Raised(raise, place, k));
            match answer {
                Answer::Return(value) => Ok(("host", State::Return(value.get(rt), k))),
                Answer::Raise(value) => raised(Raise::object(value.get(rt))),
                Answer::Stop(stop) => raised(stop.into()),
            }
        })
    }

    fn suspended_frames(&mut self, rt: &Runtime) -> Vec<engine::Frame> {
        let (k, _) = self.suspended.last().expect("the last run is suspended");
        inspect::frames(rt, awaited(rt, Kont(k.get(rt))))
    }

    fn take_post_mortem(&mut self) -> Vec<engine::Frame> {
        self.post_mortem.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
