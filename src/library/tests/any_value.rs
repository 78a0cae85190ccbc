//! Calls every procedure of every public library with values of every type. None may panic, hang or
//! meet an unbound variable, and one that refuses an argument must say its own name.
//!
//! A primitive gets all single arguments and all pairs. Other calls are too many, so they are
//! searched: whenever one ends in a way not seen before, each of its arguments is replaced by every
//! sample. That gets past one check after another, and then reaches the edges of a call that works.
//! A binding is tried once, however many libraries export it.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::{LIBRARIES, evaluate, machine};
use crate::engine::Cause;
use crate::machine::{Input, Machine};
use crate::runtime::heap::Interrupter;
use crate::runtime::{Arity, ErrorKind, Handle, Stop, number, print};
use crate::syntax::catalogue::{Export, LibraryInfo, Sort};
use crate::syntax::{self, Host};

/// An expression on each line. The last is a circular list, on which a procedure that calls
/// another may rightly go on for ever, so only primitives get it.
const SAMPLES: &str = include_str!("samples.scm");

/// How long a call runs that may rightly never end, as one that drains an endless generator.
const GLANCE: Duration = Duration::from_millis(20);
/// Far beyond what any other call takes. It only gives a hang a name.
const PATIENCE: Duration = Duration::from_secs(20);

/// The libraries whose procedures sign their own errors, with those of R7RS. The others leave many
/// checks to the procedures that they are made of.
const SIGNERS: &str = "kont kont/arrays srfi/1 srfi/4 srfi/27 srfi/48 srfi/69 srfi/132 srfi/133 \
                       srfi/143 srfi/144 srfi/151";

/// These pass on an error that is not their own, or one that reads as that of a plain call.
const CONDUITS: [&str; 4] = ["apply", "eval", "raise", "raise-continuable"];

/// These hand their options to `open-output-file`, which signs what is wrong with those.
const OPENERS: [&str; 2] = ["call-with-output-file", "with-output-to-file"];

/// The indices of the samples that are the arguments.
type Call = Vec<usize>;

/// How a call ended, as far as that tells one path through a procedure from another.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Returned,
    Refused {
        message: String,
        argument: Option<usize>,
    },
    /// It filled the heap or the stack, or did not end.
    RanAway,
    Otherwise,
}

/// When to interrupt the call that is running.
type Deadline = Arc<Mutex<Option<Instant>>>;

/// Keeps the deadline for as long as somebody else holds it.
fn watch(interrupter: Interrupter) -> Deadline {
    let deadline = Deadline::default();
    let theirs = Arc::downgrade(&deadline);
    thread::spawn(move || {
        while let Some(deadline) = theirs.upgrade() {
            thread::sleep(GLANCE / 2);
            let mut deadline = deadline.lock().unwrap();
            if deadline.take_if(|deadline| *deadline < Instant::now()).is_some() {
                interrupter.interrupt();
            }
        }
    });
    deadline
}

