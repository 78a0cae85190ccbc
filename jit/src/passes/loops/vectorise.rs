//! The copy of a loop that runs two turns in each instruction, in the lanes of a 128-bit register.
//!
//! A round takes four turns. It loads and computes for all of them, tests them all at once, and only
//! then stores. If that test fails, nothing has happened, and the original takes over.
//!
//! Invariant: each lane computes just what its turn would. Only sums of integers and their like are
//! regrouped, and only where no order of adding could overflow.

use kont_abi::object::{Kind, WORD_BYTES};
use kont_abi::word::TAG_MASK;
use rustc_hash::FxHashMap;

use super::analysis::{Check, Counted, Role};
use super::cursor::UNLIKELY;
use super::strip::{MAX_TURNS, Stream, Strip};
use crate::Obstacle;
use crate::ir::{BlockId, Function, Inst, IntOp, Memory, Op, Test, Type, Value, element_layout};

const LANES: usize = 2;
pub const TURNS: usize = 2 * LANES;
const ELEMENT: i64 = WORD_BYTES as i64;
/// The most instructions that a turn may have.
const MAX_SIZE: usize = 80;
/// If a sum starts below this in magnitude, and a strip adds less than this, it fits a word.
const MAX_SUM: i64 = 1 << 61;
const MAX_TERM: i64 = MAX_SUM / MAX_TURNS;

pub struct Plan {
    /// What each turn adds to the address of each element, which is one element up or down.
    stride: i64,
    /// Each parameter that is not linear, with the instruction that folds a turn's term into it.
    reductions: FxHashMap<Value, Value>,
}

/// Whether it loads an element that is the same in each turn, unless the loop stores there.
fn is_fixed_load(counted: &Counted, inst: &Inst) -> bool {
    let loads = match inst.op {
        Op::LoadElement(kind) => element_layout(kind).0 == ELEMENT.ilog2(),
        op => matches!(op, Op::LoadFlonum { .. }),
    };
    loads && inst.args.iter().all(|&arg| counted.role(arg) == Role::Invariant)
}

fn compares(test: Test) -> bool {
    use Test::{Below, FloatAtMost, FloatEqual, FloatLess, Less, Same};
    matches!(test, Same | Less | Below | FloatLess | FloatAtMost | FloatEqual)
}

impl Plan {
    pub fn of(function: &Function, counted: &Counted) -> Result<Plan, Obstacle> {
        if !counted.is_straight(function) {
            return Err(Obstacle::Branch);
        }
        let mut stride = None;
        for &(value, check) in &counted.rest {
            let inst = &function[value];
            if let Some(kind) = counted.stream_kind(inst) {
                let slope = counted
                    .slope(inst.args[1])
                    .filter(|slope| slope.unsigned_abs() == ELEMENT as u64);
                if element_layout(kind).0 != ELEMENT.ilog2() {
                    return Err(Obstacle::NarrowElements);
                } else if slope.is_none() || *stride.get_or_insert(slope) != slope {
                    return Err(Obstacle::Stride);
                }
                continue;
            }
            match (check.map(|check| check.test), inst.op) {
                (Some(Test::Is(Type::FIXNUM)), _) if check.is_some_and(|check| check.wanted) => {}
                (Some(test), _) if compares(test) => {}
                (_, Op::Select(test)) if compares(test) => {}
                (_, Op::Float(_) | Op::Checked(IntOp::Add | IntOp::Subtract)) => {}
                (
                    _,
                    Op::Int(IntOp::Add | IntOp::Subtract | IntOp::And | IntOp::Or | IntOp::Xor),
                ) => {}
                (_, Op::Int(op))
                    if op.shifts() && counted.role(inst.args[1]) == Role::Invariant => {}
                _ if is_fixed_load(counted, inst) => {}
                (_, Op::StoreElement { barrier: true, .. }) => return Err(Obstacle::Objects),
                (_, Op::LoadElement(_) | Op::StoreElement { .. } | Op::Length(_))
                | (_, Op::LoadFlonum { .. } | Op::StoreFlonum { .. })
                | (Some(Test::Is(Type::VECTOR)), _) => return Err(Obstacle::Stride),
                _ => return Err(Obstacle::Operation),
            }
        }
        let reductions = find_reductions(function, counted)?;
        match stride.flatten() {
            _ if counted.is_entangled => Err(Obstacle::Branch),
            _ if counted.rest.len() > MAX_SIZE => Err(Obstacle::Size),
            Some(stride) => Ok(Plan { stride, reductions }),
            None => Err(Obstacle::Stride),
        }
    }
}

