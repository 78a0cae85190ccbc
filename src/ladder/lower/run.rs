//! Runs a lowered program, and puts its result or its error in the words of the ladder's machines.

use super::{imp, lower};
use crate::ladder::imp::Command;
use crate::ladder::program::{Body, Program};
use crate::ladder::value::{self, Fault, Prim};
use crate::machine::{self, Machine};
use crate::runtime::{ErrorKind, Runtime, Value, print};
use crate::syntax::Host;
use crate::syntax::source::Source;

/// A value of the VM as the ladder prints it.
pub fn spell<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    match (value.as_boolean(), value.as_procedure()) {
        (Some(truth), _) => truth.to_string(),
        (_, Some(_)) => value::Value::Function(()).to_string(),
        _ => print::write(rt, value),
    }
}

/// Runs a program, parsed from `source`, on the machine's engine. Gives its result as it prints.
pub fn run(machine: &mut Machine, program: &Program, source: &Source) -> machine::Result<String> {
    let result = machine.evaluate(|machine| {
        let core = lower(&machine.rt, program, source)?;
        machine.run(core)
    });
    let (rt, result) = (&machine.rt, result.map_err(in_ladder_words)?);
    let (command, memory) = match &program.body {
        Body::Command(command, memory) if !matches!(command, Command::Lone(..)) => {
            (command, memory)
        }
        _ => return Ok(spell(rt, result.get(rt))),
    };
    let cells = imp::variables(command, memory).into_iter().zip(result.get(rt).cars());
    let set = cells.filter(|(_, value)| value.is_true());
    let set: Vec<_> = set.map(|(name, value)| format!("{name} -> {}", spell(rt, value))).collect();
    Ok(format!("{{{}}}", set.join(", ")))
}

fn in_ladder_words(mut report: Box<machine::Report>) -> Box<machine::Report> {
    match report.fault {
        // The advice would be about Scheme's names.
        machine::Fault::Error(ErrorKind::Unbound) => report.help = None,
        machine::Fault::Error(ErrorKind::DivideByZero) => {
            report.message = Fault::DivisionByZero.to_string()
        }
        machine::Fault::Error(ErrorKind::WrongType | ErrorKind::NotProcedure) => {
            report.help = None;
            for (scheme, ours) in [
                ("a number", "an integer"),
                ("a real number", "an integer"),
                ("#t", "true"),
                ("#f", "false"),
            ] {
                report.message = report.message.replace(scheme, ours);
            }
            if let Some(who) = &report.who {
                let own = if who == "quotient" { "/" } else { who };
                let own = abbreviation_at_fault(&report).map_or(own, |prim| prim.name());
                report.message = format!("{own}{}", &report.message[who.len()..]);
            }
        }
        _ => {}
    }
    report
}

/// The primitive, such as `add1`, that was lowered to the one that has failed.
fn abbreviation_at_fault(report: &machine::Report) -> Option<Prim> {
    let location = report.location.as_ref()?;
    let prim = Prim::named(location.line[location.marked.clone()].split('(').next()?.trim())?;
    (report.who.as_deref()? == prim.abbreviates()?.0.name()).then_some(prim)
}
