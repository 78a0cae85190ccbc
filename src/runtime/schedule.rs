//! When the tasks of a parallel form go to workers, and when they run in place.
//!
//! A form runs *stretches* of tasks in place, and asks for a plan after each. What the stretches
//! and the rounds of workers have shown is kept for each *site*: the code of the form's procedure.
//!
//! Invariant: a plan decides only how long a form takes, never what it does. A round that has
//! wasted time is paid for by many times as much work in place, which bounds the loss.

use std::cell::{Cell, OnceCell, RefCell};
use std::time::{Duration, Instant};

use kont_abi::random::Random;
use rustc_hash::FxHashMap;

use super::primitive::from_value;
use super::{Conflict, Kind, Runtime, Value};

/// A shorter task costs about as much to hand back as to run.
pub const MIN_TASK: Duration = Duration::from_nanos(250);
/// Less work than this does not pay for a round of workers.
const MIN_ROUND: Duration = Duration::from_millis(4);
/// A site runs so long in place first, so that workers inherit its machine code.
const WARM_UP: Duration = Duration::from_millis(10);
/// The time of a shorter stretch is mostly that of cold caches, so it can only lower an estimate.
const TELLING_TIME: Duration = Duration::from_micros(100);
/// A task that takes this long is not run for warming up, and no pause explains its time.
const LONG_TASK: Duration = Duration::from_millis(20);
/// With fewer tasks than this for each worker, a new site cannot spare one to find out their cost.
const FEW_TASKS: usize = 16;
/// So much time may be lost on such sites, and then one part in [`REPAYMENT`] of the run's.
const GAMBLE: Duration = Duration::from_millis(30);
/// Wasted time is repaid so many times over, and twice as many after each further waste in a row.
const REPAYMENT: u32 = 8;
/// A stretch should end after so long, or after so many tasks.
const STRETCH_TIME: Duration = Duration::from_millis(1);
const MAX_STRETCH: usize = 1024;
/// A longer stretch is not fitted to the end of a list, since that would take a second walk.
const MAX_FITTED_STRETCH: usize = 64;
/// The most tasks in a round. The lists of a form may be circular.
const MAX_ROUND: usize = 1 << 24;
/// Beyond so many sites, all are forgotten.
const MAX_SITES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    /// Run so many tasks in place, at least one.
    InPlace(usize),
    /// Offer so many to workers.
    Round(usize),
}

/// The state of one call of a parallel form, in a numeric vector.
#[derive(Clone, Copy)]
pub struct Job<'h>(&'h [Cell<u64>; FIELDS]);

#[derive(Clone, Copy)]
enum Field {
    Site,
    /// The most workers that the form allows.
    MostWorkers,
    /// When the latest stretch has started, in nanoseconds of the schedule's age.
    Started,
    /// Its length, or zero if a round has come since.
    Stretch,
    /// How many tasks have fallen back, and so must run in place next.
    Owed,
}

const FIELDS: usize = Field::Owed as usize + 1;

from_value! { 'h;
    Job<'h>, "a job" => |value| value.as_raw(Kind::U64Vector)?.cells().try_into().ok().map(Job);
}

impl Job<'_> {
    pub fn create(rt: &Runtime, site: usize, most_workers: usize) -> Value<'_> {
        let fields: [u64; FIELDS] = [site as u64, most_workers as u64, 0, 0, 0];
        rt.raw_from(Kind::U64Vector, &fields).into()
    }

    pub fn site(self) -> usize {
        self.get(Field::Site)
    }

    fn get(self, field: Field) -> usize {
        self.0[field as usize].get() as usize
    }

    fn replace(self, field: Field, value: usize) -> usize {
        self.0[field as usize].replace(value as u64) as usize
    }
}

/// What a round of workers has achieved.
#[derive(Clone, Copy, Default)]
pub struct Yield {
    /// How many results it has given, and how long their tasks have taken together.
    pub tasks: usize,
    pub work: Duration,
    /// How long the form has waited for it.
    pub elapsed: Duration,
    /// How many of the next tasks must run in place.
    pub owed: usize,
}

/// What all rounds so far have done.
#[derive(Default)]
pub struct Rounds {
    pub count: u64,
    /// The tasks whose results workers have given.
    pub tasks: u64,
    /// The rounds that a conflict has ended.
    pub conflicts: u64,
    /// Those conflicts by their causes. Only a profiled run finds them out.
    pub fallbacks: Vec<Fallback>,
}