fn find_reductions(
    function: &Function,
    counted: &Counted,
) -> Result<FxHashMap<Value, Value>, Obstacle> {
    let jump = &function[function.end(*counted.blocks.last().expect("it has a head"))];
    let users = |used: Value| {
        let rest = counted.rest.iter().filter(|it| function[it.0].args.contains(&used));
        rest.count() + jump.args.iter().filter(|&&arg| arg == used).count()
    };
    let mut reductions = FxHashMap::default();
    for (&parameter, &next) in function[counted.head].parameters.iter().zip(&jump.args) {
        if counted.steps.contains_key(&parameter) {
            continue;
        }
        let is_fold = match (function[next].op, &function[next].args[..]) {
            (Op::Float(_), _) => return Err(Obstacle::FloatSum),
            (Op::Checked(IntOp::Add) | Op::Int(IntOp::And | IntOp::Or | IntOp::Xor), &[a, b]) => {
                a != b
            }
            // The lesser of two, or the greater.
            (Op::Select(Test::Less), &[a, b, yes, no]) => {
                a != b && ([a, b] == [yes, no] || [b, a] == [yes, no])
            }
            _ => false,
        };
        let is_alone =
            function[next].args.contains(&parameter) && users(parameter) == 1 && users(next) == 1;
        if !(is_fold && is_alone && function[parameter].ty == Type::FIXNUM) {
            return Err(Obstacle::Recurrence);
        }
        reductions.insert(parameter, next);
    }
    let has_joins = counted.blocks[1..].iter().any(|&block| !function[block].parameters.is_empty());
    if has_joins { Err(Obstacle::Branch) } else { Ok(reductions) }
}

/// Says whether the copy may decline a strip. If so, the cursor is left where it does.
pub fn emit(strip: &mut Strip, plan: &Plan) -> Result<bool, Obstacle> {
    let mut streams = Vec::new();
    for &(value, _) in &strip.counted.rest {
        let inst = strip.cursor.function[value].clone();
        streams.extend(strip.stream(&inst).map(|stream| (value, stream)));
    }
    let overlaps = overlaps(strip, plan, &streams)?;
    let frequency = strip.cursor.function[strip.cursor.block].frequency;
    let (declined, computed) =
        (strip.cursor.function.add_block(UNLIKELY * frequency), strip.cursor.computed.clone());
    let blocks_before = strip.cursor.function.blocks.len();
    overlaps.iter().for_each(|args| strip.cursor.require(Test::Below, args, false, declined));
    let mut packer =
        Packer { strip, plan, streams, declined, steady: Default::default(), slopes: Vec::new() };
    packer.prepare();
    let may_decline = packer.strip.cursor.function.blocks.len() > blocks_before;
    packer.emit_loop();
    (strip.cursor.block, strip.cursor.computed) = (declined, computed);
    Ok(may_decline)
}

