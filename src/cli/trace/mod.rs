//! `kont trace`.

mod cek;
mod sink;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, IsTerminal, LineWriter, Write};
use std::path::PathBuf;
use std::rc::Rc;

pub use cek::trace_forms;
use cek::{observer, run_scheme};
use sink::{Format, Sink};

use super::engines::AnyEngine;
use super::files::{ProgramFile, cannot};
use super::ladder::{self, Opened};
use super::options::{Options, fitted};
use super::{Failure, Result, say, usage};
use crate::ladder::Strategy;
use crate::ladder::engine::Engine;
use crate::ladder::graph::Graph;
use crate::ladder::run::Stop;
use crate::ladder::trace::{dot, html, json, text};
use crate::machine::{EngineKind, Input, Machine, Settings};
use crate::runtime::port::{Output, Streams};
use crate::syntax::source::Source;

/// Show a machine's steps, each with its rule
#[derive(clap::Args)]
#[command(after_help = "\
The engine is cek for Scheme, and small-step for j, eopl, ml and imp, unless --engine names others.
What a Scheme program writes goes to standard error.

Examples:
  kont trace examples/ladder/double.ml
  kont trace --engine big-step -o tree.tex examples/ladder/double.ml
  kont trace --engine cc,ck,cek,secd -o steps.html examples/ladder/double.ml
  kont trace --graph examples/ladder/double.ml | dot -Tsvg > graph.svg")]
#[command(mut_args = fitted(
    "The machines to trace: cek, big-step, small-step, cc, ck, env, denotational, cps, secd, stack, dynamic or naive-stack",
    &["jit-threshold", "stress", "stress-seed", "disable", "perf-map"],
))]
pub struct Arguments {
    /// How to write the trace [default: by the extension of FILE, else text, or dot for a graph]
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,

    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Cut each trace after N steps [default: 10000, or 1000 for html, dot and latex]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Draw the reduction graph: every redex, in any context
    #[arg(long, conflicts_with_all = ["max_steps", "strategy", "fuel"])]
    graph: bool,

    /// Cut the graph, of --graph or in an html page, at N terms
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_terms: u32,

    /// The program, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    ladder: ladder::Options,
}

impl Arguments {
    pub fn execute(self) -> Result {
        self.options.check_outputs(&self.file, &self.out)?;
        let file = ProgramFile::open(&self.file, self.options.timeout)?;
        let opened = self.ladder.open(file.input())?;
        if self.graph {
            return self.draw_graph(opened.as_ref());
        }
        let engines = self.engines(opened.as_ref())?;
        let source = opened
            .as_ref()
            .map_or_else(|| ladder::read(file.input()), |it| Ok(it.source.clone()))?;
        let format = self.format()?.unwrap_or(Format::Text);
        let sink = Rc::new(RefCell::new(self.sink(format)?));
        let mut status = 0;
        for &engine in &engines {
            sink.borrow_mut().begin(engine.name(), engines.len() > 1, self.max_steps);
            status = status.max(self.trace(engine, opened.as_ref(), file.input(), &source, &sink));
            if status == super::interrupt::STATUS || sink.borrow().has_failed() {
                break;
            }
        }
        let sink = &mut *sink.borrow_mut();
        // A page does without a graph that the program has not, or that a limit has stopped.
        let graph = opened.as_ref().filter(|_| format == Format::Html);
        let graph = graph.and_then(|opened| self.explore(opened).ok());
        sink.write_page(&subject(&source, opened.as_ref(), graph.as_ref()));
        sink.finish().and(if status == 0 { Ok(()) } else { Err(Failure::Status(status)) })
    }

    fn engines(&self, opened: Option<&Opened>) -> Result<Vec<AnyEngine>> {
        let cek = AnyEngine::Vm(EngineKind::Cek);
        let chosen: Vec<_> = self.options.engines.iter().copied().map(Some).collect();
        let resolve = |chosen: &Option<AnyEngine>| match (*chosen, opened) {
            (Some(AnyEngine::Vm(engine)), _) if engine != EngineKind::Cek => usage(format!(
                "{} takes no steps that could be shown: trace cek, or see `kont show`",
                engine.name()
            )),
            (chosen, Some(opened)) => {
                opened.engine(chosen, AnyEngine::Ladder(Engine::SmallStep(Strategy::Value)))
            }
            (chosen, None) => chosen.unwrap_or(cek).for_scheme().map(AnyEngine::Vm),
        };
        if chosen.is_empty() { &[None] } else { &chosen[..] }.iter().map(resolve).collect()
    }

