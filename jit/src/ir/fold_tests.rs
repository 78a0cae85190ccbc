//! Checks the rules for folding on every small word, and on words at the limits.

use super::{Function, Inst, IntOp, Op, Test, Type, Value};
use crate::{ClauseRef, Entry, Options, Place};

pub const OPS: [IntOp; 14] = {
    use IntOp::*;
    [
        Add,
        Subtract,
        Multiply,
        MultiplyHigh,
        MultiplyHighUnsigned,
        Divide,
        Remainder,
        RemainderUnsigned,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        ShiftRightUnsigned,
    ]
};

pub fn empty_function() -> Function {
    Function::new(Place { clause: ClauseRef(0), pc: 0 }, Entry::Call, Options::default())
}

fn words() -> impl Iterator<Item = i64> + Clone {
    let edges =
        [i64::MIN, i64::MIN + 1, -1 << 32, 63, 64, 1 << 32, 1 << 62, i64::MAX - 1, i64::MAX];
    (-17..=17).chain(edges)
}

/// The result as a number, which need not fit a word. `None` where the machine would trap.
fn exactly(op: IntOp, a: i64, b: i64) -> Option<i128> {
    let (x, y, count) = (i128::from(a), i128::from(b), b & 63);
    let [ux, uy] = [a, b].map(|word| u128::from(word as u64));
    Some(match op {
        IntOp::Divide | IntOp::Remainder if b == 0 || (a, b) == (i64::MIN, -1) => return None,
        IntOp::Add => x + y,
        IntOp::Subtract => x - y,
        IntOp::Multiply => x * y,
        IntOp::MultiplyHigh => (x * y).div_euclid(1 << 64),
        IntOp::MultiplyHighUnsigned => (ux * uy / (1 << 64)) as i128,
        IntOp::Divide => x / y,
        IntOp::Remainder => x % y,
        IntOp::RemainderUnsigned => (ux.checked_rem(uy)? as i64).into(),
        IntOp::And => x & y,
        IntOp::Or => x | y,
        IntOp::Xor => x ^ y,
        IntOp::ShiftLeft => x * (1 << count),
        IntOp::ShiftRight => x.div_euclid(1 << count),
        IntOp::ShiftRightUnsigned => (ux / (1 << count)) as i128,
    })
}

/// Visits each way in which two words can be operands: as constants, as unknown values, and as one
/// unknown value twice.
fn each_operands(mut visit: impl FnMut(&mut Function, [Value; 2], [i64; 2])) {
    let mut function = empty_function();
    let [x, y] = [(); 2].map(|()| function.add_parameter(Function::ENTRY, Type::INTEGER));
    for [a, b] in words().flat_map(|a| words().map(move |b| [a, b])) {
        let [left, right] = [a, b].map(|word| function.integer(word));
        let ways = [[left, right], [x, right], [left, y], [x, y]];
        for args in ways.into_iter().chain((a == b).then_some([x, x])) {
            visit(&mut function, args, [a, b]);
        }
    }
}

#[test]
fn folding_keeps_the_result_and_any_overflow() {
    let checked = [IntOp::Add, IntOp::Subtract, IntOp::Multiply].map(Op::Checked);
    let mut folded_unknowns = 0;
    each_operands(|function, args, [a, b]| {
        for op in OPS.map(Op::Int).into_iter().chain(checked) {
            let Some(same) = function.simplify(&Inst::new(op, &args, Type::INTEGER)) else {
                continue;
            };
            let word = function.bits(same).unwrap_or(if same == args[0] { a } else { b });
            let expected = match op {
                Op::Checked(op) => exactly(op, a, b).and_then(|it| i64::try_from(it).ok()),
                Op::Int(op) => exactly(op, a, b).map(|it| it as i64),
                _ => unreachable!(),
            };
            assert_eq!(Some(word), expected, "{op:?} {a} {b} as {args:?}");
            folded_unknowns += usize::from(function.bits(same).is_none());
        }
    });
    assert!(folded_unknowns > 0);
}

#[test]
fn a_decided_test_has_that_answer() {
    each_operands(|function, args, [a, b]| {
        let overflows = [IntOp::Add, IntOp::Subtract, IntOp::Multiply].map(|op| {
            (Test::Overflows(op), exactly(op, a, b).is_some_and(|it| i64::try_from(it).is_err()))
        });
        let comparisons = [
            (Test::Same, a == b),
            (Test::Less, a < b),
            (Test::Below, (a as u64) < b as u64),
            (Test::Disjoint, a & b == 0),
        ];
        let are_known = args.iter().all(|&arg| function.bits(arg).is_some());
        for (test, truth) in comparisons.into_iter().chain(overflows) {
            let decided = function.decide(test, &args);
            assert!(decided == Some(truth) || decided.is_none() && !are_known, "{test:?} {a} {b}");
        }
    });
}
