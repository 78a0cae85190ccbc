//! Putting machine code in place, and taking it out of use.
//!
//! Invariant: a clause's entry, its code's entries and every direct call of it agree on where it
//! runs: its installed version, or the runtime. Invalid code is reached only through its return
//! addresses, each of which has been overwritten with a call that deoptimises.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Once;
use std::time::Instant;

use kont_abi::context::{ENTRIES, REGISTER_ARGUMENTS};
use kont_jit::{Entry, MachineCode, PrimitiveRef, Relocation, SiteKind, Target, Thunk};
use rustc_hash::FxHashMap;

use super::listings::Shown;
use super::{CodeCache, State, TOO_LARGE, Version, VersionId};
use crate::runtime::primitive::Primitive;
use crate::runtime::{Runtime, Stop};
use crate::vm::clause::{Clause, Live, primitive_at};
use crate::vm::native::{self, CodeSpace};
use crate::vm::{Vm, operate};

/// No compilation starts with less room than this.
const ROOM: usize = 8 << 20;

/// About what the description of a return address takes.
const SITE_BYTES: usize = 400;

/// It is made for the first compilation.
pub(super) struct Memory {
    space: CodeSpace,
    /// The way into each primitive, by its count of arguments.
    thunks: FxHashMap<(PrimitiveRef, usize), usize>,
}

impl CodeCache {
    pub(super) fn has_room(&mut self) -> bool {
        if self.memory.is_none() && !self.is_refused {
            match CodeSpace::new() {
                Ok(space) => self.memory = Some(Memory { space, thunks: FxHashMap::default() }),
                Err(error) => {
                    static WARNING: Once = Once::new();
                    self.is_refused = true;
                    let warning = "warning: there is no JIT here, so the interpreter runs alone";
                    WARNING.call_once(|| _ = writeln!(io::stderr(), "{warning}: {error}"));
                }
            }
        }
        self.memory.as_ref().is_some_and(|memory| memory.space.has_room_for(ROOM))
    }

    /// Comes before each way into machine code. It fails while the system refuses a write that the
    /// code needs.
    #[inline(always)]
    pub(in crate::vm) fn catch_up(&mut self, rt: &Runtime) -> Result<(), Stop> {
        let Some(Memory { space, .. }) = self.memory.as_mut().filter(|it| it.space.is_behind())
        else {
            return Ok(());
        };
        std::hint::cold_path();
        space.commit();
        if space.is_behind() { Err(rt.refused()) } else { Ok(()) }
    }

    fn memory(&mut self) -> &mut Memory {
        self.memory.as_mut().expect("`has_room` comes before any compilation")
    }

    /// Where a direct call of the clause goes now.
    fn direct_target(&mut self, clause: &Clause) -> usize {
        if clause.entry() != 0 { clause.entry() } else { self.entry_stub(clause) }
    }

    /// The code that hands a direct call of the clause to the runtime.
    fn entry_stub(&mut self, clause: &Clause) -> usize {
        let stub = self.linkage(clause).entry_stub.take().unwrap_or_else(|| {
            let space = &mut self.memory().space;
            let onwards = space.way_to(native::direct_call_stub());
            space.add(space.isa.entry_stub(onwards, clause.reference().0), "<entry stub>".into())
        });
        self.linkage(clause).entry_stub.insert(stub).start
    }

