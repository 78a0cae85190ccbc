//! Control flow: the entry, branches, joins and loops.
//!
//! A jump forwards is emitted when its target is reached, since only then is it known where the
//! target wants each value. The head of a loop decides that at its entry, and the jumps back comply.

use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, types};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::Switch;
use kont_abi::context::REGISTER_ARGUMENTS;
use kont_abi::word::{PAYLOAD_SHIFT, TAG_BITS, Word};
use rustc_hash::FxHashMap;

use super::calls::Convention;
use super::homes::{Home, Homes, argument};
use super::memory::Heap;
use super::{Lowered, Lowerer};
use crate::ir::{BlockId, Function, Op, Test, Type, Value};

/// A side of a branch that takes less than this share of its runs is moved out of line.
const COLD_SHARE: f32 = 0.025;
/// Where this share of the runs into a join has a value in its slot, the others store it too.
const STORED_SHARE: f32 = 0.33;
/// The keys of a switch that are at most so far apart lie in one table.
const MAX_GAP: u64 = 16;

/// An empty block of Cranelift's that leads to a block of ours.
struct Arrival {
    /// The block of ours that it leaves.
    from: BlockId,
    block: clif::Block,
    homes: Homes,
    heap: Option<Heap>,
    args: Vec<Value>,
    is_cold: bool,
}

/// Where paths meet: a block of Cranelift's, and what it takes after our block's own parameters.
struct Join {
    block: clif::Block,
    carried: Vec<Value>,
    takes_heap_top: bool,
}

