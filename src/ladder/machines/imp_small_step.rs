//! Small-step semantics of `imp`: `(C, m) → (C′, m′)`, or `(C, m) → m′` when the command ends.
//!
//! A step is named after the axiom at its heart, not after the rules that lead down to it. The
//! order of commands is fixed: a strategy only says how an expression takes its steps.

use super::reduction::{Focus, Reducer, Strategy};
use super::small_step::{SmallStep, owner, show_heap};
use super::{Machine, Step};
use crate::ladder::imp::{Command, Memory, Test};
use crate::ladder::language::Language;
use crate::ladder::print::show_command;
use crate::ladder::run::{Rule, Stop};
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Place, Term};
use crate::ladder::trace::State;

#[derive(Clone)]
pub struct Configuration {
    /// `None` once it has ended.
    pub command: Option<Command>,
    pub memory: Memory,
}

/// A rule and what it leads to, or `None` where nothing is left to do.
type Stepped<T> = Result<Option<(Rule, T)>, Stop>;

/// One step under way, which notes the way down to its command, test or expression.
struct Descent<Reduce> {
    /// Takes a step of an expression.
    reduce: Reduce,
    path: Vec<usize>,
    place: Place,
}

fn is_true(test: &Test) -> bool {
    matches!(test, Test::Simple(term) if matches!(term.kind(), Kind::Bool(true)))
}

impl<Reduce: FnMut(&Term, &Memory) -> Stepped<Term>> Descent<Reduce> {
    fn new(reduce: Reduce) -> Self {
        Descent { reduce, path: Vec::new(), place: Place::default() }
    }

    fn enter<T>(&mut self, part: usize, step: impl FnOnce(&mut Self) -> Stepped<T>) -> Stepped<T> {
        self.path.push(part);
        let stepped = deep(|| step(self))?;
        self.path.pop_if(|_| stepped.is_none());
        Ok(stepped)
    }

    fn expression(&mut self, term: &Term, memory: &Memory) -> Stepped<Term> {
        self.enter(0, |this| (this.reduce)(term, memory))
    }

    fn test(&mut self, test: &Test, memory: &Memory) -> Stepped<Test> {
        let first = match test {
            Test::Simple(term) => {
                return Ok((self.reduce)(term, memory)?.map(|(rule, it)| (rule, Test::Simple(it))));
            }
            Test::And(first, _) | Test::Or(first, _) | Test::Not(first) => first,
        };
        Ok(Some(match (test, self.enter(0, |this| this.test(first, memory))?) {
            (Test::And(_, right), Some((rule, left))) => {
                (rule, Test::And(left.into(), right.clone()))
            }
            (Test::And(_, right), None) if is_true(first) => ("and-true", right.get()),
            (Test::And(..), None) => ("and-false", first.get()),
            (Test::Or(_, right), Some((rule, left))) => {
                (rule, Test::Or(left.into(), right.clone()))
            }
            (Test::Or(..), None) if is_true(first) => ("or-true", first.get()),
            (Test::Or(_, right), None) => ("or-false", right.get()),
            (_, Some((rule, inner))) => (rule, Test::Not(inner.into())),
            (_, None) => ("not", Test::Simple(Kind::Bool(!is_true(first)).made_up())),
        }))
    }

    fn command(&mut self, command: &Command, memory: &Memory) -> Stepped<Configuration> {
        let to = |rule, command, memory| Some((rule, Configuration { command, memory }));
        let go_on = |rule, command| to(rule, Some(command), memory.clone());
        if !matches!(command, Command::Sequence(..)) {
            self.place = command.place();
        }
        Ok(match command {
            Command::Skip(_) => to("skip", None, memory.clone()),
            Command::Assign(name, term, place) => match self.expression(term, memory)? {
                Some((rule, term)) => go_on(rule, Command::Assign(name.clone(), term, *place)),
                None => to("assign", None, memory.with(name, Some(term))),
            },
            Command::Sequence(first, second) => {
                self.enter(0, |this| this.command(first, memory))?.and_then(|(rule, next)| {
                    let before = |first: Command| Command::Sequence(first.into(), second.clone());
                    to(rule, Some(next.command.map_or(second.get(), before)), next.memory)
                })
            }
            Command::If(test, then, otherwise, place) => {
                match self.enter(0, |this| this.test(test, memory))? {
                    Some((rule, test)) => {
                        go_on(rule, Command::If(test, then.clone(), otherwise.clone(), *place))
                    }
                    None if is_true(test) => go_on("if-true", then.get()),
                    None => go_on("if-false", otherwise.get()),
                }
            }
            Command::While(test, body, place) => {
                let again = Command::Sequence(body.clone(), command.clone().into());
                let stop = Command::Skip(*place);
                go_on("while", Command::If(test.clone(), again.into(), stop.into(), *place))
            }
            Command::Let(name, term, body, place) => match self.expression(term, memory)? {
                Some((rule, term)) => {
                    go_on(rule, Command::Let(name.clone(), term, body.clone(), *place))
                }
                // The variable's inner value lives in the `let`, and the memory keeps the outer.
                None => {
                    let inner = memory.with(name, Some(term));
                    self.enter(1, |this| this.command(body, &inner))?.and_then(|(rule, next)| {
                        let value = next.memory.get(name).unwrap_or(term).clone();
                        let around =
                            |body: Command| Command::Let(name.clone(), value, body.into(), *place);
                        to(rule, next.command.map(around), next.memory.with(name, memory.get(name)))
                    })
                }
            },
            Command::Lone(test, place) => self
                .enter(0, |this| this.test(test, memory))?
                .and_then(|(rule, test)| go_on(rule, Command::Lone(test, *place))),
        })
    }

