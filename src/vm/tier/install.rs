//! Putting machine code in place, and taking it out of use.
//!
//! Invariant: a clause's entry, its code's entries and every direct call of it agree on where it
//! runs: its installed version, or the runtime. Invalid code is reached only through its return
//! addresses, each of which has been overwritten with a call that deoptimises.

use std::io::{self, Write};
use std::ops::Range;
use std::time::Instant;

use kont_abi::context::{ENTRIES, REGISTER_ARGUMENTS};
use kont_jit::{Dump, Entry, MachineCode, PrimitiveRef, SiteKind, Stub, Target};
use rustc_hash::FxHashMap;

use super::{Attempt, CodeCache, State, TOO_LARGE, Version, VersionId};
use crate::runtime::Runtime;
use crate::runtime::primitive::Primitive;
use crate::vm::clause::{Clause, Live, Place, primitive_at};
use crate::vm::listing::{self, ANONYMOUS, Placed};
use crate::vm::native::{self, CodeSpace};
use crate::vm::recording::Code;
use crate::vm::{Vm, operate};

/// No compilation starts with less room than this.
const ROOM: usize = 8 << 20;

/// About what the description of a return address takes.
const SITE_BYTES: usize = 400;

pub(super) struct Linker {
    space: CodeSpace,
    /// The stubs, or jumps to them, within reach of a direct call.
    stubs: [usize; Stub::ALL.len()],
    invalid: usize,
    /// The way into each primitive, by its count of arguments.
    thunks: FxHashMap<(PrimitiveRef, usize), usize>,
}

impl Linker {
    fn new() -> io::Result<Linker> {
        let mut space = CodeSpace::new()?;
        let stubs = Stub::ALL.map(|stub| space.way_to(native::stub_address(stub)));
        let invalid = space.way_to(native::invalid_stub());
        Ok(Linker { space, stubs, invalid, thunks: FxHashMap::default() })
    }
}

impl CodeCache {
    pub(super) fn has_room(&mut self) -> bool {
        if self.linker.is_none() && !self.is_refused {
            match Linker::new() {
                Ok(linker) => self.linker = Some(linker),
                Err(error) => {
                    self.is_refused = true;
                    let warning = "warning: no executable memory, so the interpreter runs alone";
                    _ = writeln!(io::stderr(), "{warning}: {error}");
                }
            }
        }
        self.linker.as_ref().is_some_and(|linker| linker.space.free_bytes() > ROOM)
    }

    fn linker(&mut self) -> &mut Linker {
        self.linker.as_mut().expect("`has_room` comes before any compilation")
    }

    /// Where a direct call of the clause goes now.
    fn direct_target(&mut self, clause: &Clause) -> usize {
        if clause.entry.get() != 0 {
            return clause.entry.get();
        }
        let stub = self.linkage(clause).entry_stub.take();
        let stub =
            stub.unwrap_or_else(|| self.linker().space.add(native::gate(clause.reference().0)));
        self.linkage(clause).entry_stub.insert(stub).start
    }

    /// Sends the calls of a clause to machine code, or with `None`, to the runtime.
    fn redirect(&mut self, clause: &Clause, entries: Option<(usize, usize)>) {
        clause.entry.set(entries.map_or(0, |(entry, _)| entry));
        clause.heat.set(if entries.is_some() { 0 } else { self.heat_after_loss });
        let count = clause.exact;
        let first_taker = Clause::all_of(clause.code()).find(|other| other.bytecode.accepts(count));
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
        callers.retain(|&(_, version)| self.versions.state(version) != State::Invalid);
        for &(field, _) in &callers {
            self.linker().space.write(field, native::distance(field, target).to_vec());
        }
        self.linkage(clause).callers = callers;
    }

