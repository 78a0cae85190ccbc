//! CEK's states as the entries of a trace.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::rc::Rc;

use super::sink::{Format, PAGE_STEPS, Sink};
use crate::cek::{Observer, Step};
use crate::cli::{Failure, Result, say};
use crate::ladder::Place;
use crate::ladder::text::{ROOM, Text};
use crate::ladder::trace::{Entry, State};
use crate::machine::{self, Input, Machine};
use crate::runtime::{Stop, Value, print};
use crate::syntax::{self, Host, Script};

/// Traces forms at the REPL, on a machine whose engine is CEK.
pub fn trace_forms(machine: &mut Machine, forms: Input) -> Result {
    let mut sink = Sink::new(Format::Text, Box::new(io::stdout()), io::stdout().is_terminal());
    sink.begin("cek", false, Some(PAGE_STEPS));
    let (sink, steps) = (Rc::new(RefCell::new(sink)), Rc::default());
    let result =
        run_scheme(machine, |it| it.open_forms(forms), |it| observer(it, None, &sink, &steps));
    let (sink, result) = (&mut *sink.borrow_mut(), result.map_err(Failure::from));
    match sink.end(&result) {
        Some(_) => say("the trace is cut here: `kont trace` shows a whole run"),
        None => drop(result?),
    }
    sink.finish()
}

/// Shows CEK's states to the sink, numbered from `steps` on, with their places in the text that is
/// named `source`.
pub fn observer(
    machine: &Machine,
    source: Option<&str>,
    sink: &Rc<RefCell<Sink>>,
    steps: &Rc<RefCell<u64>>,
) -> Observer {
    let (sink, steps, expander) = (sink.clone(), steps.clone(), machine.expander.clone());
    let (source, mut last_place) = (source.map(str::to_owned), None);
    Box::new(move |step: &Step| {
        let fitted = |text: Text| text.shortened(ROOM);
        let state = State::single("C", fitted(Text::whole(step.control())))
            .and("E", fitted(step.environment().into()))
            .and("K", fitted(Text::continuation(step.frames())));
        // The rule that led here worked on the place of the state before.
        let span = last_place.replace(step.place()).unwrap_or(step.place());
        let place = match expander.sources().containing(span) {
            Some(text) if Some(&text.name) == source.as_ref() => {
                Place { start: span.start as usize, end: span.end as usize }
            }
            _ => Place::default(),
        };
        let number = steps.replace_with(|steps| *steps + 1);
        let entry = Entry { step: number, ..Entry::new(step.rule, place, state) };
        sink.borrow_mut().take(entry).continue_value().ok_or(Stop::BrokenPipe)
    })
}

/// Runs a program, and watches only its own forms: not the bundled definitions that they need.
pub fn run_scheme(
    machine: &mut Machine,
    open: impl FnOnce(&Machine) -> syntax::Result<Script>,
    observer: impl Fn(&Machine) -> Observer,
) -> machine::Result<Option<String>> {
    machine.evaluate(|machine| {
        let (mut script, mut result) = (open(machine)?, None);
        while let Some(program) = machine.next_program(&mut script)? {
            let observer = program[program.root].span.is_users().then(|| observer(machine));
            machine.backend.observe(observer);
            let value = machine.run(program);
            machine.backend.observe(None);
            let value = value?.get(&machine.rt);
            result = (script.is_finished() && value != Value::UNSPECIFIED)
                .then(|| print::write(&machine.rt, value));
        }
        Ok(result)
    })
}
