//! How each value of a loop changes from turn to turn, and so what can be done before the loop.
//!
//! A *linear* value changes by the same amount each turn. If it overflows neither in the first turn
//! nor in the last, it lies between those two values in all the others. So a comparison of linear
//! values that holds at both ends holds throughout.
//!
//! Invariant: an instruction that relies on a test moves out of the loop only if every test before
//! it that could bear on it does too.

use kont_abi::object::Kind;
use kont_abi::word::TAG_BITS;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Obstacle;
use crate::ir::{BlockId, Control, Function, Inst, IntOp, Loop, Memory, Op, StateId};
use crate::ir::{Predecessors, Test, Type, Value};
use crate::passes::flow::test_of;

/// The most instructions that a loop may have.
const MAX_SIZE: usize = 400;
/// The most words that a turn may allocate. What a strip allocates must fit the room that the
/// nursery has beyond its limit.
const MAX_ALLOCATED: usize = 32;
/// A block that calls is left out of the copy, if it runs in fewer of the turns than this.
const RARE: f32 = 0.05;
/// A step is followed through so many joins.
const MAX_JOINS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Invariant,
    /// With what each turn adds to its word, if that is a constant.
    Linear(Option<i64>),
    Varying,
    /// Only the original needs it.
    Unused,
}

/// An instruction that lets a turn go on only if a test gives `wanted`.
#[derive(Clone, Copy)]
pub struct Check {
    pub test: Test,
    pub wanted: bool,
}

pub struct Counted {
    pub head: BlockId,
    /// The one block that enters the loop.
    pub entry: BlockId,
    /// The blocks that are copied, in order. An edge to any other leaves the copy.
    pub blocks: Vec<BlockId>,
    /// The state of the poll that ends a turn.
    pub poll: StateId,
    /// For each linear parameter of the head: how a turn changes it, and by what.
    pub steps: FxHashMap<Value, (IntOp, Value)>,
    /// The invariant and the linear instructions, in order, each with its check if it is one.
    pub early: Vec<(Value, Option<Check>)>,
    /// The other instructions of the copy, but for the jumps and the polls.
    pub rest: Vec<(Value, Option<Check>)>,
    /// The vectors that must be flat.
    pub flat: Vec<Value>,
    /// The pairs of objects that must not be the same.
    pub apart: Vec<[Value; 2]>,
    /// Whether a test that stays in the loop may have taught the passes something about a value that
    /// is invariant or linear.
    pub is_entangled: bool,
    roles: FxHashMap<Value, Role>,
}

impl Counted {
    pub fn of(
        function: &Function,
        found: &Loop,
        predecessors: &Predecessors,
        ranks: &[usize],
    ) -> Result<Counted, Obstacle> {
        if found.blocks.iter().map(|&block| function[block].body.len()).sum::<usize>() > MAX_SIZE {
            return Err(Obstacle::Size);
        }
        let (head, blocks) = (found.head, copied_blocks(function, found, ranks)?);
        let insts = blocks.iter().flat_map(|&block| &function[block].body).map(|&it| &function[it]);
        let allocations = insts.filter(|inst| inst.op.allocates());
        if allocations.map(|inst| 1 + inst.args.len()).sum::<usize>() > MAX_ALLOCATED {
            return Err(Obstacle::Size);
        }
        let entries = predecessors[head.0 as usize].iter().filter(|it| !found.blocks.contains(it));
        let &[&entry] = &entries.collect::<Vec<_>>()[..] else { return Err(Obstacle::Uncounted) };
        let poll = function.poll_of(&blocks).ok_or(Obstacle::Uncounted)?;
        let mut counted = Counted {
            head,
            entry,
            blocks,
            poll,
            steps: FxHashMap::default(),
            early: Vec::new(),
            rest: Vec::new(),
            flat: Vec::new(),
            apart: Vec::new(),
            is_entangled: false,
            roles: FxHashMap::default(),
        };
        counted.classify(function, predecessors, true);
        if counted.apart.iter().flatten().any(|&object| counted.role(object) != Role::Invariant) {
            counted.classify(function, predecessors, false);
        }
        let counts = |&(value, check): &(Value, Option<Check>)| {
            check.is_some_and(|check| counted.approach(&function[value], check).is_some())
        };
        match () {
            () if !counted.early.iter().any(counts) => Err(Obstacle::Uncounted),
            () if counted.leaves_after_effect(function) => Err(Obstacle::LateExit),
            () => Ok(counted),
        }
    }

