//! Ranges: the least and the greatest that each word may be, as a signed number.
//!
//! They come from constants, lengths, masks and the comparisons that have been passed. The
//! parameter of a loop that only ever counts one way keeps the bound that it started with. With
//! them go overflow checks, bounds checks, and the corrections for a negative dividend.

mod directions;
mod range;
#[cfg(test)]
mod tests;

use bumpalo::Bump;
use kont_abi::object::LENGTH_SHIFT;
use kont_abi::word::{self, TAG_MASK};
use rustc_hash::FxHashMap;

use self::directions::find_directions;
use self::range::Range;
use super::facts::Fact;
use super::flow::{self, Facts, Flow};
use crate::ir::{BlockId, Function, Op, Packing, Test, Type, Value, element_layout};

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

struct Analysis<'s> {
    /// By value, as far as its definition has been seen.
    defined: &'s mut [Option<Range>],
    known: Known,
}

impl Analysis<'_> {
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
            Op::Rest(divisor) => (Range::new(0, word::fixnum(divisor - 1)), false),
            Op::Count(_) => (Range::new(0, i64::BITS), false),
            Op::LoadElement(kind) | Op::LoadPacked(Packing { kind, .. })
                if inst.ty == Type::INTEGER && element_layout(kind).0 < 3 =>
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

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let (moves, checks_facts) = (find_directions(function, scratch), function.options.checks_facts);
    let mut analysis = Analysis {
        defined: scratch.alloc_slice_fill_copy(function.insts.len(), None),
        known: Known::default(),
    };
    let (mut flow, mut changed, ranks) =
        (Flow::new(function, scratch, Known::default()), false, function.ranks(scratch));
    for &block in function.snapshot(scratch) {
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
            for &arg in inst.args.iter().filter(|_| checks_facts) {
                let Range { least, most } = analysis.range(function, arg);
                function.assert_range(arg, (least as i64, most as i64));
            }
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
                    function.assert(Fact::NoOverflow, Test::Overflows(op), &inst.args, false);
                    (function[value].op, function[value].state, changed) = (Op::Int(op), None, true)
                }
                _ => {}
            }
            let constant = (is_safe && range.least == range.most)
                .then(|| function.intern(Op::Constant(range.least as u64), inst.ty));
            constant.inspect(|&constant| function.assert_result(&inst, constant));
            let same = constant.or_else(|| function.simplify(&inst));
            changed |= same.is_some();
            same.inspect(|&same| function.replace(value, same)).is_none()
        });
        leave(function, block, &mut analysis, &mut flow, ranks);
    }
    changed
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
