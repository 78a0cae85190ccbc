//! A worker's life. It goes on with the suspended run, in which `(kont internal tasks)` asks for one
//! chunk after another.
//!
//! Invariant: whatever else the run does is a conflict: any other request, a failure, or an end.
//! Results are sent only if the frozen world is as it was when their chunk has finished.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::os::fd::OwnedFd;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use kont_abi::random::Random;

use super::claims::Claims;
use super::message::Message;
use super::process::exit;
use crate::engine::{Answer, Cause, Engine, Outcome};
use crate::library;
use crate::runtime::heap::{Exhausted, Fault, Guard};
use crate::runtime::{
    Conflict, ConflictKind, Global, Handle, Register, Runtime, SourceId, Span, Value,
};
use crate::vm::Vm;

/// A chunk should take about so long. The parent wakes for each, and a conflict loses one.
const CHUNK_TIME: Duration = Duration::from_millis(2);
/// A chunk is at most one part in so many of a worker's share of what is left, so that all workers
/// finish together.
const TAPER: usize = 4;
/// The longest chunk under stress.
const STRESSED_CHUNK: usize = 3;

/// A task may leave these with other values. The worker itself has moved into a wind, the count of
/// captures is only compared with itself, and the others are set again before they are needed.
const SCRATCH: [Register; 5] = [
    Register::Winds,
    Register::Captures,
    Register::Raise,
    Register::Abandon,
    Register::CrossPrompts,
];

#[derive(Clone, Copy)]
pub enum Role {
    /// One of so many, with a seed if it is under stress.
    Worker { workers: usize, stress: Option<u64> },
    /// It repeats one chunk to find the place of its conflict. That is the last instruction of the
    /// user's that is interpreted, or the last to change the word at `address`, if that is not zero.
    Witness { address: usize, uses_jit: bool },
}

/// What the handler of faults needs.
struct Post {
    guard: &'static Guard,
    outbox: OwnedFd,
    chunk: [AtomicUsize; 2],
    place: [AtomicU32; 3],
}

static POST: OnceLock<Post> = OnceLock::new();

impl Post {
    fn chunk(&self) -> Range<usize> {
        self.chunk[0].load(SeqCst)..self.chunk[1].load(SeqCst)
    }

    fn set_chunk(&self, chunk: &Range<usize>) {
        self.chunk[0].store(chunk.start, SeqCst);
        self.chunk[1].store(chunk.end, SeqCst);
    }

    fn set_place(&self, place: Span) {
        let parts = [place.source.0, place.start, place.end];
        self.place.iter().zip(parts).for_each(|(cell, part)| cell.store(part, SeqCst));
    }

    fn send(&self, message: Message) {
        if message.send(&self.outbox).is_err() {
            exit(0);
        }
    }

    fn give_up(&self, conflict: Conflict) -> ! {
        let [source, start, end] = self.place.each_ref().map(|part| part.load(SeqCst));
        let place = Span { source: SourceId(source), start, end };
        // A worker that fails before its first chunk leaves the tasks to the others.
        self.send(match self.chunk() {
            chunk if chunk.is_empty() => Message::Goodbye,
            chunk => Message::Conflict { chunk, conflict: Conflict { place, ..conflict } },
        });
        exit(0)
    }
}

pub fn serve(vm: &mut Vm, rt: &mut Runtime, claims: &Claims, outbox: OwnedFd, role: Role) -> ! {
    let shares = if let Role::Worker { workers, .. } = role { workers } else { 1 };
    let Ok(guard) = rt.freeze(shares, library::is_stateless) else {
        let _ = Message::Goodbye.send(&outbox);
        exit(0)
    };
    let post = Post { guard, outbox, chunk: Default::default(), place: Default::default() };
    let post = POST.get_or_init(|| post);
    post.set_place(Span::NONE);
    catch_faults();
    vm.become_worker(rt, shares);
    if let Role::Witness { address, uses_jit } = role {
        vm.follow(uses_jit, Box::new(witness(post, rt, address)));
    }
    let conflict = run_chunks(vm, rt, claims, post, role);
    claims.close();
    post.give_up(conflict)
}