struct Trial<'a> {
    machine: &'a mut Machine,
    deadline: &'a Deadline,
    /// With its library.
    title: String,
    name: &'a str,
    /// The names that may sign its errors, or none if any may.
    signatures: Vec<String>,
    is_primitive: bool,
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

    fn note(&mut self, fault: &str, call: &Call) {
        let shown = self.show(call);
        self.faults.entry(format!("{} {fault}", self.title)).or_insert(shown);
    }

    /// Whether a sample may stand for work without end: a procedure, or a count or a time.
    fn is_endless(&self, sample: usize) -> bool {
        let value = self.samples[sample].get(&self.machine.rt);
        let is_large = number::to_f64(value).is_some_and(|x| x.is_nan() || x.abs() >= 64.0);
        is_large || value.as_procedure().is_some()
    }

    fn make(&mut self, call: &Call) -> Ending {
        let arguments: Vec<_> = call.iter().map(|&at| self.samples[at].clone()).collect();
        let may_go_on = call.iter().any(|&sample| self.is_endless(sample));
        let time = if may_go_on { GLANCE } else { PATIENCE };
        *self.deadline.lock().unwrap() = Some(Instant::now() + time);
        let run = AssertUnwindSafe(|| self.machine.call(&self.procedure, &arguments));
        let result = panic::catch_unwind(run);
        *self.deadline.lock().unwrap() = None;
        let rt = &self.machine.rt;
        // The call may have ended before it noticed.
        let _ = rt.check_interrupt();
        let panicked = |_| panic!("{} panics for {}", self.title, self.show(call));
        let failure = match result.unwrap_or_else(panicked) {
            Ok(_) => return Ending::Returned,
            Err(syntax::Error::Failed(failure)) => failure,
            Err(_) => return Ending::Otherwise,
        };
        let payload = match &failure.cause {
            Cause::Uncaught(payload) => payload.get(rt),
            Cause::Stop(stop) => {
                if *stop == Stop::Interrupt && !may_go_on {
                    self.note("hangs", call);
                }
                return Ending::RanAway;
            }
        };
        let Some(error) = payload.as_condition() else { return Ending::Otherwise };
        let kind = error.kind();
        if !matches!(kind, ErrorKind::WrongType | ErrorKind::OutOfRange)
            && !matches!(kind, ErrorKind::NotProcedure | ErrorKind::Unbound)
        {
            return Ending::Otherwise;
        }
        let mut message = print::display(rt, error.message());
        let irritant = error.irritants().cars().next();
        let argument = arguments.iter().position(|argument| Some(argument.get(rt)) == irritant);
        let is_signed = |name: &String| message.starts_with(&format!("{name}: "));
        // Those that evaluate an argument find it unbound.
        let is_samples =
            irritant.is_some_and(|it| matches!(&*print::display(rt, it), "name" | "a" | "1λ"));
        if kind == ErrorKind::Unbound && !is_samples
            || !self.signatures.is_empty() && !self.signatures.iter().any(is_signed)
        {
            self.note(&format!("says \"{message}\""), call);
        }
        message.retain(|c| !c.is_ascii_digit());
        Ending::Refused { message, argument }
    }

    fn explore(&mut self, count: usize) {
        /// After so many, a search has shown what it will.
        const MAX_ENDINGS: usize = 24;
        const MAX_RUNAWAYS: usize = 4;
        let all = 0..self.samples.len();
        let is_whole = count < 2 || count == 2 && self.is_primitive;
        let (mut tried, mut endings, mut runaways) = (BTreeSet::new(), BTreeSet::new(), 0);
        let mut calls: Vec<Call> = match count {
            2 if is_whole => {
                all.clone().flat_map(|a| all.clone().map(move |b| vec![a, b])).collect()
            }
            _ => all.clone().map(|sample| vec![sample; count]).collect(),
        };
        while let Some(call) = calls.pop() {
            // Each runaway takes as long as thousands of other calls.
            let is_spared = runaways >= MAX_RUNAWAYS && !self.is_primitive;
            if is_spared && call.iter().any(|&sample| self.is_endless(sample))
                || !tried.insert(call.clone())
            {
                continue;
            }
            let ending = self.make(&call);
            runaways += usize::from(ending == Ending::RanAway);
            if !is_whole && endings.len() < MAX_ENDINGS && endings.insert(ending) {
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

/// Tries these exports of a library on a machine of their own, since they may change its settings.
/// Gives how many of them are procedures, and the faults.
fn try_library(library: &LibraryInfo, names: &[&String]) -> (usize, BTreeMap<String, String>) {
    let (mut machine, mut faults, mut tried) = (machine(), BTreeMap::new(), 0);
    let deadline = &watch(machine.rt.interrupter());
    let fresh_samples = evaluate(&mut machine, &format!("(lambda () (vector {SAMPLES}))"));
    let signs_errors =
        library.path.starts_with("scheme/") || SIGNERS.split(' ').any(|it| it == library.path);
    let mut procedures = Vec::new();
    for &name in names {
        let text = format!("(eval '|{name}| (environment '{}))", library.name());
        match machine.run_forms(Input::Text { name: "test", text: text.as_bytes() }) {
            Ok(value) => procedures.push((name, value)),
            // A macro has defined it as syntax.
            Err(report) if report.message.contains("is syntax") => {}
            Err(report) => _ = faults.insert(report.message, text),
        }
    }
    for (name, procedure) in procedures {
        let Some(meaning) = procedure.get(&machine.rt).as_procedure() else { continue };
        // An alias signs with the name of what it stands for.
        let names = [&**name].into_iter().chain(meaning.name(&machine.rt));
        let names = names.chain(OPENERS.contains(&&**name).then_some("open-output-file"));
        let signs = signs_errors && !CONDUITS.contains(&&**name);
        let signatures = names.filter(|_| signs).map(str::to_owned).collect();
        let Ok(samples) = machine.call(&fresh_samples, &[]) else {
            panic!("no samples for {name}")
        };
        let (samples, export) =
            (samples.get(&machine.rt).as_vector().unwrap(), &library.exports[name]);
        let is_primitive = export.sort == Sort::Primitive;
        let count = samples.len() - usize::from(!is_primitive);
        let samples =
            samples.iter(&machine.rt).take(count).map(|it| machine.rt.handle(it)).collect();
        let (machine, faults, title) =
            (&mut machine, &mut faults, format!("{name} of {}", library.name()));
        let mut trial = Trial {
            machine,
            deadline,
            title,
            name,
            signatures,
            is_primitive,
            procedure,
            samples,
            faults,
        };
        counts(export).into_iter().for_each(|count| trial.explore(count));
        tried += 1;
    }
    (tried, faults)
}

/// `KONT_ONLY=srfi/1` limits it to the libraries whose paths start so.
#[test]
fn every_procedure_takes_or_refuses_any_value() {
    let (only, mut seen) = (std::env::var("KONT_ONLY").unwrap_or_default(), BTreeSet::new());
    let jobs = LIBRARIES.iter().filter(|it| it.path.starts_with(&only)).map(|library| {
        let exports = library.exports.iter();
        let values = exports.filter(|it| matches!(it.1.sort, Sort::Primitive | Sort::Variable));
        let new = values.filter(|(_, export)| seen.insert(&export.origin));
        (library, new.map(|(name, _)| name).collect::<Vec<_>>())
    });
    let (jobs, results) = (Mutex::new(jobs.collect::<Vec<_>>()), Mutex::new(Vec::new()));
    let next = || jobs.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((library, names)) = next() {
                    let result = try_library(library, &names);
                    results.lock().unwrap().push(result);
                }
            });
        }
    });
    let (counts, faults): (Vec<_>, Vec<_>) = results.into_inner().unwrap().into_iter().unzip();
    let faults = faults.into_iter().flatten();
    let lines: Vec<_> = faults.map(|(fault, call)| format!("{fault} for {call}")).collect();
    assert!(lines.is_empty(), "{}", lines.join("\n"));
    let count: usize = counts.into_iter().sum();
    assert!(count > if only.is_empty() { 1000 } else { 0 }, "only {count} procedures were found");
}
