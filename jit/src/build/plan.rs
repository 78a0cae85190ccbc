//! The control flow of one clause's bytecode: its blocks, its loops, and what ran.
//!
//! A tail call that has always gone to the clause itself counts as a jump to its start.
//!
//! Invariant: every edge goes forwards but for those to the head of a loop, and the loops nest.

use kont_abi::Effect;
use kont_abi::bytecode::{Bytecode, Slot};
use kont_abi::instruction::{Effects, Instr, Reg, Window};
use kont_abi::liveness::RegSet;
use kont_abi::op::Op;

use crate::{Callee, ClauseRef, CodeRef, Place, PrimitiveRef, Speculation, World};

/// A call tests for at most so many targets, and only if together they take this share of it.
const MAX_TESTED_TARGETS: usize = 8;
const MIN_TESTED_SHARE: f32 = 0.5;
/// Each such target counts as so many instructions.
const TARGET_SIZE: usize = 6;
/// A loop is long if its profile shows runs of this many turns. It shows too few, since compiled code
/// has taken over the long runs.
const LONG_RUN: f32 = 10.0;

/// The instructions of a piece of code that have run, and the targets that its calls may test for.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub instructions: usize,
    targets: usize,
}

impl Size {
    /// In instructions of bytecode.
    pub fn total(self, tests_targets: bool) -> usize {
        self.instructions + if tests_targets { self.targets * TARGET_SIZE } else { 0 }
    }

    fn plus(self, other: Size) -> Size {
        Size {
            instructions: self.instructions + other.instructions,
            targets: self.targets + other.targets,
        }
    }
}

pub struct Block {
    pub start: usize,
    pub end: usize,
    /// The head of the innermost loop that holds it. A head is in its own loop.
    pub within: Option<usize>,
    pub as_head: Option<Loop>,
    /// Whether a return can be reached from its start with no call, no effect and no loop.
    pub is_base_case: bool,
    /// The successors, each with the share of the runs that went there.
    successors: Vec<(usize, f32)>,
}

pub struct Loop {
    /// The head of the next loop out.
    pub within: Option<usize>,
    /// The last of its blocks.
    pub last: usize,
    pub is_innermost: bool,
    /// The registers that may change from turn to turn.
    pub written: RegSet,
    pub size: Size,
    /// How many of the instructions that have run are calls.
    pub calls: usize,
    /// Whether it compares numbers, and so may turn out to be counted.
    pub compares: bool,
}

pub struct Plan {
    pub blocks: Vec<Block>,
    block_of: Vec<usize>,
    /// The tail calls that count as jumps to the start.
    pub self_calls: Vec<usize>,
    pub size: Size,
    pub has_loop: bool,
    /// Whether a loop has run, and has mostly taken many turns.
    pub has_long_loop: bool,
    /// Whether it calls itself, and waits for the result.
    pub is_recursive: bool,
    pub calls_others: bool,
    /// Whether it captures its continuation, or tail-calls a clause that does.
    pub captures_continuation: bool,
    pub hides_closure: bool,
    /// The instructions of the base case, and the share of the calls that end in it.
    pub base_case: (usize, f32),
}

/// The share of a branch's runs that jumped, if it has run.
pub fn jump_share(slot: &Slot) -> Option<f32> {
    let [stayed, jumped] = slot.profile.counts.each_ref().map(|count| count.get() as f32);
    (stayed + jumped > 0.0).then(|| jumped / (stayed + jumped))
}

/// The clause that a call with `count` arguments takes.
pub fn choose_clause(
    world: &mut dyn World,
    clauses: &[ClauseRef],
    count: usize,
) -> Option<ClauseRef> {
    clauses.iter().copied().find(|&clause| world.bytecode(clause).accepts(count))
}

/// The targets for which a call that has reached several is worth testing, with their shares.
pub fn likely_targets(world: &mut dyn World, place: Place) -> Vec<(CodeRef, f32)> {
    let mut targets = world.targets(place);
    targets.truncate(MAX_TESTED_TARGETS);
    if targets.iter().map(|(_, share)| share).sum::<f32>() < MIN_TESTED_SHARE {
        targets.clear();
    }
    targets
}

