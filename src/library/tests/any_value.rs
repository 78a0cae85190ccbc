//! Calls every exported procedure with values of every type. None may panic or hang, and one that
//! refuses an argument must say its own name.
//!
//! All single arguments and all pairs are tried. Longer calls are too many, so they are searched:
//! whenever one ends in a way not seen before, each of its arguments is replaced by every sample.
//! That gets past one check after another, and then reaches the edges of a call that works.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::catalogue::{Export, LIBRARIES, Sort};
use super::{evaluate, machine};
use crate::engine::Cause;
use crate::machine::Machine;
use crate::runtime::{Arity, ErrorKind, Handle, print};
use crate::syntax::{self, Host};

/// An expression on each line. The last is a circular list, on which a procedure that calls
/// another may rightly go on for ever, so only primitives get it.
const SAMPLES: &str = include_str!("samples.scm");

/// Far beyond what the calls of one procedure take. It only gives a hang a name.
const PATIENCE: Duration = Duration::from_secs(120);

/// These stand in for the libraries of other Schemes, and leave many checks to the procedures that
/// they are made of, which then sign the error.
const VENEERS: [&str; 4] = ["kont/compat", "srfi/13", "srfi/14", "srfi/64"];

/// These pass on an error that is not their own, or one that reads as that of a plain call.
const CONDUITS: [&str; 4] = ["apply", "eval", "raise", "raise-continuable"];

/// The indices of the samples that are the arguments.
type Call = Vec<usize>;

/// How a call ended, as far as that tells one path through a procedure from another.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Returned,
    Refused { message: String, argument: Option<usize> },
    Otherwise,
}

struct Trial<'a> {
    machine: &'a mut Machine,
    name: &'a str,
    /// The names that may sign its errors, or none if any may.
    signatures: Vec<String>,
    procedure: Handle,
    samples: Vec<Handle>,
    /// The first call that shows each fault.
    faults: &'a mut BTreeMap<String, String>,
}

fn expressions() -> impl Iterator<Item = &'static str> {
    SAMPLES.lines().filter(|line| !line.is_empty() && !line.starts_with(';'))
}

impl Trial<'_> {
    fn show(&self, call: &Call) -> String {
        let arguments = call.iter().filter_map(|&at| expressions().nth(at));
        format!("({} {})", self.name, arguments.collect::<Vec<_>>().join(" "))
    }

    fn make(&mut self, call: &Call) -> Ending {
        let arguments: Vec<_> = call.iter().map(|&at| self.samples[at].clone()).collect();
        let run = AssertUnwindSafe(|| self.machine.call(&self.procedure, &arguments));
        let result = panic::catch_unwind(run);
        let rt = &self.machine.rt;
        let failure = match result.unwrap_or_else(|_| panic!("{} panics", self.show(call))) {
            Ok(_) => return Ending::Returned,
            Err(syntax::Error::Failed(failure)) => failure,
            Err(_) => return Ending::Otherwise,
        };
        let Cause::Uncaught(payload) = &failure.cause else { return Ending::Otherwise };
        let Some(error) = payload.get(rt).as_condition() else { return Ending::Otherwise };
        if !matches!(error.kind(), ErrorKind::WrongType | ErrorKind::OutOfRange)
            && !matches!(error.kind(), ErrorKind::NotProcedure | ErrorKind::Unbound)
        {
            return Ending::Otherwise;
        }
        let mut message = print::display(rt, error.message());
        let is_signed = |name: &String| message.starts_with(&format!("{name}: "));
        if !self.signatures.is_empty() && !self.signatures.iter().any(is_signed) {
            let fault = format!("{} says \"{message}\"", self.name);
            if !self.faults.contains_key(&fault) {
                self.faults.insert(fault, self.show(call));
            }
        }
        message.retain(|c| !c.is_ascii_digit());
        let irritant = error.irritants().cars().next();
        let argument = arguments.iter().position(|argument| Some(argument.get(rt)) == irritant);
        Ending::Refused { message, argument }
    }

    fn explore(&mut self, count: usize) {
        let all = 0..self.samples.len();
        let (mut tried, mut endings) = (BTreeSet::new(), BTreeSet::new());
        let mut calls: Vec<Call> = match count {
            2 => all.clone().flat_map(|a| all.clone().map(move |b| vec![a, b])).collect(),
            _ => all.clone().map(|sample| vec![sample; count]).collect(),
        };
        while let Some(call) = calls.pop() {
            if tried.insert(call.clone()) && endings.insert(self.make(&call)) && count > 2 {
                for (at, sample) in (0..count).flat_map(|at| all.clone().map(move |it| (at, it))) {
                    calls.push([&call[..at], &[sample], &call[at + 1..]].concat());
                }
            }
        }
    }
}

