//! Describing a state to the runtime, and the exits through which code leaves.
//!
//! An exit stores only the values that are not in their slots, and calls a stub that never returns.
//! The runtime drops the frame, so there is no epilogue.

use cranelift_codegen::ir::{self as clif, DebugTag};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::homes::argument;
use crate::ir::{Op, Rep, StateId, Value};
use crate::{Frame, Guard, Location, Object, Site, Source, Stub};

#[derive(Default)]
struct Description {
    objects: Vec<Object>,
    /// The registers that must be put in the argument area.
    saved: Vec<clif::Value>,
    sources: FxHashMap<Value, Source>,
}

/// An exit whose block is still empty.
pub struct Exit {
    block: clif::Block,
    site: Site,
    saved: Vec<clif::Value>,
    mark: clif::SourceLoc,
}

impl Lowerer<'_> {
    /// Tags a call, so that its return address can be found.
    pub(super) fn attach(&mut self, call: clif::Inst, site: Site) {
        self.builder.func.debug_tags.set(call, [DebugTag::User(self.output.sites.len() as u32)]);
        self.output.sites.push(site);
    }

    fn source(&self, value: Value, description: &mut Description) -> Source {
        if let Some(&source) = description.sources.get(&value) {
            return source;
        }
        let (inst, rep) = (&self.function[value], self.function[value].ty.rep());
        let source = match inst.op {
            Op::Constant(bits) if rep == Rep::Float => return Source::Flonum(f64::from_bits(bits)),
            Op::Constant(bits) => return Source::Immediate(bits),
            Op::Pooled { cell, .. } => return Source::Cell(cell),
            Op::Virtual(shape) => {
                let fields =
                    inst.args.iter().map(|&field| self.source(field, description)).collect();
                description.objects.push(Object { shape, fields });
                Source::Object(description.objects.len() - 1)
            }
            _ if self.homes.0[&value].is_in_slot => {
                Source::Stored(Location::Frame(self.slot(value)), rep)
            }
            _ => {
                description.saved.extend(self.homes.0[&value].register);
                Source::Stored(Location::Saved(description.saved.len() - 1), rep)
            }
        };
        description.sources.insert(value, source);
        source
    }

    /// A site with the frames of a state, and the registers that it expects in the argument area.
    pub(super) fn describe(&self, state: Option<StateId>) -> (Site, Vec<clif::Value>) {
        self.describe_exit(state, None)
    }

    /// The same, with what it takes to say why the instruction `guard` has failed.
    fn describe_exit(
        &self,
        state: Option<StateId>,
        guard: Option<Value>,
    ) -> (Site, Vec<clif::Value>) {
        let mut description = Description::default();
        let frame = |frame: &crate::ir::State| Frame {
            place: frame.place,
            registers: frame
                .registers
                .iter()
                .map(|&(reg, value)| (reg, self.source(value, &mut description)))
                .collect(),
        };
        let mut frames: Vec<Frame> = self.function.frames(state).map(frame).collect();
        frames.reverse();
        let guard = guard.map(|guard| {
            let (expects, operand) = self.function.expectation(guard);
            let operand = operand.map(|operand| self.source(operand, &mut description));
            Box::new(Guard { instruction: guard.0, expects, operand })
        });
        let refutes = state.and_then(|state| self.function[state].refutes);
        (
            Site { frames, objects: description.objects, guard, refutes, ..Site::default() },
            description.saved,
        )
    }

    /// The block that leaves with this state, from here.
    pub(super) fn exit(&mut self, state: Option<StateId>) -> clif::Block {
        let mut registers = Vec::new();
        self.function.each_state_use(state, &mut |value| {
            registers.push(
                self.homes
                    .0
                    .get(&value)
                    .filter(|home| !home.is_in_slot)
                    .and_then(|home| home.register),
            );
        });
        let key = (state.expect("what may exit has a state"), registers);
        let guard = self.current.filter(|_| self.function.options.keep_stages);
        if let Some(&block) = self.exits.get(&key).filter(|_| guard.is_none()) {
            return block;
        }
        let (block, (site, saved)) = (self.new_block(), self.describe_exit(state, guard));
        self.exits.insert(key, block);
        self.lay_out(block, true);
        self.pending_exits.push(Exit { block, site, saved, mark: self.builder.srcloc() });
        block
    }

    /// Fills the blocks of the exits, which were asked for in the middle of other blocks.
    pub(super) fn emit_exits(&mut self) {
        for Exit { block, site, saved, mark } in std::mem::take(&mut self.pending_exits) {
            self.builder.switch_to_block(block);
            self.builder.set_srcloc(mark);
            self.context = None;
            for (at, register) in saved.into_iter().enumerate() {
                self.store_context(argument(at), register);
            }
            self.call_stub(Stub::Exit, &[], site);
            self.never_returns();
        }
    }
}
