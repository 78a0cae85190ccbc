//! Workers: the speculation that the tasks of a parallel form have no effects.
//!
//! For each *round* the process forks, and waits. Each worker freezes its copy of the heap, claims
//! *chunks* of consecutive tasks, and sends back their results. At the first conflict the round
//! ends, and the form runs that chunk in place.
//!
//! Invariant: the results of a round are those of its first tasks, up to the first chunk with a
//! conflict. None of those tasks has changed anything, so each has seen the state that it would have
//! seen in order. Checked by `--stress workers`, which sends every task to a worker first.

#![allow(unsafe_code)]

mod claims;
mod diagnosis;
mod message;
mod process;
mod worker;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use kont_abi::Word;

use crate::runtime::primitive::FromValue;
use crate::runtime::schedule::{Job, MIN_TASK, Rounds, Yield};
use crate::runtime::table::Table;
use crate::runtime::{Conflict, Handle, Runtime, Span, Stop, Value};
use crate::vm::Vm;
use claims::Claims;
use message::Message;
use process::{Event, Pool};
use worker::Role;

/// A round ends early once handing back its results has cost more than this, and more than computing
/// them. Each result counts as [`MIN_TASK`], beside the time of packing it.
const PACKING_PATIENCE: Duration = Duration::from_millis(2);

/// Why a round has no results at all.
pub enum Failure {
    Stop(Stop),
    /// A worker has ended without a word. The text says how.
    Death(String),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stop(stop)
    }
}

/// What the workers of a round have sent.
#[derive(Default)]
struct Harvest {
    /// The results of the chunks from the first on, without a gap.
    parcels: Vec<Vec<Word>>,
    tasks: usize,
    work: Duration,
    /// The chunk that follows those, if it has had a conflict.
    conflict: Option<(Range<usize>, Conflict)>,
}

/// Offers the next `count` tasks of `job` to workers, and gives a list of the results of as many
/// of the first as they could run. The run is suspended in the request for that, in the top-level
/// `form`. A worker goes on with the run, and never returns from here.
pub fn run_round(
    vm: &mut Vm,
    rt: &mut Runtime,
    rounds: &mut Rounds,
    (job, count): (&Handle, usize),
    form: Span,
) -> Result<Handle, Failure> {
    let started = Instant::now();
    let fields = job_in(job, rt);
    let (site, workers) = (fields.site(), rt.schedule.workers_for(fields).min(count));
    vm.prepare_to_fork(rt)?;
    let mut harvest = match rt.has_abandoned_thread() {
        true => Harvest::default(),
        false => gather(vm, rt, count, workers)?,
    };
    let elapsed = started.elapsed();

    rounds.count += 1;
    rounds.tasks += harvest.tasks as u64;
    let mut owed = usize::from(harvest.tasks == 0);
    if let Some((chunk, conflict)) = harvest.conflict.take() {
        (owed, rounds.conflicts) = (chunk.len(), rounds.conflicts + 1);
        if vm.is_profiled() {
            let case = diagnosis::Case { site, chunk, conflict, form };
            diagnosis::note(vm, rt, &mut rounds.fallbacks, case)?;
        }
    }
    vm.discount_wait();

    let (rt, started) = (&*rt, Instant::now());
    let results = unpack(rt, harvest.parcels)?;
    let (tasks, work, elapsed) = (harvest.tasks, harvest.work, elapsed + started.elapsed());
    rt.schedule.note_round(job_in(job, rt), Yield { tasks, work, elapsed, owed });
    Ok(rt.handle(results))
}

fn job_in<'h>(handle: &Handle, rt: &'h Runtime) -> Job<'h> {
    Job::from_value(handle.get(rt)).expect("the library passes a job")
}

fn gather(vm: &mut Vm, rt: &mut Runtime, count: usize, workers: usize) -> Result<Harvest, Failure> {
    let mut harvest = Harvest::default();
    let Ok(claims) = Claims::new(0..count) else { return Ok(harvest) };
    let mut pool = Pool::default();
    for _ in 0..workers {
        let role = Role::Worker { workers, stress: rt.schedule.stress_seed() };
        // The round makes do with the workers that the system allows.
        let _ = pool.fork(|outbox| worker::serve(vm, rt, &claims, outbox, role));
    }

    // The chunks that have come before their turn, and where the round will end.
    let (mut early, mut end) = (BTreeMap::new(), count);
    let (mut bytes, mut running, mut packing) = (0, Duration::ZERO, Duration::ZERO);
    while harvest.tasks < end {
        match pool.next_event(rt, None)? {
            Event::Message(Message::Results { chunk, work, packed_in, parcel }) => {
                bytes += size_of_val(&parcel[..]);
                (running, packing) = (running + work, packing + packed_in);
                packing += MIN_TASK * chunk.len() as u32;
                if bytes > rt.max_bytes() / 4 || packing > running.max(PACKING_PATIENCE) {
                    end = end.min(claims.close());
                }
                early.insert(chunk.start, (chunk.end, work, parcel));
            }
            Event::Message(Message::Conflict { chunk, conflict }) if chunk.start < end => {
                end = chunk.start;
                harvest.conflict = Some((chunk, conflict));
            }
            // SAFETY: a worker of this round has taken them, and nothing has collected since.
            Event::Message(Message::Samples(samples)) => unsafe { vm.add_samples(&samples) },
            Event::Message(_) => {}
            Event::Death(how) => return Err(Failure::Death(how)),
            Event::Silence => break,
        }
        while let Some((end, work, parcel)) = early.remove(&harvest.tasks) {
            (harvest.tasks, harvest.work) = (end, harvest.work + work);
            harvest.parcels.push(parcel);
        }
    }
    harvest.conflict.take_if(|(chunk, _)| chunk.start != harvest.tasks);
    Ok(harvest)
}

/// A list of the results in all the parcels.
fn unpack(rt: &Runtime, parcels: Vec<Vec<Word>>) -> Result<Value<'_>, Stop> {
    let mut list = Value::NIL;
    for parcel in parcels.into_iter().rev() {
        // SAFETY: a worker of this round has packed it, and nothing has collected since the fork.
        let unpacked = unsafe { rt.unpack(&parcel) }?;
        for table in unpacked.tables {
            Table::from_value(table).expect("it has the kind").refile(rt, unpacked.has_symbols);
        }
        list = rt.list_onto(unpacked.results, list);
    }
    Ok(list)
}
