//! Type propagation: what guards and branches have shown, carried to the code behind them.
//!
//! The parameters of blocks start with no type at all, and grow until a walk changes none. Only
//! then is anything rewritten, so a loop is assumed to keep its types until it is shown not to.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::flow::{self, Facts, Flow};
use crate::ir::{BlockId, Function, Op, Test, Type, Value};

#[derive(Clone, Default)]
struct Known {
    /// Where it is narrower than the definition's.
    types: FxHashMap<Value, Type>,
    /// The answers of the tests that are not about a type.
    answers: FxHashMap<(Test, Value, Value), bool>,
}

impl Facts for Known {
    fn meet(&mut self, other: &Known) {
        self.types.retain(|value, ty| {
            other.types.get(value).inspect(|&&theirs| *ty = *ty | theirs).is_some()
        });
        self.answers.meet(&other.answers);
    }
}

fn question(test: Test, args: &[Value]) -> Option<(Test, Value, Value)> {
    test.is_timeless().then(|| (test, args[0], args[test.operands() - 1]))
}

impl Known {
    fn type_of(&self, function: &Function, value: Value) -> Type {
        self.types.get(&value).map_or(function[value].ty, |&ty| ty & function[value].ty)
    }

    fn narrow(&mut self, function: &Function, value: Value, to: Type) {
        let before = self.type_of(function, value);
        if before.is(Type::ANY) && !before.is(to) && !function[value].op.floats() {
            self.types.insert(value, before & to);
        }
    }

    fn decide(&self, function: &Function, test: Test, args: &[Value]) -> Option<bool> {
        let by_type = function.decide_with(test, args, |value| self.type_of(function, value));
        by_type.or_else(|| self.answers.get(&question(test, args)?).copied())
    }

    fn assume(&mut self, function: &Function, test: Test, args: &[Value], truth: bool) {
        match (test, truth) {
            (Test::Is(ty), true) => return self.narrow(function, args[0], ty),
            (Test::Is(ty), false) => return self.narrow(function, args[0], Type::ANY - ty),
            (Test::Narrow, true) => self.narrow(function, args[0], Type::STRING),
            (Test::Same, _) => {
                for (one, other) in [(args[0], args[1]), (args[1], args[0])] {
                    let ty = self.type_of(function, other);
                    if ty.is_singleton() {
                        return self.narrow(function, one, if truth { ty } else { Type::ANY - ty });
                    } else if truth && ty.is(Type::ANY) {
                        self.narrow(function, one, ty);
                    }
                }
            }
            _ => {}
        }
        self.answers.extend(question(test, args).map(|question| (question, truth)));
    }

    /// Learns from an instruction that has run without exiting.
    fn pass(&mut self, function: &Function, value: Value) {
        let inst = &function[value];
        match inst.op {
            Op::Guard(test, truth) => self.assume(function, test, &inst.args, truth),
            Op::Unbox { .. } => self.narrow(function, inst.args[0], Type::FLONUM),
            _ => {}
        }
    }

    /// Sends the facts along the edges that can be taken. Says whether a parameter has grown.
    fn leave(mut self, function: &mut Function, block: BlockId, flow: &mut Flow<Known>) -> bool {
        let (end, targets) =
            (function[function.end(block)].clone(), function[block].targets.clone());
        let mut grown = false;
        match (end.op, &targets[..]) {
            (Op::Jump, &[target]) => {
                for (at, &arg) in end.args.iter().enumerate() {
                    let (parameter, ty) =
                        (function[target].parameters[at], self.type_of(function, arg));
                    grown |= !ty.is(function[parameter].ty);
                    function[parameter].ty = function[parameter].ty | ty;
                }
                flow.send(target, self);
            }
            (Op::Branch(test), &[yes, no]) => {
                let decided = self.decide(function, test, &end.args);
                if flow::is_huge(function) {
                    self.answers.clear();
                    self.types
                        .retain(|value, _| function[Function::ENTRY].parameters.contains(value));
                }
                for (target, truth, mut known) in [(yes, true, self.clone()), (no, false, self)] {
                    if decided != Some(!truth) {
                        known.assume(function, test, &end.args, truth);
                        flow.send(target, known);
                    }
                }
            }
            _ => {}
        }
        grown
    }
}

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    for rank in 1..function.order.len() {
        for parameter in function[function.order[rank]].parameters.clone() {
            if function[parameter].ty.is(Type::ANY) {
                function[parameter].ty = Type::NONE;
            }
        }
    }
    // Without a loop, every jump to a block is seen before the block is.
    let has_loops = !function.loops(scratch).is_empty();
    while has_loops && infer(function, scratch) {}
    rewrite(function, scratch)
}

/// One walk that changes only the types of parameters. Says whether one has grown.
fn infer(function: &mut Function, scratch: &Bump) -> bool {
    let (mut flow, mut grown) = (Flow::new(function, scratch, Known::default()), false);
    'blocks: for &block in function.snapshot(scratch) {
        let Some(mut known) = flow.take(block) else { continue };
        for &value in &function[block].body {
            if let Op::Guard(test, wanted) = function[value].op
                && known.decide(function, test, &function[value].args) == Some(!wanted)
            {
                continue 'blocks;
            }
            known.pass(function, value);
        }
        grown |= known.leave(function, block, &mut flow);
    }
    grown
}

fn rewrite(function: &mut Function, scratch: &Bump) -> bool {
    let (mut flow, mut changed) = (Flow::new(function, scratch, Known::default()), false);
    for &block in function.snapshot(scratch) {
        let Some(mut known) = flow.take(block) else { continue };
        flow::rewrite(function, block, |function, value| {
            let inst = &function[value];
            let (op, ty_of) =
                (inst.op, |arg: Option<&Value>| known.type_of(function, *arg.expect("an operand")));
            if let Some(truth) =
                flow::test_of(op).and_then(|test| known.decide(function, test, &inst.args))
            {
                changed = true;
                return flow::settle_test(function, block, value, truth);
            }
            let (better, needs_state) = match op {
                Op::Unbox { .. } if ty_of(inst.args.first()).is(Type::FLONUM) => {
                    (Op::Unbox { boxed: !ty_of(inst.args.first()).is(Type::TAGGED_FLONUM) }, false)
                }
                Op::Store { field, .. } if !ty_of(inst.args.last()).may_be(Type::POINTER) => {
                    (Op::Store { field, barrier: false }, false)
                }
                Op::StoreElement { kind, .. } if !ty_of(inst.args.last()).may_be(Type::POINTER) => {
                    (Op::StoreElement { kind, barrier: false }, false)
                }
                _ => (op, true),
            };
            if let (false, Some(&operand)) = (needs_state, inst.args.last()) {
                function.assert_type(operand, known.type_of(function, operand));
            }
            changed |= better != op;
            function[value].op = better;
            function[value].state.take_if(|_| !needs_state);
            known.pass(function, value);
            true
        });
        known.leave(function, block, &mut flow);
    }
    changed
}
