//! Ranges: the least and the greatest that each word may be, as a signed number.
//!
//! They come from constants, lengths, masks and the comparisons that have been passed. The
//! parameter of a loop that only ever counts one way keeps the bound that it started with. With
//! them go overflow checks, bounds checks, and the corrections for a negative dividend.

use kont_abi::object::{Kind, LENGTH_SHIFT};
use kont_abi::word::{self, TAG_MASK};
use rustc_hash::FxHashMap;

use super::flow::{self, Facts, Flow};
use crate::ir::{BlockId, Function, IntOp, Op, Test, Type, Value, element_layout};

/// Wide enough for the exact result of any operation on words.
#[derive(Clone, Copy, PartialEq)]
struct Range {
    least: i128,
    most: i128,
}

impl Range {
    const WORD: Range = Range { least: i64::MIN as i128, most: i64::MAX as i128 };

    fn new(least: impl Into<i128>, most: impl Into<i128>) -> Range {
        Range { least: least.into(), most: most.into() }
    }

    fn hull(self, other: Range) -> Range {
        Range::new(self.least.min(other.least), self.most.max(other.most))
    }

    fn within(self, other: Range) -> Range {
        Range::new(self.least.max(other.least), self.most.min(other.most))
    }

    fn fits(self) -> bool {
        self.within(Range::WORD) == self
    }

