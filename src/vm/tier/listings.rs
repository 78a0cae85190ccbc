//! Handing machine code to those who look at it: `kont show`, the REPL and the explorer's recorder.

use std::rc::Rc;
use std::time::Instant;

use kont_jit::{Assembly, Dump, Entry, MachineCode, Passes, Target};

use super::{Attempt, Invalidation, State, Version, VersionId};
use crate::runtime::heap::Unit;
use crate::runtime::{Procedure, Runtime};
use crate::vm::clause::{Clause, Live, Place, primitive_at};
use crate::vm::listing::{self, ANONYMOUS, AsmLine};
use crate::vm::recording::Code;
use crate::vm::{Stage, Vm};

/// What the compiler has kept of a function only to be shown.
pub(super) struct Shown {
    text: Option<String>,
    dump: Option<Box<Dump>>,
    assembly: Option<Assembly>,
    applied: Passes,
}

impl Shown {
    pub fn take_from(code: &mut MachineCode) -> Shown {
        let (text, dump, assembly) = (code.listing.take(), code.dump.take(), code.assembly.take());
        Shown { text, dump, assembly, applied: code.applied }
    }
}

/// What a listing calls the target of a direct call.
fn name_of(rt: &Runtime, live: &Live, target: Target) -> String {
    match target {
        Target::Stub(stub) => format!("<{stub:?}>").to_lowercase(),
        Target::Primitive(primitive, _) => format!("<{}>", primitive_at(rt, primitive).name),
        Target::Clause(callee) => live.clause(rt, callee).title().to_string(),
        Target::EntryStub(_) | Target::GenericEntry(_) => "<runtime>".to_owned(),
    }
}

fn disassemble(rt: &Runtime, live: &Live, assembly: &Assembly) -> Vec<AsmLine> {
    listing::disassemble(rt, assembly, |target| name_of(rt, live, target))
}

fn list_asm(rt: &Runtime, live: &Live, dump: &Dump, assembly: &Assembly) -> String {
    listing::asm(&disassemble(rt, live, assembly), |instruction| {
        // SAFETY: the places last only until the listing is made, and nothing collects meanwhile.
        let place = |it: kont_jit::Place| unsafe { Place::new(live.clause(rt, it.clause), it.pc) };
        let mut places = dump.places_of(instruction).map(place);
        places.find(|place| place.span().is_users())
    })
}

impl Vm {
    /// Lists or records a version that has just been installed, if either is wanted.
    pub(super) fn show_installed(
        &mut self,
        rt: &Runtime,
        id: VersionId,
        unit: Rc<Unit>,
        shown: Shown,
    ) {
        let (Shown { mut text, dump, assembly, applied }, tiers) = (shown, &mut self.tiers);
        let Version { start, kind, .. } = tiers.cache.versions[id];
        let (ended, speculation) = (Instant::now(), tiers.policy.speculation(start.clause()));
        match (dump.zip(assembly), &mut tiers.recorder) {
            (None, None) => {}
            (None, Some(recorder)) => recorder.note_omission(),
            (Some((dump, assembly)), None) => {
                text = Some(list_asm(rt, &self.live, &dump, &assembly))
            }
            (Some((dump, assembly)), Some(recorder)) => {
                let attempt = Attempt { start, entry: kind, speculation, ended, live: &self.live };
                let (asm, bytes) = (disassemble(rt, &self.live, &assembly), assembly.bytes.len());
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

    /// The machine code of each clause of a procedure, compiled now from its profile. A clause that
    /// has never run is listed in its general form, which is then thrown away.
    pub fn list_machine_code(&mut self, rt: &Runtime, procedure: Procedure) -> Vec<String> {
        self.check_runtime(rt);
        assert!(rt.owns(procedure.into()));
        let (settings, threshold) = (self.settings, self.tiers.policy.threshold);
        self.install_finished(rt);
        let earlier = self.take_listings();
        let was_synchronous = std::mem::replace(&mut self.tiers.policy.is_synchronous, true);
        self.settings.listing = Some(Stage::Asm(None));
        for clause in Clause::all_of(procedure.code()).filter(|_| settings.jit) {
            let latest = self.tiers.cache.latest(clause, Entry::Call);
            let is_cold =
                latest.is_none() && clause.hotcount.get() == self.tiers.initial_hotcount();
            match latest.map(|id| (id, self.tiers.cache.versions.state(id))) {
                Some((id, State::Compiling)) => self.tiers.invalidate(id, Invalidation::Request),
                Some((id, _)) => self.tiers.cache.retire(id),
                None => {}
            }
            self.tiers.policy.threshold = if is_cold { Some(0) } else { threshold };
            let id = self.start_compiling(rt, clause, Entry::Call);
            self.tiers.policy.threshold = threshold;
            if let Some(id) = id.filter(|_| is_cold) {
                self.tiers.cache.retire(id);
                self.tiers.cache.set_latest(clause, Entry::Call, None);
                clause.hotcount.set(self.tiers.initial_hotcount());
            }
        }
        (self.settings, self.tiers.policy.is_synchronous) = (settings, was_synchronous);
        std::mem::replace(&mut self.listings, earlier)
    }
}
