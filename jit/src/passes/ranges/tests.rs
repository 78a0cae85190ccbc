//! Checks the rules for ranges on every interval of a few small words, and of words at the limits.

use super::{Analysis, Known, Range};
use crate::ir::fold_tests::{OPS, empty_function};
use crate::ir::{Function, IntOp, Op, Test, Type};

/// Rising lists of words. The first has no gaps, so its intervals are checked on all their members.
fn samples() -> [Vec<i64>; 3] {
    let (least, most) = (i64::MIN, i64::MAX);
    [
        (-6..=9).collect(),
        (-5..=5).map(|n| n * 8).collect(),
        vec![least, least + 8, -1 << 32, -8, 0, 8, 56, 64, 1 << 32, 1 << 62, most - 15, most - 7],
    ]
}

/// Each run of neighbours, with the interval that it spans.
fn intervals(words: &[i64]) -> Vec<(Range, &[i64])> {
    let runs = (1..=words.len()).flat_map(|length| words.windows(length));
    runs.map(|run| (Range::new(run[0], run[run.len() - 1]), run)).collect()
}

/// Visits each pair of intervals, with the pairs of their members.
fn each_pair(words: &[i64], mut visit: impl FnMut([Range; 2], &[[i64; 2]])) {
    let intervals = intervals(words);
    for ((a, xs), (b, ys)) in intervals.iter().flat_map(|a| intervals.iter().map(move |b| (a, b))) {
        let members = xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y]));
        visit([*a, *b], &members.collect::<Vec<_>>());
    }
}

fn holds(range: Range, word: i64) -> bool {
    (range.least..=range.most).contains(&word.into())
}

#[test]
fn a_result_lies_in_its_range() {
    for (at, words) in samples().iter().enumerate() {
        each_pair(words, |[a, b], members| {
            // The ir divides only tagged words.
            for op in OPS.into_iter().filter(|&op| op != IntOp::Divide || at > 0) {
                let range = Range::of(op, a, b);
                for &[x, y] in members {
                    let Some((result, has_overflowed)) = op.apply(x, y) else { continue };
                    let is_sound = match range.fits() {
                        true => !has_overflowed && holds(range, result),
                        // The range of a check's result is cut to a word, and any other is dropped.
                        false => has_overflowed || op == IntOp::ShiftLeft || holds(range, result),
                    };
                    assert!(is_sound, "{op:?} {x} {y} is not in {}..={}", range.least, range.most);
                }
            }
        });
    }
}

#[test]
fn a_comparison_decides_and_teaches_only_what_is_true() {
    for (words, ty) in samples().iter().zip([Type::INTEGER, Type::FIXNUM, Type::FIXNUM]) {
        let mut function = empty_function();
        let args = [ty; 2].map(|ty| function.add_parameter(Function::ENTRY, ty));
        each_pair(words, |ranges, members| {
            let arena = bumpalo::Bump::new();
            let fresh =
                || Analysis { defined: arena.alloc(ranges.map(Some)), known: Known::default() };
            for test in [Test::Less, Test::Below, Test::Same] {
                let answer = |[x, y]: [i64; 2]| match test {
                    Test::Less => x < y,
                    Test::Below => (x as u64) < y as u64,
                    _ => x == y,
                };
                let decided = fresh().decide(&function, test, &args);
                let taught = [false, true].map(|truth| {
                    let mut analysis = fresh();
                    analysis.assume(&function, test, &args, truth);
                    let is_less = analysis.decide(&function, Test::Less, &args);
                    (args.map(|arg| analysis.range(&function, arg)), is_less)
                });
                for &[x, y] in members {
                    let ([left, right], is_less) = taught[usize::from(answer([x, y]))];
                    assert_ne!(decided, Some(!answer([x, y])), "{test:?} {x} {y}");
                    assert_ne!(is_less, Some(x >= y), "after {test:?} {x} {y}");
                    assert!(holds(left, x) && holds(right, y), "after {test:?} {x} {y}");
                }
            }
        });
    }
}

#[test]
fn an_assertion_passes_just_the_words_of_its_range() {
    let words = &samples()[2];
    for ((range, _), &word) in
        intervals(words).iter().flat_map(|it| words.iter().map(move |word| (it, word)))
    {
        let mut function = empty_function();
        function.options.checks_facts = true;
        let (value, constant) =
            (function.add_parameter(Function::ENTRY, Type::INTEGER), function.integer(word));
        function.assert_range(value, (range.least as i64, range.most as i64));
        function.replace(value, constant);
        let mut passes = None;
        for value in std::mem::take(&mut function.assertions.pending) {
            function.resolve_args(value);
            let inst = function[value].clone();
            match (inst.op, function.simplify(&inst)) {
                (Op::Guard(test, wanted), _) => {
                    passes = function.decide(test, &inst.args).map(|truth| truth == wanted)
                }
                (_, folded) => function.replace(value, folded.unwrap()),
            }
        }
        assert_eq!(passes, Some(holds(*range, word)));
    }
}
