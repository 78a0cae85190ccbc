//! When to collect, and how many pages to keep. It decides from sizes alone, and touches no memory.
//!
//! Invariant: the old generation may grow only in proportion to what the last major collection has
//! left, so the time of collecting stays in proportion to what is allocated.
//!
//! A minor collection is wasted if much of the nursery survives it and then dies before the next major
//! one. That is the case for large temporary structures, and for lazy streams, where one dead promise in
//! the old space keeps the whole young stream alive. The nursery is then *stretched*: it takes all the
//! growth that the old space was allowed, and the next collection is major.

use std::cell::Cell;

use kont_abi::random::Random;

use super::Settings;

/// Small enough to stay in the last-level cache.
const MIN_NURSERY: usize = 4 << 20;
const MAX_NURSERY: usize = 32 << 20;
/// The old generation grows by at least this much between major collections.
const MIN_GROWTH: usize = 12 << 20;
/// It may grow by this much even when it is over its limit.
const GRACE: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Usual,
    /// The nursery has this size, and is emptied by a major collection.
    Stretched(usize),
    /// After that, a small nursery of this size shows whether its objects still tend to survive.
    Trial(usize),
}

pub(super) struct Policy {
    settings: Settings,
    phase: Phase,
    /// The size of the nursery in the usual phase.
    nursery_size: usize,
    /// The size of the old space, with what lies outside, that calls for a major collection.
    major_at: usize,
    /// What the last collection has promoted, if it was minor, and what all of them have.
    last_promoted: usize,
    total_promoted: usize,
    /// The most that a recent major collection has freed.
    most_freed: usize,
    /// What the last major collection has left, unless the program seems to be building up its data.
    /// Such a program may soon need no major collection at all, so its nursery is never stretched.
    steady_live: Option<usize>,
    /// So many bytes of the emptied parts of the old space have kept their pages: of a part for
    /// survivors, and of the one for promotion.
    kept: [usize; 2],
    pub major_requested: Cell<bool>,
    pub minor_requested: Cell<bool>,
    random: Random,
    /// Under stress, the bytes that the nursery has held in all.
    stressed_bytes: usize,
}

/// What a major collection has found, in bytes.
pub(super) struct Findings {
    /// What the old space and the nursery held before it.
    pub old: usize,
    pub young: usize,
    /// What it has copied, and the same with what lives outside the spaces.
    pub copied: usize,
    pub live: usize,
    /// What the scan of the stack has cost, as so much copying.
    pub for_stack: usize,
}

impl Policy {
    pub fn new(settings: Settings) -> Policy {
        Policy {
            settings,
            phase: Phase::Usual,
            nursery_size: if settings.stress.is_some() { 0 } else { MIN_NURSERY },
            major_at: MIN_GROWTH.min(settings.max_bytes),
            last_promoted: 0,
            total_promoted: 0,
            most_freed: 0,
            steady_live: None,
            kept: [0; 2],
            major_requested: Cell::new(false),
            minor_requested: Cell::new(false),
            random: Random(settings.stress.unwrap_or(0)),
            stressed_bytes: 0,
        }
    }

    pub fn nursery_size(&self) -> usize {
        match self.phase {
            Phase::Usual => self.nursery_size,
            Phase::Stretched(size) | Phase::Trial(size) => size,
        }
    }

    /// For when the system refuses more.
    pub fn limit_nursery(&mut self, bytes: usize) {
        (self.phase, self.nursery_size) = (Phase::Usual, bytes);
    }

    /// How many bytes of the nursery should keep their pages, where `touched` may have some.
    pub fn nursery_pages(&self, touched: usize, tenured: usize) -> usize {
        let usual = 2 * self.nursery_size.max(MAX_NURSERY);
        match self.phase {
            Phase::Usual => usual,
            Phase::Stretched(_) => touched,
            Phase::Trial(_) => usual.max(self.allowance(tenured)).max(touched / 4 * 3),
        }
    }

    #[inline]
    pub fn wants_major(&self, tenured: usize) -> bool {
        tenured > self.major_at || self.major_requested.get()
    }

    /// Whether the collection that starts now, with `used` bytes in the nursery, is major.
    pub fn chooses_major(&mut self, used: usize, tenured: usize) -> bool {
        // If this collection is likely to call for a major one, that would copy its survivors again.
        let expected = std::mem::take(&mut self.last_promoted).min(used);
        self.wants_major(tenured + expected)
            || matches!(self.phase, Phase::Stretched(size) if used >= size)
            || self.settings.stress.is_some() && self.random.below(8) == 0
    }

    /// How much may be promoted before the next major collection.
    fn allowance(&self, tenured: usize) -> usize {
        self.major_at.saturating_sub(tenured)
    }

    /// A larger nursery gives objects more time to die, and a smaller one stays in the cache.
    pub fn after_minor(&mut self, used: usize, survived: usize) {
        (self.phase, self.last_promoted) = (Phase::Usual, survived);
        self.total_promoted += survived;
        // Its fresh pages cost time too, so it grows only as far as the copying so far has paid for.
        let earned = MAX_NURSERY.min(MIN_NURSERY + self.total_promoted / 2);
        let size = &mut self.nursery_size;
        if survived > used / 32 {
            *size = (*size * 2).min(earned).min(self.settings.max_bytes / 4);
        } else if survived < used / 512 {
            *size /= 2;
        }
        *size = (*size).max(MIN_NURSERY);
    }

