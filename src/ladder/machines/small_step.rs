//! Small-step semantics: split the term into a context and a redex, contract, and plug.

use rustc_hash::FxHashSet;

use super::reduction::{Focus, Reducer, Strategy};
use super::{Machine, Step};
use crate::ladder::context::Context;
use crate::ladder::imp::Memory;
use crate::ladder::language::Language;
use crate::ladder::print::show_marked;
use crate::ladder::run::Stop;
use crate::ladder::shared::Shared;
use crate::ladder::term::{Kind, Place, Term, Thunk};
use crate::ladder::text::Text;
use crate::ladder::trace::State;

pub struct SmallStep {
    pub term: Term,
    reducer: Reducer,
    /// The length of the last step's context.
    depth: usize,
}

impl SmallStep {
    pub fn new(term: &Term, strategy: Strategy) -> Self {
        SmallStep { term: term.clone(), reducer: Reducer::new(strategy), depth: 0 }
    }

    fn focus(&self) -> Result<Option<Focus>, Stop> {
        self.reducer.focus(&self.term, &Memory::default())
    }
}

impl Machine for SmallStep {
    /// Far more than a frame takes: every step rebuilds all of them, so time runs out first.
    const FRAME_BYTES: usize = 64 << 10;

    fn step(&self) -> Result<Step<Self>, Stop> {
        let Some(focus) = self.focus()? else {
            return Ok(Step::Done(self.term.to_value().to_string()));
        };
        let mut reducer = self.reducer;
        let (rule, term) = reducer.contract(&focus, &Memory::default())?;
        Ok(Step::To(rule, SmallStep { term, reducer, depth: focus.0.len() }))
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn place(&self) -> Place {
        self.focus().ok().flatten().map(|(_, redex)| redex.place()).unwrap_or_default()
    }

    fn describe(&self, language: Language) -> State {
        let context = self.focus().ok().flatten().map(|(context, _)| context);
        let path = context.as_ref().filter(|it| owner(it).is_none()).map(Context::path);
        let state = State::single("term", show_marked(&self.term, language, path.as_deref()));
        match self.reducer.strategy {
            Strategy::Need => {
                state.beside("heap", show_heap(vec![self.term.clone()], context.as_ref(), language))
            }
            _ => state,
        }
    }

    fn spell(&self, spell: impl Fn(&Term) -> String) -> Option<String> {
        Some(spell(&self.term))
    }
}

/// The address of the thunk that the hole is in, if it is in one.
pub fn owner(context: &Context) -> Option<usize> {
    context.iter().find_map(|frame| match frame.form.kind() {
        Kind::Thunk(thunk) => Some(thunk.address()),
        _ => None,
    })
}

/// The thunks that `waiting` can reach, in the order of their first mention, from its last term on.
fn heap(mut waiting: Vec<Term>) -> Vec<Shared<Thunk>> {
    let (mut heap, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(term) = waiting.pop() {
        match term.kind() {
            Kind::Thunk(thunk) if seen.insert(thunk.address()) => {
                waiting.push(thunk.contents.borrow().clone());
                heap.push(thunk.clone());
            }
            Kind::Continuation(context) if seen.insert(term.identity()) => {
                waiting.extend(context.iter().map(|frame| frame.form.clone()));
            }
            Kind::Defined(group, _) => waiting.push(group.clone()),
            _ if term.size() > 1 && seen.insert(term.identity()) => {
                waiting.extend(term.children().into_iter().rev().cloned());
            }
            _ => {}
        }
    }
    heap
}

/// The heap of call by need, with the hole of `context` marked if it is in there.
pub fn show_heap(roots: Vec<Term>, context: Option<&Context>, language: Language) -> Text {
    const MAX_SHOWN_THUNKS: usize = 200;
    let (heap, mut text) = (heap(roots), Text::from("{".to_string()));
    let (owner, path) = (context.and_then(owner), context.map(Context::path));
    for (index, thunk) in heap.iter().take(MAX_SHOWN_THUNKS).enumerate() {
        let path = path.as_deref().filter(|_| owner == Some(thunk.address()));
        text.string += &format!("{}{} ↦ ", if index == 0 { "" } else { ", " }, thunk.label);
        text.append(&show_marked(&thunk.contents.borrow(), language, path));
    }
    text.string += if heap.len() > MAX_SHOWN_THUNKS { ", …}" } else { "}" };
    text
}
