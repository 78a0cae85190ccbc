//! The reduction graph: every way to go on from a term, by any redex in any context.
//!
//! Terms that differ only in the names of their binders are one node, so paths that meet again
//! (Church–Rosser) close into diamonds. In `imp` the nodes are configurations, and the choice is
//! among the redexes of the expression whose turn it is.

use rustc_hash::FxHashMap;

use super::imp::Memory;
use super::language::Language;
use super::machines::imp_small_step::Configuration;
use super::machines::reduction::{Reducer, Strategy, redexes};
use super::print::{nameless_command, show};
use super::problem::Problem;
use super::program::{Body, Program};
use super::run::{Limits, Rule, Stop};
use super::term::{Place, Term};
use super::translate::debruijn;
use super::value::Fault;

/// A larger term is left out: no drawing could show it, and a few steps can square a term's size.
const MAX_TERM_SIZE: usize = 5_000;

pub struct Graph {
    /// Breadth first, from the program.
    pub nodes: Vec<Node>,
}

#[derive(Default)]
pub struct Node {
    pub text: String,
    /// Each step from here, with the number of the node that it leads to.
    pub edges: Vec<(Rule, usize)>,
    /// Whether some step from here leads to a term that was left out.
    pub cut: bool,
    /// Why a term that takes no step is no answer.
    pub stuck: Option<Fault>,
}

impl Node {
    pub fn is_normal(&self) -> bool {
        self.edges.is_empty() && !self.cut
    }
}

/// What a node stands for.
trait Reducible: Sized {
    fn size(&self) -> usize;

    /// The same for any two that are one node.
    fn key(&self) -> String;

    fn text(&self, language: Language) -> String;

    /// Fails if there are none and this is no answer.
    fn steps(&self) -> Result<Vec<(Rule, Self)>, Stop>;
}

/// Every step of `term`. Fails if it is stuck.
fn contractions(term: &Term, memory: &Memory) -> Result<Vec<(Rule, Term)>, Stop> {
    let mut reducer = Reducer::new(Strategy::Full);
    let mut foci: Vec<_> = redexes(term, memory).collect();
    if foci.is_empty() {
        foci.extend(reducer.focus(term, memory)?);
    }
    foci.iter().map(|focus| reducer.contract(focus, memory)).collect()
}

impl Reducible for Term {
    fn size(&self) -> usize {
        Term::size(self)
    }

    fn key(&self) -> String {
        debruijn::show(self)
    }

    fn text(&self, language: Language) -> String {
        show(self, language)
    }

    fn steps(&self) -> Result<Vec<(Rule, Term)>, Stop> {
        match contractions(self, &Memory::default()) {
            // A term that waits for a free variable is not stuck.
            Err(Stop::Stuck { fault: Fault::Unbound(_), .. }) => Ok(Vec::new()),
            steps => steps,
        }
    }
}

impl Reducible for Configuration {
    fn size(&self) -> usize {
        self.terms().map(Term::size).fold(0, usize::saturating_add)
    }

    fn key(&self) -> String {
        let command = self.command.as_ref().map(nameless_command).unwrap_or_default();
        command + &self.memory.spell(debruijn::show)
    }

    fn text(&self, _: Language) -> String {
        self.describe(None).line().string
    }

    fn steps(&self) -> Result<Vec<(Rule, Configuration)>, Stop> {
        // A first try finds the expression whose turn it is, if any, and all of its steps.
        let mut choices = Vec::new();
        let first = self.step(|term, memory| {
            choices = contractions(term, memory)?;
            Ok(choices.first().cloned())
        })?;
        let others = choices.iter().skip(1).map(|choice| {
            self.step(|term, memory| Ok(redexes(term, memory).next().map(|_| choice.clone())))
        });
        [Ok(first)].into_iter().chain(others).filter_map(Result::transpose).collect()
    }
}

impl Graph {
    pub fn explore(program: &Program, max_terms: usize, limits: Limits) -> Result<Graph, Stop> {
        let language = program.language;
        match &program.body {
            Body::Term(term) => search(program.inject(term), language, max_terms, limits),
            Body::Command(command, memory) => {
                let first =
                    Configuration { command: Some(command.clone()), memory: memory.clone() };
                search(first, language, max_terms, limits)
            }
            Body::Stack(_) => {
                let message = "stack code has no reduction graph: its steps leave no choice";
                Err(Stop::Refused(Problem::new(message, Place::default())))
            }
        }
    }

    /// The notice that terms were left out, if any were.
    pub fn notice(&self) -> Option<String> {
        let cut = self.nodes.iter().any(|node| node.cut);
        cut.then(|| format!("the graph is cut at {} terms; see --max-terms", self.nodes.len()))
    }
}

fn search<T: Reducible>(
    first: T,
    language: Language,
    max_terms: usize,
    limits: Limits,
) -> Result<Graph, Stop> {
    let key = |term: &T| (term.size() <= MAX_TERM_SIZE).then(|| term.key());
    let Some(first_key) = key(&first) else {
        let node = Node { text: first.text(language), cut: true, ..Node::default() };
        return Ok(Graph { nodes: vec![node] });
    };
    let mut numbers = FxHashMap::from_iter([(first_key, 0)]);
    let (mut terms, mut nodes) = (vec![first], Vec::new());
    while let Some(term) = terms.get(nodes.len()) {
        let mut node = Node { text: term.text(language), ..Node::default() };
        let steps = match term.steps() {
            Err(Stop::Stuck { fault, .. }) => {
                node.stuck = Some(fault);
                Vec::new()
            }
            steps => steps?,
        };
        for (rule, next) in steps {
            limits.poll()?;
            let has_room = |key: &String| terms.len() < max_terms || numbers.contains_key(key);
            let Some(key) = key(&next).filter(has_room) else {
                node.cut = true;
                continue;
            };
            let to = *numbers.entry(key).or_insert_with(|| {
                terms.push(next);
                terms.len() - 1
            });
            if !node.edges.contains(&(rule, to)) {
                node.edges.push((rule, to));
            }
        }
        nodes.push(node);
    }
    Ok(Graph { nodes })
}