    /// Stretches the nursery if that pays, after a minor collection of `used` bytes. Says whether it has.
    pub fn stretch(&mut self, used: usize, tenured: usize) -> bool {
        // With a share `s` of survivors, a round of minor collections copies `allowance + live` for
        // each `allowance / s` that is allocated. A stretched round copies `live` for each `allowance`.
        let survival = self.last_promoted as f64 / used as f64;
        let pays = |live: usize| survival > (live as f64 / self.major_at as f64).max(0.25);
        let stretches = self.steady_live.is_some_and(pays)
            && used.min(self.allowance(tenured)) >= MIN_NURSERY
            && self.settings.stress.is_none();
        if stretches {
            self.phase = Phase::Stretched(self.allowance(tenured).max(self.nursery_size));
        }
        stretches
    }

    /// Gives how many bytes of each emptied part of the old space should keep their pages.
    pub fn after_major(&mut self, found: Findings) -> [usize; 2] {
        let Findings { old, young, copied, live, for_stack } = found;
        let was_stretched = matches!(self.phase, Phase::Stretched(_));
        let before = if was_stretched { old + young } else { old };
        // Live data often rises and falls, and a fresh page is slow to come by. So the past fades a
        // part at a time, unless the program has asked for this collection.
        let was_requested = self.major_requested.replace(false);
        let fade = |bytes: usize, by: usize| if was_requested { 0 } else { bytes - bytes / by };
        self.most_freed = fade(self.most_freed, 8).max(before.saturating_sub(copied));

        // A program that is still building up its data gets longer before all is copied again.
        let (is_growing, has_shrunk) = (copied > before / 4 * 3, self.most_freed > live);
        let for_data = match (is_growing, has_shrunk) {
            (false, _) => live,
            (true, true) => self.most_freed.min(2 * live),
            (true, false) => 2 * live,
        };
        let growth = (for_stack + for_data).max(MIN_GROWTH);
        // Beyond the limit, a later run must get far enough to let go of the data.
        self.major_at = (live + growth).min(self.settings.max_bytes.max(live + GRACE));
        self.steady_live = (!is_growing || has_shrunk).then_some(live + for_stack);
        self.phase = match was_stretched {
            true => {
                Phase::Trial((self.allowance(live) / 8).min(self.nursery_size).max(MIN_NURSERY))
            }
            false => Phase::Usual,
        };
        for (kept, wanted) in self.kept.iter_mut().zip([2 * copied, growth + MAX_NURSERY]) {
            *kept = wanted.max(MIN_GROWTH).max(fade(*kept, 4));
        }
        self.kept
    }

    /// Collections start a few words apart, and thin out as the run and its live data grow.
    /// The seed also decides how dense they are at first.
    pub fn choose_stress_point(&mut self, used: usize, tenured: usize) {
        self.stressed_bytes += used;
        let least = 256 << (self.settings.stress.unwrap_or(0) % 4);
        let (by_age, by_size) = (self.stressed_bytes / 32, 8 * tenured + (64 << 10));
        self.nursery_size = self.random.below(least + by_age.min(by_size));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    /// A policy that has seen `live` bytes of `old` survive a major collection, and then `survived`
    /// bytes of the smallest nursery survive a minor one. Also whether that has stretched the nursery.
    fn after(old: usize, live: usize, survived: usize) -> (Policy, bool) {
        let mut policy = Policy::new(Settings { max_bytes: 1 << 32, stress: None });
        policy.after_major(Findings { old, young: 0, copied: live, live, for_stack: 0 });
        policy.after_minor(MIN_NURSERY, survived);
        let stretches = policy.stretch(MIN_NURSERY, live + survived);
        (policy, stretches)
    }

    #[test]
    fn a_stretched_nursery_takes_the_allowed_growth_and_is_followed_by_a_trial() {
        let (mut policy, stretches) = after(300 * MIB, 100 * MIB, 4 * MIB);
        assert!(stretches);
        assert_eq!(policy.nursery_size(), 96 * MIB);
        assert!(!policy.chooses_major(10 * MIB, 104 * MIB));
        assert!(policy.chooses_major(96 * MIB, 104 * MIB));

        let (old, young, live) = (104 * MIB, 96 * MIB, 100 * MIB);
        policy.after_major(Findings { old, young, copied: live, live, for_stack: 0 });
        assert!(matches!(policy.phase, Phase::Trial(..=MAX_NURSERY)));
    }

    #[test]
    fn a_nursery_whose_objects_mostly_die_is_not_stretched() {
        assert!(!after(300 * MIB, 100 * MIB, MIB).1);
    }

    #[test]
    fn nor_is_that_of_a_program_which_has_only_built_up_its_data() {
        assert!(!after(100 * MIB, 100 * MIB, 4 * MIB).1);
    }
}
