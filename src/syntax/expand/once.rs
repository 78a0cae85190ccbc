//! The definitions of a unit that run early, for the sake of its own transformers.
//!
//! The Schemes that take such a program run it a form at a time. Here only the definitions that a
//! transformer reaches run before it does.
//!
//! Invariant: each runs once. If a form that was passed over could have seen or changed their data
//! before a transformer ran, the unit is refused, since its answer might differ.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, Expansion, Item};
use crate::runtime::number::is_number;
use crate::syntax::binding::{Status, Variable};
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Receiver, Step, Term, TermId};

/// A form of the unit goes by its number, which counts the forms before it.
#[derive(Default)]
pub(super) struct Early {
    /// The form in hand, and the furthest at which code of the unit has run.
    pub position: usize,
    furthest_run: usize,
    /// The definitions among the first `noted` forms that have not run.
    unrun: FxHashMap<Variable, (usize, Rc<Item>)>,
    noted: usize,
    /// The forms that come from `define-record-type`.
    of_records: FxHashSet<usize>,
    run: FxHashMap<usize, Run>,
    /// The last of those that is not inert.
    last_active: usize,
    /// The terms that the second pass has made of each form.
    terms: Vec<Range<usize>>,
}

struct Run {
    mentions: Vec<Variable>,
    is_inert: bool,
    /// Whether a form that follows it ran before it.
    is_overtaken: bool,
}

impl Early {
    /// Takes note of the forms that have been scanned since the last time.
    pub fn note(&mut self, body: &Body, is_record: bool) {
        let first = body.len() - body.items.len();
        for number in self.noted.max(first)..body.len() {
            let item = &body.items[number - first];
            for variable in item.receiver.variables() {
                self.unrun.insert(variable.clone(), (number, item.clone()));
                self.of_records.extend(is_record.then_some(number));
            }
        }
        self.noted = body.len();
    }

    /// Notes that code which may use the unit's variables runs now.
    pub fn note_run(&mut self) {
        self.furthest_run = self.furthest_run.max(self.position);
    }

    pub fn is_unrun(&self, variable: &Variable) -> bool {
        self.unrun.get(variable).is_some_and(|(number, _)| !self.run.contains_key(number))
    }
}

impl Expansion<'_> {
    /// The steps that give the `roots` their values. They count as run from now on.
    pub(super) fn early_steps(&mut self, roots: Vec<Variable>) -> Result<Vec<Step>> {
        let pending = |Expansion { early, .. }: &mut Self, variable: &Variable| {
            early.is_unrun(variable).then(|| early.unrun[variable].1.clone())
        };
        let mut steps = self.definitions(roots, pending)?;
        let number = |early: &Early, step: &Step| {
            early.unrun.get(&step.receiver.variables()[0]).map_or(0, |(number, _)| *number)
        };
        steps.sort_by_key(|(step, _)| {
            (!matches!(self.tree[step.value], Term::Lambda { .. }), number(&self.early, step))
        });
        for (step, mentions) in &mut steps {
            let number = number(&self.early, step);
            let (is_inert, early) = (self.is_inert(number, step.value), &mut self.early);
            let is_overtaken = number < early.last_active;
            early
                .run
                .insert(number, Run { mentions: std::mem::take(mentions), is_inert, is_overtaken });
            early.last_active = early.last_active.max(if is_inert { 0 } else { number });
        }
        Ok(steps.into_iter().map(|(step, _)| step).collect())
    }

    /// Whether a form neither calls the program's code nor makes data that may change.
    fn is_inert(&self, number: usize, value: TermId) -> bool {
        self.early.of_records.contains(&number)
            || matches!(
                self.tree[value],
                Term::Lambda { .. } | Term::Quote(_) | Term::Reference(_) | Term::Primitive(_)
            )
    }

    /// The second pass over a form of the unit.
    pub(super) fn finish_unless_run(&mut self, number: usize, item: &Item) -> Result<Step> {
        // A procedure that uses a macro from further down was expanded too soon.
        let is_macro_now = |variable: &Variable| {
            let table = self.top.table.borrow();
            let entry = table.get(&Identifier::new(&variable.name));
            entry.is_some_and(|it| it.status == Status::Defined && it.binding.is_keyword())
        };
        let run = self.early.run.get(&number);
        if run.is_some_and(|it| it.is_inert && it.mentions.iter().any(is_macro_now)) {
            self.early.run.remove(&number);
            item.receiver.variables().iter().for_each(|it| _ = self.early.unrun.remove(it));
        }
        let start = self.tree.size();
        self.early.position = number;
        let step = match self.early.run.contains_key(&number) {
            true => {
                let value = self.tree.unspecified(item.span);
                Step { receiver: item.receiver.clone(), value, span: item.span }
            }
            false => self.finish(item)?,
        };
        self.early.terms.push(start..self.tree.size());
        Ok(step)
    }

    /// Empties the steps of the unit that have run already.
    pub(super) fn drop_early_steps(&mut self, steps: &mut [Step]) -> Result<()> {
        if self.early.run.is_empty() {
            return Ok(());
        }
        if let Some((number, variable)) = self.first_interference(steps) {
            let name = &variable.name;
            let message = format!(
                "this may use or change `{name}`, but a macro further down needs `{name}` before this can run"
            );
            let help =
                format!("move `{name}`, and the code that sets it up, into a library of their own");
            return Err(malformed(steps[number].span, message).with_help(help).into());
        }
        for &number in self.early.run.keys() {
            let step = &mut steps[number];
            (step.receiver, step.value) = (Receiver::Nothing, self.tree.unspecified(step.span));
        }
        Ok(())
    }

    /// The first form that should have run before a transformer did, with the variable at stake.
    fn first_interference(&self, steps: &[Step]) -> Option<(usize, Variable)> {
        let Early { run, terms, furthest_run, .. } = &self.early;
        let (mut users, mut definers) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        let mut pending = Vec::new();
        for (number, step) in steps.iter().enumerate() {
            let mentions = match run.get(&number) {
                Some(Run { mentions, is_inert, .. }) => {
                    for variable in step.receiver.variables() {
                        definers.insert(variable, number);
                        if variable.is_set.get() || !is_inert && self.holds_object(variable) {
                            pending.push((variable, variable));
                        }
                    }
                    mentions.clone()
                }
                None => self.tree.globals_in(terms[number].clone()),
            };
            mentions.into_iter().for_each(|it| users.entry(it).or_default().push(number));
        }
        // The changeable variable that each form reaches, if any.
        let mut reached = vec![None; steps.len()];
        while let Some((variable, changeable)) = pending.pop() {
            for &number in users.get(variable).into_iter().flatten() {
                if reached[number].replace(changeable).is_none() {
                    pending.extend(
                        steps[number].receiver.variables().iter().map(|it| (it, changeable)),
                    );
                }
            }
        }
        steps.iter().enumerate().find_map(|(number, step)| {
            let is_passed_over = number < *furthest_run;
            let variable = match run.get(&number) {
                Some(run) => reached[number].filter(|_| run.is_overtaken && !run.is_inert),
                None => (step.receiver.variables().iter())
                    .find(|it| definers.get(it).is_some_and(|&at| is_passed_over || number < at))
                    .or(reached[number]
                        .filter(|_| is_passed_over && !self.is_inert(number, step.value))),
            };
            Some((number, variable?.clone()))
        })
    }

    fn holds_object(&self, variable: &Variable) -> bool {
        let value = variable.global.as_ref().map(|global| self.rt().cell(global.cell()));
        value.is_some_and(|value| value.is_pointer() && !is_number(value))
    }
}
