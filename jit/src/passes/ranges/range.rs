//! Arithmetic on intervals.

use kont_abi::word;

use crate::ir::IntOp;

/// Wide enough for the exact result of any operation on words.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub least: i128,
    pub most: i128,
}

impl Range {
    pub const WORD: Range = Range { least: i64::MIN as i128, most: i64::MAX as i128 };

    pub fn new(least: impl Into<i128>, most: impl Into<i128>) -> Range {
        Range { least: least.into(), most: most.into() }
    }

    pub fn hull(self, other: Range) -> Range {
        Range::new(self.least.min(other.least), self.most.max(other.most))
    }

    pub fn within(self, other: Range) -> Range {
        Range::new(self.least.max(other.least), self.most.min(other.most))
    }

    pub fn fits(self) -> bool {
        self.within(Range::WORD) == self
    }

    /// The range of the exact result, which need not fit a word.
    pub fn of(op: IntOp, a: Range, b: Range) -> Range {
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
            IntOp::ShiftRightUnsigned if is_count && b.least > 0 => {
                Range::new(0, u64::MAX >> b.least)
            }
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
            IntOp::RemainderUnsigned if a.least >= 0 && b.least >= 0 => {
                Range::of(IntOp::Remainder, a, b)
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
