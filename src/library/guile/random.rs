//! Guile's random numbers, from Marsaglia's generator that multiplies with a carry. A state is a
//! `u32vector` of the latest word and the carry.

use std::cell::Cell;

use crate::runtime::primitive::{from_value, primitives};
use crate::runtime::{Kind, Str};

const MULTIPLIER: u32 = 2_131_995_753;

primitives! { rt;
    "%carry-seeded" (seed: Str) [Io, Confined]
        => rt.raw_from(Kind::U32Vector, &seeded(&seed.to_string()));
    // An integer from 0 to below `limit`, which is positive.
    "%carry-below" (state: State, limit: usize) [Writes] => state.below(limit as u64) as usize;
    "%carry-fraction" (state: State) [Writes] => {
        let scale = f64::from(u32::MAX);
        let low = f64::from(state.next()) / scale;
        (low + f64::from(state.next())) / scale
    };
}

#[derive(Clone, Copy)]
pub struct State<'h>(&'h [Cell<u32>; 2]);

from_value! { 'h;
    State<'h>, "a random state"
        => |value| value.as_raw::<u32>(Kind::U32Vector)?.cells().try_into().ok().map(State);
}

fn seeded(seed: &str) -> [u32; 2] {
    let mut state = [0_u32; 2];
    for (at, byte) in seed.bytes().enumerate() {
        let half = &mut state[at % 8 / 4];
        *half = half.wrapping_add(u32::from(byte) << (8 * (at % 4)));
    }
    // These two would repeat for ever.
    if state == [0, 0] || state == [u32::MAX, MULTIPLIER - 1] {
        state[1] += 1;
    }
    state
}

impl State<'_> {
    fn next(self) -> u32 {
        let [word, carry] = self.0;
        let product = u64::from(MULTIPLIER) * u64::from(word.get()) + u64::from(carry.get());
        word.set(product as u32);
        carry.set((product >> 32) as u32 + u32::from(word.get() == u32::MAX));
        word.get()
    }

    fn below(self, limit: u64) -> u64 {
        let mask = u64::MAX >> limit.leading_zeros();
        loop {
            let mut bits = u64::from(self.next());
            if limit > u32::MAX.into() {
                bits = bits << 32 | u64::from(self.next());
            }
            if bits & mask < limit {
                return bits & mask;
            }
        }
    }
}
