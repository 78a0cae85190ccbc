//! `apply` and `call-with-values`, as plain calls for the counts of arguments that they have seen.
//!
//! Invariant: any other count, and anything that is no list, still goes to the runtime.

use kont_abi::bytecode::Slot;
use kont_abi::object::Kind;
use kont_abi::profile::seen;
use kont_abi::word;

use super::emit::MISS_SHARE;
use super::{Builder, Outcome, Path, plan};
use crate::ir::{Field, Op, Shape, Test, Type, Value};
use crate::{Pass, Request};

/// Paths on which the last operand stands for these values.
type Spread = (Vec<Path>, Vec<Value>);

/// About what one more call adds, in instructions of bytecode.
const CALL_SIZE: usize = 8;
/// The most direct calls that one request may become.
const MAX_CALLS: usize = 12;

impl Builder<'_, '_> {
    /// Builds the ways in which a request is a plain call. The current path is left
    /// with the others.
    pub(super) fn spread(&mut self, slot: &Slot, request: Request, args: &[Value]) -> Vec<Outcome> {
        let &[callee, ref fixed @ .., last] = args else { return Vec::new() };
        let place = self.place();
        let mut counts: Vec<usize> = slot.profile.spreads().collect();
        if !self.is_on(Pass::Spread) || !self.has_budget(counts.len() * CALL_SIZE) {
            counts.clear();
        }
        let spreads = match request {
            Request::Apply => self.spread_list(last, &counts),
            Request::ApplyValues => self.spread_values(last, &counts),
            Request::Other => return Vec::new(),
        };
        let (others, mut outcomes) = (self.path, Vec::new());
        // Each count has its own tests for the targets.
        let may_dispatch =
            spreads.len() * plan::likely_targets(self.world, place).len() <= MAX_CALLS;
        for (paths, values) in spreads.into_iter().filter(|(paths, _)| !paths.is_empty()) {
            if others.is_some() {
                self.function.applied.insert(Pass::Spread);
            }
            self.join_paths(paths);
            outcomes.extend(self.call_spread(
                slot,
                callee,
                &[fixed, &values].concat(),
                may_dispatch,
            ));
        }
        self.path = others;
        outcomes
    }

    /// `counts` rise.
    fn spread_list(&mut self, list: Value, counts: &[usize]) -> Vec<Spread> {
        let nil = self.function.immediate(word::NIL);
        let counts = if list == nil { &[0] } else { counts };
        let (mut rest, mut values) = (list, Vec::new());
        let (mut spreads, mut others) = (Vec::new(), Vec::new());
        for (at, &count) in counts.iter().enumerate() {
            while values.len() < count {
                others.extend(self.fork(Test::Is(Type::PAIR), &[rest], false, MISS_SHARE));
                values.push(self.emit(Op::Load(Field::Pair(0)), &[rest], Type::ANY));
                rest = self.emit(Op::Load(Field::Pair(1)), &[rest], Type::ANY);
            }
            let ended = self.fork(Test::Same, &[rest, nil], true, share(counts.len() - at));
            spreads.push((Vec::from_iter(ended), values.clone()));
        }
        others.extend(self.path);
        self.join_paths(others);
        spreads
    }

    fn spread_values(&mut self, result: Value, counts: &[usize]) -> Vec<Spread> {
        let (inst, many) = (&self.function[result], Type::of_kind(Kind::Values));
        let known = match inst.op {
            Op::Allocate(Shape::Object(Kind::Values)) => Some(inst.args.to_vec()),
            _ => (!inst.ty.may_be(many)).then(|| vec![result]),
        };
        if let Some(values) = known {
            return vec![(Vec::from_iter(self.path.take()), values)];
        }
        if counts.is_empty() {
            return Vec::new();
        }
        let has_one = counts.contains(&1);
        let one_share = if has_one { share(counts.len()) } else { MISS_SHARE };
        let mut single =
            Vec::from_iter(self.fork(Test::Is(Type::OBJECT), &[result], false, one_share));
        let mut spreads = Vec::new();
        for (at, &count) in counts.iter().enumerate().filter(|&(_, &count)| count != 1) {
            let header = self.function.integer(Kind::Values.header(count) as i64);
            let fits = self.fork(Test::Header, &[result, header], true, share(counts.len() - at));
            let others = std::mem::replace(&mut self.path, fits);
            let values = self.fields_of_values(result, count);
            spreads.push((Vec::from_iter(std::mem::replace(&mut self.path, others)), values));
        }
        if has_one {
            single.extend(self.fork(Test::Is(many), &[result], false, 0.5));
            spreads.push((single, vec![result]));
        } else {
            single.extend(self.path);
            self.join_paths(single);
        }
        spreads
    }

    /// Misses where `result` stands for several values, or none. Where the profile has seen only
    /// fixnums, the test is the one that the next instruction would make anyway.
    pub(super) fn single_value(&mut self, result: Value, sort: u8) -> Value {
        let many = Type::of_kind(Kind::Values);
        if !self.function[result].ty.may_be(many) {
            return result;
        }
        match sort {
            seen::FIXNUM => self.require_type(result, Type::FIXNUM),
            _ if sort & !(seen::FIXNUM | seen::FLONUM | seen::OTHER) == 0 => {
                self.require(Test::Is(Type::OBJECT), &[result], false);
            }
            _ => {
                let mut single =
                    Vec::from_iter(self.fork(Test::Is(Type::OBJECT), &[result], false, 0.5));
                self.expect_misses();
                self.require(Test::Is(many), &[result], false);
                single.extend(self.path);
                self.join_paths(single);
            }
        }
        result
    }

    /// `result` is known to stand for so many values, which is not one.
    pub(super) fn fields_of_values(&mut self, result: Value, count: usize) -> Vec<Value> {
        (0..count as u16)
            .map(|at| self.emit(Op::Load(Field::Object(Kind::Values, at)), &[result], Type::ANY))
            .collect()
    }
}

/// The share of the first of so many ways, which the profile does not rank.
fn share(ways: usize) -> f32 {
    (1.0 - MISS_SHARE) / ways as f32
}