/// The conflicts of one sort at one site.
pub struct Fallback {
    pub site: usize,
    /// The first of them.
    pub conflict: Conflict,
    pub times: u64,
    /// Whether the place may only be near the cause.
    pub is_approximate: bool,
}

#[derive(Default)]
struct Site {
    /// The time of a task, as last measured, and as it is believed to be.
    latest: Option<Duration>,
    cost: Option<Duration>,
    in_place: Duration,
    /// How long it must run in place before the next round.
    debt: Duration,
    wastes_in_a_row: u32,
}

impl Site {
    /// A collection or another process can make one short stretch slow, so it takes two.
    fn measure(&mut self, tasks: usize, time: Duration) {
        let mut cost = Duration::from_nanos(time.as_nanos() as u64 / tasks as u64);
        if time < TELLING_TIME {
            cost = cost.min(self.cost.unwrap_or_default());
        }
        let before = self.latest.replace(cost).filter(|_| cost < LONG_TASK);
        self.cost = Some(before.map_or(cost, |before| before.min(cost)));
    }

    /// How many tasks make a round worth its while, if any number does.
    fn tasks_for_a_round(&self) -> Option<usize> {
        let is_warm = |cost| self.in_place >= WARM_UP || cost >= LONG_TASK;
        let cost = self.cost.filter(|&it| it >= MIN_TASK && is_warm(it) && self.debt.is_zero())?;
        Some(((MIN_ROUND.as_nanos() / cost.as_nanos()) as usize).max(2))
    }
}

#[derive(Default)]
pub struct Schedule {
    /// Whether this process and its engine can have workers at all.
    can_fork: bool,
    jobs: OnceCell<usize>,
    /// Under stress, every task goes to a worker first.
    stress: Cell<Option<Random>>,
    born: OnceCell<Instant>,
    sites: RefCell<FxHashMap<usize, Site>>,
    /// The time that rounds at new sites have wasted.
    gambled: Cell<Duration>,
    /// Whether a form has done without workers because the heap could not be frozen.
    pub has_met_fixed_vectors: Cell<bool>,
}

impl Schedule {
    /// `jobs` is the most workers, or `None` for one to a processor.
    pub fn new(can_fork: bool, jobs: Option<usize>, stress: Option<u64>) -> Schedule {
        let (jobs, stress) = (jobs.map_or(OnceCell::new(), OnceCell::from), stress.map(Random));
        Schedule { can_fork, jobs, stress: stress.into(), ..Schedule::default() }
    }

