//! The schoolbook algorithms, on magnitudes: slices of 64-bit limbs, the least significant first.
//!
//! Invariant: a function writes every limb of `out`, which starts stale, and allocates nothing.

use std::cmp::Ordering;

pub const BITS: usize = u64::BITS as usize;

/// A carry stays in the processor's flag only within straight code, so loops take this many limbs
/// a turn.
const STRIDE: usize = 8;

/// Neither may have a leading zero.
#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// `out ← a + b`, where `out` has one limb more than `a`, and `b` has no more than `a`.
#[inline]
pub fn add(out: &mut [u64], a: &[u64], b: &[u64]) {
    out[a.len()] = ripple(&mut out[..a.len()], a, b, u64::carrying_add).into();
}

/// `out ← a − b`, where `out` is as long as `a`, and `b ≤ a`.
#[inline]
pub fn subtract(out: &mut [u64], a: &[u64], b: &[u64]) {
    ripple(out, a, b, u64::borrowing_sub);
}

#[inline(always)]
fn ripple(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    let mut carry = false;
    let (whole, _) = b.as_chunks::<STRIDE>();
    let (outs, firsts) = (out.as_chunks_mut::<STRIDE>().0, a.as_chunks::<STRIDE>().0);
    for ((out, a), b) in outs.iter_mut().zip(firsts).zip(whole) {
        for at in 0..STRIDE {
            (out[at], carry) = step(a[at], b[at], carry);
        }
    }
    let mut at = whole.len() * STRIDE;
    while at < b.len() || (carry && at < a.len()) {
        (out[at], carry) = step(a[at], b.get(at).copied().unwrap_or(0), carry);
        at += 1;
    }
    if at < a.len() {
        out[at..].copy_from_slice(&a[at..]);
    }
    carry
}

/// `out ← a × b`, where `out` is as long as both together, and `b` is not empty.
#[inline]
pub fn multiply(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (first, pairs) = b.split_at(2 - b.len() % 2);
    match first.first_chunk() {
        Some(&pair) => add_rows::<2>(out, a, pair, |_| 0),
        None => add_rows(out, a, [first[0]], |_| 0),
    }
    for (at, &pair) in pairs.as_chunks::<2>().0.iter().enumerate() {
        add_rows(&mut out[first.len() + 2 * at..], a, pair, |limb| limb);
    }
}

/// `out ← kept(out) + a × factors`, where only as many limbs of `out` are kept as `a` has. Two rows at
/// once have two chains of carries, which the processor overlaps.
#[inline(always)]
fn add_rows<const N: usize>(out: &mut [u64], a: &[u64], factors: [u64; N], kept: fn(u64) -> u64) {
    let (low, high) = out.split_at_mut(a.len());
    let mut above = [0; N];
    for (out, &limb) in low.iter_mut().zip(a) {
        let mut carry;
        (*out, carry) = limb.carrying_mul_add(factors[0], kept(*out), above[0]);
        for row in 1..N {
            (above[row - 1], carry) = limb.carrying_mul_add(factors[row], above[row], carry);
        }
        above[N - 1] = carry;
    }
    high[..N].copy_from_slice(&above);
}

/// Divides by one limb. Hands each limb of the quotient to `emit` with its index, and returns the
/// remainder.
#[inline]
pub fn divide(a: &[u64], divisor: u64, mut emit: impl FnMut(usize, u64)) -> u64 {
    // A real division costs less than the reciprocal does, if there are only a few.
    if a.len() <= 3 {
        return (0..a.len()).rev().fold(0, |rest, at| {
            let quotient = (join(rest, a[at]) / u128::from(divisor)) as u64;
            emit(at, quotient);
            a[at].wrapping_sub(quotient.wrapping_mul(divisor))
        });
    }
    // Möller and Granlund, *Improved Division by Invariant Integers*: multiply by a reciprocal,
    // then correct the estimate. The divisor's top bit must be set, so both sides are shifted.
    let shift = divisor.leading_zeros();
    let divisor = divisor << shift;
    let reciprocal = (join(!divisor, u64::MAX) / u128::from(divisor)) as u64;
    let mut rest = shifted_left(0, a[a.len() - 1], shift);
    for at in (0..a.len()).rev() {
        let limb = shifted_left(a[at], if at == 0 { 0 } else { a[at - 1] }, shift);
        let estimate = (u128::from(reciprocal) * u128::from(rest)).wrapping_add(join(rest, limb));
        let mut quotient = ((estimate >> BITS) as u64).wrapping_add(1);
        rest = limb.wrapping_sub(quotient.wrapping_mul(divisor));
        let too_large = rest > estimate as u64;
        quotient = quotient.wrapping_sub(too_large.into());
        rest = std::hint::select_unpredictable(too_large, rest.wrapping_add(divisor), rest);
        if rest >= divisor {
            std::hint::cold_path();
            (quotient, rest) = (quotient + 1, rest - divisor);
        }
        emit(at, quotient);
    }
    rest >> shift
}