    /// The range of the exact result, which need not fit a word.
    fn of(op: IntOp, a: Range, b: Range) -> Range {
        let corners = |f: fn(i128, i128) -> i128| {
            let all =
                [a.least, a.most].map(|x| [b.least, b.most].map(|y| Range::new(f(x, y), f(x, y))));
            all.into_iter().flatten().reduce(Range::hull).expect("four corners")
        };
        let is_count = b.within(Range::new(0, 63)) == b;
        match op {
            IntOp::Add => corners(|x, y| x + y),
            IntOp::Subtract => corners(|x, y| x - y),
            IntOp::Multiply => corners(|x, y| x * y),
            IntOp::MultiplyHigh => corners(|x, y| (x * y) >> 64),
            IntOp::ShiftLeft if is_count => corners(|x, y| x << y),
            IntOp::ShiftRight if is_count => corners(|x, y| x >> y),
            IntOp::Divide if b.least > 0 => corners(|x, y| x / y),
            // The ir divides only tagged words.
            IntOp::Divide if a.least > Range::WORD.least => {
                let most = a.least.abs().max(a.most.abs()) >> word::TAG_BITS;
                Range::new(-most, most)
            }
            IntOp::Remainder => {
                let below = b.least.abs().max(b.most.abs()) - 1;
                Range::new(a.least.clamp(-below.max(0), 0), a.most.clamp(0, below.max(0)))
            }
            IntOp::And if a.least >= 0 && b.least >= 0 => Range::new(0, a.most.min(b.most)),
            IntOp::And if a.least >= 0 => Range::new(0, a.most),
            IntOp::And if b.least >= 0 => Range::new(0, b.most),
            IntOp::Or | IntOp::Xor if a.least >= 0 && b.least >= 0 => {
                Range::new(0, (a.most.max(b.most) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            _ => Range::WORD,
        }
    }
}

#[derive(Clone, Default)]
struct Known {
    /// Where it is narrower than at the definition.
    ranges: FxHashMap<Value, Range>,
    /// The pairs of which the first is less than the second.
    less: FxHashMap<(Value, Value), ()>,
}

impl Facts for Known {
    fn meet(&mut self, other: &Known) {
        self.ranges.retain(|value, range| {
            other.ranges.get(value).inspect(|&&theirs| *range = range.hull(theirs)).is_some()
        });
        self.less.meet(&other.less);
    }
}

struct Analysis {
    /// By value, as far as its definition has been seen.
    defined: Vec<Option<Range>>,
    known: Known,
}

impl Analysis {
    fn range(&self, function: &Function, value: Value) -> Range {
        let at_definition = || self.defined.get(value.0 as usize).copied().flatten();
        let exactly = function.bits(value).map(|bits| Range::new(bits, bits));
        exactly
            .or_else(|| self.known.ranges.get(&value).copied())
            .or_else(at_definition)
            .unwrap_or(Range::WORD)
    }

    fn narrow(&mut self, function: &Function, value: Value, to: Range) {
        let narrowed = self.range(function, value).within(to);
        // An empty range means that this code never runs, which a later test may find or not.
        if narrowed.least <= narrowed.most && !function[value].op.floats() {
            self.known.ranges.insert(value, narrowed);
        }
    }

    /// The word of a pointer changes when its object moves, so only `Less` and `Below` teach
    /// anything: the builder asks them only of fixnums, characters and bare integers.
    fn assume(&mut self, function: &Function, test: Test, args: &[Value], truth: bool) {
        let (Test::Less | Test::Below, &[a, b, ..]) = (test, args) else { return };
        let (left, right) = (self.range(function, a), self.range(function, b));
        // Two different fixnums or characters are at least a tag apart.
        let step = if [a, b].iter().all(|&arg| function[arg].ty != Type::INTEGER) {
            TAG_MASK as i128 + 1
        } else {
            1
        };
        match (test, truth) {
            (Test::Below, true) if right.least >= 0 => {
                self.narrow(function, a, Range::new(0, right.most - step))
            }
            (Test::Below, _) => return,
            (_, true) => {
                self.narrow(function, a, Range::new(i64::MIN, right.most - step));
                self.narrow(function, b, Range::new(left.least + step, i64::MAX));
            }
            (_, false) => {
                self.narrow(function, a, Range::new(right.least, i64::MAX));
                return self.narrow(function, b, Range::new(i64::MIN, left.most));
            }
        }
        self.known.less.insert((a, b), ());
    }

    fn decide(&self, function: &Function, test: Test, args: &[Value]) -> Option<bool> {
        let (Test::Less | Test::Below | Test::Same | Test::Overflows(_), &[a, b, ..]) =
            (test, args)
        else {
            return None;
        };
        let (left, right) = (self.range(function, a), self.range(function, b));
        let is_less = left.most < right.least || self.known.less.contains_key(&(a, b));
        match test {
            Test::Less if is_less => Some(true),
            Test::Less => (left.least >= right.most).then_some(false),
            Test::Below => (is_less && left.least >= 0).then_some(true),
            Test::Overflows(op) => Range::of(op, left, right).fits().then_some(false),
            _ => (is_less || right.most < left.least).then_some(false),
        }
    }

    /// The range of an instruction's result, and whether that is sure not to have overflowed.
    fn result(&self, function: &Function, value: Value) -> (Range, bool) {
        let (inst, range) =
            (&function[value], |at: usize| self.range(function, function[value].args[at]));
        match inst.op {
            Op::Int(op) | Op::Checked(op) => match Range::of(op, range(0), range(1)) {
                exact if exact.fits() => (exact, true),
                exact
                    if inst.op == Op::Checked(op)
                        && exact.least <= Range::WORD.most
                        && exact.most >= Range::WORD.least =>
                {
                    (exact.within(Range::WORD), false)
                }
                _ => (Range::WORD, false),
            },
            Op::Length(_) => (Range::new(0, word::fixnum(1 << (64 - LENGTH_SHIFT))), false),
            Op::LoadElement(kind)
                if inst.ty == Type::INTEGER
                    && !matches!(kind, Kind::U64Vector | Kind::S64Vector) =>
            {
                let (log_bytes, is_signed) = element_layout(kind);
                let count = 1_i64 << (8 << log_bytes);
                (
                    if is_signed {
                        Range::new(-count / 2, count / 2 - 1)
                    } else {
                        Range::new(0, count - 1)
                    },
                    false,
                )
            }
            Op::Select(test) if inst.ty == Type::FIXNUM => {
                (range(test.operands()).hull(range(test.operands() + 1)), false)
            }
            _ => (Range::WORD, false),
        }
    }
}

/// Which ways a loop's parameter may move from turn to turn: down, and up.
fn directions(
    function: &Function,
    parameter: Value,
    next: Value,
    inputs: &FxHashMap<Value, Vec<Value>>,
    depth: usize,
) -> [bool; 2] {
    let inst = &function[next];
    let or = |a: [bool; 2], b: [bool; 2]| [a[0] || b[0], a[1] || b[1]];
    let from = |value: Value| directions(function, parameter, value, inputs, depth + 1);
    match (inst.op, inst.args.get(1).and_then(|&step| function.bits(step))) {
        _ if next == parameter => [false; 2],
        _ if depth > 4 => [true; 2],
        (Op::Checked(IntOp::Add), Some(step)) => or(from(inst.args[0]), [step < 0, step > 0]),
        (Op::Checked(IntOp::Subtract), Some(step)) => or(from(inst.args[0]), [step > 0, step < 0]),
        _ => inputs
            .get(&next)
            .and_then(|all| all.iter().map(|&input| from(input)).reduce(or))
            .unwrap_or([true; 2]),
    }
}

pub fn run(function: &mut Function) -> bool {
    let moves = find_directions(function);
    let mut analysis =
        Analysis { defined: vec![None; function.insts.len()], known: Known::default() };
    let (mut flow, mut changed, ranks) =
        (Flow::new(function, Known::default()), false, function.ranks());
    for block in function.order.clone() {
        let Some(known) = flow.take(block) else { continue };
        analysis.known = known;
        for parameter in &function[block].parameters {
            if let (Some(range), Some(&[down, up])) =
                (&mut analysis.defined[parameter.0 as usize], moves.get(parameter))
            {
                range.least = if down { Range::WORD.least } else { range.least };
                range.most = if up { Range::WORD.most } else { range.most };
            }
        }
        flow::rewrite(function, block, |function, value| {
            let inst = function[value].clone();
            if let Some(truth) =
                flow::test_of(inst.op).and_then(|test| analysis.decide(function, test, &inst.args))
            {
                changed = true;
                return flow::settle_test(function, block, value, truth);
            }
            let (range, is_safe) = analysis.result(function, value);
            analysis.defined[value.0 as usize] = Some(range);
            match inst.op {
                Op::Guard(test, truth) => analysis.assume(function, test, &inst.args, truth),
                Op::Checked(op) if is_safe => {
                    (function[value].op, function[value].state, changed) = (Op::Int(op), None, true)
                }
                _ => {}
            }
            let constant = (is_safe && range.least == range.most)
                .then(|| function.intern(Op::Constant(range.least as u64), inst.ty));
            let same = constant.or_else(|| function.simplify(&inst));
            changed |= same.is_some();
            same.inspect(|&same| function.replace(value, same)).is_none()
        });
        leave(function, block, &mut analysis, &mut flow, &ranks);
    }
    changed
}

/// The directions of the parameters of loops.
fn find_directions(function: &Function) -> FxHashMap<Value, [bool; 2]> {
    let (predecessors, ranks) = (function.predecessors(), function.ranks());
    let (mut inputs, mut turns) = (FxHashMap::default(), Vec::new());
    for &block in &function.order[1..] {
        let from = &predecessors[block.0 as usize];
        let back: Vec<BlockId> =
            from.iter().copied().filter(|from| from.goes_back_to(block, &ranks)).collect();
        for (at, &parameter) in function[block].parameters.iter().enumerate() {
            match back.is_empty() {
                true => _ = inputs.insert(parameter, function.inputs(from, at).collect()),
                false => turns.extend(function.inputs(&back, at).map(|next| (parameter, next))),
            }
        }
    }
    let mut moves: FxHashMap<Value, [bool; 2]> = FxHashMap::default();
    for (parameter, next) in turns {
        let (ways, found) = (
            moves.entry(parameter).or_default(),
            directions(function, parameter, next, &inputs, 0),
        );
        *ways = [ways[0] || found[0], ways[1] || found[1]];
    }
    moves
}

fn leave(
    function: &Function,
    block: BlockId,
    analysis: &mut Analysis,
    flow: &mut Flow<Known>,
    ranks: &[usize],
) {
    let end = &function[function.end(block)];
    match (end.op, &function[block].targets[..]) {
        (Op::Jump, &[target]) if !block.goes_back_to(target, ranks) => {
            for (&parameter, &arg) in function[target].parameters.iter().zip(&end.args) {
                let range = analysis.range(function, arg);
                let so_far = &mut analysis.defined[parameter.0 as usize];
                *so_far = Some(so_far.map_or(range, |so_far| so_far.hull(range)));
            }
            flow.send(target, std::mem::take(&mut analysis.known));
        }
        (Op::Branch(test), &[yes, no]) => {
            if flow::is_huge(function) {
                analysis.known = Known::default();
            }
            let before = analysis.known.clone();
            analysis.assume(function, test, &end.args, true);
            flow.send(yes, std::mem::replace(&mut analysis.known, before));
            analysis.assume(function, test, &end.args, false);
            flow.send(no, std::mem::take(&mut analysis.known));
        }
        _ => {}
    }
}