    /// Opens the way into a version, or with `None`, closes it.
    fn open(&mut self, id: VersionId, entries: Option<(usize, usize)>) {
        let Version { start, kind, ref unit, ref owner, .. } = self.versions[id];
        owner.upgrade().expect("the clause is alive").set_offshoot(unit, entries.is_some());
        match kind {
            Entry::Call => self.redirect(start.clause(), entries),
            Entry::Rest(count) => {
                let entry = entries.map_or(native::generic_entries()[count], |(entry, _)| entry);
                // SAFETY: it is the entry of this version, or the runtime's for this count.
                unsafe { start.clause().code().set_entry(count, entry) };
            }
            Entry::Resume(_) => {}
        }
    }

    /// Takes a version out of use. The frames that are in it may go on.
    pub(super) fn retire(&mut self, id: VersionId) {
        if self.versions.state(id) == State::Installed {
            self.versions[id].state = State::Retired;
            self.open(id, None);
            self.linker().space.commit();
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
            let linker = self.linker();
            linker.space.write(address, native::call(address, linker.invalid));
        }
        self.linker().space.commit();
    }

    pub(super) fn release(&mut self, code: Range<usize>) {
        self.linker().space.release(code);
    }

    /// Gives the size of the code, and with a dump, the code as it has been placed.
    fn install(
        &mut self,
        rt: &Runtime,
        live: &Live,
        id: VersionId,
        code: MachineCode,
        dump: Option<&Dump>,
    ) -> (usize, Option<Placed>) {
        let Version { start, kind, .. } = self.versions[id];
        let clause = start.clause();
        let checked = |slow: Vec<u8>| native::prefix(slow, code.checks, clause.bytecode.parameters);
        let prefix = match kind {
            Entry::Call => checked(native::gate(clause.reference().0)),
            Entry::Rest(count) => checked(native::far_jump(native::generic_entries()[count])),
            Entry::Resume(_) => native::Prefix::default(),
        };
        // The body's constants want 16 bytes of alignment, and the entry a fresh cache line. The
        // last return address needs room for its patch.
        let size = prefix.bytes.len() + code.bytes.len() + native::CALL_BYTES;
        let phase = (prefix.bytes.len() - prefix.entry).next_multiple_of(16);
        let room = self.linker().space.allocate(size, prefix.bytes.len(), phase);
        let base = room.start;
        let (body, entry) = (base + prefix.bytes.len(), base + prefix.entry);

        let version = &mut self.versions[id];
        (version.state, version.entry, version.code) = (State::Installed, entry, Some(room));
        for (offset, site) in code.sites {
            version.return_addresses.push(body + offset);
            self.sites.by_address.insert(body + offset, (site, id, version.unit.as_ptr()));
        }
        self.open(id, Some((entry, base + prefix.counted_entry)));
        let mut bytes = code.bytes;
        for (offset, target) in code.relocations.iter().copied() {
            let to = match target {
                Target::Stub(stub) => self.linker().stubs[stub as usize],
                Target::Primitive(primitive, count) => {
                    self.thunk(primitive_at(rt, primitive), count)
                }
                Target::Clause(callee) => {
                    let callee = live.clause(rt, callee);
                    self.linkage(callee).callers.push((body + offset, id));
                    self.direct_target(callee)
                }
            };
            bytes[offset..offset + 4].copy_from_slice(&native::distance(body + offset, to));
        }
        let bytes = [prefix.bytes, bytes].concat();
        let placed = dump.map(|dump| {
            let at = |offset: usize| body - entry + offset;
            let callees =
                code.relocations.iter().map(|&(field, to)| (at(field + 4), name_of(rt, live, to)));
            let owners = dump.code.iter().map(|(range, it)| (at(range.start)..at(range.end), *it));
            let bytes = bytes[prefix.entry..].to_vec();
            Placed { bytes, callees: callees.collect(), owners: owners.collect() }
        });
        if let Some(map) = &mut self.perf_map {
            map.add(base..base + bytes.len(), start, kind.resumes());
        }
        let (size, space) = (bytes.len(), &mut self.linker().space);
        space.write(base, bytes);
        space.commit();
        (size, placed)
    }

