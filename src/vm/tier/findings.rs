//! Why code stays slow, read off what the JIT has made and from what.
//!
//! Invariant: a finding rests on counts and on profiles, never on time, and has a place in the
//! user's code. Whether it matters is for the samples to say.

use std::rc::Rc;

use kont_abi::bytecode::Slot;
use kont_abi::instruction::Instr;
use kont_abi::op::{Arithmetic, Op};
use kont_abi::profile::seen::{BOXED_FLONUM, FIXNUM, FLONUM, OBJECT};
use kont_jit::{ClauseRef, Obstacle, PrimitiveRef, SiteKind, Speculation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{State, Tiers, Version, flat};
use crate::runtime::{Global, Runtime, Span};
use crate::vm::clause::{Clause, Live, Place, primitive_at};

/// Fewer exits at one place are the ordinary price of speculating.
const MANY_EXITS: u64 = 100;

/// The more costly ones come first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    /// The JIT has refused the clause, or one of its loops.
    TooLarge,
    /// It was thrown away so often that it now speculates less, or not at all.
    Recompiled {
        times: u32,
        is_general: bool,
    },
    Exits {
        times: u64,
        exit_kind: ExitKind,
    },
    /// These name the operator.
    BigNumbers(&'static str),
    MixedNumbers(&'static str),
    BoxedFlonums(&'static str),
    /// A loop over flonums has met a vector that holds something else too.
    NotFlat,
    ManyTargets,
    Loop(Obstacle),
    AssignedGlobal(Rc<str>),
}

/// What a guard has met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ExitKind {
    Branch,
    Callee,
    Number,
    Other,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub place: Span,
    pub reason: Reason,
    /// The clause that holds the place, and those into which it has been inlined.
    pub within: Vec<Span>,
}

fn is_arithmetic(instr: Instr) -> bool {
    use Instr::{Add, AddSmall, Binary, Divide, IfCompare, IfCompareSmall, Multiply};
    use Instr::{Subtract, SubtractSmall, Unary};
    match instr {
        Add { .. } | AddSmall { .. } | Subtract { .. } | SubtractSmall { .. } => true,
        Multiply { .. } | Divide { .. } | IfCompare { .. } | IfCompareSmall { .. } => true,
        Unary { op, .. } | Binary { op, .. } => {
            matches!(op, Op::Arithmetic(..) | Op::Compare(..) | Op::Sign(..))
        }
        _ => false,
    }
}

/// What is wrong with the numbers that a slot has seen.
fn numbers(rt: &Runtime, slot: &Slot) -> Option<Reason> {
    if !is_arithmetic(slot.instr) {
        return None;
    }
    let name = primitive_at(rt, PrimitiveRef(slot.link.get())).name;
    let [first, later, result] = slot.profile.sorts();
    let is_mixed = |sorts: u8| sorts & FIXNUM != 0 && sorts & (FLONUM | BOXED_FLONUM) != 0;
    // To be given both sorts is what a conversion is for.
    let converts = matches!(
        slot.instr,
        Instr::Unary { op: Op::Arithmetic(_, Arithmetic::Exact | Arithmetic::Inexact), .. }
    );
    match first | later | result {
        sorts if sorts & OBJECT != 0 => Some(Reason::BigNumbers(name)),
        _ if !converts && (is_mixed(first) || is_mixed(later)) => Some(Reason::MixedNumbers(name)),
        _ if result & BOXED_FLONUM != 0 => Some(Reason::BoxedFlonums(name)),
        _ => None,
    }
}

fn exit_kind(rt: &Runtime, slot: &Slot) -> ExitKind {
    match slot.instr {
        Instr::Call { .. } | Instr::TailCall { .. } => ExitKind::Callee,
        // A comparison has guards of both kinds, and its profile has learnt which has failed.
        instr if instr.label().is_some() && numbers(rt, slot).is_none() => ExitKind::Branch,
        instr if is_arithmetic(instr) => ExitKind::Number,
        _ => ExitKind::Other,
    }
}

impl Tiers {
    /// `exits` counts by return address. Only under the profiler has each guard an exit of its own,
    /// and are the clauses of all versions still alive.
    pub fn findings(
        &self,
        rt: &Runtime,
        live: &Live,
        exits: &FxHashMap<usize, u64>,
    ) -> Vec<Finding> {
        assert!(self.cache.is_sampled);
        let (hosts, primitive_calls) = (self.hosts(), self.primitive_calls());
        let mut findings = Vec::new();
        let mut add = |clause: &Clause, place: Span, reason: Reason| {
            let hosts = hosts.get(&clause.reference()).into_iter().flatten();
            let within = hosts.copied().chain([clause.span]).collect();
            findings.extend(place.is_users().then_some(Finding { place, reason, within }));
        };
        for clause in hosts.keys().map(|&clause| live.clause(rt, clause)) {
            if let Some(reason) = self.verdict(clause) {
                add(clause, clause.span, reason);
            }
            for pc in 0..clause.bytecode.slots.len() {
                // SAFETY: the place does not outlive this turn of the loop.
                let place = unsafe { Place::new(clause, pc) };
                let reason = match place.slot().instr {
                    Instr::Global { cell, .. } if self.dependencies.is_variable(cell) => {
                        Some(Reason::AssignedGlobal(rt.global_name(Global(cell))))
                    }
                    // Wide integers that stay in registers are no fault.
                    _ => numbers(rt, place.slot()).filter(|reason| {
                        !matches!(reason, Reason::BigNumbers(_)) || primitive_calls.contains(&place)
                    }),
                };
                reason.into_iter().for_each(|reason| add(clause, place.span(), reason));
            }
        }
        let installed = self.cache.versions.iter().filter(|it| it.state == State::Installed);
        let obstacles = installed.flat_map(|version| &version.obstacles);
        let loops = obstacles.map(|&(end, obstacle)| (end, Reason::Loop(obstacle)));
        for (end, reason) in loops.chain(flat::take_refusals(rt).map(|end| (end, Reason::NotFlat)))
        {
            let clause = live.clause(rt, end.clause);
            // SAFETY: the place does not outlive this statement.
            add(clause, unsafe { Place::new(clause, end.pc) }.span(), reason);
        }
        let mut by_place: FxHashMap<(Place, ExitKind), u64> = FxHashMap::default();
        for (&address, &times) in exits {
            let places: Vec<Place> = self.cache.sites.places(address).collect();
            if let Some(&place) = places.iter().find(|place| place.span().is_users()) {
                *by_place.entry((place, exit_kind(rt, places[0].slot()))).or_default() += times;
            }
        }
        for ((place, exit_kind), times) in by_place.into_iter().filter(|it| it.1 >= MANY_EXITS) {
            add(place.clause(), place.span(), Reason::Exits { times, exit_kind });
        }
        // A host may know the callee. Where it does not, the sample point before the call gives
        // time to the clause itself, so the hosts are left out.
        for call in self.cache.sites.calls().filter(|call| call.span().is_users()) {
            if call.slot().link.get() == Slot::MANY_CALLEES {
                let within = vec![call.clause().span];
                findings.push(Finding { place: call.span(), reason: Reason::ManyTargets, within });
            }
        }
        findings
    }

    /// The places at which machine code calls a primitive.
    fn primitive_calls(&self) -> FxHashSet<Place> {
        let calls = self.cache.sites.iter().filter(|(_, site)| site.kind == SiteKind::Primitive);
        calls.filter_map(|(address, _)| self.cache.sites.places(address).next()).collect()
    }

    /// Each clause that has been hot or inlined, with the clauses whose machine code holds it.
    fn hosts(&self) -> FxHashMap<ClauseRef, FxHashSet<Span>> {
        let mut hosts: FxHashMap<ClauseRef, FxHashSet<Span>> = FxHashMap::default();
        for version in self.cache.versions.iter() {
            hosts.entry(version.start.clause().reference()).or_default();
        }
        for (address, site) in self.cache.sites.iter() {
            let host =
                self.cache.versions[self.cache.sites.version_at(address)].start.clause().span;
            for frame in &site.frames {
                hosts.entry(frame.place.clause).or_default().insert(host);
            }
        }
        hosts
    }

    /// What has become of a clause as a whole, if that is bad.
    fn verdict(&self, clause: &Clause) -> Option<Reason> {
        let history = self.policy.history(clause);
        let was_refused = |version: &Version| {
            std::ptr::eq(version.start.clause(), clause) && version.state == State::Refused
        };
        if self.cache.versions.iter().any(was_refused) {
            return Some(Reason::TooLarge);
        }
        let (times, speculation) = (history.recompilations, self.policy.speculation(clause));
        (times > 0 && speculation != Speculation::Full)
            .then_some(Reason::Recompiled { times, is_general: speculation == Speculation::None })
    }
}
