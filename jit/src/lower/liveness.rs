//! Which values are live where, and the slot that each one gets if it must outlive a call.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Function, Op, Value};

#[derive(Clone, PartialEq)]
pub struct ValueSet(Vec<u64>);

impl ValueSet {
    fn new(function: &Function) -> ValueSet {
        ValueSet(vec![0; function.insts.len().div_ceil(64)])
    }

    pub fn contains(&self, value: Value) -> bool {
        self.0[value.0 as usize / 64] >> (value.0 % 64) & 1 != 0
    }

    fn insert(&mut self, value: Value) {
        self.0[value.0 as usize / 64] |= 1 << (value.0 % 64);
    }

    fn remove(&mut self, value: Value) {
        self.0[value.0 as usize / 64] &= !(1 << (value.0 % 64));
    }

    /// In rising order.
    pub fn to_vec(&self) -> Vec<Value> {
        let mut values = Vec::new();
        for (at, mut bits) in self.0.iter().copied().enumerate() {
            while bits != 0 {
                values.push(Value(at as u32 * 64 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
        values
    }
}

pub struct LoopInfo {
    /// Whether it calls on so many of its turns that its invariants had better stay in slots.
    pub calls_often: bool,
    /// Whether it allocates, and mostly knows where the top of the nursery is from turn to turn.
    pub keeps_heap_top: bool,
    /// The operands of its instructions.
    pub uses: ValueSet,
}

pub struct Liveness {
    /// By the number of the block, without its own parameters.
    pub at_entry: Vec<ValueSet>,
    /// What is needed during and after each safepoint, but for its own result.
    pub across: FxHashMap<Value, Vec<Value>>,
    /// The same without what only the debugger needs, if there is any such value.
    needed_across: Option<FxHashMap<Value, Vec<Value>>>,
    pub loops: FxHashMap<BlockId, LoopInfo>,
    pub slots: FxHashMap<Value, usize>,
    pub slot_count: usize,
}

/// Whether the instruction needs values in their slots: it is a call, or a primitive whose frames
/// the debugger may read.
pub fn spills(function: &Function, value: Value) -> bool {
    match function[value].op {
        op if op.calls_scheme() => true,
        Op::Primitive { .. } => {
            function.frames(function[value].state).any(|frame| !frame.registers.is_empty())
        }
        _ => false,
    }
}

impl Liveness {
    pub fn new(function: &Function) -> Liveness {
        let mut liveness = Liveness {
            at_entry: vec![ValueSet::new(function); function.blocks.len()],
            across: FxHashMap::default(),
            needed_across: None,
            loops: FxHashMap::default(),
            slots: FxHashMap::default(),
            slot_count: 0,
        };
        for found in function.loops(&Bump::new()) {
            let (mut uses, mut ops) = (ValueSet::new(function), Vec::new());
            for &block in &found.blocks {
                for inst in function[block].body.iter().map(|&value| &function[value]) {
                    inst.args.iter().for_each(|&arg| uses.insert(arg));
                    ops.push((inst.op, function[block].frequency));
                }
            }
            let is_common = |wanted: fn(Op) -> bool| {
                let runs = ops.iter().filter(|&&(op, _)| wanted(op)).map(|&(_, runs)| runs);
                runs.sum::<f32>() > 0.3 * function[found.head].frequency
            };
            let calls_often = is_common(Op::calls_scheme);
            let keeps_heap_top = is_common(Op::bumps) && !is_common(Op::moves_heap_top);
            liveness.loops.insert(found.head, LoopInfo { calls_often, keeps_heap_top, uses });
        }
        // The second round only adds to what the first has found.
        if function.states.iter().any(|state| state.weak > 0) {
            while liveness.sweep(function, false) && !liveness.loops.is_empty() {}
            liveness.needed_across = Some(liveness.across.clone());
        }
        while liveness.sweep(function, true) && !liveness.loops.is_empty() {}
        liveness.assign_slots(function);
        liveness
    }

    /// Whether only the debugger needs a value that is live across the instruction `at`.
    pub fn is_weak(&self, value: Value, at: Value) -> bool {
        self.needed_across.as_ref().is_some_and(|needed| needed[&at].binary_search(&value).is_err())
    }

    /// One walk backwards. Says whether it has changed anything.
    fn sweep(&mut self, function: &Function, with_weak: bool) -> bool {
        let mut changed = false;
        for &block in function.order.iter().rev() {
            let mut live = ValueSet::new(function);
            for target in &function[block].targets {
                live.0
                    .iter_mut()
                    .zip(&self.at_entry[target.0 as usize].0)
                    .for_each(|(word, more)| *word |= more);
            }
            let mut last_state = None;
            for &value in function[block].body.iter().rev() {
                let inst = &function[value];
                live.remove(value);
                let add = |live: &mut ValueSet, used: Value| {
                    if !function[used].op.floats() {
                        live.insert(used);
                    }
                };
                // A state's values are all defined before its first use, so they are still there.
                if inst.state.is_some()
                    && std::mem::replace(&mut last_state, inst.state) != inst.state
                {
                    function.each_held(inst.state, with_weak, &mut |used| add(&mut live, used));
                }
                if inst.op.is_safepoint() || spills(function, value) {
                    self.across.insert(value, live.to_vec());
                }
                inst.args.iter().for_each(|&arg| add(&mut live, arg));
            }
            function[block].parameters.iter().for_each(|&parameter| live.remove(parameter));
            changed |= live != self.at_entry[block.0 as usize];
            self.at_entry[block.0 as usize] = live;
        }
        changed
    }

    /// Two values clash only if they are both live at a call, or at the head of a loop that calls.
    /// That covers the stores before a join too. Of two values that are live there and have reached
    /// their slots, the one that is defined later did so at such a point, where the other was live.
    fn assign_slots(&mut self, function: &Function) {
        let mut points: Vec<Vec<Value>> = Vec::new();
        for &block in &function.order {
            if self.loops.get(&block).is_some_and(|info| info.calls_often) {
                points.push(self.at_entry[block.0 as usize].to_vec());
            }
            let calls = function[block].body.iter().filter(|&&value| spills(function, value));
            points.extend(calls.map(|call| self.across[call].clone()));
        }
        let mut points_of: FxHashMap<Value, Vec<usize>> = FxHashMap::default();
        for (at, point) in points.iter().enumerate() {
            point.iter().for_each(|&value| points_of.entry(value).or_default().push(at));
        }
        let mut taken: Vec<Vec<bool>> = vec![Vec::new(); points.len()];
        for &value in points.iter().flatten() {
            let Some(own) = points_of.remove(&value) else { continue };
            let is_free = |slot: &usize| own.iter().all(|&at| taken[at].get(*slot) != Some(&true));
            let slot = (0..).find(is_free).expect("there is always a next slot");
            for at in own {
                let size = taken[at].len().max(slot + 1);
                taken[at].resize(size, false);
                taken[at][slot] = true;
            }
            self.slots.insert(value, slot);
            self.slot_count = self.slot_count.max(slot + 1);
        }
    }
}
