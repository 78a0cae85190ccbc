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
const MAX_WAITING: usize = 4;
/// In place of the budget of time, a run starts with one of these in bytes of machine code, and
/// earns a few with each look.
const BUDGETS: [usize; 8] = [2000, 3000, 3000, 4000, 5000, 6000, 10_000, 40_000];
const BYTES_A_LOOK: usize = 2;

pub struct Delay<J> {
    random: Random,
    /// Whether this run hands its jobs to the thread. Most do without, since it is slow to start.
    pub uses_thread: bool,
    looks: usize,
    budget: usize,
    pub spent_bytes: usize,
    /// When each job is due, the oldest first. It stays here unless the thread has it.
    jobs: VecDeque<(usize, Option<J>)>,
}

impl<J> Delay<J> {
    pub fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        let (uses_thread, budget) = (random.below(5) == 0, BUDGETS[random.below(BUDGETS.len())]);
        Delay { random, uses_thread, looks: 0, budget, spent_bytes: 0, jobs: VecDeque::new() }
    }

    /// Whether no further function is to be built for now.
    pub fn is_swamped(&self) -> bool {
        self.jobs.len() >= MAX_WAITING || self.spent_bytes > self.budget + BYTES_A_LOOK * self.looks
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
