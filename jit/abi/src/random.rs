//! The seeded generator behind `--stress`, so that a run repeats.

/// A linear congruential generator, with Knuth's constants for MMIX.
#[derive(Clone, Copy, Debug)]
pub struct Random(pub u64);

impl Random {
    /// The high half of the state, since the low bits have short periods.
    pub fn draw(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as u32
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.draw() as usize % bound
    }
}
