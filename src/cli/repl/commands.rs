//! The commands that start with a comma.

use std::time::Instant;

use super::debugger;
use super::lookup;
use super::session::{Session, typed};
use crate::cli::show::{self, Stage};
use crate::cli::trace::trace_forms;
use crate::cli::{Failure, Result, engines, print, say, usage};
use crate::machine::{EngineKind, Machine};

pub struct Command {
    pub name: &'static str,
    /// In brackets if it may be left out.
    operand: &'static str,
    help: &'static str,
    obey: fn(&mut Session, &str) -> Result,
}

macro_rules! commands {
    ($($name:literal $operand:literal $help:literal => $obey:expr;)*) => {
        [$(Command { name: $name, operand: $operand, help: $help, obey: $obey }),*]
    };
}

pub const COMMANDS: [Command; 11] = commands! {
    "help"     ""       "list the commands" => |it, _| help(it);
    "doc"      "NAME"   "describe a bundled name, or a library such as (srfi 1)" => lookup::doc;
    "apropos"  "WORDS"  "search the names and their descriptions" => lookup::apropos;
    "load"     "FILE"   "evaluate the forms of a file" => |it, file| it.load(file.trim_matches('"').into());
    "time"     "FORM"   "evaluate a form, and say what it took" => time;
    "expand"   "FORM"   "show a form as core, with its macros expanded" => |it, form| list(it, form, Stage::Core);
    "bytecode" "NAME"   "show the bytecode of a procedure, or of a form" => bytecode;
    "asm"      "NAME"   "show the machine code of a procedure, for what it has been given so far" => asm;
    "trace"    "FORM"   "show the steps of the CEK machine" => trace;
    "engine"   "[NAME]" "name the engine, or evaluate the definitions again on another" => engine;
    "quit"     ""       "leave, as Ctrl-D does" => |_, _| Err(Failure::Status(0));
};

/// `line` is what follows the comma. The start of a name will do, if only one name starts so.
pub fn obey(session: &mut Session, line: &str) -> Result {
    if !session.levels.is_empty() {
        session.fresh_line()?;
    }
    if session.obey_in_debugger(line)? {
        return Ok(());
    }
    let (name, operand) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let mut fitting = COMMANDS.iter().filter(|command| command.name.starts_with(name));
    let (Some(command), None) = (fitting.next(), fitting.next()) else {
        return usage(format!(",{name} is not one command: ,help lists them"));
    };
    if operand.is_empty() && command.operand.starts_with(char::is_alphabetic) {
        return usage(format!("expected ,{} {}", command.name, command.operand));
    }
    session.fresh_line()?;
    (command.obey)(session, operand.trim())
}

fn help(session: &Session) -> Result {
    if !session.levels.is_empty() {
        debugger::help()?;
    }
    for Command { name, operand, help, .. } in &COMMANDS {
        print(&format!("{:<20}{help}\n", format!(",{name} {operand}")))?;
    }
    print(
        "$$ is the last result. (trace f) prints each call of f, until (untrace f).\n\
           Tab completes a name. Ctrl-C stops a form, and Ctrl-R searches the history.\n",
    )
}

fn time(session: &mut Session, form: &str) -> Result {
    let (before, start) = (session.machine().rt.statistics(), Instant::now());
    let result = session.run(form)?;
    let (seconds, after) = (start.elapsed().as_secs_f64(), session.machine().rt.statistics());
    session.print(&result)?;
    session.fresh_line()?;
    let collecting = (after.time - before.time).as_secs_f64();
    let bytes = after.allocated_bytes - before.allocated_bytes;
    say(&format!(
        "; {seconds:.3} s, of which {collecting:.3} s collecting; {bytes} bytes allocated"
    ));
    Ok(())
}

fn list(session: &mut Session, form: &str, stage: Stage) -> Result {
    let mut listings = Vec::new();
    let machine = session.machine();
    machine.expander.clone().provisionally(|| {
        machine.evaluate(|machine| {
            let script = machine.open_forms(typed(form))?;
            show::translate(machine, script, stage, |_| false, &mut listings)
        })
    })?;
    show::print_listings(&listings)
}

fn bytecode(session: &mut Session, operand: &str) -> Result {
    if session.machine().settings().engine == EngineKind::Cek {
        return usage("cek has no bytecode: ,engine interp has");
    }
    match session.bytecode.get(operand) {
        Some(listings) => show::print_listings(listings),
        None if !operand.contains(['(', '[']) => {
            usage(format!("no procedure of your own was defined as {operand}"))
        }
        None => list(session, operand, Stage::Bytecode),
    }
}

fn asm(session: &mut Session, form: &str) -> Result {
    let value = session.run(form)?;
    let Machine { backend, rt, .. } = session.machine();
    match value.get(rt).as_procedure().map(|procedure| backend.list_machine_code(rt, procedure)) {
        Some(listings) if !listings.is_empty() => show::print_listings(&listings),
        _ => usage(",asm takes a procedure of your own, on the engine jit"),
    }
}

fn trace(session: &mut Session, form: &str) -> Result {
    if session.machine().settings().engine == EngineKind::Cek {
        return trace_forms(session.machine(), typed(form));
    }
    let (mut twin, _ctrl_c) = session.twin(EngineKind::Cek)?;
    trace_forms(&mut twin, typed(form))
}

fn engine(session: &mut Session, name: &str) -> Result {
    let current = session.machine().settings().engine;
    if name.is_empty() {
        return print(&format!("{}\n", current.name()));
    }
    let engine = engines::named(name).ok_or_else(|| {
        let names: Vec<&str> = EngineKind::ALL.iter().map(|engine| engine.name()).collect();
        Failure::Usage(format!("no engine is called {name}: try {}", names.join(", ")))
    })?;
    if engine != current {
        session.switch_to(engine)?;
        say(&format!(
            "; now on {name}: definitions were evaluated again, and assignments are lost"
        ));
    }
    Ok(())
}
