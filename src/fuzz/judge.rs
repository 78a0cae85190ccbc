//! Verdicts on programs, and the way from a difference to a finding: a small program, the plainest
//! mode, and the pass at fault.
//!
//! Invariant: a smaller program or a plainer mode is taken only once it has shown the same symptom,
//! spelt exactly as it will be saved.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use kont_jit::Pass;

use super::finding::Finding;
use super::generate::Generated;
use super::mode::{Mode, Occasion};
use super::oracle::{Difference, Job, Outcome, Subject, Surroundings, Verdict, WRONG_BACKTRACE};
use super::peer::Peer;
use super::shrink::shrink;
use super::tree::Tree;
use super::worker::Worker;

/// While shrinking, a run hangs if it takes this much longer than ten of the oracle's.
const SLACK: Duration = Duration::from_millis(500);
const MAX_STRESS_SEEDS: usize = 100;

/// Gives verdicts on programs, from a worker and perhaps from a peer.
pub struct Judge<'a> {
    pub worker: Worker,
    pub surroundings: Surroundings,
    pub peer: Option<&'a Peer>,
    /// How long one run may take.
    pub patience: Duration,
    /// Set by Ctrl-C.
    pub stop: &'a AtomicBool,
}

impl Judge<'_> {
    /// Runs a program on the oracle and in each mode, every time on a new machine.
    pub fn check(&mut self, text: &str, modes: Vec<Mode>) -> Result<Outcome, String> {
        self.check_within(text, modes, self.patience)
    }

    fn check_within(
        &mut self,
        text: &str,
        modes: Vec<Mode>,
        patience: Duration,
    ) -> Result<Outcome, String> {
        let subject = Subject::Scheme(text.to_owned(), self.surroundings.clone());
        let modes = modes.into_iter().map(|mode| (Occasion::Any, mode)).collect();
        self.run(text, &Job { subject, modes }, patience)
    }

    /// Gives the verdict on a program of a campaign. Its fuel holds for the later checks too.
    pub fn screen(
        &mut self,
        program: &Generated,
        modes: Vec<(Occasion, Mode)>,
    ) -> Result<Outcome, String> {
        let Generated { text, fuel } = program;
        self.surroundings = Surroundings::with_fuel(*fuel);
        // Only a machine that has run nothing else is held against a peer.
        let subject = match self.peer.is_some() {
            true => Subject::Scheme(text.clone(), self.surroundings.clone()),
            false => Subject::Generated(text.clone(), *fuel),
        };
        self.run(text, &Job { subject, modes }, self.patience)
    }

    /// Whether the oracle itself answers differently from run to run, as with the clock.
    pub fn varies(&mut self, text: &str) -> Result<bool, String> {
        let [a, b] = [self.check(text, Vec::new())?, self.check(text, Vec::new())?];
        Ok((a.output, a.ending) != (b.output, b.ending))
    }

    fn run(&mut self, text: &str, job: &Job, patience: Duration) -> Result<Outcome, String> {
        let mut outcome = self.worker.run(job, patience)?;
        if let Some(peer) = self.peer.filter(|_| outcome.verdict == Verdict::Agreed) {
            outcome.verdict = peer.judge(text, &outcome, patience)?;
        }
        Ok(outcome)
    }

    /// The difference that `text` shows in this mode, if it has the symptom.
    fn repeat(
        &mut self,
        text: &str,
        mode: Option<&Mode>,
        symptom: &str,
        patience: Duration,
    ) -> Option<Difference> {
        // Only two tiers of the VM can differ in their backtraces.
        let needs_both = mode.is_some() && symptom == WRONG_BACKTRACE;
        let modes = needs_both.then(Mode::default).into_iter().chain(mode.cloned()).collect();
        match self.check_within(text, modes, patience).ok()?.verdict {
            Verdict::Differed(found) if found.symptom == symptom && found.mode.as_ref() == mode => {
                Some(*found)
            }
            _ => None,
        }
    }

    /// How long to wait for a program that differs from this one by a small edit.
    fn brief_patience(&mut self, text: &str) -> Duration {
        let started = Instant::now();
        let _ = self.check(text, Vec::new());
        self.patience.min(SLACK + 10 * started.elapsed())
    }

    /// Finds the plainest mode that shows the difference, and the passes that cure it.
    pub fn diagnose(&mut self, text: String, mut difference: Difference) -> Finding {
        let patience = self.brief_patience(&text);
        // A run that expands its program collects at other moments than one that plays a recording,
        // so it may need another seed.
        if let Some(mode) = difference.mode.clone().filter(|mode| mode.stress_gc) {
            let seeds = (mode.stress_seed..).take(MAX_STRESS_SEEDS);
            let mut modes = seeds.map(|stress_seed| Mode { stress_seed, ..mode.clone() });
            let found =
                modes.find_map(|it| self.repeat(&text, Some(&it), &difference.symptom, patience));
            difference = found.unwrap_or(difference);
        }
        while let Some(plainer) = difference
            .mode
            .iter()
            .flat_map(Mode::simpler)
            .find_map(|mode| self.repeat(&text, Some(&mode), &difference.symptom, patience))
        {
            difference = plainer;
        }
        let mut cures = Vec::new();
        if let Some(mode) = difference.mode.as_ref().filter(|mode| mode.has_jit) {
            for pass in Pass::ALL.iter().map(|pass| pass.name()) {
                let mut without = mode.clone();
                without.disabled.push(pass.to_owned());
                let outcome = self.check_within(&text, vec![Mode::default(), without], patience);
                cures.extend(outcome.is_ok_and(|it| it.verdict == Verdict::Agreed).then_some(pass));
            }
        }
        Finding { text, difference, cures }
    }

    /// Shrinks for at most about so long. A finding that does not repeat is given back as it is.
    pub fn reduce(&mut self, mut finding: Finding, time: Duration) -> Finding {
        let (started, patience) = (Instant::now(), self.brief_patience(&finding.text));
        let Ok(mut tree) = Tree::read(&finding.text) else { return finding };
        // A plainer mode may let more of the program go.
        loop {
            let Difference { mode, symptom, .. } = &finding.difference;
            tree = shrink(tree, &mut |text| {
                let goes_on = started.elapsed() < time && !self.stop.load(Ordering::Relaxed);
                goes_on.then(|| self.repeat(text, mode.as_ref(), symptom, patience).is_some())
            });
            let text = tree.program();
            let Some(difference) = self.repeat(&text, mode.as_ref(), symptom, self.patience) else {
                return finding;
            };
            let before = mode.clone();
            finding = self.diagnose(text, difference);
            if finding.difference.mode == before {
                return finding;
            }
        }
    }
}