    pub fn jobs(&self) -> usize {
        *self.jobs.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    pub fn workers_for(&self, job: Job) -> usize {
        self.jobs().min(job.get(Field::MostWorkers))
    }

    /// Under stress, a seed for the next round.
    pub fn stress_seed(&self) -> Option<u64> {
        let mut random = self.stress.get()?;
        let seed = random.draw().into();
        self.stress.set(Some(random));
        Some(seed)
    }

    pub fn age(&self) -> Duration {
        self.born.get_or_init(Instant::now).elapsed()
    }

    /// Whether the job could ever have a round.
    pub fn is_open_to(&self, job: Job) -> bool {
        self.can_fork && self.workers_for(job) >= if self.stress.get().is_some() { 1 } else { 2 }
    }

    /// What the job does next, at the age `now`. `left` counts its remaining tasks up to a bound.
    pub fn plan(&self, job: Job, now: Duration, left: impl Fn(usize) -> usize) -> Plan {
        let mut sites = self.sites.borrow_mut();
        if sites.len() > MAX_SITES {
            sites.clear();
        }
        let site = sites.entry(job.site()).or_default();
        let started = job.replace(Field::Started, now.as_nanos() as usize);
        let ran = job.replace(Field::Stretch, 0);
        if ran > 0 {
            let time = now.saturating_sub(Duration::from_nanos(started as u64));
            site.measure(ran, time);
            (site.in_place, site.debt) = (site.in_place + time, site.debt.saturating_sub(time));
        }
        let owed = job.replace(Field::Owed, 0);
        if owed == 0 && self.wants_round(job, site, now, &left) {
            return Plan::Round(left(MAX_ROUND));
        }
        let in_time = |cost: Duration| STRETCH_TIME.as_nanos() / cost.as_nanos().max(1);
        let most = site.latest.map_or(1, in_time).min(MAX_STRETCH as u128) as usize;
        let wanted = if owed > 0 { owed } else { (2 * ran).min(most).max(1) };
        let stretch = if wanted > MAX_FITTED_STRETCH { wanted } else { left(wanted) };
        job.replace(Field::Stretch, stretch);
        Plan::InPlace(stretch.max(1))
    }

    fn wants_round(
        &self,
        job: Job,
        site: &Site,
        now: Duration,
        left: impl Fn(usize) -> usize,
    ) -> bool {
        if self.stress.get().is_some() {
            left(1) == 1
        } else if site.cost.is_none() && site.debt.is_zero() {
            let many = FEW_TASKS * self.workers_for(job);
            self.gambled.get() < GAMBLE + now / REPAYMENT && (2..many).contains(&left(many))
        } else {
            site.tasks_for_a_round().is_some_and(|tasks| left(tasks) == tasks)
        }
    }

    pub fn note_round(&self, job: Job, round: Yield) {
        job.replace(Field::Owed, round.owed);
        let mut sites = self.sites.borrow_mut();
        let (site, waste) =
            (sites.entry(job.site()).or_default(), round.elapsed.saturating_sub(round.work));
        if site.cost.is_none() {
            self.gambled.set(self.gambled.get() + waste);
        }
        if round.tasks > 0 {
            site.measure(round.tasks, round.work);
        }
        site.debt = waste.saturating_mul(REPAYMENT << site.wastes_in_a_row);
        site.wastes_in_a_row = if waste.is_zero() { 0 } else { (site.wastes_in_a_row + 1).min(4) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORK: Duration = Duration::from_millis(1);

    /// The time that a form takes on two workers, and its rounds, with a clock that is made up.
    fn simulate(
        schedule: &Schedule,
        mut left: usize,
        cost: Duration,
        all_fall_back: bool,
    ) -> (Duration, usize) {
        let fields = [1, u64::MAX, 0, 0, 0].map(Cell::new);
        let (job, mut now, mut rounds) = (Job(&fields), Duration::ZERO, 0);
        loop {
            match schedule.plan(job, now, |bound| left.min(bound)) {
                _ if left == 0 => return (now, rounds),
                Plan::InPlace(tasks) => {
                    now += cost * tasks.min(left) as u32;
                    left -= tasks.min(left);
                }
                Plan::Round(offered) => {
                    let tasks = if all_fall_back { 0 } else { offered };
                    let (work, owed) = (cost * tasks as u32, all_fall_back.into());
                    let elapsed = FORK + (work / 2).max(cost);
                    schedule.note_round(job, Yield { tasks, work, elapsed, owed });
                    (now, left, rounds) = (now + elapsed, left - tasks, rounds + 1);
                }
            }
        }
    }

    fn schedule() -> Schedule {
        Schedule::new(true, Some(2), None)
    }

    #[test]
    fn tiny_tasks_stay_in_place() {
        assert_eq!(simulate(&schedule(), 1_000_000, Duration::from_nanos(20), false).1, 0);
        assert_eq!(simulate(&schedule(), 100, Duration::from_micros(10), false).1, 0);
    }

    #[test]
    fn a_cold_start_and_a_pause_do_not_make_tiny_tasks_look_large() {
        let mut site = Site { in_place: WARM_UP, ..Site::default() };
        for (tasks, microseconds) in [(1024, 10), (1, 3), (2, 4), (4, 5000), (1, 2)] {
            site.measure(tasks, Duration::from_micros(microseconds));
            assert_eq!(site.tasks_for_a_round(), None);
        }
    }

    #[test]
    fn a_small_form_forks_only_the_first_time() {
        let schedule = schedule();
        let rounds = |_| simulate(&schedule, 2, Duration::from_micros(5), false).1;
        assert_eq!((0..10_000).map(rounds).sum::<usize>(), 1);
    }

    #[test]
    fn large_forms_take_about_half_the_time() {
        for (tasks, microseconds) in [(2, 500_000), (32, 30_000), (1000, 1000), (1_000_000, 1)] {
            let cost = Duration::from_micros(microseconds);
            let (time, rounds) = simulate(&schedule(), tasks, cost, false);
            assert!(rounds == 1 && time < cost * tasks as u32 * 11 / 20, "{tasks}: {time:?}");
        }
    }

    #[test]
    fn falling_back_loses_little_even_at_the_end_of_each_task() {
        for (tasks, microseconds) in [(20, 50_000), (1000, 1000), (1_000_000, 1)] {
            let cost = Duration::from_micros(microseconds);
            let (time, _) = simulate(&schedule(), tasks, cost, true);
            assert!(time < cost * tasks as u32 * 23 / 20, "{tasks}: {time:?}");
        }
    }
}
