//! The source of every choice in generating a program. It is SplitMix64, so a seed means the same
//! on every machine.

pub struct Random {
    state: u64,
    /// Numbers that are given out before any is computed.
    script: std::vec::IntoIter<u64>,
}

impl Random {
    pub fn new(seed: u64) -> Random {
        Random { state: seed, script: Vec::new().into_iter() }
    }

    /// Two bytes make one choice, so that a small change of the bytes is often a small change of
    /// the program.
    #[cfg(any(fuzzing, test))]
    pub fn scripted(bytes: &[u8]) -> Random {
        let numbers = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair).into());
        Random { state: 0, script: numbers.collect::<Vec<_>>().into_iter() }
    }

    pub fn next(&mut self) -> u64 {
        if let Some(number) = self.script.next() {
            return number;
        }
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }
}
