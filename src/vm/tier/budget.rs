//! What may be spent on compiling: by the VM's own thread, which builds the ir and installs the code,
//! and by both threads before they make do with lean code.
//!
//! Invariant: early on the first is a small share of the time so far. So a short program, which ends
//! before its machine code can pay, has lost little.

use std::time::{Duration, Instant};

/// From each of these ages on, one further part in so many may be spent. The first is late enough
/// for the start and the end of the compiler's thread to be such a part.
const SHARES: [(Duration, u32); 2] =
    [(Duration::from_millis(4), 12), (Duration::from_millis(40), 3)];

/// All code is compiled in full until that has taken this long, and one part in so many of the run.
const FULL_CODE: (Duration, u32) = (Duration::from_millis(10), 12);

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

    pub fn is_compiling_costly(&self, seconds: f64) -> bool {
        let (allowance, parts) = FULL_CODE;
        seconds > (allowance + self.age() / parts).as_secs_f64()
    }

    pub fn is_spent(&self) -> bool {
        let age = self.age();
        self.spent >= SHARES.iter().map(|&(from, parts)| age.saturating_sub(from) / parts).sum()
    }
}
