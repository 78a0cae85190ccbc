//! `--stress delay`: machine code arrives late, as from the compiler's thread, but at moments that
//! a seed decides.
//!
//! Invariant: time is counted in the VM's looks for finished code, so the run repeats. Where the
//! real thread does the work, the VM waits for it when the code is due.

use std::collections::VecDeque;

use kont_abi::random::Random;

/// A delay is drawn from below one of these. Most are short, so that the code still gets to run.
const LIMITS: [usize; 8] = [1, 2, 2, 3, 4, 8, 16, 64];
/// So few functions may wait that the VM must sometimes hold back.
pub const MAX_WAITING: usize = 4;

pub struct Delay<J> {
    random: Random,
    /// Whether this run hands its jobs to the thread. Most do without, since it is slow to start.
    pub uses_thread: bool,
    looks: usize,
    /// When each job is due, the oldest first. It stays here unless the thread has it.
    jobs: VecDeque<(usize, Option<J>)>,
}

impl<J> Delay<J> {
    pub fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        Delay { uses_thread: random.below(5) == 0, random, looks: 0, jobs: VecDeque::new() }
    }

    pub fn add(&mut self, job: Option<J>) {
        let limit = LIMITS[self.random.below(LIMITS.len())];
        self.jobs.push_back((self.looks + self.random.below(limit), job));
    }

    /// The thread has finished all its jobs, and they have been taken from it.
    pub fn forget_thread(&mut self) {
        self.jobs.retain(|(_, job)| job.is_some());
    }

    /// The oldest job if it is due. Otherwise time passes.
    pub fn take_due(&mut self) -> Option<Option<J>> {
        let due = self.jobs.pop_front_if(|(due, _)| *due <= self.looks);
        self.looks += usize::from(due.is_none());
        due.map(|(_, job)| job)
    }
}