/// For each store and each other access: a word, and a bound that it is below just if a round would
/// run the two in the wrong order on one element.
fn overlaps(
    strip: &mut Strip,
    plan: &Plan,
    streams: &[(Value, Stream)],
) -> Result<Vec<[Value; 2]>, Obstacle> {
    let (mut tests, reach) = (Vec::new(), TURNS as i64 - 1);
    for (position, &(value, store)) in streams.iter().enumerate() {
        if !is_store(strip, value) {
            continue;
        }
        for (at, &(value, other)) in streams.iter().enumerate() {
            // In elements, by which the other must not be ahead of the store.
            let most = match is_store(strip, value) {
                _ if other.kind != store.kind => continue,
                true if at >= position => continue,
                true if (other.base, other.displacement) == (store.base, store.displacement) => {
                    continue;
                }
                true => reach,
                false => -i64::from(at < position),
            };
            let [from, to] = if plan.stride > 0 { [store, other] } else { [other, store] };
            let bases = strip.cursor.int(IntOp::Subtract, to.base, from.base);
            let beyond_least = to.displacement - from.displacement + reach * ELEMENT;
            let word = strip.cursor.int_by(IntOp::Add, bases, beyond_least);
            let args = [word, strip.cursor.function.integer((reach + most + 1) * ELEMENT)];
            if strip.cursor.function.decide(Test::Below, &args) == Some(true) {
                return Err(Obstacle::Recurrence);
            }
            tests.push(args);
        }
    }
    Ok(tests)
}

fn is_store(strip: &Strip, value: Value) -> bool {
    strip.cursor.function[value].op.row().writes != Memory::Nothing
}

struct Packer<'a, 'f> {
    strip: &'a mut Strip<'f>,
    plan: &'a Plan,
    streams: Vec<(Value, Stream)>,
    declined: BlockId,
    /// The lanes of each invariant value, and those of each linear one in the first two turns.
    steady: FxHashMap<Value, Value>,
    /// The slopes of the linear ones, and the stride. The loop carries a multiple of each.
    slopes: Vec<Value>,
}

/// What a round has found wrong: in each lane, these bits of each word must be clear.
type Faults = Vec<(i64, Value)>;

impl Packer<'_, '_> {
    fn function(&mut self) -> &mut Function {
        self.strip.cursor.function
    }

    fn pack(&mut self, lanes: [Value; LANES]) -> Value {
        let ty = self.function()[lanes[0]].ty.packed();
        self.strip.cursor.emit(Op::Pack, &lanes, ty)
    }

    fn int(&mut self, op: IntOp, a: Value, b: Value) -> Value {
        self.strip.cursor.emit(Op::Int(op), &[a, b], Type::WORDS)
    }

    /// Emitted once before the loop, so later calls only find it.
    fn constant(&mut self, bits: i64) -> Value {
        let word = self.function().integer(bits);
        self.pack([word; LANES])
    }

    fn is_sum(&self, value: Value) -> bool {
        self.plan.reductions.values().any(|&fold| fold == value)
            && self.strip.cursor.function[value].op == Op::Checked(IntOp::Add)
    }

    /// Makes all that the loop needs and does not change.
    fn prepare(&mut self) {
        let (counted, stride) = (self.strip.counted, self.plan.stride);
        self.slopes.push(self.strip.cursor.function.integer(stride));
        for &(value, check) in &counted.rest {
            let inst = self.function()[value].clone();
            self.strip.cursor.origin = value;
            let masks: &[i64] = match (check, inst.op) {
                (Some(Check { test: Test::Is(_), .. }), _) => &[TAG_MASK as i64],
                (Some(_), _) => &[0, -1],
                _ if self.is_sum(value) => &[MAX_TERM, -2 * MAX_TERM],
                (_, Op::Checked(_)) => &[i64::MIN],
                _ => &[],
            };
            masks.iter().for_each(|&mask| _ = self.constant(mask));
            let in_lanes = match inst.op {
                _ if is_fixed_load(counted, &inst) => {
                    let element = self.fixed_load(&inst);
                    let lanes = self.pack([element; LANES]);
                    self.steady.insert(value, lanes);
                    &[]
                }
                _ if counted.stream_kind(&inst).is_some() => &inst.args[2..],
                Op::Int(op) if op.shifts() => &inst.args[..1],
                _ => &inst.args[..],
            };
            for &arg in in_lanes.iter().filter(|&&arg| counted.role(arg) != Role::Varying) {
                let (first, slope) = (self.strip.first(arg), self.strip.slope(arg));
                let mut lanes = [first; LANES];
                if counted.role(arg) != Role::Invariant {
                    lanes[usize::from(stride > 0)] =
                        self.strip.cursor.int(IntOp::Add, first, slope);
                    self.slopes.extend((!self.slopes.contains(&slope)).then_some(slope));
                }
                let lanes = self.pack(lanes);
                self.steady.insert(arg, lanes);
            }
        }
        for parameter in self.function()[counted.head].parameters.clone() {
            if self.plan.reductions.get(&parameter).is_some_and(|&fold| self.is_sum(fold)) {
                let first = self.strip.first(parameter);
                let args = [
                    self.strip.cursor.int_by(IntOp::Add, first, MAX_SUM),
                    self.function().integer(2 * MAX_SUM),
                ];
                self.strip.cursor.require(Test::Below, &args, true, self.declined);
            }
        }
    }

