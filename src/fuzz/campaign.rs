//! Runs a range of seeds on several workers.
//!
//! Invariant: a finding is on disk before any time is spent on shrinking it, and the report there
//! is never older than the last finding. So a run that is killed loses none.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::corpus::Corpus;
use super::finding::Finding;
use super::generate::{Generated, generate};
use super::grammar::Grammar;
use super::judge::Judge;
use super::mode::Mode;
use super::oracle::{Difference, FUEL, Job, Outcome, Subject, Surroundings, Verdict};
use super::peer::Peer;
use super::report::{Report, Saved};
use super::save::save;
use super::worker::Worker;
use crate::ladder::language::Language;
use crate::random::Random;

/// One fault may show in thousands of programs. Only so many that are alike get shrunk.
const SHRUNK_IN_A_GROUP: usize = 2;
const SAVING_INTERVAL: Duration = Duration::from_secs(10);

/// Real programs run for longer than generated ones.
const CORPUS_FUEL: u64 = 1_000_000;

pub enum Generator {
    Scheme(Grammar),
    Corpus(Corpus),
    Ladder(Language),
}

impl Generator {
    /// `None` for Scheme.
    pub fn language(&self) -> Option<Language> {
        if let Generator::Ladder(language) = self { Some(*language) } else { None }
    }

    pub fn program(&self, seed: u64) -> Result<Generated, String> {
        match self {
            Generator::Scheme(grammar) => generate(grammar, Random::new(seed)),
            Generator::Corpus(corpus) => {
                Ok(Generated { text: corpus.mutant(Random::new(seed)), fuel: CORPUS_FUEL })
            }
            Generator::Ladder(language) => {
                let text = crate::ladder::generate::generate(*language, seed).text + "\n";
                Ok(Generated { text, fuel: FUEL })
            }
        }
    }
}

pub struct Campaign {
    pub generator: Generator,
    pub name: String,
    pub seeds: Range<u64>,
    pub jobs: usize,
    pub jit_runs: usize,
    pub peer: Option<Peer>,
    pub time: Option<Duration>,
    pub max_findings: Option<u64>,
    /// How long one run may take.
    pub patience: Duration,
    /// How long one finding may be shrunk.
    pub shrink_time: Duration,
    pub out: PathBuf,
    pub json: Option<PathBuf>,
}

/// What a campaign has to say while it runs.
pub enum Event<'a> {
    Progress(&'a Report),
    Found(&'a str),
}

/// What the threads of a campaign share.
struct Ledger {
    /// Those that no thread has taken yet.
    seeds: Range<u64>,
    report: Report,
    /// The group that each finding had before it was shrunk.
    groups: Vec<String>,
    saved: Instant,
}

struct Run<'a> {
    campaign: &'a Campaign,
    ledger: Mutex<Ledger>,
    started: Instant,
    stop: &'a AtomicBool,
    tell: &'a (dyn Fn(Event) + Sync),
}

impl Campaign {
    /// Ends early, with what it has, once `stop` is set.
    pub fn run(&self, stop: &AtomicBool, tell: &(dyn Fn(Event) + Sync)) -> Result<Report, String> {
        let (started, report) =
            (Instant::now(), Report { generator: self.name.clone(), ..Report::default() });
        let ledger =
            Ledger { seeds: self.seeds.clone(), report, groups: Vec::new(), saved: started };
        let run = Run { campaign: self, ledger: Mutex::new(ledger), started, stop, tell };
        run.save_report(&mut run.ledger())?;
        std::thread::scope(|scope| {
            // An error in one thread leaves the others no seeds.
            let work = || run.work().inspect_err(|_| run.ledger().seeds = 0..0);
            let threads: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            threads.into_iter().try_for_each(|thread| thread.join().expect("engines run elsewhere"))
        })?;
        let mut ledger = run.ledger();
        run.save_report(&mut ledger)?;
        Ok(std::mem::take(&mut ledger.report))
    }
}

