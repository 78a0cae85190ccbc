//! The shape of the control flow: order, predecessors, dominators and loops, and its tidying.
//!
//! These tables go stale with the next change, so they lie in a *scratch* arena, which is emptied
//! after each pass.

use bumpalo::collections::{CollectIn, Vec};
use bumpalo::{Bump, vec};

use super::{BlockId, Function, Value};

/// By the number of the block.
pub type Predecessors<'s> = [Vec<'s, BlockId>];

pub struct Loop<'s> {
    pub head: BlockId,
    /// With the head, and with the blocks of inner loops.
    pub blocks: Vec<'s, BlockId>,
}

/// The tree in which each block hangs below the last one that every path to it must pass.
pub struct Dominators<'s> {
    parents: &'s mut [BlockId],
    ranks: &'s [usize],
}

impl Dominators<'_> {
    /// That of the entry is the entry.
    pub fn immediate(&self, block: BlockId) -> BlockId {
        self.parents[block.0 as usize]
    }

    /// The last block that dominates both.
    pub fn common(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            match self.ranks[a.0 as usize] > self.ranks[b.0 as usize] {
                true => a = self.immediate(a),
                false => b = self.immediate(b),
            }
        }
        a
    }

    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        self.common(a, b) == a
    }
}

impl BlockId {
    /// Whether an edge from here to `target` closes a loop, by [`Function::ranks`].
    pub(crate) fn goes_back_to(self, target: BlockId, ranks: &[usize]) -> bool {
        ranks[self.0 as usize] >= ranks[target.0 as usize]
    }
}

impl Function {
    /// Orders the blocks, joins those that follow each other, and removes the parameters that
    /// only ever get one value. It resolves every use.
    pub(crate) fn tidy(&mut self, scratch: &Bump) {
        self.sort_blocks(scratch);
        let predecessors = self.predecessors(scratch);
        while self.remove_trivial_parameters(predecessors) {}
        for &block in self.snapshot(scratch) {
            while let [next] = self[block].targets[..]
                && predecessors[next.0 as usize].len() == 1
            {
                let next = std::mem::take(&mut self[next]);
                let block = &mut self[block];
                block.body.pop();
                block.body.extend(next.body);
                block.targets = next.targets;
                block.frequency = block.frequency.max(next.frequency);
            }
        }
        self.sort_blocks(scratch);
        self.resolve_all();
    }

    /// Reverse postorder, with the likelier successor first.
    fn sort_blocks(&mut self, scratch: &Bump) {
        let mut is_seen = vec![in scratch; false; self.blocks.len()];
        self.order.clear();
        let mut stack = vec![in scratch; (Function::ENTRY, false)];
        while let Some((block, is_done)) = stack.pop() {
            if is_done {
                self.order.push(block);
            } else if !std::mem::replace(&mut is_seen[block.0 as usize], true) {
                stack.push((block, true));
                let mut targets = self[block].targets.clone();
                targets.sort_by(|&a, &b| self[b].frequency.total_cmp(&self[a].frequency));
                stack.extend(targets.into_iter().map(|target| (target, false)));
            }
        }
        self.order.reverse();
    }

    /// The order as it is now, for a walk that changes the function.
    pub(crate) fn snapshot<'s>(&self, scratch: &'s Bump) -> &'s [BlockId] {
        scratch.alloc_slice_copy(&self.order)
    }

    pub(crate) fn predecessors<'s>(&self, scratch: &'s Bump) -> &'s Predecessors<'s> {
        let predecessors =
            scratch.alloc_slice_fill_with(self.blocks.len(), |_| Vec::new_in(scratch));
        for &block in &self.order {
            self[block]
                .targets
                .iter()
                .for_each(|target| predecessors[target.0 as usize].push(block));
        }
        predecessors
    }

    /// Each block's index in the order, by the number of the block.
    pub(crate) fn ranks<'s>(&self, scratch: &'s Bump) -> &'s [usize] {
        let ranks = scratch.alloc_slice_fill_copy(self.blocks.len(), usize::MAX);
        self.order.iter().enumerate().for_each(|(rank, block)| ranks[block.0 as usize] = rank);
        ranks
    }

    pub(crate) fn dominators<'s>(&self, scratch: &'s Bump) -> Dominators<'s> {
        let (predecessors, ranks) = (self.predecessors(scratch), self.ranks(scratch));
        let parents = scratch.alloc_slice_fill_copy(self.blocks.len(), Function::ENTRY);
        let tree = Dominators { parents, ranks };
        for &block in &self.order[1..] {
            let from = predecessors[block.0 as usize].iter().copied();
            let earlier = from.filter(|from| !from.goes_back_to(block, ranks));
            let parent = earlier.reduce(|a, b| tree.common(a, b));
            tree.parents[block.0 as usize] = parent.unwrap_or(Function::ENTRY);
        }
        tree
    }

    /// What each predecessor passes for one parameter.
    pub(crate) fn inputs(&self, from: &[BlockId], at: usize) -> impl Iterator<Item = Value> {
        from.iter().map(move |&block| self.resolve(self[self.end(block)].args[at]))
    }

    pub(crate) fn remove_parameter(&mut self, block: BlockId, from: &[BlockId], at: usize) {
        self[block].parameters.remove(at);
        for &predecessor in from {
            let jump = self.end(predecessor);
            self[jump].args.remove(at);
        }
    }

    fn remove_trivial_parameters(&mut self, predecessors: &Predecessors) -> bool {
        let mut changed = false;
        for rank in 1..self.order.len() {
            let block = self.order[rank];
            let from = &predecessors[block.0 as usize];
            for at in (0..self[block].parameters.len()).rev() {
                let parameter = self[block].parameters[at];
                let mut others = self.inputs(from, at).filter(|&input| input != parameter);
                let only = others.next().filter(|&first| others.all(|input| input == first));
                drop(others);
                if let Some(only) = only {
                    self.replace(parameter, only);
                    self.remove_parameter(block, from, at);
                    changed = true;
                }
            }
        }
        changed
    }

    /// Outer loops come before inner ones.
    pub(crate) fn loops<'s>(&self, scratch: &'s Bump) -> Vec<'s, Loop<'s>> {
        let (predecessors, ranks) = (self.predecessors(scratch), self.ranks(scratch));
        let mut owner = vec![in scratch; None; self.blocks.len()];
        let mut loops = Vec::new_in(scratch);
        for &head in &self.order {
            let closes_loop = |from: &BlockId| from.goes_back_to(head, ranks);
            let mut work: Vec<BlockId> = predecessors[head.0 as usize]
                .iter()
                .copied()
                .filter(closes_loop)
                .collect_in(scratch);
            if work.is_empty() {
                continue;
            }
            let mut blocks = vec![in scratch; head];
            owner[head.0 as usize] = Some(head);
            while let Some(block) = work.pop() {
                if owner[block.0 as usize].replace(head) != Some(head) {
                    blocks.push(block);
                    work.extend(&predecessors[block.0 as usize]);
                }
            }
            loops.push(Loop { head, blocks });
        }
        loops
    }
}