/// The clause that a call has always gone to.
fn target(world: &mut dyn World, slot: &Slot) -> Option<ClauseRef> {
    match slot.instr {
        Instr::CallKnown { .. } | Instr::TailCallKnown { .. } => Some(ClauseRef(slot.link.get())),
        Instr::Call { args, .. } | Instr::TailCall { args, .. } => {
            let Callee::Closure { clauses, .. } = world.callee(CodeRef(slot.link.get()))? else {
                return None;
            };
            choose_clause(world, &clauses, args.count.into())
        }
        _ => None,
    }
}

fn captures(code: &Bytecode) -> bool {
    code.slots.iter().any(|slot| matches!(slot.instr, Instr::Capture { .. }))
}

impl Plan {
    /// A block starts at `entry`, whether or not anything jumps there.
    pub fn new(world: &mut dyn World, clause: ClauseRef, entry: usize) -> Plan {
        let (code, speculation) = (world.bytecode(clause), world.speculation(clause));
        let (mut self_calls, mut is_recursive, mut calls_others) = (Vec::new(), false, false);
        let mut captures_continuation = captures(code);
        for (pc, slot) in code.slots.iter().enumerate() {
            let target = target(world, slot);
            captures_continuation |= !slot.instr.falls_through()
                && target.is_some_and(|target| captures(world.bytecode(target)));
            if target == Some(clause) {
                match slot.instr {
                    Instr::TailCall { .. } if code.has_rest || speculation == Speculation::None => {
                    }
                    Instr::TailCall { .. } | Instr::TailCallKnown { .. } => self_calls.push(pc),
                    _ => is_recursive = true,
                }
            } else {
                calls_others |= slot.instr.is_call();
            }
        }
        let exposes = |slot: &Slot| {
            let mut is_used = false;
            slot.instr.each_use(|reg| is_used |= reg == Reg::CLOSURE);
            is_used && !matches!(slot.instr, Instr::Captured { .. })
        };
        let mut plan = Plan {
            blocks: Vec::new(),
            block_of: Vec::new(),
            self_calls,
            size: Size::default(),
            has_loop: false,
            has_long_loop: false,
            is_recursive,
            calls_others,
            captures_continuation,
            hides_closure: !code.slots.iter().any(exposes),
            base_case: (0, 0.0),
        };
        plan.find_blocks(code, entry);
        let reach = plan.reach(|_| true);
        let has_run = |at: usize| reach[at] > 0.0 || speculation != Speculation::Full;
        let size_at = |pc: usize| {
            if !has_run(plan.block_of[pc]) {
                return Size::default();
            }
            let targets = match code.slots[pc].instr {
                Instr::Call { .. } | Instr::TailCall { .. } => {
                    likely_targets(world, Place { clause, pc }).len()
                }
                _ => 0,
            };
            Size { instructions: 1, targets }
        };
        let sizes: Vec<Size> = (0..code.slots.len()).map(size_at).collect();
        plan.size = sizes.iter().copied().fold(Size::default(), Size::plus);
        plan.find_loops(code, &sizes);
        plan.has_long_loop = plan.any_loop_is_long();
        plan.find_base_case(world, code);
        plan
    }

    /// The largest share of a block's runs that has left the loop with this head.
    fn exit_share(&self, head: usize) -> f32 {
        let last = self.blocks[head].as_head.as_ref().map_or(head, |found| found.last);
        let inside = (head..=last).filter(|&at| self.is_in_loop(at, head));
        let ways = inside.flat_map(|at| &self.blocks[at].successors);
        ways.filter(|&&(to, _)| !self.is_in_loop(to, head)).map(|it| it.1).fold(0.0, f32::max)
    }

    /// Whether the loop with this head has mostly taken many turns.
    pub fn is_long(&self, head: usize) -> bool {
        self.exit_share(head) * LONG_RUN <= 1.0
    }

