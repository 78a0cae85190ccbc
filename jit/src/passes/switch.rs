//! Turns a long chain of comparisons of one value with constants, as `case` makes, into one switch.
//!
//! A processor predicts a short chain better than the jump through a table, so the chain stays where
//! most runs leave it early.
//!
//! Invariant: the constants of a switch differ and have one tag, so its tests may run in any order.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::ir::{BlockId, Function, Inst, Op, Test, Type, Value};

/// A chain needs so many cases, and a run must pass so many of its tests on average.
const MIN_CASES: usize = 6;
const MIN_TESTS: f32 = 4.0;

/// The value and the constant, if a test compares one with a fixnum, a character or a symbol.
fn comparison(function: &Function, inst: &Inst) -> Option<[Value; 2]> {
    let (Op::Branch(Test::Same) | Op::Guard(Test::Same, false), &[value, constant]) =
        (inst.op, &inst.args[..])
    else {
        return None;
    };
    let is_key = [Type::FIXNUM, Type::CHAR, Type::SYMBOL].contains(&function[constant].ty);
    (is_key && function.bits(constant).is_some()).then_some([value, constant])
}

pub fn run(function: &mut Function, scratch: &Bump) -> bool {
    let (mut seen, mut changed) = (FxHashSet::default(), false);
    for &first in function.snapshot(scratch) {
        let Some(chain) = (!seen.contains(&first)).then(|| chain(function, first)).flatten() else {
            continue;
        };
        // The cases that take most of the runs keep their own tests, before the switch.
        let mut tests: f32 = chain.iter().map(|&block| function[block].frequency).sum();
        let start = chain.iter().position(|&block| {
            let runs = function[block].frequency;
            tests -= runs;
            tests + runs >= MIN_TESTS * runs
        });
        if let Some(cases) = start.map(|start| &chain[start..]).filter(|it| it.len() >= MIN_CASES) {
            replace(function, cases);
            changed = true;
        }
        seen.extend(chain);
    }
    changed
}

/// The blocks of the chain that starts at the end of `first`. The others hold nothing but their tests.
fn chain(function: &Function, first: BlockId) -> Option<Vec<BlockId>> {
    let end = &function[function.end(first)];
    let [value, constant] =
        comparison(function, end).filter(|_| matches!(end.op, Op::Branch(_)))?;
    let (mut blocks, mut seen) = (vec![first], FxHashSet::from_iter([constant]));
    let mut is_case = |&test: &Value| {
        comparison(function, &function[test]).is_some_and(|[same, other]| {
            same == value && function[other].ty == function[constant].ty && seen.insert(other)
        })
    };
    let mut next = function[first].targets[1];
    while blocks.len() < u16::MAX.into() && function[next].body.iter().all(&mut is_case) {
        blocks.push(next);
        next = function[next].targets[1];
    }
    Some(blocks)
}

/// The guards that stand for the cases which never ran move to where no case has matched.
fn replace(function: &mut Function, chain: &[BlockId]) {
    let (first, otherwise) = (chain[0], function[chain[chain.len() - 1]].targets[1]);
    let constants: Vec<Value> =
        chain.iter().map(|&it| function[function.end(it)].args[1]).collect();
    let cases = chain.iter().map(|&block| function[block].targets[0]);
    function[first].targets = cases.chain([otherwise]).collect();
    let guards =
        chain[1..].iter().flat_map(|&block| function[block].body.split_last().expect("a test").1);
    let guards: Vec<Value> = guards.copied().collect();
    function[otherwise].body.splice(0..0, guards);
    let end = function.end(first);
    function[end].op = Op::Switch(chain.len() as u16);
    function[end].args.truncate(1);
    function[end].args.extend(constants);
}