    /// Loads an element before the strip, and declines if the strip may store there.
    fn fixed_load(&mut self, inst: &Inst) -> Value {
        let args = [0, 1].map(|at| self.strip.first(inst.args[at]));
        let kind = if let Op::LoadElement(kind) = inst.op { kind } else { Kind::Vector };
        let stores =
            self.streams.iter().filter(|it| it.1.kind == kind && is_store(self.strip, it.0));
        for (_, store) in stores.copied().collect::<Vec<_>>() {
            let (turns, cursor) = (self.strip.turns, &mut self.strip.cursor);
            let address = cursor.emit(Op::Int(IntOp::Add), &args, Type::ADDRESS);
            let bases = cursor.int(IntOp::Subtract, address, store.base);
            let distance =
                cursor.int_by(IntOp::Add, bases, ELEMENT - kind.tag() as i64 - store.displacement);
            let ahead = cursor.int_by(IntOp::Multiply, distance, self.plan.stride.signum());
            let span = cursor.int_by(IntOp::Multiply, turns, ELEMENT);
            cursor.require(Test::Below, &[ahead, span], false, self.declined);
        }
        let (cursor, load) = (&mut self.strip.cursor, Op::LoadElement(kind));
        if inst.op == load {
            return cursor.emit(load, &args, inst.ty);
        }
        let (join, double) =
            cursor.new_block(cursor.function[cursor.block].frequency, &[Type::DOUBLE]);
        let plain = cursor.fork(Test::Flat, &args[..1], true, 0.5);
        cursor.aside(plain, |this| {
            let word = this.emit(load, &args, Type::ANY);
            this.require(Test::Is(Type::TAGGED_FLONUM), &[word], true, self.declined);
            let double = this.emit(Op::Unbox { boxed: false }, &[word], Type::DOUBLE);
            this.jump(join, &[double]);
        });
        let bare = cursor.append(Inst::new(load, &args, Type::DOUBLE));
        cursor.jump(join, &[bare]);
        cursor.block = join;
        double[0]
    }