    /// The one that is named, or that the name of the file implies.
    fn format(&self) -> Result<Option<Format>> {
        let extension = self.out.as_deref().and_then(|path| path.extension()?.to_str());
        let (None, Some(extension)) = (self.format, extension) else { return Ok(self.format) };
        Ok(Some(match &*extension.to_ascii_lowercase() {
            "txt" => Format::Text,
            "json" | "jsonl" => Format::Json,
            "html" | "htm" => Format::Html,
            "dot" | "gv" => Format::Dot,
            "tex" => Format::Latex,
            "svg" | "png" | "pdf" => {
                return usage(format!(
                    "a trace cannot be written as {extension}: write a .dot file, which Graphviz can turn into that"
                ));
            }
            _ => return Ok(None),
        }))
    }

    fn sink(&self, format: Format) -> Result<Sink> {
        let out: Box<dyn Write> = match &self.out {
            None => Box::new(io::stdout()),
            Some(path) => {
                Box::new(LineWriter::new(File::create(path).map_err(cannot("write", path))?))
            }
        };
        Ok(Sink::new(format, out, self.out.is_none() && io::stdout().is_terminal()))
    }

    /// Traces one engine, says how it ended, and gives the exit status for that.
    fn trace(
        &self,
        engine: AnyEngine,
        opened: Option<&Opened>,
        input: Input,
        source: &Source,
        shared: &Rc<RefCell<Sink>>,
    ) -> u8 {
        let result = match (engine, opened) {
            (AnyEngine::Ladder(engine), Some(opened)) => {
                let outcome = opened.run_rung(
                    engine,
                    &self.options,
                    Some(&mut |entry| shared.borrow_mut().take(entry)),
                );
                outcome.result.map(Some).map_err(|stop| opened.failure(&stop))
            }
            _ => self.trace_cek(opened, input, source, shared),
        };
        if let Some(notice) = shared.borrow_mut().end(&result) {
            say(&format!("{}: {notice}", engine.name()));
        }
        result.err().map_or(0, Failure::announce)
    }

    /// Gives the result, unless it is unspecified.
    fn trace_cek(
        &self,
        opened: Option<&Opened>,
        input: Input,
        source: &Source,
        sink: &Rc<RefCell<Sink>>,
    ) -> Result<Option<String>> {
        let settings = Settings {
            engine: EngineKind::Cek,
            ..self.options.settings(vec![self.file.display().to_string()])
        };
        let mut result = None;
        let options = Options { engines: Vec::new(), ..self.options.clone() };
        options.with_machine(
            settings,
            Streams { output: Output::Aside, ..Streams::default() },
            |machine| {
                let steps = Rc::default();
                let watch = |it: &Machine| observer(it, Some(&source.name), sink, &steps);
                result = match opened {
                    Some(opened) => {
                        let observer = watch(machine);
                        machine.backend.observe(Some(observer));
                        Some(opened.run_on(machine)?)
                    }
                    None => run_scheme(machine, |it| it.open_program(input), watch)?,
                };
                Ok(())
            },
        )?;
        Ok(result)
    }

    fn explore(&self, opened: &Opened) -> std::result::Result<Graph, Stop> {
        Graph::explore(&opened.program, self.max_terms as usize, ladder::limits(&self.options))
    }

    fn draw_graph(&self, opened: Option<&Opened>) -> Result {
        let Some(opened) = opened else {
            return usage("--graph takes a program of j, eopl, ml or imp");
        };
        if !matches!(self.options.engine()?, None | Some(AnyEngine::Ladder(Engine::SmallStep(_)))) {
            return usage("--graph draws the steps of small-step, and of no other engine");
        }
        let format = self.format()?.unwrap_or(Format::Dot);
        let page =
            |graph: &Graph| html::page(&subject(&opened.source, Some(opened), Some(graph)), &[]);
        let draw: &dyn Fn(&Graph) -> String = match format {
            Format::Dot => &dot::graph,
            Format::Text => &text::graph,
            Format::Json => &json::graph,
            Format::Html => &page,
            Format::Latex => {
                return usage("a graph is dot, html, text or json; Graphviz turns dot into PDF");
            }
        };
        let graph = self.explore(opened).map_err(|stop| opened.failure(&stop))?;
        let mut sink = self.sink(format)?;
        sink.write(&draw(&graph));
        graph.notice().inspect(|notice| say(notice));
        sink.finish()
    }
}

fn subject<'a>(
    source: &'a Source,
    opened: Option<&Opened>,
    graph: Option<&'a Graph>,
) -> html::Subject<'a> {
    let language = opened.map(|opened| opened.program.language);
    html::Subject { title: &source.name, source: &source.text, language, graph }
}
