//! Reads what the runtime needs out of Cranelift's output.

use cranelift_codegen::ir::{DebugTag, ExternalName};
use cranelift_codegen::{Context, FinalizedRelocTarget, MachDebugTagPos};

use super::calls::Import;
use super::{Lowered, marks, patches};
use crate::ir::Function;
use crate::{Location, MachineCode, Site, Source, Stub, Target};

pub fn finish(
    context: &Context,
    lowered: Lowered,
    function: Function,
    listing: Option<String>,
) -> MachineCode {
    let buffer = &context.compiled_code().expect("just compiled").buffer;
    let mut bytes = buffer.data().to_vec();
    let relocation = |relocation: &cranelift_codegen::FinalizedMachReloc| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
            unreachable!("only our own targets are called")
        };
        let index = context.func.params.user_named_funcs()[name].index;
        let field = relocation.offset as usize;
        match lowered.targets[index as usize] {
            Import::Call(target @ Target::Stub(Stub::Throw)) => {
                patches::jump(&mut bytes, field);
                Some((field, target))
            }
            Import::Call(target) => Some((field, target)),
            Import::TailCall(clause) => {
                Some((patches::tail_call(&mut bytes, field), Target::Clause(clause)))
            }
            Import::TailCallUnknown(entry) => {
                patches::tail_call_unknown(&mut bytes, field, entry);
                None
            }
        }
    };
    let relocations = buffer.relocs().iter().filter_map(relocation).collect();

    let layout = buffer.frame_layout().expect("a frame");
    let area = lowered.slots.map_or(0, |slots| {
        layout.stackslots[slots].offset as i32 - layout.frame_to_fp_offset as i32
    });
    let mut unplaced: Vec<Option<Site>> = lowered.sites.into_iter().map(Some).collect();
    // A tag also stands before each instruction that prepares its call.
    let calls = buffer.debug_tags().filter(|tagged| tagged.pos == MachDebugTagPos::Post);
    let sites = calls
        .map(|call| {
            let [DebugTag::User(index)] = call.tags else { unreachable!("a call has one tag") };
            let site = unplaced[*index as usize].take().expect("a call is emitted once");
            (call.offset as usize, relocate(site, area))
        })
        .collect();
    assert!(unplaced.iter().all(Option::is_none));
    let mut dump = function.dump;
    for marked in buffer.get_srclocs_sorted() {
        let range = marked.start as usize..marked.end as usize;
        if marks::is_overflow(marked.loc) {
            patches::fuse_overflow_branch(&mut bytes[range.clone()]);
        }
        if let (Some(dump), Some(instruction)) = (&mut dump, marks::instruction(marked.loc)) {
            dump.code.push((range, instruction));
        }
    }
    MachineCode {
        bytes,
        relocations,
        sites,
        checks: function.checks,
        applied: function.applied,
        listing,
        dump,
    }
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