    fn emit_loop(&mut self) {
        let counted = self.strip.counted;
        let (parameters, zero) =
            (self.function()[counted.head].parameters.clone(), self.function().integer(0));
        let (mut initial, mut steps) = (self.strip.initial(), FxHashMap::default());
        for (parameter, first) in parameters.iter().zip(&mut initial) {
            match self
                .plan
                .reductions
                .get(parameter)
                .map(|&fold| self.strip.cursor.function[fold].op)
            {
                Some(Op::Checked(_) | Op::Int(IntOp::Xor)) => *first = self.pack([*first, zero]),
                Some(_) => *first = self.pack([*first; LANES]),
                None => {
                    let slope = self.strip.slope(*parameter);
                    steps.insert(
                        *parameter,
                        self.strip.cursor.int_by(IntOp::Multiply, slope, TURNS as i64),
                    );
                }
            }
        }
        let per_pair =
            |&slope: &Value| self.strip.cursor.int_by(IntOp::Multiply, slope, LANES as i64);
        let per_pair: Vec<Value> = self.slopes.iter().map(per_pair).collect();
        initial.extend(per_pair.iter().map(|_| zero));
        let end = self.strip.cursor.int(IntOp::Multiply, self.strip.turns, self.slopes[0]);
        let cursor = &mut self.strip.cursor;
        let (head, mut start) =
            cursor.new_block(cursor.function[counted.head].frequency, &cursor.types_of(&initial));
        cursor.jump(head, &initial);
        cursor.block = head;

        let mut offsets = start.split_off(parameters.len());
        let (mut carried, mut faults, mut stores) = (start.clone(), Faults::new(), Vec::new());
        let advance = |this: &mut Self, offsets: &mut [Value]| {
            for (offset, &more) in offsets.iter_mut().zip(&per_pair) {
                *offset = this.strip.cursor.add(*offset, more, Type::INTEGER);
            }
        };
        for pair in 0..TURNS / LANES {
            if pair > 0 {
                advance(self, &mut offsets);
            }
            let mut lanes = parameters.iter().copied().zip(carried.iter().copied()).collect();
            self.pair_of_turns(&mut lanes, &offsets, &mut faults, &mut stores);
            for (parameter, value) in parameters.iter().zip(&mut carried) {
                *value = self.plan.reductions.get(parameter).map_or(*value, |fold| lanes[fold]);
            }
        }
        if let Some(failed) = self.test(faults) {
            let (onward, computed) = (self.strip.cursor.block, self.strip.cursor.computed.clone());
            self.strip.cursor.block = failed;
            let (args, original) = (self.unpack(&parameters, &start), self.strip.original);
            self.strip.cursor.jump(original, &args);
            (self.strip.cursor.block, self.strip.cursor.computed) = (onward, computed);
        }
        for (origin, store) in stores {
            self.strip.cursor.origin = origin;
            self.strip.cursor.append(store);
        }
        for (parameter, value) in parameters.iter().zip(&mut carried) {
            if let Some(&step) = steps.get(parameter) {
                *value = self.strip.cursor.add(*value, step, Type::FIXNUM);
            }
        }
        advance(self, &mut offsets);
        self.strip.repeat(head, &[&carried[..], &offsets].concat(), [offsets[0], end]);
        let args = self.unpack(&parameters, &carried);
        self.strip.finish(&args);
    }

    /// The loop's own parameters, with the lanes of each reduction folded into one.
    fn unpack(&mut self, parameters: &[Value], carried: &[Value]) -> Vec<Value> {
        let cursor = &mut self.strip.cursor;
        let unpack = |(parameter, &value): (&Value, &Value)| {
            let Some(&fold) = self.plan.reductions.get(parameter) else { return value };
            let [own, term] =
                [0, 1].map(|lane| cursor.emit(Op::Lane(lane), &[value], Type::FIXNUM));
            let Inst { op, args, .. } = cursor.function[fold].clone();
            let args: Vec<Value> =
                args.iter().map(|arg| if arg == parameter { own } else { term }).collect();
            cursor.emit(
                if let Op::Checked(op) = op { Op::Int(op) } else { op },
                &args,
                Type::FIXNUM,
            )
        };
        parameters.iter().zip(carried).map(unpack).collect()
    }

    /// Gives the block in which some lane has a fault, and goes on where none has.
    fn test(&mut self, faults: Faults) -> Option<BlockId> {
        let mut by_mask: Faults = Vec::new();
        for (mask, word) in faults {
            match by_mask.iter().position(|it| it.0 == mask) {
                Some(at) => by_mask[at].1 = self.int(IntOp::Or, by_mask[at].1, word),
                None => by_mask.push((mask, word)),
            }
        }
        let mut all = None;
        for (mask, word) in by_mask {
            let mask = self.constant(mask);
            let bits = self.int(IntOp::And, word, mask);
            all = Some(all.map_or(bits, |all| self.int(IntOp::Or, all, bits)));
        }
        Some(self.strip.cursor.fork(Test::Disjoint, &[all?; 2], true, UNLIKELY))
    }

