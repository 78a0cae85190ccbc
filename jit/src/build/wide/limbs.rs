//! Sums, products, bit operations, shifts and comparisons of wide integers, limb by limb.
//!
//! Nothing here branches. Constant limbs fold as they are emitted, so the general method also gives
//! good code for a number that cannot be negative, or a shift by a known count.

use kont_abi::op::Relation;

use super::Wide;
use crate::build::Builder;
use crate::ir::{IntOp, Test, Type, Value};

fn limb_count(width: u32) -> usize {
    width.div_ceil(64).max(1) as usize
}

impl Wide {
    fn word(&self, index: usize) -> Value {
        self.limbs.get(index).copied().unwrap_or(self.sign)
    }

    /// The limbs of a number of this width, and one word more.
    pub(super) fn words(&self, width: u32) -> Vec<Value> {
        (0..=limb_count(width)).map(|index| self.word(index)).collect()
    }
}

impl Builder<'_, '_> {
    pub(super) fn bare(&mut self, op: IntOp, a: Value, b: Value) -> Value {
        self.int(op, a, b, Type::INTEGER)
    }

    pub(super) fn bare_by(&mut self, op: IntOp, a: Value, b: i64) -> Value {
        self.int_by(op, a, b, Type::INTEGER)
    }

    /// 1 if `a` is below `b`, and otherwise 0.
    pub(super) fn is_below(&mut self, a: Value, b: Value) -> Value {
        let arms = [1, 0].map(|n| self.function.integer(n));
        self.select(Test::Below, &[a, b], arms, Type::INTEGER)
    }

    /// Whether it is known not to be negative.
    pub(super) fn is_natural(&self, wide: &Wide) -> bool {
        self.function.bits(wide.sign) == Some(0)
    }

    /// The number that starts with these words. If its sign is not in its last limb, and is not
    /// known, a further word must hold it. A constant gets the least width that it can have.
    pub(super) fn wide(&mut self, mut words: Vec<Value>, mut width: u32, is_natural: bool) -> Wide {
        let count = limb_count(width);
        let sign = match () {
            () if is_natural => self.function.integer(0),
            () if width < 64 * count as u32 => self.sign_mask(words[count - 1]),
            () => words[count],
        };
        let bits = |word: &Value| Some(self.function.bits(*word)? ^ self.function.bits(sign)?);
        if let Some(all) = words[..count].iter().map(bits).collect::<Option<Vec<i64>>>() {
            let top = all.iter().rposition(|&limb| limb != 0).unwrap_or(0);
            width = 64 * (top as u32 + 1) - all[top].leading_zeros();
        }
        words.truncate(limb_count(width));
        Wide { limbs: words, sign, width }
    }

    pub(super) fn wide_constant(&mut self, n: i64) -> Wide {
        let limb = self.function.integer(n);
        self.wide(vec![limb], 63, false)
    }

    /// Adds or subtracts rows of words, and drops the last carry.
    pub(super) fn add_words(&mut self, op: IntOp, a: &[Value], b: &[Value]) -> Vec<Value> {
        let mut carry = self.function.integer(0);
        let column = |(&a, &b): (&Value, &Value)| {
            let mut step = |a: Value, b: Value| {
                let result = self.bare(op, a, b);
                let (low, high) = if op == IntOp::Add { (result, a) } else { (a, b) };
                (result, self.is_below(low, high))
            };
            let (partial, first) = step(a, b);
            let (result, second) = step(partial, carry);
            carry = self.bare(IntOp::Or, first, second);
            result
        };
        a.iter().zip(b).map(column).collect()
    }

    pub(super) fn wide_sum(&mut self, op: IntOp, a: &Wide, b: &Wide) -> Wide {
        let width = a.width.max(b.width) + 1;
        let words = self.add_words(op, &a.words(width), &b.words(width));
        self.wide(words, width, op == IntOp::Add && self.is_natural(a) && self.is_natural(b))
    }

    /// `-a` where `mask` is all ones, and `a` where it is zero.
    pub(super) fn wide_negate_if(&mut self, a: &Wide, mask: Value) -> Wide {
        if self.function.bits(mask) == Some(0) {
            return a.clone();
        }
        let width = a.width + u32::from(!self.is_natural(a));
        let flipped: Vec<Value> =
            a.words(width).into_iter().map(|word| self.bare(IntOp::Xor, word, mask)).collect();
        let words = self.add_words(IntOp::Subtract, &flipped, &vec![mask; flipped.len()]);
        self.wide(words, width, false)
    }

    pub(super) fn wide_magnitude(&mut self, a: &Wide) -> Wide {
        let Wide { limbs, width, .. } = self.wide_negate_if(a, a.sign);
        self.wide(limbs, width, true)
    }

