//! What the interpreter records for the JIT.
//!
//! Invariant: a profile is only a hint. Compiled code guards whatever it takes from one.

use std::cell::Cell;

use crate::word::{self, Word};

/// A set of the sorts of value that arithmetic tells apart.
pub mod seen {
    pub const FIXNUM: u8 = 1;
    /// A flonum that tags itself.
    pub const FLONUM: u8 = 2;
    pub const BOXED_FLONUM: u8 = 4;
    /// Either of those two.
    pub const FLONUMS: u8 = FLONUM | BOXED_FLONUM;
    /// A complex number whose parts are both flonums.
    pub const COMPLEX: u8 = 8;
    pub const WIDE_STRING: u8 = 16;
    /// Any other object with a header, but for a vector.
    pub const OBJECT: u8 = 32;
    pub const OTHER: u8 = 64;
    /// Beside [`OBJECT`]: a bignum, a ratio or an exact complex number.
    pub const EXACT_NUMBER: u8 = 128;
    /// Beside [`EXACT_NUMBER`]: a bignum of two limbs.
    pub const TWO_LIMBS: u8 = WIDE_STRING;
    /// Beside [`EXACT_NUMBER`]: one that is no bignum of one or two limbs.
    pub const LONG_NUMBER: u8 = OTHER;
    /// A record whose type has a parent. Only the operations of records note it, and they never note
    /// a number.
    pub const SUBTYPE: u8 = COMPLEX;
    /// A flat vector.
    pub const FLAT: u8 = WIDE_STRING;
    /// A vector that is long enough to be flat. Only an access that meets flonums notes it.
    pub const LONG_VECTOR: u8 = COMPLEX;
}

/// The most arguments of `apply` or `call-with-values` that compiled code spreads by itself.
pub const MAX_SPREAD: usize = 8;

// Above the bits of the spreads, the second count has two bits for negative operands, then one for
// having been found often big, then the number of runs that have met a bignum, and then that of the
// runs on fixnums, which may wrap.
const NEGATIVE: u32 = 2 << MAX_SPREAD;
const OFTEN_BIG: u32 = NEGATIVE << 2;
const BIG_RUN: u32 = OFTEN_BIG << 1;
const MAX_BIG_RUNS: u32 = 63;
const SMALL_RUN: u32 = BIG_RUN * (MAX_BIG_RUNS + 1);

/// A step that keeps a stride scores one, and any other loses this. Each list starts and ends with a
/// loss, so short lists never score: a processor overlaps their walks with what follows anyway.
const STRIDE_PENALTY: i32 = 12;
/// The score of a stride that compiled code has relied on.
const STRIDE_LEAD: u32 = 1 << 24;

#[derive(Clone, Default)]
#[repr(C)]
pub struct Profile {
    /// At a branch: how often it fell through, and how often it jumped. At the end of a loop: the
    /// turns, and the number at which to think about compiling it. At a call: [`Profile::tally`],
    /// and a bit for each of [`Profile::spreads`]. At arithmetic, the second also has what
    /// [`Profile::settle_often_big`] and [`Profile::has_been_negative`] read. At a `cdr`: the last step,
    /// and the score of [`Profile::settle_stride`].
    pub counts: [Cell<u32>; 2],
    /// The first operand, the later ones, and the result.
    pub seen: [Cell<u8>; 3],
    /// Bits of [`seen`] that all three had at once. The fast paths record this way. A comparison with a
    /// constant has a bit for each tag here instead.
    pub all: Cell<u8>,
}

impl Profile {
    #[inline(always)]
    pub fn note_all(&self, sort: u8) {
        self.all.set(self.all.get() | sort);
    }

    #[inline(always)]
    pub fn note(&self, at: usize, sort: u8) {
        self.seen[at].set(self.seen[at].get() | sort);
    }

    /// Counts a run of arithmetic on fixnums alone.
    #[inline(always)]
    pub fn note_small(&self) {
        self.note_all(seen::FIXNUM);
        self.counts[1].set(self.counts[1].get().wrapping_add(SMALL_RUN));
    }