impl Run<'_> {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_seed(&self) -> Option<u64> {
        let mut ledger = self.ledger();
        let is_over = self.stop.load(Ordering::Relaxed)
            || self.campaign.time.is_some_and(|time| self.started.elapsed() >= time)
            || self.campaign.max_findings.is_some_and(|most| ledger.report.disagreements >= most);
        if is_over { None } else { ledger.seeds.next() }
    }

    fn work(&self) -> Result<(), String> {
        let campaign = self.campaign;
        let mut judge = Judge {
            worker: Worker::default(),
            surroundings: Surroundings::default(),
            peer: campaign.peer.as_ref(),
            patience: campaign.patience,
            stop: self.stop,
        };
        while let Some(seed) = self.next_seed() {
            let program =
                campaign.generator.program(seed).map_err(|why| format!("seed {seed}: {why}"))?;
            let mut outcome = match campaign.generator.language() {
                Some(language) => {
                    let subject = Subject::Ladder(language.name().to_owned(), seed);
                    let modes = Mode::for_ladder(seed, campaign.jit_runs);
                    judge.worker.run(&Job { subject, modes }, campaign.patience)?
                }
                None => judge
                    .screen(&program, Mode::for_program(&program.text, seed, campaign.jit_runs))?,
            };
            if let (Generator::Corpus(_), Verdict::Differed(_)) =
                (&campaign.generator, &outcome.verdict)
                && judge.varies(&program.text)?
            {
                outcome.verdict = Verdict::Discarded("its answer varies by itself".to_owned());
            }
            // A batch system's signal reaches a peer too, whose end then means nothing.
            if judge.peer.is_some() && self.stop.load(Ordering::Relaxed) {
                break;
            }
            self.count(seed, &outcome)?;
            if let Verdict::Differed(difference) = outcome.verdict {
                self.pursue(&mut judge, seed, program.text, *difference)?;
            }
        }
        Ok(())
    }

    fn count(&self, seed: u64, outcome: &Outcome) -> Result<(), String> {
        let mut ledger = self.ledger();
        let report = &mut ledger.report;
        report.add_seeds(seed..seed + 1)?;
        report.programs += 1;
        report.discarded += u64::from(matches!(outcome.verdict, Verdict::Discarded(_)));
        report.disagreements += u64::from(matches!(outcome.verdict, Verdict::Differed(_)));
        report.reached_jit += u64::from(outcome.reached_jit);
        report.coverage.merge(&outcome.coverage);
        report.seconds = self.started.elapsed().as_secs_f64();
        (self.tell)(Event::Progress(report));
        if ledger.saved.elapsed() < SAVING_INTERVAL {
            Ok(())
        } else {
            self.save_report(&mut ledger)
        }
    }

    /// Saves a finding, and then diagnoses, shrinks and announces it, unless enough are like it.
    fn pursue(
        &self,
        judge: &mut Judge,
        seed: u64,
        text: String,
        difference: Difference,
    ) -> Result<(), String> {
        let mut finding = Finding { text, difference, cures: Vec::new() };
        let mut explanation = self.keep(seed, &finding)?;
        if self.campaign.generator.language().is_none() {
            finding = judge.diagnose(finding.text, finding.difference);
            let (group, mut ledger) = (finding.group(), self.ledger());
            let is_new =
                ledger.groups.iter().filter(|it| **it == group).count() < SHRUNK_IN_A_GROUP;
            ledger.groups.push(group);
            drop(ledger);
            if is_new {
                finding = judge.reduce(finding, self.campaign.shrink_time);
            }
            explanation = self.keep(seed, &finding)?;
            if !is_new {
                return Ok(());
            }
        }
        (self.tell)(Event::Found(&explanation));
        Ok(())
    }

    /// Saves the finding of a seed, in place of any earlier form of it. Gives its explanation.
    fn keep(&self, seed: u64, finding: &Finding) -> Result<String, String> {
        let out = &self.campaign.out;
        std::fs::create_dir_all(out)
            .map_err(|error| format!("cannot make {}: {error}", out.display()))?;
        let language = self.campaign.generator.language();
        let path = out.join(format!("{seed}.{}", language.map_or("scm", Language::name)));
        let mut lines = finding.explanation(&path, self.campaign.peer.as_ref());
        lines[0] = format!("seed {seed}: {}", lines[0]);
        // The languages of the ladder have comments of their own kinds.
        save(&path, &finding.with_comments(if language.is_none() { &lines } else { &[] }))?;

        let mut ledger = self.ledger();
        let findings = &mut ledger.report.findings;
        findings.values_mut().for_each(|group| group.retain(|saved| saved.seed != seed));
        findings.retain(|_, group| !group.is_empty());
        findings.entry(finding.group()).or_default().push(Saved {
            seed,
            file: path.display().to_string(),
            bytes: finding.text.len(),
            lines: finding.text.lines().count(),
        });
        self.save_report(&mut ledger)?;
        Ok(lines.join("\n  "))
    }

    fn save_report(&self, ledger: &mut Ledger) -> Result<(), String> {
        ledger.saved = Instant::now();
        self.campaign.json.iter().try_for_each(|path| save(path, &ledger.report.json()))
    }
}