    pub(super) fn wide_product(&mut self, a: &Wide, b: &Wide) -> Wide {
        let naturals = [a, b].map(|it| self.is_natural(it));
        // Only the product of the two least numbers needs the further bit.
        let width = a.width + b.width + u32::from(naturals == [false; 2]);
        let (count, zero) = (limb_count(width) + 1, self.function.integer(0));
        let mut words = vec![zero; count];
        if a.width < 64 && b.width < 64 {
            words[0] = self.bare(IntOp::Multiply, a.limbs[0], b.limbs[0]);
            words[1] = self.bare(IntOp::MultiplyHigh, a.limbs[0], b.limbs[0]);
            return self.wide(words, width, naturals == [true; 2]);
        }
        let mut add_at = |this: &mut Self, op: IntOp, at: usize, mut row: Vec<Value>| {
            row.splice(..0, vec![zero; at]);
            row.resize(count, zero);
            words = this.add_words(op, &words, &row);
        };
        for (i, &x) in a.limbs.iter().enumerate() {
            for (j, &y) in b.limbs.iter().enumerate() {
                let halves = [IntOp::Multiply, IntOp::MultiplyHighUnsigned];
                let product = halves.map(|half| self.bare(half, x, y));
                add_at(self, IntOp::Add, i + j, product.into());
            }
        }
        // A negative number is its limbs, less one in the place above them.
        let (above_a, above_b) = (a.limbs.len(), b.limbs.len());
        let mut masked = |words: &[Value], sign: Value| {
            words.iter().map(|&word| self.bare(IntOp::And, word, sign)).collect()
        };
        let (of_b, of_a) = (masked(&b.words(width), a.sign), masked(&a.limbs, b.sign));
        add_at(self, IntOp::Subtract, above_a, of_b);
        add_at(self, IntOp::Subtract, above_b, of_a);
        self.wide(words, width, naturals == [true; 2])
    }

    /// `op` is `And`, `Or` or `Xor`.
    pub(super) fn wide_bits(&mut self, op: IntOp, a: &Wide, b: &Wide) -> Wide {
        let masks = [a, b].into_iter().filter(|it| op == IntOp::And && self.is_natural(it));
        let width = masks.map(|mask| mask.width).min().unwrap_or(a.width.max(b.width));
        let sign = self.bare(op, a.sign, b.sign);
        let limbs = (0..limb_count(width)).map(|at| self.bare(op, a.word(at), b.word(at)));
        let words = limbs.chain([sign]).collect();
        self.wide(words, width, self.function.bits(sign) == Some(0))
    }

    /// Shifts `word` by the count's remainder by 64, and fills it from its neighbour.
    pub(super) fn funnel(&mut self, way: IntOp, [word, next]: [Value; 2], count: Value) -> Value {
        let back =
            if way == IntOp::ShiftLeft { IntOp::ShiftRightUnsigned } else { IntOp::ShiftLeft };
        let count = self.bare_by(IntOp::And, count, 63);
        let filling = match self.function.bits(count) {
            Some(0) => return word,
            Some(count) => self.bare_by(back, next, 64 - count),
            // The machine cannot shift by 64 at once.
            None => {
                let (next, rest) =
                    (self.bare_by(back, next, 1), self.bare_by(IntOp::Xor, count, 63));
                self.bare(back, next, rest)
            }
        };
        let shifted = self.bare(way, word, count);
        self.bare(IntOp::Or, shifted, filling)
    }

    /// The choice whose index is the count's quotient by 64, or else the last.
    fn choose_word(&mut self, count: Value, mut choices: Vec<Value>) -> Value {
        let last = choices.pop().expect("a choice");
        choices.into_iter().enumerate().rfold(last, |later, (at, choice)| {
            let end = self.function.integer(64 * (at as i64 + 1));
            self.select(Test::Below, &[count, end], [choice, later], Type::INTEGER)
        })
    }

    /// The count is a bare integer from zero to `most`.
    pub(super) fn wide_shift_left(&mut self, a: &Wide, count: Value, most: u32) -> Wide {
        let (width, mut lower) = (a.width + most, self.function.integer(0));
        let (zero, mut words) = (lower, Vec::new());
        for at in 0..=limb_count(width) {
            let from = |distance: usize| at.checked_sub(distance).map_or(zero, |at| a.word(at));
            let word = self.choose_word(count, (0..=most as usize / 64).map(from).collect());
            words.push(self.funnel(IntOp::ShiftLeft, [word, lower], count));
            lower = word;
        }
        self.wide(words, width, self.is_natural(a))
    }

    /// The count is a bare integer that is not negative.
    pub(super) fn wide_shift_right(&mut self, a: &Wide, count: Value) -> Wide {
        let least = self.function.bits(count).map_or(0, |it| it.clamp(0, a.width.into()) as u32);
        let (width, all) = (a.width - least, a.words(a.width));
        let moved: Vec<Value> =
            (0..=limb_count(width)).map(|at| self.choose_word(count, all[at..].to_vec())).collect();
        let way = IntOp::ShiftRightUnsigned;
        let limbs = moved.windows(2).map(|pair| self.funnel(way, [pair[0], pair[1]], count));
        let words = limbs.chain([a.sign]).collect();
        self.wide(words, width, self.is_natural(a))
    }

    /// `#t` if the order holds, or with `wanted` false, if it does not.
    pub(super) fn wide_order(
        &mut self,
        order: Relation,
        [a, b]: [&Wide; 2],
        wanted: bool,
    ) -> Value {
        let zero = self.function.integer(0);
        let (a, b, is_less) = match order {
            Relation::Less => (a, b, wanted),
            Relation::Greater => (b, a, wanted),
            Relation::AtMost => (b, a, !wanted),
            Relation::AtLeast => (a, b, !wanted),
            Relation::Equal => {
                let Wide { limbs, sign, .. } = self.wide_bits(IntOp::Xor, a, b);
                let any = limbs.into_iter().fold(sign, |any, limb| self.bare(IntOp::Or, any, limb));
                return self.truth(Test::Same, &[any, zero], wanted);
            }
        };
        let width = a.width.max(b.width);
        let difference = self.add_words(IntOp::Subtract, &a.words(width), &b.words(width));
        self.truth(Test::Less, &[difference[limb_count(width)], zero], is_less)
    }
}
