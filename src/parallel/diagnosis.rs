//! Finding the place of a conflict, for the profiler.
//!
//! A fault in machine code says little about the source. So the chunk is repeated by a *witness*: a
//! worker that interprets it, and notes each place of the user's that it passes.
//!
//! Invariant: a witness starts from the state in which the round has started, and changes nothing.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::claims::Claims;
use super::message::Message;
use super::process::{Event, Pool};
use super::worker::{self, Role};
use crate::runtime::schedule::Fallback;
use crate::runtime::{Conflict, ConflictKind, Runtime, Span, Stop};
use crate::vm::Vm;

/// After so long, a witness that may use machine code takes over. It sees only what is interpreted,
/// which what comes once at the end of a long task mostly is.
const PATIENCE: Duration = Duration::from_secs(1);

/// A conflict that has ended a round, in the top-level `form`.
pub struct Case {
    pub site: usize,
    pub chunk: Range<usize>,
    pub conflict: Conflict,
    pub form: Span,
}

/// Counts the case among the fallbacks, and finds its place if it is the first of its sort.
pub fn note(
    vm: &mut Vm,
    rt: &mut Runtime,
    fallbacks: &mut Vec<Fallback>,
    Case { site, chunk, conflict, form }: Case,
) -> Result<(), Stop> {
    let is_alike = |known: &&mut Fallback| {
        (known.site, known.conflict.kind, &known.conflict.subject)
            == (site, conflict.kind, &conflict.subject)
    };
    if let Some(known) = fallbacks.iter_mut().find(is_alike) {
        known.times += 1;
        return Ok(());
    }
    // These have no place in the task.
    let has_place = !matches!(conflict.kind, ConflictKind::Limit | ConflictKind::Result);
    let (mut found, mut is_approximate) = (None, false);
    for uses_jit in [false, true] {
        if has_place && found.is_none() {
            let role = Role::Witness { address: conflict.address, uses_jit };
            let deadline = (!uses_jit).then(|| Instant::now() + PATIENCE);
            (found, is_approximate) = (repeat(vm, rt, chunk.clone(), role, deadline)?, uses_jit);
        }
    }
    let place = found.filter(|place| place.is_users()).or_else(|| vm.waiting_place());
    let conflict = Conflict { place: place.unwrap_or(form), ..conflict };
    fallbacks.push(Fallback { site, conflict, times: 1, is_approximate });
    Ok(())
}

fn repeat(
    vm: &mut Vm,
    rt: &mut Runtime,
    chunk: Range<usize>,
    role: Role,
    deadline: Option<Instant>,
) -> Result<Option<Span>, Stop> {
    let (mut pool, Ok(claims)) = (Pool::default(), Claims::new(chunk)) else { return Ok(None) };
    let _ = pool.fork(|outbox| worker::serve(vm, rt, &claims, outbox, role));
    Ok(match pool.next_event(rt, deadline)? {
        Event::Message(Message::Conflict { conflict, .. }) => Some(conflict.place),
        _ => None,
    })
}
