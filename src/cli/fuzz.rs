//! `kont fuzz`.

use std::num::NonZero;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::files::cannot;
use super::interrupt::{is_interrupted, stop_flag};
use super::ladder::AnyLanguage;
use super::options::seconds;
use super::{Failure, Result, print, say};
use crate::fuzz::{self, Campaign, Corpus, Event, Generator, Grammar, Peer, Report, Tree};
use crate::machine;
use crate::runtime::ErrorKind;

/// Generate programs, compare the engines on them, and shrink what differs
#[derive(clap::Args)]
#[command(after_help = "\
One seed is one program, the same on every machine. It runs on cek, and on the VM at
a threshold and with stresses that the seed picks. The status is 3 if engines disagree.

Examples:
  kont fuzz --time 60
  kont fuzz --seeds 0..5000 --against 'guile --no-auto-compile --r7rs {}'
  kont fuzz --seeds 0..5000 --against 'scheme --program {}' --standard r6rs
  kont fuzz --corpus my-programs --time 60
  kont fuzz --lang ml --seeds 0..1000
  kont fuzz --seeds 7..8 --print
  kont fuzz --merge shard-*.json")]
pub struct Arguments {
    /// The seeds from A to before B; without B, until --time or Ctrl-C [default: 0..1000, or 0.. with --time]
    #[arg(long, value_name = "A..B", value_parser = seeds)]
    seeds: Option<Range<u64>>,

    /// How many workers run at once [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Start no program after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,

    /// Start no program after so many have disagreed
    #[arg(long, value_name = "N")]
    max_findings: Option<NonZero<u64>>,

    /// Where findings are saved
    #[arg(long, value_name = "DIR", default_value = "findings")]
    out: PathBuf,

    /// Keep the report in FILE, as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// The language of the programs [default: scheme]
    #[arg(long, value_name = "NAME")]
    lang: Option<AnyLanguage>,

    /// Compare with another Scheme too, on programs whose output the standard fixes
    #[arg(long, value_name = "COMMAND {}", value_parser = Peer::parse)]
    against: Option<Peer>,

    /// The standard that the other Scheme takes [default: r7rs]
    #[arg(long, value_name = "NAME", requires = "against", conflicts_with_all = ["grammar", "corpus"])]
    standard: Option<Standard>,

    /// Generate from the grammar in FILE
    #[arg(long, value_name = "FILE")]
    grammar: Option<PathBuf>,

    /// Make the programs by small edits of the Scheme files in DIR
    #[arg(long, value_name = "DIR", conflicts_with = "grammar")]
    corpus: Option<PathBuf>,

    /// List the instructions, primitives and passes that the JIT never reached
    #[arg(long)]
    coverage: bool,

    /// How many times each program runs on the JIT, each in another mode
    #[arg(long, value_name = "N", default_value_t = 1)]
    jit_runs: u8,

    /// A run that takes longer than this hangs
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    timeout: Duration,

    /// The most time spent on shrinking one finding
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    shrink_time: Duration,

    /// Print the programs instead of running them
    #[arg(long)]
    print: bool,

    /// Add up the JSON reports of shards instead of running anything
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["seeds", "time", "print"])]
    merge: Vec<PathBuf>,

    /// Serve a campaign, over standard input and output
    #[arg(long, hide = true)]
    worker: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Standard {
    R7rs,
    R6rs,
}

fn seeds(text: &str) -> std::result::Result<Range<u64>, &'static str> {
    let range = text.split_once("..").and_then(|(start, end)| {
        Some(start.parse().ok()?..if end.is_empty() { u64::MAX } else { end.parse().ok()? })
    });
    range.filter(|range| !range.is_empty()).ok_or("expected A..B with A below B, as in 0..1000")
}

pub fn failed(message: String) -> Failure {
    machine::Report::plain(ErrorKind::Other, message).into()
}

pub fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(cannot("read", path))
}