fn counts(export: &Export) -> BTreeSet<usize> {
    let mut arities: Vec<_> = export.clauses.iter().map(|clause| clause.arity).collect();
    if arities.is_empty() {
        arities.push(Arity { min: 0, max: Some(4) });
    }
    arities.iter().flat_map(|it| it.min..=it.max.unwrap_or(3.max(it.min + 2))).collect()
}

/// Tells `progress` of each procedure before it is tried, and gives the faults.
fn try_all(progress: impl Fn(&'static str)) -> BTreeMap<String, String> {
    let (mut machine, mut faults) = (machine(), BTreeMap::new());
    let fresh_samples = evaluate(&mut machine, &format!("(lambda () (vector {SAMPLES}))"));
    let signers = LIBRARIES.iter().filter(|library| !VENEERS.contains(&library.path));
    let exports = LIBRARIES.iter().flat_map(|library| &library.exports);
    // Where two libraries export one name, a program sees that of the earlier.
    let mut seen = BTreeSet::new();
    let visible = exports.filter(|&(name, _)| seen.insert(name));
    for (name, export) in visible.filter(|it| matches!(it.1.sort, Sort::Primitive | Sort::Variable))
    {
        progress(name);
        // Each sample procedure is a generator without an end, which these rightly read for ever.
        if name.starts_with("generator-") {
            continue;
        }
        let signs_errors = !CONDUITS.contains(&&**name)
            && signers.clone().any(|library| library.exports.contains_key(name));
        let procedure = evaluate(&mut machine, name);
        let Some(meaning) = procedure.get(&machine.rt).as_procedure() else { continue };
        // An alias signs with the name of what it stands for.
        let names = [&**name].into_iter().chain(meaning.name(&machine.rt));
        let signatures = names.filter(|_| signs_errors).map(str::to_owned).collect();
        let Ok(samples) = machine.call(&fresh_samples, &[]) else { panic!("a sample fails") };
        let samples = samples.get(&machine.rt).as_vector().unwrap();
        let count = samples.len() - usize::from(export.sort != Sort::Primitive);
        let samples = samples.iter().take(count).map(|it| machine.rt.handle(it)).collect();
        let (machine, faults) = (&mut machine, &mut faults);
        let mut trial = Trial { machine, name, signatures, procedure, samples, faults };
        counts(export).into_iter().for_each(|count| trial.explore(count));
    }
    faults
}

#[test]
fn every_procedure_takes_or_refuses_any_value() {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::spawn(move || try_all(|name| sender.send(name).unwrap()));
    let (mut current, mut count) = ("the setup", 0);
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(name) => (current, count) = (name, count + 1),
            Err(RecvTimeoutError::Timeout) => panic!("{current} hangs"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let faults = worker.join().unwrap_or_else(|_| panic!("{current} panics"));
    let lines: Vec<_> = faults.iter().map(|(fault, call)| format!("{fault} for {call}")).collect();
    assert!(lines.is_empty(), "errors that name the wrong procedure:\n{}", lines.join("\n"));
    assert!(count > 600, "only {count} procedures were found");
}