/// What a witness does before each instruction that it interprets.
fn witness(
    post: &'static Post,
    rt: &Runtime,
    address: usize,
) -> impl FnMut(&Runtime, Span) + use<> {
    let (mut watched, mut latest) = (rt.frozen_word(address), Span::NONE);
    let original = watched;
    move |rt, place| {
        // A later change may only be the collector's, which moves what the variable holds.
        if std::mem::replace(&mut watched, rt.frozen_word(address)) == original {
            post.set_place(if watched == original && place.is_users() { place } else { latest });
        }
        if place.is_users() {
            latest = place;
        }
    }
}

/// Returns only with a conflict.
fn run_chunks(vm: &mut Vm, rt: &mut Runtime, claims: &Claims, post: &Post, role: Role) -> Conflict {
    let (mut answer, mut started) = (rt.handle(Value::TRUE), Instant::now());
    let mut random = if let Role::Worker { stress, .. } = role { stress.map(Random) } else { None };
    loop {
        let results = match request(vm.resume(rt, Answer::Return(answer)), rt) {
            Ok(results) => results,
            Err(conflict) => return rt.refusal().unwrap_or(conflict),
        };
        let (chunk, work) = (post.chunk(), started.elapsed());
        if !chunk.is_empty() {
            let parcel = match pack(rt, &results) {
                Ok(parcel) => parcel,
                Err(conflict) => return conflict,
            };
            let packed_in = started.elapsed() - work;
            vm.take_samples().into_iter().for_each(|samples| post.send(Message::Samples(samples)));
            post.send(Message::Results { chunk: chunk.clone(), work, packed_in, parcel });
        }

        let in_time = CHUNK_TIME.as_nanos() * chunk.len() as u128 / work.as_nanos().max(1);
        let wanted = (2 * chunk.len()).min(in_time as usize);
        let stressed = random.as_mut().map(|random| 1 + random.below(STRESSED_CHUNK));
        let size = |left: usize| match role {
            Role::Worker { workers, .. } => {
                stressed.unwrap_or(wanted.min(left / (TAPER * workers)))
            }
            Role::Witness { .. } => left,
        };
        let Some(chunk) = claims.claim(size) else {
            post.send(Message::Goodbye);
            exit(0)
        };
        post.set_chunk(&chunk);
        (answer, started) =
            (rt.handle(rt.cons(chunk.start.into(), chunk.end.into())), Instant::now());
    }
}

/// The list of results that comes with the request for another chunk.
fn request(outcome: Outcome, rt: &Runtime) -> Result<Handle, Conflict> {
    let kind = match outcome {
        Outcome::Request { mut arguments, .. } => {
            let name = arguments.first().and_then(|name| name.get(rt).as_symbol());
            match name.map(|name| name.name(rt)) {
                Some("next-tasks") => return Ok(arguments.swap_remove(1)),
                Some("leave-tasks") => ConflictKind::Jump,
                _ => ConflictKind::Request,
            }
        }
        Outcome::Failed(failure) if matches!(failure.cause, Cause::Stop(_)) => ConflictKind::Limit,
        Outcome::Failed(_) => ConflictKind::Error,
        Outcome::Returned(_) => ConflictKind::Jump,
    };
    Err(Conflict::new(kind, ""))
}

fn pack(rt: &Runtime, results: &Handle) -> Result<Vec<kont_abi::Word>, Conflict> {
    let name = |cell| rt.find_global_name(Global(cell)).as_deref().unwrap_or_default().to_owned();
    match rt.conflict(&SCRATCH.map(Register::cell), name) {
        Some(conflict) => Err(conflict),
        None => Exhausted::catch(|| rt.pack(&results.get(rt).cars().collect::<Vec<_>>()))
            .unwrap_or_else(|_| Err(Conflict::new(ConflictKind::Limit, ""))),
    }
}

fn catch_faults() {
    // SAFETY: zeros are a valid `sigaction`, and the handler does only what a handler may.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
    }
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let Some(post) = POST.get() else { return };
    // SAFETY: the kernel passes the description of the signal.
    match post.guard.explain(unsafe { (*info).si_addr() } as usize) {
        Fault::Lent => {}
        Fault::Conflict(kind) => post.give_up(Conflict::new(kind, "")),
        // SAFETY: a handler may make both calls. The signal then ends the process as usual.
        Fault::Stray => unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        },
    }
}