impl Arguments {
    pub fn execute(self) -> Result {
        if self.worker {
            return fuzz::serve().map_err(|error| Failure::io("serve the fuzzer", &error));
        } else if !self.merge.is_empty() {
            return conclude(&self.merged()?, self.coverage);
        }
        let (name, generator) = self.generator()?;
        let seeds = self.seeds.unwrap_or(0..if self.time.is_some() { u64::MAX } else { 1000 });
        if self.print {
            return seeds
                .into_iter()
                .try_for_each(|seed| print(&laid_out(&generator, seed).map_err(failed)?));
        }
        let processors = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let campaign = Campaign {
            generator,
            name,
            seeds,
            jobs: self.jobs.map_or_else(processors, usize::from),
            jit_runs: self.jit_runs.into(),
            peer: self.against,
            time: self.time,
            max_findings: self.max_findings.map(NonZero::get),
            patience: self.timeout,
            shrink_time: self.shrink_time,
            out: self.out,
            json: self.json,
        };
        let style = ProgressStyle::with_template("{elapsed:>4} {wide_msg}").expect("it is valid");
        let progress =
            ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
        let report = campaign.run(stop_flag(), &|event| match event {
            Event::Progress(report) => progress.set_message(report.progress()),
            Event::Found(explanation) => progress.suspend(|| say(explanation)),
        });
        drop(progress);
        conclude(&report.map_err(failed)?, self.coverage)?;
        if is_interrupted() { Err(Failure::INTERRUPTED) } else { Ok(()) }
    }

    /// The generator, with the name that its reports carry.
    fn generator(&self) -> Result<(String, Generator)> {
        if let Some(AnyLanguage::Ladder(language)) = self.lang {
            if self.against.is_some() || self.grammar.is_some() || self.corpus.is_some() {
                return Err(Failure::Usage(
                    "--against, --corpus and --grammar apply only to Scheme".to_owned(),
                ));
            }
            return Ok((language.name().to_owned(), Generator::Ladder(language)));
        }
        if let Some(folder) = &self.corpus {
            let corpus = Corpus::read(folder).map_err(failed)?;
            return Ok((format!("mutants of {}", folder.display()), Generator::Corpus(corpus)));
        }
        let (name, text) = match &self.grammar {
            Some(path) => (path.display().to_string(), read_text(path)?),
            None if self.standard == Some(Standard::R6rs) => {
                ("portable r6rs".to_owned(), fuzz::R6RS.to_owned())
            }
            None if self.against.is_some() => ("portable scheme".to_owned(), fuzz::R7RS.to_owned()),
            None => ("scheme".to_owned(), fuzz::SCHEME.to_owned()),
        };
        let grammar = Grammar::parse(&text).map_err(|why| failed(format!("{name}: {why}")))?;
        Ok((name, Generator::Scheme(grammar)))
    }

    fn merged(&self) -> Result<Report> {
        let mut sum: Option<Report> = None;
        for path in &self.merge {
            let refused = |why| failed(format!("cannot merge {}: {why}", path.display()));
            let report = serde_json::from_str(&read_text(path)?);
            let report: Report = report.map_err(|error| refused(error.to_string()))?;
            let empty = || Report { generator: report.generator.clone(), ..Report::default() };
            sum.get_or_insert_with(empty).merge(report).map_err(refused)?;
        }
        let sum = sum.unwrap_or_default();
        self.json.iter().try_for_each(|path| fuzz::save(path, &sum.json())).map_err(failed)?;
        Ok(sum)
    }
}

fn laid_out(generator: &Generator, seed: u64) -> std::result::Result<String, String> {
    let text = generator.program(seed)?.text;
    Ok(match generator.language() {
        None => format!(";; seed {seed}\n{}", Tree::read(&text)?.program()),
        Some(_) => text,
    })
}

fn conclude(report: &Report, lists_gaps: bool) -> Result {
    print(&report.summary())?;
    if lists_gaps {
        print(&report.gaps())?;
    }
    if report.disagreements > 0 { Err(Failure::DISAGREEMENT) } else { Ok(()) }
}