    fn any_loop_is_long(&self) -> bool {
        let has_run =
            |block: &Block| block.as_head.as_ref().is_some_and(|it| it.size.instructions > 0);
        (0..self.blocks.len()).any(|at| has_run(&self.blocks[at]) && self.is_long(at))
    }

    pub fn block_of(&self, pc: usize) -> usize {
        self.block_of[pc]
    }

    pub fn starts_block(&self, pc: usize) -> bool {
        self.blocks[self.block_of[pc]].start == pc
    }

    /// Whether the block lies in the loop with this head, at any depth.
    pub fn is_in_loop(&self, block: usize, head: usize) -> bool {
        let outer = |&inner: &usize| self.blocks[inner].as_head.as_ref()?.within;
        std::iter::successors(self.blocks[block].within, outer).any(|found| found == head)
    }

    fn find_blocks(&mut self, code: &Bytecode, entry: usize) {
        let mut is_start = vec![false; code.slots.len() + 1];
        (is_start[0], is_start[entry]) = (true, true);
        for (pc, slot) in code.slots.iter().enumerate() {
            let label = slot.instr.label().inspect(|to| is_start[to.from(pc)] = true);
            is_start[pc + 1] |= label.is_some() || !slot.instr.falls_through();
        }
        for (pc, &is_start) in is_start[..code.slots.len()].iter().enumerate() {
            if is_start {
                let successors = Vec::new();
                self.blocks.push(Block {
                    start: pc,
                    end: pc,
                    within: None,
                    as_head: None,
                    is_base_case: false,
                    successors,
                });
            }
            self.blocks.last_mut().expect("the first slot starts one").end += 1;
            self.block_of.push(self.blocks.len() - 1);
        }
        for (at, block) in self.blocks.iter_mut().enumerate() {
            let (pc, slot) = (block.end - 1, &code.slots[block.end - 1]);
            block.successors = match (slot.instr.label(), slot.instr.falls_through()) {
                (Some(to), true) => {
                    let share = jump_share(slot).unwrap_or(0.5);
                    vec![(self.block_of[to.from(pc)], share), (at + 1, 1.0 - share)]
                }
                (Some(to), false) => vec![(self.block_of[to.from(pc)], 1.0)],
                (None, true) => vec![(at + 1, 1.0)],
                (None, false) if self.self_calls.contains(&pc) => vec![(0, 1.0)],
                (None, false) => Vec::new(),
            };
        }
    }

    /// The share of the calls that reach each block, going forwards through those that `passes`.
    fn reach(&self, passes: impl Fn(&Block) -> bool) -> Vec<f32> {
        let mut reach = vec![0.0; self.blocks.len()];
        reach[0] = 1.0;
        for (at, block) in self.blocks.iter().enumerate().filter(|(_, block)| passes(block)) {
            for &(next, share) in block.successors.iter().filter(|&&(next, _)| next > at) {
                reach[next] += reach[at] * share;
            }
        }
        reach
    }

