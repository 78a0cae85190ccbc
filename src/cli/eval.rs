//! `kont eval`.

use super::options::Options;
use super::repl::DebugOption;
use super::{Result, ladder, usage};
use crate::library::spread_values;
use crate::machine::{Input, Machine, Settings};
use crate::runtime::port::Streams;
use crate::runtime::{self, Handle, Runtime, Value, print};

/// Run the text of a program, and print its last value
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kont eval '(expt 2 100)'
  kont eval --engine cek '(define (square x) (* x x)) (map square (iota 5))'
  kont eval --lang ml --engine secd 'let twice f x = f (f x) in twice (fun n -> n * n) 3'")]
pub struct Arguments {
    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    debug: DebugOption,

    /// One or more forms
    #[arg(allow_hyphen_values = true)]
    text: String,

    #[command(flatten)]
    ladder: ladder::Options,
}

impl Arguments {
    pub fn execute(self) -> Result {
        // `-(44,33)` is a program, but this is a slip.
        if self.text.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
            return usage(format!("there is no option {}", self.text));
        }
        let input = Input::Text { name: "<eval>", text: self.text.as_bytes() };
        if let Some(program) = self.ladder.open(input)? {
            return program.run(&self.options);
        }
        let settings =
            Settings { debug: self.debug.debug, ..self.options.settings(vec!["kont".to_owned()]) };
        self.options.with_machine(settings, Streams::default(), |machine| {
            let result = machine.run_program(input)?;
            print_result(machine, &result, Layout::OneLine)
        })
    }
}

#[derive(Clone, Copy)]
pub enum Layout {
    OneLine,
    Pretty,
}

/// Prints each value of a result from the start of a line, but for the unspecified one.
pub fn print_result(machine: &mut Machine, result: &Handle, layout: Layout) -> Result {
    let printed = machine.evaluate(|machine| {
        write_values(&machine.rt, result.get(&machine.rt), layout).map_err(|it| machine.raised(it))
    });
    Ok(printed?)
}

fn write_values<'h>(rt: &'h Runtime, result: Value<'h>, layout: Layout) -> runtime::Result<'h, ()> {
    let Some(port) = rt.standard_output().filter(|port| port.is_open()) else { return Ok(()) };
    for value in spread_values(result).filter(|&value| value != Value::UNSPECIFIED) {
        if !port.is_at_line_start() {
            port.write_char(rt, '\n')?;
        }
        match layout {
            Layout::Pretty => port.write_str(rt, &print::pretty(rt, value)?)?,
            Layout::OneLine => {
                print::to_port(rt, value, print::Style::Write, port)?;
                port.write_char(rt, '\n')?;
            }
        }
    }
    Ok(())
}