    /// Counts a run that has met a bignum. Older runs of both sorts fade meanwhile.
    pub fn note_big(&self) {
        let (small, big) = self.runs();
        let small = small.min(8 * MAX_BIG_RUNS);
        let (small, big) = if big == MAX_BIG_RUNS { (small / 2, big / 2) } else { (small, big) };
        let flags = self.counts[1].get() % BIG_RUN;
        self.counts[1].set(small * SMALL_RUN + (big + 1) * BIG_RUN + flags);
    }

    fn runs(&self) -> (u32, u32) {
        let counts = self.counts[1].get();
        (counts / SMALL_RUN, counts % SMALL_RUN / BIG_RUN)
    }

    /// Whether a quarter of the recent runs or more have met a bignum. A yes stands for good: once
    /// a loop has machine code, the interpreter sees only its first turns, whose numbers are small.
    pub fn settle_often_big(&self) -> bool {
        let (small, big) = self.runs();
        if big >= 4 && small <= 3 * big {
            self.counts[1].set(self.counts[1].get() | OFTEN_BIG);
        }
        self.counts[1].get() & OFTEN_BIG != 0
    }

    /// Notes that the first operand, or a later one, has been a negative integer. Of the fast paths for
    /// fixnums, only those that divide do.
    pub fn note_negative(&self, at: usize) {
        self.counts[1].set(self.counts[1].get() | NEGATIVE << at);
    }

    pub fn has_been_negative(&self, at: usize) -> bool {
        self.counts[1].get() & NEGATIVE << at != 0
    }

    /// Notes the tag of a word that is compared with a constant, unless the two are the same.
    #[inline(always)]
    pub fn note_mismatch(&self, word: Word, constant: Word) {
        self.note_all(u8::from(word != constant) << (word & word::TAG_MASK));
    }

    /// Whether all that has differed from the constant has been a pair.
    pub fn has_mismatched_only_pairs(&self) -> bool {
        self.all.get() == 1 << word::PAIR
    }

    /// Notes a step along a list, from a pair to what follows it. It scores if it starts where the
    /// last one has ended, and is as long. The low 16 bits of an address are enough for a hint.
    #[inline(always)]
    pub fn note_step(&self, from: Word, to: Word) {
        let [last, score] = &self.counts;
        let step = |pair: Word| (pair as u32) << 16 | u32::from(to.wrapping_sub(from) as u16);
        let gain = if last.replace(step(to)) == step(from) { 1 } else { -STRIDE_PENALTY };
        score.set(score.get().wrapping_add_signed(gain));
    }

    /// Whether this `cdr` has mostly walked along lists whose pairs lie evenly spaced. A yes gets a
    /// long lead, since the interpreter then sees only the first step of each walk.
    pub fn settle_stride(&self) -> bool {
        let is_even = self.counts[1].get().cast_signed() > 0;
        if is_even {
            self.counts[1].set(STRIDE_LEAD);
        }
        is_even
    }

    /// The number, from one, under which the VM counts the targets of this call, or zero.
    pub fn tally(&self) -> &Cell<u32> {
        &self.counts[0]
    }

    pub fn note_spread(&self, count: usize) {
        if count <= MAX_SPREAD {
            self.counts[1].set(self.counts[1].get() | 1 << count);
        }
    }

    /// The counts of arguments that this call has spread, rising.
    pub fn spreads(&self) -> impl Iterator<Item = usize> {
        (0..=MAX_SPREAD).filter(|count| self.counts[1].get() >> count & 1 != 0)
    }

    /// What the first operand, the later ones, and the result have been.
    pub fn sorts(&self) -> [u8; 3] {
        self.seen.each_ref().map(|sorts| sorts.get() | self.all.get())
    }
}

#[cfg(test)]
mod tests {
    use super::Profile;

    #[test]
    fn later_small_runs_do_not_undo_a_verdict_of_big() {
        let [asked, unasked] = [(); 2].map(|()| Profile::default());
        (0..8).for_each(|_| [&asked, &unasked].into_iter().for_each(Profile::note_big));
        assert!(asked.settle_often_big());
        (0..100).for_each(|_| [&asked, &unasked].into_iter().for_each(Profile::note_small));
        asked.note_big();
        assert!(asked.settle_often_big());
        assert!(!unasked.settle_often_big());
    }
}