/// Knuth's algorithm D: `out ← a ÷ b`, where `b` has at least two limbs. `rest` has one limb more
/// than `a`, and ends as the remainder.
pub fn divide_long(out: &mut [u64], rest: &mut [u64], a: &[u64], b: &[u64]) {
    rest[..a.len()].copy_from_slice(a);
    rest[a.len()] = 0;
    // Only the limbs that make an estimate are shifted, until the divisor's top bit is set.
    let (n, shift) = (b.len(), b[b.len() - 1].leading_zeros());
    let leading = |limbs: &[u64], at: usize| {
        shifted_left(limbs[at], if at == 0 { 0 } else { limbs[at - 1] }, shift)
    };
    let (first, second) = (u128::from(leading(b, n - 1)), u128::from(leading(b, n - 2)));
    for (at, out) in out.iter_mut().enumerate().rev() {
        let part = &mut rest[at..=at + n];
        let (top, next) = (join(leading(part, n), leading(part, n - 1)), leading(part, n - 2));
        let mut guess = (top / first).min(u64::MAX.into());
        while let Ok(left) = u64::try_from(top - guess * first)
            && guess * second > join(left, next)
        {
            guess -= 1;
        }
        *out = guess as u64;
        let mut borrow = 0;
        for (limb, &factor) in part.iter_mut().zip(b) {
            // `x − y` is `!(!x + y)`, and the sum has the shorter chain of carries.
            let (low, high) = factor.carrying_mul_add(*out, !*limb, borrow);
            (*limb, borrow) = (!low, high);
        }
        // Very rarely, the guess is still one too large.
        if std::mem::take(&mut part[n]) < borrow {
            *out -= 1;
            let mut carry = false;
            for (limb, &addend) in part.iter_mut().zip(b) {
                (*limb, carry) = limb.carrying_add(addend, carry);
            }
        }
    }
}

/// `out ← a × 2^count`, where `out` has `count / 64 + 1` limbs more than `a`.
pub fn shift_left(out: &mut [u64], a: &[u64], count: usize) {
    let (zeros, out) = out.split_at_mut(count / BITS);
    zeros.fill(0);
    let (shift, mut below) = ((count % BITS) as u32, 0);
    for (out, &limb) in out.iter_mut().zip(a) {
        (*out, below) = (shifted_left(limb, below, shift), limb);
    }
    out[a.len()] = shifted_left(0, below, shift);
}

/// The 64 bits of `a` from bit `start` upwards.
#[inline]
pub fn window(a: &[u64], start: usize) -> u64 {
    let limb = |at: usize| a.get(at).copied().unwrap_or(0);
    (join(limb(start / BITS + 1), limb(start / BITS)) >> (start % BITS)) as u64
}

/// Adds one, and drops a carry out of the top.
pub fn increment(limbs: &mut [u64]) {
    for limb in limbs {
        *limb = limb.wrapping_add(1);
        if *limb != 0 {
            break;
        }
    }
}

/// The number of bits, up to the highest that is set.
pub fn bit_length(a: &[u64]) -> usize {
    a.last().map_or(0, |top| a.len() * BITS - top.leading_zeros() as usize)
}

/// The index of the lowest bit that is set.
pub fn lowest_bit(a: &[u64]) -> Option<usize> {
    let at = a.iter().position(|&limb| limb != 0)?;
    Some(at * BITS + a[at].trailing_zeros() as usize)
}

/// Stein's algorithm, after one division that brings the two to a like size.
pub fn gcd(a: u64, b: u64) -> u64 {
    let (large, mut a) = (a.max(b), a.min(b));
    let Some(mut b) = large.checked_rem(a) else { return large };
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

#[inline(always)]
pub fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << BITS | u128::from(low)
}

/// `limb`, shifted left and filled from the limb below it.
#[inline(always)]
fn shifted_left(limb: u64, below: u64, shift: u32) -> u64 {
    (join(limb, below) << (shift % u64::BITS) >> BITS) as u64
}