    pub fn role(&self, value: Value) -> Role {
        self.roles.get(&value).copied().unwrap_or(Role::Invariant)
    }

    /// What each turn adds to a value, if that is a constant.
    pub fn slope(&self, value: Value) -> Option<i64> {
        match self.role(value) {
            Role::Invariant => Some(0),
            Role::Linear(slope) => slope,
            Role::Varying | Role::Unused => None,
        }
    }

    /// If a check fails once one of its operands has reached the other: the lesser, and the greater.
    pub fn approach(&self, inst: &Inst, check: Check) -> Option<[Value; 2]> {
        let &[a, b] = &inst.args[..] else { return None };
        let closing = self.slope(a).zip(self.slope(b)).and_then(|(a, b)| a.checked_sub(b));
        match (check.test, check.wanted, closing) {
            (Test::Less, true, None | Some(1..)) | (Test::Same, false, Some(1..)) => Some([a, b]),
            (Test::Less, false, None | Some(..=-1)) | (Test::Same, false, Some(..=-1)) => {
                Some([b, a])
            }
            _ => None,
        }
    }

    /// Whether the copy has no branch that stays within it.
    pub fn is_straight(&self, function: &Function) -> bool {
        self.blocks.iter().all(|&block| self.onward(function, block).count() == 1)
    }

