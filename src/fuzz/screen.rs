//! The quick way to run a campaign's programs, which expands each only once.
//!
//! Expanding a small program and the bundled code that it needs takes longer than running it. So one
//! CEK machine serves many programs, and keeps their core on a [tape](super::tape). Each run of the
//! VM still has a new machine, which is given that core.
//!
//! Invariant: the screen alone can show that the runs agree, but not that they differ. An earlier
//! program may have changed the shared machine, so the caller asks a new one before it reports a
//! difference.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tape::{Linker, Piece};
use crate::cek::Cek;
use crate::machine::{self, Backend, Input, Machine, Observation, Settings, Terminal};
use crate::runtime::heap::Exhausted;
use crate::runtime::port::Streams;
use crate::runtime::{Dialect, Global, Handle, Runtime, Value};
use crate::syntax::core::Program;
use crate::syntax::{self, Host};

/// A machine keeps each library that a program has used, which slows its collections. So it is
/// replaced after so many programs.
const MAX_PROGRAMS: usize = 300;

pub struct Screen {
    machine: Machine,
    programs: usize,
    /// Each bundled definition that has run, with its place in their order.
    definitions: FxHashMap<Global, (usize, Rc<Piece>)>,
    /// The forms of the program at hand.
    forms: Vec<Rc<Piece>>,
    /// Whether its expansion has run code, which must then run on the engine under test.
    has_transformers: bool,
    /// Whether a bundled definition is on the tape and has failed on the machine.
    is_spoilt: bool,
}

/// A program that has been expanded.
pub struct Recording {
    /// The bundled definitions that it reaches, in an order in which they may run.
    definitions: Vec<Rc<Piece>>,
    forms: Vec<Rc<Piece>>,
    dialect: Option<Dialect>,
}

impl Screen {
    /// `settings` are those of the oracle.
    pub fn new(settings: Settings) -> machine::Result<Screen> {
        let mut machine = Machine::new(settings, Streams::default())?;
        // What `eval` loads would pass the tape by.
        machine.refuse_requests();
        Ok(Screen {
            machine,
            programs: 0,
            definitions: FxHashMap::default(),
            forms: Vec::new(),
            has_transformers: false,
            is_spoilt: false,
        })
    }

    pub fn is_fit(&self) -> bool {
        !self.is_spoilt && self.programs < MAX_PROGRAMS
    }

    /// Runs a program on CEK, unless it makes a request, as `eval` does. There is no recording of one
    /// whose expansion runs code.
    pub fn observe(
        &mut self,
        program: Input,
        fuel: u64,
    ) -> Option<(Observation, Option<Recording>)> {
        let (terminal, streams) = Terminal::new(b"");
        self.machine.rt.open_standard_ports(streams);
        self.cek().refuel(0, fuel);
        (self.programs, self.has_transformers) = (self.programs + 1, false);
        let refused_before = self.machine.refused_requests();
        let value = self.machine.expander.clone().provisionally(|| self.run_program(program));
        let value = self.machine.evaluate(|_| value);
        let is_refused = self.machine.refused_requests() > refused_before;
        let recording = self.recording();
        (!is_refused).then(|| (terminal.observe(&self.machine, value), recording))
    }

    fn cek(&mut self) -> &mut Cek {
        let Backend::Cek(cek) = &mut self.machine.backend else { unreachable!("it is the oracle") };
        cek
    }

    fn run_program(&mut self, program: Input) -> syntax::Result<Handle> {
        let (expander, mut script) =
            (self.machine.expander.clone(), self.machine.open_program(program)?);
        let mut last = None;
        let mut run_forms = || {
            while let Some(program) = expander.next(self, &mut script)? {
                last = Some(self.run(program)?).filter(|_| script.is_finished());
            }
            Ok(())
        };
        Exhausted::catch(&mut run_forms).unwrap_or_else(|stop| Err(machine::stopped(stop)))?;
        Ok(last.unwrap_or_else(|| self.machine.rt.handle(Value::UNSPECIFIED)))
    }

    /// Takes the forms of the program at hand, with the bundled definitions that they reach.
    fn recording(&mut self) -> Option<Recording> {
        let forms = std::mem::take(&mut self.forms);
        let mut work: Vec<Global> = forms.iter().flat_map(|form| form.globals()).collect();
        let (mut seen, mut reached) = (FxHashSet::default(), Vec::new());
        while let Some(global) = work.pop() {
            if let Some((order, piece)) = self.definitions.get(&global)
                && seen.insert(*order)
            {
                work.extend(piece.globals());
                reached.push((*order, piece.clone()));
            }
        }
        reached.sort_by_key(|&(order, _)| order);
        let definitions: Vec<_> = reached.into_iter().map(|(_, piece)| piece).collect();
        let dialect = self.machine.rt.dialect.get();
        (!self.is_spoilt && !self.has_transformers).then_some(Recording {
            definitions,
            forms,
            dialect,
        })
    }
}

impl Host for Screen {
    fn runtime(&self) -> &Runtime {
        &self.machine.rt
    }

    fn run(&mut self, program: Program) -> syntax::Result<Handle> {
        if program[program.root].span.is_users() {
            self.forms.push(Rc::new(Piece::whole(&self.machine.rt, &program)));
            return self.machine.run(program);
        }
        for piece in Piece::each_of(&self.machine.rt, &program).into_iter().map(Rc::new) {
            let order = self.definitions.len();
            self.definitions.extend(piece.definitions().map(|it| (it, (order, piece.clone()))));
        }
        // A bundled definition takes no fuel, since only the first program that needs it runs it.
        let (steps, fuel) = self.cek().refuel(0, u64::MAX);
        let result = self.machine.run(program);
        self.cek().refuel(steps, fuel);
        self.is_spoilt |= result.is_err();
        result
    }

    fn call(&mut self, procedure: &Handle, arguments: &[Handle]) -> syntax::Result<Handle> {
        self.has_transformers = true;
        self.machine.call(procedure, arguments)
    }

    fn call_macro(&mut self, procedure: &Handle, arguments: &[Handle]) -> syntax::Result<Handle> {
        self.has_transformers = true;
        self.machine.call_macro(procedure, arguments)
    }
}

impl Recording {
    /// Runs it on a new machine. `program` is its text, which the places of errors point into.
    pub fn play(&self, settings: Settings, program: Input) -> Option<Observation> {
        let (terminal, streams) = Terminal::new(b"");
        let mut machine = Machine::new(settings, streams).ok()?;
        machine.rt.dialect.set(self.dialect);
        let source = machine.source(program).ok()?;
        let mut linker = Linker::new(&machine.rt, source.id);
        let parts = [&self.definitions[..]].into_iter().chain(self.forms.chunks(1));
        let programs = parts.filter(|part| !part.is_empty()).map(|part| linker.link(part));
        let programs: Vec<Program> = programs.collect::<Option<_>>()?;
        let value = machine.evaluate(|machine| {
            let first = machine.rt.handle(Value::UNSPECIFIED);
            programs.into_iter().try_fold(first, |_, program| machine.run(program))
        });
        Some(terminal.observe(&machine, value))
    }
}
