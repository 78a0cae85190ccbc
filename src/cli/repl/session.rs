//! What a REPL remembers: its machine, and the definitions that would make another like it.
//!
//! Invariant: a heap belongs to one engine, whose closures no other can call. So another engine
//! gets a new machine, on which the session's definitions are evaluated again.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::debugger::{Level, Obeyed};
use super::{is_interactive, listen_for_breaks, scan};
use crate::cli::eval::{Layout, print_result};
use crate::cli::interrupt::{self, CtrlC};
use crate::cli::{Failure, Result, say, usage};
use crate::library::spread_values;
use crate::machine::{self, EngineKind, Fault, Input, Machine, Pause, Report, Settings};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::runtime::{Dialect, Handle, Stop, Value};
use crate::syntax::{LAST_RESULT, Topic};
use crate::vm::ANONYMOUS;

/// Beside those that start with `define`, the keywords of the forms that a new machine needs.
const DEFINING: [&str; 7] =
    ["defmacro", "import", "use-modules", "add-to-load-path", "include", "include-ci", "load"];

enum Definition {
    Form(String),
    File(PathBuf),
}

pub struct Session<'a> {
    /// The open levels of the debugger, the latest last. They hold values of the current machine,
    /// and so are dropped before it.
    pub levels: Vec<Level>,
    /// Whether a program has started the session, only for the debugger.
    pub is_nested: bool,
    pub first: &'a mut Machine,
    switched: Option<(Machine, CtrlC)>,
    definitions: Vec<Definition>,
    layout: Layout,
    /// The listings of the latest procedure with each name.
    pub bytecode: FxHashMap<String, Vec<String>>,
}