    /// Sends the calls of a clause to machine code, or with `None`, to the runtime.
    ///
    /// # Safety
    /// Any entries are those of a version of the clause that is being installed.
    unsafe fn redirect(&mut self, clause: &Clause, entries: Option<(usize, usize)>) {
        // SAFETY: the caller vouches for the entries.
        unsafe { clause.set_entry(entries.map(|(entry, _)| entry)) };
        clause.hotcount.set(if entries.is_some() { 0 } else { self.hotcount_after_loss });
        let count = clause.exact;
        let first_taker = Clause::taking(clause.code(), count);
        if !clause.bytecode.has_rest && first_taker.is_some_and(|first| std::ptr::eq(first, clause))
        {
            let at = count.min(ENTRIES - 1);
            let own = entries
                .map(|(entry, counted)| if count > REGISTER_ARGUMENTS { counted } else { entry });
            // SAFETY: it is the entry of an installed version for this count, or the runtime's.
            unsafe { clause.code().set_entry(at, own.unwrap_or(native::generic_entries()[at])) };
        }
        let target = self.direct_target(clause);
        let mut callers = std::mem::take(&mut self.linkage(clause).callers);
        callers.retain(|&(_, _, version)| self.versions.state(version) != State::Invalid);
        for &(at, kind, _) in &callers {
            let bytes = kind.encode(at, target).expect("all of the code space is within reach");
            // SAFETY: it is a direct call of the clause, in code that has not been freed.
            unsafe { self.memory().space.patch(at, bytes.to_vec()) };
        }
        self.linkage(clause).callers = callers;
    }

    /// Opens the way into a version, or with `None`, closes it.
    ///
    /// # Safety
    /// Any entries are that version's own.
    unsafe fn open(&mut self, id: VersionId, entries: Option<(usize, usize)>) {
        let Version { start, kind, ref unit, ref owner, .. } = self.versions[id];
        owner.upgrade().expect("the clause is alive").set_machine_code(unit, entries.is_some());
        match kind {
            // SAFETY: the caller vouches for the entries.
            Entry::Call => unsafe { self.redirect(start.clause(), entries) },
            Entry::Rest(count) => {
                let entry = entries.map_or(native::generic_entries()[count], |(entry, _)| entry);
                // SAFETY: it is the entry of this version, or the runtime's for this count.
                unsafe { start.clause().code().set_entry(count, entry) };
            }
            // SAFETY: the caller vouches for the entries.
            Entry::Resume(pc) => unsafe {
                start.clause().set_loop_entry(pc, entries.map(|(entry, _)| entry))
            },
        }
    }

    /// Takes a version out of use. The frames that are in it may go on.
    pub(super) fn retire(&mut self, id: VersionId) {
        if self.versions.state(id) == State::Installed {
            self.versions[id].state = State::Retired;
            // SAFETY: there are no entries.
            unsafe { self.open(id, None) };
            self.memory().space.commit();
        }
    }

    /// Takes a version out of use, and makes the frames that are in it leave when their calls return.
    pub(super) fn invalidate(&mut self, id: VersionId) {
        self.retire(id);
        let version = &mut self.versions[id];
        (version.state, version.while_compiling) = (State::Invalid, None);
        let is_call = |address: &usize| self.sites.at(*address).kind == SiteKind::Call;
        let returns = self.versions[id].return_addresses.iter().copied().filter(is_call);
        for address in returns.collect::<Vec<_>>() {
            let space = &mut self.memory().space;
            let stub = space.way_to(native::invalid_stub());
            // SAFETY: the version is closed, so only its return addresses are still reached. Each has
            // room for a call.
            unsafe { space.patch(address, space.isa.processor.call(address, stub)) };
        }
        self.memory().space.commit();
    }

    /// # Safety
    /// As for [`CodeSpace::release`].
    pub(super) unsafe fn release(&mut self, code: Range<usize>) {
        // SAFETY: the caller vouches for it.
        unsafe { self.memory().space.release(code) };
    }

