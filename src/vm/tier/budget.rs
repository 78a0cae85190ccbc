//! What the VM's own thread may spend on compiling: building the ir, and installing the code.
//!
//! Invariant: early on it is a small share of the time so far. So a short program, which ends
//! before its machine code can pay, has lost little.

use std::time::{Duration, Instant};

/// From each of these ages on, one further part in so many may be spent. The first is late enough
/// for the start and the end of the compiler's thread to be such a part.
const SHARES: [(Duration, u32); 2] =
    [(Duration::from_millis(4), 12), (Duration::from_millis(40), 3)];

pub(super) struct Budget {
    created: Instant,
    spent: Duration,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { created: Instant::now(), spent: Duration::ZERO }
    }

    /// How long the VM has existed.
    pub fn age(&self) -> Duration {
        self.created.elapsed()
    }

    pub fn charge_since(&mut self, start: Instant) {
        self.spent += start.elapsed();
    }

    pub fn is_spent(&self) -> bool {
        let age = self.age();
        self.spent >= SHARES.iter().map(|&(from, parts)| age.saturating_sub(from) / parts).sum()
    }
}
