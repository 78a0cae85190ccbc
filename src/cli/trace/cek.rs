//! CEK's states as the entries of a trace.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::rc::Rc;

use super::sink::{Format, PAGE_STEPS, Sink};
use crate::cek::{Observer, Step};
use crate::cli::{Failure, Result, say};
use crate::ladder::text::{ROOM, Text, listed};
use crate::ladder::trace::{Entry, State};
use crate::machine::{self, Input, Machine};
use crate::runtime::{Stop, Value, print};
use crate::syntax::{self, Host, Script};

/// Traces forms at the REPL, on a machine whose engine is CEK.
pub fn trace_forms(machine: &mut Machine, forms: Input) -> Result {
    let mut sink = Sink::new(Format::Text, Box::new(io::stdout()), io::stdout().is_terminal());
    sink.begin("cek", false, Some(PAGE_STEPS));
    let (sink, steps) = (Rc::new(RefCell::new(sink)), Rc::default());
    let result = run_scheme(machine, |it| it.open_forms(forms), || observer(&sink, &steps));
    let (sink, result) = (&mut *sink.borrow_mut(), result.map_err(Failure::from));
    match sink.end(&result) {
        Some(_) => say("the trace is cut here: `kont trace` shows a whole run"),
        None => drop(result?),
    }
    sink.finish()
}

/// Shows CEK's states to the sink, numbered from `steps` on.
pub fn observer(sink: &Rc<RefCell<Sink>>, steps: &Rc<RefCell<u64>>) -> Observer {
    let (sink, steps) = (sink.clone(), steps.clone());
    Box::new(move |step: &Step| {
        let mut open = 0;
        let frames = step.frames().inspect(|_| open += 1).chain(["kret".to_string()]);
        let continuation = listed(frames, "") + &")".repeat(open);
        let fitted = |text: String| Text::from(text).shortened(ROOM);
        let state = State::single("C", fitted(step.control())).and("E", fitted(step.environment()));
        let state = state.and("K", fitted(continuation));
        let entry = Entry {
            step: steps.replace_with(|steps| *steps + 1),
            rule: step.rule,
            depth: None,
            state,
        };
        sink.borrow_mut().take(entry).continue_value().ok_or(Stop::BrokenPipe)
    })
}

/// Runs a program, and watches only its own forms: not the bundled definitions that they need.
pub fn run_scheme(
    machine: &mut Machine,
    open: impl FnOnce(&Machine) -> syntax::Result<Script>,
    observer: impl Fn() -> Observer,
) -> machine::Result<Option<String>> {
    machine.evaluate(|machine| {
        let (mut script, mut result) = (open(machine)?, None);
        while let Some(program) = machine.next_program(&mut script)? {
            machine.backend.observe(program[program.root].span.is_users().then(&observer));
            let value = machine.run(program);
            machine.backend.observe(None);
            let value = value?.get(&machine.rt);
            result = (script.is_finished() && value != Value::UNSPECIFIED)
                .then(|| print::write(&machine.rt, value));
        }
        Ok(result)
    })
}