    /// `sizes` are those of the instructions.
    fn find_loops(&mut self, code: &Bytecode, sizes: &[Size]) {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (at, block) in self.blocks.iter().enumerate() {
            block.successors.iter().for_each(|&(next, _)| predecessors[next].push(at));
        }
        // Outer heads come first, so an inner loop takes its blocks over.
        for head in 0..self.blocks.len() {
            let mut work: Vec<usize> =
                predecessors[head].iter().copied().filter(|&from| from >= head).collect();
            if work.is_empty() {
                continue;
            }
            let within = self.blocks[head].within.replace(head);
            if let Some(outer) = within.and_then(|outer| self.blocks[outer].as_head.as_mut()) {
                outer.is_innermost = false;
            }
            let mut members = vec![head];
            while let Some(at) = work.pop() {
                if self.blocks[at].within.replace(head) != Some(head) {
                    members.push(at);
                    work.extend(&predecessors[at]);
                }
            }
            let written = RegSet::new(code.registers);
            let mut found = Loop {
                within,
                last: head,
                is_innermost: true,
                written,
                size: Size::default(),
                calls: 0,
                compares: false,
            };
            for at in members {
                found.last = found.last.max(at);
                let Block { start, end, .. } = self.blocks[at];
                for (pc, &size) in (start..).zip(&sizes[start..end]) {
                    let instr = code.slots[pc].instr;
                    instr.each_def(|reg| found.written.insert(reg));
                    found.size = found.size.plus(size);
                    found.compares |= matches!(
                        instr,
                        Instr::IfCompare { .. }
                            | Instr::IfCompareSmall { .. }
                            | Instr::Binary { op: Op::Compare(..), .. }
                            | Instr::Unary { op: Op::Sign(..), .. }
                    );
                    found.calls +=
                        usize::from(size.instructions > 0 && matches!(instr, Instr::Result { .. }));
                    if let Instr::TailCall { callee, args }
                    | Instr::TailCallKnown { closure: callee, args } = instr
                    {
                        changed_parameters(code, pc, callee, args)
                            .for_each(|reg| found.written.insert(reg));
                    }
                }
            }
            self.has_loop |= found.size.instructions > 0;
            self.blocks[head].as_head = Some(found);
        }
    }

    fn find_base_case(&mut self, world: &mut dyn World, code: &Bytecode) {
        for at in (0..self.blocks.len()).rev() {
            let block = &self.blocks[at];
            let returns = matches!(code.slots[block.end - 1].instr, Instr::Return { .. });
            let goes_on = block
                .successors
                .iter()
                .any(|&(next, _)| next > at && self.blocks[next].is_base_case);
            let is_quiet =
                code.slots[block.start..block.end].iter().all(|slot| is_quiet(world, slot));
            self.blocks[at].is_base_case = is_quiet && (returns || goes_on);
        }
        let reach = self.reach(|block| block.is_base_case);
        for (block, &share) in self.blocks.iter().zip(&reach) {
            if block.is_base_case && share > 0.0 {
                self.base_case.0 += block.len();
                self.base_case.1 += if block.successors.is_empty() { share } else { 0.0 };
            }
        }
    }
}

impl Block {
    fn len(&self) -> usize {
        self.end - self.start
    }
}

/// Whether the instruction is cheap, and can be run again without anyone seeing.
fn is_quiet(world: &mut dyn World, slot: &Slot) -> bool {
    let effect = match slot.instr.effects() {
        Effects::Own(effect) => effect,
        Effects::Control => return false,
        Effects::OfPrimitive => {
            let primitive = PrimitiveRef(slot.link.get());
            if let Instr::Primitive { args, .. } = slot.instr
                && world.op(primitive, args.count.into()).is_none()
            {
                return false;
            }
            world.primitive(primitive).effect
        }
    };
    matches!(effect, Effect::Pure | Effect::Reads)
}

/// The registers to which the self call at `pc` may give a new value: all but those whose
/// argument is a plain copy of the parameter itself.
fn changed_parameters(
    code: &Bytecode,
    pc: usize,
    callee: Reg,
    args: Window,
) -> impl Iterator<Item = Reg> {
    let is_copy = move |arg: Reg, parameter: Reg| {
        (0..pc).rfind(|&at| code.slots[at].instr.defines(arg)).is_some_and(|copy| {
            let skips = |at: usize| {
                code.slots[at]
                    .instr
                    .label()
                    .is_some_and(|to| (copy + 1..=pc).contains(&to.from(at)))
            };
            code.slots[copy].instr == Instr::Move { dst: arg, src: parameter }
                && !(0..copy).any(skips)
        })
    };
    let parameters = args.iter().zip((1..).map(Reg::new));
    let changed = parameters.filter(move |&(arg, parameter)| !is_copy(arg, parameter));
    changed.map(|(_, parameter)| parameter).chain((callee != Reg::CLOSURE).then_some(Reg::CLOSURE))
}
