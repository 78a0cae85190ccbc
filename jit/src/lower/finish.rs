//! Reads what the runtime needs out of Cranelift's output, and puts the entry checks before it.

use cranelift_codegen::ir::{DebugTag, ExternalName};
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget, MachDebugTagPos};
use kont_abi::context::ENTRIES;

use super::{Lowered, marks};
use crate::ir::Function;
use crate::processor::{EntryChecks, Isa, Jump};
use crate::{Assembly, Entries, Entry, Location, Relocation, RelocationKind, Routine};
use crate::{Site, Source, Target};

pub struct Finished {
    pub routine: Routine<Target>,
    pub entries: Entries,
    pub sites: Vec<(usize, Site)>,
    pub assembly: Option<Assembly>,
}

/// What has just been compiled. The target of a relocation is the index of its name.
pub fn routine_of(context: &Context) -> Routine<usize> {
    let buffer = &context.compiled_code().expect("just compiled").buffer;
    let relocation = |it: &FinalizedMachReloc| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = it.target else {
            unreachable!("only our own targets are named")
        };
        let offset = it.offset as usize;
        let target = context.func.params.user_named_funcs()[name].index as usize;
        Relocation { offset, kind: RelocationKind::of(it.kind, &buffer.data()[offset..]), target }
    };
    Routine {
        bytes: buffer.data().to_vec(),
        relocations: buffer.relocs().iter().map(relocation).collect(),
    }
}

pub fn finish(isa: &Isa, context: &Context, lowered: Lowered, function: &Function) -> Finished {
    let (mut routine, entries) = entry_checks(isa, function);
    let Routine { mut bytes, relocations } = routine_of(context);
    for Relocation { offset, kind, target } in relocations {
        let (target, jump) = lowered.targets[target];
        let field = match jump {
            Some(jump) => isa.processor.make_jump(&mut bytes, offset, jump),
            None => Some((offset, kind)),
        };
        debug_assert_eq!(field.is_none(), matches!(jump, Some(Jump::TailCallUnknown(_))));
        let relocation =
            |((offset, kind), target)| Relocation { offset: entries.body + offset, kind, target };
        routine.relocations.extend(field.zip(target).map(relocation));
    }

    // A listing starts at the direct entry.
    let (shift, mut owners) = (entries.body - entries.direct, Vec::new());
    for marked in context.compiled_code().expect("just compiled").buffer.get_srclocs_sorted() {
        let (start, end) = (marked.start as usize, marked.end as usize);
        if marks::is_overflow(marked.loc) {
            isa.processor.fuse_overflow_branch(&mut bytes[start..end]);
        }
        owners.extend(marks::instruction(marked.loc).map(|it| (shift + start..shift + end, it)));
    }
    routine.bytes.extend(bytes);
    let assembly = function.dump.is_some().then(|| {
        let listed = routine.relocations.iter().filter(|it| it.offset >= entries.direct);
        Assembly {
            architecture: isa.architecture,
            bytes: routine.bytes[entries.direct..].to_vec(),
            callees: listed.map(|it| (it.offset - entries.direct, it.target)).collect(),
            owners,
        }
    });
    // Invalidation writes a call at each return address, of which the last may be near the end.
    routine.bytes.resize(routine.bytes.len() + isa.processor.call(0, 0).len(), 0);
    Finished { routine, entries, sites: place_sites(context, lowered, entries.body), assembly }
}

fn entry_checks(isa: &Isa, function: &Function) -> (Routine<Target>, Entries) {
    let on_poll = match function.entry {
        Entry::Call => Target::EntryStub(function.start.clause),
        Entry::Rest(count) => Target::GenericEntry(count),
        Entry::Resume(_) => return Default::default(),
    };
    isa.processor.entry_checks(EntryChecks {
        polls: function.checks,
        counter: function.options.lean_counter,
        on_poll,
        count: function[Function::ENTRY].parameters.len() - 1,
        on_other_count: Target::GenericEntry(ENTRIES - 1),
    })
}

/// Each site with the offset of its return address, where Cranelift's code starts at `body`.
fn place_sites(context: &Context, lowered: Lowered, body: usize) -> Vec<(usize, Site)> {
    let buffer = &context.compiled_code().expect("just compiled").buffer;
    let layout = buffer.frame_layout().expect("a frame");
    let area = lowered.slots.map_or(0, |slots| {
        layout.stackslots[slots].offset as i32 - layout.frame_to_fp_offset as i32
    });
    let mut unplaced: Vec<Option<Site>> = lowered.sites.into_iter().map(Some).collect();
    let mut returns = buffer.call_sites().map(|call| call.ret_addr).peekable();
    // A tag also stands before each instruction that prepares its call.
    let calls = buffer.debug_tags().filter(|tagged| tagged.pos == MachDebugTagPos::Post);
    let sites = calls
        .map(|call| {
            let [DebugTag::User(index)] = call.tags else { unreachable!("a call has one tag") };
            let site = unplaced[*index as usize].take().expect("a call is emitted once");
            // In a long function, constants and veneers may come between a call and its tag.
            let earlier = std::iter::from_fn(|| returns.next_if(|&at| at <= call.offset));
            (body + earlier.last().expect("a tag follows a call") as usize, relocate(site, area))
        })
        .collect();
    assert!(unplaced.iter().all(Option::is_none));
    sites
}

/// Turns offsets within the slot area into offsets from the frame pointer.
fn relocate(mut site: Site, area: i32) -> Site {
    site.live.iter_mut().for_each(|offset| *offset += area);
    let registers =
        site.frames.iter_mut().flat_map(|frame| &mut frame.registers).map(|(_, source)| source);
    let fields = site.objects.iter_mut().flat_map(|object| &mut object.fields);
    let operand = site.guard.iter_mut().flat_map(|guard| &mut guard.operand);
    for source in registers.chain(fields).chain(operand) {
        if let Source::Stored(Location::Frame(offset), _) = source {
            *offset += area;
        }
    }
    site
}