    fn install(&mut self, rt: &Runtime, live: &Live, id: VersionId, code: MachineCode) {
        let (Version { start, kind, .. }, entries) = (&self.versions[id], code.entries);
        let (start, kind) = (*start, *kind);
        if kind == Entry::Call {
            let lean = &mut self.linkage(start.clause()).lean;
            std::mem::replace(lean, code.is_lean.then_some(id)).inspect(|&old| self.retire(old));
        }
        let name = match &self.perf_map {
            Some(map) => map.label(start, kind.resumes()),
            None => start.clause().title().to_string(),
        };
        // The body's constants want 16 bytes of alignment, and the entry a fresh cache line.
        let phase = (entries.body - entries.direct).next_multiple_of(16);
        let room = self.memory().space.allocate(code.routine.bytes.len(), entries.body, phase);
        let base = room.start;
        self.perf_map.iter_mut().for_each(|map| map.name(room.clone(), &name));

        let version = &mut self.versions[id];
        (version.state, version.code) = (State::Installed, Some(room));
        for (offset, site) in code.sites {
            self.sites.add(base + offset, site, id, version);
        }
        // SAFETY: they lie in its code, which is in place before any Scheme code runs again.
        unsafe { self.open(id, Some((base + entries.direct, base + entries.counted))) };
        let routine = code.routine.resolve(|Relocation { offset, kind, target }| match target {
            Target::Stub(stub) => self.memory().space.way_to(native::stub_address(stub)),
            Target::GenericEntry(at) => self.memory().space.way_to(native::generic_entries()[at]),
            Target::EntryStub(clause) => self.entry_stub(live.clause(rt, clause)),
            Target::Primitive(primitive, count) => self.thunk(primitive_at(rt, primitive), count),
            Target::Clause(callee) => {
                let callee = live.clause(rt, callee);
                self.linkage(callee).callers.push((base + offset, kind, id));
                self.direct_target(callee)
            }
        });
        let space = &mut self.memory().space;
        // SAFETY: the room has been allocated for it above.
        unsafe { space.define(base, routine, name) };
        space.commit();
    }

    /// The way from compiled code into a primitive.
    fn thunk(&mut self, row: &'static Primitive, count: usize) -> usize {
        let primitive = std::ptr::from_ref(row) as usize;
        let Memory { space, thunks } = self.memory.as_mut().expect("code is being placed");
        *thunks.entry((PrimitiveRef(primitive), count)).or_insert_with(|| {
            let routine = if self.is_sampled {
                let stub = space.way_to(native::sampled_primitive_stub());
                space.isa.sampled_thunk(stub, primitive, count)
            } else {
                let function = space.way_to(operate::function_of(row).address());
                let raised = space.way_to(native::raised_stub());
                space.isa.processor.thunk(Thunk { function, count, raised, primitive })
            };
            let name = format!("<{}>", row.name);
            let room = space.add(routine, name.clone());
            self.perf_map.iter_mut().for_each(|map| map.name(room.clone(), &name));
            room.start
        })
    }
}

impl Vm {
    pub(super) fn install_finished(&mut self, rt: &Runtime) {
        while let Some(finished) = self.tiers.compiler.next_finished() {
            let (id, tiers) = (finished.version, &mut self.tiers);
            tiers.statistics.compile_seconds += finished.time.as_secs_f64();
            if tiers.cache.versions.state(id) != State::Compiling {
                continue;
            }
            let Version { start, kind, .. } = tiers.cache.versions[id];
            let unit = tiers.cache.versions[id].while_compiling.take().expect("it was handed over");
            let space = &tiers.cache.memory().space;
            let Some(mut code) =
                finished.code.filter(|code| space.has_room_for(4 * code.routine.bytes.len()))
            else {
                tiers.cache.versions[id].state = State::Refused;
                tiers.policy.history_mut(start.clause()).is_too_large = true;
                self.refuse(rt, start, kind, TOO_LARGE);
                continue;
            };
            for pass in code.applied.iter() {
                *tiers.statistics.passes.entry(pass.name()).or_default() += 1;
            }
            let (size, shown) = (code.routine.bytes.len(), Shown::take_from(&mut code));
            tiers.cache.versions[id].obstacles = std::mem::take(&mut code.obstacles);
            unit.charge(rt, size + code.sites.len() * SITE_BYTES);
            let started = Instant::now();
            tiers.cache.versions[id].exits_left =
                tiers.policy.exits_allowed(size - code.entries.body);
            tiers.cache.install(rt, &self.live, id, code);
            tiers.statistics.compiled_functions += 1;
            tiers.statistics.warm_up_seconds = tiers.policy.budget.age().as_secs_f64();
            tiers.statistics.code_bytes += size as u64;
            tiers.policy.budget.charge_since(started);
            self.show_installed(rt, id, unit, shown);
        }
    }
}