    fn lanes_of(
        &mut self,
        value: Value,
        lanes: &FxHashMap<Value, Value>,
        offsets: &[Value],
    ) -> Value {
        let Role::Linear(_) = self.strip.counted.role(value) else {
            return *self.steady.get(&value).unwrap_or_else(|| &lanes[&value]);
        };
        let slope = self.strip.slope(value);
        let at = self.slopes.iter().position(|&it| it == slope).expect("it has been prepared");
        let moved = self.pack([offsets[at]; LANES]);
        self.int(IntOp::Add, self.steady[&value], moved)
    }

    fn pair_of_turns(
        &mut self,
        lanes: &mut FxHashMap<Value, Value>,
        offsets: &[Value],
        faults: &mut Faults,
        stores: &mut Vec<(Value, Inst)>,
    ) {
        for &(value, check) in &self.strip.counted.rest {
            let inst = self.function()[value].clone();
            self.strip.cursor.origin = value;
            if self.steady.contains_key(&value) {
                continue;
            }
            if let Some(&(_, stream)) = self.streams.iter().find(|it| it.0 == value) {
                let contents = inst.args.get(2).map(|&arg| self.lanes_of(arg, lanes, offsets));
                // The lanes are in the order of their addresses.
                let (offset, more) = self.strip.cursor.split(offsets[0]);
                let access = stream.access(
                    (offset, more + self.plan.stride.min(0)),
                    contents,
                    inst.ty.packed(),
                );
                match (access.expect("a round is short"), contents) {
                    (store, Some(_)) => stores.push((value, store)),
                    (load, None) => _ = lanes.insert(value, self.strip.cursor.append(load)),
                }
                continue;
            }
            let is_count = |at: usize| at == 1 && matches!(inst.op, Op::Int(op) if op.shifts());
            let operand = |(at, &arg): (usize, &Value)| match is_count(at) {
                true => self.strip.first(arg),
                false => self.lanes_of(arg, lanes, offsets),
            };
            let args: Vec<Value> = inst.args.iter().enumerate().map(operand).collect();
            match (check, inst.op) {
                (Some(check), _) => faults.push(self.fault(check, &args)),
                (_, Op::Checked(op)) => {
                    let result = self.int(op, args[0], args[1]);
                    let term =
                        args[usize::from(self.plan.reductions.get(&inst.args[0]) == Some(&value))];
                    faults.push(match self.is_sum(value) {
                        true => self.excess(term),
                        false => self.overflow(op, [args[0], args[1]], result),
                    });
                    lanes.insert(value, result);
                }
                (_, op) => {
                    _ = lanes.insert(value, self.strip.cursor.emit(op, &args, inst.ty.packed()))
                }
            }
        }
    }

    fn fault(&mut self, Check { test, wanted }: Check, args: &[Value]) -> (i64, Value) {
        if test == Test::Is(Type::FIXNUM) {
            return (TAG_MASK as i64, args[0]);
        }
        let arms = if wanted { [0, -1] } else { [-1, 0] }.map(|bits| self.constant(bits));
        (-1, self.strip.cursor.emit(Op::Select(test), &[args, &arms].concat(), Type::WORDS))
    }

    fn excess(&mut self, term: Value) -> (i64, Value) {
        let bias = self.constant(MAX_TERM);
        (-2 * MAX_TERM, self.int(IntOp::Add, term, bias))
    }

    /// A sum has overflowed if its sign differs from that of both its terms.
    fn overflow(&mut self, op: IntOp, [a, b]: [Value; 2], result: Value) -> (i64, Value) {
        let (sum, terms) = if op == IntOp::Add { (result, [a, b]) } else { (a, [result, b]) };
        let [first, second] = terms.map(|term| self.int(IntOp::Xor, sum, term));
        (i64::MIN, self.int(IntOp::And, first, second))
    }
}