    fn onward<'a>(
        &'a self,
        function: &'a Function,
        from: BlockId,
    ) -> impl Iterator<Item = BlockId> {
        function[from].targets.iter().copied().filter(|to| self.blocks.contains(to))
    }

    fn check(&self, function: &Function, block: BlockId, value: Value) -> Option<Check> {
        match function[value].op {
            Op::Guard(test, wanted) => Some(Check { test, wanted }),
            Op::Branch(test) => {
                let [yes, no] = [0, 1].map(|at| self.blocks.contains(&function[block].targets[at]));
                (yes != no).then_some(Check { test, wanted: yes })
            }
            _ => None,
        }
    }

    /// With `hopes`, the row of a table is taken not to be changed by stores into other vectors.
    fn classify(&mut self, function: &Function, from: &Predecessors, hopes: bool) {
        (self.early, self.rest, self.flat, self.apart, self.is_entangled) = Default::default();
        let blocks = self.blocks.clone();
        let defined =
            |&block: &BlockId| function[block].parameters.iter().chain(&function[block].body);
        self.roles = blocks.iter().flat_map(defined).map(|&value| (value, Role::Varying)).collect();
        self.find_steps(function, from);
        let needed = self.needed(function);
        let insts =
            || blocks.iter().flat_map(|&block| &function[block].body).map(|&it| &function[it]);
        let stores: Vec<&Inst> =
            insts().filter(|it| it.op.row().writes != Memory::Nothing).collect();
        let is_length = |inst: &&Inst| hopes && inst.op == Op::Length(Kind::Vector);
        let rows: FxHashSet<Value> = insts().filter(is_length).map(|inst| inst.args[0]).collect();

        // Every turn runs a block if no edge from an earlier one goes past it.
        let mut open_edges = vec![self.head];
        for &block in &blocks {
            open_edges.retain(|&to| to != block);
            let always_runs = open_edges.is_empty();
            open_edges.extend(self.onward(function, block));
            for &value in &function[block].body {
                let (inst, check) = (&function[value], self.check(function, block, value));
                let role = match () {
                    () if matches!(inst.op, Op::Jump | Op::Poll { .. }) => continue,
                    () if !needed.contains(&value) => {
                        self.roles.insert(value, Role::Unused);
                        continue;
                    }
                    () if !always_runs => Role::Varying,
                    () if self.is_invariant(inst, check, &stores, rows.contains(&value)) => {
                        Role::Invariant
                    }
                    () => self.linear_role(function, inst, check).unwrap_or(Role::Varying),
                };
                self.roles.insert(value, role);
                if role != Role::Varying {
                    self.early.push((value, check));
                    continue;
                }
                self.rest.push((value, check));
                let is_steady =
                    |&arg: &Value| self.role(arg) != Role::Varying && function.bits(arg).is_none();
                let teaches = !matches!(inst.op, Op::Select(_)) && test_of(inst.op).is_some();
                let unboxes = matches!(inst.op, Op::Unbox { .. });
                self.is_entangled |= (teaches || unboxes) && inst.args.iter().any(is_steady);
                if let Op::LoadFlonum { .. } | Op::StoreFlonum { .. } = inst.op
                    && always_runs
                    && self.role(inst.args[0]) == Role::Invariant
                    && matches!(self.role(inst.args[1]), Role::Linear(_))
                    && !self.flat.contains(&inst.args[0])
                {
                    self.flat.push(inst.args[0]);
                }
            }
        }
    }

    /// The values that the copy needs. It makes its own assertions.
    fn needed(&self, function: &Function) -> FxHashSet<Value> {
        let mut needed = FxHashSet::default();
        for &value in self.blocks.iter().flat_map(|&block| &function[block].body).rev() {
            let inst = &function[value];
            let is_root = !inst.op.is_removable() || inst.state.is_some();
            if needed.contains(&value) || is_root && !function.is_assertion(value) {
                needed.insert(value);
                function.each_use(value, |used| _ = needed.insert(used));
            }
        }
        needed
    }

    fn find_steps(&mut self, function: &Function, predecessors: &Predecessors) {
        let parameters = function[self.head].parameters.iter().enumerate();
        for (at, &parameter) in parameters.filter(|&(_, &it)| function[it].ty == Type::FIXNUM) {
            let mut nexts = self.inputs(function, predecessors, self.head, at);
            for _ in 0..MAX_JOINS {
                let through_join = |&next: &Value| {
                    let joins = self.blocks[1..].iter().find_map(|&block| {
                        Some((block, function[block].parameters.iter().position(|&it| it == next)?))
                    });
                    joins.map_or(vec![next], |(join, at)| {
                        self.inputs(function, predecessors, join, at)
                    })
                };
                nexts = nexts.iter().flat_map(through_join).collect();
                nexts.sort_unstable();
                nexts.dedup();
            }
            let step_of = |&next: &Value| match (function[next].op, &function[next].args[..]) {
                (Op::Int(op) | Op::Checked(op), &[a, b]) => match op {
                    IntOp::Add | IntOp::Subtract if a == parameter => Some((op, b)),
                    IntOp::Add if b == parameter => Some((op, a)),
                    _ => None,
                },
                _ => None,
            };
            let mut steps = nexts.iter().map(step_of);
            if let Some(Some((op, by))) = steps.next()
                && steps.all(|other| other == Some((op, by)))
                && !self.roles.contains_key(&by)
            {
                let slope = function.bits(by).and_then(|by| exact(op, 0, by));
                self.roles.insert(parameter, Role::Linear(slope));
                self.steps.insert(parameter, (op, by));
            }
        }
    }

    /// What the blocks of the copy pass for a parameter.
    fn inputs(
        &self,
        function: &Function,
        predecessors: &Predecessors,
        block: BlockId,
        at: usize,
    ) -> Vec<Value> {
        let mut from = predecessors[block.0 as usize].to_vec();
        from.retain(|from| self.blocks.contains(from));
        function.inputs(&from, at).collect()
    }

    fn is_invariant(
        &mut self,
        inst: &Inst,
        check: Option<Check>,
        stores: &[&Inst],
        is_row: bool,
    ) -> bool {
        let row = inst.op.row();
        let can_move = match (check, inst.op) {
            (Some(check), _) => Op::Guard(check.test, check.wanted).is_repeatable(),
            (_, Op::Checked(_) | Op::Unbox { .. }) => true,
            (_, op) => op.is_repeatable() && !op.allocates() && row.control == Control::Continues,
        };
        let is_reliant = self.is_entangled && !inst.op.is_total();
        if !can_move || is_reliant || inst.args.iter().any(|&it| self.role(it) != Role::Invariant) {
            return false;
        }
        let mut clashes = stores.iter().filter(|store| store.op.row().writes.overlaps(row.reads));
        let is_element = row.reads.overlaps(Memory::Elements(Kind::Vector));
        if !(is_row && is_element) {
            return clashes.next().is_none();
        }
        let pairs: Vec<_> = clashes.map(|store| [inst.args[0], store.args[0]]).collect();
        let may_differ = pairs.iter().all(|[table, written]| table != written);
        self.apart.extend(pairs.into_iter().filter(|_| may_differ));
        may_differ
    }

    fn linear_role(&self, function: &Function, inst: &Inst, check: Option<Check>) -> Option<Role> {
        let &[a, b] = &inst.args[..] else { return None };
        let roles = [self.role(a), self.role(b)];
        if roles.contains(&Role::Varying) || roles == [Role::Invariant; 2] {
            return None;
        }
        if let Some(check) = check {
            let holds_between = match check.test {
                Test::Less => true,
                Test::Below => check.wanted && roles[1] == Role::Invariant,
                _ => self.approach(inst, check).is_some(),
            };
            return holds_between.then_some(Role::Linear(None));
        }
        let (Op::Int(op) | Op::Checked(op)) = inst.op else { return None };
        let [x, y] = match (op, roles) {
            (IntOp::Add | IntOp::Subtract, _) => [self.slope(a), self.slope(b)],
            (IntOp::Multiply, [_, Role::Invariant]) => [self.slope(a), function.bits(b)],
            (IntOp::Multiply, [Role::Invariant, _]) => [function.bits(a), self.slope(b)],
            // Untagging loses no bit.
            (IntOp::ShiftRight, _)
                if function[a].ty == Type::FIXNUM && function.bits(b) == Some(TAG_BITS.into()) =>
            {
                [self.slope(a), function.bits(b)]
            }
            _ => return None,
        };
        Some(Role::Linear(x.zip(y).and_then(|(x, y)| exact(op, x, y))))
    }

    fn leaves_after_effect(&self, function: &Function) -> bool {
        let mut after_effect = FxHashSet::default();
        self.blocks.iter().any(|&block| {
            let has_effect = |&value: &Value| function[value].op.has_effect();
            if !after_effect.contains(&block) && !function[block].body.iter().any(has_effect) {
                return false;
            }
            after_effect.extend(self.onward(function, block));
            self.onward(function, block).count() < function[block].targets.len()
                && self.role(function.end(block)) == Role::Varying
        })
    }
}

