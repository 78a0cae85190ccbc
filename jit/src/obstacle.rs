//! Why a long loop over vectors is not as fast as it might be, for the profiler.

use kont_abi::object::Kind;

use crate::ir::{BlockId, Function, Inst, IntOp, Memory, Op, StateId, Value};

/// The first four keep a loop from being counted, and the others only from being vectorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Obstacle {
    Call,
    /// Nothing that it tests tells how many turns there will be.
    Uncounted,
    /// It may be left after a store in the same turn.
    LateExit,
    Size,
    Branch,
    /// It does not go through its vectors element by element, all in one direction.
    Stride,
    NarrowElements,
    /// It stores what may be an object.
    Objects,
    /// It has an operation that there are no vector instructions for.
    Operation,
    /// A turn needs what an earlier one has computed.
    Recurrence,
    /// That is a flonum, which would round differently in another order.
    FloatSum,
}

impl Function {
    /// The state of the poll that ends a turn of the loop with these blocks.
    pub(crate) fn poll_of(&self, blocks: &[BlockId]) -> Option<StateId> {
        let turns = blocks.iter().filter(|&&block| self[block].targets[..] == blocks[..1]);
        let mut insts = turns.flat_map(|&block| self[block].body.iter().rev()).map(|&it| &self[it]);
        insts.find(|inst| matches!(inst.op, Op::Poll { .. }))?.state
    }

    /// Only for a loop that goes through a vector by its counter. Its head is the first of its blocks.
    pub(crate) fn note_obstacle(&mut self, blocks: &[BlockId], obstacle: Obstacle) {
        let is_counter = |value: &Value| self[blocks[0]].parameters.contains(value);
        let follows_counter = |index: &Value| {
            let is_sum = matches!(self[*index].op, Op::Int(op) | Op::Checked(op) if matches!(op, IntOp::Add | IntOp::Subtract));
            is_counter(index) || is_sum && self[*index].args.iter().any(is_counter)
        };
        let is_element =
            |memory| matches!(memory, Memory::Elements(kind) if kind != Kind::NarrowString);
        let goes_through = |inst: &Inst| {
            let row = inst.op.row();
            (is_element(row.reads) || is_element(row.writes)) && follows_counter(&inst.args[1])
        };
        let mut insts = blocks.iter().flat_map(|&it| &self[it].body).map(|&it| &self[it]);
        if self.options.is_sampled
            && insts.any(goes_through)
            && let Some(poll) = self.poll_of(blocks)
        {
            self.obstacles.push((self[poll].place, obstacle));
        }
    }
}
