//! All that can be seen of a run from outside, for comparing one engine with another.

use super::{EngineKind, Fault, Input, Line, Machine, Report, Result, Settings};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::runtime::{Handle, Stop, print};
use crate::vm::Statistics;

pub struct Observation {
    pub output: Vec<u8>,
    pub error_output: Vec<u8>,
    /// The last value as `write` prints it, or why there is none.
    pub ending: Result<String>,
    pub engine: EngineKind,
    /// How the engine went about it, which is not compared. Only CEK counts steps.
    pub steps: Option<u64>,
    pub statistics: Statistics,
}

/// What differs first, and how it reads in each of the two runs.
pub struct Difference {
    pub what: String,
    pub sides: [String; 2],
}

impl Difference {
    pub const BACKTRACE: &str = "the pending calls";

    /// The first line in which two runs have written differently to a stream.
    pub fn in_stream(stream: &str, a: &[u8], b: &[u8]) -> Difference {
        let common = &a[..a.iter().zip(b).take_while(|(a, b)| a == b).count()];
        let earlier_lines = common.iter().filter(|&&byte| byte == b'\n').count();
        let sides = [a, b].map(|bytes| {
            let line = bytes.split_inclusive(|&byte| byte == b'\n').nth(earlier_lines);
            line.map_or("nothing".to_owned(), |line| format!("{:?}", String::from_utf8_lossy(line)))
        });
        Difference { what: format!("line {} of {stream}", earlier_lines + 1), sides }
    }
}

/// Takes what a run writes.
pub struct Terminal {
    output: Capture,
    error: Capture,
}

impl Terminal {
    /// With the streams that lead to it.
    pub fn new(standard_input: &[u8]) -> (Terminal, Streams) {
        let [output, error] = [Capture::default(), Capture::default()];
        let streams = Streams {
            input: port::Input::Memory(standard_input.to_vec()),
            output: Output::Memory(output.clone()),
            error: Output::Memory(error.clone()),
        };
        (Terminal { output, error }, streams)
    }

    /// The run that has just ended with `value`.
    pub fn observe(self, machine: &Machine, value: Result<Handle>) -> Observation {
        Observation {
            ending: value.map(|value| print::write(&machine.rt, value.get(&machine.rt))),
            output: self.output.take(),
            error_output: self.error.take(),
            engine: machine.settings().engine,
            steps: machine.backend.steps(),
            statistics: machine.backend.statistics(),
        }
    }
}

impl Observation {
    /// Runs a program on a machine of its own. Only a machine that cannot start is an error.
    pub fn of(settings: Settings, program: Input, standard_input: &[u8]) -> Result<Observation> {
        let (terminal, streams) = Terminal::new(standard_input);
        let mut machine = Machine::new(settings, streams)?;
        let value = machine.run_program(program);
        Ok(terminal.observe(&machine, value))
    }

    /// The report of a limit that cut the run short. Engines reach one at different points, so it
    /// says nothing about the answer.
    pub fn limit(&self) -> Option<&Report> {
        let report = self.ending.as_ref().err()?;
        matches!(report.fault, Fault::Stop(stop) if !matches!(stop, Stop::Exit(_)))
            .then_some(report)
    }

    /// A run that met a limit agrees with another as long as its output does so far.
    pub fn difference(&self, other: &Observation) -> Option<Difference> {
        let cut = [self, other].map(|run| run.limit().is_some());
        let streams = [
            ("standard output", [&self.output, &other.output]),
            ("standard error", [&self.error_output, &other.error_output]),
        ];
        for (name, [a, b]) in streams {
            if !(a == b || cut[0] && b.starts_with(a) || cut[1] && a.starts_with(b)) {
                return Some(Difference::in_stream(name, a, b));
            }
        }
        // Where a tail call into bundled code has erased the place, the engines may guess apart.
        let is_exact = |run: &Observation| run.ending.as_ref().is_err_and(|it| it.is_exact);
        let with_place = is_exact(self) || is_exact(other);
        let sides = [self, other].map(|run| run.describe_ending(with_place));
        if cut != [false; 2] {
            return None;
        } else if sides[0] != sides[1] {
            return Some(Difference { what: "how the run ends".to_owned(), sides });
        }
        let sides = [self.backtrace()?, other.backtrace()?];
        (sides[0] != sides[1]).then(|| Difference { what: Difference::BACKTRACE.to_owned(), sides })
    }

    /// Only the VM knows the pending calls.
    fn backtrace(&self) -> Option<String> {
        let report = self.ending.as_ref().err().filter(|_| self.engine != EngineKind::Cek)?;
        Some(report.backtrace.iter().map(Line::to_string).collect::<Vec<_>>().join("; "))
    }

    fn describe_ending(&self, with_place: bool) -> String {
        match &self.ending {
            Ok(value) => format!("the value {value}"),
            Err(report) => {
                let place = report.location.as_ref().filter(|_| with_place);
                let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
                format!("{} ({}){place}", report.message, report.fault.name())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn difference(programs: [&str; 2]) -> Option<(String, [String; 2])> {
        let [a, b] = programs.map(|program| {
            let settings = Settings { max_stack: Some(1 << 20), ..Settings::default() };
            Observation::of(settings, Input::Text { name: "t", text: program.as_bytes() }, b"")
        });
        a.unwrap().difference(&b.unwrap()).map(|found| (found.what, found.sides))
    }

    #[test]
    fn the_first_line_that_differs_is_named() {
        let (what, sides) = difference([r#"(display "a\nb\nc")"#, r#"(display "a\n")"#]).unwrap();
        assert_eq!(what, "line 2 of standard output");
        assert_eq!(sides, [r#""b\n""#, "nothing"]);
    }

    #[test]
    fn values_messages_and_places_count() {
        assert_eq!(difference(["(+ 1 2)", "3"]), None);
        assert_eq!(difference(["3", "3.0"]).unwrap().1, ["the value 3", "the value 3.0"]);
        assert!(difference(["(car 1)", "(car 2)"]).is_some());
        assert!(difference(["(car 1)", " (car 1)"]).is_some());
        assert_eq!(difference(["(map 1 '(1))", " (map 1 '(1))"]), None);
    }

    #[test]
    fn a_limit_excuses_only_what_is_missing() {
        let cut = "(display 1) (define (f) (+ 1 (f))) (f)";
        assert_eq!(difference([cut, "(display 12)"]), None);
        assert!(difference([cut, "(display 21)"]).is_some());
    }
}
