//! The generator behind SRFI 27: Blackman and Vigna's xoshiro256++.
//!
//! Invariant: a state is four words, not all zero. Only `%random-source-randomize!` reads anything
//! but its arguments, so a program that does not call it draws the same numbers on every run.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use crate::runtime::number::{self, Integer};
use crate::runtime::primitive::{from_value, primitives};
use crate::runtime::{Kind, Raise, Result, Runtime, Value};

primitives! { rt;
    "%make-random-source" () [Io, Confined] => rt.raw_from(Kind::U64Vector, &seeded(0, 0));
    "%random-source-pseudo-randomize!" (state: State, i: Integer, j: Integer) [Writes]
        => state.set(seeded(index(i)?, index(j)?));
    "%random-source-randomize!" (state: State) [Writes, Unconfined]
        => state.set(seeded(RandomState::new().hash_one(0), RandomState::new().hash_one(1)));
    "%random-source-state-ref" (state: State) [Reads]
        => rt.list(state.get().map(|word| number::from_u64(rt, word)));
    "%random-source-state-set!" (state: State, saved: Value) [Writes]
        => state.set(restore(saved).ok_or_else(|| Raise::wrong_type("a saved state", saved))?);
    "%random-integer" (state: State, bound: Integer) [Writes] => state.below(rt, bound)?;
    "%random-real" (state: State) [Writes] => state.fraction();
}

type Words = [u64; 4];

#[derive(Clone, Copy)]
struct State<'h>(&'h [Cell<u64>; 4]);

from_value! { 'h;
    State<'h>, "the state of a random source"
        => |value| value.as_raw(Kind::U64Vector)?.cells().try_into().ok().map(State);
}

impl<'h> State<'h> {
    fn get(self) -> Words {
        self.0.each_ref().map(Cell::get)
    }

    fn set(self, words: Words) {
        self.0.iter().zip(words).for_each(|(cell, word)| cell.set(word));
    }

    fn next(self) -> u64 {
        let [a, b, c, d] = self.get();
        self.set([a ^ d ^ b, b ^ c ^ a, c ^ a ^ b << 17, (d ^ b).rotate_left(45)]);
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// An odd multiple of 2⁻⁵³, and so neither zero nor one.
    fn fraction(self) -> f64 {
        let bits = f64::MANTISSA_DIGITS;
        (self.next() >> (u64::BITS - bits) | 1) as f64 / (1_u64 << bits) as f64
    }

    /// Draws again whenever keeping a draw would favour some results.
    fn below(self, rt: &'h Runtime, bound: Integer<'h>) -> Result<'h, Integer<'h>> {
        if bound.is_negative() || bound.is_zero() {
            return Err(Raise::out_of_range("a positive integer", bound.into()));
        }
        if let Some(bound) = bound.to_fixnum().map(|bound| bound as u64) {
            loop {
                // Lemire's method, which hardly ever divides.
                let (low, high) = self.next().carrying_mul(bound, 0);
                if low >= bound || low >= bound.wrapping_neg() % bound {
                    return Ok(Integer::from_i64(rt, high as i64));
                }
            }
        }
        let len = bound.bit_length().div_ceil(u64::BITS as usize);
        loop {
            let draw = Integer::build(rt, false, len, |limbs| {
                limbs.fill_with(|| self.next());
                limbs[len - 1] >>= len * u64::BITS as usize - bound.bit_length();
            });
            if draw.compare(bound).is_lt() {
                return Ok(draw);
            }
        }
    }
}

/// The finaliser of SplitMix64: a bijection in which each bit affects all the others.
fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// A different state for each pair of seeds, with both seeds in every word.
fn seeded(i: u64, j: u64) -> Words {
    let a = mix(mix(i) ^ j);
    let b = mix(a ^ i);
    [a, b, mix(b), mix(mix(b))]
}

fn index(n: Integer) -> Result<u64> {
    if n.is_negative() {
        return Err(Raise::out_of_range("an exact nonnegative integer", n.into()));
    }
    Ok(number::to_u64(n.into()).unwrap_or_else(|| number::hash(n.into())))
}

fn restore(saved: Value) -> Option<Words> {
    let words: Option<Vec<u64>> =
        saved.cars().take(saved.list_length()?).map(number::to_u64).collect();
    Words::try_from(words?).ok().filter(|words| *words != [0; 4])
}