impl<'a> Session<'a> {
    /// `machine` has loaded the files already.
    pub fn new(machine: &'a mut Machine, loaded: &[PathBuf], layout: Layout) -> Session<'a> {
        let definitions = loaded.iter().cloned().map(Definition::File).collect();
        Session {
            levels: Vec::new(),
            is_nested: false,
            first: machine,
            switched: None,
            definitions,
            layout,
            bytecode: FxHashMap::default(),
        }
    }

    pub fn machine(&mut self) -> &mut Machine {
        self.switched.as_mut().map_or(self.first, |(machine, _)| machine)
    }

    pub fn is_over(&self) -> bool {
        self.is_nested && self.levels.is_empty()
    }

    pub fn dialect(&mut self) -> Option<Dialect> {
        self.machine().rt.dialect.get()
    }

    pub fn prompt(&self) -> String {
        match self.levels.len() {
            0 => "> ".to_owned(),
            1 => "debug> ".to_owned(),
            level => format!("debug {level}> "),
        }
    }

    /// What Tab completes.
    pub fn names(&mut self) -> Vec<Rc<str>> {
        let machine = self.machine();
        let mut names = machine.expander.interaction_names(&machine.rt);
        names.extend(self.levels.last().into_iter().flat_map(Level::names));
        names
    }

    pub fn open_debugger(&mut self, pause: Pause) -> Result {
        let level = Level::open(self.machine(), pause)?;
        self.levels.push(level);
        if is_interactive() {
            say(
                "; Forms now see the variables of the call marked *. Try ,help, or leave with Ctrl-D.",
            );
        }
        Ok(())
    }

    /// Says whether the line, which follows a comma, was a command of the debugger.
    pub fn obey_in_debugger(&mut self, line: &str) -> Result<bool> {
        let machine = self.switched.as_ref().map_or(&*self.first, |(machine, _)| machine);
        let Some(level) = self.levels.last_mut() else { return Ok(false) };
        match level.obey(machine, line)? {
            Obeyed::Unknown => return Ok(false),
            Obeyed::Leave => drop(self.levels.pop()),
            Obeyed::Done => {}
        }
        Ok(true)
    }

    pub fn evaluate(&mut self, form: &str) -> Result {
        let result = self.run(form)?;
        self.print(&result)
    }

    /// Shows a result, and keeps it, or the first of several, under its name.
    pub fn print(&mut self, result: &Handle) -> Result {
        let layout = self.layout;
        let machine = self.machine();
        let first = spread_values(result.get(&machine.rt)).next();
        if let Some(value) = first.filter(|&value| value != Value::UNSPECIFIED) {
            let value = machine.rt.handle(value);
            // A heap that is too full for this must not hide the result.
            let _ = machine.evaluate(|machine| machine.define(LAST_RESULT, value));
        }
        print_result(machine, result, layout)
    }

    pub fn run(&mut self, form: &str) -> Result<Handle> {
        let machine = self.switched.as_mut().map_or(&mut *self.first, |(machine, _)| machine);
        let result = match self.levels.last() {
            Some(level) => level.run(machine, form, is_definition(form)),
            None => machine.run_forms(typed(form)),
        };
        let result = result.map_err(point_to_help)?;
        if is_definition(form) {
            self.definitions.push(Definition::Form(form.to_owned()));
        }
        Ok(result)
    }

    pub fn load(&mut self, path: PathBuf) -> Result {
        let machine = self.switched.as_mut().map_or(&mut *self.first, |(machine, _)| machine);
        match self.levels.last() {
            Some(level) => level.load(machine, Input::File(&path))?,
            None => machine.run_forms(Input::File(&path))?,
        };
        self.definitions.retain(|it| !matches!(it, Definition::File(old) if *old == path));
        self.definitions.push(Definition::File(path));
        Ok(())
    }

    /// Ends the line that the program's output has left open, if any.
    pub fn fresh_line(&mut self) -> Result {
        let machine = self.machine();
        if let Some(port) =
            machine.rt.standard_output().filter(|it| it.is_open() && !it.is_at_line_start())
        {
            port.write_char(&machine.rt, '\n')
                .map_err(|raise| machine.report(machine.raised(raise)))?;
        }
        Ok(machine.flush()?)
    }

    pub fn switch_to(&mut self, engine: EngineKind) -> Result {
        if self.is_nested {
            return usage("a program that is being debugged cannot change its engine");
        }
        let twin = self.twin(engine)?;
        self.levels.clear();
        self.switched = Some(twin);
        Ok(())
    }

    /// A new machine with this session's definitions. While they are evaluated again they have no
    /// input or output, and only a `load` may touch files: opening one again could empty it.
    pub fn twin(&mut self, engine: EngineKind) -> Result<(Machine, CtrlC)> {
        let settings = Settings { engine, ..self.first.settings().clone() };
        let nowhere = || Output::Memory(Capture::default());
        let silent =
            Streams { input: port::Input::Memory(Vec::new()), output: nowhere(), error: nowhere() };
        let mut machine = Machine::new(settings, silent)?;
        machine.rt.permissions.processes = false;
        let ctrl_c = CtrlC::stops(machine.rt.interrupter());
        for definition in &self.definitions {
            match repeat(&mut machine, definition) {
                Err(report) if report.fault == Fault::Stop(Stop::Interrupt) => {
                    return Err(report.into());
                }
                Err(report) => {
                    say(&format!("a definition was not carried over: {}", report.message))
                }
                Ok(_) => {}
            }
        }
        machine.rt.permissions = self.first.rt.permissions;
        machine.rt.open_standard_ports(Streams::default());
        listen_for_breaks(&mut machine);
        Ok((machine, ctrl_c))
    }

    /// Files what the VM has compiled since the last call. A listing starts with its procedure's
    /// name, and those of the anonymous procedures inside it come next.
    pub fn gather_bytecode(&mut self) {
        let mut latest = String::new();
        for listing in self.machine().backend.take_listings() {
            let name = listing.split(":\n").next().unwrap_or_default();
            if name != ANONYMOUS && name != latest {
                latest = name.to_owned();
                self.bytecode.remove(name);
            }
            self.bytecode.entry(latest.clone()).or_default().push(listing);
        }
    }

    /// Ctrl-C reaches every machine, and only the one that was running has taken it. The other
    /// signals end the session.
    pub fn forget_interrupts(&mut self) -> Result {
        let _ = self.first.rt.check_interrupt();
        let _ = self.machine().rt.check_interrupt();
        interrupt::acknowledge();
        interrupt::final_status().map_or(Ok(()), |status| Err(Failure::Status(status)))
    }
}

/// It goes by spelling, in either case.
fn is_definition(form: &str) -> bool {
    let form = &form.to_ascii_lowercase();
    // A definition that comes later is read as such a directive says.
    let is_directive = matches!(form.trim_end(), "#!fold-case" | "#!no-fold-case");
    is_directive
        || scan::keyword(form).is_some_and(|keyword| match keyword {
            "begin" | "cond-expand" => scan::holds_a_definition(form),
            _ => keyword.starts_with("define") || DEFINING.contains(&keyword),
        })
}

fn point_to_help(mut report: Box<Report>) -> Box<Report> {
    let help = match &report.topic {
        Some(Topic::Unbound(name)) if name == "help" => {
            "the commands start with a comma, as ,help does"
        }
        Some(Topic::LateDefinition) => "enter this definition once more, and then that procedure",
        _ => return report,
    };
    report.help = Some(help.to_owned());
    report
}

fn repeat(machine: &mut Machine, definition: &Definition) -> machine::Result<Handle> {
    let (input, is_load) = match definition {
        Definition::Form(form) => (typed(form), scan::keyword(form) == Some("load")),
        Definition::File(path) => (Input::File(path), true),
    };
    machine.rt.permissions.files = is_load;
    machine.run_forms(input)
}

pub fn typed(form: &str) -> Input<'_> {
    Input::Text { name: "<repl>", text: form.as_bytes() }
}
