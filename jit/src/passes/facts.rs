//! Under `--check-facts`, compiled code asserts what the passes have concluded.
//!
//! A wrong range or type seldom changes an answer, since few programs test a value just at its
//! bound. An assertion fails as soon as the value is there. It is an ordinary guard, whose state
//! names the [`Fact`] and cannot be resumed.
//!
//! Invariant: an assertion only reads values that exist where the fact was used, so it holds in any
//! run in which the fact does.

use std::fmt;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::dead;
use super::flow::{self, Flow};
use crate::ir::{Function, Inst, IntOp, Op, Rep, State, StateId, Test, Type, Value};

/// What sort of conclusion has turned out to be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Answer,
    Range,
    Type,
    NoOverflow,
    Youth,
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Fact::Answer => "a test that was removed would have gone the other way",
            Fact::Range => "a value lies outside its range",
            Fact::Type => "a value is not of its type",
            Fact::NoOverflow => "an operation has overflowed whose check was removed",
            Fact::Youth => "an object is old whose write barrier was removed",
        })
    }
}

/// The assertions of one function.
#[derive(Default)]
pub struct Assertions {
    /// [`flow::rewrite`] puts these before the instruction that it is at.
    pub(super) pending: Vec<Value>,
    /// All assertions of one sort share a state, and so an exit.
    states: FxHashMap<Fact, StateId>,
    /// The range that was last asserted of each value.
    ranges: FxHashMap<Value, (i64, i64)>,
}

/// The types that one test decides, each before those that hold it.
const TESTABLE: [Type; 11] = [
    Type::FIXNUM,
    Type::PAIR,
    Type::TAGGED_FLONUM,
    Type::VECTOR,
    Type::PROCEDURE,
    Type::CHAR,
    Type::SYMBOL,
    Type::BOOLEAN,
    Type::OBJECT,
    Type::OBJECT_OR_FLONUM,
    Type::POINTER,
];

impl Function {
    /// `args` may go on beyond the operands of the test.
    pub(super) fn assert(&mut self, fact: Fact, test: Test, args: &[Value], truth: bool) {
        // To test an object that is made here would keep it from being removed.
        let args = &args[..test.operands()];
        let is_made_here =
            |&arg: &Value| self[arg].op.bumps() || matches!(self[arg].op, Op::Box | Op::Capture);
        if !self.options.checks_facts || fact != Fact::Youth && args.iter().any(is_made_here) {
            return;
        }
        let state = self.assertions.states.get(&fact).copied().unwrap_or_else(|| {
            self.add_state(State { refutes: Some(fact), ..State::bare(None, self.start) })
        });
        self.assertions.states.insert(fact, state);
        self.add_pending(Inst {
            state: Some(state),
            ..Inst::new(Op::Guard(test, truth), args, Type::NONE)
        });
    }

    fn add_pending(&mut self, inst: Inst) -> Value {
        let value = self.add(inst);
        self.assertions.pending.push(value);
        value
    }

    pub(super) fn assert_range(&mut self, value: Value, (least, most): (i64, i64)) {
        let is_word = matches!(self[value].ty.rep(), Rep::Tagged | Rep::Integer);
        if !is_word
            || self[value].op.floats()
            || (least, most) == (i64::MIN, i64::MAX)
            || self.assertions.ranges.insert(value, (least, most)) == Some((least, most))
        {
            return;
        }
        let [start, width] = [least, most.wrapping_sub(least)].map(|bound| self.integer(bound));
        let subtraction = Inst::new(Op::Int(IntOp::Subtract), &[value, start], Type::INTEGER);
        let offset = if least == 0 { value } else { self.add_pending(subtraction) };
        self.assert(Fact::Range, Test::Below, &[width, offset], false);
    }

    /// For arithmetic that is about to give way to a constant.
    pub(super) fn assert_result(&mut self, inst: &Inst, constant: Value) {
        if let (Op::Int(op) | Op::Checked(op), true) = (inst.op, self.options.checks_facts) {
            let result = self.add_pending(Inst::new(Op::Int(op), &inst.args, inst.ty));
            self.assert(Fact::Range, Test::Same, &[result, constant], true);
        }
    }

    /// As much of the type as one test can tell.
    pub(super) fn assert_type(&mut self, value: Value, ty: Type) {
        let within = TESTABLE.iter().find(|&&it| ty.is(it)).map(|&it| (it, true));
        let outside = || TESTABLE.iter().rfind(|&&it| !ty.may_be(it)).map(|&it| (it, false));
        if let Some((tested, truth)) = within.or_else(outside).filter(|_| ty.is(Type::ANY)) {
            self.assert(Fact::Type, Test::Is(tested), &[value], truth);
        }
    }

    pub(super) fn is_assertion(&self, value: Value) -> bool {
        self[value].state.is_some_and(|state| self[state].refutes.is_some())
    }
}

/// After the other passes: asserts the types of the parameters that are left. Most tests that the
/// passes remove only repeat an earlier one, and their assertions are not worth their time.
pub fn finish(function: &mut Function, scratch: &Bump) {
    type Answers = FxHashMap<(Test, Value, Value), bool>;
    let question = |test: Test, args: &[Value]| {
        test.is_timeless().then(|| (test, args[0], args[test.operands() - 1]))
    };
    let mut flow = Flow::new(function, scratch, Answers::default());
    for &block in function.snapshot(scratch) {
        for parameter in function[block].parameters.clone() {
            function.assert_type(parameter, function[parameter].ty);
        }
        let Some(mut answers) = flow.take(block) else { continue };
        flow::rewrite(function, block, |function, value| {
            let Inst { op: Op::Guard(test, truth), ref args, .. } = function[value] else {
                return true;
            };
            let is_repeated =
                question(test, args).is_some_and(|it| answers.insert(it, truth) == Some(truth));
            !(is_repeated && function.is_assertion(value))
        });
        if flow::is_huge(function) {
            answers.clear();
        }
        let end = &function[function.end(block)];
        for (&target, truth) in
            function[block].targets.iter().zip([true].into_iter().chain(std::iter::repeat(false)))
        {
            let mut answers = answers.clone();
            if let Op::Branch(test) = end.op {
                answers.extend(question(test, &end.args).map(|it| (it, truth)));
            }
            flow.send(target, answers);
        }
    }
    dead::run(function, scratch);
}
