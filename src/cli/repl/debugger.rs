//! The debugger: a state of the REPL in which forms are evaluated in one of the pending calls.
//!
//! Invariant: each error or `(break)` opens a level of its own, and leaving that goes back to the
//! level before, just as it was.

use std::fmt::Write;

use super::scan;
use super::session::typed;
use crate::cli::{Result, print, usage};
use crate::engine::{Contents, Frame};
use crate::machine::{self, Location, Machine, Pause};
use crate::runtime::{Handle, print::brief};

/// How many calls are listed when a level opens, and by `,backtrace` alone.
const AT_FIRST: usize = 5;
const BY_DEFAULT: usize = 20;
/// How many of its innermost variables such a list shows for each call.
const LISTED_VARIABLES: usize = 12;

/// Each command's names, its operand and what it does.
pub const COMMANDS: [(&[&str], &str, &str); 5] = [
    (&["backtrace", "bt"], "[N]", "list N calls from this one outwards, with their variables"),
    (&["frame", "locals"], "[N]", "choose call N, and show its line and all its variables"),
    (&["up"], "", "choose the caller of this call"),
    (&["down"], "", "choose the call that this one waits for"),
    (&["continue"], "", "leave the debugger, as Ctrl-D does; after (break) the program goes on"),
];

pub struct Level {
    pause: Pause,
    /// Of each frame. The texts themselves may be forgotten meanwhile.
    locations: Vec<Option<Location>>,
    chosen: usize,
}

/// What has come of a line that starts with a comma.
pub enum Obeyed {
    Done,
    Leave,
    /// It is for the REPL.
    Unknown,
}

impl Level {
    /// Lists the innermost calls.
    pub fn open(machine: &Machine, pause: Pause) -> Result<Level> {
        let locations = pause.frames.iter().map(|frame| machine.locate(frame.place)).collect();
        let level = Level { pause, locations, chosen: 0 };
        level.list(machine, AT_FIRST)?;
        Ok(level)
    }

    fn frame(&self) -> &Frame {
        &self.pause.frames[self.chosen]
    }

    pub fn names(&self) -> impl Iterator<Item = std::rc::Rc<str>> {
        self.frame().visible().into_iter().map(|(name, _)| name.clone())
    }

    pub fn load(&self, machine: &mut Machine, file: machine::Input) -> machine::Result<Handle> {
        machine.run_around_frame(file, &self.pause, self.frame())
    }

    /// A definition of a variable sees the frame, and any other only the top level around it.
    pub fn run(
        &self,
        machine: &mut Machine,
        form: &str,
        is_definition: bool,
    ) -> machine::Result<Handle> {
        match is_definition && !scan::defines_a_variable(form) {
            true => machine.run_around_frame(typed(form), &self.pause, self.frame()),
            false => machine.run_in_frame(typed(form), &self.pause, self.frame()),
        }
    }

    /// `line` is what follows the comma. The start of a name will do.
    pub fn obey(&mut self, machine: &Machine, line: &str) -> Result<Obeyed> {
        let (name, operand) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let fits =
            |names: &&[&str]| !name.is_empty() && names.iter().any(|it| it.starts_with(name));
        let Some(names) = COMMANDS.iter().map(|command| command.0).find(fits) else {
            return Ok(Obeyed::Unknown);
        };
        let number = match operand.trim() {
            "" => None,
            digits => Some(
                digits.parse().or_else(|_| usage(format!("expected a number, got {digits}")))?,
            ),
        };
        let steps = number.unwrap_or(1);
        let chosen = match (names[0], number) {
            ("continue", _) => return Ok(Obeyed::Leave),
            ("backtrace", _) => {
                return self.list(machine, number.unwrap_or(BY_DEFAULT)).map(|()| Obeyed::Done);
            }
            ("up", _) => self.chosen.checked_add(steps).filter(|&at| at < self.pause.frames.len()),
            ("down", _) => self.chosen.checked_sub(steps),
            (_, Some(number)) => self.pause.frames.iter().position(|it| it.number == number),
            (_, None) => Some(self.chosen),
        };
        let Some(chosen) = chosen else { return usage(format!("no such call: {}", self.extent())) };
        self.chosen = chosen;
        let mut text = self.heading(chosen);
        if let Some(location) = &self.locations[chosen] {
            let _ = writeln!(text, "    | {}", location.line.trim());
        }
        print(&(text + &variables(machine, self.frame(), usize::MAX))).map(|()| Obeyed::Done)
    }

    /// Which numbers there are. Of a deep stack, only both ends are kept.
    fn extent(&self) -> String {
        let runs = self.pause.frames.chunk_by(|inner, outer| inner.number + 1 == outer.number);
        let runs: Vec<String> =
            runs.map(|run| format!("{} to {}", run[0].number, run[run.len() - 1].number)).collect();
        format!("the calls are {}", runs.join(" and "))
    }

    fn heading(&self, at: usize) -> String {
        let Frame { number, procedure, .. } = &self.pause.frames[at];
        let mark = if at == self.chosen { '*' } else { ' ' };
        let place = self.locations[at].as_ref().map(|it| format!(", at {it}")).unwrap_or_default();
        format!("{mark} {number} {procedure}{place}\n")
    }

    fn list(&self, machine: &Machine, count: usize) -> Result {
        let frames = &self.pause.frames;
        let end = self.chosen.saturating_add(count).min(frames.len());
        let mut text: String = (self.chosen..end)
            .map(|at| self.heading(at) + &variables(machine, &frames[at], LISTED_VARIABLES))
            .collect();
        if end < frames.len() {
            let _ = writeln!(text, "  ... {}", self.extent());
        }
        print(&text)
    }
}

/// A line for each of the innermost variables, but for local procedures under their own names.
fn variables(machine: &Machine, frame: &Frame, most: usize) -> String {
    if frame.variables.is_none() {
        return "      (its variables are kept only under --debug)\n".to_owned();
    }
    let rt = &machine.rt;
    let line = |(name, contents): (&std::rc::Rc<str>, &Contents)| match contents {
        Contents::NotKept => None,
        Contents::Value(value) => {
            let procedure = value.get(rt).as_procedure().and_then(|it| it.name(rt));
            (procedure != Some(name))
                .then(|| format!("      {name} = {}\n", brief(rt, value.get(rt))))
        }
        _ => Some(format!("      {name}: {}\n", contents.absence()?)),
    };
    let lines: Vec<String> = frame.visible().into_iter().filter_map(line).collect();
    match lines.len().saturating_sub(most) {
        0 => lines.concat(),
        more => format!(
            "      ... {more} more: see ,frame {}\n{}",
            frame.number,
            lines[more..].concat()
        ),
    }
}

pub fn help() -> Result {
    for (names, operand, help) in COMMANDS {
        print(&format!("{:<20}{help}\n", format!(",{} {operand}", names[0])))?;
    }
    Ok(())
}
