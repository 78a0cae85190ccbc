//! What a debugger gets from the driver: the pending calls at an error or at `(break)`, and
//! evaluation in one of them.
//!
//! Invariant: a form is evaluated as the body of a `lambda` that is called with the frame's values.
//! So it works on every engine, and may not assign a local variable, which would change only a copy.

use std::rc::Rc;

use super::{Input, Machine, Result};
use crate::compile::parameter_uses;
use crate::engine::{Contents, Frame, TOP_LEVEL};
use crate::runtime::{ErrorKind, Handle, Raise, Span, Value};
use crate::syntax::core::{Expr, Program};
use crate::syntax::{self, Host, SyntaxError};

/// Talks to the user at a `(break)`. The program goes on when it returns.
pub type BreakHandler = Rc<dyn Fn(&mut Machine, Pause) -> syntax::Result<()>>;

/// Where a run stands, or stood when it failed.
pub struct Pause {
    /// The innermost first. There is at least one.
    pub frames: Vec<Frame>,
    /// A list of what binds the parameters again that a failed run had bound.
    bindings: Handle,
}

#[derive(Default)]
pub struct State {
    pub on_break: Option<BreakHandler>,
    /// Under [`Settings::debug`](super::Settings::debug): the last run that has failed in this
    /// evaluation.
    pub post_mortem: Option<Pause>,
    /// How many runs wait below the latest `(break)` that is being served.
    pub(super) resting_runs: usize,
}

impl Frame {
    /// The variables that no other one hides, the outermost first.
    pub fn visible(&self) -> Vec<(&Rc<str>, &Contents)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let variables = self.variables.iter().flatten().map(|(name, contents)| (name, contents));
        let mut visible: Vec<_> = variables.filter(|&(name, _)| seen.insert(name)).collect();
        visible.reverse();
        visible
    }
}

impl Machine {
    /// Whether the program must keep its variables: all do under the debugger, and otherwise those
    /// that call `(break)`.
    pub(super) fn needs_locals(&self, program: &Program) -> bool {
        let is_break = |expr: &Expr| {
            matches!(expr, Expr::Call { operator, operands }
                if operands.is_empty()
                    && matches!(program[*operator].expr, Expr::Global(global)
                        if &*self.rt.global_name(global) == "break"))
        };
        program[program.root].span.is_users()
            && (self.settings.debug || program.nodes.iter().any(|node| is_break(&node.expr)))
    }

    fn pause(&self, mut frames: Vec<Frame>, bindings: Option<Handle>) -> Pause {
        if frames.is_empty() {
            let (procedure, variables) = (TOP_LEVEL.into(), Some(Vec::new()));
            frames.push(Frame { number: 0, procedure, place: self.form, variables });
        }
        Pause { frames, bindings: bindings.unwrap_or_else(|| self.rt.handle(Value::NIL)) }
    }

    /// Keeps the frames of a run that has failed. `bindings` is what undoing its parameters gave.
    pub(super) fn keep_post_mortem(&mut self, frames: Vec<Frame>, bindings: Option<Handle>) {
        self.debug.post_mortem = Some(self.pause(frames, bindings));
    }

    /// Serves `(break)`. The time that the user takes does not count against the timeout,
    /// which holds for each form that is typed.
    pub(super) fn take_break(&mut self) -> syntax::Result<Handle> {
        let Some(on_break) = self.debug.on_break.clone() else {
            let raise = Raise::error(ErrorKind::Other, "there is no debugger here", []);
            return Err(self.raised(raise.by("break")));
        };
        let frames = self.backend.engine().suspended_frames(&self.rt);
        let pause = self.pause(frames, None);
        self.watchdog.as_ref().inspect(|watchdog| _ = watchdog.disarm());
        let outer = std::mem::replace(&mut self.debug.resting_runs, self.nesting);
        let result = on_break(self, pause);
        self.debug.resting_runs = outer;
        self.watchdog.as_ref().inspect(|watchdog| watchdog.arm());
        result.map(|()| self.rt.handle(Value::UNSPECIFIED))
    }

    /// Evaluates one form where the frame stands. A definition is made at the top level around it.
    pub fn run_in_frame(&mut self, input: Input, pause: &Pause, frame: &Frame) -> Result<Handle> {
        self.evaluate(|machine| {
            let (source, variables) = (machine.source(input)?, frame.visible());
            let environment = machine.expander.environment_at(frame.place);
            let names = variables.iter().map(|&(name, _)| &**name);
            let (mut script, defined) =
                machine.expander.open_procedure(&machine.rt, &source, names, &environment)?;
            let procedure = loop {
                let program = machine.next_program(&mut script)?;
                let Some(mut program) = program else {
                    return Ok(machine.rt.handle(Value::UNSPECIFIED));
                };
                if script.is_finished() {
                    check_uses(&mut program, &variables)?;
                    break machine.run(program)?;
                }
                machine.run(program)?;
            };
            let argument = |&(_, contents): &(_, &Contents)| match contents {
                Contents::Value(value) => value.clone(),
                _ => machine.rt.handle(Value::FALSE),
            };
            let start = [pause.bindings.clone(), procedure].into_iter();
            let arguments: Vec<_> = start.chain(variables.iter().map(argument)).collect();
            let caller = machine.pause_caller()?;
            let value = machine.call_escapably(&caller, &arguments)?;
            let Some(name) = defined else { return Ok(value) };
            machine.define_in(&environment, &name, value)?;
            Ok(machine.rt.handle(Value::UNSPECIFIED))
        })
    }

    /// Runs forms at the top level around the frame.
    pub fn run_around_frame(
        &mut self,
        input: Input,
        pause: &Pause,
        frame: &Frame,
    ) -> Result<Handle> {
        self.evaluate(|machine| {
            let caller = machine.pause_caller()?;
            let (source, expander) = (machine.source(input)?, &machine.expander);
            let environment = expander.environment_at(frame.place);
            let mut script = expander.open_forms(&machine.rt, &source, &environment)?;
            let mut value = machine.rt.handle(Value::UNSPECIFIED);
            while let Some(program) = machine.next_program(&mut script)? {
                let thunk = machine.load(program)?;
                value = machine.call_escapably(&caller, &[pause.bindings.clone(), thunk])?;
            }
            Ok(value)
        })
    }

    /// The Scheme procedure that binds a pause's parameters around a call.
    fn pause_caller(&mut self) -> syntax::Result<Handle> {
        self.bundled("kont/internal/control", "call-at-pause")
    }

    /// The value of an export of a bundled library, which may be internal.
    pub fn bundled(&mut self, path: &'static str, name: &str) -> syntax::Result<Handle> {
        let expander = self.expander.clone();
        let script = expander.open_bundled(self, path, name)?;
        self.run_script(script)
    }
}

/// Refuses a procedure that would assign one of its parameters, or read one that has no value.
/// Otherwise names it so that its own frame reads as a top-level form.
fn check_uses(program: &mut Program, variables: &[(&Rc<str>, &Contents)]) -> syntax::Result<()> {
    let place: Span = program[program.root].span;
    for (&(name, contents), (is_read, is_assigned)) in variables.iter().zip(parameter_uses(program))
    {
        let message = match contents.absence() {
            _ if is_assigned => format!("the debugger cannot assign the local variable `{name}`"),
            Some(reason) if is_read => format!("`{name}` is not available: {reason}"),
            _ => continue,
        };
        return Err(SyntaxError::new(ErrorKind::Other, place, message).into());
    }
    if let Expr::Lambda(lambda) = &mut program.nodes[program.root.0 as usize].expr {
        lambda.name = Some(TOP_LEVEL.into());
    }
    Ok(())
}