impl Lowerer<'_> {
    /// A block that is not in the layout yet.
    pub(super) fn new_block(&mut self) -> clif::Block {
        self.builder.create_block()
    }

    /// The current block must be finished, or still empty.
    pub(super) fn start_block(&mut self, block: clif::Block, is_cold: bool) {
        self.lay_out(block, is_cold);
        self.builder.switch_to_block(block);
    }

    pub(super) fn lay_out(&mut self, block: clif::Block, is_cold: bool) {
        self.builder.func.layout.append_block(block);
        if is_cold || self.is_cold {
            self.builder.set_cold_block(block);
        }
    }

    /// Emits a cold block out of line, between two blocks. What it loads is not at hand afterwards.
    pub(super) fn aside(&mut self, block: clif::Block, emit: impl FnOnce(&mut Self)) {
        let at_hand = (self.context.take(), self.heap.take());
        self.start_block(block, true);
        emit(self);
        (self.context, self.heap) = at_hand;
    }

    pub(super) fn jump(&mut self, to: clif::Block, args: &[clif::Value]) {
        self.builder
            .ins()
            .jump(to, &args.iter().map(|&arg| BlockArg::Value(arg)).collect::<Vec<_>>());
    }

    pub(super) fn run(mut self, config: TargetFrontendConfig) -> Lowered {
        let function = self.function;
        let mut arrivals: Vec<Vec<Arrival>> = function.blocks.iter().map(|_| Vec::new()).collect();
        let mut heads: FxHashMap<BlockId, Join> = FxHashMap::default();
        for &block in &function.order {
            (self.context, self.heap) = (None, None);
            self.begin(None);
            match block {
                Function::ENTRY => self.enter(),
                _ => heads.extend(
                    self.join(block, std::mem::take(&mut arrivals[block.0 as usize]))
                        .map(|join| (block, join)),
                ),
            }
            let (&end, body) = function[block].body.split_last().expect("a finished block");
            body.iter().for_each(|&value| self.instruction(value));
            self.publish_heap_top();
            self.begin(Some(end));
            match (function[end].op, &function[block].targets[..]) {
                (Op::Jump, &[to]) => match heads.get(&to) {
                    Some(head) => self.jump_to_join(head, &function[end].args, &[]),
                    None => arrivals[to.0 as usize].push(self.arrival(
                        block,
                        &function[end].args,
                        self.is_cold,
                    )),
                },
                (Op::Branch(test), &[yes, no]) => {
                    let sides = self.branch(block, test, &function[end].args, [yes, no]);
                    for (to, arrival) in [yes, no].into_iter().zip(sides) {
                        arrivals[to.0 as usize].push(arrival);
                    }
                }
                (Op::Switch(_), targets) => {
                    for (to, arrival) in targets.iter().zip(self.switch(block, &function[end].args))
                    {
                        arrivals[to.0 as usize].push(arrival);
                    }
                }
                _ => self.instruction(end),
            }
        }
        self.emit_exits();
        self.builder.seal_all_blocks();
        self.close_seams();
        self.builder.finalize(config);
        self.output
    }

    /// An empty block in which the current one can be continued later. The builder may leave no
    /// block half done, so one that has instructions ends in a provisional jump, a *seam*.
    fn suspend(&mut self) -> clif::Block {
        let block = self.builder.current_block().expect("a block");
        if self.builder.func.layout.first_inst(block).is_none() {
            return block;
        }
        let rest = self.new_block();
        self.seams.push((self.builder.ins().jump(rest, &[]), rest));
        rest
    }

    /// Joins the blocks on both sides of each seam, since Cranelift's time grows with their number.
    fn close_seams(&mut self) {
        let layout = &mut self.builder.func.layout;
        for &(jump, rest) in &self.seams {
            let block = layout.inst_block(jump).expect("a seam is in the layout");
            layout.remove_inst(jump);
            while let Some(inst) = layout.first_inst(rest) {
                layout.remove_inst(inst);
                layout.append_inst(inst, block);
            }
            layout.remove_block(rest);
        }
    }

    fn arrival(&mut self, from: BlockId, args: &[Value], is_cold: bool) -> Arrival {
        let block = self.suspend();
        Arrival {
            from,
            block,
            homes: self.homes.clone(),
            heap: self.heap,
            args: args.to_vec(),
            is_cold,
        }
    }

    fn jump_to_join(&mut self, join: &Join, args: &[Value], spilled: &[Value]) {
        // An operand's slot may be one that is about to be written.
        let mut args = self.get_all(&[args, &join.carried].concat());
        args.extend(join.takes_heap_top.then(|| self.heap_top()));
        spilled.iter().for_each(|&value| self.spill(value));
        self.jump(join.block, &args);
    }

    fn enter(&mut self) {
        let (parameters, resumes) =
            (&self.function[Function::ENTRY].parameters, self.function.entry.resumes());
        let in_registers = if resumes { 0 } else { parameters.len().min(1 + REGISTER_ARGUMENTS) };
        self.builder.func.signature = clif::Signature {
            call_conv: self.processor.convention(),
            ..Convention::Scheme.signature(in_registers)
        };
        let block = self.new_block();
        self.start_block(block, false);
        for (at, &parameter) in parameters.iter().enumerate() {
            let register = match at < in_registers {
                true => self.builder.append_block_param(block, types::I64),
                // The closure is no argument, but it is one of a loop's registers.
                false => self.load_context(argument(at - usize::from(!resumes))),
            };
            self.homes.define(parameter, register);
        }
    }

    fn branch(
        &mut self,
        from: BlockId,
        test: Test,
        args: &[Value],
        targets: [BlockId; 2],
    ) -> [Arrival; 2] {
        if let Test::Follows(stride) = test {
            // The profile has seen long lists, so the pair is the likelier side.
            let other = self.new_block();
            let pair = self.follow(stride, args, other);
            let mut found = self.arrival(from, &[], self.is_cold);
            found.homes.of(args[0]).register = Some(pair);
            self.start_block(other, false);
            return [found, self.arrival(from, &[], self.is_cold)];
        }
        let [yes, no] = targets.map(|target| self.function[target].frequency);
        let blocks = [self.new_block(), self.new_block()];
        // Cranelift lays the second successor out next.
        let unlikely = usize::from(yes > no);
        self.branch_if(test, args, unlikely == 0, blocks[unlikely], blocks[1 - unlikely]);
        let whole = self.function[from].frequency;
        [(blocks[0], yes), (blocks[1], no)].map(|(block, frequency)| {
            let is_cold = self.is_cold || frequency < COLD_SHARE * whole && frequency < yes.max(no);
            self.start_block(block, is_cold);
            self.arrival(from, &[], is_cold)
        })
    }

    /// The key is the word's payload. Any other tag is rotated into the top bits, and so matches none.
    fn switch(&mut self, from: BlockId, args: &[Value]) -> Vec<Arrival> {
        let tag_bits =
            if self.function[args[1]].ty == Type::FIXNUM { TAG_BITS } else { PAYLOAD_SHIFT };
        let words: Vec<Word> =
            args[1..].iter().filter_map(|&it| Some(self.function.bits(it)? as Word)).collect();
        let (word, tag) = (self.get(args[0]), words[0] & ((1 << tag_bits) - 1));
        let untagged = self.builder.ins().bxor_imm_u(word, tag as i64);
        let key = self.builder.ins().rotr_imm_u(untagged, i64::from(tag_bits));
        let sides: Vec<clif::Block> = args.iter().map(|_| self.new_block()).collect();
        let (mut switch, otherwise) = (Switch::new(), sides[words.len()]);
        let mut cases: Vec<_> = words.iter().map(|word| word >> tag_bits).zip(&sides).collect();
        cases.sort_unstable();
        for (at, &(key, &side)) in cases.iter().enumerate() {
            switch.set_entry(key.into(), side);
            // Only neighbouring keys share a table.
            let next = cases.get(at + 1).map_or(key, |next| next.0);
            if next - key <= MAX_GAP {
                (key + 1..next).for_each(|between| switch.set_entry(between.into(), otherwise));
            }
        }
        switch.emit(&mut self.builder, key, otherwise);
        let arrive = |side| {
            self.start_block(side, false);
            self.arrival(from, &[], self.is_cold)
        };
        sides.into_iter().map(arrive).collect()
    }

    /// Starts a block. For the head of a loop, gives where the jumps back must go.
    ///
    /// After `(if p (f) 0)`, say, a live `x` arrives in its slot on one path and in a register on the
    /// other. If the first path is rare, it loads `x`, and the block takes that as a further parameter.
    /// Otherwise the second stores it, so that a later call finds it in its slot.
    fn join(&mut self, block: BlockId, arrivals: Vec<Arrival>) -> Option<Join> {
        let (live, info) =
            (self.liveness.at_entry[block.0 as usize].to_vec(), self.liveness.loops.get(&block));
        self.is_cold = info.is_none() && arrivals.iter().all(|arrival| arrival.is_cold);
        let (mut homes, mut carried, mut spilled) = (Homes::default(), Vec::new(), Vec::new());
        let frequency = |arrival: &Arrival| self.function[arrival.from].frequency;
        let runs: f32 = arrivals.iter().map(frequency).sum();
        for &value in &live {
            let theirs = || arrivals.iter().map(|arrival| arrival.homes.0[&value]);
            let mut home = Home {
                register: theirs().next()?.register,
                is_in_slot: theirs().all(|home| home.is_in_slot),
            };
            let is_at_hand = |arrival: &Arrival| {
                arrival.is_cold && !self.is_cold || arrival.homes.0[&value].register.is_some()
            };
            let is_often_stored = || {
                let stored = arrivals.iter().filter(|arrival| arrival.homes.0[&value].is_in_slot);
                stored.map(frequency).sum::<f32>() > STORED_SHARE * runs
            };
            let wants_register = match info {
                Some(info) if info.calls_often => false,
                Some(info) => !home.is_in_slot || info.uses.contains(value),
                None => !(home.is_in_slot || is_often_stored()) || arrivals.iter().all(is_at_hand),
            };
            if !wants_register {
                spilled.push(value);
                home = Home { register: None, is_in_slot: true };
            } else if info.is_some() || theirs().any(|theirs| theirs.register != home.register) {
                carried.push(value);
            }
            homes.0.insert(value, home);
        }
        let is_loop = info.is_some();
        let takes_heap_top = info.map_or_else(
            || {
                let mut ops =
                    self.function[block].body.iter().map(|&value| self.function[value].op);
                let is_wanted = ops.any(|op| op.bumps() || op == Op::Poll { heap: true });
                is_wanted && arrivals.iter().any(|arrival| arrival.heap.is_some())
            },
            |info| info.keeps_heap_top,
        );
        if let ([only], false) = (&arrivals[..], is_loop) {
            self.builder.switch_to_block(only.block);
            (self.homes, self.heap) = (homes, only.heap);
            return None;
        }

        let (target, parameters) = (self.new_block(), &self.function[block].parameters);
        for &value in parameters.iter().chain(&carried) {
            let ty = self.type_of(value);
            let register = Some(self.builder.append_block_param(target, ty));
            homes.0.entry(value).or_insert(Home { register, is_in_slot: false }).register =
                register;
        }
        let top = takes_heap_top.then(|| self.builder.append_block_param(target, types::I64));
        let join = Join { block: target, carried, takes_heap_top };
        for arrival in arrivals {
            self.builder.switch_to_block(arrival.block);
            (self.homes, self.context, self.heap) = (arrival.homes, None, arrival.heap);
            self.jump_to_join(&join, &arrival.args, &spilled);
        }
        (self.homes, self.context, self.heap) = (homes, None, top.map(Heap::at));
        self.start_block(target, false);
        is_loop.then_some(join)
    }
}