fn exact(op: IntOp, a: i64, b: i64) -> Option<i64> {
    op.apply(a, b).filter(|&(_, has_overflowed)| !has_overflowed).map(|(result, _)| result)
}

/// The blocks that a turn can run through without a call.
fn copied_blocks(
    function: &Function,
    found: &Loop,
    ranks: &[usize],
) -> Result<Vec<BlockId>, Obstacle> {
    let calls = |block: BlockId| {
        let mut ops = function[block].body.iter().map(|&value| function[value].op);
        // C may take any time, so a poll must follow it soon.
        ops.any(|op| match op {
            Op::Poll { .. } => false,
            _ => op.row().control == Control::Calls || matches!(op, Op::CallForeign(_)),
        })
    };
    let mut blocks = found.blocks.to_vec();
    let often = RARE * function[found.head].frequency;
    if blocks.iter().any(|&block| calls(block) && function[block].frequency >= often) {
        return Err(Obstacle::Call);
    }
    blocks.sort_by_key(|block| ranks[block.0 as usize]);
    let mut reached = FxHashSet::from_iter([found.head]);
    blocks.retain(|&block| {
        let is_kept = reached.contains(&block) && !calls(block);
        reached.extend(function[block].targets.iter().filter(|_| is_kept));
        is_kept
    });
    let mut comes_round = FxHashSet::from_iter([found.head]);
    for &block in blocks.iter().rev() {
        if function[block].targets.iter().any(|to| comes_round.contains(to)) {
            comes_round.insert(block);
        }
    }
    blocks.retain(|block| comes_round.contains(block));
    let goes_round = |&block: &BlockId| function[block].targets.contains(&found.head);
    if blocks.iter().any(goes_round) { Ok(blocks) } else { Err(Obstacle::Call) }
}
