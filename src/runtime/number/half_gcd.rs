//! Greatest common divisors of very long integers, in less than quadratic time.
//!
//! The first quotients of Euclid's algorithm depend only on the leading bits. So they are found
//! from those, recursively, gathered into a matrix, and applied to the rest by fast multiplication.
//!
//! Invariant: every matrix has determinant ±1, so it preserves the divisor even where truncating
//! has spoilt its last quotient. Only the speed depends on the estimates.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use dashu_base::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, UBig};

/// Below so many bits, `dashu`'s quadratic algorithm is the quicker.
const THRESHOLD_BITS: usize = 200_000;
/// To shed `n` bits takes the leading `2n`, and these keep the error away from the quotients.
const GUARD_BITS: usize = 16;
/// What can be shed with machine arithmetic.
const LEAF_BITS: usize = (u128::BITS as usize - GUARD_BITS) / 2;

/// The larger comes first.
type Operands = [UBig; 2];
/// Each row gives one of a new pair, in terms of the old.
type Matrix = [[IBig; 2]; 2];

/// Once `stop` is set, this soon returns nonsense.
pub fn gcd(a: UBig, b: UBig, stop: &AtomicBool) -> UBig {
    gcd_down_to(THRESHOLD_BITS, a, b, stop)
}

fn gcd_down_to(threshold: usize, a: UBig, b: UBig, stop: &AtomicBool) -> UBig {
    let mut pair = if a < b { [b, a] } else { [a, b] };
    while pair[1].bit_len() > threshold {
        let goal = pair[0].bit_len() / 3 * 2;
        if advance(&mut pair, goal, stop).is_none() {
            return UBig::ZERO;
        }
    }
    let [a, b] = pair;
    a.gcd(b)
}

/// Makes the pair smaller, ideally until its second, which is not zero, has `goal` bits.
fn advance(pair: &mut Operands, goal: usize, stop: &AtomicBool) -> Option<Matrix> {
    if stop.load(Relaxed) {
        return None;
    }
    if pair[1].bit_len() > goal {
        let size = pair[0].bit_len();
        let cut = size.saturating_sub(2 * (size - goal) + GUARD_BITS);
        let [(a_low, a), (b_low, b)] = pair.clone().map(|n| n.split_bits(cut));
        let mut top = [a, b];
        let mut matrix = reduce(&mut top, goal - cut, stop)?;
        let mut next = [0, 1].map(|at| {
            let row = &mut matrix[at];
            let n = IBig::from(&top[at] << cut) + &row[0] * &a_low + &row[1] * &b_low;
            let (sign, magnitude) = n.into_parts();
            row.iter_mut().for_each(|entry| *entry *= sign);
            magnitude
        });
        if next[0] < next[1] {
            next.swap(0, 1);
            matrix.swap(0, 1);
        }
        if next[0] < pair[0] {
            *pair = next;
            return Some(matrix);
        }
    }
    let (quotient, rest) = (&pair[0]).div_rem(&pair[1]);
    pair[0] = mem::replace(&mut pair[1], rest);
    Some([[IBig::ZERO, IBig::ONE], [IBig::ONE, -IBig::from(quotient)]])
}

/// Runs Euclid's algorithm until the second of the pair has no more than `goal` bits.
fn reduce(pair: &mut Operands, goal: usize, stop: &AtomicBool) -> Option<Matrix> {
    if let (Ok(a), Ok(b)) = (u128::try_from(&pair[0]), u128::try_from(&pair[1])) {
        return Some(reduce_words(pair, a, b, goal));
    }
    let stride = ((pair[0].bit_len() - goal) / 2).max(1).next_multiple_of(LEAF_BITS);
    let mut total: Option<Matrix> = None;
    while pair[1].bit_len() > goal {
        let step = advance(pair, pair[0].bit_len().saturating_sub(stride).max(goal), stop)?;
        total = Some(match total {
            None => step,
            Some(total) => {
                step.map(|[x, y]| [0, 1].map(|at| &x * &total[0][at] + &y * &total[1][at]))
            }
        });
    }
    total.or(Some([[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]]))
}

fn reduce_words(pair: &mut Operands, mut a: u128, mut b: u128, goal: usize) -> Matrix {
    let (mut first, mut second) = ([1_i128, 0], [0, 1]);
    while b.bit_len() > goal {
        let quotient = a / b;
        (a, b) = (b, a - quotient * b);
        (first, second) = (second, [0, 1].map(|at| first[at] - quotient as i128 * second[at]));
    }
    *pair = [a.into(), b.into()];
    [first, second].map(|row| row.map(IBig::from))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Euclid's algorithm, run backwards from its answer through these quotients.
    fn check(divisor: UBig, quotients: impl Iterator<Item = UBig>) {
        let (a, b) = quotients.fold((divisor.clone(), UBig::ZERO), |(a, b), q| (&a * q + b, a));
        assert_eq!(gcd_down_to(200, b, a, &AtomicBool::new(false)), divisor);
    }

    #[test]
    fn any_run_of_quotients_leads_back_to_the_divisor() {
        for divisor in [UBig::ONE, UBig::from(7_u8).pow(900), UBig::ONE << 5000] {
            check(divisor.clone(), [UBig::ONE].into_iter());
            check(divisor.clone(), (0..9000).map(|_| UBig::ONE));
            check(divisor.clone(), (0..3000_u32).map(|n| UBig::from(1 + n * n % 11)));
            for period in [1, 7, 60] {
                let spike = |n: usize| if n.is_multiple_of(period) { n * n % 700 } else { n % 2 };
                check(divisor.clone(), (0..200).map(|n| UBig::ones(1 + spike(n))));
            }
        }
    }
}