    /// The way from compiled code into a primitive.
    fn thunk(&mut self, row: &'static Primitive, count: usize) -> usize {
        let primitive = PrimitiveRef(std::ptr::from_ref(row) as usize);
        let Linker { space, thunks, .. } = self.linker.as_mut().expect("code is being placed");
        *thunks.entry((primitive, count)).or_insert_with(|| {
            let room = if self.is_sampled {
                space.add(native::sampled_thunk(primitive.0, count))
            } else {
                let function = space.way_to(operate::function_of(row).address());
                let room = space.allocate(native::THUNK_BYTES, 0, 0);
                space.write(room.start, native::thunk(room.start, primitive.0, function, count));
                room
            };
            if let Some(map) = &mut self.perf_map {
                map.name(room.clone(), &format!("<{}>", row.name));
            }
            room.start
        })
    }
}

/// What a listing calls the target of a direct call.
fn name_of(rt: &Runtime, live: &Live, target: Target) -> String {
    match target {
        Target::Stub(stub) => format!("<{stub:?}>").to_lowercase(),
        Target::Primitive(primitive, _) => format!("<{}>", primitive_at(rt, primitive).name),
        Target::Clause(callee) => live.clause(rt, callee).title().to_string(),
    }
}

fn list_asm(rt: &Runtime, live: &Live, dump: &Dump, placed: &Placed) -> String {
    listing::asm(&listing::disassemble(rt, placed), |instruction| {
        // SAFETY: the places last only until the listing is made, and nothing collects meanwhile.
        let place = |it: kont_jit::Place| unsafe { Place::new(live.clause(rt, it.clause), it.pc) };
        let mut places = dump.places_of(instruction).map(place);
        places.find(|place| place.span().is_users())
    })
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
            let free_bytes = tiers.cache.linker().space.free_bytes();
            let Some(mut code) = finished.code.filter(|code| code.bytes.len() < free_bytes / 4)
            else {
                tiers.cache.versions[id].state = State::Invalid;
                tiers.policy.history_mut(start.clause()).is_too_large = true;
                self.refuse(rt, start, kind, TOO_LARGE);
                continue;
            };
            for pass in code.applied.iter() {
                *tiers.statistics.passes.entry(pass.name()).or_default() += 1;
            }
            unit.charge(rt, code.bytes.len() + code.sites.len() * SITE_BYTES);
            let (mut text, dump, applied) = (code.listing.take(), code.dump.take(), code.applied);
            let started = Instant::now();
            tiers.cache.versions[id].exits_left = tiers.policy.exits_allowed(code.bytes.len());
            let (size, placed) = tiers.cache.install(rt, &self.live, id, code, dump.as_deref());
            tiers.statistics.compiled_functions += 1;
            tiers.statistics.warm_up_seconds = tiers.policy.budget.age().as_secs_f64();
            tiers.statistics.code_bytes += size as u64;
            tiers.policy.budget.charge_since(started);
            let (ended, boldness) = (Instant::now(), tiers.policy.boldness(start.clause()));
            match (dump.zip(placed), &mut tiers.recorder) {
                (None, None) => {}
                (None, Some(recorder)) => recorder.note_omission(),
                (Some((dump, placed)), None) => {
                    text = Some(list_asm(rt, &self.live, &dump, &placed))
                }
                (Some((dump, placed)), Some(recorder)) => {
                    let attempt = Attempt { start, entry: kind, boldness, ended, live: &self.live };
                    let (asm, bytes) = (listing::disassemble(rt, &placed), placed.bytes.len());
                    let code = Code { dump, applied, asm, bytes };
                    recorder.note_code(rt, attempt, id, unit, code);
                }
            }
            if let Some(text) = text {
                let name = start.clause().name().as_deref().unwrap_or(ANONYMOUS).to_owned();
                self.listings.push(match kind {
                    Entry::Call => format!("{name}:\n{text}"),
                    Entry::Rest(count) => format!("{name}, with {count} arguments:\n{text}"),
                    Entry::Resume(pc) => format!("{name}, from the loop at {pc}:\n{text}"),
                });
            }
        }
    }
}