    fn configuration(
        &mut self,
        Configuration { command, memory }: &Configuration,
    ) -> Stepped<Configuration> {
        command.as_ref().map_or(Ok(None), |command| self.command(command, memory))
    }
}

impl Configuration {
    /// One step, in which `reduce` takes any step of an expression.
    pub fn step(&self, reduce: impl FnMut(&Term, &Memory) -> Stepped<Term>) -> Stepped<Self> {
        Descent::new(reduce).configuration(self)
    }

    /// Every term in the command and in the memory.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let stored = self.memory.cells().map(|(_, value)| value);
        self.command.iter().flat_map(Command::terms).chain(stored)
    }

    /// With the part of the command at the end of `path` marked.
    pub fn describe(&self, path: Option<&[usize]>) -> State {
        match &self.command {
            Some(command) => {
                State::single("C", show_command(command, path)).and("m", self.memory.show())
            }
            None => State::single("m", self.memory.show()),
        }
    }

    fn result(&self, spell: impl Fn(&Term) -> String) -> String {
        match &self.command {
            Some(Command::Lone(Test::Simple(value), _)) => spell(value),
            _ => self.memory.spell(spell),
        }
    }
}

pub struct Imp {
    pub now: Configuration,
    reducer: Reducer,
    /// The length of the way to the last redex.
    depth: usize,
}

impl Imp {
    pub fn new(command: &Command, memory: &Memory, strategy: Strategy) -> Imp {
        let now = Configuration { command: Some(command.clone()), memory: memory.clone() };
        Imp { now, reducer: Reducer::new(strategy), depth: 0 }
    }

    /// Finds the next step without taking it: the way to its command, test or expression, its
    /// place, and any redex in that expression. `None` if there is no next step.
    fn locate(&self) -> Option<(Vec<usize>, Place, Option<Focus>)> {
        let mut found = None;
        let mut descent = Descent::new(|term: &Term, memory: &Memory| {
            found = self.reducer.focus(term, memory)?;
            Ok(found.is_some().then(|| ("", term.clone())))
        });
        descent.configuration(&self.now).ok()??;
        let Descent { path, place, .. } = descent;
        Some((path, found.as_ref().map_or(place, |(_, redex)| redex.place()), found))
    }
}

impl Machine for Imp {
    const FRAME_BYTES: usize = SmallStep::FRAME_BYTES;

    fn step(&self) -> Result<Step<Self>, Stop> {
        let (mut reducer, mut depth) = (self.reducer, 0);
        let mut descent = Descent::new(|term: &Term, memory: &Memory| {
            let Some(focus) = reducer.focus(term, memory)? else { return Ok(None) };
            depth = focus.0.len();
            reducer.contract(&focus, memory).map(Some)
        });
        let (stepped, commands) = (descent.configuration(&self.now)?, descent.path.len());
        Ok(match stepped {
            Some((rule, now)) => Step::To(rule, Imp { now, reducer, depth: commands + depth }),
            None => Step::Done(self.now.result(|value| value.to_value().to_string())),
        })
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn place(&self) -> Place {
        self.locate().map(|(_, place, _)| place).unwrap_or_default()
    }

    fn describe(&self, language: Language) -> State {
        let (path, context) = match self.locate() {
            Some((_, _, Some((context, _)))) if owner(&context).is_some() => (None, Some(context)),
            Some((path, _, Some((context, _)))) => (Some([path, context.path()].concat()), None),
            found => (found.map(|(path, ..)| path), None),
        };
        let state = self.now.describe(path.as_deref());
        if self.reducer.strategy != Strategy::Need {
            return state;
        }
        let mut roots: Vec<_> = self.now.terms().cloned().collect();
        roots.reverse();
        state.beside("heap", show_heap(roots, context.as_ref(), language))
    }

    fn spell(&self, spell: impl Fn(&Term) -> String) -> Option<String> {
        Some(self.now.result(spell))
    }
}
